//! Makes the tetrahedra even, and a little smaller than the hexahedra, so that they can carry the field and the phases.

use super::WHAT;
use super::solid::Solid;
use super::tets::Tets;
use crate::error::Result;
use crate::geometry::noise;
use crate::runtime::Job;

/// Edges are kept between these lengths. Most points of the lattice then have a vertex within half an edge.
const SHORT: f64 = 0.4;
const LONG: f64 = 1.4;
/// The boundary may stray by this much. It is less than the result's may, which starts from here.
const DRIFT: f64 = 0.05;
/// An edge is cut up to this share of its length from its middle. Cuts at the very middle would put many vertices on
/// one sphere or plane, where flips get stuck.
const OFF_CENTRE: f64 = 0.05;
/// Tetrahedra that are less round than this are flipped away, since they would slow the design of the field.
const SLIVER: f64 = 0.05;
/// Each round about halves the edges that are too long. After as many as that takes, there are at most so many more.
const SPARE_ROUNDS: usize = 4;
/// A round thins a dense input several times over, so these are enough for any.
const MOST_THINNING_ROUNDS: usize = 12;
/// The rounds end when one edits fewer than one in so many vertices.
const VERTICES_PER_LATE_EDIT: usize = 50;
/// The tetrahedra and all that is later made from them take about this much for each vertex.
const BYTES_PER_VERTEX: usize = 5000;
/// The even mesh has about so many vertices for each unit of volume, and so many more for each unit of the boundary.
const VERTICES_PER_VOLUME: f64 = 2.0;
const VERTICES_PER_AREA: f64 = 1.0;
/// The memory is checked again whenever so many vertices have been added.
const VERTICES_PER_CHECK: usize = 1024;

/// About the most memory that the work on the even mesh takes.
pub(super) fn expected_bytes(solid: &Solid<'_>) -> usize {
    BYTES_PER_VERTEX * (VERTICES_PER_VOLUME * solid.volume() + VERTICES_PER_AREA * solid.boundary.area()) as usize
}

pub(super) fn make_even(tets: &mut Tets<'_>, seed: usize, job: &Job) -> Result<()> {
    tets.drift = DRIFT;
    tets.settle_all(job)?;
    for _ in 0..MOST_THINNING_ROUNDS {
        let collapses = collapse_short(tets, job)?;
        if collapses <= tets.vertices.len() / VERTICES_PER_LATE_EDIT {
            break;
        }
        tets.compact();
    }
    let longest = tets.edges().into_iter().map(|[a, b]| tets.length(a, b)).fold(LONG, f64::max);
    for _ in 0..2 * (longest / LONG).log2() as usize + SPARE_ROUNDS {
        if split_long(tets, seed, job)? <= tets.vertices.len() / VERTICES_PER_LATE_EDIT {
            break;
        }
    }
    collapse_short(tets, job)?;
    tets.remove_slivers(SLIVER, job)?;
    tets.compact();
    job.check_memory(WHAT, 0, BYTES_PER_VERTEX * tets.vertices.len())
}

fn split_long(tets: &mut Tets<'_>, seed: usize, job: &Job) -> Result<usize> {
    let lengths = tets.edges().into_iter().map(|[a, b]| (tets.length(a, b), [a, b]));
    let mut long: Vec<_> = lengths.filter(|edge| edge.0 > LONG).collect();
    long.sort_by(|a, b| b.0.total_cmp(&a.0));
    let before = tets.vertices.len();
    for (_, [a, b]) in long {
        if tets.vertices.len().is_multiple_of(VERTICES_PER_CHECK) {
            job.check_memory(WHAT, 0, BYTES_PER_VERTEX * tets.vertices.len())?;
        }
        let share = 0.5 + OFF_CENTRE * noise(seed, tets.vertices.len());
        tets.split([a, b], tets.point(a) + (tets.point(b) - tets.point(a)) * share, 0.0);
        tets.settle(job)?;
    }
    Ok(tets.vertices.len() - before)
}

/// Collapses short edges, the shortest first.
fn collapse_short(tets: &mut Tets<'_>, job: &Job) -> Result<usize> {
    let lengths = tets.edges().into_iter().map(|[a, b]| (tets.length(a, b), [a, b]));
    let mut short: Vec<_> = lengths.filter(|edge| edge.0 < SHORT).collect();
    short.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut count, mut is_tried) = (0, vec![false; tets.vertices.len()]);
    for (_, [a, b]) in short {
        for v in [a, b] {
            if tets.has_vertex(a) && tets.has_vertex(b) && !std::mem::replace(&mut is_tried[v as usize], true) {
                job.check()?;
                count += usize::from(tets.collapse(v, |tets, heir| tets.length(v, heir) < SHORT));
                tets.settle(job)?;
            }
        }
    }
    Ok(count)
}
