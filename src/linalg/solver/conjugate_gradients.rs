//! Solves with the exact energy, by conjugate gradients that the factor preconditions, until each lane has converged.

use super::{EXTREME, FAIR, Solver};
use crate::error::{Result, fail};
use crate::linalg::conjugate_gradients::ConjugateGradients;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, dots, update};
use crate::linalg::system::System;
use crate::runtime::Job;

const MOST_ITERATIONS: usize = 400;

impl Solver {
    pub(super) fn conjugate_gradients(&self, system: &System, b: Panel, tolerance: f64, job: &Job) -> Result<Panel> {
        let mut x = b.clone();
        self.precondition(system, &mut x, job)?;
        let product = self.multiply(system, &x, job)?;
        let mut residual = b;
        update(&mut residual, |i, row| row.add_scaled(-1.0, &product[i]));
        drop(product);
        // A correction from a fair factor is itself accurate. One from a poor factor may understate the error by far.
        let negligible = if self.error < FAIR { tolerance / self.error.max(1e-6) / 10.0 } else { 1e-15 };
        let mut solve = ConjugateGradients::new(x, residual);
        let mut converged = [false; LANES];
        for _ in 0..MOST_ITERATIONS {
            if self.is_shifted {
                system.balance(&mut solve.residual);
            }
            let mut direction = solve.residual.clone();
            self.precondition(system, &mut direction, job)?;
            let (change, size) = (self.largest(system, &direction), self.largest(system, &solve.solution));
            if size.contains(&f64::INFINITY) {
                break;
            }
            converged = std::array::from_fn(|lane| converged[lane] || change[lane] <= negligible * size[lane]);
            if converged == [true; LANES] {
                update(&mut solve.solution, |i, row| row.add_scaled(1.0, &direction[i]));
                return Ok(solve.solution);
            }
            let overlap = dots(&solve.residual, &direction);
            let overlap = Row::from_fn(|lane| if converged[lane] { 0.0 } else { overlap[lane] });
            solve.step(direction, overlap, |direction| self.multiply(system, direction, job))?;
        }
        fail!(NotConverged, "a linear solve did not converge; {EXTREME}")
    }
}
