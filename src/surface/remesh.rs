//! The working mesh: even triangles of about half the quads' size, whatever the input's are like.
//!
//! It is made by splits, collapses, flips and tangential smoothing, after Botsch and Kobbelt, "A Remeshing Approach to
//! Multiresolution Modeling" (2004), with sizes that are measured anew in each round.

use rayon::prelude::*;

use super::polygons::{Place, Triangles, direction};
use super::projection::Reference;
use super::sizes::{Spot, set_sizes};
use crate::error::Result;
use crate::geometry::{Vec3, nearest_on_simplex};
use crate::runtime::Job;

/// The triangles' side over the quads'. Each quad's cell must hold a vertex, also where the quads shrink.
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
/// All later steps together take about this much for each vertex.
const BYTES_PER_VERTEX: usize = 2000;

/// Remeshes `mesh`, which lies on `reference`, for `count` quads.
pub(crate) fn remesh(mesh: &mut Triangles, reference: &Reference, count: f64, spots: &[Spot], job: &Job) -> Result<()> {
    let (mut settled, mut coarsening) = (0, true);
    for _ in 0..MOST_ROUNDS {
        let before = mesh.vertices.len();
        let usual = set_sizes(mesh, count, spots, coarsening);
        let splits = split_long(mesh, reference, if coarsening { usual } else { 0.0 }, job)?;
        let collapses = collapse_short(mesh, job)?;
        flip_to_delaunay(mesh, job)?;
        mesh.compact();
        if !coarsening {
            smooth(mesh, reference, job)?;
            settled += usize::from(splits + collapses < before / 4);
        }
        coarsening &= collapses > before / 6;
        if settled == LAST_ROUNDS {
            break;
        }
    }
    flip_to_delaunay(mesh, job)?;
    set_sizes(mesh, count, spots, false);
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
    if long.len() > 50_000 {
        job.check_memory("the quad mesh", 0, BYTES_PER_VERTEX * long.len())?;
    }
    for &(_, a, b) in &long {
        job.check()?;
        let middle = mesh.split(a, b);
        let (point, normal) = (mesh.point(middle), mesh.normal(middle));
        reference.settle(&mut mesh.vertices[middle], point, normal);
    }
    Ok(long.len())
}

/// Collapses short edges, the shortest first.
fn collapse_short(mesh: &mut Triangles, job: &Job) -> Result<usize> {
    let shares = mesh.edges().map(|[a, b]| (mesh.length(a, b) / ideal(mesh, a, b), a, b));
    let mut short: Vec<_> = shares.filter(|edge| edge.0 < SHORT).collect();
    short.par_sort_by(|x, y| x.0.total_cmp(&y.0));
    let mut count = 0;
    for (_, a, b) in short {
        job.check()?;
        if mesh.around[a].is_empty() || mesh.around[b].is_empty() {
            continue;
        }
        let best = [(a, b), (b, a)].into_iter().filter_map(|(gone, kept)| Some((harm(mesh, gone, kept)?, gone, kept)));
        let best = best.min_by(|x, y| x.0.total_cmp(&y.0));
        if let Some((_, gone, kept)) = best.filter(|&(_, gone, kept)| mesh.can_collapse(gone, kept)) {
            mesh.collapse(gone, kept);
            count += 1;
        }
    }
    Ok(count)
}

/// How long the longest edge is after a collapse, unless it would make one too long, fold a triangle or lose shape.
fn harm(mesh: &Triangles, gone: usize, kept: usize) -> Option<f64> {
    let vertex = mesh.vertices[gone];
    if vertex.place == Place::Corner || (!vertex.is_free() && mesh.curve(gone, kept).is_none()) {
        return None;
    }
    let (mut before, mut after) = (0.0, 0.0);
    for other in mesh.neighbours(gone) {
        before = f64::max(before, mesh.length(gone, other) / ideal(mesh, gone, other));
        after = f64::max(after, mesh.length(kept, other) / ideal(mesh, kept, other));
    }
    if after > LONG.max(1.02 * before) {
        return None;
    }
    let (normal, allowed) = (mesh.normal(gone), DRIFT * vertex.size);
    let mut is_near = mesh.length(gone, kept) < allowed;
    for &face in &mesh.around[gone] {
        let [_, b, c] = mesh.from(face, gone);
        if b != kept && c != kept {
            let points = [kept, b, c].map(|v| mesh.point(v));
            let new = direction((points[1] - points[0]).cross(points[2] - points[0]));
            if new.dot(direction(mesh.area_vector(face))) < 0.5 && (!vertex.is_free() || new.dot(normal) < 0.5) {
                return None;
            }
            is_near = is_near || (nearest_on_simplex(vertex.point, &points) - vertex.point).norm() < allowed;
        }
    }
    is_near.then_some(after)
}

fn flip_to_delaunay(mesh: &mut Triangles, job: &Job) -> Result<()> {
    let mut edges: Vec<[usize; 2]> = mesh.edges().collect();
    // On a curved surface, flips need not come to an end.
    let mut allowance = 4 * edges.len();
    while let Some([a, b]) = edges.pop() {
        job.check()?;
        let Some((left, right)) = mesh.apex(a, b).zip(mesh.apex(b, a)) else { continue };
        let [p, q, l, r] = [a, b, left, right].map(|v| mesh.point(v));
        let old = [(p - l).cross(q - l), (q - r).cross(p - r)];
        // The sine of the sum of the two opposite angles, times their sides.
        let (first, second) = ((p - l).dot(q - l) * old[1].norm(), (p - r).dot(q - r) * old[0].norm());
        if first + second >= -1e-6 * (first.abs() + second.abs()) || mesh.flipped(a, b).is_none() {
            continue;
        }
        let new = [(r - p).cross(l - p), (l - q).cross(r - q)];
        let flatness = |[first, second]: [Vec3; 2]| direction(first).dot(direction(second));
        let drift = direction((q - p).cross(r - l)).dot(l - p).abs();
        if allowance > 0 && flatness(new) > flatness(old).min(0.5) && drift < DRIFT * mesh.vertices[a].size {
            mesh.flip(a, b);
            edges.extend([[a, left], [left, b], [b, right], [right, a]]);
            allowance -= 1;
        }
    }
    Ok(())
}

/// Moves each vertex along the surface to the middle of its triangles.
fn smooth(mesh: &mut Triangles, reference: &Reference, job: &Job) -> Result<()> {
    let moved = |v: usize| {
        let (mut vertex, normal) = (mesh.vertices[v], mesh.normal(v));
        let step = match vertex.place {
            Place::Corner => Vec3::ZERO,
            Place::Curve(_) => {
                let [before, after] = mesh.along_curve(v);
                let excess =
                    mesh.length(v, after) / ideal(mesh, v, after) - mesh.length(v, before) / ideal(mesh, v, before);
                let toward = if excess > 0.0 { after } else { before };
                direction(mesh.point(toward) - vertex.point) * (0.3 * excess.abs() * ideal(mesh, v, toward))
            }
            Place::Patch(_) => {
                let (mut sum, mut total) = (Vec3::ZERO, f64::MIN_POSITIVE);
                for &face in &mesh.around[v] {
                    let [_, b, c] = mesh.from(face, v);
                    let weight = mesh.area_vector(face).norm() / ideal(mesh, b, c).powi(2);
                    sum += (mesh.point(b) + mesh.point(c) - vertex.point * 2.0) * (weight / 3.0);
                    total += weight;
                }
                (sum * (1.0 / total)).without(normal)
            }
        };
        reference.settle(&mut vertex, mesh.point(v) + step, normal);
        job.check().map(|()| vertex)
    };
    mesh.vertices = (0..mesh.vertices.len()).into_par_iter().with_min_len(256).map(moved).collect::<Result<_>>()?;
    Ok(())
}
