//! Turning VTK's arrays of points and cells into part of a mesh.

use crate::error::{Ix, Result, Warning};
use crate::io::mesh::builder::{Builder, Shape, unusable};
use crate::io::mesh::encoding::to_natural;
use crate::io::scanner::Scanner;

/// VTK's numbers for the four lists of polygonal data, in the order that numbers their cells.
pub(super) const POLYGONAL_TYPES: [f64; 4] = [2.0, 4.0, 7.0, 6.0];

/// Numbers from a file, with the place for a fault in them.
pub(super) struct Numbers<'a> {
    pub values: Vec<f64>,
    pub at: Scanner<'a>,
}

pub(super) struct Piece<'a> {
    /// Three coordinates for each.
    pub points: Numbers<'a>,
    pub lists: Vec<Cells<'a>>,
    /// Nothing, or for each cell of all lists a number that is not zero if it is a ghost.
    pub ghosts: Vec<f64>,
    /// Of an array that holds more than the piece calls for.
    pub warning: Option<Warning>,
}

pub(super) struct Cells<'a> {
    /// The points of one cell after another.
    pub connectivity: Numbers<'a>,
    /// Where each cell ends in `connectivity`.
    pub ends: Vec<f64>,
    /// Each cell's type, or one for all.
    pub types: Numbers<'a>,
}

/// What a cell's type stands for.
enum Kind {
    /// A point or a line.
    Thin,
    /// A cell whose corners come first among its nodes.
    Cell(Shape),
    /// A polygon with this many nodes for each corner. The corners come first.
    Polygon(usize),
    Strip,
    /// A rectangle whose corners come row by row.
    Pixel,
}

/// The number that `at` has just read, which is refused there rather than at the head of its array.
pub(super) fn finite(value: f64, at: &Scanner) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(at.error(format_args!("a number is {value}; all must be finite"))) }
}

/// The values of the array `name` as ghost marks. Of `vtkGhostType`'s bits, three say that a cell is no part of the
/// mesh: it is a copy (1), has been refined (8) or is hidden (32).
pub(super) fn ghost_marks(name: &[u8], mut values: Vec<f64>) -> Vec<f64> {
    if name.eq_ignore_ascii_case(b"vtkGhostType") {
        values.iter_mut().for_each(|value| *value = f64::from(*value as u8 & (1 | 8 | 32)));
    }
    values
}

impl Piece<'_> {
    /// `named_at` is the place in the mesh's own file, if the piece comes from another.
    pub fn add_to(self, mesh: &mut Builder, named_at: Option<&Scanner>) -> Result<()> {
        let (first, count) = (mesh.vertex_count(), self.points.values.len() / 3);
        self.points.values.iter().try_for_each(|&value| mesh.coordinate(value, &self.points.at))?;
        mesh.warnings.extend(self.warning.clone());
        let (mut ghosts, mut nodes) = (self.ghosts.iter(), Vec::new());
        for Cells { connectivity: Numbers { values, at }, ends, types } in &self.lists {
            let mut start = 0;
            for ((cell, &end), &number) in ends.iter().enumerate().zip(types.values.iter().cycle()) {
                let (cell, end) = (Ix(cell), to_natural(end, at, "a cell's offset")?);
                let disorder = || at.error(format_args!("the offset of cell {cell} is out of order"));
                nodes.clear();
                for &value in values.get(start..end).ok_or_else(disorder)? {
                    let point = to_natural(value, at, "a point's index")?;
                    if point >= count {
                        return Err(
                            at.error(format_args!("cell {cell} uses point {point}, but there are {count} points"))
                        );
                    }
                    at.source.extend(&mut nodes, &[first + point])?;
                }
                start = end;
                if ghosts.next().is_none_or(|&ghost| ghost == 0.0) {
                    let kind = Kind::new(to_natural(number, &types.at, "a cell's type")?, nodes.len());
                    kind.map_err(|cause| types.at.error(cause))?.add(&nodes, mesh, named_at.unwrap_or(at))?;
                }
            }
        }
        let source = self.points.at.source;
        let of_cells = self.lists.into_iter().flat_map(|cells| [cells.connectivity.values, cells.ends]);
        of_cells.chain([self.points.values, self.ghosts]).for_each(|list| source.free(list));
        source.free(nodes);
        Ok(())
    }
}

impl Kind {
    /// The kind of a cell with VTK's type `number` and so many `nodes`, or why it cannot be used.
    fn new(number: usize, nodes: usize) -> std::result::Result<Self, String> {
        use Shape::{Quadrilateral, Tetrahedron, Triangle};
        const ANY: usize = usize::MAX;
        let (kind, least, most) = match number {
            0 | 2 | 4 | 68 | 75 => (Self::Thin, 0, ANY),
            1 => (Self::Thin, 1, 1),
            3 | 21 | 35 => (Self::Thin, 2, 4),
            5 => (Self::Cell(Triangle), 3, 3),
            6 => (Self::Strip, 0, ANY),
            7 => (Self::Polygon(1), 0, ANY),
            8 => (Self::Pixel, 4, 4),
            9 => (Self::Cell(Quadrilateral), 4, 4),
            10 => (Self::Cell(Tetrahedron), 4, 4),
            22 | 34 | 69 | 76 => (Self::Cell(Triangle), 3, ANY),
            23 | 28 | 30 | 70 | 77 => (Self::Cell(Quadrilateral), 4, ANY),
            24 | 71 | 78 => (Self::Cell(Tetrahedron), 4, ANY),
            36 => (Self::Polygon(2), 6, ANY),
            41 | 42 if nodes == 4 => (Self::Cell(Tetrahedron), 4, 4),
            11 | 12 | 25 | 29 | 33 | 72 | 79 => return Err(unusable("hexahedra")),
            13 | 15 | 16 | 26 | 31 | 32 | 73 | 80 => return Err(unusable("prisms")),
            14 | 27 | 37 | 74 | 81 => return Err(unusable("pyramids")),
            41 | 42 => return Err(unusable("polyhedra")),
            _ => return Err(format!("cells of type {number} cannot be used; save triangles or tetrahedra")),
        };
        if (least..=most).contains(&nodes) {
            Ok(kind)
        } else {
            Err(format!("a cell of type {number} cannot have {nodes} points"))
        }
    }

    fn add(self, nodes: &[usize], mesh: &mut Builder, at: &Scanner) -> Result<()> {
        match self {
            Self::Thin => Ok(()),
            Self::Cell(shape) => mesh.cell(shape, nodes, at),
            Self::Polygon(per_corner) => {
                mesh.curved |= per_corner > 1;
                mesh.face(&nodes[..nodes.len() / per_corner], at)
            }
            Self::Strip => mesh.strip(nodes, at),
            Self::Pixel => mesh.face(&[0, 1, 3, 2].map(|corner| nodes[corner]), at),
        }
    }
}
