//! The low modes of one connected piece, which distances on it are measured with.

use std::collections::HashMap;

use crate::linalg::Panel;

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
    pub fn nonzero(&self) -> impl Iterator<Item = usize> {
        (0..self.values.len()).filter(|&j| self.values[j] > 0.0)
    }

    pub fn holds(&self, modes: usize) -> bool {
        self.is_complete || self.nonzero().count() >= modes
    }
}
