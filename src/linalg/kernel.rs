//! The dense kernels under the factor, its solves and the eigensolver, on vectors of eight numbers.
//!
//! Each is written once over `pulp`'s vector types; the instruction set is chosen at run time. They take operands in
//! the layout in which they are stored, so the many small products of a sparse factor pay for no packing.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

/// How many right-hand sides are carried at once.
pub(crate) const LANES: usize = 8;

/// Eight numbers on one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Row(pub [f64; LANES]);

/// An 8 x 8 matrix.
pub(crate) type Tile = [Row; LANES];

impl Row {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn from_fn(lane: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(lane))
    }

    #[inline(always)]
    pub fn scaled(&self, factor: f64) -> Self {
        Self::from_fn(|lane| factor * self[lane])
    }

    /// `self += factor * other`.
    #[inline(always)]
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        *self = Self::from_fn(|lane| self[lane] + factor * other[lane]);
    }

    /// `self += a * b`, lane by lane.
    #[inline(always)]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        *self = Self::from_fn(|lane| self[lane] + a[lane] * b[lane]);
    }

    #[inline(always)]
    fn vectors<S: Simd>(&self) -> &[S::f64s] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    fn vectors_mut<S: Simd>(&mut self) -> &mut [S::f64s] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    /// As [`Self::add_scaled`], in vector instructions.
    #[inline(always)]
    pub(super) fn fused_add<S: Simd>(&mut self, simd: S, factor: f64, other: &Self) {
        let factor = simd.splat_f64s(factor);
        for (sum, &x) in self.vectors_mut::<S>().iter_mut().zip(other.vectors::<S>()) {
            *sum = simd.mul_add_e_f64s(factor, x, *sum);
        }
    }
}

impl Deref for Row {
    type Target = [f64; LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Rows between the one in use and the one that is being fetched.
pub(super) const AHEAD: isize = 64;

/// Asks for the cache line `offset` rows from `row`. The processor's own prefetcher stops at each page and loop end.
#[inline(always)]
pub(super) fn prefetch(row: &Row, offset: isize) {
    let _address = std::ptr::from_ref(row).wrapping_offset(offset);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it is a hint that cannot fault at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// `outs[g][i] -= sum over j of p[j][i] * qs[g][j]`: the product `P' Q`, for `G` matrices `Q` that share each load
/// of `P`. An `out` may have fewer than eight rows. If `STREAMED`, `P` is part of a long read from memory.
#[inline(always)]
pub(super) fn subtract_inner<S: Simd, const G: usize, const STREAMED: bool>(
    simd: S,
    outs: [&mut [Row]; G],
    p: &[Row],
    qs: [&[Row]; G],
) {
    let mut qs = qs;
    for q in &mut qs {
        *q = &q[..p.len()];
    }
    for part in 0..LANES / S::F64_LANES {
        let mut sums = [[simd.splat_f64s(0.0); LANES]; G];
        for j in 0..p.len() {
            if STREAMED {
                prefetch(&p[j], AHEAD);
            }
            for i in 0..LANES {
                let factor = simd.splat_f64s(p[j][i]);
                for g in 0..G {
                    sums[g][i] = simd.mul_add_e_f64s(factor, qs[g][j].vectors::<S>()[part], sums[g][i]);
                }
            }
        }
        for g in 0..G {
            for i in 0..LANES {
                if let Some(out) = outs[g].get_mut(i) {
                    let out = &mut out.vectors_mut::<S>()[part];
                    *out = simd.sub_f64s(*out, sums[g][i]);
                }
            }
        }
    }
}

/// `q[j] -= sum over i of p[j][i] * c[i]`: the product `P C`. `P` is part of a long read from memory, which
/// runs `DOWNWARDS` or up.
#[inline(always)]
pub(super) fn subtract_product<S: Simd, const DOWNWARDS: bool>(simd: S, q: &mut [Row], p: &[Row], c: &[Row]) {
    for part in 0..LANES / S::F64_LANES {
        let mut negated = [simd.splat_f64s(0.0); LANES];
        for i in 0..LANES {
            negated[i] = simd.sub_f64s(negated[i], c[i].vectors::<S>()[part]);
        }
        let count = q.len().min(p.len());
        let (q, p) = (&mut q[..count], &p[..count]);
        for step in 0..count {
            let j = if DOWNWARDS { count - 1 - step } else { step };
            let (q, p) = (&mut q[j], &p[j]);
            prefetch(p, if DOWNWARDS { -AHEAD } else { AHEAD });
            let out = &mut q.vectors_mut::<S>()[part];
            let mut sum = *out;
            for i in 0..LANES {
                sum = simd.mul_add_e_f64s(simd.splat_f64s(p[i]), negated[i], sum);
            }
            *out = sum;
        }
    }
}
