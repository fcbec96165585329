//! Triangles and tetrahedra, given by their corners.

/// The pairs of corners of a simplex.
pub(crate) fn edges(corners: usize) -> &'static [(usize, usize)] {
    &[(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)][..corners * (corners - 1) / 2]
}
