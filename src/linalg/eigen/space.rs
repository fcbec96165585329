//! The space in which eigenvectors are sought, and the passage to coordinates in which `M` is the identity.

use crate::graph::NONE;
use crate::linalg::kernel::Row;
use crate::linalg::panel::{Panel, refilled};
use crate::linalg::system::System;

/// The vectors on some of a system's pieces that are zero where it holds them, and have zero mean where a piece floats.
pub(crate) struct Space<'a> {
    pub(super) system: &'a System,
    /// The unknown of each free value on those pieces, with the square root of its mass.
    pub(super) values: Vec<(u32, f64)>,
    /// For each unknown, its place in `values`, or `NONE`.
    places: Vec<u32>,
    pub dimension: usize,
}

impl<'a> Space<'a> {
    /// The space on one piece, or on all.
    pub fn new(system: &'a System, piece: Option<u32>) -> Self {
        let chosen = (0..system.size())
            .filter(|&i| system.is_free_value(i) && piece.is_none_or(|piece| piece == system.piece[i]));
        let values: Vec<(u32, f64)> = chosen.map(|i| (i as u32, system.mass[i].sqrt())).collect();
        let mut places = vec![NONE; system.size()];
        values.iter().enumerate().for_each(|(place, &(i, _))| places[i as usize] = place as u32);
        let constants = system.floating_pieces().filter(|&p| piece.is_none_or(|piece| p == piece as usize)).count();
        Self { system, dimension: values.len() - constants, values, places }
    }

    /// No eigenvalue is larger, by Cauchy and Schwarz on each term.
    pub fn upper_bound(&self) -> f64 {
        let mut bounds = vec![0.0; self.system.size()];
        for term in self.system.squares.terms() {
            let values = term.unknowns.iter().filter(|&&i| self.system.is_value(i as usize)).count() as f64;
            term.unknowns.iter().enumerate().for_each(|(a, &i)| bounds[i as usize] += values * term.entry(a, a));
        }
        self.values.iter().map(|&(i, root)| bounds[i as usize] / (root * root)).fold(f64::MIN_POSITIVE, f64::max)
    }

    /// `y` at its unknowns, times `weight` of the root of their mass, and zero elsewhere. It takes the memory of `old`.
    pub(super) fn spread(&self, y: &[Row], weight: impl Fn(f64) -> f64 + Sync, old: Panel) -> Panel {
        refilled(old, self.places.len(), |i| match self.places[i] {
            NONE => Row::ZERO,
            place => y[place as usize].scaled(weight(self.values[place as usize].1)),
        })
    }

    /// `M^1/2 x` on the values, in the memory of `old`.
    pub(super) fn gather(&self, x: &[Row], old: Panel) -> Panel {
        refilled(old, self.values.len(), |place| x[self.values[place].0 as usize].scaled(self.values[place].1))
    }
}
