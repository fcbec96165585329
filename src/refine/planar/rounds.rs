//! The order in which a sheet is cut.
//!
//! Each new vertex halves an edge, and Lawson's flips restore the Delaunay property around it. Long edges go first, and
//! by preference those that are the longest of both their triangles, which keeps new vertices away from old ones (Rivara,
//! "New longest-edge algorithms for the refinement and/or improvement of unstructured triangulations", 1997).

use std::collections::VecDeque;

use super::ears::flip_by_ears;
use super::next;
use super::sheet::{BATCH, Sheet};
use crate::error::Result;

/// A round halves the edges that are longer than this share of the longest.
const ROUND: f64 = 0.7;
/// How many triangles away a longer edge is looked for, to be halved first.
const LOOKAHEAD: usize = 8;
/// An edge that is measured in the plane may be longer in space by this factor, for the tilt of triangles and rounding.
const SLACK: f64 = 1.001;
/// Ordinary patches become Delaunay in fewer flips than this. The others are given to `flip_by_ears`.
const MOST_FLIPS_PER_SIDE: usize = 8;

impl Sheet<'_> {
    /// The refined sheet. `advance` hears of each batch of new vertices, and may cancel.
    pub fn refined(&self, advance: &impl Fn(usize) -> Result<()>) -> Result<Self> {
        let mut sheet = self.clone();
        let restore = |sheet: &mut Self| {
            sheet.flip_to_delaunay(usize::MAX, advance)?;
            if sheet.sites.len().is_multiple_of(BATCH) { advance(BATCH) } else { Ok(()) }
        };
        sheet.flip_to_delaunay(MOST_FLIPS_PER_SIDE * sheet.corners.len(), advance)?;
        if !sheet.doubtful.is_empty() {
            flip_by_ears(&mut sheet, advance)?;
        }
        // Rims are halved level by level. Going along one would flip a whole fan of edges at each step.
        let mut waiting: VecDeque<usize> = (0..sheet.spans.len()).collect();
        while let Some(span) = waiting.pop_front() {
            if sheet.spans[span].steps[1] - sheet.spans[span].steps[0] > 1 {
                waiting.extend([span, sheet.spans.len()]);
                sheet.cut_span(span, self);
                restore(&mut sheet)?;
            }
        }
        loop {
            let longest = (0..sheet.corners.len() / 3).map(|triangle| sheet.longest(triangle).1).fold(0.0, f64::max);
            if longest <= 1.0 {
                advance((sheet.sites.len() - self.sites.len()) % BATCH)?;
                return Ok(sheet);
            }
            let mut triangle = 0;
            while triangle < sheet.corners.len() / 3 {
                match sheet.longest(triangle) {
                    (side, excess) if excess > (ROUND * longest).max(1.0) => {
                        sheet.halve(sheet.longest_near(side, excess));
                        restore(&mut sheet)?;
                    }
                    _ => triangle += 1,
                }
            }
        }
    }

    /// Of a triangle's sides within the patch, the longest against the length that it may have, and that ratio.
    fn longest(&self, triangle: usize) -> (usize, f64) {
        let excess = |side: usize| {
            let (a, b) = (self.site(side), self.site(next(side)));
            let length = match (self.cuts.points.get(a.vertex as usize), self.cuts.points.get(b.vertex as usize)) {
                (Some(&p), Some(&q)) => (q - p).norm(),
                _ => SLACK * ((b.at[0] - a.at[0]).powi(2) + (b.at[1] - a.at[1]).powi(2)).sqrt(),
            };
            (side, length / a.length.min(b.length))
        };
        let inner = (3 * triangle..3 * triangle + 3).filter(|&side| self.opposite(side).is_some());
        inner.map(excess).fold((0, 0.0), |best, side| if side.1 > best.1 { side } else { best })
    }

    fn longest_near(&self, mut side: usize, mut excess: f64) -> usize {
        for _ in 0..LOOKAHEAD {
            match self.longest(self.across[side] as usize / 3) {
                beyond if beyond.1 > excess => (side, excess) = beyond,
                _ => break,
            }
        }
        side
    }
}
