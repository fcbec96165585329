//! How far rounding may have moved a mesh's vertices before it came to us.

use crate::geometry::{Vec3, bounds};

/// Six decimals on a mesh of unit size, which also covers a few operations in single precision.
const SAVED: f64 = 1e-6;
/// A few units in the last place of single precision.
pub(super) const SINGLE: f64 = 3.0 * f32::EPSILON as f64;
/// Rounding is taken to have moved a vertex by at most this share of its shortest edge.
pub(super) const OF_EDGE: f64 = 0.25;
/// Within this share of it, vertices may differ by single precision even if their coordinates have more digits.
pub(super) const OF_EDGE_IN_DOUBT: f64 = 0.01;

pub(crate) struct Rounding {
    /// The longest side of the box around the elements.
    pub extent: f64,
    /// A few units in the last place of the precision that the coordinates have.
    precision: f64,
}

impl Rounding {
    pub fn new(points: &[Vec3], elements: &[[u32; 4]]) -> Self {
        let mut used = elements.as_flattened().iter().map(|&vertex| points[vertex as usize]);
        let (low, high) = bounds(used.clone());
        let is_single = used.all(|point| point.0.iter().all(|&x| f64::from(x as f32) == x));
        Self { extent: largest(high - low), precision: if is_single { SINGLE } else { 8.0 * f64::EPSILON } }
    }

    /// The error to allow at `point`. A mesh in double precision does not lose accuracy by lying far from the origin.
    pub fn at(&self, point: Vec3) -> f64 {
        (SAVED * point.norm().min(self.extent)).max(self.precision * largest(point))
    }

    /// The error to allow at `point` if it may have been computed from any other.
    pub fn anywhere(&self, point: Vec3) -> f64 {
        (2.0 * SAVED * self.extent).max(self.precision * largest(point))
    }
}

/// The largest coordinate in size.
pub(super) fn largest(point: Vec3) -> f64 {
    point.0.into_iter().fold(0.0, |most, x| most.max(x.abs()))
}
