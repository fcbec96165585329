//! Meshes one piece: tries, checks the result, and tries again where it falls short.

use super::crosses::{Arms, Bearing, bearings};
use super::extract::extract;
use super::grid::sites;
use super::improve::{BAD, cancel_pairs, irregularity, mend};
use super::reach::{gaps, reach_out};
use super::relax::{distortion, polish, relax};
use super::spacing::spacings;
use super::{COUNT_TOLERANCE, QuadOptions};
use crate::error::Result;
use crate::geometry::{Vec3, noise};
use crate::runtime::Job;
use crate::surface::{Place, Quads, Reference, Spot, Triangles, count_by_area, mark_features, remesh, sorted};

const MOST_ATTEMPTS: usize = 5;
/// The grids that one attempt may lay to meet the count.
const MOST_GRIDS: usize = 8;
/// A count that is off by less than this share is not worth another grid.
const NEAR_COUNT: f64 = 0.07;

/// A piece's quads, and what is wrong with them.
pub(super) struct Outcome {
    pub quads: Quads,
    /// The places of folded quads.
    pub folds: Vec<Spot>,
    /// The input's point that is furthest from the quads, and how far that is.
    pub furthest: (Vec3, f64),
}

/// How many quads a piece should have.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub count: f64,
    /// It may be off by this many for free, since other pieces can make up for them.
    pub slack: f64,
}

impl Quota {
    /// The share by which the count is off.
    fn miss(self, quads: &Quads) -> f64 {
        ((quads.faces.len() as f64 - self.count).abs() - self.slack).max(0.0) / self.count
    }
}

/// Covers `input` with quads. `report` hears how much of that is done.
pub(super) fn mesh_piece(
    input: &mut Triangles,
    arms: Option<&Arms>,
    mut quota: Quota,
    options: &QuadOptions,
    report: &dyn Fn(f64) -> Result<()>,
    job: &Job,
) -> Result<Outcome> {
    let corners = find_features(input, options.crease_angle, quota.count) as f64;
    let (euler, rims) = input.topology();
    // Below this count, folds are more likely for lack of quads than by chance.
    let ample = 10.0 * corners + 30.0 * (3.0 - euler as f64 + rims as f64);
    quota.count = quota.count.max(0.75 * corners);
    let reference = Reference::new(input);
    let (mut mesh, mut spots, mut best) = (input.clone(), Vec::new(), None::<(f64, Quads, Vec<Spot>)>);
    for attempt in 0..MOST_ATTEMPTS {
        // Most pieces need one attempt, so it takes most of the bar.
        let report = |done: f64| report(1.0 - 0.2f64.powi(attempt as i32) * (1.0 - 0.8 * done));
        report(0.05)?;
        let by_area = count_by_area(input, quota.count);
        remesh(&mut mesh, &reference, by_area, &spots, job)?;
        report(0.25)?;
        let bearings = bearings(&mesh, &reference, arms.map(|arms| (&*input, arms)), job)?;
        report(0.4)?;
        let spacings = spacings(&mesh, &bearings, by_area, job)?;
        report(0.5)?;
        let seed = (noise(attempt, (options.seed ^ (options.seed >> 32)) as usize).to_bits() >> 20) as u16;
        let mut quads = best_grid(&mesh, &bearings, &spacings, &reference, quota, seed.into(), job)?;
        report(0.7)?;
        relax(&mut quads, &reference, 3, job)?;
        mend(&mut quads, &reference, true, job)?;
        report(0.8)?;
        relax(&mut quads, &reference, 6, job)?;
        reach_out(&mut quads, &mesh, &reference, job)?;
        relax(&mut quads, &reference, 6, job)?;
        cancel_pairs(&mut quads, &reference, job)?;
        report(0.9)?;
        let mut is_short = true;
        for _ in 0..4 {
            relax(&mut quads, &reference, 5, job)?;
            is_short = is_short && reach_out(&mut quads, &mesh, &reference, job)?;
        }
        relax(&mut quads, &reference, 5, job)?;
        finish(&mut quads, &reference, job)?;
        debug_assert_eq!(quads.check(), Ok(()));
        let folds = folds(&quads, &reference);
        let faults = folds.len() as f64 + (quota.miss(&quads) - COUNT_TOLERANCE).clamp(0.0, 0.9);
        spots.extend(folds.iter().take(100).map(|fold| Spot { size: 0.6 * fold.size, ..*fold }));
        if !folds.is_empty() && quota.count < ample && (attempt > 0 || quota.slack > 0.0) {
            quota.count = 1.4 * quota.count + 2.0;
        }
        // Where the corners force more quads than were asked for, another try will not have fewer.
        let is_done =
            faults == 0.0 || (folds.is_empty() && (attempt > 1 || (quota.slack > 0.0 && quota.count < ample)));
        // So many irregular vertices mean that the piece is too thin or too rough for the count.
        let is_hopeless = attempt > 0 && quads.faces.len() > 200 && 4 * count_irregular(&quads) > quads.faces.len();
        best = best.filter(|best| best.0 <= faults).or(Some((faults, quads, folds)));
        if is_done || is_hopeless {
            break;
        }
    }
    let (_, quads, folds) = best.expect("there was an attempt");
    let widest = gaps(&quads, input, job)?
        .into_iter()
        .filter(|gap| gap.1 != Vec3::ZERO)
        .max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()));
    Ok(Outcome { quads, folds, furthest: widest.map_or((Vec3::ZERO, 0.0), |(v, gap)| (input.point(v), gap.norm())) })
}

/// Marks the features of `input` for `count` quads, and returns the number of corners.
fn find_features(input: &mut Triangles, crease_angle: Option<f64>, count: f64) -> usize {
    let size = (input.area() / count).sqrt();
    let mut mark = |crease_angle| {
        mark_features(input, crease_angle, size);
        input.vertices.iter().filter(|vertex| vertex.place == Place::Corner).count()
    };
    match mark(crease_angle) {
        // The surface is rough at this size, and nobody asked for its creases.
        corners if crease_angle.is_none() && corners as f64 > 8.0 + count / 2.0 => mark(Some(std::f64::consts::PI)),
        corners => corners,
    }
}

/// The best of a few grids, whose scale is adjusted from each to the next so as to meet `quota`.
fn best_grid(
    mesh: &Triangles,
    bearings: &[[Bearing; 3]],
    spacings: &[[f64; 2]],
    reference: &Reference,
    quota: Quota,
    seed: usize,
    job: &Job,
) -> Result<Quads> {
    let (mut scale, mut range) = (1.0, [0.7, 1.5]);
    let mut best = None::<(f64, Quads)>;
    for round in 0..MOST_GRIDS {
        let factor = scale * (1.0 + 0.01 * noise(seed, round));
        let spacings: Vec<[f64; 2]> = spacings.iter().map(|pair| pair.map(|spacing| spacing * factor)).collect();
        let sites = sites(mesh, bearings, &spacings, seed * (round + 1), job)?;
        let mut sized = mesh.clone();
        sized.vertices.iter_mut().zip(&spacings).for_each(|(vertex, [a, b])| vertex.size = (a * b).sqrt());
        let quads = extract(sized, &sites, reference, job)?;
        let irregular = count_irregular(&quads);
        let (miss, ratio) = (quota.miss(&quads), quads.faces.len() as f64 / quota.count);
        let score = (irregular as f64 + 4.0).ln() + 2.0 * miss + 50.0 * (miss - NEAR_COUNT).max(0.0);
        if miss > NEAR_COUNT / 2.0 {
            // The count of a box jumps, so the steps toward it end in a bisection.
            range[usize::from(ratio < 1.0)] = scale;
            scale = Some(scale * ratio.sqrt())
                .filter(|next| (range[0]..range[1]).contains(next) && round < 2)
                .unwrap_or((range[0] + range[1]) / 2.0);
        }
        best = best.filter(|best| best.0 <= score).or(Some((score, quads)));
        // A small mesh is cheap, and has more to gain from a choice.
        if (round > 0 || quota.count > 1000.0) && best.as_ref().is_some_and(|best| quota.miss(&best.1) < NEAR_COUNT) {
            break;
        }
    }
    Ok(best.expect("there was a round").1)
}

/// Polishes the vertices of the poorer quads, and mends once more those that stay bad.
fn finish(quads: &mut Quads, reference: &Reference, job: &Job) -> Result<()> {
    for round in 0..16 {
        let least = if round < 4 { 0.15 } else { BAD };
        let is_poor = |&face: &usize| distortion(quads, reference, face).0 > least;
        let vertices = sorted(quads.live_faces().filter(is_poor).flat_map(|face| quads.faces[face].corners));
        for &v in &vertices {
            job.check()?;
            if round >= 6 {
                quads.vertices[v].drawn = Vec3::ZERO;
            }
            polish(quads, reference, v);
        }
        if vertices.is_empty() {
            break;
        } else if round == 6 || round == 11 {
            mend(quads, reference, false, job)?;
        }
    }
    Ok(())
}

fn count_irregular(quads: &Quads) -> usize {
    quads.live_vertices().filter(|&v| irregularity(quads, v) != 0).count()
}

fn folds(quads: &Quads, reference: &Reference) -> Vec<Spot> {
    let is_folded = |&face: &usize| distortion(quads, reference, face).1;
    let spot = |face: usize| {
        let vertex = quads.vertices[quads.faces[face].corners[0]];
        Spot { point: vertex.point, size: vertex.size }
    };
    quads.live_faces().filter(is_folded).map(spot).collect()
}
