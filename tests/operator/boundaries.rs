//! Pinned and clamped boundaries, and conditions on parts of the boundary.

use std::f64::consts::PI;

use frameop::{Boundary, ErrorKind, Scheme, WarningKind};
use ndarray::{Array1, Array2, Axis, array, s};

use crate::common::*;
use crate::shapes::{self, Shape};

/// Irregular triangles, but a grid for the mixed scheme, which converges on no others.
fn rectangle(scheme: Scheme, size: [f64; 2]) -> Shape {
    match scheme {
        Scheme::Mixed => shapes::rectangle_grid([56, 54], size),
        _ => shapes::irregular_rectangle(3000, size, 1),
    }
}

/// A box's spectrum under the aligned field, with the wave numbers `(k + first[axis]) pi / side` for k = 0, 1, ...
fn spectrum(size: &[f64], first: &[f64], epsilon: f64, count: usize) -> Array1<f64> {
    let eigenvalue = |index: usize| {
        let square = |a: usize| (((index / 10usize.pow(a as u32) % 10) as f64 + first[a]) * PI / size[a]).powi(2);
        let squares = (0..size.len()).map(square);
        squares.clone().sum::<f64>().powi(2) - (1.0 - epsilon) * squares.map(|w| w * w).sum::<f64>()
    };
    let mut values: Vec<f64> = (0..10usize.pow(size.len() as u32)).map(eigenvalue).collect();
    values.sort_by(f64::total_cmp);
    values[..count].iter().copied().collect()
}

const TOLERANCES: [(Scheme, f64); 3] = [(Scheme::Cubic, 0.005), (Scheme::Hermite, 0.01), (Scheme::Mixed, 0.03)];

#[test]
fn the_cantilever_and_the_clamped_square() {
    for (scheme, tolerance) in TOLERANCES {
        let shape = rectangle(scheme, [1.0, 1.0]);
        let mut op = aligned(&shape, 1.0, (scheme, Boundary::Clamped));
        assert_spectrum(&op.eigs(1).unwrap().values, &array![1294.934], tolerance);
        // Neumann sides suit the beam's mode too, and leave the mixed scheme no spurious modes.
        op.set_boundary(if scheme == Scheme::Mixed { Boundary::Neumann } else { Boundary::Natural });
        op.set_boundary_on(Boundary::Natural, &vertices_where(&shape, |p| p[0] == 1.0)).unwrap();
        op.set_boundary_on(Boundary::Clamped, &vertices_where(&shape, |p| p[0] == 0.0)).unwrap();
        assert_spectrum(&op.eigs(1).unwrap().values, &array![12.3624], tolerance);
        assert_eq!(warnings(&mut op), "");
    }
}

#[test]
fn a_rectangle_that_is_pinned_all_round_or_on_one_side() {
    let size = [1.0, 0.9];
    for (scheme, tolerance) in TOLERANCES {
        let shape = rectangle(scheme, size);
        let mut op = aligned(&shape, 0.1, (scheme, Boundary::Pinned));
        assert_spectrum(&op.eigs(8).unwrap().values, &spectrum(&size, &[1.0, 1.0], 0.1, 8), tolerance);
        op.set_boundary(Boundary::Neumann);
        op.set_boundary_on(Boundary::Pinned, &vertices_where(&shape, |p| p[0] == 0.0)).unwrap();
        assert_spectrum(&op.eigs(8).unwrap().values, &spectrum(&size, &[0.5, 0.0], 0.1, 8), tolerance);
    }
}

#[test]
fn a_box_of_tetrahedra_converges_at_second_order() {
    let size = [1.0, 0.9, 0.8];
    let errors_on = |cells: [usize; 3]| {
        let shape = shapes::jittered_box(cells, size, 1);
        let mut op = aligned(&shape, 0.1, (Scheme::Cubic, Boundary::Pinned));
        let all_round = errors(op.eigs(4).unwrap().values.view(), spectrum(&size, &[1.0; 3], 0.1, 4).view()).1;
        op.set_boundary(Boundary::Neumann);
        op.set_boundary_on(Boundary::Pinned, &vertices_where(&shape, |p| p[2] == 0.0)).unwrap();
        [all_round, errors(op.eigs(4).unwrap().values.view(), spectrum(&size, &[0.0, 0.0, 0.5], 0.1, 4).view()).1]
    };
    let (coarse, fine) = (errors_on([5, 4, 4]), errors_on([10, 8, 8]));
    assert!((0..2).all(|k| fine[k] < coarse[k] / 3.0 && fine[k] < 0.05), "{coarse:?}, {fine:?}");
}

#[test]
fn a_pinned_disk_is_the_circular_plate_and_not_the_polygon() {
    // With no Poisson ratio, J1(k) / J0(k) + I1(k) / I0(k) = 2 k. The polygon's limit would be 2.405^4 = 33.4.
    let mut op = aligned(&shapes::irregular_disk(2000, 1), 1.0, (Scheme::Cubic, Boundary::Pinned));
    assert_spectrum(&op.eigs(1).unwrap().values, &array![2.10798f64.powi(4)], 0.005);
}

#[test]
fn every_operation_respects_a_held_piece_beside_a_floating_one() {
    let disk = shapes::irregular_disk(120, 1);
    let (shape, count) = (joined(&[(disk.clone(), 0.0), (shapes::irregular_disk(90, 2), 3.0)]), disk.0.nrows());
    let held = mesh(&disk).boundary_vertices();
    let free: Vec<usize> = (0..shape.0.nrows()).filter(|vertex| !held.contains(vertex)).collect();
    for (scheme, boundary) in SCHEMES.into_iter().flat_map(|s| [(s, Boundary::Pinned), (s, Boundary::Clamped)]) {
        let mut op = turning(&shape, 0.1, (scheme, Boundary::Neumann));
        op.set_boundary_on(boundary, &held).unwrap();
        let dense = dense_spectrum(&mut op);
        // Few pairs are found by iteration, and all of them densely.
        for wanted in [6, free.len()] {
            let pairs = op.eigs(wanted).unwrap();
            assert_eq!((zero_count(&pairs.values), largest(&pairs.vectors.select(Axis(0), &held))), (1, 0.0));
            assert_spectrum(&pairs.values.slice(s![1..]).to_owned(), &dense.slice(s![1..wanted]).to_owned(), 1e-6);
            assert_eigenpairs(&mut op, &pairs, 1e-6);
        }
        assert_eq!(op.eigs(free.len() + 1).unwrap_err().kind(), ErrorKind::InvalidArgument);

        let (u, mass) = (wave(&shape.0) + 2.0, op.mass().insert_axis(Axis(1)));
        let diffused = op.diffuse(u.view(), 0.01, 1).unwrap();
        let restored = &diffused + 0.01 * op.apply(diffused.view()).unwrap() / &mass;
        assert_close(&restored.select(Axis(0), &free), &u.select(Axis(0), &free), 1e-6);
        let at_once = op.diffuse(u.view(), 0.0, 1).unwrap();

        let (fixed, values) = ([free[3], count + 5], array![[1.0], [3.0]]);
        let filled = op.interpolate(&fixed, values.view()).unwrap();
        let forces = op.apply(filled.view()).unwrap();
        assert!((0..forces.nrows()).all(|v| fixed.contains(&v) || forces[[v, 0]].abs() < 1e-8 * largest(&forces)));
        let bounded = op.interpolate_bounded(&fixed, values.view()).unwrap();
        assert!(bounded.iter().all(|value| (0.0..=3.0).contains(value)));
        for result in [diffused, at_once, filled, bounded] {
            assert_eq!(largest(&result.select(Axis(0), &held)), 0.0);
        }
        let distance = op.distance(held[0], 10, 2.0).unwrap();
        assert!(distance[held[5]] == 0.0 && distance[free[3]] > 0.0);
    }
}

#[test]
fn many_eigenpairs_in_slices() {
    let mut op = aligned(&shapes::rectangle_grid([30, 31], [1.0, 0.9]), 0.1, (Scheme::Mixed, Boundary::Clamped));
    let expected = dense_spectrum(&mut op).slice_move(s![..500]);
    assert_spectrum(&op.eigs(500).unwrap().values, &expected, 1e-7);
}

#[test]
fn what_cannot_be_set_is_refused_or_named() {
    let shape = shapes::rectangle_grid([4, 4], [1.0, 1.0]);
    let mut op = aligned(&shape, 0.1, SETTINGS[4]);
    let before = op.eigs(3).unwrap();
    for vertices in [&[][..], &[0], &[6, 7], &[0, 1, 25]] {
        assert_eq!(op.set_boundary_on(Boundary::Pinned, vertices).unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
    assert_eq!(op.eigs(3).unwrap(), before);
    op.set_boundary_on(Boundary::Pinned, &[0, 1, 12]).unwrap();
    assert!(warnings_of(&mut op, WarningKind::DataSkipped)[0].ends_with(": 12"));
    assert!(op.interpolate(&[1], Array2::ones((1, 1)).view()).unwrap_err().to_string().contains("holds it at zero"));
    op.set_boundary(Boundary::Neumann);
    assert_eq!(op.eigs(3).unwrap(), before);
}
