//! The shape of quads: how bad one is, and the moves of vertices along the input that make them better.

use std::f64::consts::FRAC_PI_2;

use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::{Nearest, Vec3};
use crate::runtime::Job;
use crate::surface::{NONE, Place, Quads, Reference, direction};

/// How far a quad's ideal is from the nearest rectangle, toward the nearest square.
const SQUARENESS: f64 = 0.2;
/// A quad is a sliver when it is this many times as long as wide.
const SLIVER: f64 = 4.0;
/// A wide corner counts as folded when the sine of its angle is less than this, so that rounding cannot make it so.
const LEAST_SINE: f64 = 0.01;
/// The cost of a folded corner, beside the squares of the angles' errors in radians. It outweighs any edit that mends it.
const FOLD: f64 = 60.0;
/// The cost of a side that is `e` times as long as the next.
const STRETCH: f64 = 0.04;

/// The input's normal at a quad.
fn facing(mesh: &Quads, reference: &Reference, face: usize) -> Vec3 {
    let patch = mesh.faces[face].patch;
    let free =
        mesh.faces[face].corners.into_iter().map(|v| &mesh.vertices[v]).filter(|v| v.is_free() && v.near != NONE);
    match free.map(|vertex| reference.normal(patch, vertex.near)).sum() {
        Vec3::ZERO => reference.normal(patch, under(mesh, reference, face).item),
        sum => direction(sum),
    }
}

/// The point of the input under a quad's centre.
pub(super) fn under(mesh: &Quads, reference: &Reference, face: usize) -> Nearest {
    let corners = mesh.faces[face].corners.map(|v| &mesh.vertices[v]);
    let near = corners.iter().find(|vertex| vertex.is_free()).map_or(NONE, |vertex| vertex.near);
    let centre = mesh.points(face).into_iter().sum::<Vec3>() * 0.25;
    reference.foot(mesh.faces[face].patch, centre, mesh.area_vector(face), near, 0.1 * corners[0].size)
}

/// The cost of a quad's shape, and whether it is folded: not convex, or not facing as the input does.
pub(super) fn distortion(mesh: &Quads, reference: &Reference, face: usize) -> (f64, bool) {
    distortion_of(mesh.points(face), facing(mesh, reference, face))
}

fn distortion_of(points: [Vec3; 4], facing: Vec3) -> (f64, bool) {
    let sides = [0, 1, 2, 3].map(|k| points[(k + 1) % 4] - points[k]);
    let lengths = sides.map(|side| side.norm().max(1e-100));
    let normal = direction((points[2] - points[0]).cross(points[3] - points[1]));
    let agreement = normal.dot(facing);
    let normal = if agreement < 0.0 { -normal } else { normal };
    let (mut cost, mut is_folded) = (10.0 * (0.6 - agreement.abs()).max(0.0).powi(2), agreement < 0.0);
    for (k, next) in [(3, 0), (0, 1), (1, 2), (2, 3)] {
        let scale = 1.0 / (lengths[k] * lengths[next]);
        let (cos, sin) = (sides[k].dot(sides[next]) * scale, sides[k].cross(sides[next]).dot(normal) * scale);
        // The series of the squared arcsine, with its last term set to be right at 1.
        let square = cos * cos * (1.0 + cos * cos * (1.0 / 3.0 + cos.powi(4) * (FRAC_PI_2 * FRAC_PI_2 - 4.0 / 3.0)));
        let least = if cos > 0.0 { LEAST_SINE } else { 1e-6 };
        cost +=
            if sin < least { FOLD + 20.0 * (LEAST_SINE - sin) } else { square + (0.3 - sin).max(0.0).powi(2) * 20.0 };
        cost += STRETCH * ((lengths[k].powi(2) + lengths[next].powi(2)) * scale - 2.0).min(25.0);
        is_folded |= sin < least;
    }
    (cost, is_folded)
}

/// Where the quads at `v` would have it, if each were the rectangle that fits it best; and the normal there.
fn pull(mesh: &Quads, v: usize, squareness: f64) -> (Vec3, Vec3) {
    let (mut sum, mut total, mut normal) = (Vec3::ZERO, f64::MIN_POSITIVE, Vec3::ZERO);
    for &face in &mesh.around[v] {
        let corners = mesh.from(face, v);
        let [p, q, r, s] = corners.map(|corner| mesh.point(corner));
        let (along, across) = ((q - p + r - s) * 0.25, (s - p + r - q) * 0.25);
        let (width, height) = (along.norm(), across.norm());
        // The diagonals of a rhombus are at right angles.
        let (first, second) = (direction(along * height + across * width), direction(along * height - across * width));
        let (mean, half_gap) = ((width + height) / 2.0, (1.0 - squareness) * (width - height) / 2.0);
        let target = (p + q + r + s) * 0.25 - (first * mean + second * half_gap) * std::f64::consts::SQRT_2;
        let weight = 1.0 / (mean * mesh.vertices[corners[2]].size).max(1e-100);
        sum += (target - p) * weight;
        total += weight;
        normal += along.cross(across);
        // The angles of a sliver hang on its short sides, which the fit hardly sees.
        let (long, short_side, aspect) =
            if width > height { (along, s - p, width / height) } else { (across, q - p, height / width) };
        if aspect > SLIVER {
            let weight = weight * (aspect / SLIVER).min(5.0).powi(2) - weight;
            sum += long * (0.3 * weight * short_side.dot(long) / long.dot(long));
            total += weight;
        }
    }
    (sum * (1.0 / total), direction(normal))
}

/// The step that `v` may take of `step`: along its patch or curve, and not past a neighbour.
fn allowed(mesh: &Quads, v: usize, step: Vec3, normal: Vec3) -> Vec3 {
    match mesh.vertices[v].place {
        Place::Corner => Vec3::ZERO,
        Place::Patch(_) => {
            let drawn = mesh.vertices[v].drawn.without(normal);
            step.without(normal) - drawn * (step.dot(drawn).min(0.0) / drawn.dot(drawn).max(0.1))
        }
        Place::Curve(_) => {
            let [before, after] = mesh.along_curve(v).map(|end| mesh.point(end) - mesh.point(v));
            let tangent = direction(after - before);
            let share = step.dot(tangent).clamp(-0.4 * before.norm(), 0.4 * after.norm());
            tangent * share
        }
    }
}

/// Moves `vertices` one after another, `rounds` times.
pub(super) fn relax_some(mesh: &mut Quads, reference: &Reference, vertices: &[usize], rounds: usize) {
    for round in (0..rounds).rev() {
        for &v in vertices {
            let (step, normal) = pull(mesh, v, 0.4);
            let target = mesh.point(v) + allowed(mesh, v, step * 1.7, normal);
            if round % 4 == 0 {
                reference.settle(&mut mesh.vertices[v], target, normal);
            } else {
                mesh.vertices[v].point = target;
            }
        }
    }
}

/// Moves all vertices at once, `rounds` times.
pub(super) fn relax(mesh: &mut Quads, reference: &Reference, rounds: usize, job: &Job) -> Result<()> {
    let squareness = SQUARENESS;
    for _ in 0..rounds {
        let moved = |v: usize| {
            let (mut vertex, (step, normal)) = (mesh.vertices[v], pull(mesh, v, squareness));
            reference.settle(&mut vertex, mesh.point(v) + allowed(mesh, v, step * 1.5, normal), normal);
            job.check().map(|()| vertex)
        };
        mesh.vertices = (0..mesh.vertices.len()).into_par_iter().with_min_len(256).map(moved).collect::<Result<_>>()?;
    }
    Ok(())
}

/// Moves `v` to where its quads cost less, by trying steps in a few directions. This also unfolds them.
pub(super) fn polish(mesh: &mut Quads, reference: &Reference, v: usize) {
    let start = mesh.vertices[v];
    if start.place == Place::Corner {
        return;
    }
    let quad = |&face: &usize| (mesh.from(face, v).map(|corner| mesh.point(corner)), facing(mesh, reference, face));
    let quads: Vec<([Vec3; 4], Vec3)> = mesh.around[v].iter().map(quad).collect();
    let cost = |point: Vec3| {
        // Shapes alone would let a quad that cannot be unfolded shrink to nothing.
        let crowding = |other: Vec3| (0.3 * start.size / (other - point).norm()).clamp(1.0, 10.0) - 1.0;
        quads
            .iter()
            .map(|&([_, q, r, s], facing)| distortion_of([point, q, r, s], facing).0 + 0.2 * crowding(q))
            .sum::<f64>()
    };
    let normal = direction(quads.iter().map(|quad| quad.1).sum());
    let mut reach = 0.2 * quads.iter().map(|quad| (quad.0[1] - start.point).norm()).sum::<f64>() / quads.len() as f64;
    let first = if start.is_free() {
        normal.perpendicular()
    } else {
        direction(mesh.point(mesh.along_curve(v)[0]) - start.point)
    };
    let axes = [first, -first, normal.cross(first), first.cross(normal)];
    let before = cost(start.point);
    let mut best = (before, Vec3::ZERO);
    for _ in 0..5 {
        let steps = axes[..if start.is_free() { 4 } else { 2 }].iter().map(|&axis| best.1 + axis * reach);
        match steps.map(|step| (cost(start.point + step), step)).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some(found) if found.0 < best.0 => best = found,
            _ => reach /= 3.0,
        }
    }
    for share in [1.0, 0.4].into_iter().filter(|_| best.0 < before) {
        let mut vertex = start;
        reference.settle(&mut vertex, start.point + allowed(mesh, v, best.1 * share, normal), normal);
        if cost(vertex.point) < before {
            mesh.vertices[v] = vertex;
            return;
        }
    }
}
