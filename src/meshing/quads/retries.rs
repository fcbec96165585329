//! The policy for one piece: when the result of the `pipeline` will do, and what changes for another attempt.
//!
//! The pipeline mends folds where they are, so a further attempt is rare, except on a piece of very few quads.
//! It has another seed, smaller quads where the last one folded, and more of them if they were scarce.

use std::rc::Rc;

use super::controls::Controls;
use super::options::QuadOptions;
use super::pipeline::{Attempt, Pipeline};
use super::quota::{COUNT_TOLERANCE, Quota};
use super::unfold::folds;
use super::valence::count_irregular;
use crate::error::Result;
use crate::geometry::{Vec3, noise};
use crate::runtime::Job;
use crate::surface::{Quads, Reference, Spot, Triangles};

/// Each attempt takes as long as the first, so a piece of more than so many quads gets fewer.
const MOST_ATTEMPTS: usize = 5;
const LARGE_PIECE: f64 = 1000.0;
const ATTEMPTS_FOR_LARGE_PIECE: usize = 2;
/// A count that is missed without folds gets so many attempts.
const ATTEMPTS_FOR_COUNT: usize = 3;
/// A trial gets so many attempts, and only one if that has more folds than chance would give.
const TRIAL_ATTEMPTS: usize = 2;
const CHANCE_FOLDS: usize = 4;
/// Most pieces need one attempt, so each takes this share of what is left of the progress bar.
const PROGRESS_SHARE: f64 = 0.8;
/// No mesh has fewer quads for each corner than a box, with its 6 for 8.
const LEAST_QUADS_PER_CORNER: f64 = 0.75;
/// With fewer quads than these, folds are more likely for lack of quads than by chance. A *hole* is a rim or a handle,
/// and half as many again are allowed for the piece itself.
const AMPLE_PER_CORNER: f64 = 10.0;
const AMPLE_PER_HOLE: f64 = 60.0;
/// Scarce quads that fold are raised by this factor and this number, which is for the smallest pieces.
const GROWTH: f64 = 1.4;
const EXTRA_QUADS: f64 = 2.0;
/// At a fold, the next attempt has quads of this share of the size, and so about three in place of one.
const SHRINKAGE: f64 = 0.6;
/// So many folds of an attempt are remembered, since each is compared with every vertex.
const MOST_SPOTS: usize = 100;
/// A missed count weighs at most this many folds, so that any mesh without a fold is preferred.
const WORST_MISS: f64 = 0.9;
/// An irregular vertex for every so many quads means that the piece is too thin or too rough for the count...
const HOPELESS_QUADS_PER_IRREGULAR: usize = 4;
/// ...unless it has no more quads than this, when its corners alone may account for them.
const SMALL_MESH: usize = 200;

/// A trial is kept only if it is sound, so it is soon given up, and never raises its count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    Trial,
    Full,
}

/// A piece's quads, and what is wrong with them.
pub(super) struct Outcome {
    pub quads: Quads,
    /// What they lie on.
    pub reference: Rc<Reference>,
    /// Where the folded quads are.
    pub folds: Vec<Spot>,
    /// The points of corners and creases that the quads lack.
    pub lost: Vec<Vec3>,
    /// Where the input has handles that are only noise, and that the quads lack.
    pub cut_handles: Vec<Vec3>,
    /// The number of folds, and less than one more for a missed count.
    faults: f64,
}

/// For an `input` whose features are marked, with so many `corners`.
pub(super) fn best_attempt(
    input: &Triangles,
    controls: &Controls,
    mut quota: Quota,
    (corners, effort): (f64, Effort),
    options: &QuadOptions,
    report: &dyn Fn(f64) -> Result<()>,
    job: &Job,
) -> Result<Outcome> {
    let ample = ample_count(input, corners);
    quota.count = quota.count.max(LEAST_QUADS_PER_CORNER * corners);
    // Other pieces can make up for the count of this one.
    let is_flexible = quota.slack > 0.0;

    let mut pipeline = Pipeline::new(input, controls, quota.count, job)?;
    let mut spots = Vec::new();
    let mut best: Option<Outcome> = None;
    let attempts = if quota.count > LARGE_PIECE { ATTEMPTS_FOR_LARGE_PIECE } else { MOST_ATTEMPTS };
    for number in 0..attempts {
        let is_retry = number > 0;
        let bar_left = (1.0 - PROGRESS_SHARE).powi(number as i32);
        let report = |done: f64| report(1.0 - bar_left * (1.0 - PROGRESS_SHARE * done));
        let (quads, left) =
            pipeline.run(Attempt { quota, spots: &spots, seed: seed(options.seed, number) }, &report, job)?;
        let outcome = Outcome::new(quads, left, &pipeline, quota);

        let is_scarce = quota.count < ample;
        let is_done = if outcome.folds.is_empty() {
            // Where the corners force more quads than were asked for, another try will not have fewer.
            outcome.faults == 0.0 || number + 1 >= ATTEMPTS_FOR_COUNT || (is_flexible && is_scarce)
        } else {
            spots.extend(
                outcome.folds.iter().take(MOST_SPOTS).map(|fold| Spot { size: SHRINKAGE * fold.size, ..*fold }),
            );
            if effort == Effort::Full && is_scarce && (is_retry || is_flexible) {
                quota.count = GROWTH * quota.count + EXTRA_QUADS;
            }
            false
        };
        let gives_up = match effort {
            Effort::Trial => number + 1 >= TRIAL_ATTEMPTS || outcome.folds.len() > CHANCE_FOLDS,
            Effort::Full => is_retry && is_hopeless(&outcome.quads),
        };
        if best.as_ref().is_none_or(|best| outcome.faults < best.faults) {
            best = Some(outcome);
        }
        if is_done || gives_up {
            break;
        }
    }
    Ok(best.expect("there was an attempt"))
}

impl Outcome {
    fn new(quads: Quads, lost: Vec<Vec3>, pipeline: &Pipeline<'_>, quota: Quota) -> Self {
        let folds = fold_spots(&quads, &pipeline.reference);
        let faults = folds.len() as f64 + (quota.miss(&quads) - COUNT_TOLERANCE).clamp(0.0, WORST_MISS);
        Self {
            quads,
            reference: Rc::clone(&pipeline.reference),
            folds,
            lost,
            cut_handles: pipeline.cut_handles.clone(),
            faults,
        }
    }

    /// Takes an edited form of its quads, which has `lost` some more points.
    pub fn replace(&mut self, quads: Quads, lost: Vec<Vec3>) {
        (self.folds, self.quads) = (fold_spots(&quads, &self.reference), quads);
        self.lost.extend(lost);
    }

    /// Whether the quads have the rims of `input`, and its handles except for those that were cut.
    pub fn has_topology_of(&self, input: &Triangles) -> bool {
        let (euler, rims) = input.topology();
        self.quads.topology() == (euler + 2 * self.cut_handles.len() as i64, rims)
    }

    /// Whether it has no fold, and meets its count.
    pub fn is_sound(&self) -> bool {
        self.faults == 0.0
    }
}

fn fold_spots(quads: &Quads, reference: &Reference) -> Vec<Spot> {
    let vertices = folds(quads, reference).into_iter().map(|face| quads.vertices[quads.faces[face].corners[0]]);
    vertices.map(|vertex| Spot { point: vertex.point, size: vertex.size }).collect()
}

/// The count from which `input`, with so many `corners`, has room for quads without folds.
fn ample_count(input: &Triangles, corners: f64) -> f64 {
    let (euler, rims) = input.topology();
    let holes = (2 - euler + rims as i64) as f64 / 2.0;
    AMPLE_PER_CORNER * corners + AMPLE_PER_HOLE * (holes + 0.5)
}

fn is_hopeless(quads: &Quads) -> bool {
    quads.faces.len() > SMALL_MESH && HOPELESS_QUADS_PER_IRREGULAR * count_irregular(quads) > quads.faces.len()
}

/// For one attempt, no two of the caller's seeds give the same, unless a `usize` is too short for that.
fn seed(given: u64, attempt: usize) -> usize {
    let spread = given.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread ^ (spread >> 32)) as usize ^ usize::from((noise(attempt, 0).to_bits() >> 20) as u16)
}
