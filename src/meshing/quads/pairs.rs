//! Rids a quad mesh of needless pairs of irregular vertices.
//!
//! Where a line of the grid ends, a vertex with three quads lies beside one with five. Edits move such a pair as a
//! whole, and it vanishes when it meets another irregular vertex (Peng and others, "Connectivity Editing for
//! Quadrilateral Meshes", 2011).

use super::gain::{LEAST_GAIN, relaxed_gain};
use super::valence::{edits_at, irregularity, rings};
use crate::error::Result;
use crate::runtime::Job;
use crate::surface::{Editor, Quads, Reference};

/// The least and the most quads from a pair to its target, in each pass. Short walks come first, since they distort
/// least. The passes overlap, since each changes what the next finds.
const WALKS: [(usize, usize); 3] = [(1, 3), (2, 7), (4, 12)];
/// A pair tries so many of the nearest irregular vertices.
const MOST_TARGETS: usize = 6;
/// A walk may take two edits for each quad of its way, since it goes in a zigzag, and so many more to turn and arrive.
const SPARE_EDITS: usize = 3;
/// One more ring around a walk is relaxed for every so many quads of its length, up to the most.
const QUADS_PER_RING: usize = 3;
const MOST_RINGS: usize = 4;
/// One walk is relaxed and measured for every so many quads of the mesh, and a few besides. This keeps the time linear.
const QUADS_PER_TRIAL: usize = 20;
const SPARE_TRIALS: usize = 100;

/// Walks each pair to the irregular vertices nearby, and keeps the first walk that gains.
pub(super) fn cancel_pairs(mesh: &mut Quads, reference: &Reference, job: &Job) -> Result<()> {
    let mut trials_left = SPARE_TRIALS + mesh.faces.len() / QUADS_PER_TRIAL;
    for (nearest, furthest) in WALKS {
        for v in 0..mesh.vertices.len() {
            job.check()?;
            if !is_larger_of_pair(mesh, v) {
                continue;
            }
            let targets = targets(mesh, v, nearest, furthest);
            let mut editor = Editor::new(mesh);
            let mark = editor.mark();
            for (distance, target) in targets {
                if trials_left > 0 && walk(&mut editor, v, target, 2 * distance + SPARE_EDITS) {
                    trials_left -= 1;
                    let margin = (1 + distance / QUADS_PER_RING).min(MOST_RINGS);
                    if relaxed_gain(&mut editor, reference, mark, margin) > LEAST_GAIN {
                        break;
                    }
                }
                editor.take_back(mark);
            }
        }
    }
    mesh.compact();
    Ok(())
}

/// Whether `v` has too many quads, and shares one with a vertex that has too few.
fn is_larger_of_pair(mesh: &Quads, v: usize) -> bool {
    irregularity(mesh, v) > 0 && rings(mesh, vec![v], 1)[1].iter().any(|&other| irregularity(mesh, other) < 0)
}

/// The first few irregular vertices that are `nearest` to `furthest` quads from `v`, each after that distance.
fn targets(mesh: &Quads, v: usize, nearest: usize, furthest: usize) -> Vec<(usize, usize)> {
    let mut targets = Vec::new();
    for (distance, ring) in rings(mesh, vec![v], furthest).into_iter().enumerate().skip(nearest) {
        let irregular = ring.into_iter().filter(|&target| irregularity(mesh, target) != 0);
        let room = MOST_TARGETS - targets.len();
        targets.extend(irregular.take(room).map(|target| (distance, target)));
    }
    targets
}

/// Moves the pair with `v` toward `target`, and tells whether it met something within `most_edits` and vanished.
fn walk(editor: &mut Editor<'_>, mut v: usize, target: usize, most_edits: usize) -> bool {
    let goal = editor.mesh.point(target);
    // The half of the pair that can cancel the target leads.
    let leading_sign = -irregularity(editor.mesh, target).signum();
    let mut visited = vec![v];
    for _ in 0..most_edits {
        let mark = editor.mark();
        let (mut least_distance, mut best) = (f64::INFINITY, None);
        for (rise, edit) in edits_at(editor.mesh, v).into_iter().take_while(|&(rise, _)| rise <= 0) {
            if !editor.apply(edit) {
                continue;
            }
            if rise < 0 {
                return true;
            }
            let touched = editor.touched(mark);
            let before: Vec<i32> =
                editor.as_before(mark, |mesh| touched.iter().map(|&u| irregularity(mesh, u)).collect());
            for (&u, before) in touched.iter().zip(before) {
                let now = irregularity(editor.mesh, u);
                let is_new_leader = now.signum() == leading_sign && now != before && !visited.contains(&u);
                let distance = (editor.mesh.point(u) - goal).norm();
                if is_new_leader && distance < least_distance {
                    (least_distance, best) = (distance, Some((edit, u)));
                }
            }
            editor.take_back(mark);
        }
        let Some((edit, leader)) = best else { return false };
        editor.apply(edit);
        v = leader;
        visited.push(v);
    }
    false
}
