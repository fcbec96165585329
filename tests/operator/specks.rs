//! Tiny elements and hubs, which strain the linear solver: every result is right, or it is refused.

use std::f64::consts::TAU;

use frameop::{Boundary, ErrorKind, Operator, Scheme, SolveOptions};
use ndarray::{Array2, Axis, array};

use crate::common::*;
use crate::shapes::{self, Shape};

/// Puts into every `every`th triangle a nest of copies of itself, with the given `sizes` relative to it.
fn with_specks((vertices, triangles): &Shape, every: usize, sizes: &[f64]) -> Shape {
    let (mut vertices, mut cut) = (vertices.clone(), Array2::zeros((0, 3)));
    for (t, triangle) in triangles.outer_iter().enumerate() {
        let mut outer = triangle.to_vec();
        let corners = vertices.select(Axis(0), &outer);
        let centre = corners.mean_axis(Axis(0)).unwrap();
        for &size in if t % every == every / 2 { sizes } else { &[] } {
            let inner: Vec<usize> = (vertices.nrows()..).take(3).collect();
            vertices.append(Axis(0), ((&corners - &centre) * size + &centre).view()).unwrap();
            for (a, b) in [(0, 1), (1, 2), (2, 0)] {
                let ring = array![[outer[a], outer[b], inner[b]], [outer[a], inner[b], inner[a]]];
                cut.append(Axis(0), ring.view()).unwrap();
            }
            outer = inner;
        }
        cut.push_row(outer.as_slice().into()).unwrap();
    }
    (vertices, cut)
}

/// From harmless, through the threshold at which flat triangles are dropped, to the rounding of the coordinates.
const SIZES: [&[f64]; 10] = [
    &[1e-3],
    &[1e-5],
    &[1e-6],
    &[3e-7],
    &[1e-7],
    &[1e-9],
    &[1e-4, 1e-8],
    &[1e-6, 1e-12],
    &[3e-7, 1e-13],
    &[1e-5, 1e-10, 1e-14],
];

/// Handles on the specks and off them.
fn handles(op: &Operator) -> Vec<usize> {
    let (mass, boundary) = (op.mass(), op.mesh().boundary_vertices());
    (0..mass.len()).filter(|vertex| mass[*vertex] > 0.0 && (vertex % 11 == 0 || boundary.contains(vertex))).collect()
}

/// Interpolates `expected` from handles, freely and within bounds, and diffuses it. All three must give it back to
/// `tolerance` at the vertices that take part, unless `may_refuse`. Returns a line for each that does not.
fn faults(op: &mut Operator, expected: &Array2<f64>, tolerance: f64, may_refuse: bool) -> Vec<String> {
    let fixed = handles(op);
    let given = expected.select(Axis(0), &fixed);
    let used = op.mass().mapv(|mass| f64::from(mass > 0.0)).insert_axis(Axis(1));
    let results = [
        ("free", op.interpolate(&fixed, given.view())),
        ("bounded", op.interpolate_bounded(&fixed, given.view())),
        ("diffused", op.diffuse(expected.view(), 0.1, 2)),
    ];
    let error = |found: Array2<f64>| largest(&((found - expected) * &used));
    let scheme = op.scheme();
    results
        .into_iter()
        .filter_map(|(name, found)| fault(scheme, name, found.map(error), tolerance, may_refuse))
        .collect()
}

/// A line for the report, unless `error` is within `tolerance` or is a refusal that is allowed.
fn fault(scheme: Scheme, name: &str, error: frameop::Result<f64>, tolerance: f64, may_refuse: bool) -> Option<String> {
    match error {
        Ok(error) if error < tolerance => None,
        Err(refusal) if may_refuse && refusal.kind() == ErrorKind::NotConverged => None,
        outcome => Some(format!("{scheme:?}, {name}: {outcome:?}")),
    }
}

/// Asserts that `check(shape, scheme, smallest size)` finds no fault with one speck, or with one in every `every` triangles.
fn assert_no_faults(clean: &Shape, every: usize, check: impl Fn(&Shape, Scheme, f64) -> Vec<String>) {
    let mut report = String::new();
    for (every, sizes) in [clean.1.nrows(), every].into_iter().flat_map(|every| SIZES.map(|sizes| (every, sizes))) {
        let shape = with_specks(clean, every, sizes);
        for fault in SCHEMES.into_iter().flat_map(|scheme| check(&shape, scheme, sizes[sizes.len() - 1])) {
            report += &format!("specks of {sizes:?} in one of {every} triangles, {fault}\n");
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn constants_come_back_whatever_the_size_of_the_specks() {
    assert_no_faults(&shapes::irregular_sphere(102, 1), 1, |shape, scheme, _| {
        let constant = Array2::from_elem((shape.0.nrows(), 1), 0.7);
        faults(&mut aligned(shape, 0.01, (scheme, Boundary::Neumann)), &constant, 1e-9, false)
    });
}

/// Constants need no solve, so these data vary. Each result is compared with one that takes another factor.
#[test]
fn varying_data_are_solved_for_or_refused() {
    assert_no_faults(&shapes::irregular_sphere(102, 1), 3, |shape, scheme, size| {
        let mut op = aligned(shape, 0.01, (scheme, Boundary::Neumann));
        let errors = [
            ("free", refill_error(&mut op, &wave(&shape.0), false)),
            ("bounded", refill_error(&mut op, &wave(&shape.0), true)),
            ("diffused", step_error(&mut op, &wave(&shape.0))),
        ];
        errors.into_iter().filter_map(|(name, error)| fault(scheme, name, error, 1e-6, size < 1e-9)).collect()
    });
}

/// How far a fill of `data` moves when further vertices are fixed at the values that it gave them.
fn refill_error(op: &mut Operator, data: &Array2<f64>, bounded: bool) -> frameop::Result<f64> {
    let fill = if bounded { Operator::interpolate_bounded } else { Operator::interpolate };
    let (few, mass) = (handles(op), op.mass());
    let more: Vec<usize> = (0..mass.len()).filter(|v| few.contains(v) || (mass[*v] > 0.0 && v % 7 == 0)).collect();
    let first = fill(op, &few, data.select(Axis(0), &few).view())?;
    let second = fill(op, &more, first.select(Axis(0), &more).view())?;
    Ok(largest(&(second - first)))
}

/// How far a step of diffusion is from the same step as a problem with weights.
fn step_error(op: &mut Operator, data: &Array2<f64>) -> frameop::Result<f64> {
    let (mass, is_used) = (op.mass(), op.mass().mapv(|mass| f64::from(mass > 0.0)).insert_axis(Axis(1)));
    let load = data * &mass.view().insert_axis(Axis(1));
    let solved = op.solve(load.view(), &SolveOptions::default().weights(mass.view()))?;
    Ok(largest(&((op.diffuse(data.view(), 1.0, 1)? - solved) * is_used)))
}

#[test]
fn affine_functions_come_back_or_are_refused() {
    assert_no_faults(&shapes::irregular_disk(60, 1), 3, |shape, scheme, size| {
        // Under natural boundaries they have no energy, so they interpolate themselves and do not diffuse.
        let affine = shape.0.dot(&array![[0.8], [-0.5]]) + 0.2;
        faults(&mut turning(shape, 0.01, (scheme, Boundary::Natural)), &affine, 1e-6, size < 1e-9)
    });
}

#[test]
fn results_among_specks_do_not_depend_on_rounding() {
    let shape = with_specks(&shapes::irregular_sphere(102, 2), 1, &[1e-6]);
    // Exchanging two axes changes the order of every sum and of the elimination, and nothing else.
    let mirrored = (shape.0.select(Axis(1), &[1, 0, 2]), shape.1.clone());
    let data = wave(&shape.0);
    for scheme in SCHEMES {
        let results = |shape: &Shape, axes: ndarray::Array3<f64>| {
            let mut op = operator(shape, &field_of(&axes), 0.01, (scheme, Boundary::Neumann));
            let fixed = handles(&op);
            let filled = op.interpolate(&fixed, data.select(Axis(0), &fixed).view()).unwrap();
            (filled, op.diffuse(data.view(), 0.01, 1).unwrap(), op.eigs(6).unwrap().values)
        };
        let axes = turning_axes(&shape);
        let (first, second) = (results(&shape, axes.clone()), results(&mirrored, axes.select(Axis(2), &[1, 0, 2])));
        assert_close(&first.0, &second.0, 1e-6);
        assert_close(&first.1, &second.1, 1e-6);
        assert_spectrum(&first.2, &second.2, 1e-6);
    }
}

/// A closed cylinder whose two caps are fans.
fn can(spokes: usize) -> Shape {
    let rim = |i: usize| (TAU * i as f64 / spokes as f64).sin_cos();
    let mut points: Vec<[f64; 3]> = (0..2 * spokes).map(|i| [rim(i).1, rim(i).0, (i / spokes) as f64]).collect();
    points.extend([[0.0; 3], [0.0, 0.0, 1.0]]);
    let sector = |a: usize| {
        let (b, up) = ((a + 1) % spokes, spokes);
        [[2 * spokes, b, a], [a, b, b + up], [a, b + up, a + up], [2 * spokes + 1, a + up, b + up]]
    };
    (points.into(), (0..spokes).flat_map(sector).collect::<Vec<_>>().into())
}

#[test]
fn hubs_of_many_spokes_solve() {
    for (spokes, scheme) in [200, 1200].into_iter().flat_map(|spokes| SCHEMES.map(|scheme| (spokes, scheme))) {
        let mut op = aligned(&can(spokes), 0.1, (scheme, Boundary::Neumann));
        let pairs = op.eigs(6).unwrap();
        assert_eq!(zero_count(&pairs.values), 1);
        let rate = pairs.values[5];
        let damped = &pairs.vectors / (1.0 + &pairs.values / rate);
        assert_close(&op.diffuse(pairs.vectors.view(), 1.0 / rate, 1).unwrap(), &damped, 1e-6);
    }
}

#[test]
fn flaps_that_meet_at_one_vertex_solve_and_export() {
    let flaps = |count: usize| -> Shape {
        let rim = |i: usize| (TAU * i as f64 / (2 * count) as f64).sin_cos();
        let points: Vec<[f64; 2]> = (0..2 * count).map(|i| [rim(i).1, rim(i).0]).chain([[0.0; 2]]).collect();
        (points.into(), (0..count).map(|flap| [2 * count, 2 * flap, 2 * flap + 1]).collect::<Vec<_>>().into())
    };
    for scheme in [Scheme::Hermite, Scheme::Cubic] {
        let mut op = turning(&flaps(30), 0.1, (scheme, Boundary::Neumann));
        assert_close(&op.eigs(8).unwrap().values, dense_spectrum(&mut op).iter().take(8), 1e-6);

        // One dense block for the gradients at the hub would need more than this.
        let mut op = turning(&flaps(3000), 0.1, (scheme, Boundary::Neumann));
        op.set_runtime(frameop::Runtime::default().threads(2).memory_limit(60 << 20));
        let (mass, data) = (op.mass(), noise(6001, 1, 1) + 0.5);
        assert_close(&mass.dot(&op.diffuse(data.view(), 0.1, 1).unwrap()), &mass.dot(&data), 1e-10);
    }
}
