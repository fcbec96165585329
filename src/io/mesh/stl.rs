//! STL, text or binary. The format repeats each triangle's corners, so they are welded into vertices.

use super::MeshData;
use super::builder::Builder;
use super::encoding::{Encoding, Scalar};
use super::weld::weld;
use crate::error::Result;
use crate::io::scanner::{Scanner, is, lowercase};
use crate::io::source::{Source, unsigned};

/// Bytes before the first binary triangle: 80 of free text, and the count.
const HEADER: usize = 84;
/// Bytes of a binary triangle: a normal, three corners, and two spare bytes.
const TRIANGLE: usize = 50;

pub(super) fn read(source: Source) -> Result<MeshData> {
    // Binary files often start with `solid` too, so their length decides first.
    let fits = binary_count(&source).is_some_and(|(counted, held)| counted == held);
    let source = if fits { source } else { source.decoded()? };
    let mut soup = Builder::new(&source, 0);
    let start = &source.bytes[..source.bytes.len().min(HEADER + TRIANGLE)];
    if fits || (start.contains(&0) && !start.windows(12).any(|bytes| is(bytes, "facet normal"))) {
        read_binary(&source, &mut soup)?;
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

fn read_binary(source: &Source, soup: &mut Builder) -> Result<()> {
    let mut data = Scanner::new(source);
    data.take(HEADER, "the header of a binary STL file")?;
    let (counted, held) = binary_count(source).unwrap_or_default();
    for _ in 0..counted.min(held) {
        data.take(12, "a normal")?;
        let first = soup.vertex_count();
        for _ in 0..9 {
            let value = Encoding::Binary { big_endian: false }.number(&mut data, Scalar::Single, "a coordinate")?;
            soup.coordinate(value, &data)?;
        }
        soup.face(&[first, first + 1, first + 2], &data)?;
        data.take(2, "a triangle's attribute")?;
    }
    if counted > held {
        return Err(data.error(format_args!("the file ends after {held} of {counted} triangles; is it cut short?")));
    }
    // Zeros after the last triangle are padding.
    if counted < held && source.bytes[HEADER + counted * TRIANGLE..].iter().any(|&byte| byte != 0) {
        return Err(data.error(format_args!("the header counts {counted} triangles, but the file has room for {held}")));
    }
    Ok(())
}

fn read_text(mut text: Scanner, soup: &mut Builder) -> Result<()> {
    const EXPECTED: &str = "`solid`, `facet` or `endsolid`";
    let mut ended = false;
    while let Some(word) = text.peek() {
        let keyword = lowercase(word);
        ended = keyword.starts_with("end");
        if keyword == "facet" {
            read_facet(&mut text, soup)?;
        } else if ["solid", "endsolid", "color"].iter().any(|known| keyword.starts_with(known)) || keyword == "end" {
            // The rest of the line is a name, or a solid's colour.
            text.line();
        } else {
            text.finish(EXPECTED)?;
        }
    }
    if !ended {
        return Err(text.error("the file ends without `endsolid`; is it cut short?"));
    }
    Ok(())
}

fn read_facet(text: &mut Scanner, soup: &mut Builder) -> Result<()> {
    // The normal is not parsed: for a flat triangle, exporters write NaN in all sorts of ways.
    text.line();
    text.keyword("outer")?;
    text.keyword("loop")?;
    let mut corners = Vec::new();
    while text.peek().is_some_and(|word| is(word, "vertex")) {
        text.word();
        text.source.extend(&mut corners, &[soup.vertex_count()])?;
        soup.read_vertex(text)?;
    }
    text.keyword("endloop")?;
    soup.face(&corners, text)?;
    text.keyword("endfacet")
}
