//! What an operator keeps between calls, beside its energy.

use ndarray::{Array1, Array2};

use super::embedding::Embeddings;
use crate::error::Warning;
use crate::linalg::{Row, SolverCache};

/// The results that follow from one energy. Each can be dropped, and computed again.
#[derive(Default)]
pub(super) struct Kept {
    pub solvers: SolverCache,
    pub embeddings: Embeddings,
    pub answer: Option<Answer>,
}

impl Kept {
    /// The memory of all but the factors.
    pub fn result_bytes(&self) -> usize {
        let panels = self.embeddings.values().flat_map(|embedding| &embedding.vectors);
        let answer = self.answer.as_ref().map_or(0, |answer| size_of::<f64>() * answer.pairs.vectors.len());
        answer + panels.map(|panel| size_of_val(&panel[..])).sum::<usize>()
    }
}

/// The latest eigensolve.
pub(super) struct Answer {
    /// The count, the target and the tolerance.
    pub question: (usize, f64, f64),
    pub pairs: Eigenpairs,
    pub warnings: Vec<Warning>,
}

/// Solutions of `A u = lambda M u`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigenpairs {
    /// The eigenvalues, ascending, in units of the field's weight over length^4. Zero modes have exactly zero.
    pub values: Array1<f64>,
    /// The `M`-orthonormal eigenvectors, a column each. The first of a column's largest entries is positive.
    pub vectors: Array2<f64>,
}

/// What adapting has learnt of how the estimate compares with the error.
#[derive(Clone, Copy)]
pub(super) struct Calibration {
    /// The error over the estimate, with a margin.
    pub factor: f64,
    /// It holds for the eigenvalues up to this one, in the system's units.
    pub up_to: f64,
}

impl Calibration {
    pub const NONE: Self = Self { factor: 1.0, up_to: 0.0 };

    /// What the estimate for each of these eigenvalues is multiplied by.
    pub fn factors(self, eigenvalues: Row) -> Row {
        Row(eigenvalues.map(|eigenvalue| if eigenvalue <= self.up_to { self.factor } else { 1.0 }))
    }
}
