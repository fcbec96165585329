//! Dense partial factoring `L D L'` of one frontal matrix, in the layout that the solves read.
//!
//! Each strip has the supernode's own columns, which become the factor, and then those of the update.

use std::array::from_fn;

use pulp::Simd;
use rayon::prelude::*;

use crate::error::Result;
use crate::linalg::kernel::{self, LANES, subtract_inner};
use crate::linalg::lanes::Lanes;
use crate::linalg::ordering::{Supernode, triangle_rows};
use crate::runtime::Job;

/// The bytes of one strip in the columns that are eliminated before the rest of the front is updated. Three strips of
/// them fit the first-level cache.
const BLOCK_BYTES: usize = 8192;
/// Strips that one task updates. The kernel takes three at a time.
const GROUP: usize = 6;
/// Fronts with more strips than this are shared among threads.
const PARALLEL_STRIPS: usize = 48;

/// Eight rows of a front.
pub(super) struct Strip<'a, R> {
    pub factor: &'a mut [R],
    pub update: &'a mut [R],
}

pub(super) fn strips<'a, R>(node: &Supernode, mut factor: &'a mut [R], mut update: &'a mut [R]) -> Vec<Strip<'a, R>> {
    let own_strips = node.own_slots() / LANES;
    let strip = |t: usize| Strip {
        factor: factor.split_off_mut(..node.strip_length(t)).expect("the factor has room"),
        update: update.split_off_mut(..LANES * (t + 1).saturating_sub(own_strips)).expect("the update has room"),
    };
    (0..node.slots() / LANES).map(strip).collect()
}

/// Calls `work(index of the first strip, strips)` on groups of strips, in parallel where that pays.
pub(super) fn for_groups<'a, R: Lanes>(
    strips: &mut [Strip<'a, R>],
    job: &Job,
    work: impl Fn(usize, &mut [Strip<'a, R>]) + Sync,
) -> Result<()> {
    if strips.len() <= PARALLEL_STRIPS {
        work(0, strips);
        return Ok(());
    }
    strips.par_chunks_mut(GROUP).enumerate().rev().with_max_len(4).try_for_each(|(group, strips)| {
        work(group * GROUP, strips);
        job.check()
    })
}

/// Adds a child's Schur complement, whose rows go to `slots`, to the parent's `strips` from number `start` on.
#[pulp::with_simd(add_update = R::arch())]
#[inline(always)]
pub(super) fn add_update_with<'a, 'b, S: Simd, R: Lanes>(
    _simd: S,
    node: &'a Supernode,
    strips: &'a mut [Strip<'b, R>],
    start: usize,
    slots: &'a [u32],
    update: &'a [R],
) {
    let own_slots = node.own_slots();
    let mut end = slots.partition_point(|&slot| (slot as usize) < LANES * start);
    for (t, strip) in (start..).zip(strips) {
        let first = end;
        end += slots[first..].iter().take_while(|&&slot| slot as usize / LANES == t).count();
        if first == end {
            continue;
        }
        // Left of the diagonal, a column takes all of the strip's rows at once. Lanes that have no row get weight zero.
        let (mut rows, mut weights) = ([first; LANES], R::default());
        for row in first..end {
            (rows[slots[row] as usize % LANES], weights[slots[row] as usize % LANES]) = (row, R::round(1.0));
        }
        let sources = rows.map(|row| &update[triangle_rows(row / LANES)..][..first]);
        for (column, &slot) in slots[..first].iter().enumerate() {
            let entries: [_; LANES] = from_fn(|lane| sources[lane][column][rows[lane] % LANES]);
            let target = strip.column(slot as usize, own_slots);
            *target = R::of(from_fn(|lane| target[lane] + weights[lane] * entries[lane]));
        }
        for column in first..end {
            let target = strip.column(slots[column] as usize, own_slots);
            for row in column..end {
                let lane = slots[row] as usize % LANES;
                target[lane] = target[lane] + update[triangle_rows(row / LANES) + column][row % LANES];
            }
        }
    }
}

/// Eliminates the front's own columns, leaving the strictly lower `L` in them and `1 / D` in `inverse_pivots`.
pub(super) fn eliminate<R: Lanes>(
    strips: &mut [Strip<'_, R>],
    inverse_pivots: &mut [f64],
    scaled: &mut Vec<R>,
    job: &Job,
) -> Result<()> {
    let (own, columns) = (inverse_pivots.len(), BLOCK_BYTES / size_of::<R>());
    for (block, pivots) in inverse_pivots.chunks_mut(columns).enumerate() {
        let (first, width) = (block * columns, pivots.len());
        let rest = &mut strips[first / LANES..];
        // `L D` for these columns, strip after strip.
        if scaled.len() < rest.len() * width {
            scaled.resize(rest.len() * width, R::default());
        }
        let (diagonal, below) = rest.split_at_mut(width.div_ceil(LANES));
        let (scaled_diagonal, scaled_below) = scaled.split_at_mut(diagonal.len() * width);
        factor_diagonal(diagonal, first, scaled_diagonal, pivots);
        let solve = |(strips, scaled): (&mut [Strip<'_, R>], &mut [R])| {
            solve_below(strips, first, scaled, scaled_diagonal, pivots);
        };
        if below.len() > PARALLEL_STRIPS {
            below.par_chunks_mut(GROUP).zip(scaled_below.par_chunks_mut(GROUP * width)).for_each(solve);
        } else {
            solve((below, scaled_below));
        }
        let block = Block { first, width, own, scaled: scaled_below };
        for_groups(below, job, |start, strips| update_trailing(strips, start, &block))?;
    }
    Ok(())
}

/// A block of finished columns.
struct Block<'a, R> {
    first: usize,
    width: usize,
    own: usize,
    /// `L D` in the strips below the block.
    scaled: &'a [R],
}

/// Finishes the columns of tile `u` in one strip's part `rows` of a block, given `L D` of the strip that holds the
/// tile's diagonal. Writes the strip's own `L D` to `scaled`.
#[inline(always)]
fn solve_tile<S: Simd, R: Lanes>(
    simd: S,
    rows: &mut [R],
    scaled: &mut [R],
    u: usize,
    pivot_strip: &[R],
    pivots: &[f64],
) {
    let (done, tile) = rows.split_at_mut(LANES * u);
    let count = tile.len().min(LANES);
    subtract_inner::<S, R, 1, false>(simd, [&mut tile[..count]], &pivot_strip[..done.len()], [done]);
    for j in 0..count {
        let mut column = tile[j];
        for k in 0..j {
            column.fused_add(simd, -pivot_strip[LANES * u + k][j], &tile[k]);
        }
        (scaled[LANES * u + j], tile[j]) = with_multipliers(column, pivots[LANES * u + j]);
    }
}

/// A finished `column` of `L D`, and that of `L`.
#[inline(always)]
fn with_multipliers<R: Lanes>(column: R, inverse_pivot: f64) -> (R, R) {
    let multipliers: [_; LANES] = from_fn(|lane| column[lane] * R::round(inverse_pivot));
    let kept = |row: [R::Number; LANES]| {
        R::of(from_fn(|lane| if R::is_negligible(multipliers[lane]) { R::round(0.0) } else { row[lane] }))
    };
    (kept(*column), kept(multipliers))
}

#[pulp::with_simd(factor_diagonal = R::arch())]
#[inline(always)]
fn factor_diagonal_with<'a, 'b, S: Simd, R: Lanes>(
    simd: S,
    strips: &'a mut [Strip<'b, R>],
    first: usize,
    scaled: &'a mut [R],
    pivots: &'a mut [f64],
) {
    let width = pivots.len();
    for (t, strip) in strips.iter_mut().enumerate() {
        let (earlier, scaled) = scaled.split_at_mut(t * width);
        let rows = &mut strip.factor[first..];
        for u in 0..t {
            solve_tile(simd, rows, scaled, u, &earlier[u * width..], pivots);
        }
        let (done, tile) = rows.split_at_mut(LANES * t);
        subtract_inner::<S, R, 1, false>(simd, [&mut *tile], &scaled[..done.len()], [done]);
        for j in 0..tile.len() {
            let column = R::of(from_fn(|i| if i > j { tile[j][i] } else { R::round(0.0) }));
            pivots[LANES * t + j] = (R::round(1.0) / tile[j][j]).into();
            let (column, multipliers) = with_multipliers(column, pivots[LANES * t + j]);
            (scaled[LANES * t + j], tile[j]) = (column, multipliers);
            for k in j + 1..tile.len() {
                tile[k].fused_add(simd, -column[k], &multipliers);
            }
        }
    }
}

#[pulp::with_simd(solve_below = R::arch())]
#[inline(always)]
fn solve_below_with<'a, 'b, S: Simd, R: Lanes>(
    simd: S,
    strips: &'a mut [Strip<'b, R>],
    first: usize,
    scaled: &'a mut [R],
    diagonal: &'a [R],
    pivots: &'a [f64],
) {
    let width = pivots.len();
    for (strip, scaled) in strips.iter_mut().zip(scaled.chunks_mut(width)) {
        for (u, pivot_strip) in diagonal.chunks(width).enumerate() {
            solve_tile(simd, &mut strip.factor[first..first + width], scaled, u, pivot_strip, pivots);
        }
    }
}

impl<R> Strip<'_, R> {
    /// The strip's part of the column at `slot`.
    #[inline(always)]
    pub fn column(&mut self, slot: usize, own_slots: usize) -> &mut R {
        if slot < own_slots { &mut self.factor[slot] } else { &mut self.update[slot - own_slots] }
    }

    /// The strip's part of `block`, and its `u`th tile to the right of the block.
    #[inline(always)]
    fn operands(&mut self, block: &Block<'_, R>, u: usize) -> (&[R], &mut [R]) {
        let (left, right) = self.factor.split_at_mut(block.first + block.width);
        let own_tiles = (block.own - block.first - block.width).div_ceil(LANES);
        let tile = if u < own_tiles { &mut right[LANES * u..] } else { &mut self.update[LANES * (u - own_tiles)..] };
        (&left[block.first..], tile)
    }
}

/// The best form of [`kernel::subtract_three`] for these rows and this processor.
#[inline(always)]
fn subtract_three<S: Simd, R: Lanes>(simd: S, outs: [&mut [R]; 3], p: &[R], qs: [&[R]; 3]) {
    #[cfg(target_arch = "x86_64")]
    if R::as_doubles(p).is_none()
        && let Some(wide) = pulp::x86::V4::try_new()
    {
        use bytemuck::{cast_slice, cast_slice_mut};
        return crate::linalg::wide::subtract_three(wide, outs.map(cast_slice_mut), cast_slice(p), qs.map(cast_slice));
    }
    kernel::subtract_three(simd, outs, p, qs);
}

/// Subtracts `L D L'` of `block` from `strips`, which begin `start` strips below it.
#[pulp::with_simd(update_trailing = R::arch())]
#[inline(always)]
fn update_trailing_with<'a, 'b, S: Simd, R: Lanes>(
    simd: S,
    strips: &'a mut [Strip<'b, R>],
    start: usize,
    block: &'a Block<'a, R>,
) {
    for (triple, strips) in strips.chunks_mut(3).enumerate() {
        let top = start + 3 * triple;
        let mut shared = 0;
        if let [a, b, c] = &mut *strips {
            shared = top + 1;
            for u in 0..shared {
                let (a, b, c) = (a.operands(block, u), b.operands(block, u), c.operands(block, u));
                subtract_three(simd, [a.1, b.1, c.1], &block.scaled[u * block.width..][..block.width], [a.0, b.0, c.0]);
            }
        }
        for u in shared..top + strips.len() {
            for strip in &mut strips[u.saturating_sub(top)..] {
                let (multipliers, tile) = strip.operands(block, u);
                subtract_inner::<S, R, 1, false>(
                    simd,
                    [tile],
                    &block.scaled[u * block.width..][..block.width],
                    [multipliers],
                );
            }
        }
    }
}
