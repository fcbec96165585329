//! Writing a surface of triangles or quads as OBJ, OFF or PLY.

use std::io::{self, Write};
use std::path::Path;

use ndarray::ArrayView2;

use super::four_corners::are_tetrahedra;
use crate::error::{Ix, Result, fail};
use crate::io::source::extension;
use crate::io::write_atomically;

/// Writes a surface in the format that the extension of `path` names: OBJ or OFF as text, or PLY in binary.
///
/// `vertices` is (n, 2 or 3), and a missing z is written as 0. `faces` is (m, 3) for triangles or (m, 4) for quads,
/// counted from 0. Every coordinate reads back exactly, and the file appears whole or not at all. These formats hold
/// no tetrahedra: use [`write_vtk`](crate::io::write_vtk) for those.
///
/// ```no_run
/// let mesh = frameop::io::read_mesh("part.stl")?;
/// frameop::io::write_mesh("part.obj", mesh.vertices.view(), mesh.elements.view())?;
/// # Ok::<(), frameop::Error>(())
/// ```
pub fn write_mesh(path: impl AsRef<Path>, vertices: ArrayView2<f64>, faces: ArrayView2<usize>) -> Result<()> {
    let path = path.as_ref();
    let surface = Surface { vertices: vertices.view(), faces: faces.view() };
    let write = match extension(path).as_str() {
        "obj" => Surface::write_obj,
        "off" => Surface::write_off,
        "ply" if vertices.nrows() > i32::MAX as usize => {
            fail!(InvalidArgument, "{}: the mesh is too large for a .ply file; write an .obj file", path.display())
        }
        "ply" => Surface::write_ply,
        _ => fail!(InvalidArgument, "{}: the name of a mesh file must end in .obj, .off or .ply", path.display()),
    };
    surface.check()?;
    write_atomically(path, |out| write(&surface, out))
}

/// Refuses `elements` that use a vertex beyond the `count` that there are.
pub(in crate::io) fn check_corners(elements: ArrayView2<usize>, count: usize) -> Result<()> {
    if let Some(((element, _), &vertex)) = elements.indexed_iter().find(|&(_, &vertex)| vertex >= count) {
        fail!(InvalidMesh, "element {} uses vertex {}, but there are {count} vertices", Ix(element), Ix(vertex));
    }
    Ok(())
}

pub(in crate::io) fn check_finite(vertices: ArrayView2<f64>) -> Result<()> {
    if let Some(((vertex, _), value)) = vertices.indexed_iter().find(|(_, value)| !value.is_finite()) {
        fail!(InvalidMesh, "vertex {} has the coordinate {value}; all must be finite", Ix(vertex));
    }
    Ok(())
}

/// The position of a vertex in space, with z = 0 in the plane.
pub(in crate::io) fn position(vertices: ArrayView2<f64>, vertex: usize) -> [f64; 3] {
    [0, 1, 2].map(|axis| vertices.get([vertex, axis]).copied().unwrap_or(0.0))
}

struct Surface<'a> {
    vertices: ArrayView2<'a, f64>,
    faces: ArrayView2<'a, usize>,
}

impl Surface<'_> {
    fn check(&self) -> Result<()> {
        let ((n, columns), (m, corners)) = (self.vertices.dim(), self.faces.dim());
        if !matches!(columns, 2 | 3) {
            fail!(InvalidArgument, "vertices has shape ({n}, {columns}); give a row of 2 or 3 coordinates for each");
        }
        if m == 0 || !matches!(corners, 3 | 4) {
            fail!(InvalidArgument, "faces has shape ({m}, {corners}); give a row of 3 or 4 corners for each");
        }
        check_finite(self.vertices)?;
        check_corners(self.faces, n)?;
        if corners == 4 {
            let quads = (0..m).map(|face| [0, 1, 2, 3].map(|corner| self.faces[[face, corner]]));
            match are_tetrahedra(quads, |vertex| position(self.vertices, vertex)) {
                Ok(false) => {}
                Ok(true) => fail!(InvalidMesh, "the faces are tetrahedra, not quads; write a volume as .vtu or .vtk"),
                Err(_) => fail!(OutOfMemory, "there is not enough memory to check {m} quads"),
            }
        }
        Ok(())
    }

    fn points(&self) -> impl Iterator<Item = [f64; 3]> {
        (0..self.vertices.nrows()).map(|vertex| position(self.vertices, vertex))
    }

    /// A line for each vertex and then one for each face, which start with the given text.
    fn write_lines(&self, out: &mut dyn Write, [vertex, face]: [&str; 2], base: usize) -> io::Result<()> {
        self.points().try_for_each(|[x, y, z]| writeln!(out, "{vertex}{x:?} {y:?} {z:?}"))?;
        for corners in self.faces.outer_iter() {
            write!(out, "{face}")?;
            corners.iter().try_for_each(|corner| write!(out, " {}", corner + base))?;
            writeln!(out)?;
        }
        Ok(())
    }

    fn write_obj(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_lines(out, ["v ", "f"], 1)
    }

    fn write_off(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "OFF\n{} {} 0", self.vertices.nrows(), self.faces.nrows())?;
        self.write_lines(out, ["", &self.faces.ncols().to_string()], 0)
    }

    fn write_ply(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", self.vertices.nrows())?;
        writeln!(out, "property double x\nproperty double y\nproperty double z")?;
        writeln!(out, "element face {}\nproperty list uchar int vertex_indices\nend_header", self.faces.nrows())?;
        self.points().try_for_each(|point| out.write_all(point.map(f64::to_le_bytes).as_flattened()))?;
        for corners in self.faces.outer_iter() {
            out.write_all(&[corners.len() as u8])?;
            corners.iter().try_for_each(|&corner| out.write_all(&(corner as i32).to_le_bytes()))?;
        }
        Ok(())
    }
}
