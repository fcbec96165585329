//! Finds where the boundary passes through itself.
//!
//! Positive cells rule that out across a wall, but not across a gap. The skin of the tetrahedra keeps out of the gaps
//! that it finds, but the input's own pieces may touch or overlap.

use std::ops::ControlFlow;

use super::Cells;
use crate::error::Result;
use crate::geometry::{Bvh, Item, Vec3};
use crate::meshing::hexes::gaps::{meets_box_of, piercing};
use crate::meshing::hexes::shape::Face;
use crate::runtime::Job;

/// An edge must pass this share of a triangle's size within its sides. One that lies along a side only touches.
const MARGIN: f64 = 1e-3;

impl Cells<'_> {
    /// The middle of a boundary face that an edge of another passes through, if there is one.
    pub fn crossing(&self, job: &Job) -> Result<Option<Vec3>> {
        let mut triangles = Vec::new();
        for &(face, _) in &self.boundary {
            let middle = face.middle(|v| self.point(v));
            let inward = |v: u32| self.point(v) + (middle - self.point(v)) * MARGIN;
            triangles.extend(face.sides().map(|[a, b]| Item { corners: [inward(a), inward(b), middle], data: face }));
        }
        let tree: Bvh<3, Face> = Bvh::new(triangles);
        for Item { corners, data: face } in tree.items() {
            job.check()?;
            let mut is_pierced = false;
            tree.search(meets_box_of(corners), |&Item { corners: [a, b, middle], data: other }| {
                is_pierced |= other.corners().iter().all(|v| !face.0.contains(v))
                    && [[a, b], [a, middle]].into_iter().any(|ends| piercing(ends, corners).is_some());
                ControlFlow::Continue(())
            });
            if is_pierced {
                return Ok(Some(corners[2]));
            }
        }
        Ok(None)
    }
}
