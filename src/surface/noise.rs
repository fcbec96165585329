//! Noise, as scans and marching cubes have it, and how to tell it from shape.
//!
//! A shape bends one way at a time, except at a few corners. Noise has a ridge and a valley at almost every vertex.

use super::polygons::{Triangles, direction};
use crate::geometry::Vec3;
use crate::mesh::is_sharp;

/// A surface is noisy if so many of its vertices, with this share of its area, are crumpled by this angle.
const NOISY_VERTICES: usize = 100;
const NOISY_SHARE: f64 = 0.06;
const NOISY_TURN: f64 = 30f64.to_radians();
/// Triangles with a side of more than this many sizes are no noise, since the new faces can follow them.
const COARSEST_NOISE: f64 = 5.0;
/// Nor are those that are this many times as long as wide, which come from the faces of a design.
const SLENDER: f64 = 4.0;
/// Nor is the end of an edge of so many sizes whose faces meet at a right angle, to within this cosine.
const DESIGNED_EDGE: f64 = 0.4;
const RIGHT_ANGLE: f64 = 0.01;

/// Whether much of `mesh` is noise to new faces of side `size`. Slighter noise counts if it exceeds a `crease_angle`.
pub(crate) fn is_noisy(mesh: &Triangles, size: f64, crease_angle: Option<f64>) -> bool {
    let mut is_crumpled = crumpled_vertices(mesh, crease_angle.map_or(NOISY_TURN, |angle| angle.min(NOISY_TURN)));
    for [a, b] in mesh.edges().filter(|&[a, b]| mesh.length(a, b) > DESIGNED_EDGE * size) {
        if normals_at(mesh, a, b).is_some_and(|[left, right]| left.dot(right).abs() < RIGHT_ANGLE) {
            (is_crumpled[a], is_crumpled[b]) = (false, false);
        }
    }
    let noisy_area = |face: usize| {
        let longest = mesh.sides(face).map(|[a, b]| mesh.length(a, b)).into_iter().fold(0.0, f64::max);
        let area = mesh.area_vector(face).norm();
        let corners = mesh.faces[face].corners.iter().filter(|&&v| is_crumpled[v]).count();
        let is_grain = longest < COARSEST_NOISE * size && longest * longest < 2.0 * SLENDER * area;
        if is_grain { area * corners as f64 / 3.0 } else { 0.0 }
    };
    is_crumpled.iter().filter(|&&is_crumpled| is_crumpled).count() >= NOISY_VERTICES
        && mesh.live_faces().map(noisy_area).sum::<f64>() > NOISY_SHARE * mesh.area()
}

/// Whether each vertex has both a ridge and a valley that turn the normal by more than `angle`. Curves do not count.
pub(super) fn crumpled_vertices(mesh: &Triangles, angle: f64) -> Vec<bool> {
    let mut has_bend = vec![[false; 2]; mesh.vertices.len()];
    for [a, b] in mesh.edges().filter(|&[a, b]| mesh.curve(a, b).is_none()) {
        let Some([left, right]) = normals_at(mesh, a, b) else { continue };
        if is_sharp(left, right, angle) {
            let is_ridge = left.cross(right).dot(mesh.point(b) - mesh.point(a)) > 0.0;
            [a, b].into_iter().for_each(|v| has_bend[v][usize::from(is_ridge)] = true);
        }
    }
    has_bend.into_iter().map(|[valley, ridge]| valley && ridge).collect()
}

/// The unit normals to the left and right of an edge, unless it is on a rim.
fn normals_at(mesh: &Triangles, a: usize, b: usize) -> Option<[Vec3; 2]> {
    Some([mesh.left_of(a, b)?, mesh.left_of(b, a)?].map(|face| direction(mesh.area_vector(face))))
}
