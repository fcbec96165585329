//! Checks the caller's arrays, and brings the vertices to about unit size.

use ndarray::ArrayView2;

use crate::error::{Ix, Result, fail};
use crate::geometry::{Vec3, bounds};

/// Eigenvalues go as length^-4 and distances as length^4, and their squares must stay within double precision.
const SIZES: std::ops::RangeInclusive<f64> = 1e-35..=1e35;
/// Indices of corners, and of entries in lists of stars, must fit 32 bits.
pub(crate) const MOST_ITEMS: usize = 1 << 28;

/// What a mesh covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshKind {
    /// Triangles with two coordinates, or with constant z.
    Planar,
    /// Triangles anywhere in space.
    Surface,
    /// Tetrahedra.
    Volume,
}

/// The caller's mesh, checked, in the caller's numbering.
pub(crate) struct Input {
    pub kind: MeshKind,
    /// Positions divided by `scale`, a power of two, so that no digit is lost.
    pub points: Vec<Vec3>,
    pub scale: f64,
    /// A triangle repeats its last vertex in the fourth place.
    pub elements: Vec<[u32; 4]>,
}

/// A usable element, or part of one.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub nodes: [u32; 4],
    pub element: u32,
}

pub(crate) fn check_shapes(vertices: ArrayView2<'_, f64>, elements: ArrayView2<'_, usize>) -> Result<()> {
    let ((n, columns), (m, corners)) = (vertices.dim(), elements.dim());
    let hint = |rows: usize| if (2..=4).contains(&rows) { "; is the array transposed?" } else { "" };
    if !(2..=3).contains(&columns) {
        fail!(InvalidMesh, "vertices must have 2 or 3 columns, but the shape is {n} x {columns}{}", hint(n));
    }
    if !(3..=4).contains(&corners) {
        fail!(
            InvalidMesh,
            "elements must have 3 columns (triangles) or 4 (tetrahedra), but the shape is {m} x {corners}{}",
            hint(m)
        );
    }
    if corners == 4 && columns == 2 {
        fail!(
            InvalidMesh,
            "elements with 4 columns are tetrahedra and need vertices with 3; split quads into triangles"
        );
    }
    if n == 0 || m == 0 {
        fail!(InvalidMesh, "the mesh is empty: it has {n} vertices and {m} elements");
    }
    if n.max(m) > MOST_ITEMS {
        fail!(InvalidMesh, "the mesh has {n} vertices and {m} elements; at most {MOST_ITEMS} of each can be indexed");
    }
    Ok(())
}

impl Input {
    pub fn new(vertices: ArrayView2<'_, f64>, elements: ArrayView2<'_, usize>) -> Result<Self> {
        let n = vertices.nrows();
        if let Some(((vertex, _), value)) = vertices.indexed_iter().find(|(_, value)| !value.is_finite()) {
            fail!(InvalidMesh, "vertex {} has the coordinate {value}; coordinates must be finite", Ix(vertex));
        }
        if let Some(((element, _), &vertex)) = elements.indexed_iter().find(|&(_, &vertex)| vertex >= n) {
            let shifted = elements.iter().all(|vertex| (1..=n).contains(vertex));
            let hint = if shifted { "; are the indices 1-based?" } else { "" };
            fail!(InvalidMesh, "element {} uses vertex {}, but there are {n} vertices{hint}", Ix(element), Ix(vertex));
        }
        let last = elements.ncols() - 1;
        let elements: Vec<[u32; 4]> =
            elements.outer_iter().map(|row| std::array::from_fn(|k| row[k.min(last)] as u32)).collect();
        let mut points: Vec<Vec3> = vertices.outer_iter().map(Vec3::padded).collect();

        let used = used_vertices(n, elements.as_flattened().iter().copied());
        let (low, high) = bounds(points.iter().zip(used).filter_map(|(&point, used)| used.then_some(point)));
        let extent = (high - low).0.into_iter().fold(0.0, f64::max);
        if extent == 0.0 {
            fail!(InvalidMesh, "every element has zero size: all their vertices are at one point");
        }
        if !SIZES.contains(&extent) {
            fail!(
                InvalidMesh,
                "the mesh is {extent:e} across; scale it to between {:e} and {:e}",
                SIZES.start(),
                SIZES.end()
            );
        }
        let level = high[2] - low[2] <= 1e-14 * extent;
        let kind = match (last, level) {
            (3, _) => MeshKind::Volume,
            (_, true) => MeshKind::Planar,
            (_, false) => MeshKind::Surface,
        };
        let scale = 2f64.powi(extent.log2().round() as i32);
        points.iter_mut().for_each(|point| *point = *point * (1.0 / scale));
        Ok(Self { kind, points, scale, elements })
    }

    /// The first three corners of an element.
    #[inline]
    pub fn triangle(&self, element: usize) -> [Vec3; 3] {
        [0, 1, 2].map(|k| self.points[self.elements[element][k] as usize])
    }
}

/// Which of `count` vertices are among `corners`.
pub(super) fn used_vertices(count: usize, corners: impl Iterator<Item = u32>) -> Vec<bool> {
    let mut used = vec![false; count];
    corners.for_each(|vertex| used[vertex as usize] = true);
    used
}
