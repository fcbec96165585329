//! Medit's text format, whose corners are in Gmsh's order. A tag is a face's label, and every cell has the label 1.

use std::io::{self, Write};

use ndarray::ArrayView2;

use super::{Block, write_corners};

pub(super) fn write(out: &mut dyn Write, vertices: ArrayView2<f64>, blocks: &[Block]) -> io::Result<()> {
    writeln!(out, "MeshVersionFormatted 2\nDimension 3\nVertices\n{}", vertices.nrows())?;
    for point in vertices.outer_iter() {
        writeln!(out, "{:?} {:?} {:?} 0", point[0], point[1], point[2])?;
    }
    for block in blocks.iter().filter(|block| !block.rows.is_empty()) {
        writeln!(out, "{}\n{}", block.kind.medit, block.rows.nrows())?;
        for (row, corners) in block.rows.outer_iter().enumerate() {
            write_corners(out, corners)?;
            writeln!(out, " {}", block.tags.map_or(1, |tags| tags[row]))?;
        }
    }
    writeln!(out, "End")
}
