//! Cuts a chain of edges into a surface, from waypoint to waypoint.
//!
//! It walks straight toward each. Along a curve, and where the straight way is barred, it takes the shortest way over
//! the edges that are there, by Dijkstra's algorithm.

use std::collections::HashMap;

use super::labels::Labels;
use super::sources::{Label, Source};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::graph::Dijkstra;
use crate::runtime::Job;
use crate::surface::{Triangles, edge_key};

/// The chain takes a vertex or an edge that is within this many quads of its way, rather than cut a sliver beside it.
const SNAP: f64 = 0.02;
/// The same where it must reach one point and no other.
const EXACT: f64 = 1e-6;
/// It is less still if that point is very near: this share of the way.
const LAST_STEP: f64 = 1e-3;
/// A walk that ends within this many quads of its waypoint has arrived, if it is on the right side of a thin wall.
const ARRIVED: f64 = 0.2;
/// A way over edges is at most this many quads longer than the straight one. Anything longer goes round a hole.
const DETOUR: f64 = 1.5;
/// Where the chain comes back to a vertex within this many quads, the tiny loop is taken out.
const CURL: f64 = 1.0;

#[derive(Clone, Copy)]
pub(super) struct Waypoint {
    pub point: Vec3,
    /// That of the surface, of any length.
    pub normal: Vec3,
    /// The side of the quads.
    pub size: f64,
    /// For the edges that lead here.
    pub label: Label,
    /// A vertex from which a straight line within the surface leads here.
    pub in_sight: usize,
    pub is_on_curve: bool,
}

pub(super) struct Trace {
    /// Whether the chain has no gap.
    pub is_whole: bool,
    pub has_edges: bool,
}

#[derive(Default)]
pub(super) struct Tracer {
    /// The vertices at which chains end, by their piece and point, so that those that should meet do.
    ends: HashMap<(usize, [u64; 3]), usize>,
    /// Infinite for every vertex. They are kept, since a search touches only a few.
    costs: Vec<f64>,
}

/// The chain so far.
struct Chain<'a> {
    mesh: &'a mut Triangles,
    labels: &'a mut Labels,
    /// Its vertices since the last gap, each with what the edge to it was before, as a curve of the mesh.
    steps: Vec<(usize, Option<usize>)>,
    edges: usize,
}

impl Tracer {
    pub fn trace(
        &mut self,
        mesh: &mut Triangles,
        piece: usize,
        waypoints: &[Waypoint],
        labels: &mut Labels,
        job: &Job,
    ) -> Result<Trace> {
        let key = |waypoint: &Waypoint| (piece, waypoint.point.0.map(f64::to_bits));
        let first = *self.ends.entry(key(&waypoints[0])).or_insert_with(|| vertex_at(mesh, &waypoints[0]));
        let mut chain = Chain { mesh, labels, steps: vec![(first, None)], edges: 0 };
        let mut is_whole = true;
        for (k, pair) in waypoints.windows(2).enumerate() {
            job.check()?;
            let waypoint = &pair[1];
            let known = self.ends.get(&key(waypoint)).copied().filter(|_| k + 2 == waypoints.len());
            let on_curve = |chain: &mut Chain<'_>| waypoint.is_on_curve.then(|| vertex_at(chain.mesh, waypoint));
            if pair[0].is_on_curve && waypoint.is_on_curve {
                let goal = known.or_else(|| on_curve(&mut chain));
                if self.detour(&mut chain, waypoint, goal, true) {
                    continue;
                }
            }
            // Snapping beside a curve would give the chain a tiny hook, which meets the curve at a sharp angle.
            let is_at_curve = pair[0].is_on_curve || waypoint.is_on_curve;
            chain.walk_to(waypoint.point, if is_at_curve { EXACT } else { SNAP }, waypoint);
            // Any vertex of the curve will do for a loop, and saves it a tiny edge along that.
            let is_loop = matches!(waypoint.label.source, Source::Loop(_));
            let has_met_curve = is_loop && chain.has_arrived(waypoint) && chain.is_on_other_curve();
            let goal = known.or_else(|| if has_met_curve { None } else { on_curve(&mut chain) });
            if goal.is_none() && !chain.has_arrived(waypoint) && self.detour(&mut chain, waypoint, None, false) {
                chain.walk(waypoint);
            }
            let is_there = match goal {
                Some(v) => {
                    // Among slivers, even a vertex that is very near may be a long way off over edges.
                    let gap = chain.mesh.length(chain.end(), v) / waypoint.size;
                    chain.walk_to(chain.mesh.point(v), (LAST_STEP * gap).clamp(EXACT * EXACT, EXACT), waypoint);
                    self.detour(&mut chain, waypoint, goal, false)
                }
                None => (chain.mesh.point(chain.end()) - waypoint.point).norm() < ARRIVED * waypoint.size,
            };
            if !is_there {
                chain.steps = vec![(goal.unwrap_or_else(|| vertex_at(chain.mesh, waypoint)), None)];
                is_whole = false;
            }
        }
        self.ends.insert(key(&waypoints[waypoints.len() - 1]), chain.end());
        Ok(Trace { is_whole, has_edges: chain.edges > 0 })
    }

    /// Goes over edges to `goal`, or without one to the vertex in reach that is nearest to the waypoint. Tells whether
    /// there was a way.
    fn detour(&mut self, chain: &mut Chain<'_>, waypoint: &Waypoint, goal: Option<usize>, on_curves: bool) -> bool {
        let (mesh, start) = (&*chain.mesh, chain.end());
        let distance = |v: usize| (mesh.point(v) - waypoint.point).norm();
        let reach = distance(start) + DETOUR * waypoint.size;
        self.costs.resize(mesh.vertices.len(), f64::INFINITY);
        let mut search = Dijkstra::with_costs(std::mem::take(&mut self.costs), []);
        search.offer(start, 0.0);
        let (mut before, mut nearest) = (HashMap::from([(start, start)]), start);
        while let Some((v, cost)) = search.pop() {
            if Some(v) == goal || distance(v) < distance(nearest) {
                nearest = v;
            }
            if Some(v) == goal {
                break;
            }
            for other in mesh.neighbours(v).filter(|&other| !on_curves || mesh.curve(v, other).is_some()) {
                let cost = cost + mesh.length(v, other);
                if cost <= reach && search.offer(other, cost) {
                    before.insert(other, v);
                }
            }
        }
        self.costs = search.costs;
        before.keys().for_each(|&v| self.costs[v] = f64::INFINITY);
        if goal.is_some_and(|goal| goal != nearest) {
            return false;
        }
        let way: Vec<usize> =
            std::iter::successors(Some(nearest), |v| Some(before[v])).take_while(|&v| v != start).collect();
        way.into_iter().rev().for_each(|v| chain.go_to(v, waypoint));
        true
    }
}

impl Chain<'_> {
    fn end(&self) -> usize {
        self.steps[self.steps.len() - 1].0
    }

    fn before_end(&self) -> Option<usize> {
        self.steps.iter().rev().nth(1).map(|&(v, _)| v)
    }

    fn is_on_other_curve(&self) -> bool {
        let end = self.end();
        self.mesh.neighbours(end).any(|other| Some(other) != self.before_end() && self.mesh.curve(end, other).is_some())
    }

    fn walk(&mut self, waypoint: &Waypoint) {
        self.walk_to(waypoint.point, SNAP, waypoint);
    }

    /// To within `snap` quads of `target`, on the way to `waypoint`.
    fn walk_to(&mut self, target: Vec3, snap: f64, waypoint: &Waypoint) {
        for _ in 0..most_steps(self.mesh) {
            let Some(next) = self.mesh.step_toward(self.end(), target, snap * waypoint.size, self.before_end()) else {
                break;
            };
            self.go_to(next, waypoint);
        }
    }

    fn has_arrived(&self, waypoint: &Waypoint) -> bool {
        let distance = (self.mesh.point(self.end()) - waypoint.point).norm() / waypoint.size;
        distance < 2.0 * SNAP || (distance < ARRIVED && self.mesh.normal(self.end()).dot(waypoint.normal) > 0.0)
    }

    /// Adds the edge to the neighbour `next`.
    fn go_to(&mut self, next: usize, waypoint: &Waypoint) {
        let (end, mut length) = (self.end(), self.mesh.length(self.end(), next));
        for k in (1..self.steps.len()).rev() {
            let (v, before) = (self.steps[k].0, self.steps[k - 1].0);
            length += self.mesh.length(v, before);
            let is_spur = k + 1 == self.steps.len();
            if (length > CURL * waypoint.size && !is_spur) || !self.mesh.has_edge(v, before) {
                break;
            }
            if before == next {
                return self.take_back(k);
            }
        }
        self.steps.push((next, self.mesh.curve(end, next)));
        self.labels.add(self.mesh, [end, next], waypoint.label);
        self.edges += 1;
    }

    /// Keeps only so many vertices.
    fn take_back(&mut self, count: usize) {
        while self.steps.len() > count {
            let (v, curve) = self.steps.pop().expect("there are more than so many");
            let edge = edge_key(v, self.end());
            match curve {
                Some(curve) => self.mesh.curves.insert(edge, curve),
                None => self.mesh.curves.remove(&edge),
            };
            self.edges -= 1;
        }
    }
}

/// A vertex at the waypoint, which is cut into the surface if there is none.
fn vertex_at(mesh: &mut Triangles, waypoint: &Waypoint) -> usize {
    let mut v = waypoint.in_sight;
    for _ in 0..most_steps(mesh) {
        let next = if waypoint.is_on_curve {
            mesh.step_along_curve(v, waypoint.point, EXACT * waypoint.size)
        } else {
            mesh.step_toward(v, waypoint.point, SNAP * waypoint.size, None)
        };
        let Some(next) = next else { break };
        v = next;
    }
    v
}

/// Each step of a walk leads nearer, so it crosses no triangle twice, whatever rounding does to the last ones.
fn most_steps(mesh: &Triangles) -> usize {
    mesh.faces.len()
}
