//! Which axis of each frame is meant by "the field's axis number n".
//!
//! A field that is given by vectors or matrices says so itself, if it lists them in the same order from one vertex to
//! the next. Otherwise the choice is made at one place in each piece, and carried outwards from there. Behind a
//! singularity the two fronts then meet at a right angle, which no choice can avoid.

use crate::error::Result;
use crate::field::{Field, comb, ordered_axes};
use crate::geometry::{Frame, Vec3};
use crate::mesh::{Complex, Corner, Mesh};
use crate::runtime::Job;

/// A field whose order of axes changes across more than this share of the edges has no order to speak of. One that is
/// combed changes only along a few curves.
const MOST_CHANGES: f64 = 0.1;

/// Reorders the axes of the `frames` at the fans, so that the first is the field's axis number `axis`.
pub(super) fn put_first(frames: &mut [Frame], axis: usize, field: &Field, mesh: &Mesh, job: &Job) -> Result<()> {
    let (ordered_axes, mesh) = (ordered_axes(field, mesh)?, mesh.complex());
    let d = mesh.dimension;
    for (fan, frame) in frames.iter_mut().enumerate() {
        job.check()?;
        // A form that has no axes stands in the coordinate axes for them.
        let given = ordered_axes(fan).unwrap_or_else(|| Vec3::AXES.map(|axis| mesh.fan_frame(fan).coordinates(axis)));
        // On triangles one arm decides both, and it is the first: the only one that a field of directions has.
        let first =
            if d == 2 { (nearest_axis(frame, given[0], d) + axis) % 2 } else { nearest_axis(frame, given[axis], d) };
        frame.0.swap(0, first);
    }
    let links = || (0..mesh.fan_count()).flat_map(|fan| mesh.fan_edges(fan));
    let changes = links().filter(|&(from, to)| continuation(mesh, frames, from, to) != 0).count();
    let has_order = ordered_axes(0).is_some();
    if !has_order || changes as f64 > MOST_CHANGES * links().count() as f64 {
        // With equal ranks, the choice at the first fan of each piece spreads breadth first.
        let mut reached = vec![false; mesh.fan_count()];
        for first in 0..mesh.fan_count() {
            if !reached[first] {
                comb(mesh, &[first], &|_| 0.0, &mut reached, frames, job)?;
            }
        }
    }
    Ok(())
}

fn nearest_axis(frame: &Frame, direction: Vec3, dimension: usize) -> usize {
    let nearness = |a: usize| frame.0[a].dot(direction).abs();
    (0..dimension).rev().max_by(|&a, &b| nearness(a).total_cmp(&nearness(b))).unwrap_or(0)
}

/// The axis at corner `to` that continues the first axis at corner `from` of the same cell.
fn continuation(mesh: &Complex, frames: &[Frame], from: Corner, to: Corner) -> usize {
    let carried = mesh.carry(frames[mesh.fan(from)].0[0], from, to);
    nearest_axis(&frames[mesh.fan(to)], carried, mesh.dimension)
}
