//! Fits periodic coordinates to the phase differences given on a graph's links, by multilevel Gauss-Seidel sweeps.
//!
//! Each phase is held as a complex number, so the misfit is quadratic, and a line of the grid may end at a zero. On
//! each graph of a hierarchy, from the coarsest on, the numbers are drawn ever more firmly to unit length.
//!
//! The misfit is the sum over the nodes of `z' (diagonal z - sum over links of shift z_other) - 2 z' load`. The
//! solver knows of the grid only its [`GridSymmetry`]: that of the `square` for quads, or of the `cube` for hexahedra.

mod block;
mod cube;
mod square;

use crate::error::Result;
use crate::geometry::noise;
use crate::graph::{Graph, GraphBuilder, Grouping, Lists, Transport, stars};
use crate::runtime::Job;
use block::{Block, Numbers, plus, scaled, unit};
pub(super) use cube::{CubeShift, Matching};
pub(super) use square::{Hold, Shift};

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
/// The weight of a hold. A link has 1, so this outweighs a node's links several times.
const HOLD: f32 = 30.0;

/// What a link does to the `P` numbers of a grid, and how they can be held.
pub(super) trait GridSymmetry<const P: usize>: Transport {
    type Hold: Copy;

    fn apply(&self, numbers: &Numbers<P>) -> Numbers<P>;

    /// The nearest numbers to `z` that a hold allows are `projection z + offset`. This gives those two.
    fn allowed(hold: Self::Hold) -> (Block<P>, Numbers<P>);
}

/// The numbers at the first end should be the `shift` of those at the second.
pub(super) struct Link<S> {
    pub ends: [usize; 2],
    pub shift: S,
}

/// A node's own terms of the misfit.
#[derive(Clone, Copy)]
struct Terms<const P: usize> {
    diagonal: Block<P>,
    load: Numbers<P>,
}

impl<const P: usize> Terms<P> {
    const ZERO: Self = Self { diagonal: Block::ZERO, load: [[0.0; 2]; P] };
}

/// The phases at each node, in radians.
pub(super) fn best_phases<const P: usize, S: GridSymmetry<P>>(
    holds: Vec<S::Hold>,
    links: Vec<Link<S>>,
    seed: usize,
    job: &Job,
) -> Result<Vec<[f64; P]>> {
    let group = |graph: &Graph<S>| {
        let grouping = (graph.len() > COARSEST).then(|| stars(graph, seed));
        Ok(grouping.filter(|grouping| 2 * grouping.len() <= graph.len()).map(|grouping| (grouping, 1.0)))
    };
    let graph = finest_graph(holds.len(), links).with_coarser(&group, job)?;
    let mut terms = vec![Terms::ZERO; graph.len()];
    for (node, Terms { diagonal, load }) in terms.iter_mut().enumerate() {
        let (projection, offset) = S::allowed(holds[node]);
        diagonal.add_scaled(graph.links(node).len() as f32 + HOLD, &Block::identity());
        diagonal.add_scaled(-HOLD, &projection);
        *load = scaled(offset, HOLD);
    }
    let numbers = solve(&graph, &terms, graph.len(), seed, job)?;
    let phases = numbers.into_iter().zip(holds).map(|(numbers, hold)| {
        let (projection, offset) = S::allowed(hold);
        // Adding the offset also clears the sign of a zero, which would part two equal phases.
        plus(projection.apply(numbers), 1.0, offset).map(|[a, b]| f64::from(b).atan2(f64::from(a)))
    });
    Ok(phases.collect())
}

fn finest_graph<S: Transport>(nodes: usize, links: Vec<Link<S>>) -> Graph<S> {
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

/// Unit numbers with a low misfit, on a graph in a hierarchy whose finest has `finest` nodes.
fn solve<const P: usize, S: GridSymmetry<P>>(
    graph: &Graph<S>,
    terms: &[Terms<P>],
    finest: usize,
    seed: usize,
    job: &Job,
) -> Result<Vec<Numbers<P>>> {
    let nodes = 0..graph.len();
    let mut numbers: Vec<Numbers<P>> = match graph.coarser.as_deref() {
        Some((coarser, grouping)) => {
            let coarse = solve(coarser, &coarse_terms(graph, terms, grouping), finest, seed, job)?;
            let of_group = |node: usize| &coarse[grouping.parents[node] as usize];
            nodes.map(|node| grouping.transport(node).transposed().apply(of_group(node))).collect()
        }
        None => {
            let number = |index: usize| [0, 1].map(|part| noise(seed, 2 * index + part) as f32);
            nodes.map(|node| std::array::from_fn(|phase| number(P * node + phase))).collect()
        }
    };
    let sweeps = (SWEEPS * (finest as f64 / graph.len() as f64).powf(SWEEP_GROWTH)).min(MOST_SWEEPS) as usize;
    for firmness in FIRMNESS {
        let stage: Vec<_> = (0..graph.len()).map(|node| Stage::new(graph, node, terms[node], firmness)).collect();
        for _ in 0..sweeps {
            job.check()?;
            gauss_seidel_sweep(graph, &stage, &mut numbers);
        }
    }
    Ok(numbers.into_iter().map(unit).collect())
}

/// The terms of the same misfit, for numbers that keep their shifts within each group. They take in the inner links.
fn coarse_terms<const P: usize, S: GridSymmetry<P>>(
    graph: &Graph<S>,
    terms: &[Terms<P>],
    grouping: &Grouping<S>,
) -> Vec<Terms<P>> {
    let times = |shift: S, block: Block<P>| block.then(|column| shift.apply(column));
    let mut coarse = vec![Terms::ZERO; grouping.len()];
    for (node, &parent) in grouping.parents.iter().enumerate() {
        let (Terms { diagonal, load }, to_group) = (&mut coarse[parent as usize], grouping.transport(node));
        *load = plus(*load, 1.0, to_group.apply(&terms[node].load));
        diagonal.add_scaled(1.0, &times(to_group, times(to_group, terms[node].diagonal).transposed()));
        for link in graph.links(node).filter(|&link| grouping.parents[graph.other(link)] == parent) {
            diagonal.add_scaled(-1.0, &times(graph.grouped_transport(grouping, node, link), Block::identity()));
        }
    }
    coarse
}

/// What the sweeps of one stage need at a node.
struct Stage<const P: usize> {
    /// The weight of the pull to unit length.
    pull: f32,
    /// The inverse of the node's diagonal block, with that pull added.
    inverse: Block<P>,
    load: Numbers<P>,
}

impl<const P: usize> Stage<P> {
    fn new<S: Transport>(graph: &Graph<S>, node: usize, Terms { mut diagonal, load }: Terms<P>, firmness: f32) -> Self {
        let strength: f32 = graph.links(node).map(|link| graph.strength(link) as f32).sum();
        let pull = firmness * strength + LEAST_PULL * diagonal.entry(0, 0) + LEAST_PULL;
        diagonal.add_scaled(pull, &Block::identity());
        Self { pull, inverse: diagonal.inverse(), load }
    }
}

/// Moves each node's numbers in turn past the value that is best while the others stay.
fn gauss_seidel_sweep<const P: usize, S: GridSymmetry<P>>(
    graph: &Graph<S>,
    stage: &[Stage<P>],
    numbers: &mut [Numbers<P>],
) {
    for (node, Stage { pull, inverse, load }) in stage.iter().enumerate() {
        let mut force = plus(*load, *pull, unit(numbers[node]));
        let links = graph.links(node);
        for (&other, shift) in graph.others[links.clone()].iter().zip(&graph.transports[links]) {
            force = plus(force, 1.0, shift.apply(&numbers[other as usize]));
        }
        let step = plus(inverse.apply(force), -1.0, numbers[node]);
        numbers[node] = plus(numbers[node], OVERRELAXATION, step);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Frame, Vec3};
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

    #[test]
    fn three_phases_come_back_however_the_frames_are_labelled() {
        const SIDE: usize = 8;
        let point = |node: usize| Vec3([node % SIDE, node / SIDE % SIDE, node / SIDE / SIDE].map(|i| 0.8 * i as f64));
        let frame = |node: usize| {
            let axis = |a: usize| Vec3::AXES[(node + (1 + node / 3 % 2) * a) % 3] * noise(a, node).signum();
            Frame([0, 1, 2].map(axis))
        };
        let (count, mut links) = (SIDE.pow(3), Vec::new());
        for node in 0..count {
            for other in [1, SIDE, SIDE * SIDE].map(|step| node + step).into_iter().filter(|&other| other < count) {
                let changes = frame(node).coordinates(point(node) - point(other)).0;
                let shift = CubeShift::new(Matching::between(&frame(node), &frame(other)), changes);
                links.push(Link { ends: [node, other], shift });
            }
        }
        let holds = (0..count).map(|node| frame(node).coordinates(point(node)).0.map(|x| x == 0.0)).collect();
        let phases = Runtime::default().run(0, move |job| best_phases(holds, links, 1, job)).unwrap();
        for (node, phase) in phases.iter().enumerate() {
            let exact = frame(node).coordinates(point(node));
            assert!((0..3).all(|a| (phase[a] - exact[a]).cos() > 0.9999), "node {node}: {phase:?}, not {exact:?}");
        }
    }
}
