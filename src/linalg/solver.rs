//! Solves to a stated accuracy, with a factor that may have less.
//!
//! Each new factor is tried on known solutions. If it is accurate enough, a solve is one substitution. If not (slivers,
//! strong grading, very fine meshes, an indefinite shift), it preconditions conjugate gradients on the exact energy.

use rayon::prelude::*;

use super::factor::Factor;
use super::kernel::{LANES, Row};
use super::panel::{Panel, SEGMENT, dots, noise, panel_from_fn, update};
use super::system::System;
use crate::error::{Result, fail};
use crate::runtime::Job;

/// Where rounding breaks the factoring down, these shares of the diagonal of `A` are added in turn.
const LIFTS: [f64; 5] = [0.0, 2e-15, 1e-13, 1e-11, 1e-8];
const MOST_ITERATIONS: usize = 400;
/// Panels that a refined solve has at once.
const WORK_PANELS: usize = 8;

/// Which matrix a [`Solver`] inverts.
#[derive(Clone, PartialEq)]
pub(crate) enum Problem {
    /// `A + shift M`, on vectors of zero mean. It is indefinite for a negative shift.
    Shifted(f64),
    /// `A` on the unknowns that are not marked.
    Fixed(Vec<bool>),
}

pub(crate) struct Solver {
    pub(super) factor: Factor,
    diagonal: Vec<f64>,
    /// Empty for a shifted problem.
    fixed: Vec<bool>,
    /// Errors are measured on the values, unless all of them are fixed.
    watch_values: bool,
    /// The relative error of one substitution.
    error: f64,
}

/// Keeps the latest solver, so that equal calls share a factor and unequal ones do not hold two.
#[derive(Default)]
pub(crate) struct SolverCache(Option<(Problem, Solver)>);

impl SolverCache {
    pub fn get(&mut self, system: &System, problem: Problem, job: &Job) -> Result<&Solver> {
        let kept = match self.0.take().filter(|(kept, _)| *kept == problem) {
            Some(kept) => kept,
            None => {
                let solver = match &problem {
                    Problem::Shifted(shift) => {
                        Solver::new(system, system.mass.iter().map(|m| shift * m).collect(), Vec::new(), job)
                    }
                    Problem::Fixed(fixed) => Solver::new(system, vec![0.0; system.size()], fixed.clone(), job),
                };
                (problem, solver?)
            }
        };
        Ok(&self.0.insert(kept).1)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The solver that finds the other unknowns from the values.
    pub fn for_auxiliaries(&mut self, system: &System, job: &Job) -> Result<&Solver> {
        self.get(system, Problem::Fixed((0..system.size()).map(|i| system.is_value(i)).collect()), job)
    }
}

impl Solver {
    pub(super) fn new(system: &System, diagonal: Vec<f64>, fixed: Vec<bool>, job: &Job) -> Result<Self> {
        let work = system.analysis.factor_bytes() + WORK_PANELS * size_of::<Row>() * system.size();
        job.check_memory("the Cholesky factor", system.squares.bytes(), work)?;
        let definite = diagonal.iter().all(|&d| d >= 0.0);
        for lift in LIFTS {
            // An unknown without any energy is uncoupled, so any pivot serves.
            let lifted = |(&d, &stiffness): (&f64, &f64)| {
                if d == 0.0 && stiffness == 0.0 { 1.0 } else { d + lift * (stiffness + d.abs()) }
            };
            let lifted: Vec<f64> = diagonal.iter().zip(&system.stiffness).map(lifted).collect();
            let factor = Factor::new(&system.analysis, &system.squares, &lifted, &fixed, job)?;
            if factor.is_usable(definite) {
                let watch_values = fixed.is_empty() || (0..system.size()).any(|i| system.is_value(i) && !fixed[i]);
                let mut solver = Self { factor, diagonal, fixed, watch_values, error: 0.0 };
                solver.error = solver.measure_error(system, job)?;
                return Ok(solver);
            }
        }
        fail!(NotConverged, "the matrix could not be factored; the mesh may have elements of extreme shape or size")
    }

    fn is_fixed(&self, i: usize) -> bool {
        self.fixed.get(i) == Some(&true)
    }

    /// Noise shows the random part of the rounding, and steps its bias.
    fn measure_error(&self, system: &System, job: &Job) -> Result<f64> {
        let size = system.size();
        let entry = |i: usize, lane: usize| match lane {
            0 | 1 => noise(lane, i),
            _ => f64::from(system.is_value(i) && (i * lane / size).is_multiple_of(2)),
        };
        let mut known =
            panel_from_fn(size, |i| if self.is_fixed(i) { Row::ZERO } else { Row::from_fn(|lane| entry(i, lane)) });
        if self.fixed.is_empty() {
            system.remove_means(&mut known);
        }
        let mut found = self.multiply(system, &known, job)?;
        self.precondition(system, &mut found, job)?;
        update(&mut found, |i, row| row.add_scaled(-1.0, &known[i]));
        Ok(self.largest(system, &found).into_iter().fold(0.0, f64::max))
    }

    fn multiply(&self, system: &System, x: &[Row], job: &Job) -> Result<Panel> {
        let mut y = system.squares.apply(x, job)?;
        update(
            &mut y,
            |i, row| if self.is_fixed(i) { *row = Row::ZERO } else { row.add_scaled(self.diagonal[i], &x[i]) },
        );
        Ok(y)
    }

    fn precondition(&self, system: &System, x: &mut [Row], job: &Job) -> Result<()> {
        self.factor.solve(x, job)?;
        if self.fixed.is_empty() {
            system.remove_means(x);
        }
        Ok(())
    }

    /// The largest watched entry of each lane; infinite if one is not a number.
    fn largest(&self, system: &System, x: &[Row]) -> [f64; LANES] {
        let size = |x: f64| if x.is_nan() { f64::INFINITY } else { x.abs() };
        let larger = |a: [f64; LANES], b: [f64; LANES]| std::array::from_fn(|lane| a[lane].max(b[lane]));
        let watched =
            x.par_iter().with_min_len(SEGMENT).enumerate().filter(|&(i, _)| system.is_value(i) == self.watch_values);
        watched.map(|(_, row)| row.map(size)).reduce(|| [0.0; LANES], larger)
    }

    /// Solves for the loads `b` to a relative `tolerance`. In a shifted problem they must sum to zero on each piece.
    pub fn solve(&self, system: &System, mut b: Panel, tolerance: f64, job: &Job) -> Result<Panel> {
        if self.error <= tolerance {
            self.precondition(system, &mut b, job)?;
            return Ok(b);
        }
        let mut x = b.clone();
        self.precondition(system, &mut x, job)?;
        let product = self.multiply(system, &x, job)?;
        let mut residual = b;
        update(&mut residual, |i, row| row.add_scaled(-1.0, &product[i]));
        drop(product);
        // A correction from a fair factor is itself accurate. One from a poor factor may understate the error by far.
        let negligible = if self.error < 1e-3 { tolerance / self.error.max(1e-6) / 10.0 } else { 1e-15 };
        let ratio = |a: Row, b: Row| Row::from_fn(|lane| if b[lane] == 0.0 { 0.0 } else { a[lane] / b[lane] });
        let mut previous: Option<(Panel, Row)> = None;
        let mut settled = [false; LANES];
        for _ in 0..MOST_ITERATIONS {
            if self.fixed.is_empty() {
                system.balance(&mut residual);
            }
            let mut direction = residual.clone();
            self.precondition(system, &mut direction, job)?;
            let (change, size) = (self.largest(system, &direction), self.largest(system, &x));
            if size.contains(&f64::INFINITY) {
                break;
            }
            settled = std::array::from_fn(|lane| settled[lane] || change[lane] <= negligible * size[lane]);
            if settled == [true; LANES] {
                update(&mut x, |i, row| row.add_scaled(1.0, &direction[i]));
                return Ok(x);
            }
            let overlap = dots(&residual, &direction);
            let overlap = Row::from_fn(|lane| if settled[lane] { 0.0 } else { overlap[lane] });
            if let Some((last, last_overlap)) = previous.take() {
                let keep = ratio(overlap, last_overlap);
                update(&mut direction, |i, row| row.add_product(&keep, &last[i]));
            }
            let product = self.multiply(system, &direction, job)?;
            let step = ratio(overlap, dots(&direction, &product));
            update(&mut x, |i, row| row.add_product(&step, &direction[i]));
            update(&mut residual, |i, row| row.add_product(&step.scaled(-1.0), &product[i]));
            previous = Some((direction, overlap));
        }
        fail!(
            NotConverged,
            "a linear solve did not converge; the mesh may have too many elements of extreme shape or size"
        )
    }

    /// Moves the free unknowns of `x` to where the energy is least.
    pub fn minimise(&self, system: &System, x: &mut [Row], job: &Job) -> Result<()> {
        let excess = self.solve(system, system.squares.apply(x, job)?, 1e-12, job)?;
        update(x, |i, row| row.add_scaled(-1.0, &excess[i]));
        Ok(())
    }

    /// If the free unknowns can move without changing the energy, the value that moves most.
    pub fn loosest_value(&self, system: &System, job: &Job) -> Result<Option<usize>> {
        // Such a motion would have spoiled the trial solve.
        if self.error < 1e-7 {
            return Ok(None);
        }
        let free_values = || (0..system.size()).filter(|&i| system.is_value(i) && !self.is_fixed(i));
        if let Some(i) = free_values().find(|&i| system.stiffness[i] == 0.0) {
            return Ok(Some(i));
        }
        // Inverse iteration finds the softest motion, and a correction takes out the energy that rounding left in it.
        let mut x =
            panel_from_fn(system.size(), |i| Row::from_fn(|lane| if self.is_fixed(i) { 0.0 } else { noise(lane, i) }));
        for _ in 0..8 {
            update(&mut x, |i, row| *row = row.scaled(system.stiffness[i]));
            self.factor.solve(&mut x, job)?;
            let size = self.largest(system, &x).map(|size| size.max(f64::MIN_POSITIVE));
            update(&mut x, |_, row| *row = Row::from_fn(|lane| row[lane] / size[lane]));
            let mut excess = system.squares.apply(&x, job)?;
            self.factor.solve(&mut excess, job)?;
            let cleaned = panel_from_fn(x.len(), |i| Row::from_fn(|lane| x[i][lane] - excess[i][lane]));
            let (energies, roundings) = (system.squares.energies(&cleaned), system.roundings(&cleaned));
            if let Some(lane) = (0..LANES).find(|&lane| energies[lane] < 1e4 * roundings[lane]) {
                return Ok(free_values().max_by(|&i, &j| cleaned[i][lane].abs().total_cmp(&cleaned[j][lane].abs())));
            }
        }
        Ok(None)
    }
}
