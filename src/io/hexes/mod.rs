//! Writing a hex-dominant mesh for solvers, with its boundary faces and their tags.

mod gmsh;
mod medit;
mod paraview;
pub(super) mod tags;

use std::io::{self, Write};
use std::path::Path;

use ndarray::{ArrayView1, ArrayView2};

use super::mesh::write::{check_corners, check_finite};
use super::source::extension;
use super::write_atomically;
use crate::error::{Result, fail};
use crate::meshing::HexMesh;
use tags::BoundaryTags;

/// A kind of cell or of boundary face, and what each format calls it.
struct Kind {
    name: &'static str,
    corners: usize,
    gmsh: u8,
    medit: &'static str,
    vtk: u8,
}

const HEXAHEDRA: Kind = Kind { name: "hexahedra", corners: 8, gmsh: 5, medit: "Hexahedra", vtk: 12 };
const PRISMS: Kind = Kind { name: "prisms", corners: 6, gmsh: 6, medit: "Prisms", vtk: 13 };
const PYRAMIDS: Kind = Kind { name: "pyramids", corners: 5, gmsh: 7, medit: "Pyramids", vtk: 14 };
const TETRAHEDRA: Kind = Kind { name: "tetrahedra", corners: 4, gmsh: 4, medit: "Tetrahedra", vtk: 10 };
const TRIANGLES: Kind = Kind { name: "boundary triangles", corners: 3, gmsh: 2, medit: "Triangles", vtk: 5 };
const QUADS: Kind = Kind { name: "boundary quads", corners: 4, gmsh: 3, medit: "Quadrilaterals", vtk: 9 };

/// The cells or the boundary faces of one kind.
struct Block<'a> {
    kind: Kind,
    rows: ArrayView2<'a, usize>,
    /// One for each face. Cells have none.
    tags: Option<ArrayView1<'a, usize>>,
}

/// Writes `mesh` in the format that the extension of `path` names: Gmsh's 2.2 (`.msh`) or Medit (`.mesh`) as text, or
/// VTK (`.vtu`, `.vtk`) in binary.
///
/// The cells come first, in the order of `scaled_jacobians`, and then the boundary's triangles and quads with their
/// `tags`. Every coordinate reads back exactly, and the file appears whole or not at all.
///
/// ```no_run
/// use frameop::{HexOptions, Runtime, hex_mesh, io};
///
/// let given = io::read_mesh("part.msh")?;
/// let (vertices, tetrahedra) = (given.vertices.view(), given.elements.view());
/// let mesh = hex_mesh(vertices, tetrahedra, None, &HexOptions::default(), &Runtime::default())?;
/// let tags = io::read_face_tags("part.msh")?.carry(vertices, tetrahedra, &mesh)?;
/// io::write_hex_mesh("hexes.msh", &mesh, Some(&tags))?;
/// # Ok::<(), frameop::Error>(())
/// ```
pub fn write_hex_mesh(path: impl AsRef<Path>, mesh: &HexMesh, tags: Option<&BoundaryTags>) -> Result<()> {
    let path = path.as_ref();
    let untagged = BoundaryTags::none(mesh);
    let tags = tags.unwrap_or(&untagged);
    let blocks = [
        Block { kind: HEXAHEDRA, rows: mesh.hexahedra.view(), tags: None },
        Block { kind: PRISMS, rows: mesh.prisms.view(), tags: None },
        Block { kind: PYRAMIDS, rows: mesh.pyramids.view(), tags: None },
        Block { kind: TETRAHEDRA, rows: mesh.tetrahedra.view(), tags: None },
        Block { kind: TRIANGLES, rows: mesh.boundary_triangles.view(), tags: Some(tags.triangles.view()) },
        Block { kind: QUADS, rows: mesh.boundary_quads.view(), tags: Some(tags.quads.view()) },
    ];
    check(mesh, &blocks)?;
    let vertices = mesh.vertices.view();
    match extension(path).as_str() {
        "msh" => write_atomically(path, |out| gmsh::write(out, vertices, &blocks, &tags.names)),
        "mesh" => write_atomically(path, |out| medit::write(out, vertices, &blocks)),
        "vtu" | "vtk" => paraview::write(path, mesh, &blocks),
        _ => fail!(
            InvalidArgument,
            "{}: the name of a file of hexahedra must end in .msh, .mesh, .vtu or .vtk",
            path.display()
        ),
    }
}

/// The caller may have changed any array.
fn check(mesh: &HexMesh, blocks: &[Block]) -> Result<()> {
    let (count, columns) = mesh.vertices.dim();
    if columns != 3 {
        fail!(InvalidArgument, "vertices has shape ({count}, {columns}); give a row of 3 coordinates for each");
    }
    check_finite(mesh.vertices.view())?;
    for Block { kind: Kind { name, corners, .. }, rows, tags } in blocks {
        if rows.ncols() != *corners {
            fail!(InvalidArgument, "the {name} have shape {:?}; give a row of {corners} corners for each", rows.dim());
        }
        check_corners(rows.view(), count)?;
        if let Some(tags) = tags {
            tags::check(tags.view(), rows.nrows(), name)?;
        }
    }
    let cells: usize = blocks.iter().filter(|block| block.tags.is_none()).map(|block| block.rows.nrows()).sum();
    if cells == 0 {
        fail!(InvalidArgument, "the mesh has no cells");
    }
    let given = mesh.scaled_jacobians.len();
    if given != 0 && given != cells {
        fail!(InvalidArgument, "there are {given} scaled Jacobians for {cells} cells; give one for each, or none");
    }
    Ok(())
}

/// Writes corners as both text formats have them: counted from 1, each after a space.
fn write_corners(out: &mut dyn Write, corners: ArrayView1<usize>) -> io::Result<()> {
    corners.iter().try_for_each(|corner| write!(out, " {}", corner + 1))
}
