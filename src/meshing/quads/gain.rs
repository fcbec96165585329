//! What an edit is worth: its surroundings are relaxed, and their cost is set beside what it was before.
//!
//! The cost sums shapes, sizes, distance from the input and irregular vertices, in the unit of `distortion`.

use super::distortion::{BAD, distortion, misalignment, under};
use super::relax::{polish, relax_some};
use super::valence::{irregularity, rings};
use crate::surface::{Editor, Mark, Quads, Reference, Vertex, sorted};

/// A change must gain this much, so that two cannot undo each other for ever.
pub(super) const LEAST_GAIN: f64 = 0.05;
/// The cost of an irregular vertex: that of a quad whose corners are all 30 degrees off, or nearly.
const IRREGULAR: f64 = 1.0;
/// The cost of a free vertex with two quads, one of which must fold.
const DOUBLET: f64 = 20.0;
/// The cost of a quad whose area is `e` times too large or too small.
const SIZE: f64 = 0.15;
/// A smaller share of the wanted area costs no more, so that the logarithm stays finite and narrow faces keep their quads.
const LEAST_AREA: f64 = 0.05;
/// The cost of a quad whose centre is a whole quad away from the input.
const DISTANCE: f64 = 10.0;
/// The cost of a quad that is turned from its guide by a radian: twice that of such an error at all its corners.
const OFF_GUIDE: f64 = 8.0;
/// The sweeps for an edit's own vertices, and again for each ring around them, since a move spreads a ring at a time.
const SWEEPS_PER_RING: usize = 4;
/// The corners of a bad quad are polished so often, so that each can answer the moves of the others.
const POLISHES: usize = 2;

struct Cost {
    sum: f64,
    has_fold: bool,
    corners_of_bad_quads: Vec<usize>,
}

/// Relaxes what changed since `mark` and `margin` rings around it, and returns how much lower the cost is than then.
pub(super) fn relaxed_gain(editor: &mut Editor<'_>, reference: &Reference, mark: Mark, margin: usize) -> f64 {
    let near = rings(editor.mesh, editor.touched(mark), margin).concat();
    let moved: Vec<usize> = near.iter().copied().filter(|&v| editor.mesh.has_vertex(v)).collect();
    let unrelaxed: Vec<Vertex> = moved.iter().map(|&v| editor.mesh.vertices[v]).collect();
    for &v in &moved {
        editor.note(v);
    }
    relax_some(editor.mesh, reference, &moved, SWEEPS_PER_RING * (1 + margin));
    let mut after = polished_cost(editor.mesh, reference, &near, &moved);
    let before = editor.as_before(mark, |mesh| cost(mesh, reference, &near));

    // In a tight spot, relaxing can fold what the edit had mended. The edit is then judged without it.
    if after.has_fold && before.has_fold && after.sum > before.sum - LEAST_GAIN {
        for (&v, mut vertex) in moved.iter().zip(unrelaxed) {
            let point = vertex.point;
            reference.project(&mut vertex, point, editor.mesh.normal(v));
            editor.mesh.vertices[v] = vertex;
        }
        after = polished_cost(editor.mesh, reference, &near, &moved);
    }
    before.sum - after.sum
}

/// The cost of `vertices`, after polishing the corners of their bad quads that are `movable`.
fn polished_cost(mesh: &mut Quads, reference: &Reference, vertices: &[usize], movable: &[usize]) -> Cost {
    let unpolished = cost(mesh, reference, vertices);
    let corners = sorted(unpolished.corners_of_bad_quads.iter().copied().filter(|v| movable.contains(v)));
    if corners.is_empty() {
        return unpolished;
    }
    for _ in 0..POLISHES {
        for &v in &corners {
            polish(mesh, reference, v);
        }
    }
    cost(mesh, reference, vertices)
}

/// The cost of `vertices` and of their quads.
fn cost(mesh: &Quads, reference: &Reference, vertices: &[usize]) -> Cost {
    let mut cost = Cost { sum: 0.0, has_fold: false, corners_of_bad_quads: Vec::new() };
    for face in sorted(vertices.iter().flat_map(|&v| mesh.around[v].iter().copied())) {
        let corners = mesh.faces[face].corners;
        let size = corners.iter().map(|&v| mesh.vertices[v].size).sum::<f64>() / 4.0;
        let shape = distortion(mesh, reference, face);
        let area = mesh.area_vector(face).norm() / (size * size);
        let distance = under(mesh, reference, face).distance / size;
        cost.sum += shape.cost + SIZE * area.max(LEAST_AREA).ln().powi(2) + DISTANCE * distance * distance;
        cost.sum +=
            misalignment(mesh, reference, face).map_or(0.0, |(angle, weight)| OFF_GUIDE * weight * angle * angle);
        cost.has_fold |= shape.is_folded;
        if shape.cost > BAD {
            cost.corners_of_bad_quads.extend(corners);
        }
    }
    for &v in vertices.iter().filter(|&&v| mesh.has_vertex(v)) {
        cost.sum += if mesh.is_free_with(v, 2) { DOUBLET } else { IRREGULAR * f64::from(irregularity(mesh, v).pow(2)) };
    }
    cost
}
