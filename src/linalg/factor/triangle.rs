//! Substitution with one supernode's columns of the factor, on its front. Large ones are shared among threads.

use std::ops::Range;

use pulp::Simd;
use rayon::prelude::*;

use crate::linalg::entry::Entry;
use crate::linalg::kernel::{LANES, far, prefetch};
use crate::linalg::lanes::Lanes;
use crate::linalg::ordering::Supernode;

/// A supernode with more own unknowns than this is taken in blocks of so many, and what lies left of them in parallel.
const BLOCK: usize = 256;

/// Slots in one task of the forward pass.
const TASK: usize = 8 * LANES;

#[derive(Clone, Copy)]
pub(super) struct Triangle<'a, R> {
    pub node: &'a Supernode,
    pub rows: &'a [R],
}

impl<'a, R: Lanes> Triangle<'a, R> {
    pub fn forward<T: Entry>(self, front: &mut [T]) {
        for slots in self.blocks() {
            let (known, block) = front[..slots.end].split_at_mut(slots.start);
            if slots.start > 0 {
                let tasks = block.par_chunks_mut(TASK).enumerate();
                tasks.for_each(|(task, tiles)| subtract_left(self, slots.start + TASK * task, known, tiles));
            }
            forward_block(self, slots.start, block);
        }
    }

    pub fn backward<T: Entry>(self, front: &mut [T]) {
        for slots in self.blocks().rev() {
            let (unknown, block) = front[..slots.end].split_at_mut(slots.start);
            backward_block(self, slots.start, block);
            if slots.start > 0 {
                // Long runs keep the prefetching useful. Where they are cut changes no sum.
                let unknown = &mut unknown[..slots.start.min(self.node.own.len())];
                let run = unknown.len().div_ceil(rayon::current_num_threads()).max(BLOCK / 2);
                let tasks = unknown.par_chunks_mut(run).enumerate();
                tasks.for_each(|(task, columns)| subtract_below(self, slots.start, block, task * run, columns));
            }
        }
    }

    /// All slots, as one block or as blocks of own slots and then the boundary.
    fn blocks(self) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let (own, slots) = (self.node.own_slots(), self.node.slots());
        let count = if own > BLOCK { own.div_ceil(BLOCK) } else { 0 };
        (0..count + 1).map(move |b| own.min(b * BLOCK)..if b < count { own.min((b + 1) * BLOCK) } else { slots })
    }

    /// The strip of the eight slots from `slot` on, from column `first`: the part left of its diagonal tile, and that.
    #[inline(always)]
    fn strip(self, slot: usize, first: usize) -> (&'a [R], &'a [R]) {
        let strip = &self.rows[self.node.strip_start(slot / LANES)..][..self.node.strip_length(slot / LANES)];
        let (left, diagonal) = strip.split_at(strip.len().min(slot));
        (&left[first.min(left.len())..], diagonal)
    }
}

/// Subtracts from the `tiles` from `start` on what the `known` slots contribute.
#[pulp::with_simd(subtract_left = pulp::Arch::new())]
#[inline(always)]
fn subtract_left_with<'a, S: Simd, T: Entry, R: Lanes>(
    simd: S,
    triangle: Triangle<'a, R>,
    start: usize,
    known: &'a [T],
    tiles: &'a mut [T],
) {
    let known = &known[..known.len().min(triangle.node.own.len())];
    T::subtract_strips(
        simd,
        tiles,
        #[inline(always)]
        |t| &triangle.strip(start + LANES * t, 0).0[..known.len()],
        known,
    );
}

/// Subtracts from the `columns` from `first` on what the `block` at `start` contributes.
#[pulp::with_simd(subtract_below = pulp::Arch::new())]
#[inline(always)]
fn subtract_below_with<'a, S: Simd, T: Entry, R: Lanes>(
    simd: S,
    triangle: Triangle<'a, R>,
    start: usize,
    block: &'a [T],
    first: usize,
    columns: &'a mut [T],
) {
    T::subtract_transposes(
        simd,
        columns,
        #[inline(always)]
        |t| triangle.strip(start + LANES * t, first).0,
        block,
    );
}

#[pulp::with_simd(forward_block = pulp::Arch::new())]
#[inline(always)]
fn forward_block_with<'a, S: Simd, T: Entry, R: Lanes>(
    simd: S,
    triangle: Triangle<'a, R>,
    start: usize,
    block: &'a mut [T],
) {
    let (block, boundary) = block.split_at_mut(block.len().min(triangle.node.own_slots().saturating_sub(start)));
    for t in 0..block.len() / LANES {
        let (left, diagonal) = triangle.strip(start + LANES * t, start);
        let (known, tile) = block.split_at_mut(LANES * t);
        let tile = &mut tile[..LANES];
        T::subtract_strip(simd, tile, left, known);
        for (j, column) in diagonal.iter().enumerate() {
            prefetch(column, far::<R>());
            let solved = tile[j];
            for i in j + 1..diagonal.len() {
                tile[i].accumulate(simd, -column[i].into(), &solved);
            }
        }
    }
    if start == 0 {
        subtract_left_with(simd, triangle, block.len(), block, boundary);
    }
}

#[pulp::with_simd(backward_block = pulp::Arch::new())]
#[inline(always)]
fn backward_block_with<'a, S: Simd, T: Entry, R: Lanes>(
    simd: S,
    triangle: Triangle<'a, R>,
    start: usize,
    block: &'a mut [T],
) {
    let (block, boundary) = block.split_at_mut(block.len().min(triangle.node.own_slots().saturating_sub(start)));
    if start == 0 {
        let (slots, own) = (block.len(), triangle.node.own.len().min(block.len()));
        subtract_below_with(simd, triangle, slots, boundary, 0, &mut block[..own]);
    }
    for t in (0..block.len() / LANES).rev() {
        let (left, diagonal) = triangle.strip(start + LANES * t, start);
        let (unknown, tile) = block.split_at_mut(LANES * t);
        for i in (0..diagonal.len()).rev() {
            prefetch(&diagonal[i], -far::<R>());
            let solved = tile[i];
            for j in 0..i {
                tile[j].accumulate(simd, -diagonal[j][i].into(), &solved);
            }
        }
        T::subtract_transposed(simd, unknown, left, &tile[..LANES]);
    }
}
