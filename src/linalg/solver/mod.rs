//! Solves to a stated accuracy, with a factor that may have less.
//!
//! Each new factor is tried on known solutions. If it is accurate enough, a solve is one substitution. If it is *fair*,
//! with three digits or more, it preconditions conjugate gradients on the exact energy. Otherwise (specks, slivers,
//! strong grading) it is computed again in twofold precision, and if even that is not fair, solves are refused.
//! Work that needs few digits of each solve starts one step lower, with a factor in single precision.

mod cache;
mod conjugate_gradients;
mod minimise;
#[cfg(test)]
mod tests;
mod trial;

use rayon::prelude::*;

use crate::error::{Result, fail};
use crate::linalg::entry::Entry;
use crate::linalg::factor::Factor;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::Precision;
use crate::linalg::panel::{Panel, SEGMENT, update};
use crate::linalg::system::System;
use crate::runtime::Job;
pub(crate) use cache::SolverCache;

/// Where rounding breaks the factoring down, these shares of the diagonal of `A` are added in turn.
const DOUBLE_LIFTS: [f64; 2] = [0.0, 2e-15];
const TWOFOLD_LIFTS: [f64; 4] = [0.0, 1e-28, 1e-20, 1e-8];
/// A factor is fair when one substitution has a relative error below this.
pub(crate) const FAIR: f64 = 1e-3;
/// Where the large eigenvalues are more than this many times the shift, single precision is not worth a trial.
const SINGLE_CONDITION: f64 = 5e5;
/// The largest relative error that is accepted where the rounding of the energy itself allows no better.
const ACCEPTED: f64 = 1e-6;
/// Panels that a refined solve has at once.
const WORK_PANELS: usize = 8;

const EXTREME: &str = "the mesh has elements of extreme shape or size; merge vertices that all but coincide, or remesh";

/// Which matrix a [`Solver`] inverts.
#[derive(Clone, PartialEq)]
pub(crate) enum Problem {
    /// `A + shift M`, on the vectors that [`System::project`] leaves. It is indefinite for a negative shift.
    Shifted(f64),
    /// The same for a positive shift, in single precision if that gives a fair factor.
    Rough(f64),
    /// `A` on the unknowns that are not marked. Values that the system holds must be marked too.
    Fixed(Vec<bool>),
    /// The same for `A + diag(weights)`, where no weight is negative.
    Weighted { weights: Vec<f64>, fixed: Vec<bool> },
}

pub(crate) struct Solver {
    pub(in crate::linalg) factor: Factor,
    diagonal: Vec<f64>,
    /// It may be empty if nothing is fixed.
    fixed: Vec<bool>,
    /// Whether the constants that have no energy are projected out.
    is_shifted: bool,
    /// About the memory that it holds.
    bytes: usize,
    /// Errors are measured on the values, unless all of them are fixed.
    watch_values: bool,
    /// The relative error of one substitution.
    error: f64,
    /// Whether the matrix should have no negative eigenvalue.
    definite: bool,
    /// How far the rounding of `B` moves a constant. It is negligible with any fair factor in double precision.
    drift: f64,
}

impl Problem {
    /// Whether unknown `i` is fixed or has a weight, so that the constant on its piece cannot move freely.
    pub fn anchors(&self, i: usize) -> bool {
        match self {
            Self::Shifted(_) | Self::Rough(_) => false,
            Self::Fixed(fixed) => fixed[i],
            Self::Weighted { weights, fixed } => fixed[i] || weights[i] > 0.0,
        }
    }

    /// The precision that it is first factored in.
    pub(in crate::linalg) fn precision(&self, system: &System) -> Precision {
        match self {
            Self::Rough(shift) if system.typical_top < SINGLE_CONDITION * shift => Precision::Single,
            _ => Precision::Double,
        }
    }

    fn factored(&self, system: &System, job: &Job) -> Result<Solver> {
        match self {
            Self::Shifted(shift) | Self::Rough(shift) => {
                let diagonal: Vec<f64> = system.mass.iter().map(|m| shift * m).collect();
                if self.precision(system) == Precision::Single
                    && let Some(solver) = Solver::tried(system, &diagonal, &[], Precision::Single, job)?
                    && solver.error < FAIR
                {
                    return Ok(solver);
                }
                Solver::new(system, diagonal, Vec::new(), job)
            }
            Self::Fixed(fixed) => Solver::new(system, vec![0.0; system.size()], fixed.clone(), job),
            Self::Weighted { weights, fixed } => Solver::new(system, weights.clone(), fixed.clone(), job),
        }
    }
}

impl Solver {
    /// The memory of a factor, with the vectors that solving with it takes.
    fn peak_bytes(system: &System, precision: Precision) -> usize {
        system.analysis.factor_bytes(precision) + WORK_PANELS * size_of::<Row>() * system.size()
    }

    /// The solver for `A + diag(diagonal)` without the `fixed` unknowns. For a shifted problem `fixed` is empty.
    pub(in crate::linalg) fn new(system: &System, diagonal: Vec<f64>, fixed: Vec<bool>, job: &Job) -> Result<Self> {
        // Beside an eigenvalue an indefinite factor is poor in a few directions only, which the iteration mends.
        if let Some(solver) = Self::tried(system, &diagonal, &fixed, Precision::Double, job)?
            && (solver.error < FAIR || !(solver.definite || system.has_stiff_values()))
        {
            return Ok(solver);
        }
        let Some(mut solver) = Self::factored(system, &diagonal, &fixed, Precision::Twofold, job)? else {
            fail!(NotConverged, "the matrix could not be factored; {EXTREME}")
        };
        (solver.error, solver.drift) = solver.try_soft_solutions(system, job)?;
        Ok(solver)
    }

    /// A solver in single or double precision, whose error is measured.
    fn tried(
        system: &System,
        diagonal: &[f64],
        fixed: &[bool],
        precision: Precision,
        job: &Job,
    ) -> Result<Option<Self>> {
        job.check_memory("the Cholesky factor", system.squares.bytes(), Self::peak_bytes(system, precision))?;
        let Some(mut solver) = Self::factored(system, diagonal, fixed, precision, job)? else { return Ok(None) };
        solver.error = solver.try_rough_solutions(system, job)?;
        Ok(Some(solver))
    }

    /// An untried solver, with the least lift that gives usable pivots.
    fn factored(
        system: &System,
        diagonal: &[f64],
        fixed: &[bool],
        precision: Precision,
        job: &Job,
    ) -> Result<Option<Self>> {
        let definite = diagonal.iter().all(|&d| d >= 0.0);
        let is_shifted = fixed.is_empty();
        let fixed = if is_shifted { system.held() } else { fixed };
        let lifts: &[f64] = match precision {
            Precision::Single => &[0.0],
            Precision::Double => &DOUBLE_LIFTS,
            Precision::Twofold => &TWOFOLD_LIFTS,
        };
        for lift in lifts {
            // An unknown without any energy is uncoupled, so any pivot serves.
            let lifted = |(&d, &stiffness): (&f64, &f64)| {
                if d == 0.0 && stiffness == 0.0 { 1.0 } else { d + lift * (stiffness + d.abs()) }
            };
            let lifted: Vec<f64> = diagonal.iter().zip(&system.stiffness).map(lifted).collect();
            let factor = Factor::new(&system.analysis, &system.squares, &lifted, fixed, precision, job)?;
            if factor.is_usable(definite) {
                let watch_values = is_shifted || (0..system.size()).any(|i| system.is_value(i) && !fixed[i]);
                let (diagonal, fixed) = (diagonal.to_vec(), fixed.to_vec());
                return Ok(Some(Self {
                    factor,
                    diagonal,
                    fixed,
                    is_shifted,
                    bytes: system.analysis.factor_bytes(precision)
                        * if precision == Precision::Twofold { 2 } else { 1 },
                    watch_values,
                    error: 0.0,
                    definite,
                    drift: 0.0,
                }));
            }
        }
        Ok(None)
    }

    /// The number of the matrix's negative eigenvalues. For `A - x M` it is that of the pencil's eigenvalues below `x`,
    /// the constants' included.
    pub fn negative_pivots(&self) -> usize {
        self.factor.negative_pivots()
    }

    pub(in crate::linalg) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(in crate::linalg) fn is_single(&self) -> bool {
        self.factor.precision() == Precision::Single
    }

    fn is_fixed(&self, i: usize) -> bool {
        self.fixed.get(i) == Some(&true)
    }

    /// Fails if no iteration could make a solve with this factor accurate, or tell that it is not.
    fn check_trust(&self) -> Result<()> {
        if self.definite && (self.error >= FAIR || self.drift > ACCEPTED) {
            fail!(NotConverged, "a linear solve cannot be made accurate; {EXTREME}");
        }
        Ok(())
    }

    fn multiply(&self, system: &System, x: &[Row], job: &Job) -> Result<Panel> {
        let mut y = system.squares.apply(x, job)?;
        update(
            &mut y,
            |i, row| if self.is_fixed(i) { *row = Row::ZERO } else { row.add_scaled(self.diagonal[i], &x[i]) },
        );
        Ok(y)
    }

    fn precondition<T: Entry>(&self, system: &System, x: &mut [T], job: &Job) -> Result<()> {
        self.factor.solve(x, job)?;
        if self.is_shifted {
            system.project(x);
        }
        Ok(())
    }

    /// The largest watched entry of each lane.
    fn largest(&self, system: &System, x: &[Row]) -> [f64; LANES] {
        largest_where(x, |i| system.is_value(i) == self.watch_values)
    }

    /// Solves for the loads `b` to a relative `tolerance`. In a shifted problem they must be
    /// [balanced](System::balance).
    pub fn solve<T: Entry>(&self, system: &System, mut b: Vec<T>, tolerance: f64, job: &Job) -> Result<Vec<T>> {
        if b.iter().all(Entry::is_zero) {
            return Ok(b);
        }
        self.check_trust()?;
        if self.error <= tolerance {
            return self.precondition(system, &mut b, job).map(|()| b);
        }
        self.conjugate_gradients(system, T::widen(b), tolerance, job).map(T::narrow)
    }
}

/// The largest entry of each lane among the `chosen` unknowns; infinite if one is not a number.
fn largest_where(x: &[Row], chosen: impl Fn(usize) -> bool + Sync) -> [f64; LANES] {
    let size = |x: f64| if x.is_nan() { f64::INFINITY } else { x.abs() };
    let larger = |a: [f64; LANES], b: [f64; LANES]| std::array::from_fn(|lane| a[lane].max(b[lane]));
    let rows = x.par_iter().with_min_len(SEGMENT).enumerate().filter(|&(i, _)| chosen(i));
    rows.map(|(_, row)| row.map(size)).reduce(|| [0.0; LANES], larger)
}
