//! What an operator keeps between calls, seen through the phases that it reports, and cancelling in each of them.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use frameop::{Boundary, ErrorKind, Field, Operator, Runtime, Scheme, SolveOptions};
use ndarray::{Array2, Axis};

use crate::common::*;
use crate::shapes;

/// Which of the three costly steps `call` takes.
fn steps(op: &mut Operator, call: impl FnOnce(&mut Operator)) -> Vec<&'static str> {
    let phases = Arc::new(Mutex::new(Vec::new()));
    let (heard, caller) = (phases.clone(), std::thread::current().id());
    op.set_runtime(Runtime::default().progress(move |progress| {
        assert!(std::thread::current().id() == caller && (0.0..=1.0).contains(&progress.fraction));
        heard.lock().unwrap().push(progress.phase);
        ControlFlow::Continue(())
    }));
    call(op);
    let phases = phases.lock().unwrap();
    ["ordering", "assembling", "factoring", "finding eigenpairs"]
        .into_iter()
        .filter(|step| phases.contains(step))
        .collect()
}

#[test]
fn only_what_changed_is_redone() {
    let shape = shapes::irregular_disk(1500, 1);
    let (mut op, u) = (turning(&shape, 0.1, SETTINGS[0]), wave(&shape.0));
    let diffuse =
        |op: &mut Operator, time: f64, count: usize| steps(op, |op| drop(op.diffuse(u.view(), time, count).unwrap()));
    assert_eq!(diffuse(&mut op, 1e-4, 1), ["ordering", "assembling", "factoring"]);
    op.set_epsilon(0.1).unwrap();
    assert!(diffuse(&mut op, 2e-4, 2).is_empty());
    assert_eq!(diffuse(&mut op, 1e-3, 1), ["factoring"]);
    op.set_epsilon(0.02).unwrap();
    assert_eq!(diffuse(&mut op, 1e-3, 1), ["assembling", "factoring"]);
    op.set_boundary(Boundary::Natural);
    op.set_field(&Field::axis_aligned()).unwrap();
    assert_eq!(diffuse(&mut op, 1e-3, 1), ["assembling", "factoring"]);
    op.set_scheme(Scheme::Hermite);
    assert_eq!(op.eigs(9).unwrap(), aligned(&shape, 0.02, SETTINGS[3]).eigs(9).unwrap());
    assert!(steps(&mut op, |op| drop(op.distance(0, 20, 2.0).unwrap())).contains(&"finding eigenpairs"));
    assert!(steps(&mut op, |op| drop(op.distance(9, 15, 1.0).unwrap())).is_empty());
}

#[test]
fn a_call_cancelled_in_any_phase_leaves_the_operator_usable() {
    let shape = shapes::irregular_disk(3000, 2);
    let fixed: Vec<usize> = (0..shape.0.nrows()).step_by(100).collect();
    let u = wave(&shape.0);
    let run = |op: &mut Operator| -> frameop::Result<[Array2<f64>; 3]> {
        let bounded = op.interpolate_bounded(&fixed, u.select(Axis(0), &fixed).view())?;
        Ok([op.eigs(10)?.vectors, op.diffuse(u.view(), 1e-4, 3)?, bounded])
    };
    let expected = run(&mut turning(&shape, 0.1, SETTINGS[0])).unwrap();
    for phase in
        ["ordering", "assembling", "factoring", "bounding", "finding eigenpairs", "checking eigenpairs", "diffusing"]
    {
        let mut op = turning(&shape, 0.1, SETTINGS[0]);
        let stop = move |now: frameop::Progress| {
            if now.phase == phase { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        op.set_runtime(Runtime::default().progress(stop));
        assert_eq!(run(&mut op).unwrap_err().kind(), ErrorKind::Cancelled);
        op.set_runtime(Runtime::default());
        assert!(run(&mut op).unwrap() == expected, "{phase}");
    }
}

#[test]
fn calls_in_turn_keep_their_factors_and_the_eigenpairs() {
    let shape = shapes::irregular_disk(800, 1);
    let (mut op, u) = (turning(&shape, 0.1, SETTINGS[4]), wave(&shape.0));
    let weights = op.mass();
    let in_turn = |op: &mut Operator| {
        let solved = op.solve(u.view(), &SolveOptions::default().weights(weights.view())).unwrap();
        [op.diffuse(u.view(), 1e-4, 1).unwrap(), op.apply(u.view()).unwrap(), solved, op.eigs(6).unwrap().vectors]
    };
    let first = in_turn(&mut op);
    assert!(steps(&mut op, |op| assert!(in_turn(op) == first)).is_empty());
    assert_eq!(steps(&mut op, |op| drop(op.eigs(7).unwrap())), ["finding eigenpairs"]);
}

#[test]
fn kept_factors_give_way_to_the_memory_limit() {
    let shape = shapes::irregular_disk(1500, 1);
    let u = wave(&shape.0);
    let limited = |limit: u64| {
        let mut op = turning(&shape, 0.1, SETTINGS[4]);
        op.set_runtime(Runtime::default().memory_limit(limit));
        op
    };
    let least =
        (100..200).map(|step| 1.14f64.powi(step) as u64).find(|&limit| limited(limit).eigs(20).is_ok()).unwrap();
    let mut op = limited(least);
    let in_turn = |op: &mut Operator| [1e-3, 1e-4, 1e-5, 1e-6].map(|time| op.diffuse(u.view(), time, 1).unwrap());
    let expected = in_turn(&mut limited(0));
    assert!(in_turn(&mut op) == expected);
    assert!(op.eigs(20).unwrap() == limited(0).eigs(20).unwrap());
    assert!(in_turn(&mut op) == expected);
}

#[test]
fn a_distance_does_not_depend_on_earlier_calls() {
    // The first two nonzero eigenvalues of the hexagonal disk are equal, and so are many later ones.
    let shape = shapes::disk(12);
    for modes in [1, 3, 10] {
        let mut op = aligned(&shape, 1.0, SETTINGS[4]);
        let first = op.distance(40, modes, 2.0).unwrap();
        op.distance(40, 60, 2.0).unwrap();
        assert_close(&op.distance(40, modes, 2.0).unwrap(), &first, 1e-6);
    }
    let mut op = aligned(&shape, 1.0, SETTINGS[4]);
    assert_close(&op.distance(40, 1, 2.0).unwrap(), &op.distance(40, 2, 2.0).unwrap(), 1e-6);
}
