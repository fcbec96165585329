//! Eight numbers in double or in single precision, so that a factor's kernels are written once for both.

use std::ops::{Add, Deref, DerefMut, Div, Mul, Neg};

use bytemuck::{Pod, Zeroable};
use pulp::{Arch, Simd};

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

/// Eight numbers in single precision, on half a cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct ShortRow(pub [f32; LANES]);

/// The arithmetic in which a factor is computed. Substitution is in double precision with any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    /// Half the memory and about half the time.
    Single,
    Double,
    /// About 32 digits, at several times the cost. It is stored in double precision.
    Twofold,
}

impl Precision {
    /// The memory of one row of a finished factor.
    pub(super) fn row_bytes(self) -> usize {
        if self == Self::Single { size_of::<ShortRow>() } else { size_of::<Row>() }
    }
}

/// A [`Row`] or a [`ShortRow`].
pub(crate) trait Lanes: Pod + Default + Send + Sync + DerefMut<Target = [Self::Number; LANES]> {
    type Number: Pod
        + Default
        + Into<f64>
        + Neg<Output = Self::Number>
        + Add<Output = Self::Number>
        + Mul<Output = Self::Number>
        + Div<Output = Self::Number>;
    /// As many numbers as one vector instruction takes.
    type Vector<S: Simd>: Pod;

    /// The best instruction set whose vectors hold no more than eight numbers.
    fn arch() -> Arch;

    fn round(number: f64) -> Self::Number;

    fn of(numbers: [Self::Number; LANES]) -> Self;

    /// Whether a multiplier of the factor is to be taken as zero.
    fn is_negligible(multiplier: Self::Number) -> bool;

    fn splat<S: Simd>(simd: S, number: Self::Number) -> Self::Vector<S>;

    /// `a * b + c`.
    fn mul_add<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>, c: Self::Vector<S>) -> Self::Vector<S>;

    fn sub<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;

    /// `rows` themselves, if they are in double precision.
    fn as_doubles(rows: &[Self]) -> Option<&[Row]>;

    #[inline(always)]
    fn in_doubles(&self) -> Row {
        Row::from_fn(|lane| self[lane].into())
    }

    /// How many vectors hold the eight numbers.
    #[inline(always)]
    fn vector_count<S: Simd>() -> usize {
        size_of::<Self>() / size_of::<Self::Vector<S>>()
    }

    #[inline(always)]
    fn vectors<S: Simd>(&self) -> &[Self::Vector<S>] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    fn vectors_mut<S: Simd>(&mut self) -> &mut [Self::Vector<S>] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    /// `self += factor * other`, in vector instructions.
    #[inline(always)]
    fn fused_add<S: Simd>(&mut self, simd: S, factor: Self::Number, other: &Self) {
        let factor = Self::splat(simd, factor);
        for (sum, &x) in self.vectors_mut::<S>().iter_mut().zip(other.vectors::<S>()) {
            *sum = Self::mul_add(simd, factor, x, *sum);
        }
    }
}

impl Lanes for Row {
    type Number = f64;
    type Vector<S: Simd> = S::f64s;

    fn arch() -> Arch {
        Arch::new()
    }

    #[inline(always)]
    fn round(number: f64) -> f64 {
        number
    }

    #[inline(always)]
    fn of(numbers: [f64; LANES]) -> Self {
        Self(numbers)
    }

    #[inline(always)]
    fn is_negligible(_: f64) -> bool {
        false
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, number: f64) -> S::f64s {
        simd.splat_f64s(number)
    }

    #[inline(always)]
    fn mul_add<S: Simd>(simd: S, a: S::f64s, b: S::f64s, c: S::f64s) -> S::f64s {
        simd.mul_add_e_f64s(a, b, c)
    }

    #[inline(always)]
    fn sub<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> S::f64s {
        simd.sub_f64s(a, b)
    }

    #[inline(always)]
    fn as_doubles(rows: &[Self]) -> Option<&[Row]> {
        Some(rows)
    }
}

impl Lanes for ShortRow {
    type Number = f32;
    type Vector<S: Simd> = S::f32s;

    fn arch() -> Arch {
        match Arch::new() {
            #[cfg(target_arch = "x86_64")]
            Arch::V4(wide) => Arch::V3(*wide),
            other => other,
        }
    }

    #[inline(always)]
    fn round(number: f64) -> f32 {
        number as f32
    }

    #[inline(always)]
    fn of(numbers: [f32; LANES]) -> Self {
        Self(numbers)
    }

    /// Fill dies away with distance, and products of smaller multipliers would be subnormal, which many processors are
    /// slow at. Dropping them here needs no change of the floating-point mode.
    #[inline(always)]
    fn is_negligible(multiplier: f32) -> bool {
        multiplier.abs() < 1e-18
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, number: f32) -> S::f32s {
        simd.splat_f32s(number)
    }

    #[inline(always)]
    fn mul_add<S: Simd>(simd: S, a: S::f32s, b: S::f32s, c: S::f32s) -> S::f32s {
        simd.mul_add_e_f32s(a, b, c)
    }

    #[inline(always)]
    fn sub<S: Simd>(simd: S, a: S::f32s, b: S::f32s) -> S::f32s {
        simd.sub_f32s(a, b)
    }

    #[inline(always)]
    fn as_doubles(_: &[Self]) -> Option<&[Row]> {
        None
    }
}

impl Deref for ShortRow {
    type Target = [f32; LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for ShortRow {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
