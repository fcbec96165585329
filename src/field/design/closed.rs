//! Crosses on closed pieces that nothing holds, chosen by the shape and not by its mesh.
//!
//! Such a piece has many smoothest fields, and the mesh would pin the singularities of any. So it gets the solution of a
//! linear problem, of which there is one: its principal crosses, diffused (Knoeppel and others, "Globally Optimal
//! Direction Fields", 2013). Steps of MBO after that would make it smoother, but magnify what differs between meshes.
//! Times and masses are shares of a piece's area.

use rayon::prelude::*;

use super::crosses::Cross;
use super::dirichlet::{Graph, hierarchy_for};
use super::mbo::PHASE;
use super::scaling::Scaling;
use crate::error::Result;
use crate::geometry::{Turn, Vec3};
use crate::linalg::{ConjugateGradients, Vector};
use crate::mesh::{Complex, Corner};
use crate::runtime::Job;

/// The time of each diffusion. It spreads over about a twentieth of the piece's size, so that facets and noise count as
/// the shape under them.
const TIME: f64 = 3e-3;
/// A piece is round if its integral of `(k1 - k2)^2` is below about this, as for an ellipsoid whose axes differ by 15%.
/// The facets of a coarse sphere give a quarter of it.
const ROUND: f64 = 0.4;
/// A diffusion ends when the square of its residual has fallen to this share, or after so many iterations.
const TOLERANCE: f64 = 1e-14;
const MOST_ITERATIONS: usize = 150;
/// A hierarchy of graphs takes about this many bytes for each fan, with the vectors of a solve.
const BYTES_PER_FAN: usize = 900;
const NODES_PER_TASK: usize = 4096;

/// Designs and fixes the `crosses` of each closed piece on which none is fixed yet.
pub(super) fn settle(mesh: &Complex, graph: &Graph, crosses: &mut [Cross], job: &Job) -> Result<()> {
    let piece = |fan: usize| mesh.piece_of_node[mesh.fan_node(fan)] as usize;
    let (mut is_free, mut areas) = (vec![true; mesh.piece_count], vec![0.0; mesh.piece_count]);
    let mut masses = Vec::with_capacity(crosses.len());
    for (fan, cross) in crosses.iter().enumerate() {
        is_free[piece(fan)] &= !cross.fixed && mesh.boundary_facets(fan).next().is_none();
        masses.push(mesh.fan_corners(fan).map(|corner| mesh.volumes[corner.cell] / 3.0).sum::<f64>());
        areas[piece(fan)] += masses[fan];
    }
    if !is_free.contains(&true) {
        return Ok(());
    }
    masses.iter_mut().enumerate().for_each(|(fan, mass)| *mass /= areas[piece(fan)]);
    job.report(PHASE, 0.2)?;
    job.check_memory(PHASE, BYTES_PER_FAN * crosses.len(), BYTES_PER_FAN * crosses.len())?;
    let mut forces = anisotropies(mesh, &masses, job)?;
    let mut totals = vec![0.0; mesh.piece_count];
    for (fan, force) in forces.iter_mut().enumerate() {
        *force = force.squared() * (masses[fan] / areas[piece(fan)]);
        totals[piece(fan)] += force.norm();
    }
    // On a round piece the facets would decide, so there the coordinate axes do, as on a cube.
    for (fan, force) in forces.iter_mut().enumerate() {
        let along_surface = |axis: Vec3| mesh.fan_frame(fan).coordinates(axis).without(Vec3::AXES[2]).fourth_power();
        let strength = ROUND / (1.0 + (totals[piece(fan)] / ROUND).powi(2));
        *force += Vec3::AXES.map(along_surface).into_iter().sum::<Vec3>() * (strength * masses[fan]);
    }
    job.report(PHASE, 0.5)?;
    let anchors: Vec<f64> = masses.iter().zip(&forces).map(|(mass, force)| mass / TIME + force.norm()).collect();
    for (fan, z4) in solve(graph, &anchors, forces, job)?.into_iter().enumerate() {
        if is_free[piece(fan)] {
            crosses[fan] = Cross::fixed(if z4 == Vec3::ZERO { Vec3::AXES[0] } else { z4.unit() });
        }
    }
    Ok(())
}

/// At each fan, `(k1 - k2) z^2` for a principal direction `z`, diffused, and times the area of its piece.
///
/// It is taken from the angles between triangles, which is right for a smooth shape and for a box alike.
fn anisotropies(mesh: &Complex, masses: &[f64], job: &Job) -> Result<Vec<Vec3>> {
    // A mirrored triangle has the other normal, and so curvatures of the other sign.
    let action = |turn: Turn| {
        let Turn { cos, sin, sign } = turn.squared();
        Turn { cos: sign * cos, sin: sign * sin, sign }
    };
    let mut loads = vec![Vec3::ZERO; masses.len()];
    for cell in 0..mesh.cell_count() {
        job.check()?;
        let frame = mesh.cell_frame(cell);
        for k in 0..3 {
            let Some(across) = mesh.neighbour(cell, k) else { continue };
            let Some(&beyond) = mesh.cell(across).iter().find(|node| !mesh.cell(cell).contains(node)) else { continue };
            let ends = [1, 2].map(|step| Corner { cell, k: (k + step) % 3 });
            let [tail, head] = ends.map(|end| mesh.points[mesh.node(end)]);
            let (edge, onward) =
                (frame.coordinates(head - tail), frame.coordinates(mesh.points[beyond as usize] - tail));
            let angle = onward[2].atan2(onward.cross(edge.unit())[2]);
            // Each of the edge's two triangles brings a quarter to each of its two ends.
            let load = edge.squared() * (angle / (4.0 * edge.norm() * TIME));
            ends.iter().for_each(|&end| loads[mesh.fan(end)] += action(mesh.turn(end).inverse()).apply(load));
        }
    }
    let anchors: Vec<f64> = masses.iter().map(|mass| mass / TIME).collect();
    solve(&hierarchy_for(mesh, action, job)?, &anchors, loads, job)
}

/// The solution of `(graph's Laplacian + anchors) u = loads`, by conjugate gradients.
fn solve(graph: &Graph, anchors: &[f64], loads: Vec<Vec3>, job: &Job) -> Result<Vec<Vec3>> {
    let multiply = |values: &Vec<Vec3>| -> Result<Vec<Vec3>> {
        let row = |node: usize| {
            let pull = |link: usize| {
                (values[node] - graph.transport(link).apply(values[graph.other(link)])) * graph.weights[link]
            };
            values[node] * anchors[node] + graph.links(node).map(pull).sum()
        };
        job.check().map(|()| (0..graph.len()).into_par_iter().with_min_len(NODES_PER_TASK).map(row).collect())
    };
    let (scaling, mut first_gain) = (Scaling::new(graph, anchors), None);
    let mut solve = ConjugateGradients::new(vec![Vec3::ZERO; graph.len()], loads);
    for _ in 0..MOST_ITERATIONS {
        let mut scaled = solve.residual.clone();
        scaling.apply(&mut scaled, Turn::apply);
        let gain = solve.residual.dot(&scaled);
        if gain <= TOLERANCE * *first_gain.get_or_insert(gain) || !solve.step(scaled, gain, multiply)? {
            break;
        }
    }
    Ok(solve.solution)
}

impl Vector for Vec<Vec3> {
    type Scalar = f64;

    fn dot(&self, other: &Self) -> f64 {
        self.iter().zip(other).map(|(a, &b)| a.dot(b)).sum()
    }

    fn add_multiple(&mut self, sign: f64, factor: f64, other: &Self) {
        self.iter_mut().zip(other).for_each(|(sum, &part)| *sum += part * (sign * factor));
    }

    fn ratio(a: f64, b: f64) -> Option<f64> {
        Vec::<f64>::ratio(a, b)
    }
}
