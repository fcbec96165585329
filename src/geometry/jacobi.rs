//! Eigenproblems of tiny symmetric matrices, by Jacobi's method.

/// The eigenvalues, and the eigenvectors as rows, of the leading `order` x `order` block of a tiny symmetric matrix.
///
/// Jacobi's rotations need no allocation, which matters for one such problem at every vertex.
pub(crate) fn jacobi_eigen<const N: usize>(mut a: [[f64; N]; N], order: usize) -> ([f64; N], [[f64; N]; N]) {
    const MOST_SWEEPS: usize = 30;
    let mut vectors: [[f64; N]; N] = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
    let negligible = f64::EPSILON * a.as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    for _ in 0..MOST_SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..order).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if a[p][q].abs() <= negligible {
                continue;
            }
            rotated = true;
            let cotangent = (a[q][q] - a[p][p]) / (2.0 * a[p][q]);
            let tangent = cotangent.signum() / (cotangent.abs() + (cotangent * cotangent + 1.0).sqrt());
            let cos = 1.0 / (tangent * tangent + 1.0).sqrt();
            let turn = |x: f64, y: f64| (cos * (x - tangent * y), cos * (tangent * x + y));
            for k in 0..order {
                (a[k][p], a[k][q]) = turn(a[k][p], a[k][q]);
            }
            for k in 0..order {
                (a[p][k], a[q][k]) = turn(a[p][k], a[q][k]);
                (vectors[p][k], vectors[q][k]) = turn(vectors[p][k], vectors[q][k]);
            }
            (a[p][q], a[q][p]) = (0.0, 0.0);
        }
        if !rotated {
            break;
        }
    }
    (std::array::from_fn(|i| a[i][i]), vectors)
}
