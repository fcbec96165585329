//! The symmetry of a square grid, whose two phases are those of the plane waves along its diagonals.

use super::GridSymmetry;
use super::block::{Block, Numbers, mean_length, plus, product, unit};
use crate::graph::Transport;

/// Quarter turns, each of which takes `(a, b)` to `(conj b, a)`, and then a complex factor for each number.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    turns: u8,
    factors: Numbers<2>,
}

/// What a node's two numbers must be.
#[derive(Clone, Copy)]
pub(crate) enum Hold {
    Free,
    Equal,
    EqualAndReal,
}

impl Shift {
    /// So many quarter `turns`, and then these two changes of phase.
    pub fn new(turns: usize, changes: [f64; 2]) -> Self {
        Self { turns: turns as u8, factors: changes.map(|angle| [angle.cos() as f32, angle.sin() as f32]) }
    }
}

impl GridSymmetry<2> for Shift {
    type Hold = Hold;

    #[inline(always)]
    fn apply(&self, &[[x, y], [z, w]]: &Numbers<2>) -> Numbers<2> {
        // A table is quicker here than a branch, which could not be predicted.
        let turned = [[x, y, z, w], [z, -w, x, y], [x, -y, z, -w], [z, w, x, -y]];
        let [x, y, z, w] = turned[usize::from(self.turns & 3)];
        [product(self.factors[0], [x, y]), product(self.factors[1], [z, w])]
    }

    fn allowed(hold: Hold) -> (Block<2>, Numbers<2>) {
        let projection = Block::from_fn(|i, j| match hold {
            Hold::Free => f32::from(i == j),
            Hold::Equal => f32::from(i % 2 == j % 2) / 2.0,
            Hold::EqualAndReal => f32::from(i % 2 == 0 && j % 2 == 0) / 2.0,
        });
        (projection, [[0.0; 2]; 2])
    }
}

/// Links are summed exactly, so that those which disagree cancel. Their strength is then in the factors, and every
/// weight is 1.
impl Transport for Shift {
    const IDENTITY: Self = Self { turns: 0, factors: [[1.0, 0.0]; 2] };

    fn after(self, inner: Self) -> Self {
        Self { turns: (self.turns + inner.turns) % 4, factors: self.apply(&inner.factors) }
    }

    fn transposed(self) -> Self {
        let turns_back = Self { turns: (4 - self.turns) % 4, ..Self::IDENTITY };
        turns_back.after(Self { turns: 0, factors: self.factors.map(|[a, b]| [a, -b]) })
    }

    fn magnitude(self) -> f64 {
        mean_length(self.factors)
    }

    fn orthogonal(self) -> Self {
        Self { factors: unit(self.factors), ..self }
    }

    fn can_sum_with(self, other: Self) -> bool {
        self.turns == other.turns
    }

    fn added_to(self, sum: Option<Self>, weight: f64) -> Self {
        Self { factors: plus(sum.map_or([[0.0; 2]; 2], |sum| sum.factors), weight as f32, self.factors), ..self }
    }

    fn of_sum(sum: Self, _: f64) -> (Self, f64) {
        (sum, 1.0)
    }
}
