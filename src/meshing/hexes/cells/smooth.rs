//! Moves the vertices one by one to where their cells are better. Those on the boundary slide along their parts.

use super::Cells;
use super::energy::Energy;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::meshing::hexes::gaps::Gaps;
use crate::meshing::hexes::vertex::Vertex;
use crate::runtime::Job;
use crate::surface::{Part, Reference};

/// A boundary vertex stays within this distance of where it was, and leaves the tangent there by no more than that. So
/// it does not slide off a ridge, and the shape stays.
const LONGEST_SLIDE: f64 = 0.45;
const DEEPEST_SLIDE: f64 = 0.05;
/// Beside a narrower gap it stays where it is, since a longer edge would bulge further into that.
const NARROW_GAP: f64 = 0.1;
/// A move that gains less than this share of a corner's energy does not wake the neighbours.
const LEAST_GAIN: f64 = 0.01;

/// Where a vertex of the boundary was before smoothing.
pub(super) struct Home {
    point: Vec3,
    /// Zero unless it is within a patch.
    normal: Vec3,
    is_fixed: bool,
}

impl Home {
    pub fn new(vertex: &Vertex, reference: &Reference, gaps: &Gaps) -> Self {
        let normal = |patch: usize| {
            reference.normal(patch, reference.foot(patch, vertex.point, Vec3::ZERO, vertex.near, 0.0).item)
        };
        let normal = vertex.patch().map_or(Vec3::ZERO, normal);
        let is_fixed = vertex.part == Some(Part::Corner) || gaps.far_side(vertex.point, normal * NARROW_GAP).is_some();
        Self { point: vertex.point, normal, is_fixed }
    }

    fn allows(&self, point: Vec3) -> bool {
        (point - self.point).norm() < LONGEST_SLIDE && (point - self.point).dot(self.normal).abs() < DEEPEST_SLIDE
    }
}

impl Cells<'_> {
    /// Sweeps over the vertices that have a corner under `wanted`, until they are at rest or `sweeps` are done.
    pub fn smooth(&mut self, sweeps: usize, wanted: f64, job: &Job) -> Result<()> {
        let (mut energy, mut is_awake) = (Energy::default(), vec![true; self.vertices.len()]);
        for _ in 0..sweeps {
            for v in 0..self.vertices.len() {
                if std::mem::take(&mut is_awake[v]) && self.improve(v, wanted, &mut energy) > LEAST_GAIN {
                    job.check()?;
                    let neighbours = self.stars[v].iter().flat_map(|&cell| self.cell(cell).corners());
                    neighbours.for_each(|&other| is_awake[other as usize] = true);
                }
            }
        }
        Ok(())
    }

    /// Takes one step with a vertex, and returns what that has gained.
    fn improve(&mut self, v: usize, wanted: f64, energy: &mut Energy) -> f64 {
        let vertex = self.vertices[v];
        let home = self.homes.get(v).filter(|_| vertex.part.is_some());
        if home.is_some_and(|home| home.is_fixed) {
            return 0.0;
        }
        energy.clear();
        self.stars[v].iter().for_each(|&cell| energy.add(self.cell(cell), v as u32, |other| self.point(other)));
        let now = energy.at(vertex.point);
        if now.least >= wanted {
            return 0.0;
        }
        let allowed = |target: Vec3| {
            let moved = vertex.moved(target, home.map_or(Vec3::ZERO, |home| home.normal), self.reference);
            home.is_none_or(|home| home.allows(moved.point)).then_some((moved.point, moved))
        };
        let Some((moved, value)) = energy.descend(vertex.point, now, allowed) else { return 0.0 };
        self.vertices[v] = moved;
        now.energy - value.energy
    }
}
