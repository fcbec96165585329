//! The new vertices on the patches' rims. All triangles on an edge share them, and twin edges get them alike.

use rayon::prelude::*;

use super::patches::Patches;
use super::{Old, Source, next};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::graph::NONE;
use crate::runtime::Job;

/// The least and greatest width of the strips between creases that cuts allow for, in lengths.
const WIDTHS: (f64, f64) = (0.1, 0.501);

pub(super) struct Cuts {
    /// The position and the longest edge of each old vertex, and then of each new one.
    pub points: Vec<Vec3>,
    pub lengths: Vec<f64>,
    /// Where the new ones are.
    pub sources: Vec<Source>,
    /// For each side, its number of parts and its first new vertex, from the end with the lower number.
    runs: Vec<(u32, u32)>,
}

impl Cuts {
    /// Calls `check_room` with about the number of new vertices before it makes them.
    pub fn new(old: &Old, patches: &Patches, check_room: impl Fn(f64) -> Result<()>, job: &Job) -> Result<Self> {
        let sorted = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
        let keyed = |side: usize| {
            let ends = old.ends(side);
            (sorted(ends.map(|v| old.twin[v])), sorted(ends.map(|v| v as u32)), side)
        };
        let rim = (0..patches.across.len()).into_par_iter().filter(|&side| patches.across[side] == NONE);
        let mut rim: Vec<_> = rim.map(keyed).collect();
        rim.par_sort_unstable();
        // Parts are short enough for the diagonals of a strip of the mean width, which then needs no vertices within.
        let long: f64 = rim.iter().map(|&(_, _, side)| old.excess(side)).filter(|&excess| excess > 1.0).sum();
        let width = (2.2 * old.squares / long.max(1.0)).clamp(WIDTHS.0, WIDTHS.1);
        let part = (1.0 - width * width).sqrt();
        let parts = |side: usize| if old.excess(side) > 1.0 { (old.excess(side) / part).ceil() } else { 1.0 };
        let edges = rim.chunk_by(|a, b| a.0 == b.0).flat_map(|alike| {
            let most = alike.iter().map(|&(_, _, side)| parts(side)).fold(1.0, f64::max);
            alike.chunk_by(|a, b| a.1 == b.1).map(move |sides| (sides, most))
        });
        check_room(edges.clone().map(|(_, parts)| parts - 1.0).sum())?;

        let (points, lengths) = (old.input.points.clone(), old.lengths.clone());
        let mut cuts = Self { points, lengths, sources: Vec::new(), runs: vec![(1, NONE); patches.across.len()] };
        for (sides, parts) in edges {
            job.check()?;
            sides.iter().for_each(|&(_, _, side)| cuts.runs[side] = (parts as u32, cuts.points.len() as u32));
            (1..parts as u32).for_each(|step| cuts.add(old, sides[0].2, f64::from(step), parts));
        }
        Ok(cuts)
    }

    fn add(&mut self, old: &Old, side: usize, step: f64, parts: f64) {
        let [a, b] = old.ends(side);
        let step = if a < b { step } else { parts - step };
        let (to_a, to_b, p, q) = ((parts - step) / parts, step / parts, self.points[a], self.points[b]);
        // The same to the last bit from either end, so that the two sides of a seam agree.
        self.points.push(match to_b.total_cmp(&to_a) {
            std::cmp::Ordering::Less => p + (q - p) * to_b,
            std::cmp::Ordering::Equal => (p + q) * 0.5,
            std::cmp::Ordering::Greater => q + (p - q) * to_a,
        });
        self.lengths.push(self.lengths[a] + to_b * (self.lengths[b] - self.lengths[a]));
        let mut weights = [0.0; 3];
        (weights[side % 3], weights[next(side) % 3]) = (to_a, to_b);
        self.sources.push(Source { triangle: side as u32 / 3, weights });
    }

    pub fn parts(&self, side: usize) -> u32 {
        self.runs[side].0
    }

    /// The new vertex at `step` parts from the start of a side, whose ends are given.
    pub fn vertex(&self, side: usize, [start, end]: [u32; 2], step: u32) -> u32 {
        let (parts, first) = self.runs[side];
        first + if start < end { step } else { parts - step } - 1
    }
}
