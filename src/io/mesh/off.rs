//! Geomview's OFF, with its variants that add colours, normals or texture coordinates to each line.

use super::MeshData;
use super::builder::Builder;
use crate::error::Result;
use crate::io::scanner::{Scanner, is, lowercase, parse_integer};
use crate::io::source::Source;

pub(super) fn read(source: &Source) -> Result<MeshData> {
    let mut text = Scanner::new(source);
    let mut mesh = Builder::new(source, 0);
    let (vertices, faces) = read_header(&mut text, &mut mesh)?;
    for vertex in 0..vertices {
        mesh.read_vertex(&mut text.record(vertex, vertices, "vertices")?)?;
    }
    let mut corners = Vec::new();
    for face in 0..faces {
        let mut line = text.record(face, faces, "faces")?;
        corners.clear();
        for _ in 0..line.natural("a face's number of corners")? {
            source.extend(&mut corners, &[line.natural("a vertex index")?])?;
        }
        mesh.face(&corners, &line)?;
    }
    // Some writers list the edges last, two numbers to a line. Anything else means that the counts are wrong.
    while let Some(mut line) = text.line() {
        let mut edge = line.clone();
        if std::iter::from_fn(|| edge.word()).count() != 2 {
            line.finish(&format!("the end of the file after the header's {vertices} vertices and {faces} faces"))?;
        }
    }
    mesh.finish()
}

/// Reads the keyword, which is optional, and returns the numbers of vertices and faces.
fn read_header(text: &mut Scanner, mesh: &mut Builder) -> Result<(usize, usize)> {
    let mut joined = None;
    if text.peek().and_then(parse_integer).is_none() {
        let word = text.required("`OFF`")?;
        let keyword = lowercase(word);
        let parts = keyword.split_once("off").filter(|(prefix, _)| prefix.chars().all(|flag| "stcn".contains(flag)));
        let Some((prefix, count)) = parts else { return Err(text.unexpected(word, "`OFF`")) };
        if !count.is_empty() {
            // The ModelNet collection has no space between the keyword and the first count.
            joined = Some(count.parse().map_err(|_| text.unexpected(word, "`OFF`"))?);
        }
        if text.peek().is_some_and(|word| is(word, "binary")) {
            return Err(text.error("binary OFF cannot be read; save the mesh as text, or as PLY"));
        }
        // `N` announces normals and `n` a dimension: the one place where case matters.
        if prefix.ends_with('n') && word[prefix.len() - 1..].starts_with(b"nOFF") {
            mesh.set_columns(text.natural("the dimension")?, text)?;
        }
    }
    let vertices = joined.map_or_else(|| text.natural("the number of vertices"), Ok)?;
    let faces = text.natural("the number of faces")?;
    // The number of edges is unused, and often left out. It is alone on what remains of its line, unlike a vertex.
    let mut ahead = text.clone();
    if ahead.line().is_some_and(|mut rest| rest.word().is_some() && !rest.has_more()) {
        *text = ahead;
    }
    Ok((vertices, faces))
}
