//! The `.node` and `.ele` pair of TetGen (tetrahedra) and Triangle (triangles), numbered from 0 or from 1.

use std::path::{Path, PathBuf};

use super::MeshData;
use super::builder::{Builder, Shape};
use super::numbering::Numbering;
use crate::error::Result;
use crate::io::scanner::Scanner;
use crate::io::source::{Source, extension};
use crate::runtime::Job;

/// Reads the pair that `path` is one of.
pub(super) fn read(path: &Path, job: &Job) -> Result<MeshData> {
    // The named file is opened first, so that a mistyped name is reported as it was typed.
    let named = Source::load_text(path, job)?;
    let (nodes, elements) = match extension(path).as_str() {
        "node" => (named, Source::load_text(&partner(path, "ele"), job)?),
        _ => (Source::load_text(&partner(path, "node"), job)?, named),
    };
    let mut mesh = Builder::new(&elements, 0);
    let numbering = read_nodes(Scanner::new(&nodes), &mut mesh)?;
    read_elements(Scanner::new(&elements), &numbering, &mut mesh)?;
    mesh.finish()
}

/// The file beside `path` with the other extension, in whichever case exists.
fn partner(path: &Path, extension: &str) -> PathBuf {
    let capitalised = extension[..1].to_uppercase() + &extension[1..];
    let spellings = [extension, &extension.to_uppercase(), &capitalised].map(|spelling| path.with_extension(spelling));
    spellings.iter().find(|path| path.exists()).unwrap_or(&spellings[0]).clone()
}

/// A header's count, and the number after it if there is one.
fn read_header(text: &mut Scanner, count: &str, detail: &str) -> Result<(usize, Option<usize>)> {
    let mut header = text.line().ok_or_else(|| text.source.error("the file has no header"))?;
    Ok((header.natural(count)?, header.has_more().then(|| header.natural(detail)).transpose()?))
}

fn read_nodes(mut text: Scanner, mesh: &mut Builder) -> Result<Numbering> {
    let (count, dimension) = read_header(&mut text, "the number of nodes", "the dimension")?;
    mesh.set_columns(dimension.unwrap_or(3), &text)?;
    let mut numbers = Vec::new();
    for node in 0..count {
        let mut line = text.record(node, count, "nodes")?;
        text.source.extend(&mut numbers, &[line.natural("a node's number")?])?;
        mesh.read_vertex(&mut line)?;
    }
    text.finish(&format!("the end of the file after the header's {count} nodes"))?;
    Numbering::new(numbers, mesh, text.source)
}

fn read_elements(mut text: Scanner, numbering: &Numbering, mesh: &mut Builder) -> Result<()> {
    let (count, node_count) = read_header(&mut text, "the number of elements", "the number of nodes per element")?;
    let node_count = node_count.unwrap_or(mesh.columns + 1);
    let shape = match node_count {
        3 | 6 => Shape::Triangle,
        4 | 10 => Shape::Tetrahedron,
        _ => return Err(text.error(format_args!("elements have {node_count} nodes, but must have 3, 4, 6 or 10"))),
    };
    let mut nodes = vec![0; node_count];
    for element in 0..count {
        let mut line = text.record(element, count, "elements")?;
        line.natural("an element's number")?;
        for node in &mut nodes {
            *node = numbering.vertex(line.natural("a node's number")?, &line)?;
        }
        mesh.cell(shape, &nodes, &line)?;
    }
    text.finish(&format!("the end of the file after the header's {count} elements"))
}
