//! A large dense symmetric eigenproblem in steps that can be cancelled.
//!
//! Householder's reflections make the matrix tridiagonal, faer decomposes that, and the reflections turn its eigenvectors
//! back (Golub and Van Loan, Matrix Computations, section 8.3). The first and the last step are most of the work, and are
//! written here only because faer's cannot be interrupted.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd_scratch, tridiagonal_self_adjoint_evd};
use faer::{ColRef, Mat, MatMut, MatRef, Par};
use pulp::Simd;
use rayon::prelude::*;

use crate::error::{Result, fail};
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::Lanes;
use crate::runtime::Job;

/// One entry of each eigenvector in a band, which is one task; wide enough to hide the latency of each step.
type Band = [Row; 4];
const BAND_WIDTH: usize = 4 * LANES;

/// The ascending eigenvalues and the eigenvectors of a `matrix` with entries of at most about 1, from its lower triangle.
pub(super) fn stepwise_eigen(matrix: MatRef<'_, f64>, job: &Job) -> Result<(Vec<f64>, Mat<f64>)> {
    let order = matrix.nrows();
    let (diagonal, below, reflectors) = reduce(matrix, job)?;
    let (values, mut vectors) = tridiagonal_eigen(&diagonal, &below)?;

    let (mut bands, mut rest) = (Vec::new(), vectors.as_mut());
    while rest.ncols() > 0 {
        let width = rest.ncols().min(BAND_WIDTH);
        let (band, others) = rest.split_at_col_mut(width);
        bands.push(band);
        rest = others;
    }
    bands.into_par_iter().try_for_each(|mut columns: MatMut<'_, f64>| {
        let mut band = vec![Band::default(); order];
        for j in 0..columns.ncols() {
            (0..order).for_each(|i| band[i][j / LANES][j % LANES] = columns[(i, j)]);
        }
        for (k, reflector) in reflectors.iter().enumerate().rev() {
            job.check()?;
            reflect(&mut band[k / LANES * LANES..], bytemuck::cast_slice(reflector));
        }
        for j in 0..columns.ncols() {
            (0..order).for_each(|i| columns[(i, j)] = band[i][j / LANES][j % LANES]);
        }
        Result::Ok(())
    })?;
    Ok((values, vectors))
}

fn tridiagonal_eigen(diagonal: &[f64], below: &[f64]) -> Result<(Vec<f64>, Mat<f64>)> {
    let order = diagonal.len();
    let (mut values, mut vectors) = (Diag::zeros(order), Mat::zeros(order, order));
    let scratch = self_adjoint_evd_scratch::<f64>(order, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let outcome = tridiagonal_self_adjoint_evd(
        ColRef::from_slice(diagonal).as_diagonal(),
        ColRef::from_slice(below).as_diagonal(),
        values.as_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    );
    if outcome.is_err() {
        fail!(NotConverged, "a dense eigenproblem of order {order} did not converge");
    }
    Ok((values.column_vector().iter().copied().collect(), vectors))
}

/// The diagonal and subdiagonal of the reduced matrix, and the vectors `v` of the reflections `I - v v'`. Like the
/// matrix's columns, the `k`th is stored from the tile of the diagonal down.
#[expect(clippy::type_complexity)]
fn reduce(matrix: MatRef<'_, f64>, job: &Job) -> Result<(Vec<f64>, Vec<f64>, Vec<Vec<Row>>)> {
    let (order, tiles) = (matrix.nrows(), matrix.nrows().div_ceil(LANES));
    let entry = |i: usize, j: usize| if i < order { matrix[(i.max(j), i.min(j))] } else { 0.0 };
    let column = |j: usize| (j / LANES..tiles).map(|t| Row::from_fn(|lane| entry(t * LANES + lane, j))).collect();
    let mut columns: Vec<Vec<Row>> = (0..order).into_par_iter().map(column).collect();
    let (mut diagonal, mut below) = (Vec::new(), Vec::new());
    // The latest reflection, whose `-v w' - w v'` is applied in the same pass that multiplies by the next.
    let (mut v, mut w) = (vec![Row::ZERO; tiles], vec![Row::ZERO; tiles]);
    for k in 0..order {
        job.check()?;
        let (mut next, mut product) = (vec![Row::ZERO; tiles], vec![Row::ZERO; tiles]);
        let (own, rest) = columns[k..].split_at_mut(1);
        update_and_multiply(own, k, [&v, &w, &next], &mut product);

        let (above, tail) = bytemuck::cast_slice_mut::<_, f64>(&mut own[0]).split_at_mut(k % LANES + 1);
        diagonal.push(above[k % LANES]);
        above.fill(0.0);
        let length = tail.iter().map(|x| x * x).sum::<f64>().sqrt();
        if length > 1e-100 {
            let image = -length.copysign(tail[0]);
            tail[0] -= image;
            let scale = (length * tail[0].abs()).sqrt();
            tail.iter_mut().for_each(|x| *x /= scale);
            below.push(image);
        } else {
            tail.fill(0.0);
            below.push(0.0);
        }
        next[k / LANES..].copy_from_slice(&own[0]);
        update_and_multiply(rest, k + 1, [&v, &w, &next], &mut product);
        bytemuck::cast_slice_mut::<_, f64>(&mut product)[..=k].fill(0.0);
        let overlap: f64 = next.iter().zip(&product).flat_map(|(a, b)| (0..LANES).map(|lane| a[lane] * b[lane])).sum();
        product.iter_mut().zip(&next).for_each(|(product, next)| product.add_scaled(-overlap / 2.0, next));
        (v, w) = (next, product);
    }
    Ok((diagonal, below, columns))
}

/// Subtracts `v w' + w v'` from the columns from `first` on, and adds their product with `next` to `product`.
#[pulp::with_simd(update_and_multiply = pulp::Arch::new())]
#[inline(always)]
fn update_and_multiply_with<'a, S: Simd>(
    simd: S,
    columns: &'a mut [Vec<Row>],
    first: usize,
    vectors: [&'a [Row]; 3],
    product: &'a mut [Row],
) {
    let [v, w, next] = vectors;
    for (j, column) in (first..).zip(columns) {
        let (top, lane) = (j / LANES, j % LANES);
        let (v_j, w_j, next_j, mut sum) = (v[top][lane], w[top][lane], next[top][lane], Row::ZERO);
        for (t, stored) in (top..).zip(column) {
            let mut entries = *stored;
            entries.fused_add(simd, -w_j, &v[t]);
            entries.fused_add(simd, -v_j, &w[t]);
            *stored = entries;
            sum.add_product(&entries, &next[t]);
            if t > top {
                product[t].fused_add(simd, next_j, &entries);
            }
        }
        product[top][lane] += sum.iter().sum::<f64>();
    }
}

#[pulp::with_simd(reflect = pulp::Arch::new())]
#[inline(always)]
fn reflect_with<'a, S: Simd>(simd: S, band: &'a mut [Band], v: &'a [f64]) {
    let mut sums = Band::default();
    for (column, &v) in band.iter().zip(v) {
        for part in 0..4 {
            sums[part].fused_add(simd, v, &column[part]);
        }
    }
    for (column, &v) in band.iter_mut().zip(v) {
        for part in 0..4 {
            column[part].fused_add(simd, -v, &sums[part]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::noise;

    #[test]
    fn it_decomposes_full_graded_and_singular_matrices() {
        let entries: [fn(usize, usize) -> f64; 4] = [
            |i, j| noise(i.max(j), i.min(j)),
            |i, j| noise(i.max(j), i.min(j)) * 0.5f64.powi((i + j) as i32),
            |i, j| noise(0, i) * noise(0, j),
            |i, j| f64::from(i == j && i % 3 == 0),
        ];
        for (order, entry) in [1, 2, 8, 33, 300].into_iter().flat_map(|order| entries.map(|entry| (order, entry))) {
            let matrix = Mat::from_fn(order, order, entry);
            let (values, vectors) = stepwise_eigen(matrix.as_ref(), &Job::default()).unwrap();
            let scaled = Mat::from_fn(order, order, |i, j| vectors[(i, j)] * values[j]);
            assert!(values.is_sorted());
            assert!((&matrix * &vectors - scaled).norm_max() < 1e-13);
            assert!((vectors.transpose() * &vectors - Mat::<f64>::identity(order, order)).norm_max() < 1e-13);
        }
    }
}
