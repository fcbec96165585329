//! The least energy with some values fixed and the others in [0, 1]: a convex quadratic program for each channel.
//!
//! The way in is [`minimise_bounded`]. `A` has positive entries off its diagonal, so an iteration that exchanges many
//! bounds at once can cycle. So such `exchanges` only finish what another method has begun.
//!
//! - A fourth-order energy bends like a plate, and a plate mostly rests on an obstacle at points and along curves. So
//!   few bounds hold, and [`active_set`] finds them with no new factor, by the dual method of Goldfarb and Idnani (1983),
//!   A numerically stable dual method for solving strictly convex quadratic programs.
//! - Where too many hold for that, [`splitting`] tells which do with one factor for all channels.
//! - If that does not end it, [`interior_point`] is sure to, with some dozens of factors for each channel. Its steps are
//!   those of Mehrotra (1992), On the implementation of a primal-dual interior point method.

mod active_set;
mod cholesky;
mod contacts;
mod exchanges;
mod interior_point;
mod splitting;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use self::active_set::Setback;
use super::kernel::{LANES, Row};
use super::lanes::Precision;
use super::solver::{Problem, SolverCache};
use super::system::System;
use crate::error::Result;
use crate::runtime::Job;

/// A bound may be passed by this much before it counts as violated.
const FEASIBILITY: f64 = 1e-12;
/// The bytes that contacts may take on a small problem. On a large one they may take half as many as the factor.
const LEAST_BUDGET: usize = 16 << 20;

/// The dense problem's cost grows with the cube of the contacts. It is the quicker up to about this many peaks for the
/// root of the number of unknowns, and always up to the least number.
const PEAKS_PER_ROOT: f64 = 0.6;
const LEAST_PEAKS: usize = 100;

/// What the channels have in common.
struct Program<'a> {
    system: &'a System,
    fixed: &'a [bool],
    job: &'a Job,
}

/// Turns the unbounded minimiser in each lane of `x` into the bounded one. `progress` hears the share that is done.
pub(crate) fn minimise_bounded(
    system: &System,
    fixed: &[bool],
    x: &mut [Row],
    cache: &mut SolverCache,
    job: &Job,
    progress: impl Fn(f64) -> Result<()>,
) -> Result<()> {
    let (program, factor_bytes) = (Program { system, fixed, job }, system.analysis.factor_bytes(Precision::Double));
    let lanes: Vec<usize> = (0..LANES).filter(|&lane| program.outside(x, lane).next().is_some()).collect();
    let most_peaks = LEAST_PEAKS.max((PEAKS_PER_ROOT * (system.size() as f64).sqrt()) as usize);
    let (budget, mut waiting, mut unsuited) = (LEAST_BUDGET.max(factor_bytes / 2), Vec::new(), Vec::new());
    for (&lane, peaks) in lanes.iter().zip(program.count_peaks(x, &lanes)) {
        if peaks > most_peaks { &mut unsuited } else { &mut waiting }.push(lane);
    }
    // Whether a method will succeed is not known, so each attempt gets its share of what is left when it starts.
    let (reached, progress) = (&Cell::new(0.0), &progress);
    let attempt = |lanes: usize, lanes_left: usize| {
        let (start, share) = (reached.get(), lanes as f64 / lanes_left as f64);
        move |done: f64| {
            reached.set(f64::max(reached.get(), start + (1.0 - start) * share * done.clamp(0.0, 1.0)));
            progress(reached.get())
        }
    };
    while !waiting.is_empty() {
        let factor = &cache.get(system, Problem::Fixed(fixed.to_vec()), job)?.factor;
        job.check_memory(
            "the bounded interpolation",
            system.squares.bytes() + factor_bytes,
            budget + 2 * size_of_val(x),
        )?;
        let progress = attempt(waiting.len(), waiting.len() + unsuited.len());
        let unsolved = program.by_active_set(factor, x, &waiting, budget, progress)?;
        waiting.clear();
        for (lane, setback) in unsolved {
            if setback == Setback::Crowded { &mut waiting } else { &mut unsuited }.push(lane);
        }
    }
    if !unsuited.is_empty() {
        // The other methods' own factors take the kept ones' place in memory.
        cache.clear(job);
        unsuited = program.by_splitting(x, &unsuited, attempt(unsuited.len(), unsuited.len()))?;
    }
    for (k, &lane) in unsuited.iter().enumerate() {
        let progress = attempt(1, unsuited.len() - k);
        let solved = program.by_interior_point(x.iter().map(|row| row[lane]).collect(), progress)?;
        progress(1.0)?;
        x.iter_mut().zip(solved).for_each(|(row, entry)| row[lane] = entry);
    }
    Ok(())
}

/// How far `value` is outside the bounds; negative within them.
fn excess(value: f64) -> f64 {
    (-value).max(value - 1.0)
}

impl Program<'_> {
    fn free_values(&self) -> impl Iterator<Item = usize> {
        (0..self.system.size()).filter(|&i| self.system.is_value(i) && !self.fixed[i])
    }

    /// The unknowns that violate a bound in this `lane` of `x`.
    fn outside(&self, x: &[Row], lane: usize) -> impl Iterator<Item = usize> {
        self.free_values().filter(move |&i| excess(x[i][lane]) > FEASIBILITY)
    }
}
