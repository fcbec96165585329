//! Whether a refined mesh can be held, and its vertices told apart.

use crate::error::{Result, fail};
use crate::geometry::Vec3;
use crate::mesh::MOST_ITEMS;
use crate::runtime::Job;

pub(super) const PHASE: &str = "refining";
/// Below this share of the largest coordinate, the rounding of new vertices would change the lengths of their edges.
pub(super) const LEAST_LENGTH: f64 = 1e5 * f64::EPSILON;

/// Fails unless there is room for refining to `length`, which adds `added` vertices and ends with so many `elements`.
pub(super) fn check_growth(length: f64, added: f64, elements: f64, bytes: f64, job: &Job) -> Result<()> {
    let what = format!("refining to the edge length {length:e}, which makes about {added:.1e} vertices,");
    if elements.is_nan() || elements > MOST_ITEMS as f64 {
        fail!(OutOfMemory, "{what} needs more memory than a mesh can have; ask for longer edges");
    }
    job.check_memory(&what, 0, bytes as usize)
}

/// Fails if edges of this `length` are lost in the rounding of `points`. Both are in units of `scale`.
pub(super) fn check_length(length: f64, points: impl Iterator<Item = Vec3>, scale: f64) -> Result<()> {
    let far = points.map(Vec3::norm).fold(0.0, f64::max);
    if length < LEAST_LENGTH * far {
        fail!(
            InvalidArgument,
            "the edge length {:e} is lost in the rounding of coordinates as large as {:.1e}; move the mesh nearer to \
             the origin",
            length * scale,
            far * scale
        );
    }
    Ok(())
}
