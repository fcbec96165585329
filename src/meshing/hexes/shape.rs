//! The four shapes of cell, with their corners in Gmsh's order, and their scaled Jacobians.

use std::f64::consts::SQRT_2;

use crate::geometry::Vec3;
use crate::graph::NONE;

/// The face opposite each corner of a positive tetrahedron, counter-clockwise as seen from that corner.
pub(super) const TETRAHEDRON_FACES: [[usize; 3]; 4] = [[1, 3, 2], [0, 2, 3], [0, 3, 1], [0, 1, 2]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    Hexahedron,
    Prism,
    Pyramid,
    Tetrahedron,
}

impl Shape {
    #[inline]
    pub fn corner_count(self) -> usize {
        [8, 6, 5, 4][self as usize]
    }

    /// Each face, counter-clockwise as seen from inside.
    #[inline]
    pub fn faces(self) -> &'static [&'static [usize]] {
        const TET: [[usize; 3]; 4] = TETRAHEDRON_FACES;
        match self {
            Self::Hexahedron => {
                &[&[0, 1, 2, 3], &[4, 7, 6, 5], &[0, 4, 5, 1], &[1, 5, 6, 2], &[2, 6, 7, 3], &[3, 7, 4, 0]]
            }
            Self::Prism => &[&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[2, 5, 3, 0]],
            Self::Pyramid => &[&[0, 1, 2, 3], &[0, 4, 1], &[1, 4, 2], &[2, 4, 3], &[3, 4, 0]],
            Self::Tetrahedron => &[&TET[0], &TET[1], &TET[2], &TET[3]],
        }
    }

    /// Each corner with three edges, followed by their ends in right-handed order. A pyramid's apex has four edges, and
    /// any three of them span the same tetrahedron as those at a corner of the base.
    #[inline]
    #[rustfmt::skip]
    pub fn tripods(self) -> &'static [[usize; 4]] {
        match self {
            Self::Hexahedron => &[
                [0, 1, 3, 4], [1, 2, 0, 5], [2, 3, 1, 6], [3, 0, 2, 7],
                [4, 7, 5, 0], [5, 4, 6, 1], [6, 5, 7, 2], [7, 6, 4, 3],
            ],
            Self::Prism => &[[0, 1, 2, 3], [1, 2, 0, 4], [2, 0, 1, 5], [3, 5, 4, 0], [4, 3, 5, 1], [5, 4, 3, 2]],
            Self::Pyramid => &[[0, 1, 3, 4], [1, 2, 0, 4], [2, 3, 1, 4], [3, 0, 2, 4]],
            Self::Tetrahedron => &[[0, 1, 2, 3], [1, 2, 0, 3], [2, 0, 1, 3], [3, 0, 2, 1]],
        }
    }

    /// The factor that gives the regular cell a scaled Jacobian of 1.
    #[inline]
    pub fn scale(self) -> f64 {
        const TWO_OVER_ROOT_3: f64 = 1.154_700_538_379_251_5;
        [1.0, TWO_OVER_ROOT_3, SQRT_2, SQRT_2][self as usize]
    }
}

/// The determinant of the unit vectors from the first point to the others.
#[inline(always)]
pub(super) fn tripod_jacobian(tip: Vec3, a: Vec3, b: Vec3, c: Vec3) -> f64 {
    let (a, b, c) = (a - tip, b - tip, c - tip);
    a.cross(b).dot(c) / (a.dot(a) * b.dot(b) * c.dot(c)).sqrt().max(f64::MIN_POSITIVE)
}

/// A triangle, whose last corner is `NONE`, or a quad.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Face(pub [u32; 4]);

impl Face {
    #[inline]
    pub fn triangle([a, b, c]: [u32; 3]) -> Self {
        Self([a, b, c, NONE])
    }

    #[inline]
    pub fn is_quad(&self) -> bool {
        self.0[3] != NONE
    }

    #[inline]
    pub fn corners(&self) -> &[u32] {
        &self.0[..3 + usize::from(self.is_quad())]
    }

    #[inline]
    pub fn reversed(self) -> Self {
        let [a, b, c, d] = self.0;
        Self(if self.is_quad() { [a, d, c, b] } else { [a, c, b, d] })
    }

    /// Its sides, each from its tail to its head.
    #[inline]
    pub fn sides(self) -> impl Iterator<Item = [u32; 2]> {
        let count = self.corners().len();
        (0..count).map(move |k| [self.0[k], self.0[if k + 1 == count { 0 } else { k + 1 }]])
    }

    /// The mean of its corners.
    #[inline]
    pub fn middle(&self, point: impl Fn(u32) -> Vec3) -> Vec3 {
        self.corners().iter().map(|&v| point(v)).sum::<Vec3>() * (1.0 / self.corners().len() as f64)
    }

    /// The same face, starting at its least vertex.
    #[inline]
    pub fn canonical(mut self) -> Self {
        let count = self.corners().len();
        let first = (1..count).fold(0, |least, k| if self.0[k] < self.0[least] { k } else { least });
        self.0[..count].rotate_left(first);
        self
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub shape: Shape,
    /// Padded with `NONE`.
    pub padded: [u32; 8],
}

impl Cell {
    pub fn new(shape: Shape, corners: &[u32]) -> Self {
        let mut padded = [NONE; 8];
        padded[..corners.len()].copy_from_slice(corners);
        Self { shape, padded }
    }

    /// The pyramid or tetrahedron on a face that is counter-clockwise as seen from `apex`.
    #[inline]
    pub fn cone(face: Face, apex: u32) -> Self {
        let mut cone = Self::new(if face.is_quad() { Shape::Pyramid } else { Shape::Tetrahedron }, &face.0);
        cone.padded[face.corners().len()] = apex;
        cone
    }

    #[inline]
    pub fn corners(&self) -> &[u32] {
        &self.padded[..self.shape.corner_count()]
    }

    #[inline]
    pub fn has(&self, v: u32) -> bool {
        self.padded.iter().fold(false, |any, &corner| any | (corner == v))
    }

    #[inline]
    pub fn face(&self, index: usize) -> Face {
        let places = self.shape.faces()[index];
        let corner = |k: usize| places.get(k).map_or(NONE, |&place| self.padded[place]);
        Face([corner(0), corner(1), corner(2), corner(3)])
    }

    #[inline]
    pub fn faces(&self) -> impl Iterator<Item = Face> {
        (0..self.shape.faces().len()).map(|index| self.face(index))
    }

    pub fn has_edge(&self, a: u32, b: u32) -> bool {
        self.faces().any(|face| face.sides().any(|side| side == [a, b]))
    }

    /// The scaled Jacobian at each corner.
    #[inline]
    pub fn jacobians(&self, point: impl Fn(u32) -> Vec3) -> impl Iterator<Item = f64> {
        let at = move |place: usize| point(self.padded[place]);
        let tripods = self.shape.tripods().iter();
        tripods.map(move |&[tip, a, b, c]| self.shape.scale() * tripod_jacobian(at(tip), at(a), at(b), at(c)))
    }

    /// The least scaled Jacobian: 1 for the regular cell, and 0 or less for one that is flat or inverted somewhere.
    #[inline]
    pub fn quality(&self, point: impl Fn(u32) -> Vec3) -> f64 {
        self.jacobians(point).fold(1.0, f64::min)
    }

    /// The volume within its bilinear faces.
    pub fn volume(&self, point: impl Fn(u32) -> Vec3) -> f64 {
        let origin = point(self.padded[0]);
        let cone = |face: Face| {
            let corners = face.corners();
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| point(corners[k % corners.len()]));
            (d - b).cross(c - a).dot(face.middle(|v| point(v) - origin)) / 6.0
        };
        self.faces().map(cone).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regular_cells_have_their_volumes_and_a_quality_of_one() {
        let (height, square) = (0.75f64.sqrt(), [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
        let triangle = [[0.0, 0.0], [1.0, 0.0], [0.5, height]];
        let at = |base: &[[f64; 2]], z: f64| base.iter().map(|&[x, y]| Vec3([x, y, z])).collect::<Vec<_>>();
        for (shape, bottom, top, volume) in [
            (Shape::Hexahedron, at(&square, 0.0), at(&square, 1.0), 1.0),
            (Shape::Prism, at(&triangle, 0.0), at(&triangle, 1.0), height / 2.0),
            (Shape::Pyramid, at(&square, 0.0), at(&[[0.5, 0.5]], SQRT_2 / 2.0), SQRT_2 / 6.0),
            (Shape::Tetrahedron, at(&triangle, 0.0), at(&[[0.5, height / 3.0]], SQRT_2 / 3f64.sqrt()), SQRT_2 / 12.0),
        ] {
            let points = [bottom, top].concat();
            let cell = Cell::new(shape, &[0, 1, 2, 3, 4, 5, 6, 7][..points.len()]);
            assert!(cell.jacobians(|v| points[v as usize]).all(|jacobian| (jacobian - 1.0).abs() < 1e-12));
            assert!((cell.volume(|v| points[v as usize]) - volume).abs() < 1e-12, "{shape:?}");
        }
    }
}
