//! The trials that measure how accurate one substitution with a new factor is.

use super::Solver;
use crate::error::Result;
use crate::geometry::noise;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, panel_from_fn, update};
use crate::linalg::system::System;
use crate::runtime::Job;

impl Solver {
    /// The error for any load. Noise shows the random part of the rounding, and steps its bias.
    pub(super) fn try_rough_solutions(&self, system: &System, job: &Job) -> Result<f64> {
        let size = system.size();
        let entry = |i: usize, lane: usize| match lane {
            0 | 1 => noise(lane, i),
            _ => f64::from(system.is_value(i) && (i * lane / size).is_multiple_of(2)),
        };
        let mut known =
            panel_from_fn(size, |i| if self.is_fixed(i) { Row::ZERO } else { Row::from_fn(|lane| entry(i, lane)) });
        if self.is_shifted {
            system.project(&mut known);
        }
        let mut found = self.multiply(system, &known, job)?;
        self.precondition(system, &mut found, job)?;
        update(&mut found, |i, row| row.add_scaled(-1.0, &known[i]));
        Ok(self.largest(system, &found).into_iter().fold(0.0, f64::max))
    }

    /// The error for the softest motions, on which it is largest, and the drift. A rough solution cannot try a twofold
    /// factor, since its load is so large that rounding that is the greater error.
    pub(super) fn try_soft_solutions(&self, system: &System, job: &Job) -> Result<(f64, f64)> {
        let root =
            |i: usize| if self.is_fixed(i) { 0.0 } else { (system.stiffness[i] + self.diagonal[i].abs()).sqrt() };
        let response = |mut load: Panel| {
            if self.is_shifted {
                system.balance(&mut load);
            }
            self.precondition(system, &mut load, job).map(|()| load)
        };
        let known = response(panel_from_fn(system.size(), |i| Row::from_fn(|lane| root(i) * noise(lane, i))))?;
        let mut found = response(self.multiply(system, &known, job)?)?;
        update(&mut found, |i, row| row.add_scaled(-1.0, &known[i]));
        let largest = |x: &[Row]| self.largest(system, x).into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let error = largest(&found) / largest(&known).min(f64::MAX);
        let constant = panel_from_fn(system.size(), |i| Row([f64::from(system.is_value(i)); LANES]));
        let moved = response(system.squares.apply(&constant, job)?)?;
        Ok((error, if self.watch_values { largest(&moved) } else { 0.0 }))
    }
}
