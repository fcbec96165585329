//! Joining the corners of loose triangles into shared vertices, numbered by first appearance.
//!
//! Equal corners are joined first. Then so are those that differ by rounding alone, as where an exporter closes a
//! circle with sin(2 pi): left apart they would be an unseen slit, which changes the spectrum.

use std::collections::HashMap;

use super::MeshData;
use crate::error::{Result, WarningKind};
use crate::io::source::{Source, into_rows, map_bytes};

/// How many tolerances wide a run of near-equal coordinates may grow.
const WIDEST_RUN: f64 = 16.0;

pub(super) fn weld(mut mesh: MeshData, source: &Source) -> Result<MeshData> {
    // Adding zero turns -0 into 0.
    merge(&mut mesh, source, |_, point| point.map(|x| (x + 0.0).to_bits()))?;
    let distinct = mesh.vertices.nrows();
    let cells = rounding_cells(&mesh, source)?;
    merge(&mut mesh, source, |vertex, _| cells[vertex])?;
    if let joined @ 1.. = distinct - mesh.vertices.nrows() {
        mesh.warnings.push(source.warning(
            WarningKind::MeshRepaired,
            format_args!("welded {joined} vertices to others within rounding of them"),
        ));
    }
    Ok(mesh)
}

/// Replaces all vertices that have the same key by the first of them.
fn merge(mesh: &mut MeshData, source: &Source, key: impl Fn(usize, [f64; 3]) -> [u64; 3]) -> Result<()> {
    let (mut seen, mut kept, mut renumbered) = (HashMap::new(), Vec::new(), Vec::new());
    source.reserve(&mut renumbered, mesh.vertices.nrows())?;
    for (vertex, row) in mesh.vertices.outer_iter().enumerate() {
        let (point, next) = ([row[0], row[1], row[2]], seen.len());
        source.reserve_entry(&mut seen)?;
        renumbered.push(*seen.entry(key(vertex, point)).or_insert(next));
        if seen.len() > next {
            source.extend(&mut kept, &point)?;
        }
    }
    mesh.elements.mapv_inplace(|vertex| renumbered[vertex]);
    source.job.remove_bytes(map_bytes(&seen) + size_of::<f64>() * mesh.vertices.len());
    source.free(renumbered);
    mesh.vertices = into_rows(kept, 3);
    Ok(())
}

/// For each vertex and axis, the number of the run of near-equal coordinates that it lies in. Unlike the cells of a
/// fixed grid, runs end at gaps, so they do not part two close values.
fn rounding_cells(mesh: &MeshData, source: &Source) -> Result<Vec<[u64; 3]>> {
    let (count, tolerance) = (mesh.vertices.nrows(), tolerance(mesh));
    let (mut cells, mut sorted) = (Vec::new(), Vec::new());
    source.reserve(&mut cells, count)?;
    source.reserve(&mut sorted, count)?;
    cells.resize(count, [0; 3]);
    for axis in 0..3 {
        sorted.clear();
        sorted.extend(mesh.vertices.column(axis).iter().copied().zip(0..count));
        sorted.sort_unstable_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
        let (mut run, mut start, mut previous) = (0, f64::NEG_INFINITY, f64::NEG_INFINITY);
        for &(value, vertex) in &sorted {
            if value - previous > tolerance || value - start > WIDEST_RUN * tolerance {
                (run, start) = (run + 1, value);
            }
            (cells[vertex][axis], previous) = (run, value);
        }
    }
    Ok(cells)
}

/// Single precision's rounding at the largest coordinate, but so far below the shortest edge that none collapses.
fn tolerance(mesh: &MeshData) -> f64 {
    let largest = mesh.vertices.fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let extent = |a: usize, b: usize| {
        (0..3).map(|axis| (mesh.vertices[[a, axis]] - mesh.vertices[[b, axis]]).abs()).fold(0.0, f64::max)
    };
    let edges = mesh.elements.outer_iter().flat_map(|t| [extent(t[0], t[1]), extent(t[1], t[2]), extent(t[2], t[0])]);
    // Shorter edges than this are themselves rounding, as at the pole of a sphere, and are meant to collapse.
    let noise = 1e-14 * largest;
    let shortest = edges.filter(|&edge| edge > noise).fold(f64::INFINITY, f64::min);
    (2.0 * f64::from(f32::EPSILON) * largest).min(shortest / (8.0 * WIDEST_RUN))
}
