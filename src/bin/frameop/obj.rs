//! Writing triangles and polylines as Wavefront OBJ, which any viewer opens.

use std::path::Path;

use ndarray::{Array2, ArrayView2};

use crate::values;

pub fn write_triangles(path: &Path, vertices: ArrayView2<f64>, triangles: ArrayView2<usize>) -> frameop::Result<()> {
    write(path, &[vertices], "f", triangles.rows().into_iter().map(|triangle| triangle.to_vec()))
}

pub fn write_polylines(path: &Path, polylines: &[Array2<f64>]) -> frameop::Result<()> {
    // A line needs two points, and a path that starts at the source has one.
    let lines: Vec<_> = polylines.iter().filter(|polyline| polyline.nrows() > 1).map(|line| line.view()).collect();
    let numbers = lines.iter().scan(0, |end, line| {
        *end += line.nrows();
        Some((*end - line.nrows()..*end).collect())
    });
    write(path, &lines, "l", numbers)
}

/// `items` count through the rows of all the `points`, from 0.
fn write(
    path: &Path,
    points: &[ArrayView2<f64>],
    keyword: &str,
    items: impl Iterator<Item = Vec<usize>>,
) -> frameop::Result<()> {
    frameop::io::write_atomically(path, |file| {
        for point in points.iter().flat_map(|block| block.rows()) {
            writeln!(file, "v {}", values::row(point.iter().chain(&[0.0]).take(3)))?;
        }
        for item in items {
            let numbers: Vec<String> = item.iter().map(|point| (point + 1).to_string()).collect();
            writeln!(file, "{keyword} {}", numbers.join(" "))?;
        }
        Ok(())
    })
}
