//! Errors, adapting, boundary conditions, loads and derivatives, against exact values.

use frameop::io;
use ndarray::{Array2, ArrayView1, Axis};

use crate::folder::Folder;
use crate::shapes::{self, Shape};

const PLATE: &str = "--epsilon 1 --scheme cubic --field axis-aligned";
/// The first eigenvalues at epsilon 1: of a cantilever of length 1, the clamped unit square and the Neumann unit disk.
const CANTILEVER: f64 = 12.3624;
const CLAMPED_SQUARE: f64 = 1294.934;
const DISK: f64 = 8.646;

/// A folder with the unit square as `m.mesh`, and the vertices of its left side as `left.txt`.
fn with_square(name: &str) -> (Folder, Shape) {
    let (folder, shape) = (Folder::new(name), shapes::rectangle_grid([16, 16], [1.0, 1.0]));
    folder.mesh("m.mesh", &shape);
    let left = (0..shape.0.nrows()).filter(|&vertex| shape.0[[vertex, 0]] == 0.0);
    folder.write("left.txt", &left.map(|vertex| format!("{vertex}\n")).collect::<String>());
    (folder, shape)
}

fn write_function(folder: &Folder, name: &str, (vertices, _): &Shape, function: impl Fn(ArrayView1<f64>) -> f64) {
    io::write_table(folder.0.join(name), vertices.map_axis(Axis(1), function).insert_axis(Axis(1)).view()).unwrap();
}

#[track_caller]
fn assert_near(found: f64, exact: f64, tolerance: f64) {
    assert!((found / exact - 1.0).abs() < tolerance, "{found}, not {exact}");
}

#[test]
fn plates_have_their_eigenvalues_and_errors_only_on_request() {
    let (folder, (_, triangles)) = with_square("plates");
    let beam = folder.rows(&format!("eigs m.mesh -k 1 {PLATE} --boundary natural --boundary-on clamped=left.txt"));
    assert_eq!(beam.ncols(), 2);
    assert_near(beam[[0, 1]], CANTILEVER, 0.005);

    let files = "--save-errors e.txt --save-errors e.png --save-errors e.vtu";
    let plate = folder.rows(&format!("eigs m.mesh -k 1 {PLATE} --boundary clamped --errors {files}"));
    let (error, estimate) = ((plate[[0, 1]] / CLAMPED_SQUARE - 1.0).abs(), plate[[0, 2]]);
    assert!(error < 5.0 * estimate && estimate < 0.05, "{plate}");
    let shares = io::read_table(folder.0.join("e.txt")).unwrap();
    assert_eq!(shares.nrows(), triangles.nrows());
    // The estimate is printed to two digits.
    assert_near(shares.sum(), estimate, 0.05);
    assert!(folder.0.join("e.png").is_file() && folder.0.join("e.vtu").is_file());
}

#[test]
fn a_polygon_is_adapted_to_the_disk() {
    let (folder, coarse) = (Folder::new("adapted"), shapes::disk(5));
    folder.mesh("m.mesh", &coarse);
    let command = "eigs m.mesh -k 3 --epsilon 1 --field axis-aligned";
    let found = folder.rows(&format!("{command} --accuracy 0.003 -o modes.txt -o fine.obj -o modes.png --edges"));
    assert_near(found[[1, 1]], DISK, 0.0045);
    assert!(found.column(2).iter().all(|&error| error <= 0.003), "{found}");
    let fine = io::read_mesh(folder.0.join("fine.obj")).unwrap().vertices;
    assert!(fine.nrows() > coarse.0.nrows());
    assert_eq!(io::read_table(folder.0.join("modes.txt")).unwrap().dim(), (fine.nrows(), 3));

    let stopped = folder.run(&format!("{command} --accuracy 1e-5 --max-vertices 300 --no-smooth -o polygon.off"));
    let said = String::from_utf8(stopped.stderr).unwrap();
    assert!(said.contains("`--max-vertices`") && said.contains("[inaccurate]"), "{said}");
    let polygon = io::read_mesh(folder.0.join("polygon.off")).unwrap().vertices;
    let on_circle = |points: &Array2<f64>| points.rows().into_iter().filter(|p| p.dot(p) > 0.9999).count();
    assert!(polygon.nrows() <= 300 && on_circle(&polygon) == on_circle(&coarse.0));
}

#[test]
fn a_loaded_cantilever_bends_as_a_beam() {
    let (folder, shape) = with_square("loaded");
    let beam = format!("m.mesh {PLATE} --boundary natural");
    let bent = folder.rows(&format!("solve {beam} --boundary-on clamped=left.txt --load -1 --densities"));
    assert_near(bent.fold(0.0, |lowest, &u| u.min(lowest)), -1.0 / 8.0, 0.01);

    // An affine function has no energy, so it comes back from its own load, and from three of its values.
    let affine = |p: ArrayView1<f64>| 1.0 + p[0] - 2.0 * p[1];
    let is_affine = |u: ArrayView1<f64>| shape.0.rows().into_iter().zip(u).all(|(p, u)| (affine(p) - u).abs() < 1e-6);
    write_function(&folder, "load.txt", &shape, |p| 3.0 * affine(p));
    write_function(&folder, "weights.txt", &shape, |_| 3.0);
    assert!(is_affine(folder.rows(&format!("solve {beam} --load load.txt --weights weights.txt")).column(0)));
    folder.write("fixed.txt", &[0, 16, 280].map(|v| format!("{v} 0 {}\n", affine(shape.0.row(v)))).concat());
    assert!(is_affine(folder.rows(&format!("solve {beam} --fixed fixed.txt")).column(1)));
}

#[test]
fn derivatives_are_those_of_the_function() {
    let (folder, shape) = with_square("derivatives");
    write_function(&folder, "u.txt", &shape, |p| p[0] * p[0] + 3.0 * p[0] * p[1]);
    let run = |command: &str| folder.rows(&format!("{command} m.mesh {PLATE} --boundary natural --values u.txt"));
    let middle = shape.0.nrows() / 2;
    for (found, exact) in [(run("gradient"), &[2.5, 1.5][..]), (run("hessian"), &[2.0, 3.0, 3.0, 0.0])] {
        assert_eq!(found.ncols(), exact.len());
        assert!(found.row(middle).iter().zip(exact).all(|(a, b)| (a - b).abs() < 0.01), "{}", found.row(middle));
    }
}

#[test]
fn volumes_are_refined_smoothly_and_by_given_lengths() {
    let (folder, ball) = (Folder::new("graded"), shapes::ball(3));
    folder.mesh("m.mesh", &ball);
    let read = |name: &str| io::read_mesh(folder.0.join(name)).unwrap();
    let volume = |name: &str| {
        let data = read(name);
        frameop::Mesh::new(data.vertices.view(), data.elements.view()).unwrap().mass().sum()
    };
    folder.run("refine m.mesh -l 0.25 -o flat.vtu -o flat.png");
    assert_near(volume("flat.vtu"), volume("m.mesh"), 1e-12);
    folder.run("refine m.mesh -l 0.25 --smooth -o round.vtu");
    assert_near(volume("round.vtu"), 4.0 / 3.0 * std::f64::consts::PI, 0.015);

    let length = |p: ArrayView1<f64>| 0.5 + 0.3 * p[0];
    write_function(&folder, "lengths.txt", &ball, length);
    folder.run("refine m.mesh --edge-lengths lengths.txt -o graded.vtu");
    let graded = read("graded.vtu");
    for corners in graded.elements.rows() {
        let [a, b] = [0, 1].map(|k| graded.vertices.row(corners[k]));
        assert!((&a - &b).pow2().sum().sqrt() <= length(a) + 1e-12);
    }
    assert!(graded.vertices.nrows() < read("flat.vtu").vertices.nrows());
    folder.fails("refine m.mesh -o fine.obj", 2, "tetrahedra");
    folder.fails("eigs m.mesh --accuracy 0.1 -o fine.obj", 2, "tetrahedra");
}

#[test]
fn ill_posed_requests_are_refused() {
    let (folder, _) = with_square("ill-posed");
    folder.write("pairs.txt", &"0 1\n".repeat(17 * 17));
    folder.write("one.txt", "0\n");
    folder.fails("eigs m.mesh --errors", 2, "--scheme cubic");
    folder.fails("eigs m.mesh --accuracy 0.1 --scheme mixed", 2, "cubic");
    folder.fails("eigs m.mesh --accuracy 0.1 --near 5", 2, "--near");
    folder.fails("eigs m.mesh --scheme cubic -o a.txt --save-errors a.txt", 2, "another name");
    folder.fails("eigs m.mesh --max-vertices 500", 2, "--accuracy");
    folder.fails("eigs m.mesh --boundary-on left.txt", 2, "clamped=left.txt");
    folder.fails("eigs m.mesh --boundary-on pinned=pairs.txt", 1, "pairs.txt: each row");
    folder.fails("eigs m.mesh --boundary-on pinned=one.txt", 1, "one.txt: no boundary edge");
    folder.fails("eigs m.mesh --boundary-on pinned=left.txt -o left.txt", 1, "reads it");
    folder.fails("solve m.mesh --weights 1", 2, "--load");
    folder.fails("solve m.mesh --load 1", 1, "piece");
    folder.fails("solve m.mesh --load 1 --weights -1", 1, "not negative");
    folder.fails("solve m.mesh --load 1 --weights pairs.txt", 1, "one weight");
    folder.fails("gradient m.mesh --values pairs.txt", 2, "--column");
}

#[test]
fn files_give_skew_frames_and_a_field_to_follow() {
    let (folder, (vertices, triangles)) = with_square("frames");
    folder.mesh("skew.mesh", &(vertices.dot(&ndarray::array![[4.0, 0.0], [0.5, 1.0]]), triangles));
    folder.write("skew.field", "frameop field 2\nform frames\nvalues\n4 0 0.5 1\nend\n");
    let values = folder.rows("eigs skew.mesh -k 2 --epsilon 1 --scheme cubic --field skew.field");
    assert_near(values[[1, 1]], std::f64::consts::PI.powi(4), 0.01);
    folder.run("field skew.mesh --field skew.field -o skew.vtu");
    folder.run("pattern skew.mesh --field skew.field --wavelength 0.5 --refine -o waves.vtu");
    assert!(folder.0.join("skew.vtu").exists() && folder.0.join("waves.vtu").exists());

    folder.write("shear.field", "frameop field 2\nform matrices\nvalues\n0 1 1 0\nend\n");
    folder.run("field m.mesh --no-align-boundary --follow shear.field --strength 10 -o smooth.field");
    let smooth = io::read_field(folder.0.join("smooth.field")).unwrap();
    assert_near(smooth.values()[[0, 0]] * smooth.values()[[0, 1]], 0.5, 1e-6);
}
