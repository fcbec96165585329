//! Adds a row of quads from rim to rim, so that each of the two has one edge more.
//!
//! The row halves the edges that it crosses. A quad that it passes straight through becomes two, and one in which it
//! turns becomes three.

use super::polygons::{NONE, Part, Quads, Vertex, edge_key, sorted};
use crate::graph::Dijkstra;

/// A turn makes a pair of irregular vertices, and costs as much as passing so many quads.
const TURN: f64 = 30.0;

impl Quads {
    /// The edges that the cheapest row crosses, from one of the rim's edges `starts` to one that `is_goal`. Each runs
    /// as it does in the quad that the row enters, and the last as in the one that it leaves.
    pub fn find_chord(&self, starts: &[[usize; 2]], is_goal: impl Fn([usize; 2]) -> bool) -> Option<Vec<[usize; 2]>> {
        // A node is a side through which a quad is entered. Long edges are the cheapest to halve.
        let node = |[a, b]: [usize; 2]| self.left_of(a, b).map(|face| 4 * face + self.slot(face, a));
        let side = |node: usize| self.sides(node / 4)[node % 4];
        let cost = |[a, b]: [usize; 2]| self.vertices[a].size / self.length(a, b).max(f64::MIN_POSITIVE);
        let goal = 4 * self.faces.len();
        let (mut search, mut came_from, mut last) = (Dijkstra::new(goal + 1), vec![NONE; goal + 1], [NONE; 2]);
        for &start in starts {
            search.offer(node(start)?, cost(start));
        }
        while let Some((from, so_far)) = search.pop().filter(|&(from, _)| from != goal) {
            for (step, extra) in [(1, TURN), (2, 0.0), (3, TURN)] {
                let [a, b] = side(from - from % 4 + (from + step) % 4);
                let Some(next) = node([b, a]).or(is_goal([a, b]).then_some(goal)) else { continue };
                if search.offer(next, so_far + extra + cost([a, b])) {
                    came_from[next] = from;
                    last = if next == goal { [a, b] } else { last };
                }
            }
        }
        let before = |&node: &usize| Some(came_from[node]).filter(|&from| from != NONE);
        let nodes: Vec<usize> = std::iter::successors(before(&goal), before).collect();
        let is_simple = !nodes.is_empty() && sorted(nodes.iter().map(|node| node / 4)).len() == nodes.len();
        is_simple.then(|| nodes.into_iter().rev().map(side).chain([last]).collect())
    }

    /// Inserts the row that crosses these `edges`. Its vertices are near the surface, but not on it.
    pub fn insert_chord(&mut self, edges: &[[usize; 2]]) {
        let faces: Vec<usize> = edges.iter().map(|&[a, b]| self.left_of(a, b).expect("a row crosses quads")).collect();
        let middles: Vec<usize> = edges.iter().zip(&faces).map(|(&edge, &face)| self.add_middle(edge, face)).collect();
        for (k, &face) in faces[..faces.len() - 1].iter().enumerate() {
            let ([a, b, c, d], entry, exit) = (self.from(face, edges[k][0]), middles[k], middles[k + 1]);
            let patch = self.faces[face].patch;
            if !edges[k + 1].contains(&a) && !edges[k + 1].contains(&b) {
                self.set_face(face, [a, entry, exit, d]);
                self.add_face([entry, b, c, exit], patch);
                continue;
            }
            // The row turns around `pivot`, between the middles before and after it.
            let ([pivot, next, far, last], before, after) =
                if edges[k + 1].contains(&b) { ([b, c, d, a], entry, exit) } else { ([a, b, c, d], exit, entry) };
            let centre =
                self.add_vertex(Vertex::new(self.centre(face), Part::Patch(patch), NONE, self.vertices[a].size));
            self.set_face(face, [before, pivot, after, centre]);
            self.add_face([after, next, far, centre], patch);
            self.add_face([far, last, before, centre], patch);
        }
    }

    /// A vertex in the middle of a side of `face`, which takes its place in any curve.
    fn add_middle(&mut self, [a, b]: [usize; 2], face: usize) -> usize {
        let curve = self.curves.remove(&edge_key(a, b));
        let part = curve.map_or(Part::Patch(self.faces[face].patch), Part::Curve);
        let middle =
            self.add_vertex(Vertex::new(self.point(a).lerp(self.point(b), 0.5), part, NONE, self.vertices[a].size));
        self.curves.extend(curve.into_iter().flat_map(|curve| [a, b].map(|end| (edge_key(end, middle), curve))));
        middle
    }
}
