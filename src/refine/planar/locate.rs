//! The old triangle under each new triangle and vertex of a patch.
//!
//! It is found by walking in straight lines, from the rim to a centroid and from there to the neighbours'. Each line
//! lies within one new triangle, so it meets no old vertex and never leaves the patch, even one that overlaps itself.
//! Where the lines cross too many slivers, `search` takes over.

use super::chords::chord;
use super::search::search;
use super::sheet::{Point, Sheet, area, between, height};
use super::{Source, next};
use crate::error::Result;
use crate::graph::NONE;
use crate::runtime::Job;

/// Walks that take more steps than this for each old and new side give way to a search.
const MOST_STEPS_PER_SIDE: usize = 24;

/// A refined patch in the mesh's numbering, in which its inner vertices follow the cuts.
pub(super) struct Piece {
    /// Each triangle's parent and corners.
    pub triangles: Vec<(u32, [u32; 3])>,
    pub inner: Vec<Source>,
    pub chords: Vec<[u32; 2]>,
}

impl Piece {
    /// `members` are the mesh's numbers for the triangles of `before`.
    pub fn new(before: &Sheet, after: &Sheet, members: &[u32], job: &Job) -> Result<Self> {
        let mut vertices: Vec<u32> = after.sites.iter().map(|site| site.vertex).collect();
        // A side that starts at each inner vertex.
        let mut inner = Vec::new();
        for (side, &site) in after.corners.iter().enumerate() {
            if vertices[site as usize] == NONE {
                vertices[site as usize] = (after.cuts.points.len() + inner.len()) as u32;
                inner.push(side);
            }
        }
        let hosts = hosts(before, after, &inner, &mut 0, job)?;
        let (of_triangles, of_inner) = hosts.split_at(after.corners.len() / 3);
        let source = |(&side, &host): (&usize, &u32)| {
            let areas = [1, 2, 0].map(|k| height(before, 3 * host as usize + k, after.site(side).at).max(0.0));
            Source { triangle: members[host as usize], weights: areas.map(|a| a / areas.iter().sum::<f64>()) }
        };
        let corners = after.corners.chunks(3).map(|sites| [0, 1, 2].map(|k| vertices[sites[k] as usize]));
        Ok(Self {
            triangles: of_triangles.iter().map(|&host| members[host as usize]).zip(corners).collect(),
            inner: inner.iter().zip(of_inner).map(source).collect(),
            chords: (0..after.corners.len()).filter_map(|side| chord(after, side)).collect(),
        })
    }
}

/// The old triangle under each new one, and then under the start of each of the `inner` sides. `steps` counts the work.
pub(super) fn hosts(before: &Sheet, after: &Sheet, inner: &[usize], steps: &mut usize, job: &Job) -> Result<Vec<u32>> {
    let most = MOST_STEPS_PER_SIDE * (before.corners.len() + after.corners.len());
    if let Some(hosts) = by_walking(before, after, inner, (steps, most), job)? {
        return Ok(hosts);
    }
    let centroids = (0..after.corners.len() / 3).map(|triangle| centroid(after, triangle));
    let points = centroids.chain(inner.iter().map(|&side| after.site(side).at));
    match search(before, points, steps, job)? {
        Some(hosts) => Ok(hosts),
        None => Ok(by_walking(before, after, inner, (steps, usize::MAX), job)?.expect("no walk is so long")),
    }
}

/// As [`hosts`], or `None` once the `steps` have passed the `most`.
fn by_walking(
    before: &Sheet,
    after: &Sheet,
    inner: &[usize],
    (steps, most): (&mut usize, usize),
    job: &Job,
) -> Result<Option<Vec<u32>>> {
    let mut hosts = vec![NONE; after.corners.len() / 3];
    // Sides by which to enter a new triangle, each with the old triangle under its middle.
    let mut entries: Vec<(usize, usize)> = after.spans.iter().map(|span| (span.side, span.old_side / 3)).collect();
    while let Some((entry, host)) = entries.pop().filter(|_| *steps <= most) {
        if hosts[entry / 3] != NONE {
            continue;
        }
        job.check()?;
        let centroid = centroid(after, entry / 3);
        let host = walk(before, host, middle(after, entry), centroid, steps);
        hosts[entry / 3] = host as u32;
        for side in [next(entry), next(next(entry))] {
            if let Some(other) = after.opposite(side).filter(|other| hosts[other / 3] == NONE) {
                entries.push((other, walk(before, host, centroid, middle(after, side), steps)));
            }
        }
    }
    for &side in inner {
        if *steps > most {
            break;
        }
        job.check()?;
        hosts
            .push(walk(before, hosts[side / 3] as usize, centroid(after, side / 3), after.site(side).at, steps) as u32);
    }
    Ok((*steps <= most).then_some(hosts))
}

fn middle(sheet: &Sheet, side: usize) -> Point {
    between(sheet.site(side).at, sheet.site(next(side)).at, 0.5)
}

fn centroid(sheet: &Sheet, triangle: usize) -> Point {
    between(middle(sheet, 3 * triangle), sheet.site(3 * triangle + 2).at, 1.0 / 3.0)
}

/// The triangle that holds `to`, given the one that holds `from`.
fn walk(sheet: &Sheet, mut triangle: usize, from: Point, to: Point, steps: &mut usize) -> usize {
    let mut entry = usize::MAX;
    for _ in 1..sheet.corners.len() / 3 {
        let is_exit = |&side: &usize| side != entry && height(sheet, side, to) < 0.0;
        let mut exits = (3 * triangle..3 * triangle + 3).filter(is_exit);
        let exit = match (exits.next(), exits.next()) {
            (Some(a), Some(b)) => {
                let (earlier, later) = if next(a) == b { (a, b) } else { (b, a) };
                Some(if area(from, to, sheet.site(later).at) > 0.0 { earlier } else { later })
            }
            (only, _) => only,
        };
        let Some(beyond) = exit.and_then(|side| sheet.opposite(side)) else { break };
        (entry, triangle) = (beyond, beyond / 3);
        *steps += 1;
    }
    triangle
}
