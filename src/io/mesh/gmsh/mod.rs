//! Gmsh's `.msh`, versions 1, 2, 4.0 and 4.1, as text or in either byte order. Only nodes and elements are read.
//!
//! Sections may be repeated, as they are when Gmsh appends a view, so the elements are read last, when all nodes are
//! known. A node or an element that a later section gives again counts once.

mod elements;
mod types;

use super::MeshData;
use super::builder::Builder;
use super::encoding::{Encoding, Scalar};
use super::numbering::Numbering;
use crate::error::Result;
use crate::io::scanner::Scanner;
use crate::io::source::Source;
use crate::io::words::{is, lowercase};
use elements::Elements;

/// C's `int`, as Gmsh writes it.
const INT: Scalar = Scalar::Signed(4);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Version {
    One,
    Two,
    /// From here on, nodes and elements come in blocks, one for each entity (a part of the model).
    FourZero,
    FourOne,
}

/// A cursor, with what the last `$MeshFormat` before it said.
#[derive(Clone)]
struct Reader<'a> {
    data: Scanner<'a>,
    encoding: Encoding,
    version: Version,
    /// The type of counts.
    size: Scalar,
    /// The type of node and element numbers.
    number: Scalar,
}

pub(super) fn read(source: &Source) -> Result<MeshData> {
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
    let mut elements = Elements::new(mesh, numbering, ghosts, element_sections.len() > 1);
    for (mut reader, end) in element_sections {
        elements.read_section(&mut reader)?;
        reader.data.keyword(&end)?;
    }
    elements.mesh.finish()
}

impl<'a> Reader<'a> {
    /// Goes to the first section, which names the format unless it is the nodes of version 1.
    fn start(source: &'a Source<'a>) -> Result<Self> {
        let mut data = Scanner::new(source);
        while data.accept("$Comments") {
            data.skip_past("$EndComments")?;
        }
        if !data.peek().is_some_and(|word| is(word, "$NOD")) {
            data.clone().keyword("$MeshFormat")?;
        }
        Ok(Self { data, encoding: Encoding::Text, version: Version::One, size: INT, number: INT })
    }

    fn read_format(&mut self) -> Result<()> {
        let data = &mut self.data;
        self.version = match data.number("the format's version")? {
            2.0..3.0 => Version::Two,
            4.0 => Version::FourZero,
            4.1 => Version::FourOne,
            version => {
                let remedy = "convert it to a new file with `gmsh FILE -save -format msh41 -o NEW.msh`";
                return Err(data.error(format_args!("Gmsh format {version} cannot be read; {remedy}")));
            }
        };
        let binary = data.natural("0 for text or 1 for binary")? != 0;
        self.size = match data.natural("the size of a number")? {
            width @ (4 | 8) if self.version > Version::Two => Scalar::Unsigned(width),
            width if binary && width != 8 => return Err(data.error(format_args!("cannot read {width}-byte numbers"))),
            _ => INT,
        };
        self.number = if self.version == Version::FourOne { self.size } else { INT };
        self.encoding = Encoding::Text;
        if binary {
            data.enter_binary();
            self.encoding = match data.take(4, "the mark of the byte order")? {
                [1, 0, 0, 0] => Encoding::Binary { big_endian: false },
                [0, 0, 0, 1] => Encoding::Binary { big_endian: true },
                _ => return Err(data.error("the mark of the byte order is damaged")),
            };
        }
        Ok(())
    }

    fn natural(&mut self, scalar: Scalar, what: &str) -> Result<usize> {
        self.encoding.natural(&mut self.data, scalar, what)
    }

    fn skip(&mut self, count: usize, scalar: Scalar, what: &str) -> Result<()> {
        self.encoding.skip(&mut self.data, count, scalar, what)
    }

    /// Reads the head of a section, and returns its number of blocks or, before version 4, of items (always as text).
    fn section_count(&mut self) -> Result<usize> {
        if self.version <= Version::Two {
            let count = self.data.natural("the section's count")?;
            self.encoding.enter(&mut self.data);
            return Ok(count);
        }
        self.encoding.enter(&mut self.data);
        let blocks = self.natural(self.size, "the number of blocks")?;
        self.skip(if self.version == Version::FourOne { 3 } else { 1 }, self.size, "the section's count and range")?;
        Ok(blocks)
    }

    fn entity_tag(&mut self) -> Result<i64> {
        Ok(self.encoding.number(&mut self.data, INT, "an entity's number")? as i64)
    }

    /// Reads which entity something lies on: its dimension and its number.
    fn entity(&mut self) -> Result<(usize, i64)> {
        let early_tag = (self.version == Version::FourZero).then(|| self.entity_tag());
        let early_tag = early_tag.transpose()?;
        let dimension = self.natural(INT, "an entity's dimension")?;
        Ok((dimension, early_tag.map_or_else(|| self.entity_tag(), Ok)?))
    }

    /// Reads the numbers of the entities that hold ghost cells: copies of the cells of neighbouring partitions.
    fn read_ghost_entities(&mut self, ghosts: &mut Vec<i64>) -> Result<()> {
        self.encoding.enter(&mut self.data);
        self.skip(1, self.number, "the number of partitions")?;
        for _ in 0..self.natural(self.number, "the number of ghost entities")? {
            self.data.source.extend(ghosts, &[self.entity_tag()?])?;
            self.skip(1, INT, "a partition's number")?;
        }
        Ok(())
    }

    /// Adds a section's nodes to `mesh`, and their numbers to `numbers`.
    fn read_nodes(&mut self, parametric: bool, numbers: &mut Vec<usize>, mesh: &mut Builder) -> Result<()> {
        let source = self.data.source;
        for _ in 0..self.section_count()? {
            // Before version 4, a node is laid out like a block of one, without the block's head.
            let (mut parameters, mut count) = (0, 1);
            if self.version > Version::Two {
                let (dimension, _) = self.entity()?;
                parameters = if self.natural(INT, "0 or 1, for parametric nodes")? == 0 { 0 } else { dimension };
                count = self.natural(self.size, "a block's number of nodes")?;
            }
            // Version 4.1 lists a block's numbers before its positions.
            let (runs, run) = if self.version == Version::FourOne { (1, count) } else { (count, 1) };
            for _ in 0..runs {
                for _ in 0..run {
                    source.extend(numbers, &[self.natural(self.number, "a node's number")?])?;
                }
                for _ in 0..run {
                    for _ in 0..3 {
                        let value = self.encoding.number(&mut self.data, Scalar::Double, "a coordinate")?;
                        mesh.coordinate(value, &self.data)?;
                    }
                    if parametric {
                        // Only nodes on curves and surfaces have parameters in version 2.
                        parameters = self.entity()?.0 % 3;
                    }
                    self.skip(parameters, Scalar::Double, "a node's parameter")?;
                }
            }
        }
        Ok(())
    }
}
