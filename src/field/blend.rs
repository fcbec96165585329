//! The field inside a cell.
//!
//! The mean of two crosses that differ is no cross: it stiffens the soft directions by far more than epsilon. So the
//! linear interpolant of the corners' tensors gives only the eigenvectors, and the sorted eigenvalues are interpolated
//! on their own. So is the strain of a skew frame.

use super::TensorField;
use super::tensor::{Spectrum, Tensor, parts};
use crate::error::Result;
use crate::geometry::{Strain, Stretch, Turn};
use crate::mesh::Complex;
use crate::runtime::Job;

pub(crate) struct Blend<'a> {
    field: &'a TensorField,
    spectra: Vec<Spectrum>,
    dimension: usize,
    epsilon: f64,
}

/// The field at the corners of one cell, in the cell's frame.
pub(crate) struct CellField<'a> {
    blend: &'a Blend<'a>,
    corners: [(Tensor, Spectrum); 4],
    /// The eigenvectors, if all corners have the same tensor.
    uniform: Option<Tensor>,
    strains: Option<[Strain; 4]>,
}

impl<'a> Blend<'a> {
    pub fn new(field: &'a TensorField, mesh: &Complex, epsilon: f64, job: &Job) -> Result<Self> {
        Ok(Self { field, spectra: field.spectra(mesh, job)?, dimension: mesh.dimension, epsilon })
    }

    /// The field on the cell whose corners lie in these fans, each with the turn from the fan to the cell.
    pub fn on_cell(&self, fans: impl Iterator<Item = (usize, Turn)>) -> CellField<'_> {
        let mut corners = [(Tensor::default(), Spectrum::default()); 4];
        let mut strains = self.field.is_stretched().then_some([Strain::ZERO; 4]);
        for (k, (fan, turn)) in fans.enumerate() {
            corners[k] = (self.field.at(fan).0.turned(turn), self.spectra[fan]);
            if let Some(strains) = &mut strains {
                strains[k] = self.field.strain(fan).turned(turn);
            }
        }
        let is_uniform = corners[1..=self.dimension].iter().all(|corner| corner.0 == corners[0].0);
        CellField { blend: self, uniform: is_uniform.then(|| corners[0].0.eigen(self.dimension).1), corners, strains }
    }
}

impl CellField<'_> {
    /// The stretch at the point with these barycentric coordinates, if the field has any.
    pub fn stretch(&self, barycentric: &[f64]) -> Option<Stretch> {
        let terms = self.strains.as_ref()?.iter().zip(barycentric).map(|(&strain, &weight)| strain * weight);
        Some(terms.sum::<Strain>().stretch())
    }

    /// At the point with these barycentric coordinates, `R` with `R' R = T^eps = |T| I - (1 - epsilon) T`, and `|T|`.
    pub fn energy_root(&self, barycentric: &[f64]) -> (Tensor, f64) {
        let Blend { dimension, epsilon, .. } = *self.blend;
        let weighted = || self.corners.iter().zip(barycentric);
        let mut root = self.uniform.unwrap_or_else(|| {
            let mut tensor = Tensor::default();
            weighted().for_each(|(corner, &weight)| tensor.add_scaled(weight, &corner.0));
            tensor.eigen(dimension).1
        });
        let eigenvalue = |p: usize| weighted().map(|(corner, weight)| weight * corner.1[p]).sum::<f64>();
        let norm = eigenvalue(0).max(0.0);
        for p in 0..parts(dimension) {
            let stiffness = (norm - (1.0 - epsilon) * eigenvalue(p)).max(epsilon.max(f64::EPSILON) * norm);
            root.0[p] = root.0[p].map(|entry| entry * stiffness.sqrt());
        }
        (root, norm)
    }
}
