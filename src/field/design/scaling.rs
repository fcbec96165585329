//! The preconditioner for linear problems on a hierarchy: the sum, over its graphs, of how far each node or group would
//! give way on its own.

use std::ops::{AddAssign, Mul};

use super::dirichlet::{Graph, Grouping};
use crate::geometry::Turn;
use crate::graph::NONE;

pub(super) struct Scaling<'a> {
    compliances: Vec<f64>,
    coarser: Option<(&'a Grouping, Box<Self>)>,
}

impl<'a> Scaling<'a> {
    /// `anchors` is each node's stiffness apart from its links.
    pub fn new(graph: &'a Graph, anchors: &[f64]) -> Self {
        let stiffness = |node: usize| graph.stiffness(node) + anchors[node];
        let compliances = (0..graph.len()).map(stiffness).map(|k| if k > f64::MIN_POSITIVE { 1.0 / k } else { 0.0 });
        let coarser = graph.coarser.as_deref().map(|(coarser, grouping)| {
            (grouping, Box::new(Self::new(coarser, &sums(grouping, anchors, |_, anchor| anchor))))
        });
        Self { compliances: compliances.collect(), coarser }
    }

    /// Replaces loads by displacements. `turned` says what a transport does to either.
    pub fn apply<V>(&self, values: &mut [V], turned: impl Fn(Turn, V) -> V + Copy)
    where
        V: Copy + Default + AddAssign + Mul<f64, Output = V>,
    {
        let Some((grouping, coarser)) = &self.coarser else { return };
        let mut sums = sums(grouping, values, turned);
        coarser.apply(&mut sums, turned);
        values.iter_mut().zip(&self.compliances).for_each(|(value, &compliance)| *value = *value * compliance);
        grouped(grouping)
            .for_each(|(node, group)| values[node] += turned(grouping.transport(node).inverse(), sums[group]));
    }
}

/// The sum of `values` over each group, in its coordinates.
fn sums<V: Copy + Default + AddAssign>(grouping: &Grouping, values: &[V], turned: impl Fn(Turn, V) -> V) -> Vec<V> {
    let mut sums = vec![V::default(); grouping.len()];
    grouped(grouping).for_each(|(node, group)| sums[group] += turned(grouping.transport(node), values[node]));
    sums
}

/// Each node that is in a group, with that group.
fn grouped(grouping: &Grouping) -> impl Iterator<Item = (usize, usize)> {
    let parents = grouping.parents.iter().enumerate();
    parents.filter(|&(_, &parent)| parent != NONE).map(|(node, &parent)| (node, parent as usize))
}
