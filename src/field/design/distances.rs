//! How far each fan is from the nearest of some points on the mesh.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use crate::error::Result;
use crate::field::singularities::singular_cells;
use crate::geometry::{Frame, Vec3};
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

/// The distance from each fan to the nearest of the `sources`, which are points beside the fans that come with them.
pub(super) fn spread(
    mesh: &Complex,
    graph: &Graph,
    sources: impl Iterator<Item = (usize, Vec3)>,
    job: &Job,
) -> Result<Vec<f64>> {
    let mut nearest = vec![(f64::INFINITY, Vec3::ZERO); mesh.fan_count()];
    // Distances are not negative, so their bits sort as they do.
    let mut queue = BinaryHeap::new();
    let offer = |nearest: &mut [(f64, Vec3)], queue: &mut BinaryHeap<_>, fan: usize, centre: Vec3, least: f64| {
        let distance = (mesh.points[mesh.fan_node(fan)] - centre).norm().max(least);
        if distance < nearest[fan].0 {
            nearest[fan] = (distance, centre);
            queue.push(Reverse((distance.to_bits(), fan)));
        }
    };
    sources.for_each(|(fan, centre)| offer(&mut nearest, &mut queue, fan, centre, 0.0));
    // Centres spread along edges, and distances never fall on the way, so that none is measured across a gap.
    while let Some(Reverse((bits, fan))) = queue.pop() {
        job.check()?;
        let (distance, centre) = nearest[fan];
        if distance.to_bits() == bits {
            graph.others[graph.links(fan)]
                .iter()
                .for_each(|&other| offer(&mut nearest, &mut queue, other as usize, centre, distance));
        }
    }
    Ok(nearest.into_iter().map(|(distance, _)| distance).collect())
}
