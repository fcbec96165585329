//! The creases, flat faces and normals of a surface, or of a volume's boundary.
//!
//! The creases at a node divide its corners into *sectors*, and each sector has a normal of its own. It starts from the
//! weights of Max ("Weights for computing vertex normals from facet normals", 1999), and is then fitted to its
//! neighbours. Winding need not be consistent.

use rayon::prelude::*;

use super::curves::{Curves, FLAT_RATIO, Tangents};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::graph::{Lists, UnionFind};
use crate::mesh::{BOUNDARY_CREASE_ANGLE, is_sharp};
use crate::runtime::Job;

/// The normals are fitted by so many Jacobi sweeps, each of which takes this share of a step.
const SWEEPS: usize = 8;
const STEP: f64 = 0.8;
/// A direction in which a sector's edges say less than about this share of what they say in all is left as it is.
const DAMPING: f64 = 1e-3;

/// Corner `3 t + k` is corner `k` of triangle `t`.
pub(super) struct Skin<'a> {
    points: &'a [Vec3],
    triangles: Vec<[u32; 3]>,
    edges: Vec<Edge>,
    /// For each triangle, the plane patch that it is in, and whether that is a flat face of the shape.
    patches: Vec<usize>,
    is_flat: Vec<bool>,
    /// The normal of each corner's sector, unless the node is a tip.
    pub normals: Vec<Option<Vec3>>,
}

struct Edge {
    nodes: [u32; 2],
    /// The corners at those nodes in a triangle on one side, and in the one on the other. On a rim they are the same.
    sides: [[usize; 2]; 2],
    turn: Turn,
}

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    None,
    Smooth,
    /// A crease, a rim, or an edge of more than two triangles.
    Sharp,
}

impl<'a> Skin<'a> {
    pub fn new(points: &'a [Vec3], triangles: Vec<[u32; 3]>, job: &Job) -> Result<Self> {
        let edges = edges(points, &triangles);
        let mut skin = Self { points, triangles, edges, patches: Vec::new(), is_flat: Vec::new(), normals: Vec::new() };
        job.check()?;
        skin.find_flat_faces();
        skin.find_normals(job)?;
        Ok(skin)
    }

    /// The edges that are curves in their own right: creases, rims, and the borders between flat faces and roundings.
    pub fn curve_edges(&self) -> Vec<[u32; 2]> {
        self.edges.iter().filter(|edge| self.is_curve(edge)).map(|edge| edge.nodes).collect()
    }

    /// The other edges, with their tangents.
    pub fn tangents(&self) -> impl Iterator<Item = ([u32; 2], Tangents)> {
        self.edges.iter().filter(|edge| !self.is_curve(edge)).map(|edge| {
            let chord = self.points[edge.nodes[1] as usize] - self.points[edge.nodes[0] as usize];
            let tangent = |end: usize, away: Vec3| Some(away.without(self.normals[edge.sides[0][end]]?).unit());
            (edge.nodes, [tangent(0, chord), tangent(1, -chord)])
        })
    }

    fn is_curve(&self, edge: &Edge) -> bool {
        edge.turn == Turn::Sharp || self.is_flat[edge.sides[0][0] / 3] != self.is_flat[edge.sides[1][0] / 3]
    }

    /// The two edges that leave a corner.
    fn arms(&self, corner: usize) -> [Vec3; 2] {
        let point = |step: usize| self.points[self.triangles[corner / 3][(corner + step) % 3] as usize];
        [point(1) - point(0), point(2) - point(0)]
    }

    /// A plane patch is a flat face if it has a node inside, or is far wider than a smooth neighbour. Other patches are
    /// the quads of a cylinder or a sphere.
    fn find_flat_faces(&mut self) {
        let count = self.triangles.len();
        let mut sets = UnionFind::new(count);
        for edge in self.edges.iter().filter(|edge| edge.turn == Turn::None) {
            sets.join(edge.sides[0][0] / 3, edge.sides[1][0] / 3);
        }
        self.patches = (0..count).map(|triangle| sets.find(triangle)).collect();
        let patches = |edge: &Edge| edge.sides.map(|side| self.patches[side[0] / 3]);

        let (mut is_inner, mut perimeters) = (vec![true; self.points.len()], vec![0.0; count]);
        for edge in self.edges.iter().filter(|edge| edge.turn != Turn::None) {
            let ([a, b], [own, other]) = (edge.nodes.map(|node| node as usize), patches(edge));
            (is_inner[a], is_inner[b]) = (false, false);
            perimeters[own] += (self.points[b] - self.points[a]).norm();
            perimeters[other] += f64::from(other != own) * (self.points[b] - self.points[a]).norm();
        }
        let (mut is_flat, mut widths, mut members) = (vec![false; count], vec![0.0; count], vec![0; count]);
        for (triangle, &patch) in self.patches.iter().enumerate() {
            let [first, second] = self.arms(3 * triangle);
            widths[patch] += first.cross(second).norm() / perimeters[patch];
            members[patch] += 1;
            is_flat[patch] |= self.triangles[triangle].iter().any(|&node| is_inner[node as usize]);
        }
        for [a, b] in self.edges.iter().filter(|edge| edge.turn == Turn::Smooth).map(patches) {
            for (own, other) in [(a, b), (b, a)] {
                is_flat[own] |= members[own] > 1 && widths[own] > FLAT_RATIO * widths[other];
            }
        }
        self.is_flat = self.patches.iter().map(|&patch| is_flat[patch]).collect();
    }

    fn find_normals(&mut self, job: &Job) -> Result<()> {
        let count = 3 * self.triangles.len();
        let mut sets = UnionFind::new(count);
        for edge in self.edges.iter().filter(|edge| edge.turn != Turn::Sharp) {
            (0..2).for_each(|end| sets.join(edge.sides[0][end], edge.sides[1][end]));
        }
        let sector_of: Vec<usize> = (0..count).map(|corner| sets.find(corner)).collect();
        let sectors = Lists::group(count, sector_of.iter().copied().zip(0..));
        let curves = Curves::new(self.points, self.curve_edges());
        let guess = |sector: usize| self.first_normal(&sectors[sector], &curves);
        let mut normals: Vec<Option<Vec3>> = (0..count).into_par_iter().map(guess).collect();
        for _ in 0..SWEEPS {
            job.check()?;
            let at_corner = |corner: usize| normals[sector_of[corner]];
            let better = |sector: usize| self.fitted_normal(&sectors[sector], at_corner, &curves).or(normals[sector]);
            normals = (0..count).into_par_iter().map(better).collect();
        }
        self.normals = sector_of.into_iter().map(|sector| normals[sector]).collect();
        Ok(())
    }

    /// A step towards the normal with which the sector's edges are most nearly circular arcs: each at right angles to
    /// the sum of the normals at its ends. The weighted mean is exact on spheres only, and this on cylinders too.
    fn fitted_normal(
        &self,
        corners: &[u32],
        at_corner: impl Fn(usize) -> Option<Vec3>,
        curves: &Curves<'_>,
    ) -> Option<Vec3> {
        let normal = at_corner(*corners.first()? as usize)?;
        let tangents = [normal.perpendicular(), normal.cross(normal.perpendicular())];
        // The normal equations for the tilt along the two tangents.
        let (mut matrix, mut load) = ([[0.0; 2]; 2], [0.0; 2]);
        for corner in corners.iter().map(|&corner| corner as usize) {
            if self.is_flat[corner / 3] {
                return None;
            }
            for (arm, step) in self.arms(corner).into_iter().zip(1..) {
                let Some(other) = at_corner(corner / 3 * 3 + (corner + step) % 3) else { continue };
                let row = arm * arm.dot(arm).recip();
                let (misfit, row) =
                    (row.dot(normal + other * other.dot(normal).signum()), tangents.map(|t| row.dot(t)));
                for a in 0..2 {
                    load[a] -= row[a] * misfit;
                    (0..2).for_each(|b| matrix[a][b] += row[a] * row[b]);
                }
            }
        }
        let damping = DAMPING * (matrix[0][0] + matrix[1][1]);
        let [a, b, d] = [matrix[0][0] + damping, matrix[0][1], matrix[1][1] + damping];
        let tilt = tangents[0] * (d * load[0] - b * load[1]) + tangents[1] * (a * load[1] - b * load[0]);
        (damping > 0.0).then(|| self.checked(normal + tilt * (STEP / (a * d - b * b)), corners, curves))?
    }

    /// The normal of a sector's flat face if it has just one, or else the weighted mean.
    fn first_normal(&self, corners: &[u32], curves: &Curves<'_>) -> Option<Vec3> {
        let normals = corners.iter().map(|&corner| (corner as usize / 3, self.weighted_normal(corner)));
        let mut flat = normals.clone().filter(|&(triangle, _)| self.is_flat[triangle]);
        if let Some((face, normal)) = flat.next()
            && flat.all(|(other, _)| self.patches[other] == self.patches[face])
        {
            return Some(normal.unit());
        }
        let reference = self.weighted_normal(*corners.first()?).unit();
        self.checked(normals.map(|(_, normal)| normal * normal.dot(reference).signum()).sum(), corners, curves)
    }

    fn weighted_normal(&self, corner: u32) -> Vec3 {
        let [first, second] = self.arms(corner as usize).map(|arm| arm * arm.dot(arm).recip());
        first.cross(second)
    }

    /// `normal` as a unit vector at right angles to any curve through the sector's node. `None` if it is far from the
    /// normal of one of the triangles, as at the tip of a cone.
    fn checked(&self, normal: Vec3, corners: &[u32], curves: &Curves<'_>) -> Option<Vec3> {
        let node = self.triangles.as_flattened()[corners[0] as usize];
        let normal = curves.direction(node).map_or(normal, |along| normal.without(along)).unit();
        let is_near = |own: Vec3| own.unit().dot(normal).abs() > BOUNDARY_CREASE_ANGLE.cos();
        corners.iter().all(|&corner| is_near(self.weighted_normal(corner))).then_some(normal)
    }
}

fn edges(points: &[Vec3], triangles: &[[u32; 3]]) -> Vec<Edge> {
    let node = |corner: usize| triangles[corner / 3][corner % 3];
    let side = |corner: usize| {
        let next = corner / 3 * 3 + (corner + 1) % 3;
        let corners = if node(corner) < node(next) { [corner, next] } else { [next, corner] };
        (corners.map(node), corners)
    };
    let mut sides: Vec<([u32; 2], [usize; 2])> = (0..3 * triangles.len()).into_par_iter().map(side).collect();
    sides.par_sort_unstable();
    let edge = |same: &[([u32; 2], [usize; 2])]| {
        let (nodes, sides) = (same[0].0, [same[0].1, same[same.len() - 1].1]);
        let [tail, head] = nodes.map(|node| points[node as usize]);
        let [apex, beyond] = sides.map(|[a, b]| points[triangles[a / 3][3 - a % 3 - b % 3] as usize]);
        let (own, other) = ((head - tail).cross(apex - tail), (beyond - tail).cross(head - tail));
        let turn = if same.len() != 2 || is_sharp(own, other, BOUNDARY_CREASE_ANGLE) {
            Turn::Sharp
        } else if is_sharp(own, other, 0.0) {
            Turn::Smooth
        } else {
            Turn::None
        };
        Edge { nodes, sides, turn }
    };
    sides.chunk_by(|a, b| a.0 == b.0).map(edge).collect()
}
