//! Tables of numbers, a row to a line, as NumPy, MATLAB, pandas, R and spreadsheets save them.

mod cells;
mod grid;
mod header;
mod index;

use std::io::{self, Write};
use std::path::Path;

use ndarray::{Array2, ArrayView2, s};

use super::scanner::Scanner;
use super::source::{FileOffset, Source, extension};
use super::write_atomically;
use crate::error::{Result, Warning};
use crate::runtime::Runtime;
pub(super) use grid::Grid;

/// Values at vertices of a mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VertexTable {
    /// The vertex of each row, counted from 0.
    pub vertices: Vec<usize>,
    /// A column for each channel.
    pub values: Array2<f64>,
    /// What may have been meant otherwise than it was read.
    pub warnings: Vec<Warning>,
}

/// Reads a table whose numbers are separated by spaces, tabs, commas or semicolons.
///
/// Blank lines, comments (`#`, `%`), leading lines of column names, and the unnamed index that pandas and R write are
/// passed over. Every row must be as long as the first. Infinities are numbers; NaN and empty cells are errors.
/// [`read_values`] and [`read_handles`] know what the table is for, and so tell more kinds of index from data.
pub fn read_table(path: impl AsRef<Path>) -> Result<Array2<f64>> {
    read_table_with(path, &Runtime::default())
}

/// As [`read_table`], with the memory limit and the progress callback of `runtime`.
pub fn read_table_with(path: impl AsRef<Path>, runtime: &Runtime) -> Result<Array2<f64>> {
    with_grid(path.as_ref(), false, runtime, |mut grid| Ok(grid.take(0, grid.index_columns()?)))
}

/// Reads a table with a row for each of `vertex_count` vertices, in their order, and a column for each channel.
pub fn read_values(path: impl AsRef<Path>, vertex_count: usize) -> Result<VertexTable> {
    read_values_with(path, vertex_count, &Runtime::default())
}

/// As [`read_values`], with the memory limit and the progress callback of `runtime`.
pub fn read_values_with(path: impl AsRef<Path>, vertex_count: usize, runtime: &Runtime) -> Result<VertexTable> {
    with_grid(path.as_ref(), false, runtime, |grid| grid.vertex_values(vertex_count))
}

/// Reads a table whose rows each hold one of `vertex_count` vertices, counted from 0, and then its numbers: the handles
/// of an interpolation, or the constraints of a field.
pub fn read_handles(path: impl AsRef<Path>, vertex_count: usize) -> Result<VertexTable> {
    read_handles_with(path, vertex_count, &Runtime::default())
}

/// As [`read_handles`], with the memory limit and the progress callback of `runtime`.
pub fn read_handles_with(path: impl AsRef<Path>, vertex_count: usize, runtime: &Runtime) -> Result<VertexTable> {
    with_grid(path.as_ref(), true, runtime, |grid| grid.handles(vertex_count))
}

/// The parts of a table between its blank lines, each with the place of its first row.
pub(super) fn read_blocks(source: &Source) -> Result<Vec<(FileOffset, Array2<f64>)>> {
    let mut grid = Grid::read(&Scanner::new(source), true)?;
    let places = grid.places.clone();
    let first = grid.index_columns()?;
    if let Some(cause) = grid.axes_out_of_order(first) {
        return Err(grid.error(0, cause));
    }
    let values = grid.take(0, first);
    let offset = |row: usize| match places[row] {
        FileOffset::Text(offset) | FileOffset::Binary(offset) => offset,
    };
    let follows_blank = |&row: &usize| has_blank_line(&source.bytes[offset(row - 1)..offset(row)]);
    let starts: Vec<usize> =
        [0].into_iter().chain((1..places.len()).filter(follows_blank)).chain([places.len()]).collect();
    Ok(starts.windows(2).map(|rows| (places[rows[0]], values.slice(s![rows[0]..rows[1], ..]).to_owned())).collect())
}

/// Whether a whole line of `text` has nothing, or only the separators of a spreadsheet's empty row.
fn has_blank_line(text: &[u8]) -> bool {
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let is_blank = |line: &[u8]| line.iter().all(|byte| byte.is_ascii_whitespace() || b",;\"".contains(byte));
    text.split_inclusive(|&byte| byte == end).any(|line| line.ends_with(&[end]) && is_blank(line))
}

/// What `interpret` makes of the table in a file. `wide` says that each row must have several numbers.
fn with_grid<T: Send>(
    path: &Path,
    wide: bool,
    runtime: &Runtime,
    interpret: impl FnOnce(Grid) -> Result<T> + Send,
) -> Result<T> {
    runtime.run_serially(|job| interpret(Grid::read(&Scanner::new(&Source::load_text(path, job)?), wide)?))
}

/// Writes a table that [`read_table`] reads back exactly: with commas if `path` ends in `.csv`, otherwise with spaces.
pub fn write_table(path: impl AsRef<Path>, values: ArrayView2<f64>) -> Result<()> {
    write_atomically(&path, |out| write_rows(out, values, separator_for(path.as_ref())))
}

pub(super) fn separator_for(path: &Path) -> &'static str {
    if extension(path) == "csv" { "," } else { " " }
}

/// Writes each number with the fewest digits that give it back. All have a point or an exponent, so that a comma
/// between two of them is never taken for a decimal one.
pub(super) fn write_rows(out: &mut dyn Write, values: ArrayView2<f64>, separator: &str) -> io::Result<()> {
    for row in values.outer_iter() {
        for (column, value) in row.iter().enumerate() {
            write!(out, "{}{value:?}", if column == 0 { "" } else { separator })?;
        }
        writeln!(out)?;
    }
    Ok(())
}
