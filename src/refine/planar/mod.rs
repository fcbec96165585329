//! Cuts triangles until no edge is longer than a given length, and keeps the shape.
//!
//! `patches` groups the triangles that lie in one plane. The edges around a patch, its *rim*, must stay, and `cuts`
//! divides them into equal parts. `sheet` then refines each patch on its own, in its plane, by bisection and Delaunay
//! flips, which `ears` keeps few. `chords` keeps patches from making the same edge. `locate` finds the old triangle under
//! each new vertex and triangle, and `assemble` numbers them.

mod assemble;
mod chords;
mod cuts;
mod ears;
mod locate;
mod patches;
mod rounds;
mod search;
mod sheet;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::result::Refinement;
use super::room::{PHASE, check_growth, check_length};
use crate::error::Result;
use crate::mesh::{Input, Twins, sorted, twins};
use crate::runtime::Job;
use assemble::assemble;
use cuts::Cuts;
use locate::Piece;
use patches::Patches;
use sheet::Sheet;

/// Refinement takes at most about this many bytes for each old vertex and triangle, and for each new vertex.
const BYTES_PER_ITEM: usize = 400;
/// An area of one squared length takes 2 to 4 vertices.
const VERTICES_PER_SQUARE: f64 = 4.0;

/// Refines checked arrays of triangles, without crossing from one of the `regions` into another.
pub(super) fn refine(
    vertices: ArrayView2<'_, f64>,
    triangles: ArrayView2<'_, usize>,
    edge_length: f64,
    regions: Option<&[usize]>,
    job: &Job,
) -> Result<Refinement> {
    job.report(PHASE, 0.0)?;
    job.check_memory("the mesh", 0, BYTES_PER_ITEM.saturating_mul(vertices.nrows() + triangles.nrows()))?;
    let input = Input::new(vertices, triangles)?;
    let lengths = vec![(edge_length / input.scale).min(1e100); vertices.nrows()];
    let old = Old::new(input, lengths, job)?;

    let inner = VERTICES_PER_SQUARE * old.squares;
    old.check_room(inner, job)?;
    let patches = Patches::new(&old.input, &old.two_sided, regions, job)?;
    let cuts = Cuts::new(&old, &patches, |on_rims| old.check_room(inner + on_rims, job), job)?;

    let (done, expected) = (AtomicUsize::new(0), inner + 2.0 * cuts.sources.len() as f64 + 1.0);
    let advance = |vertices: usize| {
        job.report(PHASE, 0.1 + 0.8 * (done.fetch_add(vertices, Ordering::Relaxed) as f64 / expected).min(1.0))
    };
    let is_coarse =
        |patch: usize| patches.members[patch].iter().any(|&triangle| old.is_coarse(triangle as usize, &cuts));
    let (coarse, fine): (Vec<usize>, Vec<usize>) = (0..patches.members.len()).partition(|&patch| is_coarse(patch));
    // A repeated triangle is a patch of its own. It takes its original's children, so that they are repeats in turn.
    let (originals, first) = (old.originals(), |patch: usize| patches.members[patch][0]);
    let (coarse, repeats): (Vec<usize>, Vec<usize>) =
        coarse.into_iter().partition(|&patch| originals[first(patch) as usize] == first(patch));
    let repeats = repeats.into_iter().map(|patch| (first(patch), originals[first(patch) as usize]));
    let piece = |patch: usize, shared: &[[u32; 2]]| {
        let before = Sheet::new(&old, &patches, patch, &cuts);
        let mut after = before.refined(&advance)?;
        chords::halve(&mut after, shared);
        Piece::new(&before, &after, &patches.members[patch], job)
    };
    let mut pieces = coarse.par_iter().map(|&patch| piece(patch, &[])).collect::<Result<Vec<_>>>()?;
    let kept = fine.iter().flat_map(|&patch| &patches.members[patch]).copied();
    let chords = pieces.iter().flat_map(|piece| &piece.chords).copied().collect();
    let shared = chords::shared(&old, &patches, &cuts, kept.clone(), chords);
    for (&patch, made) in coarse.iter().zip(&mut pieces) {
        if made.chords.iter().any(|chord| shared.binary_search(chord).is_ok()) {
            *made = piece(patch, &shared)?;
        }
    }
    job.report(PHASE, 0.9)?;
    Ok(assemble(vertices, &old, cuts, kept, pieces, repeats, job.memory_limit()))
}

/// The mesh that is being refined. Side `3 t + k` runs from corner `k` of triangle `t` to its next corner.
struct Old {
    /// A front and a back with its own vertices have the same positions here, in the same order, so that they get the
    /// same children.
    input: Input,
    /// The triangles of such fronts and backs, and the corners of all triangles as they were given.
    two_sided: Vec<u32>,
    given: Vec<[u32; 4]>,
    /// The first twin of each vertex.
    twin: Vec<u32>,
    /// The longest edge that each vertex may have, in the input's units.
    lengths: Vec<f64>,
    /// The area, in squares of those lengths.
    squares: f64,
}

/// The side that starts where `side` ends.
#[inline]
fn next(side: usize) -> usize {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

impl Old {
    fn new(mut input: Input, lengths: Vec<f64>, job: &Job) -> Result<Self> {
        let Twins { first: twin, two_sided, .. } = twins(&input.points, &input.elements, 3, job)?;
        let given = input.elements.clone();
        for &triangle in &two_sided {
            let corners = &mut input.elements[triangle as usize];
            corners[..3].sort_unstable_by_key(|&vertex| twin[vertex as usize]);
            corners[3] = corners[2];
            corners.iter().for_each(|&v| input.points[v as usize] = input.points[twin[v as usize] as usize]);
        }
        let squares = |triangle: usize| {
            let length = input.elements[triangle].iter().map(|&v| lengths[v as usize]).fold(f64::MAX, f64::min);
            let [a, b, c] = input.triangle(triangle);
            (b - a).cross(c - a).norm() / 2.0 / length / length
        };
        Ok(Self { squares: (0..input.elements.len()).map(squares).sum(), input, two_sided, given, twin, lengths })
    }

    fn ends(&self, side: usize) -> [usize; 2] {
        [side, next(side)].map(|side| self.input.elements[side / 3][side % 3] as usize)
    }

    /// A side's length over the length that it may have.
    fn excess(&self, side: usize) -> f64 {
        let [a, b] = self.ends(side);
        (self.input.points[b] - self.input.points[a]).norm() / self.lengths[a].min(self.lengths[b])
    }

    fn is_coarse(&self, triangle: usize, cuts: &Cuts) -> bool {
        (3 * triangle..3 * triangle + 3).any(|side| cuts.parts(side) > 1 || self.excess(side) > 1.0)
    }

    /// For each triangle, the first one with the same three vertices.
    fn originals(&self) -> Vec<u32> {
        let keyed = self.input.elements.par_iter().enumerate().map(|(t, &corners)| (sorted(corners, 3), t as u32));
        let (mut keyed, mut originals): (Vec<_>, _) = (keyed.collect(), vec![0; self.input.elements.len()]);
        keyed.par_sort_unstable();
        for same in keyed.chunk_by(|a, b| a.0 == b.0) {
            same.iter().for_each(|&(_, triangle)| originals[triangle as usize] = same[0].1);
        }
        originals
    }

    /// Fails unless `added` vertices can be held, and told apart.
    fn check_room(&self, added: f64, job: &Job) -> Result<()> {
        let used = self.input.elements.as_flattened().iter().map(|&vertex| vertex as usize);
        let least = used.clone().map(|vertex| self.lengths[vertex]).fold(f64::MAX, f64::min);
        let had = self.input.points.len() + self.input.elements.len();
        let bytes = BYTES_PER_ITEM as f64 * (added + had as f64);
        check_growth(least * self.input.scale, added, 2.0 * added + self.input.elements.len() as f64, bytes, job)?;
        check_length(least, used.map(|vertex| self.input.points[vertex]), self.input.scale)
    }
}

/// A point of an old triangle, by the weights of its corners.
#[derive(Clone, Copy)]
struct Source {
    triangle: u32,
    weights: [f64; 3],
}
