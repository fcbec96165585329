//! What the caller wants of the quads of one piece.

use super::given::GivenField;
use crate::geometry::Strain;
use crate::surface::Sizing;

#[derive(Default)]
pub(super) struct Controls {
    pub field: Option<GivenField>,
    /// The edges of the piece that must become edges of the quads, each with its lower vertex first, ascending.
    pub kept: Vec<[usize; 2]>,
    pub sizing: Sizing,
}

impl Controls {
    /// Those of skew frames, at the corners of each face; or none.
    pub fn strains(&self) -> &[[Strain; 3]] {
        self.field.as_ref().map_or(&[], |field| &field.strains)
    }
}
