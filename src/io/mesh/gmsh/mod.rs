//! Gmsh's `.msh`, versions 1, 2, 4.0 and 4.1, as text or in either byte order. Nodes and elements are read,
//! and on demand their groups.
//!
//! Sections may be repeated, as they are when Gmsh appends a view, so the elements are read last, when all nodes are
//! known. A node or an element that a later section gives again counts once.

mod elements;
mod groups;
mod reader;
mod types;

use super::MeshData;
use super::builder::Builder;
use super::labels::Labels;
use super::numbering::Numbering;
use crate::error::Result;
use crate::io::source::Source;
use crate::io::words::lowercase;
use elements::Elements;
use reader::Reader;

pub(super) fn read(source: &Source, mut labels: Option<&mut Labels>) -> Result<MeshData> {
    let mut reader = Reader::start(source)?;
    let mut mesh = Builder::new(source, 0);
    let (mut numbers, mut ghosts, mut element_sections) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(word) = reader.data.word() {
        let section = lowercase(word);
        let Some(name) = section.strip_prefix('$') else {
            return Err(reader.data.unexpected(word, "a section such as `$Nodes`"));
        };
        let end = format!("$End{}", String::from_utf8_lossy(&word[1..word.len().min(section.len())]));
        match name {
            "meshformat" => reader.read_format()?,
            "nodes" | "nod" | "parametricnodes" => {
                reader.read_nodes(name == "parametricnodes", &mut numbers, &mut mesh)?
            }
            _ => {
                if let Some(labels) = &mut labels {
                    groups::read_section(name, reader.clone(), labels)?;
                }
                if name == "partitionedentities" {
                    reader.read_ghost_entities(&mut ghosts)?;
                } else if name == "elements" || name == "elm" {
                    source.reserve(&mut element_sections, 1)?;
                    element_sections.push((reader.clone(), end.clone()));
                }
                reader.data.skip_past(&end)?;
                continue;
            }
        }
        reader.data.keyword(&end)?;
    }
    let numbering = Numbering::new(numbers, &mut mesh, source)?;
    let mut elements = Elements::new(mesh, numbering, ghosts, element_sections.len() > 1, labels);
    for (mut reader, end) in element_sections {
        elements.read_section(&mut reader)?;
        reader.data.keyword(&end)?;
    }
    elements.mesh.finish()
}
