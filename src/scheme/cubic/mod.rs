//! The cubic scheme, and the Hermite scheme as its reduction.
//!
//! Both have a value at each node and a gradient at each fan. The cubic scheme also has, at each edge's midpoint, the
//! part of the gradient across the edge; the Hermite scheme takes the mean of the edge's ends for it. Only the values
//! carry mass.
//!
//! | file | job |
//! | --- | --- |
//! | `knots` | numbers the places where the gradient has unknowns |
//! | `holds` | turns boundary conditions into held directions at the knots |
//! | `basis` | keeps those two, and the weights of each cell |
//! | `element` | gives a cell's energy in variables of its own |
//! | `terms` | writes the energy in terms of the unknowns |
//! | `derivatives` | reads gradients and Hessians from a solution |
//! | `estimate` | estimates the error of eigenvalues from them |

mod basis;
mod derivatives;
mod element;
mod estimate;
mod holds;
mod knots;
mod terms;

use super::energy::Energy;
use crate::error::Result;
use crate::field::Blend;
use crate::geometry::edges;
use crate::linalg::{Analysis, Squares};
use crate::mesh::Complex;
use crate::runtime::Job;
pub(crate) use basis::Basis;
pub(crate) use derivatives::Derivatives;
pub(crate) use estimate::{Estimate, Estimator};
pub(super) use knots::cliques;
pub(crate) use knots::gradient_unknown;
use terms::Terms;

/// The memory that the energy takes, with what is needed to assemble it.
pub(super) fn bytes(mesh: &Complex, has_midpoints: bool, analysis: &Analysis) -> usize {
    let d = mesh.dimension;
    let rows = d * (d + 1) + if has_midpoints { (d - 1) * edges(d + 1).len() } else { 0 };
    ((8 * rows + 4) * (rows + d + 1) + 120) * mesh.cell_count() + 48 * analysis.size()
}

pub(super) fn assemble(
    energy: Energy<'_>,
    has_midpoints: bool,
    analysis: &Analysis,
    job: &Job,
) -> Result<(Squares, Basis)> {
    job.check_memory("the operator", 0, bytes(energy.mesh, has_midpoints, analysis))?;
    let (basis, field) = rayon::join(
        || Basis::new(energy, has_midpoints, analysis, job),
        || Blend::new(energy.field, energy.mesh, energy.epsilon, job),
    );
    let basis = basis?;
    let squares = Terms { energy, field: field?, basis: &basis, analysis }.squares(job)?;
    Ok((squares, basis))
}
