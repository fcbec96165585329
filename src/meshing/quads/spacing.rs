//! The spacing of the grid's lines along each arm of the crosses.
//!
//! Lines that follow a turning field spread or converge. If their spacing gives way to that, no line has to end, and each
//! line that ends costs two irregular vertices. With `w` the gradient of the field's angle, spacings `e^p` and `e^q` along
//! the arms `u` and `v` fit exactly if `dp/dv = -w_u` and `dq/du = w_v`. This finds the `p` and `q` that nearly do so while
//! staying near the wanted size, by least squares.

use std::f64::consts::FRAC_PI_2;

use super::crosses::Bearing;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::linalg::{ConjugateGradients, Vector};
use crate::runtime::Job;
use crate::surface::{Part, Reference, Triangles, deliberate_sizes};

/// The distance, in quads, over which the spacing returns to the wanted size.
const REACH: f64 = 13.0;
/// The weight of the two further equations that would make the quads square.
const SQUARENESS: f64 = 0.1;
/// The logarithm of the spacing stays this near to that of the wanted size.
const LEEWAY: f64 = 0.55;
/// A spacing that strays by more than this share of the leeway is anchored more firmly in the next round, by the cube
/// of its excess up to `MOST_EXCESS`. Only cutting it off would leave a kink.
const STRAYING: f64 = 0.7;
const MOST_EXCESS: f64 = 2.0;
/// The steps of conjugate gradients in each round. A step reaches one edge further, so the first round spans the
/// `REACH` several times, and the others only correct it.
const ITERATIONS: [usize; 3] = [120, 60, 40];
/// A round ends early when the mean squared residual is this share of an anchor, which leaves errors of about 0.001.
const TOLERANCE: f64 = 1e-9;
/// An anchor counts for that only up to this, about its first value.
const PLAIN_ANCHOR: f64 = 1e-3;
/// Each vertex stands for about this share of a quad.
const QUADS_PER_VERTEX: f64 = 0.2;
/// All spacings are scaled to meet the count, but only within these factors, for which the working mesh still does.
const LEAST_SCALE: f64 = 0.8;
const MOST_SCALE: f64 = 1.6;
/// A triangle with less area than this, over the sum of its squared sides, is a sliver. A regular one has 0.14.
const SLIVER: f64 = 0.02;

/// One triangle's equations, in the coordinates of its first corner and scaled by the root of its area.
struct Term {
    /// The unknowns that are `p` at its corners; `q` is the other of each pair.
    unknowns: [usize; 3],
    gradients: [[f64; 2]; 3],
    turning: [f64; 2],
}

/// The two spacings at each vertex, for about `count` quads.
pub(super) fn spacings(
    mesh: &Triangles,
    bearings: &[[Bearing; 3]],
    reference: &Reference,
    count: f64,
    job: &Job,
) -> Result<Vec<[f64; 2]>> {
    let is_stretched = reference.is_stretched();
    let terms: Vec<Term> =
        (0..mesh.faces.len()).filter_map(|face| term(mesh, face, &bearings[face], is_stretched)).collect();
    // The fit would smooth away the sizes that the caller asked for, so spacings are measured in those.
    let units = deliberate_sizes(mesh, reference, count);
    let wanted: Vec<f64> = (0..units.len()).flat_map(|v| [(mesh.vertices[v].size / units[v]).ln(); 2]).collect();
    let mut anchors = vec![QUADS_PER_VERTEX / REACH.powi(2); wanted.len()];
    let mut logarithms = wanted.clone();
    for iterations in ITERATIONS {
        logarithms = fitted(logarithms, &terms, &wanted, &anchors, iterations, job)?;
        for i in 0..anchors.len() {
            let excess = (logarithms[i] - wanted[i]).abs() / (STRAYING * LEEWAY);
            anchors[i] *= excess.clamp(1.0, MOST_EXCESS).powi(3);
        }
    }
    let spacing = |i: usize| units[i / 2] * logarithms[i].clamp(wanted[i] - LEEWAY, wanted[i] + LEEWAY).exp();
    let quads = |face: usize| {
        let densities = mesh.faces[face].corners.map(|v| 1.0 / (spacing(2 * v) * spacing(2 * v + 1)));
        mesh.area_vector(face).norm() * densities.iter().sum::<f64>() / 3.0
    };
    let scale = (mesh.live_faces().map(quads).sum::<f64>() / count).sqrt().clamp(LEAST_SCALE, MOST_SCALE);
    Ok((0..mesh.vertices.len()).map(|v| [2 * v, 2 * v + 1].map(|i| scale * spacing(i))).collect())
}

/// Improves the logarithms `x` by least squares of the `terms`, and of the distances to `wanted` weighted by `anchors`.
fn fitted(
    x: Vec<f64>,
    terms: &[Term],
    wanted: &[f64],
    anchors: &[f64],
    iterations: usize,
    job: &Job,
) -> Result<Vec<f64>> {
    let multiply = |x: &Vec<f64>| {
        let mut product: Vec<f64> = anchors.iter().zip(x).map(|(anchor, x)| anchor * x).collect();
        terms.iter().for_each(|term| term.add_gradient(x, [0.0; 2], &mut product));
        job.check().map(|()| product)
    };
    let mut gradient: Vec<f64> = (0..x.len()).map(|i| anchors[i] * (x[i] - wanted[i])).collect();
    terms.iter().for_each(|term| term.add_gradient(&x, term.turning, &mut gradient));
    let negligible = TOLERANCE * anchors[0].min(PLAIN_ANCHOR) * x.len() as f64;
    let mut solve = ConjugateGradients::new(x, gradient.into_iter().map(|slope| -slope).collect());
    for _ in 0..iterations {
        // The triangles are even, so the diagonal is too, and needs no preconditioner.
        let square = solve.residual.dot(&solve.residual);
        if square < negligible || !solve.step(solve.residual.clone(), square, multiply)? {
            break;
        }
    }
    Ok(solve.solution)
}

impl Term {
    /// Adds the gradient at `x` of half the term's squared misfit to `sum`, for a field with this `turning`.
    #[inline]
    fn add_gradient(&self, x: &[f64], turning: [f64; 2], sum: &mut [f64]) {
        // The gradients of `p` and of `q`, less what they should be.
        let mut p = [-turning[1], turning[0]];
        let mut q = p;
        for (&i, gradient) in self.unknowns.iter().zip(&self.gradients) {
            for a in 0..2 {
                p[a] += x[i] * gradient[a];
                q[a] += x[i ^ 1] * gradient[a];
            }
        }
        for (&i, gradient) in self.unknowns.iter().zip(&self.gradients) {
            sum[i] += SQUARENESS * p[0] * gradient[0] + p[1] * gradient[1];
            sum[i ^ 1] += q[0] * gradient[0] + SQUARENESS * q[1] * gradient[1];
        }
    }
}

/// Nothing for a triangle at a singularity or a corner, where the arms cannot be told apart, or for a sliver.
fn term(mesh: &Triangles, face: usize, sides: &[Bearing; 3], is_stretched: bool) -> Option<Term> {
    let (corners, turns) = (mesh.faces[face].corners, [0, sides[0].turns, sides[0].turns + sides[1].turns]);
    if !(turns[2] + sides[2].turns).is_multiple_of(4) || corners.iter().any(|&v| mesh.vertices[v].part == Part::Corner)
    {
        return None;
    }
    let edges = [0, 1, 2].map(|k| Vec3::at_angle(sides[k].angle + turns[k] as f64 * FRAC_PI_2) * sides[k].length);
    let gap = (edges[0] + edges[1] + edges[2]) * (1.0 / 3.0);
    let edges = edges.map(|edge| edge - gap);
    let area = edges[0].cross(edges[1])[2] / 2.0;
    if area < SLIVER * edges.iter().map(|edge| edge.dot(*edge)).sum::<f64>() {
        return None;
    }
    let gradients = [1, 2, 0].map(|k| [-edges[k][1], edges[k][0]].map(|part| part / (2.0 * area.sqrt())));
    let angles = [0, 1, 2].map(|k| (sides[(k + 2) % 3].twist - sides[k].twist) / 3.0);
    // A stretch that varies bends the edges, so their twists do not tell the turning. The triangle's failure to close
    // does.
    let turning = [0, 1].map(|a| {
        if is_stretched { 3.0 * gap[a] / area.sqrt() } else { (0..3).map(|k| angles[k] * gradients[k][a]).sum() }
    });
    Some(Term { unknowns: [0, 1, 2].map(|k| 2 * corners[k] + turns[k] % 2), gradients, turning })
}
