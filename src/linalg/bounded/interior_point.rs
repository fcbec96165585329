//! The primal-dual interior-point method, for one channel, with a new factor at each step.
//!
//! It takes Mehrotra's steps while they stay near the central path, and otherwise plain path-following steps, which
//! always converge. Near the end the active set is read off and tried exactly.

use super::Program;
use crate::error::{Result, fail};
use crate::linalg::entry::Entry;
use crate::linalg::kernel::Row;
use crate::linalg::panel::{Panel, panel_from_fn};
use crate::linalg::solver::Solver;
use crate::linalg::system::System;
use crate::runtime::Job;

/// No product of a slack and its multiplier falls below this share of their mean.
const CENTRALITY: f64 = 1e-4;
/// The rounds in which the active set that is read off may be corrected.
const EXCHANGES: usize = 4;
const MOST_ITERATIONS: usize = 200;
/// The duality gaps, relative to the energy, at which the active set is tried. At the last the iterate itself will do.
const GAPS: [f64; 2] = [1e-11, 1e-15];

/// The distance of a value from one of its bounds, and the bound's multiplier. Or a change of the two.
#[derive(Clone, Copy)]
struct Pair {
    slack: f64,
    multiplier: f64,
}

/// The slope of the slack to the lower bound and to the upper.
const SLOPES: [f64; 2] = [1.0, -1.0];

struct Iterate<'a> {
    system: &'a System,
    fixed: &'a [bool],
    /// The free values, and the pairs of their two bounds.
    bounded: Vec<usize>,
    pairs: Vec<[Pair; 2]>,
    x: Vec<f64>,
    job: &'a Job,
}

struct Direction {
    x: Vec<f64>,
    pairs: Vec<[Pair; 2]>,
}

impl Program<'_> {
    /// The bounded minimiser, given the unbounded one `x`. `progress` hears the share of the work that is done.
    pub(super) fn by_interior_point(&self, x: Vec<f64>, progress: impl Fn(f64) -> Result<()>) -> Result<Vec<f64>> {
        let Self { system, fixed, job } = *self;
        let mut iterate = Iterate { system, fixed, bounded: self.free_values().collect(), pairs: Vec::new(), x, job };
        iterate.start()?;
        let mut gaps = GAPS.into_iter().peekable();
        let energy = |x: &[f64]| system.squares.energies(&widened(x))[0];
        // The least energy may be zero, as where each piece has one colour.
        let floor = 1e-12 * energy(&iterate.x);
        for _ in 0..MOST_ITERATIONS {
            let gap = 2.0 * iterate.bounded.len() as f64 * mean_product(iterate.pairs.iter().copied());
            let gap = gap / (energy(&iterate.x) + floor);
            // By the last gap, since trying the active set at the first takes several more factors.
            progress(gap.ln() / GAPS[1].ln())?;
            if gaps.next_if(|&target| gap <= target).is_some() {
                let (x, held) = iterate.snapped();
                if let Some(x) = job.quietly(|| self.by_exchanges(x, held, EXCHANGES))? {
                    return Ok(x);
                }
                if gaps.peek().is_none() {
                    return Ok(iterate.snapped().0);
                }
            }
            job.quietly(|| iterate.step())?;
        }
        fail!(NotConverged, "the bounded interpolation did not converge in {MOST_ITERATIONS} iterations")
    }
}

fn widened(x: &[f64]) -> Panel {
    panel_from_fn(x.len(), |i| Row::from_fn(|lane| if lane == 0 { x[i] } else { 0.0 }))
}

fn mean_product(pairs: impl ExactSizeIterator<Item = [Pair; 2]>) -> f64 {
    let count = 2.0 * pairs.len() as f64;
    pairs.flatten().map(|pair| pair.slack * pair.multiplier).sum::<f64>() / count
}

impl Iterate<'_> {
    fn gradient(&self, x: &[f64]) -> Result<Vec<f64>> {
        Ok(f64::narrow(self.system.squares.apply(&widened(x), self.job)?))
    }

    /// Moves inside the bounds, and picks well-centred multipliers that balance the gradient.
    fn start(&mut self) -> Result<()> {
        self.bounded.iter().for_each(|&i| self.x[i] = self.x[i].clamp(0.05, 0.95));
        let gradient = self.gradient(&self.x)?;
        let product = self.bounded.iter().map(|&i| gradient[i].abs()).fold(f64::MIN_POSITIVE, f64::max) / 200.0;
        let pairs = |&i: &usize| {
            let slacks = [self.x[i], 1.0 - self.x[i]];
            let excess = gradient[i] - product / slacks[0] + product / slacks[1];
            [0, 1].map(|side| Pair {
                slack: slacks[side],
                multiplier: product / slacks[side] + (SLOPES[side] * excess).max(0.0),
            })
        };
        self.pairs = self.bounded.iter().map(pairs).collect();
        Ok(())
    }

    fn step(&mut self) -> Result<()> {
        let mut diagonal = vec![0.0; self.x.len()];
        for (&i, pairs) in self.bounded.iter().zip(&self.pairs) {
            diagonal[i] = pairs.iter().map(|pair| pair.multiplier / pair.slack).sum();
        }
        let solver = Solver::new(self.system, diagonal, self.fixed.to_vec(), self.job)?;
        let (gradient, mean) = (self.gradient(&self.x)?, mean_product(self.pairs.iter().copied()));

        let affine = self.direction(&solver, &gradient, |_, _| 0.0)?;
        let centring = (mean_product(self.moved(&affine, self.longest(&affine))) / mean).powi(3).clamp(1e-4, 1.0);
        let second_order = |b: usize, side: usize| affine.pairs[b][side].slack * affine.pairs[b][side].multiplier;
        let mut direction = self.direction(&solver, &gradient, |b, side| centring * mean - second_order(b, side))?;
        let mut length = self.central_length(&direction, mean);
        if length < 0.05 {
            direction = self.direction(&solver, &gradient, |_, _| 0.5 * mean)?;
            length = self.central_length(&direction, mean);
        }
        self.pairs = self.moved(&direction, length).collect();
        self.x.iter_mut().zip(&direction.x).for_each(|(x, change)| *x += length * change);
        Ok(())
    }

    /// Newton's direction towards a balanced gradient and the given `product` of each slack and multiplier.
    fn direction(&self, solver: &Solver, gradient: &[f64], product: impl Fn(usize, usize) -> f64) -> Result<Direction> {
        let mut load: Vec<f64> = gradient.iter().map(|g| -g).collect();
        for (b, &i) in self.bounded.iter().enumerate() {
            load[i] += (0..2).map(|side| SLOPES[side] * product(b, side) / self.pairs[b][side].slack).sum::<f64>();
        }
        let x = solver.solve(self.system, load, 1e-6, self.job)?;
        let change = |(b, &i): (usize, &usize)| {
            [0, 1].map(|side| {
                let (now, slack) = (self.pairs[b][side], SLOPES[side] * x[i]);
                Pair { slack, multiplier: (product(b, side) - now.multiplier * slack) / now.slack - now.multiplier }
            })
        };
        Ok(Direction { pairs: self.bounded.iter().enumerate().map(change).collect(), x })
    }

    fn moved(&self, direction: &Direction, length: f64) -> impl ExactSizeIterator<Item = [Pair; 2]> {
        let moved = move |now: Pair, change: Pair| Pair {
            slack: now.slack + length * change.slack,
            multiplier: now.multiplier + length * change.multiplier,
        };
        self.pairs
            .iter()
            .zip(&direction.pairs)
            .map(move |(now, change)| [0, 1].map(|side| moved(now[side], change[side])))
    }

    /// The longest step, up to 1, that keeps slacks and multipliers from turning negative.
    fn longest(&self, direction: &Direction) -> f64 {
        let pairs = self.pairs.as_flattened().iter().zip(direction.pairs.as_flattened());
        1.0 / pairs
            .map(|(now, change)| (-change.slack / now.slack).max(-change.multiplier / now.multiplier))
            .fold(1.0, f64::max)
    }

    /// A long step that lowers the `mean` product and stays near the central path.
    fn central_length(&self, direction: &Direction, mean: f64) -> f64 {
        let is_central = |&length: &f64| {
            let lowered = mean_product(self.moved(direction, length));
            lowered <= (1.0 - 0.01 * length) * mean
                && self
                    .moved(direction, length)
                    .flatten()
                    .all(|pair| pair.slack * pair.multiplier >= CENTRALITY * lowered)
        };
        let lengths = std::iter::successors(Some(0.995 * self.longest(direction)), |length| Some(0.9 * length));
        lengths.take(100).find(is_central).unwrap_or(0.0)
    }

    /// The iterate with the values whose bounds seem active moved onto them, and all that is then held.
    fn snapped(&self) -> (Vec<f64>, Vec<bool>) {
        let (mut x, mut held) = (self.x.clone(), self.fixed.to_vec());
        for (&i, pairs) in self.bounded.iter().zip(&self.pairs) {
            if let Some(side) = pairs.iter().position(|pair| pair.multiplier > pair.slack * self.system.stiffness[i]) {
                (x[i], held[i]) = (side as f64, true);
            }
        }
        (x, held)
    }
}
