//! Refinement to given edge lengths, by bisection.

use ndarray::ArrayView2;

use super::bisection::{Bisection, bytes_per_vertex};
use super::result::Refinement;
use super::room::{PHASE, check_growth, check_length};
use super::smooth::SmoothShape;
use crate::error::{Result, WarningKind};
use crate::geometry::edges;
use crate::mesh::{Complex, Corner, Mesh, MeshOptions};
use crate::runtime::Job;

/// About the vertices that bisection leaves in a square and in a cube whose side is the length.
const DENSITIES: [f64; 2] = [4.0, 12.0];

/// `length(vertex)` is the longest edge that a vertex may have.
pub(super) fn refine(
    vertices: ArrayView2<'_, f64>,
    elements: ArrayView2<'_, usize>,
    length: &(dyn Fn(usize) -> f64 + Sync),
    smooth: bool,
    job: &Job,
) -> Result<Refinement> {
    job.report(PHASE, 0.0)?;
    // Welding is what makes both sides of a seam be cut alike. The result keeps them apart.
    let mesh = job.quietly(|| Mesh::within(vertices, elements, &MeshOptions::default().weld(true), job))?;
    job.count_bytes(mesh.bytes());
    let old = mesh.complex();
    let length = |vertex: usize| (length(vertex) / old.scale).min(1e50);
    let expected = check_room(old, &length, job)?;

    let shape = if smooth { SmoothShape::new(old, job)? } else { SmoothShape::default() };
    let mut bisection = Bisection::new(&mesh, shape, job)?;
    bisection.keep_repeats(elements);
    let mut is_done = false;
    // A cut may reach back to an element that was passed, and lengthen its edges on a smooth shape.
    while !std::mem::replace(&mut is_done, true) {
        let mut element = 0;
        while element < bisection.element_count() {
            let allowed = bisection.interpolate(element, length);
            let is_long = |&(i, j): &(usize, usize)| bisection.length(element, (i, j)) > allowed[i].min(allowed[j]);
            if edges(old.dimension + 1).iter().any(is_long) && bisection.cut_longest_edge(element, job)? {
                is_done = false;
                if bisection.vertex_count().is_multiple_of(1024) {
                    job.report(PHASE, 0.9 * (bisection.vertex_count() as f64 / expected).min(1.0))?;
                }
            } else {
                element += 1;
            }
        }
    }
    let mut refinement = bisection.refinement(job)?;
    let left_out = |kind: WarningKind| kind == WarningKind::MeshRepaired && bisection.lost_elements();
    refinement.warnings.extend(mesh.warnings().iter().filter(|warning| left_out(warning.kind())).cloned());
    Ok(refinement)
}

/// Fails unless the result can be held, and returns about how many vertices it will have.
fn check_room(mesh: &Complex, length: &impl Fn(usize) -> f64, job: &Job) -> Result<f64> {
    let (d, mut added, mut least) = (mesh.dimension, 0.0, f64::INFINITY);
    for cell in 0..mesh.cell_count() {
        let lengths = (0..=d).map(|k| length(mesh.vertex_at(Corner { cell, k })));
        let shortest = lengths.clone().fold(f64::INFINITY, f64::min);
        // One short length adds little, since it holds only at its vertex.
        added += DENSITIES[d - 2] * mesh.volumes[cell] * shortest / lengths.product::<f64>();
        least = least.min(shortest);
    }
    let vertices = added + mesh.vertex_count() as f64;
    let elements = mesh.cell_count() as f64 + added * (d * (d - 1)) as f64;
    check_growth(least * mesh.scale, added, elements, vertices * bytes_per_vertex(d) as f64, job)?;
    check_length(least, mesh.points.iter().copied(), mesh.scale)?;
    Ok(vertices)
}
