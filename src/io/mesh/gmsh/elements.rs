//! The elements of a Gmsh file, less ghost cells and those that an earlier section gave.

use std::collections::HashMap;

use super::reader::{INT, Reader, Version};
use super::types::ElementType;
use crate::error::Result;
use crate::io::mesh::builder::{Builder, Shape};
use crate::io::mesh::encoding::Encoding;
use crate::io::mesh::labels::{Label, Labels};
use crate::io::mesh::numbering::Numbering;

pub(super) struct Elements<'a, 'b> {
    pub mesh: Builder<'a>,
    numbering: Numbering,
    /// The entities that hold ghost cells, ascending.
    ghosts: Vec<i64>,
    /// If there are several sections, the one that first gave each cell.
    seen: Option<HashMap<(Shape, [usize; 4]), usize>>,
    section: usize,
    /// Where the labels go, if they are wanted.
    labels: Option<&'b mut Labels>,
    /// Working storage.
    nodes: Vec<usize>,
}

impl<'a, 'b> Elements<'a, 'b> {
    pub fn new(
        mesh: Builder<'a>,
        numbering: Numbering,
        mut ghosts: Vec<i64>,
        several_sections: bool,
        labels: Option<&'b mut Labels>,
    ) -> Self {
        ghosts.sort_unstable();
        Self {
            mesh,
            numbering,
            ghosts,
            seen: several_sections.then(HashMap::new),
            section: 0,
            labels,
            nodes: Vec::new(),
        }
    }

    pub fn read_section(&mut self, reader: &mut Reader) -> Result<()> {
        self.section += 1;
        if reader.version > Version::Two { self.read_blocks(reader) } else { self.read_list(reader) }
    }

    fn read_blocks(&mut self, reader: &mut Reader) -> Result<()> {
        for _ in 0..reader.section_count()? {
            let (_, entity) = reader.entity()?;
            let mut kind = read_type(reader)?;
            // Ghost entities have the mesh's dimension. Cells of a lower one with the same number are unused anyway.
            if self.ghosts.binary_search(&entity).is_ok() {
                kind.shape = None;
            }
            for _ in 0..reader.natural(reader.size, "a block's number of elements")? {
                reader.natural(reader.number, "an element's number")?;
                self.read_element(reader, kind, Label { group: 0, entity })?;
            }
        }
        Ok(())
    }

    /// Before version 4, each element gives its type as text, while binary ones come in runs of one type.
    fn read_list(&mut self, reader: &mut Reader) -> Result<()> {
        /// Those of version 1: the physical group, the entity and the number of nodes.
        const FIXED_LABELS: usize = 3;
        let text = reader.encoding == Encoding::Text;
        let mut left = reader.section_count()?;
        while left > 0 {
            reader.skip(text.into(), INT, "an element's number")?;
            let kind = read_type(reader)?;
            let run = if text { 1 } else { reader.natural(INT, "a number of elements")? };
            let labels = match reader.version {
                Version::One => FIXED_LABELS,
                _ => reader.natural(INT, "an element's number of tags")?,
            };
            left =
                left.checked_sub(run).ok_or_else(|| reader.data.error("there are more elements than were counted"))?;
            for _ in 0..run {
                reader.skip((!text).into(), INT, "an element's number")?;
                let mut label = Label::default();
                let wanted = if self.labels.is_some() { labels.min(2) } else { 0 };
                for number in [&mut label.group, &mut label.entity].into_iter().take(wanted) {
                    *number = reader.entity_tag()?.saturating_abs();
                }
                reader.skip(labels - wanted, INT, "an element's tag")?;
                self.read_element(reader, kind, label)?;
            }
        }
        Ok(())
    }

    fn read_element(&mut self, reader: &mut Reader, kind: ElementType, label: Label) -> Result<()> {
        let Some(shape) = kind.shape else { return reader.skip(kind.nodes, reader.number, "a node's number") };
        self.nodes.clear();
        for _ in 0..kind.nodes {
            self.nodes.push(self.numbering.vertex(reader.natural(reader.number, "a node's number")?, &reader.data)?);
        }
        if let Some(seen) = &mut self.seen {
            reader.data.source.reserve_entry(seen)?;
            let corners = [0, 1, 2, shape.corners() - 1].map(|corner| self.nodes[corner]);
            if *seen.entry((shape, corners)).or_insert(self.section) != self.section {
                return Ok(());
            }
        }
        if let Some(labels) = &mut self.labels {
            labels.add(shape, &self.nodes, 0, label, reader.data.source)?;
        }
        self.mesh.cell(shape, &self.nodes, &reader.data)
    }
}

fn read_type(reader: &mut Reader) -> Result<ElementType> {
    ElementType::new(reader.natural(INT, "an element's type")?, &reader.data)
}
