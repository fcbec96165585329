//! Moves the vertices one by one to where their cells are better. Those on the boundary slide along their parts.

use super::Cells;
use super::energy::Energy;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::runtime::Job;
use crate::surface::{NONE, Part};

/// A boundary vertex stays within this distance of where it was, and leaves the tangent there by no more than that. So it
/// does not slide off a ridge, and the shape stays.
const LONGEST_SLIDE: f64 = 0.45;
const DEEPEST_SLIDE: f64 = 0.05;
/// A move that gains less than this share of a corner's energy does not wake the neighbours.
const LEAST_GAIN: f64 = 0.01;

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
        if vertex.part == Some(Part::Corner) {
            return 0.0;
        }
        energy.clear();
        self.stars[v].iter().for_each(|&cell| energy.add(self.cell(cell), v as u32, |other| self.point(other)));
        let now = energy.at(vertex.point);
        if now.least >= wanted {
            return 0.0;
        }
        let home = self.homes.get(v).filter(|home| home.part.is_some());
        let facing = home.and_then(|home| {
            let patch = home.patch()?;
            let item = if home.near == NONE {
                self.reference.foot(patch, home.point, Vec3::ZERO, NONE, 0.0).item
            } else {
                home.near
            };
            Some(self.reference.normal(patch, item))
        });
        let facing = facing.unwrap_or(Vec3::ZERO);
        let allowed = |target: Vec3| {
            let moved = vertex.moved(target, facing, self.reference);
            let slide = home.map_or(Vec3::ZERO, |home| moved.point - home.point);
            (slide.norm() < LONGEST_SLIDE && slide.dot(facing).abs() < DEEPEST_SLIDE).then_some((moved.point, moved))
        };
        let Some((moved, value)) = energy.descend(vertex.point, now, allowed) else { return 0.0 };
        self.vertices[v] = moved;
        now.energy - value.energy
    }
}
