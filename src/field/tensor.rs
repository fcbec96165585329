//! Fourth-order tensors as symmetric maps on symmetric matrices, in an orthonormal (Mandel) basis.
//!
//! The basis is xx, yy, xy, zz, xz, yz with the mixed parts times sqrt 2, so the planar case is the leading block.

use std::f64::consts::SQRT_2;

use crate::geometry::{Turn, Vec3, jacobi_eigen};

/// A symmetric matrix in the Mandel basis.
pub(crate) type Symmetric = [f64; 6];

/// The eigenvalues of a tensor, descending.
pub(crate) type Spectrum = [f64; 6];

/// The row and column that each part of a symmetric matrix stands for.
pub(crate) const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 1), (0, 1), (2, 2), (0, 2), (1, 2)];

/// How many parts a symmetric matrix has in `dimension`: 3 or 6.
#[inline]
pub(crate) fn parts(dimension: usize) -> usize {
    dimension * (dimension + 1) / 2
}

/// The symmetric part of `a b'`.
#[inline]
pub(crate) fn symmetric_product(a: Vec3, b: Vec3) -> Symmetric {
    let mixed = |i: usize, j: usize| (a[i] * b[j] + a[j] * b[i]) / SQRT_2;
    [a[0] * b[0], a[1] * b[1], mixed(0, 1), a[2] * b[2], mixed(0, 2), mixed(1, 2)]
}

/// The rows of a symmetric matrix.
pub(super) fn matrix(symmetric: &Symmetric) -> [Vec3; 3] {
    Vec3::AXES.map(|row| Vec3(Vec3::AXES.map(|column| dot(symmetric, &symmetric_product(row, column)))))
}

#[inline]
pub(crate) fn dot(a: &Symmetric, b: &Symmetric) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A linear map on symmetric matrices, by rows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tensor(pub [Symmetric; 6]);

impl Tensor {
    /// From the 5 (planar) or 15 coefficients `T_ijkl` with sorted indices, in lexical order.
    pub fn from_coefficients(coefficients: &[f64]) -> Self {
        let entry = |p: usize, q: usize| {
            let ((i, j), (k, l)) = (PAIRS[p], PAIRS[q]);
            let count = |axis: usize| [i, j, k, l].iter().filter(|&&index| index == axis).count();
            let (y, z) = (count(1), count(2));
            let value = match coefficients.len() {
                5 if z > 0 => 0.0,
                5 => coefficients[y],
                _ => coefficients[(y + z) * (y + z + 1) / 2 + z],
            };
            value * if i == j { 1.0 } else { SQRT_2 } * if k == l { 1.0 } else { SQRT_2 }
        };
        Self(std::array::from_fn(|p| std::array::from_fn(|q| entry(p, q))))
    }

    /// The sum of `weight * axis^4`.
    pub fn from_axes(axes: impl IntoIterator<Item = (Vec3, f64)>) -> Self {
        let mut tensor = Self::default();
        for (axis, weight) in axes {
            let square = symmetric_product(axis, axis);
            tensor.add_scaled(weight, &Self(square.map(|x| square.map(|y| x * y))));
        }
        tensor
    }

    #[inline]
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()).for_each(|(sum, x)| *sum += factor * x);
    }

    #[inline]
    pub fn apply(&self, matrix: &Symmetric) -> Symmetric {
        std::array::from_fn(|p| dot(&self.0[p], matrix))
    }

    /// The planar tensor that this one is on the plane of the orthonormal `x` and `y`, in their coordinates.
    pub fn restricted(&self, x: Vec3, y: Vec3) -> Self {
        let basis = [symmetric_product(x, x), symmetric_product(y, y), symmetric_product(x * SQRT_2, y)];
        let mut planar = Self::default();
        for q in 0..3 {
            let image = self.apply(&basis[q]);
            (0..3).for_each(|p| planar.0[p][q] = dot(&basis[p], &image));
        }
        planar
    }

    /// This tensor in the coordinates that `turn` leads to.
    #[inline]
    pub fn turned(self, turn: Turn) -> Self {
        if turn == Turn::IDENTITY {
            return self;
        }
        self.restricted(turn.inverse().apply(Vec3::AXES[0]), turn.inverse().apply(Vec3::AXES[1]))
    }

    /// `|T|`, the largest eigenvalue. For a frame it is the largest weight.
    pub fn norm(&self, dimension: usize) -> f64 {
        self.eigen(dimension).0[0]
    }

    /// The eigenvalues, descending, and their eigenvectors as the rows of a tensor. Past the dimension's parts both are
    /// zero.
    pub fn eigen(&self, dimension: usize) -> (Spectrum, Self) {
        fn sorted<const N: usize>(tensor: &Tensor) -> (Spectrum, Tensor) {
            let (values, vectors) =
                jacobi_eigen::<N>(std::array::from_fn(|p| std::array::from_fn(|q| tensor.0[p][q])), N);
            let mut order: [usize; N] = std::array::from_fn(|p| p);
            order.sort_by(|&p, &q| values[q].total_cmp(&values[p]));
            let (mut spectrum, mut rows) = (Spectrum::default(), Tensor::default());
            for (place, p) in order.into_iter().enumerate() {
                spectrum[place] = values[p];
                rows.0[place][..N].copy_from_slice(&vectors[p]);
            }
            (spectrum, rows)
        }
        if dimension == 2 { sorted::<3>(self) } else { sorted::<6>(self) }
    }

    /// The tensor with this one's eigenvectors and the eigenvalues of `spectrum`.
    pub fn with_spectrum(&self, spectrum: &Spectrum, dimension: usize) -> Self {
        let mut tensor = Self::default();
        for (vector, &eigenvalue) in self.eigen(dimension).1.0.iter().zip(spectrum) {
            tensor.add_scaled(eigenvalue, &Self(vector.map(|x| vector.map(|y| x * y))));
        }
        tensor
    }

    /// `R` with `R' R = T^eps = norm I - (1 - epsilon) T`, so that a matrix's energy is the square of its image.
    pub fn energy_root(&self, norm: f64, epsilon: f64, dimension: usize) -> Self {
        let mut root = Self::default();
        for p in 0..parts(dimension) {
            let rest = |root: &Self, q: usize| {
                let entry = if p == q { norm } else { 0.0 } - (1.0 - epsilon) * self.0[p][q];
                entry - (0..p).map(|k| root.0[k][p] * root.0[k][q]).sum::<f64>()
            };
            // No pivot is below the least eigenvalue, but for rounding.
            let pivot = rest(&root, p).max(epsilon.max(f64::EPSILON) * norm).sqrt();
            if pivot > 0.0 {
                root.0[p][p] = pivot;
                (p + 1..parts(dimension)).for_each(|q| root.0[p][q] = rest(&root, q) / pivot);
            }
        }
        root
    }
}
