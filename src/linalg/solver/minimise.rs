//! The least energy with some unknowns fixed, by iterative refinement, and the test of whether it has one minimiser.

use super::{ACCEPTED, EXTREME, Solver, largest_where};
use crate::error::{Result, fail};
use crate::geometry::noise;
use crate::linalg::entry::Entry;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::Precision;
use crate::linalg::panel::{panel_from_fn, sum_rows, update};
use crate::linalg::system::System;
use crate::runtime::Job;

/// The relative accuracy that [`Solver::minimise`] aims for.
const SETTLED: f64 = 1e-12;
const MOST_REFINEMENTS: usize = 12;

impl Solver {
    /// Sets the free unknowns of `x` to where the energy is least.
    ///
    /// A stiff term beside a fixed value makes the first load huge, and its rounding alone can outweigh the soft terms.
    /// So each correction starts from a new gradient of the whole of `x`, which is small once the stiff terms are met.
    pub fn minimise(&self, system: &System, x: &mut [Row], job: &Job) -> Result<()> {
        // Constants have no energy, so only the differences from one fixed value on each piece are solved for.
        let mut bases = vec![Row::ZERO; system.piece_mass.len()];
        let fixed_values = (0..x.len()).filter(|&i| self.is_fixed(i) && system.is_value(i));
        fixed_values.for_each(|i| bases[system.piece[i] as usize] = x[i]);
        let base = |i: usize| if system.is_value(i) { bases[system.piece[i] as usize] } else { Row::ZERO };
        let mut y = panel_from_fn(x.len(), |i| if self.is_fixed(i) { x[i].plus(-1.0, &base(i)) } else { Row::ZERO });
        if !y.iter().all(Entry::is_zero) {
            self.refine(system, &mut y, None, job)?;
        }
        update(x, |i, row| *row = if self.is_fixed(i) { *row } else { y[i].plus(1.0, &base(i)) });
        Ok(())
    }

    /// Sets the free unknowns of `x` so that the product of the matrix and `x` is `load` there.
    pub fn meet_load(&self, system: &System, x: &mut [Row], load: &[Row], job: &Job) -> Result<()> {
        self.refine(system, x, Some(load), job)
    }

    fn refine(&self, system: &System, x: &mut [Row], load: Option<&[Row]>, job: &Job) -> Result<()> {
        self.check_trust()?;
        // The share of a correction that may itself be wrong.
        let doubt = if self.factor.precision() == Precision::Double { 10.0 * self.error.max(1e-6) } else { 1.0 };
        let mut last = f64::INFINITY;
        for _ in 0..MOST_REFINEMENTS {
            let mut excess = self.multiply(system, x, job)?;
            if let Some(load) = load {
                update(&mut excess, |i, row| row.add_scaled(-f64::from(!self.is_fixed(i)), &load[i]));
            }
            self.factor.solve(&mut excess, job)?;
            update(x, |i, row| row.add_scaled(-1.0, &excess[i]));
            let changes = self.largest(system, &excess);
            let sizes = largest_where(x, |i| system.is_value(i) || !self.watch_values);
            let share = |lane: usize| changes[lane] / sizes[lane].clamp(f64::MIN_POSITIVE, f64::MAX);
            let change = (0..LANES).map(share).fold(0.0, f64::max);
            // Corrections that have stopped shrinking are the noise of the energy's rounding.
            if change * doubt <= SETTLED || (change > 0.1 * last && change.max(last) <= ACCEPTED) {
                return Ok(());
            }
            last = change;
        }
        fail!(NotConverged, "a linear solve did not converge; {EXTREME}")
    }

    /// If the free unknowns can move without changing the energy, the value that moves most. `low_eigenvalue` is
    /// a rough size of the first nonzero eigenvalues.
    pub fn loosest_value(&self, system: &System, low_eigenvalue: f64, job: &Job) -> Result<Option<usize>> {
        // Such a motion would have spoiled the trial solve.
        if self.error < 1e-7 && self.factor.precision() == Precision::Double {
            return Ok(None);
        }
        let free_values = || (0..system.size()).filter(|&i| system.is_value(i) && !self.is_fixed(i));
        if let Some(i) = free_values().find(|&i| system.stiffness[i] + self.diagonal[i] == 0.0) {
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
            let mut excess = self.multiply(system, &x, job)?;
            self.factor.solve(&mut excess, job)?;
            let cleaned = panel_from_fn(x.len(), |i| Row::from_fn(|lane| x[i][lane] - excess[i][lane]));
            let squares_by =
                |weights: &[f64]| sum_rows(x.len(), |i| Row::from_fn(|lane| weights[i] * cleaned[i][lane].powi(2)));
            let energies = system.squares.energies(&cleaned).plus(1.0, &squares_by(&self.diagonal));
            let roundings = system.roundings(&cleaned);
            // The motion of a speck has little energy beside its stiffness, but not beside its mass.
            let masses = squares_by(&system.mass);
            let negligible = |lane: usize| f64::min(1e4 * roundings[lane], 1e-6 * low_eigenvalue * masses[lane]);
            if let Some(lane) = (0..LANES).find(|&lane| energies[lane] < negligible(lane)) {
                return Ok(free_values().max_by(|&i, &j| cleaned[i][lane].abs().total_cmp(&cleaned[j][lane].abs())));
            }
        }
        Ok(None)
    }
}
