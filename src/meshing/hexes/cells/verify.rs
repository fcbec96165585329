//! Checks a finished mesh from its cells alone, whatever made them.

use super::Cells;
use crate::geometry::Vec3;
use crate::meshing::hexes::shape::Face;

/// A scaled Jacobian must be above this, so that it is positive however it is rounded.
const POSITIVE: f64 = 1e-6;

/// What is wrong with a mesh.
pub(crate) struct Flaw {
    pub what: &'static str,
    pub point: Vec3,
}

impl Cells<'_> {
    /// Fails unless all cells are positive, each of their faces has another cell or the boundary on its far side, and
    /// the mesh has this Euler characteristic.
    pub fn verify(&self, euler_characteristic: i64) -> Result<(), Flaw> {
        let is_positive = |jacobian: f64| jacobian > POSITIVE;
        if let Some(cell) = self.cells().find(|cell| !cell.jacobians(|v| self.point(v)).all(is_positive)) {
            return Err(Flaw { what: "a flat or inverted cell", point: self.point(cell.padded[0]) });
        }
        // The boundary is wound outward, as a cell beyond it would have it.
        let faces = self.cells().flat_map(|cell| cell.faces()).chain(self.boundary.iter().map(|&(face, _)| face));
        let mut faces: Vec<[u32; 4]> = faces.map(|face| face.canonical().0).collect();
        faces.sort_unstable();
        let is_single = |face: &&[u32; 4]| faces.binary_search(&Face(**face).reversed().0).is_err();
        let repeated = faces.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| &pair[0]);
        if let Some(face) = repeated.or_else(|| faces.iter().find(is_single)) {
            return Err(Flaw { what: "cells that do not share a whole face", point: self.point(face[0]) });
        }
        let mut edges: Vec<[u32; 2]> =
            faces.iter().flat_map(|&face| Face(face).sides()).filter(|[a, b]| a < b).collect();
        edges.sort_unstable();
        edges.dedup();
        let vertices = (0..self.vertices.len()).filter(|&v| self.has_vertex(v)).count();
        if (vertices + faces.len() / 2) as i64 - (edges.len() + self.cells().count()) as i64 != euler_characteristic {
            return Err(Flaw { what: "another topology than the input's", point: self.point(faces[0][0]) });
        }
        Ok(())
    }
}
