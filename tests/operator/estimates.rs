//! The estimate of the eigenvalues' errors against their true errors, and the warning that rests on it.

use frameop::{Boundary, ErrorKind, ErrorOptions, Field, Scheme, WarningKind};
use ndarray::{Array1, Array2, Axis, s};

use crate::common::*;
use crate::revolution::{Patch, neumann_annulus_spectrum, torus_spectrum, tube, tube_spectrum};
use crate::shapes::{self, Shape};

const CUBIC: (Scheme, Boundary) = (Scheme::Cubic, Boundary::Neumann);

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median error over the median estimate, and the largest error over its own estimate.
fn ratios((shape, field): &(Shape, Field), exact: &Array1<f64>, scheme: Scheme) -> (f64, f64) {
    let mut op = operator(shape, field, 0.01, (scheme, Boundary::Neumann));
    let pairs = op.eigs(exact.len()).unwrap();
    let estimates = op.eigenvalue_errors(pairs.vectors.view()).unwrap();
    assert_eq!(estimates[0], 0.0);
    let (errors, estimates) = ((&pairs.values / exact - 1.0).abs().slice_move(s![1..]), estimates.slice_move(s![1..]));
    let found = (median(errors.to_vec()) / median(estimates.to_vec()), largest(&(&errors / &estimates)));
    println!("{scheme:?}, {} vertices: {found:.2?}", shape.0.nrows());
    found
}

fn cases(seed: u64) -> Vec<((Shape, Field), Array1<f64>)> {
    let (flat, solid) = ([1.0, 0.9], [1.0, 0.9, 0.8]);
    vec![
        ((shapes::irregular_rectangle(450, flat, seed), Field::axis_aligned()), box_spectrum(&flat, 0.01, 16)),
        (Patch::jittered([64, 9], false, seed).annulus(), neumann_annulus_spectrum(0.01, 16)),
        (Patch::jittered([60, 24], true, seed).torus(), torus_spectrum(0.01, 16)),
        ((shapes::jittered_box([7, 7, 6], solid, seed), Field::axis_aligned()), box_spectrum(&solid, 0.01, 16)),
        (tube([3, 32, 4], seed), tube_spectrum(0.01, 16)),
    ]
}

#[test]
fn the_cubic_schemes_estimate_is_near_its_error() {
    let found: Vec<_> = (1..3).flat_map(cases).map(|(case, exact)| ratios(&case, &exact, Scheme::Cubic)).collect();
    assert!(found.iter().all(|(typical, worst)| (0.2..3.0).contains(typical) && *worst < 5.0));
}

#[test]
fn so_is_the_hermite_schemes_in_the_median() {
    let found: Vec<_> = cases(1).iter().map(|(case, exact)| ratios(case, exact, Scheme::Hermite).0).collect();
    assert!(found.iter().all(|typical| (0.2..3.0).contains(typical)));
}

#[test]
fn it_does_not_depend_on_units_or_on_the_other_columns() {
    let shape = shapes::irregular_sphere(300, 1);
    let estimate = |scale: f64, weight: f64| {
        let field = Field::from_axes(turning_axes(&shape).view(), Some(ndarray::array![[weight]].view())).unwrap();
        let mut op = operator(&(&shape.0 * scale, shape.1.clone()), &field, 0.1, CUBIC);
        let vectors = op.eigs(11).unwrap().vectors;
        let errors = op.eigenvalue_errors(vectors.view()).unwrap();
        let alone = op.eigenvalue_errors((&vectors.slice(s![.., 9..10]) * -1e5).view()).unwrap();
        assert_close(&alone, errors.slice(s![9..10]), 1e-8);
        errors
    };
    assert_close(&estimate(3e-7, 1e9), &estimate(1.0, 1.0), 1e-4);
}

#[test]
fn zero_modes_have_no_error() {
    let shape = joined(&[(shapes::irregular_disk(200, 1), 0.0), (shapes::irregular_disk(150, 2), 3.0)]);
    for scheme in [Scheme::Cubic, Scheme::Hermite] {
        let mut op = turning(&shape, 0.001, (scheme, Boundary::Natural));
        let pairs = op.eigs(9).unwrap();
        let errors = op.eigenvalue_errors(pairs.vectors.view()).unwrap();
        assert!(zero_count(&pairs.values) == 6 && zero_count(&errors) == 6 && errors[6] > 0.0, "{errors}");
    }
}

#[test]
fn the_elements_share_the_error_and_show_the_reentrant_corner() {
    let shape = shapes::carve(&shapes::rectangle_grid([24, 24], [2.0, 2.0]), |p| p[0] < 1.0 || p[1] < 1.0);
    let mut op = aligned(&shape, 1.0, CUBIC);
    let vectors = op.eigs(3).unwrap().vectors;
    let found = op.estimate_errors(vectors.view(), &ErrorOptions::default()).unwrap();
    assert_close(&[found.elements.sum()], &[found.eigenvalues.sum()], 1e-10);
    let worst = found.elements.iter().position(|&error| error == largest(&found.elements)).unwrap();
    assert!(shape.1.row(worst).iter().any(|&vertex| shape.0.row(vertex) == ndarray::array![1.0, 1.0]));
}

#[test]
fn a_polygon_can_be_meant_as_it_is() {
    let mut op = aligned(&shapes::disk(3), 1.0, (Scheme::Cubic, Boundary::Clamped));
    let vectors = op.eigs(1).unwrap().vectors;
    let mut error = |smooth| op.estimate_errors(vectors.view(), &ErrorOptions::default().smooth(smooth)).unwrap();
    assert!(error(true).eigenvalues[0] > error(false).eigenvalues[0] + 0.003);
}

#[test]
fn eigs_warns_of_a_large_error_only() {
    let warned = |shape: &Shape, field: &Field, epsilon: f64, scheme: Scheme| {
        let mut op = operator(shape, field, epsilon, (scheme, Boundary::Neumann));
        op.eigs(12).unwrap();
        let first = warnings_of(&mut op, WarningKind::Inaccurate);
        op.eigs(12).unwrap();
        assert_eq!(warnings_of(&mut op, WarningKind::Inaccurate), first);
        first
    };
    let (ball, axes) = (shapes::irregular_sphere(1500, 1), Field::axis_aligned());
    let noisy = (&ball.0 * (1.0 + 0.035 * noise(ball.0.nrows(), 1, 2)), ball.1.clone());
    let ((ring, radial), (torus, around)) =
        (Patch::jittered([64, 9], false, 1).annulus(), Patch::jittered([80, 32], true, 1).torus());
    for scheme in [Scheme::Cubic, Scheme::Hermite] {
        for found in [warned(&noisy, &axes, 1.0, scheme), warned(&ring, &radial, 0.001, scheme)] {
            assert!(found.len() == 1 && found[0].contains("around vertices") && found[0].contains("`adapt`"));
        }
        assert!(warned(&ball, &axes, 1.0, scheme).is_empty() && warned(&torus, &around, 0.01, scheme).is_empty());
        assert!(warned(&shapes::irregular_rectangle(1500, [1.0, 0.9], 1), &axes, 0.01, scheme).is_empty());
    }
}

#[test]
fn bad_input_is_refused() {
    let shape = shapes::irregular_disk(100, 1);
    let refusal = |scheme: Scheme, vectors: Array2<f64>| {
        let error = aligned(&shape, 0.1, (scheme, Boundary::Neumann)).eigenvalue_errors(vectors.view()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
        error.to_string()
    };
    let u = wave(&shape.0);
    assert!(refusal(Scheme::Mixed, u.clone()).contains("`cubic`"));
    assert!(refusal(Scheme::Cubic, ndarray::concatenate![Axis(1), u, &u * 0.0]).contains("column 1"));
    assert!(refusal(Scheme::Cubic, u.t().to_owned()).contains("transposed"));
    assert!(refusal(Scheme::Cubic, &u * f64::NAN).contains("finite"));
}

#[test]
fn curved_neumann_boundaries_do_not_come_out_far_too_low() {
    let (ring, field) = Patch::jittered([154, 22], false, 1).annulus();
    for (epsilon, most) in [(0.01, 0.015), (0.001, 0.1)] {
        let values = operator(&ring, &field, epsilon, CUBIC).eigs(12).unwrap().values;
        assert!(errors(values.view(), neumann_annulus_spectrum(epsilon, 12).view()).0 < most);
    }
    // The mode along a tube's axis is a cosine, whatever the facets' normals do.
    let (solid, frames) = tube([2, 24, 5], 1);
    let values = operator(&solid, &frames, 0.01, CUBIC).eigs(4).unwrap().values;
    assert!(values.iter().any(|value| (value / (0.01 * std::f64::consts::PI.powi(4)) - 1.0).abs() < 0.01), "{values}");
}
