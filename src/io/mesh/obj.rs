//! Wavefront OBJ. Only `v` and `f` shape the mesh; textures, normals, groups and materials are passed over.

use super::MeshData;
use super::builder::Builder;
use crate::error::{ErrorKind, Result, WarningKind};
use crate::io::scanner::Scanner;
use crate::io::source::{FileOffset, Source};
use crate::io::words::{is, is_among, parse_integer, parse_number, quoted};

/// The statements of the format that add no surface.
const PASSED_OVER: &str = "vt vn vp vc g o s l p mg usemtl mtllib usemap maplib lod bevel c_interp d_interp \
    shadow_obj trace_obj cstype deg bmat step curv curv2 parm trim hole scrv sp con end ctech stech \
    cdc res csh";

pub(super) fn read(source: &Source) -> Result<MeshData> {
    let mut call = None;
    let outcome = read_statements(source, &mut call);
    let Some(place) = call else { return outcome };
    let cause = "`call` includes another file, which is not read: its vertices and faces are missing, and later \
                 indices may name the wrong vertices; export the model as one file";
    let mut mesh = outcome
        .map_err(|error| if error.kind() == ErrorKind::Format { source.error_at(place, cause) } else { error })?;
    mesh.warnings.push(source.warning_at(WarningKind::AmbiguousInput, place, cause));
    Ok(mesh)
}

/// Notes the first `call`, which explains any fault that follows.
fn read_statements(source: &Source, call: &mut Option<FileOffset>) -> Result<MeshData> {
    let mut text = Scanner::new(source);
    let mut mesh = Builder::new(source, 1);
    let (mut corners, mut warned) = (Vec::new(), false);
    while let Some(mut line) = text.continued_line(goes_on) {
        let Some(statement) = argument(&mut line) else { continue };
        match statement {
            b"v" | b"V" => read_vertex(&mut line, &mut mesh)?,
            b"f" | b"F" | b"fo" => {
                corners.clear();
                while let Some(word) = argument(&mut line) {
                    source.extend(&mut corners, &[corner(word, mesh.vertex_count(), &line)?])?;
                }
                mesh.face(&corners, &line)?;
            }
            word if is_among(word, PASSED_OVER) => {}
            word if is(word, "call") => *call = call.or(Some(line.place())),
            word if is_among(word, "surf bsp bzp cdp") => {
                return Err(line.error("free-form surfaces cannot be used; export polygons"));
            }
            // Passing over a mangled vertex would shift the numbers of all that follow.
            word @ ([b'v' | b'f', b'0'..=b'9' | b'-' | b'.' | b',' | b';', ..] | [0..=31 | b'0'..=b'9' | b'-', ..]) => {
                return Err(line.unexpected(word, "a statement such as `v` or `f`"));
            }
            word if !warned => {
                let text = format!("passed over {} and any other statement that is not part of OBJ", quoted(word));
                mesh.warnings.push(source.warning_at(WarningKind::DataSkipped, line.place(), text));
                warned = true;
            }
            _ => {}
        }
    }
    mesh.finish()
}

/// Whether `line`, which ends with a backslash, goes on with `next`. A name such as `C:\meshes\` ends with one too,
/// and must not swallow a statement that shapes the mesh.
pub(in crate::io) fn goes_on(line: &Scanner, next: &Scanner) -> bool {
    let (mut words, is_numeric) = (next.words(), |word: &[u8]| !word[0].is_ascii_alphabetic());
    let Some(first) = words.next().filter(|word| !is_numeric(word)) else { return true };
    let takes_names = line.peek().is_some_and(|statement| !is_among(statement, r"v f fo v\ f\ fo\ \"));
    takes_names
        && !words
            .next()
            .is_some_and(|second| is(first, "call") || (is_among(first, "v f fo surf") && is_numeric(second)))
}

/// The next word, without the backslash that continues a line.
pub(in crate::io) fn argument<'a>(line: &mut Scanner<'a>) -> Option<&'a [u8]> {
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
    match line.words().find(|word| matches!(word, [b'v' | b'V' | b'f' | b'F'])) {
        Some(word) => Err(line.unexpected(word, "one statement on the line")),
        None => Ok(()),
    }
}

/// The 1-based vertex of `v`, `v/vt`, `v//vn` or `v/vt/vn`. A negative one counts back from the `known` so far.
pub(in crate::io) fn corner(word: &[u8], known: usize, line: &Scanner) -> Result<usize> {
    let vertex = word.split(|&byte| byte == b'/').next().and_then(parse_integer);
    let vertex = vertex.ok_or_else(|| line.unexpected(word, "a vertex index"))?;
    let distance = usize::try_from(vertex.unsigned_abs()).unwrap_or(usize::MAX);
    match vertex {
        0.. => Ok(distance),
        _ if distance <= known => Ok(known + 1 - distance),
        _ => Err(line.error(format_args!("vertex {vertex} is used, but only {known} vertices come before it"))),
    }
}
