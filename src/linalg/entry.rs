//! What a solve carries for each unknown: a [`Row`] of eight right-hand sides, or one number.

use bytemuck::Pod;
use pulp::Simd;

use super::kernel::{self, LANES, Row, far, prefetch};
use super::lanes::Lanes;
use super::panel::{Panel, panel_from_fn};

/// Strips that a single vector reads side by side, far apart. Memory serves several streams faster than one.
const STREAMS: usize = 4;

/// One unknown's entry in each of a few vectors, which are its *lanes*.
pub(crate) trait Entry: Pod + Default + Send + Sync {
    const LANES: usize;

    fn from_lanes(lane: impl FnMut(usize) -> f64) -> Self;

    fn lane(&self, lane: usize) -> f64;

    fn lanes_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    fn is_zero(&self) -> bool {
        (0..Self::LANES).all(|lane| self.lane(lane) == 0.0)
    }

    #[inline(always)]
    fn times(&self, factor: f64) -> Self {
        Self::from_lanes(|lane| factor * self.lane(lane))
    }

    /// `self + factor * other`.
    #[inline(always)]
    fn plus(&self, factor: f64, other: &Self) -> Self {
        Self::from_lanes(|lane| self.lane(lane) + factor * other.lane(lane))
    }

    /// The vectors as the first of a panel, whose others are zero.
    fn widen(vectors: Vec<Self>) -> Panel;

    fn narrow(panel: Panel) -> Vec<Self>;

    /// `self += factor * other`, in vector instructions.
    fn accumulate<S: Simd>(&mut self, simd: S, factor: f64, other: &Self);

    /// `tile[i] -= sum over j of strip[j][i] * x[j]`, for a tile of eight entries and a strip that is read upwards.
    fn subtract_strip<S: Simd, R: Lanes>(simd: S, tile: &mut [Self], strip: &[R], x: &[Self]);

    /// `x[j] -= sum over i of strip[j][i] * tile[i]`, for a strip that is read downwards.
    fn subtract_transposed<S: Simd, R: Lanes>(simd: S, x: &mut [Self], strip: &[R], tile: &[Self]);

    /// [`Self::subtract_strip`] for each of `tiles`, where `strip(t)` belongs to tile `t` and is as long as `x`.
    #[inline(always)]
    fn subtract_strips<'a, S: Simd, R: Lanes>(
        simd: S,
        tiles: &mut [Self],
        strip: impl Fn(usize) -> &'a [R],
        x: &[Self],
    ) {
        for (t, tile) in tiles.chunks_mut(LANES).enumerate() {
            Self::subtract_strip(simd, tile, strip(t), x);
        }
    }

    /// [`Self::subtract_transposed`] in the same way. The order of the sums depends on `tiles` alone.
    #[inline(always)]
    fn subtract_transposes<'a, S: Simd, R: Lanes>(
        simd: S,
        x: &mut [Self],
        strip: impl Fn(usize) -> &'a [R],
        tiles: &[Self],
    ) {
        for (t, tile) in tiles.chunks(LANES).enumerate().rev() {
            Self::subtract_transposed(simd, x, strip(t), tile);
        }
    }
}

impl Entry for Row {
    const LANES: usize = LANES;

    #[inline(always)]
    fn from_lanes(lane: impl FnMut(usize) -> f64) -> Self {
        Self::from_fn(lane)
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self[lane]
    }

    fn widen(vectors: Panel) -> Panel {
        vectors
    }

    fn narrow(panel: Panel) -> Panel {
        panel
    }

    #[inline(always)]
    fn accumulate<S: Simd>(&mut self, simd: S, factor: f64, other: &Self) {
        self.fused_add(simd, factor, other);
    }

    #[inline(always)]
    fn subtract_strip<S: Simd, R: Lanes>(simd: S, tile: &mut [Self], strip: &[R], x: &[Self]) {
        match R::as_doubles(strip) {
            Some(strip) => kernel::subtract_inner::<S, _, 1, true>(simd, [tile], strip, [x]),
            None => kernel::in_doubles::<R, false>(
                strip,
                #[inline(always)]
                |first, run| kernel::subtract_inner::<S, _, 1, false>(simd, [&mut *tile], run, [&x[first..]]),
            ),
        }
    }

    #[inline(always)]
    fn subtract_transposed<S: Simd, R: Lanes>(simd: S, x: &mut [Self], strip: &[R], tile: &[Self]) {
        match R::as_doubles(strip) {
            Some(strip) => kernel::subtract_product::<S, true>(simd, x, strip, tile),
            None => kernel::in_doubles::<R, true>(
                &strip[..strip.len().min(x.len())],
                #[inline(always)]
                |first, run| kernel::subtract_product::<S, true>(simd, &mut x[first..first + run.len()], run, tile),
            ),
        }
    }
}

impl Entry for f64 {
    const LANES: usize = 1;

    #[inline(always)]
    fn from_lanes(mut lane: impl FnMut(usize) -> f64) -> Self {
        lane(0)
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }

    fn widen(vector: Vec<f64>) -> Panel {
        panel_from_fn(vector.len(), |i| Row::from_fn(|lane| if lane == 0 { vector[i] } else { 0.0 }))
    }

    fn narrow(panel: Panel) -> Vec<f64> {
        panel.iter().map(|row| row[0]).collect()
    }

    #[inline(always)]
    fn accumulate<S: Simd>(&mut self, _: S, factor: f64, other: &f64) {
        *self += factor * other;
    }

    #[inline(always)]
    fn subtract_strip<S: Simd, R: Lanes>(simd: S, tile: &mut [f64], strip: &[R], x: &[f64]) {
        // Two sums, so that neither waits for the other.
        let (mut even, mut odd) = (Row::ZERO, Row::ZERO);
        let ((pairs, last), x) = (strip.as_chunks::<2>(), &x[..strip.len()]);
        for (pair, x) in pairs.iter().zip(x.as_chunks::<2>().0) {
            prefetch(&pair[0], far::<R>());
            prefetch(&pair[1], far::<R>());
            even.fused_add(simd, x[0], &pair[0].in_doubles());
            odd.fused_add(simd, x[1], &pair[1].in_doubles());
        }
        if let [last] = last {
            prefetch(last, far::<R>());
            even.fused_add(simd, x[x.len() - 1], &last.in_doubles());
        }
        for (i, entry) in tile[..LANES].iter_mut().enumerate() {
            *entry -= even[i] + odd[i];
        }
    }

    #[inline(always)]
    fn subtract_transposed<S: Simd, R: Lanes>(simd: S, x: &mut [f64], strip: &[R], tile: &[f64]) {
        let tile = Row::from_fn(|i| tile[i]);
        for (x, column) in x.iter_mut().zip(strip).rev() {
            prefetch(column, -far::<R>());
            let column = column.in_doubles();
            let (column, tile) = (column.vectors::<S>(), tile.vectors::<S>());
            let mut sum = simd.mul_f64s(column[0], tile[0]);
            for v in 1..LANES / S::F64_LANES {
                sum = simd.mul_add_e_f64s(column[v], tile[v], sum);
            }
            *x -= simd.reduce_sum_f64s(sum);
        }
    }

    #[inline(always)]
    fn subtract_strips<'a, S: Simd, R: Lanes>(simd: S, tiles: &mut [f64], strip: impl Fn(usize) -> &'a [R], x: &[f64]) {
        let apart = tiles.len() / LANES / STREAMS;
        for t in 0..apart {
            let (mut sums, mut strips) = ([Row::ZERO; STREAMS], [&[][..]; STREAMS]);
            for k in 0..STREAMS {
                strips[k] = &strip(t + k * apart)[..x.len()];
            }
            for j in 0..x.len() {
                for k in 0..STREAMS {
                    prefetch(&strips[k][j], far::<R>());
                    sums[k].fused_add(simd, x[j], &strips[k][j].in_doubles());
                }
            }
            for k in 0..STREAMS {
                let tile = &mut tiles[LANES * (t + k * apart)..][..LANES];
                (0..LANES).for_each(|i| tile[i] -= sums[k][i]);
            }
        }
        for (t, tile) in tiles.chunks_mut(LANES).enumerate().skip(STREAMS * apart) {
            Self::subtract_strip(simd, tile, strip(t), x);
        }
    }

    #[inline(always)]
    fn subtract_transposes<'a, S: Simd, R: Lanes>(
        simd: S,
        x: &mut [f64],
        strip: impl Fn(usize) -> &'a [R],
        tiles: &[f64],
    ) {
        let apart = tiles.len() / LANES / STREAMS;
        for t in 0..apart {
            let (mut factors, mut strips) = ([Row::ZERO; STREAMS], [&[][..]; STREAMS]);
            for k in 0..STREAMS {
                strips[k] = &strip(t + k * apart)[..x.len()];
                factors[k].copy_from_slice(&tiles[LANES * (t + k * apart)..][..LANES]);
            }
            for j in 0..x.len() {
                let mut sum = simd.splat_f64s(0.0);
                for k in 0..STREAMS {
                    prefetch(&strips[k][j], -far::<R>());
                    let column = strips[k][j].in_doubles();
                    for v in 0..LANES / S::F64_LANES {
                        sum = simd.mul_add_e_f64s(column.vectors::<S>()[v], factors[k].vectors::<S>()[v], sum);
                    }
                }
                x[j] -= simd.reduce_sum_f64s(sum);
            }
        }
        for (t, tile) in tiles.chunks(LANES).enumerate().skip(STREAMS * apart) {
            Self::subtract_transposed(simd, x, strip(t), tile);
        }
    }
}
