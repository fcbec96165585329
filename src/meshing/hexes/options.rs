//! What a caller may ask of a hex-dominant mesh.

use crate::error::{Result, fail};

/// How fine the hexahedra are to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Density {
    Count(usize),
    EdgeLength(f64),
}

/// The settings of [`hex_mesh`](super::hex_mesh). By default the count is 5,000.
#[derive(Clone, Debug, PartialEq)]
pub struct HexOptions {
    pub(super) density: Density,
    pub(super) seed: u64,
}

impl Default for HexOptions {
    fn default() -> Self {
        Self { density: Density::Count(5000), seed: 0 }
    }
}

impl HexOptions {
    /// Asks for hexahedra of which about this many would fill the volume, in place of an edge length. The result has
    /// fewer of them, and other cells besides.
    pub fn count(self, count: usize) -> Self {
        Self { density: Density::Count(count), ..self }
    }

    /// Asks for hexahedra of about this side, in place of a count. It is the same as the count `volume /
    /// edge_length^3`.
    pub fn edge_length(self, edge_length: f64) -> Self {
        Self { density: Density::EdgeLength(edge_length), ..self }
    }

    /// Another seed gives another mesh of the same kind, and the same seed the same mesh. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.density {
            Density::Count(0) => fail!(InvalidArgument, "the count of hexahedra is 0; it must be positive"),
            Density::EdgeLength(length) if !(length > 0.0 && length.is_finite()) => {
                fail!(InvalidArgument, "the edge length is {length}; it must be positive and finite")
            }
            _ => Ok(()),
        }
    }
}
