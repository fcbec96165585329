//! Panels, which hold eight long vectors side by side, and products of tall matrices made of them.
//!
//! Work is cut into segments of a fixed length, so sums come out the same on any number of threads.

use faer::{Mat, MatRef};
use pulp::Simd;
use rayon::prelude::*;

use super::kernel::{LANES, Row, Tile, subtract_inner, subtract_product};
use crate::error::Result;
use crate::runtime::{Job, large_empty, large_zeroed};

/// Eight vectors: entry `i` of vector `lane` is `panel[i][lane]`.
pub(crate) type Panel = Vec<Row>;

/// Rows in one parallel task.
pub(super) const SEGMENT: usize = 2048;
/// Rows of one panel that stay in the first-level cache while the others stream past.
const CHUNK: usize = 256;

pub(crate) fn zeros(rows: usize) -> Panel {
    large_zeroed(rows)
}

/// A panel whose row `i` is `row(i)`.
pub(crate) fn panel_from_fn(rows: usize, row: impl Fn(usize) -> Row + Sync) -> Panel {
    refilled(Vec::new(), rows, row)
}

/// The same in the memory of an `old` panel, if that is large enough.
pub(super) fn refilled(old: Panel, rows: usize, row: impl Fn(usize) -> Row + Sync) -> Panel {
    let mut panel = if old.capacity() >= rows { old } else { large_empty(rows) };
    (0..rows).into_par_iter().with_min_len(SEGMENT).map(&row).collect_into_vec(&mut panel);
    panel
}

/// Calls `change(i, row)` on every row.
pub(crate) fn update<T: Send>(panel: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    panel.par_iter_mut().with_min_len(SEGMENT).enumerate().for_each(|(i, row)| change(i, row));
}

/// The sum over `i` in `0..rows` of `term(i)`.
pub(crate) fn sum_rows(rows: usize, term: impl Fn(usize) -> Row + Sync) -> Row {
    let add = |mut sum: Row, row: Row| {
        sum.add_scaled(1.0, &row);
        sum
    };
    let segment = |s: usize| (s * SEGMENT..rows.min((s + 1) * SEGMENT)).map(&term).fold(Row::ZERO, add);
    let sums: Vec<Row> = (0..rows.div_ceil(SEGMENT)).into_par_iter().map(segment).collect();
    sums.into_iter().fold(Row::ZERO, add)
}

/// The dot product of each lane of `a` with the same lane of `b`.
pub(crate) fn dots(a: &[Row], b: &[Row]) -> Row {
    sum_rows(a.len(), |i| Row::from_fn(|lane| a[i][lane] * b[i][lane]))
}

/// `P' q`, where `P` is all of `panels` side by side.
pub(super) fn inner(panels: &[impl AsRef<[Row]> + Sync], q: &[Row]) -> Mat<f64> {
    let segment = |(s, q): (usize, &[Row])| {
        let parts: Vec<&[Row]> = panels.iter().map(|p| &p.as_ref()[s * SEGMENT..][..q.len()]).collect();
        negated_inner(&parts, q)
    };
    let sums: Vec<Vec<Tile>> = q.par_chunks(SEGMENT).enumerate().map(segment).collect();
    Mat::from_fn(LANES * panels.len(), LANES, |i, j| -sums.iter().map(|s| s[i / LANES][i % LANES][j]).sum::<f64>())
}

#[pulp::with_simd(negated_inner = pulp::Arch::new())]
#[inline(always)]
fn negated_inner_with<'a, S: Simd>(simd: S, parts: &'a [&'a [Row]], q: &'a [Row]) -> Vec<Tile> {
    let mut sums = vec![Tile::default(); parts.len()];
    for (p, sum) in parts.iter().zip(&mut sums) {
        for (p, q) in p.chunks(CHUNK).zip(q.chunks(CHUNK)) {
            subtract_inner::<S, _, 1, true>(simd, [sum], p, [q]);
        }
    }
    sums
}

/// `q -= P c`, where `P` is all of `panels` side by side.
pub(super) fn subtract(q: &mut [Row], panels: &[impl AsRef<[Row]> + Sync], c: MatRef<'_, f64>) {
    let tiles = tiles_of(c, 0, 1.0);
    q.par_chunks_mut(SEGMENT).enumerate().for_each(|(s, q)| {
        let parts: Vec<&[Row]> = panels.iter().map(|p| &p.as_ref()[s * SEGMENT..]).collect();
        subtract_parts(q, &parts, &tiles);
    });
}

#[pulp::with_simd(subtract_parts = pulp::Arch::new())]
#[inline(always)]
fn subtract_parts_with<'a, S: Simd>(simd: S, q: &'a mut [Row], parts: &'a [&'a [Row]], tiles: &'a [Tile]) {
    for (p, tile) in parts.iter().zip(tiles) {
        for (q, p) in q.chunks_mut(CHUNK).zip(p.chunks(CHUNK)) {
            subtract_product::<S, false>(simd, q, p, tile);
        }
    }
}

/// Replaces the leading panels of `P` by `P c`, in place. Rows and columns that `c` lacks count as zero.
pub(super) fn combine(panels: &mut [Panel], c: MatRef<'_, f64>, job: &Job) -> Result<()> {
    const ROWS: usize = 128;
    let outputs: Vec<Vec<Tile>> = (0..c.ncols().div_ceil(LANES)).map(|out| tiles_of(c, out * LANES, -1.0)).collect();
    let mut blocks: Vec<Vec<&mut [Row]>> = Vec::new();
    blocks.resize_with(panels.first().map_or(0, |p| p.len().div_ceil(ROWS)), Vec::new);
    for panel in panels {
        blocks.iter_mut().zip(panel.chunks_mut(ROWS)).for_each(|(block, rows)| block.push(rows));
    }
    blocks.into_par_iter().try_for_each_init(Vec::new, |results, mut block| {
        let rows = block[0].len();
        results.clear();
        results.resize(rows * outputs.len(), Row::ZERO);
        let parts: Vec<&[Row]> = block.iter().map(|rows| &**rows).collect();
        for (result, tiles) in results.chunks_mut(rows).zip(&outputs) {
            job.check()?;
            subtract_parts(result, &parts, tiles);
        }
        block.iter_mut().zip(results.chunks(rows)).for_each(|(rows, result)| rows.copy_from_slice(result));
        Ok(())
    })
}

/// `factor` times the eight columns of `c` from `first` on, cut into tiles.
fn tiles_of(c: MatRef<'_, f64>, first: usize, factor: f64) -> Vec<Tile> {
    let entry = |i: usize, j: usize| if i < c.nrows() && j < c.ncols() { factor * c[(i, j)] } else { 0.0 };
    let tile = |t: usize| std::array::from_fn(|i| Row::from_fn(|lane| entry(t * LANES + i, first + lane)));
    (0..c.nrows().div_ceil(LANES)).map(tile).collect()
}
