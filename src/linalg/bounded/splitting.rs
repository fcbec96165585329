//! For channels with many contacts: the alternating direction method of multipliers (ADMM) tells which bounds hold.
//!
//! It ties the values by springs to a copy of themselves that is clamped, so one factor serves all steps and channels.
//! It converges too slowly to finish, but leaves only a few bounds for `exchanges` to set right.

use super::Program;
use crate::error::Result;
use crate::linalg::kernel::Row;
use crate::linalg::panel::{panel_from_fn, refilled, update};
use crate::linalg::solver::Solver;

/// Each spring has this share of its value's own stiffness, so its pull is felt over a few edges.
const SPRING: f64 = 1e-2;
/// The usual over-relaxation, below the limit of 2.
const OVERRELAXATION: f64 = 1.8;
/// These cost about as much as the exchanges that twice as many would save.
const STEPS: usize = 64;
/// If so many exchanges do not end it, they may be in a cycle.
const MOST_EXCHANGES: usize = 10;

impl Program<'_> {
    /// Bounds these `lanes` of `x`, and returns those that it leaves as they were.
    pub(super) fn by_splitting(
        &self,
        x: &mut [Row],
        lanes: &[usize],
        progress: impl Fn(f64) -> Result<()>,
    ) -> Result<Vec<usize>> {
        let share = 1.0 / (lanes.len() + 1) as f64;
        let targets = self.job.quietly(|| self.unclamped_targets(x))?;
        let mut unsolved = Vec::new();
        for (k, &lane) in lanes.iter().enumerate() {
            progress(share * (k + 1) as f64)?;
            let (mut values, mut held) = (Vec::from_iter(x.iter().map(|row| row[lane])), self.fixed.to_vec());
            for i in self.free_values() {
                values[i] = targets[i][lane].clamp(0.0, 1.0);
                held[i] = values[i] != targets[i][lane];
            }
            match self.job.quietly(|| self.by_exchanges(values, held, MOST_EXCHANGES))? {
                Some(solved) => x.iter_mut().zip(solved).for_each(|(row, entry)| row[lane] = entry),
                None => unsolved.push(lane),
            }
        }
        Ok(unsolved)
    }

    /// The clamped copy plus its scaled multipliers, given the unbounded minimiser `x`. It is beyond the bounds that hold.
    fn unclamped_targets(&self, x: &[Row]) -> Result<Vec<Row>> {
        let (system, clamped) = (self.system, |row: &Row| Row(row.map(|value| value.clamp(0.0, 1.0))));
        let mut springs = vec![0.0; x.len()];
        self.free_values().for_each(|i| springs[i] = SPRING * system.stiffness[i]);
        let solver = Solver::new(system, springs.clone(), self.fixed.to_vec(), self.job)?;
        let (mut targets, mut change) = (panel_from_fn(x.len(), |i| clamped(&x[i])), Vec::new());
        for _ in 0..STEPS {
            change = refilled(change, x.len(), |i| {
                let copy = clamped(&targets[i]);
                Row::from_fn(|lane| springs[i] * (2.0 * copy[lane] - targets[i][lane] - x[i][lane]))
            });
            solver.factor.solve(&mut change, self.job)?;
            update(&mut targets, |i, target| {
                let copy = clamped(target);
                target.add_scaled(OVERRELAXATION, &Row::from_fn(|lane| x[i][lane] + change[i][lane] - copy[lane]));
            });
        }
        Ok(targets)
    }
}
