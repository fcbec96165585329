//! Extends an orthonormal basis by a panel, by block Gram-Schmidt in as many passes as rounding calls for.

use faer::Mat;

use crate::error::{Result, fail};
use crate::geometry::jacobi_eigen;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, combine, inner, subtract, update};
use crate::runtime::Job;

const MOST_PASSES: usize = 10;
/// One pass is enough for directions that keep this share of their length in it.
const KEPT_IN_ONE_PASS: f64 = 1e-3;

/// Appends to `basis` an orthonormal panel such that `w` lies in the span, and returns the coordinates of `w` in the
/// longer basis. Where `w` brings fewer than eight new directions, the others are taken from `fresh`.
///
/// `w` is expected to lie mostly along the last `recent` panels, which are taken out first. If it is `trusted` to be
/// orthogonal to the others, they are left out, unless so much of it cancels that rounding would undo that.
pub(super) fn extend(
    basis: &mut Vec<Panel>,
    w: Panel,
    recent: usize,
    trusted: bool,
    mut fresh: impl FnMut() -> Panel,
    job: &Job,
) -> Result<Mat<f64>> {
    let known = LANES * basis.len();
    // At all times, the given `w` is `basis * along + w * across`.
    let (mut along, mut across) = (Mat::<f64>::zeros(known, LANES), Mat::<f64>::identity(LANES, LANES));
    let mut w = [w];
    for pass in 0..MOST_PASSES {
        job.check()?;
        let first = if pass == 0 { basis.len().saturating_sub(recent) } else { 0 };
        let overlap = inner(&basis[first..], &w[0]);
        subtract(&mut w[0], &basis[first..], overlap.as_ref());
        let mut changed = along.subrows_mut(LANES * first, overlap.nrows());
        changed += &overlap * &across;

        // The eigenvectors of the Gram matrix, scaled to a unit diagonal, give the orthonormal directions.
        let gram = inner(&w, &w[0]);
        let norms: [f64; LANES] = std::array::from_fn(|j| gram[(j, j)].sqrt().max(1e-140));
        let (squares, vectors) = jacobi_eigen::<LANES>(
            std::array::from_fn(|i| std::array::from_fn(|j| gram[(i, j)] / norms[i] / norms[j])),
            LANES,
        );
        let lengths = squares.map(|square| square.max(1e-15).sqrt());
        combine(&mut w, Mat::from_fn(LANES, LANES, |i, j| vectors[j][i] / norms[i] / lengths[j]).as_ref(), job)?;
        across = Mat::from_fn(LANES, LANES, |i, j| vectors[i][j] * norms[j] * lengths[i]) * &across;

        let sizes: [f64; LANES] = std::array::from_fn(|j| along.col(j).norm_l2().hypot(across.col(j).norm_l2()));
        let lost: [bool; LANES] = std::array::from_fn(|i| {
            gram[(i, i)] == 0.0 && vectors[i][i] == 1.0
                || (0..LANES).all(|j| across[(i, j)].abs() <= f64::EPSILON * sizes[j] && sizes[j] > 0.0)
        });
        let kept_most = (0..LANES).all(|j| overlap.col(j).norm_l2() < norms[j] && squares[j] > 0.25);
        let shortest = lengths.into_iter().fold(1.0, f64::min);
        let is_clean = trusted && pass == 0 && (0..LANES).all(|j| shortest * norms[j] > KEPT_IN_ONE_PASS * sizes[j]);
        if is_clean || first == 0 && pass > 0 && kept_most {
            let [w] = w;
            basis.push(w);
            return Ok(Mat::from_fn(known + LANES, LANES, |i, j| {
                if i < known { along[(i, j)] } else { across[(i - known, j)] }
            }));
        }
        if lost.contains(&true) && (pass == 0 || pass == MOST_PASSES / 2) {
            let fresh = fresh();
            update(&mut w[0], |i, row| *row = Row::from_fn(|lane| if lost[lane] { fresh[i][lane] } else { row[lane] }));
            (0..LANES).filter(|&i| lost[i]).for_each(|i| across.row_mut(i).fill(0.0));
        }
    }
    fail!(
        NotConverged,
        "the eigensolver could not keep its basis orthogonal; the mesh may have elements of extreme size"
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::noise;
    use crate::linalg::panel::panel_from_fn;

    #[test]
    fn the_basis_stays_orthonormal_and_spans_what_it_is_given() {
        let random = |seed: usize| panel_from_fn(100, |i| Row::from_fn(|lane| noise(LANES * seed + lane, i)));
        let matrix = |panels: &[Panel]| Mat::from_fn(100, LANES * panels.len(), |i, j| panels[j / LANES][i][j % LANES]);
        let (first, other) = (random(0), random(1));
        let mixed = |entry: fn(&Row, &Row, usize) -> f64| {
            panel_from_fn(100, |i| Row::from_fn(|lane| entry(&first[i], &other[i], lane)))
        };
        // New directions, all but old ones, old ones, a single one, and none.
        let panels = [
            first.clone(),
            mixed(|a, b, lane| a[lane] + 1e-11 * b[lane]),
            mixed(|a, _, lane| a[7 - lane]),
            panel_from_fn(100, |i| Row([(i * i) as f64; LANES])),
            mixed(|_, _, _| 0.0),
        ];
        let (mut basis, mut seed) = (Vec::new(), 1);
        for w in panels {
            let given = matrix(std::slice::from_ref(&w));
            let fresh = || {
                seed += 1;
                random(seed)
            };
            let coordinates = extend(&mut basis, w, 2, false, fresh, &Job::default()).unwrap();
            let q = matrix(&basis);
            assert!((q.transpose() * &q - Mat::<f64>::identity(q.ncols(), q.ncols())).norm_max() < 1e-14);
            assert!((q * coordinates - &given).norm_max() <= 1e-13 * given.norm_max());
        }
    }
}
