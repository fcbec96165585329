//! The tags of an XML file, one after another. VTK's files need no more, and with raw data in them they are not XML.

use crate::error::Result;
use crate::io::scanner::Scanner;
use crate::io::source::Source;
use crate::io::words::{find, is, parse_integer};

pub(super) struct Tags<'a> {
    source: &'a Source<'a>,
    next: usize,
}

#[derive(Clone)]
pub(super) struct Tag<'a> {
    /// With a slash first in a closing tag.
    name: &'a [u8],
    attributes: &'a [u8],
    /// Where the text between the tag before and this one starts.
    pub text_start: usize,
    pub start: usize,
    pub end: usize,
    /// For errors.
    pub at: Scanner<'a>,
}

impl<'a> Tags<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, next: 0 }
    }

    /// The next tag, comment or declaration. There is one until `</VTKFile>`.
    pub fn required(&mut self) -> Result<Tag<'a>> {
        let bytes = &self.source.bytes[..];
        let cut_short = || self.source.error("the file ends before `</VTKFile>`; is it cut short?");
        let start = self.next + bytes[self.next..].iter().position(|&byte| byte == b'<').ok_or_else(cut_short)?;
        let rest = &bytes[start + 1..];
        let mut quote = None;
        let ends = |&byte: &u8| {
            if quote == Some(byte) || (quote.is_none() && b"\"'".contains(&byte)) {
                quote = quote.xor(Some(byte));
            }
            byte == b'>' && quote.is_none()
        };
        // Comments and processing instructions hold free text, in which a quote opens nothing.
        let length = match rest {
            [b'!', b'-', b'-', ..] => find(rest, "-->").map(|at| at + 2),
            [b'?', ..] => find(rest, "?>").map(|at| at + 1),
            _ => rest.iter().position(ends),
        };
        let inside = &rest[..length.ok_or_else(cut_short)?];
        let name = Scanner::within(self.source, start + 1..start + 1 + inside.len()).word().unwrap_or_default();
        let name = name.strip_suffix(b"/").unwrap_or(name);
        let (text_start, end) = (self.next, start + inside.len() + 2);
        self.next = end;
        Ok(Tag { name, attributes: inside, text_start, start, end, at: Scanner::within(self.source, start..end) })
    }
}

impl<'a> Tag<'a> {
    pub fn opens(&self, name: &str) -> bool {
        is(self.name, name)
    }

    pub fn closes(&self, name: &str) -> bool {
        self.name.strip_prefix(b"/").is_some_and(|closed| is(closed, name))
    }

    /// How the depth of nesting changes here.
    pub fn step(&self) -> isize {
        match self.name.first() {
            Some(b'/') => -1,
            Some(b'!' | b'?') => 0,
            _ => (!self.attributes.ends_with(b"/")).into(),
        }
    }

    /// An attribute's value, without spaces around it.
    pub fn get(&self, name: &str) -> Option<&'a [u8]> {
        let mut rest = self.attributes;
        loop {
            let (before, after) = rest.split_at(rest.iter().position(|byte| b"\"'".contains(byte))?);
            let (value, more) = after[1..].split_at(after[1..].iter().position(|&byte| byte == after[0])?);
            let mut words = before.rsplit(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
            if words.find(|word| !word.is_empty()).is_some_and(|key| is(key, name)) {
                return Some(value.trim_ascii());
            }
            rest = &more[1..];
        }
    }

    /// An attribute's value, with XML's entities replaced.
    pub fn text(&self, name: &str) -> Option<String> {
        let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
        let value = String::from_utf8_lossy(self.get(name)?).into_owned();
        Some(entities.iter().fold(value, |value, (entity, character)| value.replace(entity, character)))
    }

    /// An attribute that is a count, or `None` if it is absent or blank.
    pub fn count(&self, name: &str) -> Result<Option<usize>> {
        let parse = |value| {
            let count = parse_integer(value).and_then(|count| count.try_into().ok());
            count.ok_or_else(|| self.at.unexpected(value, &format!("a count for `{name}`")))
        };
        self.get(name).filter(|value| !value.is_empty()).map(parse).transpose()
    }

    /// What an attribute's value stands for among `choices`. The first of them is the default.
    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let Some(value) = self.get(name).filter(|value| !value.is_empty()) else { return Ok(choices[0].1) };
        choices.iter().find(|choice| is(value, choice.0)).map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            self.at.unexpected(value, &format!("one of {} for `{name}`", names.join(", ")))
        })
    }
}
