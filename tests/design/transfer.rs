//! Carrying values and fields to any points.

use frameop::{Field, Location, Per, Result, Runtime, Transfer, TransferOptions};
use ndarray::{Array2, Axis, array};

use crate::common::*;
use crate::shapes::{Random, Shape, box_grid, irregular_sphere, rectangle_grid};

fn to(shape: &Shape, points: &Array2<f64>, options: &TransferOptions) -> Result<Transfer> {
    Transfer::new(shape.0.view(), shape.1.view(), points.view(), options, &Runtime::default())
}

/// Points from -0.5 to 1.5 each way.
fn scattered(columns: usize) -> Array2<f64> {
    let mut random = Random(1);
    Array2::from_shape_fn((300, columns), |_| random.below(2001) as f64 / 1000.0 - 0.5)
}

#[test]
fn the_nearest_point_of_a_box_is_the_clamped_one_at_any_scale() {
    for (unit, scale) in [(rectangle_grid([5, 4], [1.0; 2]), 1e-8), (box_grid([3, 4, 2], [1.0; 3]), 1e8)] {
        let (shape, points) = (shuffled(&(&unit.0 * scale, unit.1), 1).0, scattered(unit.0.ncols()) * scale);
        let (transfer, nearest) = (to(&shape, &points, &Default::default()).unwrap(), points.clamp(0.0, scale));
        let at_corners = shape.0.select(Axis(0), &shape.1.iter().copied().collect::<Vec<_>>());
        for positions in [&shape.0, &at_corners] {
            assert!(largest((transfer.carry(positions.view()).unwrap() - &nearest).abs()) < 1e-12 * scale);
        }
        let distances = (&points - &nearest).map_axis(Axis(1), |offset| offset.dot(&offset).sqrt());
        assert!(largest((distances - ndarray::aview1(transfer.distances())).abs()) < 1e-12 * scale);
        assert!(transfer.weights().iter().all(|&weight| weight >= 0.0));
        let numbers = Array2::from_shape_fn((shape.1.nrows(), 1), |(element, _)| element as f64);
        assert!(
            transfer.carry(numbers.view()).unwrap().iter().map(|&x| x as usize).eq(transfer.elements().iter().copied())
        );
    }
}

#[test]
fn a_vertex_gets_its_own_value_beside_flat_triangles_and_infinite_neighbours() {
    let mut sphere = irregular_sphere(300, 1);
    (0..50).for_each(|vertex| sphere.1.push_row(array![vertex, vertex, 200 - vertex].view()).unwrap());
    let values =
        Array2::from_shape_fn((sphere.0.nrows(), 1), |(i, _)| if i % 3 == 0 { f64::INFINITY } else { i as f64 });
    assert_eq!(to(&sphere, &sphere.0, &Default::default()).unwrap().carry(values.view()).unwrap(), values);
}

#[test]
fn a_point_takes_the_nearest_point_of_its_own_region() {
    let square = rectangle_grid([4, 4], [1.0; 2]);
    let regions: Vec<usize> =
        square.1.outer_iter().map(|t| usize::from(t.iter().any(|&v| square.0[[v, 0]] > 0.6))).collect();
    // The right half is an island of its own, 10 further along u.
    let uv = Array2::from_shape_fn((square.1.len(), 2), |(corner, a)| {
        square.0[[square.1[[corner / 3, corner % 3]], a]] + if a == 0 { 10.0 * regions[corner / 3] as f64 } else { 0.0 }
    });
    let points = array![[0.5, 0.3], [0.5, 0.3], [0.52, 0.7], [0.48, 0.7]];
    let transfer = to(&square, &points, &TransferOptions::default().regions(&regions, &[0, 1, 0, 1])).unwrap();
    let expected = array![[0.5, 0.3], [10.5, 0.3], [0.5, 0.7], [10.5, 0.7]];
    assert!(largest((transfer.carry(uv.view()).unwrap() - expected).abs()) < 1e-12);

    let refusal = |of_points: &[usize]| to(&square, &points, &TransferOptions::default().regions(&regions, of_points));
    assert!(refusal(&[0, 1, 2, 0]).unwrap_err().to_string().starts_with("point 2 is in a region that has no elements"));
    assert!(refusal(&[0]).unwrap_err().to_string().contains("1 regions for 4 points"));
}

#[test]
fn crosses_are_interpolated_whatever_the_order_of_their_arms() {
    let (square, points) = (rectangle_grid([10, 10], [1.0; 2]), scattered(2).clamp(0.0, 1.0));
    let arm = |i: usize| square.0[[i, 0]] + std::f64::consts::FRAC_PI_2 * (i * i % 7) as f64;
    let directions: Array2<f64> = (0..121).map(|i| [arm(i).cos(), arm(i).sin()]).collect::<Vec<_>>().into();
    let transfer = to(&square, &points, &Default::default()).unwrap();
    let field = transfer.carry_field(&Field::from_directions(directions.view()).unwrap()).unwrap();
    let error = |i: usize| (2.0 * (field.values()[[i, 1]].atan2(field.values()[[i, 0]]) - points[[i, 0]])).sin().abs();
    assert!(largest((0..points.nrows()).map(error)) < 1e-3);

    let on_elements = directions.select(Axis(0), &square.1.column(0).to_vec());
    let field = transfer.carry_field(&Field::from_directions(on_elements.view()).unwrap()).unwrap();
    assert_eq!(
        (field.values(), field.location()),
        (on_elements.select(Axis(0), transfer.elements()).view(), Location::Vertices)
    );
}

#[test]
fn a_tie_goes_to_the_vertices_and_bad_input_is_refused() {
    let triangle = (array![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 1.0]], array![[1, 2, 0]]);
    let (transfer, values) =
        (to(&triangle, &Array2::zeros((1, 3)), &Default::default()).unwrap(), array![[1.0], [2.0], [3.0]]);
    assert_eq!([Per::Auto, Per::Corner].map(|per| transfer.carry_per(values.view(), per).unwrap()[[0, 0]]), [1.0, 3.0]);
    assert!(
        transfer.carry_per(values.view(), Per::Element).unwrap_err().to_string().ends_with("each of the 1 elements")
    );

    let refusal = |points: Array2<f64>| to(&triangle, &points, &Default::default()).unwrap_err().to_string();
    assert!(refusal(Array2::zeros((1, 2))).contains("must have 3 columns"));
    assert!(refusal(array![[0.0; 3], [f64::NAN; 3]]).starts_with("point 1 has the coordinate NaN"));
    let none = to(&triangle, &Array2::zeros((0, 3)), &Default::default()).unwrap();
    assert_eq!(none.carry(values.view()).unwrap().dim(), (0, 1));
}
