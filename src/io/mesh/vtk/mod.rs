//! VTK's unstructured grids and polygonal data, in the legacy format or as XML. Only points and cells are read.
//!
//! Both formats give a piece of arrays at a time. Pieces follow one another in the mesh, as in VTK's own readers.

mod array;
mod legacy;
mod piece;
mod tags;
mod xml;

use std::collections::HashSet;
use std::path::Path;

use super::MeshData;
use super::builder::Builder;
use crate::error::Result;
use crate::io::scanner::Scanner;
use crate::io::source::Source;
use crate::io::words::find;
use crate::runtime::Job;
use tags::Tags;

/// The name of the array that marks ghost cells, and the one that VTK 6 and earlier gave it.
const GHOST_ARRAYS: &str = "vtkGhostType vtkGhostLevels";

pub(super) fn read(source: &Source) -> Result<MeshData> {
    let mut mesh = Builder::new(source, 0);
    add_file(source, None, &mut mesh)?;
    mesh.finish()
}

/// Reads a `.pvtu` or `.pvtp` file, which names a file for each piece.
pub(super) fn read_parallel(path: &Path, job: &Job) -> Result<MeshData> {
    let source = Source::load_text(path, job)?;
    let (mut mesh, mut tags, mut seen) = (Builder::new(&source, 0), Tags::new(&source), HashSet::new());
    loop {
        let tag = tags.required()?;
        if tag.closes("VTKFile") {
            return mesh.finish();
        }
        if let Some(name) = tag.opens("Piece").then(|| tag.text("Source")).flatten() {
            let file = path.with_file_name("").join(name.replace('\\', "/"));
            // A pipe or a device might never end.
            if (file.exists() && !file.is_file()) || !seen.insert(file.canonicalize().unwrap_or(file.clone())) {
                return Err(tag.at.error("each piece must be a file of its own"));
            }
            job.quietly(|| {
                let piece = Source::load_text(&file, job)?;
                add_file(&piece, Some(&tag.at), &mut mesh).map(|()| source.free(piece.bytes))
            })?;
        }
    }
}

/// Adds all that `source` holds. `named_at` is where the mesh's own file names it, if it is another.
fn add_file(source: &Source, named_at: Option<&Scanner>, mesh: &mut Builder) -> Result<()> {
    // The scanner takes a legacy file's first line for a comment, and the title after it may be any text.
    let mut text = Scanner::new(source);
    let has_tag = text.has_more() && text.rest().starts_with(b"<");
    if has_tag && find(&source.bytes[..source.bytes.len() - text.rest().len()], "DataFile").is_none() {
        xml::read(source, |piece| piece.add_to(mesh, named_at))
    } else {
        legacy::read(source)?.add_to(mesh, named_at)
    }
}

/// Why a data set of any other kind is refused.
fn other_data_set(kind: &[u8]) -> String {
    let remedy = "save an unstructured grid or polygonal data, as ParaView's filter Tetrahedralize gives";
    format!("data sets of the kind {} cannot be read; {remedy}", crate::io::words::quoted(kind))
}
