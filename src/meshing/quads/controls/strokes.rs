//! Polylines that must become edges: where on the surface each one goes, before the `tracer` cuts it in.
//!
//! The `projector` puts a stroke on the surface. Where it runs along a rim, a crease or an earlier stroke it is
//! moved onto that, since two curves that nearly coincide would enclose slivers.

use super::Request;
use super::labels::{Labels, is_rim_or_crease};
use super::projector::{Projector, Run};
use super::sources::{Image, Label, Source, Stroke};
use super::tracer::{Tracer, Waypoint};
use crate::error::{Result, Warning, WarningKind};
use crate::geometry::{Bvh, Item, Vec3};
use crate::runtime::Job;
use crate::surface::Triangles;

/// Within this many quads of a curve, a stroke is near it.
const NEAR: f64 = 0.25;
/// It runs along the curve if it is near for this many quads. Less is a crossing, at 25 degrees or more.
const ALONG: f64 = 1.2;
/// It leaves or meets a curve in a straight line of at least this many quads.
const APPROACH: f64 = 0.15;
/// A mirrored stroke that is everywhere within this many quads of kept edges is the twin of those...
const TWIN: f64 = 1.2;
/// ...and so is a loop within this share of its length, or half its radius, since no hand draws two eyes alike.
const TWIN_SHARE: f64 = 0.08;
/// A loop that is moved onto its twin by more than this many quads gets a warning.
const MOVED: f64 = 0.5;

/// Cuts the `strokes` into `meshes`, and labels their edges.
pub(super) fn lay(
    mut strokes: Vec<Stroke>,
    meshes: &mut [Triangles],
    labels: &mut Labels,
    request: &Request<'_>,
    warnings: &mut Vec<Warning>,
    job: &Job,
) -> Result<()> {
    if strokes.is_empty() {
        return Ok(());
    }
    meshes.iter_mut().for_each(|mesh| mark_rims_and_creases(mesh, labels, request.crease_angle()));
    let projector = Projector::new(meshes, request);
    let mut tracer = Tracer::default();
    let (mut broken, mut moved) = (Vec::new(), Vec::new());
    let mut is_laid = vec![false; request.options.loops.len()];
    // For each loop, the image that its first part is on.
    let mut first_images: Vec<Option<Image>> = vec![None; is_laid.len()];
    strokes.sort_by_key(Stroke::batch);
    for batch in strokes.chunk_by(|a, b| a.batch() == b.batch()) {
        let (image, number) = batch[0].batch();
        let kept = segments(meshes, |mesh, edge| image != Image::OWN && !labels.on(mesh, edge).is_empty());
        let runs = batch.iter().map(|stroke| projector.project(stroke, job)).collect::<Result<Vec<_>>>()?;
        if let Some((number, first)) = number.map(|number| (number, *first_images[number].get_or_insert(image))) {
            // A loop that crosses a plane stays one loop only if one of its halves stands for both.
            if first != image {
                let [old, new] = [first, image].map(|image| Label { source: Source::Loop(number), image });
                meshes.iter_mut().for_each(|mesh| labels.add_beside(mesh, old, new));
                let is_far =
                    |run: &Run| kept[run.piece].as_ref().is_none_or(|kept| onto_all(&run.waypoints, kept).1 > MOVED);
                moved.extend(runs.iter().flatten().any(is_far).then_some(number));
                continue;
            }
        }
        let curves = segments(meshes, |_, _| true);
        for runs in runs {
            let mut is_whole = runs.len() == 1 && runs[0].is_whole;
            for Run { piece, mut waypoints, .. } in runs {
                let is_closed = is_whole && close(&mut waypoints, number.map_or(0.0, |_| NEAR));
                let reach = number.map_or(TWIN, |_| TWIN.max(TWIN_SHARE * length(&waypoints)));
                match kept[piece].as_ref().and_then(|kept| move_onto_twin(&mut waypoints, kept, reach)) {
                    Some(distance) => moved.extend(number.filter(|_| distance > MOVED)),
                    None => curves[piece].iter().for_each(|curves| move_onto_curves(&mut waypoints, curves, is_closed)),
                }
                let trace = tracer.trace(&mut meshes[piece], piece, &waypoints, labels, job)?;
                is_whole &= trace.is_whole;
                number.into_iter().for_each(|number| is_laid[number] |= trace.has_edges);
            }
            broken.extend(number.filter(|_| !is_whole));
        }
    }
    let too_small = (0..is_laid.len()).filter(|number| !is_laid[*number] && !broken.contains(number)).collect();
    for (numbers, what) in [
        (broken, "loops leave the surface, or cross a hole or a gap in it, and are kept only where they lie on it"),
        (moved, "loops are not symmetric, and on the negative side gave way to the mirror image of the positive"),
        (too_small, "loops are far too short for the quads, and were left out; ask for more quads"),
    ] {
        warnings.extend(Warning::listing(WarningKind::FeatureLost, numbers, what));
    }
    Ok(())
}

fn mark_rims_and_creases(mesh: &mut Triangles, labels: &mut Labels, crease_angle: f64) {
    let is_new = |&[a, b]: &[usize; 2]| mesh.curve(a, b).is_none() && is_rim_or_crease(mesh, [a, b], crease_angle);
    let edges: Vec<_> = mesh.edges().filter(is_new).collect();
    edges.into_iter().for_each(|edge| labels.set(mesh, edge, Vec::new()));
}

/// Edges, each with one of its ends.
type Segments = Bvh<2, usize>;

/// For each mesh, those edges of its curves that are `wanted`, if there are any.
fn segments(meshes: &[Triangles], wanted: impl Fn(&Triangles, [usize; 2]) -> bool) -> Vec<Option<Segments>> {
    let of_mesh = |mesh: &Triangles| {
        let mut edges: Vec<[usize; 2]> = mesh.curves.keys().copied().filter(|&edge| wanted(mesh, edge)).collect();
        edges.sort_unstable();
        let items = edges.iter().map(|edge| Item { corners: edge.map(|v| mesh.point(v)), data: edge[0] });
        (!edges.is_empty()).then(|| Bvh::new(items.collect()))
    };
    meshes.iter().map(of_mesh).collect()
}

/// Makes the last waypoint the first, if it is within `reach` quads of that, and tells whether it was.
fn close(waypoints: &mut [Waypoint], reach: f64) -> bool {
    let [first, _, _, .., last] = waypoints else { return false };
    let is_closed = (first.point - last.point).norm() <= reach * first.size;
    if is_closed {
        *last = Waypoint { label: last.label, ..*first };
    }
    is_closed
}

/// The waypoint on the nearest of `curves`, and how many quads away that is.
fn onto(waypoint: &Waypoint, curves: &Segments) -> (Waypoint, f64) {
    let foot = curves.nearest(waypoint.point);
    let moved =
        Waypoint { point: foot.point, in_sight: curves.items()[foot.item].data, is_on_curve: true, ..*waypoint };
    (moved, foot.distance / waypoint.size)
}

/// All waypoints on the nearest of `curves`, and the longest of their moves, in quads.
fn onto_all(waypoints: &[Waypoint], curves: &Segments) -> (Vec<Waypoint>, f64) {
    let (moved, distances): (_, Vec<f64>) = waypoints.iter().map(|waypoint| onto(waypoint, curves)).unzip();
    (moved, distances.into_iter().fold(0.0, f64::max))
}

/// Moves the waypoints onto the `kept` edges if all are within `reach` quads of them, and returns the longest move.
fn move_onto_twin(waypoints: &mut Vec<Waypoint>, kept: &Segments, reach: f64) -> Option<f64> {
    let (moved, longest) = onto_all(waypoints, kept);
    // A short stroke is near to whatever it starts from.
    let has_twin = longest < reach && length(&moved) >= length(waypoints) / 2.0;
    has_twin.then(|| *waypoints = moved).map(|()| longest)
}

/// Moves the stretches that run along `curves` onto them, and the ends that are near to one.
fn move_onto_curves(waypoints: &mut Vec<Waypoint>, curves: &Segments, is_closed: bool) {
    let feet: Vec<(Waypoint, f64)> = waypoints.iter().map(|waypoint| onto(waypoint, curves)).collect();
    let (count, mut start) = (feet.len(), 0);
    let (mut first, mut last) = (0, count - 1);
    for stretch in feet.chunk_by(|a, b| (a.1 < NEAR) == (b.1 < NEAR)) {
        let range = start..start + stretch.len();
        start = range.end;
        if stretch[0].1 >= NEAR {
            continue;
        }
        let moved: Vec<Waypoint> = stretch.iter().map(|foot| foot.0).collect();
        if length(&moved) > ALONG || (range.len() == count && length(&moved) >= length(waypoints) / 2.0) {
            waypoints[range].copy_from_slice(&moved);
        } else if !is_closed && range.len() < count && (range.start == 0 || range.end == count) {
            let nearest = range.clone().min_by(|&a, &b| feet[a].1.total_cmp(&feet[b].1)).expect("it has a waypoint");
            waypoints[nearest] = feet[nearest].0;
            *(if range.start == 0 { &mut first } else { &mut last }) = nearest;
        }
    }
    if is_closed && waypoints[0].is_on_curve != waypoints[last].is_on_curve {
        (waypoints[0], waypoints[last]) = (feet[0].0, feet[last].0);
    }
    waypoints.truncate(last + 1);
    waypoints.drain(..first);
    clear_approaches(waypoints);
}

/// Drops the waypoints that are so near to one on a curve that the way between the two might have any direction.
fn clear_approaches(waypoints: &mut Vec<Waypoint>) {
    for _way in 0..2 {
        let (last, mut on_curve, mut count) = (waypoints.len(), None::<Vec3>, 0);
        waypoints.retain(|waypoint| {
            count += 1;
            let is_near = on_curve.is_some_and(|point| (waypoint.point - point).norm() < APPROACH * waypoint.size);
            let is_kept = waypoint.is_on_curve || !is_near || count == last;
            if is_kept {
                on_curve = waypoint.is_on_curve.then_some(waypoint.point);
            }
            is_kept
        });
        waypoints.reverse();
    }
}

/// In quads.
fn length(waypoints: &[Waypoint]) -> f64 {
    waypoints.windows(2).map(|ends| (ends[1].point - ends[0].point).norm() / ends[0].size).sum()
}
