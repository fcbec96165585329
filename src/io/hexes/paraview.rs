//! VTK's formats, with the arrays `tag` and `scaled_jacobian` on the cells and faces.
//!
//! Corners are in Gmsh's order. So are those of VTK's prism from version 9.7 on; earlier ones had its mirror image.

use std::path::Path;

use ndarray::{Array1, Axis};

use super::Block;
use crate::error::Result;
use crate::field::Location;
use crate::io::vtk::Grid;
use crate::meshing::HexMesh;

/// What a cell has for a tag, so that a threshold tells cells from faces.
const NO_FACE: f64 = -1.0;

pub(super) fn write(path: &Path, mesh: &HexMesh, blocks: &[Block]) -> Result<()> {
    let tables: Vec<_> = blocks.iter().map(|block| (block.kind.vtk, block.rows.view())).collect();
    let mut tags = Vec::new();
    for block in blocks {
        tags.extend((0..block.rows.nrows()).map(|row| block.tags.map_or(NO_FACE, |tags| tags[row] as f64)));
    }
    let jacobians = Array1::from_shape_fn(tags.len(), |k| mesh.scaled_jacobians.get(k).copied().unwrap_or(f64::NAN));
    let tags = Array1::from(tags);
    let mut data = vec![("tag", Location::Elements, tags.view().insert_axis(Axis(1)))];
    if !mesh.scaled_jacobians.is_empty() {
        data.push(("scaled_jacobian", Location::Elements, jacobians.view().insert_axis(Axis(1))));
    }
    Grid { vertices: mesh.vertices.view(), blocks: &tables, data: &data }.write(path)
}
