//! The one edit of a mixed mesh: the cells of a cavity give way to the cones from an apex to its faces.
//!
//! A triangle gives a tetrahedron and a quad a pyramid. An open quad with both halves on the cavity counts as a quad,
//! and so is closed. With an old vertex as the apex this is a flip or a collapse, and with a new one an insertion.

use super::Cells;
use super::energy::Energy;
use crate::geometry::Vec3;
use crate::graph::NONE;
use crate::meshing::hexes::shape::{Cell, Face, Shape};
use crate::meshing::hexes::vertex::Vertex;

/// A cavity takes in the cell behind its worst face at most so many times.
const GROWTH: usize = 5;
/// A cavity of more cells than this is not tried.
const LARGEST: usize = 40;
/// The steps that a new apex takes toward its best place.
const STEPS: usize = 8;

/// A face of a cavity, counter-clockwise as seen from inside.
#[derive(Clone, Copy)]
struct Wall {
    face: Face,
    /// The cell behind it, and the place of the face in that.
    behind: Option<(u32, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Apex {
    Old(u32),
    /// A new vertex, at or near this point.
    New(Vec3),
}

pub(super) struct Cones {
    pub cavity: Vec<u32>,
    apex: Apex,
    walls: Vec<Wall>,
    /// The least quality of the new cells.
    pub quality: f64,
}

impl Cones {
    pub fn closes(&self, cell: u32, index: usize) -> bool {
        self.walls.iter().any(|wall| wall.face.is_quad() && wall.behind == Some((cell, index)))
    }
}

impl Cells<'_> {
    /// Whether a cell is a cone, which can go without a loss.
    pub(super) fn is_cone(&self, cell: u32) -> bool {
        self.cell(cell).shape >= Shape::Pyramid
    }

    /// The best cones from `apex` for a cavity that starts as given and grows by the cells that `may_take` allows. The
    /// search ends at the quality `enough`. They may be inverted.
    pub(super) fn best_cones(
        &self,
        mut cavity: Vec<u32>,
        mut apex: Apex,
        enough: f64,
        may_take: impl Fn(u32) -> bool,
    ) -> Option<Cones> {
        let mut best: Option<Cones> = None;
        let mut sides = Vec::new();
        cavity.iter().for_each(|&cell| self.add_sides(cell, &cavity, &mut sides));
        for _ in 0..=GROWTH {
            if cavity.len() > LARGEST {
                break;
            }
            let mut walls = self.fused(&sides);
            match &mut apex {
                Apex::New(point) => *point = self.best_place(&walls, *point),
                Apex::Old(v) if walls.iter().any(|wall| wall.face.is_quad() && wall.face.0.contains(v)) => break,
                Apex::Old(v) => walls.retain(|wall| !wall.face.0.contains(v)),
            }
            let place = match apex {
                Apex::Old(v) => self.point(v),
                Apex::New(point) => point,
            };
            let quality =
                |wall: &Wall| Cell::cone(wall.face, NONE).quality(|v| if v == NONE { place } else { self.point(v) });
            let (quality, worst) =
                walls.iter().map(|wall| (quality(wall), *wall)).min_by(|a, b| a.0.total_cmp(&b.0))?;
            if quality > best.as_ref().map_or(0.0, |best| best.quality) && self.can_be_coned(&cavity, &sides, apex) {
                best = Some(Cones { cavity: cavity.clone(), apex, walls, quality });
            }
            let Some((next, _)) = worst.behind.filter(|&(next, _)| quality < enough && may_take(next)) else { break };
            cavity.push(next);
            sides.retain(|side| side.behind.is_none_or(|(cell, _)| cell != next));
            self.add_sides(next, &cavity, &mut sides);
        }
        best
    }

    /// Adds the sides of one of a cavity's cells that lead out of it.
    fn add_sides(&self, cell: u32, cavity: &[u32], sides: &mut Vec<Wall>) {
        let all = self.slot(cell).sides().map(|side| Wall { face: side.face, behind: self.across(cell, side.face) });
        sides.extend(all.filter(|wall| wall.behind.is_none_or(|(other, _)| !cavity.contains(&other))));
    }

    /// The sides, with the two halves of each open quad made one.
    fn fused(&self, sides: &[Wall]) -> Vec<Wall> {
        let mut walls: Vec<Wall> = Vec::with_capacity(sides.len());
        for side in sides {
            let open = side.behind.filter(|&(cell, index)| self.slot(cell).diagonals[index].is_some());
            match open.and_then(|open| Some((open, walls.iter().position(|wall| wall.behind == side.behind)?))) {
                Some(((cell, index), half)) => walls[half].face = self.cell(cell).face(index).reversed(),
                None => walls.push(*side),
            }
        }
        walls
    }

    fn best_place(&self, walls: &[Wall], mut point: Vec3) -> Vec3 {
        let mut energy = Energy::default();
        walls.iter().for_each(|wall| energy.add(&Cell::cone(wall.face, NONE - 1), NONE - 1, |v| self.point(v)));
        let mut value = energy.at(point);
        for _ in 0..STEPS {
            let Some(next) = energy.descend(point, value, |target| Some((target, target))) else { break };
            (point, value) = next;
        }
        point
    }

    /// Whether the sides form a sphere, and an old apex is on it and gets no edge or face that a cell outside has.
    fn can_be_coned(&self, cavity: &[u32], sides: &[Wall], apex: Apex) -> bool {
        let mut edges: Vec<[u32; 2]> = sides.iter().flat_map(|side| side.face.sides()).collect();
        edges.sort_unstable();
        let mut vertices: Vec<u32> = edges.iter().map(|edge| edge[0]).collect();
        vertices.dedup();
        if !edges.is_sorted_by(|a, b| a < b) || vertices.len() + sides.len() != 2 + edges.len() / 2 {
            return false;
        }
        let Apex::Old(apex) = apex else { return true };
        let outside = |v: u32| self.around(apex, v).filter(|cell| !cavity.contains(cell));
        let is_joined = |v: u32| edges.binary_search(&[apex, v]).is_ok();
        let is_side = |corners: [u32; 3]| sides.iter().any(|side| corners.iter().all(|v| side.face.0.contains(v)));
        let is_claimed = |&[a, b]: &[u32; 2]| {
            a < b
                && is_joined(a)
                && is_joined(b)
                && !is_side([apex, a, b])
                && outside(a).any(|cell| self.cell(cell).has(b))
        };
        vertices.contains(&apex)
            && vertices.iter().all(|&v| v == apex || is_joined(v) || outside(v).next().is_none())
            && !edges.iter().any(is_claimed)
    }

    pub(super) fn apply(&mut self, Cones { cavity, apex, walls, .. }: Cones) {
        cavity.into_iter().for_each(|cell| self.remove(cell));
        let apex = match apex {
            Apex::Old(v) => v,
            Apex::New(point) => {
                self.vertices.push(Vertex::new(point, None));
                self.stars.push(Vec::new());
                self.vertices.len() as u32 - 1
            }
        };
        for Wall { face, behind } in walls {
            self.add(Cell::cone(face, apex));
            if let Some((cell, index)) = behind.filter(|_| face.is_quad()) {
                self.slots[cell as usize].as_mut().expect("it is outside the cavity").diagonals[index] = None;
            }
        }
    }
}
