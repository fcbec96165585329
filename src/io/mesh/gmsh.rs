//! Gmsh's `.msh`, versions 2.2 and 4.1, as text or in either byte order. Only nodes and elements are read.

use super::MeshData;
use super::builder::{Builder, Shape, unusable};
use super::encoding::{Encoding, Scalar};
use super::numbering::Numbering;
use crate::error::Result;
use crate::io::scanner::{Scanner, is, lowercase};
use crate::io::source::Source;

/// C's `int`, as Gmsh writes it.
const INT: Scalar = Scalar::Signed(4);

struct Reader<'a> {
    data: Scanner<'a>,
    encoding: Encoding,
    /// Whether this is version 4.1, which groups nodes and elements in blocks.
    in_blocks: bool,
    /// The type of counts and of node and element numbers.
    size: Scalar,
    mesh: Builder<'a>,
}

/// What an element type's number stands for. Points and lines have no `shape`.
#[derive(Clone, Copy)]
struct ElementType {
    shape: Option<Shape>,
    nodes: usize,
}

/// The most nodes that a type known to `Reader::element_type` has.
const MOST_NODES: usize = 56;

pub(super) fn read(source: &Source) -> Result<MeshData> {
    let mut reader = Reader::start(source)?;
    let mut numbering = None;
    while let Some(word) = reader.data.word() {
        let section = lowercase(word);
        let Some(name) = section.strip_prefix('$') else {
            return Err(reader.data.unexpected(word, "a section such as `$Nodes`"));
        };
        let end = format!("$End{}", String::from_utf8_lossy(&word[1..word.len().min(section.len())]));
        match (name, &numbering) {
            ("nodes" | "parametricnodes", None) => numbering = Some(reader.read_nodes(name != "nodes")?),
            ("nodes" | "parametricnodes", Some(_)) => {
                return Err(reader.data.error("this is a second `$Nodes` section"));
            }
            ("elements", Some(numbering)) if reader.in_blocks => reader.read_element_blocks(numbering)?,
            ("elements", Some(numbering)) => reader.read_element_list(numbering)?,
            ("elements", None) => return Err(reader.data.error("`$Elements` comes before `$Nodes`")),
            _ => {
                reader.data.skip_past(&end)?;
                continue;
            }
        }
        reader.data.keyword(&end)?;
    }
    reader.mesh.finish()
}

impl<'a> Reader<'a> {
    /// Reads `$MeshFormat`.
    fn start(source: &'a Source) -> Result<Self> {
        let mut data = Scanner::new(source);
        while data.peek().is_some_and(|word| is(word, "$Comments")) {
            data.skip_past("$EndComments")?;
        }
        data.keyword("$MeshFormat")?;
        let version = data.number("the format's version")?;
        let in_blocks = version == 4.1;
        if !in_blocks && !(2.0..3.0).contains(&version) {
            let cause = format!("Gmsh format {version} cannot be read; convert with `gmsh FILE -save -format msh41`");
            return Err(data.error(cause));
        }
        let binary = data.natural("0 for text or 1 for binary")? != 0;
        let size = match data.natural("the size of a number")? {
            width @ (4 | 8) if in_blocks => Scalar::Unsigned(width),
            width if binary && width != 8 => return Err(data.error(format_args!("cannot read {width}-byte numbers"))),
            _ => INT,
        };
        let mut encoding = Encoding::Text;
        if binary {
            data.enter_binary();
            encoding = match data.take(4, "the mark of the byte order")? {
                [1, 0, 0, 0] => Encoding::Binary { big_endian: false },
                [0, 0, 0, 1] => Encoding::Binary { big_endian: true },
                _ => return Err(data.error("the mark of the byte order is damaged")),
            };
        }
        data.keyword("$EndMeshFormat")?;
        Ok(Self { data, encoding, in_blocks, size, mesh: Builder::new(source, 0) })
    }

    fn natural(&mut self, scalar: Scalar, what: &str) -> Result<usize> {
        self.encoding.natural(&mut self.data, scalar, what)
    }

    fn skip(&mut self, count: usize, scalar: Scalar, what: &str) -> Result<()> {
        self.encoding.skip(&mut self.data, count, scalar, what)
    }

    /// Reads the head of a section, and returns its number of blocks (4.1) or of items (2.2, always as text).
    fn section_count(&mut self) -> Result<usize> {
        if !self.in_blocks {
            let count = self.data.natural("the section's count")?;
            self.encoding.enter(&mut self.data);
            return Ok(count);
        }
        self.encoding.enter(&mut self.data);
        let blocks = self.natural(self.size, "the number of blocks")?;
        self.skip(3, self.size, "the section's count and range")?;
        Ok(blocks)
    }

    /// Reads which part of the model something lies on, and returns that part's dimension.
    fn entity(&mut self) -> Result<usize> {
        let dimension = self.natural(INT, "an entity's dimension")?;
        self.skip(1, INT, "an entity's number")?;
        Ok(dimension)
    }

    fn read_position(&mut self) -> Result<()> {
        for _ in 0..3 {
            let value = self.encoding.number(&mut self.data, Scalar::Double, "a coordinate")?;
            self.mesh.coordinate(value, &self.data)?;
        }
        Ok(())
    }

    fn read_nodes(&mut self, parametric: bool) -> Result<Numbering> {
        let (source, mut numbers) = (self.data.source, Vec::new());
        for _ in 0..self.section_count()? {
            // A node of version 2.2 is laid out like a block of one, without the block's head.
            let (mut parameters, mut count) = (0, 1);
            if self.in_blocks {
                let dimension = self.entity()?;
                parameters = if self.natural(INT, "0 or 1, for parametric nodes")? == 0 { 0 } else { dimension };
                count = self.natural(self.size, "a block's number of nodes")?;
            }
            for _ in 0..count {
                source.extend(&mut numbers, &[self.natural(self.size, "a node's number")?])?;
            }
            for _ in 0..count {
                self.read_position()?;
                if parametric {
                    // Only nodes on curves and surfaces have parameters in version 2.2.
                    parameters = self.entity()? % 3;
                }
                self.skip(parameters, Scalar::Double, "a node's parameter")?;
            }
        }
        Numbering::new(numbers, &mut self.mesh, source)
    }

    /// The elements of version 4.1.
    fn read_element_blocks(&mut self, numbering: &Numbering) -> Result<()> {
        for _ in 0..self.section_count()? {
            self.entity()?;
            let kind = self.element_type()?;
            for _ in 0..self.natural(self.size, "a block's number of elements")? {
                self.natural(self.size, "an element's number")?;
                self.read_element(kind, numbering)?;
            }
        }
        Ok(())
    }

    /// The elements of version 2.2: as text each gives its type, while binary ones come in runs of one type.
    fn read_element_list(&mut self, numbering: &Numbering) -> Result<()> {
        let text = self.encoding == Encoding::Text;
        let mut left = self.section_count()?;
        while left > 0 {
            self.skip(text.into(), INT, "an element's number")?;
            let kind = self.element_type()?;
            let run = if text { 1 } else { self.natural(INT, "a number of elements")? };
            let labels = self.natural(INT, "an element's number of tags")?;
            left = left.checked_sub(run).ok_or_else(|| self.data.error("there are more elements than were counted"))?;
            for _ in 0..run {
                self.skip((!text).into(), INT, "an element's number")?;
                self.skip(labels, INT, "an element's tag")?;
                self.read_element(kind, numbering)?;
            }
        }
        Ok(())
    }

    fn read_element(&mut self, kind: ElementType, numbering: &Numbering) -> Result<()> {
        let Some(shape) = kind.shape else { return self.skip(kind.nodes, self.size, "a node's number") };
        let nodes = &mut [0; MOST_NODES][..kind.nodes];
        for node in nodes.iter_mut() {
            *node = numbering.vertex(self.natural(self.size, "a node's number")?, &self.data)?;
        }
        self.mesh.cell(shape, nodes, &self.data)
    }

    /// Reads an element type, of order 1 to 5.
    fn element_type(&mut self) -> Result<ElementType> {
        // Pairs of Gmsh's number and the number of nodes.
        type Family = (Option<Shape>, &'static [(usize, usize)]);
        const FAMILIES: [Family; 4] = [
            (
                Some(Shape::Tetrahedron),
                &[(4, 4), (11, 10), (29, 20), (30, 35), (31, 56), (32, 22), (33, 28), (137, 16)],
            ),
            (Some(Shape::Triangle), &[(2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21)]),
            (
                Some(Shape::Quadrilateral),
                &[(3, 4), (10, 9), (16, 8), (36, 16), (37, 25), (38, 36), (39, 12), (40, 16), (41, 20)],
            ),
            (None, &[(15, 1), (1, 2), (8, 3), (26, 4), (27, 5), (28, 6)]),
        ];
        let number = self.natural(INT, "an element's type")?;
        let known = FAMILIES.iter().find_map(|&(shape, types)| {
            types.iter().find(|known| known.0 == number).map(|&(_, nodes)| ElementType { shape, nodes })
        });
        known.ok_or_else(|| {
            self.data.error(match number {
                5 | 12 | 17 | 92 | 93 => unusable("hexahedra"),
                6 | 13 | 18 | 90 | 91 => unusable("prisms"),
                7 | 14 | 19 | 118 | 119 => unusable("pyramids"),
                _ => format!("elements of type {number} cannot be used; mesh with first-order triangles or tetrahedra"),
            })
        })
    }
}
