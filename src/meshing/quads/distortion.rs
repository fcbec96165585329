//! How bad the shape of one quad is. Costs are in the unit of an angle's squared error, in radians.

use std::f64::consts::FRAC_PI_2;

use crate::geometry::{Nearest, Stretch, Vec3};
use crate::surface::{NONE, Quads, Reference, direction};

/// A quad that costs more than this, about 40 degrees at each corner, is worth edits that add irregular vertices.
pub(super) const BAD: f64 = 2.0;
/// A wide corner counts as folded when the sine of its angle is less than this, so that rounding cannot make it so.
const LEAST_SINE: f64 = 0.01;
/// The same for a narrow corner, which the input may force.
const LEAST_NARROW_SINE: f64 = 1e-6;
/// The cost of a folded corner. It outweighs any edit that mends it.
const FOLD: f64 = 60.0;
/// From this sine down, about 17 degrees, a corner costs extra, so that it is moved well before it folds.
const NEARLY_FOLDED: f64 = 0.3;
/// The weight of that extra cost, and the slope that leads back out of a fold.
const BARRIER: f64 = 20.0;
/// The cost of a side that is `e` times as long as the next.
const STRETCH: f64 = 0.04;
/// Stretch counts up to this, so that the narrow quads on the edge of a thin plate are not taken for bad ones.
const MOST_STRETCH: f64 = 8.0;
/// A quad cuts through the input when the cosine between their normals is less than this, about 53 degrees.
const TILTED: f64 = 0.6;
/// The weight of that, by which a quad at right angles to the input is bad.
const TILT: f64 = 10.0;
/// Under a quad, the far side of a thin wall counts as further by this share of the size.
pub(super) const FAR_SIDE: f64 = 0.1;
/// Keeps a division by a length finite.
pub(super) const TINY: f64 = 1e-100;

#[derive(Clone, Copy)]
pub(super) struct Distortion {
    pub cost: f64,
    /// Not convex, or not facing as the input does.
    pub is_folded: bool,
}

pub(super) fn distortion(mesh: &Quads, reference: &Reference, face: usize) -> Distortion {
    distortion_of(mesh.points(face), facing(mesh, reference, face), stretch(mesh, reference, face).as_ref())
}

/// The stretch of the field at a quad, if it has any.
#[inline]
pub(super) fn stretch(mesh: &Quads, reference: &Reference, face: usize) -> Option<Stretch> {
    reference.stretch(mesh.faces[face].patch, || under(mesh, reference, face))
}

/// For a quad with these corners, where the input has the normal `facing`. It is judged with any `stretch` undone.
pub(super) fn distortion_of(points: [Vec3; 4], facing: Vec3, stretch: Option<&Stretch>) -> Distortion {
    let (points, facing) = match stretch {
        None => (points, facing),
        Some(stretch) => (points.map(|point| stretch.undo(point)), direction(stretch.apply(facing))),
    };
    let sides = [0, 1, 2, 3].map(|k| points[(k + 1) % 4] - points[k]);
    let lengths = sides.map(|side| side.norm().max(TINY));
    let normal = direction((points[2] - points[0]).cross(points[3] - points[1]));
    let agreement = normal.dot(facing);
    let normal = if agreement < 0.0 { -normal } else { normal };
    let mut cost = TILT * (TILTED - agreement.abs()).max(0.0).powi(2);
    let mut is_folded = agreement < 0.0;
    for (k, next) in [(3, 0), (0, 1), (1, 2), (2, 3)] {
        let scale = 1.0 / (lengths[k] * lengths[next]);
        let cos = sides[k].dot(sides[next]) * scale;
        let sin = sides[k].cross(sides[next]).dot(normal) * scale;
        if sin < if cos > 0.0 { LEAST_SINE } else { LEAST_NARROW_SINE } {
            cost += FOLD + BARRIER * (LEAST_SINE - sin);
            is_folded = true;
        } else {
            cost += squared_arcsine(cos) + BARRIER * (NEARLY_FOLDED - sin).max(0.0).powi(2);
        }
        cost += STRETCH * ((lengths[k].powi(2) + lengths[next].powi(2)) * scale - 2.0).min(MOST_STRETCH);
    }
    Distortion { cost, is_folded }
}

/// By its series, with the last term set to be right at 1.
#[inline]
fn squared_arcsine(x: f64) -> f64 {
    x * x * (1.0 + x * x * (1.0 / 3.0 + x.powi(4) * (FRAC_PI_2 * FRAC_PI_2 - 4.0 / 3.0)))
}

/// The input's normal at a quad.
pub(super) fn facing(mesh: &Quads, reference: &Reference, face: usize) -> Vec3 {
    let patch = mesh.faces[face].patch;
    let mut sum = Vec3::ZERO;
    for vertex in mesh.faces[face].corners.map(|v| &mesh.vertices[v]) {
        if vertex.is_free() && vertex.near != NONE {
            sum += reference.normal(patch, vertex.near);
        }
    }
    if sum == Vec3::ZERO { reference.normal(patch, under(mesh, reference, face).item) } else { direction(sum) }
}

/// The point of the input under a quad's centre.
pub(super) fn under(mesh: &Quads, reference: &Reference, face: usize) -> Nearest {
    let corners = mesh.faces[face].corners.map(|v| &mesh.vertices[v]);
    let near = corners.iter().find(|vertex| vertex.is_free()).map_or(NONE, |vertex| vertex.near);
    let handicap = FAR_SIDE * corners[0].size;
    reference.foot(mesh.faces[face].patch, mesh.centre(face), mesh.area_vector(face), near, handicap)
}

/// If a guide steers the quad `face`, the angle about its normal that would turn it onto the guide, and the guide's weight.
#[inline]
pub(super) fn misalignment(mesh: &Quads, reference: &Reference, face: usize) -> Option<(f64, f64)> {
    let size = mesh.vertices[mesh.faces[face].corners[0]].size;
    let (guide, weight) = reference.steering().at(mesh.centre(face), size)?;
    let square = |way: Vec3| stretch(mesh, reference, face).map_or(way, |stretch| stretch.undo(way));
    let [p, q, r, s] = mesh.points(face);
    let [along, across, guide] = [q - p + r - s, s - p + r - q, guide].map(|way| direction(square(way)));
    let normal = direction(along.cross(across));
    let first = direction(along + across.cross(normal));
    let z = Vec3([guide.dot(first), guide.dot(normal.cross(first)), 0.0]).fourth_power();
    // The length of `z` falls where the guide leaves the quad's plane.
    Some((z[1].atan2(z[0]) / 4.0, weight * z.norm()))
}
