//! The frames and singularities of fields that were not designed, and the coframe field of a map.

use frameop::{ErrorKind, Field, Runtime, coframe_field};
use ndarray::{Array2, Array3, array, s};

use crate::common::{Design, Vector, largest, mapped, mesh_of, norm, padded, rotation, shuffled};
use crate::shapes::{
    Random, Shape, box_grid, irregular_disk, irregular_rectangle, irregular_sphere, jittered_box, torus,
};

/// The nearest frames to `field`.
fn framed(shape: Shape, field: &Field) -> Design {
    let mesh = mesh_of(&shape);
    Design { field: field.frames(&mesh, &Runtime::default()).unwrap(), mesh, shape }
}

/// The weight of the axis that is nearest to `direction`.
fn weight_along(design: &Design, vertex: usize, direction: &Vector) -> f64 {
    let cosine = |a: &usize| design.axis(vertex, *a).dot(direction).abs();
    let nearest = (0..design.mesh.dimension()).max_by(|a, b| cosine(a).total_cmp(&cosine(b))).unwrap();
    design.field.weights().unwrap()[[vertex, nearest]]
}

#[test]
fn weighted_axes_come_back() {
    for shape in [irregular_disk(100, 1), box_grid([3; 3], [1.0; 3])] {
        let (count, columns) = shape.0.dim();
        let axes = Array3::from_shape_fn((count, columns, columns), |(v, a, k)| rotation(columns, v as f64)[[a, k]]);
        let weights = Array2::from_shape_fn((count, columns), |(vertex, a)| 1e3 * ((vertex + a) % 4) as f64);
        let design = framed(shape, &Field::from_axes(axes.view(), Some(weights.view())).unwrap());
        for ((vertex, a), &weight) in weights.indexed_iter().filter(|&(_, &weight)| weight > 0.0) {
            let axis = padded(axes.slice(s![vertex, a, ..]));
            assert!(design.degrees_from(vertex, &axis) < 1e-8);
            assert!((weight_along(&design, vertex, &axis) - weight).abs() < 1e-8);
        }
    }
}

#[test]
fn fourth_powers_come_back_as_axes() {
    let planar = framed(irregular_disk(50, 1), &Field::from_z4(array![[0.0, 3.0]].view()).unwrap());
    assert!(planar.worst_degrees(|_| array![1.0, 22.5f64.to_radians().tan(), 0.0]) < 1e-10);
    assert!(planar.field.weights().unwrap().iter().all(|weight| (weight - 3.0).abs() < 1e-12));
    // An eighth of a turn about z reverses the last harmonic.
    let harmonics = array![[0.0, 0.0, 0.0, 0.0, 7f64.sqrt(), 0.0, 0.0, 0.0, -5f64.sqrt()]];
    let volume = framed(box_grid([1; 3], [1.0; 3]), &Field::from_harmonics(harmonics.view()).unwrap());
    assert!(volume.worst_degrees(|_| array![1.0, 1.0, 0.0]) < 1e-10);
    assert!(volume.field.weights().unwrap().iter().all(|weight| (weight - 12f64.sqrt()).abs() < 1e-12));
}

#[test]
fn a_vortex_has_its_index_in_the_plane_and_along_a_line() {
    let arm = |p: &Vector, index: f64| (index * (p[1] - 0.47).atan2(p[0] - 0.52)).sin_cos();
    for index in [0.25, -0.25] {
        for shape in [irregular_rectangle(400, [1.0, 1.0], 1), jittered_box([9; 3], [1.0; 3], 1)] {
            let shape = shuffled(&shape, 1).0;
            let frames = mapped(&shape, |p| {
                let (sin, cos) = arm(p, index);
                [cos, sin, 0.0, -sin, cos, 0.0, 0.0, 0.0, 1.0]
            });
            let axes = frames.0.into_shape_with_order((shape.0.nrows(), 3, 3)).unwrap();
            let design = framed(shape, &Field::from_axes(axes.view(), None).unwrap());
            let found = design.singularities();
            assert!(if design.mesh.dimension() == 2 { found.len() == 1 } else { found.len() >= 18 }, "{found:?}");
            for singularity in found {
                let centre = design.centroid(singularity.element);
                assert!(singularity.index == index && (centre[0] - 0.52).hypot(centre[1] - 0.47) < 0.15);
            }
        }
    }
}

#[test]
fn even_random_crosses_sum_to_the_euler_characteristic() {
    let mut random = Random(1);
    for (shape, euler) in [(irregular_sphere(500, 1), 2.0), (torus([20, 9], [1.0, 0.5]), 0.0)] {
        let directions = shape.0.mapv(|_| random.uniform() - 0.5);
        let design = framed(shuffled(&shape, 1).0, &Field::from_directions(directions.view()).unwrap());
        assert!(design.indices().len() > 20);
        assert_eq!(design.indices().iter().sum::<f64>(), euler);
    }
}

#[test]
fn the_coframe_of_a_similarity_is_its_inverse() {
    for shape in [irregular_disk(60, 1), jittered_box([2; 3], [5.0; 3], 1)] {
        let turn = rotation(shape.0.ncols(), 0.3);
        let field =
            coframe_field(&mesh_of(&shape), (shape.0.dot(&turn) * 2.0 + 1.0).view(), &Runtime::default()).unwrap();
        let design = framed(shape, &field);
        assert!(turn.columns().into_iter().all(|axis| design.worst_degrees(|_| padded(axis)) < 1e-9));
        assert!(largest(design.field.weights().unwrap().mapv(|weight| (16.0 * weight - 1.0).abs())) < 1e-10);
    }
}

#[test]
fn the_coframe_of_a_shear_keeps_its_skew() {
    let shape = irregular_disk(60, 1);
    let field =
        coframe_field(&mesh_of(&shape), mapped(&shape, |p| [p[0] + 2.0 * p[1], p[1]]).0.view(), &Runtime::default());
    // The inverse has the columns (1, 0) and (-2, 1).
    assert!(largest((&field.unwrap().values() - array![17.0, -8.0, 4.0, -2.0, 1.0]).mapv(f64::abs)) < 1e-10);
}

#[test]
fn the_coframe_of_the_logarithm_is_polar_and_grows_as_the_fourth_power() {
    let flat = irregular_rectangle(4000, [1.0, 1.0], 1);
    let sector = mapped(&flat, |p| [p[0].exp() * p[1].cos(), p[0].exp() * p[1].sin()]);
    let field = coframe_field(&mesh_of(&sector), flat.0.view(), &Runtime::default()).unwrap();
    let design = framed(sector, &field);
    assert!(design.worst_degrees(Clone::clone) < 1.0);
    let error = |v: usize| (design.field.weights().unwrap()[[v, 0]] / norm(&design.point(v)).powi(4) - 1.0).abs();
    assert!(largest(design.vertices().map(error)) < 0.1);
}

#[test]
fn the_coframe_of_a_surfaces_unrolling_follows_its_rulings() {
    let flat = irregular_rectangle(2000, [2.0, 1.0], 1);
    let rolled = mapped(&flat, |p| [p[0].cos(), p[0].sin(), p[1]]);
    let field = coframe_field(&mesh_of(&rolled), flat.0.view(), &Runtime::default()).unwrap();
    assert!(framed(rolled, &field).worst_degrees(|_| array![0.0, 0.0, 1.0]) < 2.0);
}

#[test]
fn maps_without_a_coframe_are_refused() {
    let shape = irregular_disk(60, 1);
    for (positions, cause) in [
        (Array2::zeros((3, 2)), "must have the shape"),
        (shape.0.mapv(|_| f64::NAN), "vertex 0 has NaN"),
        (mapped(&shape, |p| [p[0], 0.0]).0, "flattens element"),
        (mapped(&shape, |p| [p[0], p[1], p[0]]).0, "out of the plane"),
        (&shape.0 * 1e100, "stretches element"),
    ] {
        let error = coframe_field(&mesh_of(&shape), positions.view(), &Runtime::default()).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidArgument && error.to_string().contains(cause), "{error}");
    }
}
