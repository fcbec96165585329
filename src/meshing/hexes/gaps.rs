//! Finds the narrow gaps outside the solid, across which two parts of its boundary face each other.

use std::ops::ControlFlow;

use crate::geometry::{Bvh, Item, Vec3, bounds};
use crate::surface::{Triangles, direction};

/// A segment that reaches less far than this through a triangle only touches it, as two pieces of the input may.
const TOUCHING: f64 = 1e-4;

pub(super) struct Gaps(Bvh<3, ()>);

impl Gaps {
    pub fn new(boundary: &Triangles) -> Self {
        Self(Bvh::new(boundary.live_faces().map(|face| Item { corners: boundary.points(face), data: () }).collect()))
    }

    /// The share of a `step` from a point of the boundary after which it enters the solid, if it does.
    pub fn far_side(&self, start: Vec3, step: Vec3) -> Option<f64> {
        if step.norm() < 2.0 * TOUCHING {
            return None;
        }
        let (ends, mut least) = ([start, start + step], f64::INFINITY);
        self.0.search(meets_box_of(&ends), |&Item { corners: corners @ [a, b, c], .. }| {
            if (b - a).cross(c - a).dot(step) < 0.0 {
                least = piercing(ends, &corners).map_or(least, |share| least.min(share));
            }
            ControlFlow::Continue(())
        });
        least.is_finite().then_some(least)
    }
}

/// A test of whether a box, given by its lowest and highest corner, meets that around `points`.
pub(super) fn meets_box_of(points: &[Vec3]) -> impl Fn(Vec3, Vec3) -> bool {
    let (low, high) = bounds(points.iter().copied());
    move |from, to| (0..3).all(|axis| from[axis] <= high[axis] && low[axis] <= to[axis])
}

/// The share of a segment after which it passes through a triangle, if it does.
pub(super) fn piercing([tail, head]: [Vec3; 2], &[a, b, c]: &[Vec3; 3]) -> Option<f64> {
    let normal = direction((b - a).cross(c - a));
    let (from, to) = (normal.dot(tail - a), normal.dot(head - a));
    let share = (from.min(to) < -TOUCHING && from.max(to) > TOUCHING).then(|| from / (from - to))?;
    let point = tail + (head - tail) * share;
    [(a, b), (b, c), (c, a)].into_iter().all(|(p, q)| (q - p).cross(point - p).dot(normal) > 0.0).then_some(share)
}
