//! Isotropic remeshing: even triangles of about half the quads' size, whatever the input's are like.
//!
//! It is made by splits, collapses, flips and tangential smoothing, after Botsch and Kobbelt, "A Remeshing Approach to
//! Multiresolution Modeling" (2004), with sizes that are measured anew in each round.

use rayon::prelude::*;

use super::polygons::{Part, Triangles, direction};
use super::projection::Reference;
use super::sizes::{Spot, set_sizes};
use crate::error::Result;
use crate::geometry::{Vec3, nearest_on_simplex};
use crate::runtime::Job;

/// The triangles' side over the quads'. Each quad must cover a vertex, also where the quads shrink.
const FINENESS: f64 = 0.55;
/// Edges are kept between these multiples of their ideal length.
const SHORT: f64 = 0.75;
const LONG: f64 = 1.4;
/// One edit may move the surface by this share of the quads' size.
const DRIFT: f64 = 0.12;
/// Each round halves or doubles the edges, so this is enough for any input.
const MOST_ROUNDS: usize = 40;
/// The rounds that follow once the number of vertices is about right.
const LAST_ROUNDS: usize = 4;
/// It is about right when a round splits and collapses fewer edges than one for every so many vertices.
const VERTICES_PER_LATE_EDIT: usize = 4;
/// A dense input is first only coarsened, for as long as a round removes one of every so many vertices.
const VERTICES_PER_EARLY_COLLAPSE: usize = 6;
/// An edit may not tilt a triangle to less than this cosine, or 60 degrees, from how it or its neighbour faced.
const LEAST_COSINE: f64 = 0.5;
/// A collapse may lengthen an edge that is too long already by this factor, or the needles beside it could never go.
const NEEDLE_GROWTH: f64 = 1.02;
/// Two triangles are Delaunay to within this share, so that rounding cannot flip a square's diagonal back and forth.
const COCIRCULAR: f64 = 1e-6;
/// On a curved surface flips need not come to an end, so there are at most so many for each edge.
const FLIPS_PER_EDGE: usize = 4;
/// A vertex on a curve moves by this share of the difference of its edges. A half would level them, but its neighbours
/// move too.
const CURVE_STEP: f64 = 0.3;
/// The mesh and all that is later made from it take about this much for each vertex.
const BYTES_PER_VERTEX: usize = 2000;
/// Fewer splits than this are not worth asking the system for its free memory.
const SPLITS_WITHOUT_CHECK: usize = 50_000;

/// Remeshes `mesh`, which lies on `reference`, for `count` quads.
pub(crate) fn remesh(mesh: &mut Triangles, reference: &Reference, count: f64, spots: &[Spot], job: &Job) -> Result<()> {
    // Needles are merged before they are cut, since each cut would double their number.
    while mesh.is_full_of_needles() {
        let before = mesh.vertices.len();
        set_sizes(mesh, reference, count, spots, true);
        let collapses = collapse_short(mesh, job)?;
        mesh.compact();
        if collapses <= before / VERTICES_PER_EARLY_COLLAPSE {
            break;
        }
    }
    let (mut last_rounds, mut coarsening) = (0, true);
    for _ in 0..MOST_ROUNDS {
        let before = mesh.vertices.len();
        let usual = set_sizes(mesh, reference, count, spots, coarsening);
        let splits = split_long(mesh, reference, if coarsening { usual } else { 0.0 }, job)?;
        let collapses = collapse_short(mesh, job)?;
        flip_to_delaunay(mesh, job)?;
        mesh.compact();
        if !coarsening {
            smooth(mesh, reference, job)?;
            last_rounds += usize::from(splits + collapses < before / VERTICES_PER_LATE_EDIT);
        }
        coarsening &= collapses > before / VERTICES_PER_EARLY_COLLAPSE;
        if last_rounds == LAST_ROUNDS {
            break;
        }
    }
    flip_to_delaunay(mesh, job)?;
    set_sizes(mesh, reference, count, spots, false);
    debug_assert_eq!(mesh.check(), Ok(()));
    Ok(())
}

fn ideal(mesh: &Triangles, a: usize, b: usize) -> f64 {
    FINENESS * (mesh.vertices[a].size + mesh.vertices[b].size) / 2.0
}

/// Halves the edges that are too long both for their own size and for `least_size`, the longest first.
fn split_long(mesh: &mut Triangles, reference: &Reference, least_size: f64, job: &Job) -> Result<usize> {
    let is_long = |&[a, b]: &[usize; 2]| mesh.length(a, b) > LONG * ideal(mesh, a, b).max(FINENESS * least_size);
    let mut long: Vec<_> = mesh.edges().filter(is_long).map(|[a, b]| (mesh.length(a, b), a, b)).collect();
    long.sort_by(|x, y| y.0.total_cmp(&x.0));
    if long.len() > SPLITS_WITHOUT_CHECK {
        job.check_memory("remeshing", 0, BYTES_PER_VERTEX * long.len())?;
    }
    for &(_, a, b) in &long {
        job.check()?;
        let middle = mesh.split(a, b);
        let (point, normal) = (mesh.point(middle), mesh.normal(middle));
        reference.project(&mut mesh.vertices[middle], point, normal);
    }
    Ok(long.len())
}

/// Collapses short edges, the shortest first.
pub(super) fn collapse_short(mesh: &mut Triangles, job: &Job) -> Result<usize> {
    let shares = mesh.edges().map(|[a, b]| (mesh.length(a, b) / ideal(mesh, a, b), a, b));
    let mut short: Vec<_> = shares.filter(|edge| edge.0 < SHORT).collect();
    short.par_sort_by(|x, y| x.0.total_cmp(&y.0));
    let mut count = 0;
    for (_, a, b) in short {
        job.check()?;
        if !mesh.has_vertex(a) || !mesh.has_vertex(b) {
            continue;
        }
        let best = [(a, b), (b, a)]
            .into_iter()
            .filter_map(|(gone, kept)| Some((longest_after_collapse(mesh, gone, kept)?, gone, kept)));
        let best = best.min_by(|x, y| x.0.total_cmp(&y.0));
        if let Some((_, gone, kept)) = best.filter(|&(_, gone, kept)| mesh.can_collapse(gone, kept)) {
            mesh.collapse(gone, kept);
            count += 1;
        }
    }
    Ok(count)
}

/// How long the longest edge is after a collapse, unless it would make one too long, fold a triangle or lose shape.
fn longest_after_collapse(mesh: &Triangles, gone: usize, kept: usize) -> Option<f64> {
    let vertex = mesh.vertices[gone];
    if vertex.part == Part::Corner || (!vertex.is_free() && mesh.curve(gone, kept).is_none()) {
        return None;
    }
    let (mut before, mut after) = (0.0, 0.0);
    for other in mesh.neighbours(gone) {
        before = f64::max(before, mesh.length(gone, other) / ideal(mesh, gone, other));
        after = f64::max(after, mesh.length(kept, other) / ideal(mesh, kept, other));
    }
    if after > LONG.max(NEEDLE_GROWTH * before) {
        return None;
    }
    let (normal, allowed) = (mesh.normal(gone), DRIFT * vertex.size);
    let mut is_near = mesh.length(gone, kept) < allowed;
    for &face in &mesh.around[gone] {
        let [_, b, c] = mesh.from(face, gone);
        if b != kept && c != kept {
            let points = [kept, b, c].map(|v| mesh.point(v));
            let new = direction((points[1] - points[0]).cross(points[2] - points[0]));
            let is_tilted = new.dot(direction(mesh.area_vector(face))) < LEAST_COSINE;
            if is_tilted && (!vertex.is_free() || new.dot(normal) < LEAST_COSINE) {
                return None;
            }
            is_near = is_near || (nearest_on_simplex(vertex.point, &points) - vertex.point).norm() < allowed;
        }
    }
    is_near.then_some(after)
}

pub(super) fn flip_to_delaunay(mesh: &mut Triangles, job: &Job) -> Result<()> {
    let mut edges: Vec<[usize; 2]> = mesh.edges().collect();
    let mut allowance = FLIPS_PER_EDGE * edges.len();
    while let Some([a, b]) = edges.pop() {
        job.check()?;
        let Some((left, right)) = mesh.apex(a, b).zip(mesh.apex(b, a)) else { continue };
        let [p, q, l, r] = [a, b, left, right].map(|v| mesh.point(v));
        let old = [(p - l).cross(q - l), (q - r).cross(p - r)];
        // The sine of the sum of the two opposite angles, times their sides.
        let (first, second) = ((p - l).dot(q - l) * old[1].norm(), (p - r).dot(q - r) * old[0].norm());
        if first + second >= -COCIRCULAR * (first.abs() + second.abs()) || mesh.flipped(a, b).is_none() {
            continue;
        }
        let new = [(r - p).cross(l - p), (l - q).cross(r - q)];
        let flatness = |[first, second]: [Vec3; 2]| direction(first).dot(direction(second));
        let drift = direction((q - p).cross(r - l)).dot(l - p).abs();
        if allowance > 0 && flatness(new) > flatness(old).min(LEAST_COSINE) && drift < DRIFT * mesh.vertices[a].size {
            mesh.flip(a, b);
            edges.extend([[a, left], [left, b], [b, right], [right, a]]);
            allowance -= 1;
        }
    }
    Ok(())
}

/// Moves each vertex along the surface to the middle of its triangles.
fn smooth(mesh: &mut Triangles, reference: &Reference, job: &Job) -> Result<()> {
    mesh.move_vertices(job, |mesh, v| {
        let (mut vertex, normal) = (mesh.vertices[v], mesh.normal(v));
        let step = match vertex.part {
            Part::Corner => Vec3::ZERO,
            Part::Curve(_) => step_along_curve(mesh, v),
            Part::Patch(_) => step_to_centroid(mesh, v).without(normal),
        };
        reference.project(&mut vertex, mesh.point(v) + step, normal);
        vertex
    })
}

/// Into the one of its two edges that is longer for its ideal length.
fn step_along_curve(mesh: &Triangles, v: usize) -> Vec3 {
    let [before, after] = mesh.along_curve(v);
    let excess = mesh.length(v, after) / ideal(mesh, v, after) - mesh.length(v, before) / ideal(mesh, v, before);
    let toward = if excess > 0.0 { after } else { before };
    direction(mesh.point(toward) - mesh.point(v)) * (CURVE_STEP * excess.abs() * ideal(mesh, v, toward))
}

/// To the mean of its triangles' centroids, each weighted by its area over the ideal one.
fn step_to_centroid(mesh: &Triangles, v: usize) -> Vec3 {
    let (mut sum, mut total) = (Vec3::ZERO, f64::MIN_POSITIVE);
    for &face in &mesh.around[v] {
        let [_, b, c] = mesh.from(face, v);
        let weight = mesh.area_vector(face).norm() / ideal(mesh, b, c).powi(2);
        sum += (mesh.point(b) + mesh.point(c) - mesh.point(v) * 2.0) * (weight / 3.0);
        total += weight;
    }
    sum * (1.0 / total)
}
