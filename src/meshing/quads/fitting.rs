//! Meshes one piece, and fits its quads to the caller's controls.

use super::controls::{Controls, Image, MOST_MOVE, Request, Source};
use super::creases::mesh_piece;
use super::distortion::distortion;
use super::output::kept_edges;
use super::quota::{COUNT_TOLERANCE, Quota};
use super::relax::polish;
use super::retries::Outcome;
use super::rings::{clear_plane, ring_loops};
use super::valence::rings;
use crate::error::Result;
use crate::geometry::Bvh;
use crate::runtime::Job;
use crate::surface::{Part, Quads, Reference, Triangles, sorted};

/// Where rings take the count beyond this share of its tolerance, the piece is meshed once more with room for them.
const TOO_MANY: f64 = 0.9;
/// They get at most this share of the quads.
const MOST_FOR_RINGS: f64 = 0.4;

/// The quads of `input`. `report` hears how much is done.
pub(super) fn fitted_quads(
    input: &mut Triangles,
    controls: &Controls,
    request: &Request<'_>,
    quota: Quota,
    report: &dyn Fn(f64) -> Result<()>,
    job: &Job,
) -> Result<Outcome> {
    let mut with_rings = |quota: Quota, report: &dyn Fn(f64) -> Result<()>| -> Result<_> {
        let mut outcome = mesh_piece(input, controls, quota, request.options, report, job)?;
        let before = outcome.quads.faces.len();
        ring_loops(&mut outcome.quads, input, controls, &outcome.reference, job)?;
        request.mirrors.axes().try_for_each(|axis| clear_plane(&mut outcome.quads, axis, &outcome.reference))?;
        let added = (outcome.quads.faces.len() - before) as f64;
        Ok((outcome, added))
    };
    let (mut outcome, added) = with_rings(quota, report)?;
    let miss = quota.miss(&outcome.quads);
    if added > 0.0 && outcome.quads.faces.len() as f64 > quota.count && miss > TOO_MANY * COUNT_TOLERANCE {
        let fewer = Quota { count: quota.count - added.min(MOST_FOR_RINGS * quota.count), ..quota };
        (outcome, _) = with_rings(fewer, &|_| report(1.0))?;
    }
    if let Some(edges) = &controls.stairs {
        put_back_on_stairs(&mut outcome.quads, (input, controls), edges, request, &outcome.reference);
    }
    Ok(outcome)
}

/// Moves the vertices of straightened borders to the nearest of the caller's `edges`, unless that folds a quad.
fn put_back_on_stairs(
    quads: &mut Quads,
    (input, controls): (&Triangles, &Controls),
    edges: &Bvh<2, ()>,
    request: &Request<'_>,
    reference: &Reference,
) {
    let kept = kept_edges(input, controls, quads).into_iter();
    let own = kept.filter(|(_, label)| label.image == Image::OWN && !matches!(label.source, Source::Loop(_)));
    let mut moved = Vec::new();
    for v in sorted(own.flat_map(|(ends, _)| ends)) {
        let (vertex, foot) = (quads.vertices[v], edges.nearest(quads.point(v)));
        let keeps_its_side = request.mirrors.axes().all(|axis| foot.point[axis] * vertex.point[axis] > 0.0);
        if vertex.part == Part::Corner || !keeps_its_side || foot.distance > 2.0 * MOST_MOVE * vertex.size {
            continue;
        }
        quads.vertices[v].point = foot.point;
        if quads.around[v].iter().any(|&face| distortion(quads, reference, face).is_folded) {
            quads.vertices[v] = vertex;
        } else {
            moved.push(v);
        }
    }
    for &v in &rings(quads, moved, 1)[1] {
        if quads.vertices[v].is_free() {
            polish(quads, reference, v);
        }
    }
}
