//! The principal axes of a symmetric matrix, such as a stress.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_4;

use super::tensor::Tensor;
use crate::geometry::{Frame, Vec3, jacobi_eigen};

/// Eigenvalues that differ by less than this share of the largest entry are equal: their axes would be rounding.
const TIED: f64 = 1e-12;

pub(super) struct Principal {
    /// By falling eigenvalue. Any beyond the dimension is zero.
    pub axes: [Vec3; 3],
    /// For each axis, the distance from its eigenvalue to the nearest other, or zero for a tie.
    pub gaps: [f64; 3],
    dimension: usize,
}

impl Principal {
    /// Of the matrix with these 4 or 9 `entries`, restricted to the first `dimension` axes of `frame` and in their
    /// coordinates.
    pub fn new(entries: &[f64], frame: &Frame, dimension: usize) -> Self {
        let order = entries.len().isqrt();
        let size = entries.iter().fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.abs()));
        let product = |x: Vec3, y: Vec3| -> f64 {
            entries.iter().enumerate().map(|(k, entry)| entry / size * x[k / order] * y[k % order]).sum()
        };
        let entry = |a: usize, b: usize| (product(frame.0[a], frame.0[b]) + product(frame.0[b], frame.0[a])) / 2.0;
        let (values, vectors) = jacobi_eigen::<3>(from_fn(|a| from_fn(|b| entry(a, b))), dimension);
        let mut ranked = [0, 1, 2];
        ranked[..dimension].sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        let mut found = Self { axes: [Vec3::ZERO; 3], gaps: [0.0; 3], dimension };
        for (place, &a) in ranked[..dimension].iter().enumerate() {
            let others = (0..dimension).filter(|&b| b != a);
            let gap = others.map(|b| (values[a] - values[b]).abs()).fold(f64::INFINITY, f64::min);
            found.axes[place] = Vec3(vectors[a]);
            found.gaps[place] = if gap > TIED { gap * size } else { 0.0 };
        }
        found
    }

    pub fn has_tie(&self) -> bool {
        self.gaps[..self.dimension].contains(&0.0)
    }

    /// The frame of weight 1 along the axes. Where eigenvalues are equal, it is the mean of all frames that fit.
    pub fn tensor(&self) -> Tensor {
        let (tied, distinct): (Vec<usize>, Vec<usize>) = (0..self.dimension).partition(|&a| self.gaps[a] == 0.0);
        let mut tensor = Tensor::from_axes(distinct.into_iter().map(|a| (self.axes[a], 1.0)));
        match tied[..] {
            [a, b] => tensor.add_scaled(1.0, &mean_of_crosses(self.axes[a], self.axes[b])),
            [_, _, _] => tensor = mean_of_frames(),
            _ => {}
        }
        tensor
    }
}

/// The mean of all crosses in the plane of the orthonormal `x` and `y`.
pub(super) fn mean_of_crosses(x: Vec3, y: Vec3) -> Tensor {
    let plane = Frame([x, y, Vec3::ZERO]);
    Tensor::from_axes((0..4).map(|k| (plane.vector(Vec3::at_angle(f64::from(k) * FRAC_PI_4)), 0.5)))
}

/// The mean of all frames in space, which the six axes of an icosahedron have.
fn mean_of_frames() -> Tensor {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let axis = |k: usize| (Vec3::AXES[k % 3] * if k < 3 { golden } else { -golden } + Vec3::AXES[(k + 1) % 3]).unit();
    Tensor::from_axes((0..6).map(|k| (axis(k), 0.5)))
}
