//! A table as its file has it, with what shows whether a column is data: its name, and how its numbers are written.

use ndarray::{Array2, ArrayView1};

use super::cells::{self, Cell, SEMICOLON, Separator, TAB, cells};
use super::header::{self, Name};
use crate::error::{Error, Result};
use crate::io::scanner::Scanner;
use crate::io::source::{FileOffset, Source, into_rows};
use crate::io::words::{parse_number, quoted};

pub(in crate::io) struct Grid<'a> {
    pub source: &'a Source<'a>,
    /// Every column. A row's label that is no number is NaN.
    pub values: Array2<f64>,
    /// Where each row is.
    pub places: Vec<FileOffset>,
    pub(super) separator: Separator,
    /// None, or one for each column.
    names: Vec<Name<'a>>,
    /// Whether the header has no cell for the first column, as in R's `write.table`. It may be a title, too.
    pub(super) short_header: bool,
    pub(super) spellings: Vec<Spelling>,
}

/// How many cells of a column are written in each way.
#[derive(Clone, Copy, Default)]
pub(super) struct Spelling {
    pub digits: usize,
    pub quoted: usize,
    /// Those that are no number.
    pub labels: usize,
    /// Whether the first row has digits alone.
    pub starts_with_digits: bool,
}

/// The lines of `text` that hold anything but a comment or separators.
fn lines<'a>(text: &Scanner<'a>) -> impl Iterator<Item = Scanner<'a>> + use<'a> {
    text.lines().filter(|line| {
        // pandas writes a missing value in a lone column as `""`.
        let is_gap = line.rest().trim_ascii() == b"\"\"";
        !line.rest().starts_with(b"%") && (is_gap || cells(line.rest(), Separator::Any).any(|cell| !cell.is_empty()))
    })
}

impl<'a> Grid<'a> {
    /// Reads the rest of `text`. `wide` says that each row must have several numbers.
    pub fn read(text: &Scanner<'a>, wide: bool) -> Result<Self> {
        let source = text.source;
        let mut separator = cells::separator(lines(text), wide)?;
        let (mut headers, mut below) = (Vec::new(), lines(text).skip(1));
        for line in lines(text).map(|line| line.with_indent()) {
            if !header::is_header(line, below.next().map(|below| below.with_indent()), separator) {
                break;
            }
            source.extend(&mut headers, &[line])?;
        }
        let rows = || lines(text).skip(headers.len());
        let Some(first) = rows().next() else { return Err(text.error("the table holds no numbers")) };
        let width = |line: &[u8], separator| cells(line, separator).filter(|cell| !cell.is_empty()).count();
        if separator == TAB {
            let has_gap = |row: Scanner| {
                cells(row.with_indent(), TAB).skip_while(|cell| !cell.is_empty()).any(|cell| !cell.is_empty())
            };
            let names_all = headers.last().is_none_or(|names| width(names, TAB) <= width(first.rest(), TAB));
            if names_all && rows().any(has_gap) && cells::are_lined_up(|| rows().map(|row| row.with_indent())) {
                separator = Separator::Spaces;
            }
        }
        let mut grid = Self {
            source,
            values: Array2::zeros((0, 0)),
            places: Vec::new(),
            separator,
            names: Vec::new(),
            short_header: false,
            spellings: Vec::new(),
        };
        header::names(&headers, separator).try_for_each(|name| source.extend(&mut grid.names, &[name]))?;
        let decimal_commas = separator == SEMICOLON && grid.names.len() > 1 && has_decimal_commas(rows);
        let count = |line| cells(line, separator).count();
        let has_cell_for_each = headers.last().is_some_and(|names| count(names) == count(first.with_indent()));
        grid.fit_names(&first, has_cell_for_each)?;
        grid.read_rows(rows, decimal_commas)?;
        Ok(grid)
    }

    /// Takes the number of columns from the `first` row, and keeps the names if they are those of the columns.
    fn fit_names(&mut self, first: &Scanner, has_cell_for_each: bool) -> Result<()> {
        // Separators that end a row are padding, unless the header has a name there.
        let row = cells(first.with_indent(), self.separator).enumerate();
        let last = row.filter(|(column, cell)| !cell.is_empty() || *column < self.names.len()).last();
        let columns = last.map_or(1, |(column, _)| column + 1);
        self.source.reserve(&mut self.spellings, columns)?;
        self.spellings.resize(columns, Spelling::default());
        self.source.reserve(&mut self.names, columns)?;
        self.short_header = !has_cell_for_each && columns > 1 && self.names.len() + 1 == columns;
        if self.short_header {
            self.names.insert(0, Name::default());
        } else if has_cell_for_each && !self.names.is_empty() {
            self.names.resize(columns, Name::default());
        } else if self.names.len() != columns {
            self.names.clear();
        }
        Ok(())
    }

    fn read_rows<I: Iterator<Item = Scanner<'a>>>(&mut self, rows: impl Fn() -> I, decimal_commas: bool) -> Result<()> {
        let (source, separator, columns) = (self.source, self.separator, self.spellings.len());
        let is_labelled = columns > 1 && self.name(0).is_some_and(Name::is_missing);
        let (mut values, mut first_label) = (Vec::new(), None);
        for row in rows() {
            let mut count = 0;
            for (column, cell) in cells(row.with_indent(), separator).enumerate() {
                if column >= columns {
                    count = if cell.is_empty() { count } else { column + 1 };
                    continue;
                }
                let value = number(cell, decimal_commas);
                let spelling = &mut self.spellings[column];
                if value.is_none() {
                    if column > 0 || columns == 1 || cells::holds_several(cell) || !(is_labelled || cell.quoted) {
                        return Err(fault(&row, column, cell));
                    }
                    first_label.get_or_insert((row.clone(), cell));
                    spelling.labels += 1;
                }
                spelling.digits += usize::from(cell.is_digits());
                spelling.quoted += usize::from(cell.quoted);
                spelling.starts_with_digits |= self.places.is_empty() && cell.is_digits();
                source.extend(&mut values, &[value.unwrap_or(f64::NAN)])?;
                count += 1;
            }
            if count != columns {
                let padded = rows().next().filter(|first| cells(first.with_indent(), separator).count() >= count);
                return Err(match padded.filter(|_| count > columns) {
                    Some(first) => fault(&first, columns, Cell { text: b"", quoted: false, start: 0 }),
                    None => row.error(format_args!("this row has {count} numbers, but the first has {columns}")),
                });
            }
            source.report(self.places.len(), row.place())?;
            source.extend(&mut self.places, &[row.place()])?;
        }
        // Without a header that leaves their column unnamed, labels are such only if every row has one.
        let unnamed = is_labelled && !self.short_header;
        if let Some((row, cell)) = first_label
            && !unnamed
            && (self.spellings[0].labels < self.places.len()
                || !cell.is_name()
                || !(is_labelled || self.names.is_empty()))
        {
            return Err(fault(&row, 0, cell));
        }
        self.values = into_rows(values, columns);
        Ok(())
    }

    pub fn rows(&self) -> usize {
        self.values.nrows()
    }

    pub fn columns(&self) -> usize {
        self.values.ncols()
    }

    pub(super) fn column(&self, column: usize) -> ArrayView1<'_, f64> {
        self.values.column(column)
    }

    pub(super) fn name(&self, column: usize) -> Option<Name<'a>> {
        self.names.get(column).copied()
    }

    /// A fault in one row.
    pub fn error(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        self.source.error_at(self.places[row], cause)
    }
}

fn number(cell: Cell, decimal_commas: bool) -> Option<f64> {
    let with_point = || {
        let (before, after) = cells::decimal_comma(cell.text).filter(|_| decimal_commas && cell.text.len() < 100)?;
        parse_number(&[before, b".", after].concat())
    };
    parse_number(cell.text).or_else(with_point).filter(|value| !value.is_nan())
}

/// Why `cell` is no number.
fn fault(row: &Scanner, column: usize, cell: Cell) -> Error {
    if cell.is_empty() {
        row.error(format_args!("column {} is empty; fill the gap with a number, or remove the row", column + 1))
    } else if cells::holds_several(cell) {
        row.error(
            "some numbers are separated by spaces alone; separate all in the same way, and write decimals with a point",
        )
    } else if cell.text.iter().any(|byte| b"()[]{}".contains(byte)) {
        row.error(format_args!("expected a number, but found {}; write the rows without brackets", quoted(cell.text)))
    } else {
        row.unexpected(cell.text, "a number")
    }
}

/// Whether the commas in rows with semicolons are surely decimal ones, as from R's `write.csv2`: no number has a point,
/// and some comma is not where one between thousands would be.
fn has_decimal_commas<'a, I: Iterator<Item = Scanner<'a>>>(rows: impl Fn() -> I) -> bool {
    let all = || rows().flat_map(|row| cells(row.with_indent(), SEMICOLON)).filter(|cell| !cell.is_name());
    let groups_thousands = |(before, after): (&[u8], &[u8])| {
        let digits = before.strip_prefix(b"-").unwrap_or(before);
        after.len() == 3 && (1..=3).contains(&digits.len()) && digits[0] != b'0'
    };
    !all().any(|cell| cell.text.contains(&b'.'))
        && !all().filter_map(|cell| cells::decimal_comma(cell.text)).all(groups_thousands)
}
