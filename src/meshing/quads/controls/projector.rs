//! Samples a stroke as finely as the quads need, and finds each sample's piece and its point there.

use std::collections::BTreeMap;

use super::Request;
use super::sources::{Label, Source, Stroke};
use super::tracer::Waypoint;
use crate::error::Result;
use crate::geometry::{Bvh, Item, Vec3, bounds, nearest_on_simplex};
use crate::runtime::Job;
use crate::surface::{PLAINLY_SHARP, Triangles};

/// Samples are at most this many quads apart, and mostly half as many at least.
const SPACING: f64 = 1.0 / 3.0;
/// A point that is further from the mesh than this share of its size is not on it. The chord of a quarter circle is.
const FAR: f64 = 0.15;
/// A stroke stays on the piece that it is mostly on, unless another is nearer by about this many quads.
const OTHER_PIECE: f64 = 1.0;

/// The pieces before any cut, on which strokes are projected.
pub(super) struct Projector<'a> {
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
pub(super) struct Run {
    pub piece: usize,
    pub waypoints: Vec<Waypoint>,
    /// Whether none of the stroke was too far from the mesh.
    pub is_whole: bool,
}

impl<'a> Projector<'a> {
    pub fn new(meshes: &[Triangles], request: &'a Request<'a>) -> Self {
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

    pub fn project(&self, stroke: &Stroke, job: &Job) -> Result<Vec<Run>> {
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
