//! Implicit steps of `du/dt = -M^-1 A u`, and the product `A u`.

use ndarray::{Array2, ArrayView2};

use super::session::{check_per_vertex, finite};
use super::{Operator, Session};
use crate::error::{Result, fail};
use crate::linalg::{Entry, LANES, Problem, Row, update};

/// The relative accuracy of each step.
const TOLERANCE: f64 = 1e-9;

impl Operator {
    /// Diffuses each column of `values` (n x channels) for `time` in all, by `steps` equal implicit steps
    /// `(M + tau A) u = M u0`.
    ///
    /// Time has the unit length^4. A pinned or clamped boundary stays at zero. The mean on each connected piece without
    /// one is kept, and so is the value of an unreferenced vertex. Another call with the same `time / steps` reuses the factor.
    pub fn diffuse(&mut self, values: ArrayView2<'_, f64>, time: f64, steps: usize) -> Result<Array2<f64>> {
        check_per_vertex("the array to diffuse", values, &self.mesh)?;
        if !(time >= 0.0 && time.is_finite()) {
            fail!(InvalidArgument, "the diffusion time is {time}, but must be finite and not negative");
        }
        if steps == 0 {
            fail!(InvalidArgument, "the number of steps is 0, but must be at least 1");
        }
        self.run(|session| {
            let mut output = session.output(values.ncols())?;
            output.assign(&values);
            let (top, mut rate) = (session.system.typical_top, steps as f64 / time.abs() / session.eigenvalue_unit());
            if rate > 1e100 * top {
                let is_changed = session.energy.mesh.has_twins() || !session.system.held().is_empty();
                for first in (0..values.ncols()).step_by(LANES).filter(|_| is_changed) {
                    let mut channels = session.load_vertices::<Row>(values, first);
                    session.system.zero_held(&mut channels.panel);
                    session.store(&channels, &mut output);
                }
                return Ok(output);
            }
            // Rounding gives zero modes a trace of energy, so a step that is longer than this only loses accuracy.
            if rate < 1e-15 * top {
                let low = session.guess(0, None).min(top);
                rate = rate.max((1e-31 * top * low).sqrt().min(TOLERANCE * low));
            }
            for first in (0..values.ncols()).step_by(LANES) {
                if values.ncols() - first == 1 {
                    session.diffuse::<f64>(values, first, rate, steps, &mut output)?;
                } else {
                    session.diffuse::<Row>(values, first, rate, steps, &mut output)?;
                }
            }
            finite(output)
        })
    }

    /// `A u` for each column of `values` (n x channels). Gradients, where the scheme has them, are eliminated. On a
    /// pinned or clamped boundary `u` counts as zero, and so is the result.
    pub fn apply(&mut self, values: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        check_per_vertex("the array to apply the operator to", values, &self.mesh)?;
        self.run(|session| {
            let (system, job, mesh) = (session.system, session.job, session.energy.mesh);
            let mut output = session.output(values.ncols())?;
            for first in (0..values.ncols()).step_by(LANES) {
                let mut channels = session.load_vertices::<Row>(values, first);
                system.zero_held(&mut channels.panel);
                session.find_slopes(&mut channels.panel)?;
                job.report("applying", first as f64 / values.ncols() as f64)?;
                channels.panel = system.squares.apply(&channels.panel, job)?;
                system.zero_held(&mut channels.panel);
                channels.scales = channels.scales.scaled(session.force_unit());
                session.store(&channels, &mut output);
            }
            // Welded vertices share their node's row as they share its mass.
            output.outer_iter_mut().enumerate().for_each(|(vertex, mut row)| row *= mesh.share(vertex));
            finite(output)
        })
    }
}

impl Session<'_> {
    /// Diffuses the channels from `first` on that a `T` holds, by steps of length `1 / rate`.
    fn diffuse<T: Entry>(
        &mut self,
        values: ArrayView2<'_, f64>,
        first: usize,
        rate: f64,
        steps: usize,
        output: &mut Array2<f64>,
    ) -> Result<()> {
        let (system, job) = (self.system, self.job);
        let mut channels = self.load_vertices::<T>(values, first);
        let solver = self.solvers.get(system, Problem::Shifted(rate), job)?;
        let means = system.remove_constants(&mut channels.panel);
        for step in 0..steps {
            let done = (first / LANES) as f64 + step as f64 / steps as f64;
            job.report("diffusing", done / values.ncols().div_ceil(LANES) as f64)?;
            update(&mut channels.panel, |i, entry| *entry = entry.times(rate * system.mass[i]));
            channels.panel = solver.solve(system, channels.panel, TOLERANCE, job)?;
        }
        system.add_constants(&mut channels.panel, &means, |_| 1.0);
        self.store(&channels, output);
        Ok(())
    }
}
