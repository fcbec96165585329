//! Vectors and matrices of order four, in single precision, which is enough for a phase and twice as quick.

use std::array::from_fn;

/// Keeps the scaling of zero to unit length finite.
const TINY_SQUARE: f32 = 1e-30;

/// Two complex numbers: the real and imaginary part of the first, then of the second.
pub(super) type Pair = [f32; 4];

/// `sum + factor * part`.
#[inline(always)]
pub(super) fn plus(sum: Pair, factor: f32, part: Pair) -> Pair {
    from_fn(|i| sum[i] + factor * part[i])
}

/// Each of the two numbers at unit length.
#[inline(always)]
pub(super) fn unit([a, b, c, d]: Pair) -> Pair {
    let [first, second] = [a * a + b * b, c * c + d * d].map(|square| 1.0 / (square + TINY_SQUARE).sqrt());
    [a * first, b * first, c * second, d * second]
}

/// A real linear map of pairs, by columns.
#[derive(Clone, Copy)]
pub(super) struct Block(pub [Pair; 4]);

impl Block {
    pub const ZERO: Self = Self([[0.0; 4]; 4]);

    pub fn from_fn(entry: impl Fn(usize, usize) -> f32) -> Self {
        Self(from_fn(|column| from_fn(|row| entry(row, column))))
    }

    pub fn identity() -> Self {
        Self::from_fn(|row, column| f32::from(row == column))
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(|row, column| self.0[row][column])
    }

    pub fn add_scaled(&mut self, factor: f32, part: &Self) {
        for column in 0..4 {
            self.0[column] = plus(self.0[column], factor, part.0[column]);
        }
    }

    #[inline(always)]
    pub fn apply(&self, pair: Pair) -> Pair {
        let mut sum = [0.0; 4];
        for column in 0..4 {
            sum = plus(sum, pair[column], self.0[column]);
        }
        sum
    }

    /// By Gauss-Jordan elimination in place. It does not pivot, so the matrix must be positive definite.
    pub fn inverse(self) -> Self {
        let Self(mut columns) = self;
        for k in 0..4 {
            let scale = 1.0 / columns[k][k];
            columns[k][k] = 1.0;
            columns[k] = columns[k].map(|x| x * scale);
            for i in (0..4).filter(|&i| i != k) {
                let factor = columns[i][k];
                columns[i][k] = 0.0;
                columns[i] = plus(columns[i], -factor, columns[k]);
            }
        }
        Self(columns)
    }
}
