//! Medit's text format, `.mesh`: a stream of words, whose sections come in any order. Each is a keyword, a count and
//! rows that end with a label. The keywords are those of libMeshb.

use std::collections::HashMap;

use super::MeshData;
use super::builder::{Builder, Shape, unusable};
use super::labels::{Label, Labels};
use crate::error::{Result, WarningKind};
use crate::io::scanner::Scanner;
use crate::io::source::Source;
use crate::io::words::{is, is_number, lowercase};

/// A kind of cell, with its polynomial order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell(Shape, usize);

/// Which of a cell's nodes are its corners, for the kinds whose first nodes are not.
type Orderings = HashMap<Cell, [usize; 4]>;

pub(super) fn read(source: &Source, mut labels: Option<&mut Labels>) -> Result<MeshData> {
    let mut orderings = Orderings::new();
    let mut mesh = read_sections(source, &mut orderings, labels.as_deref_mut())?;
    // An ordering may come after the cells that it describes.
    if !orderings.is_empty() {
        labels.iter_mut().for_each(|labels| **labels = Labels::default());
        mesh = read_sections(source, &mut orderings, labels)?;
    }
    mesh.finish()
}

fn read_sections<'a>(
    source: &'a Source<'a>,
    orderings: &mut Orderings,
    mut labels: Option<&mut Labels>,
) -> Result<Builder<'a>> {
    let mut text = Scanner::new(source);
    let mut mesh = Builder::new(source, 1);
    read_dimension(text.clone(), &mut mesh)?;
    let mut ended = false;
    while !ended && let Some(word) = next_keyword(&mut text) {
        if is_number(word) {
            return Err(text.unexpected(word, "a keyword after as many rows as the section's count"));
        }
        let keyword = lowercase(word);
        match keyword.as_str() {
            "vertices" if mesh.vertex_count() > 0 => return Err(text.error("this is a second `Vertices` section")),
            "vertices" => {
                for _ in 0..text.natural("the number of vertices")? {
                    mesh.read_vertex(&mut text)?;
                    text.skip_number("a vertex's label")?;
                }
            }
            "end" => ended = true,
            _ => match (Cell::named(&keyword), keyword.strip_suffix("ordering").and_then(Cell::named)) {
                (Some(cell), _) => {
                    let corners = orderings.get(&cell).unwrap_or(&[0, 1, 2, 3]);
                    cell.read(corners, &mut text, &mut mesh, labels.as_deref_mut())?
                }
                (_, Some(cell)) => drop(orderings.insert(cell, cell.read_ordering(&mut text)?)),
                _ => pass_over(&keyword, &mut text)?,
            },
        }
    }
    // Many writers leave `End` out, so it is missed only where a lost section would change the kind of mesh.
    if !ended && mesh.columns == 3 && !mesh.has_tetrahedra() {
        mesh.warnings.push(
            source.warning(WarningKind::AmbiguousInput, "there are no tetrahedra and no `End`; is the file cut short?"),
        );
    }
    Ok(mesh)
}

/// The next word outside quotes. FreeFEM follows some keywords with a quoted text, whose words are not keywords.
fn next_keyword<'a>(text: &mut Scanner<'a>) -> Option<&'a [u8]> {
    while text.has_more() && text.rest().starts_with(b"\"") {
        let length = text.rest()[1..].iter().position(|byte| b"\"\n\r".contains(byte));
        text.take(length.map_or(text.rest().len(), |length| length + 2), "a quoted text").ok()?;
    }
    text.word()
}

/// Looks ahead for `Dimension`, without which no vertex can be read.
fn read_dimension(mut text: Scanner, mesh: &mut Builder) -> Result<()> {
    if text.peek().is_some_and(|word| is(word, "MFEM")) {
        return Err(text.error("this is an MFEM mesh, not a Medit one; convert it to Medit, Gmsh or VTK"));
    }
    if !std::iter::from_fn(|| next_keyword(&mut text)).any(|word| is(word, "Dimension")) {
        return Err(text.source.error("there is no `Dimension`; is this a Medit text file?"));
    }
    mesh.set_columns(text.natural("the dimension")?, &text)
}

/// A keyword without the `P2` or `Q3` at its end, and that order.
fn split_order(keyword: &str) -> (&str, usize) {
    match keyword.as_bytes() {
        [name @ .., b'p' | b'q', digit @ b'1'..=b'9'] => (&keyword[..name.len()], usize::from(digit - b'0')),
        _ => (keyword, 1),
    }
}

impl Cell {
    fn named(keyword: &str) -> Option<Self> {
        match split_order(keyword) {
            ("triangles", order) => Some(Self(Shape::Triangle, order)),
            ("quadrilaterals" | "quadrangles", order) => Some(Self(Shape::Quadrilateral, order)),
            ("tetrahedra" | "tetraedra" | "tetrahedrons", order) => Some(Self(Shape::Tetrahedron, order)),
            _ => None,
        }
    }

    /// Reads a section of these cells, whose `corners` are at the given places among their nodes.
    fn read(
        self,
        corners: &[usize; 4],
        text: &mut Scanner,
        mesh: &mut Builder,
        mut labels: Option<&mut Labels>,
    ) -> Result<()> {
        let Self(shape, order) = self;
        let mut nodes = vec![0; shape.nodes(order)];
        for _ in 0..text.natural("the number of elements")? {
            for node in &mut nodes {
                *node = text.natural("a vertex index")?;
            }
            let found = corners.map(|corner| nodes.get(corner).copied().unwrap_or(0));
            nodes[..shape.corners()].copy_from_slice(&found[..shape.corners()]);
            mesh.cell(shape, &nodes, text)?;
            match &mut labels {
                Some(labels) => {
                    let label = Label { group: text.number("an element's label")? as i64, entity: 0 };
                    labels.add(shape, &nodes, 1, label, text.source)?;
                }
                None => text.skip_number("an element's label")?,
            }
        }
        Ok(())
    }

    /// Reads where each node lies in the cell, and finds the corners. The places are whole numbers up to the order:
    /// barycentric in a triangle or tetrahedron, and along the two sides of a quadrilateral.
    fn read_ordering(self, text: &mut Scanner) -> Result<[usize; 4]> {
        let Self(shape, p) = self;
        let (width, wanted) = match shape {
            Shape::Quadrilateral => (2, [[0, 0, 0, 0], [p, 0, 0, 0], [p, p, 0, 0], [0, p, 0, 0]]),
            _ => (shape.corners(), [[p, 0, 0, 0], [0, p, 0, 0], [0, 0, p, 0], [0, 0, 0, p]]),
        };
        let count = text.natural("the number of nodes")?;
        if count != shape.nodes(p) {
            return Err(text.error(format_args!("this orders {count} nodes, but such a cell has {}", shape.nodes(p))));
        }
        let mut places = vec![[0; 4]; count];
        for index in places.iter_mut().flat_map(|place| &mut place[..width]) {
            *index = text.natural("a node's place in its cell")?;
        }
        let mut corners = [0; 4];
        for (corner, wanted) in corners[..shape.corners()].iter_mut().zip(wanted) {
            let found = places.iter().position(|&place| place == wanted);
            *corner =
                found.ok_or_else(|| text.error(format_args!("no node is at the corner {:?}", &wanted[..width])))?;
        }
        Ok(corners)
    }
}

/// Passes over a section that holds no cells, or none of the solids that cannot be used.
fn pass_over(keyword: &str, text: &mut Scanner) -> Result<()> {
    let name = if keyword == "polyhedraheaders" { "polyhedra" } else { split_order(keyword).0 };
    if ["hexahedra", "hexaedra", "prisms", "pentahedra", "pyramids", "polyhedra"].contains(&name) {
        let place = text.place();
        if text.natural("the number of elements")? > 0 {
            return Err(text.source.error_at(place, unusable(name)));
        }
    }
    let mut ahead = text.clone();
    while next_keyword(&mut ahead).is_some_and(is_number) {
        text.catch_up(&ahead);
    }
    Ok(())
}
