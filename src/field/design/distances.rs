//! How far each fan is from the nearest of some points on the mesh.

use super::dirichlet::Graph;
use crate::error::Result;
use crate::field::singularities::singular_cells;
use crate::geometry::{Frame, Vec3};
use crate::graph::Dijkstra;
use crate::mesh::{Complex, Corner};
use crate::runtime::Job;

/// The distance from each fan to the centre of the nearest singular cell; infinite on a piece without one.
pub(super) fn from_singularities(mesh: &Complex, graph: &Graph, frames: &[Frame], job: &Job) -> Result<Vec<f64>> {
    let sources = singular_cells(mesh, frames, job)?.into_iter().flat_map(|(cell, _)| {
        let fans = (0..=mesh.dimension).map(move |k| mesh.fan(Corner { cell, k }));
        let sum: Vec3 = fans.clone().map(|fan| mesh.points[mesh.fan_node(fan)]).sum();
        fans.map(move |fan| (fan, sum * (1.0 / (mesh.dimension + 1) as f64)))
    });
    spread(mesh, graph, sources, job)
}

/// The distance from each fan to the nearest of some `fans`.
pub(super) fn from_fans(
    mesh: &Complex,
    graph: &Graph,
    fans: impl Iterator<Item = usize>,
    job: &Job,
) -> Result<Vec<f64>> {
    spread(mesh, graph, fans.map(|fan| (fan, mesh.points[mesh.fan_node(fan)])), job)
}

/// The distance from each fan to the nearest of the `sources`, which are points beside the fans that come with them.
fn spread(mesh: &Complex, graph: &Graph, sources: impl Iterator<Item = (usize, Vec3)>, job: &Job) -> Result<Vec<f64>> {
    let point = |fan: usize| mesh.points[mesh.fan_node(fan)];
    let mut distances = Dijkstra::new(mesh.fan_count());
    let mut nearest = vec![Vec3::ZERO; mesh.fan_count()];
    for (fan, source) in sources {
        if distances.offer(fan, (point(fan) - source).norm()) {
            nearest[fan] = source;
        }
    }
    // Sources spread along edges, and distances never fall on the way, so that none is measured across a gap.
    while let Some((fan, distance)) = distances.pop() {
        job.check()?;
        let source = nearest[fan];
        for other in graph.links(fan).map(|link| graph.other(link)) {
            if distances.offer(other, (point(other) - source).norm().max(distance)) {
                nearest[other] = source;
            }
        }
    }
    Ok(distances.costs)
}
