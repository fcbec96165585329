//! Fixed values and the exported matrix on a mesh whose seams were welded.

use std::collections::HashMap;

use ndarray::{Array2, ArrayView2, CowArray, Ix2};

use crate::error::{Ix, Result, fail};
use crate::graph::Lists;
use crate::linalg::SparseMatrix;
use crate::mesh::Complex;
use crate::runtime::Job;

/// Values that are computed from the positions of twins differ as those do, by up to this share of the largest.
const ROUNDING: f64 = 1e-5;

/// The `values` for `vertices`, with twins that agree to within rounding given the row of the first of them.
pub(super) fn agreed<'a>(
    mesh: &Complex,
    vertices: &[usize],
    values: ArrayView2<'a, f64>,
) -> Result<CowArray<'a, f64, Ix2>> {
    let (mut agreed, mut first_rows) = (CowArray::from(values), HashMap::new());
    if !mesh.has_twins() {
        return Ok(agreed);
    }
    let largest = values.fold_axis(ndarray::Axis(0), 0.0, |most: &f64, x| most.max(x.abs()));
    for (row, &vertex) in vertices.iter().enumerate() {
        let first = mesh.node_of_vertex(vertex).map_or(row, |node| *first_rows.entry(node).or_insert(row));
        if vertices[first] == vertex {
            continue;
        }
        if (0..values.ncols()).any(|k| (values[[row, k]] - values[[first, k]]).abs() > ROUNDING * largest[k]) {
            fail!(
                InvalidArgument,
                "vertices {} and {} are welded twins, but are given different values in rows {} and {}; give them \
                 one value, or leave the seam open",
                Ix(vertices[first]),
                Ix(vertex),
                Ix(first),
                Ix(row)
            );
        }
        agreed.row_mut(row).assign(&values.row(first));
    }
    Ok(agreed)
}

/// Copies the row of each of the `fixed` vertices to its twins.
pub(super) fn spread(mesh: &Complex, fixed: &[usize], output: &mut Array2<f64>) {
    if !mesh.has_twins() {
        return;
    }
    let given: HashMap<usize, usize> = fixed.iter().filter_map(|&v| Some((mesh.node_of_vertex(v)?, v))).collect();
    for vertex in 0..mesh.vertex_count() {
        if let Some(&source) = mesh.node_of_vertex(vertex).and_then(|node| given.get(&node)) {
            (0..output.ncols()).for_each(|k| output[[vertex, k]] = output[[source, k]]);
        }
    }
}

/// Spreads the row and column of each first twin over all, by their shares of the mass.
///
/// A diagonal entry is spread along the diagonal. That changes no product with equal values on twins, and makes
/// unequal ones stiff, so that the matrix has no zero modes but the operator's.
pub(super) fn shared_among_twins(matrix: &SparseMatrix, mesh: &Complex, job: &Job) -> Result<SparseMatrix> {
    let is_value = |row: usize| row < mesh.vertex_count();
    let share = |row: usize| if is_value(row) { mesh.share(row) } else { 1.0 };
    let first = |row: usize| if is_value(row) { mesh.node_of_vertex(row).map_or(row, |n| mesh.vertex(n)) } else { row };
    let with_mass = (0..matrix.size).filter(|&row| share(row) > 0.0);
    let twins = Lists::group(matrix.size, with_mass.map(|row| (first(row), row)));
    let entries = |row: usize| matrix.starts[row]..matrix.starts[row + 1];
    let width = |row: usize| entries(row).map(|entry| twins[matrix.indices[entry]].len()).sum::<usize>();
    let count = (0..matrix.size).fold(0usize, |sum, row| sum.saturating_add(twins[row].len() * width(row)));
    job.check_memory("the exported matrix", 16 * matrix.values.len(), count.saturating_mul(16))?;

    let (mut starts, mut indices, mut values) = (vec![0], Vec::with_capacity(count), Vec::with_capacity(count));
    let mut spread = Vec::new();
    for row in 0..matrix.size {
        job.check()?;
        for entry in entries(first(row)).filter(|_| share(row) > 0.0) {
            let (column, value) = (matrix.indices[entry], matrix.values[entry]);
            if column == first(row) {
                spread.push((row, value * share(row)));
            } else {
                spread.extend(twins[column].iter().map(|&to| (to as usize, value * (share(row) * share(to as usize)))));
            }
        }
        spread.sort_unstable_by_key(|&(column, _)| column);
        indices.extend(spread.iter().map(|&(column, _)| column));
        values.extend(spread.drain(..).map(|(_, value)| value));
        starts.push(indices.len());
    }
    Ok(SparseMatrix { size: matrix.size, starts, indices, values })
}
