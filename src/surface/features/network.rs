//! The graph of a surface's rims and sharp edges, its chains, and the removal of those that are only noise.

use crate::graph::UnionFind;
use crate::mesh::is_sharp;
use crate::surface::polygons::Triangles;

pub(super) struct Network {
    /// The neighbours of each vertex along rims and creases.
    neighbours: Vec<Vec<usize>>,
}

impl Network {
    pub fn of_sharp_edges(mesh: &Triangles, crease_angle: f64) -> Self {
        let mut neighbours = vec![Vec::new(); mesh.vertices.len()];
        let normal = |face: usize| mesh.area_vector(mesh.host_or_self(face));
        for [a, b] in mesh.edges() {
            let is_feature = match (mesh.left_of(a, b), mesh.left_of(b, a)) {
                (Some(left), Some(right)) => is_sharp(normal(left), normal(right), crease_angle),
                _ => true,
            };
            if is_feature {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
        }
        Self { neighbours }
    }

    /// How many of the network's edges meet at `v`.
    pub fn degree(&self, v: usize) -> usize {
        self.neighbours[v].len()
    }

    /// The chains from corner to corner, and then the loops, which end with their first vertex.
    pub fn chains(&self, is_corner: &[bool]) -> Vec<Vec<usize>> {
        let mut chains = Vec::new();
        let mut is_passed = vec![false; self.neighbours.len()];
        for from_corners in [true, false] {
            for first in (0..self.neighbours.len()).filter(|&v| is_corner[v] == from_corners) {
                for &second in &self.neighbours[first] {
                    let is_new = if is_corner[second] { from_corners && first < second } else { !is_passed[second] };
                    if !is_new {
                        continue;
                    }
                    let chain = self.follow(first, second, |v| is_corner[v]);
                    for &v in &chain {
                        is_passed[v] = true;
                    }
                    chains.push(chain);
                }
            }
        }
        chains
    }

    /// The length of all edges that are not on a rim.
    pub fn crease_length(&self, mesh: &Triangles) -> f64 {
        self.creases(mesh).iter().map(|&(a, b)| mesh.length(a, b)).sum()
    }

    /// Removes the creases shorter than `least` that end in the open.
    pub fn drop_loose_ends(&mut self, mesh: &Triangles, least: f64) {
        let mut waiting: Vec<usize> = (0..self.neighbours.len()).collect();
        while let Some(end) = waiting.pop() {
            let [second] = self.neighbours[end][..] else { continue };
            let chain = self.follow(end, second, |v| self.degree(v) != 2);
            let length: f64 = chain.windows(2).map(|ends| mesh.length(ends[0], ends[1])).sum();
            if length < least {
                for ends in chain.windows(2) {
                    self.remove(ends[0], ends[1]);
                }
                // Its other end may be loose now.
                waiting.extend(chain.last());
            }
        }
    }

    /// Removes each connected set of creases that is shorter than `least` in all, and returns their vertices.
    pub fn drop_specks(&mut self, mesh: &Triangles, least: f64) -> Vec<usize> {
        let mut creases = self.creases(mesh);
        let mut sets = UnionFind::new(self.neighbours.len());
        for &(a, b) in &creases {
            sets.join(a, b);
        }
        let mut lengths = vec![0.0; self.neighbours.len()];
        for &(a, b) in &creases {
            lengths[sets.find(a)] += mesh.length(a, b);
        }
        creases.retain(|&(a, _)| lengths[sets.find(a)] < least);
        creases.iter().for_each(|&(a, b)| self.remove(a, b));
        creases.into_iter().flat_map(|(a, b)| [a, b]).collect()
    }

    /// The edges that are not on a rim.
    pub fn creases(&self, mesh: &Triangles) -> Vec<(usize, usize)> {
        let mut creases = Vec::new();
        for (a, neighbours) in self.neighbours.iter().enumerate() {
            for &b in neighbours {
                if a < b && mesh.left_of(a, b).is_some() && mesh.left_of(b, a).is_some() {
                    creases.push((a, b));
                }
            }
        }
        creases
    }

    /// The vertices from `first` through `second`, as far as the next one that is `first` or an end.
    fn follow(&self, first: usize, second: usize, is_end: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut chain = vec![first, second];
        let (mut before, mut v) = (first, second);
        while v != first && !is_end(v) {
            let ends = &self.neighbours[v];
            let next = if ends[0] == before { ends[1] } else { ends[0] };
            chain.push(next);
            (before, v) = (v, next);
        }
        chain
    }

    pub fn has(&self, a: usize, b: usize) -> bool {
        self.neighbours[a].contains(&b)
    }

    pub fn add(&mut self, a: usize, b: usize) {
        if !self.has(a, b) {
            self.neighbours[a].push(b);
            self.neighbours[b].push(a);
        }
    }

    pub fn remove(&mut self, a: usize, b: usize) {
        self.neighbours[a].retain(|&other| other != b);
        self.neighbours[b].retain(|&other| other != a);
    }
}
