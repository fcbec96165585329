//! Segments, triangles and tetrahedra, given by their corners.

use super::vector::Vec3;

/// The pairs of corners of a simplex.
pub(crate) fn edges(corners: usize) -> &'static [(usize, usize)] {
    &[(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)][..corners * (corners - 1) / 2]
}

/// The nearest point to `target` of a point, a segment, a triangle or a tetrahedron.
#[inline]
pub(crate) fn nearest_on_simplex(target: Vec3, corners: &[Vec3]) -> Vec3 {
    match *corners {
        [point] => point,
        [a, b] => nearest_on_segment(target, a, b),
        [a, b, c] => nearest_on_triangle(target, a, b, c),
        [a, b, c, d] => nearest_on_tetrahedron(target, &[a, b, c, d]),
        _ => unreachable!("a simplex here has one to four corners"),
    }
}

/// The barycentric coordinates of a `point` that lies on a triangle. They are positive even if the triangle is flat.
#[inline]
pub(crate) fn barycentric(point: Vec3, corners: &[Vec3; 3]) -> [f64; 3] {
    let area = |k: usize| (corners[(k + 1) % 3] - point).cross(corners[(k + 2) % 3] - point).norm();
    let areas = [0, 1, 2].map(|k| area(k).max(f64::MIN_POSITIVE));
    let total: f64 = areas.iter().sum();
    areas.map(|area| area / total)
}

/// The barycentric coordinates of any `point`, for a tetrahedron that is not flat. One is negative if the point lies
/// beyond the face opposite its corner.
pub(super) fn tetrahedral_weights(point: Vec3, corners: &[Vec3; 4]) -> [f64; 4] {
    let [a, b, c] = [1, 2, 3].map(|k| corners[k] - corners[0]);
    let [x, y, z] = [b.cross(c), c.cross(a), a.cross(b)].map(|face| face.dot(point - corners[0]) / a.cross(b).dot(c));
    [1.0 - x - y - z, x, y, z]
}

/// It lies on one of the faces that `target` is outside of, or else is `target`.
fn nearest_on_tetrahedron(target: Vec3, corners: &[Vec3; 4]) -> Vec3 {
    let weights = tetrahedral_weights(target, corners);
    let on_face =
        |k: usize| nearest_on_triangle(target, corners[(k + 1) % 4], corners[(k + 2) % 4], corners[(k + 3) % 4]);
    let square = |point: &Vec3| (*point - target).dot(*point - target);
    let candidates = (0..4).filter(|&k| weights[k] < 0.0 || weights[k].is_nan()).map(on_face);
    candidates.min_by(|a, b| square(a).total_cmp(&square(b))).unwrap_or(target)
}

fn nearest_on_segment(target: Vec3, a: Vec3, b: Vec3) -> Vec3 {
    let along = b - a;
    let share = (target - a).dot(along) / along.dot(along).max(f64::MIN_POSITIVE);
    a + along * share.clamp(0.0, 1.0)
}

/// It lies on one of the sides that `target` is outside of, or else straight under `target`.
fn nearest_on_triangle(target: Vec3, a: Vec3, b: Vec3, c: Vec3) -> Vec3 {
    let normal = (b - a).cross(c - a);
    let (mut least_square, mut nearest) = (f64::INFINITY, target);
    for (tail, head) in [(a, b), (b, c), (c, a)] {
        if (head - tail).cross(target - tail).dot(normal) <= 0.0 {
            let point = nearest_on_segment(target, tail, head);
            let square = (point - target).dot(point - target);
            if square < least_square {
                (least_square, nearest) = (square, point);
            }
        }
    }
    if least_square.is_finite() { nearest } else { target - normal * ((target - a).dot(normal) / normal.dot(normal)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_point_of_a_triangle_is_inside_on_a_side_or_at_a_corner() {
        let triangle = [Vec3::ZERO, Vec3([2.0, 0.0, 0.0]), Vec3([0.0, 2.0, 0.0])];
        assert_eq!(nearest_on_simplex(Vec3([0.5, 0.5, 3.0]), &triangle), Vec3([0.5, 0.5, 0.0]));
        assert_eq!(nearest_on_simplex(Vec3([2.0, 2.0, 1.0]), &triangle), Vec3([1.0, 1.0, 0.0]));
        assert_eq!(nearest_on_simplex(Vec3([5.0, -1.0, 0.0]), &triangle), triangle[1]);
        let flat = [triangle[0], triangle[1], triangle[1]];
        assert_eq!(nearest_on_simplex(Vec3([1.0, 1.0, 1.0]), &flat), Vec3([1.0, 0.0, 0.0]));
    }
}
