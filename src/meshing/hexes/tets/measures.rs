//! Measures of one tetrahedron.
//!
//! No decision here needs exact arithmetic. A test passes only by a margin far above its rounding error, and an edit
//! that does not pass is simply not made.

use crate::geometry::Vec3;

/// A tetrahedron is positive if its [`roundness`] is above this. Rounding gives errors of about 1e-15.
pub(super) const POSITIVE: f64 = 1e-9;
/// A point is within a sphere if it is so by this share of the terms of the test.
const WITHIN: f64 = 1e-11;

/// Six times the signed volume.
#[inline(always)]
pub(crate) fn determinant([a, b, c, d]: [Vec3; 4]) -> f64 {
    (b - a).cross(c - a).dot(d - a)
}

/// The sum of the edges' squares.
#[inline(always)]
fn squares([a, b, c, d]: [Vec3; 4]) -> f64 {
    let square = |edge: Vec3| edge.dot(edge);
    square(b - a) + square(c - a) + square(d - a) + square(c - b) + square(d - b) + square(d - c)
}

/// The volume over that of the regular tetrahedron with the same sum of squared edges: 1 at best, and 0 if it is flat.
#[inline(always)]
pub(super) fn roundness(points: [Vec3; 4]) -> f64 {
    let mean = squares(points) / 6.0;
    determinant(points) * std::f64::consts::SQRT_2 / (mean * mean.sqrt()).max(f64::MIN_POSITIVE)
}

/// The error of interpolating `|x|^2` linearly, up to a factor. The Delaunay tetrahedra have its least sum (Rajan,
/// "Optimality of the Delaunay triangulation in R^d", 1994). It is infinite unless the tetrahedron is positive.
#[inline(always)]
pub(super) fn delaunay_cost(points: [Vec3; 4]) -> f64 {
    if roundness(points) > POSITIVE { determinant(points) * squares(points) } else { f64::INFINITY }
}

/// A cost whose sum is ruled by the flattest tetrahedra. It is infinite unless the tetrahedron is positive.
#[inline(always)]
pub(super) fn shape_cost(points: [Vec3; 4]) -> f64 {
    let roundness = roundness(points);
    if roundness > POSITIVE { roundness.powi(-3) } else { f64::INFINITY }
}

/// Whether `point` is within the sphere around a positive tetrahedron.
#[inline(always)]
pub(super) fn is_in_sphere([a, b, c, d]: [Vec3; 4], point: Vec3) -> bool {
    let (a, b, c, d) = (a - point, b - point, c - point, d - point);
    let (ab, cd) = (a.cross(b), c.cross(d));
    let terms = [a.dot(a) * b.dot(cd), -b.dot(b) * a.dot(cd), c.dot(c) * d.dot(ab), -d.dot(d) * c.dot(ab)];
    terms.iter().sum::<f64>() > WITHIN * terms.iter().map(|term| term.abs()).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sphere_around_a_corner_of_a_cube_passes_through_the_other_corners() {
        let corner = [Vec3::ZERO, Vec3::AXES[0], Vec3::AXES[1], Vec3::AXES[2]];
        let is_within = |x: f64| is_in_sphere(corner, Vec3([x; 3]));
        assert_eq!([-0.01, 0.01, 0.99, 1.0, 1.01].map(is_within), [false, true, true, false, false]);
        let regular = [[0.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 1.0], [1.0, 0.0, 1.0]].map(Vec3);
        assert!((roundness(regular) - 1.0).abs() < 1e-12);
    }
}
