//! Descent paths.

use frameop::{ErrorKind, Operator, Options, Runtime, descent_paths};
use ndarray::{Array1, Array2, ArrayView1, s};

use crate::common::{Vector, hat_gradients, joined, largest, mesh_of, norm, padded, point, rotated, shuffled, welded};
use crate::shapes::{Random, Shape, ball, carve, disk, irregular_disk, irregular_sphere, jittered_box, rectangle_grid};

fn straight_distance(shape: &Shape, source: usize) -> Array1<f64> {
    (0..shape.0.nrows()).map(|vertex| norm(&(point(shape, vertex) - point(shape, source)))).collect()
}

fn length(path: &Array2<f64>) -> f64 {
    (&path.slice(s![1.., ..]) - &path.slice(s![..-1, ..])).outer_iter().map(|step| norm(&padded(step))).sum()
}

/// Traces paths from some vertices, and checks that each runs from its start to `source`, an element at a time.
pub fn traced(shape: &Shape, distance: &Array1<f64>, source: usize) -> Vec<(usize, Array2<f64>)> {
    let starts: Vec<usize> =
        (0..distance.len()).step_by(1 + distance.len() / 12).filter(|&v| distance[v].is_finite()).collect();
    let paths = descent_paths(&mesh_of(shape), distance.view(), &starts, &Runtime::default()).unwrap();
    let hats: Vec<_> = (0..shape.1.nrows()).map(|element| hat_gradients(shape, element).0).collect();
    let size = largest(shape.0.mapv(f64::abs));
    let holds = |element: usize, place: ArrayView1<'_, f64>| {
        let corners = shape.1.row(element);
        let beside = |k: usize, sign: f64| corners.iter().all(|&v| sign * (shape.0[[v, k]] - place[k]) > 1e-9 * size);
        if (0..place.len()).any(|k| beside(k, 1.0) || beside(k, -1.0)) {
            return false;
        }
        let weight = |k: usize| 1.0 + hats[element][k].dot(&(padded(place) - point(shape, corners[k])));
        let rebuilt = (0..corners.len()).fold(Vector::zeros(3), |sum, k| sum + point(shape, corners[k]) * weight(k));
        (0..corners.len()).all(|k| weight(k) > -1e-8) && norm(&(rebuilt - padded(place))) < 1e-8 * size
    };
    for (&start, path) in starts.iter().zip(&paths) {
        assert_eq!((path.row(0), path.row(path.nrows() - 1)), (shape.0.row(start), shape.0.row(source)));
        for k in 1..path.nrows() {
            assert!((0..hats.len()).any(|element| holds(element, path.row(k - 1)) && holds(element, path.row(k))));
        }
    }
    starts.into_iter().zip(paths).collect()
}

#[test]
fn a_straight_distance_gives_straight_paths_that_cross_elements() {
    for shape in [irregular_disk(2000, 1), jittered_box([12; 3], [1.0; 3], 1)] {
        let shape = shuffled(&shape, 1).0;
        let distance = straight_distance(&shape, 5);
        for (start, path) in traced(&shape, &distance, 5) {
            assert!(length(&path) <= 1.02 * distance[start] + 0.03, "{} for {}", length(&path), distance[start]);
        }
    }
}

#[test]
fn paths_on_a_sphere_are_great_circles() {
    let shape = irregular_sphere(2000, 1);
    let distance = straight_distance(&shape, 9);
    for (start, path) in traced(&shape, &distance, 9) {
        assert!((length(&path) - 2.0 * (distance[start] / 2.0).asin()).abs() < 0.03);
    }
}

#[test]
fn a_linear_distance_is_descended_exactly_and_then_along_the_boundary() {
    let shape = rectangle_grid([7, 9], [1.0, 1.0]);
    let distance = &shape.0.column(0) + &shape.0.column(1) * 2.0;
    let path = &descent_paths(&mesh_of(&shape), distance.view(), &[79], &Runtime::default()).unwrap()[0];
    assert!((length(path) - 1.25f64.sqrt() - 0.5).abs() < 1e-9);
}

#[test]
fn paths_climb_out_of_pits_and_cross_plateaus() {
    let horseshoe = carve(&disk(14), |p| p[0].hypot(p[1]) > 0.5 && (p[0] < 0.0 || p[1].abs() > 0.1));
    let tip = (0..horseshoe.0.nrows()).find(|&v| horseshoe.0[[v, 0]] > 0.7 && horseshoe.0[[v, 1]] > 0.0).unwrap();
    traced(&horseshoe, &straight_distance(&horseshoe, tip), tip);
    let mut random = Random(1);
    for shape in [disk(10), irregular_sphere(300, 1), ball(3)] {
        for (roughness, scale) in [(0.0, 1.0), (1.0, 1e-300), (1.0, 8e307)] {
            let mut distance = Array1::from_shape_fn(shape.0.nrows(), |_| scale * (1.0 + roughness * random.uniform()));
            distance[3] = -scale;
            traced(&shape, &distance, 3);
        }
    }
}

#[test]
fn spectral_distances_lead_to_their_source() {
    for shape in [disk(14), irregular_sphere(600, 1), ball(4)] {
        let mut operator = Operator::new(&mesh_of(&shape), None, Options::default()).unwrap();
        traced(&shape, &operator.distance(40, 60, 2.0).unwrap(), 40);
    }
}

#[test]
fn paths_pass_bow_ties_and_go_round_infinite_walls_but_do_not_leave_their_piece() {
    let square = rectangle_grid([6, 6], [1.0, 1.0]);
    let bow_tie = carve(&welded(joined(&square, &rotated(&square, 2.7))), |_| true);
    let mut distance = straight_distance(&bow_tie, 48);
    distance.slice_mut(s![22..28]).fill(f64::INFINITY);
    traced(&bow_tie, &distance, 48);

    let mut apart = joined(&square, &(&square.0 + 2.0, square.1.clone()));
    apart.0.push_row(ndarray::aview1(&[9.0, 9.0])).unwrap();
    let mut distance = straight_distance(&apart, 0);
    distance.slice_mut(s![49..98]).fill(f64::INFINITY);
    let paths = descent_paths(&mesh_of(&apart), distance.view(), &[0, 60, 98], &Runtime::default()).unwrap();
    assert_eq!(paths.iter().map(Array2::dim).collect::<Vec<_>>(), [(1, 2), (0, 2), (0, 2)]);
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let mesh = mesh_of(&rectangle_grid([1, 1], [1.0, 1.0]));
    for (distance, start, cause) in [
        (&[0.0, 1.0][..], 0, "2 values, but there are 4 vertices"),
        (&[0.0, 1.0, f64::NAN, 1.0], 0, "vertex 2 is NaN"),
        (&[0.0, 1.0, 1.0, 2.0], 4, "start 0 is vertex 4"),
    ] {
        let error = descent_paths(&mesh, distance.into(), &[start], &Runtime::default()).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidArgument && error.to_string().contains(cause), "{error}");
    }
}
