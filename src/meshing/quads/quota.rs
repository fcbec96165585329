//! How many quads each piece should have.

use super::controls::Controls;
use super::pieces::Piece;
use crate::error::{Ix, Result, fail};
use crate::mesh::Complex;
use crate::surface::Quads;

/// A count that is off by more than this share gets a warning.
pub(super) const COUNT_TOLERANCE: f64 = 0.1;
/// A piece makes up for the misses of earlier ones only within these factors of its share, lest its quads look different.
const LEAST_CORRECTION: f64 = 0.7;
const MOST_CORRECTION: f64 = 1.3;
/// A piece may always miss by about a box's quads, and by half the tolerance, if later pieces can make up for that.
const SLACK_QUADS: f64 = 5.0;
const SLACK_SHARE: f64 = COUNT_TOLERANCE / 2.0;
/// The fewest quads that a closed piece can have are those of a box. Each further hole takes 2, and a handle three by four.
const QUADS_OF_BOX: f64 = 6.0;
const QUADS_PER_RIM: f64 = 2.0;
const QUADS_PER_HANDLE: f64 = 12.0;
/// An error advises this many times the least count, at which the quads begin to look like the shape.
const ADVISED_FACTOR: f64 = 10.0;
/// The steps of the fixed-point iteration for the density. They cost little, so there are plenty.
const DENSITY_STEPS: usize = 50;

#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub count: f64,
    /// It may be off by this many for free, since other pieces can make up for them.
    pub slack: f64,
}

impl Quota {
    /// For a piece with this `share`, when the shares of it and all later pieces sum to `shares_left`, and `quads_left`
    /// are still to be made.
    pub fn new(share: f64, shares_left: f64, quads_left: f64) -> Self {
        let count = share * (quads_left / shares_left).clamp(LEAST_CORRECTION, MOST_CORRECTION);
        // Half a quad less, so that rounding leaves the last piece none.
        let later = shares_left - share - 0.5;
        Self { count, slack: (COUNT_TOLERANCE * later).clamp(0.0, SLACK_QUADS + SLACK_SHARE * count) }
    }

    /// The share by which the count is off.
    pub fn miss(self, quads: &Quads) -> f64 {
        ((quads.faces.len() as f64 - self.count).abs() - self.slack).max(0.0) / self.count
    }
}

/// The quads for each piece: in proportion to its area, but no fewer than its topology needs. The result
/// will have so many `copies` of each, and `count` quads in all.
pub(super) fn share_out(mesh: &Complex, pieces: &[(Piece, Controls)], count: f64, copies: f64) -> Result<Vec<f64>> {
    let (mut genus, mut least) = (0, Vec::new());
    for (piece, _) in pieces {
        let (euler, rims) = piece.mesh.topology();
        let handles = (2 - euler - rims as i64) / 2;
        let without_handles = if rims == 0 { QUADS_OF_BOX } else { 1.0 + QUADS_PER_RIM * (rims - 1) as f64 };
        genus += handles;
        least.push(without_handles + QUADS_PER_HANDLE * handles as f64);
    }
    let needed = copies * least.iter().sum::<f64>();
    if count < needed - 0.5 {
        let most = (0..pieces.len()).max_by(|&a, &b| least[a].total_cmp(&least[b])).unwrap_or(0);
        fail!(
            InvalidArgument,
            "{count:.0} quads are too few for {} pieces of genus {genus} in all, with their holes; the piece with element \
             {} alone needs {}. Ask for a count of at least {needed}, and better {}, or for shorter edges",
            pieces.len(),
            Ix(mesh.element(pieces[most].0.cells[0])),
            least[most],
            ADVISED_FACTOR * needed
        );
    }
    let areas: Vec<f64> = pieces.iter().map(|(piece, controls)| controls.weighted_area(&piece.mesh)).collect();
    let count = count / copies;
    let shares = |density: f64| areas.iter().zip(&least).map(move |(area, least)| least.max(density * area));
    let mut density = count / areas.iter().sum::<f64>();
    for _ in 0..DENSITY_STEPS {
        density *= count / shares(density).sum::<f64>();
    }
    Ok(shares(density).collect())
}
