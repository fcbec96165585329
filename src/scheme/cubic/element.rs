//! The energy of one cell, as the square of a small triangular matrix.
//!
//! The gradient `g` is the quadratic through its values at the corners and at the edges' midpoints, so that it holds
//! every cubic exactly. Along an edge from `i` to `j`, of length `L` and direction `t`, Simpson's rule gives the midpoint
//! `g . t = 3 (u_j - u_i) / (2 L) - (g_i + g_j) . t / 4`. Twice the energy is the integral of
//! `sym(grad g) : T^eps : sym(grad g) + c eps |T| |skew(grad g)|^2`. With no slopes of its own at the midpoints this is
//! the discrete Kirchhoff triangle (Batoz, Bathe and Ho, 1980).
//!
//! Affine functions have no energy, so the cell's own variables are what is left without them: at each corner the
//! *deviation* of `g` from the gradient of the linear interpolant of `u`, and at each midpoint the *bulge*, by which the
//! part of `g` across the edge exceeds the mean of its ends.
//!
//! Under a skew frame with the stretch `S`, `S (grad g) S` takes the place of `grad g`, and "across" is meant where the
//! frame is square: what Simpson's rule adds to `g` then *leans* off the edge.

use crate::field::{CellField, parts, symmetric_product};
use crate::geometry::{Stretch, Vec3, edges};
use crate::mesh::Shape;

/// Simpson's rule divides by an edge's length. On an edge with less than this share of its cell's longest, its effect
/// fades, so that the ends are tied firmly but do not drown the rest of the matrix in rounding. Quadratics stay exact.
const SHORT_EDGE: f64 = 0.03;

/// What a cell's energy depends on.
pub(super) struct Cell<'a> {
    pub dimension: usize,
    pub shape: &'a Shape,
    /// The directions across each edge, or none where there are no bulges.
    pub across: &'a [[Vec3; 2]],
    /// The lean of each edge, or none where the field has no stretch.
    pub leans: &'a [Vec3],
    pub field: &'a CellField<'a>,
    /// `c eps`.
    pub curl_weight: f64,
    /// The measure that the integral is taken with; the cell's volume, unless it is a sliver.
    pub measure: f64,
}

/// `R` by columns, such that twice the energy is `|R x|^2`. The variables `x` are the deviations, corner after corner,
/// and then any bulges, edge after edge. `N` is their number, and `SAMPLES` that of the quadrature points times the
/// entries of `grad g`.
pub(super) fn energy_root<const N: usize, const SAMPLES: usize>(cell: &Cell<'_>) -> [[f64; N]; N] {
    let (d, shape) = (cell.dimension, cell.shape);
    let edges = edges(d + 1);
    let tangents = simpson_edges(d, shape);

    let mut columns = [[0.0; SAMPLES]; N];
    for (point, barycentric) in quadrature(d).enumerate() {
        let (root, norm) = cell.field.energy_root(&barycentric[..=d]);
        let stretch = cell.field.stretch(&barycentric[..=d]);
        let (weight, rows) = ((cell.measure / (d + 1) as f64).sqrt(), d * d * point..d * d * (point + 1));
        let curl_weight = (cell.curl_weight * norm / 2.0).sqrt();
        // The rows for the field `direction * f`, given the gradient of `f`.
        let image = |direction: Vec3, gradient: Vec3| {
            let (direction, gradient) = match &stretch {
                None => (direction, gradient),
                Some(stretch) => (stretch.apply(direction), stretch.apply(gradient)),
            };
            let mut image = [0.0; 9];
            image[..6].copy_from_slice(&root.apply(&symmetric_product(direction, gradient * weight)));
            let curl = direction.cross(gradient) * (weight * curl_weight);
            image[parts(d)..d * d].copy_from_slice(&curl.0[3 - (d * d - parts(d))..]);
            image
        };
        let mut add = |variable: usize, factor: f64, image: &[f64; 9]| {
            columns[variable][rows.clone()].iter_mut().zip(image).for_each(|(sum, entry)| *sum += factor * entry);
        };
        for (k, axis) in (0..=d).flat_map(|k| (0..d).map(move |axis| (k, axis))) {
            add(d * k + axis, 1.0, &image(Vec3::AXES[axis], shape.gradients[k]));
        }
        for (e, (&(i, j), (tangent, simpson))) in edges.iter().zip(tangents).enumerate() {
            let bubble = (shape.gradients[i] * barycentric[j] + shape.gradients[j] * barycentric[i]) * 4.0;
            let along = image(cell.leans.get(e).map_or(tangent, |&lean| tangent + lean), bubble);
            for (k, axis) in [i, j].into_iter().flat_map(|k| (0..d).map(move |axis| (k, axis))) {
                add(d * k + axis, simpson * tangent[axis], &along);
            }
            for (a, &across) in cell.across.get(e).into_iter().flatten().take(d - 1).enumerate() {
                add(d * (d + 1) + (d - 1) * e + a, 1.0, &image(across, bubble));
            }
        }
    }
    triangular_factor(columns)
}

/// For each edge, its direction and Simpson's factor. Along the edge, `g` at the midpoint exceeds the mean of its ends
/// by that factor times the sum of their deviations.
#[inline(always)]
pub(super) fn simpson_edges(dimension: usize, shape: &Shape) -> [(Vec3, f64); 6] {
    let mut found = [(Vec3::ZERO, 0.0); 6];
    for (found, &(i, j)) in found.iter_mut().zip(edges(dimension + 1)) {
        let edge = shape.corners[j] - shape.corners[i];
        *found = (edge * edge.norm().recip(), edge.norm());
    }
    let short = SHORT_EDGE * found.iter().map(|edge| edge.1).fold(0.0, f64::max);
    found.map(|(tangent, length)| (tangent, -0.75 * (length / short).min(1.0)))
}

/// What must be added to an edge's `tangent` to make it the gradient that, where the frame is square, lies along the
/// edge. It is at right angles to the tangent. On a Neumann facet, that gradient is one that the condition allows.
pub(super) fn lean(tangent: Vec3, stretch: &Stretch) -> Vec3 {
    let gradient = stretch.undo(stretch.undo(tangent));
    gradient * gradient.dot(tangent).recip() - tangent
}

/// The vector whose product with a gradient is that gradient's part along `across`, when the rest lies along
/// `tangent + lean`.
#[inline(always)]
pub(super) fn dual(across: Vec3, tangent: Vec3, lean: Vec3) -> Vec3 {
    across - tangent * lean.dot(across)
}

/// The barycentric coordinates of the `dimension + 1` points, of equal weight, that integrate quadratics exactly.
fn quadrature(dimension: usize) -> impl Iterator<Item = [f64; 4]> {
    let d = dimension as f64;
    let far = (d + 2.0 - (d + 2.0).sqrt()) / ((d + 1.0) * (d + 2.0));
    (0..=dimension).map(move |point| std::array::from_fn(|k| if k == point { 1.0 - d * far } else { far }))
}

/// The columns of `R` in the QR decomposition of the matrix with these columns, by modified Gram-Schmidt.
fn triangular_factor<const N: usize, const ROWS: usize>(mut columns: [[f64; ROWS]; N]) -> [[f64; N]; N] {
    // Four partial sums let the compiler use vector instructions.
    const { assert!(ROWS.is_multiple_of(4)) };
    let dot = |a: &[f64; ROWS], b: &[f64; ROWS]| {
        let mut sums = [0.0; 4];
        for (a, b) in a.chunks_exact(4).zip(b.chunks_exact(4)) {
            (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
        }
        sums.iter().sum::<f64>()
    };
    let mut factor = [[0.0; N]; N];
    for p in 0..N {
        let length = dot(&columns[p], &columns[p]).sqrt();
        if length == 0.0 {
            continue;
        }
        factor[p][p] = length;
        let unit = columns[p].map(|entry| entry * length.recip());
        for q in p + 1..N {
            let overlap = dot(&unit, &columns[q]);
            factor[q][p] = overlap;
            columns[q].iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= overlap * unit);
        }
    }
    factor
}
