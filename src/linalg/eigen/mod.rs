//! Eigenpairs of `A x = lambda M x` other than the constants.
//!
//! The way in is [`Space::eigenpairs`], which answers a [`Request`] with [`Modes`] by one of three routes.
//!
//! | route | when | method |
//! | --- | --- | --- |
//! | [`iterative`] | up to a few hundred pairs | block Lanczos on the inverse of `A + shift M` |
//! | [`slices`] | more | the same at one shift after another, with inertia as proof that no pair is missed |
//! | [`direct`] | a small space, or nearly all its pairs | one dense problem |
//!
//! On each route the final pairs come from the exact energy ([`ritz`]), and eigenvalues that cannot be told from zero are
//! zero.
//!
//! Words:
//! - The *map* is the shifted inverse as a symmetric matrix, and a *mapped* eigenvalue is `1 / (lambda + shift)`.
//! - A *Ritz pair* is the best guess at an eigenpair within a subspace.
//! - A *slice* is a run of neighbouring eigenvalues that is found from one shift, and a *cut* is a point in the gap
//!   between two slices.
//! - To *polish* is to take a step of inverse iteration, and to *straighten* is to make nearly orthonormal vectors so.
//!
//! Sources:
//! - Ericsson and Ruhe (1980), The spectral transformation Lanczos method for the numerical solution of large sparse
//!   generalized symmetric eigenvalue problems.
//! - Grimes, Lewis and Simon (1994), A shifted block Lanczos algorithm for solving sparse symmetric generalized
//!   eigenproblems.
//! - Wu and Simon (2000), Thick-restart Lanczos method for large symmetric eigenvalue problems.
//! - Stathopoulos and Wu (2002), A block orthogonalization procedure with constant synchronization requirements.

mod dense;
mod direct;
mod iterative;
mod lanczos;
mod orthogonal;
mod ritz;
mod shift_invert;
mod slices;
mod space;
mod stepwise;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::shift_invert::{Aim, SHIFT_SHARE, Wanted};
pub(crate) use self::space::Space;
use super::kernel::{LANES, Row};
use super::panel::{Panel, update, zeros};
use super::solver::SolverCache;
use crate::error::Result;
use crate::runtime::Job;

/// The largest estimated relative error of the eigenvalues, in sum, that is returned.
const ACCEPTED_ERROR: f64 = 1e-10;
/// A larger tolerance would save a step at most, and could not tell neighbouring eigenvalues from copies of one.
const LOOSEST: f64 = 1e-3;

/// Which eigenpairs are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub count: usize,
    /// The value that they are nearest to, or `None` for the smallest.
    pub target: Option<f64>,
    /// A rough value of the `count`th smallest eigenvalue.
    pub guess: f64,
    /// The error that each eigenvalue may have, relative to itself; 0 for full accuracy.
    pub tolerance: f64,
}

/// Eigenvalues, ascending but for rounding, and their `M`-orthonormal vectors in panels.
#[derive(Default)]
pub(crate) struct Modes {
    pub values: Vec<f64>,
    pub vectors: Vec<Panel>,
}

impl Space<'_> {
    pub fn eigenpairs(&self, request: Request, cache: &mut SolverCache, job: &Job) -> Result<Modes> {
        let Request { count, target, tolerance, .. } = request;
        if count == 0 {
            return Ok(Modes::default());
        }
        if let Some(modes) = self.in_slices(request, self.slice_width(), cache, job)? {
            return Ok(modes);
        }
        if self.dimension < lanczos::least_dimension(count) {
            return self.densely(count, target.unwrap_or(0.0), cache, job);
        }
        let tolerance = if tolerance <= ACCEPTED_ERROR { 0.0 } else { tolerance.min(LOOSEST) };
        let precision = self.system.analysis.eigen_precision();
        let mut aim = Aim { wanted: Wanted::Smallest, shift: first_shift(request.guess), tolerance };
        if target.is_none_or(|target| target < aim.shift) {
            let modes = self.iteratively(count, &mut aim, precision, cache, job)?;
            if target.is_none_or(|target| 2.0 * target <= modes.values[0] + modes.values[count - 1]) {
                return Ok(modes);
            }
        }
        let target = target.unwrap_or(0.0).min(self.upper_bound());
        // People ask for the pairs near an eigenvalue that they know, where the shifted matrix is singular.
        let mut aim = Aim { wanted: Wanted::Nearest(target), shift: -target * (1.0 + 1e-6), tolerance };
        self.iteratively(count, &mut aim, precision, cache, job)
    }
}

/// A shift for the eigenvalues up to about `top`. It is a power of 16, so that similar requests share a factor.
fn first_shift(top: f64) -> f64 {
    16f64.powf(((SHIFT_SHARE * top).log2() / 4.0).round())
}

/// Up to eight `values`, and zeros after them.
fn padded(values: &[f64]) -> Row {
    Row::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0))
}

impl Modes {
    pub fn bytes(&self) -> usize {
        self.vectors.iter().map(|panel| size_of_val(&panel[..])).sum()
    }

    /// Each panel with its eigenvalues. Lanes past the last pair have zero.
    pub fn panels(&self) -> impl Iterator<Item = (&Panel, Row)> {
        self.vectors.iter().zip(self.values.chunks(LANES).map(padded))
    }

    /// Appends the `chosen` pairs of `other`, whose memory is given back as they go.
    fn append(&mut self, other: Self, chosen: Range<usize>) {
        for (p, source) in other.vectors.into_iter().enumerate() {
            let mut left = chosen.start.max(LANES * p)..chosen.end.min(LANES * (p + 1));
            while !left.is_empty() {
                let (from, to) = (left.start % LANES, self.values.len() % LANES);
                let count = left.len().min(LANES - to);
                if to == 0 {
                    self.vectors.push(zeros(source.len()));
                }
                let last = &mut self.vectors[self.values.len() / LANES];
                update(last, |i, row| row[to..to + count].copy_from_slice(&source[i][from..from + count]));
                self.values.extend_from_slice(&other.values[left.start..][..count]);
                left.start += count;
            }
        }
    }

    /// The `chosen` pairs alone.
    fn taken(self, chosen: Range<usize>) -> Self {
        if chosen == (0..self.values.len()) {
            return self;
        }
        let mut taken = Self::default();
        taken.append(self, chosen);
        taken
    }
}

/// Where the `count` of the ascending `values` that are nearest to `target` begin.
pub(crate) fn nearest_run(values: &[f64], count: usize, target: f64) -> usize {
    (0..values.len() - count).filter(|&first| values[first] + values[first + count] < 2.0 * target).count()
}
