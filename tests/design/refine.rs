//! Refinement, and the carrying of values and fields.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use frameop::{ErrorKind, Field, Location, RefineOptions, Refinement, Runtime, refine};
use ndarray::{Array2, Array3, Axis, array, concatenate, s};

use crate::common::{Vector, cross, joined, largest, mapped, mesh_of, norm, point, rotated, shuffled, welded};
use crate::joins::{two_sided, with_split_sides};
use crate::modelled::{can, cube, globe, in_single_precision, soup};
use crate::seams::{warnings, welded_mesh};
use crate::shapes::{Random, Shape, carve, disk, irregular_sphere, rectangle_grid};

pub fn refined(shape: &Shape, length: f64) -> Refinement {
    refine(shape.0.view(), shape.1.view(), length, &RefineOptions::default(), &Runtime::default()).unwrap()
}

pub fn shape_of(fine: &Refinement) -> Shape {
    (fine.vertices().to_owned(), fine.triangles().to_owned())
}

fn corners(shape: &Shape, triangle: usize) -> [Vector; 3] {
    [0, 1, 2].map(|k| point(shape, shape.1[[triangle, k]]))
}

fn vector_area([a, b, c]: &[Vector; 3]) -> Vector {
    cross(&(b - a), &(c - a)) / 2.0
}

fn area(shape: &Shape) -> f64 {
    (0..shape.1.nrows()).map(|triangle| norm(&vector_area(&corners(shape, triangle)))).sum()
}

/// The Euler characteristic, and the total length of the edges by how often they are run along in each direction.
fn topology(shape: &Shape) -> (i64, BTreeMap<[usize; 2], f64>) {
    let mut edges: BTreeMap<_, [usize; 2]> = BTreeMap::new();
    for (a, b) in shape.1.outer_iter().flat_map(|t| [(t[0], t[1]), (t[1], t[2]), (t[2], t[0])]) {
        edges.entry((a.min(b), a.max(b))).or_default()[usize::from(a < b)] += 1;
    }
    let mut lengths = BTreeMap::new();
    for (&(a, b), &[up, down]) in edges.iter().filter(|(_, uses)| **uses != [1, 1]) {
        *lengths.entry([up.min(down), up.max(down)]).or_default() += norm(&(point(shape, a) - point(shape, b)));
    }
    ((shape.0.nrows() + shape.1.nrows()) as i64 - edges.len() as i64, lengths)
}

/// Refines, and checks every promise. The surface may move by `rounding`. Returns the least angles in degrees, ascending.
fn checked(shape: &Shape, length: f64, rounding: f64) -> (Refinement, Vec<f64>) {
    let fine = refined(shape, length);
    let new = shape_of(&fine);
    assert_eq!(fine.vertices().slice(s![..shape.0.nrows(), ..]), shape.0);
    assert!((area(&new) / area(shape) - 1.0).abs() < 1e-9);
    let (before, after) = (topology(shape), topology(&new));
    assert_eq!((before.0, before.1.len()), (after.0, after.1.len()));
    assert!(before.1.iter().all(|(uses, length)| (after.1[uses] - length).abs() < 1e-9 * length));
    assert!(fine.sources().1.outer_iter().all(|w| w.iter().all(|&w| w >= 0.0) && (w.sum() - 1.0).abs() < 1e-12));
    let size = largest(shape.0.iter().map(|x| x.abs()));
    assert!(largest((fine.carry(shape.0.view()).unwrap() - &new.0).mapv(f64::abs)) < 1e-14 * size);

    let mut angles = Vec::new();
    for (triangle, &parent) in fine.parents().iter().enumerate() {
        let (own, old) = (corners(&new, triangle), corners(shape, parent));
        let mut lengths = [0, 1, 2].map(|k| norm(&(&own[(k + 1) % 3] - &own[k])));
        lengths.sort_by(f64::total_cmp);
        assert!(lengths[2] <= length, "{lengths:?}");
        angles.push((2.0 * norm(&vector_area(&own)) / lengths[1] / lengths[2]).asin().to_degrees());
        let (normal, centroid) = (vector_area(&old), (&own[0] + &own[1] + &own[2]) / 3.0);
        if norm(&normal) > 1e-12 * size * size {
            assert!(vector_area(&own).dot(&normal) > 0.0);
            assert!((&centroid - &old[0]).dot(&normal).abs() <= rounding * norm(&normal));
            let part = |k: usize| vector_area(&[old[k].clone(), old[(k + 1) % 3].clone(), centroid.clone()]);
            assert!((0..3).all(|k| part(k).dot(&normal) > -1e-4 * normal.dot(&normal)));
        }
    }
    angles.sort_by(f64::total_cmp);
    (fine, angles)
}

/// The added vertices, in units of `area / length^2`.
fn density(shape: &Shape, fine: &Refinement, length: f64) -> f64 {
    (fine.vertices().nrows() - shape.0.nrows()) as f64 * length * length / area(shape)
}

#[test]
fn thin_triangles_get_few_and_well_shaped_children() {
    let strip = rectangle_grid([1, 1], [30.0, 0.3]);
    let slats = rectangle_grid([1, 12], [3.0, 2.0]);
    let tilted = in_single_precision(&rotated(&can(32, 4.0, true), 0.7));
    for (shape, rounding) in [
        (cube(), 1e-14),
        (strip, 1e-14),
        (slats, 1e-14),
        (can(32, 4.0, true), 1e-14),
        (can(32, 4.0, false), 1e-14),
        (tilted, 1e-6),
    ] {
        for length in [0.3, 0.17] {
            let (fine, angles) = checked(&shape, length, rounding);
            assert!(density(&shape, &fine, length) < 5.0);
            assert!(angles[0] > 25.0, "{}", angles[0]);
        }
    }
}

#[test]
fn close_creases_and_hubs_keep_to_the_budget() {
    for shape in [can(200, 2.0, true), in_single_precision(&rotated(&can(200, 2.0, false), 0.4))] {
        for length in [0.3, 0.2] {
            let density = density(&shape, &checked(&shape, length, 1e-6).0, length);
            assert!(density < 8.0, "{density}");
        }
    }
    let cap = carve(&can(3000, 1.0, true), |centroid| centroid[2] == 0.0);
    assert!(density(&cap, &checked(&cap, 0.1, 1e-14).0, 0.1) < 4.0);
}

#[test]
fn curved_and_untidy_meshes_keep_their_shape_and_topology() {
    let sheet = rectangle_grid([2, 2], [1.0, 1.0]);
    let fin = |angle: f64| mapped(&sheet, |p| [p[0] * angle.cos(), p[0] * angle.sin(), p[1]]);
    // One plane, in which the second turn lies over the first.
    let coil =
        mapped(&rectangle_grid([1, 20], [1.0, 10.0]), |p| [(1.0 + p[0]) * p[1].cos(), (1.0 + p[0]) * p[1].sin()]);
    for shape in [
        irregular_sphere(60, 1),
        welded(joined(&joined(&fin(0.0), &fin(2.0)), &fin(std::f64::consts::PI))),
        shuffled(&disk(2), 1).0,
        carve(&rectangle_grid([4, 4], [2.0, 2.0]), |c| (c[0] - 0.8).hypot(c[1] - 0.8) > 0.3),
        coil,
        globe([8, 4]),
    ] {
        for length in [0.45, 0.15] {
            assert!(density(&shape, &checked(&shape, length, 1e-14).0, length) < 8.0);
        }
    }
    // Far from the origin, double precision still tells a shallow roof from a plane.
    let roof = mapped(&sheet, |p| [p[0] + 1e4, p[1], 1e-4 * (p[0] - 0.5).abs()]);
    checked(&roof, 0.1, 1e-11);
}

#[test]
fn repeated_triangles_get_repeated_children() {
    let (vertices, front) = cube();
    let two_sided = (vertices, concatenate![Axis(0), front, front.slice(s![.., ..;-1]), front.slice(s![..1, ..])]);
    let fine = refined(&two_sided, 0.2);
    let new = shape_of(&fine);
    let mesh = mesh_of(&new);
    assert!((mesh.mass().sum() - 6.0).abs() < 1e-12 && mesh.boundary_vertices().is_empty());
    let outward = |triangle| vector_area(&corners(&new, triangle)).dot(&(&corners(&new, triangle)[0] - 0.5)) > 0.0;
    assert!(fine.parents().iter().enumerate().all(|(triangle, &parent)| outward(triangle) == (parent / 12 != 1)));
    assert!((area(&new) - 12.5).abs() < 1e-12);
}

#[test]
fn flat_triangles_stay_flat_and_open_no_gap() {
    // Triangle 2 is a line, between one long edge and two short ones.
    let vertices = array![[0.0, 0.0], [1.0, 0.0], [0.5, 1.0], [0.3, 0.0], [0.5, -1.0]];
    let shape = (vertices, array![[0, 1, 2], [0, 4, 3], [0, 3, 1], [3, 4, 1]]);
    let (fine, _) = checked(&shape, 0.05, 1e-14);
    assert!(density(&shape, &fine, 0.05) < 5.0);
    let with_twice_named = (shape.0.clone(), concatenate![Axis(0), shape.1, array![[0, 2, 2], [1, 1, 1]]]);
    assert_eq!(refined(&with_twice_named, 0.05).vertices().nrows(), fine.vertices().nrows());
}

#[test]
fn chains_of_flat_triangles_stay_closed() {
    for solid in [cube(), rotated(&cube(), 0.5), irregular_sphere(20, 1)] {
        for shares in [&[0.3, 0.6][..], &[0.25, 0.5, 0.75], &[0.01, 0.02, 0.37, 0.9, 0.95]] {
            let shape = with_split_sides(&solid, &[1], shares, true);
            for length in [0.26, 0.11, 0.05] {
                let fine = shape_of(&refined(&shape, length));
                assert_eq!(topology(&fine), topology(&shape));
                assert_eq!(mesh_of(&fine).boundary_vertices(), [], "{shares:?} {length}");
            }
        }
    }
}

#[test]
fn a_back_with_its_own_vertices_gets_the_children_of_its_front() {
    for front in [rectangle_grid([3, 2], [1.5, 1.0]), rotated(&can(9, 1.0, true), 0.3), irregular_sphere(30, 1)] {
        let (fine, _) = checked(&shuffled(&two_sided(&front), 1).0, 0.17, 1e-14);
        let (fine, single) = (welded_mesh(&shape_of(&fine)), mesh_of(&front));
        assert!((fine.mass().sum() / single.mass().sum() - 1.0).abs() < 1e-12);
        assert_eq!(fine.boundary_vertices().is_empty(), single.boundary_vertices().is_empty());
        assert!(!warnings(&fine).contains("manifold") && !warnings(&fine).contains("pieces"));
        assert_eq!(shape_of(&refined(&two_sided(&front), 9.0)), two_sided(&front));
    }
}

#[test]
fn the_two_sides_of_a_face_with_different_diagonals_share_no_new_edge() {
    let card =
        (array![[0.0, 0.0], [3.0, 0.0], [3.2, 0.3], [0.0, 0.3]], array![[0, 1, 2], [0, 2, 3], [3, 2, 1], [3, 1, 0]]);
    for length in [3.1, 1.0, 0.4, 0.1] {
        checked(&card, length, 1e-14);
    }
}

#[test]
fn an_outline_that_is_fanned_from_its_rim_keeps_every_promise() {
    const COUNT: usize = 1500;
    let angle = |corner: usize| std::f64::consts::TAU * corner as f64 / COUNT as f64;
    let vertices = Array2::from_shape_fn((COUNT, 2), |(v, axis)| [2.0 * angle(v).cos(), angle(v).sin()][axis]);
    let ellipse = (vertices, Array2::from_shape_fn((COUNT - 2, 3), |(t, k)| if k == 0 { 0 } else { t + k }));
    for length in [3.0, 0.2] {
        checked(&ellipse, length, 1e-14);
    }
}

#[test]
fn a_fine_mesh_is_left_alone_and_scale_and_threads_change_nothing() {
    let shape = can(16, 1.0, false);
    assert_eq!(shape_of(&refined(&shape, 2.0)), shape);
    let fine = refined(&shape, 0.2);
    assert_eq!(shape_of(&refined(&shape_of(&fine), 0.2)), shape_of(&fine));
    for scale in [2f64.powi(-40), 2f64.powi(40)] {
        let scaled = refined(&(&shape.0 * scale, shape.1.clone()), 0.2 * scale);
        assert_eq!(shape_of(&scaled), (&fine.vertices() * scale, fine.triangles().to_owned()));
    }
    let sphere = irregular_sphere(1500, 1);
    let on = |threads| {
        refine(sphere.0.view(), sphere.1.view(), 0.1, &Default::default(), &Runtime::default().threads(threads))
    };
    assert_eq!(on(1).unwrap(), on(3).unwrap());
    let level = refined(&mapped(&disk(2), |p| [p[0], p[1], 1000.1]), 0.1);
    assert!(level.vertices().column(2).iter().all(|&z| z == 1000.1));
}

#[test]
fn seams_still_weld() {
    let (mut jittered, mut random) = (soup(&cube()).0, Random(1));
    jittered.0.mapv_inplace(|x| x + 1e-7 * random.uniform());
    let loose = soup(&rotated(&can(7, 1.0, true), 0.3)).0;
    // At the length 1, rounding makes one side of an edge too long and the other not.
    for (shape, length) in [(jittered, 1.0), (loose.clone(), 0.2), (globe([8, 4]), 0.2)] {
        assert_eq!(welded_mesh(&shape_of(&refined(&shape, length))).boundary_vertices(), []);
    }
    let fine = shape_of(&refined(&loose, 0.2));
    let bits = |vertex: usize| fine.0.row(vertex).mapv(f64::to_bits).to_vec();
    let mut copies: BTreeMap<_, usize> = BTreeMap::new();
    mesh_of(&fine).boundary_vertices().into_iter().for_each(|vertex| *copies.entry(bits(vertex)).or_default() += 1);
    assert!(copies.values().all(|&count| count > 1));
    assert_eq!(warnings(&welded_mesh(&fine)), "");
}

#[test]
fn triangles_stay_in_their_regions() {
    let slats = rectangle_grid([1, 8], [3.0, 1.0]);
    let ids: Vec<usize> =
        (0..16).map(|t| (corners(&slats, t).iter().map(|p| p[1]).sum::<f64>() / 3.0 * 8.0) as usize).collect();
    let options = RefineOptions::default().regions(&ids);
    let fine = refine(slats.0.view(), slats.1.view(), 0.4, &options, &Runtime::default()).unwrap();
    for (triangle, &parent) in fine.triangles().outer_iter().zip(fine.parents()) {
        assert!(
            triangle.iter().all(|&v| (8.0 * fine.vertices()[[v, 1]] - ids[parent] as f64 - 0.5).abs() < 0.5 + 1e-9)
        );
    }
    assert!(refined(&slats, 0.4).vertices().nrows() < fine.vertices().nrows());
}

#[test]
fn what_cannot_be_done_is_refused() {
    let (vertices, triangles) = cube();
    let (plain, free) = (RefineOptions::default(), Runtime::default());
    let failure = |length, options: &RefineOptions, runtime: &Runtime| {
        refine(vertices.view(), triangles.view(), length, options, runtime).unwrap_err()
    };
    for length in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(failure(length, &plain, &free).kind(), ErrorKind::InvalidArgument);
    }
    for (length, limit) in [(1e-5, 0), (1e-300, 0), (5e-324, 0), (1e-2, 1 << 20)] {
        let error = failure(length, &plain, &Runtime::default().memory_limit(limit));
        assert!(error.kind() == ErrorKind::OutOfMemory && error.to_string().contains("edge length"), "{error}");
    }
    assert!(failure(1.0, &plain.clone().regions(&[0; 6]), &free).to_string().contains("6 region ids"));
    assert_eq!(failure(0.01, &plain, &free.clone().progress(|_| ControlFlow::Break(()))).kind(), ErrorKind::Cancelled);
    let quads = crate::modelled::cube_of_quads().1;
    assert!(refine(vertices.view(), quads.view(), 1.0, &plain, &free).unwrap_err().to_string().contains("quad"));
    // It has no area, but its edges need vertices too.
    let line = array![[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]];
    assert_eq!(
        refine(line.view(), array![[0, 1, 2]].view(), 1e-10, &plain, &free).unwrap_err().kind(),
        ErrorKind::OutOfMemory
    );
    assert!(refined(&cube(), 0.5).carry(Array2::zeros((7, 1)).view()).is_err());
}

#[test]
fn crosses_are_carried_whichever_arm_names_them() {
    let shape = rectangle_grid([4, 4], [1.0, 1.0]);
    let (fine, count, mut random) = (refined(&shape, 0.1), shape.0.nrows(), Random(1));
    let (angle, weight) = (|p: &[f64]| 1.2 * p[0] + 0.6 * p[1], |p: &[f64]| 1.0 + p[0]);
    let old = |vertex: usize| shape.0.row(vertex).to_vec();
    let quarters: Vec<usize> = (0..count).map(|_| random.below(4)).collect();
    let arm = |vertex: usize, a: usize, k: usize| {
        let (sin, cos) = (angle(&old(vertex)) + (quarters[vertex] + a) as f64 * std::f64::consts::FRAC_PI_2).sin_cos();
        [cos, sin, 0.0][k]
    };
    let axes = Array3::from_shape_fn((count, 2, 2), |(vertex, a, k)| 3.0 * arm(vertex, a, k));
    let frames = Array3::from_shape_fn((count, 3, 3), |(v, a, k)| match (a + v) % 3 {
        2 => [0.0, 0.0, 1.0][k],
        a => arm(v, a, k),
    });
    let weights =
        Array2::from_shape_fn(
            (count, 2),
            |(v, a)| if (quarters[v] + a).is_multiple_of(2) { weight(&old(v)) } else { 0.1 },
        );
    let z4 = Array2::from_shape_fn((count, 2), |(v, k)| {
        weight(&old(v)) * [(4.0 * angle(&old(v))).cos(), (4.0 * angle(&old(v))).sin()][k]
    });
    let mesh = mesh_of(&shape_of(&fine));
    for (field, expected) in [
        (
            Field::from_axes(axes.view(), Some(weights.view())),
            &(|p: &[f64]| [weight(p), 0.1]) as &dyn Fn(&[f64]) -> [f64; 2],
        ),
        (Field::from_axes(frames.view(), None), &|_| [1.0; 2]),
        (Field::from_directions(axes.index_axis(Axis(1), 0)), &|_| [1.0; 2]),
        (Field::from_z4(z4.view()), &|p| [weight(p); 2]),
    ] {
        let field = field.unwrap();
        let carried = fine.carry_field(&field).unwrap();
        assert_eq!((carried.form(), carried.values().slice(s![..count, ..])), (field.form(), field.values()));
        let found = carried.frames(&mesh, &Runtime::default()).unwrap();
        for (vertex, p) in fine.vertices().outer_iter().map(|p| p.to_vec()).enumerate() {
            let along =
                found.axes().unwrap().index_axis(Axis(0), vertex).dot(&array![angle(&p).cos(), angle(&p).sin()]);
            let first = usize::from(along[1].abs() > along[0].abs());
            assert!(along[1 - first].abs() < 0.03, "{:?} {along}", field.form());
            assert!((0..2).all(|a| (found.weights().unwrap()[[vertex, a ^ first]] - expected(&p)[a]).abs() < 1e-9));
        }
    }
}

#[test]
fn other_forms_and_locations_are_carried() {
    let shape = cube();
    let fine = refined(&shape, 0.4);
    let linear =
        |points: Array2<f64>| Array2::from_shape_fn((points.nrows(), 15), |(v, k)| points[[v, k % 3]] + k as f64);
    let tensors = fine.carry_field(&Field::from_tensors(linear(shape.0.clone()).view()).unwrap()).unwrap();
    assert!(largest((linear(fine.vertices().to_owned()) - tensors.values()).mapv(f64::abs)) < 1e-13);

    let on_triangles = Array2::from_shape_fn((12, 3), |(t, k)| (t + k) as f64);
    let carried = fine.carry_field(&Field::from_directions(on_triangles.view()).unwrap()).unwrap();
    assert_eq!(
        carried,
        Field::from_directions(on_triangles.select(Axis(0), fine.parents()).view()).unwrap().at(Location::Elements)
    );
    assert_eq!(fine.carry_field(&Field::axis_aligned()).unwrap(), Field::axis_aligned());
    let same = Array2::from_shape_fn((8, 3), |(v, k)| [0.6, 0.0, 0.8][k] * if v % 3 == 0 { -1.0 } else { 1.0 });
    let carried = fine.carry_field(&Field::from_directions(same.view()).unwrap()).unwrap();
    assert!(carried.values().dot(&same.row(0)).iter().all(|cosine| cosine.abs() > 1.0 - 1e-12));
    assert!(fine.carry_field(&Field::from_directions(same.slice(s![..5, ..])).unwrap()).is_err());

    let mut walls = Array2::from_elem((8, 1), 0.1);
    walls[[7, 0]] = f64::INFINITY;
    assert!(fine.carry(walls.view()).unwrap().iter().all(|&value| value == 0.1 || value == f64::INFINITY));
}
