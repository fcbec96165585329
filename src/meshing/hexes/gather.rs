//! Gathers tetrahedra into hexahedra, and then into prisms, the best first.
//!
//! A *candidate* is a set of vertices that edges join as those of its shape are. It is taken if free tetrahedra fill
//! it, and if it meets each earlier one in a whole face, an edge or a vertex. Its quads may still face two triangles.

use super::shape::{Cell, Face, Shape, tripod_jacobian};
use super::tets::Tets;
use crate::error::Result;
use crate::graph::{Lists, NONE};
use crate::runtime::Job;
use crate::surface::{Part, direction};

/// The least scaled Jacobian in each round of hexahedra. The first keeps out those that are sheared by a whole edge,
/// which have 0.71 and are many.
const HEXAHEDRON_ROUNDS: [f64; 3] = [0.8, 0.55, 0.3];
const LEAST_OF_PRISM: f64 = 0.3;
/// A prism is worth having if so many of its quads meet other quads or the boundary. Each of the rest needs a pyramid.
const MET_QUADS_OF_PRISM: usize = 2;
/// Of a vertex with more neighbours, only the nearest so many are searched.
const MOST_NEIGHBOURS: usize = 32;

/// The hexahedra and prisms. Each tetrahedron within one gets its number as its owner.
pub(super) fn gather(tets: &mut Tets<'_>, job: &Job) -> Result<Vec<Cell>> {
    let mut gathered = Gathered { cells: Vec::new(), cells_at: vec![Vec::new(); tets.vertices.len()] };
    let rounds = HEXAHEDRON_ROUNDS.map(|least| (Shape::Hexahedron, least));
    for (shape, least) in rounds.into_iter().chain([(Shape::Prism, LEAST_OF_PRISM)]) {
        let stars = tets.stars(|tet| tet.owner == NONE);
        let search = Search { tets, neighbours: tets.neighbours(&stars), shape, least };
        let mut candidates = Vec::new();
        for v in 0..tets.vertices.len() as u32 {
            job.check()?;
            search.add_candidates(v, &mut candidates);
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, cell) in candidates {
            job.check()?;
            gathered.offer(cell, tets, &stars);
        }
    }
    Ok(gathered.cells)
}

struct Search<'a> {
    tets: &'a Tets<'a>,
    neighbours: Lists,
    shape: Shape,
    /// The least scaled Jacobian of a candidate.
    least: f64,
}

impl Search<'_> {
    fn are_joined(&self, a: u32, b: u32) -> bool {
        self.neighbours[a as usize].contains(&b)
    }

    /// The far corners of the quads that have the sides from `v` to `a` and to `b`, and `v` as their least vertex.
    fn far_corners(&self, v: u32, a: u32, b: u32) -> Vec<u32> {
        let [tip, left, right] = self.tets.points([v, a, b]);
        let normal = direction((left - tip).cross(right - tip));
        let is_convex = |&far: &u32| {
            let far = self.tets.point(far);
            let corners = [[left, far, tip], [far, right, left], [right, tip, far]];
            corners.into_iter().all(|[at, next, last]| tripod_jacobian(at, next, last, at + normal) > self.least / 2.0)
        };
        let common = self.neighbours[a as usize].iter().copied().filter(|&far| far > v && self.are_joined(b, far));
        common.filter(is_convex).collect()
    }

    /// Adds the candidates whose least vertex is `v`, each with its score.
    fn add_candidates(&self, v: u32, candidates: &mut Vec<(f64, Cell)>) {
        let mut ends: Vec<u32> = self.neighbours[v as usize].iter().copied().filter(|&end| end > v).collect();
        ends.sort_by(|&a, &b| self.tets.length(v, a).total_cmp(&self.tets.length(v, b)));
        ends.truncate(MOST_NEIGHBOURS);
        let count = ends.len();
        let units: Vec<_> = ends.iter().map(|&end| direction(self.tets.point(end) - self.tets.point(v))).collect();
        let quads = vec![std::cell::OnceCell::new(); count * count];
        let far = |i: usize, j: usize| {
            quads[i.min(j) * count + i.max(j)].get_or_init(|| self.far_corners(v, ends[i], ends[j]))
        };
        let mut add = |corners: &[u32]| candidates.extend(self.scored(Cell::new(self.shape, corners)));
        for (i, j) in (0..count).flat_map(|i| (i + 1..count).map(move |j| (i, j))) {
            let normal = units[i].cross(units[j]) * self.shape.scale();
            let third = if self.shape == Shape::Hexahedron { j + 1..count } else { 0..count };
            for k in third.filter(|&k| normal.dot(units[k]).abs() >= self.least) {
                let (i, j) = if normal.dot(units[k]) > 0.0 { (i, j) } else { (j, i) };
                let [a, b, c] = [ends[i], ends[j], ends[k]];
                for (&ac, &bc) in far(i, k).iter().flat_map(|ac| far(j, k).iter().map(move |bc| (ac, bc))) {
                    if self.shape == Shape::Prism {
                        if self.are_joined(a, b) && self.are_joined(ac, bc) {
                            add(&[v, a, b, c, ac, bc]);
                        }
                        continue;
                    }
                    for &ab in far(i, j) {
                        let tops = self.neighbours[ab as usize].iter().filter(|&&top| top > v);
                        for &top in tops.filter(|&&top| self.are_joined(ac, top) && self.are_joined(bc, top)) {
                            add(&[v, a, ab, b, c, ac, top, bc]);
                        }
                    }
                }
            }
        }
    }

    fn scored(&self, cell: Cell) -> Option<(f64, Cell)> {
        let corners = cell.corners();
        if (1..corners.len()).any(|k| corners[..k].contains(&corners[k])) {
            return None;
        }
        let mut jacobians = cell.jacobians(|v| self.tets.point(v));
        let sum = jacobians.try_fold(0.0, |sum, jacobian| (jacobian >= self.least).then_some(sum + jacobian))?;
        Some((sum, cell))
    }
}

struct Gathered {
    cells: Vec<Cell>,
    cells_at: Vec<Vec<u32>>,
}

impl Gathered {
    fn offer(&mut self, cell: Cell, tets: &mut Tets<'_>, stars: &Lists) {
        let mut inner = Vec::new();
        for &v in cell.corners() {
            let is_inner = |t: &&u32| {
                let tet = tets.tet(**t);
                tet.corners[0] == v && tet.owner == NONE && tet.corners.iter().all(|&corner| cell.has(corner))
            };
            inner.extend(stars[v as usize].iter().filter(is_inner));
        }
        let Some(met) = self.met_quads(&cell, &inner, tets) else { return };
        let mut others = cell.corners().iter().flat_map(|&v| &self.cells_at[v as usize]);
        if (cell.shape == Shape::Hexahedron || met >= MET_QUADS_OF_PRISM)
            && others.all(|&other| fit_together(&cell, &self.cells[other as usize]))
        {
            let number = self.cells.len() as u32;
            inner.into_iter().for_each(|t| tets.tets[t as usize].owner = number);
            cell.corners().iter().for_each(|&v| self.cells_at[v as usize].push(number));
            self.cells.push(cell);
        }
    }

    /// How many of a candidate's quads meet earlier cells or the boundary. Nothing unless the `inner` tetrahedra fill
    /// it, and the two halves of each quad have the same thing outside them.
    fn met_quads(&self, cell: &Cell, inner: &[u32], tets: &Tets<'_>) -> Option<usize> {
        let sides = inner.iter().flat_map(|&t| (0..4).map(move |k| (tets.tet(t).face(k), tets.tet(t).across[k])));
        let hull: Vec<([u32; 3], u32)> = sides.filter(|(_, outer)| !inner.contains(outer)).collect();
        if hull.len() != 2 * cell.corners().len() - 4 {
            return None;
        }
        let outside = |[a, b, c]: [u32; 3]| {
            let found = hull.iter().find(|(face, _)| [[a, b, c], [b, c, a], [c, a, b]].contains(face))?;
            Some(tets.tet(found.1))
        };
        let mut met = 0;
        for face @ Face([a, b, c, d]) in cell.faces() {
            if !face.is_quad() {
                outside([a, b, c])?;
                continue;
            }
            let halves = |[a, b, c, d]: [u32; 4]| Some((outside([a, b, c])?, outside([a, c, d])?, [a, c]));
            let (first, second, [tail, head]) = halves([a, b, c, d]).or_else(|| halves([b, c, d, a]))?;
            let is_whole = match (first.is_ghost(), second.is_ghost()) {
                (true, true) => matches!(tets.part_of_edge(tail, head), Some(Part::Patch(_))),
                (false, false) if first.owner == NONE && second.owner == NONE => {
                    let has_face = |&other: &u32| face.0.iter().all(|&v| self.cells[other as usize].has(v));
                    tets.part_of_edge(a, c).or(tets.part_of_edge(b, d)).is_none()
                        && !self.cells_at[a as usize].iter().any(has_face)
                }
                _ => first.owner != NONE && first.owner == second.owner,
            };
            if !is_whole {
                return None;
            }
            met += usize::from(first.is_ghost() || first.owner != NONE);
        }
        Some(met)
    }
}

/// Whether two cells that share a vertex have just that in common, or one edge, or one face.
fn fit_together(cell: &Cell, other: &Cell) -> bool {
    let mut shared = cell.corners().iter().copied().filter(|&v| other.has(v));
    match (shared.next(), shared.next(), shared.count()) {
        (Some(a), Some(b), 0) => cell.has_edge(a, b) && other.has_edge(a, b),
        (_, None, _) => true,
        (_, _, more) => {
            let is_shared =
                |face: &Face| face.corners().len() == 2 + more && face.corners().iter().all(|&v| other.has(v));
            let face = cell.faces().find(is_shared).map(|face| face.reversed().canonical());
            other.faces().any(|own| Some(own.canonical()) == face)
        }
    }
}
