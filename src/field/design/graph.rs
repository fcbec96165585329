//! The Dirichlet energy of a field as a weighted graph on the fans, and ever coarser graphs made by pairing nodes.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::{Turn, Vec3, edges};
use crate::graph::{Lists, NONE};
use crate::mesh::{Complex, Corner, MeshKind};
use crate::runtime::Job;

/// A sliver's weights are scaled down to this (a regular cell has 0.1 to 0.3), so that it cannot stall its nodes.
const STIFFEST: f64 = 3.0;
/// A node is not paired across a link that is weaker than this share of its strongest.
const WEAK: f64 = 0.3;
/// Weights that differ by less than this share are equal.
const TIE: f64 = 1e-6;

/// The energy `sum over links of weight * |u_node - turn u_other|^2`. Each link is held by both of its ends.
pub(super) struct Graph {
    starts: Vec<usize>,
    pub others: Vec<u32>,
    pub weights: Vec<f64>,
    /// On a curved surface only: what takes `z^4` from the other end's coordinates to the node's.
    pub turns: Vec<Turn>,
    /// The next graph, unless this one has no nodes.
    pub coarser: Option<Box<(Graph, Grouping)>>,
}

/// Which node of a coarser graph each node is part of.
pub(super) struct Grouping {
    /// `NONE` for a node without links, which is a whole piece already.
    pub parents: Vec<u32>,
    pub members: Lists,
    /// On a curved surface only: the map from each node's coordinates to its parent's.
    turns: Vec<Turn>,
}

/// `outer` after `inner`.
#[inline]
fn composed(outer: Turn, inner: Turn) -> Turn {
    let Vec3([cos, sin, _]) = outer.apply(Vec3([inner.cos, inner.sin, 0.0]));
    Turn { cos, sin, sign: outer.sign * inner.sign }
}

/// `z^2`, for a vector in the plane.
#[inline]
pub(super) fn squared(z: Vec3) -> Vec3 {
    Vec3([z[0] * z[0] - z[1] * z[1], 2.0 * z[0] * z[1], 0.0])
}

/// What `turn` does to `z^2`.
#[inline]
pub(super) fn doubled(turn: Turn) -> Turn {
    let Vec3([cos, sin, _]) = squared(Vec3([turn.cos, turn.sin, 0.0]));
    Turn { cos, sin, ..turn }
}

impl Graph {
    /// The stiffness matrix of the linear elements, with all of its coarser graphs.
    pub fn new(mesh: &Complex, job: &Job) -> Result<Self> {
        let mut weights = vec![[0.0; 6]; mesh.cell_count()];
        weights.par_iter_mut().enumerate().try_for_each(|(cell, weights)| {
            *weights = edge_weights(mesh, cell);
            job.check()
        })?;
        let curved = mesh.kind == MeshKind::Surface;
        let mut builder = Builder::new(mesh.fan_count(), curved, (4 * mesh.dimension + 3) * mesh.fan_count());
        for fan in 0..mesh.fan_count() {
            job.check()?;
            for corner in mesh.fan_corners(fan) {
                for step in 1..=mesh.dimension {
                    let k = if corner.k + step > mesh.dimension {
                        corner.k + step - mesh.dimension - 1
                    } else {
                        corner.k + step
                    };
                    let (other, low, high) = (Corner { k, ..corner }, k.min(corner.k), k.max(corner.k));
                    let turn = || doubled(doubled(composed(mesh.turn(corner).inverse(), mesh.turn(other))));
                    builder.add(mesh.fan(other), weights[corner.cell][high * (high - 1) / 2 + low], turn);
                }
            }
            builder.end_node();
        }
        builder.graph.with_coarser(mesh.dimension, job)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn links(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    /// The sum of a node's weights.
    pub fn stiffness(&self, node: usize) -> f64 {
        self.weights[self.links(node)].iter().sum()
    }

    #[inline]
    pub fn turn(&self, link: usize) -> Turn {
        self.turns.get(link).copied().unwrap_or(Turn::IDENTITY)
    }

    /// For each node within a few links of the `corners`, the nearest of them; for the others `NONE`.
    pub fn nearest_of(&self, corners: &[usize]) -> Vec<u32> {
        const STEPS: usize = 4;
        let (mut nearest, mut front) = (vec![NONE; self.len()], corners.to_vec());
        corners.iter().for_each(|&corner| nearest[corner] = corner as u32);
        for _ in 0..STEPS {
            for node in std::mem::take(&mut front) {
                for other in self.links(node).map(|link| self.others[link] as usize) {
                    if nearest[other] == NONE {
                        nearest[other] = nearest[node];
                        front.push(other);
                    }
                }
            }
        }
        nearest
    }

    /// Drops the negative links near the `corners`. Where the crosses on two sides cancel, such a link would have the
    /// last word, and set its ends against each other.
    pub fn drop_negative_links_near(&mut self, corners: &[usize]) {
        let is_near: Vec<bool> = self.nearest_of(corners).into_iter().map(|corner| corner != NONE).collect();
        for node in (0..self.len()).filter(|&node| is_near[node]) {
            for link in self.links(node).filter(|&link| is_near[self.others[link] as usize]) {
                self.weights[link] = self.weights[link].max(0.0);
            }
        }
    }

    /// Adds graphs of at most half as many nodes each, with about the same energy for smooth fields in `dimension`.
    fn with_coarser(self, dimension: usize, job: &Job) -> Result<Self> {
        if self.len() == 0 {
            return Ok(self);
        }
        let grouping = self.paired(job)?;
        let count = grouping.members.len();
        // A field that is constant on each group changes in fewer, larger jumps, which overstates its energy.
        let shrink = (count as f64 / grouping.members.total().max(1) as f64).powf(1.0 / dimension as f64);
        let mut builder = Builder::new(count, !self.turns.is_empty(), self.others.len() / 2);
        for (parent, members) in grouping.members.iter().enumerate() {
            job.check()?;
            for node in members.iter().map(|&node| node as usize) {
                for link in self.links(node).filter(|&link| self.weights[link] > 0.0) {
                    let other = self.others[link] as usize;
                    let turn =
                        || composed(composed(grouping.turn(node), self.turn(link)), grouping.turn(other).inverse());
                    if ![parent as u32, NONE].contains(&grouping.parents[other]) {
                        builder.add(grouping.parents[other] as usize, shrink * self.weights[link], turn);
                    }
                }
            }
            builder.end_node();
        }
        let coarser = builder.graph.with_coarser(dimension, job)?;
        Ok(Self { coarser: Some(Box::new((coarser, grouping))), ..self })
    }

    /// Pairs each node with its strongest free neighbour, or else adds it to the group of its strongest.
    fn paired(&self, job: &Job) -> Result<Grouping> {
        let mut parents = vec![NONE; self.len()];
        let mut turns = vec![Turn::IDENTITY; if self.turns.is_empty() { 0 } else { self.len() }];
        let mut count = 0;
        for node in 0..self.len() {
            job.check()?;
            if parents[node] != NONE {
                continue;
            }
            // Rounding must not choose between equal links, lest the field depend on the mesh's scale or numbering.
            let stronger = |a: usize, b: usize| {
                let (a, b) = if self.others[a] < self.others[b] { (a, b) } else { (b, a) };
                if self.weights[b] > self.weights[a] + TIE * self.weights[a].abs() { b } else { a }
            };
            let Some(strongest) = self.links(node).reduce(stronger).filter(|&link| self.weights[link] > 0.0) else {
                continue;
            };
            let free = self.links(node).filter(|&link| parents[self.others[link] as usize] == NONE).reduce(stronger);
            let link = free.filter(|&link| self.weights[link] >= WEAK * self.weights[strongest]).unwrap_or(strongest);
            let other = self.others[link] as usize;
            if parents[other] == NONE {
                parents[other] = count;
                count += 1;
            }
            parents[node] = parents[other];
            if !turns.is_empty() {
                turns[node] = composed(turns[other], self.turns[link].inverse());
            }
        }
        let placed = parents.iter().enumerate().filter(|&(_, &parent)| parent != NONE);
        let members = Lists::group(count as usize, placed.map(|(node, &parent)| (parent as usize, node)));
        Ok(Grouping { parents, members, turns })
    }
}

impl Grouping {
    /// The map from a node's coordinates to its parent's.
    #[inline]
    pub fn turn(&self, node: usize) -> Turn {
        self.turns.get(node).copied().unwrap_or(Turn::IDENTITY)
    }
}

/// The cotangent weights of a cell's edges.
fn edge_weights(mesh: &Complex, cell: usize) -> [f64; 6] {
    let (shape, edges) = (mesh.shape(cell), edges(mesh.dimension + 1));
    let (mut weights, mut largest, mut longest_squared) = ([0.0; 6], 0.0f64, 0.0f64);
    for (weight, &(a, b)) in weights.iter_mut().zip(edges) {
        let edge = shape.corners[b] - shape.corners[a];
        *weight = -shape.volume * shape.gradients[a].dot(shape.gradients[b]);
        (largest, longest_squared) = (largest.max(weight.abs()), longest_squared.max(edge.dot(edge)));
    }
    // The weights have the unit of length in volumes, and none on triangles.
    let limit = STIFFEST * if mesh.dimension == 3 { longest_squared.sqrt() } else { 1.0 };
    let factor = (limit / largest).min(1.0);
    weights.map(|weight| weight * factor)
}

/// Builds a graph node by node, summing the links that lead to the same node.
struct Builder {
    graph: Graph,
    curved: bool,
    /// The latest link to each node.
    latest: Vec<usize>,
}

impl Builder {
    fn new(nodes: usize, curved: bool, links: usize) -> Self {
        let turns = Vec::with_capacity(if curved { links } else { 0 });
        let graph = Graph {
            starts: vec![0],
            others: Vec::with_capacity(links),
            weights: Vec::with_capacity(links),
            turns,
            coarser: None,
        };
        Self { graph, curved, latest: vec![usize::MAX; nodes] }
    }

    #[inline]
    fn add(&mut self, other: usize, weight: f64, turn: impl Fn() -> Turn) {
        let graph = &mut self.graph;
        if !(graph.starts[graph.len()]..graph.others.len()).contains(&self.latest[other]) {
            self.latest[other] = graph.others.len();
            graph.others.push(other as u32);
            graph.weights.push(0.0);
            if self.curved {
                graph.turns.push(Turn { cos: 0.0, sin: 0.0, sign: 0.0 });
            }
        }
        graph.weights[self.latest[other]] += weight;
        if self.curved {
            let (sum, turn, share) = (&mut graph.turns[self.latest[other]], turn(), weight.abs());
            *sum = Turn {
                cos: sum.cos + share * turn.cos,
                sin: sum.sin + share * turn.sin,
                sign: sum.sign + share * turn.sign,
            };
        }
    }

    fn end_node(&mut self) {
        let graph = &mut self.graph;
        let start = graph.starts[graph.len()];
        for (turn, weight) in graph.turns.iter_mut().skip(start).zip(&mut graph.weights[start..]) {
            let length = (turn.cos * turn.cos + turn.sin * turn.sin).sqrt();
            *turn = match length {
                0.0 => Turn::IDENTITY,
                _ => Turn { cos: turn.cos / length, sin: turn.sin / length, sign: turn.sign.signum() },
            };
            // With curvature between the nodes, a negative weight could make the energy negative.
            *weight = weight.max(0.0);
        }
        graph.starts.push(graph.others.len());
    }
}
