//! Splitting a file into lines, words, numbers and runs of bytes: the one place that knows how they may be written.
//!
//! Lines end with LF, CRLF or CR. `#` starts a comment. Tabs, no-break spaces and byte-order marks count as spaces.

use std::fmt::Display;

use super::source::{Place, Source};
use crate::error::{Error, Result};

/// A cursor over a whole file, or over one line of it.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    pub source: &'a Source,
    /// The file up to the end of what is scanned, so that offsets in it are offsets in the file.
    bytes: &'a [u8],
    next: usize,
    /// Where the thing last read starts: errors point there.
    place: Place,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, bytes: &source.bytes, next: 0, place: Place::Text(0) }
    }

    pub fn place(&self) -> Place {
        self.place
    }

    /// A fault in the thing last read.
    #[cold]
    pub fn error(&self, cause: impl Display) -> Error {
        self.source.error_at(self.place, cause)
    }

    /// Skips spaces, line ends and comments, and tells whether anything is left.
    #[inline]
    pub fn has_more(&mut self) -> bool {
        loop {
            match self.bytes.get(self.next) {
                None => return false,
                Some(b'#') if self.at_comment() => self.next = self.line_end(self.next),
                Some(_) => match space_length(&self.bytes[self.next..]) {
                    0 => return true,
                    length => self.next += length,
                },
            }
        }
    }

    /// Whether a comment starts here. The ways of writing a failed number that hold a `#` are not comments.
    #[inline]
    fn at_comment(&self) -> bool {
        const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#NAME?", "#NULL!"];
        let (before, rest) = self.bytes.split_at(self.next);
        // Microsoft's C library writes `1.#INF` and `-1.#IND`.
        rest.starts_with(b"#")
            && !before.ends_with(b"1.")
            && !SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error.as_bytes()))
    }

    fn line_end(&self, from: usize) -> usize {
        let rest = &self.bytes[from..];
        from + rest.iter().position(|&byte| byte == b'\n' || byte == b'\r').unwrap_or(rest.len())
    }

    /// The next line that holds anything, or what is left of the current one.
    pub fn line(&mut self) -> Option<Self> {
        if !self.has_more() {
            return None;
        }
        let start = self.next;
        self.place = Place::Text(start);
        self.next = self.line_end(start);
        Some(Self { bytes: &self.bytes[..self.next], next: start, ..*self })
    }

    /// The line of item `index` out of the `count` that a header announced.
    pub fn record(&mut self, index: usize, count: usize, items: &str) -> Result<Self> {
        self.line()
            .ok_or_else(|| self.error(format_args!("the file ends after {index} of {count} {items}; is it cut short?")))
    }

    /// Like `line`, but a line that ends with a backslash goes on if numbers follow. The backslashes remain.
    pub fn continued_line(&mut self) -> Option<Self> {
        let mut line = self.line()?;
        let mut start = line.next;
        while line.bytes.trim_ascii_end().ends_with(b"\\") && !line.bytes[start..].contains(&b'#') {
            // A name may end with a backslash too, and must not swallow the statement after it.
            let goes_on = self.peek().is_some_and(|word| !word[0].is_ascii_alphabetic());
            let Some(more) = goes_on.then(|| self.line()).flatten() else { break };
            (line.bytes, start) = (more.bytes, more.next);
        }
        Some(line)
    }

    /// Everything up to the next line that starts with one of `keywords`, or up to the end.
    pub fn lines_before(&mut self, keywords: &[&str]) -> Self {
        let (start, mut ahead) = (self.next, self.clone());
        while ahead.line().and_then(|line| line.peek()).is_some_and(|word| !keywords.iter().any(|key| is(word, key))) {
            self.next = ahead.next;
        }
        Self { bytes: &self.bytes[..self.next], next: start, ..*self }
    }

    /// The next run of anything but spaces.
    #[inline]
    pub fn word(&mut self) -> Option<&'a [u8]> {
        if !self.has_more() {
            return None;
        }
        let start = self.next;
        while let Some(&byte) = self.bytes.get(self.next) {
            if !(b'$'..=b'~').contains(&byte) && (self.at_comment() || space_length(&self.bytes[self.next..]) > 0) {
                break;
            }
            self.next += 1;
        }
        self.place = Place::Text(start);
        Some(&self.bytes[start..self.next])
    }

    pub fn peek(&self) -> Option<&'a [u8]> {
        self.clone().word()
    }

    /// The next word, which must be there. `what` names it in the error.
    #[inline]
    pub fn required(&mut self, what: &str) -> Result<&'a [u8]> {
        self.word().ok_or_else(|| self.missing(what))
    }

    #[cold]
    fn missing(&self, what: &str) -> Error {
        if (Self { bytes: &self.source.bytes, ..*self }).has_more() {
            self.error(format_args!("expected {what}, but the line ends"))
        } else {
            self.cut_short(what)
        }
    }

    #[cold]
    fn cut_short(&self, what: &str) -> Error {
        self.error(format_args!("expected {what}, but the file ends; is it cut short?"))
    }

    /// The error for finding `word` in place of `what`.
    #[cold]
    pub fn unexpected(&self, word: &[u8], what: &str) -> Error {
        let text = quoted(word);
        let hint = match word.iter().filter(|&&byte| byte == b',').count() {
            _ if word.iter().any(u8::is_ascii_control) => "; is the file binary, or damaged?",
            0 => "",
            _ => "; write decimals with a point, not a comma, and separate numbers with spaces",
        };
        self.error(format_args!("expected {what}, but found {text}{hint}"))
    }

    /// Reads past `keyword`, in either case.
    pub fn keyword(&mut self, keyword: &str) -> Result<()> {
        match self.word() {
            Some(word) if is(word, keyword) => Ok(()),
            Some(word) => Err(self.unexpected(word, &format!("`{keyword}`"))),
            None => Err(self.missing(&format!("`{keyword}`"))),
        }
    }

    /// Reads past `keyword` if it comes next, and tells whether it did.
    pub fn accept(&mut self, keyword: &str) -> bool {
        self.peek().is_some_and(|word| is(word, keyword)) && self.word().is_some()
    }

    /// Fails if anything is left. `end` says what should have come.
    pub fn finish(&mut self, end: &str) -> Result<()> {
        self.word().map_or(Ok(()), |word| Err(self.unexpected(word, end)))
    }

    /// Moves past the end of the current line of text, to the binary data after it.
    pub fn enter_binary(&mut self) {
        // A first data byte may equal LF, so CR counts as half of CRLF only if the file's first line ends so too.
        let crlf = |at: usize| self.bytes[at..].starts_with(b"\r\n");
        let end = self.line_end(self.next);
        self.next = self.bytes.len().min(end + if crlf(end) && crlf(self.line_end(0)) { 2 } else { 1 });
    }

    /// The next `count` bytes as they are.
    #[inline]
    pub fn take(&mut self, count: usize, what: &str) -> Result<&'a [u8]> {
        self.place = Place::Binary(self.next);
        let bytes = self.bytes[self.next..].get(..count).ok_or_else(|| self.cut_short(what))?;
        self.next += count;
        Ok(bytes)
    }

    /// Moves past the next occurrence of `marker`, through text and binary data alike.
    pub fn skip_past(&mut self, marker: &str) -> Result<()> {
        let found = self.bytes[self.next..].windows(marker.len()).position(|bytes| is(bytes, marker));
        self.next += found.ok_or_else(|| self.cut_short(&quoted(marker.as_bytes())))? + marker.len();
        Ok(())
    }

    /// The next number, which may be infinite or NaN.
    #[inline]
    pub fn number(&mut self, what: &str) -> Result<f64> {
        let word = self.required(what)?;
        parse_number(word).ok_or_else(|| self.unexpected(word, what))
    }

    /// The next whole number that is not negative.
    #[inline]
    pub fn natural(&mut self, what: &str) -> Result<usize> {
        let word = self.required(what)?;
        parse_integer(word).and_then(|value| value.try_into().ok()).ok_or_else(|| self.unexpected(word, what))
    }
}

/// The length of the space that `bytes` starts with, or 0.
#[inline]
fn space_length(bytes: &[u8]) -> usize {
    match bytes {
        // 0x1a ends a DOS text file; 0xa0 is the no-break space of the 8-bit code pages.
        [b' ' | b'\t'..=b'\r' | 0x1a | 0xa0, ..] => 1,
        [0xc2, 0xa0, ..] => 2,
        // The byte-order mark, Unicode's narrow and zero-width spaces, and the ideographic space.
        [0xef, 0xbb, 0xbf, ..] | [0xe2, 0x80, 0x80..=0x8b | 0xaf, ..] | [0xe3, 0x80, 0x80, ..] => 3,
        _ => 0,
    }
}

/// Whether `word` is `keyword`, in either case.
#[inline]
pub(super) fn is(word: &[u8], keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword.as_bytes())
}

/// No number or keyword is longer; the bound keeps a damaged file's endless word from being copied.
const LONGEST_WORD: usize = 400;

/// A keyword in lower case, for matching.
pub(super) fn lowercase(word: &[u8]) -> String {
    String::from_utf8_lossy(&word[..word.len().min(LONGEST_WORD)]).to_ascii_lowercase()
}

/// The start of `word`, made safe to show.
pub(super) fn quoted(word: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(&word[..word.len().min(SHOWN)]);
    format!("`{}{}`", text.escape_debug(), if word.len() > SHOWN { "..." } else { "" })
}

/// A decimal number, also with Fortran's exponent (`1.5D-3`) or a typographic minus.
#[inline]
pub(super) fn parse_number(word: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(word).ok().filter(|text| text.len() <= LONGEST_WORD)?;
    text.parse().or_else(|_| text.replace(['d', 'D'], "e").replace('\u{2212}', "-").parse()).ok()
}

/// A whole number, also when written as a float, as NumPy's and MATLAB's text output has it.
#[inline]
pub(super) fn parse_integer(word: &[u8]) -> Option<i64> {
    if (1..=18).contains(&word.len()) && word.iter().all(u8::is_ascii_digit) {
        return Some(word.iter().fold(0, |value, &digit| 10 * value + i64::from(digit - b'0')));
    }
    parse_number(word).and_then(whole)
}

/// `value` as an integer, if it is exactly one.
#[inline]
pub(super) fn whole(value: f64) -> Option<i64> {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    (value.abs() < EXACT && value as i64 as f64 == value).then_some(value as i64)
}
