//! The refined mesh as callers see it, and the carrying of values over to it.

use ndarray::{Array2, ArrayView2, s};
use rayon::prelude::*;

use super::cuts::Cuts;
use super::locate::Piece;
use crate::error::{Result, fail};
use crate::geometry::Vec3;
use crate::mesh::Input;
use crate::runtime::Job;

/// A refined mesh, and where its vertices and triangles lie on the old one.
#[derive(Clone, Debug, PartialEq)]
pub struct Refinement {
    vertices: Array2<f64>,
    triangles: Array2<usize>,
    parents: Vec<usize>,
    sources: Array2<usize>,
    weights: Array2<f64>,
    /// The numbers of old vertices and triangles.
    pub(crate) old_counts: (usize, usize),
}

/// Numbers the old vertices, then those on rims, then those within patches; and the triangles by their parents.
///
/// `kept` triangles stay whole, and `repeats` pairs each repeated triangle with its original.
pub(super) fn assemble(
    given: ArrayView2<'_, f64>,
    input: &Input,
    cuts: Cuts,
    kept: impl Iterator<Item = u32>,
    pieces: Vec<Piece>,
    repeats: impl Iterator<Item = (u32, u32)>,
) -> Refinement {
    let corners_of = |triangle: u32| [0, 1, 2].map(|k| input.elements[triangle as usize][k]);
    let (mut points, mut sources, first_inner) = (cuts.points, cuts.sources, cuts.lengths.len() as u32);
    let mut triangles: Vec<(u32, [u32; 3])> = kept.map(|triangle| (triangle, corners_of(triangle))).collect();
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
        let [a, b, c] = corners_of(original);
        let is_reversed = ![[a, b, c], [b, c, a], [c, a, b]].contains(&corners_of(repeat));
        for child in start..end {
            let [a, b, c] = triangles[child].1;
            triangles.push((repeat, if is_reversed { [a, c, b] } else { [a, b, c] }));
        }
    }
    triangles.par_sort_by_key(|&(parent, _)| parent);

    let (old, count) = (given.nrows(), points.len());
    let mut vertices = Array2::from_shape_fn((count, given.ncols()), |(v, axis)| points[v][axis] * input.scale);
    vertices.slice_mut(s![..old, ..]).assign(&given);
    let source = |vertex: usize| vertex.checked_sub(old).map(|new| sources[new]);
    Refinement {
        vertices,
        triangles: Array2::from_shape_fn((triangles.len(), 3), |(t, k)| triangles[t].1[k] as usize),
        parents: triangles.iter().map(|&(parent, _)| parent as usize).collect(),
        sources: Array2::from_shape_fn((count, 3), |(v, k)| {
            source(v).map_or(v, |s| corners_of(s.triangle)[k] as usize)
        }),
        weights: Array2::from_shape_fn((count, 3), |(v, k)| source(v).map_or([1.0, 0.0, 0.0], |s| s.weights)[k]),
        old_counts: (old, input.elements.len()),
    }
}

impl Refinement {
    /// The vertices, with as many columns as were given. The old ones come first, unchanged.
    pub fn vertices(&self) -> ArrayView2<'_, f64> {
        self.vertices.view()
    }

    /// The triangles, in the order of their parents.
    pub fn triangles(&self) -> ArrayView2<'_, usize> {
        self.triangles.view()
    }

    /// For each triangle, the old triangle that holds its centroid. Within one plane and one
    /// [region](RefineOptions::regions) it may reach beyond that parent.
    pub fn parents(&self) -> &[usize] {
        &self.parents
    }

    /// For each vertex, the three corners of an old triangle that holds it, and its barycentric weights there. An old
    /// vertex names itself three times, with the weights 1, 0 and 0.
    pub fn sources(&self) -> (ArrayView2<'_, usize>, ArrayView2<'_, f64>) {
        (self.sources.view(), self.weights.view())
    }

    /// Interpolates `values` (a row for each old vertex, any number of columns) linearly to all vertices.
    pub fn carry(&self, values: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        if values.nrows() != self.old_counts.0 {
            fail!(
                InvalidArgument,
                "the values to carry have {} rows, but the mesh had {} vertices; give a row for each",
                values.nrows(),
                self.old_counts.0
            );
        }
        self.rows(self.vertices.nrows(), values.ncols(), |vertex, row| {
            for (column, entry) in row.iter_mut().enumerate() {
                let terms = self.terms(vertex).map(|(source, weight)| (values[[source, column]], weight));
                let first = terms.clone().next().map_or(0.0, |term| term.0);
                let constant = terms.clone().all(|term| term.0 == first);
                *entry = if constant { first } else { terms.map(|(value, weight)| value * weight).sum() };
            }
        })
    }

    /// Those of a vertex's sources that have weight.
    pub(crate) fn terms(&self, vertex: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        (0..3).map(move |k| (self.sources[[vertex, k]], self.weights[[vertex, k]])).filter(|term| term.1 > 0.0)
    }

    /// An array whose rows `write` fills, if there is memory for it.
    pub(crate) fn rows(
        &self,
        count: usize,
        columns: usize,
        mut write: impl FnMut(usize, &mut [f64]),
    ) -> Result<Array2<f64>> {
        let what = format!("a result of {count} x {columns} numbers");
        Job::default().check_memory(&what, 0, columns.saturating_mul(8 * count))?;
        let mut numbers = vec![0.0; count * columns];
        numbers.chunks_mut(columns.max(1)).enumerate().for_each(|(row, numbers)| write(row, numbers));
        Ok(Array2::from_shape_vec((count, columns), numbers).expect("the length fits the shape"))
    }
}
