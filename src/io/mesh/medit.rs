//! Medit's text format, `.mesh`: sections in any order, each a keyword, a count and rows that end with a label.

use super::MeshData;
use super::builder::{Builder, Shape, unusable};
use crate::error::Result;
use crate::io::scanner::{Scanner, is, lowercase, parse_number};
use crate::io::source::Source;

pub(super) fn read(source: &Source) -> Result<MeshData> {
    let mut text = Scanner::new(source);
    let mut mesh = Builder::new(source, 1);
    read_dimension(text.clone(), &mut mesh)?;
    let mut ended = false;
    while !ended && let Some(word) = text.word() {
        if parse_number(word).is_some() {
            return Err(text.unexpected(word, "a keyword after as many rows as the section's count"));
        }
        match lowercase(word).as_str() {
            "vertices" if mesh.vertex_count() > 0 => return Err(text.error("this is a second `Vertices` section")),
            "vertices" => {
                for _ in 0..text.natural("the number of vertices")? {
                    mesh.read_vertex(&mut text)?;
                    text.number("a vertex's label")?;
                }
            }
            "end" => ended = true,
            keyword => read_section(keyword, &mut text, &mut mesh)?,
        }
    }
    // Many writers leave `End` out, so it is missed only where a lost section would change the kind of mesh.
    if !ended && mesh.columns == 3 && !mesh.has_tetrahedra() {
        mesh.warnings.push(source.warning("there are no tetrahedra and no `End`; is the file cut short?"));
    }
    mesh.finish()
}

/// Looks ahead for `Dimension`, without which no vertex can be read.
fn read_dimension(mut text: Scanner, mesh: &mut Builder) -> Result<()> {
    if text.peek().is_some_and(|word| is(word, "MFEM")) {
        return Err(text.error("this is an MFEM mesh, not a Medit one; convert it to Medit or Gmsh"));
    }
    if !std::iter::from_fn(|| text.word()).any(|word| is(word, "Dimension")) {
        return Err(text.source.error("there is no `Dimension`; is this a Medit text file?"));
    }
    mesh.set_columns(text.natural("the dimension")?, &text)
}

/// Reads a section of cells, or passes over any other.
fn read_section(keyword: &str, text: &mut Scanner, mesh: &mut Builder) -> Result<()> {
    let (shape, node_count) = match keyword {
        "triangles" => (Shape::Triangle, 3),
        "trianglesp2" => (Shape::Triangle, 6),
        "trianglesp3" => (Shape::Triangle, 10),
        "trianglesp4" => (Shape::Triangle, 15),
        "quadrilaterals" | "quadrangles" => (Shape::Quadrilateral, 4),
        "quadrilateralsq2" => (Shape::Quadrilateral, 9),
        "quadrilateralsq3" => (Shape::Quadrilateral, 16),
        "quadrilateralsq4" => (Shape::Quadrilateral, 25),
        "tetrahedra" | "tetraedra" | "tetrahedrons" => (Shape::Tetrahedron, 4),
        "tetrahedrap2" => (Shape::Tetrahedron, 10),
        "tetrahedrap3" => (Shape::Tetrahedron, 20),
        "tetrahedrap4" => (Shape::Tetrahedron, 35),
        _ => return pass_over(keyword, text),
    };
    let mut nodes = vec![0; node_count];
    for _ in 0..text.natural("the number of elements")? {
        for node in &mut nodes {
            *node = text.natural("a vertex index")?;
        }
        mesh.cell(shape, &nodes, text)?;
        text.number("an element's label")?;
    }
    Ok(())
}

fn pass_over(keyword: &str, text: &mut Scanner) -> Result<()> {
    let solids = ["hexahedra", "hexaedra", "prisms", "pentahedra", "pyramids", "polyhedra"];
    if let Some(solids) = solids.into_iter().find(|solids| keyword.starts_with(solids)) {
        let place = text.place();
        if text.natural("the number of elements")? > 0 {
            return Err(text.source.error_at(place, unusable(solids)));
        }
    }
    // FreeFEM follows some keywords with a quoted text, whose words are not keywords.
    while let Some(word) = text.peek() {
        match word {
            [b'"', ..] => drop(text.line()),
            _ if parse_number(word).is_some() => drop(text.word()),
            _ => break,
        }
    }
    Ok(())
}
