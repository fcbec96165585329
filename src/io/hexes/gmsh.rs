//! Gmsh's format 2.2, which more solvers read than any later one. A tag is a physical surface.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use ndarray::ArrayView2;

use super::{Block, write_corners};

pub(super) fn write(
    out: &mut dyn Write,
    vertices: ArrayView2<f64>,
    blocks: &[Block],
    names: &BTreeMap<usize, String>,
) -> io::Result<()> {
    let tags: BTreeSet<usize> = blocks.iter().flat_map(|block| block.tags).flatten().copied().collect();
    // Some readers keep surfaces and volumes in one list, so the solid takes a number that no tag has.
    let spare = tags.last().map_or(1, |last| last + 1);
    writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}", tags.range(1..).count() + 1)?;
    for tag in tags.range(1..) {
        // OpenFOAM would number nameless patches anew.
        let name = names.get(tag).cloned().unwrap_or_else(|| format!("tag_{tag}"));
        writeln!(out, "2 {tag} \"{}\"", name.replace(|letter: char| letter == '"' || letter.is_control(), "_"))?;
    }
    writeln!(out, "3 {spare} \"solid\"\n$EndPhysicalNames\n$Nodes\n{}", vertices.nrows())?;
    for (number, point) in (1usize..).zip(vertices.outer_iter()) {
        writeln!(out, "{number} {:?} {:?} {:?}", point[0], point[1], point[2])?;
    }
    writeln!(out, "$EndNodes\n$Elements\n{}", blocks.iter().map(|block| block.rows.nrows()).sum::<usize>())?;
    let mut number = 0usize;
    for block in blocks {
        for (row, corners) in block.rows.outer_iter().enumerate() {
            number += 1;
            let group = block.tags.map_or(spare, |tags| tags[row]);
            // Group 0 means none, but every element needs an entity.
            let entity = if group == 0 { spare } else { group };
            write!(out, "{number} {} 2 {group} {entity}", block.kind.gmsh)?;
            write_corners(out, corners)?;
            writeln!(out)?;
        }
    }
    writeln!(out, "$EndElements")
}
