//! Gradients and Hessians against those of known functions.

use std::f64::consts::PI;

use frameop::{Boundary, Scheme, WarningKind};
use ndarray::{Array1, Array2, Array3, Axis, array};

use crate::common::*;
use crate::shapes::{self, Shape};

/// The largest errors of the gradient and the Hessian of a product of cosines, further than `margin` from the boundary.
fn cosine_errors(shape: &Shape, numbers: &[f64], margin: f64, epsilon: f64, scheme: Scheme) -> (f64, f64) {
    let (count, d) = shape.0.dim();
    let derivative = |vertex: usize, along: &[usize]| -> f64 {
        let factor = |axis: usize| {
            let (order, k) = (along.iter().filter(|&&a| a == axis).count() as f64, PI * numbers[axis]);
            k.powf(order) * (k * shape.0[[vertex, axis]] + order * PI / 2.0).cos()
        };
        (0..d).map(factor).product()
    };
    let u = Array1::from_shape_fn(count, |vertex| derivative(vertex, &[]));
    let mut op = aligned(shape, epsilon, (scheme, Boundary::Neumann));
    let gradient = Array2::from_shape_fn((count, d), |(vertex, a)| derivative(vertex, &[a]));
    let hessian = Array3::from_shape_fn((count, d, d), |(vertex, a, b)| derivative(vertex, &[a, b]));
    let inner = vertices_where(shape, |p| p.iter().all(|&x| margin < x && x < 1.0 - margin));
    let found = (
        largest(&(op.gradient(u.view()).unwrap() - &gradient).select(Axis(0), &inner)) / largest(&gradient),
        largest(&(op.hessian(u.view()).unwrap() - &hessian).select(Axis(0), &inner)) / largest(&hessian),
    );
    assert_eq!(warnings(&mut op), "");
    println!("{scheme:?}, epsilon {epsilon}: {found:?}");
    found
}

#[test]
fn a_product_of_cosines() {
    let square = shapes::irregular_rectangle(3000, [1.0, 1.0], 1);
    for (scheme, epsilon) in
        [(Scheme::Cubic, 1.0), (Scheme::Cubic, 0.01), (Scheme::Hermite, 0.1), (Scheme::Mixed, 0.01)]
    {
        let (gradient, hessian) = cosine_errors(&square, &[2.0, 3.0], 0.1, epsilon, scheme);
        assert!(gradient < 0.01 && hessian < if scheme == Scheme::Cubic { 0.03 } else { 0.1 });
    }
    let (gradient, hessian) =
        cosine_errors(&shapes::jittered_box([9; 3], [1.0; 3], 1), &[1.0; 3], 0.2, 0.1, Scheme::Cubic);
    assert!(gradient < 0.02 && hessian < 0.05);
}

#[test]
fn affine_functions_are_exact_in_any_units_unless_the_boundary_forbids_them() {
    let disk = shapes::irregular_disk(200, 1);
    let (shape, slope) = ((in_space(&disk.0) * 3e4, disk.1), array![2.0, -5.0, 0.0]);
    let u = shape.0.dot(&slope) + 7.0;
    for scheme in SCHEMES {
        let mut op = turning(&shape, 0.01, (scheme, Boundary::Natural));
        assert_close(&op.gradient(u.view()).unwrap(), slope.broadcast(shape.0.dim()).unwrap(), 1e-9);
        assert!(largest(&op.hessian(u.view()).unwrap()) < 1e-11);
        assert!(warnings_of(&mut op, WarningKind::Inaccurate).is_empty());
        op.set_boundary(Boundary::Neumann);
        op.gradient(u.view()).unwrap();
        assert_eq!(warnings_of(&mut op, WarningKind::Inaccurate).len(), usize::from(scheme != Scheme::Mixed));
    }
}

#[test]
fn on_a_sphere_they_are_tangent_whatever_the_winding() {
    let (points, mut triangles) = shapes::irregular_sphere(3000, 1);
    triangles.outer_iter_mut().step_by(3).for_each(|mut corners| corners.swap(0, 1));
    let across = |i: usize, a: usize, b: usize| f64::from(a == b) - points[[i, a]] * points[[i, b]];
    let gradient = Array2::from_shape_fn(points.dim(), |(i, a)| across(i, a, 2));
    let hessian = Array3::from_shape_fn((points.nrows(), 3, 3), |(i, a, b)| -points[[i, 2]] * across(i, a, b));
    let mut op = aligned(&(points.clone(), triangles), 1.0, SETTINGS[4]);
    assert_close(&op.gradient(points.column(2)).unwrap(), &gradient, 0.02);
    assert_close(&op.hessian(points.column(2)).unwrap(), &hessian, 0.05);
}
