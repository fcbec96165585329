//! The discretisations of the energy `1/2 integral of Hess u : T^eps : Hess u`: mesh and field in, matrices out.
//!
//! `mixed` is the paper's scheme, and `patch_test` tells whether it converges on a mesh. `cubic` is both the cubic
//! scheme and its reduction, the Hermite scheme. `energy` and `boundary` hold what they are given.

mod boundary;
mod cubic;
mod energy;
mod mixed;
mod patch_test;

use std::sync::Arc;

use crate::error::Result;
use crate::linalg::{Analysis, System};
use crate::mesh::Complex;
use crate::runtime::Job;
pub use boundary::Boundary;
pub(crate) use boundary::Conditions;
pub(crate) use cubic::{Basis, Derivatives, Estimate, Estimator, gradient_unknown};
pub(crate) use energy::Energy;
pub(crate) use patch_test::default_scheme_warning;

/// How the operator is discretised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The paper's mixed finite elements. It converges on regular and near-equilateral meshes only.
    #[default]
    Mixed,
    /// A value and a gradient at each vertex. It converges on any mesh, and suits an epsilon of about 0.1 or more.
    Hermite,
    /// As Hermite, with the slope across each edge as well. It converges on any mesh, and is by far the most accurate.
    Cubic,
}

/// An assembled energy.
pub(crate) struct Assembly {
    pub system: System,
    /// For the schemes that have slopes.
    pub basis: Option<Basis>,
}

impl Scheme {
    /// The unknowns in a block of the analysis. The first blocks are the nodes, each with its value and any gradient
    /// of its first fan. The gradients of further fans follow, and then in the cubic scheme the slopes across the edges.
    pub(crate) fn width(self, mesh: &Complex, block: usize) -> usize {
        match self {
            Self::Mixed => 1,
            _ if block < mesh.node_count() => 1 + mesh.dimension,
            _ if block < mesh.fan_count() => mesh.dimension,
            _ => mesh.dimension - 1,
        }
    }

    /// The analysis that serves every field, epsilon and boundary mode on this mesh.
    pub(crate) fn analyse(self, mesh: &Complex, job: &Job) -> Result<Analysis> {
        job.report("ordering", 0.0)?;
        let cell_bytes = if self == Self::Cubic { 100 } else { 40 };
        job.check_memory("ordering the unknowns", 0, cell_bytes * mesh.cell_count() + 32 * mesh.node_count())?;
        let cliques = match self {
            Self::Mixed => mixed::cliques(mesh),
            _ => cubic::cliques(mesh, self == Self::Cubic, job)?,
        };
        let points: Vec<[f64; 3]> = mesh.points.iter().map(|point| point.0).collect();
        Analysis::new(&points, &cliques, |block| self.width(mesh, block), job)
    }

    /// Fails if the energy and its factor will not fit in memory together. The mixed scheme's energy is small, and
    /// needs no factor to be applied, so there each is checked when it is made.
    pub(crate) fn check_room(self, mesh: &Complex, analysis: &Analysis, job: &Job) -> Result<()> {
        if self == Self::Mixed {
            return Ok(());
        }
        let bytes =
            cubic::bytes(mesh, self == Self::Cubic, analysis) + analysis.factor_bytes(analysis.eigen_precision());
        job.check_memory("the operator with its Cholesky factor", 0, bytes)
    }

    /// The energy with the mass `mass[node]` on each value.
    pub(crate) fn assemble(
        self,
        energy: Energy<'_>,
        mass: &[f64],
        analysis: &Arc<Analysis>,
        job: &Job,
    ) -> Result<Assembly> {
        job.report("assembling", 0.0)?;
        let (squares, basis) = match self {
            Self::Mixed => (mixed::squares(energy, analysis, job)?, None),
            _ => {
                cubic::assemble(energy, self == Self::Cubic, analysis, job).map(|(form, basis)| (form, Some(basis)))?
            }
        };
        let mesh = energy.mesh;
        let values =
            (0..mesh.node_count()).map(|node| (analysis.first_unknown(node), mass[node], mesh.piece_of_node[node]));
        let held = energy.boundary.held_nodes(mesh).into_iter().map(|node| analysis.first_unknown(node));
        Ok(Assembly { system: System::new(analysis.clone(), squares, values).holding(held), basis })
    }
}
