//! Finishes one channel from a good guess of the bounds that hold, by the primal-dual active-set method.
//!
//! Each round solves with a new factor, holds the values that have passed a bound, and lets go of those that pull.

use super::{FEASIBILITY, Program, excess};
use crate::error::Result;
use crate::linalg::entry::Entry;
use crate::linalg::solver::Solver;

/// A force below this share of a value's stiffness is rounding.
const NEGLIGIBLE_FORCE: f64 = 1e-14;

impl Program<'_> {
    /// The exact solution, if so many `rounds` from `x` with these values `held` meet the optimality conditions.
    pub(super) fn by_exchanges(&self, mut x: Vec<f64>, mut held: Vec<bool>, rounds: usize) -> Result<Option<Vec<f64>>> {
        let Self { system, job, .. } = *self;
        for _ in 0..rounds {
            let mut panel = f64::widen(x);
            Solver::new(system, vec![0.0; panel.len()], held.clone(), job)?.minimise(system, &mut panel, job)?;
            let gradient = system.squares.apply(&panel, job)?;
            x = f64::narrow(panel);
            let mut is_optimal = true;
            for i in self.free_values() {
                let push = if x[i] == 0.0 { gradient[i][0] } else { -gradient[i][0] };
                if excess(x[i]) > FEASIBILITY {
                    (x[i], held[i], is_optimal) = (x[i].clamp(0.0, 1.0), true, false);
                } else if held[i] && push < -NEGLIGIBLE_FORCE * system.stiffness[i] {
                    (held[i], is_optimal) = (false, false);
                }
            }
            if is_optimal {
                return Ok(Some(x));
            }
        }
        Ok(None)
    }
}
