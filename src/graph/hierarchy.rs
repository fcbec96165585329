//! A weighted graph whose links carry a [`Transport`], with ever coarser graphs for multilevel solvers.
//!
//! Each node of a coarser graph is a group of nodes, whose values differ only by their transports. Its links are the
//! sums of the links between the groups. Field design smooths crosses and frames on such a hierarchy, and meshing
//! solves for phases on one.

use std::ops::Range;

use super::lists::{Lists, NONE};
use super::transport::Transport;
use crate::error::Result;
use crate::runtime::Job;

/// Each link is held by both of its ends.
pub(crate) struct Graph<T> {
    starts: Vec<usize>,
    pub others: Vec<u32>,
    pub weights: Vec<f64>,
    /// From the other end's coordinates to the node's. Empty if all nodes have the same coordinates.
    pub transports: Vec<T>,
    /// The next graph, unless this is the coarsest.
    pub coarser: Option<Box<(Graph<T>, Grouping<T>)>>,
}

/// Which node of a coarser graph each node is part of.
pub(crate) struct Grouping<T> {
    /// `NONE` for a node that is left out.
    pub parents: Vec<u32>,
    pub members: Lists,
    /// From each node's coordinates to its parent's. Empty if the graph's are.
    transports: Vec<T>,
}

impl<T: Transport> Graph<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn links(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    /// The node that a link leads to.
    #[inline(always)]
    pub fn other(&self, link: usize) -> usize {
        self.others[link] as usize
    }

    #[inline]
    pub fn transport(&self, link: usize) -> T {
        self.transports.get(link).copied().unwrap_or(T::IDENTITY)
    }

    #[inline]
    pub fn strength(&self, link: usize) -> f64 {
        self.weights[link] * self.transport(link).magnitude()
    }

    /// The sum of a node's weights.
    pub fn stiffness(&self, node: usize) -> f64 {
        self.weights[self.links(node)].iter().sum()
    }

    /// The transport of a link of `node`, between the coordinates of its two ends' groups.
    #[inline]
    pub fn grouped_transport(&self, grouping: &Grouping<T>, node: usize, link: usize) -> T {
        grouping.transport(node).after(self.transport(link)).after(grouping.transport(self.other(link)).transposed())
    }

    /// Adds coarser graphs for as long as `group` gives a grouping, and a factor for the coarser graph's weights.
    ///
    /// A grouping must have at most half as many groups as there are nodes, so that the recursion is shallow.
    pub fn with_coarser(self, group: &impl Fn(&Self) -> Result<Option<(Grouping<T>, f64)>>, job: &Job) -> Result<Self> {
        let Some((grouping, factor)) = group(&self)? else { return Ok(self) };
        let mut builder = GraphBuilder::new(grouping.len(), self.others.len() / 2, !self.transports.is_empty());
        for (parent, members) in grouping.members.iter().enumerate() {
            job.check()?;
            for node in members.iter().map(|&node| node as usize) {
                for link in self.links(node).filter(|&link| self.weights[link] > 0.0) {
                    let other = grouping.parents[self.other(link)];
                    if other != parent as u32 && other != NONE {
                        let transport = || self.grouped_transport(&grouping, node, link);
                        builder.add_link(other as usize, factor * self.weights[link], transport);
                    }
                }
            }
            builder.end_node();
        }
        let coarser = builder.finish().with_coarser(group, job)?;
        Ok(Self { coarser: Some(Box::new((coarser, grouping))), ..self })
    }
}

impl<T: Transport> Grouping<T> {
    pub(super) fn new(count: usize, parents: Vec<u32>, transports: Vec<T>) -> Self {
        let grouped = parents.iter().enumerate().filter(|&(_, &parent)| parent != NONE);
        let members = Lists::group(count, grouped.map(|(node, &parent)| (parent as usize, node)));
        Self { parents, members, transports }
    }

    /// The number of groups.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// From a node's coordinates to its parent's.
    #[inline]
    pub fn transport(&self, node: usize) -> T {
        self.transports.get(node).copied().unwrap_or(T::IDENTITY)
    }
}

/// Builds a graph node by node, summing the links that lead to the same node.
pub(crate) struct GraphBuilder<T> {
    graph: Graph<T>,
    has_transports: bool,
    /// The latest link to each node.
    latest: Vec<usize>,
}

impl<T: Transport> GraphBuilder<T> {
    /// For so many `nodes`, and about so many `links`.
    pub fn new(nodes: usize, links: usize, has_transports: bool) -> Self {
        let graph = Graph {
            starts: vec![0],
            others: Vec::with_capacity(links),
            weights: Vec::with_capacity(links),
            transports: Vec::with_capacity(if has_transports { links } else { 0 }),
            coarser: None,
        };
        Self { graph, has_transports, latest: vec![usize::MAX; nodes] }
    }

    /// Links the present node to `other`. `transport` is only called if the graph has transports.
    #[inline]
    pub fn add_link(&mut self, other: usize, weight: f64, transport: impl FnOnce() -> T) {
        let transport = self.has_transports.then(transport);
        if let Some(link) = self.link_to_sum_with(other, transport) {
            self.graph.weights[link] += weight;
            if let Some(transport) = transport {
                self.graph.transports[link] = transport.added_to(Some(self.graph.transports[link]), weight);
            }
        } else {
            self.latest[other] = self.graph.others.len();
            self.graph.others.push(other as u32);
            self.graph.weights.push(weight);
            self.graph.transports.extend(transport.map(|transport| transport.added_to(None, weight)));
        }
    }

    #[inline]
    fn link_to_sum_with(&self, other: usize, transport: Option<T>) -> Option<usize> {
        let (graph, own) = (&self.graph, self.own_links());
        if !own.contains(&self.latest[other]) {
            return None;
        }
        let fits = |link: usize| transport.is_none_or(|transport| transport.can_sum_with(graph.transports[link]));
        (own.start..self.latest[other] + 1).rev().find(|&link| graph.other(link) == other && fits(link))
    }

    /// The links of the present node so far.
    #[inline]
    fn own_links(&self) -> Range<usize> {
        self.graph.starts[self.graph.len()]..self.graph.others.len()
    }

    pub fn end_node(&mut self) {
        let own = self.own_links();
        let graph = &mut self.graph;
        graph.starts.push(own.end);
        if self.has_transports {
            for link in own {
                (graph.transports[link], graph.weights[link]) = T::of_sum(graph.transports[link], graph.weights[link]);
            }
        }
    }

    pub fn finish(self) -> Graph<T> {
        self.graph
    }
}
