//! Splitting a file into lines, words, numbers and runs of bytes.
//!
//! Lines end with LF, CRLF or CR. `#` starts a comment. Tabs, no-break spaces and byte-order marks count as spaces.

use std::fmt::Display;
use std::ops::Range;

use super::source::{FileOffset, Source};
use super::words::{find, is, is_number, parse_integer, parse_number, quoted, space_length, starts_comment};
use crate::error::{Error, Result};

/// A cursor over a whole file, or over one line of it.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    pub source: &'a Source<'a>,
    /// The file up to the end of what is scanned, so that offsets in it are offsets in the file.
    bytes: &'a [u8],
    next: usize,
    /// Where the thing last read starts: errors point there.
    place: FileOffset,
    /// Whether `#` starts a comment.
    comments: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, bytes: &source.bytes, next: 0, place: FileOffset::Text(0), comments: true }
    }

    /// A cursor over part of a file.
    pub fn within(source: &'a Source<'a>, part: Range<usize>) -> Self {
        Self {
            bytes: &source.bytes[..part.end],
            next: part.start,
            place: FileOffset::Text(part.start),
            ..Self::new(source)
        }
    }

    /// The next word if it is on the current line.
    pub fn word_on_line(&mut self) -> Option<&'a [u8]> {
        while let Some(&byte) = self.rest().first().filter(|_| !self.at_comment()) {
            match space_length(self.rest()) {
                0 => return self.word(),
                _ if byte == b'\n' || byte == b'\r' => break,
                length => self.next += length,
            }
        }
        None
    }

    /// Like `word_on_line`, in free text, where `#` is a letter.
    pub fn name_on_line(&mut self) -> Option<&'a [u8]> {
        self.comments = false;
        let name = self.word_on_line();
        self.comments = true;
        name
    }

    /// Moves to where `ahead`, which was made from this cursor, has come.
    pub fn catch_up(&mut self, ahead: &Self) {
        (self.next, self.place) = (ahead.next, ahead.place);
    }

    /// What is left to scan.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.next..]
    }

    /// The current line from its very start, with any indent.
    pub fn with_indent(&self) -> &'a [u8] {
        let start = self.bytes[..self.next].iter().rposition(|byte| b"\n\r".contains(byte));
        &self.bytes[start.map_or(0, |end| end + 1)..self.line_end(self.next)]
    }

    /// The words that are left. This cursor does not move.
    pub fn words(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let mut ahead = self.clone();
        std::iter::from_fn(move || ahead.word())
    }

    /// The lines that are left and hold anything. This cursor does not move.
    pub fn lines(&self) -> impl Iterator<Item = Self> + use<'a> {
        let mut ahead = self.clone();
        std::iter::from_fn(move || ahead.line())
    }

    pub fn place(&self) -> FileOffset {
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

    #[inline]
    fn at_comment(&self) -> bool {
        self.comments && starts_comment(self.bytes, self.next)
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
        self.place = FileOffset::Text(start);
        self.next = self.line_end(start);
        Some(Self { bytes: &self.bytes[..self.next], next: start, ..*self })
    }

    /// The line of item `index` out of the `count` that a header announced.
    pub fn record(&mut self, index: usize, count: usize, items: &str) -> Result<Self> {
        self.line()
            .ok_or_else(|| self.error(format_args!("the file ends after {index} of {count} {items}; is it cut short?")))
    }

    /// Like `line`, but a line that ends with a backslash goes on if `goes_on` says so of the line and the next. The
    /// backslashes remain.
    pub fn continued_line(&mut self, goes_on: impl Fn(&Self, &Self) -> bool) -> Option<Self> {
        let mut line = self.line()?;
        let mut start = line.next;
        while line.bytes.trim_ascii_end().ends_with(b"\\") && !line.bytes[start..].contains(&b'#') {
            let Some(more) = self.lines().next().filter(|more| goes_on(&line, more)) else { break };
            (line.bytes, start, self.next) = (more.bytes, more.next, more.bytes.len());
        }
        Some(line)
    }

    /// Everything up to the next line that `stops` it, or up to the end.
    pub fn lines_before(&mut self, stops: impl Fn(&Self) -> bool) -> Self {
        let start = self.next;
        self.next = self.lines().take_while(|line| !stops(line)).last().map_or(start, |line| line.bytes.len());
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
        self.place = FileOffset::Text(start);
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
        // A first data byte may equal LF, so CR LF is two bytes of data and text if lines end with CR alone.
        let crlf = |at: usize| self.bytes[at..].starts_with(b"\r\n");
        let end = self.line_end(self.next);
        let lone_cr = || self.bytes.get(self.line_end(0)) == Some(&b'\r') && !crlf(self.line_end(0));
        self.next = self.bytes.len().min(end + if crlf(end) && !lone_cr() { 2 } else { 1 });
    }

    /// The next `count` bytes as they are.
    #[inline]
    pub fn take(&mut self, count: usize, what: &str) -> Result<&'a [u8]> {
        self.place = FileOffset::Binary(self.next);
        let bytes = self.bytes[self.next..].get(..count).ok_or_else(|| self.cut_short(what))?;
        self.next += count;
        Ok(bytes)
    }

    /// Moves past the next occurrence of `marker`, through text and binary data alike.
    pub fn skip_past(&mut self, marker: &str) -> Result<()> {
        let found = find(self.rest(), marker).ok_or_else(|| self.cut_short(&quoted(marker.as_bytes())))?;
        self.next += found + marker.len();
        Ok(())
    }

    /// The next number, which may be infinite or NaN.
    #[inline]
    pub fn number(&mut self, what: &str) -> Result<f64> {
        let word = self.required(what)?;
        parse_number(word).ok_or_else(|| self.unexpected(word, what))
    }

    /// Reads past a number whose value is not needed, however a failed one is spelled.
    pub fn skip_number(&mut self, what: &str) -> Result<()> {
        let word = self.required(what)?;
        if is_number(word) { Ok(()) } else { Err(self.unexpected(word, what)) }
    }

    /// The next whole number that is not negative.
    #[inline]
    pub fn natural(&mut self, what: &str) -> Result<usize> {
        let word = self.required(what)?;
        parse_integer(word).and_then(|value| value.try_into().ok()).ok_or_else(|| self.unexpected(word, what))
    }
}
