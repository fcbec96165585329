//! Weights that fall to zero at a field's singularities.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use crate::error::Result;
use crate::field::singularities::singular_cells;
use crate::mesh::{Complex, Corner, Frame, Vec3};
use crate::runtime::Job;

/// The radius of the dip around a singularity, as a share of the side of a square or cube as large as its piece.
const CORE: f64 = 0.15;

/// `tanh(distance to the nearest singularity / core)` at each fan, which is the profile of a Ginzburg-Landau vortex.
///
/// The modulus of a diffused field would not do: around a singular curve in a volume it stays above 3/4.
pub(super) fn conformal_weights(mesh: &Complex, graph: &Graph, frames: &[Frame], job: &Job) -> Result<Vec<f64>> {
    let point = |fan: usize| mesh.points[mesh.fan_node(fan)];
    let mut nearest = vec![(f64::INFINITY, Vec3::ZERO); mesh.fan_count()];
    // Distances are not negative, so their bits sort as they do.
    let mut queue = BinaryHeap::new();
    let offer = |nearest: &mut [(f64, Vec3)], queue: &mut BinaryHeap<_>, fan: usize, centre: Vec3, least: f64| {
        let distance = (point(fan) - centre).norm().max(least);
        if distance < nearest[fan].0 {
            nearest[fan] = (distance, centre);
            queue.push(Reverse((distance.to_bits(), fan)));
        }
    };
    for (cell, _) in singular_cells(mesh, frames, job)? {
        let fans = (0..=mesh.dimension).map(|k| mesh.fan(Corner { cell, k }));
        let centre = fans.clone().map(point).sum::<Vec3>() * (1.0 / (mesh.dimension + 1) as f64);
        fans.for_each(|fan| offer(&mut nearest, &mut queue, fan, centre, 0.0));
    }
    // Centres spread along edges, and distances never fall on the way, so that no dip reaches across a gap.
    while let Some(Reverse((bits, fan))) = queue.pop() {
        job.check()?;
        let (distance, centre) = nearest[fan];
        if distance.to_bits() == bits {
            graph.others[graph.links(fan)]
                .iter()
                .for_each(|&other| offer(&mut nearest, &mut queue, other as usize, centre, distance));
        }
    }
    let mut sizes = vec![0.0; mesh.piece_count];
    mesh.piece_of_node.iter().zip(&mesh.lumped_mass).for_each(|(&piece, mass)| sizes[piece as usize] += mass);
    let cores: Vec<f64> = sizes.iter().map(|size| CORE * size.powf(1.0 / mesh.dimension as f64)).collect();
    let core = |fan: usize| cores[mesh.piece_of_node[mesh.fan_node(fan)] as usize];
    Ok(nearest.iter().enumerate().map(|(fan, (distance, _))| (distance / core(fan)).tanh()).collect())
}
