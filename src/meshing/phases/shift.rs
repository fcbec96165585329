//! The transport of two phases along a link. It holds all that the solver knows of the symmetry of a square grid.

use super::block::{Block, Pair, plus, unit};
use crate::graph::Transport;

/// Quarter turns, each of which takes `(a, b)` to `(conj b, a)`, and then a complex factor for each number.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    turns: u8,
    factors: Pair,
}

impl Shift {
    /// So many quarter `turns`, and then these two changes of phase.
    pub fn new(turns: usize, [a, b]: [f64; 2]) -> Self {
        Self { turns: turns as u8, factors: [a.cos(), a.sin(), b.cos(), b.sin()].map(|x| x as f32) }
    }

    #[inline(always)]
    pub(super) fn apply(&self, &[x, y, z, w]: &Pair) -> Pair {
        // A table is quicker here than a branch, which could not be predicted.
        let turned = [[x, y, z, w], [z, -w, x, y], [x, -y, z, -w], [z, w, x, -y]];
        let [x, y, z, w] = turned[usize::from(self.turns & 3)];
        let [a, b, c, d] = self.factors;
        [a * x - b * y, a * y + b * x, c * z - d * w, c * w + d * z]
    }

    /// This shift after `block`.
    pub(super) fn times(&self, block: &Block) -> Block {
        Block(block.0.map(|column| self.apply(&column)))
    }
}

/// Links are summed exactly, so that those which disagree cancel. Their strength is then in the factors, and every
/// weight is 1.
impl Transport for Shift {
    const IDENTITY: Self = Self { turns: 0, factors: [1.0, 0.0, 1.0, 0.0] };

    fn after(self, inner: Self) -> Self {
        Self { turns: (self.turns + inner.turns) % 4, factors: self.apply(&inner.factors) }
    }

    fn transposed(self) -> Self {
        let [a, b, c, d] = self.factors;
        let turns_back = Self { turns: (4 - self.turns) % 4, ..Self::IDENTITY };
        turns_back.after(Self { turns: 0, factors: [a, -b, c, -d] })
    }

    fn magnitude(self) -> f64 {
        let [a, b, c, d] = self.factors;
        f64::from(((a * a + b * b).sqrt() + (c * c + d * d).sqrt()) / 2.0)
    }

    fn orthogonal(self) -> Self {
        Self { factors: unit(self.factors), ..self }
    }

    fn can_sum_with(self, other: Self) -> bool {
        self.turns == other.turns
    }

    fn added_to(self, sum: Option<Self>, weight: f64) -> Self {
        Self { factors: plus(sum.map_or([0.0; 4], |sum| sum.factors), weight as f32, self.factors), ..self }
    }

    fn of_sum(sum: Self, _: f64) -> (Self, f64) {
        (sum, 1.0)
    }
}
