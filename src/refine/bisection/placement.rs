//! Where a new vertex goes.

use super::{Bisection, Edge};
use crate::geometry::Vec3;

/// The shares of its way to the smooth shape that a new vertex tries in turn, before it stays on the old edge.
const SHARES: [f64; 3] = [1.0, 0.5, 0.25];
/// There, each half of an element must keep this share of its size, and a triangle's normal this cosine.
const LEAST_SIZE: f64 = 0.3;
const LEAST_COSINE: f64 = 0.8;

impl Bisection<'_> {
    /// The middle of an edge on the smooth shape, or as near to that as leaves the elements `around` it sound.
    pub(super) fn midpoint(&self, edge: Edge, around: &[u32]) -> Vec3 {
        let middle = (self.points[edge[0] as usize] + self.points[edge[1] as usize]) * 0.5;
        let element = &self.elements[around[0] as usize];
        let ends = edge.map(|node| element.origin.corners[element.corner(node)]);
        let arch = self.shape.arch(self.mesh.complex(), element.origin.cell, ends);
        if arch == Vec3::ZERO {
            return middle;
        }
        let is_sound = |&point: &Vec3| {
            around.iter().all(|&element| edge.iter().all(|&end| self.is_sound_half(element, end, point)))
        };
        SHARES.into_iter().map(|share| middle + arch * share).find(is_sound).unwrap_or(middle)
    }

    /// Whether an element is still a fair half of itself when its node `end` moves to `point`.
    fn is_sound_half(&self, element: u32, end: u32, point: Vec3) -> bool {
        let nodes = self.elements[element as usize].nodes;
        let whole = self.signed_size(nodes.map(|node| self.points[node as usize]));
        let half = self.signed_size(nodes.map(|node| if node == end { point } else { self.points[node as usize] }));
        half.dot(whole.unit()) > f64::max(LEAST_SIZE * whole.norm() / 2.0, LEAST_COSINE * half.norm())
    }

    /// A multiple of a triangle's vector area, or of a tetrahedron's signed volume along the first axis.
    fn signed_size(&self, [a, b, c, d]: [Vec3; 4]) -> Vec3 {
        let area = (b - a).cross(c - a);
        if self.corners == 3 { area } else { Vec3::AXES[0] * area.dot(d - a) }
    }
}
