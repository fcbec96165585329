//! Irregular vertices: how many more quads a vertex has than it should, and the edits that change that.

use std::f64::consts::FRAC_PI_2;

use crate::surface::{Edit, Part, Quads};

/// A split hands so many quads to the new vertex, which has one more than that: one fewer than is regular, to one more.
const SPLIT_COUNTS: std::ops::RangeInclusive<usize> = 2..=4;

/// An edit, after what it adds to the sum of the squared excesses.
pub(super) type Rated = (i32, Edit);

/// How many more quads `v` has than its angles call for, on the side of its curves where `face` is.
fn excess(mesh: &Quads, v: usize, face: usize) -> i32 {
    if mesh.vertices[v].is_free() {
        return mesh.around[v].len() as i32 - 4;
    }
    let mut starts = mesh.around[v].iter().copied().filter(|&start| mesh.curve(v, mesh.from(start, v)[1]).is_some());
    let start = starts.find(|&start| mesh.sector(v, start).any(|other| other == face)).unwrap_or(face);
    let wanted = if mesh.vertices[v].part == Part::Corner {
        let angle: f64 = mesh.sector(v, start).map(|face| mesh.angle(face, v)).sum();
        (angle / FRAC_PI_2).round().max(1.0) as i32
    } else {
        2
    };
    mesh.sector(v, start).count() as i32 - wanted
}

/// The excess of quads at `v`, on the side of its curves where that is largest.
pub(super) fn irregularity(mesh: &Quads, v: usize) -> i32 {
    mesh.around[v].iter().map(|&face| excess(mesh, v, face)).max_by_key(|excess| excess.abs()).unwrap_or(0)
}

pub(super) fn count_irregular(mesh: &Quads) -> usize {
    mesh.live_vertices().filter(|&v| irregularity(mesh, v) != 0).count()
}

/// The edits that change the number of quads at `v`, the most promising first.
pub(super) fn edits_at(mesh: &Quads, v: usize) -> Vec<Rated> {
    let mut edits = Vec::new();
    for &face in &mesh.around[v] {
        let [_, b, c, d] = mesh.from(face, v);
        edits.push(collapse(mesh, face, [v, b, c, d]));
        edits.push(collapse(mesh, face, [b, c, d, v]));
        for side in mesh.sides(face) {
            add_rotations(mesh, face, side, &mut edits);
        }
        for split_vertex in [v, b, d] {
            for &first in &mesh.around[split_vertex] {
                add_splits(mesh, split_vertex, first, v, &mut edits);
            }
        }
    }
    edits.sort_unstable();
    edits.dedup();
    edits
}

/// What the squared excess of `v` rises by, if it gets `more` quads on the side of `face`.
fn rise(mesh: &Quads, v: usize, face: usize, more: i32) -> i32 {
    more * (2 * excess(mesh, v, face) + more)
}

/// The collapse of `face` along the diagonal from the first of its corners.
fn collapse(mesh: &Quads, face: usize, [first, left, opposite, right]: [usize; 4]) -> Rated {
    // The merged vertex has the excess `a + b + 2`.
    let (a, b) = (excess(mesh, first, face), excess(mesh, opposite, face));
    let merged = 2 * a * b + 4 * (a + b + 1);
    let gone = if mesh.vertices[first].is_free() { first } else { opposite };
    (merged + rise(mesh, left, face, -1) + rise(mesh, right, face, -1), Edit::Collapse { face, gone })
}

fn add_rotations(mesh: &Quads, face: usize, [tail, head]: [usize; 2], edits: &mut Vec<Rated>) {
    let Some(other) = mesh.left_of(head, tail).filter(|_| mesh.curve(tail, head).is_none()) else { return };
    let (left, right) = (mesh.from(face, tail), mesh.from(other, head));
    let at_old_ends = rise(mesh, tail, face, -1) + rise(mesh, head, face, -1);
    for by in [1, 2] {
        let at_new_ends = rise(mesh, left[1 + by], face, 1) + rise(mesh, right[1 + by], other, 1);
        edits.push((at_old_ends + at_new_ends, Edit::Rotate { tail: tail.min(head), head: tail.max(head), by }));
    }
}

/// The splits of `v` that start at the face `first`, and that change the number of quads at `changed`.
fn add_splits(mesh: &Quads, v: usize, first: usize, changed: usize, edits: &mut Vec<Rated>) {
    let all = mesh.around[v].len();
    for (count, last) in SPLIT_COUNTS.zip(mesh.sector(v, first).skip(SPLIT_COUNTS.start() - 1)) {
        let ends = [mesh.from(first, v)[1], mesh.from(last, v)[3]];
        // On a free vertex, the two sides of a split are alike.
        let is_repeat = mesh.vertices[v].is_free() && (2 * count > all || (2 * count == all && ends[0] > ends[1]));
        if is_repeat || ends[0] == ends[1] || (v != changed && !ends.contains(&changed)) {
            continue;
        }
        let at_old_and_new = rise(mesh, v, first, 1 - count as i32) + (count as i32 - 3).pow(2);
        let at_ends = rise(mesh, ends[0], first, 1) + rise(mesh, ends[1], last, 1);
        edits.push((at_old_and_new + at_ends, Edit::Split { v, face: first, count }));
    }
}

/// The vertices that are 0 to `count` quads away from `first`, without passing a curve.
pub(super) fn rings(mesh: &Quads, first: Vec<usize>, count: usize) -> Vec<Vec<usize>> {
    let mut seen: std::collections::HashSet<usize> = first.iter().copied().collect();
    let mut rings = vec![first];
    for k in 0..count {
        let mut ring = Vec::new();
        for &v in rings[k].iter().filter(|&&v| k == 0 || mesh.vertices[v].is_free()) {
            for &face in &mesh.around[v] {
                ring.extend(mesh.faces[face].corners.into_iter().filter(|&corner| seen.insert(corner)));
            }
        }
        rings.push(ring);
    }
    rings
}
