use super::Factor;
use crate::geometry::noise;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::Precision;
use crate::linalg::panel::panel_from_fn;
use crate::linalg::samples::{Graph, dense, eliminated, substituted};
use crate::runtime::Job;

#[track_caller]
fn assert_near(found: impl Iterator<Item = f64>, expected: &[f64], tolerance: f64) {
    let size = expected.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    for (i, (found, expected)) in found.zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance * size, "entry {i} is {found}, not {expected}");
    }
}

/// Compares the pivots, the inertia and both kinds of substitution with dense elimination. Every `fix`th unknown is fixed.
fn assert_like_dense(graph: &Graph, width: fn(usize) -> usize, shift: f64, fix: usize) {
    let (analysis, job) = (graph.analyse(width), Job::default());
    let (squares, size) = (graph.energy(&analysis, width, |_| 1.0), analysis.size());
    let diagonal: Vec<f64> = (0..size).map(|i| shift * (2.0 + noise(1, i))).collect();
    let fixed: Vec<bool> = (0..size).map(|i| i % fix == fix - 1).collect();
    let mut matrix = dense(&squares, &diagonal);
    for (i, j) in (0..size).filter(|&i| fixed[i]).flat_map(|i| (0..size).map(move |j| (i, j))) {
        (matrix[i][j], matrix[j][i]) = (f64::from(i == j), f64::from(i == j));
    }
    let matrix = eliminated(matrix);
    let inverses: Vec<f64> = (0..size).map(|i| f64::from(!fixed[i]) / matrix[i][i]).collect();
    let loads = panel_from_fn(size, |i| Row::from_fn(|lane| noise(lane, i)));
    let lane = |x: &[Row], lane: usize| x.iter().map(|row| row[lane]).collect::<Vec<f64>>();

    let single = (shift > 0.0).then_some((Precision::Single, 1e-3));
    for (precision, tolerance) in [(Precision::Double, 1e-7), (Precision::Twofold, 1e-7)].into_iter().chain(single) {
        let factor = Factor::new(&analysis, &squares, &diagonal, &fixed, precision, &job).unwrap();
        assert_near(factor.inverse_pivots.iter().copied(), &inverses, tolerance);
        assert_eq!(factor.negative_pivots(), inverses.iter().filter(|&&x| x < 0.0).count());
        assert_eq!(factor.is_usable(true), shift > 0.0);
        let mut panel = loads.clone();
        factor.solve(&mut panel, &job).unwrap();
        for k in [0, 3, LANES - 1] {
            let expected = substituted(&matrix, (0..size).map(|i| f64::from(!fixed[i]) * loads[i][k]).collect());
            let mut alone = lane(&loads, k);
            factor.solve(&mut alone, &job).unwrap();
            assert_near(alone.into_iter(), &expected, tolerance);
            assert_near(lane(&panel, k).into_iter(), &expected, tolerance);
        }
    }
}

#[test]
fn small_fronts_of_any_width_match_dense_elimination() {
    assert_like_dense(&Graph::grid(17, 13), |_| 1, 1.0, usize::MAX);
    assert_like_dense(&Graph::grid(11, 9), |node| node % 4, 1.0, 5);
    assert_like_dense(&Graph::grid(4, 3).stacked(9), |_| 2, 1.0, 7);
    assert_like_dense(&Graph::random(150, 3, 1), |_| 1, 1.0, 2);
}

#[test]
fn fronts_of_many_blocks_match_dense_elimination() {
    assert_like_dense(&Graph::can(403), |_| 1, 1.0, 50);
}

#[test]
fn indefinite_matrices_match_dense_elimination() {
    assert_like_dense(&Graph::grid(12, 12), |_| 1, -100.0, usize::MAX);
}

#[test]
fn twofold_precision_keeps_soft_terms_beside_stiff_ones() {
    let (graph, job) = (Graph::grid(40, 40), Job::default());
    let analysis = graph.analyse(|_| 1);
    let squares = graph.energy(&analysis, |_| 1, |c| if c % 37 == 0 { 2f64.powi(30) } else { 1.0 });
    // Constants have exactly no energy, so `(A + I) 1 = 1`.
    let ones = vec![1.0; analysis.size()];
    let error = |precision| {
        let mut x = ones.clone();
        Factor::new(&analysis, &squares, &ones, &[], precision, &job).unwrap().solve(&mut x, &job).unwrap();
        x.iter().map(|x| (x - 1.0).abs()).sum::<f64>() / x.len() as f64
    };
    assert!(error(Precision::Twofold) < 1e-10);
    assert!(!(0.0..1e-2).contains(&error(Precision::Double)));
}
