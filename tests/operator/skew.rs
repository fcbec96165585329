//! Skew and stretched frames. A constant one is a change of coordinates, so the exact answers are those of a box.

use frameop::{AdaptOptions, Boundary, ErrorKind, Field, Location, Operator, Options, Scheme, WarningKind};
use ndarray::{Array1, Array2, Array3, Axis, array, s};

use crate::common::*;
use crate::revolution::Patch;
use crate::shapes::{self, Shape};

/// Two vectors, as rows, that are 60 degrees apart and of unequal length.
pub fn warp_and_weft() -> Array2<f64> {
    array![[1.5, 0.0], [0.5, 0.75f64.sqrt()]]
}

fn three_vectors() -> Array2<f64> {
    array![[1.2, 0.0, 0.1], [0.5, 0.9, 0.0], [0.3, -0.3, 0.8]]
}

/// The image of a shape under the map that takes the axes to `vectors`, and those as a constant field.
pub fn mapped((vertices, elements): &Shape, vectors: &Array2<f64>) -> (Shape, Field) {
    ((vertices.dot(vectors), elements.clone()), Field::from_frames(vectors.view().insert_axis(Axis(0))).unwrap())
}

/// A frame whose angle and lengths vary over the unit square.
fn varying(points: &Array2<f64>) -> Field {
    let vectors = Array3::from_shape_fn((points.nrows(), 2, 2), |(i, a, k)| {
        let (x, y) = (points[[i, 0]], points[[i, 1]]);
        let (angle, length) = [(0.4 * y, 1.0 + y), (1.4 + 0.7 * x, 1.0)][a];
        length * [angle.cos(), angle.sin()][k]
    });
    Field::from_frames(vectors.view()).unwrap()
}

fn spectrum((shape, field): &(Shape, Field), epsilon: f64, setting: (Scheme, Boundary), count: usize) -> Array1<f64> {
    operator(shape, field, epsilon, setting).eigs(count).unwrap().values
}

#[test]
fn a_parallelogram_has_the_spectrum_of_a_rectangle() {
    let skew = mapped(&shapes::irregular_rectangle(3000, [1.0, 0.9], 1), &warp_and_weft());
    let found = spectrum(&skew, 0.01, (Scheme::Cubic, Boundary::Neumann), 30);
    let (median, _) = errors(found.view(), box_spectrum(&[1.0, 0.9], 0.01, 30).view());
    assert!(median < 0.0008, "{median}");
}

#[test]
fn a_parallelepiped_has_the_spectrum_of_a_box() {
    let size = [1.0, 0.9, 0.8];
    let skew = mapped(&shapes::jittered_box([14, 13, 12], size, 1), &three_vectors());
    let found = spectrum(&skew, 0.01, (Scheme::Cubic, Boundary::Neumann), 30);
    let (median, _) = errors(found.view(), box_spectrum(&size, 0.01, 30).view());
    assert!(median < 0.015, "{median}");
}

#[test]
fn every_scheme_and_condition_is_the_same_in_the_frames_own_coordinates() {
    let tilted = array![[1.2, 0.3, 0.5], [0.4, 0.9, 0.6]];
    let (square, cube) = (shapes::rectangle_grid([9, 8], [1.0, 0.9]), shapes::jittered_box([4; 3], [1.0, 0.9, 0.8], 1));
    for (shape, vectors) in [(&square, warp_and_weft()), (&square, tilted), (&cube, three_vectors())] {
        let (image, field) = mapped(shape, &vectors);
        let rows = |count: usize| vectors.broadcast((count, vectors.nrows(), vectors.ncols())).unwrap();
        let on_elements = Field::from_frames(rows(shape.1.nrows())).unwrap();
        let on_vertices = Field::from_frames(rows(shape.0.nrows())).unwrap();
        let side: Vec<usize> = (0..shape.0.nrows()).filter(|&vertex| shape.0[[vertex, 0]] == 0.0).collect();
        for scheme in SCHEMES {
            for boundary in [Boundary::Neumann, Boundary::Natural, Boundary::Pinned, Boundary::Clamped] {
                // One side is pinned in any case, so that conditions meet.
                let values = |shape: &Shape, field: &Field| {
                    let mut op = operator(shape, field, 0.05, (scheme, boundary));
                    op.set_boundary_on(Boundary::Pinned, &side).unwrap();
                    op.eigs(6).unwrap().values
                };
                let expected = values(shape, &Field::axis_aligned());
                for field in [&field, &on_elements, &on_vertices] {
                    assert_spectrum(&values(&image, field), &expected, 1e-6);
                }
            }
        }
    }
}

#[test]
fn square_frames_are_axes_that_weigh_the_fourth_power_of_their_length() {
    for shape in [shapes::irregular_disk(200, 1), shapes::ball(2)] {
        let axes = turning_axes(&shape);
        let lengths = shape.0.column(0).mapv(|x| 3.0 + x).insert_axis(Axis(1));
        let frames = Field::from_frames((&axes * &lengths.view().insert_axis(Axis(2))).view()).unwrap();
        let weighted = Field::from_axes(axes.view(), Some(lengths.powi(4).view())).unwrap();
        for setting in SETTINGS {
            let applied = |field| operator(&shape, field, 0.01, setting).apply(wave(&shape.0).view()).unwrap();
            assert_close(&applied(&frames), &applied(&weighted), 1e-7);
        }
    }
}

#[test]
fn the_order_and_signs_of_the_vectors_do_not_matter() {
    let shape = shapes::irregular_rectangle(200, [1.0, 1.0], 1);
    let (field, setting) = (varying(&shape.0), (Scheme::Cubic, Boundary::Neumann));
    let mut vectors = field.axes().unwrap().to_owned();
    for (i, mut row) in vectors.outer_iter_mut().enumerate() {
        let shuffled = row.select(Axis(0), &[i % 2, 1 - i % 2]) * array![[1.0], [if i % 3 == 0 { -1.0 } else { 1.0 }]];
        row.assign(&shuffled);
    }
    let shuffled = Field::from_frames(vectors.view()).unwrap();
    assert_spectrum(
        &spectrum(&(shape.clone(), shuffled), 0.01, setting, 8),
        &spectrum(&(shape, field), 0.01, setting, 8),
        1e-7,
    );
}

#[test]
fn a_varying_frame_converges_and_the_schemes_agree() {
    let values = |shape: Shape, scheme| {
        let field = varying(&shape.0);
        spectrum(&(shape, field), 0.1, (scheme, Boundary::Neumann), 12)
    };
    let [coarse, middle, fine] =
        [400, 1600, 6400].map(|count| values(shapes::irregular_rectangle(count, [1.0, 1.0], 1), Scheme::Cubic));
    let [first, second] = [&coarse, &middle].map(|values| errors(values.view(), fine.view()).0);
    assert!(second < 0.001 && first > 4.0 * second, "{first} {second}");
    // The mixed scheme is of the first order where the frame is oblique to the boundary.
    let mixed = |cells| values(shapes::rectangle_grid([cells, cells], [1.0, 1.0]), Scheme::Mixed);
    let [first, second] = [40, 80].map(|cells| errors(mixed(cells).view(), fine.view()).0);
    assert!(second < 0.02 && first > 1.8 * second, "{first} {second}");
}

#[test]
fn a_skew_frame_converges_on_a_curved_surface() {
    let values = |cells| {
        let shape = Patch::jittered(cells, true, 3).torus().0;
        let mut vectors = Array3::zeros((shape.0.nrows(), 2, 3));
        for (mut row, point) in vectors.outer_iter_mut().zip(shape.0.outer_iter()) {
            let radius = point[0].hypot(point[1]);
            let (cos, sin, outward) = (point[0] / radius, point[1] / radius, radius - 1.0);
            let up = array![-point[2] * cos, -point[2] * sin, outward] / outward.hypot(point[2]);
            row.assign(&warp_and_weft().dot(&ndarray::stack![Axis(0), array![-sin, cos, 0.0], up]));
        }
        spectrum(&(shape, Field::from_frames(vectors.view()).unwrap()), 0.1, (Scheme::Cubic, Boundary::Neumann), 12)
    };
    let [coarse, middle, fine] = [[30, 12], [60, 24], [120, 48]].map(values);
    let [first, second] = [&coarse, &middle].map(|values| errors(values.view(), fine.view()).0);
    assert!(second < 0.01 && first > 3.0 * second, "{first} {second}");
}

#[test]
fn estimates_and_derivatives_are_those_of_the_rectangle() {
    let (square, vectors) = (shapes::irregular_rectangle(400, [1.0, 0.9], 1), warp_and_weft());
    let ((image, field), setting) = (mapped(&square, &vectors), (Scheme::Cubic, Boundary::Neumann));
    let (mut plain, mut skew) = (aligned(&square, 0.01, setting), operator(&image, &field, 0.01, setting));
    let (modes, skew_modes) = (plain.eigs(10).unwrap().vectors, skew.eigs(10).unwrap().vectors);
    assert_close(
        &skew.eigenvalue_errors(skew_modes.view()).unwrap(),
        &plain.eigenvalue_errors(modes.view()).unwrap(),
        1e-3,
    );
    let mode = modes.column(5);
    assert_close(&skew.gradient(mode).unwrap().dot(&vectors.t()), &plain.gradient(mode).unwrap(), 1e-5);
    let hessians = skew.hessian(mode).unwrap();
    let pulled_back: Vec<Array2<f64>> = hessians.outer_iter().map(|h| vectors.dot(&h).dot(&vectors.t())).collect();
    assert_close(pulled_back.iter().flatten(), &plain.hessian(mode).unwrap(), 1e-5);
}

#[test]
fn adapting_reaches_the_accuracy_on_a_parallelogram_and_under_a_varying_frame() {
    let (square, vectors) = (shapes::irregular_rectangle(60, [1.0, 0.9], 1), warp_and_weft());
    let (image, constant) = mapped(&square, &vectors);
    let on_vertices = Field::from_frames(vectors.broadcast((image.0.nrows(), 2, 2)).unwrap()).unwrap();
    let (setting, options) = ((Scheme::Cubic, Boundary::Neumann), AdaptOptions::default().accuracy(0.005));
    for field in [constant, on_vertices] {
        let mut fine = operator(&image, &field, 0.01, setting).adapt(12, &options).unwrap().operator;
        let most = errors(fine.eigs(12).unwrap().values.view(), box_spectrum(&[1.0, 0.9], 0.01, 12).view()).1;
        assert!(most < 0.005 && fine.mesh().vertex_count() < 5000, "{most} with {:?}", fine.mesh());
    }

    // The carried field is the one that the adapted operator works with.
    let shape = shapes::irregular_rectangle(300, [1.0, 1.0], 1);
    let mut fine = operator(&shape, &varying(&shape.0), 0.1, setting).adapt(8, &options).unwrap().operator;
    let dense = shapes::irregular_rectangle(5000, [1.0, 1.0], 2);
    let expected = operator(&dense, &varying(&dense.0), 0.1, setting).eigs(8).unwrap().values;
    assert_spectrum(&fine.eigs(8).unwrap().values, &expected, 0.005);
    let options = Options::default().scheme(Scheme::Cubic).epsilon(0.1);
    let mut again = Operator::new(fine.mesh(), Some(fine.field()), options).unwrap();
    assert_spectrum(&again.eigs(8).unwrap().values, &expected, 0.005);
}

#[test]
fn frames_come_back_whole_and_are_carried_to_a_refined_mesh() {
    let shape = shapes::irregular_rectangle(300, [1.0, 1.0], 1);
    let field = varying(&shape.0);
    // These sums do not depend on the vectors' order or signs, and together they fix the frame.
    let moments = |field: &Field| -> Vec<f64> {
        let of_row = |row: ndarray::ArrayView2<f64>| {
            [(2, 0), (1, 1), (0, 2), (4, 0), (3, 1), (0, 4)]
                .map(|(p, q)| row.outer_iter().map(|vector| vector[0].powi(p) * vector[1].powi(q)).sum::<f64>())
        };
        field.axes().unwrap().outer_iter().flat_map(of_row).collect()
    };
    assert_close(&moments(&field.frames(&mesh(&shape), &Default::default()).unwrap()), &moments(&field), 1e-12);
    let fine = frameop::refine(shape.0.view(), shape.1.view(), 0.03, &Default::default(), &Default::default()).unwrap();
    let carried = fine.carry_field(&field).unwrap();
    assert_eq!(carried.values().slice(s![..shape.0.nrows(), ..]), field.values());
    assert_close(carried.values(), varying(&fine.vertices().to_owned()).values(), 0.005);
}

#[test]
fn frames_that_span_too_little_are_refused_with_their_row() {
    let good = [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    for (bad, cause) in [
        ([[1.0, 2.0, 0.0], [0.0, 0.0, 1.0], [-2.0, -4.0, 0.0]], "vectors 0 and 2 in row 1 of the field are parallel"),
        ([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]], "row 1 of the field lie in one plane"),
        ([[1.0, 0.0, 0.0], [0.0; 3], [0.0, 0.0, 1.0]], "vector 1 in row 1 of the field has the length 0"),
        ([[1e7, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], "row 1 of the field is over 1e6 times as long"),
    ] {
        let error = Field::from_frames(Array3::from(vec![good, bad]).view()).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidField && error.to_string().contains(cause), "{error}");
    }
    let sheet = mesh(&shapes::rectangle_grid([2, 2], [1.0, 1.0]));
    let upright = Field::from_frames(array![[[1.0, 0.0, 0.0], [1.0, 0.0, 1.0]]].view()).unwrap();
    for (field, cause) in [
        (upright, "row 0 of the field are parallel once"),
        (Field::from_frames(Array3::from(vec![good]).view()).unwrap(), "frames of 2"),
    ] {
        let error = Operator::new(&sheet, Some(&field), Options::default()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let error = Field::from_axes(warp_and_weft().insert_axis(Axis(0)).view(), None).unwrap_err();
    assert!(error.to_string().contains("from_frames"), "{error}");
}

#[test]
fn matrices_give_their_eigenvectors() {
    for shape in [shapes::irregular_disk(200, 1), shapes::ball(2)] {
        let (axes, setting) = (turning_axes(&shape), (Scheme::Cubic, Boundary::Neumann));
        let entry =
            |(i, j, k)| (0..axes.dim().1).map(|a| [3e9, -1e9, 0.0][a] * axes[[i, a, j]] * axes[[i, a, k]]).sum();
        let field = Field::from_matrices(Array3::from_shape_fn((axes.dim().0, 3, 3), entry).view()).unwrap();
        let applied = |field| operator(&shape, field, 0.01, setting).apply(wave(&shape.0).view()).unwrap();
        assert_close(&applied(&field), &applied(&field_of(&axes)), 1e-7);
    }

    // Pressure has no direction, so turning the shape changes nothing.
    let (shape, turn) =
        (shapes::jittered_box([3; 3], [1.0; 3], 1), array![[0.6, 0.8, 0.0], [-0.8, 0.6, 0.0], [0.0, 0.0, 1.0]]);
    for diagonal in [array![2.0, 2.0, 2.0], array![0.0, 0.0, 1.0]] {
        let field = Field::from_matrices(Array2::from_diag(&diagonal).insert_axis(Axis(0)).view()).unwrap();
        let setting = (Scheme::Mixed, Boundary::Neumann);
        let mut op = operator(&shape, &field.clone().at(Location::Constant), 0.01, setting);
        assert_eq!(op.take_warnings()[0].kind(), WarningKind::DegenerateField);
        let turned = ((shape.0.dot(&turn), shape.1.clone()), field);
        assert_spectrum(&op.eigs(6).unwrap().values, &spectrum(&turned, 0.01, setting, 6), 1e-7);
    }
    let error = Field::from_matrices(array![[[1.0, 0.0], [0.0, 2.0]], [[1.0, 0.5], [0.0, 2.0]]].view()).unwrap_err();
    assert!(error.to_string().contains("row 1 of the field is not symmetric"), "{error}");
}
