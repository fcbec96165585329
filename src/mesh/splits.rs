//! Splitting triangles at vertices that lie on their edges, which closes the gaps of T-junctions and of flat triangles.

use super::input::Cell;
use crate::error::Result;
use crate::runtime::Job;

/// A side of a triangle, and the vertices on it in order. Side `k` runs from corner `k` to the next.
pub(super) struct Split {
    pub cell: usize,
    pub side: usize,
    pub vertices: Vec<u32>,
}

/// What the later steps of building a mesh take for each triangle that a split adds.
pub(super) const BYTES_PER_PART: usize = super::BYTES_PER_ITEM;

/// Replaces each triangle by fans over its split sides, with its winding. `splits` are in the order of their cells.
pub(super) fn split_sides(cells: &mut Vec<Cell>, splits: &[Split], job: &Job) -> Result<()> {
    let mut parts: Vec<[u32; 3]> = Vec::new();
    for of_cell in splits.chunk_by(|a, b| a.cell == b.cell) {
        job.check()?;
        let Cell { nodes, element } = cells[of_cell[0].cell];
        parts.push([nodes[0], nodes[1], nodes[2]]);
        for Split { side, vertices, .. } in of_cell {
            let (start, end) = (nodes[*side], nodes[(side + 1) % 3]);
            let apex =
                |&[a, b, c]: &[u32; 3]| [[a, b, c], [b, c, a], [c, a, b]].into_iter().find(|p| p[..2] == [start, end]);
            let found = parts.iter().enumerate().find_map(|(place, part)| Some((place, apex(part)?[2])));
            let (place, apex) = found.expect("a side stays whole until it is split");
            parts.swap_remove(place);
            let (starts, ends) = ([&start].into_iter().chain(vertices), vertices.iter().chain([&end]));
            parts.extend(starts.zip(ends).map(|(&from, &to)| [from, to, apex]));
        }
        let mut new = parts.drain(..).map(|[a, b, c]| Cell { nodes: [a, b, c, c], element });
        cells[of_cell[0].cell] = new.next().expect("a triangle has parts");
        cells.extend(new);
    }
    Ok(())
}
