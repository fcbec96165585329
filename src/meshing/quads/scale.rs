//! The search for the scale of the grid that meets the count with the fewest irregular vertices.

use super::crosses::Bearing;
use super::extract::extract;
use super::grid::grid_points;
use super::quota::Quota;
use super::valence::count_irregular;
use crate::error::Result;
use crate::geometry::noise;
use crate::runtime::Job;
use crate::surface::{Quads, Reference, Triangles};

/// The grids that one attempt may lay. Six bisections bring the scale to about the `JITTER`.
const MOST_GRIDS: usize = 8;
/// The first grids are scaled by the root of their miss. The count of a box jumps, so later ones bisect.
const PROPORTIONAL_GRIDS: usize = 2;
/// The scale stays between these. Below, a point of the grid might have no vertex of the working mesh near it.
const LEAST_SCALE: f64 = 0.7;
const MOST_SCALE: f64 = 1.5;
/// Each grid's scale is off by up to this share, so that two of one scale can round to different counts.
const JITTER: f64 = 0.01;
/// A count that is off by less than this share is not worth another grid. It leaves room for what mending changes.
const NEAR_COUNT: f64 = 0.07;
/// With an irregular vertex for every so many quads, mending changes more, and the count must be twice as near.
const BUSY_QUADS_PER_IRREGULAR: usize = 12;
/// Up to this count a second grid is always laid. A small mesh is cheap, and has more to gain from a choice.
const SMALL_COUNT: f64 = 1000.0;
/// A score compares numbers of irregular vertices by their ratio, after adding this, so that none is not infinitely good.
const IRREGULAR_OFFSET: f64 = 4.0;
/// In a score, a miss of 1% weighs as 2% more irregular vertices, and beyond `NEAR_COUNT` it outweighs them.
const MISS_WEIGHT: f64 = 2.0;
const FAR_MISS_WEIGHT: f64 = 50.0;

/// The quads of the best of a few grids, whose scale is adjusted from each to the next so as to meet `quota`.
pub(super) fn best_grid(
    mesh: &Triangles,
    bearings: &[[Bearing; 3]],
    spacings: &[[f64; 2]],
    reference: &Reference,
    quota: Quota,
    seed: usize,
    job: &Job,
) -> Result<Quads> {
    let lay = |scale: f64, seed: usize| {
        let spacings: Vec<[f64; 2]> = spacings.iter().map(|pair| pair.map(|spacing| spacing * scale)).collect();
        let points = grid_points(mesh, bearings, &spacings, seed, job)?;
        let mut sized = mesh.clone();
        for (vertex, [a, b]) in sized.vertices.iter_mut().zip(&spacings) {
            vertex.size = (a * b).sqrt();
        }
        extract(sized, &points, reference, job)
    };

    let (mut scale, mut too_fine, mut too_coarse) = (1.0, LEAST_SCALE, MOST_SCALE);
    let (mut best, mut best_score, mut best_miss) = (None, f64::INFINITY, f64::INFINITY);
    for round in 0..MOST_GRIDS {
        let quads = lay(scale * (1.0 + JITTER * noise(seed, round)), seed.wrapping_mul(round + 1))?;
        let miss = quota.miss(&quads);
        let is_busy =
            quota.count > SMALL_COUNT && BUSY_QUADS_PER_IRREGULAR * count_irregular(&quads) > quads.faces.len();
        let near = if is_busy { NEAR_COUNT / 2.0 } else { NEAR_COUNT };
        if miss > near / 2.0 {
            let ratio = quads.faces.len() as f64 / quota.count;
            if ratio < 1.0 {
                too_coarse = scale;
            } else {
                too_fine = scale;
            }
            scale *= ratio.sqrt();
            if round >= PROPORTIONAL_GRIDS || !(too_fine..too_coarse).contains(&scale) {
                scale = (too_fine + too_coarse) / 2.0;
            }
        }
        let score = score(&quads, miss, near);
        if score < best_score {
            (best, best_score, best_miss) = (Some(quads), score, miss);
        }
        if best_miss < near && (round > 0 || quota.count > SMALL_COUNT) {
            break;
        }
    }
    Ok(best.expect("a score is finite"))
}

/// Lower is better.
fn score(quads: &Quads, miss: f64, near: f64) -> f64 {
    let irregular = (count_irregular(quads) as f64 + IRREGULAR_OFFSET).ln();
    irregular + MISS_WEIGHT * miss + FAR_MISS_WEIGHT * (miss - near).max(0.0)
}
