//! Dijkstra's algorithm, for any cost that never falls along a path.
//!
//! The caller owns the loop, and so the graph and the rule for costs: it takes each node from [`Dijkstra::pop`], and
//! [offers](Dijkstra::offer) its neighbours the costs that they would have through it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(crate) struct Dijkstra {
    /// The least cost so far of each node.
    pub costs: Vec<f64>,
    /// Costs are not negative, so their bits sort as they do. A node's outdated entries stay in, and are passed over.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Dijkstra {
    /// For `count` nodes, of which none is reached yet.
    pub fn new(count: usize) -> Self {
        Self::with_costs(vec![f64::INFINITY; count], [])
    }

    /// For nodes that have these `costs` already, and of which only the `sources` can lower their neighbours'.
    pub fn with_costs(costs: Vec<f64>, sources: impl IntoIterator<Item = usize>) -> Self {
        Self { queue: sources.into_iter().map(|node| Reverse((costs[node].to_bits(), node))).collect(), costs }
    }

    /// Gives `node` this `cost` if that is lower than its own, and tells whether it was.
    #[inline]
    pub fn offer(&mut self, node: usize, cost: f64) -> bool {
        let is_lower = cost < self.costs[node];
        if is_lower {
            self.costs[node] = cost;
            self.queue.push(Reverse((cost.to_bits(), node)));
        }
        is_lower
    }

    /// The cheapest of the waiting nodes, and its cost, which is now final.
    #[inline]
    pub fn pop(&mut self) -> Option<(usize, f64)> {
        loop {
            let Reverse((bits, node)) = self.queue.pop()?;
            if bits == self.costs[node].to_bits() {
                return Some((node, self.costs[node]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_node_comes_once_with_the_length_of_its_shortest_path() {
        // The way to node 1 is shorter through node 2, and none leads to node 4.
        let arcs = [(0, 1, 5.0), (0, 2, 1.0), (2, 1, 2.0), (1, 3, 4.0), (3, 0, 1.0)];
        let (mut search, mut order) = (Dijkstra::new(5), Vec::new());
        search.offer(0, 0.0);
        while let Some((node, cost)) = search.pop() {
            order.push((node, cost));
            for (_, head, length) in arcs.into_iter().filter(|arc| arc.0 == node) {
                search.offer(head, cost + length);
            }
        }
        assert_eq!(order, [(0, 0.0), (2, 1.0), (1, 3.0), (3, 7.0)]);
        assert_eq!(search.costs[4], f64::INFINITY);
    }
}
