//! Refinement of tetrahedra, to lengths that vary, and onto the smooth shape.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use frameop::{ErrorKind, Field, RefineOptions, Refinement, Runtime, WarningKind, refine_graded};
use ndarray::{Array1, Array2, Array3, Axis, array, concatenate, s};

use crate::common::{cross, largest, mesh_of, norm, point};
use crate::modelled::{can, cube, globe, soup};
use crate::refine::shape_of;
use crate::seams::welded_mesh;
use crate::shapes::{Shape, ball, box_grid, cylinder, irregular_disk, irregular_sphere, jittered_box, rectangle_grid};

fn try_refine(shape: &Shape, lengths: &Array1<f64>, smooth: bool) -> frameop::Result<Refinement> {
    let options = RefineOptions::default().smooth(smooth);
    refine_graded(shape.0.view(), shape.1.view(), lengths.view(), &options, &Runtime::default())
}

/// Twice a triangle's vector area, or six times a tetrahedron's signed volume.
fn signed_size(shape: &Shape, element: usize) -> Array1<f64> {
    let arm = |k: usize| point(shape, shape.1[[element, k]]) - point(shape, shape.1[[element, 0]]);
    let area = cross(&arm(1), &arm(2));
    if shape.1.ncols() == 3 { area } else { array![area.dot(&arm(3))] }
}

fn size(shape: &Shape) -> f64 {
    mesh_of(shape).mass().sum()
}

fn edges(shape: &Shape, element: usize) -> Vec<(usize, usize)> {
    let corners = shape.1.row(element);
    (0..corners.len()).flat_map(|i| (0..i).map(move |j| (corners[i], corners[j]))).collect()
}

/// The least size of an element beside the power of its longest edge.
fn worst_shape(shape: &Shape) -> f64 {
    let quality = |element: usize| {
        let longest = largest(edges(shape, element).iter().map(|&(a, b)| norm(&(point(shape, a) - point(shape, b)))));
        norm(&signed_size(shape, element)) / longest.powi(shape.1.ncols() as i32 - 1)
    };
    (0..shape.1.nrows()).map(quality).fold(f64::INFINITY, f64::min)
}

/// The total size of the facets that have one element. A crack would add to it.
fn boundary_size(shape: &Shape) -> f64 {
    let mut uses: HashMap<Vec<usize>, usize> = HashMap::new();
    for (corners, left_out) in shape.1.outer_iter().flat_map(|row| (0..row.len()).map(move |k| (row.to_vec(), k))) {
        let mut facet = corners;
        facet.remove(left_out);
        facet.sort_unstable();
        *uses.entry(facet).or_default() += 1;
    }
    let facet_size = |facet: &Vec<usize>| {
        let arm = |k: usize| point(shape, facet[k]) - point(shape, facet[0]);
        if facet.len() == 2 { norm(&arm(1)) } else { norm(&cross(&arm(1), &arm(2))) / 2.0 }
    };
    uses.iter().filter(|(_, uses)| **uses == 1).map(|(facet, _)| facet_size(facet)).sum()
}

/// Refines, and checks what holds with and without smoothing.
fn checked(shape: &Shape, lengths: Array1<f64>, smooth: bool) -> (Refinement, Shape) {
    let fine = try_refine(shape, &lengths, smooth).unwrap();
    let new = shape_of(&fine);
    assert_eq!(fine.vertices().slice(s![..shape.0.nrows(), ..]), shape.0);
    let allowed = fine.carry(lengths.broadcast(shape.0.nrows()).unwrap().insert_axis(Axis(1))).unwrap();
    for (element, &parent) in fine.parents().iter().enumerate() {
        assert!(signed_size(&new, element).dot(&signed_size(shape, parent)) > 0.0);
        for (a, b) in edges(&new, element) {
            assert!(norm(&(point(&new, a) - point(&new, b))) <= allowed[[a, 0]].min(allowed[[b, 0]]) * (1.0 + 1e-12));
        }
    }
    if !smooth {
        assert!(largest((fine.carry(shape.0.view()).unwrap() - &new.0).mapv(f64::abs)) < 1e-14);
        assert!((size(&new) / size(shape) - 1.0).abs() < 1e-12);
    }
    (fine, new)
}

fn radii(shape: &Shape, vertices: &[usize], axes: usize) -> Vec<f64> {
    vertices.iter().map(|&vertex| norm(&shape.0.slice(s![vertex, ..axes]).to_owned())).collect()
}

#[test]
fn tetrahedra_stay_conforming_and_do_not_get_ever_worse() {
    let mut shape = jittered_box([2, 2, 2], [1.0, 0.9, 0.8], 1);
    let (first, boundary) = (worst_shape(&shape), boundary_size(&shape));
    for round in 0..14 {
        let lengths = shape.0.map_axis(Axis(1), |p| 0.6 * p.dot(&p).sqrt() + 0.5f64.powi(round));
        shape = checked(&shape, lengths, false).1;
        assert!((boundary_size(&shape) / boundary - 1.0).abs() < 1e-12);
        assert!(worst_shape(&shape) > 0.15 * first, "{round}: {} of {first}", worst_shape(&shape));
    }
}

#[test]
fn one_short_length_costs_few_triangles() {
    let square = rectangle_grid([1, 1], [1.0, 1.0]);
    let (_, fine) = checked(&square, array![1e-7, 0.2, 0.2, 0.2], false);
    assert!(fine.0.nrows() < 5000 && worst_shape(&fine) > 0.49 && (boundary_size(&fine) - 4.0).abs() < 1e-12);
}

#[test]
fn smooth_vertices_lie_on_circles_and_spheres() {
    for (shape, length, tolerance) in
        [(irregular_disk(40, 1), 0.05, 1e-4), (irregular_sphere(100, 1), 0.08, 2e-3), (ball(2), 0.2, 1e-2)]
    {
        let (_, fine) = checked(&shape, array![length], true);
        let rim = mesh_of(&fine).boundary_vertices();
        let on_skin = if rim.is_empty() { (0..fine.0.nrows()).collect() } else { rim };
        let error = largest(radii(&fine, &on_skin, shape.0.ncols()).iter().map(|radius| (radius - 1.0).abs()));
        assert!(error < tolerance, "{error}");
    }
}

#[test]
fn creases_corners_and_flat_faces_stay() {
    for shape in [cube(), jittered_box([2, 2, 2], [1.0; 3], 1), rectangle_grid([2, 3], [1.0, 2.0])] {
        let (fine, new) = checked(&shape, array![0.3], true);
        assert!(largest((fine.carry(shape.0.view()).unwrap() - &new.0).mapv(f64::abs)) < 1e-14);
    }
    // A cylinder becomes round, and keeps its caps in their planes.
    for (shape, exact) in [(can(16, 2.0, true), 6.0 * PI), (cylinder(2, 2.0), TAU)] {
        let (_, fine) = checked(&shape, array![0.15], true);
        let heights = |shape: &Shape| [-1.0, 1.0].map(|sign| largest(shape.0.column(2).iter().map(|z| 9.0 + sign * z)));
        assert_eq!(heights(&fine), heights(&shape));
        assert!((size(&fine) / exact - 1.0).abs() < 0.003 && (size(&shape) / exact - 1.0).abs() > 0.01);
    }
}

#[test]
fn straight_sides_between_roundings_stay_straight() {
    let corner = |i: usize, axis: usize| {
        let angle = (i / 5) as f64 * PI / 2.0 - axis as f64 * PI / 2.0;
        (angle + PI / 4.0).cos().signum() + 0.2 * (angle + (i % 5) as f64 * PI / 8.0).cos()
    };
    let vertices = Array2::from_shape_fn((21, 2), |(i, axis)| if i < 20 { corner(i, axis) } else { 0.0 });
    let shape = (vertices, Array2::from_shape_fn((20, 3), |(t, k)| [t, (t + 1) % 20, 20][k]));
    let (_, fine) = checked(&shape, array![0.04], true);
    for vertex in mesh_of(&fine).boundary_vertices() {
        assert!((norm(&fine.0.row(vertex).mapv(|x| (x.abs() - 1.0).max(0.0))) - 0.2).abs() < 1e-4);
    }
}

#[test]
fn seams_and_back_faces_are_cut_alike() {
    let shape = globe([16, 8]);
    let whole = welded_mesh(&checked(&shape, array![0.15], true).1);
    let apart = welded_mesh(&checked(&soup(&shape).0, array![0.15], true).1);
    assert!(apart.boundary_vertices().is_empty() && (apart.mass().sum() / whole.mass().sum() - 1.0).abs() < 1e-4);

    let front = irregular_disk(30, 1);
    let both = (front.0.clone(), concatenate![Axis(0), front.1, front.1.slice(s![.., ..;-1])]);
    let ((fine, two), one) = (checked(&both, array![0.2], true), checked(&front, array![0.2], true).1);
    assert!(two.0 == one.0 && two.1.nrows() == 2 * one.1.nrows() && fine.warnings().is_empty());
}

#[test]
fn flat_elements_are_left_out_with_a_warning_and_open_no_crack() {
    // Two pyramids whose common base is split along different diagonals, and the flat tetrahedron between them.
    let vertices = array![[1., 0., 0.], [0., 1., 0.], [-2., 0., 0.], [0., -1., 0.], [0., 0., 1.], [0., 0., -1.]];
    let shape = (vertices, array![[0, 1, 2, 4], [0, 2, 3, 4], [1, 3, 0, 5], [3, 1, 2, 5], [0, 1, 2, 3]]);
    let (fine, new) = checked(&shape, array![0.4], false);
    assert!((boundary_size(&new) / boundary_size(&shape) - 1.0).abs() < 1e-12);
    assert_eq!(fine.warnings()[0].kind(), WarningKind::MeshRepaired);
}

#[test]
fn frames_carry_over_to_tetrahedra() {
    let shape = box_grid([2, 2, 2], [1.0; 3]);
    let frames = |points: &Array2<f64>, is_shuffled: bool| {
        Array3::from_shape_fn((points.nrows(), 3, 3), |(i, axis, k)| {
            let (sin, cos) = (0.5 * points[[i, 0]]).sin_cos();
            [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]][(axis + usize::from(is_shuffled) * i) % 3][k]
        })
    };
    let (fine, new) = checked(&shape, array![0.3], false);
    let carried = fine.carry_field(&Field::from_axes(frames(&shape.0, true).view(), None).unwrap()).unwrap();
    for (found, exact) in carried.axes().unwrap().outer_iter().zip(frames(&new.0, false).outer_iter()) {
        assert!(found.dot(&exact.t()).iter().all(|cosine| cosine.abs() < 1e-3 || cosine.abs() > 0.999));
    }
}

#[test]
fn bad_lengths_are_refused() {
    let shape = box_grid([1, 1, 1], [1.0; 3]);
    let mut zero_at_five = Array1::ones(8);
    zero_at_five[5] = 0.0;
    assert!(try_refine(&shape, &zero_at_five, false).unwrap_err().to_string().contains("vertex 5"));
    assert_eq!(try_refine(&shape, &array![1.0, 1.0], true).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(try_refine(&shape, &array![1e-4], false).unwrap_err().kind(), ErrorKind::OutOfMemory);
}
