//! Meshes and vertex indices from the caller: any numeric type, counted from 0 or from 1.

use ndarray::{Array2, CowArray, Ix2};

use super::array::{Array, frameop_array, frameop_type};
use super::options::Settings;
use crate::error::{Error, ErrorKind, Ix, Result, fail};
use crate::{Mesh, MeshOptions};

/// A float holds every whole number up to here; a larger one may be a rounded index.
const LARGEST_IN_FLOAT: usize = 1 << 24;

/// Checks the caller's mesh, and welds it if that was asked for.
pub(super) fn mesh(vertices: frameop_array, elements: frameop_array, settings: &Settings) -> Result<Mesh> {
    let (vertices, elements) = mesh_arrays(vertices, elements, settings)?;
    let options = MeshOptions::default().weld(settings.weld.unwrap_or(false));
    Mesh::with_options(vertices.view(), elements.view(), &options, &settings.runtime)
}

/// The vertices, and the corners of the elements from 0. They are not yet checked as a mesh.
pub(super) fn mesh_arrays(
    vertices: frameop_array,
    elements: frameop_array,
    settings: &Settings,
) -> Result<(CowArray<'_, f64, Ix2>, Array2<usize>)> {
    let vertices = vertices.named("vertices")?.reals(&settings.runtime)?;
    // Transposed vertices would show here as indices out of range. Whoever takes the mesh names the real fault.
    if !(2..=3).contains(&vertices.ncols()) {
        return Ok((vertices, Array2::zeros((0, 3))));
    }
    let place = |row| format!("element {} uses", Ix(row));
    let elements = read(elements.named("elements")?, vertices.nrows(), settings, ErrorKind::InvalidMesh, place)?;
    Ok((vertices, elements))
}

/// A list of some of `count` vertices, from 0.
pub(super) fn vertex_list(list: frameop_array, name: &str, count: usize, settings: &Settings) -> Result<Vec<usize>> {
    let place = |row| format!("entry {} of {name} is", Ix(row));
    Ok(read(list.named(name)?.list()?, count, settings, ErrorKind::InvalidArgument, place)?.into_raw_vec_and_offset().0)
}

/// Rows of two of `count` vertices, from 0.
pub(super) fn vertex_pairs(
    pairs: frameop_array,
    name: &str,
    count: usize,
    settings: &Settings,
) -> Result<Vec<[usize; 2]>> {
    Ok(vertex_rows(pairs, name, 2, count, settings)?.outer_iter().map(|pair| [pair[0], pair[1]]).collect())
}

/// Rows of `width` of `count` vertices, from 0. An empty array may have any shape.
pub(super) fn vertex_rows(
    array: frameop_array,
    name: &str,
    width: usize,
    count: usize,
    settings: &Settings,
) -> Result<Array2<usize>> {
    let array = array.named(name)?;
    match array.shape {
        [0, _] | [_, 0] => Ok(Array2::zeros((0, width))),
        [rows, columns] if columns != width => {
            fail!(InvalidArgument, "{name} must have {width} columns, but the shape is {rows} x {columns}")
        }
        _ => read(array, count, settings, ErrorKind::InvalidArgument, |row| format!("row {} of {name} has", Ix(row))),
    }
}

/// A list of whole numbers of which only matters which are equal. A negative one wraps around, and can be cast back.
pub(super) fn labels(list: frameop_array, name: &str, settings: &Settings) -> Result<Vec<usize>> {
    /// Beyond this, two integers may have been rounded to one double.
    const LARGEST: f64 = (1u64 << 53) as f64;
    let labels = list.named(name)?.list()?.collect(&settings.runtime, |row, label| {
        if label.fract() != 0.0 || label.abs() >= LARGEST.min(isize::MAX as f64) {
            fail!(InvalidArgument, "entry {} of {name} is {label:?}, but must be a whole number below 2^53", Ix(row));
        }
        Ok((label as isize).cast_unsigned())
    })?;
    Ok(labels.into_raw_vec_and_offset().0)
}

/// One of `count` vertices, from 0.
pub(super) fn vertex(index: i64, name: &str, count: usize, base: usize) -> Result<usize> {
    let mut range = Range::new(count, base);
    match range.shift(index as f64) {
        Some(vertex) => Ok(vertex),
        None => fail!(InvalidArgument, "{name} is {}", range.complaint(index as f64)),
    }
}

fn read(
    array: Array,
    count: usize,
    settings: &Settings,
    kind: ErrorKind,
    place: impl Fn(usize) -> String,
) -> Result<Array2<usize>> {
    if array.kind == frameop_type::FRAMEOP_FLOAT32 && count > LARGEST_IN_FLOAT {
        fail!(
            InvalidArgument,
            "{} is single precision, which cannot tell {count} vertices apart; use integers",
            array.name
        );
    }
    let mut range = Range::new(count, settings.base);
    let mut first_bad = None;
    // It reads on past a bad index, since only all of them together show whether the other base fits.
    let indices = array.collect(&settings.runtime, |row, index| {
        Ok(range.shift(index).unwrap_or_else(|| {
            first_bad.get_or_insert((row, index));
            0
        }))
    })?;
    match first_bad {
        Some((row, index)) => Err(Error::new(kind, format!("{} {}", place(row), range.complaint(index)))),
        None => Ok(indices),
    }
}

/// The valid indices, and whether all that were seen would be valid in the other base.
struct Range {
    count: usize,
    base: usize,
    other_base_fits: bool,
}

impl Range {
    fn new(count: usize, base: usize) -> Self {
        Self { count, base, other_base_fits: true }
    }

    fn shift(&mut self, index: f64) -> Option<usize> {
        let from = |base: usize| {
            let shifted = index - base as f64;
            (shifted >= 0.0 && shifted < self.count as f64 && (index as usize) as f64 == index)
                .then_some(shifted as usize)
        };
        self.other_base_fits &= from(1 - self.base).is_some();
        from(self.base)
    }

    fn complaint(&self, index: f64) -> String {
        let Self { count, base, .. } = *self;
        let shown = if index.abs() < 1e20 { format!("{index}") } else { format!("{index:e}") };
        if index.fract() != 0.0 {
            return format!("vertex {shown}, which is not a whole number");
        }
        let hint = if self.other_base_fits { format!("; are the indices {}-based?", 1 - base) } else { String::new() };
        format!("vertex {shown}, but there are {count} vertices, counted from {base}{hint}")
    }
}
