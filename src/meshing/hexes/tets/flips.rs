//! Changes the tetrahedra between the same vertices, toward the Delaunay ones or toward rounder ones.
//!
//! A face gives way to the edge through it, or an edge to the best triangles across its ring. Those are found by
//! dynamic programming, as in Shewchuk, "Two Discrete Optimization Algorithms for the Topological Improvement of
//! Tetrahedral Meshes" (2002).

use super::measures::{delaunay_cost, is_in_sphere, roundness, shape_cost};
use super::{GHOST, Tet, Tets};
use crate::error::Result;
use crate::geometry::{Vec3, edges};
use crate::graph::NONE;
use crate::runtime::Job;
use crate::surface::direction;

/// An edge with more tetrahedra around it stays, since the work grows as the cube of their number.
const LONGEST_RING: usize = 12;
/// A flip must lower the cost by this share, so that rounding cannot undo it.
const LEAST_GAIN: f64 = 1e-11;
/// Two boundary triangles are Delaunay to within this share.
const COCIRCULAR: f64 = 1e-6;
/// On a curved boundary flips need not come to an end, so there are at most so many for each new tetrahedron.
const FLIPS_PER_TET: usize = 20;

/// What a flip is for.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    /// Delaunay tetrahedra within the same boundary.
    Delaunay,
    /// To be rid of an edge at any cost, with the nearest to Delaunay in its place.
    Removal,
    Roundness,
}

impl Goal {
    #[inline]
    fn cost(self, points: [Vec3; 4]) -> f64 {
        if self == Self::Roundness { shape_cost(points) } else { delaunay_cost(points) }
    }
}

impl Tets<'_> {
    /// Flips toward Delaunay around the tetrahedra that are new.
    pub fn settle(&mut self, job: &Job) -> Result<()> {
        let mut allowance = FLIPS_PER_TET * self.unsettled.len();
        while let Some(t) = self.unsettled.pop() {
            if allowance > 0 && self.tet(t).is_live() {
                job.check()?;
                let is_flipped = if self.tet(t).is_ghost() { self.flip_triangle(t) } else { self.flip_tetrahedron(t) };
                allowance -= usize::from(is_flipped);
            }
        }
        Ok(())
    }

    /// Flips toward Delaunay everywhere.
    pub fn settle_all(&mut self, job: &Job) -> Result<()> {
        self.unsettled = (0..self.tets.len() as u32).rev().collect();
        self.settle(job)
    }

    /// The tetrahedra whose spheres hold a vertex of a neighbour.
    pub fn stuck(&self) -> Vec<u32> {
        let is_stuck = |&t: &u32| {
            let (tet, beyond) = (self.tet(t), (0..4).map(|k| self.beyond(t, k)));
            tet.is_live()
                && !tet.is_ghost()
                && beyond.filter(|&v| v != GHOST).any(|v| is_in_sphere(self.points(tet.corners), self.point(v)))
        };
        (0..self.tets.len() as u32).filter(is_stuck).collect()
    }

    /// Flips away what it can of the tetrahedra that are less round than `least`, and have no owner.
    pub fn remove_slivers(&mut self, least: f64, job: &Job) -> Result<()> {
        self.unsettled = (0..self.tets.len() as u32).rev().collect();
        while let Some(t) = self.unsettled.pop() {
            let tet = *self.tet(t);
            if tet.is_live() && !tet.is_ghost() && tet.owner == NONE && roundness(self.points(tet.corners)) < least {
                job.check()?;
                let mut ends = edges(4).iter().map(|&(i, j)| [tet.corners[i], tet.corners[j]]);
                _ = ends.any(|ends| self.remove_edge(ends, t, Goal::Roundness))
                    || (0..4).any(|k| self.remove_face(t, k, Goal::Roundness));
            }
        }
        Ok(())
    }

    fn flip_triangle(&mut self, ghost: u32) -> bool {
        (0..3).any(|k| {
            let tet = self.tet(ghost);
            let [a, b] = [1, 2].map(|step| tet.corners[(k + step) % 3]);
            let [p, q, left, right] = self.points([a, b, tet.corners[k], self.beyond(ghost, k)]);
            // The sine of the sum of the two opposite angles, times their sides.
            let term = |own: Vec3, other: Vec3| (p - own).dot(q - own) * (p - other).cross(q - other).norm();
            let (first, second) = (term(left, right), term(right, left));
            first + second < -COCIRCULAR * (first.abs() + second.abs())
                && self.remove_edge([a, b], ghost, Goal::Removal)
        })
    }

    fn flip_tetrahedron(&mut self, t: u32) -> bool {
        let tet = *self.tet(t);
        let points = self.points(tet.corners);
        let is_flat = delaunay_cost(points).is_infinite();
        let goal = if is_flat { Goal::Removal } else { Goal::Delaunay };
        (0..4).any(|k| {
            let beyond = self.beyond(t, k);
            if !is_flat && (beyond == GHOST || !is_in_sphere(points, self.point(beyond))) {
                return false;
            }
            let [a, b, c] = tet.face(k);
            self.remove_face(t, k, goal)
                || [[a, b], [b, c], [c, a]].into_iter().any(|[a, b]| {
                    let is_reflex = || delaunay_cost(self.points([a, b, beyond, tet.corners[k]])).is_infinite();
                    (is_flat || is_reflex()) && self.remove_edge([a, b], t, goal)
                })
        })
    }

    /// The far vertex of the tetrahedron across the face opposite corner `k`.
    #[inline]
    pub(super) fn beyond(&self, t: u32, k: usize) -> u32 {
        let ([a, b, c], [p, q, r, s]) = (self.tet(t).face(k), self.tet(self.tet(t).across[k]).corners);
        a ^ b ^ c ^ p ^ q ^ r ^ s
    }

    fn total(&self, tets: &[u32], goal: Goal) -> f64 {
        tets.iter()
            .map(|&t| self.tet(t))
            .filter(|tet| !tet.is_ghost())
            .map(|tet| goal.cost(self.points(tet.corners)))
            .sum()
    }

    /// Turns two tetrahedra into three, if that lowers the cost.
    fn remove_face(&mut self, t: u32, k: usize, goal: Goal) -> bool {
        let (tet, beyond) = (self.tet(t), self.beyond(t, k));
        let (old, [a, b, c], apex) = ([t, tet.across[k]], tet.face(k), tet.corners[k]);
        if beyond == GHOST || self.tet(old[1]).owner != NONE {
            return false;
        }
        let new = [[a, b], [b, c], [c, a]].map(|[a, b]| Tet::new([a, b, beyond], apex, NONE));
        let after: f64 = new.iter().map(|tet| goal.cost(self.points(tet.corners))).sum();
        after.is_finite() && after < (1.0 - LEAST_GAIN) * self.total(&old, goal) && self.replace(&old, &new, None)
    }

    /// Removes an edge of the tetrahedron `t`, if that serves the goal. On the boundary, the other diagonal of its two
    /// triangles takes its place.
    fn remove_edge(&mut self, [a, b]: [u32; 2], t: u32, goal: Goal) -> bool {
        let (shell, mut ring) = self.shell(a, b, t);
        let is_barred = goal == Goal::Delaunay && ring.contains(&GHOST);
        if is_barred || ring.len() > LONGEST_RING || shell.iter().any(|&t| self.tet(t).owner != NONE) {
            return false;
        }
        let (mut new, before) = (Vec::new(), self.total(&shell, goal));
        if let Some(place) = ring.iter().position(|&v| v == GHOST) {
            ring.rotate_left(place + 1);
            ring.pop();
            let (first, last, patch) = (ring[0], ring[ring.len() - 1], self.tet(shell[place]).patch);
            // A single tetrahedron peels off, and lays bare an edge that is there already. No larger cell may be laid
            // bare.
            let is_taken = || match self.tet_with(first, last) {
                Some(t) if ring.len() == 2 => {
                    self.shell(first, last, t).0.iter().any(|&t| self.tet(t).is_ghost() || self.tet(t).owner != NONE)
                }
                other => other.is_some(),
            };
            let [p, q, left, right] = self.points([a, b, first, last]);
            let step = direction((q - p).cross(right - left)).dot(left - p).abs();
            if self.curve(a, b).is_some() || step > 2.0 * self.drift || is_taken() {
                return false;
            }
            new.extend([Tet::new([first, last, GHOST], b, patch), Tet::new([first, GHOST, last], a, patch)]);
        }
        let (after, middles) = self.best_triangles([a, b], &ring, goal);
        if after.is_infinite() || (goal != Goal::Removal && after >= (1.0 - LEAST_GAIN) * before) {
            return false;
        }
        let mut spans = vec![(0, ring.len() - 1)];
        while let Some((i, j)) = spans.pop() {
            if j > i + 1 {
                let k = usize::from(middles[i][j]);
                new.extend([
                    Tet::new([ring[i], ring[k], ring[j]], b, NONE),
                    Tet::new([ring[i], ring[j], ring[k]], a, NONE),
                ]);
                spans.extend([(i, k), (k, j)]);
            }
        }
        self.replace(&shell, &new, None)
    }

    /// The least cost of triangles across a ring, each joined to both `ends`, and the third corner of the triangle on
    /// each chord.
    fn best_triangles(&self, ends: [u32; 2], ring: &[u32], goal: Goal) -> (f64, [[u8; LONGEST_RING]; LONGEST_RING]) {
        let (mut least, mut middles) = ([[0.0; LONGEST_RING]; LONGEST_RING], [[0; LONGEST_RING]; LONGEST_RING]);
        let [below, above] = self.points(ends);
        for span in 2..ring.len() {
            for (i, j) in (span..ring.len()).map(|j| (j - span, j)) {
                least[i][j] = f64::INFINITY;
                for k in i + 1..j {
                    let [p, q, r] = self.points([ring[i], ring[k], ring[j]]);
                    let mut sum = least[i][k] + least[k][j];
                    for half in [[p, q, r, above], [p, r, q, below]] {
                        sum += if sum < least[i][j] { goal.cost(half) } else { 0.0 };
                    }
                    if sum < least[i][j] {
                        (least[i][j], middles[i][j]) = (sum, k as u8);
                    }
                }
            }
        }
        (least[0][ring.len() - 1], middles)
    }
}
