//! Fits two periodic coordinates to the phase differences given on a graph's links, by multilevel Gauss-Seidel sweeps.
//!
//! Each phase is held as a complex number, so the misfit is quadratic, and a line of the grid may end at a zero. On each
//! graph of a hierarchy, from the coarsest on, the numbers are drawn ever more firmly to unit length.
//!
//! The misfit is the sum over the nodes of `z' (diagonal z - sum over links of shift z_other)`.

mod block;
mod shift;

use crate::error::Result;
use crate::geometry::noise;
use crate::graph::{self, GraphBuilder, Grouping, Lists, Transport, stars};
use crate::runtime::Job;
use block::{Block, Pair, plus, unit};
pub(super) use shift::Shift;

/// The pull to unit length at each stage, as a share of the links' pull. While it is weak, zeros move freely.
const FIRMNESS: [f32; 4] = [0.003, 0.01, 0.03, 0.1];
/// Every node has this much pull besides, and this share of its diagonal, so that its block can be inverted in single
/// precision even where its links cancel.
const LEAST_PULL: f32 = 1e-4;
/// The sweeps of a stage on the finest graph.
const SWEEPS: f64 = 6.0;
/// A graph with `1/n` of the nodes takes `n` to this power times as many. It is below 1, so the work stays linear.
const SWEEP_GROWTH: f64 = 0.7;
const MOST_SWEEPS: f64 = 200.0;
/// Successive over-relaxation converges for factors below 2.
const OVERRELAXATION: f32 = 1.7;
/// A graph of no more nodes than this is solved from noise, which its many sweeps smooth out.
const COARSEST: usize = 30;
/// The weight of a `Hold`. A link has 1, so this outweighs a node's links several times.
const HOLD: f32 = 30.0;

type Graph = graph::Graph<Shift>;

/// What a node's two numbers must be.
#[derive(Clone, Copy)]
pub(super) enum Hold {
    Free,
    Equal,
    EqualAndReal,
}

/// The numbers at the first end should be the `shift` of those at the second.
pub(super) struct Link {
    pub ends: [usize; 2],
    pub shift: Shift,
}

impl Hold {
    /// The orthogonal projection onto the pairs that it allows.
    fn projection(self) -> Block {
        Block::from_fn(|i, j| match self {
            Self::Free => f32::from(i == j),
            Self::Equal => f32::from(i % 2 == j % 2) / 2.0,
            Self::EqualAndReal => f32::from(i % 2 == 0 && j % 2 == 0) / 2.0,
        })
    }
}

/// The two phases at each node.
pub(super) fn best_phases(holds: Vec<Hold>, links: Vec<Link>, seed: usize, job: &Job) -> Result<Vec<[f64; 2]>> {
    let group = |graph: &Graph| {
        let grouping = (graph.len() > COARSEST).then(|| stars(graph, seed));
        Ok(grouping.filter(|grouping| 2 * grouping.len() <= graph.len()).map(|grouping| (grouping, 1.0)))
    };
    let graph = finest_graph(holds.len(), &links).with_coarser(&group, job)?;
    let mut diagonal = vec![Block::ZERO; graph.len()];
    for (node, block) in diagonal.iter_mut().enumerate() {
        block.add_scaled(graph.links(node).len() as f32 + HOLD, &Block::identity());
        block.add_scaled(-HOLD, &holds[node].projection());
    }
    let pairs = solve(&graph, &diagonal, graph.len(), seed, job)?;
    let phases = pairs.into_iter().zip(holds).map(|(pair, hold)| {
        let [a, b, c, d] = hold.projection().apply(pair).map(f64::from);
        // Adding zero clears the sign of a zero, which would part two equal phases.
        [(b + 0.0).atan2(a), (d + 0.0).atan2(c)]
    });
    Ok(phases.collect())
}

fn finest_graph(nodes: usize, links: &[Link]) -> Graph {
    // The ends of link `l` are numbered `2 l` and `2 l + 1`.
    let ends_at_nodes = Lists::group(nodes, links.iter().flat_map(|link| link.ends).zip(0..));
    let mut builder = GraphBuilder::new(nodes, 2 * links.len(), true);
    for ends in ends_at_nodes.iter() {
        for &end in ends {
            let link = &links[end as usize / 2];
            match end % 2 {
                0 => builder.add_link(link.ends[1], 1.0, || link.shift),
                _ => builder.add_link(link.ends[0], 1.0, || link.shift.transposed()),
            }
        }
        builder.end_node();
    }
    builder.finish()
}

/// Unit pairs with a low misfit, on a graph in a hierarchy whose finest has `finest` nodes.
fn solve(graph: &Graph, diagonal: &[Block], finest: usize, seed: usize, job: &Job) -> Result<Vec<Pair>> {
    let nodes = 0..graph.len();
    let mut pairs: Vec<Pair> = match graph.coarser.as_deref() {
        Some((coarser, grouping)) => {
            let coarse = solve(coarser, &coarse_diagonal(graph, diagonal, grouping), finest, seed, job)?;
            let of_group = |node: usize| &coarse[grouping.parents[node] as usize];
            nodes.map(|node| grouping.transport(node).transposed().apply(of_group(node))).collect()
        }
        None => nodes.map(|node| std::array::from_fn(|i| noise(seed, 4 * node + i) as f32)).collect(),
    };
    let sweeps = (SWEEPS * (finest as f64 / graph.len() as f64).powf(SWEEP_GROWTH)).min(MOST_SWEEPS) as usize;
    for firmness in FIRMNESS {
        let stage: Vec<Stage> =
            (0..graph.len()).map(|node| Stage::new(graph, node, diagonal[node], firmness)).collect();
        for _ in 0..sweeps {
            job.check()?;
            gauss_seidel_sweep(graph, &stage, &mut pairs);
        }
    }
    Ok(pairs.into_iter().map(unit).collect())
}

/// The diagonal of the same misfit, for pairs that keep their shifts within each group. It takes in the inner links.
fn coarse_diagonal(graph: &Graph, diagonal: &[Block], grouping: &Grouping<Shift>) -> Vec<Block> {
    let mut coarse = vec![Block::ZERO; grouping.len()];
    for (node, &parent) in grouping.parents.iter().enumerate() {
        let (sum, to_group) = (&mut coarse[parent as usize], grouping.transport(node));
        sum.add_scaled(1.0, &to_group.times(&to_group.times(&diagonal[node]).transposed()));
        for link in graph.links(node).filter(|&link| grouping.parents[graph.other(link)] == parent) {
            sum.add_scaled(-1.0, &graph.grouped_transport(grouping, node, link).times(&Block::identity()));
        }
    }
    coarse
}

/// What the sweeps of one stage need at a node.
struct Stage {
    /// The weight of the pull to unit length.
    pull: f32,
    /// The inverse of the node's diagonal block, with that pull added.
    inverse: Block,
}

impl Stage {
    fn new(graph: &Graph, node: usize, mut block: Block, firmness: f32) -> Self {
        let strength: f32 = graph.links(node).map(|link| graph.strength(link) as f32).sum();
        let pull = firmness * strength + LEAST_PULL * block.0[0][0] + LEAST_PULL;
        block.add_scaled(pull, &Block::identity());
        Self { pull, inverse: block.inverse() }
    }
}

/// Moves each pair in turn past the value that is best while the others stay.
fn gauss_seidel_sweep(graph: &Graph, stage: &[Stage], pairs: &mut [Pair]) {
    for (node, Stage { pull, inverse }) in stage.iter().enumerate() {
        let mut force = unit(pairs[node]).map(|x| pull * x);
        let links = graph.links(node);
        for (&other, shift) in graph.others[links.clone()].iter().zip(&graph.transports[links]) {
            force = plus(force, 1.0, shift.apply(&pairs[other as usize]));
        }
        let step = plus(inverse.apply(force), -1.0, pairs[node]);
        pairs[node] = plus(pairs[node], OVERRELAXATION, step);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Runtime;

    #[test]
    fn differences_that_fit_together_give_back_their_phases() {
        const SIDE: usize = 20;
        let exact = |node: usize| [0.9 * (node % SIDE) as f64, 0.4 * (node % SIDE) as f64 - 0.7 * (node / SIDE) as f64];
        let mut links = Vec::new();
        for node in 0..SIDE * SIDE {
            for other in [node + 1, node + SIDE].into_iter().filter(|&other| other < SIDE * SIDE) {
                let shift = Shift::new(0, [0, 1].map(|k| exact(node)[k] - exact(other)[k]));
                links.push(Link { ends: [node, other], shift });
            }
        }
        let mut holds = vec![Hold::Free; SIDE * SIDE];
        holds[0] = Hold::EqualAndReal;
        let phases = Runtime::default().run(0, move |job| best_phases(holds, links, 1, job)).unwrap();
        assert!(phases[0][0] == phases[0][1] && phases[0][0].sin().abs() < 1e-12);
        for (node, phase) in phases.iter().enumerate() {
            let agreement = [0, 1].map(|k| (phase[k] - phases[0][k] - exact(node)[k]).cos());
            assert!(agreement[0].min(agreement[1]) > 0.9999, "node {node}: {agreement:?}");
        }
    }
}
