//! Fields as text: our own format, which keeps any field whole, and bare tables such as ARFF's.
//!
//! Stored files must open for good: a change to what a version means needs a new version number.

use std::io::{self, Write};
use std::path::Path;

use ndarray::{Array2, ArrayView2, Axis, s};

use super::scanner::Scanner;
use super::source::{FileOffset, Source, extension};
use super::table::{Grid, separator_for, write_rows};
use super::words::{is, is_among, lowercase};
use super::write_atomically;
use crate::error::{Error, ErrorKind, Result};
use crate::field::{Field, Form, Location, tensor_of_harmonics};
use crate::runtime::Runtime;

/// The newest version. It adds the forms `frames` and `matrices` to version 1, in which the others are still written.
const VERSION: usize = 2;

const FORMS: [(&str, Form); 7] = [
    ("axes", Form::Axes),
    ("directions", Form::Directions),
    ("tensors", Form::Tensors),
    ("z4", Form::Z4),
    ("harmonics", Form::Harmonics),
    ("frames", Form::Frames),
    ("matrices", Form::Matrices),
];

const LOCATIONS: [(&str, Location); 4] = [
    ("auto", Location::Auto),
    ("vertices", Location::Vertices),
    ("elements", Location::Elements),
    ("constant", Location::Constant),
];

/// Reads a file of [`write_field`], or a bare table with a row for each vertex or element, or just one.
///
/// In a bare table, 4, 6 or 9 numbers are axes, one after another, whose lengths are their weights: nine are what
/// ARFF's `ExportFrames` writes. If every row of nine is the band-4 harmonics of a frame, they are read as such.
/// Three numbers are a direction, and 5 or 15 are tensor coefficients.
pub fn read_field(path: impl AsRef<Path>) -> Result<Field> {
    read_field_with(path, &Runtime::default())
}

/// As [`read_field`], with the memory limit and the progress callback of `runtime`.
pub fn read_field_with(path: impl AsRef<Path>, runtime: &Runtime) -> Result<Field> {
    let path = path.as_ref();
    runtime.run_serially(|job| {
        let source = Source::load_text(path, job)?;
        let text = Scanner::new(&source);
        if text.peek().is_some_and(|word| is(word, "frameop")) { read_labelled(text) } else { read_bare(text) }
    })
}

/// Writes a field as text that [`read_field`] reads back exactly. The usual extension is `.field`.
///
/// If `path` ends in `.txt` or `.csv`, axes are written as a bare table instead, each as long as its weight: in a
/// volume that is ARFF's form. A field that a bare table would leave in doubt, such as one on elements, is still
/// written in full.
pub fn write_field(path: impl AsRef<Path>, field: &Field) -> Result<()> {
    let path = path.as_ref();
    let wants_bare = matches!(extension(path).as_str(), "txt" | "csv") && field.location() != Location::Elements;
    match wants_bare.then(|| weighted_axes(field)).flatten().filter(|table| !holds_harmonics(table.view())) {
        Some(table) => write_atomically(path, |out| write_rows(out, table.view(), separator_for(path))),
        None => write_atomically(path, |out| write_labelled(out, field)),
    }
}

fn write_labelled(out: &mut dyn Write, field: &Field) -> io::Result<()> {
    let (form, location) = (name(&FORMS, field.form()), name(&LOCATIONS, field.location()));
    let version = if matches!(field.form(), Form::Frames | Form::Matrices) { 2 } else { 1 };
    writeln!(out, "frameop field {version}\nform {form}\nlocation {location}\nvalues")?;
    write_rows(out, field.values(), " ")?;
    if let Some(weights) = field.weights() {
        writeln!(out, "weights")?;
        write_rows(out, weights, " ")?;
    }
    writeln!(out, "end")
}

fn read_labelled(mut text: Scanner) -> Result<Field> {
    text.keyword("frameop")?;
    text.keyword("field")?;
    let version = text.natural("a version number")?;
    if !(1..=VERSION).contains(&version) {
        return Err(text.error(format_args!("this is version {version} of the format; it needs a newer frameop")));
    }
    text.keyword("form")?;
    let form = choose(&mut text, &FORMS)?;
    let mut location = Location::Auto;
    if text.accept("location") {
        location = choose(&mut text, &LOCATIONS)?;
    }
    text.keyword("values")?;
    let widths: &[usize] = match form {
        Form::Axes | Form::Frames => &[4, 6, 9],
        Form::Matrices => &[4, 9],
        Form::Directions => &[2, 3],
        Form::Tensors => &[5, 15],
        Form::Z4 => &[2],
        Form::Harmonics => &[9],
    };
    let mut grid = section(&mut text, true)?;
    let values = grid.field_rows(|width| widths.contains(&width))?;
    let mut field = build_at_lines(&grid, form, values.view(), None)?;
    if form == Form::Axes && text.accept("weights") {
        let heading = text.place();
        let weights =
            section(&mut text, false)?.field_rows(|width| width == 1 || width == axis_count(values.view()))?;
        field = build(form, values.view(), Some(weights.view())).map_err(|error| at(text.source, heading, error))?;
    }
    text.keyword("end")?;
    text.finish("nothing after `end`")?;
    Ok(field.at(location))
}

/// The table up to the next heading. `wide` says that each row must have several numbers.
fn section<'a>(text: &mut Scanner<'a>, wide: bool) -> Result<Grid<'a>> {
    let lines = text.lines_before(|line| line.peek().is_some_and(|word| is_among(word, "weights end")));
    if lines.peek().is_none() {
        return Err(text.error("expected rows of numbers after this heading"));
    }
    read_grid(&lines, wide)
}

/// Reads a table, and counts the memory of a field's copies of it: the values twice, or once with their weights.
fn read_grid<'a>(text: &Scanner<'a>, wide: bool) -> Result<Grid<'a>> {
    let grid = Grid::read(text, wide)?;
    text.source.add_bytes(2 * size_of::<f64>() * grid.values.len())?;
    Ok(grid)
}

fn read_bare(text: Scanner) -> Result<Field> {
    let mut grid = read_grid(&text, true)?;
    // Two numbers are refused below, but an index would make them pass for a direction.
    let values = grid.field_rows(|width| matches!(width, 2..=6 | 9 | 15))?;
    let form = match values.ncols() {
        9 if holds_harmonics(values.view()) => Form::Harmonics,
        4 | 6 | 9 => Form::Axes,
        3 => Form::Directions,
        5 | 15 => Form::Tensors,
        columns => {
            let cause = match columns {
                2 => "two numbers may be a direction or z4; say which with the lines `frameop field 1`, \
                      `form directions` (or `form z4`) and `values` before the rows, and `end` after them"
                    .into(),
                _ => format!("a row has {columns} numbers, but axes have 4, 6 or 9, directions 3, and tensors 5 or 15"),
            };
            return Err(grid.error(0, cause));
        }
    };
    let weights = (form == Form::Axes).then(|| lengths(values.view()));
    build_at_lines(&grid, form, values.view(), weights.as_ref().map(|weights| weights.view()))
}

fn build(form: Form, values: ArrayView2<f64>, weights: Option<ArrayView2<f64>>) -> Result<Field> {
    let vectors = |counts: &str| {
        let count = axis_count(values);
        let vectors = values.into_shape_with_order((values.nrows(), count, values.ncols() / count));
        let miscounted = || format!("{} have {counts} numbers in a row, not {}", name(&FORMS, form), values.ncols());
        vectors.map_err(|_| Error::new(ErrorKind::InvalidField, miscounted()))
    };
    match form {
        Form::Axes => Field::from_axes(vectors("4, 6 or 9")?, weights),
        Form::Frames => Field::from_frames(vectors("4, 6 or 9")?),
        Form::Matrices => Field::from_matrices(vectors("4 or 9")?),
        Form::Directions => Field::from_directions(values),
        Form::Tensors => Field::from_tensors(values),
        Form::Z4 => Field::from_z4(values),
        Form::Harmonics => Field::from_harmonics(values),
    }
}

/// Like `build`, with errors at the line of the first row that is refused. `weights` has a row for each of `values`.
fn build_at_lines(grid: &Grid, form: Form, values: ArrayView2<f64>, weights: Option<ArrayView2<f64>>) -> Result<Field> {
    let build_rows = |range: std::ops::Range<usize>| {
        let part = s![range, ..];
        build(form, values.slice(part), weights.as_ref().map(|weights| weights.slice(part)))
    };
    build_rows(0..values.nrows()).map_err(|error| {
        match grid.places.iter().enumerate().find(|&(row, _)| build_rows(row..row + 1).is_err()) {
            Some((row, &place)) => at(grid.source, place, build_rows(0..row + 1).err().unwrap_or(error)),
            None => error,
        }
    })
}

/// A refusal of the numbers, as a fault of the file. Rows are counted from 1, like its lines.
fn at(source: &Source, place: FileOffset, error: Error) -> Error {
    if error.kind() == ErrorKind::InvalidField { source.error_at(place, error.message(1)) } else { error }
}

fn name<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> &'static str {
    choices.iter().find(|choice| choice.1 == value).expect("every value has a name").0
}

fn choose<T: Copy>(text: &mut Scanner, choices: &[(&str, T)]) -> Result<T> {
    let what = format!("one of {}", choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", "));
    let word = text.required(&what)?;
    let choice = choices.iter().find(|choice| choice.0 == lowercase(word));
    choice.map(|choice| choice.1).ok_or_else(|| text.unexpected(word, &what))
}

fn axis_count(values: ArrayView2<f64>) -> usize {
    if values.ncols() == 9 { 3 } else { 2 }
}

fn length<'a>(vector: impl IntoIterator<Item = &'a f64>) -> f64 {
    vector.into_iter().fold(0.0, |norm, &x| norm.hypot(x))
}

/// The length of each axis in a table of axes.
fn lengths(values: ArrayView2<f64>) -> Array2<f64> {
    let count = axis_count(values);
    let size = values.ncols() / count;
    Array2::from_shape_fn((values.nrows(), count), |(row, a)| length(values.slice(s![row, a * size..(a + 1) * size])))
}

/// A field's axes, each as long as its weight, if it is given by axes.
fn weighted_axes(field: &Field) -> Option<Array2<f64>> {
    let mut axes = field.axes().filter(|_| field.form() == Form::Axes)?.to_owned();
    for mut axis in axes.lanes_mut(Axis(2)) {
        let length = length(&axis);
        axis.mapv_inplace(|x| if length > 0.0 { x / length } else { 0.0 });
    }
    if let Some(weights) = field.weights() {
        axes *= &weights.insert_axis(Axis(2));
    }
    axes.into_shape_with_order(field.values().dim()).ok()
}

/// Whether every row is a multiple of a frame's harmonics, which it is when its tensor, as a map on matrices, is a
/// projection. Orthogonality cannot tell: the harmonics of a frame turned about z also read as orthogonal axes.
fn holds_harmonics(values: ArrayView2<f64>) -> bool {
    /// Allows for numbers rounded to four decimals.
    const TOLERANCE: f64 = 1e-3;
    let is_frame = |row: ndarray::ArrayView1<f64>| {
        let norm = length(row);
        let tensor = tensor_of_harmonics(&std::array::from_fn(|m| row[m] / norm));
        // A coefficient's place follows from how many of its indices are not x, and how many are z.
        let entry = |p: usize, q: usize| {
            let count = |least: usize| [p / 3, p % 3, q / 3, q % 3].into_iter().filter(|&index| index >= least).count();
            tensor[count(1) * (count(1) + 1) / 2 + count(2)]
        };
        let squared = |p, q| (0..9).map(|r| entry(p, r) * entry(r, q)).sum::<f64>();
        norm == 0.0 || (0..9).all(|p| (0..=p).all(|q| (squared(p, q) - entry(p, q)).abs() < TOLERANCE))
    };
    values.ncols() == 9 && values.outer_iter().all(is_frame)
}
