//! How far the quads stay from the input, and the pull that takes them out to its tips and ridges.
//!
//! Vertices that lie on the input can still miss part of it: relaxing slides them down a thin limb, away from its tip.

use crate::error::Result;
use crate::geometry::Vec3;
use crate::runtime::Job;
use crate::surface::{NONE, Quads, Reference, Triangles};

/// A gap of more than this share of the quads' size draws them out.
const GAP: f64 = 0.3;
/// Of a dense mesh, about this many vertices for each quad are looked at.
const SAMPLES_PER_QUAD: usize = 8;

/// For each quad, the free vertex of `surface` that is furthest from it among those to which it is nearest, and the way
/// from the quad to there.
pub(super) fn gaps(quads: &Quads, surface: &Triangles, job: &Job) -> Result<Vec<(usize, Vec3)>> {
    let own = Reference::of_quads(quads);
    let mut gaps = vec![(NONE, Vec3::ZERO); quads.faces.len()];
    let stride = 1 + surface.vertices.len() / (SAMPLES_PER_QUAD * quads.faces.len());
    let (mut last_patch, mut last_item) = (NONE, NONE);
    for (v, vertex) in surface.vertices.iter().enumerate().step_by(stride) {
        let Some(patch) = vertex.patch() else { continue };
        job.check()?;
        let near = if patch == last_patch { last_item } else { NONE };
        let foot = own.foot(patch, vertex.point, Vec3::ZERO, near, 0.0);
        let gap = &mut gaps[own.face(patch, foot.item)];
        if foot.distance > gap.1.norm() {
            *gap = (v, vertex.point - foot.point);
        }
        (last_patch, last_item) = (patch, foot.item);
    }
    Ok(gaps)
}

/// Moves the quads that are far from `surface` toward it, and keeps them from sliding back. Tells whether any are.
pub(super) fn reach_out(quads: &mut Quads, surface: &Triangles, reference: &Reference, job: &Job) -> Result<bool> {
    let mut pulls = vec![Vec3::ZERO; quads.vertices.len()];
    for (face, (_, gap)) in quads.faces.iter().zip(gaps(quads, surface, job)?) {
        for v in face.corners {
            if gap.norm() > (GAP * quads.vertices[v].size).max(pulls[v].norm()) {
                pulls[v] = gap;
            }
        }
    }
    let mut has_moved = false;
    for (v, pull) in pulls.into_iter().enumerate() {
        let normal = quads.normal(v);
        let vertex = &mut quads.vertices[v];
        if pull != Vec3::ZERO && vertex.is_free() {
            // It stops half of the allowed gap short, and goes no further than one quad.
            let share = (1.0 - 0.5 * GAP * vertex.size / pull.norm()).min(vertex.size / pull.norm());
            reference.project(vertex, vertex.point + pull * share, normal);
            (vertex.drawn, has_moved) = (pull.unit(), true);
        }
    }
    Ok(has_moved)
}
