//! Takes the slow twist out of a cross field, which sweeps are slowest to remove from long or finely meshed shapes.
//!
//! With the singularities in place, the energy is nearly quadratic in the angles by which the crosses turn. One step of
//! the Gauss-Newton method finds them, by conjugate gradients with a diagonal scaling on each of the graphs.

use rayon::prelude::*;

use super::crosses::Cross;
use super::dirichlet::Graph;
use super::mbo::{Orientation, PHASE, Pull};
use super::scaling::Scaling;
use crate::error::Result;
use crate::geometry::{Turn, Vec3};
use crate::linalg::{ConjugateGradients, Vector};
use crate::runtime::Job;

const ITERATIONS: usize = 50;
const NODES_PER_TASK: usize = 4096;
/// This share of a node's stiffness keeps it from turning, so that a piece that nothing holds has one solution too.
const FRICTION: f64 = 1e-10;
/// A gain in energy below this is not worth another step.
const LEAST_GAIN: f64 = 1e-12;

/// Turns the free `crosses` so as to lower the energy of `graph` and `pulls` (one for each, or none).
pub(super) fn untwist(graph: &Graph, crosses: &mut [Cross], pulls: &[Pull], job: &Job) -> Result<()> {
    let z4 = |node: usize| Vec3::padded(&crosses[node].value());
    let pull = |node: usize| pulls.get(node).copied().unwrap_or(Pull::NONE);
    let other = |link: usize| graph.other(link);
    let at_free_nodes = |value: &(dyn Fn(usize) -> f64 + Sync)| -> Result<Vec<f64>> {
        job.check()?;
        let nodes = crosses.par_iter().enumerate().with_min_len(NODES_PER_TASK);
        Ok(nodes.map(|(node, cross)| if cross.fixed { 0.0 } else { value(node) }).collect())
    };
    let torques = at_free_nodes(&|node| {
        let forces = graph.links(node).map(|link| graph.transport(link).apply(z4(other(link))) * graph.weights[link]);
        z4(node).cross(forces.sum::<Vec3>() + Vec3::padded(&pull(node).force))[2]
    })?;
    let diagonal = at_free_nodes(&|node| (1.0 + FRICTION) * graph.stiffness(node) + pull(node).weight)?;
    let anchors = at_free_nodes(&|node| {
        let held = graph.links(node).filter(|&link| crosses[other(link)].fixed).map(|link| graph.weights[link].abs());
        held.sum::<f64>() + FRICTION * graph.stiffness(node) + pull(node).weight
    })?;
    let multiply = |angles: &Vec<f64>| {
        at_free_nodes(&|node| {
            let linked = |link: usize| graph.weights[link] * graph.transport(link).sign * angles[other(link)];
            diagonal[node] * angles[node] - graph.links(node).map(linked).sum::<f64>()
        })
    };

    let scaling = Scaling::new(graph, &anchors);
    let mut solve = ConjugateGradients::new(vec![0.0; graph.len()], torques);
    for iteration in 0..ITERATIONS {
        job.report(PHASE, 0.8 + 0.2 * iteration as f64 / ITERATIONS as f64)?;
        let mut scaled = solve.residual.clone();
        scaling.apply(&mut scaled, |turn, angle| turn.sign * angle);
        scaled.iter_mut().zip(&*crosses).filter(|(_, cross)| cross.fixed).for_each(|(angle, _)| *angle = 0.0);
        let gain = solve.residual.dot(&scaled);
        if gain < LEAST_GAIN || !solve.step(scaled, gain, multiply)? {
            break;
        }
    }
    crosses.par_iter_mut().zip(solve.solution).for_each(|(cross, angle)| {
        let (sin, cos) = angle.sin_cos();
        *cross = cross.turned(Turn { cos, sin, sign: 1.0 });
    });
    Ok(())
}
