//! Line fields, for stripes: crosses whose first axis is continuous everywhere but at singular points.
//!
//! The surface's bending and its boundary ask only that a line lie along either arm of a cross. So crosses come first.
//! They solve a linear problem, which keeps the shape's symmetries: on a surface of revolution all singularities stay at
//! the poles. Once they are combed, their first axis jumps across a few cuts, and smoothing its `z^2` heals those.

use std::f64::consts::FRAC_PI_3;

use super::closed::{BYTES_PER_FAN, Bending, solve};
use super::crosses::Cross;
use super::dirichlet::{Graph, hierarchy_for};
use super::distances::from_fans;
use super::guides::Guided;
use super::mbo::{self, Orientation, PHASE, Pull};
use super::options::DesignOptions;
use super::principal::STRONGEST;
use super::{alignment, angles, reach};
use crate::error::Result;
use crate::geometry::{Frame, Turn, Vec3, jacobi_eigen};
use crate::mesh::{Complex, MeshKind};
use crate::runtime::Job;

/// A fixed cross is drawn to its value this many times as firmly as to its neighbours.
const PENALTY: f64 = 10.0;
/// The boundary and creases let go within this many reaches of a cut, where the line must turn from along them to across.
const RELEASE: f64 = 1.5;
/// The first axis draws the lines so gently that the turn across a cut dies away over this share of a reach. More would
/// let the two halves of a pole drift apart.
const BEND: f64 = 0.6;

/// A cut does not show if it is within this share of a reach from an edge that folds by this angle.
const HIDDEN: (f64, f64) = (0.3, FRAC_PI_3);
/// A piece keeps its cuts if more than this share of them is hidden so.
const MOSTLY: f64 = 0.9;
/// Moments that differ by less than this share of their sum owe that to the meshing.
const EVEN_MOMENTS: f64 = 2e-3;

/// Designs and fixes the `crosses` of each piece that anything holds, bends or `pulls`, by harmonic extension.
pub(super) fn extend_crosses(
    mesh: &Complex,
    graph: &Graph,
    curvature: f64,
    pulls: &[Pull],
    crosses: &mut [Cross],
    job: &Job,
) -> Result<()> {
    job.check_memory(PHASE, BYTES_PER_FAN * crosses.len(), BYTES_PER_FAN * crosses.len())?;
    let (mut is_held, mut is_closed) = (vec![false; mesh.piece_count], vec![true; mesh.piece_count]);
    let mut forces = vec![Vec3::ZERO; crosses.len()];
    for (fan, cross) in crosses.iter().enumerate() {
        forces[fan] = match cross.fixed {
            true => Vec3::padded(&cross.value()) * (PENALTY * graph.stiffness(fan)),
            false => pulls.get(fan).map_or(Vec3::ZERO, |pull| Vec3::padded(&pull.force)),
        };
        is_held[mesh.fan_piece(fan)] |= forces[fan] != Vec3::ZERO;
        is_closed[mesh.fan_piece(fan)] &= mesh.boundary_facets(fan).next().is_none();
    }
    if mesh.kind == MeshKind::Surface {
        let (bending, axes) = (Bending::new(mesh, job)?, odd_axes(mesh));
        for (fan, force) in forces.iter_mut().enumerate() {
            let piece = mesh.fan_piece(fan);
            if is_held[piece] {
                *force += bending.forces[fan] * curvature.min(STRONGEST);
            } else if is_closed[piece] {
                // On a round piece the facets would decide, so there it gets two poles.
                *force = bending.forces[fan] + bending.force_if_round(mesh, fan, &[axes[piece]]);
            }
        }
    }
    let anchors: Vec<f64> = forces.iter().map(|force| force.norm()).collect();
    for (fan, z4) in solve(graph, &anchors, forces, job)?.into_iter().enumerate() {
        if !crosses[fan].fixed && z4 != Vec3::ZERO {
            crosses[fan] = Cross::fixed(z4.unit());
        }
    }
    Ok(())
}

/// For each piece, the principal axis whose moment is most unlike the other two: that of a surface of revolution.
/// If all are alike, as on a cube or a sphere, it is z.
fn odd_axes(mesh: &Complex) -> Vec<Vec3> {
    let (areas, point) = (mesh.piece_sizes(), |fan: usize| mesh.points[mesh.fan_node(fan)]);
    let share = |fan: usize| mesh.fan_mass(fan) / areas[mesh.fan_piece(fan)];
    let mut centres = vec![Vec3::ZERO; mesh.piece_count];
    (0..mesh.fan_count()).for_each(|fan| centres[mesh.fan_piece(fan)] += point(fan) * share(fan));
    let mut moments = vec![[Vec3::ZERO; 3]; mesh.piece_count];
    for fan in 0..mesh.fan_count() {
        let offset = point(fan) - centres[mesh.fan_piece(fan)];
        (0..3).for_each(|a| moments[mesh.fan_piece(fan)][a] += offset * (offset[a] * share(fan)));
    }
    let odd_axis = |moment: [Vec3; 3]| {
        let (values, vectors) = jacobi_eigen(moment.map(|row| row.0), 3);
        let oddness = |a: usize| (3.0 * values[a] - values.iter().sum::<f64>()).abs();
        let odd = (0..3).max_by(|&a, &b| oddness(a).total_cmp(&oddness(b))).unwrap_or(2);
        if oddness(odd) > EVEN_MOMENTS * values.iter().sum::<f64>() { Vec3(vectors[odd]) } else { Vec3::AXES[2] }
    };
    moments.into_iter().map(odd_axis).collect()
}

/// Turns the combed `frames` so that their first axis has no cuts, except along the edges of a box.
pub(super) fn heal_cuts(
    mesh: &Complex,
    options: &DesignOptions,
    guided: &[Guided],
    frames: &mut [Frame],
    job: &Job,
) -> Result<()> {
    let z2 = |frame: &Frame| frame.0[0].squared();
    let is_cut = |&fan: &usize| {
        let jumps = |(from, to)| mesh.carry(frames[fan].0[0], from, to).squared().dot(z2(&frames[mesh.fan(to)])) < 0.0;
        mesh.fan_edges(fan).any(jumps)
    };
    let cuts: Vec<usize> = (0..frames.len()).filter(is_cut).collect();
    job.check_memory(PHASE, BYTES_PER_FAN * frames.len(), BYTES_PER_FAN * frames.len())?;
    let graph = hierarchy_for(mesh, Turn::squared, job)?;
    let distances = from_fans(mesh, &graph, cuts.iter().copied(), job)?;
    let reaches = reach::reaches(mesh, options);
    let reach = |fan: usize| reaches[mesh.fan_piece(fan)];

    let (aligned, _) = alignment::aligned_crosses(mesh, options, guided, &[], job)?;
    let is_box = are_cut_along_edges(mesh, &graph, &cuts, &reaches, job)?;
    let stays =
        |fan: usize| is_box[mesh.fan_piece(fan)] || (aligned[fan].fixed && distances[fan] > RELEASE * reach(fan));
    let mut is_fixed: Vec<bool> = (0..frames.len()).map(stays).collect();
    guided.iter().for_each(|guided| is_fixed[guided.fan] |= guided.is_nearest);
    options.for_constraints(mesh, |fan, _, _| is_fixed[fan] = true)?;
    // A `Cross` is a unit complex number, which on this graph is `z^2`.
    let line = |(frame, &is_fixed): (&Frame, &bool)| if is_fixed { Cross::fixed(z2(frame)) } else { Cross::FREE };
    let mut lines: Vec<Cross> = frames.iter().zip(&is_fixed).map(line).collect();

    let towards_axis =
        |(fan, frame): (usize, &Frame)| Pull::in_plane(z2(frame) * (mesh.fan_mass(fan) / (BEND * reach(fan)).powi(2)));
    let of_axes = frames.iter().enumerate().map(towards_axis).collect();
    let pulls = Pull::sums(of_axes, reach::pulls(mesh, options, guided, Vec3::squared, job)?);
    mbo::smooth(&graph, &mut lines, &pulls, job)?;
    angles::untwist(&graph, &mut lines, &pulls, job)?;
    for (frame, line) in frames.iter_mut().zip(lines).filter(|(_, line)| !line.fixed) {
        let [real, imaginary] = line.value();
        let axis = Vec3::at_angle(imaginary.atan2(real) / 2.0);
        *frame = Frame([axis, Vec3::AXES[2].cross(axis), Vec3::AXES[2]]);
    }
    Ok(())
}

/// For each piece, whether its `cuts` run along sharp edges. They do on a box, whose stripes are best left straight.
fn are_cut_along_edges(mesh: &Complex, graph: &Graph, cuts: &[usize], reaches: &[f64], job: &Job) -> Result<Vec<bool>> {
    let is_sharp = |&fan: &usize| mesh.fan_edges(fan).any(|(from, to)| mesh.is_crease(from.cell, to.k, HIDDEN.1));
    let sharp = (0..mesh.fan_count()).filter(|_| mesh.kind == MeshKind::Surface).filter(is_sharp);
    let (distances, mut margins) = (from_fans(mesh, graph, sharp, job)?, vec![0.0; mesh.piece_count]);
    for &fan in cuts {
        let piece = mesh.fan_piece(fan);
        margins[piece] += f64::from(distances[fan] < HIDDEN.0 * reaches[piece]) - MOSTLY;
    }
    Ok(margins.into_iter().map(|margin| margin > 0.0).collect())
}
