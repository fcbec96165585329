//! Sheets whose back faces have their own vertices, as game engines and some exporters make a material double-sided.
//!
//! Joining their rims alone would make a closed double layer. A connected piece is taken for one side of such a sheet
//! if every triangle of it lies on another, so that solids which only touch stay apart. So do the copies of a
//! closed shape that face the same way: those are duplicates, and no front and back.

use rayon::prelude::*;

use super::facets::{OPEN, neighbours, sorted};
use crate::error::Result;
use crate::graph::UnionFind;
use crate::runtime::Job;

/// A triangle whose copies face both ways outvotes so many whose copies face alike. Winding need not be consistent, and
/// at random it would leave half of them opposed.
const OPPOSED_VOTES: i64 = 3;

/// The triangles of such pieces, and those that they lie on. `place` has the first vertex that each coincides with.
pub(super) fn two_sided(triangles: &[[u32; 4]], place: &[u32], job: &Job) -> Result<Vec<u32>> {
    if place.iter().zip(0..).all(|(&first, vertex)| first == vertex) {
        return Ok(Vec::new());
    }
    let keyed = triangles.par_iter().enumerate().map(|(t, own)| (sorted(own.map(|v| place[v as usize]), 3), t as u32));
    let mut keyed: Vec<_> = keyed.filter(|([a, b, c, _], _)| a < b && b < c).collect();
    keyed.par_sort_unstable();
    job.check()?;
    let mut pieces = UnionFind::new(place.len());
    for triangle in triangles {
        triangle[1..3].iter().for_each(|&vertex| pieces.join(triangle[0] as usize, vertex as usize));
    }
    let mut piece = |triangle: u32| pieces.find(triangles[triangle as usize][0] as usize);
    let stacks = || keyed.chunk_by(|a, b| a.0 == b.0);
    // A triangle that is repeated on the same vertices is no sign either way.
    let (mut has_single, mut has_copy) = (vec![false; place.len()], vec![false; place.len()]);
    let (mut votes_for_back, mut has_rim) = (vec![0; place.len()], vec![false; place.len()]);
    let ascends = |&&(_, triangle): &&(_, u32)| {
        let [a, b, c, _] = triangles[triangle as usize].map(|vertex| place[vertex as usize]);
        u8::from(a < b) + u8::from(b < c) + u8::from(c < a) == 2
    };
    for stack in stacks() {
        let vote = if 2 * stack.iter().filter(ascends).count() == stack.len() { OPPOSED_VOTES } else { -1 };
        stack.iter().for_each(|entry| votes_for_back[piece(entry.1)] += vote);
        let vertices = |&(_, triangle): &(_, u32)| sorted(triangles[triangle as usize], 3);
        has_single[piece(stack[0].1)] |= stack.len() == 1;
        if stack.iter().any(|entry| vertices(entry) != vertices(&stack[0])) {
            stack.iter().for_each(|entry| has_copy[piece(entry.1)] = true);
        }
    }
    job.check()?;
    if !has_copy.contains(&true) {
        return Ok(Vec::new());
    }
    for (across, triangle) in neighbours(triangles, 3, place.len(), job)?.iter().zip(0..) {
        has_rim[piece(triangle)] |= across[..3].contains(&OPEN);
    }
    let is_side = |piece: usize| has_copy[piece] && !has_single[piece] && (has_rim[piece] || votes_for_back[piece] > 0);
    let two_sided = stacks().filter(|stack| stack.iter().any(|entry| is_side(piece(entry.1))));
    Ok(two_sided.flatten().map(|entry| entry.1).collect())
}
