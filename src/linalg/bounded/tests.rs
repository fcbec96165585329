//! All methods against the optimality conditions of the dense matrix, which only the one minimiser meets.

use super::active_set::Setback;
use super::{Program, excess};
use crate::geometry::noise;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, panel_from_fn};
use crate::linalg::samples::{beams, dense};
use crate::linalg::solver::Solver;
use crate::linalg::system::System;
use crate::runtime::Job;

/// Scattered values of 0 and 1, with the solver and the unbounded minimisers that go with them.
fn problem(system: &System) -> (Vec<bool>, Solver, Panel) {
    let (size, job) = (system.size(), &Job::default());
    let fixed: Vec<bool> = (0..size).map(|i| noise(LANES, i) > 0.9).collect();
    let mut x = panel_from_fn(size, |i| Row::from_fn(|lane| f64::from(fixed[i] && noise(lane, i) > 0.0)));
    let solver = Solver::new(system, vec![0.0; size], fixed.clone(), job).unwrap();
    solver.minimise(system, &mut x, job).unwrap();
    (fixed, solver, x)
}

#[track_caller]
fn assert_optimal(program: &Program<'_>, x: &[f64]) {
    let a = dense(&program.system.squares, &vec![0.0; x.len()]);
    for i in program.free_values() {
        let slope: f64 = a[i].iter().zip(x).map(|(a, x)| a * x).sum();
        assert!(excess(x[i]) <= 1e-12, "{} is outside", x[i]);
        assert!((x[i] == 0.0 || slope < 1e-11) && (x[i] == 1.0 || slope > -1e-11), "{} has slope {slope:e}", x[i]);
    }
}

#[test]
fn all_methods_find_the_minimiser() {
    let system = beams(26, 23, 1);
    let (fixed, solver, free) = problem(&system);
    let (program, mut x) = (Program { system: &system, fixed: &fixed, job: &Job::default() }, free.clone());
    let lanes = Vec::from_iter(0..LANES);
    assert_eq!(program.by_active_set(&solver.factor, &mut x, &lanes, usize::MAX, |_| Ok(())).unwrap(), []);
    let mut split = free.clone();
    assert_eq!(program.by_splitting(&mut split, &lanes, |_| Ok(())).unwrap(), [0; 0]);
    for lane in lanes {
        assert_optimal(&program, &split.iter().map(|row| row[lane]).collect::<Vec<_>>());
        assert!(program.outside(&free, lane).count() > 20);
        let by_active_set: Vec<f64> = x.iter().map(|row| row[lane]).collect();
        assert_optimal(&program, &by_active_set);
        let by_interior_point =
            program.by_interior_point(free.iter().map(|row| row[lane]).collect(), |_| Ok(())).unwrap();
        assert_optimal(&program, &by_interior_point);
        assert!(by_active_set.iter().zip(&by_interior_point).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}

#[test]
fn channels_that_do_not_fit_are_left_as_they_were() {
    let system = beams(26, 23, 1);
    let (fixed, solver, free) = problem(&system);
    let (program, mut x) = (Program { system: &system, fixed: &fixed, job: &Job::default() }, free.clone());
    let unsolved = program.by_active_set(&solver.factor, &mut x, &[2, 5], 100, |_| Ok(())).unwrap();
    assert_eq!(unsolved.iter().map(|lane| lane.1).collect::<Vec<_>>(), [Setback::Crowded, Setback::Unsuited]);
    assert_eq!(x, free);
}

#[test]
fn entries_of_the_inverse_are_those_that_a_solve_gives() {
    let system = beams(40, 37, 2);
    let (_, solver, _) = problem(&system);
    let unknowns = [0, 1, 700, 1479, 1480, 2000, 2900, 2959];
    let mut solved = panel_from_fn(system.size(), |i| Row::from_fn(|lane| f64::from(i == unknowns[lane])));
    solver.factor.solve(&mut solved, &Job::default()).unwrap();
    let columns = solver.factor.columns(&unknowns);
    for i in (0..system.size()).step_by(7) {
        let entries = columns.entries(&solver.factor.columns(&[i]).lane(0));
        assert!((0..LANES).all(|lane| (entries[lane] - solved[i][lane]).abs() < 1e-12));
    }
}

#[test]
fn giving_up_is_not_reported_as_progress() {
    let system = beams(26, 23, 1);
    let (fixed, solver, free) = problem(&system);
    let program = Program { system: &system, fixed: &fixed, job: &Job::default() };
    let reports = std::cell::RefCell::new(Vec::new());
    let note = |done: f64| {
        reports.borrow_mut().push(done);
        Ok(())
    };
    assert_eq!(program.by_active_set(&solver.factor, &mut free.clone(), &[2], 100, note).unwrap().len(), 1);
    assert!(reports.take().iter().all(|&done| done < 0.2));
    // Each report stands for one factor, so they should climb about evenly.
    program.by_interior_point(free.iter().map(|row| row[2]).collect(), note).unwrap();
    let reports = reports.take();
    for (step, &done) in reports.iter().enumerate() {
        assert!((done - step as f64 / reports.len() as f64).abs() < 0.4 && done < 1.0, "{reports:?}");
    }
}
