//! The corners within a chain of edges: where it turns sharply, and not just in a zigzag finer than the new mesh.
//!
//! Each vertex with a sharp turn is a *bend*. Its turn is measured again between the points a *reach* before and after
//! it, over which a zigzag cancels.

use crate::geometry::Vec3;
use crate::surface::polygons::Triangles;

/// The reach, in sizes: most of the edge that will leave the corner.
const REACH: f64 = 0.7;
/// The reach is no more than this share of the chain, so that the four corners of a small square do not see each other.
const LONGEST_REACH: f64 = 1.0 / 8.0;
/// Of bends within so many reaches of each other only the sharpest is a kink, since they measure the same turn.
const RIVALRY: f64 = 1.5;
/// A bend with no other within so many reaches to one side starts a plain stretch, and so is not within a zigzag.
const PLAIN_STRETCH: f64 = 3.0;
/// Such a bend needs only this share of the turn, since the bends on its other side blur it.
const BLURRED_TURN: f64 = 0.7;

/// A chain, with the distance along it to each vertex.
struct Polyline {
    points: Vec<Vec3>,
    arcs: Vec<f64>,
    /// Otherwise it is a loop, whose last point is its first.
    has_ends: bool,
}

struct Bend {
    vertex: usize,
    arc: f64,
    /// Over the reach to both sides.
    turn: f64,
}

/// The vertices of `chain` where it turns by more than `least_turn`, as edges of length `size` would see it.
pub(super) fn kinks(mesh: &Triangles, chain: &[usize], has_ends: bool, least_turn: f64, size: f64) -> Vec<usize> {
    let line = Polyline::new(chain.iter().map(|&v| mesh.point(v)).collect(), has_ends);
    let reach = (REACH * size).min(LONGEST_REACH * line.length());
    let last = chain.len() - 1;
    let mut bends = Vec::new();
    for k in usize::from(has_ends)..last {
        let (point, arc) = (line.points[k], line.arcs[k]);
        let turn = |before: Vec3, after: Vec3| (point - before).angle_to(after - point);
        if turn(line.points[(k + last - 1) % last], line.points[k + 1]) > least_turn {
            bends.push(Bend { vertex: chain[k], arc, turn: turn(line.at(arc - reach), line.at(arc + reach)) });
        }
    }
    (0..bends.len()).filter(|&i| is_kink(&line, &bends, i, least_turn, reach)).map(|i| bends[i].vertex).collect()
}

fn is_kink(line: &Polyline, bends: &[Bend], i: usize, least_turn: f64, reach: f64) -> bool {
    let (count, own) = (bends.len(), &bends[i]);
    let gap = |j: usize| line.gap(bends[j].arc, own.arc);
    let (mut is_sharpest, mut starts_plain_stretch) = (true, false);
    // Forwards, and then backwards.
    for step in [1, count - 1] {
        let others = (1..count).map(|n| (i + n * step) % count);
        starts_plain_stretch |= others.clone().next().is_none_or(|j| gap(j) > PLAIN_STRETCH * reach);
        let mut rivals = others.take_while(|&j| gap(j) < RIVALRY * reach);
        is_sharpest = is_sharpest && own.turn > least_turn && rivals.all(|j| (bends[j].turn, j) < (own.turn, i));
    }
    is_sharpest || (starts_plain_stretch && own.turn > BLURRED_TURN * least_turn)
}

impl Polyline {
    fn new(points: Vec<Vec3>, has_ends: bool) -> Self {
        let mut arcs = vec![0.0];
        for k in 1..points.len() {
            arcs.push(arcs[k - 1] + (points[k] - points[k - 1]).norm());
        }
        Self { points, arcs, has_ends }
    }

    fn length(&self) -> f64 {
        self.arcs[self.arcs.len() - 1]
    }

    /// The point at the distance `arc` from the start.
    fn at(&self, arc: f64) -> Vec3 {
        let arc = if self.has_ends { arc.clamp(0.0, self.length()) } else { arc.rem_euclid(self.length()) };
        let k = self.arcs.partition_point(|&passed| passed <= arc).clamp(1, self.arcs.len() - 1);
        let share = (arc - self.arcs[k - 1]) / (self.arcs[k] - self.arcs[k - 1]).max(f64::MIN_POSITIVE);
        self.points[k - 1] + (self.points[k] - self.points[k - 1]) * share
    }

    /// The shortest way along the line between two distances from its start.
    fn gap(&self, a: f64, b: f64) -> f64 {
        let gap = (a - b).abs();
        if self.has_ends { gap } else { gap.min(self.length() - gap) }
    }
}
