//! Warnings of what a mesh may have by accident, and changes results without showing: seams, T-junctions, pinholes,
//! loose pieces and non-manifold places.

use std::f64::consts::PI;

use super::facets::{BRANCHING, OPEN};
use super::junctions::junctions;
use super::twins::{coinciding, on_open_facets};
use super::{Complex, Corner};
use crate::error::{Result, Warning, WarningKind, list_indices};
use crate::geometry::Vec3;
use crate::graph::UnionFind;
use crate::runtime::Job;

/// A pinhole has at most this many edges, as where the triangles around one vertex are missing.
const PINHOLE_EDGES: usize = 6;
/// The square of its perimeter is below this share of its piece's area. A larger hole is part of the shape.
const PINHOLE_SIZE: f64 = 0.5;

/// Warns of what `weld` would close, and returns the nodes that are T-junctions.
pub(super) fn seams(mesh: &Complex, job: &Job, warnings: &mut Vec<Warning>) -> Result<Vec<bool>> {
    let open = on_open_facets(&mesh.cells, &mesh.neighbours, mesh.dimension + 1, mesh.node_count());
    let twin = coinciding(&mesh.points, &mesh.cells, mesh.dimension + 1, &open, job)?;
    let (mut has_twin, mut is_junction) = (vec![false; twin.len()], vec![false; twin.len()]);
    for (node, &first) in twin.iter().enumerate().filter(|&(node, &first)| first as usize != node) {
        (has_twin[node], has_twin[first as usize]) = (true, true);
    }
    if mesh.dimension == 2 {
        let splits = junctions(&mesh.points, &mesh.cells, &mesh.neighbours, |node| twin[node as usize], job)?;
        splits.iter().flat_map(|split| &split.vertices).for_each(|&node| is_junction[node as usize] = true);
    }
    let vertices = |marks: &[bool]| (0..twin.len()).filter(|&node| marks[node]).map(|node| mesh.vertex(node)).collect();
    warnings.extend(Warning::listing(
        WarningKind::OpenSeam,
        vertices(&has_twin),
        "boundary vertices coincide with others, so the mesh is cut open along a seam; unless that slit is meant, turn \
         on the option weld to join them",
    ));
    warnings.extend(Warning::listing(
        WarningKind::OpenSeam,
        vertices(&is_junction),
        "vertices are T-junctions: each lies within an edge that lacks it, so the mesh has a slit there; unless that is \
         meant, turn on the option weld to close them",
    ));
    Ok(is_junction)
}

/// For a welded mesh whose vertices still lie on each other.
pub(super) fn layers() -> Warning {
    Warning::new(
        WarningKind::AmbiguousInput,
        "nearly all vertices lie on others, but not their triangles, so the layers stay apart; if the mesh is \
         double-sided and its back is cut along other diagonals, remove the back faces",
    )
}

pub(super) fn topology(mesh: &Complex) -> impl Iterator<Item = Warning> {
    let count = mesh.piece_count;
    let pieces = format!("the mesh has {count} connected pieces; each has zero modes of its own");
    let branching = (0..mesh.cell_count()).filter(|&cell| mesh.neighbours[cell].contains(&BRANCHING));
    let facets = if mesh.dimension == 2 { "edges" } else { "faces" };
    let pinched = (0..mesh.node_count()).filter(|&node| mesh.node_fans(node).len() > 1);
    let warnings = [
        (count > 1).then(|| Warning::new(WarningKind::Disconnected, pieces)),
        Warning::listing(
            WarningKind::NonManifold,
            branching.map(|cell| mesh.element(cell)).collect(),
            &format!("elements meet at non-manifold {facets}, which count as boundary"),
        ),
        Warning::listing(
            WarningKind::NonManifold,
            pinched.map(|node| mesh.vertex(node)).collect(),
            "vertices are non-manifold, and the elements that meet there share only the value",
        ),
    ];
    warnings.into_iter().flatten()
}

/// The slit at a node that `is_junction` is no pinhole. The list may be empty.
pub(super) fn pinholes(mesh: &Complex, is_junction: &[bool]) -> Option<Warning> {
    if mesh.dimension != 2 {
        return None;
    }
    // The loops of the boundary, each as its edges: a cell, and the corner that faces the edge.
    let corners = (0..mesh.cell_count()).flat_map(|cell| (0..3).map(move |k| (cell, k)));
    let mut open: Vec<(usize, usize)> = corners.filter(|&(cell, k)| mesh.neighbours[cell][k] == OPEN).collect();
    if open.is_empty() {
        return None;
    }
    let ends = |(cell, k): (usize, usize)| [1, 2].map(|step| mesh.fan(Corner { cell, k: (k + step) % 3 }));
    let mut sets = UnionFind::new(mesh.fan_count());
    open.iter().for_each(|&edge| sets.join(ends(edge)[0], ends(edge)[1]));
    let loops: Vec<usize> = (0..mesh.fan_count()).map(|fan| sets.find(fan)).collect();
    open.sort_by_key(|&edge| loops[ends(edge)[0]]);
    let mut areas = vec![0.0; mesh.piece_count];
    mesh.piece_of_node.iter().zip(&mesh.lumped_mass).for_each(|(&piece, mass)| areas[piece as usize] += mass);

    let point = |fan: usize| mesh.points[mesh.fan_node(fan)];
    let pinhole = |edges: &[(usize, usize)]| {
        let mut fans: Vec<usize> = edges.iter().flat_map(|&edge| ends(edge)).collect();
        fans.sort_unstable();
        fans.dedup();
        let angles: f64 = fans.iter().flat_map(|&fan| mesh.fan_corners(fan)).map(|corner| mesh.angle(corner)).sum();
        let perimeter: f64 = edges.iter().map(|&edge| (point(ends(edge)[0]) - point(ends(edge)[1])).norm()).sum();
        // The boundary turns by a full circle away from the mesh around a hole, by none at the end of a tube, and
        // towards it around a piece.
        let is_hole = fans.len() == edges.len() && angles - PI * fans.len() as f64 > PI / 2.0;
        let is_small = perimeter.powi(2) < PINHOLE_SIZE * areas[mesh.piece_of_node[mesh.fan_node(fans[0])] as usize];
        let mut vertices: Vec<usize> = fans.iter().map(|&fan| mesh.vertex(mesh.fan_node(fan))).collect();
        vertices.sort_unstable();
        let is_slit = fans.iter().any(|&fan| is_junction.get(mesh.fan_node(fan)) == Some(&true));
        (is_hole && is_small && !is_slit).then_some(vertices)
    };
    let few = open.chunk_by(|&a, &b| loops[ends(a)[0]] == loops[ends(b)[0]]).filter(|e| e.len() <= PINHOLE_EDGES);
    let mut holes: Vec<Vec<usize>> = few.filter_map(pinhole).collect();
    holes.sort_unstable();

    let first = holes.first()?;
    let corners = first.iter().filter_map(|&vertex| mesh.node_of_vertex(vertex)).map(|node| mesh.points[node]);
    let centre = corners.sum::<Vec3>() * (mesh.scale / first.len() as f64);
    let [x, y, z] = centre.0.map(|coordinate| coordinate as f32);
    let others: Vec<usize> = holes[1..].iter().map(|vertices| vertices[0]).collect();
    let others = match others.len() {
        0 => String::new(),
        count => format!(", and {count} more at vertices {}", list_indices(&others)),
    };
    Some(Warning::new(
        WarningKind::Pinhole,
        format!(
            "the mesh has a pinhole of {} edges at vertices {}, near ({x}, {y}, {z}){others}; a Neumann boundary around so \
         small a hole pins the gradient there and can raise eigenvalues several times over, so fill it unless it is meant",
            first.len(),
            list_indices(first)
        ),
    ))
}
