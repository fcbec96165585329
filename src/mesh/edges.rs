//! Numbered edges. Like a fan, an edge belongs to the cells that are joined around it, so cells that only touch there,
//! or that meet at a non-manifold edge of a surface, each have their own.

use super::{Complex, Corner, MeshKind, Shape};
use crate::error::Result;
use crate::geometry::{Vec3, edges};
use crate::graph::NONE;
use crate::runtime::Job;

pub(crate) struct Edges {
    /// Each cell's edges, in the order of [`edges`].
    of_cell: Vec<u32>,
    per_cell: usize,
    count: usize,
}

impl Edges {
    pub fn new(mesh: &Complex, job: &Job) -> Result<Self> {
        let pairs = edges(mesh.dimension + 1);
        let (mut of_cell, mut count) = (vec![NONE; pairs.len() * mesh.cell_count()], 0);
        // For each fan, the last fan that had an edge to it, and that edge.
        let mut latest = vec![(NONE, NONE); mesh.fan_count()];
        for fan in 0..mesh.fan_count() {
            job.check()?;
            for Corner { cell, k } in mesh.fan_corners(fan) {
                for (e, &(i, j)) in pairs.iter().enumerate().filter(|(_, pair)| pair.0 == k || pair.1 == k) {
                    let other = mesh.fan(Corner { cell, k: i + j - k });
                    if other < fan {
                        continue;
                    }
                    if latest[other].0 != fan as u32 || mesh.dimension == 2 && mesh.is_boundary(cell, 3 - i - j) {
                        latest[other] = (fan as u32, count as u32);
                        count += 1;
                    }
                    of_cell[pairs.len() * cell + e] = latest[other].1;
                }
            }
        }
        Ok(Self { of_cell, per_cell: pairs.len(), count })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn of_cell(&self, cell: usize) -> &[u32] {
        &self.of_cell[self.per_cell * cell..][..self.per_cell]
    }
}

impl Complex {
    /// Orthonormal directions across the edge between corners `i` and `j` of a cell of this `shape`, in the cell's
    /// frame. All cells at the edge agree on them. A triangle has only the first.
    #[inline]
    pub fn across_edge(&self, cell: usize, shape: &Shape, (i, j): (usize, usize)) -> [Vec3; 2] {
        if self.kind == MeshKind::Surface {
            // Out of the earlier triangle, and into the later.
            let inward = shape.gradients[3 - i - j].unit();
            let is_later = self.neighbour(cell, 3 - i - j).is_some_and(|other| other < cell);
            return [if is_later { inward } else { -inward }, Vec3::ZERO];
        }
        let (a, b) = (self.cell(cell)[i] as usize, self.cell(cell)[j] as usize);
        let along = (self.points[a.max(b)] - self.points[a.min(b)]).unit();
        let first = along.perpendicular();
        [first, along.cross(first)]
    }
}
