//! One channel's program with its bounds on a few values only, which is small and dense.
//!
//! Those values are its *contacts*. A force on one moves all the others by a column of `G`, the inverse of `A`. One
//! that has passed a bound is pushed back and held there, and is let go as soon as its force would have to pull. Each
//! such step raises the dual objective, so none is repeated.

use rayon::prelude::*;

use super::cholesky::{Cholesky, dot};
use super::{FEASIBILITY, excess};
use crate::error::Result;
use crate::linalg::factor::{Columns, Factor};
use crate::linalg::kernel::{LANES, Row};
use crate::runtime::Job;

/// A contact that was not held for so many rounds is forgotten.
const IDLE_ROUNDS: usize = 3;
/// Rounding alone could make sweeps over the contacts go on for ever. What these leave, the next round takes up.
const MOST_SWEEPS: usize = 20;

pub(super) struct Contact {
    pub unknown: usize,
    /// The bound that it is held at.
    pub bound: Option<f64>,
    /// Positive at the lower bound and negative at the upper: the bound's Lagrange multiplier.
    pub force: f64,
    idle_rounds: usize,
    column: Columns<f64>,
}

#[derive(Default)]
pub(super) struct Contacts {
    pub list: Vec<Contact>,
    /// `G` between the contacts.
    inverse: Vec<Vec<f64>>,
    /// The contacts that are held, and the factor of `G` between them.
    held: Vec<usize>,
    factor: Cholesky,
    /// What the latest [`Self::solve`] added to each contact's force.
    pub changes: Vec<f64>,
}

impl Contacts {
    pub fn held_count(&self) -> usize {
        self.held.len()
    }

    pub fn bytes(&self) -> usize {
        let columns: usize = self.list.iter().map(|contact| contact.column.bytes()).sum();
        columns + 8 * self.list.len().pow(2) + 4 * self.held.len().pow(2)
    }

    /// Makes contacts of those `unknowns` that are none yet.
    pub fn admit(&mut self, mut unknowns: Vec<usize>, factor: &Factor, job: &Job) -> Result<()> {
        unknowns.retain(|&i| self.list.iter().all(|contact| contact.unknown != i));
        unknowns.sort_unstable();
        // In batches, since eight columns together take several times the memory that they do apart.
        for batch in unknowns.chunks(8 * LANES) {
            job.check()?;
            let panels: Vec<Columns<Row>> = batch.par_chunks(LANES).map(|some| factor.columns(some)).collect();
            let old = self.list.len();
            self.list.extend(batch.iter().enumerate().map(|(k, &unknown)| Contact {
                unknown,
                bound: None,
                force: 0.0,
                idle_rounds: 0,
                column: panels[k / LANES].lane(k % LANES),
            }));
            let entries =
                |panel: &Columns<Row>| self.list.iter().map(|contact| panel.entries(&contact.column)).collect();
            let entries: Vec<Vec<Row>> = panels.par_iter().map(entries).collect();
            let entry = |contact: usize, new: usize| entries[new / LANES][contact][new % LANES];
            for (contact, row) in self.inverse.iter_mut().enumerate() {
                row.reserve_exact(batch.len());
                row.extend((0..batch.len()).map(|new| entry(contact, new)));
            }
            self.inverse.extend(
                (0..batch.len()).map(|new| (0..old + batch.len()).map(|contact| entry(contact, new)).collect()),
            );
        }
        Ok(())
    }

    pub fn forget_idle_contacts(&mut self) {
        for contact in &mut self.list {
            contact.idle_rounds = if contact.bound.is_some() { 0 } else { contact.idle_rounds + 1 };
        }
        let kept: Vec<usize> = (0..self.list.len()).filter(|&s| self.list[s].idle_rounds < IDLE_ROUNDS).collect();
        if kept.len() < self.list.len() {
            let shortened = |row: Vec<f64>| kept.iter().map(|&s| row[s]).collect();
            self.inverse = kept.iter().map(|&s| shortened(std::mem::take(&mut self.inverse[s]))).collect();
            self.held.iter_mut().for_each(|s| *s = kept.partition_point(|other| other < s));
            self.list.retain(|contact| contact.idle_rounds < IDLE_ROUNDS);
        }
    }

    /// Changes the forces so that every contact is within its bounds, given the `value` of each unknown under the
    /// present ones. Returns `false` if two contacts are so stiffly joined that `G` cannot tell them apart.
    pub fn solve(&mut self, value: impl Fn(usize) -> f64, job: &Job) -> Result<bool> {
        let start: Vec<f64> = self.list.iter().map(|contact| value(contact.unknown)).collect();
        let value = |contacts: &Self, s: usize| start[s] + dot(&contacts.inverse[s], &contacts.changes);
        self.changes = vec![0.0; start.len()];
        self.close(self.held.iter().filter_map(|&s| Some(self.list[s].bound? - start[s])).collect());
        for _ in 0..MOST_SWEEPS {
            let free = (0..start.len()).filter(|&s| self.list[s].bound.is_none());
            // Half the margin, so that no contact is outside by the caller's rounding and inside by ours.
            let mut outside: Vec<(f64, usize)> =
                free.map(|s| (excess(value(self, s)), s)).filter(|outside| outside.0 > FEASIBILITY / 2.0).collect();
            if outside.is_empty() {
                break;
            }
            outside.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (_, s) in outside {
                job.check()?;
                let (now, row) = (value(self, s), &self.inverse[s]);
                if excess(now) <= FEASIBILITY / 2.0 {
                    continue;
                }
                if self.factor.push(self.held.iter().map(|&other| row[other]).collect(), row[s]).is_none() {
                    return Ok(false);
                }
                let (bound, mut gaps) = (now.clamp(0.0, 1.0), vec![0.0; self.held.len()]);
                gaps.push(bound - now);
                self.list[s].bound = Some(bound);
                self.held.push(s);
                self.close(gaps);
            }
        }
        Ok(true)
    }

    /// Moves the held contacts by their `gaps`, and on the way lets go of each whose force falls to zero.
    fn close(&mut self, mut gaps: Vec<f64>) {
        loop {
            let steps = self.factor.solve(gaps.clone());
            let reach = |(place, (&s, &step)): (usize, (&usize, &f64))| {
                let contact = &self.list[s];
                let weakens = if contact.bound == Some(0.0) { step < 0.0 } else { step > 0.0 };
                weakens.then(|| ((-contact.force / step).max(0.0), place))
            };
            let first = self.held.iter().zip(&steps).enumerate().filter_map(reach).min_by(|a, b| a.0.total_cmp(&b.0));
            let share = first.map_or(1.0, |(share, _)| share.min(1.0));
            for (&s, step) in self.held.iter().zip(&steps) {
                self.list[s].force += share * step;
                self.changes[s] += share * step;
            }
            let Some((_, place)) = first.filter(|_| share < 1.0) else { return };
            let contact = &mut self.list[self.held.remove(place)];
            (contact.bound, contact.force) = (None, 0.0);
            self.factor.remove(place);
            gaps.remove(place);
            gaps.iter_mut().for_each(|gap| *gap *= 1.0 - share);
        }
    }
}
