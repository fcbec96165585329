//! Polylines that must become edges: where on the surface each one goes, before the `tracer` cuts it in.
//!
//! A stroke is sampled, and the samples are projected. Where it runs along a rim, a crease or an earlier stroke it is
//! moved onto that, since two curves that nearly coincide would enclose slivers.

use std::collections::BTreeMap;

use super::labels::{Label, Labels, Source};
use super::tracer::{Tracer, Waypoint};
use super::{Image, Request};
use crate::error::{Result, Warning, WarningKind};
use crate::geometry::{Bvh, Item, Vec3, bounds, nearest_on_simplex};
use crate::mesh::is_sharp;
use crate::runtime::Job;
use crate::surface::{PLAINLY_SHARP, Triangles};

/// Samples are at most this many quads apart, and mostly half as many at least.
const SPACING: f64 = 1.0 / 3.0;
/// A point that is further from the mesh than this share of its size is not on it. The chord of a quarter circle is.
const FAR: f64 = 0.15;
/// A stroke stays on the piece that it is mostly on, unless another is nearer by about this many quads.
const OTHER_PIECE: f64 = 1.0;
/// Within this many quads of a curve, a stroke is near it.
const NEAR: f64 = 0.25;
/// It runs along the curve if it is near for this many quads. Less is a crossing, at 25 degrees or more.
const ALONG: f64 = 1.2;
/// A mirrored stroke that is everywhere within this many quads of kept edges is the twin of those...
const TWIN: f64 = 1.2;
/// ...and so is a loop within this share of its length, or half its radius, since no hand draws two eyes alike.
const TWIN_SHARE: f64 = 0.08;
/// A loop that is moved onto its twin by more than this many quads gets a warning.
const MOVED: f64 = 0.5;

pub(super) struct Stroke {
    pub points: Vec<Vec3>,
    /// For each segment.
    pub sources: Vec<Source>,
    /// Where it was before it was mirrored to the half that is meshed.
    pub image: Image,
}

impl Stroke {
    pub fn new(points: Vec<Vec3>, source: Source) -> Self {
        Self { sources: vec![source; points.len() - 1], points, image: Image::OWN }
    }

    pub fn push(&mut self, point: Vec3, source: Source) {
        self.points.push(point);
        self.sources.push(source);
    }

    /// Whether it ends where it starts, but for rounding.
    pub fn is_closed(&self) -> bool {
        const ROUNDING: f64 = 1e-6;
        let (low, high) = bounds(self.points.iter().copied());
        (self.points[0] - self.points[self.points.len() - 1]).norm() <= ROUNDING * (high - low).norm()
    }

    /// Loops are laid one after another, and the mirrored edges of one image all at once.
    fn batch(&self) -> (Image, Option<usize>) {
        (self.image, if let Source::Loop(number) = self.sources[0] { Some(number) } else { None })
    }
}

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
    let surface = Surface::new(meshes, request);
    let mut tracer = Tracer::default();
    let (mut broken, mut moved) = (Vec::new(), Vec::new());
    let mut is_laid = vec![false; request.options.loops.len()];
    // For each loop, the image that its first part is on.
    let mut first_images: Vec<Option<Image>> = vec![None; is_laid.len()];
    strokes.sort_by_key(Stroke::batch);
    for batch in strokes.chunk_by(|a, b| a.batch() == b.batch()) {
        let (image, number) = batch[0].batch();
        let kept = segments(meshes, |mesh, edge| image != Image::OWN && !labels.on(mesh, edge).is_empty());
        let runs = batch.iter().map(|stroke| surface.project(stroke, job)).collect::<Result<Vec<_>>>()?;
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

pub(super) fn is_rim_or_crease(mesh: &Triangles, [a, b]: [usize; 2], crease_angle: f64) -> bool {
    match (mesh.left_of(a, b), mesh.left_of(b, a)) {
        (Some(left), Some(right)) => is_sharp(mesh.area_vector(left), mesh.area_vector(right), crease_angle),
        _ => true,
    }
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

/// The pieces before any cut, on which strokes are projected.
struct Surface<'a> {
    tree: Bvh<3, Place>,
    request: &'a Request<'a>,
    far: f64,
}

struct Place {
    piece: usize,
    cell: usize,
    /// A corner of the triangle.
    vertex: usize,
}

/// A part of a stroke that stays on one piece.
struct Run {
    piece: usize,
    waypoints: Vec<Waypoint>,
    /// Whether none of the stroke was too far from the mesh.
    is_whole: bool,
}

impl<'a> Surface<'a> {
    fn new(meshes: &[Triangles], request: &'a Request<'a>) -> Self {
        let mut items = Vec::new();
        for (piece, mesh) in meshes.iter().enumerate() {
            for (number, face) in mesh.faces.iter().enumerate() {
                let data = Place { piece, cell: face.patch, vertex: face.corners[0] };
                items.push(Item { corners: mesh.points(number), data });
            }
        }
        let (low, high) = bounds(request.mesh.points.iter().copied());
        Self { tree: Bvh::new(items), request, far: FAR * (high - low).norm() }
    }

    fn project(&self, stroke: &Stroke, job: &Job) -> Result<Vec<Run>> {
        let samples = self.samples(stroke, job)?;
        let mut votes: BTreeMap<usize, usize> = BTreeMap::new();
        for (point, ..) in &samples {
            *votes.entry(self.tree.items()[self.tree.nearest(*point).item].data.piece).or_default() += 1;
        }
        let home = votes.into_iter().max_by_key(|&(_, votes)| votes).map(|(piece, _)| piece);
        let (mut runs, mut last_piece, mut is_whole) = (Vec::new(), None, true);
        for (point, source, size) in samples {
            job.check()?;
            let foot = self.tree.nearest_by(point, None, |Item { corners, data }| {
                let handicap = if Some(data.piece) == home { 0.0 } else { OTHER_PIECE * size };
                (nearest_on_simplex(point, corners), handicap * handicap)
            });
            if foot.distance > self.far {
                (last_piece, is_whole) = (None, false);
                continue;
            }
            let Item { corners: [a, b, c], data } = &self.tree.items()[foot.item];
            if last_piece.replace(data.piece) != Some(data.piece) {
                runs.push(Run { piece: data.piece, waypoints: Vec::new(), is_whole });
            }
            runs.last_mut().expect("a run was begun").waypoints.push(Waypoint {
                point: foot.point,
                normal: (*b - *a).cross(*c - *a),
                size,
                label: Label { source, image: stroke.image },
                in_sight: data.vertex,
                is_on_curve: false,
            });
        }
        runs.iter_mut().for_each(|run| run.is_whole = is_whole);
        Ok(runs)
    }

    /// Points along the stroke, with its ends and sharp turns. Each has the source of the way to it, and the quads' size.
    fn samples(&self, stroke: &Stroke, job: &Job) -> Result<Vec<(Vec3, Source, f64)>> {
        let size_and_distance = |point: Vec3| {
            let foot = self.tree.nearest(point);
            (self.request.size_at(self.tree.items()[foot.item].data.cell, foot.point), foot.distance)
        };
        let mut at = stroke.points[0];
        let (mut size, mut distance) = size_and_distance(at);
        let mut samples = vec![(at, stroke.sources[0], size)];
        for (k, &source) in stroke.sources.iter().enumerate() {
            let (from, to) = (stroke.points[k], stroke.points[k + 1]);
            let is_sharp = stroke.points.get(k + 2).is_none_or(|&next| (to - from).angle_to(next - to) > PLAINLY_SHARP);
            let least = if is_sharp { 0.0 } else { SPACING * size / 2.0 };
            while (to - at).norm() > least {
                job.check()?;
                // Far from the mesh there is nothing to follow, so the steps are long, and never too short to count.
                let step = (SPACING * size).max((distance - self.far) / 2.0).max(f64::EPSILON.sqrt() * at.norm());
                let steps = ((to - at).norm() / step).ceil();
                at = if steps > 1.0 { at.lerp(to, 1.0 / steps) } else { to };
                (size, distance) = size_and_distance(at);
                samples.push((at, source, size));
            }
        }
        Ok(samples)
    }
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
}

/// In quads.
fn length(waypoints: &[Waypoint]) -> f64 {
    waypoints.windows(2).map(|ends| (ends[1].point - ends[0].point).norm() / ends[0].size).sum()
}
