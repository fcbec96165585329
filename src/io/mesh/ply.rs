//! Stanford's PLY, as text or in either byte order. Only positions, faces and triangle strips are kept.

use super::MeshData;
use super::builder::Builder;
use super::encoding::{Encoding, Scalar, to_natural};
use crate::error::{Result, WarningKind};
use crate::io::scanner::Scanner;
use crate::io::source::{FileOffset, Source};
use crate::io::words::{is, is_among, lowercase};

/// The names that writers give to solid cells, which the format itself does not know.
const SOLIDS: &str = "tet tets tetra tetras tetrahedron tetrahedrons tetrahedra \
    hex hexes hexa hexas hexahedron hexahedrons hexahedra";
const NO_SOLIDS: &str = "solid cells cannot be read from PLY; save a volume as Medit, Gmsh, TetGen or VTK";

/// What the header declares of one kind of record.
struct Element {
    kind: Kind,
    count: usize,
    place: FileOffset,
    properties: Vec<Property>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Vertices,
    Faces,
    Strips,
    /// A name that stands for solids if the element lists their corners.
    Cells,
    Other,
}

#[derive(Clone, Copy)]
struct Property {
    role: Role,
    /// The type of a list's length, or `None` for a single value.
    length: Option<Scalar>,
    scalar: Scalar,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Coordinate(usize),
    Corners,
    Unused,
}

pub(super) fn read(source: &Source) -> Result<MeshData> {
    let mut data = Scanner::new(source);
    let (encoding, elements) = read_header(&mut data)?;
    encoding.enter(&mut data);
    // Text has a record to a line, but the common readers take it as a stream of words, and some writers rely on that.
    let is_text = encoding == Encoding::Text;
    Builder::first_fit(
        is_text,
        || if is_text { vec![false] } else { vec![] },
        |by_lines| by_lines,
        |by_lines| read_body(data.clone(), encoding, &elements, by_lines),
    )?
    .finish()
}

fn read_body<'a>(
    mut data: Scanner<'a>,
    encoding: Encoding,
    elements: &[Element],
    by_lines: bool,
) -> Result<Builder<'a>> {
    let source = data.source;
    let mut mesh = Builder::new(source, 0);
    // A record without properties takes no room, so its count could be anything.
    for element in elements.iter().filter(|element| element.count > 0 && !element.properties.is_empty()) {
        element.check(&mut mesh, source)?;
        let mut corners = Vec::new();
        for record in 0..element.count {
            if by_lines {
                let items = if element.kind == Kind::Vertices { "vertices" } else { "records" };
                let mut line = data.record(record, element.count, items)?;
                element.read_record(encoding, &mut line, &mut corners, &mut mesh)?;
                line.finish("the end of the line after the properties that the header lists")?;
            } else {
                element.read_record(encoding, &mut data, &mut corners, &mut mesh)?;
            }
        }
    }
    if encoding == Encoding::Text {
        data.finish("the end of the file after as many records as the header counts")?;
    } else if data.has_more() {
        mesh.warnings.push(
            source.warning(WarningKind::DataSkipped, "passed over data after as many records as the header counts"),
        );
    }
    Ok(mesh)
}

fn read_header(text: &mut Scanner) -> Result<(Encoding, Vec<Element>)> {
    text.keyword("ply")?;
    let (mut encoding, mut elements) = (None, Vec::<Element>::new());
    loop {
        let mut line = text.line().ok_or_else(|| text.error("the file ends before `end_header`; is it cut short?"))?;
        let keyword = line.required("a keyword")?;
        match lowercase(keyword).as_str() {
            "format" => encoding = Some(read_encoding(&mut line)?),
            "element" => {
                text.source.reserve(&mut elements, 1)?;
                elements.push(Element::declared(&mut line)?);
            }
            "property" => {
                let element = elements.last_mut().ok_or_else(|| line.error("a property comes before any element"))?;
                text.source.extend(&mut element.properties, &[Property::declared(&mut line, element.kind)?])?;
            }
            "end_header" => return Ok((encoding.ok_or_else(|| line.error("the header has no `format`"))?, elements)),
            // Comments, and the free text that some exporters write without `comment`.
            _ if keyword[0].is_ascii_alphabetic() => {}
            _ => return Err(line.unexpected(keyword, "a line of the header, or `end_header`")),
        }
    }
}

fn read_encoding(line: &mut Scanner) -> Result<Encoding> {
    const FORMATS: &str = "`ascii`, `binary_little_endian` or `binary_big_endian`";
    let word = line.required(FORMATS)?;
    match lowercase(word).as_str() {
        "ascii" => Ok(Encoding::Text),
        "binary_little_endian" => Ok(Encoding::Binary { big_endian: false }),
        "binary_big_endian" => Ok(Encoding::Binary { big_endian: true }),
        _ => Err(line.unexpected(word, FORMATS)),
    }
}

impl Property {
    fn declared(line: &mut Scanner, kind: Kind) -> Result<Self> {
        let is_list = line.peek().is_some_and(|word| is(word, "list"));
        let length = is_list.then(|| line.keyword("list").and_then(|()| read_type(line))).transpose()?;
        let scalar = read_type(line)?;
        let role = match (kind, is_list, lowercase(line.required("a property's name")?).as_str()) {
            (Kind::Vertices, false, "x") => Role::Coordinate(0),
            (Kind::Vertices, false, "y") => Role::Coordinate(1),
            (Kind::Vertices, false, "z") => Role::Coordinate(2),
            (Kind::Faces | Kind::Strips, true, "vertex_indices" | "vertex_index") => Role::Corners,
            _ => Role::Unused,
        };
        Ok(Self { role, length, scalar })
    }
}

fn read_type(line: &mut Scanner) -> Result<Scalar> {
    const TYPE: &str = "a type such as `float` or `int`";
    let word = line.required(TYPE)?;
    Ok(match lowercase(word).as_str() {
        "char" => Scalar::Signed(1),
        "short" => Scalar::Signed(2),
        "int" => Scalar::Signed(4),
        "uchar" => Scalar::Unsigned(1),
        "ushort" => Scalar::Unsigned(2),
        "uint" => Scalar::Unsigned(4),
        "float" => Scalar::Single,
        "double" => Scalar::Double,
        name => Scalar::sized(name).ok_or_else(|| line.unexpected(word, TYPE))?,
    })
}

impl Element {
    fn declared(line: &mut Scanner) -> Result<Self> {
        let name = lowercase(line.required("an element's name")?);
        let count = line.natural("an element's count")?;
        let kind = match name.as_str() {
            "vertex" => Kind::Vertices,
            "face" => Kind::Faces,
            "tristrips" => Kind::Strips,
            "cell" | "cells" | "voxel" | "voxels" => Kind::Cells,
            _ if count > 0 && is_among(name.as_bytes(), SOLIDS) => return Err(line.error(NO_SOLIDS)),
            _ => Kind::Other,
        };
        Ok(Self { kind, count, place: line.place(), properties: Vec::new() })
    }

    /// Checks that the properties which the mesh needs are there, once each.
    fn check(&self, mesh: &mut Builder, source: &Source) -> Result<()> {
        let count = |role| self.properties.iter().filter(|property| property.role == role).count();
        let fault = match (self.kind, [0, 1, 2].map(|axis| count(Role::Coordinate(axis)))) {
            (Kind::Vertices, _) if mesh.vertex_count() > 0 => "this is a second `vertex` element",
            (Kind::Vertices, [1, 1, z @ (0 | 1)]) => {
                mesh.columns = 2 + z;
                return Ok(());
            }
            (Kind::Vertices, _) => "vertices need the properties `x`, `y` and `z`, once each",
            (Kind::Faces | Kind::Strips, _) if count(Role::Corners) != 1 => "faces need one list `vertex_indices`",
            (Kind::Cells, _) if self.properties.iter().any(|property| property.length.is_some()) => NO_SOLIDS,
            _ => return Ok(()),
        };
        Err(source.error_at(self.place, fault))
    }

    /// Reads one record into `mesh`. `corners` is working storage.
    fn read_record(
        &self,
        encoding: Encoding,
        data: &mut Scanner,
        corners: &mut Vec<usize>,
        mesh: &mut Builder,
    ) -> Result<()> {
        let mut position = [0.0; 3];
        for &Property { role, length, scalar } in &self.properties {
            let count = length.map_or(Ok(1), |length| encoding.natural(data, length, "a list's length"))?;
            match role {
                Role::Coordinate(axis) => position[axis] = encoding.number(data, scalar, "a coordinate")?,
                Role::Corners if self.kind == Kind::Strips => read_strips(encoding, data, count, scalar, mesh)?,
                Role::Corners => {
                    corners.clear();
                    for _ in 0..count {
                        data.source.extend(corners, &[encoding.natural(data, scalar, "a vertex index")?])?;
                    }
                    mesh.face(corners, data)?;
                }
                Role::Unused => encoding.skip(data, count, scalar, "a property's value")?,
            }
        }
        let columns = if self.kind == Kind::Vertices { mesh.columns } else { 0 };
        position[..columns].iter().try_for_each(|&value| mesh.coordinate(value, data))
    }
}

/// Reads `count` indices of triangle strips, where -1 starts a new strip.
fn read_strips(encoding: Encoding, data: &mut Scanner, count: usize, scalar: Scalar, mesh: &mut Builder) -> Result<()> {
    let mut strip = Vec::new();
    for _ in 0..count {
        match encoding.number(data, scalar, "a vertex index")? {
            -1.0 => mesh.strip(&std::mem::take(&mut strip), data)?,
            value => data.source.extend(&mut strip, &[to_natural(value, data, "a vertex index")?])?,
        }
    }
    mesh.strip(&strip, data)
}
