//! Threads, seeds and cancelling, and the errors for what cannot be meshed.

use std::ops::ControlFlow;

use frameop::ndarray::array;
use frameop::shapes::{Shape, ball, box_grid, carve, irregular_sphere};
use frameop::{ErrorKind, HexOptions, Runtime, WarningKind, hex_mesh};

use crate::{count, run};

#[track_caller]
fn assert_refused(shape: &Shape, options: &HexOptions, kind: ErrorKind, words: &str) {
    let error = run(shape, None, options).map(drop).unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

#[test]
fn a_seed_gives_one_mesh_on_any_number_of_threads() {
    let (vertices, elements) = ball(3);
    let mesh = |seed: u64, threads: usize| {
        let runtime = Runtime::default().threads(threads);
        hex_mesh(vertices.view(), elements.view(), None, &count(400).seed(seed), &runtime).unwrap()
    };
    let first = mesh(7, 1);
    assert!(first == mesh(7, 3) && first != mesh(u64::MAX, 1));
}

#[test]
fn a_call_can_be_cancelled_at_its_start_and_on_its_way() {
    let (vertices, elements) = ball(3);
    for stop in [0.0, 0.5] {
        let runtime = Runtime::default().progress(move |progress| {
            let has_come = progress.phase == "making hexahedra" && progress.fraction >= stop;
            if has_come { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let error = hex_mesh(vertices.view(), elements.view(), None, &count(1000), &runtime).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn a_surface_is_sent_to_the_recipe_for_filling_it() {
    assert_refused(&irregular_sphere(50, 1), &count(100), ErrorKind::InvalidMesh, "docs/volumes.md");
}

#[test]
fn a_count_that_is_far_too_low_for_the_walls_is_told_where_and_what_would_do() {
    let foil = box_grid([2, 2, 1], [1.0, 1.0, 0.001]);
    assert_refused(&foil, &count(100), ErrorKind::InvalidArgument, "too low for the walls: near vertex");
    assert_refused(&foil, &count(100), ErrorKind::InvalidArgument, "is 1.00e-3 thick");
}

#[test]
fn densities_out_of_range_are_refused() {
    let (shape, length) = (box_grid([1; 3], [1.0; 3]), |length: f64| HexOptions::default().edge_length(length));
    assert_refused(&shape, &count(0), ErrorKind::InvalidArgument, "must be positive");
    assert_refused(&shape, &length(f64::NAN), ErrorKind::InvalidArgument, "must be positive");
    assert_refused(&shape, &length(1e-300), ErrorKind::InvalidArgument, "ask for fewer");
    assert_refused(&shape, &length(1e300), ErrorKind::InvalidArgument, "too low");
}

#[test]
fn an_open_seam_gets_a_warning() {
    let vertices = array![
        [0., 0., 0.],
        [1., 0., 0.],
        [0., 1., 0.],
        [0., 0., 1.],
        [0., 0., -1.],
        [1., 0., 0.],
        [0., 1., 0.],
        [0., 0., 0.]
    ];
    let mesh = run(&(vertices, array![[0, 1, 2, 3], [4, 5, 6, 7]]), None, &count(200)).unwrap();
    assert_eq!(mesh.warnings.iter().map(|warning| warning.kind()).collect::<Vec<_>>(), [WarningKind::OpenSeam]);
}

#[test]
fn tetrahedra_that_bound_no_manifold_are_parted_or_refused() {
    let pair = carve(&box_grid([2, 2, 1], [2.0, 2.0, 1.0]), |centre| (centre[0] < 1.0) == (centre[1] < 1.0));
    let mesh = run(&pair, None, &count(16)).unwrap();
    assert_eq!((mesh.hexahedra.nrows(), mesh.vertices.nrows()), (16, 2 * 27));
    assert_eq!(mesh.warnings[0].kind(), WarningKind::NonManifold);

    let is_kept = |centre: &[f64]| (centre[2] - 1.5).abs() > 0.5 || (centre[0] < 1.0) == (centre[1] < 1.0);
    let between_slabs = carve(&box_grid([2, 2, 3], [2.0, 2.0, 3.0]), is_kept);
    assert_refused(&between_slabs, &count(100), ErrorKind::InvalidMesh, "touches itself at vertex");

    let vertices = array![[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [0., 0., -1.], [0.1, 0.1, 2.]];
    let three_on_a_face = (vertices, array![[0, 1, 2, 3], [0, 1, 2, 4], [0, 1, 2, 5]]);
    assert_refused(&three_on_a_face, &count(100), ErrorKind::InvalidMesh, "more than two");
}
