//! How large the quads should be: even, but smaller where the surface or a curve bends too tightly for them.

use super::polygons::{Part, Triangles, direction};
use super::triangle_edits::Wedges;
use crate::geometry::Vec3;
use crate::graph::Dijkstra;
use crate::mesh::ShapeOperator;

/// The most that the normal should turn from one quad to the next, in radians.
const SURFACE_TURN: f64 = 1.0;
/// The same for the tangent of a curve.
const CURVE_TURN: f64 = 0.7;
/// How fast the size may grow with distance.
const GRADING: f64 = 0.3;
/// Tight bends may take quads down to this share of the usual size...
const SMALLEST: f64 = 0.1;
/// ...while that makes no more than this many times the quads.
const BUDGET: f64 = 1.6;
/// A limit above this many times the even size never binds, since the budget keeps the usual size below it.
const LARGEST: f64 = 2.0;
/// The usual size may pass what the budget allows by this factor, to pay for the small quads at `Spot`s.
const ROOM_FOR_SPOTS: f64 = 1.2;
/// These find a size to a thousandth, which is finer than a count can tell.
const BISECTIONS: usize = 12;

/// A point where an earlier try failed, and the size to have there.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub point: Vec3,
    pub size: f64,
}

/// How many square quads cover `mesh` at the size that gives it `count` in all. That is fewer if a patch is narrower
/// than they are, since it takes a whole row of them.
pub(crate) fn count_by_area(mesh: &Triangles, count: f64) -> f64 {
    let patches = mesh.faces.iter().map(|face| face.patch + 1).max().unwrap_or(0);
    let (mut areas, mut outlines) = (vec![0.0; patches], vec![0.0; patches]);
    for face in mesh.live_faces() {
        let on_curves = mesh.sides(face).into_iter().filter(|&[a, b]| mesh.curve(a, b).is_some());
        outlines[mesh.faces[face].patch] += on_curves.map(|[a, b]| mesh.length(a, b)).sum::<f64>();
        areas[mesh.faces[face].patch] += mesh.area_vector(face).norm();
    }
    // A patch takes its area's worth of quads, or else one row along half its outline.
    let quads = |size: f64| -> f64 {
        areas.iter().zip(&outlines).map(|(area, outline)| (area / size).max(outline / 2.0 - size) / size).sum()
    };
    let (area, outline) = (areas.iter().sum::<f64>(), outlines.iter().sum::<f64>());
    let even = (area / count).sqrt();
    area / bisect(even, even + outline / count, |size| quads(size) > count).powi(2)
}

/// Sets the size at each vertex so that `count` quads cover the mesh, and returns the size away from tight bends.
/// With `spare_details`, the budget for those bends is not enforced, so that they outlast noise on a dense mesh.
pub(crate) fn set_sizes(mesh: &mut Triangles, count: f64, spots: &[Spot], spare_details: bool) -> f64 {
    let mut areas = vec![0.0; mesh.vertices.len()];
    for face in mesh.live_faces() {
        let share = mesh.area_vector(face).norm() / 3.0;
        mesh.faces[face].corners.iter().for_each(|&v| areas[v] += share);
    }
    let even = (areas.iter().sum::<f64>() / count).sqrt();
    let limits = bend_limits(mesh).into_iter().map(|limit| limit.clamp(SMALLEST * even, LARGEST * even)).collect();
    let mut limits = graded(mesh, limits);
    let quads = |limits: &[f64], least: f64, most: f64| -> f64 {
        limits.iter().zip(&areas).map(|(limit, area)| area / limit.max(least).min(most).powi(2)).sum()
    };
    let mut usual = even;
    if !spare_details {
        let largest = even * BUDGET.sqrt();
        let least = bisect(SMALLEST * even, even, |least| quads(&limits, least, largest) > count);
        for (limit, vertex) in limits.iter_mut().zip(&mesh.vertices) {
            let near = spots.iter().map(|spot| spot.size + GRADING * (spot.point - vertex.point).norm());
            *limit = near.fold(limit.max(least), f64::min);
        }
        usual = bisect(even, ROOM_FOR_SPOTS * largest, |most| quads(&limits, 0.0, most) > count);
    }
    mesh.vertices.iter_mut().zip(limits).for_each(|(vertex, limit)| vertex.size = limit.min(usual));
    usual
}

/// The value between `low` and `high` where `is_low` stops to hold.
fn bisect(mut low: f64, mut high: f64, is_low: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        if is_low(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

/// The largest size that follows the bends at each vertex.
fn bend_limits(mesh: &Triangles) -> Vec<f64> {
    let wedges = mesh.wedges();
    let mut limits = vec![f64::INFINITY; mesh.vertices.len()];
    for (&v, bend) in wedges.vertex.iter().zip(surface_bends(mesh, &wedges)) {
        limits[v] = limits[v].min(SURFACE_TURN * bend.area / bend.norm());
    }
    let on_curve = |v: &usize| matches!(mesh.vertices[*v].part, Part::Curve(_));
    for v in mesh.live_vertices().filter(on_curve) {
        let [before, after] = mesh.along_curve(v);
        let (mut turn, mut length) = (Vec3::ZERO, 0.0);
        for u in [before, v, after].into_iter().filter(on_curve) {
            for end in mesh.along_curve(u) {
                turn += direction(mesh.point(end) - mesh.point(u));
                length += mesh.length(end, u) / 2.0;
            }
        }
        limits[v] = limits[v].min(CURVE_TURN * length / turn.norm());
    }
    limits
}

/// The integral of the shape operator, and the area that it is over.
#[derive(Clone, Copy, Default)]
struct Bend {
    integral: [Vec3; 3],
    area: f64,
}

impl Bend {
    fn add(&mut self, other: Self) {
        for a in 0..3 {
            self.integral[a] += other.integral[a];
        }
        self.area += other.area;
    }

    /// The area times the root of `k1^2 + k2^2`.
    fn norm(&self) -> f64 {
        self.integral.iter().map(|row| row.dot(*row)).sum::<f64>().sqrt()
    }
}

/// The bend of two rings of triangles around each wedge. Curvatures are summed with their signs, so noise cancels.
fn surface_bends(mesh: &Triangles, wedges: &Wedges) -> Vec<Bend> {
    let mut one_ring = vec![Bend::default(); wedges.vertex.len()];
    for face in mesh.live_faces() {
        let (points, area, corners) = (mesh.points(face), mesh.area_vector(face), wedges.of_corner[face]);
        let gradients_by_area =
            [0, 1, 2].map(|k| direction(area).cross(points[(k + 2) % 3] - points[(k + 1) % 3]) * 0.5);
        let normals = corners.map(|wedge| wedges.normals[wedge]);
        let integral = ShapeOperator { normals, gradients: gradients_by_area }.rows();
        for wedge in corners {
            one_ring[wedge].add(Bend { integral, area: area.norm() });
        }
    }
    let mut two_rings = one_ring.clone();
    for corners in mesh.live_faces().map(|face| wedges.of_corner[face]) {
        for k in 0..3 {
            two_rings[corners[k]].add(one_ring[corners[(k + 1) % 3]]);
        }
    }
    two_rings
}

/// Lowers sizes until none exceeds a neighbour's by more than `GRADING` times their distance.
fn graded(mesh: &Triangles, sizes: Vec<f64>) -> Vec<f64> {
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    let small: Vec<usize> = mesh.live_vertices().filter(|&v| sizes[v] < largest).collect();
    let mut sizes = Dijkstra::with_costs(sizes, small);
    while let Some((v, size)) = sizes.pop() {
        for other in mesh.neighbours(v) {
            sizes.offer(other, size + GRADING * mesh.length(v, other));
        }
    }
    sizes.costs
}
