//! Twins: boundary vertices that coincide to within rounding, as on the two sides of a seam.
//!
//! Each vertex has a *reach*: the rounding of its coordinates, but well below its shortest edge, so that welding
//! collapses no edge. Vertices take their turns from the least reach up, and each claims the free ones within its own.

use rayon::prelude::*;

use super::clean::sorted;
use super::facets::{OPEN, neighbours};
use super::rounding::{Rounding, SINGLE, largest};
use crate::error::Result;
use crate::geometry::{Vec3, edges};
use crate::graph::NONE;
use crate::runtime::Job;

/// A reach is at most this share of the vertex's shortest edge.
const OF_EDGE: f64 = 0.25;
/// Within this share of it, twins may differ by single precision even if their coordinates have more digits.
const OF_EDGE_IN_DOUBT: f64 = 0.01;
/// An edge below these shares of its element and of the whole mesh is itself rounding, as at the pole of a sphere.
const NOISE: (f64, f64) = (1e-5, f32::EPSILON as f64);
/// The direction along which candidates are sorted: a unit vector that is normal to no likely plane.
const SWEEP: Vec3 = Vec3([0.438_529_009_653_514_6, 0.577_350_269_189_625_8, 0.688_737_231_721_194_5]);

/// For each of `points`, the first of its twins, or itself. A triangle repeats its last vertex in the fourth place.
pub(crate) fn twins(points: &[Vec3], elements: &[[u32; 4]], corners: usize, job: &Job) -> Result<Vec<u32>> {
    let mut twin: Vec<u32> = (0..points.len() as u32).collect();
    let (mut cells, mut open) = boundary(elements, &twin, corners, job)?;
    // Equal vertices go first. That closes most seams, and leaves the short edges along them out of the search.
    // Adding zero turns -0 into 0.
    let key = |vertex: u32| points[vertex as usize].0.map(|x| (x + 0.0).to_bits());
    let mut candidates: Vec<_> = twin.iter().filter(|&&v| open[v as usize]).map(|&v| (key(v), v)).collect();
    candidates.par_sort_unstable();
    let mut joined = false;
    for same in candidates.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() > 1) {
        same.iter().for_each(|&(_, vertex)| twin[vertex as usize] = same[0].1);
        joined = true;
    }
    if joined {
        (cells, open) = boundary(elements, &twin, corners, job)?;
    }
    let near = coinciding(points, &cells, corners, &open, job)?;
    Ok(twin.into_iter().map(|vertex| near[vertex as usize]).collect())
}

/// The distinct elements with `twin` for their vertices, and which vertices are on their boundary.
fn boundary(elements: &[[u32; 4]], twin: &[u32], corners: usize, job: &Job) -> Result<(Vec<[u32; 4]>, Vec<bool>)> {
    let cells = elements.par_iter().map(|element| sorted(element.map(|vertex| twin[vertex as usize]), corners));
    let proper = cells.filter(|cell| cell[..corners].is_sorted_by(|a, b| a < b));
    let mut cells: Vec<[u32; 4]> = proper.map(|[a, b, c, d]| [a, b, c, if corners == 3 { c } else { d }]).collect();
    cells.par_sort_unstable();
    cells.dedup();
    let open = on_open_facets(&cells, &neighbours(&cells, corners, twin.len(), job)?, corners, twin.len());
    Ok((cells, open))
}

/// Which of `count` vertices are on a facet that has one cell.
pub(super) fn on_open_facets(cells: &[[u32; 4]], neighbours: &[[u32; 4]], corners: usize, count: usize) -> Vec<bool> {
    let mut open = vec![false; count];
    for (cell, neighbours) in cells.iter().zip(neighbours) {
        for facet in (0..corners).filter(|&facet| neighbours[facet] == OPEN) {
            (0..corners).filter(|&k| k != facet).for_each(|k| open[cell[k] as usize] = true);
        }
    }
    open
}

/// For each vertex, the first of the `open` ones that coincide with it to within rounding, or itself.
pub(super) fn coinciding(
    points: &[Vec3],
    cells: &[[u32; 4]],
    corners: usize,
    open: &[bool],
    job: &Job,
) -> Result<Vec<u32>> {
    let mut twin: Vec<u32> = (0..points.len() as u32).collect();
    let Some(origin) = open.iter().position(|&open| open).map(|vertex| points[vertex]) else { return Ok(twin) };
    let reaches = reaches(points, cells, corners, open);
    let place = |vertex: usize| ((points[vertex] - origin).dot(SWEEP), vertex);
    let mut line: Vec<(f64, usize)> = (0..points.len()).filter(|&vertex| open[vertex]).map(place).collect();
    line.par_sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut turns: Vec<usize> = (0..line.len()).collect();
    turns.par_sort_by(|&a, &b| reaches[line[a].1].total_cmp(&reaches[line[b].1]));

    let (mut claimed, mut group) = (vec![false; line.len()], Vec::new());
    for turn in turns {
        if claimed[turn] {
            continue;
        }
        job.check()?;
        let (along, leader) = line[turn];
        let in_window = |&k: &usize| (line[k].0 - along).abs() <= reaches[leader];
        let window = (0..turn).rev().take_while(in_window).chain((turn..line.len()).take_while(in_window));
        group.extend(window.filter(|&k| !claimed[k] && (points[line[k].1] - points[leader]).norm() <= reaches[leader]));
        let first = group.iter().map(|&k| line[k].1 as u32).min().unwrap_or(NONE);
        group.drain(..).for_each(|k| (claimed[k], twin[line[k].1]) = (true, first));
    }
    Ok(twin)
}

fn reaches(points: &[Vec3], cells: &[[u32; 4]], corners: usize, open: &[bool]) -> Vec<f64> {
    let (rounding, mut shortest) = (Rounding::new(points, cells), vec![f64::INFINITY; points.len()]);
    for cell in cells.iter().filter(|cell| cell.iter().any(|&vertex| open[vertex as usize])) {
        let ends = edges(corners).iter().map(|&(a, b)| [cell[a] as usize, cell[b] as usize]);
        let lengths = ends.map(|[a, b]| ([a, b], (points[b] - points[a]).norm()));
        let noise = (NOISE.0 * lengths.clone().map(|edge| edge.1).fold(0.0, f64::max)).min(NOISE.1 * rounding.extent);
        for (ends, length) in lengths.filter(|edge| edge.1 > noise) {
            ends.into_iter().for_each(|vertex| shortest[vertex] = shortest[vertex].min(length));
        }
    }
    let reach = |(&point, edge): (&Vec3, f64)| {
        rounding.anywhere(point).min(OF_EDGE * edge).max((SINGLE * largest(point)).min(OF_EDGE_IN_DOUBT * edge))
    };
    points.iter().zip(shortest).map(reach).collect()
}
