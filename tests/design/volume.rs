//! Octahedral frames in volumes.

use frameop::DesignOptions;
use ndarray::{Array2, array, aview1};

use crate::common::{Design, boundary_triangles, largest, mapped, norm, rotated, rotation};
use crate::shapes::{ball, box_grid, carve, cylinder, jittered_box};

#[test]
fn rotated_boxes_and_steps_get_their_constant_field() {
    let step = carve(&box_grid([8, 8, 8], [1.0; 3]), |p| p.iter().any(|&x| x < 0.5));
    for shape in [box_grid([1, 1, 1], [1.0; 3]), jittered_box([11, 9, 7], [1.0, 0.9, 0.6], 1), step] {
        for angle in [0.0, 0.5, std::f64::consts::FRAC_PI_4] {
            let design = Design::new(rotated(&shape, angle));
            for axis in rotation(3, angle).outer_iter() {
                assert!(design.worst_degrees(|_| axis.to_owned()) < 1e-6);
            }
            assert_eq!(design.indices(), []);
        }
    }
}

#[test]
fn a_ball_follows_its_normals_and_eight_singular_curves_reach_its_boundary() {
    let design = Design::new(ball(7));
    let mut normals = Array2::<f64>::zeros(design.shape.0.dim());
    for (face, normal) in boundary_triangles(&design.shape) {
        face.iter().for_each(|&vertex| normals.row_mut(vertex).scaled_add(1.0, &normal));
    }
    for vertex in design.mesh.boundary_vertices() {
        assert!(design.degrees_from(vertex, &normals.row(vertex).to_owned()) < 1e-6);
    }
    let sphere: Vec<[usize; 3]> = boundary_triangles(&design.shape).iter().map(|(f, _)| [f[0], f[1], f[2]]).collect();
    let mesh = crate::common::mesh_of(&(design.shape.0.clone(), sphere.into()));
    assert_eq!(Design { mesh, ..design }.indices(), [0.25; 8]);
}

#[test]
fn a_cylinder_keeps_an_axis_along_its_own_and_has_four_singular_lines() {
    let design = Design::new(cylinder(6, 2.0));
    assert!(design.worst_degrees(|_| array![0.0, 0.0, 1.0]) < 3.0);
    let mut lines: Vec<ndarray::Array1<f64>> = Vec::new();
    for found in design.singularities() {
        assert_eq!(found.index, 0.25);
        let place = design.centroid(found.element) * array![1.0, 1.0, 0.0];
        if lines.iter().all(|line| norm(&(line - &place)) > 0.5) {
            lines.push(place);
        }
    }
    assert_eq!(lines.len(), 4);
}

#[test]
fn frames_lie_along_creases_and_not_along_their_mean_normal() {
    let design = Design::new(cylinder(5, 1.0));
    let on_rim = |p: &ndarray::Array1<f64>| p[0].hypot(p[1]) > 1.0 - 1e-9 && (p[2] - 0.5).abs() > 0.5 - 1e-9;
    let rim: Vec<usize> = design.vertices().filter(|&vertex| on_rim(&design.point(vertex))).collect();
    assert_eq!(rim.len(), 80);
    for vertex in rim {
        let p = design.point(vertex);
        for direction in [array![0.0, 0.0, 1.0], array![p[0], p[1], 0.0], array![-p[1], p[0], 0.0]] {
            assert!(design.degrees_from(vertex, &direction) < 1.0);
        }
    }
    // Faces that meet at 60 degrees cannot both be met, but their edge can.
    let leaning = mapped(&box_grid([6, 6, 6], [1.0; 3]), |p| [p[0] + p[1] / 3f64.sqrt(), p[1], p[2]]);
    let design = Design::new(leaning.clone());
    let edge = || design.vertices().filter(|&v| leaning.0[[v, 0]] == 0.0 && (leaning.0[[v, 2]] - 0.5).abs() < 0.4);
    assert!(largest(edge().map(|vertex| design.degrees_from(vertex, &array![0.0, 0.0, 1.0]))) < 1e-9);
    assert!(edge().all(|vertex| (design.degrees_from(vertex, &array![0.0, 1.0, 0.0]) - 15.0).abs() < 1e-6));
}

#[test]
fn the_crease_angle_decides_what_is_a_crease() {
    let shape = box_grid([4, 4, 4], [1.0; 3]);
    let on_edge = (0..125).find(|&vertex| shape.0.row(vertex) == aview1(&[0.0, 0.0, 0.5])).unwrap();
    let smooth = Design::with(shape, &DesignOptions::default().crease_angle(Some(2.0)));
    assert!(smooth.degrees_from(on_edge, &array![1.0, 1.0, 0.0]) < 1e-9);
}

#[test]
fn helices_on_a_cylinders_side_twist_its_field() {
    let shape = cylinder(5, 3.0);
    let side: Vec<usize> =
        (0..shape.0.nrows()).filter(|&v| shape.0[[v, 0]].hypot(shape.0[[v, 1]]) > 1.0 - 1e-9).collect();
    let helix = |vertex: usize| [-0.5 * shape.0[[vertex, 1]], 0.5 * shape.0[[vertex, 0]], 1.0];
    let directions: Array2<f64> = side.iter().map(|&vertex| helix(vertex)).collect::<Vec<_>>().into();
    let design = Design::with(shape.clone(), &DesignOptions::default().constraints(&side, directions.view()));
    for (&vertex, direction) in side.iter().zip(directions.outer_iter()) {
        assert!(design.degrees_from(vertex, &direction.to_owned()) < 1e-9);
        assert!(design.degrees_from(vertex, &(design.point(vertex) * array![1.0, 1.0, 0.0])) < 3.0);
    }
}

#[test]
fn two_constraints_at_a_vertex_fix_the_whole_frame() {
    let axes = rotation(3, 0.7);
    let options = DesignOptions::default().align_boundary(false).constraints(&[9, 9], axes.slice(ndarray::s![..2, ..]));
    let design = Design::with(ball(3), &options);
    assert!(axes.outer_iter().all(|axis| design.worst_degrees(|_| axis.to_owned()) < 1e-6));
}

#[test]
fn conformal_weights_dip_along_singular_curves() {
    let design = Design::with(cylinder(8, 1.0), &DesignOptions::default().conformal(true));
    let weights = design.field.weights().unwrap();
    let corners = design.singularities().into_iter().flat_map(|found| design.shape.1.row(found.element).to_vec());
    assert!(largest(corners.map(|vertex| weights[[vertex, 0]])) < 0.6);
    assert!(largest(weights.iter().copied()) > 0.99);
}
