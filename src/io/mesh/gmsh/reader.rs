//! A cursor in a Gmsh file, which reads its format, its entities and its nodes.

use crate::error::Result;
use crate::io::mesh::builder::Builder;
use crate::io::mesh::encoding::{Encoding, Scalar};
use crate::io::scanner::Scanner;
use crate::io::source::Source;
use crate::io::words::is;

/// C's `int`, as Gmsh writes it.
pub(super) const INT: Scalar = Scalar::Signed(4);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Version {
    One,
    Two,
    /// From here on, nodes and elements come in blocks, one for each entity (a part of the model).
    FourZero,
    FourOne,
}

/// A cursor, with what the last `$MeshFormat` before it said.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    pub data: Scanner<'a>,
    pub encoding: Encoding,
    pub version: Version,
    /// The type of counts.
    pub size: Scalar,
    /// The type of node and element numbers.
    pub number: Scalar,
}

impl<'a> Reader<'a> {
    /// Goes to the first section, which names the format unless it is the nodes of version 1.
    pub fn start(source: &'a Source<'a>) -> Result<Self> {
        let mut data = Scanner::new(source);
        while data.accept("$Comments") {
            data.skip_past("$EndComments")?;
        }
        if !data.peek().is_some_and(|word| is(word, "$NOD")) {
            data.clone().keyword("$MeshFormat")?;
        }
        Ok(Self { data, encoding: Encoding::Text, version: Version::One, size: INT, number: INT })
    }

    pub fn read_format(&mut self) -> Result<()> {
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

    pub fn natural(&mut self, scalar: Scalar, what: &str) -> Result<usize> {
        self.encoding.natural(&mut self.data, scalar, what)
    }

    pub fn skip(&mut self, count: usize, scalar: Scalar, what: &str) -> Result<()> {
        self.encoding.skip(&mut self.data, count, scalar, what)
    }

    /// Reads the head of a section, and returns its number of blocks or, before version 4, of items (always as text).
    pub fn section_count(&mut self) -> Result<usize> {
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

    pub fn entity_tag(&mut self) -> Result<i64> {
        Ok(self.encoding.number(&mut self.data, INT, "an entity's number")? as i64)
    }

    /// Reads which entity something lies on: its dimension and its number.
    pub fn entity(&mut self) -> Result<(usize, i64)> {
        let early_tag = (self.version == Version::FourZero).then(|| self.entity_tag());
        let early_tag = early_tag.transpose()?;
        let dimension = self.natural(INT, "an entity's dimension")?;
        Ok((dimension, early_tag.map_or_else(|| self.entity_tag(), Ok)?))
    }

    /// Reads the numbers of the entities that hold ghost cells: copies of the cells of neighbouring partitions.
    pub fn read_ghost_entities(&mut self, ghosts: &mut Vec<i64>) -> Result<()> {
        self.encoding.enter(&mut self.data);
        self.skip(1, self.number, "the number of partitions")?;
        for _ in 0..self.natural(self.number, "the number of ghost entities")? {
            self.data.source.extend(ghosts, &[self.entity_tag()?])?;
            self.skip(1, INT, "a partition's number")?;
        }
        Ok(())
    }

    /// Adds a section's nodes to `mesh`, and their numbers to `numbers`.
    pub fn read_nodes(&mut self, parametric: bool, numbers: &mut Vec<usize>, mesh: &mut Builder) -> Result<()> {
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
