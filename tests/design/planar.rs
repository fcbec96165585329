//! Crosses in the plane.

use std::f64::consts::TAU;

use frameop::DesignOptions;
use ndarray::{Array2, array};

use crate::common::{Design, largest, mapped, norm, padded, rotated, rotation};
use crate::shapes::{carve, disk, irregular_disk, irregular_rectangle, outlined, rectangle_grid};

#[test]
fn rotated_rectangles_and_l_shapes_get_their_constant_field() {
    let l_shape = carve(&rectangle_grid([20, 20], [1.0, 1.0]), |p| p[0] < 0.5 || p[1] < 0.5);
    for shape in [rectangle_grid([30, 11], [3.0, 1.0]), irregular_rectangle(3000, [1.0, 0.9], 1), l_shape] {
        for angle in [0.0, 0.4, TAU / 8.0] {
            let design = Design::new(rotated(&shape, angle));
            assert!(design.worst_degrees(|_| padded(rotation(2, angle).row(0))) < 1e-9);
            assert_eq!(design.indices(), []);
        }
    }
}

#[test]
fn a_disk_gets_four_singularities_in_a_square() {
    let irregular = [(300, 1), (1000, 2), (3000, 3), (30_000, 4)].map(|(count, seed)| irregular_disk(count, seed));
    for shape in [2, 3, 5, 8, 13, 40].map(disk).into_iter().chain(irregular) {
        let design = Design::new(shape);
        assert_eq!(design.indices(), [0.25; 4], "{:?}", design.mesh);
        for vertex in design.mesh.boundary_vertices() {
            assert!(design.degrees_from(vertex, &design.point(vertex)) < 1.0);
        }
        if design.vertices().len() > 2000 {
            // The renormalised energy of four vortices is least for a square of radius (3/11)^(1/8).
            let places: Vec<_> = design.singularities().iter().map(|found| design.centroid(found.element)).collect();
            for (k, place) in places.iter().enumerate() {
                assert!((norm(place) - (3.0f64 / 11.0).powf(0.125)).abs() < 0.06, "{places:?}");
                assert!(places[..k].iter().all(|other| norm(&(other - place)) > 0.9), "{places:?}");
            }
        }
    }
}

#[test]
fn a_sector_of_a_ring_gets_the_polar_field() {
    let sector =
        mapped(&irregular_rectangle(8000, [1.0, 1.5], 1), |p| [p[1].cos(), p[1].sin()].map(|x| x * (1.0 + p[0])));
    let worst = Design::new(sector).worst_degrees(Clone::clone);
    assert!(worst < 0.5, "{worst}");
}

#[test]
fn a_thin_ring_gets_the_polar_field() {
    let design = Design::new(outlined(&[&|t| circle(1.0, t), &|t| circle(0.75, t)], 0.02));
    assert_eq!(design.indices(), []);
    assert!(design.worst_degrees(Clone::clone) < 0.5);
}

fn circle(radius: f64, t: f64) -> [f64; 2] {
    [radius * (TAU * t).cos(), radius * (TAU * t).sin()]
}

#[test]
fn corners_where_two_sides_cancel_are_settled_the_same_way_at_any_angle() {
    let octagon = carve(&rectangle_grid([12, 12], [1.0, 1.0]), |p| (p[0] - p[1]).abs() < 2.0 / 3.0);
    let level = Design::new(octagon.clone());
    for angle in [0.3, 1.0, 2.0] {
        let turned = Design::new(rotated(&octagon, angle));
        for vertex in level.mesh.boundary_vertices() {
            let arm = level.axis(vertex, 0).slice(ndarray::s![..2]).dot(&rotation(2, angle));
            assert!(turned.degrees_from(vertex, &padded(arm.view())) < 1e-9);
        }
    }
}

#[test]
fn between_constraints_the_angle_is_harmonic() {
    let shape = irregular_rectangle(10_000, [2.0, 1.0], 2);
    let arm = |x: f64| [(0.3 * x).cos(), (0.3 * x).sin()];
    let ends: Vec<usize> =
        (0..shape.0.nrows()).filter(|&vertex| (shape.0[[vertex, 0]] - 1.0).abs() > 1.0 - 1e-9).collect();
    let directions: Array2<f64> = ends.iter().map(|&vertex| arm(shape.0[[vertex, 0]])).collect::<Vec<_>>().into();
    let options = DesignOptions::default().align_boundary(false).constraints(&ends, directions.view());
    let worst = Design::with(shape, &options).worst_degrees(|p| padded(ndarray::aview1(&arm(p[0]))));
    assert!(worst < 0.1, "{worst}");
}

#[test]
fn without_the_boundary_one_constraint_or_none_gives_a_constant_field() {
    let free = DesignOptions::default().align_boundary(false);
    assert!(Design::with(disk(12), &free).worst_degrees(|_| array![1.0, 0.0, 0.0]) < 1e-9);
    let guided = free.constraints(&[17], array![[2.0, 1.0]].view());
    assert!(Design::with(disk(12), &guided).worst_degrees(|_| array![2.0, 1.0, 0.0]) < 1e-9);
}

#[test]
fn a_constraint_goes_before_the_boundary() {
    let options = DesignOptions::default().constraints(&[5], array![[2.0, 1.0]].view());
    let design = Design::with(rectangle_grid([10, 10], [1.0, 1.0]), &options);
    assert!(design.degrees_from(5, &array![2.0, 1.0, 0.0]) < 1e-9);
    assert!(design.degrees_from(4, &array![1.0, 0.0, 0.0]) < 1e-9);
}

#[test]
fn conformal_weights_fall_to_zero_at_singularities_alone() {
    let conformal = DesignOptions::default().conformal(true);
    let design = Design::with(disk(40), &conformal);
    assert_eq!(design.field.axes(), Design::new(disk(40)).field.axes());
    let places: Vec<_> = design.singularities().iter().map(|found| design.centroid(found.element)).collect();
    assert_eq!(places.len(), 4);
    for vertex in design.vertices() {
        let distance = -largest(places.iter().map(|place| -norm(&(place - design.point(vertex)))));
        let weight = design.field.weights().unwrap()[[vertex, 0]];
        assert!((weight - (distance / (0.15 * (TAU / 2.0).sqrt())).tanh()).abs() < 0.01);
    }
    let rectangle = Design::with(rectangle_grid([9, 9], [1.0, 1.0]), &conformal);
    assert!(rectangle.field.weights().unwrap().iter().all(|&weight| weight == 1.0));
}
