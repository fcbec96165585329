//! The refined mesh as callers see it, and the carrying of values over to it.

use ndarray::{Array2, ArrayView2};

use super::stencils::Stencils;
use crate::error::{Result, Warning, fail};

/// A refined mesh, and where its vertices and elements lie on the old one.
#[derive(Clone, Debug, PartialEq)]
pub struct Refinement {
    pub(super) vertices: Array2<f64>,
    pub(super) elements: Array2<usize>,
    pub(super) parents: Vec<usize>,
    pub(super) sources: Array2<usize>,
    pub(super) weights: Array2<f64>,
    /// The numbers of old vertices and elements.
    pub(crate) old_counts: (usize, usize),
    pub(super) warnings: Vec<Warning>,
    /// That of the call which made it, or 0.
    pub(super) memory_limit: u64,
}

impl Refinement {
    /// The vertices, with as many columns as were given. The old ones come first, unchanged.
    pub fn vertices(&self) -> ArrayView2<'_, f64> {
        self.vertices.view()
    }

    /// The triangles or tetrahedra, in the order of their parents.
    pub fn elements(&self) -> ArrayView2<'_, usize> {
        self.elements.view()
    }

    /// The same as [`elements`](Self::elements).
    pub fn triangles(&self) -> ArrayView2<'_, usize> {
        self.elements()
    }

    /// What was left out of the old mesh.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// For each element, the old element that holds its centroid. Within one plane and one
    /// [region](super::RefineOptions::regions) a triangle may reach beyond that parent.
    pub fn parents(&self) -> &[usize] {
        &self.parents
    }

    /// For each vertex, the corners of an old element that holds it, and its barycentric weights there. An old
    /// vertex names itself at every corner, with the weight 1 at the first.
    pub fn sources(&self) -> (ArrayView2<'_, usize>, ArrayView2<'_, f64>) {
        (self.sources.view(), self.weights.view())
    }

    /// Interpolates `values` (a row for each old vertex, any number of columns) linearly to all vertices.
    ///
    /// The result must fit the memory limit that the refinement was made with.
    pub fn carry(&self, values: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        if values.nrows() != self.old_counts.0 {
            fail!(
                InvalidArgument,
                "the values to carry have {} rows, but the mesh had {} vertices; give a row for each",
                values.nrows(),
                self.old_counts.0
            );
        }
        self.stencils().interpolate(values)
    }

    pub(crate) fn stencils(&self) -> Stencils<'_> {
        Stencils {
            sources: self.sources.view(),
            weights: self.weights.view(),
            positions: self.vertices.view(),
            held: self.vertices.len() + self.elements.len() + self.parents.len() + 2 * self.sources.len(),
            memory_limit: self.memory_limit,
        }
    }
}
