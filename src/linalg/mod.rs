//! Sparse symmetric systems, eigenproblems and bounded quadratic programs. It knows nothing of meshes.
//!
//! A caller goes through these steps, which `docs/solver.md` explains.
//!
//! 1. [`Analysis::new`] orders the unknowns, given the nodes and the cliques.
//! 2. [`Squares::new`] takes the energy's terms in that numbering, and [`System::new`] adds the masses.
//! 3. [`SolverCache::get`] factors the matrix of a [`Problem`], and returns a solver for it. Eigenpairs come from a
//!    [`Space`], and bounded minimisers from [`minimise_bounded`].
//!
//! | word | meaning |
//! | --- | --- |
//! | node | a few unknowns that are always coupled alike, such as a vertex's value and gradient |
//! | clique | nodes that one term may couple |
//! | term | a small dense block of rows of `B`, where the energy's matrix is `A = B' B` |
//! | [`Squares`] | `A`, kept as its terms: a sum of squares |
//! | value, auxiliary | an unknown with mass, and one without |
//! | piece | values that are connected by terms; a constant on a piece has no energy |
//! | load | a right-hand side |
//! | [`Panel`] | eight vectors that are stored and solved for together |
//! | lane | one of those vectors |
//! | [`Row`] | eight numbers on one cache line, such as one unknown's entries in a panel |
//! | [`Lanes`](lanes::Lanes) | a row in double or in single precision, for code that serves both |
//! | [`Entry`] | a row or a single number, for code that serves a panel and a single vector alike |
//! | supernode | consecutive columns of the factor that have the same rows below them, its *boundary* |

mod bounded;
mod conjugate_gradients;
mod eigen;
mod entry;
mod factor;
mod kernel;
mod lanes;
mod ordering;
mod panel;
#[cfg(test)]
mod samples;
mod solver;
mod squares;
mod system;
#[cfg(target_arch = "x86_64")]
mod wide;

pub(crate) use bounded::minimise_bounded;
pub(crate) use conjugate_gradients::{ConjugateGradients, Vector};
pub(crate) use eigen::{Modes, Request, Space, nearest_run};
pub(crate) use entry::Entry;
pub(crate) use kernel::{LANES, Row};
pub(crate) use ordering::Analysis;
pub(crate) use panel::{Panel, panel_from_fn, sum_rows, update};
pub(crate) use solver::{FAIR, Problem, SolverCache};
pub use squares::SparseMatrix;
pub(crate) use squares::{Squares, TermWriter};
pub(crate) use system::System;
