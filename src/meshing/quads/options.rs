//! What a caller may ask of a quad mesh.

use std::f64::consts::PI;

use crate::error::{Result, fail};

/// How fine the quads are to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Density {
    Count(usize),
    EdgeLength(f64),
}

/// The settings of [`quad_mesh`](super::quad_mesh). By default it welds seams and makes about 3,000 quads.
#[derive(Clone, Debug, PartialEq)]
pub struct QuadOptions {
    pub(super) density: Density,
    pub(super) crease_angle: Option<f64>,
    pub(super) seed: u64,
    pub(super) weld: bool,
}

impl Default for QuadOptions {
    fn default() -> Self {
        Self { density: Density::Count(3000), crease_angle: None, seed: 0, weld: true }
    }
}

impl QuadOptions {
    /// Asks for about this many quads, in place of an edge length.
    pub fn count(self, count: usize) -> Self {
        Self { density: Density::Count(count), ..self }
    }

    /// Asks for quads of about this side, in place of a count: there will be about `area / edge_length^2` of them.
    pub fn edge_length(self, edge_length: f64) -> Self {
        Self { density: Density::EdgeLength(edge_length), ..self }
    }

    /// Keeps the edges where the normal turns by more than this angle, in radians, and their corners. With `None`, the
    /// default, only closed outlines sharper than 50 degrees are kept, such as the edges of a box. Pi keeps none.
    pub fn crease_angle(self, crease_angle: Option<f64>) -> Self {
        Self { crease_angle, ..self }
    }

    /// Another seed gives another mesh of the same kind, and the same seed the same mesh. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether boundary vertices that coincide are joined first. They are by default.
    pub fn weld(self, weld: bool) -> Self {
        Self { weld, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.density {
            Density::Count(0) => fail!(InvalidArgument, "the count of quads is 0; it must be positive"),
            Density::EdgeLength(length) if !(length > 0.0 && length.is_finite()) => {
                fail!(InvalidArgument, "the edge length is {length}; it must be positive and finite")
            }
            _ => {}
        }
        if let Some(angle) = self.crease_angle.filter(|angle| !(0.0..=PI).contains(angle)) {
            fail!(InvalidArgument, "the crease angle is {angle}; it must be between 0 and pi, in radians");
        }
        Ok(())
    }
}
