//! Closes the open quads with pyramids, and replaces the worst pyramids and tetrahedra.
//!
//! Where nothing else will do, a hexahedron or a prism is given up for the cones from its middle. Its other quads get
//! pyramids then, so the loss does not spread.

use super::Cells;
use super::cones::{Apex, Cones};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::meshing::hexes::shape::Face;
use crate::runtime::Job;
use crate::surface::direction;

/// Cones of this quality end the search for better ones.
const ENOUGH: f64 = 0.25;
/// A new vertex makes more cells, so its cones must be better than those of an old one by this factor.
const WORTH_A_VERTEX: f64 = 1.5;
/// A replacement must be better than what was there by this factor.
const WORTH_A_CHANGE: f64 = 1.05;
/// A cell is tried again once its quality has changed by this share.
const WORTH_A_RETRY: f64 = 0.1;
/// The apex of a new pyramid starts so far above its base, in roots of the base's area.
const LIFT: f64 = 0.25;

impl Cells<'_> {
    /// Closes the open quads that can have cones of the quality `least`. If it `may_give_up` their cells, it does so
    /// where that is better.
    pub fn close_quads(&mut self, least: f64, may_give_up: bool, job: &Job) -> Result<()> {
        for (cell, index) in (0..self.slots.len() as u32).flat_map(|cell| (0..6).map(move |index| (cell, index))) {
            if self.slots[cell as usize].is_some_and(|slot| slot.diagonals[index].is_some()) {
                job.check()?;
                let mut cones = self.closing_cones(cell, index);
                if may_give_up && cones.as_ref().is_none_or(|cones| cones.quality < least) {
                    cones = better(cones, self.cones_from_middle(vec![cell], |other| self.is_cone(other)), 1.0);
                }
                if let Some(cones) = cones.filter(|cones| may_give_up || cones.quality >= least) {
                    self.apply(cones);
                }
            }
        }
        Ok(())
    }

    fn closing_cones(&self, cell: u32, index: usize) -> Option<Cones> {
        let Face(quad @ [a, b, c, d]) = self.cell(cell).face(index);
        let mut cavity: Vec<u32> = self.around(a, c).chain(self.around(b, d)).filter(|&other| other != cell).collect();
        cavity.sort_unstable();
        cavity.dedup();
        if !cavity.iter().all(|&other| self.is_cone(other)) {
            return None;
        }
        let search = |apex: Apex| {
            self.best_cones(cavity.clone(), apex, ENOUGH, |other| self.is_cone(other))
                .filter(|cones| cones.closes(cell, index))
        };
        let mut best = None;
        for apex in self.vertices_of(&cavity).into_iter().filter(|v| !quad.contains(v)) {
            best = better(best, search(Apex::Old(apex)), 1.0);
        }
        if best.as_ref().is_some_and(|best| best.quality >= ENOUGH) {
            return best;
        }
        let [a, b, c, d] = quad.map(|v| self.point(v));
        let outward = (d - b).cross(c - a) * 0.5;
        let start = (a + b + c + d) * 0.25 + direction(outward) * (LIFT * outward.norm().sqrt());
        better(best, search(Apex::New(start)), WORTH_A_VERTEX)
    }

    fn vertices_of(&self, cells: &[u32]) -> Vec<u32> {
        let mut vertices: Vec<u32> = cells.iter().flat_map(|&cell| self.cell(cell).corners()).copied().collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    fn cones_from_middle(&self, cavity: Vec<u32>, may_take: impl Fn(u32) -> bool) -> Option<Cones> {
        let vertices = self.vertices_of(&cavity);
        let middle = vertices.iter().map(|&v| self.point(v)).sum::<Vec3>() * (1.0 / vertices.len() as f64);
        self.best_cones(cavity, Apex::New(middle), ENOUGH, may_take)
    }

    /// Replaces what it can of the pyramids and tetrahedra whose quality is under `least`. If it `may_give_up`
    /// hexahedra and prisms for that, it does so where nothing else reaches that quality.
    pub fn replace_worst(&mut self, least: f64, may_give_up: bool, job: &Job) -> Result<()> {
        for cell in 0..self.slots.len() as u32 {
            if self.slots[cell as usize].is_none() || !self.is_cone(cell) {
                continue;
            }
            let quality = self.quality(cell);
            let is_changed = (f64::from(self.slot(cell).tried_at) / quality - 1.0).abs() > WORTH_A_RETRY;
            if quality < least && (is_changed || may_give_up) {
                self.slots[cell as usize].iter_mut().for_each(|slot| slot.tried_at = quality as f32);
                job.check()?;
                let mut cones = self.better_cones(cell, |other| self.is_cone(other));
                if may_give_up && cones.as_ref().is_none_or(|cones| cones.quality < least) {
                    cones = better(cones, self.better_cones(cell, |_| true), WORTH_A_VERTEX);
                }
                if let Some(cones) = cones {
                    self.apply(cones);
                }
            }
        }
        Ok(())
    }

    /// The best cones in place of a cell and its neighbours, if they are better than that cell.
    fn better_cones(&self, cell: u32, may_take: impl Fn(u32) -> bool + Copy) -> Option<Cones> {
        let (own, now) = (self.cell(cell), self.quality(cell));
        let edges = own.faces().flat_map(Face::sides).filter(|[a, b]| a < b);
        let mut cavities = vec![vec![cell]];
        cavities.extend(edges.map(|[a, b]| self.around(a, b).collect()));
        let inner = own.corners().iter().filter(|&&v| self.vertices[v as usize].part.is_none());
        cavities.extend(inner.map(|&v| self.stars[v as usize].clone()));
        cavities.retain(|cavity| cavity.iter().all(|&other| may_take(other)));
        let mut best = None;
        for cavity in &cavities {
            for apex in self.vertices_of(cavity) {
                best = better(best, self.best_cones(cavity.clone(), Apex::Old(apex), ENOUGH, may_take), 1.0);
            }
            if best.as_ref().is_some_and(|best| best.quality >= ENOUGH) {
                return best;
            }
        }
        let inserted =
            cavities.into_iter().fold(None, |best, cavity| better(best, self.cones_from_middle(cavity, may_take), 1.0));
        let gains = |cones: &Cones| cones.quality > WORTH_A_CHANGE * now;
        better(best.filter(gains), inserted.filter(gains), WORTH_A_VERTEX)
    }
}

/// The `challenger` if it is better by this `factor`, and otherwise the `holder`.
fn better(holder: Option<Cones>, challenger: Option<Cones>, factor: f64) -> Option<Cones> {
    let quality = |cones: &Option<Cones>| cones.as_ref().map_or(0.0, |cones| cones.quality);
    if quality(&challenger) > factor * quality(&holder) { challenger } else { holder }
}
