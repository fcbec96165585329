//! Field design: the smoothest crosses or frames that keep to the boundary and to what else the caller asks.
//!
//! `alignment` and `volume` say what is held where, `dirichlet` holds the energy, and `mbo` minimises it in any dimension.
//! `guides` lays polylines on the mesh, and `principal`, `follow` and `reach` add soft pulls. On triangles, `angles`
//! finishes the work. `first_axis` then puts the axes in order.
//! Closed surfaces that nothing holds have a method of their own, in `closed`, and line fields one in `lines`.

mod alignment;
mod angles;
mod closed;
mod conformal;
mod corners;
mod crosses;
mod dirichlet;
mod distances;
mod first_axis;
mod follow;
mod guides;
mod lines;
mod mbo;
mod options;
mod principal;
mod reach;
mod realign;
mod scaling;
mod volume;

use rayon::prelude::*;

use super::Field;
use super::frames::{cross_of_z4, fan_of_vertex, field_of_frames};
use super::octahedral::matched;
use super::singularities::singular_cells;
use crate::error::{Result, Warning};
use crate::geometry::{Frame, Vec3};
use crate::mesh::{Mesh, MeshKind};
use crate::runtime::{Job, Runtime};
use crosses::Cross;
use dirichlet::Graph;
use guides::Guided;
use mbo::{Orientation, PHASE, Pull};
pub use options::DesignOptions;

/// Design takes at most about this many bytes for each fan and for each cell, with all of its coarser graphs.
const BYTES_PER_FAN: usize = 600;
const BYTES_PER_CELL: usize = 200;

/// A smooth field of crosses on triangles, or of octahedral frames on tetrahedra, aligned as `options` say.
///
/// The result has [axes](Field::axes) (n x dimension x columns) and [weights](Field::weights) (n x 1) at the vertices.
/// Its first axis is as continuous as the singularities allow. That axis follows the constraints, the guides or a given field, or
/// else is the one along which the surface bends least or the boundary runs longest. The field is the same on every run
/// and for any number of threads.
pub fn design_field(mesh: &Mesh, options: &DesignOptions, runtime: &Runtime) -> Result<Field> {
    Ok(design_field_with_warnings(mesh, options, runtime)?.0)
}

/// As [`design_field`], with the warnings of [its options](DesignOptions::warnings) and of guides that miss the mesh.
pub fn design_field_with_warnings(
    mesh: &Mesh,
    options: &DesignOptions,
    runtime: &Runtime,
) -> Result<(Field, Vec<Warning>)> {
    mesh.run(runtime, |job| design_by_way_of(mesh, Some(&mesh.rounded(job)?), options, job))
}

/// On the mesh as it is, so that its last bits may decide between equally good fields. Guides that miss it are
/// passed over quietly.
pub(crate) fn design(mesh: &Mesh, options: &DesignOptions, job: &Job) -> Result<Field> {
    Ok(design_by_way_of(mesh, None, options, job)?.0)
}

/// Makes all choices on the `rounded` copy of `mesh`, if there is one, so that no unit of length changes them.
fn design_by_way_of(
    mesh: &Mesh,
    rounded: Option<&Mesh>,
    options: &DesignOptions,
    job: &Job,
) -> Result<(Field, Vec<Warning>)> {
    options.check(mesh)?;
    let complex = mesh.complex();
    job.report(PHASE, 0.0)?;
    job.check_memory(
        "designing the field",
        0,
        BYTES_PER_FAN * complex.fan_count() + BYTES_PER_CELL * complex.cell_count(),
    )?;
    let (guided, missed) = guides::lay(complex, &options.guides, job)?;
    let (mut graph, mut frames) = smoothest(rounded.unwrap_or(mesh), options, &guided, job)?;
    if let Some(rounded) = rounded {
        // A field without singularities may be exact, as on a box, and only the true mesh can give it so.
        if singular_cells(rounded.complex(), &frames, job)?.is_empty() {
            drop(graph);
            let exact;
            (graph, exact) = job.quietly(|| smoothest(mesh, options, &guided, job))?;
            frames = if realign::are_same(&frames, &exact) { exact } else { frames };
        }
        realign::realign(complex, options, &guided, &mut frames, job)?;
    }
    first_axis::order_axes(mesh, &graph, options, &guided, &mut frames, job)?;
    if options.lines {
        lines::heal_cuts(rounded.unwrap_or(mesh).complex(), options, &guided, &mut frames, job)?;
    }
    let weights = options.conformal.then(|| conformal::conformal_weights(complex, &graph, &frames, job)).transpose()?;
    let weight =
        |(vertex, _)| weights.as_ref().zip(fan_of_vertex(complex, vertex)).map_or(1.0, |(weights, fan)| weights[fan]);
    Ok((field_of_frames(mesh, &frames, 1, weight, job)?, [options.warnings(), missed].concat()))
}

/// The frame at each fan, and the graph that they are smooth on.
fn smoothest(mesh: &Mesh, options: &DesignOptions, guided: &[Guided], job: &Job) -> Result<(Graph, Vec<Frame>)> {
    let mut graph = dirichlet::hierarchy(mesh.complex(), job)?;
    let frames: Vec<Frame> = if mesh.kind() == MeshKind::Volume {
        let mut held = volume::aligned_frames(mesh.complex(), options, guided, job)?;
        let pulls = options.followed().map(|(field, strength)| follow::frame_pulls(field, strength, mesh, job));
        let pulls = pulls.transpose()?.unwrap_or_default();
        // Steps cannot leave a frame that is exactly half way between two right ones, so each starts from its own pull.
        held.par_iter_mut().zip(&pulls).for_each(|(held, pull)| held.start_at(&pull.force));
        mbo::smooth(&graph, &mut held, &pulls, job)?;
        held.par_iter().map(|held| matched(&held.frame.axes, &Frame::IDENTITY)).collect()
    } else {
        design_crosses(mesh, &mut graph, options, guided, job)?
    };
    Ok((graph, frames))
}

fn design_crosses(
    mesh: &Mesh,
    graph: &mut Graph,
    options: &DesignOptions,
    guided: &[Guided],
    job: &Job,
) -> Result<Vec<Frame>> {
    let of_field = options.followed().map(|(field, strength)| follow::cross_pulls(field, strength, mesh, job));
    let (of_field, mesh) = (of_field.transpose()?.unwrap_or_default(), mesh.complex());
    let is_curved = mesh.kind == MeshKind::Surface;
    let is_left_to_shape = is_curved && options.curvature == 0.0 && of_field.is_empty();
    let mut pulls = Pull::sums(of_field, reach::pulls(mesh, options, guided, Vec3::fourth_power, job)?);
    let of_caller = if options.lines { pulls.clone() } else { Vec::new() };
    if is_curved && options.curvature > 0.0 {
        pulls = Pull::sums(pulls, principal::curvature_pulls(mesh, options.curvature, job)?);
    }
    let (field, mut corners) = alignment::aligned_crosses(mesh, options, guided, &[], job)?;
    corners::drop_negative_links(graph, &corners);
    let smoothed = |mut field: Vec<Cross>, held_at_first: &[usize]| -> Result<Vec<Frame>> {
        if options.lines {
            lines::extend_crosses(mesh, graph, options.curvature, &of_caller, &mut field, job)?;
        } else if is_left_to_shape {
            closed::settle(mesh, graph, &mut field, job)?;
        }
        if field.iter().any(|cross| !cross.fixed) {
            mbo::smooth(graph, &mut field, &pulls, job)?;
        }
        held_at_first.iter().for_each(|&fan| field[fan].fixed = false);
        angles::untwist(graph, &mut field, &pulls, job)?;
        if is_left_to_shape {
            principal::turn_free_pieces(mesh, graph, &mut field, job)?;
        }
        Ok(field.par_iter().map(|cross| cross_of_z4(cross.value())).collect())
    };
    let mut frames = smoothed(field, &[])?;
    corners.retain(|&fan| corners::is_wide_tip(mesh, fan));
    if corners.is_empty() {
        return Ok(frames);
    }

    // A piece fans out of its wide tips if that spares it singularities.
    let piece = |node: usize| mesh.piece_of_node[node] as usize;
    let counts = |frames: &[Frame]| -> Result<Vec<usize>> {
        let mut counts = vec![0; mesh.piece_count];
        singular_cells(mesh, frames, job)?
            .iter()
            .for_each(|&(cell, _)| counts[piece(mesh.cell(cell)[0] as usize)] += 1);
        Ok(counts)
    };
    let before = counts(&frames)?;
    corners.retain(|&fan| before[piece(mesh.fan_node(fan))] > 0);
    if !corners.is_empty() {
        let (mut field, _) = alignment::aligned_crosses(mesh, options, guided, &corners, job)?;
        let held = corners::hold_along_rays(mesh, graph, &corners, &mut field);
        let fanned = smoothed(field, &held)?;
        let after = counts(&fanned)?;
        let gains = |&fan: &usize| after[piece(mesh.fan_node(fan))] < before[piece(mesh.fan_node(fan))];
        (0..mesh.fan_count()).filter(gains).for_each(|fan| frames[fan] = fanned[fan]);
    }
    Ok(frames)
}
