//! VTK's legacy format up to version 5.1, as text or big-endian binary: a stream of sections, each a keyword, counts
//! and an array.

use super::piece::{Cells, Numbers, POLYGONAL_TYPES, Piece, finite, ghost_marks};
use super::{GHOST_ARRAYS, other_data_set};
use crate::error::Result;
use crate::io::mesh::encoding::{Encoding, Scalar, to_natural};
use crate::io::scanner::Scanner;
use crate::io::source::Source;
use crate::io::words::{is, is_among, is_number, lowercase};

const INT: Scalar = Scalar::Signed(4);
/// The sections that list cells: those of polygonal data in the order of `POLYGONAL_TYPES`, and that of a grid.
const LISTS: [&str; 5] = ["vertices", "lines", "polygons", "triangle_strips", "cells"];

#[derive(Clone)]
struct Reader<'a> {
    data: Scanner<'a>,
    encoding: Encoding,
}

pub(super) fn read<'a>(source: &'a Source<'a>) -> Result<Piece<'a>> {
    let mut reader = Reader::start(source)?;
    let (mut points, mut types, mut lists) = (None, None, [const { None }; LISTS.len()]);
    while !reader.data.peek().is_none_or(|word| is_among(word, "point_data cell_data")) {
        let word = reader.data.required("a section")?;
        let keyword = lowercase(word);
        let repeated = match keyword.as_str() {
            "points" => points.replace(reader.read_points()?).is_some(),
            "cell_types" => {
                let count = reader.data.natural("the number of cells")?;
                types.replace(reader.numbers(count, INT, "a cell's type")?).is_some()
            }
            "field" => {
                reader.skip_field();
                false
            }
            "metadata" => {
                reader.pass_over();
                false
            }
            _ => match LISTS.iter().position(|&list| list == keyword) {
                Some(list) => lists[list].replace(reader.read_cells()?).is_some(),
                None => return Err(reader.data.unexpected(word, "a section such as `POINTS` or `CELLS`")),
            },
        };
        if repeated {
            return Err(reader.data.error(format_args!("a second `{}` section ends here", keyword.to_uppercase())));
        }
    }
    let points = points.ok_or_else(|| reader.data.error("there are no `POINTS`; is the file cut short?"))?;
    let mut piece = Piece { points, lists: Vec::new(), ghosts: Vec::new(), warning: None };
    for (list, (connectivity, ends)) in lists.into_iter().enumerate().filter_map(|(list, cells)| Some((list, cells?))) {
        let types = match POLYGONAL_TYPES.get(list) {
            Some(&number) => Numbers { values: vec![number], at: connectivity.at.clone() },
            None => types.take().filter(|types| types.values.len() == ends.len()).ok_or_else(|| {
                reader.data.error(format_args!("`CELL_TYPES` must list {} cells; is the file cut short?", ends.len()))
            })?,
        };
        piece.lists.push(Cells { connectivity, ends, types });
    }
    piece.ghosts = reader.read_ghosts(piece.lists.iter().map(|cells| cells.ends.len()).sum())?;
    Ok(piece)
}

impl<'a> Reader<'a> {
    /// Reads up to the first section.
    fn start(source: &'a Source<'a>) -> Result<Self> {
        // The version's line is a comment to the scanner, and the title after it may be blank.
        let mut data = Scanner::new(source);
        let is_past_title = |data: &Scanner| {
            data.peek().is_some_and(|word| is_among(word, "ascii binary"))
                && data.words().nth(1).is_some_and(|word| is(word, "dataset"))
        };
        // A title may itself start with those words.
        let mut below = data.clone();
        below.line();
        if is_past_title(&below) || !is_past_title(&data) {
            data = below;
        }
        const ENCODINGS: &str = "`ASCII` or `BINARY` after a VTK file's title";
        let encoding = match data.required(ENCODINGS)? {
            word if is(word, "ascii") => Encoding::Text,
            word if is(word, "binary") => Encoding::Binary { big_endian: true },
            word => return Err(data.unexpected(word, ENCODINGS)),
        };
        data.keyword("DATASET")?;
        match data.required("the kind of data set")? {
            kind if is_among(kind, "unstructured_grid polydata") => Ok(Self { data, encoding }),
            kind => Err(data.error(other_data_set(kind))),
        }
    }

    fn read_type(&mut self) -> Result<Scalar> {
        const TYPE: &str = "a type such as `float` or `int`";
        let word = self.data.required(TYPE)?;
        Ok(match lowercase(word).as_str() {
            "char" | "signed_char" => Scalar::Signed(1),
            "short" => Scalar::Signed(2),
            "int" | "vtkidtype" => INT,
            "long" => Scalar::Signed(8),
            "unsigned_char" => Scalar::Unsigned(1),
            "unsigned_short" => Scalar::Unsigned(2),
            "unsigned_int" => Scalar::Unsigned(4),
            "unsigned_long" => Scalar::Unsigned(8),
            "float" => Scalar::Single,
            "double" => Scalar::Double,
            name => {
                Scalar::sized(name.trim_start_matches("vtktype")).ok_or_else(|| self.data.unexpected(word, TYPE))?
            }
        })
    }

    /// Reads the array that follows the current line.
    fn numbers(&mut self, count: usize, scalar: Scalar, what: &str) -> Result<Numbers<'a>> {
        let mut numbers = Numbers { values: Vec::new(), at: self.data.clone() };
        self.encoding.enter(&mut self.data);
        for _ in 0..count {
            let value = self.encoding.number(&mut self.data, scalar, what)?;
            self.data.source.extend(&mut numbers.values, &[finite(value, &self.data)?])?;
        }
        Ok(numbers)
    }

    /// Reads a type's name and the array after it.
    fn typed_numbers(&mut self, count: usize, what: &str) -> Result<Numbers<'a>> {
        let scalar = self.read_type()?;
        self.numbers(count, scalar, what)
    }

    fn read_points(&mut self) -> Result<Numbers<'a>> {
        let count = self.data.natural("the number of points")?;
        self.typed_numbers(count.saturating_mul(3), "a coordinate")
    }

    /// Reads a list of cells: their points, and where each ends among them.
    fn read_cells(&mut self) -> Result<(Numbers<'a>, Vec<f64>)> {
        let (count, size) = (self.data.natural("the number of cells")?, self.data.natural("the size of the list")?);
        let heading = self.data.clone();
        let miscounted = || heading.error(format_args!("the cells do not fill a list of {size} numbers"));
        if self.data.accept("OFFSETS") {
            let mut ends = self.typed_numbers(count, "a cell's offset")?.values;
            if self.data.accept("METADATA") {
                self.pass_over();
            }
            self.data.keyword("CONNECTIVITY")?;
            let connectivity = self.typed_numbers(size, "a point's index")?;
            if ends.last().is_some_and(|&last| last != size as f64) || (count > 0 && ends.remove(0) != 0.0) {
                return Err(miscounted());
            }
            return Ok((connectivity, ends));
        }
        // Before version 5, each cell starts with its length. The points move up over those.
        let (mut list, mut ends) = (self.numbers(size, INT, "a point's index")?, Vec::new());
        let mut next = 0;
        for cell in 0..count {
            let length = to_natural(*list.values.get(next).ok_or_else(miscounted)?, &heading, "a cell's length")?;
            if length >= size - next {
                return Err(miscounted());
            }
            list.values.copy_within(next + 1..next + 1 + length, next - cell);
            next += 1 + length;
            heading.source.extend(&mut ends, &[(next - cell - 1) as f64])?;
        }
        if next == size { Ok((list, ends)) } else { Err(miscounted()) }
    }

    /// Moves past the arrays of a field: by their sizes where it can, since no line need end after them.
    fn skip_field(&mut self) {
        let mut ahead = self.clone();
        ahead.data.word();
        for _ in 0..ahead.data.natural("the number of arrays").unwrap_or(0) {
            if ahead.skip_array().is_err() {
                break;
            }
            self.data.catch_up(&ahead.data);
        }
        self.pass_over();
    }

    /// Moves past an array of numbers in a field. It fails for text, bits and metadata, whose size is not stated.
    fn skip_array(&mut self) -> Result<()> {
        if self.data.required("an array's name")? == b"NULL_ARRAY" {
            return Ok(());
        }
        let (components, rows) = (self.data.natural("a count")?, self.data.natural("a count")?);
        let scalar = self.read_type()?;
        self.encoding.enter(&mut self.data);
        self.encoding.skip(&mut self.data, components.saturating_mul(rows), scalar, "a number")
    }

    /// Moves to the next section's heading, through arrays of any kind.
    fn pass_over(&mut self) {
        self.data.lines_before(|line| {
            let word = |place: usize| line.words().nth(place);
            let is_count = |place: usize| word(place).is_some_and(is_number);
            // An array of a field may have any name. Two counts and a type follow it.
            let names_array = is_count(1) && is_count(2) && word(3).is_some_and(|w| !is_number(w) && !is(w, "offsets"));
            !names_array
                && line.peek().is_some_and(|first| match lowercase(first).as_str() {
                    "connectivity" => word(1).is_some() && !is_count(1),
                    "cell_types" | "point_data" | "cell_data" => is_count(1),
                    name => is_count(1) && word(2).is_some() && (name == "points" || LISTS.contains(&name)),
                })
        });
    }

    /// Looks through the attributes for the marks of ghosts among `count` cells. Points have such an array too.
    fn read_ghosts(&mut self, count: usize) -> Result<Vec<f64>> {
        let mut on_cells = false;
        while let Some(mut line) = self.data.line() {
            let attribute = ["SCALARS", "COLOR_SCALARS"].into_iter().find(|keyword| line.accept(keyword));
            let Some(name) = line.word() else { continue };
            if attribute.is_none() && is_among(name, "point_data cell_data") {
                on_cells = is(name, "cell_data");
            } else if on_cells && is_among(name, GHOST_ARRAYS) {
                self.data.catch_up(&line);
                return Ok(ghost_marks(name, self.read_attribute(attribute, count)?));
            }
        }
        Ok(Vec::new())
    }

    /// Reads from after its name an array of `count` single numbers, which has this `keyword` or else is in a field.
    fn read_attribute(&mut self, keyword: Option<&str>, count: usize) -> Result<Vec<f64>> {
        const WHAT: &str = "a cell's ghost type";
        match keyword {
            None => {
                Encoding::Text.skip(&mut self.data, 2, INT, "an array's shape")?;
                Ok(self.typed_numbers(count, WHAT)?.values)
            }
            Some("SCALARS") => {
                let scalar = self.read_type()?;
                self.data.skip_past("LOOKUP_TABLE")?;
                self.data.word();
                Ok(self.numbers(count, scalar, WHAT)?.values)
            }
            // VTK takes scalars of one byte for colours, which as text run to 1.
            Some(_) => {
                self.data.natural("the number of components")?;
                let mut values = self.numbers(count, Scalar::Unsigned(1), WHAT)?.values;
                if self.encoding == Encoding::Text {
                    values.iter_mut().for_each(|value| *value = (*value * 255.0).round());
                }
                Ok(values)
            }
        }
    }
}
