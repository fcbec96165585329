//! The factors that are kept from one call to the next.
//!
//! A call that goes through many matrices, as the eigensolver may, holds only one new factor at a time. So it neither
//! piles them up nor pushes out those of earlier calls.

use super::{Problem, Solver};
use crate::error::Result;
use crate::linalg::system::System;
use crate::runtime::Job;

/// Enough for a loop of different operations, and few enough that a sweep over time steps does not fill the memory.
const MOST_FACTORS: usize = 4;

#[derive(Default)]
pub(crate) struct SolverCache {
    /// The least recently used comes first.
    entries: Vec<Entry>,
    /// The memory of what else the owner keeps for later calls.
    other_bytes: usize,
}

struct Entry {
    problem: Problem,
    solver: Solver,
    /// Whether it was made in the current call.
    is_new: bool,
}

impl SolverCache {
    /// The solver for `problem`, which is factored unless it is kept.
    pub fn get(&mut self, system: &System, problem: Problem, job: &Job) -> Result<&Solver> {
        let entry = match self.entries.iter().position(|entry| entry.problem == problem) {
            Some(place) => self.entries.remove(place),
            None => {
                self.make_room(system, Solver::peak_bytes(system, problem.precision(system)), job);
                Entry { solver: problem.factored(system, job)?, problem, is_new: true }
            }
        };
        self.entries.push(entry);
        job.set_spare_bytes(self.spare_bytes());
        Ok(&self.entries[self.entries.len() - 1].solver)
    }

    /// The solver that finds the other unknowns from the values.
    pub fn for_auxiliaries(&mut self, system: &System, job: &Job) -> Result<&Solver> {
        self.get(system, Problem::Fixed((0..system.size()).map(|i| system.is_value(i)).collect()), job)
    }

    /// Makes the factors so far those of earlier calls, and has `job` count them in its checks of memory, with
    /// `other_bytes`.
    pub fn begin_call(&mut self, other_bytes: usize, job: &Job) {
        self.other_bytes = other_bytes;
        self.entries.iter_mut().for_each(|entry| entry.is_new = false);
        job.set_spare_bytes(self.spare_bytes());
    }

    /// The memory of the latest factor.
    pub fn latest_bytes(&self) -> usize {
        self.entries.last().map_or(0, |entry| entry.solver.bytes)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The memory of all factors.
    pub fn bytes(&self) -> usize {
        self.entries.iter().map(|entry| entry.solver.bytes).sum()
    }

    /// Drops every factor.
    pub fn clear(&mut self, job: &Job) {
        self.entries.clear();
        job.set_spare_bytes(self.other_bytes);
    }

    /// The memory of all factors but the latest, which each operation counts for itself.
    fn spare_bytes(&self) -> usize {
        self.other_bytes + self.entries.iter().rev().skip(1).map(|entry| entry.solver.bytes).sum::<usize>()
    }

    /// Drops this call's factor, and then the oldest, until a new one of so many `bytes` leaves as much room as those that stay take.
    fn make_room(&mut self, system: &System, bytes: usize, job: &Job) {
        self.entries.retain(|entry| !entry.is_new);
        loop {
            let kept = self.bytes();
            job.set_spare_bytes(self.other_bytes + kept);
            let fits = || job.check_memory("", system.squares.bytes(), bytes + kept).is_ok();
            if self.entries.is_empty() || (self.entries.len() < MOST_FACTORS && fits()) {
                return;
            }
            self.entries.remove(0);
        }
    }
}
