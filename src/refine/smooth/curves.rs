//! The tangents of rims and creases.
//!
//! Where two edges meet without a sharp turn, the tangent is that of the circle through their three nodes. Between a
//! straight side and a rounding it runs along the side. Every other node is a corner, and has none.
//!
//! A gentle turn between two straight sides is rounded too. The schemes take it for smooth, and if it stayed, a Neumann
//! problem would creep towards the polygon's answer for ever.

use std::collections::HashMap;

use crate::geometry::Vec3;
use crate::mesh::{BOUNDARY_CREASE_ANGLE, is_sharp};

/// An edge or a face that is this many times as large as its smooth neighbours is taken for a straight side or a flat
/// face between roundings. An evenly divided curve stays below it, even with its vertices moved by a quarter of a step.
pub(super) const FLAT_RATIO: f64 = 4.0;

/// The unit tangent at each end of an edge, pointing away from that end, where the shape gives one.
pub(super) type Tangents = [Option<Vec3>; 2];

pub(super) struct Curves<'a> {
    points: &'a [Vec3],
    edges: Vec<[u32; 2]>,
    neighbours: HashMap<u32, Vec<u32>>,
}

impl<'a> Curves<'a> {
    pub fn new(points: &'a [Vec3], mut edges: Vec<[u32; 2]>) -> Self {
        edges.iter_mut().for_each(|edge| edge.sort_unstable());
        edges.sort_unstable();
        edges.dedup();
        let mut neighbours = HashMap::<u32, Vec<u32>>::new();
        for (node, other) in edges.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            neighbours.entry(node).or_default().push(other);
        }
        Self { points, edges, neighbours }
    }

    /// The edges with their tangents.
    pub fn tangents(&self) -> impl Iterator<Item = ([u32; 2], Tangents)> {
        self.edges.iter().map(|&[a, b]| {
            let along = |from: u32, to: u32| self.is_straight(a, b).then(|| self.step(from, to).unit());
            ([a, b], [(a, b), (b, a)].map(|(from, to)| self.tangent(from, to).or_else(|| along(from, to))))
        })
    }

    /// The line along which the curve passes a node, unless that is a corner or on no curve.
    pub fn direction(&self, node: u32) -> Option<Vec3> {
        self.tangent(node, self.neighbours.get(&node)?[0])
    }

    fn step(&self, from: u32, to: u32) -> Vec3 {
        self.points[to as usize] - self.points[from as usize]
    }

    /// The node from which the curve comes smoothly to `node`, on its way to `next`.
    fn before(&self, node: u32, next: u32) -> Option<u32> {
        let &[first, second] = &self.neighbours[&node][..] else { return None };
        let before = if first == next { second } else { first };
        (!is_sharp(self.step(before, node), self.step(node, next), BOUNDARY_CREASE_ANGLE)).then_some(before)
    }

    fn tangent(&self, node: u32, next: u32) -> Option<Vec3> {
        let before = self.before(node, next)?;
        let (behind, ahead) = (self.step(before, node), self.step(node, next));
        Some(match (self.is_straight(before, node), self.is_straight(node, next)) {
            (true, false) => behind.unit(),
            (false, true) => ahead.unit(),
            _ => (behind * ahead.dot(ahead) + ahead * behind.dot(behind)).unit(),
        })
    }

    /// Whether an edge is in line with a neighbour, or is a long side between corners and roundings.
    fn is_straight(&self, a: u32, b: u32) -> bool {
        let ends = [(a, b), (b, a)].map(|(node, next)| self.before(node, next).map(|before| [before, node, next]));
        let mut smooth_ends = ends.into_iter().flatten();
        let is_in_line = |[p, q, r]: [u32; 3]| !is_sharp(self.step(p, q), self.step(q, r), 0.0);
        smooth_ends.clone().any(is_in_line) || smooth_ends.all(|end| self.follows_rounding(end))
    }

    /// Whether the edge from `node` to `next` is far longer than the one before, and yet the curve turns less at `node`
    /// than before it. On an unevenly divided circle it would turn more.
    fn follows_rounding(&self, [before, node, next]: [u32; 3]) -> bool {
        let (behind, ahead) = (self.step(before, node), self.step(node, next));
        let turns_less = |earlier: u32| behind.angle_to(ahead) < self.step(earlier, before).angle_to(behind);
        ahead.norm() > FLAT_RATIO * behind.norm() && self.before(before, node).is_none_or(turns_less)
    }
}
