//! Polylines, from the `l` statements of an OBJ file or from rows of coordinates.

use std::collections::BTreeMap;
use std::path::Path;

use ndarray::{Array2, ArrayView2, Axis};

use super::mesh::obj::{argument, corner, goes_on};
use super::scanner::Scanner;
use super::source::{Source, extension};
use super::table::read_blocks;
use super::words::parse_number;
use crate::error::Result;
use crate::geometry::Polylines;
use crate::runtime::Runtime;

/// Reads polylines, such as guides.
///
/// An `.obj` file has them as `l` statements, which are joined where just two of them end at a vertex. Any other file is
/// a [table](super::read_table) with the 2 or 3 coordinates of a point in each row, and a blank line between polylines.
pub fn read_polylines(path: impl AsRef<Path>) -> Result<Polylines> {
    read_polylines_with(path, &Runtime::default())
}

/// As [`read_polylines`], with the memory limit and the progress callback of `runtime`.
pub fn read_polylines_with(path: impl AsRef<Path>, runtime: &Runtime) -> Result<Polylines> {
    let path = path.as_ref();
    runtime.run_serially(|job| {
        let source = Source::load_text(path, job)?;
        let lines = if extension(path) == "obj" { read_obj(&source)? } else { read_rows(&source)? };
        let lines = Polylines::new(lines.iter().map(|points| points.view()));
        lines.check("file").map_err(|error| source.error(error))?;
        Ok(lines)
    })
}

fn read_rows(source: &Source) -> Result<Vec<Array2<f64>>> {
    let mut lines = Vec::new();
    for (place, points) in read_blocks(source)? {
        let (rows, columns) = points.dim();
        if !(2..=3).contains(&columns) {
            return Err(source.error_at(place, format_args!("a point needs 2 or 3 coordinates, but has {columns}")));
        }
        if rows == 1 {
            return Err(source.error_at(place, "a polyline needs two points or more; a blank line starts the next"));
        }
        lines.push(points);
    }
    Ok(lines)
}

fn read_obj(source: &Source) -> Result<Vec<Array2<f64>>> {
    let mut text = Scanner::new(source);
    let (mut points, mut columns, mut statements) = (Vec::<[f64; 3]>::new(), 2, Vec::new());
    while let Some(mut line) = text.continued_line(goes_on) {
        match argument(&mut line) {
            Some(b"v" | b"V") => {
                let mut point = [0.0; 3];
                for (axis, coordinate) in point.iter_mut().enumerate() {
                    match argument(&mut line) {
                        Some(word) => {
                            *coordinate = parse_number(word).ok_or_else(|| line.unexpected(word, "a coordinate"))?;
                            columns = columns.max(axis + 1);
                        }
                        None if axis == 2 && columns == 2 => {}
                        None => return Err(line.error("the vertex lacks a coordinate")),
                    }
                }
                source.extend(&mut points, &[point])?;
            }
            Some(b"l" | b"L") => {
                let mut vertices = Vec::new();
                while let Some(word) = argument(&mut line) {
                    source.extend(&mut vertices, &[corner(word, points.len(), &line)?])?;
                }
                if vertices.len() < 2 {
                    return Err(line.error("a line needs two vertices or more"));
                }
                source.reserve(&mut statements, 1)?;
                statements.push((line.place(), vertices));
            }
            _ => {}
        }
    }
    if statements.is_empty() {
        return Err(source.error("there is no `l` statement; export the curves as a mesh of loose edges"));
    }
    for (place, vertices) in &mut statements {
        if let Some(vertex) = vertices.iter().find(|vertex| !(1..=points.len()).contains(vertex)) {
            let count = points.len();
            return Err(source.error_at(*place, format_args!("vertex {vertex} is used, but there are {count}, from 1")));
        }
        vertices.iter_mut().for_each(|vertex| *vertex -= 1);
    }
    let points = ArrayView2::from(&points[..]).split_at(Axis(1), columns).0;
    let lines = joined(statements.into_iter().map(|statement| statement.1).collect());
    Ok(lines.iter().map(|vertices| points.select(Axis(0), vertices)).collect())
}

/// Joins `parts` at each vertex where just two of them end. Most programs write each edge as a line of its own.
fn joined(mut parts: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let mut ending: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, part) in parts.iter().enumerate() {
        [part[0], part[part.len() - 1]].into_iter().for_each(|end| ending.entry(end).or_default().push(number));
    }
    let mut lines = Vec::new();
    for first in 0..parts.len() {
        // A part that has been used is empty.
        let mut line = std::mem::take(&mut parts[first]);
        for _ in 0..2 {
            while let Some(&end) = line.last()
                && let [a, b] = ending[&end][..]
                && let Some(next) = [a, b].into_iter().find(|&next| !parts[next].is_empty())
            {
                let mut part = std::mem::take(&mut parts[next]);
                if part[0] != end {
                    part.reverse();
                }
                line.extend(&part[1..]);
            }
            line.reverse();
        }
        lines.extend((!line.is_empty()).then_some(line));
    }
    lines
}
