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
use crate::runtime::Job;
use crate::surface::{Part, Triangles};

/// The distance, in quads, over which the spacing returns to the wanted size.
const REACH: f64 = 13.0;
/// The weight of the two further equations that would make the quads square.
const SQUARENESS: f64 = 0.1;
/// The logarithm of the spacing stays this near to that of the wanted size.
const LEEWAY: f64 = 0.55;
const ITERATIONS: usize = 120;

/// One triangle's equations, in the coordinates of its first corner and scaled by the root of its area.
struct Term {
    /// The unknowns that are `p` at its corners; `q` is the other of each pair.
    unknowns: [usize; 3],
    gradients: [[f64; 2]; 3],
    turning: [f64; 2],
}

/// The two spacings at each vertex, for about `count` quads.
pub(super) fn spacings(mesh: &Triangles, bearings: &[[Bearing; 3]], count: f64, job: &Job) -> Result<Vec<[f64; 2]>> {
    let terms: Vec<Term> = (0..mesh.faces.len()).filter_map(|face| term(mesh, face, &bearings[face])).collect();
    let wanted: Vec<f64> = mesh.vertices.iter().flat_map(|vertex| [vertex.size.ln(); 2]).collect();
    let (squareness, leeway) = (SQUARENESS, LEEWAY);
    // Each vertex stands for about a fifth of a quad.
    let mut anchors = vec![0.2 / REACH.powi(2); wanted.len()];
    // Adds the gradient of half the energy; without `sources`, of its quadratic part.
    let add_gradient = |x: &[f64], sources: f64, y: &mut [f64]| {
        for Term { unknowns, gradients, turning } in &terms {
            let (mut p, mut q) = ([-turning[1], turning[0]].map(|w| sources * w), [0.0; 2]);
            q.copy_from_slice(&p);
            for (&i, gradient) in unknowns.iter().zip(gradients) {
                (0..2).for_each(|a| (p[a], q[a]) = (p[a] + x[i] * gradient[a], q[a] + x[i ^ 1] * gradient[a]));
            }
            for (&i, gradient) in unknowns.iter().zip(gradients) {
                y[i] += squareness * p[0] * gradient[0] + p[1] * gradient[1];
                y[i ^ 1] += q[0] * gradient[0] + squareness * q[1] * gradient[1];
            }
        }
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut x = wanted.clone();
    for round in 0..3 {
        let mut residual: Vec<f64> = (0..x.len()).map(|i| anchors[i] * (x[i] - wanted[i])).collect();
        add_gradient(&x, 1.0, &mut residual);
        // Conjugate gradients. The triangles are even, so the diagonal is too, and needs no scaling.
        let (mut search, mut product, mut square) = (residual.clone(), residual.clone(), dot(&residual, &residual));
        for _ in 0..ITERATIONS / (1 + round) {
            job.check()?;
            if square < 1e-9 * anchors[0].min(1e-3) * x.len() as f64 {
                break;
            }
            (0..x.len()).for_each(|i| product[i] = anchors[i] * search[i]);
            add_gradient(&search, 0.0, &mut product);
            let step = square / dot(&search, &product);
            (0..x.len()).for_each(|i| (x[i], residual[i]) = (x[i] - step * search[i], residual[i] - step * product[i]));
            let last = std::mem::replace(&mut square, dot(&residual, &residual));
            (0..x.len()).for_each(|i| search[i] = residual[i] + square / last * search[i]);
        }
        // Cutting the spacing off would leave a kink, so it is first held back where it strays.
        (0..x.len()).for_each(|i| anchors[i] *= ((x[i] - wanted[i]).abs() / (0.7 * leeway)).clamp(1.0, 2.0).powi(3));
    }
    let spacing = |i: usize| x[i].clamp(wanted[i] - leeway, wanted[i] + leeway).exp();
    let cells = |face: usize| {
        let densities = mesh.faces[face].corners.map(|v| 1.0 / (spacing(2 * v) * spacing(2 * v + 1)));
        mesh.area_vector(face).norm() * densities.iter().sum::<f64>() / 3.0
    };
    let scale = (mesh.live_faces().map(cells).sum::<f64>() / count).sqrt().clamp(0.8, 1.6);
    Ok((0..mesh.vertices.len()).map(|v| [2 * v, 2 * v + 1].map(|i| scale * spacing(i))).collect())
}

/// Nothing for a triangle at a singularity or a corner, where the arms cannot be told apart, or for a sliver.
fn term(mesh: &Triangles, face: usize, sides: &[Bearing; 3]) -> Option<Term> {
    let (corners, turns) = (mesh.faces[face].corners, [0, sides[0].turns, sides[0].turns + sides[1].turns]);
    if !(turns[2] + sides[2].turns).is_multiple_of(4) || corners.iter().any(|&v| mesh.vertices[v].part == Part::Corner)
    {
        return None;
    }
    let length = |k: usize| mesh.length(corners[k], corners[(k + 1) % 3]);
    let edges = [0, 1, 2].map(|k| Vec3::at_angle(sides[k].angle + turns[k] as f64 * FRAC_PI_2) * length(k));
    let gap = (edges[0] + edges[1] + edges[2]) * (1.0 / 3.0);
    let edges = edges.map(|edge| edge - gap);
    let area = edges[0].cross(edges[1])[2] / 2.0;
    if area < 0.02 * edges.iter().map(|edge| edge.dot(*edge)).sum::<f64>() {
        return None;
    }
    let gradients = [1, 2, 0].map(|k| [-edges[k][1], edges[k][0]].map(|part| part / (2.0 * area.sqrt())));
    let angles = [0, 1, 2].map(|k| (sides[(k + 2) % 3].twist - sides[k].twist) / 3.0);
    let turning = [0, 1].map(|a| (0..3).map(|k| angles[k] * gradients[k][a]).sum());
    Some(Term { unknowns: [0, 1, 2].map(|k| 2 * corners[k] + turns[k] % 2), gradients, turning })
}
