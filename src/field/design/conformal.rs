//! Weights that fall to zero at a field's singularities.

use super::dirichlet::Graph;
use super::distances::from_singularities;
use crate::error::Result;
use crate::geometry::Frame;
use crate::mesh::Complex;
use crate::runtime::Job;

/// The radius of the dip around a singularity, as a share of the side of a square or cube as large as its piece.
const CORE: f64 = 0.15;

/// `tanh(distance to the nearest singularity / core)` at each fan, which is the profile of a Ginzburg-Landau vortex.
///
/// The modulus of a diffused field would not do: around a singular curve in a volume it stays above 3/4.
pub(super) fn conformal_weights(mesh: &Complex, graph: &Graph, frames: &[Frame], job: &Job) -> Result<Vec<f64>> {
    let distances = from_singularities(mesh, graph, frames, job)?;
    let mut sizes = vec![0.0; mesh.piece_count];
    mesh.piece_of_node.iter().zip(&mesh.lumped_mass).for_each(|(&piece, mass)| sizes[piece as usize] += mass);
    let cores: Vec<f64> = sizes.iter().map(|size| CORE * size.powf(1.0 / mesh.dimension as f64)).collect();
    let core = |fan: usize| cores[mesh.piece_of_node[mesh.fan_node(fan)] as usize];
    Ok(distances.iter().enumerate().map(|(fan, distance)| (distance / core(fan)).tanh()).collect())
}
