//! Combing: putting the axes of each frame in the order of its neighbour's.
//!
//! No order fits all the way around a singularity, so the order jumps where the fronts of the flood meet. A ranking
//! steers them: they meet where it is lowest. This is the quality-guided flood fill of phase unwrapping.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::octahedral::matched;
use crate::error::Result;
use crate::geometry::Frame;
use crate::mesh::Complex;
use crate::runtime::Job;

/// Carries the order at the `seeds` to all fans that are not yet `reached`, by falling `rank`. Returns those fans.
pub(crate) fn comb(
    mesh: &Complex,
    seeds: &[usize],
    rank: &dyn Fn(usize) -> f64,
    reached: &mut [bool],
    frames: &mut [Frame],
    job: &Job,
) -> Result<Vec<usize>> {
    // Ranks are not negative, so their bits sort as they do. Among equals the front is breadth first.
    let mut front: BinaryHeap<_> = (0..seeds.len()).map(|place| (u64::MAX, Reverse(place))).collect();
    let mut fans = seeds.to_vec();
    seeds.iter().for_each(|&fan| reached[fan] = true);
    while let Some((_, Reverse(place))) = front.pop() {
        job.check()?;
        let fan = fans[place];
        for (from, to) in mesh.fan_edges(fan) {
            let other = mesh.fan(to);
            if !std::mem::replace(&mut reached[other], true) {
                frames[other] = matched(&frames[other], &Frame(frames[fan].0.map(|axis| mesh.carry(axis, from, to))));
                front.push((rank(other).to_bits(), Reverse(fans.len())));
                fans.push(other);
            }
        }
    }
    Ok(fans)
}
