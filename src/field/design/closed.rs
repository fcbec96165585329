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
pub(super) const BYTES_PER_FAN: usize = 900;
const NODES_PER_TASK: usize = 4096;

/// Designs and fixes the `crosses` of each closed piece on which none is fixed yet.
pub(super) fn settle(mesh: &Complex, graph: &Graph, crosses: &mut [Cross], job: &Job) -> Result<()> {
    let mut is_free = vec![true; mesh.piece_count];
    for (fan, cross) in crosses.iter().enumerate() {
        is_free[mesh.fan_piece(fan)] &= !cross.fixed && mesh.boundary_facets(fan).next().is_none();
    }
    if !is_free.contains(&true) {
        return Ok(());
    }
    job.check_memory(PHASE, BYTES_PER_FAN * crosses.len(), BYTES_PER_FAN * crosses.len())?;
    let mut bending = Bending::new(mesh, job)?;
    // On a round piece the facets would decide, so there the coordinate axes do, as on a cube.
    for fan in 0..crosses.len() {
        let of_axes = bending.force_if_round(mesh, fan, &Vec3::AXES);
        bending.forces[fan] += of_axes;
    }
    let Bending { forces, masses, .. } = bending;
    let anchors: Vec<f64> = masses.iter().zip(&forces).map(|(mass, force)| mass / TIME + force.norm()).collect();
    for (fan, z4) in solve(graph, &anchors, forces, job)?.into_iter().enumerate() {
        if is_free[mesh.fan_piece(fan)] {
            crosses[fan] = Cross::fixed(if z4 == Vec3::ZERO { Vec3::AXES[0] } else { z4.unit() });
        }
    }
    Ok(())
}

/// How a surface bends, with its facets and noise diffused away.
pub(super) struct Bending {
    /// For each fan, its part of the integral of `(k1 - k2)^2 z^4`, for a principal direction `z`.
    pub forces: Vec<Vec3>,
    masses: Vec<f64>,
    /// For each piece, the sum of the sizes of those forces.
    totals: Vec<f64>,
}

impl Bending {
    pub fn new(mesh: &Complex, job: &Job) -> Result<Self> {
        job.report(PHASE, 0.2)?;
        let areas = mesh.piece_sizes();
        let masses: Vec<f64> =
            (0..mesh.fan_count()).map(|fan| mesh.fan_mass(fan) / areas[mesh.fan_piece(fan)]).collect();
        let (mut forces, mut totals) = (anisotropies(mesh, &masses, job)?, vec![0.0; mesh.piece_count]);
        for (fan, force) in forces.iter_mut().enumerate() {
            *force = force.squared() * (masses[fan] / areas[mesh.fan_piece(fan)]);
            totals[mesh.fan_piece(fan)] += force.norm();
        }
        job.report(PHASE, 0.5)?;
        Ok(Self { forces, masses, totals })
    }

    /// A force towards some `axes` in space, which outweighs the bending only on a piece that is nearly a sphere.
    pub fn force_if_round(&self, mesh: &Complex, fan: usize, axes: &[Vec3]) -> Vec3 {
        let along_surface = |&axis: &Vec3| mesh.fan_frame(fan).coordinates(axis).without(Vec3::AXES[2]).fourth_power();
        let strength = ROUND / (1.0 + (self.totals[mesh.fan_piece(fan)] / ROUND).powi(2));
        axes.iter().map(along_surface).sum::<Vec3>() * (strength * self.masses[fan])
    }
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
pub(super) fn solve(graph: &Graph, anchors: &[f64], loads: Vec<Vec3>, job: &Job) -> Result<Vec<Vec3>> {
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
