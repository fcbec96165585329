//! A few complex numbers and their real linear maps, in single precision, which is enough for a phase and twice as
//! quick.

use std::ops::{Index, IndexMut};

/// Keeps the scaling of zero to unit length finite.
const TINY_SQUARE: f32 = 1e-30;

/// A complex number for each of `P` phases, as its real and imaginary part.
pub(crate) type Numbers<const P: usize> = [[f32; 2]; P];

/// `sum + factor * part`.
#[inline(always)]
pub(super) fn plus<const P: usize>(mut sum: Numbers<P>, factor: f32, part: Numbers<P>) -> Numbers<P> {
    for i in 0..2 * P {
        sum[i / 2][i % 2] += factor * part[i / 2][i % 2];
    }
    sum
}

#[inline(always)]
pub(super) fn scaled<const P: usize>(mut numbers: Numbers<P>, factor: f32) -> Numbers<P> {
    for i in 0..2 * P {
        numbers[i / 2][i % 2] *= factor;
    }
    numbers
}

/// Each of the numbers at unit length.
#[inline(always)]
pub(super) fn unit<const P: usize>(mut numbers: Numbers<P>) -> Numbers<P> {
    for [a, b] in &mut numbers {
        let scale = 1.0 / (*a * *a + *b * *b + TINY_SQUARE).sqrt();
        (*a, *b) = (*a * scale, *b * scale);
    }
    numbers
}

#[inline(always)]
pub(super) fn product([a, b]: [f32; 2], [x, y]: [f32; 2]) -> [f32; 2] {
    [a * x - b * y, a * y + b * x]
}

pub(super) fn mean_length<const P: usize>(numbers: Numbers<P>) -> f64 {
    f64::from(numbers.iter().map(|[a, b]| (a * a + b * b).sqrt()).sum::<f32>() / P as f32)
}

/// A real linear map of [`Numbers`], by columns. Its rows and columns count the real and imaginary parts in turn.
#[derive(Clone, Copy)]
pub(crate) struct Block<const P: usize>([[Numbers<P>; 2]; P]);

impl<const P: usize> Index<usize> for Block<P> {
    type Output = Numbers<P>;

    #[inline(always)]
    fn index(&self, column: usize) -> &Numbers<P> {
        &self.0[column / 2][column % 2]
    }
}

impl<const P: usize> IndexMut<usize> for Block<P> {
    #[inline(always)]
    fn index_mut(&mut self, column: usize) -> &mut Numbers<P> {
        &mut self.0[column / 2][column % 2]
    }
}

impl<const P: usize> Block<P> {
    pub const ZERO: Self = Self([[[[0.0; 2]; P]; 2]; P]);

    pub fn from_fn(entry: impl Fn(usize, usize) -> f32) -> Self {
        let mut block = Self::ZERO;
        for column in 0..2 * P {
            for row in 0..2 * P {
                block[column][row / 2][row % 2] = entry(row, column);
            }
        }
        block
    }

    pub fn identity() -> Self {
        Self::from_fn(|row, column| f32::from(row == column))
    }

    #[inline(always)]
    pub fn entry(&self, row: usize, column: usize) -> f32 {
        self[column][row / 2][row % 2]
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(|row, column| self.entry(column, row))
    }

    /// The linear `map` after this one.
    pub fn then(mut self, map: impl Fn(&Numbers<P>) -> Numbers<P>) -> Self {
        for column in 0..2 * P {
            self[column] = map(&self[column]);
        }
        self
    }

    pub fn add_scaled(&mut self, factor: f32, part: &Self) {
        for column in 0..2 * P {
            self[column] = plus(self[column], factor, part[column]);
        }
    }

    #[inline(always)]
    pub fn apply(&self, numbers: Numbers<P>) -> Numbers<P> {
        let mut sum = [[0.0; 2]; P];
        for column in 0..2 * P {
            sum = plus(sum, numbers[column / 2][column % 2], self[column]);
        }
        sum
    }

    /// By Gauss-Jordan elimination in place. It does not pivot, so the matrix must be positive definite.
    pub fn inverse(mut self) -> Self {
        for k in 0..2 * P {
            let scale = 1.0 / std::mem::replace(&mut self[k][k / 2][k % 2], 1.0);
            self[k] = scaled(self[k], scale);
            for i in (0..2 * P).filter(|&i| i != k) {
                let factor = std::mem::take(&mut self[i][k / 2][k % 2]);
                self[i] = plus(self[i], -factor, self[k]);
            }
        }
        self
    }
}
