//! Adapted operators against exact spectra, and what stops the refinement.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use frameop::{
    AdaptOptions, Adapted, Boundary, ErrorKind, Field, Location, Mesh, MeshOptions, Operator, Options, Runtime, Scheme,
    WarningKind,
};
use ndarray::{Array1, Array2, array, s};

use crate::common::*;
use crate::revolution::{Patch, neumann_annulus_spectrum, torus_spectrum};
use crate::shapes::{self, Shape};

fn to(accuracy: f64) -> AdaptOptions {
    AdaptOptions::default().accuracy(accuracy)
}

/// Adapts without a warning, and returns the largest error and the number of vertices.
fn reached(op: &mut Operator, options: AdaptOptions, exact: &Array1<f64>) -> (f64, usize) {
    let Adapted { mut operator, refinement, accuracy, .. } = op.adapt(exact.len(), &options).unwrap();
    let pairs = operator.eigs(exact.len()).unwrap();
    assert!(warnings_of(op, WarningKind::Inaccurate).is_empty() && warnings(&mut operator).is_empty());
    assert!(largest(&operator.eigenvalue_errors(pairs.vectors.view()).unwrap()) <= 1.05 * accuracy);
    let found = (errors(pairs.values.view(), exact.view()).1, refinement.vertices().nrows());
    println!("{options:?}: {found:?}");
    found
}

fn ring(epsilon: f64) -> Operator {
    let (shape, field) = Patch::jittered([44, 7], false, 1).annulus();
    operator(&shape, &field, epsilon, SETTINGS[0])
}

#[test]
fn the_layers_of_an_annulus_are_resolved() {
    for (epsilon, most) in [(0.01, 15_000), (0.001, 60_000)] {
        let (error, vertices) = reached(&mut ring(epsilon), to(0.01), &neumann_annulus_spectrum(epsilon, 12));
        assert!(error < 0.015 && vertices < most);
    }
}

/// A regular polygon, fanned from its centre.
fn polygon(sides: usize) -> Shape {
    let corner = |(i, axis): (usize, usize)| (TAU * i as f64 / sides as f64 - axis as f64 * PI / 2.0).cos();
    let vertices = Array2::from_shape_fn((sides + 1, 2), |(i, axis)| if i < sides { corner((i, axis)) } else { 0.0 });
    (vertices, Array2::from_shape_fn((sides, 3), |(t, k)| [t, (t + 1) % sides, sides][k]))
}

#[test]
fn a_polygon_gives_the_disks_eigenvalues() {
    let neumann = array![0.0, 8.646, 8.646, 72.93, 72.93, 215.56];
    assert!(reached(&mut aligned(&polygon(32), 1.0, SETTINGS[4]), to(0.002), &neumann).0 < 0.003);
    // The fourth powers of the roots of the clamped circular plate's frequency equation.
    let clamped = array![3.19622, 4.61090, 4.61090].mapv(|root: f64| root.powi(4));
    let mut op = aligned(&polygon(32), 1.0, (Scheme::Cubic, Boundary::Clamped));
    assert!(reached(&mut op, to(0.002), &clamped).0 < 0.003);
    // The polygon itself has 0.64% less area, and so higher eigenvalues.
    assert!((0.01..0.016).contains(&reached(&mut op, to(0.002).smooth(false), &clamped).0));
}

#[test]
fn a_coarse_torus_gives_the_smooth_ones_eigenvalues() {
    let (shape, field) = Patch::jittered([40, 16], true, 1).torus();
    assert!(reached(&mut operator(&shape, &field, 0.01, SETTINGS[4]), to(0.01), &torus_spectrum(0.01, 12)).0 < 0.012);
}

#[test]
fn a_box_of_tetrahedra() {
    let size = [1.0, 0.9, 0.8];
    let mut op = aligned(&shapes::jittered_box([3, 3, 3], size, 1), 0.01, SETTINGS[4]);
    let (error, vertices) = reached(&mut op, to(0.02), &box_spectrum(&size, 0.01, 12));
    assert!(error < 0.03 && vertices < 12_000);
}

#[test]
fn two_triangles_are_enough_and_parts_keep_their_conditions() {
    let square = shapes::rectangle_grid([1, 1], [1.0, 1.0]);
    let mut op = aligned(&square, 1.0, SETTINGS[5]);
    op.set_boundary_on(Boundary::Clamped, &[0, 2]).unwrap();
    // The plate has no Poisson ratio, so its first mode is the beam's.
    assert!(reached(&mut op, to(0.002), &array![12.3624]).0 < 0.003);
    op.set_boundary(Boundary::Clamped);
    assert!(reached(&mut op, to(0.003), &array![1294.934]).0 < 0.004);
}

#[test]
fn the_result_is_an_operator_like_any_other() {
    let shape = shapes::irregular_sphere(150, 1);
    let on_elements = frameop::design_field(&mesh(&shape), &Default::default(), &Runtime::default()).unwrap();
    let on_elements = on_elements.values().select(ndarray::Axis(0), &shape.1.column(0).to_vec());
    let on_elements = Field::from_directions(on_elements.slice(s![.., ..3])).unwrap().at(Location::Elements);
    for field in [Field::axis_aligned(), field_of(&turning_axes(&shape)), on_elements] {
        let mut op = operator(&shape, &field, 0.2, SETTINGS[2]);
        let Adapted { operator: mut fine, refinement, .. } = op.adapt(5, &to(0.03)).unwrap();
        assert_eq!(refinement.vertices().slice(s![..shape.0.nrows(), ..]), shape.0);
        assert!(op.scheme() == Scheme::Hermite && fine.scheme() == Scheme::Cubic && fine.epsilon() == 0.2);
        assert!(refinement.vertices().outer_iter().all(|p| (p.dot(&p).sqrt() - 1.0).abs() < 2e-3));
        let pairs = fine.eigs(5).unwrap();
        assert_eigenpairs(&mut fine, &pairs, 1e-5);
        let decayed = &pairs.vectors / (1.0 + &pairs.values);
        assert_close(&fine.diffuse(pairs.vectors.view(), 1.0, 1).unwrap(), &decayed, 1e-5);
        let again = fine.adapt(5, &to(0.01)).unwrap().operator.eigs(5).unwrap();
        assert_spectrum(&pairs.values, &again.values, 0.03);
    }
}

#[test]
fn seams_stay_welded() {
    let shape = shapes::irregular_sphere(80, 2);
    let values = |shape: &Shape| {
        let weld = MeshOptions::default().weld(true);
        let mesh = Mesh::with_options(shape.0.view(), shape.1.view(), &weld, &Runtime::default()).unwrap();
        let mut op = Operator::new(&mesh, Some(&Field::axis_aligned()), Options::default().epsilon(1.0)).unwrap();
        op.adapt(5, &to(0.005)).unwrap().operator.eigs(5).unwrap().values
    };
    for shape in [loose(&shape), shape] {
        assert_spectrum(&values(&shape), &array![0.0, 2.0, 2.0, 2.0, 30.0], 0.008);
    }
}

#[test]
fn limits_give_the_best_so_far_with_a_warning() {
    let limits = [(to(0.001).max_vertices(1500), 0, "max_vertices"), (to(0.001), 25 << 20, "memory")];
    for (options, memory_limit, cause) in limits {
        let mut op = ring(0.01);
        op.set_runtime(Runtime::default().threads(2).memory_limit(memory_limit));
        let mut found = op.adapt(12, &options).unwrap();
        let told = warnings_of(&mut op, WarningKind::Inaccurate);
        assert!(told.len() == 1 && told[0].contains(cause) && told[0].contains("not the 0.1%"), "{told:?}");
        let vertices = found.refinement.vertices().nrows();
        assert!(vertices > 400 && (memory_limit > 0 || vertices <= 1500));
        let values = found.operator.eigs(12).unwrap().values;
        assert!(errors(values.view(), neumann_annulus_spectrum(0.01, 12).view()).1 < found.accuracy);
    }
}

#[test]
fn it_reports_progress_and_can_be_cancelled() {
    let mut op = ring(0.001);
    op.set_runtime(Runtime::default().progress(|now| {
        assert_eq!(now.phase, "adapting");
        if now.fraction > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }));
    assert_eq!(op.adapt(12, &to(0.001)).unwrap_err().kind(), ErrorKind::Cancelled);
    op.set_runtime(Runtime::default());
    assert!(op.eigs(3).is_ok());
}

#[test]
fn bad_requests_are_refused() {
    let requests = [(0, to(0.01)), (3, to(0.0)), (3, to(1.0)), (3, to(f64::NAN)), (500, to(0.1).max_vertices(400))];
    for (count, options) in requests {
        assert_eq!(ring(0.1).adapt(count, &options).unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_surface_settles() {
    let mut op = Operator::new(&mesh(&shared_mesh("spot.obj")), None, Options::default()).unwrap();
    let [rough, fine] = [0.03, 0.01].map(|accuracy| op.adapt(12, &to(accuracy)).unwrap().operator.eigs(12).unwrap());
    assert_spectrum(&rough.values, &fine.values, 0.04);
}
