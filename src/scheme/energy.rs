//! What the energy depends on, besides the scheme.

use super::boundary::{Boundary, Conditions};
use crate::field::TensorField;
use crate::mesh::{Complex, Corner};

#[derive(Clone, Copy)]
pub(crate) struct Energy<'a> {
    pub mesh: &'a Complex,
    pub field: &'a TensorField,
    pub epsilon: f64,
    pub boundary: &'a Conditions,
    /// Whether the mesh was refined to resolve the solution, which lets the cubic scheme be stiffer.
    pub is_adapted: bool,
    /// Whether Neumann conditions hold on non-manifold facets and around flaps too, so that no sheet can swing.
    pub holds_sheets: bool,
}

impl<'a> Energy<'a> {
    /// The energy with Neumann conditions all around each sheet, on a mesh as it was given.
    pub fn neumann(mesh: &'a Complex, field: &'a TensorField, epsilon: f64) -> Self {
        static NEUMANN: Conditions = Conditions::everywhere(Boundary::Neumann);
        Self { mesh, field, epsilon, boundary: &NEUMANN, is_adapted: false, holds_sheets: true }
    }

    /// The mean of `|T|` over a cell's corners.
    pub(super) fn cell_norm(&self, cell: usize) -> f64 {
        let corners = self.mesh.dimension + 1;
        (0..corners).map(|k| self.field.norm(self.mesh.fan(Corner { cell, k }))).sum::<f64>() / corners as f64
    }
}
