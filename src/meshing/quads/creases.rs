//! Which of a piece's creases its quads keep: all if there is room, and otherwise as many as give a sound mesh.

use std::f64::consts::PI;

use super::controls::Controls;
use super::options::QuadOptions;
use super::quota::Quota;
use super::retries::{Effort, Outcome, best_attempt};
use crate::error::Result;
use crate::runtime::Job;
use crate::surface::{Part, Triangles, leave_out_details, mark_features, sorted};

/// There is always room for the corners of a box, and for so many more for each quad.
const CORNERS_OF_BOX: f64 = 8.0;
const ROOM_PER_QUAD: f64 = 0.5;
/// Where there are more, so many for each quad are tried in turn.
const TRIED_PER_QUAD: [f64; 3] = [ROOM_PER_QUAD, 0.35, 0.2];

/// Covers `input` with quads. `report` hears how much of that is done.
pub(super) fn mesh_piece(
    input: &mut Triangles,
    controls: &Controls,
    quota: Quota,
    options: &QuadOptions,
    report: &dyn Fn(f64) -> Result<()>,
    job: &Job,
) -> Result<Outcome> {
    let cover = |input: &Triangles, corners: usize, effort| {
        let report = |done: f64| report(if effort == Effort::Full { done } else { 0.0 });
        best_attempt(input, controls, quota, (corners as f64, effort), options, &report, job)
    };
    let (mut outcome, lost) = with_most_creases(input, options.crease_angle, quota.count, controls, cover)?;
    outcome.lost.extend(lost.into_iter().map(|v| input.point(v)));
    report(1.0)?;
    Ok(outcome)
}

/// Marks the features of `input` for `count` quads, which `cover` makes, given the number of corners.
///
/// Returns them with the vertices of `input` whose corners or creases they lack.
fn with_most_creases(
    input: &mut Triangles,
    crease_angle: Option<f64>,
    count: f64,
    controls: &Controls,
    cover: impl Fn(&Triangles, usize, Effort) -> Result<Outcome>,
) -> Result<(Outcome, Vec<usize>)> {
    let size = (input.area() / count).sqrt();
    let mark = |input: &mut Triangles, crease_angle, most_corners| {
        mark_features(input, crease_angle, size, controls.strains(), &controls.kept, most_corners)
    };
    let room = |per_quad: f64| (CORNERS_OF_BOX + per_quad * count) as usize;
    let corners = |mesh: &Triangles| sorted(mesh.live_vertices().filter(|&v| mesh.vertices[v].part == Part::Corner));
    let mut too_small = leave_out_details(input, crease_angle, count, &controls.sizing, &controls.kept);
    too_small.extend(mark(input, crease_angle, usize::MAX));
    let all = corners(input);
    // Creases that were asked for are kept however many they are.
    if crease_angle.is_some() || all.len() <= room(ROOM_PER_QUAD) {
        return Ok((cover(input, all.len(), Effort::Full)?, too_small));
    }
    let lost = |mesh: &Triangles| {
        let dropped = all.iter().filter(|&&v| mesh.vertices[v].part != Part::Corner);
        dropped.chain(&too_small).copied().collect()
    };
    for most in TRIED_PER_QUAD.map(room) {
        mark(input, None, most);
        let kept = corners(input).len();
        // The corners of rims and of kept edges cannot be given up.
        if kept > most {
            break;
        }
        let outcome = cover(input, kept, Effort::Trial)?;
        if outcome.is_sound() {
            return Ok((outcome, lost(input)));
        }
    }
    mark(input, Some(PI), usize::MAX);
    Ok((cover(input, corners(input).len(), Effort::Full)?, lost(input)))
}
