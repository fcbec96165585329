//! STL, text or binary. The format repeats each triangle's corners, so they are welded into vertices.

use super::MeshData;
use super::builder::Builder;
use super::encoding::{Encoding, Scalar};
use super::weld::weld;
use crate::error::Result;
use crate::io::scanner::Scanner;
use crate::io::source::{Source, unsigned};
use crate::io::words::{find, is, is_among, lowercase};

/// Bytes before the first binary triangle: 80 of free text, and the count.
const HEADER: usize = 84;
/// Bytes of a binary triangle: a normal, three corners, and two spare bytes.
const TRIANGLE: usize = 50;

pub(super) fn read(source: Source) -> Result<MeshData> {
    // Binary files often start with `solid` too, so their length decides first.
    let has_attributes = has_attributes(&source);
    let fits = has_attributes || binary_count(&source).is_some_and(|(counted, held)| counted == held);
    let source = if fits { source } else { source.decoded()? };
    let mut soup = Builder::new(&source, 0);
    let start = &source.bytes[..source.bytes.len().min(HEADER + TRIANGLE)];
    if fits || (start.contains(&0) && find(start, "facet normal").is_none()) {
        read_binary(&source, has_attributes, &mut soup)?;
    } else {
        read_text(Scanner::new(&source), &mut soup)?;
    }
    weld(soup.finish()?, &source)
}

/// The triangles that a binary header counts, and those that the file has room for.
fn binary_count(source: &Source) -> Option<(usize, usize)> {
    let count = source.bytes.get(HEADER - 4..HEADER)?;
    Some((unsigned(count, false) as usize, (source.bytes.len() - HEADER) / TRIANGLE))
}

/// Whether each triangle's last two bytes count further bytes after it, as the format's description has it. Most
/// files keep a colour or nothing there, so this goes by whether the file then ends with its last triangle.
fn has_attributes(source: &Source) -> bool {
    let Some((counted, _)) = binary_count(source) else { return false };
    let after = |start: usize, _| {
        let count = source.bytes.get(start + TRIANGLE - 2..start + TRIANGLE)?;
        Some(start + TRIANGLE + unsigned(count, false) as usize)
    };
    (0..counted).try_fold(HEADER, after) == Some(source.bytes.len())
}

fn read_binary(source: &Source, has_attributes: bool, soup: &mut Builder) -> Result<()> {
    let mut data = Scanner::new(source);
    data.take(HEADER, "the header of a binary STL file")?;
    let (mut counted, held) = binary_count(source).unwrap_or_default();
    // Exporters that write to a stream cannot go back to fill in the count.
    if counted == 0 && source.bytes.len() == HEADER + held * TRIANGLE {
        counted = held;
    }
    for _ in 0..counted.min(held) {
        data.take(12, "a normal")?;
        let first = soup.vertex_count();
        for _ in 0..9 {
            let value = Encoding::Binary { big_endian: false }.number(&mut data, Scalar::Single, "a coordinate")?;
            soup.coordinate(value, &data)?;
        }
        soup.face(&[first, first + 1, first + 2], &data)?;
        let count = unsigned(data.take(2, "a triangle's attribute")?, false) as usize;
        data.take(if has_attributes { count } else { 0 }, "a triangle's attribute")?;
    }
    if counted > held {
        return Err(data.error(format_args!("the file ends after {held} of {counted} triangles; is it cut short?")));
    }
    // Zeros after the last triangle are padding.
    if counted < held && !has_attributes && source.bytes[HEADER + counted * TRIANGLE..].iter().any(|&byte| byte != 0) {
        return Err(data.error(format_args!("the header counts {counted} triangles, but the file has room for {held}")));
    }
    Ok(())
}

/// Reads a stream of words. Only names end with their line.
fn read_text(mut text: Scanner, soup: &mut Builder) -> Result<()> {
    let (mut ended, mut corners) = (false, Vec::new());
    while let Some(word) = text.word() {
        let keyword = lowercase(word);
        ended = keyword.starts_with("end");
        if keyword == "facet" {
            read_facet(&mut text, &mut corners, soup)?;
        } else if ["solid", "endsolid", "color"].iter().any(|known| keyword.starts_with(known)) || keyword == "end" {
            skip_name(&mut text)?;
        } else {
            return Err(text.unexpected(word, "`solid`, `facet` or `endsolid`"));
        }
    }
    if !ended {
        return Err(text.error("the file ends without `endsolid`; is it cut short?"));
    }
    Ok(())
}

/// Passes over a solid's name or colour, up to the end of the line or to a facet that starts on it.
fn skip_name(text: &mut Scanner) -> Result<()> {
    let mut name = text.clone();
    while let Some(word) = name.name_on_line() {
        if is(word, "endsolid") || (is(word, "facet") && skip_normal(&mut name.clone())) {
            break;
        }
        if is(word, "endfacet") {
            return Err(name.error("the facet on this line does not start with `facet normal x y z outer loop`"));
        }
        text.catch_up(&name);
    }
    Ok(())
}

/// Reads from after `facet` to its loop, and tells whether that comes next.
fn skip_normal(text: &mut Scanner) -> bool {
    /// `normal` and its components, with room to spare.
    const MOST_WORDS: usize = 8;
    // The normal is not parsed: for a flat triangle, exporters write NaN in all sorts of ways.
    for _ in 0..MOST_WORDS {
        if text.peek().is_none_or(|word| is_among(word, "outer outerloop vertex facet")) {
            break;
        }
        text.word();
    }
    text.peek().is_some_and(|word| is_among(word, "outer outerloop"))
}

/// Reads past `endloop` or `endfacet`, which some exporters write as two words.
fn close(text: &mut Scanner, keyword: &str) -> Result<()> {
    let skipped = if text.accept("end") { "end".len() } else { 0 };
    text.keyword(&keyword[skipped..])
}

/// `corners` is working storage.
fn read_facet(text: &mut Scanner, corners: &mut Vec<usize>, soup: &mut Builder) -> Result<()> {
    if !(skip_normal(text) && text.accept("outerloop")) {
        text.keyword("outer")?;
        text.keyword("loop")?;
    }
    corners.clear();
    while text.accept("vertex") {
        text.source.extend(corners, &[soup.vertex_count()])?;
        soup.read_vertex(text)?;
    }
    close(text, "endloop")?;
    if corners.len() < 3 {
        return Err(text.error(format_args!("a facet needs at least 3 corners, but this has {}", corners.len())));
    }
    soup.face(corners, text)?;
    close(text, "endfacet")
}
