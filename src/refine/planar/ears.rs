//! Reaching the Delaunay triangulation of a finely divided outline in few flips.
//!
//! From a fan on an ellipse, Lawson's flips take quadratic time in any order. Here the rim's vertices are flipped into
//! ears and set aside at random. They then come back in the reverse order, and each takes a few flips on average. This is
//! Chew's method for convex polygons, kept to flips so that it is safe on any patch.

use super::next;
use super::sheet::{Sheet, area};
use crate::error::Result;
use crate::geometry::noise;

/// A vertex with more triangles than this waits until its neighbours have gone. The mean on a rim is three.
const MOST_TRIANGLES: usize = 8;
/// The rounds end when one sets aside less than one triangle in so many.
const LEAST_YIELD: usize = 64;
/// A corner counts as convex if the sine of its turn is above this, which rounding cannot bring about.
const LEAST_TURN: f64 = 1e-9;

/// Makes `sheet` Delaunay. `advance` may cancel.
pub(super) fn flip_by_ears(sheet: &mut Sheet, advance: &impl Fn(usize) -> Result<()>) -> Result<()> {
    let (mut left, mut ears): (Vec<usize>, _) = ((0..sheet.corners.len() / 3).collect(), Vec::new());
    sheet.is_aside = vec![false; left.len()];
    for round in 0.. {
        advance(0)?;
        let sides = left.iter().flat_map(|&triangle| 3 * triangle..3 * triangle + 3);
        let mut sides: Vec<(f64, usize)> = sides.map(|side| (noise(round, side), side)).collect();
        sides.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, side) in sides {
            if let Some(ear) = make_ear(sheet, side) {
                sheet.is_aside[ear] = true;
                ears.push(ear);
            }
        }
        let count = left.len();
        left.retain(|&triangle| !sheet.is_aside[triangle]);
        if LEAST_YIELD * (count - left.len()) < count {
            break;
        }
    }
    sheet.doubtful = left.iter().flat_map(|&triangle| 3 * triangle..3 * triangle + 3).collect();
    sheet.flip_to_delaunay(usize::MAX, advance)?;
    for ear in ears.into_iter().rev() {
        sheet.is_aside[ear] = false;
        sheet.doubtful.extend(3 * ear..3 * ear + 3);
        sheet.flip_to_delaunay(usize::MAX, advance)?;
    }
    sheet.is_aside.clear();
    Ok(())
}

/// If `side` is on the rim of what is left, flips the other edges at its start away. Returns the ear that remains there.
fn make_ear(sheet: &mut Sheet, mut side: usize) -> Option<usize> {
    if sheet.is_aside[side / 3] || sheet.flippable(side).is_some() {
        return None;
    }
    loop {
        // Each triangle around the vertex, by its side that starts there.
        let following = |&side: &usize| sheet.flippable(next(next(side)));
        let fan: Vec<usize> = std::iter::successors(Some(side), following).take(MOST_TRIANGLES + 1).collect();
        let last = next(next(fan[fan.len() - 1]));
        if fan.len() > MOST_TRIANGLES || !is_convex(sheet, [last, side, next(side)]) {
            return None;
        }
        if fan.len() == 1 {
            return sheet.flippable(next(side)).map(|_| side / 3);
        }
        let can_flip = |pair: &&[usize]| {
            let (before, vertex, end, after) = (next(pair[0]), pair[1], next(pair[1]), next(next(pair[1])));
            is_convex(sheet, [after, vertex, before]) && is_convex(sheet, [before, end, after])
        };
        let pair = fan.windows(2).find(can_flip)?;
        sheet.flip(pair[1], next(next(pair[0])));
        if pair[0] == side {
            side = pair[1];
        }
    }
}

/// Whether the path through the starts of three sides turns left.
fn is_convex(sheet: &Sheet, sides: [usize; 3]) -> bool {
    let [a, b, c] = sides.map(|side| sheet.site(side).at);
    area(a, b, c) > LEAST_TURN * (b[0] - a[0]).hypot(b[1] - a[1]) * (c[0] - b[0]).hypot(c[1] - b[1])
}
