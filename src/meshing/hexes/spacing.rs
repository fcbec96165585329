//! The spacing of the lattice's planes along each axis of the frames.
//!
//! Where an axis `n` bends, the planes across it fan out. If their spacing gives way to that, no plane has to end, and
//! each plane that ends leaves a line of other cells. The frequency `e^x` fits exactly if the gradient of `x` across
//! `n` is the curvature `(n . grad) n`. This finds the `x` that nearly does so while staying near zero, by least
//! squares.

use super::web::Web;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::linalg::{ConjugateGradients, Vector};
use crate::runtime::Job;

/// No axis counts as bending more than this. Beside a singular curve it may do so without bound.
const MOST_CURVATURE: f64 = 0.5;
/// An edge counts by this power of the squared sine of its angle to the axis. That leaves a little smoothing along it.
const ACROSS: i32 = 4;
/// The logarithm of a frequency stays within this of zero.
const LEEWAY: f64 = 0.5;
/// A step of conjugate gradients reaches one edge further, so this many for each unit of the reach span it well.
const STEPS_PER_REACH: f64 = 8.0;
/// No edge counts as shorter than this, so that the short ones do not slow the solve.
const SHORTEST: f64 = 0.5;

/// The second of two unknowns should exceed the first by `rise`.
struct Term {
    unknowns: [u32; 2],
    weight: f32,
    rise: f32,
}

pub(super) struct Spacing {
    terms: Vec<Term>,
    vertex_count: usize,
}

impl Spacing {
    pub fn new(web: &Web) -> Self {
        let (curvatures, mut terms) = (curvatures(web), Vec::with_capacity(3 * web.edges.len()));
        for edge in &web.edges {
            let ([i, j], square) = (edge.ends, edge.step.dot(edge.step).max(f64::MIN_POSITIVE));
            for a in 0..3 {
                let b = edge.matching.axis(a);
                let weight = (1.0 - edge.step[a].powi(2) / square).powi(ACROSS) / square.max(SHORTEST * SHORTEST);
                let rise = (curvatures[i][a] + curvatures[j][b]).dot(web.points[j] - web.points[i]) / 2.0;
                let unknowns = [3 * i + a, 3 * j + b].map(|unknown| unknown as u32);
                terms.push(Term { unknowns, weight: weight as f32, rise: rise as f32 });
            }
        }
        Self { terms, vertex_count: web.points.len() }
    }

    /// The planes for each unit of length, along each axis of each vertex. They return to 1 over the distance `reach`.
    pub fn frequencies(&self, reach: f64, job: &Job) -> Result<Vec<[f64; 3]>> {
        let mut load = vec![0.0; 3 * self.vertex_count];
        for &Term { unknowns: [i, j], weight, rise } in &self.terms {
            load[i as usize] -= f64::from(weight * rise);
            load[j as usize] += f64::from(weight * rise);
        }
        let multiply = |x: &Vec<f64>| {
            let mut product: Vec<f64> = x.iter().map(|x| x / (reach * reach)).collect();
            for &Term { unknowns: [i, j], weight, .. } in &self.terms {
                let force = f64::from(weight) * (x[j as usize] - x[i as usize]);
                product[i as usize] -= force;
                product[j as usize] += force;
            }
            job.check().map(|()| product)
        };
        let mut solve = ConjugateGradients::new(vec![0.0; load.len()], load);
        for _ in 0..(STEPS_PER_REACH * reach) as usize {
            if !solve.step(solve.residual.clone(), solve.residual.dot(&solve.residual), multiply)? {
                break;
            }
        }
        let at = |v: usize| [0, 1, 2].map(|a| solve.solution[3 * v + a].clamp(-LEEWAY, LEEWAY).exp());
        let density = (0..self.vertex_count).map(|v| at(v).iter().product::<f64>()).sum::<f64>();
        let scale = (self.vertex_count as f64 / density).cbrt();
        Ok((0..self.vertex_count).map(|v| at(v).map(|frequency| scale * frequency)).collect())
    }
}

/// The curvature of each axis at each vertex, from a linear fit to the axes of its neighbours.
fn curvatures(web: &Web) -> Vec<[Vec3; 3]> {
    /// Added to the diagonal of the fit, for a vertex whose edges lie in a plane.
    const RIDGE: f64 = 0.01;
    let mut moments = vec![Vec3::AXES.map(|axis| axis * RIDGE); web.points.len()];
    for &[i, j] in web.edges.iter().map(|edge| &edge.ends) {
        let offset = web.points[j] - web.points[i];
        for a in 0..3 {
            moments[i][a] += offset * offset[a];
            moments[j][a] += offset * offset[a];
        }
    }
    // The derivative along an axis is the sum of the changes along the edges, each times its dot product with this.
    let duals = moments.iter().zip(&web.frames).map(|(&[x, y, z], frame)| {
        let solve = |n: Vec3| Vec3([y.cross(z).dot(n), z.cross(x).dot(n), x.cross(y).dot(n)]);
        frame.0.map(|axis| solve(axis) * (1.0 / x.cross(y).dot(z)))
    });
    let (duals, mut curvatures): (Vec<_>, _) = (duals.collect(), vec![[Vec3::ZERO; 3]; web.points.len()]);
    for edge in &web.edges {
        let [i, j] = edge.ends;
        let (offset, other) = (web.points[j] - web.points[i], edge.matching.apply(&web.frames[j]));
        for a in 0..3 {
            let (b, change) = (edge.matching.axis(a), other.0[a] - web.frames[i].0[a]);
            curvatures[i][a] += change * duals[i][a].dot(offset);
            curvatures[j][b] += change * (edge.matching.sign(a) * duals[j][b].dot(offset));
        }
    }
    for bend in curvatures.as_flattened_mut() {
        *bend = *bend * (MOST_CURVATURE / bend.norm().max(MOST_CURVATURE));
    }
    curvatures
}
