//! Keeps the boundary of the tetrahedra near to that of the input, both ways.
//!
//! A new triangle must lie near its patch, face as that does, and keep clear of the far side of a gap. And each point
//! that has left the boundary stays with the nearest triangle as a *witness*, so that many small steps cannot wear
//! a thin limb away.

use super::{Tet, Tets};
use crate::geometry::{Vec3, nearest_on_simplex};
use crate::surface::{NONE, direction};

/// A triangle may be tilted against the input by the angle of this cosine, 50 degrees.
const LEAST_COSINE: f64 = 0.64;
/// A triangle must be at least this high, so that its normal means something.
const LEAST_HEIGHT: f64 = 1e-5;
/// A gap must be so many times as wide as the middle of a triangle bulges into it. Its sides may bulge further, and so
/// may the faces across the gap.
const BULGES_PER_GAP: f64 = 3.0;

impl Tets<'_> {
    /// The outward normal of a ghost's triangle, twice as long as its area.
    pub fn area_vector(&self, ghost: &Tet) -> Vec3 {
        let [a, b, c] = self.points(ghost.face(3));
        (b - a).cross(c - a)
    }

    /// The outward unit normal of those ghosts that are among `tets`.
    pub fn normal(&self, tets: &[u32]) -> Vec3 {
        direction(tets.iter().map(|&t| self.tet(t)).filter(|tet| tet.is_ghost()).map(|tet| self.area_vector(tet)).sum())
    }

    /// How badly a ghost's triangle fits the input. Up to 1 is allowed.
    fn misfit(&self, ghost: &Tet) -> f64 {
        let ([a, b, c], area, patch) = (self.points(ghost.face(3)), self.area_vector(ghost), ghost.patch as usize);
        let longest_square = [b - a, c - b, a - c].map(|side| side.dot(side)).into_iter().fold(0.0, f64::max);
        let corners = ghost.face(3).map(|v| &self.vertices[v as usize]);
        let near = corners.iter().find(|vertex| vertex.patch() == Some(patch)).map_or(NONE, |vertex| vertex.near);
        let middle = (a + b + c) * (1.0 / 3.0);
        let foot = self.reference.foot(patch, middle, area, near, self.drift);
        let bulge = Some(middle - foot.point).filter(|bulge| bulge.dot(area) > 0.0);
        let crowding =
            bulge.and_then(|bulge| self.gaps.far_side(foot.point, bulge * BULGES_PER_GAP)).map_or(0.0, f64::recip);
        let tilt = (1.0 - self.reference.normal(patch, foot.item).dot(direction(area))) / (1.0 - LEAST_COSINE);
        tilt.max(crowding)
            .max(foot.distance / self.drift)
            .max(LEAST_HEIGHT * longest_square.sqrt() / area.norm().max(f64::MIN_POSITIVE))
    }

    fn distance(&self, ghost: &Tet, point: Vec3) -> f64 {
        (nearest_on_simplex(point, &self.points(ghost.face(3))) - point).norm()
    }

    /// The witnesses of the `old` tetrahedra and one `more`, each with its place among the `new` ones. Nothing if the
    /// new boundary strays too far, and further than the old.
    pub(super) fn new_witnesses(&self, old: &[u32], new: &[Tet], more: Option<Vec3>) -> Option<Vec<(usize, Vec3)>> {
        let new_ghosts = new.iter().enumerate().filter(|(_, tet)| tet.is_ghost());
        let old_ghosts = old.iter().filter(|&&t| self.tet(t).is_ghost());
        let nearest = |point: Vec3| {
            new_ghosts.clone().map(|(i, ghost)| (self.distance(ghost, point), i)).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let held = old_ghosts.clone().filter_map(|t| Some((*t, self.witnesses.get(t)?)));
        let held = held.flat_map(|(t, points)| points.iter().map(move |&point| (point, Some(t))));
        let mut placed = Vec::new();
        for (point, holder) in more.map(|point| (point, None)).into_iter().chain(held) {
            let (distance, i) = nearest(point)?;
            if distance > self.drift && holder.is_none_or(|t| distance > self.distance(self.tet(t), point)) {
                return None;
            }
            placed.push((i, point));
        }
        let worst = new_ghosts.clone().map(|(_, ghost)| self.misfit(ghost)).fold(0.0, f64::max);
        (worst <= 1.0 || old_ghosts.clone().any(|&t| self.misfit(self.tet(t)) >= worst)).then_some(placed)
    }
}
