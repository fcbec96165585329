//! Lays a grid over the working mesh: coordinates `(u, v)` along the crosses, in quads, that are whole at its points.
//!
//! The grid is the wave `cos(pi u) cos(pi v)`, whose crests and troughs become the quads' vertices. It is held as the
//! phases `pi (u - v)` and `pi (u + v)` of the two plane waves that make it up, as in Zhang and others, "A Wave-based
//! Anisotropic Quadrangulation Method" (2010). A curve must lie on a line of the grid, and a corner on a point.

use std::f64::consts::PI;

use super::crosses::Bearing;
use crate::error::Result;
use crate::graph::UnionFind;
use crate::meshing::phases::{Hold, Link, Shift, best_phases};
use crate::runtime::Job;
use crate::surface::{Part, Triangles};

/// Across an edge, two ends are nearest to the same point if their guesses of it differ by less than the root of this.
/// The next point of the same kind is the root of 2 away.
const SAME_POINT_SQUARE: f64 = 0.6;

/// The point of the grid that is nearest to a vertex.
#[derive(Clone, Copy)]
pub(super) struct GridPoint {
    /// Vertices with the same number are joined, and nearest to the same point.
    pub cluster: usize,
    /// Whether the wave has a crest there or a trough.
    pub is_crest: bool,
    /// How far the vertex is from it, in quads.
    pub distance: f64,
}

/// An edge in the grid's coordinates at its tail.
struct Step {
    ends: [usize; 2],
    turns: usize,
    by: [f64; 2],
}

fn turned([u, v]: [f64; 2], turns: usize) -> [f64; 2] {
    [[u, v], [-v, u], [-u, -v], [v, -u]][turns % 4]
}

/// For each vertex, its nearest point in the grid that best fits `bearings` and `spacings`.
pub(super) fn grid_points(
    mesh: &Triangles,
    bearings: &[[Bearing; 3]],
    spacings: &[[f64; 2]],
    seed: usize,
    job: &Job,
) -> Result<Vec<GridPoint>> {
    let sides = (0..mesh.faces.len()).flat_map(|face| mesh.sides(face).into_iter().zip(bearings[face]));
    let edges = sides.filter(|&([a, b], _)| a < b || mesh.curve(a, b).is_some_and(|_| mesh.left_of(b, a).is_none()));
    let steps: Vec<Step> = edges.map(|(ends, bearing)| step(mesh, ends, bearing, spacings)).collect();
    let link = |&Step { ends, turns, by: [u, v] }: &Step| Link {
        ends,
        shift: Shift::new(turns, [-PI * (u - v), -PI * (u + v)]),
    };
    let holds = mesh.vertices.iter().map(|vertex| match vertex.part {
        Part::Patch(_) => Hold::Free,
        Part::Curve(_) => Hold::Equal,
        Part::Corner => Hold::EqualAndReal,
    });
    let phases = best_phases(holds.collect(), steps.iter().map(link).collect(), seed, job)?;
    let coordinates: Vec<[f64; 2]> =
        phases.iter().map(|&[a, b]| [(a + b) / (2.0 * PI), (b - a) / (2.0 * PI)]).collect();
    let offset = |v: usize| coordinates[v].map(|x| x - x.round());
    let is_crest = |v: usize| (coordinates[v][0].round() + coordinates[v][1].round()) % 2.0 == 0.0;
    let mut clusters = UnionFind::new(coordinates.len());
    for &Step { ends: [a, b], turns, by } in &steps {
        let (tail, head) = (offset(a), turned(offset(b), turns));
        let square: f64 = (0..2).map(|k| (tail[k] + by[k] - head[k]).powi(2)).sum();
        if is_crest(a) == is_crest(b) && square < SAME_POINT_SQUARE {
            clusters.join(a, b);
        }
    }
    let point = |v: usize| GridPoint {
        cluster: clusters.find(v),
        is_crest: is_crest(v),
        distance: offset(v)[0].hypot(offset(v)[1]),
    };
    Ok((0..coordinates.len()).map(point).collect())
}

fn step(mesh: &Triangles, [a, b]: [usize; 2], bearing: Bearing, spacings: &[[f64; 2]]) -> Step {
    let parts = [a, b].map(|v| mesh.vertices[v].part);
    let spacing = |k: usize| match (spacings[a][k], spacings[b][(k + bearing.turns) % 2], parts) {
        (tail, _, [_, Part::Corner]) => tail,
        (_, head, [Part::Corner, _]) => head,
        (tail, head, _) => (tail * head).sqrt(),
    };
    let (length, (sin, cos)) = (bearing.length, bearing.angle.sin_cos());
    let mut by = [length * cos / spacing(0), length * sin / spacing(1)];
    // Two corners or two curves cannot share a line of the grid, however near they are.
    let apart = |x: f64| x.signum() * x.abs().max(1.0);
    let main = usize::from(sin.abs() > cos.abs());
    match parts {
        [Part::Corner, Part::Corner] if mesh.curve(a, b).is_some() => (by[main], by[1 - main]) = (apart(by[main]), 0.0),
        _ if mesh.curve(a, b).is_some() => (by[main], by[1 - main]) = (by[main].signum() * length / spacing(main), 0.0),
        [Part::Curve(_), Part::Curve(_)] => {
            // The edge leaves one curve and meets the other from the same side, unless it only cuts off a bend.
            let [tail, head] = [0.5, -0.5].map(|share| (bearing.angle + share * bearing.twist).sin());
            if bearing.turns.is_multiple_of(2) && tail * head > 0.0 {
                by[1] = apart(by[1]);
            }
        }
        _ => {}
    }
    Step { ends: [a, b], turns: bearing.turns, by }
}
