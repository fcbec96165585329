//! Options, messy input, errors, progress and threads.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use frameop::ndarray::{Array2, Axis, array, concatenate, s};
use frameop::shapes::{Random, ball, irregular_sphere, rectangle_grid, torus};
use frameop::{ErrorKind, Field, QuadOptions, Runtime, WarningKind, quad_mesh};

use crate::measure::{quality, topology};
use crate::models::{blob, cuboid, pretzel};
use crate::{assert_count, count, run, sound};

#[test]
fn an_edge_length_gives_the_same_grid_at_any_scale() {
    for scale in [1e-8, 1.0, 1e8] {
        let mesh = sound(&cuboid([scale, 2.0 * scale, scale]), None, &QuadOptions::default().edge_length(scale / 4.0));
        assert_eq!(mesh.quads.nrows(), 160);
        assert!((quality(&mesh).edge / scale - 0.25).abs() < 1e-3);
    }
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads() {
    let shape = blob(800, 5);
    let one = run(&shape, None, &count(400)).unwrap();
    assert_eq!(
        one,
        quad_mesh(shape.0.view(), shape.1.view(), None, &count(400), &Runtime::default().threads(3)).unwrap()
    );
    assert_ne!(one, run(&shape, None, &count(400).seed(1)).unwrap());
}

#[test]
fn loose_triangles_are_welded_unless_that_is_turned_off() {
    let (vertices, triangles) = cuboid([1.0; 3]);
    let corners = vertices.select(Axis(0), triangles.as_slice().unwrap());
    let soup =
        (concatenate![Axis(0), corners, array![[9.0, 9.0, 9.0]]], Array2::from_shape_fn((12, 3), |(t, k)| 3 * t + k));
    let welded = run(&soup, None, &count(96)).unwrap();
    assert_eq!((topology(&welded.quads), welded.quads.nrows(), welded.warnings.len()), ((2, 0), 96, 1));
    assert!(welded.warnings[0].to_string().ends_with(": 36"), "{:?}", welded.warnings);
    assert_eq!(topology(&run(&soup, None, &count(96).weld(false)).unwrap().quads), (12, 12));
}

#[test]
fn mixed_winding_and_a_fin_get_warnings_that_say_where() {
    let (vertices, mut triangles) = irregular_sphere(200, 1);
    triangles.swap([7, 0], [7, 1]);
    let mesh = run(&(vertices.clone(), triangles.clone()), None, &count(150)).unwrap();
    assert_eq!(topology(&mesh.quads), (2, 0));
    assert!(
        matches!(&mesh.warnings[..], [only] if only.to_string().ends_with("turned over: 7")),
        "{:?}",
        mesh.warnings
    );

    triangles.swap([7, 0], [7, 1]);
    let tip = &vertices.slice(s![triangles[[0, 0]]..=triangles[[0, 0]], ..]) * 1.3;
    let fin = array![[triangles[[0, 0]], triangles[[0, 1]], vertices.nrows()]];
    let mesh =
        run(&(concatenate![Axis(0), vertices, tip], concatenate![Axis(0), triangles, fin]), None, &count(150)).unwrap();
    assert_eq!(topology(&mesh.quads), (3, 1));
    assert_count(&mesh, 150);
    assert!(mesh.warnings[0].to_string().starts_with("3 elements meet at non-manifold edges"), "{:?}", mesh.warnings);
}

#[test]
fn a_count_that_cannot_be_met_is_refused_or_warned_of() {
    let error = run(&pretzel(2, 0), None, &count(10)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    assert!(error.to_string().contains("genus 2") && error.to_string().contains("at least 30"), "{error}");
    let mesh = run(&crate::models::can(24, 1.0), None, &count(10).crease_angle(Some(0.1))).unwrap();
    assert!(
        mesh.warnings.iter().any(|warning| warning.to_string().contains("10 were asked for")),
        "{:?}",
        mesh.warnings
    );
}

#[test]
fn bad_arguments_are_named() {
    let (cube, plain) = (cuboid([1.0; 3]), QuadOptions::default);
    let moebius = (
        array![[1.0, 0.0, 0.0], [0.3, 0.9, 0.2], [-0.8, 0.6, -0.3], [-0.8, -0.6, 0.3], [0.3, -0.9, -0.2]],
        Array2::from_shape_fn((5, 3), |(t, k)| (t + k) % 5),
    );
    let field = Field::from_directions(Array2::ones((5, 3)).view()).unwrap();
    for (result, kind, words) in [
        (run(&cube, None, &count(0)), ErrorKind::InvalidArgument, "count"),
        (run(&cube, None, &count(usize::MAX)), ErrorKind::InvalidArgument, "ask for fewer"),
        (run(&cube, None, &plain().edge_length(f64::NAN)), ErrorKind::InvalidArgument, "edge length"),
        (run(&cube, None, &plain().edge_length(1e-300)), ErrorKind::InvalidArgument, "longer edges"),
        (run(&cube, None, &plain().crease_angle(Some(30.0))), ErrorKind::InvalidArgument, "radians"),
        (run(&cube, Some(&field), &plain()), ErrorKind::InvalidField, "5 rows"),
        (run(&ball(2), None, &plain()), ErrorKind::InvalidMesh, "triangles"),
        (run(&moebius, None, &plain()), ErrorKind::InvalidMesh, "one-sided"),
    ] {
        let error = result.unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
    }
    let small = Runtime::default().memory_limit(1 << 20);
    assert_eq!(
        quad_mesh(cube.0.view(), cube.1.view(), None, &plain(), &small).unwrap_err().kind(),
        ErrorKind::OutOfMemory
    );
}

#[test]
fn progress_rises_to_the_end_and_can_cancel() {
    let (vertices, triangles) = rectangle_grid([4, 4], [1.0, 1.0]);
    let fractions = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&fractions);
    let listen = Runtime::default().progress(move |progress| {
        heard.lock().unwrap().extend((progress.phase == "making quads").then_some(progress.fraction));
        ControlFlow::Continue(())
    });
    quad_mesh(vertices.view(), triangles.view(), None, &count(400), &listen).unwrap();
    let fractions = fractions.lock().unwrap();
    assert!(fractions.is_sorted() && fractions.last() == Some(&1.0), "{fractions:?}");

    let stop = |fraction: f64| if fraction > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let cancel =
        Runtime::default().progress(move |now| stop(if now.phase == "making quads" { now.fraction } else { 0.0 }));
    let error = quad_mesh(vertices.view(), triangles.view(), None, &count(20_000), &cancel).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn every_bit_of_the_seed_counts() {
    let shape = blob(200, 5);
    let seeds = [0, 82, 486, 1 << 16, 1 << 24, 1 << 32, (1 << 32) + 1, 1 << 48, 1 << 63];
    let meshes = seeds.map(|seed| run(&shape, None, &count(150).seed(seed)).unwrap());
    assert!((0..seeds.len()).all(|k| !meshes[..k].contains(&meshes[k])));
}

#[test]
fn the_warnings_of_the_mesh_are_passed_on() {
    let (vertices, triangles) = cuboid([1.0; 3]);
    let repeated = concatenate![Axis(0), triangles, triangles.slice(s![3..4, ..])];
    let mesh = run(&(vertices, repeated), None, &count(24)).unwrap();
    assert!(matches!(&mesh.warnings[..], [only] if only.kind() == WarningKind::MeshRepaired), "{:?}", mesh.warnings);
}

#[test]
fn triangles_on_random_points_are_refused() {
    let ((vertices, triangles), mut random) = (torus([30, 15], [1.0, 0.4]), Random(1));
    let error = run(&(vertices.mapv(|_| random.uniform()), triangles), None, &count(300)).unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidMesh && error.to_string().contains("through itself"), "{error}");
}

#[test]
fn noise_that_is_sharp_everywhere_keeps_its_topology() {
    let ((vertices, triangles), mut random) = (irregular_sphere(600, 1), Random(1));
    let mesh = run(&(vertices.mapv(|x| x + 0.2 * random.uniform()), triangles), None, &count(100)).unwrap();
    assert_eq!(topology(&mesh.quads), (2, 0));
}
