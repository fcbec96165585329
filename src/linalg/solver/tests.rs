use super::{Precision, Solver};
use crate::error::ErrorKind;
use crate::geometry::noise;
use crate::linalg::kernel::Row;
use crate::linalg::panel::panel_from_fn;
use crate::linalg::samples::{Graph, dense, eliminated, substituted};
use crate::linalg::system::System;
use crate::runtime::Job;

/// A grid of unit masses on which a few terms are `stiffness` times as strong as the others.
fn system(stiffness: f64) -> System {
    let graph = Graph::grid(14, 13);
    let analysis = graph.analyse(|_| 1);
    let squares = graph.energy(&analysis, |_| 1, |c| if c % 17 == 0 { stiffness.sqrt() } else { 1.0 });
    System::new(analysis, squares, (0..graph.points.len()).map(|i| (i, 1.0, 0)))
}

#[test]
fn solves_match_dense_elimination_with_and_without_iteration() {
    let (system, job) = (system(1.0), Job::default());
    let diagonal = vec![0.5; system.size()];
    let mut load: Vec<f64> = (0..system.size()).map(|i| noise(0, i)).collect();
    system.project(&mut load);
    let expected = substituted(&eliminated(dense(&system.squares, &diagonal)), load.clone());
    let mut solver = Solver::new(&system, diagonal, Vec::new(), &job).unwrap();
    assert_eq!(solver.factor.precision(), Precision::Double);
    for error in [solver.error, 1e-4] {
        solver.error = error;
        let found = solver.solve(&system, load.clone(), 1e-9, &job).unwrap();
        assert!(found.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() < 1e-12));
    }
}

/// The minimiser with noise at every ninth node, and the precision that it took.
fn minimiser(stiffness: f64) -> crate::error::Result<(Vec<Row>, Precision)> {
    let (system, job) = (system(stiffness), Job::default());
    let mut fixed = vec![false; system.size()];
    (0..system.size()).step_by(9).for_each(|node| fixed[system.analysis.first_unknown(node)] = true);
    let solver = Solver::new(&system, vec![0.0; system.size()], fixed, &job)?;
    let mut x = panel_from_fn(system.size(), |i| Row::from_fn(|lane| noise(lane, i)));
    solver.minimise(&system, &mut x, &job).map(|()| (x, solver.factor.precision()))
}

#[test]
fn minimisers_tend_to_their_limit_as_terms_stiffen() {
    let (limit, precision) = minimiser(2f64.powi(32)).unwrap();
    assert_eq!(precision, Precision::Double);
    for power in [40, 50, 60, 70] {
        let (found, precision) = minimiser(2f64.powi(power)).unwrap();
        assert!(power < 60 || precision == Precision::Twofold);
        let errors = found.iter().zip(&limit).map(|(found, limit)| (found[0] - limit[0]).abs());
        assert!(errors.clone().all(|error| error < 1e-6), "2^{power}: {:e}", errors.fold(0.0, f64::max));
    }
}

#[test]
fn terms_too_stiff_for_any_precision_are_refused() {
    assert_eq!(minimiser(1e40).err().map(|error| error.kind()), Some(ErrorKind::NotConverged));
}
