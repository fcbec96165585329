//! Conjugate gradients on the exact energy, preconditioned by the factor, with a recurrence of its own for each lane.

use super::{EXTREME, FAIR, Solver};
use crate::error::{Result, fail};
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
        let ratio = |a: Row, b: Row| Row::from_fn(|lane| if b[lane] == 0.0 { 0.0 } else { a[lane] / b[lane] });
        let mut previous: Option<(Panel, Row)> = None;
        let mut settled = [false; LANES];
        for _ in 0..MOST_ITERATIONS {
            if self.is_shifted {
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
        fail!(NotConverged, "a linear solve did not converge; {EXTREME}")
    }
}
