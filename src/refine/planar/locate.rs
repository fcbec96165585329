//! The old triangle under each new triangle and vertex of a patch.
//!
//! It is found by walking in straight lines, from the rim to a centroid and from there to the neighbours'. Each line
//! lies within one new triangle, so it meets no old vertex and never leaves the patch, even one that overlaps itself.

use super::sheet::{Point, Sheet, area, between};
use super::{Source, next};
use crate::error::Result;
use crate::graph::NONE;
use crate::runtime::Job;

/// A refined patch in the mesh's numbering, in which its inner vertices follow the cuts.
pub(super) struct Piece {
    /// Each triangle's parent and corners.
    pub triangles: Vec<(u32, [u32; 3])>,
    pub inner: Vec<Source>,
}

impl Piece {
    /// `members` are the mesh's numbers for the triangles of `before`.
    pub fn new(before: &Sheet, after: &Sheet, members: &[u32], job: &Job) -> Result<Self> {
        let middle = |side: usize| between(after.site(side).at, after.site(next(side)).at, 0.5);
        let centroid = |triangle: usize| between(middle(3 * triangle), after.site(3 * triangle + 2).at, 1.0 / 3.0);
        let mut hosts = vec![NONE; after.corners.len() / 3];
        // Sides by which to enter a new triangle, each with the old triangle under its middle.
        let mut entries: Vec<(usize, usize)> = after.spans.iter().map(|span| (span.side, span.old_side / 3)).collect();
        while let Some((entry, host)) = entries.pop() {
            let triangle = entry / 3;
            if hosts[triangle] != NONE {
                continue;
            }
            job.check()?;
            let host = walk(before, host, middle(entry), centroid(triangle));
            hosts[triangle] = host as u32;
            for side in [next(entry), next(next(entry))] {
                if let Some(other) = after.opposite(side).filter(|other| hosts[other / 3] == NONE) {
                    entries.push((other, walk(before, host, centroid(triangle), middle(side))));
                }
            }
        }

        let mut vertices: Vec<u32> = after.sites.iter().map(|site| site.vertex).collect();
        let mut inner = Vec::new();
        for (side, &site) in after.corners.iter().enumerate() {
            if vertices[site as usize] == NONE {
                job.check()?;
                vertices[site as usize] = (after.cuts.points.len() + inner.len()) as u32;
                let point = after.site(side).at;
                let host = walk(before, hosts[side / 3] as usize, centroid(side / 3), point);
                let areas = [1, 2, 0].map(|k| height(before, 3 * host + k, point).max(0.0));
                inner.push(Source { triangle: members[host], weights: areas.map(|a| a / areas.iter().sum::<f64>()) });
            }
        }
        let corners = after.corners.chunks(3).map(|sites| [0, 1, 2].map(|k| vertices[sites[k] as usize]));
        Ok(Self { triangles: hosts.iter().map(|&host| members[host as usize]).zip(corners).collect(), inner })
    }
}

/// How far `point` is on the inner side of `side`, times the side's length.
fn height(sheet: &Sheet, side: usize, point: Point) -> f64 {
    area(sheet.site(side).at, sheet.site(next(side)).at, point)
}

/// The triangle that holds `to`, given the one that holds `from`.
fn walk(sheet: &Sheet, mut triangle: usize, from: Point, to: Point) -> usize {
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
    }
    triangle
}
