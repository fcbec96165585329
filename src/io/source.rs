//! A file held in memory: loading it, decoding its text, and naming a place in it.
//!
//! Text stays as bytes. Keywords and numbers are ASCII, so UTF-8 and the 8-bit code pages need no decoding; only
//! UTF-16 and UTF-32 are converted.

use std::collections::HashMap;
use std::fmt::Display;
use std::fs::File;
use std::hash::Hash;
use std::io::Read;
use std::path::Path;

use ndarray::Array2;

use crate::error::{Error, ErrorKind, Result, Warning, WarningKind};
use crate::runtime::Job;

/// The phase that readers report.
const PHASE: &str = "reading";
/// Progress is reported once for so many items.
const ITEMS_PER_REPORT: usize = 1 << 12;

/// A file's name and content, and the call that reads it.
pub(super) struct Source<'a> {
    pub name: String,
    pub bytes: Vec<u8>,
    pub job: &'a Job,
}

impl<'a> Source<'a> {
    /// Loads a file as it is.
    pub fn load(path: &Path, job: &'a Job) -> Result<Self> {
        /// The most that is read between two looks at the limits.
        const PART: usize = 1 << 24;
        job.report(PHASE, 0.0)?;
        let mut source = Self { name: path.display().to_string(), bytes: Vec::new(), job };
        let failed = |error| Error::new(ErrorKind::Io, format!("cannot read {}: {error}", path.display()));
        let (mut file, mut bytes) = (File::open(path).map_err(failed)?, Vec::new());
        // A pipe has no length. The spare byte shows where a file ends.
        let length = file.metadata().map_or(0, |about| about.len());
        source.reserve(&mut bytes, usize::try_from(length).unwrap_or(usize::MAX).saturating_add(1))?;
        loop {
            let room = PART.min(bytes.capacity() - bytes.len());
            if file.by_ref().take(room as u64).read_to_end(&mut bytes).map_err(failed)? < room {
                break;
            }
            source.reserve(&mut bytes, 1)?;
        }
        if bytes.is_empty() {
            return Err(source.error("the file is empty"));
        }
        source.bytes = bytes;
        Ok(source)
    }

    /// Loads a file that is text, or that starts with a text header.
    pub fn load_text(path: &Path, job: &'a Job) -> Result<Self> {
        Self::load(path, job)?.decoded()
    }

    /// Converts UTF-16 and UTF-32 to UTF-8, and leaves any other content as it is.
    pub fn decoded(mut self) -> Result<Self> {
        if self.bytes.starts_with(b"\x1f\x8b") || self.bytes.starts_with(b"PK\x03\x04") {
            return Err(self.error("the file is compressed; unpack it first"));
        }
        if self.bytes.starts_with(b"version https://git-lfs") {
            return Err(self.error("this is a Git LFS pointer; fetch the file with `git lfs pull`"));
        }
        let Some((width, big_endian)) = wide_encoding(&self.bytes) else { return Ok(self) };
        if !self.bytes.len().is_multiple_of(width) {
            return Err(
                self.error(format_args!("the UTF-{} text ends within a character; is it cut short?", 8 * width))
            );
        }
        let mut text = Vec::new();
        for unit in self.bytes.chunks_exact(width) {
            // Surrogate pairs can only be in comments and names, which are not kept.
            let character = char::from_u32(unsigned(unit, big_endian) as u32).unwrap_or(char::REPLACEMENT_CHARACTER);
            self.extend(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes())?;
        }
        let wide = std::mem::replace(&mut self.bytes, text);
        self.free(wide);
        Ok(self)
    }

    /// Appends to a list that grows with the file, failing rather than aborting when memory runs out.
    #[inline]
    pub fn extend<T: Copy>(&self, list: &mut Vec<T>, items: &[T]) -> Result<()> {
        self.reserve(list, items.len())?;
        list.extend_from_slice(items);
        Ok(())
    }

    /// Makes room for `more` items, and fails if the call was cancelled. `more` must come from data already read,
    /// never from a header.
    #[inline]
    pub fn reserve<T>(&self, list: &mut Vec<T>, more: usize) -> Result<()> {
        self.job.check()?;
        if list.capacity() - list.len() >= more { Ok(()) } else { self.grow(list, more) }
    }

    #[cold]
    fn grow<T>(&self, list: &mut Vec<T>, more: usize) -> Result<()> {
        let (old, new) = (list.capacity(), list.len().saturating_add(more).max(2 * list.capacity()));
        // The old block and the new one may both exist for a moment.
        self.add_bytes(new.saturating_mul(size_of::<T>()))?;
        list.try_reserve_exact(new - list.len()).map_err(|_| self.out_of_memory())?;
        self.job.remove_bytes(old * size_of::<T>());
        Ok(())
    }

    /// Makes room for one more entry.
    pub fn reserve_entry<K: Eq + Hash, V>(&self, map: &mut HashMap<K, V>) -> Result<()> {
        if map.len() == map.capacity() {
            let old = map_bytes(map);
            self.add_bytes(2 * old)?;
            map.try_reserve(1).map_err(|_| self.out_of_memory())?;
            self.job.remove_bytes(old);
        }
        self.job.check()
    }

    /// Counts `bytes` that are about to be allocated, unless they would pass the memory limit.
    pub fn add_bytes(&self, bytes: usize) -> Result<()> {
        self.job.add_bytes(|| format!("{}: reading this far", self.name), bytes)
    }

    /// Frees a list that has grown by `reserve`. One that is only dropped stays counted until the call ends.
    pub fn free<T>(&self, list: Vec<T>) {
        self.job.remove_bytes(list.capacity() * size_of::<T>());
    }

    /// Now and then, reports that reading has come to `place`, with the item of this `index`.
    #[inline]
    pub fn report(&self, index: usize, place: FileOffset) -> Result<()> {
        let (FileOffset::Text(offset) | FileOffset::Binary(offset)) = place;
        if !index.is_multiple_of(ITEMS_PER_REPORT) {
            return Ok(());
        }
        self.job.report(PHASE, offset as f64 / self.bytes.len() as f64)
    }

    #[cold]
    pub fn out_of_memory(&self) -> Error {
        Error::new(ErrorKind::OutOfMemory, format!("{}: there is not enough memory to read this file", self.name))
    }

    /// A fault of the file as a whole.
    #[cold]
    pub fn error(&self, cause: impl Display) -> Error {
        Error::new(ErrorKind::Format, format!("{}: {cause}", self.name))
    }

    /// A fault at one place.
    #[cold]
    pub fn error_at(&self, place: FileOffset, cause: impl Display) -> Error {
        Error::new(ErrorKind::Format, self.locate(place, cause))
    }

    pub fn warning(&self, kind: WarningKind, text: impl Display) -> Warning {
        Warning::new(kind, format!("{}: {text}", self.name))
    }

    pub fn warning_at(&self, kind: WarningKind, place: FileOffset, text: impl Display) -> Warning {
        Warning::new(kind, self.locate(place, text))
    }

    /// Lines are counted only here, so reading a sound file never pays for it.
    fn locate(&self, place: FileOffset, text: impl Display) -> String {
        match place {
            FileOffset::Binary(offset) => format!("{}, byte {offset}: {text}", self.name),
            FileOffset::Text(offset) => {
                let ends_line = |&at: &usize| match self.bytes[at] {
                    b'\r' => self.bytes.get(at + 1) != Some(&b'\n'),
                    byte => byte == b'\n',
                };
                format!("{}, line {}: {text}", self.name, 1 + (0..offset).filter(ends_line).count())
            }
        }
    }
}

/// The size of a hash map, whose buckets are a power of two in number and have a byte of their own each.
pub(super) fn map_bytes<K, V>(map: &HashMap<K, V>) -> usize {
    (map.capacity() + 1).next_power_of_two() * (size_of::<(K, V)>() + 1)
}

/// A byte offset in a file, shown as a line in text and as itself in binary data.
#[derive(Clone, Copy)]
pub(super) enum FileOffset {
    Text(usize),
    Binary(usize),
}

/// The number that up to eight bytes hold.
#[inline]
pub(super) fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

/// The bytes per unit and the byte order of UTF-16 or UTF-32 text, known by its mark or by reading as mostly ASCII.
fn wide_encoding(bytes: &[u8]) -> Option<(usize, bool)> {
    let sample = &bytes[..bytes.len().min(4096)];
    [(4, false), (4, true), (2, false), (2, true)].into_iter().find(|&(width, big_endian)| {
        let units = || sample.chunks_exact(width).map(|unit| unsigned(unit, big_endian));
        let ascii = units().filter(|unit| matches!(unit, 9..=13 | 32..=126)).count();
        // An 8-bit header before binary data has no zero byte in its first line.
        let starts_wide = sample.iter().take(8).any(|&byte| byte == 0);
        units().next() == Some(0xfeff) || (starts_wide && 2 * ascii > units().len())
    })
}

/// The extension of `path` in lower case, or nothing.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The numbers that a reader has gathered, as an array. Nothing is copied.
pub(super) fn into_rows<T>(mut values: Vec<T>, columns: usize) -> Array2<T> {
    values.shrink_to_fit();
    Array2::from_shape_vec((values.len() / columns, columns), values).expect("readers add whole rows")
}
