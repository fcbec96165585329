//! The recurrence of preconditioned conjugate gradients, for one vector or for a panel of them.
//!
//! The caller owns the loop, and so the preconditioner and the rule for stopping: it preconditions the residual, judges
//! it, and takes a [step](ConjugateGradients::step).

use super::kernel::Row;
use super::panel::{Panel, dots, update};
use crate::error::Result;

/// What the recurrence needs of its vectors.
pub(crate) trait Vector {
    /// A number for each system that is solved.
    type Scalar: Copy;

    fn dot(&self, other: &Self) -> Self::Scalar;

    /// Adds `sign * factor * other`.
    fn add_multiple(&mut self, sign: f64, factor: Self::Scalar, other: &Self);

    /// The quotient of two numbers that should be positive, or nothing if the recurrence has broken down.
    fn ratio(a: Self::Scalar, b: Self::Scalar) -> Option<Self::Scalar>;
}

/// The state of a solve of `A x = b`, for a positive definite `A`.
pub(crate) struct ConjugateGradients<V: Vector> {
    pub solution: V,
    /// `b - A x`.
    pub residual: V,
    /// The last direction of search, and the overlap that came with it.
    previous: Option<(V, V::Scalar)>,
}

impl<V: Vector> ConjugateGradients<V> {
    /// Starts from a guess at the `solution`, which has this `residual`.
    pub fn new(solution: V, residual: V) -> Self {
        Self { solution, residual, previous: None }
    }

    /// Takes a step, given the `preconditioned` residual, its `overlap` (dot product) with the residual, and the product
    /// with `A`. Returns false, with the solution as it was, if `A` has turned out not to be positive.
    pub fn step(
        &mut self,
        preconditioned: V,
        overlap: V::Scalar,
        multiply: impl FnOnce(&V) -> Result<V>,
    ) -> Result<bool> {
        let mut direction = preconditioned;
        if let Some((last, last_overlap)) = self.previous.take() {
            let Some(kept) = V::ratio(overlap, last_overlap) else { return Ok(false) };
            direction.add_multiple(1.0, kept, &last);
        }
        let product = multiply(&direction)?;
        let Some(length) = V::ratio(overlap, direction.dot(&product)) else { return Ok(false) };
        self.solution.add_multiple(1.0, length, &direction);
        self.residual.add_multiple(-1.0, length, &product);
        self.previous = Some((direction, overlap));
        Ok(true)
    }
}

impl Vector for Vec<f64> {
    type Scalar = f64;

    fn dot(&self, other: &Self) -> f64 {
        self.iter().zip(other).map(|(a, b)| a * b).sum()
    }

    fn add_multiple(&mut self, sign: f64, factor: f64, other: &Self) {
        let factor = sign * factor;
        self.iter_mut().zip(other).for_each(|(sum, part)| *sum += factor * part);
    }

    fn ratio(a: f64, b: f64) -> Option<f64> {
        Some(a / b).filter(|ratio| (0.0..f64::INFINITY).contains(ratio))
    }
}

/// Each lane has a recurrence of its own. One that is given no overlap stands still, and the others go on.
impl Vector for Panel {
    type Scalar = Row;

    fn dot(&self, other: &Self) -> Row {
        dots(self, other)
    }

    fn add_multiple(&mut self, sign: f64, factor: Row, other: &Self) {
        let factor = factor.scaled(sign);
        update(self, |i, row| row.add_product(&factor, &other[i]));
    }

    fn ratio(a: Row, b: Row) -> Option<Row> {
        Some(Row::from_fn(|lane| if b[lane] == 0.0 { 0.0 } else { a[lane] / b[lane] }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_of_order_n_is_solved_in_n_steps() {
        // The second difference with zeros beyond both ends. Under a unit load it gives a parabola.
        const N: usize = 9;
        let multiply = |x: &Vec<f64>| {
            let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
            Ok((0..N).map(|i| 2.0 * x[i] - at(i.wrapping_sub(1)) - at(i + 1)).collect())
        };
        let mut solve = ConjugateGradients::new(vec![0.0; N], vec![1.0; N]);
        for _ in 0..N {
            let preconditioned: Vec<f64> = solve.residual.iter().zip(1..).map(|(r, i)| r / f64::from(i)).collect();
            let overlap = solve.residual.dot(&preconditioned);
            assert!(solve.step(preconditioned, overlap, multiply).unwrap());
        }
        for (i, x) in solve.solution.into_iter().enumerate() {
            assert!((x - ((i + 1) * (N - i)) as f64 / 2.0).abs() < 1e-7, "{i}: {x}");
        }
    }

    #[test]
    fn a_negative_matrix_stops_it() {
        let mut solve = ConjugateGradients::new(vec![0.0], vec![1.0]);
        assert!(!solve.step(vec![1.0], 1.0, |x| Ok(vec![-x[0]])).unwrap());
        assert_eq!(solve.solution, [0.0]);
    }
}
