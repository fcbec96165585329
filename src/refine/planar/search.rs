//! The old triangle under each of many points, where a walk would cross thousands of slivers for each.
//!
//! The points go into a BVH, and each triangle collects its own. Slivers would make a poor BVH themselves.

use std::ops::ControlFlow;

use super::next;
use super::sheet::{Point, Sheet, height};
use crate::error::Result;
use crate::geometry::{Bvh, Vec3};
use crate::graph::NONE;
use crate::runtime::Job;

/// Rounding may put a point this far outside its triangle, in a mesh of unit size.
const MARGIN: f64 = 1e-13;

/// The triangle of `sheet` that holds each of `points`, or `None` if one has two, as where a patch overlaps itself.
/// `steps` counts the boxes looked at.
pub(super) fn search(
    sheet: &Sheet,
    points: impl Iterator<Item = Point>,
    steps: &mut usize,
    job: &Job,
) -> Result<Option<Vec<u32>>> {
    let points = Bvh::of_points(points.map(|[x, y]| Vec3([x, y, 0.0])));
    // For each point, the triangle that it is deepest in, and how deep.
    let mut found = vec![(NONE, 0.0); points.items().len()];
    let mut overlaps = false;
    for triangle in 0..sheet.corners.len() / 3 {
        job.check()?;
        let sides = [0, 1, 2].map(|k| 3 * triangle + k);
        let lengths = sides
            .map(|side| [side, next(side)].map(|s| sheet.site(s).at))
            .map(|[a, b]| (b[0] - a[0]).hypot(b[1] - a[1]));
        *steps += points.near_triangle(sides.map(|side| sheet.site(side).at), MARGIN, |item| {
            let point = [item.corners[0][0], item.corners[0][1]];
            let depth = (0..3).map(|k| height(sheet, sides[k], point) / lengths[k]).fold(f64::INFINITY, f64::min);
            let (host, deepest) = found[item.data];
            if depth >= -MARGIN {
                overlaps |= host != NONE && depth + deepest > 2.0 * MARGIN;
                if host == NONE || depth > deepest {
                    found[item.data] = (triangle as u32, depth);
                }
            }
            ControlFlow::Continue(())
        });
    }
    Ok(found.into_iter().map(|(host, _)| (host != NONE && !overlaps).then_some(host)).collect())
}
