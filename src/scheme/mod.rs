//! The two discretisations of the energy `1/2 integral of Hess u : T^eps : Hess u`: mesh and field in, matrices out.

mod hermite;
mod mixed;

use std::sync::Arc;

use crate::error::Result;
use crate::field::TensorField;
use crate::linalg::{Analysis, System};
use crate::mesh::Complex;
use crate::runtime::Job;

/// How the operator is discretised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The paper's mixed finite elements. It converges on regular and near-equilateral meshes only.
    #[default]
    Mixed,
    /// A value and a gradient at each vertex. It converges on irregular meshes too, and costs more.
    Hermite,
}

/// What holds on the boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// The normal derivative is zero.
    #[default]
    Neumann,
    /// Nothing is imposed, so affine functions have no energy.
    Natural,
}

/// What the energy depends on, besides the scheme.
#[derive(Clone, Copy)]
pub(crate) struct Energy<'a> {
    pub mesh: &'a Complex,
    pub field: &'a TensorField,
    pub epsilon: f64,
    pub boundary: Boundary,
}

impl Scheme {
    /// The unknowns at a node: its value, and then any gradients, fan after fan.
    pub(crate) fn width(self, mesh: &Complex, node: usize) -> usize {
        match self {
            Self::Mixed => 1,
            Self::Hermite => 1 + mesh.dimension * mesh.node_fans(node).len(),
        }
    }

    /// The analysis that serves every field, epsilon and boundary mode on this mesh.
    pub(crate) fn analyse(self, mesh: &Complex, job: &Job) -> Result<Analysis> {
        job.report("ordering", 0.0)?;
        job.check_memory("ordering the unknowns", 0, 40 * mesh.cell_count() + 32 * mesh.node_count())?;
        let cliques = match self {
            Self::Mixed => mixed::cliques(mesh),
            Self::Hermite => hermite::cliques(mesh),
        };
        let points: Vec<[f64; 3]> = mesh.points.iter().map(|point| point.0).collect();
        Analysis::new(&points, &cliques, |node| self.width(mesh, node), job)
    }

    pub(crate) fn assemble(self, energy: Energy<'_>, analysis: &Arc<Analysis>, job: &Job) -> Result<System> {
        job.report("assembling", 0.0)?;
        let squares = match self {
            Self::Mixed => mixed::squares(energy, analysis, job)?,
            Self::Hermite => hermite::squares(energy, analysis, job)?,
        };
        let mesh = energy.mesh;
        let values = (0..mesh.node_count())
            .map(|node| (analysis.first_unknown(node), mesh.lumped_mass[node], mesh.piece_of_node[node]));
        Ok(System::new(analysis.clone(), squares, values))
    }
}
