//! The refined patches as one mesh.

use ndarray::{Array2, ArrayView2, s};
use rayon::prelude::*;

use super::Old;
use super::cuts::Cuts;
use super::locate::Piece;
use crate::geometry::Vec3;
use crate::refine::result::Refinement;

/// Numbers the old vertices, then those on rims, then those within patches; and the triangles by their parents.
///
/// `kept` triangles stay whole, and `repeats` pairs each repeated triangle with its original.
pub(super) fn assemble(
    given: ArrayView2<'_, f64>,
    old: &Old,
    cuts: Cuts,
    kept: impl Iterator<Item = u32>,
    pieces: Vec<Piece>,
    repeats: impl Iterator<Item = (u32, u32)>,
    memory_limit: u64,
) -> Refinement {
    let input = &old.input;
    let as_given = |triangle: u32| [0, 1, 2].map(|k| old.given[triangle as usize][k]);
    let corners_of = |triangle: u32| [0, 1, 2].map(|k| input.elements[triangle as usize][k]);
    let (mut points, mut sources, first_inner) = (cuts.points, cuts.sources, cuts.lengths.len() as u32);
    let mut triangles: Vec<(u32, [u32; 3])> = Vec::new();
    for piece in pieces {
        let shift = points.len() as u32 - first_inner;
        let numbered = |corners: [u32; 3]| corners.map(|v| if v < first_inner { v } else { v + shift });
        triangles.extend(piece.triangles.into_iter().map(|(parent, corners)| (parent, numbered(corners))));
        points.extend(piece.inner.iter().map(|source| -> Vec3 {
            // By offsets, so that a coordinate which the corners share is kept to the last bit.
            let [a, b, c] = input.triangle(source.triangle as usize);
            a + ((b - a) * source.weights[1] + (c - a) * source.weights[2])
        }));
        sources.extend(piece.inner);
    }
    triangles.par_sort_by_key(|&(parent, _)| parent);
    let sorted_count = triangles.len();
    for (repeat, original) in repeats {
        let [start, end] = [0, 1].map(|k| triangles[..sorted_count].partition_point(|child| child.0 < original + k));
        let is_reversed = is_reversed(corners_of(original), corners_of(repeat));
        for child in start..end {
            let [a, b, c] = triangles[child].1;
            triangles.push((repeat, if is_reversed { [a, c, b] } else { [a, b, c] }));
        }
    }
    for (parent, corners) in &mut triangles {
        if is_reversed(corners_of(*parent), as_given(*parent)) {
            corners.swap(1, 2);
        }
    }
    triangles.extend(kept.map(|triangle| (triangle, as_given(triangle))));
    triangles.par_sort_by_key(|&(parent, _)| parent);

    let (old, count) = (given.nrows(), points.len());
    let mut vertices = Array2::from_shape_fn((count, given.ncols()), |(v, axis)| points[v][axis] * input.scale);
    vertices.slice_mut(s![..old, ..]).assign(&given);
    let source = |vertex: usize| vertex.checked_sub(old).map(|new| sources[new]);
    Refinement {
        vertices,
        elements: Array2::from_shape_fn((triangles.len(), 3), |(t, k)| triangles[t].1[k] as usize),
        parents: triangles.iter().map(|&(parent, _)| parent as usize).collect(),
        sources: Array2::from_shape_fn((count, 3), |(v, k)| {
            source(v).map_or(v, |s| corners_of(s.triangle)[k] as usize)
        }),
        weights: Array2::from_shape_fn((count, 3), |(v, k)| source(v).map_or([1.0, 0.0, 0.0], |s| s.weights)[k]),
        old_counts: (old, input.elements.len()),
        memory_limit,
        warnings: Vec::new(),
    }
}

/// Whether two triangles on the same vertices have different windings.
fn is_reversed([a, b, c]: [u32; 3], other: [u32; 3]) -> bool {
    ![[a, b, c], [b, c, a], [c, a, b]].contains(&other)
}
