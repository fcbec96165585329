//! How large the quads should be: as the caller wants them, but smaller where the surface or a curve bends too tightly.

use super::polygons::{Part, Triangles, direction};
use super::projection::Reference;
use super::sizing::Sizing;
use super::triangle_edits::Wedges;
use crate::geometry::Vec3;
use crate::graph::Dijkstra;
use crate::mesh::ShapeOperator;

/// The most that the normal should turn from one quad to the next, in radians, up to the default adaptivity.
const SURFACE_TURN: f64 = 1.0;
/// Above that adaptivity the turn falls to the surface's mean, but not below this, or noise would count as a bend.
const LEAST_TURN: f64 = 0.05;
/// The most that the tangent of a curve should turn.
const CURVE_TURN: f64 = 0.7;
/// How fast the size may grow with distance.
const GRADING: f64 = 0.3;
/// Tight bends may take quads down to this share of the usual size...
const SMALLEST: f64 = 0.1;
/// ...while that makes no more than this many times the quads, at the default adaptivity.
const BUDGET: f64 = 1.6;
/// A limit above this many times the wanted size never binds, since that budget keeps the usual size below it.
const LARGEST: f64 = 2.0;
/// The usual size may pass what the budget allows by this factor, to pay for the small quads at `Spot`s.
const ROOM_FOR_SPOTS: f64 = 1.2;
/// Grading the caller's sizes adds quads, and scaling them back steepens them. So many rounds bring that to rest.
const GRADING_ROUNDS: usize = 3;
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
pub(crate) fn count_by_area(mesh: &Triangles, sizing: &Sizing, count: f64) -> f64 {
    let patches = mesh.faces.iter().map(|face| face.patch + 1).max().unwrap_or(0);
    let (mut areas, mut outlines) = (vec![0.0; patches], vec![0.0; patches]);
    for face in mesh.live_faces() {
        let (patch, density) = (mesh.faces[face].patch, sizing.density(face));
        let on_curves = mesh.sides(face).into_iter().filter(|&[a, b]| mesh.curve(a, b).is_some());
        outlines[patch] += on_curves.map(|[a, b]| mesh.length(a, b)).sum::<f64>() * density.sqrt();
        areas[patch] += mesh.area_vector(face).norm() * density;
    }
    // A patch takes its area's worth of quads, or else one row along half its outline.
    let quads = |size: f64| -> f64 {
        areas.iter().zip(&outlines).map(|(area, outline)| (area / size).max(outline / 2.0 - size) / size).sum()
    };
    let (area, outline) = (areas.iter().sum::<f64>(), outlines.iter().sum::<f64>());
    let even = (area / count).sqrt();
    area / bisect(even, even + outline / count, |size| quads(size) > count).powi(2)
}

/// The size at each vertex with which `count` quads cover the mesh, as the caller wants them and whatever its bends.
fn wanted_sizes(mesh: &Triangles, reference: &Reference, count: f64) -> Vec<f64> {
    let areas = vertex_areas(mesh);
    let scaled = |sizes: &[f64], like: &[f64]| -> Vec<f64> {
        let factor = (areas.iter().zip(like).map(|(area, size)| area / size.powi(2)).sum::<f64>() / count).sqrt();
        sizes.iter().map(|size| size * factor).collect()
    };
    let relative: Vec<f64> = (0..mesh.vertices.len()).map(|v| reference.relative_size(mesh, v)).collect();
    let mut steep = scaled(&relative, &relative);
    if reference.sizing().logarithms.is_empty() {
        return steep;
    }
    for _ in 1..GRADING_ROUNDS {
        steep = scaled(&steep, &graded(mesh, steep.clone()));
    }
    let sizes = graded(mesh, steep);
    scaled(&sizes, &sizes)
}

/// The part of the sizes of `mesh` that the caller asked for, by relative sizes or by more adaptivity than the default.
pub(crate) fn deliberate_sizes(mesh: &Triangles, reference: &Reference, count: f64) -> Vec<f64> {
    let (wanted, share) = (wanted_sizes(mesh, reference, count), reference.sizing().surplus());
    wanted.into_iter().zip(&mesh.vertices).map(|(wanted, vertex)| wanted * (vertex.size / wanted).powf(share)).collect()
}

/// Sets the size at each vertex so that `count` quads cover the mesh, and returns the largest away from tight bends.
/// With `spare_details`, the budget for those bends is not enforced, so that they outlast noise on a dense mesh.
pub(crate) fn set_sizes(
    mesh: &mut Triangles,
    reference: &Reference,
    count: f64,
    spots: &[Spot],
    spare_details: bool,
) -> f64 {
    let (areas, wanted) = (vertex_areas(mesh), wanted_sizes(mesh, reference, count));
    let sizing = reference.sizing();
    let budget = 1.0 + (BUDGET - 1.0) * sizing.strength().powi(2);
    let largest = LARGEST * (budget / BUDGET).max(1.0).sqrt();
    let limits = bend_limits(mesh, &wanted, sizing).into_iter().zip(&wanted);
    let limits = graded(mesh, limits.map(|(limit, size)| limit.clamp(SMALLEST * size, largest * size)).collect());
    // From here on, limits are multiples of the wanted size.
    let mut limits: Vec<f64> = limits.iter().zip(&wanted).map(|(limit, size)| limit / size).collect();
    let quads = |limits: &[f64], least: f64, most: f64| -> f64 {
        (0..areas.len()).map(|v| areas[v] / (wanted[v] * limits[v].max(least).min(most)).powi(2)).sum()
    };
    let mut usual = 1.0;
    if !spare_details {
        let least = bisect(SMALLEST, 1.0, |least| quads(&limits, least, budget.sqrt()) > count);
        for (v, limit) in limits.iter_mut().enumerate() {
            let near = spots.iter().map(|spot| (spot.size + GRADING * (spot.point - mesh.point(v)).norm()) / wanted[v]);
            *limit = near.fold(limit.max(least), f64::min);
        }
        usual = bisect(1.0, ROOM_FOR_SPOTS * budget.sqrt(), |most| quads(&limits, 0.0, most) > count);
    }
    for (v, vertex) in mesh.vertices.iter_mut().enumerate() {
        vertex.size = wanted[v] * limits[v].min(usual);
    }
    usual * mesh.live_vertices().map(|v| wanted[v]).fold(0.0, f64::max)
}

/// A third of the area of the triangles at each vertex.
fn vertex_areas(mesh: &Triangles) -> Vec<f64> {
    let mut areas = vec![0.0; mesh.vertices.len()];
    for face in mesh.live_faces() {
        let share = mesh.area_vector(face).norm() / 3.0;
        mesh.faces[face].corners.iter().for_each(|&v| areas[v] += share);
    }
    areas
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
fn bend_limits(mesh: &Triangles, wanted: &[f64], sizing: &Sizing) -> Vec<f64> {
    let wedges = mesh.wedges();
    let bends = surface_bends(mesh, &wedges);
    let turns: f64 = wedges.vertex.iter().zip(&bends).map(|(&v, bend)| wanted[v] * bend.norm()).sum();
    let mean_turn = (turns / bends.iter().map(|bend| bend.area).sum::<f64>()).clamp(LEAST_TURN, SURFACE_TURN);
    let turn = SURFACE_TURN * (mean_turn / SURFACE_TURN).powf(sizing.surplus());
    let mut limits = vec![f64::INFINITY; mesh.vertices.len()];
    for (&v, bend) in wedges.vertex.iter().zip(bends) {
        limits[v] = limits[v].min(turn * bend.area / bend.norm());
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
