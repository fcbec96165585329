//! Lays the caller's guides on the mesh: which fans each of them holds, and along which direction.
//!
//! A guide is walked in steps that miss no cell under it, so neither its own points nor the mesh's need be dense.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use crate::error::{Result, Warning, WarningKind, fail};
use crate::geometry::{Located, Locator, Polylines, Vec3, bounds};
use crate::mesh::{Complex, Corner, MeshKind};
use crate::runtime::Job;

// These four are shares of the diagonal of the mesh's box.
/// How far above or below a surface a guide may run.
const HIGHEST: f64 = 0.1;
/// How far beyond the boundary. More would turn the rim wherever a stroke overshoots it.
const OVERSHOOT: f64 = 0.01;
/// A guide's direction is that of a chord of this length, so that the jitter of a drawn stroke does not count.
const CHORD: f64 = 0.02;
/// Steps stop being halved here, as where the nearest point jumps.
const SHORTEST_STEP: f64 = 1e-4;
/// A short guide has at least this many chords.
const FEWEST_CHORDS: f64 = 16.0;
/// A guide that keeps less than this share of its length in the tangent plane dives, and gives no direction there.
const LEVEL: f64 = 0.5;
/// A guide holds the corners that have this barycentric weight somewhere along it. So one that runs along edges holds
/// only their ends.
const NEAR: f64 = 0.15;

/// A fan that a guide holds.
#[derive(Clone, Copy)]
pub(super) struct Guided {
    pub fan: usize,
    /// A unit vector in the fan's coordinates.
    pub direction: Vec3,
    /// Whether the guide comes nearer to this fan than to its neighbours, and so goes before the boundary and creases.
    pub is_nearest: bool,
}

/// One step of a guide, as a corner of the cell under it sees it.
struct Touch {
    guided: Guided,
    /// The corner's barycentric weight.
    weight: f64,
    step: f64,
}

/// The fans that the checked `guides` hold, ascending, and warnings of the guides that miss the mesh.
pub(super) fn lay(mesh: &Complex, guides: &Polylines, job: &Job) -> Result<(Vec<Guided>, Vec<Warning>)> {
    if guides.is_empty() {
        return Ok(Default::default());
    }
    job.check_memory("the guides", 0, Locator::BYTES_PER_SIMPLEX * mesh.cell_count())?;
    let (low, high) = bounds(mesh.points.iter().copied());
    let locator =
        Locator::new(mesh.dimension, 0..mesh.cell_count(), |cell, k| mesh.points[mesh.cell(cell)[k] as usize]);
    let mut walk = Walk { mesh, locator, size: (high - low).norm(), touches: Vec::new() };
    let (mut missing, mut straying) = (Vec::new(), Vec::new());
    for (number, (points, columns)) in guides.iter().zip(guides.columns()).enumerate() {
        if columns == 2 && mesh.kind != MeshKind::Planar {
            fail!(InvalidArgument, "the guides have 2 columns, but the mesh is not planar; give x, y and z");
        }
        let lift = if columns == 2 { Vec3::AXES[2] * low[2] } else { Vec3::ZERO };
        let guide = Curve::new(points.iter().map(|&point| point * mesh.scale.recip() + lift));
        let chord = (CHORD * walk.size).min(guide.length() / FEWEST_CHORDS);
        let mut followed = 0.0;
        for leg in guide.legs(chord) {
            followed += walk.follow(&leg, chord, job)?;
        }
        if followed == 0.0 {
            missing.push(number);
        } else if followed < guide.length().min(walk.size) / 2.0 {
            straying.push(number);
        }
    }
    let warnings = [
        (missing, "guides are too far from the mesh, or normal to it, and steer nothing"),
        (straying, "guides leave the mesh for most of their length, and steer only where they are near it"),
    ];
    let warnings = warnings.map(|(numbers, what)| Warning::listing(WarningKind::DataSkipped, numbers, what));
    walk.touches.sort_by_key(|touch| touch.guided.fan);
    let guided = walk.touches.chunk_by(|a, b| a.guided.fan == b.guided.fan).filter_map(mean_direction).collect();
    Ok((guided, warnings.into_iter().flatten().collect()))
}

/// What the `touches` of one fan come to. Where guides cross or turn a corner, the nearest one counts.
fn mean_direction(touches: &[Touch]) -> Option<Guided> {
    let nearest = touches.iter().max_by(|a, b| a.weight.total_cmp(&b.weight)).filter(|touch| touch.weight > NEAR)?;
    let term = |touch: &Touch| {
        let cosine = touch.guided.direction.dot(nearest.guided.direction);
        (cosine.abs() > FRAC_1_SQRT_2).then(|| touch.guided.direction * (touch.weight * touch.step).copysign(cosine))
    };
    let direction = touches.iter().filter_map(term).sum::<Vec3>().unit();
    let is_nearest = touches.iter().any(|touch| touch.guided.is_nearest);
    (direction != Vec3::ZERO).then_some(Guided { direction, is_nearest, ..nearest.guided })
}

struct Walk<'a> {
    mesh: &'a Complex,
    locator: Locator,
    size: f64,
    touches: Vec<Touch>,
}

impl Walk<'_> {
    /// Adds the touches of a `leg` without corners, and returns the length of it that steers.
    fn follow(&mut self, leg: &Curve, chord: f64, job: &Job) -> Result<f64> {
        let (mut place, mut step, mut followed) = (0.0, chord / 2.0, 0.0);
        let mut here = self.locator.locate(leg.at(place));
        while place < leg.length() {
            job.check()?;
            // Nothing nearer than this can be in reach.
            let clear = here.distance - HIGHEST * self.size;
            let next = (place + step.max(clear)).max(place.next_up()).min(leg.length());
            let there = self.locator.locate(leg.at(next));
            if clear < 0.0 && step > SHORTEST_STEP * self.size && !self.are_adjacent(here.simplex, there.simplex) {
                step /= 2.0;
                continue;
            }
            let half = (next - place) / 2.0;
            for (place, foot) in [(place, &here), (next, &there)] {
                let tangent = (leg.at(place + chord / 2.0) - leg.at(place - chord / 2.0)).unit();
                if self.touch(leg.at(place), tangent, foot, half.min(chord)) {
                    followed += half.min(chord);
                }
            }
            (place, here, step) = (next, there, (2.0 * step).min(chord / 2.0));
        }
        Ok(followed)
    }

    fn are_adjacent(&self, cell: usize, other: usize) -> bool {
        cell == other || (0..=self.mesh.dimension).any(|k| self.mesh.neighbour(cell, k) == Some(other))
    }

    /// Notes the `tangent` at the corners under a `point` of a guide, and tells whether that point steers.
    fn touch(&mut self, point: Vec3, tangent: Vec3, foot: &Located, step: f64) -> bool {
        let (mesh, frame) = (self.mesh, self.mesh.cell_frame(foot.simplex));
        let in_cell = |vector: Vec3| {
            let mut coordinates = frame.coordinates(vector);
            coordinates.0[mesh.dimension..].fill(0.0);
            coordinates
        };
        let corners = (0..=mesh.dimension).filter(|&k| foot.weights[k] > 0.0).map(|k| Corner { cell: foot.simplex, k });
        let overshoots = in_cell(point - foot.point).norm() > OVERSHOOT * self.size
            && corners.clone().all(|corner| mesh.boundary_facets(mesh.fan(corner)).next().is_some());
        if foot.distance > HIGHEST * self.size || overshoots || in_cell(tangent).norm() < LEVEL {
            return false;
        }
        self.touches.extend(corners.map(|corner| {
            let (weight, direction) =
                (foot.weights[corner.k], mesh.turn(corner).inverse().apply(in_cell(tangent).unit()));
            let is_nearest = foot.weights.iter().all(|&other| other <= weight);
            Touch { guided: Guided { fan: mesh.fan(corner), direction, is_nearest }, weight, step }
        }));
        true
    }
}

/// A polyline by its arc length.
struct Curve {
    points: Vec<Vec3>,
    /// The length up to each point.
    places: Vec<f64>,
}

impl Curve {
    fn new(points: impl Iterator<Item = Vec3>) -> Self {
        let mut points: Vec<Vec3> = points.collect();
        points.dedup();
        let mut places = vec![0.0];
        for pair in points.windows(2) {
            places.push(places[places.len() - 1] + (pair[1] - pair[0]).norm());
        }
        Self { points, places }
    }

    fn length(&self) -> f64 {
        self.places[self.places.len() - 1]
    }

    /// The point at this arc length, or the nearer end.
    fn at(&self, place: f64) -> Vec3 {
        match self.places.partition_point(|&earlier| earlier <= place) {
            0 => self.points[0],
            next if next == self.points.len() => self.points[next - 1],
            next => {
                let share = (place - self.places[next - 1]) / (self.places[next] - self.places[next - 1]);
                self.points[next - 1] + (self.points[next] - self.points[next - 1]) * share
            }
        }
    }

    /// The parts between corners: points where it turns sharply, both from its neighbours and over a `chord`.
    fn legs(&self, chord: f64) -> Vec<Self> {
        let turns = |before: Vec3, point: Vec3, after: Vec3| (point - before).angle_to(after - point) > FRAC_PI_4;
        let is_corner = |&i: &usize| {
            let (point, place) = (self.points[i], self.places[i]);
            (chord..=self.length() - chord).contains(&place)
                && turns(self.points[i - 1], point, self.points[i + 1])
                && turns(self.at(place - chord), point, self.at(place + chord))
        };
        let last = self.points.len() - 1;
        let ends: Vec<usize> = [0].into_iter().chain((1..last).filter(is_corner)).chain([last]).collect();
        ends.windows(2).map(|ends| Self::new(self.points[ends[0]..=ends[1]].iter().copied())).collect()
    }
}
