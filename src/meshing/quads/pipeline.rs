//! One attempt at the quads of a piece, from its triangles to the last polish.

use std::rc::Rc;

use super::controls::Controls;
use super::crosses::bearings;
use super::distortion::{BAD, distortion};
use super::mend::{Faults, mend};
use super::pairs::cancel_pairs;
use super::quota::Quota;
use super::reach::reach_out;
use super::relax::{polish, relax, search_around};
use super::scale::best_grid;
use super::spacing::spacings;
use super::unfold::unfold;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::runtime::Job;
use crate::surface::{
    Quads, Reference, Spot, Steering, Triangles, count_by_area, is_noisy, remesh, smooth_noise, sorted,
};

/// The sweeps before mending: enough that quads which are only out of place do not look bad.
const FIRST_SWEEPS: usize = 3;
/// The sweeps before and after the first pull toward the tips, so that pairs are judged on quads that are at rest.
const MIDDLE_SWEEPS: usize = 6;
/// A pull moves a vertex by one quad at most, so a long tip takes several, with sweeps that let the others follow.
const LAST_PULLS: usize = 4;
const SWEEPS_PER_PULL: usize = 5;

/// A quad that costs more than this, about 11 degrees at each corner, is polished.
const POOR: f64 = 0.15;
/// The rounds of polishing. The first few take all poor quads, and the rest only the bad ones, which are few.
const POLISH_ROUNDS: usize = 16;
const ROUNDS_FOR_POOR: usize = 4;
/// From this round on, a vertex of a bad quad may slide back from the tip that it was drawn to: a fold is the worse fault.
const RELEASE_ROUND: usize = 6;
/// What is still bad after these rounds is mended again, which leaves a few more to polish the result.
const MENDING_ROUNDS: [usize; 2] = [6, 11];

/// The steps by which vertices look for their places on a noisy input, as shares of their edges.
const LANDING_STEPS: [f64; 6] = [0.25, 0.15, 0.1, 0.06, 0.04, 0.02];

/// What differs from one attempt to the next.
pub(super) struct Attempt<'a> {
    pub quota: Quota,
    /// Where the quads are to be smaller.
    pub spots: &'a [Spot],
    pub seed: usize,
}

pub(super) struct Pipeline<'a> {
    /// With its features marked.
    input: &'a Triangles,
    controls: &'a Controls,
    /// What the quads end on.
    pub reference: Rc<Reference>,
    /// What they are laid out on, if the input is too noisy for that.
    stand_in: Option<Reference>,
    /// Where the input has handles that the stand-in lacks.
    pub cut_handles: Vec<Vec3>,
    /// Even triangles on the input or its stand-in. Each attempt starts from those of the last, which are nearly right.
    working: Triangles,
}

impl<'a> Pipeline<'a> {
    /// For attempts at about `count` quads.
    pub fn new(input: &'a Triangles, controls: &'a Controls, count: f64, job: &Job) -> Result<Self> {
        let mut reference = Reference::new(input).with_wishes(
            controls.strains().to_vec(),
            controls.sizing.clone(),
            Steering::new(&controls.guides),
        );
        let (mut working, mut stand_in, mut cut_handles) = (input.clone(), None, Vec::new());
        if is_noisy(input, (input.area() / count).sqrt(), None) {
            remesh(&mut working, &reference, count, &[], job)?;
            cut_handles = smooth_noise(&mut working, &reference, count, job)?;
            let smooth = reference.for_stand_in(&working, input);
            smooth.adopt(&mut working, job)?;
            reference = smooth.for_noisy(input);
            stand_in = Some(smooth);
        }
        Ok(Self { input, controls, reference: Rc::new(reference), stand_in, cut_handles, working })
    }

    /// Returns the quads, and the points of creases that they had to leave. `report` hears what share of the usual
    /// time has passed.
    pub fn run(
        &mut self,
        attempt: Attempt<'_>,
        report: &dyn Fn(f64) -> Result<()>,
        job: &Job,
    ) -> Result<(Quads, Vec<Vec3>)> {
        let reference = self.stand_in.as_ref().unwrap_or(&self.reference);
        report(0.05)?;
        let count = count_by_area(self.input, reference.sizing(), attempt.quota.count);
        remesh_for_quads(&mut self.working, reference, count, attempt.spots, job)?;
        let working = &self.working;
        report(0.25)?;
        let bearings = bearings(working, reference, self.input, self.controls, job)?;
        report(0.4)?;
        let spacings = spacings(working, &bearings, reference, count, job)?;
        report(0.5)?;
        let mut quads = best_grid(working, &bearings, &spacings, reference, attempt.quota, attempt.seed, job)?;

        report(0.7)?;
        relax(&mut quads, reference, FIRST_SWEEPS, job)?;
        mend(&mut quads, reference, Faults::BadQuadsAndIrregularVertices, job)?;
        report(0.8)?;
        relax(&mut quads, reference, MIDDLE_SWEEPS, job)?;
        reach_out(&mut quads, working, reference, job)?;
        relax(&mut quads, reference, MIDDLE_SWEEPS, job)?;
        cancel_pairs(&mut quads, reference, job)?;

        report(0.9)?;
        let mut falls_short = true;
        for _ in 0..LAST_PULLS {
            relax(&mut quads, reference, SWEEPS_PER_PULL, job)?;
            falls_short = falls_short && reach_out(&mut quads, working, reference, job)?;
        }
        relax(&mut quads, reference, SWEEPS_PER_PULL, job)?;
        finish(&mut quads, reference, job)?;
        if self.stand_in.is_some() {
            land(&mut quads, &self.reference, job)?;
        }
        let left = unfold(&mut quads, &self.reference, &self.controls.kept_curves(self.input), job)?;
        debug_assert_eq!(quads.check(), Ok(()));
        Ok((quads, left))
    }
}

/// Makes `working` fine enough for the short sides of `count` quads, and gives its vertices their mean size.
fn remesh_for_quads(
    working: &mut Triangles,
    reference: &Reference,
    count: f64,
    spots: &[Spot],
    job: &Job,
) -> Result<()> {
    let aspect = reference.most_aspect();
    let spots: Vec<Spot> = spots.iter().map(|spot| Spot { size: spot.size / aspect.sqrt(), ..*spot }).collect();
    remesh(working, reference, count * aspect, &spots, job)?;
    working.vertices.iter_mut().for_each(|vertex| vertex.size *= aspect.sqrt());
    Ok(())
}

/// Brings finished quads to rest again after an edit, and returns the points of creases that they had to leave.
pub(super) fn settle(quads: &mut Quads, reference: &Reference, kept_curves: &[usize], job: &Job) -> Result<Vec<Vec3>> {
    relax(quads, reference, (LAST_PULLS + 1) * SWEEPS_PER_PULL, job)?;
    finish(quads, reference, job)?;
    unfold(quads, reference, kept_curves, job)
}

/// Takes the vertices from a stand-in to the noisy input, and finds them the places there that suit their quads.
fn land(quads: &mut Quads, reference: &Reference, job: &Job) -> Result<()> {
    reference.adopt(quads, job)?;
    for step in LANDING_STEPS {
        for v in 0..quads.vertices.len() {
            job.check()?;
            search_around(quads, reference, v, step);
        }
    }
    Ok(())
}

/// Polishes the vertices of the poorer quads, and mends once more those that stay bad.
fn finish(quads: &mut Quads, reference: &Reference, job: &Job) -> Result<()> {
    for round in 0..POLISH_ROUNDS {
        let least = if round < ROUNDS_FOR_POOR { POOR } else { BAD };
        let faces = quads.live_faces().filter(|&face| distortion(quads, reference, face).cost > least);
        let vertices = sorted(faces.flat_map(|face| quads.faces[face].corners));
        if vertices.is_empty() {
            break;
        }
        for v in vertices {
            job.check()?;
            if round >= RELEASE_ROUND {
                quads.vertices[v].drawn = Vec3::ZERO;
            }
            polish(quads, reference, v);
        }
        if MENDING_ROUNDS.contains(&round) {
            mend(quads, reference, Faults::BadQuads, job)?;
        }
    }
    Ok(())
}
