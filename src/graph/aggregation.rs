//! Two ways to group the nodes of a graph for its next coarser one. Both follow the strong links.

use super::hierarchy::{Graph, Grouping};
use super::lists::NONE;
use super::transport::Transport;
use crate::error::Result;
use crate::runtime::Job;

/// A node is not paired across a link that is weaker than this share of its strongest.
const WEAK_FOR_PAIR: f64 = 0.3;
/// The same for a star, which takes all links above it.
const WEAK_FOR_STAR: f32 = 0.4;
/// Strengths that differ by less than this share are equal.
const TIE: f64 = 1e-6;

/// A grouping in the making.
struct Groups<'a, T> {
    graph: &'a Graph<T>,
    parents: Vec<u32>,
    transports: Vec<T>,
    count: u32,
}

/// Pairs each node with its strongest free neighbour, or else adds it to the group of its strongest. This halves the
/// graph. A node without links is a whole piece already, and is left out.
pub(crate) fn pairs<T: Transport>(graph: &Graph<T>, job: &Job) -> Result<Grouping<T>> {
    // Rounding must not choose between equal links, lest the result depend on a mesh's scale or numbering.
    let stronger = |a: usize, b: usize| {
        let (a, b) = if graph.other(a) < graph.other(b) { (a, b) } else { (b, a) };
        if graph.strength(b) > graph.strength(a) + TIE * graph.strength(a).abs() { b } else { a }
    };
    let mut groups = Groups::new(graph);
    for node in 0..graph.len() {
        job.check()?;
        if !groups.is_free(node) {
            continue;
        }
        let strongest = graph.links(node).reduce(stronger);
        let Some(strongest) = strongest.filter(|&link| graph.strength(link) > 0.0) else { continue };
        let free = graph.links(node).filter(|&link| groups.is_free(graph.other(link))).reduce(stronger);
        let least = WEAK_FOR_PAIR * graph.strength(strongest);
        let link = free.filter(|&link| graph.strength(link) >= least).unwrap_or(strongest);
        if groups.is_free(graph.other(link)) {
            groups.start(graph.other(link));
        }
        groups.join(node, graph.other(link), graph.transport(link).transposed());
    }
    Ok(groups.finish())
}

/// Groups each node with all of its strong free neighbours, or else adds it to the group of its strongest. This
/// shrinks the graph several times faster than [`pairs`]. The `seed` chooses the first node, and so the grouping.
pub(crate) fn stars<T: Transport>(graph: &Graph<T>, seed: usize) -> Grouping<T> {
    let mut groups = Groups::new(graph);
    let first = seed % graph.len();
    for node in (first..graph.len()).chain(0..first) {
        if !groups.is_free(node) {
            continue;
        }
        let Some(strongest) = graph.links(node).max_by(|&a, &b| graph.strength(a).total_cmp(&graph.strength(b))) else {
            groups.start(node);
            continue;
        };
        // In single precision, as the strengths of phases are.
        let least = WEAK_FOR_STAR * graph.strength(strongest) as f32;
        let is_strong = |&link: &usize| graph.strength(link) as f32 > least;
        let has_members = graph.links(node).filter(is_strong).any(|link| groups.is_free(graph.other(link)));
        if !has_members && !groups.is_free(graph.other(strongest)) {
            groups.join(node, graph.other(strongest), graph.transport(strongest).transposed());
            continue;
        }
        groups.start(node);
        for link in graph.links(node).filter(is_strong) {
            if groups.is_free(graph.other(link)) {
                groups.join(graph.other(link), node, graph.transport(link));
            }
        }
    }
    groups.finish()
}

impl<'a, T: Transport> Groups<'a, T> {
    fn new(graph: &'a Graph<T>) -> Self {
        let transports = vec![T::IDENTITY; if graph.transports.is_empty() { 0 } else { graph.len() }];
        Self { graph, parents: vec![NONE; graph.len()], transports, count: 0 }
    }

    fn is_free(&self, node: usize) -> bool {
        self.parents[node] == NONE
    }

    /// Starts a group, which has the coordinates of `node`.
    fn start(&mut self, node: usize) {
        self.parents[node] = self.count;
        self.count += 1;
    }

    /// Adds `node` to the group of `member`, to whose coordinates `to_member` leads.
    fn join(&mut self, node: usize, member: usize, to_member: T) {
        self.parents[node] = self.parents[member];
        if !self.graph.transports.is_empty() {
            self.transports[node] = self.transports[member].after(to_member.orthogonal());
        }
    }

    fn finish(self) -> Grouping<T> {
        Grouping::new(self.count as usize, self.parents, self.transports)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Turn, noise};
    use crate::graph::GraphBuilder;
    use crate::runtime::Runtime;

    /// From the plane's coordinates to a node's, which are turned at random, and mirrored at every third node.
    fn coordinates(node: usize) -> Turn {
        let (sin, cos) = (3.0 * noise(0, node)).sin_cos();
        Turn { cos, sin, sign: if node.is_multiple_of(3) { -1.0 } else { 1.0 } }
    }

    /// A grid of `SIDE` by `SIDE` nodes in the plane, with uneven weights.
    fn grid() -> Graph<Turn> {
        const SIDE: usize = 12;
        let mut builder = GraphBuilder::new(SIDE * SIDE, 0, true);
        for node in 0..SIDE * SIDE {
            let steps = |other: usize| (other % SIDE).abs_diff(node % SIDE) + (other / SIDE).abs_diff(node / SIDE);
            for other in (0..SIDE * SIDE).filter(|&other| steps(other) == 1) {
                let transport = || coordinates(node).after(coordinates(other).transposed());
                builder.add_link(other, 1.5 + noise(1, node + other), transport);
            }
            builder.end_node();
        }
        builder.finish()
    }

    #[test]
    fn a_constant_field_stays_constant_and_the_weight_between_groups_is_kept() {
        let gap = |a: Turn, b: Turn| (a.cos - b.cos).abs() + (a.sin - b.sin).abs() + (a.sign - b.sign).abs();
        let check = |by_stars: bool, job: &Job| {
            let group = |graph: &Graph<Turn>| {
                let grouping = if by_stars { stars(graph, 5) } else { pairs(graph, job)? };
                Ok((graph.len() > 1).then_some((grouping, 1.0)))
            };
            let finest = grid().with_coarser(&group, job)?;
            let (mut graph, mut field) = (&finest, (0..finest.len()).map(coordinates).collect::<Vec<_>>());
            while let Some((coarser, grouping)) = graph.coarser.as_deref() {
                assert!(2 * coarser.len() <= graph.len());
                let in_group = |node: usize| grouping.transport(node).after(field[node]);
                let coarse: Vec<Turn> = grouping.members.iter().map(|members| in_group(members[0] as usize)).collect();
                let mut between = 0.0;
                for node in 0..graph.len() {
                    assert!(gap(in_group(node), coarse[grouping.parents[node] as usize]) < 1e-12);
                    for link in graph.links(node) {
                        assert!(gap(graph.transport(link).after(field[graph.other(link)]), field[node]) < 1e-12);
                        if grouping.parents[node] != grouping.parents[graph.other(link)] {
                            between += graph.weights[link];
                        }
                    }
                }
                assert!((coarser.weights.iter().sum::<f64>() - between).abs() < 1e-9);
                (graph, field) = (coarser, coarse);
            }
            assert_eq!(graph.len(), 1);
            Ok(())
        };
        for by_stars in [false, true] {
            Runtime::default().run(0, |job| check(by_stars, job)).unwrap();
        }
    }
}
