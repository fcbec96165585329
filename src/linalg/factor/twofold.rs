//! Fronts in twice the working precision, for matrices whose stiff terms would round the soft ones away.
//!
//! A number is the unevaluated sum of two doubles (Dekker, "A floating-point technique for extending the available
//! precision", 1971), and inner products are those of Ogita, Rump and Oishi, "Accurate sum and dot product" (2005).
//! Only the cancellation in the Schur complements needs this. `L` and `D` are rounded to doubles at the end, which costs
//! no more accuracy than the rounding of `B` does.

use bytemuck::{Pod, Zeroable};
use pulp::Simd;
use rayon::prelude::*;

use super::Factoring;
use crate::error::Result;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::Lanes;
use crate::linalg::ordering::{Supernode, triangle_rows};
use crate::runtime::Job;

/// Columns that are eliminated before the rest of the front is updated.
const BLOCK: usize = 64;
/// The least number of strips that is worth a task.
const TASK_STRIPS: usize = 8;

/// The number `high + low`.
#[derive(Clone, Copy, Default)]
struct Twofold {
    high: f64,
    low: f64,
}

impl Twofold {
    /// `a + b` exactly.
    #[inline(always)]
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let part = high - a;
        Self { high, low: (a - (high - part)) + (b - part) }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let sum = Self::sum(self.high, other.high);
        Self::sum(sum.high, sum.low + (self.low + other.low))
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let high = self.high * other.high;
        Self::sum(high, self.high.mul_add(other.high, -high) + (self.high * other.low + self.low * other.high))
    }

    #[inline(always)]
    fn recip(self) -> Self {
        let high = self.high.recip();
        Self::sum(high, high * ((-high).mul_add(self.high, 1.0) - high * self.low))
    }
}

impl From<f64> for Twofold {
    #[inline(always)]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

/// A [`Row`] of twofold numbers.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct WideRow {
    high: Row,
    low: Row,
}

impl WideRow {
    #[inline(always)]
    fn get(&self, lane: usize) -> Twofold {
        Twofold { high: self.high[lane], low: self.low[lane] }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, number: Twofold) {
        (self.high[lane], self.low[lane]) = (number.high, number.low);
    }

    /// `self - sum over k of rows[k] * factors[k][lane]`.
    #[inline(always)]
    fn less_product<S: Simd>(mut self, simd: S, rows: &[Self], factors: &[Self], lane: usize) -> Self {
        for (row, factor) in rows.iter().zip(factors) {
            let (x_high, x_low) = (simd.splat_f64s(-factor.high[lane]), simd.splat_f64s(-factor.low[lane]));
            for v in 0..LANES / S::F64_LANES {
                let (y_high, y_low) = (row.high.vectors::<S>()[v], row.low.vectors::<S>()[v]);
                let (high, low) = (&mut self.high.vectors_mut::<S>()[v], &mut self.low.vectors_mut::<S>()[v]);
                let product = simd.mul_f64s(x_high, y_high);
                let rest = simd.mul_add_f64s(x_high, y_high, simd.neg_f64s(product));
                let rest = simd.mul_add_e_f64s(x_high, y_low, simd.mul_add_e_f64s(x_low, y_high, rest));
                let sum = simd.add_f64s(*high, product);
                let part = simd.sub_f64s(sum, *high);
                let lost = simd.add_f64s(simd.sub_f64s(*high, simd.sub_f64s(sum, part)), simd.sub_f64s(product, part));
                (*high, *low) = (sum, simd.add_f64s(*low, simd.add_f64s(lost, rest)));
            }
        }
        for lane in 0..LANES {
            self.set(lane, Twofold::sum(self.high[lane], self.low[lane]));
        }
        self
    }
}

/// A whole lower triangle in strips, where strip `t` has `8 (t + 1)` columns.
struct Front(Vec<WideRow>);

impl Front {
    #[inline(always)]
    fn add(&mut self, row: usize, column: usize, number: Twofold) {
        let target = &mut self.0[triangle_rows(row / LANES) + column];
        target.set(row % LANES, target.get(row % LANES).plus(number));
    }

    fn strips(&mut self) -> Vec<&mut [WideRow]> {
        let mut rest = &mut self.0[..];
        (1..).map_while(|t| rest.split_off_mut(..LANES * t)).collect()
    }
}

impl Factoring<'_> {
    /// Factors the front of supernode `s` into its `rows` and `pivots`. The children's Schur complements `updates`, and
    /// the one that is returned, have two rows for each of a plain one.
    pub(super) fn twofold_front(
        &self,
        s: usize,
        updates: [Vec<Row>; 2],
        rows: &mut [Row],
        pivots: &mut [f64],
    ) -> Result<Vec<Row>> {
        let node = &self.analysis.supernodes[s];
        let mut front = Front(vec![WideRow::default(); triangle_rows(node.slots() / LANES)]);
        add_terms(self, s, &mut front);
        for (&child, update) in node.children.iter().zip(updates) {
            let (slots, update) = (&self.analysis.supernodes[child].parent_slots, bytemuck::cast_slice(&update));
            for (row, &slot) in slots.iter().enumerate() {
                let source: &[WideRow] = &update[triangle_rows(row / LANES)..][..=row];
                slots
                    .iter()
                    .zip(source)
                    .for_each(|(&to, from)| front.add(slot as usize, to as usize, from.get(row % LANES)));
            }
            self.job.check()?;
        }
        let mut strips = front.strips();
        eliminate(&mut strips, pivots, self.job)?;
        Ok(unpack(node, &strips, rows))
    }
}

#[pulp::with_simd(add_terms = pulp::Arch::new())]
#[inline(always)]
fn add_terms_with<'a, 'b, S: Simd>(_simd: S, factoring: &'a Factoring<'b>, s: usize, front: &'a mut Front) {
    let (node, mut slots) = (&factoring.analysis.supernodes[s], Vec::new());
    for (slot, i) in node.own.clone().enumerate() {
        front.add(slot, slot, factoring.diagonal_entry(i).into());
    }
    for term in factoring.terms(s) {
        factoring.free_slots(node, term, &mut slots);
        for (k, &(row, a)) in slots.iter().enumerate() {
            for &(column, b) in &slots[..=k] {
                let mut entry = Twofold::default();
                for (&x, &y) in term.column(a).iter().zip(term.column(b)) {
                    entry = entry.plus(Twofold::from(x).times(y.into()));
                }
                front.add(row, column, entry);
            }
        }
    }
}

/// Rounds the eliminated columns into `rows`, and returns the Schur complement.
fn unpack(node: &Supernode, strips: &[&mut [WideRow]], rows: &mut [Row]) -> Vec<Row> {
    let factor = strips.iter().enumerate().flat_map(|(t, strip)| &strip[..node.strip_length(t)]);
    rows.iter_mut().zip(factor).for_each(|(row, wide)| *row = wide.high);
    let mut update = Vec::with_capacity(2 * node.update_rows());
    for strip in &strips[node.own_slots() / LANES..] {
        update.extend_from_slice(bytemuck::cast_slice(&strip[node.own_slots()..]));
    }
    update
}

/// Eliminates the front's own columns, leaving the strictly lower `L` in them and `1 / D` in `inverse_pivots`.
fn eliminate(strips: &mut [&mut [WideRow]], inverse_pivots: &mut [f64], job: &Job) -> Result<()> {
    for (block, rounded) in inverse_pivots.chunks_mut(BLOCK).enumerate() {
        let (first, width) = (block * BLOCK, rounded.len());
        let (diagonal, below) = strips[first / LANES..].split_at_mut(width.div_ceil(LANES));
        // `L D` for these columns, strip after strip.
        let mut scaled = vec![WideRow::default(); (diagonal.len() + below.len()) * width];
        let (scaled_diagonal, scaled_below) = scaled.split_at_mut(diagonal.len() * width);
        let mut pivots = Vec::with_capacity(width);
        for (t, strip) in diagonal.iter_mut().enumerate() {
            let (earlier, scaled) = scaled_diagonal.split_at_mut(t * width);
            let columns = &mut strip[first..first + width.min(LANES * (t + 1))];
            let found = finish_columns(columns, &mut scaled[..width], earlier, &pivots);
            pivots.extend(found);
        }
        rounded.iter_mut().zip(&pivots).for_each(|(rounded, pivot)| *rounded = pivot.high);
        below.par_iter_mut().zip(scaled_below.par_chunks_mut(width)).with_min_len(TASK_STRIPS).for_each(
            |(strip, scaled)| drop(finish_columns(&mut strip[first..first + width], scaled, scaled_diagonal, &pivots)),
        );
        below.par_iter_mut().with_min_len(TASK_STRIPS).try_for_each(|strip| {
            let (left, right) = strip.split_at_mut(first + LANES * diagonal.len());
            update_trailing(right, &left[first..first + width], scaled_below);
            job.check()
        })?;
    }
    Ok(())
}

/// Turns one strip's `columns` of a block into `L`, and writes `L D` to `scaled`. `earlier` is `L D` in the strips that
/// hold the known inverse `pivots`. Any further pivots lie in this strip, and their inverses are returned.
#[pulp::with_simd(finish_columns = pulp::Arch::new())]
#[inline(always)]
fn finish_columns_with<'a, S: Simd>(
    simd: S,
    columns: &'a mut [WideRow],
    scaled: &'a mut [WideRow],
    earlier: &'a [WideRow],
    pivots: &'a [Twofold],
) -> Vec<Twofold> {
    let mut found = Vec::new();
    for j in 0..columns.len() {
        let pivot_strip = if j < pivots.len() { &earlier[j / LANES * scaled.len()..] } else { &*scaled };
        let mut column = columns[j].less_product(simd, &columns[..j], pivot_strip, j % LANES);
        let pivot = pivots.get(j).copied().unwrap_or_else(|| column.get(j % LANES).recip());
        if j >= pivots.len() {
            found.push(pivot);
            (0..=j % LANES).for_each(|lane| column.set(lane, Twofold::default()));
        }
        scaled[j] = column;
        for lane in 0..LANES {
            columns[j].set(lane, column.get(lane).times(pivot));
        }
    }
    found
}

/// Subtracts `L D L'` from a strip's `columns` right of a block, given its `multipliers` in the block and `L D` below it.
#[pulp::with_simd(update_trailing = pulp::Arch::new())]
#[inline(always)]
fn update_trailing_with<'a, S: Simd>(
    simd: S,
    columns: &'a mut [WideRow],
    multipliers: &'a [WideRow],
    scaled: &'a [WideRow],
) {
    for (j, column) in columns.iter_mut().enumerate() {
        *column = column.less_product(simd, multipliers, &scaled[j / LANES * multipliers.len()..], j % LANES);
    }
}
