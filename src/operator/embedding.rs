//! The low modes of one connected piece, which distances on it are measured with.

use std::collections::HashMap;
use std::ops::Range;

use crate::linalg::Panel;

/// Eigenvectors are found to about 1e-5, so they mix with those of eigenvalues that are nearer than about this.
const REPEATED: f64 = 1e-5;

/// The embedding of each piece that a distance was taken on.
pub(super) type Embeddings = HashMap<u32, Embedding>;

pub(super) struct Embedding {
    /// The piece's nodes, ascending. The vectors have a row for each.
    pub nodes: Vec<usize>,
    pub values: Vec<f64>,
    pub vectors: Vec<Panel>,
    /// Whether the piece has no further modes.
    pub is_complete: bool,
}

impl Embedding {
    /// The first `count` nonzero modes, and any more that repeat the last one's eigenvalue. The solver may return any
    /// basis of a repeated eigenvalue's modes, and only a sum over them all does not depend on it.
    pub fn first_modes(&self, count: usize) -> Range<usize> {
        let start = self.values.partition_point(|&value| value == 0.0);
        let mut end = start.saturating_add(count).min(self.values.len());
        while end > start && self.values.get(end).is_some_and(|next| *next < (1.0 + REPEATED) * self.values[end - 1]) {
            end += 1;
        }
        start..end
    }

    /// Whether it has all of the [`first_modes`](Self::first_modes).
    pub fn holds(&self, count: usize) -> bool {
        self.is_complete || self.first_modes(count).end < self.values.len()
    }
}
