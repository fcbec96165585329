//! The lines above a table's rows: titles, units and the names of its columns.

use super::cells::{Cell, Separator, cells};
use crate::io::words::{is_among, is_number};

/// Names that a column of vertices has and no channel would, without case, spaces or punctuation.
const VERTEX_NAMES: &str = "vertex vertices vert vtx vid vertexid vertexidx vertexindex vertexnumber \
    node nodeid pointid vtkoriginalpointids";
/// Names of a column that numbers the rows, or the vertices.
const INDEX_NAMES: &str = "index idx id i row rownr rowid level0";

/// What a line of units has for a column without one.
const NO_UNIT: &[u8] = b"-";

/// A column's name, which may be empty.
#[derive(Clone, Copy, Default)]
pub(super) struct Name<'a>(pub &'a [u8]);

impl Name<'_> {
    fn is_among(self, names: &str) -> bool {
        const LONGEST: usize = 30;
        let letters: Vec<u8> = self.0.iter().copied().filter(u8::is_ascii_alphanumeric).take(LONGEST).collect();
        self.0.is_ascii() && is_among(&letters, names)
    }

    pub fn is_vertex(self) -> bool {
        self.is_among(VERTEX_NAMES)
    }

    pub fn is_index(self) -> bool {
        self.is_vertex() || self.is_among(INDEX_NAMES)
    }

    /// Whether this is one of `prefixes` and then digits.
    fn is_numbered(self, prefixes: &[&str]) -> bool {
        let number = |prefix: &&str| self.0.strip_prefix(prefix.as_bytes());
        prefixes.iter().filter_map(number).any(|digits| !digits.is_empty() && digits.iter().all(u8::is_ascii_digit))
    }

    /// Whether there is no name, or the one that pandas or R's readr gives to a column that it found without.
    pub fn is_missing(self) -> bool {
        self.0.is_empty() || self.is_numbered(&["Unnamed: ", "..."])
    }

    /// Whether this is what pandas or R calls a column of a bare matrix.
    pub fn is_automatic(self) -> bool {
        self.is_numbered(&["", "V", "X"])
    }
}

/// Whether `line` is no row of numbers. `below` is the line after it.
pub(super) fn is_header(line: &[u8], below: Option<&[u8]>, separator: Separator) -> bool {
    let all = || cells(line, separator);
    let filled = || all().filter(|cell| !cell.is_empty());
    let Some(first) = all().next() else { return true };
    if is_wrapped_row(line) {
        return false;
    }
    // Titles are free text, which no separator need fit.
    let words = || cells(line, Separator::Any).filter(|cell| !cell.is_empty());
    if words().all(|word| word.is_name() || word.text == NO_UNIT) || Name(first.text).is_index() {
        return true;
    }
    let is_damaged = |cell: Cell| cell.text[0].is_ascii_control() || cell.is_value();
    if filled().any(Cell::is_name) && (first.is_empty() || (first.is_name() && !filled().any(is_damaged))) {
        return !filled().next().is_some_and(|cell| cell.is_value() && !cell.is_digits());
    }
    // pandas numbers the columns that have no name, and leaves the index without.
    let counts = filled().enumerate().all(|(column, cell)| cell.text == column.to_string().as_bytes());
    let width = |line| cells(line, separator).filter(|cell| !cell.is_empty()).count();
    let is_indented = line.first() == Some(&b' ') && below.is_some_and(|below| width(below) == width(line) + 1);
    (first.is_empty() && (counts || filled().all(|cell| cell.quoted && first.quoted))) || (counts && is_indented)
}

/// Whether `line` is numbers in brackets or other signs, such as `(0, 1.5)`, or in the digits of another script. That
/// is a faulty row, and no title.
fn is_wrapped_row(line: &[u8]) -> bool {
    /// Enough of a line to tell by.
    const MOST_WORDS: usize = 64;
    const MOST_BYTES: usize = 400;
    let words = cells(line, Separator::Any).take(MOST_WORDS);
    let words: Vec<_> =
        words.map(|word| String::from_utf8_lossy(&word.text[..word.text.len().min(MOST_BYTES)])).collect();
    // The letters of an 8-bit code page come out as the replacement character.
    let is_sign = |c: char| !(c.is_alphanumeric() || "+-\u{2212}._ \u{fffd}".contains(c));
    let parts = || words.iter().flat_map(|word| word.split(is_sign)).flat_map(str::split_whitespace);
    let is_numeric = |part: &str| is_number(part.as_bytes());
    let has_signs = words.iter().any(|word| word.contains(is_sign));
    let has_other_digits = parts().next().is_some_and(|part| part.chars().all(|c| c.is_numeric() && !c.is_ascii()));
    let are_most_numeric = 2 * parts().filter(|part| is_numeric(part)).count() > parts().count();
    has_other_digits || (has_signs && parts().next().is_some_and(is_numeric) && are_most_numeric)
}

/// The names in the last of `headers`, up to its last name. A line of units
/// hides no name that another line of the same width gives.
pub(super) fn names<'a>(headers: &[&'a [u8]], separator: Separator) -> impl Iterator<Item = Name<'a>> {
    let last = headers.last().copied().unwrap_or_default();
    let above = headers.len().checked_sub(2).map(|line| headers[line]).filter(|&above| {
        let is_title = cells(above, separator).skip(1).all(Cell::is_empty);
        !is_title && cells(above, separator).count() == cells(last, separator).count()
    });
    let mut upper = above.into_iter().flat_map(move |above| cells(above, separator));
    let named = cells(last, separator).enumerate().filter(|(_, cell)| !cell.is_empty()).last();
    cells(last, separator).take(named.map_or(0, |(column, _)| column + 1)).map(move |cell| match upper.next() {
        Some(upper) if cell.is_empty() || cell.text == NO_UNIT || Name(upper.text).is_vertex() => Name(upper.text),
        _ => Name(cell.text),
    })
}
