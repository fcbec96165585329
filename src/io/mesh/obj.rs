//! Wavefront OBJ. Only `v` and `f` shape the mesh; textures, normals, groups and materials are passed over.

use super::MeshData;
use super::builder::Builder;
use crate::error::Result;
use crate::io::scanner::{Scanner, is, parse_integer, parse_number, quoted};
use crate::io::source::Source;

/// The statements of the format that add no surface.
const PASSED_OVER: &str = "vt vn vp vc g o s l p mg usemtl mtllib usemap maplib lod bevel c_interp d_interp \
    shadow_obj trace_obj cstype deg bmat step curv curv2 parm end ctech stech";

pub(super) fn read(source: &Source) -> Result<MeshData> {
    let mut text = Scanner::new(source);
    let mut mesh = Builder::new(source, 1);
    let mut corners = Vec::new();
    while let Some(mut line) = text.continued_line() {
        match line.required("a statement")? {
            b"v" | b"V" => read_vertex(&mut line, &mut mesh)?,
            b"f" | b"F" | b"fo" => {
                corners.clear();
                while let Some(word) = argument(&mut line) {
                    source.extend(&mut corners, &[corner(word, mesh.vertex_count(), &line)?])?;
                }
                mesh.face(&corners, &line)?;
            }
            word if PASSED_OVER.split(' ').any(|known| is(word, known)) => {}
            word if is(word, "surf") => return Err(line.error("free-form surfaces cannot be used; export polygons")),
            // Passing over a mangled vertex would shift the numbers of all that follow.
            word @ ([b'v' | b'f', b'0'..=b'9' | b'-' | b'.' | b',' | b';', ..] | [0..=31 | b'0'..=b'9' | b'-', ..]) => {
                return Err(line.unexpected(word, "a statement such as `v` or `f`"));
            }
            word if mesh.warnings.is_empty() => {
                let text = format!("passed over {} and any other statement that is not part of OBJ", quoted(word));
                mesh.warnings.push(source.warning_at(line.place(), text));
            }
            _ => {}
        }
    }
    mesh.finish()
}

/// The next word, without the backslash that continues a line.
fn argument<'a>(line: &mut Scanner<'a>) -> Option<&'a [u8]> {
    std::iter::from_fn(|| line.word())
        .map(|word| word.strip_suffix(b"\\").unwrap_or(word))
        .find(|word| !word.is_empty())
}

/// Reads `x y z`, which a weight or a colour may follow, or the `x y` that libigl writes for planar meshes.
fn read_vertex(line: &mut Scanner, mesh: &mut Builder) -> Result<()> {
    let first = mesh.coordinates.is_empty();
    let mut count = 0;
    while count < 3
        && let Some(word) = argument(line)
    {
        mesh.coordinate(parse_number(word).ok_or_else(|| line.unexpected(word, "a coordinate"))?, line)?;
        count += 1;
    }
    if first && count == 2 {
        mesh.columns = 2;
    }
    if count != mesh.columns {
        return Err(line.error(format_args!("expected {} coordinates, but found {count}", mesh.columns)));
    }
    Ok(())
}

/// The 1-based vertex of `v`, `v/vt`, `v//vn` or `v/vt/vn`. A negative one counts back from the `known` so far.
fn corner(word: &[u8], known: usize, line: &Scanner) -> Result<usize> {
    let vertex = word.split(|&byte| byte == b'/').next().and_then(parse_integer);
    let vertex = vertex.ok_or_else(|| line.unexpected(word, "a vertex index"))?;
    let distance = usize::try_from(vertex.unsigned_abs()).unwrap_or(usize::MAX);
    match vertex {
        0.. => Ok(distance),
        _ if distance <= known => Ok(known + 1 - distance),
        _ => Err(line.error(format_args!("vertex {vertex} is used, but only {known} vertices come before it"))),
    }
}
