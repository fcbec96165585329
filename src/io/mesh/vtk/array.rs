//! The numbers of an XML `DataArray`: text, or binary data that is inline or appended, raw or base64, and may be
//! compressed in blocks.
//!
//! Binary data starts with its length in bytes. Compressed data starts instead with the number of blocks, their
//! unpacked size, that of the last (0 if it is full), and the packed size of each.

use std::io::Read;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::piece::{Numbers, finite};
use super::tags::{Tag, Tags};
use crate::error::{Error, Result, Warning, WarningKind};
use crate::io::mesh::encoding::Scalar;
use crate::io::scanner::Scanner;
use crate::io::source::unsigned;
use crate::io::words::lowercase;

/// How many numbers a file may unpack to, for each of its bytes. Even a regular grid under LZMA gives only a few.
const MOST_NUMBERS_PER_BYTE: usize = 256;
/// A small array may unpack to this much more than its piece calls for, which is twice the size of VTK's blocks.
const MOST_SURPLUS_BYTES: usize = 1 << 16;

pub(super) struct Array<'a> {
    tag: Tag<'a>,
    /// The text inside the element, before or after any children.
    content: Range<usize>,
}

impl<'a> Array<'a> {
    /// Reads to the end of the element that `tag` opens.
    pub fn read(tag: Tag<'a>, tags: &mut Tags<'a>) -> Result<Self> {
        let (mut content, mut depth) = (tag.end..tag.end, tag.step());
        while depth > 0 {
            let next = tags.required()?;
            let text = next.text_start..next.start;
            if depth == 1 && content.is_empty() && Scanner::within(tag.at.source, text.clone()).has_more() {
                content = text;
            }
            depth += next.step();
        }
        Ok(Self { tag, content })
    }

    pub fn name(&self) -> &'a [u8] {
        self.tag.get("Name").unwrap_or_default()
    }
}

/// How one file stores its binary arrays.
pub(super) struct Storage {
    big_endian: bool,
    /// The width of each number before the data.
    header: usize,
    compressor: Option<Compressor>,
    /// Where the appended data starts, and whether it is base64.
    appended: Option<(usize, bool)>,
    /// How many more numbers the file may give.
    allowance: usize,
    /// Whether an array has held more numbers than its piece calls for, and the warning of it until that is taken.
    has_surplus: bool,
    warning: Option<Warning>,
}

impl Storage {
    pub fn new(root: &Tag, appended: Option<&Tag>) -> Result<Self> {
        let bytes = &root.at.source.bytes;
        let start = |tag: &Tag| match bytes[tag.end..].trim_ascii_start() {
            [b'_', data @ ..] => {
                // Raw data starts with a size, whose bytes are not all printable.
                let looks_encoded = data.iter().take(8).all(u8::is_ascii_graphic);
                let encoded = tag.choice("encoding", &[("raw", false), ("base64", true)])?;
                Ok((bytes.len() - data.len(), if tag.get("encoding").is_some() { encoded } else { looks_encoded }))
            }
            _ => Err(tag.at.error("the appended data must start with `_`; is the file cut short?")),
        };
        let compressors = [
            ("none", None),
            ("vtkZLibDataCompressor", Some(Compressor::Zlib)),
            ("vtkLZ4DataCompressor", Some(Compressor::Lz4)),
            ("vtkLZMADataCompressor", Some(Compressor::Lzma)),
        ];
        Ok(Self {
            big_endian: root.choice("byte_order", &[("LittleEndian", false), ("BigEndian", true)])?,
            header: root.choice("header_type", &[("UInt32", 4), ("UInt64", 8)])?,
            compressor: root.choice("compressor", &compressors)?,
            appended: appended.map(start).transpose()?,
            allowance: bytes.len().saturating_mul(MOST_NUMBERS_PER_BYTE),
            has_surplus: false,
            warning: None,
        })
    }

    /// The warning that an array was too long. A file gives it once.
    pub fn take_warning(&mut self) -> Option<Warning> {
        self.warning.take()
    }

    /// The `count` coordinates in an array of points.
    pub fn load_points<'a>(&mut self, array: &Array<'a>, count: usize) -> Result<Numbers<'a>> {
        let components = array.tag.count("NumberOfComponents")?;
        if let Some(components) = components.filter(|&components| components != 3 && count > 0) {
            return Err(array.tag.at.error(format_args!("the points have {components} components, but must have 3")));
        }
        // Where the components are not stated, a longer array may be one with more of them.
        self.load_some(array, count, components.is_some() && count > 0)
    }

    /// The numbers of `array`, of which its piece calls for `count`. Like VTK, this passes over any after those.
    pub fn load<'a>(&mut self, array: &Array<'a>, count: usize) -> Result<Numbers<'a>> {
        self.load_some(array, count, count > 0)
    }

    fn load_some<'a>(&mut self, array: &Array<'a>, count: usize, may_be_longer: bool) -> Result<Numbers<'a>> {
        let at = &array.tag.at;
        self.allow(count, at)?;
        let (mut values, held) = self.read(array, count)?;
        if held != count {
            let miscounted = format!("this array has {held} numbers, but its piece calls for {count}");
            if held < count || !may_be_longer {
                return Err(at.error(miscounted));
            }
            if !std::mem::replace(&mut self.has_surplus, true) {
                let text = format!("{miscounted}; the rest are passed over");
                self.warning = Some(at.source.warning_at(WarningKind::DataSkipped, at.place(), text));
            }
        }
        values.truncate(count);
        Ok(Numbers { values, at: at.clone() })
    }

    /// Takes `count` numbers from the file's allowance.
    fn allow(&mut self, count: usize, at: &Scanner) -> Result<()> {
        self.allowance = self.allowance.checked_sub(count).ok_or_else(|| {
            at.error(format_args!(
                "this array should have {count} numbers, too many for the file's size; is it damaged?"
            ))
        })?;
        Ok(())
    }

    /// The first `count` numbers of `array`, or more, and how many it holds.
    fn read(&mut self, Array { tag, content }: &Array, count: usize) -> Result<(Vec<f64>, usize)> {
        let source = tag.at.source;
        let format = tag.choice("format", &[("ascii", None), ("binary", Some(false)), ("appended", Some(true))])?;
        // VTK goes by the offset, whatever format is stated.
        let is_appended = format == Some(true) || (content.is_empty() && tag.get("offset").is_some());
        if format.is_none() && !is_appended {
            return read_text(Scanner::within(source, content.clone()));
        }
        if count == 0 {
            return Ok((Vec::new(), 0));
        }
        let (text, encoded) = if is_appended {
            let place = self.appended.zip(tag.count("offset")?);
            let data =
                place.and_then(|((start, encoded), offset)| Some((source.bytes[start..].get(offset..)?, encoded)));
            data.ok_or_else(|| tag.at.error("this array is not in the appended data; is the file cut short?"))?
        } else {
            (&source.bytes[content.clone()], true)
        };
        let name = tag.get("type").unwrap_or_default();
        let scalar =
            Scalar::sized(&lowercase(name)).ok_or_else(|| tag.at.unexpected(name, "a type such as `Float32`"))?;
        let stream = Stream { text, encoded, spare: Vec::new(), at: &tag.at };
        let (bytes, held) = self.unpack(stream, count, scalar.width())?;
        let mut values = Vec::new();
        source.reserve(&mut values, count)?;
        let numbers = bytes.chunks_exact(scalar.width()).take(count);
        values.extend(numbers.map(|bytes| scalar.decode(bytes, self.big_endian)));
        source.free(bytes);
        Ok((values, held / scalar.width()))
    }

    /// The bytes of at least `count` numbers of one `width`, and how many bytes the array holds. Nothing is unpacked
    /// until the sizes agree and memory is there.
    fn unpack(&mut self, mut stream: Stream, count: usize, width: usize) -> Result<(Vec<u8>, usize)> {
        let (at, length, big_endian) = (stream.at, count.saturating_mul(width), self.big_endian);
        let size = |bytes: &[u8]| usize::try_from(unsigned(bytes, big_endian)).unwrap_or(usize::MAX);
        let mut next_size = || stream.take(self.header).map(|bytes| size(&bytes));
        let miscounted =
            |held| at.error(format_args!("this array holds {held} bytes, but its {count} numbers take {length}"));
        let Some(compressor) = self.compressor else {
            let held = next_size()?;
            return if held < length { Err(miscounted(held)) } else { Ok((stream.take(length)?, held)) };
        };
        let (blocks, full, last) = (next_size()?, next_size()?, next_size()?);
        let last = if last == 0 { full } else { last };
        let held = blocks.checked_sub(1).map_or(0, |others| others.saturating_mul(full).saturating_add(last));
        // The last block that is needed is unpacked whole.
        let needed = length.checked_next_multiple_of(full.max(last)).map_or(held, |whole| whole.min(held));
        if held < length || (blocks > 1 && last > full) || needed - length > MOST_SURPLUS_BYTES.max(length) {
            return Err(miscounted(held));
        }
        self.allow((needed - length) / width, at)?;
        let packed_sizes = stream.take(blocks.saturating_mul(self.header))?;
        let mut bytes = Vec::new();
        at.source.reserve(&mut bytes, needed)?;
        // LZMA's dictionary is as large as a block.
        let working = if matches!(compressor, Compressor::Lzma) { full.max(last).min(needed) } else { 0 };
        at.source.add_bytes(working)?;
        for (block, packed_size) in packed_sizes.chunks_exact(self.header).enumerate() {
            if bytes.len() >= length {
                break;
            }
            let (packed, start) = (stream.take(size(packed_size))?, bytes.len());
            let unpacked = if block + 1 == blocks { last } else { full };
            bytes.resize(start + unpacked, 0);
            if compressor.unpack(&packed, &mut bytes[start..]) != Some(unpacked) {
                return Err(at.error(format_args!("compressed block {} of this array is damaged", block + 1)));
            }
            at.source.free(packed);
        }
        at.source.job.remove_bytes(working);
        Ok((bytes, held))
    }
}

fn read_text(mut text: Scanner) -> Result<(Vec<f64>, usize)> {
    let mut values = Vec::new();
    while text.has_more() {
        text.source.extend(&mut values, &[finite(text.number("a number")?, &text)?])?;
    }
    let held = values.len();
    Ok((values, held))
}

/// Bytes, as they are or from base64. Writers may start the encoding afresh after the sizes, so padding can come anywhere.
struct Stream<'a> {
    text: &'a [u8],
    encoded: bool,
    /// The bytes of the last group of letters that were not yet asked for.
    spare: Vec<u8>,
    at: &'a Scanner<'a>,
}

impl Stream<'_> {
    fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if count > self.spare.len() + self.text.len() {
            return Err(self.cut_short());
        }
        self.at.source.reserve(&mut bytes, count + 3)?;
        bytes.append(&mut self.spare);
        if !self.encoded {
            bytes.extend_from_slice(self.text.split_off(..count).unwrap_or_default());
        }
        let mut letters = [0; 4096];
        while bytes.len() < count {
            let (wanted, mut length) = (letters.len().min(4 * (count - bytes.len()).div_ceil(3)), 0);
            while length < wanted && !(length % 4 == 0 && letters[..length].ends_with(b"=")) {
                letters[length] =
                    *self.text.split_off_first().filter(|&&byte| byte != b'<').ok_or_else(|| self.cut_short())?;
                length += usize::from(!letters[length].is_ascii_whitespace());
            }
            let damaged = |_| self.at.error("the base64 text of this array is damaged");
            BASE64_STANDARD.decode_vec(&letters[..length], &mut bytes).map_err(damaged)?;
        }
        self.spare = bytes.split_off(count);
        Ok(bytes)
    }

    fn cut_short(&self) -> Error {
        self.at.error("the data of this array ends too soon; is the file cut short?")
    }
}

#[derive(Clone, Copy)]
enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

impl Compressor {
    /// Unpacks a block into `out`, and never beyond it. Returns how many bytes it holds, or `None` if it is damaged.
    fn unpack(self, packed: &[u8], out: &mut [u8]) -> Option<usize> {
        match self {
            Self::Zlib => {
                miniz_oxide::inflate::decompress_slice_iter_to_slice(out, [packed].into_iter(), true, false).ok()
            }
            Self::Lz4 => lz4_flex::block::decompress_into(packed, out).ok(),
            Self::Lzma => {
                // An xz stream of one block: twelve bytes, then the block's header, which starts with its length, and then
                // LZMA2. The dictionary is as large as the output, whatever the header asks for.
                let block = packed.strip_prefix(b"\xfd7zXZ\0")?.get(6..)?;
                let data = block.get(4 * (usize::from(*block.first()?) + 1)..)?;
                let dictionary = out.len().clamp(4096, 1 << 30) as u32;
                let mut reader = lzma_rust2::Lzma2Reader::new(data, dictionary, None);
                reader.read_exact(out).ok()?;
                (reader.read(&mut [0]).ok()? == 0).then_some(out.len())
            }
        }
    }
}
