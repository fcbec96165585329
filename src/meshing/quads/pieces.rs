//! Takes the caller's mesh apart into connected, oriented manifolds.

use ndarray::ArrayView2;

use super::pinches::{Joins, ends, loose_edges};
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::graph::UnionFind;
use crate::mesh::{Complex, Corner};
use crate::runtime::Job;
use crate::surface::{NONE, Part, Triangles, Vertex};

pub(super) struct Piece {
    /// Until its features are marked, all of its vertices count as corners.
    pub mesh: Triangles,
    /// The cell that each triangle is.
    pub cells: Vec<usize>,
}

/// The pieces of the `mesh` that was made from `triangles`. They are cut apart at edges and vertices that are not
/// manifold, though `pinches` stay closed. Each is wound as most of its area is.
pub(super) fn pieces(
    mesh: &Complex,
    triangles: ArrayView2<'_, usize>,
    job: &Job,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Piece>> {
    let joins = Joins::new(mesh, triangles);
    let mut fans = fans(mesh, &joins);
    let (mut reversed, mut number) = (vec![None; mesh.cell_count()], vec![NONE; 3 * mesh.cell_count()]);
    let (mut pieces, mut turned) = (Vec::new(), Vec::new());
    for first in 0..mesh.cell_count() {
        if reversed[first].is_some() || joins.is_flap[first] {
            continue;
        }
        let cells = orient(mesh, &joins, first, &mut reversed, job)?;
        let vote = |&cell: &usize| if reversed[cell] == Some(true) { -mesh.volumes[cell] } else { mesh.volumes[cell] };
        let most = Some(cells.iter().map(vote).sum::<f64>() < 0.0);
        let mut piece = Triangles::default();
        for &cell in &cells {
            job.check()?;
            let order = if reversed[cell] == most { [0, 1, 2] } else { [0, 2, 1] };
            turned.extend((reversed[cell] != most).then(|| mesh.element(cell)));
            let corners = order.map(|k| {
                let fan = fans.find(3 * cell + k);
                if number[fan] == NONE {
                    let point = mesh.points[mesh.node(Corner { cell, k })];
                    number[fan] = piece.add_vertex(Vertex::new(point, Part::Corner, NONE, 0.0));
                }
                number[fan]
            });
            piece.add_face(corners, 0);
        }
        pieces.push(Piece { mesh: piece, cells });
    }
    warn(mesh, &joins, turned, warnings);
    Ok(pieces)
}

/// The sets of corners that are one vertex. Corner `k` of a cell has the number `3 * cell + k`.
fn fans(mesh: &Complex, joins: &Joins) -> UnionFind {
    let mut fans = UnionFind::new(3 * mesh.cell_count());
    for (cell, across) in joins.across.iter().enumerate() {
        for (k, other) in (0..3).filter_map(|k| Some((k, across[k]?))) {
            for node in ends(mesh, Corner { cell, k }) {
                fans.join(3 * cell + mesh.corner_at(cell, node).k, 3 * other + mesh.corner_at(other, node).k);
            }
        }
    }
    fans
}

/// The cells that are joined to `first`. Notes of each whether it is wound against `first`.
fn orient(mesh: &Complex, joins: &Joins, first: usize, reversed: &mut [Option<bool>], job: &Job) -> Result<Vec<usize>> {
    reversed[first] = Some(false);
    let (mut cells, mut next) = (vec![first], 0);
    while let Some(&cell) = cells.get(next) {
        job.check()?;
        next += 1;
        for k in 0..3 {
            let Some(other) = joins.across[cell][k] else { continue };
            let [tail, head] = [1, 2].map(|step| mesh.corner_at(other, mesh.cell(cell)[(k + step) % 3] as usize).k);
            let wanted = reversed[cell].map(|own| own != ((tail + 1) % 3 == head));
            if reversed[other].is_none() {
                reversed[other] = wanted;
                cells.push(other);
            } else if reversed[other] != wanted {
                fail!(
                    InvalidMesh,
                    "the surface is one-sided, like a Moebius strip, so its quads cannot be oriented; cut it open, \
                     for instance between elements {} and {}, and do not weld it",
                    Ix(mesh.element(cell)),
                    Ix(mesh.element(other))
                );
            }
        }
    }
    Ok(cells)
}

fn warn(mesh: &Complex, joins: &Joins, turned: Vec<usize>, warnings: &mut Vec<Warning>) {
    let branching: Vec<Corner> = loose_edges(mesh).into_iter().filter(|edge| edge.len() > 1).flatten().collect();
    let mut on_edge = vec![false; mesh.node_count()];
    branching.iter().flat_map(|&side| ends(mesh, side)).for_each(|node| on_edge[node] = true);
    let pinched = (0..mesh.node_count()).filter(|&node| mesh.node_fans(node).len() > 1 && !on_edge[node]);
    let elements = |are_joined: bool| {
        let sides = branching.iter().filter(|side| joins.across[side.cell][side.k].is_some() == are_joined);
        sides.filter(|side| !joins.is_flap[side.cell]).map(|side| mesh.element(side.cell)).collect()
    };
    for (kind, indices, what) in [
        (
            WarningKind::NonManifold,
            elements(false),
            "elements meet at non-manifold edges, and so do the quads of their sheets; for a manifold result, remove the \
             extra elements, or give each sheet its own vertices and do not weld them",
        ),
        (
            WarningKind::NonManifold,
            elements(true),
            "elements meet at non-manifold edges where a closed surface touches itself; it comes apart there in the \
             quad mesh, and stays closed",
        ),
        (
            WarningKind::MeshRepaired,
            (0..mesh.cell_count()).filter(|&cell| joins.is_flap[cell]).map(|cell| mesh.element(cell)).collect(),
            "elements are small flaps on a closed surface, and were left out",
        ),
        (
            WarningKind::NonManifold,
            pinched.map(|node| mesh.vertex(node)).collect(),
            "vertices are non-manifold, and the sheets that touch there come apart in the quad mesh",
        ),
        (
            WarningKind::MeshRepaired,
            turned,
            "elements are wound against the rest of their piece, and were taken as turned over",
        ),
    ] {
        warnings.extend(Warning::listing(kind, indices, what));
    }
}
