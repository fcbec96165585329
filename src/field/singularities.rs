//! The elements around which a field's axes do not come back to themselves.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use rayon::prelude::*;

use super::frames::nearest_frames;
use super::octahedral::matched;
use super::{Field, TensorField};
use crate::error::Result;
use crate::geometry::{Frame, Vec3};
use crate::mesh::{Complex, Corner, Mesh, MeshKind};
use crate::runtime::{Job, Runtime};

/// An element that holds a singular point of a cross field, or a piece of a singular curve of a frame field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Singularity {
    /// The element, in the caller's numbering.
    pub element: usize,
    /// How many turns the axes make on a loop around it: 1/4 where three sectors meet, -1/4 where five do.
    ///
    /// On triangles it is a multiple of 1/4, and on a closed surface the sum is the Euler characteristic. On tetrahedra
    /// it is that of the face which the curve crosses most squarely, and can be 1/3 or 1/2 in size where curves meet.
    pub index: f64,
}

/// The singular elements of `field` on `mesh`, ascending. Along each edge the axes are taken to turn the shortest way.
pub fn singularities(mesh: &Mesh, field: &Field, runtime: &Runtime) -> Result<Vec<Singularity>> {
    mesh.run(runtime, |job| {
        let frames = nearest_frames(&TensorField::new(field, mesh, job)?, mesh.complex(), job)?;
        let singularity = |(cell, index)| Singularity { element: mesh.complex().element(cell), index };
        let mut found: Vec<_> = singular_cells(mesh.complex(), &frames, job)?.into_iter().map(singularity).collect();
        found.sort_by_key(|singularity| singularity.element);
        // A triangle that was split in cleaning has several cells.
        let whole =
            |parts: &[Singularity]| Singularity { index: parts.iter().map(|part| part.index).sum(), ..parts[0] };
        Ok(found.chunk_by(|a, b| a.element == b.element).map(whole).filter(|whole| whole.index != 0.0).collect())
    })
}

/// The singular cells with their indices, for `frames` at the fans.
pub(super) fn singular_cells(mesh: &Complex, frames: &[Frame], job: &Job) -> Result<Vec<(usize, f64)>> {
    let curved_fans = if mesh.kind == MeshKind::Surface { mesh.fan_count() } else { 0 };
    let excess = (0..curved_fans).into_par_iter().map(|fan| job.check().map(|()| angle_excess(mesh, fan)));
    let excess: Vec<f64> = excess.collect::<Result<_>>()?;
    let index = |cell: usize| match mesh.dimension {
        2 => triangle_index(mesh, frames, &excess, cell),
        _ => tetrahedron_index(mesh, frames, cell),
    };
    let indices = (0..mesh.cell_count()).into_par_iter().map(|cell| job.check().map(|()| (cell, index(cell))));
    indices.filter(|found| !matches!(found, Ok((_, 0.0)))).collect()
}

/// By what share a fan's polar coordinates widen its angles.
fn angle_excess(mesh: &Complex, fan: usize) -> f64 {
    if mesh.boundary_facets(fan).next().is_some() {
        return 0.0;
    }
    TAU / mesh.fan_corners(fan).map(|corner| mesh.angle(corner)).sum::<f64>() - 1.0
}

/// The turning of the cross along the three edges, plus the triangle's share of the curvature.
///
/// An edge's turning is measured in its ends' polar coordinates, so that it cancels between its two triangles.
fn triangle_index(mesh: &Complex, frames: &[Frame], excess: &[f64], cell: usize) -> f64 {
    /// Settles a turn of exactly 45 degrees the same way for both triangles, whatever their rounding.
    const BIAS: f64 = 1e-7;
    let corners = [0, 1, 2].map(|k| Corner { cell, k });
    let angles = corners.map(|corner| {
        let arm = mesh.turn(corner).apply(frames[mesh.fan(corner)].0[0]);
        arm[1].atan2(arm[0])
    });
    let curvatures = corners.map(|corner| excess.get(mesh.fan(corner)).map_or(0.0, |e| e * mesh.angle(corner)));
    let turning = |(a, b): (usize, usize)| {
        let forward = mesh.fan(corners[a]) < mesh.fan(corners[b]);
        let bias = BIAS * if forward { mesh.turn(corners[a]).sign } else { -mesh.turn(corners[b]).sign };
        let change = angles[b] - angles[a] - (curvatures[a] + curvatures[b]) / 2.0;
        (change + bias + FRAC_PI_4).rem_euclid(FRAC_PI_2) - bias - FRAC_PI_4
    };
    let total = [(0, 1), (1, 2), (2, 0)].map(turning).iter().sum::<f64>() + curvatures.iter().sum::<f64>();
    let [_, first, second, _] = mesh.shape(cell).corners;
    (total / FRAC_PI_2).round() / 4.0 * first.cross(second)[2].signum()
}

/// Carries a frame around each face, and sees whether it returns turned.
fn tetrahedron_index(mesh: &Complex, frames: &[Frame], cell: usize) -> f64 {
    let fans = [0, 1, 2, 3].map(|k| mesh.fan(Corner { cell, k }));
    let mut best = (-1.0, 0.0);
    // Once all four are matched to one corner, only the other edges can disagree, and mostly none does.
    let combed = fans.map(|fan| matched(&frames[fan], &frames[fans[0]]));
    let near = |frame: &Frame| trace(frame, &combed[0]) > 1.0 + 2.0 * (FRAC_PI_4 / 2.0).cos();
    if combed.iter().all(near) {
        return 0.0;
    }
    for face in [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]] {
        let [a, b, c] = face.map(|k| fans[k]);
        let second = matched(&frames[b], &frames[a]);
        let third = matched(&frames[c], &second);
        let returned = matched(&frames[a], &third);
        let size = match trace(&returned, &frames[a]).round() {
            3.0 => continue,
            1.0 => 0.25,
            0.0 => 1.0 / 3.0,
            _ => 0.5,
        };
        let rotation = |(from, to): (&Frame, &Frame)| (0..3).map(|a| from.0[a].cross(to.0[a])).sum::<Vec3>();
        let axis: Vec3 =
            [(&frames[a], &second), (&second, &third), (&third, &returned)].map(rotation).into_iter().sum();
        let [p, q, r] = [a, b, c].map(|fan| mesh.points[mesh.fan_node(fan)]);
        let squareness = axis.unit().dot((q - p).cross(r - p).unit());
        if squareness.abs() > best.0 {
            best = (squareness.abs(), size * squareness.signum());
        }
    }
    best.1
}

/// One plus twice the cosine of the angle between two frames.
fn trace(a: &Frame, b: &Frame) -> f64 {
    (0..3).map(|k| a.0[k].dot(b.0[k])).sum()
}
