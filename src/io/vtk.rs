//! Writing a mesh and values on it for ParaView, as legacy VTK or as XML.
//!
//! Both are binary: it is exact, and it holds the infinite distances that VTK's text readers refuse.

use std::io::{self, Write};
use std::path::Path;

use ndarray::{ArrayView1, ArrayView2};

use super::mesh::write::{check_corners, position};
use super::source::extension;
use super::write_atomically;
use crate::error::{Result, fail};
use crate::field::Location;
use crate::mesh::are_quads;

/// VTK's numbers for the types of cell.
const TRIANGLE: u8 = 5;
const QUAD: u8 = 9;
const TETRAHEDRON: u8 = 10;
/// VTK's legacy reader cuts a longer word in two, and loses its array and all later ones.
const LONGEST_LEGACY_NAME: usize = 255;

/// Writes a mesh with named arrays, as legacy VTK if `path` ends in `.vtk` and as XML if it ends in `.vtu`.
///
/// `vertices` is (n, 2 or 3) and `elements` is (m, 3 or 4), counted from 0. Elements with four corners are written as
/// quads if they meet along their sides alone, or are flat and meet nothing, and otherwise as tetrahedra.
///
/// Each array is (n, components), with a row per vertex, or else (m, components), with a row per element. Where n
/// equals m it goes on the vertices, unless [`write_vtk_with`] says otherwise.
pub fn write_vtk(
    path: impl AsRef<Path>,
    vertices: ArrayView2<f64>,
    elements: ArrayView2<usize>,
    data: &[(&str, ArrayView2<f64>)],
) -> Result<()> {
    let data: Vec<_> = data.iter().map(|(name, values)| (*name, Location::Auto, values.view())).collect();
    write_vtk_with(path, vertices, elements, &data)
}

/// Like [`write_vtk`], with each array's place: [`Location::Vertices`], [`Location::Elements`], or
/// [`Location::Auto`] to go by its number of rows.
pub fn write_vtk_with(
    path: impl AsRef<Path>,
    vertices: ArrayView2<f64>,
    elements: ArrayView2<usize>,
    data: &[(&str, Location, ArrayView2<f64>)],
) -> Result<()> {
    check_shapes(vertices, elements, data)?;
    let cell_type = match elements.ncols() {
        3 => TRIANGLE,
        _ if vertices.ncols() == 2 || are_quads(vertices, elements)? => QUAD,
        _ => TETRAHEDRON,
    };
    Grid { vertices: vertices.view(), blocks: &[(cell_type, elements.view())], data }.write(path.as_ref())
}

fn check_shapes(
    vertices: ArrayView2<f64>,
    elements: ArrayView2<usize>,
    data: &[(&str, Location, ArrayView2<f64>)],
) -> Result<()> {
    let ((n, columns), (m, corners)) = (vertices.dim(), elements.dim());
    if !matches!((columns, corners), (2 | 3, 3 | 4)) {
        fail!(InvalidArgument, "cannot write elements with {corners} corners on vertices with {columns} coordinates");
    }
    check_corners(elements, n)?;
    for (index, (name, location, values)) in data.iter().enumerate() {
        if name.is_empty() || name.contains(char::is_control) {
            fail!(InvalidArgument, "{name:?} cannot name an array; use printable characters");
        }
        if data[..index].iter().any(|(earlier, ..)| earlier == name) {
            fail!(InvalidArgument, "two arrays are named {name:?}; give each its own name");
        }
        let (rows, wanted) = match location {
            Location::Auto => ([n, m], format!("vertex ({n}) or element ({m})")),
            Location::Vertices => ([n, n], format!("vertex ({n})")),
            Location::Elements => ([m, m], format!("element ({m})")),
            Location::Constant => fail!(InvalidArgument, "array {name:?} must be on the vertices or the elements"),
        };
        if values.ncols() == 0 || !rows.contains(&values.nrows()) {
            fail!(InvalidArgument, "array {name:?} has shape {:?}; give a row per {wanted}", values.dim());
        }
    }
    Ok(())
}

/// A mesh and its arrays, whose shapes have been checked.
pub(super) struct Grid<'a, 'b> {
    pub vertices: ArrayView2<'a, f64>,
    /// The cells of one type after another, each with VTK's number for it.
    pub blocks: &'a [(u8, ArrayView2<'a, usize>)],
    pub data: &'a [(&'a str, Location, ArrayView2<'b, f64>)],
}

impl<'a, 'b> Grid<'a, 'b> {
    pub fn write(&self, path: &Path) -> Result<()> {
        let too_long = self.data.iter().map(|array| array.0).find(|name| legacy_name(name).len() > LONGEST_LEGACY_NAME);
        let (cells, corners) = self.counts();
        match extension(path).as_str() {
            "vtk" if self.vertices.nrows().max(cells + corners) > i32::MAX as usize => {
                fail!(InvalidArgument, "{}: the mesh is too large for a .vtk file; write a .vtu file", path.display())
            }
            "vtk" if too_long.is_some() => fail!(
                InvalidArgument,
                "{}: the name {:?} is too long for a .vtk file, which allows {LONGEST_LEGACY_NAME} bytes and counts three \
             for each that is a space or no ASCII; shorten it, or write a .vtu file",
                path.display(),
                too_long.unwrap_or_default()
            ),
            "vtk" => write_atomically(path, |out| self.write_legacy(out)),
            "vtu" => write_atomically(path, |out| self.write_xml(out)),
            _ => fail!(InvalidArgument, "{}: the name of a VTK file must end in .vtk or .vtu", path.display()),
        }
    }

    /// The number of cells, and that of all their corners.
    fn counts(&self) -> (usize, usize) {
        self.blocks.iter().fold((0, 0), |(cells, corners), (_, rows)| (cells + rows.nrows(), corners + rows.len()))
    }

    fn cells(&self) -> impl Iterator<Item = ArrayView1<'_, usize>> {
        self.blocks.iter().flat_map(|(_, rows)| rows.outer_iter())
    }

    fn cell_types(&self) -> impl Iterator<Item = u8> {
        self.blocks.iter().flat_map(|(cell_type, rows)| std::iter::repeat_n(*cell_type, rows.nrows()))
    }

    /// Three coordinates for each vertex.
    fn points(&self) -> impl Iterator<Item = f64> {
        (0..self.vertices.nrows()).flat_map(|vertex| position(self.vertices, vertex))
    }

    fn arrays(&self, at_vertices: bool) -> impl Iterator<Item = &(&'a str, Location, ArrayView2<'b, f64>)> {
        self.data.iter().filter(move |(_, location, values)| {
            at_vertices == (*location != Location::Elements && values.nrows() == self.vertices.nrows())
        })
    }

    fn write_legacy(&self, out: &mut dyn Write) -> io::Result<()> {
        let (n, (m, corners)) = (self.vertices.nrows(), self.counts());
        writeln!(out, "# vtk DataFile Version 3.0\nframeop\nBINARY\nDATASET UNSTRUCTURED_GRID\nPOINTS {n} double")?;
        write_each(out, self.points().map(f64::to_be_bytes))?;
        writeln!(out, "\nCELLS {m} {}", m + corners)?;
        let cells = self.cells().flat_map(|row| [row.len()].into_iter().chain(row.into_iter().copied()));
        write_each(out, cells.map(|value| (value as i32).to_be_bytes()))?;
        writeln!(out, "\nCELL_TYPES {m}")?;
        write_each(out, self.cell_types().map(|cell_type| i32::from(cell_type).to_be_bytes()))?;
        for (at_vertices, section, rows) in [(true, "POINT_DATA", n), (false, "CELL_DATA", m)] {
            // Field arrays, because readers load only the first SCALARS section unless told otherwise.
            match self.arrays(at_vertices).count() {
                0 => continue,
                count => write!(out, "\n{section} {rows}\nFIELD FieldData {count}")?,
            }
            for (name, _, values) in self.arrays(at_vertices) {
                writeln!(out, "\n{} {} {rows} double", legacy_name(name), values.ncols())?;
                write_each(out, values.iter().map(|value| value.to_be_bytes()))?;
            }
        }
        writeln!(out)
    }

    fn write_xml(&self, out: &mut dyn Write) -> io::Result<()> {
        let (n, (m, corners)) = (self.vertices.nrows(), self.counts());
        writeln!(out, r#"<?xml version="1.0"?>"#)?;
        writeln!(
            out,
            r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
        )?;
        writeln!(out, "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{n}\" NumberOfCells=\"{m}\">\n<Points>")?;
        write_xml_array(out, "Float64", "Points", (n, 3), self.points().map(f64::to_le_bytes))?;
        writeln!(out, "</Points>\n<Cells>")?;
        let integer = |value: usize| (value as i64).to_le_bytes();
        write_xml_array(out, "Int64", "connectivity", (corners, 1), self.cells().flatten().copied().map(integer))?;
        let ends = self.cells().scan(0, |end, cell| {
            *end += cell.len();
            Some(*end)
        });
        write_xml_array(out, "Int64", "offsets", (m, 1), ends.map(integer))?;
        write_xml_array(out, "UInt8", "types", (m, 1), self.cell_types().map(|cell_type| [cell_type]))?;
        writeln!(out, "</Cells>")?;
        for (at_vertices, section) in [(true, "PointData"), (false, "CellData")] {
            writeln!(out, "<{section}>")?;
            for (name, _, values) in self.arrays(at_vertices) {
                write_xml_array(out, "Float64", name, values.dim(), values.iter().map(|value| value.to_le_bytes()))?;
            }
            writeln!(out, "</{section}>")?;
        }
        writeln!(out, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
    }
}

fn write_each<const N: usize>(out: &mut dyn Write, mut values: impl Iterator<Item = [u8; N]>) -> io::Result<()> {
    values.try_for_each(|bytes| out.write_all(&bytes))
}

/// One array: its length in bytes and then its values, in one run of base64.
fn write_xml_array<const N: usize>(
    out: &mut dyn Write,
    number_type: &str,
    name: &str,
    (rows, components): (usize, usize),
    values: impl Iterator<Item = [u8; N]>,
) -> io::Result<()> {
    let name = name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    write!(out, r#"<DataArray type="{number_type}" Name="{name}" NumberOfComponents="{components}" format="binary">"#)?;
    let mut encoder = base64::write::EncoderWriter::new(out, &base64::engine::general_purpose::STANDARD);
    encoder.write_all(&((rows * components * N) as u64).to_le_bytes())?;
    write_each(&mut encoder, values)?;
    writeln!(encoder.finish()?, "</DataArray>")
}

/// A name as one word of ASCII, which VTK's legacy reader decodes again.
fn legacy_name(name: &str) -> String {
    // The reader looks for these keywords before it decodes, so one encoded letter hides them.
    let is_keyword = name == "NULL_ARRAY" || name.to_ascii_lowercase().starts_with("metadata");
    let encode = |(place, byte): (usize, u8)| match byte {
        b'!'..=b'~' if byte != b'%' && byte != b'"' && !(is_keyword && place == 0) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().enumerate().map(encode).collect()
}
