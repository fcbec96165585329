//! Stretches that keep volume, their logarithms, and the polar decomposition of a frame.
//!
//! Vectors of any length and angle, as the columns of `F`, are `length * S * R`: orthonormal axes `R`, and a symmetric
//! stretch `S` of determinant 1. `S` does not depend on the order or the signs of the vectors. Means are taken of its
//! logarithm, Hencky's strain, which keeps the determinant.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::Mul;

use super::jacobi::jacobi_eigen;
use super::vector::{Frame, Turn, Vec3};

/// The most that a frame may stretch one direction more than another. Its square must leave some digits.
pub(crate) const MOST_STRETCH_RATIO: f64 = 1e6;

/// The logarithm of a stretch: a symmetric matrix without trace, by rows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Strain([Vec3; 3]);

impl Strain {
    pub const ZERO: Self = Self([Vec3::ZERO; 3]);

    /// The symmetric part of `a b'`.
    fn product(a: Vec3, b: Vec3) -> Self {
        Self(from_fn(|row| (b * a[row] + a * b[row]) * 0.5))
    }

    /// In space, given its coordinates in `frame`.
    pub fn in_space(self, frame: &Frame) -> Self {
        (0..3).map(|a| Self::product(frame.0[a], frame.vector(self.0[a]))).sum()
    }

    /// In the coordinates that `turn` leads to.
    pub fn turned(self, turn: Turn) -> Self {
        if turn == Turn::IDENTITY { self } else { self.in_space(&Frame(Vec3::AXES.map(|axis| turn.apply(axis)))) }
    }

    /// The exponential.
    pub fn stretch(self) -> Stretch {
        let (logarithms, axes) = jacobi_eigen(self.0.map(|row| row.0), 3);
        Stretch { axes: Frame(axes.map(Vec3)), factors: logarithms.map(f64::exp) }
    }
}

impl Mul<f64> for Strain {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|row| row * factor))
    }
}

impl Sum for Strain {
    fn sum<I: Iterator<Item = Self>>(strains: I) -> Self {
        strains.fold(Self::ZERO, |sum, strain| Self(from_fn(|row| sum.0[row] + strain.0[row])))
    }
}

/// A symmetric map `S` of determinant 1, by its principal axes. It takes the space in which a frame is square to ours.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    axes: Frame,
    factors: [f64; 3],
}

impl Stretch {
    /// `S vector`. It also takes a gradient or a normal back to where the frame is square.
    pub fn apply(&self, vector: Vec3) -> Vec3 {
        let parts = self.axes.coordinates(vector);
        self.axes.vector(Vec3(from_fn(|a| parts[a] * self.factors[a])))
    }

    /// `S^-1 vector`, which takes an edge back to where the frame is square.
    pub fn undo(&self, vector: Vec3) -> Vec3 {
        let parts = self.axes.coordinates(vector);
        self.axes.vector(Vec3(from_fn(|a| parts[a] / self.factors[a])))
    }

    /// The least factor by which it changes a length; at most 1.
    pub fn least(&self) -> f64 {
        self.factors.into_iter().fold(1.0, f64::min)
    }
}

/// The parts of a frame.
#[derive(Clone, Copy)]
pub(crate) struct Polar {
    /// Orthonormal, in the order of the vectors. Any beyond their number is zero.
    pub axes: [Vec3; 3],
    /// The side of the square or cube that has the frame's area or volume.
    pub length: f64,
    pub strain: Strain,
}

impl Polar {
    /// Of two vectors in the plane or three in space, unless they are dependent or nearly so.
    pub fn new(vectors: &[Vec3]) -> Option<Self> {
        let count = vectors.len();
        let moments = from_fn(|a| vectors.iter().map(|&vector| vector * vector[a]).sum::<Vec3>().0);
        let (squares, principal) = jacobi_eigen::<3>(moments, count);
        let largest = squares.into_iter().fold(0.0, f64::max);
        if squares[..count].iter().any(|square| square * MOST_STRETCH_RATIO.powi(2) <= largest) {
            return None;
        }
        let logarithm = |a: usize| (squares[a] / largest).ln() / 2.0;
        let mean = (0..count).map(logarithm).sum::<f64>() / count as f64;
        let principal = principal.map(Vec3);
        let strain = (0..count).map(|a| Strain::product(principal[a], principal[a]) * (logarithm(a) - mean)).sum();
        let axis = |vector: &Vec3| -> Vec3 {
            (0..count).map(|a| principal[a] * (principal[a].dot(*vector) / squares[a].sqrt())).sum()
        };
        let axes = from_fn(|a| vectors.get(a).map_or(Vec3::ZERO, axis).unit());
        Some(Self { axes, length: largest.sqrt() * mean.exp(), strain })
    }

    /// The same, where two vectors may span any plane.
    pub fn in_space(vectors: &[Vec3]) -> Option<Self> {
        let &[first, second] = vectors else { return Self::new(vectors) };
        let normal = first.unit().cross(second.unit()).unit();
        let plane = Frame([first.unit(), normal.cross(first.unit()), normal]);
        let flat = Self::new(&[first, second].map(|vector| plane.coordinates(vector).without(Vec3::AXES[2])))?;
        Some(Self { axes: flat.axes.map(|axis| plane.vector(axis)), strain: flat.strain.in_space(&plane), ..flat })
    }

    /// The frame itself.
    pub fn vectors(&self) -> [Vec3; 3] {
        let stretch = self.strain.stretch();
        self.axes.map(|axis| stretch.apply(axis) * self.length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::noise;

    #[test]
    fn a_frame_is_the_product_of_its_parts() {
        for seed in 0..200 {
            let (count, scale) = (2 + seed % 2, [1e-20, 1.0, 1e20][seed % 3]);
            let vectors: Vec<Vec3> = (0..count).map(|a| Vec3(from_fn(|b| scale * noise(seed, 3 * a + b)))).collect();
            let polar = Polar::in_space(&vectors).unwrap();
            let area = vectors[0].cross(vectors[1]);
            let measure = if count == 2 { area.norm() } else { area.dot(vectors[2]).abs() };
            assert!((polar.length.powi(count as i32) / measure - 1.0).abs() < 1e-8);
            assert!(polar.axes[0].dot(polar.axes[1]).abs() < 1e-8);
            assert!((0..count).all(|a| (polar.vectors()[a] - vectors[a]).norm() < 1e-8 * scale));
        }
        assert!(Polar::in_space(&[Vec3([1.0, 2.0, 3.0]), Vec3([-2.0, -4.0, -6.0])]).is_none());
    }
}
