//! The smallest separator within a band around a given one, as a maximum flow.
//!
//! The band is that of Sanders and Schulz, "Advanced multilevel node separator algorithms" (2016), and the flow is found
//! by Dinic's method.
//! Each node of the band carries one unit of flow, from one of its cliques to another. Cliques carry any amount.

use super::cuts::Side;
use crate::error::Result;
use crate::graph::{Lists, NONE};
use crate::runtime::Job;

/// On each side the band holds between one and this many times the separator's nodes. More would cost time, and in
/// volumes balance.
const BAND_WIDTH: usize = 3;

/// The `sides` with their separator moved to the smallest one nearby.
pub(super) fn tighten(cliques: &Lists, sides: &[Side], job: &Job) -> Result<Vec<Side>> {
    let (band, mut network) = Network::around_separator(cliques, sides);
    let (mut sides, mut path) = (sides.to_vec(), Vec::new());
    while network.label() {
        job.check()?;
        let mut augmented = false;
        for s in 0..network.sources.len() {
            while network.augment(network.sources[s], &mut path) {
                augmented = true;
            }
        }
        if !augmented {
            return Ok(sides);
        }
    }
    for (v, &node) in band.iter().enumerate() {
        sides[node as usize] = match (network.entry_level[v] != NONE, network.exit_level[v] != NONE) {
            (_, true) => Side::Low,
            (true, false) => Side::Separator,
            (false, false) => Side::High,
        };
    }
    Ok(sides)
}

/// Where the search for a path stands in one clique.
#[derive(Clone, Copy)]
struct Step {
    clique: u32,
    /// The place, among the clique's members, of the node that is being tried.
    slot: usize,
    way: Way,
}

/// How a path leaves a clique through a node.
#[derive(Clone, Copy)]
enum Way {
    Untried,
    /// Out of the node, to the one of its cliques that has this place.
    Onward(usize),
    /// Against the node's flow, to the clique that it comes from.
    Back,
}

struct Network {
    members: Lists,
    cliques_of: Lists,
    sources: Vec<u32>,
    is_sink: Vec<bool>,
    /// The cliques that each node's flow comes from and goes to; `NONE` while it carries none.
    flow: Vec<[u32; 2]>,
    /// The distance from the sources, in cliques, to each clique and to the two ends of each node.
    level: Vec<u32>,
    entry_level: Vec<u32>,
    exit_level: Vec<u32>,
}

impl Network {
    fn around_separator(cliques: &Lists, sides: &[Side]) -> (Vec<u32>, Self) {
        let cliques_of = cliques.transposed(sides.len());
        let mut band: Vec<u32> = (0..sides.len() as u32).filter(|&v| sides[v as usize] == Side::Separator).collect();
        let mut local = vec![NONE; sides.len()];
        band.iter().enumerate().for_each(|(i, &v)| local[v as usize] = i as u32);
        // A side gives up no more than keeps the cut balanced.
        let spare = |side| sides.iter().filter(|&&s| s == side).count().saturating_sub((sides.len() - band.len()) / 3);
        let width = (sides.len() / 24).clamp(band.len(), BAND_WIDTH * band.len());
        let mut room = [Side::Low, Side::High].map(|side| spare(side).min(width));

        let mut seen = vec![false; cliques.len()];
        let (mut members, mut sources, mut is_sink) = (Lists::default(), Vec::new(), Vec::new());
        let mut next = 0;
        while next < band.len() {
            for &c in &cliques_of[band[next] as usize] {
                if std::mem::replace(&mut seen[c as usize], true) {
                    continue;
                }
                let mut outside = [false; 2];
                for &v in &cliques[c as usize] {
                    let side = sides[v as usize] as usize;
                    if local[v as usize] == NONE && room[side] > 0 {
                        room[side] -= 1;
                        local[v as usize] = band.len() as u32;
                        band.push(v);
                    } else if local[v as usize] == NONE {
                        outside[side] = true;
                    }
                }
                sources.extend(outside[0].then_some(members.len() as u32));
                is_sink.push(outside[1]);
                members.push(cliques[c as usize].iter().map(|&v| local[v as usize]).filter(|&v| v != NONE));
            }
            next += 1;
        }
        let network = Self {
            cliques_of: members.transposed(band.len()),
            level: vec![NONE; members.len()],
            members,
            sources,
            is_sink,
            flow: vec![[NONE; 2]; band.len()],
            entry_level: vec![NONE; band.len()],
            exit_level: vec![NONE; band.len()],
        };
        (band, network)
    }

    /// Finds the levels in the residual network, and whether a sink is still in reach.
    fn label(&mut self) -> bool {
        for levels in [&mut self.level, &mut self.entry_level, &mut self.exit_level] {
            levels.fill(NONE);
        }
        let mut queue = self.sources.clone();
        queue.iter().for_each(|&c| self.level[c as usize] = 0);
        let (mut next, mut reached) = (0, false);
        while let Some(&c) = queue.get(next) {
            next += 1;
            if self.is_sink[c as usize] {
                reached = true;
                continue;
            }
            let depth = self.level[c as usize];
            let mut visit = |d: u32| {
                if self.level[d as usize] == NONE {
                    self.level[d as usize] = depth + 1;
                    queue.push(d);
                }
            };
            for v in self.members[c as usize].iter().map(|&v| v as usize) {
                let [from, to] = self.flow[v];
                if self.entry_level[v] == NONE {
                    self.entry_level[v] = depth;
                    if from != NONE {
                        visit(from);
                    }
                }
                if self.exit_level[v] == NONE && (from == NONE || to == c) {
                    self.exit_level[v] = depth;
                    self.cliques_of[v].iter().for_each(|&d| visit(d));
                }
            }
        }
        reached
    }

    /// Sends one unit from the clique `source` to a sink along rising levels, if it can. `path` is work space.
    fn augment(&mut self, source: u32, path: &mut Vec<Step>) -> bool {
        let enter = |clique| Step { clique, slot: 0, way: Way::Untried };
        path.clear();
        path.extend((self.level[source as usize] != NONE).then(|| enter(source)));
        while let Some(step) = path.last_mut() {
            if self.is_sink[step.clique as usize] {
                path.windows(2).rev().for_each(|pair| self.send(pair[0], pair[1].clique));
                return true;
            }
            match self.advance(step) {
                Some(next) => path.push(enter(next)),
                None => {
                    self.level[step.clique as usize] = NONE;
                    path.pop();
                }
            }
        }
        false
    }

    /// Moves `step` on to its next way into a clique of the next level. Each end of a node is tried once in a phase.
    fn advance(&mut self, step: &mut Step) -> Option<u32> {
        let (c, depth) = (step.clique, self.level[step.clique as usize]);
        while let Some(&v) = self.members[c as usize].get(step.slot) {
            let (v, [from, to]) = (v as usize, self.flow[v as usize]);
            let first = match step.way {
                Way::Untried if self.exit_level[v] == depth && (from == NONE || to == c) => Some(0),
                Way::Onward(place) => Some(place + 1),
                _ => None,
            };
            if let Some(first) = first {
                self.exit_level[v] = NONE;
                let cliques = &self.cliques_of[v];
                if let Some(place) = (first..cliques.len()).find(|&k| self.level[cliques[k] as usize] == depth + 1) {
                    step.way = Way::Onward(place);
                    return Some(cliques[place]);
                }
            }
            if self.entry_level[v] == depth && from != NONE {
                self.entry_level[v] = NONE;
                if self.level[from as usize] == depth + 1 {
                    step.way = Way::Back;
                    return Some(from);
                }
            }
            (step.slot, step.way) = (step.slot + 1, Way::Untried);
        }
        None
    }

    /// Records the flow of one `step` into the clique `next`. The rest of the path must be recorded already, since it
    /// may reroute the same node.
    fn send(&mut self, step: Step, next: u32) {
        let (c, v) = (step.clique, self.members[step.clique as usize][step.slot] as usize);
        let [from, to] = self.flow[v];
        let [from, to] = match step.way {
            Way::Back => [c, to],
            _ => [if from == NONE { c } else { from }, next],
        };
        self.flow[v] = if from == to || to == NONE { [NONE; 2] } else { [from, to] };
    }
}
