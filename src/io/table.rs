//! Plain tables of numbers, a row to a line, as NumPy, MATLAB and spreadsheets save them.

use std::io::{self, Write};
use std::path::Path;

use ndarray::{Array2, ArrayView2};

use super::scanner::{Scanner, parse_number, quoted};
use super::source::{Source, extension, into_rows};
use super::write_atomically;
use crate::error::Result;

/// Reads a table whose numbers are separated by spaces, tabs, commas or semicolons.
///
/// Blank lines, comments (`#`, `%`) and leading lines of column names are passed over. Every row must be as long as
/// the first. Infinities are numbers; NaN, empty cells and decimal commas are errors.
pub fn read_table(path: impl AsRef<Path>) -> Result<Array2<f64>> {
    read_rows(Scanner::new(&Source::load_text(path.as_ref())?))
}

/// Writes a table that [`read_table`] reads back exactly: with commas if `path` ends in `.csv`, otherwise with spaces.
pub fn write_table(path: impl AsRef<Path>, values: ArrayView2<f64>) -> Result<()> {
    write_atomically(&path, |out| write_rows(out, values, separator_for(path.as_ref())))
}

pub(super) fn separator_for(path: &Path) -> &'static str {
    if extension(path) == "csv" { "," } else { " " }
}

/// Writes each number with the fewest digits that give it back. All have a point or an exponent, so that a comma
/// between two of them is never taken for a decimal one.
pub(super) fn write_rows(out: &mut dyn Write, values: ArrayView2<f64>, separator: &str) -> io::Result<()> {
    for row in values.outer_iter() {
        for (column, value) in row.iter().enumerate() {
            write!(out, "{}{value:?}", if column == 0 { "" } else { separator })?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Reads the rest of `text` as a table of at least one number.
pub(super) fn read_rows(text: Scanner) -> Result<Array2<f64>> {
    let source = text.source;
    let separator = separator(rows(text.clone()))?;
    let (mut values, mut columns) = (Vec::new(), 0);
    for mut line in rows(text) {
        let start = values.len();
        read_row(&mut line, separator, &mut values)?;
        let count = values.len() - start;
        if start == 0 {
            columns = count;
        } else if count != columns {
            return Err(line.error(format_args!("this row has {count} numbers, but the first has {columns}")));
        }
    }
    if values.is_empty() {
        return Err(source.error("the file holds no numbers"));
    }
    Ok(into_rows(values, columns))
}

/// The lines of `text` that are rows of the table.
pub(super) fn rows<'a>(mut text: Scanner<'a>) -> impl Iterator<Item = Scanner<'a>> {
    let is_comment = |line: &Scanner| line.peek().is_some_and(|word| word.starts_with(b"%"));
    let is_name = |cell: &[u8]| {
        parse_number(cell).is_none() && !matches!(cell[0], 0..=31 | b'0'..=b'9' | b'+' | b'-' | b'.' | b'#')
    };
    std::iter::from_fn(move || text.line())
        .filter(move |line| !is_comment(line) && cells(line).next().is_some())
        .skip_while(move |line| cells(line).all(is_name))
}

fn words<'a>(line: &Scanner<'a>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let mut line = line.clone();
    std::iter::from_fn(move || line.word())
}

/// What a line holds between separators of any kind.
fn cells<'a>(line: &Scanner<'a>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    words(line).flat_map(|word| word.split(|byte| b",;\"".contains(byte))).filter(|cell| !cell.is_empty())
}

/// What separates the cells, besides spaces. A comma does only if some row shows that it is not a decimal one.
fn separator<'a>(rows: impl Iterator<Item = Scanner<'a>>) -> Result<Option<u8>> {
    let mut doubtful = None;
    for line in rows {
        if words(&line).any(|word| word.contains(&b';')) {
            return Ok(Some(b';'));
        }
        for word in words(&line) {
            let Some(comma) = word.iter().position(|&byte| byte == b',') else { continue };
            let (before, after) = (&word[..comma], &word[comma + 1..]);
            let decimal = before.iter().all(|byte| byte.is_ascii_digit() || b"+-\"".contains(byte))
                && after.first().is_some_and(u8::is_ascii_digit)
                && !after.iter().any(|byte| b",.".contains(byte));
            if !decimal {
                return Ok(Some(b','));
            }
            doubtful.get_or_insert((line.clone(), word));
        }
    }
    doubtful.map_or(Ok(None), |(line, word)| {
        let remedy = "write decimals with a point, and put a space after a comma that separates numbers";
        Err(line.error(format_args!("{} may be one number or two; {remedy}", quoted(word))))
    })
}

fn read_row(line: &mut Scanner, separator: Option<u8>, values: &mut Vec<f64>) -> Result<()> {
    // The separators since the last number. Those that end a line are ignored, since spreadsheets pad with them.
    let (mut separators, start) = (0, values.len());
    while let Some(word) = line.word() {
        for (position, cell) in word.split(|&byte| Some(byte) == separator).enumerate() {
            separators += usize::from(position > 0);
            if cell.is_empty() {
                continue;
            }
            let expected = usize::from(separator.is_some() && values.len() > start);
            if separators > expected {
                return Err(line.error(format_args!("column {} is empty", values.len() - start + 1)));
            }
            if separators < expected {
                return Err(line.error("some numbers are separated by spaces alone; separate all in the same way, and write decimals with a point"));
            }
            let bare = cell.strip_prefix(b"\"").and_then(|cell| cell.strip_suffix(b"\"")).unwrap_or(cell);
            let value = parse_number(bare).filter(|value| !value.is_nan());
            line.source.extend(values, &[value.ok_or_else(|| line.unexpected(cell, "a number"))?])?;
            separators = 0;
        }
    }
    Ok(())
}
