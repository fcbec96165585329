//! Mends the connectivity of a quad mesh where its quads are bad, and rids it of needless irregular vertices.
//!
//! Each change is made, relaxed and measured, and taken back unless it lowers a cost of shapes, sizes, distance from the
//! input and irregular vertices.

use std::collections::HashSet;

use super::relax::{distortion, polish, relax_some, under};
use crate::error::Result;
use crate::runtime::Job;
use crate::surface::{Edit, Editor, Mark, Quads, Reference, edits_at, excess, sorted};

/// The cost of an irregular vertex, beside the squares of the angles' errors in radians.
const IRREGULAR: f64 = 1.0;
/// The cost of a quad whose area is `e` times too large or too small.
const SIZE: f64 = 0.15;
/// The cost of a quad whose centre is a whole quad away from the input.
const DISTANCE: f64 = 10.0;
/// A quad that costs more than this is worth edits that add irregular vertices.
pub(super) const BAD: f64 = 2.0;
/// A change must gain this much, so that two cannot undo each other for ever.
const LEAST_GAIN: f64 = 0.05;
/// A pair of irregular vertices is walked this many quads at most, in the first pass and in the later ones.
const WALKS: [usize; 3] = [3, 7, 12];

/// Makes single edits until none helps, within a bound on the work: at bad quads and around what changes,
/// and with `everywhere` also at all irregular vertices.
pub(super) fn mend(mesh: &mut Quads, reference: &Reference, everywhere: bool, job: &Job) -> Result<()> {
    let worst = |mesh: &Quads, v: usize| {
        mesh.around[v].iter().map(|&face| distortion(mesh, reference, face).0).fold(0.0, f64::max)
    };
    let mut waiting: Vec<usize> = mesh.live_vertices().collect();
    let mut trials = 1500 + 2 * waiting.len();
    for pass in 0..8 {
        let (mut changed, mut tried) = (Vec::new(), std::collections::BTreeSet::new());
        // Costs are not negative, so their bits sort as they do.
        waiting.sort_by_cached_key(|&v| std::cmp::Reverse(worst(mesh, v).to_bits()));
        for v in waiting {
            job.check()?;
            let worst = worst(mesh, v);
            if worst < BAD && ((!everywhere && pass == 0) || irregularity(mesh, v) == 0) {
                continue;
            }
            let most = 2 * (i32::from(worst > BAD) + i32::from(worst > 3.0 * BAD) + i32::from(worst > 10.0 * BAD));
            let folded = mesh.around[v].iter().filter(|&&face| distortion(mesh, reference, face).1);
            let insets: Vec<_> = folded.map(|&face| (0, Edit::Inset { face })).collect();
            let edits =
                edits_at(mesh, v).into_iter().chain(insets).filter(|&(rise, edit)| rise <= most && tried.insert(edit));
            let (mut editor, mut best) = (Editor::new(mesh), (LEAST_GAIN, None));
            let mark = editor.mark();
            for (_, edit) in edits.take(trials) {
                trials -= 1;
                let gain = if editor.apply(edit) { settle(&mut editor, reference, mark, 0) } else { 0.0 };
                best = if gain > best.0 { (gain, Some(edit)) } else { best };
                editor.take_back(mark);
            }
            if best.1.is_some_and(|edit| editor.apply(edit)) {
                settle(&mut editor, reference, mark, 0);
                changed.extend(editor.touched(mark));
            }
        }
        waiting = sorted(changed);
    }
    mesh.compact();
    Ok(())
}

/// Where a line of the grid ends, a vertex with three quads lies beside one with five. Edits move such a pair as a
/// whole, and it vanishes when it meets another irregular vertex (Peng and others, "Connectivity Editing for
/// Quadrilateral Meshes", 2011). This walks each pair to those nearby.
pub(super) fn cancel_pairs(mesh: &mut Quads, reference: &Reference, job: &Job) -> Result<()> {
    let mut trials = 100 + mesh.faces.len() / 20;
    let mut nearest = 0;
    for furthest in WALKS {
        for v in 0..mesh.vertices.len() {
            job.check()?;
            let is_paired = || rings(mesh, vec![v], 1)[1].iter().any(|&other| irregularity(mesh, other) < 0);
            if irregularity(mesh, v) <= 0 || !is_paired() {
                continue;
            }
            let around = rings(mesh, vec![v], furthest).into_iter().enumerate().skip(1 + nearest / 2);
            let around = around.flat_map(|(steps, ring)| ring.into_iter().map(move |target| (steps, target)));
            let targets: Vec<_> = around.filter(|&(_, target)| irregularity(mesh, target) != 0).take(6).collect();
            let mut editor = Editor::new(mesh);
            let mark = editor.mark();
            for (steps, target) in targets {
                if trials > 0 && walk(&mut editor, v, target, 2 * steps + 3) {
                    trials -= 1;
                    if settle(&mut editor, reference, mark, 1 + steps.min(9) / 3) > LEAST_GAIN {
                        break;
                    }
                }
                editor.take_back(mark);
            }
        }
        nearest = furthest;
    }
    mesh.compact();
    Ok(())
}

/// The excess of quads at `v`, on the side of its curves where that is largest.
pub(super) fn irregularity(mesh: &Quads, v: usize) -> i32 {
    mesh.around[v].iter().map(|&face| excess(mesh, v, face)).max_by_key(|excess| excess.abs()).unwrap_or(0)
}

/// The vertices that are 0 to `count` quads away from `first`, without passing a curve.
fn rings(mesh: &Quads, first: Vec<usize>, count: usize) -> Vec<Vec<usize>> {
    let mut seen: HashSet<usize> = first.iter().copied().collect();
    let mut rings = vec![first];
    for k in 0..count {
        let faces = rings[k].iter().filter(|&&v| k == 0 || mesh.vertices[v].is_free()).flat_map(|&v| &mesh.around[v]);
        rings.push(faces.flat_map(|&face| mesh.faces[face].corners).filter(|&v| seen.insert(v)).collect());
    }
    rings
}

/// Moves the pair with `v` toward `target`, and tells whether it met something within `steps` edits and vanished.
fn walk(editor: &mut Editor<'_>, mut v: usize, target: usize, steps: usize) -> bool {
    // The half of the pair that can cancel the target leads.
    let (goal, sign) = (editor.mesh.point(target), -irregularity(editor.mesh, target).signum());
    let mut visited = vec![v];
    for _ in 0..steps {
        let (mark, mut best) = (editor.mark(), (f64::INFINITY, None));
        for (rise, edit) in edits_at(editor.mesh, v).into_iter().take_while(|&(rise, _)| rise <= 0) {
            if !editor.apply(edit) {
                continue;
            } else if rise < 0 {
                return true;
            }
            let touched = editor.touched(mark);
            let before: Vec<i32> =
                editor.as_before(mark, |mesh| touched.iter().map(|&u| irregularity(mesh, u)).collect());
            for (&u, before) in touched.iter().zip(before) {
                let (now, distance) = (irregularity(editor.mesh, u), (editor.mesh.point(u) - goal).norm());
                if now.signum() == sign && now != before && distance < best.0 && !visited.contains(&u) {
                    best = (distance, Some((edit, u)));
                }
            }
            editor.take_back(mark);
        }
        let Some((edit, leader)) = best.1 else { return false };
        editor.apply(edit);
        v = leader;
        visited.push(v);
    }
    false
}

/// Relaxes what changed since `mark` and `margin` rings around it, and returns how much lower the cost is than then.
fn settle(editor: &mut Editor<'_>, reference: &Reference, mark: Mark, margin: usize) -> f64 {
    let near = rings(editor.mesh, editor.touched(mark), margin).concat();
    let moved: Vec<usize> = near.iter().copied().filter(|&v| !editor.mesh.around[v].is_empty()).collect();
    moved.iter().for_each(|&v| editor.note(v));
    let mesh = &mut *editor.mesh;
    let unrelaxed: Vec<_> = moved.iter().map(|&v| mesh.vertices[v]).collect();
    let polished = |mesh: &mut Quads| {
        let (sum, bad, is_folded) = cost(mesh, reference, &near);
        let bad: Vec<usize> = sorted(bad).into_iter().filter(|v| moved.contains(v)).collect();
        bad.iter().chain(&bad).for_each(|&v| polish(mesh, reference, v));
        if bad.is_empty() { (sum, bad, is_folded) } else { cost(mesh, reference, &near) }
    };
    relax_some(mesh, reference, &moved, 4 + 4 * margin);
    let (mut after, _, is_folded) = polished(mesh);
    let (before, _, was_folded) = editor.as_before(mark, |mesh| cost(mesh, reference, &near));
    if is_folded && was_folded && after > before - LEAST_GAIN {
        // In a tight spot, relaxing can fold what the edit had mended.
        for (&v, mut vertex) in moved.iter().zip(unrelaxed) {
            let point = vertex.point;
            reference.settle(&mut vertex, point, editor.mesh.normal(v));
            editor.mesh.vertices[v] = vertex;
        }
        after = polished(editor.mesh).0;
    }
    before - after
}

/// The cost of `vertices` and of their quads, the corners of the bad ones, and whether one is folded.
fn cost(mesh: &Quads, reference: &Reference, vertices: &[usize]) -> (f64, Vec<usize>, bool) {
    let (mut sum, mut bad, mut has_fold) = (0.0, Vec::new(), false);
    let (irregular, of_size) = (IRREGULAR, SIZE);
    for face in sorted(vertices.iter().flat_map(|&v| mesh.around[v].iter().copied())) {
        let corners = mesh.faces[face].corners;
        let size = corners.iter().map(|&v| mesh.vertices[v].size).sum::<f64>() / 4.0;
        let ((shape, is_folded), area) =
            (distortion(mesh, reference, face), mesh.area_vector(face).norm() / (size * size));
        let distance = under(mesh, reference, face).distance / size;
        sum += shape + of_size * area.max(0.05).ln().powi(2) + DISTANCE * distance * distance;
        has_fold |= is_folded;
        bad.extend(corners.into_iter().filter(|_| shape > BAD));
    }
    for &v in vertices.iter().filter(|&&v| !mesh.around[v].is_empty()) {
        let is_doublet = mesh.vertices[v].is_free() && mesh.around[v].len() == 2;
        sum += irregular * if is_doublet { 20.0 } else { f64::from(irregularity(mesh, v).pow(2)) };
    }
    (sum, bad, has_fold)
}
