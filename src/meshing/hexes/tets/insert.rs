//! Adds or moves a vertex, by joining it to the faces of a cavity.
//!
//! The cavity first grows until the vertex sees all of its faces. It then takes in the tetrahedra whose spheres hold
//! the vertex, as in the algorithm of Bowyer and Watson, but only those that leave all faces in sight.

use super::measures::{POSITIVE, is_in_sphere, roundness};
use super::{GHOST, Tet, Tets, edge_key};
use crate::geometry::{Vec3, nearest_on_simplex};
use crate::graph::{NONE, UnionFind};
use crate::meshing::hexes::vertex::Vertex;
use crate::surface::{Part, sorted};

/// A cavity that must grow by more tetrahedra than this to come into sight is given up.
const MOST_GROWTH: usize = 40;
/// A cavity does not grow up to a boundary triangle that would make a flatter tetrahedron than this with the vertex.
const FLAT_ON_BOUNDARY: f64 = 0.02;

impl Tets<'_> {
    /// Replaces an edge by a vertex on the same part near `target`, at least `clearance` from the boundary if it is
    /// inside.
    pub fn split(&mut self, [a, b]: [u32; 2], target: Vec3, clearance: f64) -> Option<u32> {
        let (shell, _) = self.shell(a, b, self.tet_with(a, b)?);
        let ghost = shell.iter().map(|&t| self.tet(t)).find(|tet| tet.is_ghost());
        let part = self.curve(a, b).map(Part::Curve).or(ghost.map(|ghost| Part::Patch(ghost.patch as usize)));
        let like = [a, b].map(|v| self.vertices[v as usize]).into_iter().find(|end| end.part == part);
        let vertex = like.unwrap_or(Vertex::new(target, part)).moved(target, self.normal(&shell), self.reference);
        let v = self.vertices.len() as u32;
        self.vertices.push(vertex);
        self.tet_at.push(NONE);
        if !self.fill(shell, v, clearance, None) {
            self.vertices.pop();
            self.tet_at.pop();
            return None;
        }
        if let Some(curve) = self.curves.remove(&edge_key(a, b)) {
            self.curves.extend([a, b].map(|end| (edge_key(end, v), curve)));
        }
        Some(v)
    }

    /// Moves a vertex on its part to near `target`, and tells whether it could.
    pub fn relocate(&mut self, v: u32, target: Vec3, clearance: f64) -> bool {
        let (star, old) = (self.star(v), self.vertices[v as usize]);
        let new = old.moved(target, self.normal(&star), self.reference);
        // The skin compares the new triangles with the old, so the vertex needs both places for a while.
        let stand_in = self.vertices.len() as u32;
        self.vertices.push(new);
        self.tet_at.push(NONE);
        let is_moved = self.fill(star, stand_in, clearance, Some(v));
        if is_moved {
            for t in self.star(stand_in) {
                let k = self.tet(t).slot(stand_in);
                self.tets[t as usize].corners[k] = v;
            }
            (self.vertices[v as usize], self.tet_at[v as usize]) = (new, self.tet_at[stand_in as usize]);
        }
        self.vertices.pop();
        self.tet_at.pop();
        is_moved
    }

    /// Joins the new vertex `v` to the faces of a cavity that starts as given. No vertex may be lost but the one that
    /// it `replaces`.
    fn fill(&mut self, mut cavity: Vec<u32>, v: u32, clearance: f64, replaces: Option<u32>) -> bool {
        let point = self.point(v);
        self.clear_marks();
        cavity.iter().for_each(|&t| _ = self.mark(t));
        if !self.grow_into_sight(&mut cavity, point) {
            return false;
        }
        self.grow_by_spheres(&mut cavity, point);

        let mut new = Vec::with_capacity(2 * cavity.len() + 2);
        for tet in cavity.iter().map(|&t| self.tet(t)) {
            for k in (0..4).filter(|&k| !self.is_marked(tet.across[k])) {
                let is_near = || (nearest_on_simplex(point, &self.points(tet.face(k))) - point).norm() < clearance;
                if self.part(v).is_none() && self.tet(tet.across[k]).is_ghost() && is_near() {
                    return false;
                }
                new.push(Tet::new(tet.face(k), v, tet.patch));
            }
        }
        // Among inverted tetrahedra, a cavity may be in sight without being a ball.
        (self.tangled == 0 || surround(&new, v)) && self.replace(&cavity, &new, replaces)
    }

    #[inline]
    fn sight(&self, face: [u32; 3], point: Vec3) -> f64 {
        let [a, b, c] = self.points(face);
        roundness([a, b, c, point])
    }

    /// Adds the tetrahedra behind the faces that `point` does not see. Fails at the boundary.
    fn grow_into_sight(&self, cavity: &mut Vec<u32>, point: Vec3) -> bool {
        let (most, mut next) = (cavity.len() + MOST_GROWTH, 0);
        while let Some(&t) = cavity.get(next) {
            next += 1;
            let tet = self.tet(t);
            for k in (0..4).filter(|_| !tet.is_ghost()) {
                let outer = tet.across[k];
                if !self.is_marked(outer) && self.sight(tet.face(k), point) <= POSITIVE {
                    if self.tet(outer).has(GHOST) || cavity.len() == most {
                        return false;
                    }
                    self.mark(outer);
                    cavity.push(outer);
                }
            }
        }
        true
    }

    fn grow_by_spheres(&self, cavity: &mut Vec<u32>, point: Vec3) {
        let mut next = 0;
        while let Some(&t) = cavity.get(next) {
            next += 1;
            for outer in self.tet(t).across {
                let tet = self.tet(outer);
                if self.is_marked(outer) || tet.is_ghost() || !is_in_sphere(self.points(tet.corners), point) {
                    continue;
                }
                let mut new_faces = (0..4).filter(|&k| !self.is_marked(tet.across[k]));
                let least = |k: usize| if self.tet(tet.across[k]).is_ghost() { FLAT_ON_BOUNDARY } else { POSITIVE };
                // With only one new face, a vertex would be lost.
                if new_faces.clone().count() > 1 && new_faces.all(|k| self.sight(tet.face(k), point) > least(k)) {
                    self.mark(outer);
                    cavity.push(outer);
                }
            }
        }
    }
}

/// Whether the faces opposite `apex` form one sphere, given that each of their edges has two of them.
fn surround(cones: &[Tet], apex: u32) -> bool {
    let faces = cones.iter().map(|cone| cone.face(cone.slot(apex))).enumerate();
    let sides = faces.flat_map(|(i, [a, b, c])| [(a, b), (b, c), (c, a)].map(|(tail, head)| (edge_key(tail, head), i)));
    let mut sides: Vec<([u32; 2], usize)> = sides.collect();
    sides.sort_unstable();
    let mut sheets = UnionFind::new(cones.len());
    sides.chunks_exact(2).for_each(|pair| sheets.join(pair[0].1, pair[1].1));
    let vertices = sorted(sides.iter().flat_map(|(ends, _)| ends.map(|v| v as usize)));
    2 * vertices.len() == cones.len() + 4 && (0..cones.len()).all(|i| sheets.find(i) == 0)
}
