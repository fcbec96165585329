//! Mends the connectivity of a quad mesh by single edits, greedily: each is tried, measured and taken back, and the
//! best at a vertex is then made.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::distortion::{BAD, distortion};
use super::gain::{LEAST_GAIN, relaxed_gain};
use super::valence::{edits_at, irregularity};
use crate::error::Result;
use crate::runtime::Job;
use crate::surface::{Edit, Editor, Quads, Reference, sorted};

/// Each pass looks only at what the last one changed, so few are needed.
const MOST_PASSES: usize = 8;
/// The edits that may be tried for each vertex, which keeps the time linear on a mesh that cannot be mended.
const TRIALS_PER_VERTEX: usize = 2;
/// Those that any mesh may try besides, since most of a small one is near a fault.
const SPARE_TRIALS: usize = 1500;
/// For each of these costs that a vertex's worst quad exceeds, an edit there may add two more irregular vertices.
/// The last is that of a quad that is folded, or nearly.
const SEVERITIES: [f64; 3] = [BAD, 3.0 * BAD, 10.0 * BAD];

/// Where mending starts. It goes on around whatever it changes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Faults {
    BadQuads,
    BadQuadsAndIrregularVertices,
}

/// Makes single edits until none helps, within a bound on the work.
pub(super) fn mend(mesh: &mut Quads, reference: &Reference, faults: Faults, job: &Job) -> Result<()> {
    let mut waiting: Vec<usize> = mesh.live_vertices().collect();
    let mut trials_left = SPARE_TRIALS + TRIALS_PER_VERTEX * waiting.len();
    for pass in 0..MOST_PASSES {
        let minds_irregular = pass > 0 || faults == Faults::BadQuadsAndIrregularVertices;
        let (mut changed, mut tried) = (Vec::new(), BTreeSet::new());
        // The worst first. Costs are not negative, so their bits sort as they do.
        waiting.sort_by_cached_key(|&v| Reverse(worst_cost(mesh, reference, v).to_bits()));
        for v in waiting {
            job.check()?;
            let worst = worst_cost(mesh, reference, v);
            if worst < BAD && (!minds_irregular || irregularity(mesh, v) == 0) {
                continue;
            }
            let mut edits = candidates(mesh, reference, v, worst);
            edits.retain(|&edit| tried.insert(edit));
            edits.truncate(trials_left);
            trials_left -= edits.len();
            changed.extend(make_best(mesh, reference, &edits));
        }
        waiting = sorted(changed);
    }
    mesh.compact();
    Ok(())
}

fn worst_cost(mesh: &Quads, reference: &Reference, v: usize) -> f64 {
    mesh.around[v].iter().map(|&face| distortion(mesh, reference, face).cost).fold(0.0, f64::max)
}

/// The edits that are worth a try at `v`, whose worst quad costs `worst`.
fn candidates(mesh: &Quads, reference: &Reference, v: usize, worst: f64) -> Vec<Edit> {
    let most_rise = 2 * SEVERITIES.iter().filter(|&&severity| worst > severity).count() as i32;
    let mut edits: Vec<Edit> =
        edits_at(mesh, v).into_iter().filter(|&(rise, _)| rise <= most_rise).map(|(_, edit)| edit).collect();
    for &face in &mesh.around[v] {
        if distortion(mesh, reference, face).is_folded {
            edits.push(Edit::Inset { face });
        }
    }
    edits
}

/// Makes the one of `edits` that gains most, if any gains enough, and returns the vertices that it touched.
fn make_best(mesh: &mut Quads, reference: &Reference, edits: &[Edit]) -> Vec<usize> {
    let mut editor = Editor::new(mesh);
    let mark = editor.mark();
    let (mut most_gain, mut best) = (LEAST_GAIN, None);
    for &edit in edits {
        if editor.apply(edit) {
            let gain = relaxed_gain(&mut editor, reference, mark, 0);
            if gain > most_gain {
                (most_gain, best) = (gain, Some(edit));
            }
            editor.take_back(mark);
        }
    }
    if best.is_some_and(|edit| editor.apply(edit)) {
        relaxed_gain(&mut editor, reference, mark, 0);
    }
    editor.touched(mark)
}
