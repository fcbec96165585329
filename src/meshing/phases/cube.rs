//! The symmetry of a cubic grid, which has a phase along each of its three axes.

use std::array::from_fn;

use super::GridSymmetry;
use super::block::{Block, Numbers, mean_length, plus, product, unit};
use crate::geometry::Frame;
use crate::graph::Transport;

/// For each axis of one frame, the axis of another that stands for it, and whether that points the other way.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Matching {
    axes: [u8; 3],
    signs: [i8; 3],
}

impl Matching {
    const IDENTITY: Self = Self { axes: [0, 1, 2], signs: [1; 3] };

    /// The one under which the axes of `other` are nearest to those of `frame`.
    pub fn between(frame: &Frame, other: &Frame) -> Self {
        const ORDERS: [[u8; 3]; 6] = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [2, 1, 0], [1, 0, 2]];
        let cosines = frame.0.map(|axis| other.coordinates(axis));
        let fit = |axes: &[u8; 3]| (0..3).map(|a| cosines[a][usize::from(axes[a])].abs()).sum::<f64>();
        let axes = ORDERS.into_iter().max_by(|a, b| fit(a).total_cmp(&fit(b))).expect("there are orders");
        Self { axes, signs: from_fn(|a| if cosines[a][usize::from(axes[a])] < 0.0 { -1 } else { 1 }) }
    }

    #[inline(always)]
    pub fn axis(self, a: usize) -> usize {
        usize::from(self.axes[a])
    }

    #[inline(always)]
    pub fn sign(self, a: usize) -> f64 {
        f64::from(self.signs[a])
    }

    /// The other frame's axes, in the order and with the signs of the first's.
    #[inline]
    pub fn apply(self, other: &Frame) -> Frame {
        Frame(from_fn(|a| other.0[self.axis(a)] * self.sign(a)))
    }

    fn after(self, inner: Self) -> Self {
        Self {
            axes: from_fn(|a| inner.axes[self.axis(a)]),
            signs: from_fn(|a| self.signs[a] * inner.signs[self.axis(a)]),
        }
    }

    fn inverse(self) -> Self {
        let mut inverse = self;
        for a in 0..3 {
            (inverse.axes[self.axis(a)], inverse.signs[self.axis(a)]) = (a as u8, self.signs[a]);
        }
        inverse
    }
}

/// A [`Matching`], which conjugates the number of an axis that it reverses, and then a complex factor for each number.
#[derive(Clone, Copy)]
pub(crate) struct CubeShift {
    matching: Matching,
    factors: Numbers<3>,
}

impl CubeShift {
    pub fn new(matching: Matching, changes: [f64; 3]) -> Self {
        Self { matching, factors: changes.map(|angle| [(angle as f32).cos(), (angle as f32).sin()]) }
    }
}

impl GridSymmetry<3> for CubeShift {
    /// Whether each phase is held at zero.
    type Hold = [bool; 3];

    #[inline(always)]
    fn apply(&self, numbers: &Numbers<3>) -> Numbers<3> {
        let number = |a: usize| {
            let [x, y] = numbers[self.matching.axis(a)];
            product(self.factors[a], [x, y * f32::from(self.matching.signs[a])])
        };
        [number(0), number(1), number(2)]
    }

    fn allowed(hold: [bool; 3]) -> (Block<3>, Numbers<3>) {
        (Block::from_fn(|i, j| f32::from(i == j && !hold[i / 2])), hold.map(|is_held| [f32::from(is_held), 0.0]))
    }
}

/// Links are summed exactly, as those of a square grid are.
impl Transport for CubeShift {
    const IDENTITY: Self = Self { matching: Matching::IDENTITY, factors: [[1.0, 0.0]; 3] };

    fn after(self, inner: Self) -> Self {
        Self { matching: self.matching.after(inner.matching), factors: self.apply(&inner.factors) }
    }

    fn transposed(self) -> Self {
        let back = Self { matching: self.matching.inverse(), ..Self::IDENTITY };
        Self { factors: back.apply(&self.factors.map(|[a, b]| [a, -b])), ..back }
    }

    fn magnitude(self) -> f64 {
        mean_length(self.factors)
    }

    fn orthogonal(self) -> Self {
        Self { factors: unit(self.factors), ..self }
    }

    fn can_sum_with(self, other: Self) -> bool {
        self.matching == other.matching
    }

    fn added_to(self, sum: Option<Self>, weight: f64) -> Self {
        Self { factors: plus(sum.map_or([[0.0; 2]; 3], |sum| sum.factors), weight as f32, self.factors), ..self }
    }

    fn of_sum(sum: Self, _: f64) -> (Self, f64) {
        (sum, 1.0)
    }
}
