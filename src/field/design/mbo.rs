//! The smoothest field by the method of Merriman, Bence and Osher (MBO): diffuse and renormalise, with a falling time step.
//!
//! A step of time `tau` is a sweep of descent on `|grad u|^2 + dist(u, unit fields)^2 / tau`. Rather than solve for each
//! diffusion, we interleave one explicit step of it with a partial renormalisation, and add Nesterov's momentum. Long
//! times are taken on coarse graphs, where they are short. So nothing is factored, and the cost is linear.

use std::array::from_fn;

use rayon::prelude::*;

use super::dirichlet::{Graph, Grouping};
use crate::error::Result;
use crate::geometry::{Turn, Vec3};
use crate::graph::NONE;
use crate::runtime::Job;

/// What progress is reported as.
pub(super) const PHASE: &str = "designing the field";
const NODES_PER_TASK: usize = 1024;
/// Momentum is stable for steps up to 4/3 of the inverse of the largest eigenvalue.
const STEP: f64 = 1.25;
/// The sweeps on the mesh itself. Coarser graphs take more, since theirs are cheap and fix the large scales.
const SWEEPS: f64 = 100.0;
const MOST_SWEEPS: f64 = 1000.0;

/// A node's cross or frame, as a unit vector of `N` numbers, with whatever holds it in place.
pub(super) trait Orientation<const N: usize>: Copy + Send + Sync {
    const DIMENSION: usize;
    /// How much of the renormalisation a graph's first sweep does; its last does all. The inverse is the time step of
    /// MBO, in steps of explicit diffusion.
    const LEAST_FIRMNESS: f64;

    fn value(&self) -> [f64; N];

    /// Moves to the nearest allowed value to `target`, or most of the way if that is near. Returns `target`, projected
    /// to the affine hull of the allowed values.
    fn follow(&mut self, target: [f64; N]) -> [f64; N];

    /// Moves to the nearest allowed value to that of `other`.
    fn adopt(&mut self, other: &Self);

    /// One orientation that stands for both on a coarser graph.
    fn merged(self, other: Self) -> Self;

    /// In other coordinates, on a curved surface.
    fn turned(self, _turn: Turn) -> Self {
        self
    }
}

/// A soft constraint: it adds `weight |u|^2 - 2 force . u` to the energy.
#[derive(Clone, Copy)]
pub(super) struct Pull<const N: usize = 2> {
    pub weight: f64,
    pub force: [f64; N],
}

impl<const N: usize> Pull<N> {
    pub const NONE: Self = Self { weight: 0.0, force: [0.0; N] };

    pub fn new(force: [f64; N]) -> Self {
        Self { weight: force.iter().map(|part| part * part).sum::<f64>().sqrt(), force }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { weight: self.weight + other.weight, force: from_fn(|m| self.force[m] + other.force[m]) }
    }

    /// The sums of two lists of pulls, either of which may be empty.
    pub fn sums(mut pulls: Vec<Self>, others: Vec<Self>) -> Vec<Self> {
        pulls.iter_mut().zip(&others).for_each(|(pull, &other)| *pull = pull.plus(other));
        if pulls.is_empty() { others } else { pulls }
    }

    /// In other coordinates, on a curved surface.
    fn turned(mut self, turn: Turn) -> Self {
        if N == 2 {
            let turned = turn.apply(Vec3::padded(&self.force));
            self.force = from_fn(|m| turned[m]);
        }
        self
    }
}

impl Pull {
    pub fn in_plane(Vec3([x, y, _]): Vec3) -> Self {
        Self::new([x, y])
    }
}

/// Makes `orientations` as smooth as their alignment and `pulls` (one for each, or none) allow.
pub(super) fn smooth<const N: usize, S: Orientation<N>>(
    graph: &Graph,
    orientations: &mut [S],
    pulls: &[Pull<N>],
    job: &Job,
) -> Result<()> {
    Level { graph, pulls, depth: 0, finest: graph.len() }.solve(orientations, job)
}

struct Level<'a, const N: usize> {
    graph: &'a Graph,
    pulls: &'a [Pull<N>],
    depth: usize,
    /// The number of nodes at depth 0.
    finest: usize,
}

/// What a sweep reads and writes at its own node.
struct Node<const N: usize> {
    /// The relaxed value: shorter than 1 near singularities, and the more so the longer the time step.
    value: [f64; N],
    step: f64,
}

impl<const N: usize> Level<'_, N> {
    fn solve<S: Orientation<N>>(&self, orientations: &mut [S], job: &Job) -> Result<()> {
        let Some((coarser, grouping)) = self.graph.coarser.as_deref() else { return Ok(()) };
        self.start_from(coarser, grouping, orientations, job)?;
        // Each graph has half the nodes of the last, so every other one is enough.
        if !self.depth.is_multiple_of(2) {
            return Ok(());
        }
        let (count, ratio) = (orientations.len() as f64, self.finest as f64 / orientations.len() as f64);
        let sweeps =
            (SWEEPS * ratio.powf(1.5 / S::DIMENSION as f64)).min(MOST_SWEEPS).min(20.0 * count.sqrt()) as usize;

        let mut ahead: Vec<[f64; N]> = orientations.iter().map(S::value).collect();
        let mut next = ahead.clone();
        let node = |node: usize| Node { value: ahead[node], step: self.step(node) };
        let mut nodes: Vec<Node<N>> = (0..orientations.len()).map(node).collect();
        let instructions = pulp::Arch::new();
        for sweep in 0..sweeps {
            let (done, left) = (sweep as f64, (sweeps - 1 - sweep) as f64);
            job.report(PHASE, (0.3 + 0.5 * done / (done + left)) / ratio.powf(0.6))?;
            let firmness = S::LEAST_FIRMNESS.powf(left / (done + left));
            // Momentum lets singularities jump out of shallow wells, and fades at the end so that they come to rest.
            let momentum = (done / (done + 3.0)).min(left / (left + 1.5));
            let (orientations, nodes) =
                (orientations.par_chunks_mut(NODES_PER_TASK), nodes.par_chunks_mut(NODES_PER_TASK));
            let tasks = (orientations, nodes, next.par_chunks_mut(NODES_PER_TASK)).into_par_iter();
            tasks.enumerate().try_for_each(|(task, (orientations, nodes, next))| {
                instructions.dispatch(
                    #[inline(always)]
                    || {
                        for (k, ((orientation, node), next)) in orientations.iter_mut().zip(nodes).zip(next).enumerate()
                        {
                            let diffused =
                                orientation.follow(self.diffused(task * NODES_PER_TASK + k, node.step, &ahead));
                            let unit = orientation.value();
                            for m in 0..N {
                                let value = diffused[m] + firmness * (unit[m] - diffused[m]);
                                next[m] = value + momentum * (value - node.value[m]);
                                node.value[m] = value;
                            }
                        }
                    },
                );
                job.check()
            })?;
            std::mem::swap(&mut ahead, &mut next);
        }
        Ok(())
    }

    fn start_from<S: Orientation<N>>(
        &self,
        graph: &Graph,
        grouping: &Grouping,
        orientations: &mut [S],
        job: &Job,
    ) -> Result<()> {
        let (mut coarse, mut pulls) = (Vec::with_capacity(graph.len()), Vec::new());
        for members in grouping.members.iter() {
            job.check()?;
            let members = members.iter().map(|&node| (node as usize, grouping.transport(node as usize)));
            coarse.extend(members.clone().map(|(node, turn)| orientations[node].turned(turn)).reduce(S::merged));
            if !self.pulls.is_empty() {
                pulls.push(members.fold(Pull::NONE, |sum, (node, turn)| sum.plus(self.pulls[node].turned(turn))));
            }
        }
        Level { graph, pulls: &pulls, depth: self.depth + 1, finest: self.finest }.solve(&mut coarse, job)?;
        orientations.par_iter_mut().enumerate().with_min_len(NODES_PER_TASK).for_each(|(node, orientation)| {
            if grouping.parents[node] != NONE {
                orientation.adopt(&coarse[grouping.parents[node] as usize].turned(grouping.transport(node).inverse()));
            }
        });
        Ok(())
    }

    /// The longest stable step of diffusion at a node, from Gershgorin's bound.
    fn step(&self, node: usize) -> f64 {
        let links: f64 = self.graph.weights[self.graph.links(node)].iter().map(|weight| weight + weight.abs()).sum();
        let bound = links + self.pulls.get(node).map_or(0.0, |pull| STEP * pull.weight);
        if bound > f64::MIN_POSITIVE { STEP / bound } else { 0.0 }
    }

    #[inline(always)]
    fn diffused(&self, node: usize, step: f64, values: &[[f64; N]]) -> [f64; N] {
        let (links, own) = (self.graph.links(node), values[node]);
        let (mut sum, mut total) = ([0.0; N], 0.0);
        let mut add = |weight: f64, value: &[f64; N]| {
            total += weight;
            (0..N).for_each(|m| sum[m] += weight * value[m]);
        };
        let others = self.graph.others[links.clone()].iter().zip(&self.graph.weights[links.clone()]);
        let in_plane = |Vec3([x, y, _]): Vec3| from_fn(|m| if m == 0 { x } else { y });
        if N != 2 || self.graph.transports.is_empty() {
            others.for_each(|(&other, &weight)| add(weight, &values[other as usize]));
        } else {
            for ((&other, &weight), turn) in others.zip(&self.graph.transports[links]) {
                add(weight, &in_plane(turn.apply(Vec3::padded(&values[other as usize]))));
            }
        }
        if let Some(pull) = self.pulls.get(node) {
            total += pull.weight;
            (0..N).for_each(|m| sum[m] += pull.force[m]);
        }
        from_fn(|m| own[m] + step * (sum[m] - total * own[m]))
    }
}
