//! Guides, the reach of lone constraints, and line fields.

use std::f64::consts::TAU;

use frameop::{DesignOptions, ErrorKind, Polylines, Runtime, WarningKind, design_field_with_warnings};
use ndarray::{Array2, ArrayView2, array};

use crate::common::*;
use crate::shapes::{Shape, box_grid, irregular_disk, irregular_sphere, rectangle_grid};

fn along(lines: &[Array2<f64>]) -> DesignOptions {
    DesignOptions::default().guides(Polylines::new(lines.iter().map(|line| line.view())))
}

fn curve<const N: usize>(count: usize, point: impl Fn(usize) -> [f64; N]) -> Array2<f64> {
    (0..count).map(point).collect::<Vec<_>>().into()
}

/// The largest angle in degrees of the first axis from `direction`, at the vertices that `is_near` accepts.
fn worst_first_axis(design: &Design, is_near: impl Fn(&Vector) -> bool, direction: impl Fn(&Vector) -> Vector) -> f64 {
    largest(design.vertices().filter(|&vertex| is_near(&design.point(vertex))).map(|vertex| {
        let (axis, direction) = (design.axis(vertex, 0), direction(&design.point(vertex)));
        norm(&cross(&axis, &direction)).atan2(axis.dot(&direction).abs()).to_degrees()
    }))
}

#[test]
fn a_guide_steers_along_its_whole_length_whatever_its_points_and_the_mesh() {
    let ends = array![[0.2, 0.35], [0.8, 0.65]];
    // As a mouse draws it, in steps along the axes.
    let stairs = curve(3001, |i| [0.2 + 4e-4 * i.div_ceil(2) as f64, 0.35 + 2e-4 * (i / 2) as f64]);
    for (cells, guide) in [(4, &ends), (60, &ends), (60, &stairs)] {
        let design = Design::with(rectangle_grid([cells; 2], [1.0; 2]), &along(std::slice::from_ref(guide)));
        let is_on = |p: &Vector| (p[0] - 0.5).abs() < 0.29 && (p[1] - 0.25 - p[0] / 2.0).abs() < 0.6 / cells as f64;
        assert!(worst_first_axis(&design, is_on, |_| array![2.0, 1.0, 0.0]) < 1.0, "{cells} cells");
    }
}

#[test]
fn a_ring_above_a_sphere_and_a_chord_under_it_are_followed() {
    let ring = curve(41, |i| [0.88 * (TAU * i as f64 / 40.0).cos(), 0.88 * (TAU * i as f64 / 40.0).sin(), 0.66]);
    let design = Design::with(irregular_sphere(3000, 1), &along(&[ring, array![[0.6, 0.0, -0.8], [-0.6, 0.0, -0.8]]]));
    assert!(worst_first_axis(&design, |p| (p[2] - 0.6).abs() < 0.02, |p| array![-p[1], p[0], 0.0]) < 4.0);
    assert!(worst_first_axis(&design, |p| p[2] < -0.85 && p[1].abs() < 0.02, |p| array![p[2], 0.0, -p[0]]) < 4.0);
}

#[test]
fn corners_and_crossings_at_right_angles_leave_a_constant_field() {
    let diamond = array![[0.5, 0.1], [0.9, 0.5], [0.5, 0.9], [0.1, 0.5], [0.5, 0.1]];
    let options = along(&[diamond, array![[-1e9, -1e9], [1e9, 1e9]]]).align_boundary(false);
    // Two coordinates will do for a plane at any height.
    let design = Design::with(mapped(&rectangle_grid([30, 30], [1.0; 2]), |p| [p[0], p[1], 7.0]), &options);
    assert!(design.worst_degrees(|_| array![1.0, 1.0, 0.0]) < 0.01);
}

#[test]
fn a_guide_that_overshoots_turns_the_boundary_only_where_it_crosses() {
    let design = Design::with(rectangle_grid([40, 40], [1.0; 2]), &along(&[array![[0.0, 0.25], [1.0, -0.25]]]));
    let far_on_rim = design.vertices().filter(|&v| design.point(v)[1] == 0.0 && design.point(v)[0] > 0.57);
    assert!(largest(far_on_rim.map(|vertex| design.degrees_from(vertex, &array![1.0, 0.0, 0.0]))) < 1e-6);
    assert!(design.degrees_from(20, &array![2.0, -1.0, 0.0]) < 1e-6);
}

#[test]
fn a_guide_steers_a_volume() {
    let options = along(&[array![[0.2, 0.3, 0.4], [0.8, 0.6, 0.55]]]).align_boundary(false);
    let design = Design::with(box_grid([5, 5, 5], [1.0; 3]), &options);
    assert!(worst_first_axis(&design, |_| true, |_| array![4.0, 2.0, 1.0]) < 1.0);
}

#[test]
fn guides_that_miss_are_named_and_bad_ones_refused() {
    let design = |shape: &Shape, options| design_field_with_warnings(&mesh_of(shape), &options, &Runtime::default());
    let square = rectangle_grid([8, 8], [1.0; 2]);
    let (far, normal) = (array![[0.0, 0.0, 5.0], [1.0, 0.5, 5.0]], array![[0.5, 0.5, -1.0], [0.5, 0.5, 1.0]]);
    let (on, leaving) = (array![[-3.0, 0.5, 0.0], [3.0, 0.5, 0.0]], array![[0.9, 0.2, 0.0], [3.0, 0.2, 0.0]]);
    let (field, warnings) = design(&square, along(&[on, far, leaving, normal])).unwrap();
    assert!(warnings.iter().all(|warning| warning.kind() == WarningKind::DataSkipped));
    assert!(warnings[0].to_string().ends_with("nothing: 1, 3") && warnings[1].to_string().ends_with("near it: 2"));
    assert!(field.axes().unwrap().outer_iter().all(|axes| axes[[0, 1]].abs() < 1e-9));

    let refusal = |shape: &Shape, options| design(shape, options).unwrap_err();
    assert!(refusal(&square, along(&[array![[0.5, 0.5]]])).to_string().contains("of the guides has no length"));
    assert!(refusal(&irregular_sphere(100, 1), along(&[Array2::eye(2)])).to_string().contains("not planar"));
    assert_eq!(
        refusal(&box_grid([2; 3], [1.0; 3]), DesignOptions::default().lines(true)).kind(),
        ErrorKind::InvalidArgument
    );
}

#[test]
fn a_lone_constraint_reaches_as_far_on_any_mesh() {
    let turns = [20, 80].map(|cells| {
        let vertex = |x: f64| (cells + 1) * cells / 2 + (x * cells as f64).round() as usize;
        let options = DesignOptions::default().constraints(&[vertex(0.5)], ArrayView2::from(&[[2.0, 1.0]]));
        let design = Design::with(rectangle_grid([cells; 2], [1.0; 2]), &options);
        design.degrees_from(vertex(0.75), &array![1.0, 0.0, 0.0])
    });
    assert!(turns[0] > 10.0 && (turns[0] - turns[1]).abs() < 1.5, "{turns:?}");
}

#[test]
fn the_first_axis_of_a_line_field_jumps_only_at_singular_points() {
    let oval = mapped(&irregular_disk(3000, 1), |p| [1.5 * p[0], p[1]]);
    let lump = mapped(&irregular_sphere(3000, 1), |p| [1.6 * p[0], p[1] + 0.4 * p[0] * p[0], 0.7 * p[2]]);
    for shape in [oval, lump] {
        let jumps = [false, true].map(|lines| {
            let design = Design::with(shape.clone(), &DesignOptions::default().curvature(0.3).lines(lines));
            let jumps = |a: usize, b: usize| design.axis(a, 0).dot(&design.axis(b, 0)).abs() < 0.5;
            shape.1.outer_iter().filter(|t| jumps(t[0], t[1]) || jumps(t[1], t[2]) || jumps(t[2], t[0])).count()
        });
        assert!(jumps[0] > 40 && jumps[1] <= 12, "{jumps:?}");
    }
}

#[test]
fn the_lines_on_a_cube_stay_straight() {
    let solid = box_grid([12; 3], [1.0; 3]);
    let faces: Vec<[usize; 3]> =
        boundary_triangles(&solid).iter().map(|(face, _)| [face[0], face[1], face[2]]).collect();
    let design = Design::with((solid.0, faces.into()), &DesignOptions::default().curvature(0.3).lines(true));
    let is_inside_face = |&vertex: &usize| design.point(vertex).iter().filter(|x| (0.2..0.8).contains(*x)).count() == 2;
    let off_axes = |vertex: usize| largest(design.axis(vertex, 0).abs()).min(1.0).acos().to_degrees();
    assert!(largest(design.vertices().filter(is_inside_face).map(off_axes)) < 5.0);
}
