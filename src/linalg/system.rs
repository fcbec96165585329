//! An energy `A` with its diagonal mass `M`.

use std::sync::Arc;

use rayon::prelude::*;

use super::entry::Entry;
use super::kernel::Row;
use super::ordering::Analysis;
use super::panel::{SEGMENT, sum_rows, update};
use super::squares::Squares;
use crate::graph::NONE;

/// Cells a tenth of the typical size are this much stiffer, and cost four digits.
const STIFF: f64 = 1e4;

/// The pencil `(A, M)`. Unknowns with mass are *values*; the others are eliminated by minimising the energy.
///
/// The values fall into uncoupled pieces, and a constant on a piece is known to have no energy. Some values may be
/// *held* at zero. A piece without one *floats*: its constant is a zero mode, which is taken out of every shifted solve
/// so that rounding cannot move it.
pub(crate) struct System {
    pub analysis: Arc<Analysis>,
    pub squares: Squares,
    pub mass: Vec<f64>,
    /// The piece of each value; `NONE` for the other unknowns.
    pub piece: Vec<u32>,
    pub piece_mass: Vec<f64>,
    /// Whether each piece floats.
    pub floats: Vec<bool>,
    /// Whether each unknown is held; empty if none is.
    held: Vec<bool>,
    /// The value of largest mass on each piece.
    heaviest: Vec<u32>,
    /// The diagonal of `A`.
    pub(super) stiffness: Vec<f64>,
    /// About the size of the large eigenvalues, ignoring a few tiny cells.
    pub typical_top: f64,
}

impl System {
    /// The memory of the lists with an entry for each unknown.
    pub fn vector_bytes(&self) -> usize {
        size_of_val(&self.mass[..]) + size_of_val(&self.piece[..]) + size_of_val(&self.stiffness[..]) + self.held.len()
    }

    /// `values` gives the unknown, the mass and the piece of each value.
    pub fn new(analysis: Arc<Analysis>, squares: Squares, values: impl Iterator<Item = (usize, f64, u32)>) -> Self {
        let (mut mass, mut piece, mut piece_mass) =
            (vec![0.0; analysis.size()], vec![NONE; analysis.size()], Vec::new());
        for (i, value_mass, value_piece) in values {
            (mass[i], piece[i]) = (value_mass, value_piece);
            piece_mass.resize(piece_mass.len().max(value_piece as usize + 1), 0.0);
            piece_mass[value_piece as usize] += value_mass;
        }
        let mut heaviest = vec![NONE; piece_mass.len()];
        for i in (0..mass.len()).filter(|&i| piece[i] != NONE) {
            let kept = &mut heaviest[piece[i] as usize];
            if *kept == NONE || mass[i] > mass[*kept as usize] {
                *kept = i as u32;
            }
        }
        let stiffness = squares.diagonal();
        let sample = (0..mass.len()).filter(|&i| piece[i] != NONE && stiffness[i] > 0.0).step_by(mass.len() / 1000 + 1);
        let mut ratios: Vec<f64> = sample.map(|i| stiffness[i] / mass[i]).collect();
        ratios.sort_by(f64::total_cmp);
        let typical_top = ratios.get(ratios.len() / 2).copied().unwrap_or(1.0);
        let (floats, held) = (vec![true; piece_mass.len()], Vec::new());
        Self { analysis, squares, mass, piece, piece_mass, floats, held, heaviest, stiffness, typical_top }
    }

    /// Holds these values at zero.
    pub fn holding(mut self, values: impl Iterator<Item = usize>) -> Self {
        for i in values {
            self.held.resize(self.mass.len(), false);
            self.held[i] = true;
            self.floats[self.piece[i] as usize] = false;
        }
        self
    }

    /// Whether each unknown is held; empty if none is.
    pub fn held(&self) -> &[bool] {
        &self.held
    }

    #[inline]
    pub fn is_held(&self, i: usize) -> bool {
        self.held.get(i) == Some(&true)
    }

    /// Whether unknown `i` is a value that may move.
    #[inline]
    pub fn is_free_value(&self, i: usize) -> bool {
        self.is_value(i) && !self.is_held(i)
    }

    /// The pieces whose constants are zero modes.
    pub fn floating_pieces(&self) -> impl Iterator<Item = usize> {
        (0..self.floats.len()).filter(|&piece| self.floats[piece])
    }

    /// Sets the held values of `x` to zero.
    pub fn zero_held<T: Entry>(&self, x: &mut [T]) {
        x.iter_mut().zip(&self.held).filter(|(_, held)| **held).for_each(|(entry, _)| *entry = T::default());
    }

    pub fn size(&self) -> usize {
        self.mass.len()
    }

    #[inline]
    pub fn is_value(&self, i: usize) -> bool {
        self.piece[i] != NONE
    }

    /// Whether there are unknowns without mass.
    pub fn has_auxiliaries(&self) -> bool {
        self.piece.contains(&NONE)
    }

    /// Whether some value is held far more stiffly, for its mass, than is typical.
    pub(super) fn has_stiff_values(&self) -> bool {
        (0..self.size()).any(|i| self.is_value(i) && self.stiffness[i] > STIFF * self.typical_top * self.mass[i])
    }

    /// For each lane, an energy that cannot be told from zero, since rounding `x` could change it by nearly as much.
    pub fn roundings(&self, x: &[Row]) -> Row {
        sum_rows(x.len(), |i| Row::from_fn(|lane| self.stiffness[i] * x[i][lane] * x[i][lane])).scaled(1e-28)
    }

    /// Makes `x` zero where it is held, and subtracts its mean on each floating piece. Returns the means.
    pub fn project<T: Entry>(&self, x: &mut [T]) -> Vec<T> {
        self.zero_held(x);
        let means = self.means(|i| x[i].times(self.mass[i]));
        self.add_constants(x, &means, |_| -1.0);
        means
    }

    /// As [`Self::project`], but where `x` is constant on a piece it leaves exactly zero.
    pub fn remove_constants<T: Entry>(&self, x: &mut [T]) -> Vec<T> {
        self.zero_held(x);
        let base = |(&i, &floats): (&u32, &bool)| if floats { x[i as usize] } else { T::default() };
        let bases: Vec<T> = self.heaviest.iter().zip(&self.floats).map(base).collect();
        let excesses = self.means(|i| x[i].plus(-1.0, &bases[self.piece[i] as usize]).times(self.mass[i]));
        let means: Vec<T> = bases.iter().zip(&excesses).map(|(base, excess)| base.plus(1.0, excess)).collect();
        self.add_constants(x, &means, |_| -1.0);
        means
    }

    /// Subtracts from the load `b` what would move the held values, or the means of floating pieces.
    pub(super) fn balance(&self, b: &mut [Row]) {
        self.zero_held(b);
        let means = self.means(|i| b[i]);
        self.add_constants(b, &means, |i| -self.mass[i]);
    }

    /// Adds `factor(i)` times its piece's constant to each value `i`.
    pub fn add_constants<T: Entry>(&self, x: &mut [T], constants: &[T], factor: impl Fn(usize) -> f64 + Sync) {
        update(x, |i, row| {
            if self.is_value(i) {
                *row = row.plus(factor(i), &constants[self.piece[i] as usize]);
            }
        });
    }

    /// The sum of `weighted` over each floating piece, divided by the piece's mass. It is zero for the others.
    pub(super) fn means<T: Entry>(&self, weighted: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let runs = |segment: usize| {
            let mut runs: Vec<(u32, T)> = Vec::new();
            for i in (segment * SEGMENT..self.size().min((segment + 1) * SEGMENT)).filter(|&i| self.is_value(i)) {
                match runs.last_mut() {
                    Some((piece, sum)) if *piece == self.piece[i] => *sum = sum.plus(1.0, &weighted(i)),
                    _ => runs.push((self.piece[i], weighted(i))),
                }
            }
            runs
        };
        let runs: Vec<_> = (0..self.size().div_ceil(SEGMENT)).into_par_iter().map(runs).collect();
        let mut means = vec![T::default(); self.piece_mass.len()];
        for (piece, sum) in runs.into_iter().flatten().filter(|run| self.floats[run.0 as usize]) {
            means[piece as usize] = means[piece as usize].plus(1.0 / self.piece_mass[piece as usize], &sum);
        }
        means
    }
}
