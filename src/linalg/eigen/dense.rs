//! Dense symmetric eigenproblems.

use faer::{Mat, MatRef, Side};

use super::stepwise::stepwise_eigen;
use crate::error::{Result, fail};
use crate::runtime::Job;

/// faer's solver cannot be interrupted, and beyond this order it takes more than a fifth of a second.
const LARGEST_AT_ONCE: usize = 900;

/// The ascending eigenvalues and the eigenvectors of the symmetric matrix whose lower triangle is in `matrix`.
pub(crate) fn symmetric_eigen(matrix: MatRef<'_, f64>, job: &Job) -> Result<(Vec<f64>, Mat<f64>)> {
    let largest = matrix.norm_max();
    if !matrix.is_all_finite() {
        fail!(NotConverged, "the computation overflowed; check the mesh and the field for extreme sizes");
    }
    if largest == 0.0 {
        return Ok((vec![0.0; matrix.nrows()], Mat::identity(matrix.nrows(), matrix.nrows())));
    }
    let scaled = Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)] / largest);
    if matrix.nrows() > LARGEST_AT_ONCE {
        let (values, vectors) = stepwise_eigen(scaled.as_ref(), job)?;
        return Ok((values.iter().map(|value| value * largest).collect(), vectors));
    }
    let Ok(eigen) = scaled.self_adjoint_eigen(Side::Lower) else {
        fail!(NotConverged, "a dense eigenproblem of order {} did not converge", matrix.nrows());
    };
    Ok((eigen.S().column_vector().iter().map(|value| value * largest).collect(), eigen.U().to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{jacobi_eigen, noise};

    #[test]
    fn rotations_agree_with_the_library_solver() {
        for (order, scale) in [(1, 1.0), (3, 1e-100), (6, 1e100)] {
            let entry = |i: usize, j: usize| if i.max(j) < order { scale * noise(i.max(j), i.min(j)) } else { 0.0 };
            let (values, rows) =
                jacobi_eigen::<6>(std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))), order);
            let (expected, columns) =
                symmetric_eigen(Mat::from_fn(order, order, entry).as_ref(), &Job::default()).unwrap();
            for (j, expected) in expected.iter().enumerate() {
                let k = values.iter().position(|value| (value - expected).abs() < 1e-14 * scale).unwrap();
                let overlap: f64 = (0..order).map(|i| rows[k][i] * columns[(i, j)]).sum();
                assert!((overlap.abs() - 1.0).abs() < 1e-14);
            }
        }
    }
}
