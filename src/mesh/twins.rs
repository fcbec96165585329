//! Twins: boundary vertices that coincide to within rounding, as on the two sides of a seam. The vertices of a
//! sheet and of its back are twins too.
//!
//! Each vertex has a *reach*: the rounding of its coordinates, but well below its shortest edge, so that welding
//! collapses no edge. Vertices take their turns from the least reach up, and each claims the free ones within its own.

use rayon::prelude::*;

use super::backs;
use super::facets::{OPEN, neighbours, sorted};
use super::input::used_vertices;
use super::rounding::{OF_EDGE, OF_EDGE_IN_DOUBT, Rounding, SINGLE, largest};
use crate::error::Result;
use crate::geometry::{Vec3, edges};
use crate::graph::NONE;
use crate::runtime::Job;

/// An edge below these shares of its element and of the whole mesh is itself rounding, as at the pole of a sphere.
const NOISE: (f64, f64) = (1e-5, f32::EPSILON as f64);
/// Pieces that merely touch have fewer than this share of their vertices in common.
const LAYERED: f64 = 0.9;
/// The direction along which candidates are sorted: a unit vector that is normal to no likely plane.
const SWEEP: Vec3 = Vec3([0.438_529_009_653_514_6, 0.577_350_269_189_625_8, 0.688_737_231_721_194_5]);

/// Which vertices `weld` joins.
pub(crate) struct Twins {
    /// For each vertex, the first of its twins, or itself.
    pub first: Vec<u32>,
    /// The elements that are the front or the back of a sheet whose two sides have their own vertices.
    pub two_sided: Vec<u32>,
    /// Whether nearly all vertices off the boundary lie on others that they are not joined to.
    pub is_layered: bool,
}

/// A triangle repeats its last vertex in the fourth place.
pub(crate) fn twins(points: &[Vec3], elements: &[[u32; 4]], corners: usize, job: &Job) -> Result<Twins> {
    let mut twin: Vec<u32> = (0..points.len() as u32).collect();
    let (mut two_sided, mut place) = (Vec::new(), Vec::new());
    if corners == 3 {
        let used = used_vertices(points.len(), elements.as_flattened().iter().copied());
        place = equal(points, &used);
        let cells: Vec<[u32; 4]> = elements.iter().map(|element| element.map(|v| place[v as usize])).collect();
        let used = used_vertices(points.len(), cells.as_flattened().iter().copied());
        follow(&mut place, &coinciding(points, &cells, corners, &used, job)?);
        two_sided = backs::two_sided(elements, &place, job)?;
        let is_joined = used_vertices(
            points.len(),
            two_sided.iter().flat_map(|&t| elements[t as usize]).map(|v| place[v as usize]),
        );
        (0..points.len()).filter(|&v| is_joined[place[v] as usize]).for_each(|v| twin[v] = place[v]);
    }
    let (mut cells, mut open) = boundary(elements, &twin, corners, job)?;
    let is_layered = corners == 3 && is_layered(&cells, &open, &place);
    // Equal vertices go first. That closes most seams, and leaves the short edges along them out of the search.
    if follow(&mut twin, &equal(points, &open)) {
        (cells, open) = boundary(elements, &twin, corners, job)?;
    }
    follow(&mut twin, &coinciding(points, &cells, corners, &open, job)?);
    Ok(Twins { first: twin, two_sided, is_layered })
}

/// Replaces each of `vertices` by its entry in `map`, and tells whether that changed any.
fn follow(vertices: &mut [u32], map: &[u32]) -> bool {
    let changes = vertices.iter().any(|&vertex| map[vertex as usize] != vertex);
    vertices.iter_mut().for_each(|vertex| *vertex = map[*vertex as usize]);
    changes
}

/// For each vertex, the first of the `chosen` ones with the same coordinates, or itself.
fn equal(points: &[Vec3], chosen: &[bool]) -> Vec<u32> {
    let mut first: Vec<u32> = (0..points.len() as u32).collect();
    // Adding zero turns -0 into 0.
    let key = |vertex: u32| points[vertex as usize].0.map(|x| (x + 0.0).to_bits());
    let mut candidates: Vec<_> = first.iter().filter(|&&v| chosen[v as usize]).map(|&v| (key(v), v)).collect();
    candidates.par_sort_unstable();
    for same in candidates.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|&(_, vertex)| first[vertex as usize] = same[0].1);
    }
    first
}

/// Whether nearly all vertices of `cells` that are not `open` share their `place` with another such.
fn is_layered(cells: &[[u32; 4]], open: &[bool], place: &[u32]) -> bool {
    let used = used_vertices(open.len(), cells.as_flattened().iter().copied());
    let mut counts = vec![0usize; open.len()];
    (0..open.len()).filter(|&v| used[v] && !open[v]).for_each(|v| counts[place[v] as usize] += 1);
    let shared: usize = counts.iter().filter(|&&count| count > 1).sum();
    shared as f64 > LAYERED * counts.iter().sum::<usize>() as f64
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
