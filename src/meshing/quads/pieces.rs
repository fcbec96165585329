//! Takes the caller's mesh apart into connected, oriented manifolds.

use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::mesh::{Complex, Corner};
use crate::runtime::Job;
use crate::surface::{NONE, Part, Triangles, Vertex};

pub(super) struct Piece {
    /// Until its features are marked, all of its vertices count as corners.
    pub mesh: Triangles,
    /// The cell that each triangle is.
    pub cells: Vec<usize>,
}

/// The pieces, which are cut apart at edges and vertices that are not manifold. Each is wound as most of its area is.
pub(super) fn pieces(mesh: &Complex, job: &Job, warnings: &mut Vec<Warning>) -> Result<Vec<Piece>> {
    let (mut reversed, mut number) = (vec![None; mesh.cell_count()], vec![NONE; mesh.fan_count()]);
    let (mut pieces, mut turned) = (Vec::new(), Vec::new());
    for first in 0..mesh.cell_count() {
        if reversed[first].is_some() {
            continue;
        }
        let cells = orient(mesh, first, &mut reversed, job)?;
        let vote = |&cell: &usize| if reversed[cell] == Some(true) { -mesh.volumes[cell] } else { mesh.volumes[cell] };
        let most = Some(cells.iter().map(vote).sum::<f64>() < 0.0);
        let mut piece = Triangles::default();
        for &cell in &cells {
            job.check()?;
            let order = if reversed[cell] == most { [0, 1, 2] } else { [0, 2, 1] };
            turned.extend((reversed[cell] != most).then(|| mesh.element(cell)));
            let corners = order.map(|k| {
                let fan = mesh.fan(Corner { cell, k });
                if number[fan] == NONE {
                    let point = mesh.points[mesh.fan_node(fan)];
                    number[fan] = piece.add_vertex(Vertex::new(point, Part::Corner, NONE, 0.0));
                }
                number[fan]
            });
            piece.add_face(corners, 0);
        }
        pieces.push(Piece { mesh: piece, cells });
    }
    warn(mesh, turned, warnings);
    Ok(pieces)
}

/// The cells that are joined to `first`. Notes of each whether it is wound against `first`.
fn orient(mesh: &Complex, first: usize, reversed: &mut [Option<bool>], job: &Job) -> Result<Vec<usize>> {
    reversed[first] = Some(false);
    let (mut cells, mut next) = (vec![first], 0);
    while let Some(&cell) = cells.get(next) {
        job.check()?;
        next += 1;
        for k in 0..3 {
            let Some(other) = mesh.neighbour(cell, k) else { continue };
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

fn warn(mesh: &Complex, turned: Vec<usize>, warnings: &mut Vec<Warning>) {
    let mut open = Vec::new();
    for cell in 0..mesh.cell_count() {
        for k in (0..3).filter(|&k| mesh.neighbour(cell, k).is_none()) {
            let [a, b] = [1, 2].map(|step| mesh.cell(cell)[(k + step) % 3]);
            open.push(([a.min(b), a.max(b)], mesh.element(cell)));
        }
    }
    open.sort_unstable();
    let branching = open.chunk_by(|a, b| a.0 == b.0).filter(|edge| edge.len() > 1).flatten();
    let mut on_edge = vec![false; mesh.node_count()];
    branching.clone().flat_map(|side| side.0).for_each(|node| on_edge[node as usize] = true);
    let pinched = (0..mesh.node_count()).filter(|&node| mesh.node_fans(node).len() > 1 && !on_edge[node]);
    for (kind, indices, what) in [
        (
            WarningKind::NonManifold,
            branching.map(|side| side.1).collect(),
            "elements meet at non-manifold edges, where the quad mesh is cut open; to keep it closed, remove the \
             extra elements or give each sheet its own vertices",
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
