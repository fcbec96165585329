//! Cutting the lines of a table into cells, and finding out what separates them.

use crate::error::Result;
use crate::io::scanner::Scanner;
use crate::io::words::{is_among, is_number, quoted, space_length, starts_comment};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    /// Any run of spaces and tabs, so that no cell is empty.
    Spaces,
    /// Each comma, semicolon or tab.
    Each(u8),
    /// Any of these, for looking at a line before its separator is known.
    Any,
}

pub(super) const TAB: Separator = Separator::Each(b'\t');
pub(super) const COMMA: Separator = Separator::Each(b',');
pub(super) const SEMICOLON: Separator = Separator::Each(b';');

/// A cell's text, without its quotes and the spaces around it.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub text: &'a [u8],
    pub quoted: bool,
    /// Where it starts in its line.
    pub start: usize,
}

impl Cell<'_> {
    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    /// Whether this is a number, or stands for one that is missing.
    pub fn is_value(self) -> bool {
        is_number(self.text) || is_among(self.text, "NA N/A <NA> null none") || self.text.starts_with(b"#")
    }

    /// Whether this is surely a name, and no damaged number.
    pub fn is_name(self) -> bool {
        let starts_well =
            !matches!(self.text, [] | [0..=31 | b'0'..=b'9' | b'+' | b'-' | b'.', ..] | [0xe2, 0x88, 0x92, ..]);
        starts_well && !self.is_value()
    }

    /// Whether this is written as an index is: in digits alone.
    pub fn is_digits(self) -> bool {
        !self.is_empty() && self.text.iter().all(u8::is_ascii_digit)
    }
}

/// The cells of `line`, up to any comment. A cell that starts with a quote may hold separators.
pub(super) fn cells(line: &[u8], separator: Separator) -> impl Iterator<Item = Cell<'_>> {
    let mut next = Some(0);
    let runs = !matches!(separator, Separator::Each(_));
    let split = std::iter::from_fn(move || {
        let (mut at, mut span, mut in_quotes) = (next.take()?, None, false);
        while at < line.len() && (in_quotes || !starts_comment(line, at)) {
            let (byte, space) = (line[at], space_length(&line[at..]));
            let listed = separator == Separator::Each(byte) || (separator == Separator::Any && b",;".contains(&byte));
            if !in_quotes && (listed || (runs && space > 0)) {
                next = Some(at + space.max(1));
                break;
            }
            if space > 0 {
                at += space;
                continue;
            }
            // The later bytes of a UTF-8 character may look like a code page's space.
            let tail = line[at + 1..].iter().take(3).take_while(|&&later| byte >= 0xc2 && later & 0xc0 == 0x80).count();
            let start = span.map_or(at, |(start, _)| start);
            in_quotes ^= byte == b'"' && line[start] == b'"';
            at += 1 + tail;
            span = Some((start, at));
        }
        let (start, end) = span.unwrap_or((at, at));
        Some(match &line[start..end] {
            [b'"', text @ .., b'"'] => Cell { text: text.trim_ascii(), quoted: true, start },
            text => Cell { text, quoted: false, start },
        })
    });
    split.filter(move |cell| !runs || cell.quoted || !cell.is_empty())
}

/// What separates the cells of `lines`. Where a comma may as well be a decimal one, this fails unless a header has it
/// too, or rows are known to be `wide`: to have several numbers.
pub(super) fn separator<'a>(lines: impl Iterator<Item = Scanner<'a>>, wide: bool) -> Result<Separator> {
    let (mut doubtful, mut tabs, mut spaces, mut comma_in_header) = (None, false, false, false);
    for line in lines {
        line.source.job.check()?;
        let bytes = line.with_indent();
        let filled = || cells(bytes, Separator::Any).filter(|cell| !cell.is_empty());
        let has_numbers = filled().next().is_some_and(Cell::is_value) || filled().last().is_some_and(Cell::is_value);
        // The second is pandas' header for one column without a name.
        if !has_numbers || line.rest() == b",0" {
            // `heat, in K` is one name.
            comma_in_header = cells(bytes, COMMA).nth(1).is_some_and(|cell| !bytes[..cell.start].ends_with(b" "));
            continue;
        }
        if bytes.contains(&b';') && cells(bytes, SEMICOLON).nth(1).is_some() {
            return Ok(SEMICOLON);
        }
        if bytes.contains(&b',') && cells(bytes, COMMA).nth(1).is_some() {
            let words = || cells(bytes, Separator::Spaces);
            let with_comma = || words().filter(|word| word.text.contains(&b','));
            let alone = words().nth(1).is_none();
            if (alone && (wide || comma_in_header)) || with_comma().any(|word| decimal_comma(word.text).is_none()) {
                return Ok(COMMA);
            }
            doubtful = doubtful.or(with_comma().next().map(|word| (line, word.text)));
        }
        tabs |= bytes.contains(&b'\t');
        spaces = spaces || cells(bytes, TAB).any(holds_several);
    }
    match doubtful {
        None => Ok(if tabs && !spaces { TAB } else { Separator::Spaces }),
        Some((line, word)) => {
            let remedy = "write decimals with a point, and put a space after a comma that separates numbers";
            Err(line.error(format_args!("{} may be one number or two; {remedy}", quoted(word))))
        }
    }
}

/// Whether `cell` is several numbers with spaces between them.
pub(super) fn holds_several(cell: Cell) -> bool {
    !cell.quoted && cells(cell.text, Separator::Spaces).take(2).filter(|word| word.is_value()).count() == 2
}

/// The two sides of the comma, if `word` could be a number with a decimal comma.
pub(super) fn decimal_comma(word: &[u8]) -> Option<(&[u8], &[u8])> {
    let comma = word.iter().position(|&byte| byte == b',')?;
    let (before, after) = (&word[..comma], &word[comma + 1..]);
    let decimal = before.iter().all(|byte| byte.is_ascii_digit() || b"+-".contains(byte))
        && after.first().is_some_and(u8::is_ascii_digit)
        && !after.iter().any(|byte| b",.".contains(byte));
    decimal.then_some((before, after))
}

/// Whether the tabs in `rows` only line the columns up, so that two in a row leave no cell empty.
pub(super) fn are_lined_up<'a, I: Iterator<Item = &'a [u8]>>(rows: impl Fn() -> I) -> bool {
    // Tab stops so far apart that no cell reaches the next are the same as counting tabs.
    [1 << 20, 8, 4].into_iter().any(|stop: usize| {
        let starts = |row: &'a [u8]| {
            let (mut done, mut column) = (0, 0usize);
            cells(row, Separator::Spaces).map(move |cell| {
                for &byte in &row[std::mem::replace(&mut done, cell.start)..cell.start] {
                    column = column.wrapping_add(if byte == b'\t' { stop - column % stop } else { 1 });
                }
                column / stop
            })
        };
        let first = rows().next().unwrap_or_default();
        rows().all(|row| starts(row).eq(starts(first)))
    })
}
