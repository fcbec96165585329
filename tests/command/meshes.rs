//! The options and commands that change a mesh or make one: welding, refinement, patterns and quad meshes.

use std::f64::consts::PI;

use frameop::io::{read_field, read_mesh, read_table};
use ndarray::{Array2, Axis};

use crate::folder::Folder;
use crate::shapes::{self, Shape};

/// The same mesh, in which no two triangles share a vertex.
fn soup((vertices, triangles): &Shape) -> Shape {
    let corners: Vec<usize> = triangles.iter().copied().collect();
    (vertices.select(Axis(0), &corners), Array2::from_shape_fn(triangles.dim(), |(t, k)| 3 * t + k))
}

fn said(folder: &Folder, arguments: &str) -> String {
    String::from_utf8(folder.run(arguments).stderr).unwrap()
}

#[test]
fn a_welded_soup_has_the_spectrum_of_its_mesh() {
    let (folder, shape) = (Folder::new("weld"), shapes::rectangle_grid([8, 8], [1.0, 0.9]));
    folder.mesh("whole.mesh", &shape);
    folder.mesh("soup.mesh", &soup(&shape));
    let whole = folder.rows("eigs whole.mesh -k 4 --scheme cubic");
    let welded = folder.rows("eigs soup.mesh -k 4 --scheme cubic --weld --tolerance 1e-7");
    assert!((whole[[1, 1]] / (0.01 * PI.powi(4)) - 1.0).abs() < 0.02, "{whole}");
    assert!((&whole - &welded).iter().all(|difference| difference.abs() < 1e-6 * whole[[3, 1]]), "{welded}");
    assert!(said(&folder, "boundary soup.mesh").contains("weld"));
    assert_eq!(said(&folder, "diffuse soup.mesh --weld --scheme cubic --impulse 100 --time -0.0"), "");
}

#[test]
fn only_a_scheme_that_was_not_chosen_is_warned_of() {
    let folder = Folder::new("scheme");
    folder.mesh("m.mesh", &shapes::irregular_rectangle(300, [1.0, 0.9], 1));
    assert_eq!(said(&folder, "eigs m.mesh -k 3").matches("cubic").count(), 1);
    assert_eq!(said(&folder, "eigs m.mesh -k 3 --scheme mixed"), "");
    assert_eq!(folder.rows("eigs m.mesh -k 3"), folder.rows("eigs m.mesh -k 3 --scheme mixed"));
}

#[test]
fn refine_carries_values_fields_and_regions() {
    let folder = Folder::new("refine");
    folder.mesh("m.mesh", &shapes::rectangle_grid([1, 1], [1.0, 1.0]));
    folder.write("x.txt", "0\n1\n0\n1\n");
    folder.write("field.txt", "1 1 0\n1 1 0\n");
    folder.write("regions.txt", "-1\n5\n");
    folder.run(
        "refine m.mesh -l 0.2 -o fine.ply -o fine.png --values x.txt --save-values fine.csv \
         --field field.txt --save-field fine.field --regions regions.txt --save-parents parents.txt",
    );
    let fine = read_mesh(folder.0.join("fine.ply")).unwrap();
    let x = read_table(folder.0.join("fine.csv")).unwrap();
    assert!(x.nrows() > 36 && (&x.column(0) - &fine.vertices.column(0)).iter().all(|error| error.abs() < 1e-14));
    let parents = read_table(folder.0.join("parents.txt")).unwrap();
    let below = |t: usize| {
        fine.elements.row(t).iter().map(|&v| fine.vertices[[v, 0]] - fine.vertices[[v, 1]]).sum::<f64>() > 0.0
    };
    assert!((0..fine.elements.nrows()).all(|t| (below(t) == below(0)) == (parents[[t, 0]] == parents[[0, 0]])));
    let mesh = frameop::Mesh::new(fine.vertices.view(), fine.elements.view()).unwrap();
    let frames = read_field(folder.0.join("fine.field")).unwrap().frames(&mesh, &Default::default()).unwrap();
    assert!(frames.values().column(0).iter().all(|x| (x.abs() - 0.5f64.sqrt()).abs() < 1e-9));

    folder.fails("refine m.mesh", 2, "--output");
    folder.fails("refine fine.ply -o fine.ply", 1, "this command reads it");
    folder.fails("refine m.mesh -l 1e-9 -o huge.obj", 4, "memory");
}

#[test]
fn a_pattern_is_refined_for_only_where_that_loses_nothing() {
    let folder = Folder::new("pattern");
    folder.mesh("m.mesh", &shapes::rectangle_grid([2, 2], [1.0, 1.0]));
    folder.fails("pattern m.mesh -w 0.5 -o p.png", 1, "refine");
    folder.run("pattern m.mesh -w 0.5 --kind stripes --arm 1 --field axis-aligned --refine -o p.txt -o p.obj");
    let (u, mesh) = (read_table(folder.0.join("p.txt")).unwrap(), read_mesh(folder.0.join("p.obj")).unwrap());
    // It is cos(j pi x) for a j near 4.
    let share = |j: f64| {
        let (u, wave) = (u.column(0), mesh.vertices.column(0).mapv(|x| (j * PI * x).cos()));
        u.dot(&wave).powi(2) / (u.dot(&u) * wave.dot(&wave))
    };
    assert!([3.0, 4.0, 5.0].map(share).iter().sum::<f64>() > 0.9);

    // A table has the file's rows, so its default wavelength is one that the mesh can draw.
    assert_eq!(folder.rows("pattern m.mesh").dim(), (9, 1));
    folder.run("pattern m.mesh --field axis-aligned -o fine.obj");
    assert!(read_mesh(folder.0.join("fine.obj")).unwrap().vertices.nrows() > 5000);
}

#[test]
fn the_pattern_is_the_one_that_the_library_makes_unasked() {
    let (folder, shape) = (Folder::new("pattern on a surface"), shapes::torus([36, 14], [1.0, 0.4]));
    folder.mesh("m.mesh", &shape);
    let mesh = frameop::Mesh::new(shape.0.view(), shape.1.view()).unwrap();
    let options = frameop::PatternOptions::default().seed(3);
    let made = frameop::pattern(&mesh, ndarray::aview1(&[1.5]), None, &options, &Default::default()).unwrap();
    assert_eq!(folder.rows("pattern m.mesh -w 1.5 --seed 3").column(0), made.values);
    folder.write("lengths.txt", &"1.5\n".repeat(made.values.len()));
    assert_eq!(folder.rows("pattern m.mesh --wavelengths lengths.txt --seed 3").column(0), made.values);
}

#[test]
fn a_soup_of_a_torus_becomes_a_closed_mesh_of_quads() {
    let folder = Folder::new("quads");
    folder.mesh("m.mesh", &soup(&shapes::torus([24, 12], [1.0, 0.4])));
    folder.run("quads m.mesh --count 200 -o q.obj -o q.ply -o q.png");
    let text = std::fs::read_to_string(folder.0.join("q.obj")).unwrap();
    let faces: Vec<_> = text.lines().filter(|line| line.starts_with("f ")).collect();
    assert!((160..240).contains(&faces.len()) && faces.iter().all(|face| face.split(' ').count() == 5));
    // With Euler characteristic 0, there are as many vertices as quads.
    assert_eq!(read_mesh(folder.0.join("q.ply")).unwrap().vertices.nrows(), faces.len());
    folder.fails("quads m.mesh --count 9 -l 0.1 -o q.obj", 2, "cannot be used with");
    folder.fails("quads m.mesh -o q.stl", 2, ".obj");
}

#[test]
fn quads_take_their_controls_from_files_and_report_to_one() {
    let (folder, mut shape) = (Folder::new("controls"), shapes::rectangle_grid([2, 1], [2.0, 1.0]));
    shape.0.column_mut(0).mapv_inplace(|x| x - 1.0);
    folder.mesh("m.mesh", &shape);
    folder.write("loops.txt", "-1 0.37\n1 0.37\n");
    folder.write("guides.txt", "0.3 0.7\n0.7 0.7\n");
    folder.write("regions.txt", "-2\n-2\n5\n5\n");
    folder.write("sizes.txt", "1\n1\n1\n2\n2\n2\n");
    folder.write("edges.txt", "0 1\n");
    let files = "--loops loops.txt --guides guides.txt --regions regions.txt --sizes sizes.txt --edges edges.txt";
    folder.run(&format!("quads m.mesh -n 200 {files} --symmetry x --adaptivity 0 -o q.ply --report r.txt"));
    let vertices = read_mesh(folder.0.join("q.ply")).unwrap().vertices;
    assert!(vertices.column(0).sum().abs() < 1e-12);
    assert!(vertices.column(1).iter().filter(|&&y| (y - 0.37).abs() < 1e-3).count() > 15);
    let report = read_table(folder.0.join("r.txt")).unwrap();
    assert_eq!(report.column(0).sum(), 1.5 * report.nrows() as f64);
    folder.fails("quads m.mesh --edges sizes.txt -o q.obj", 1, "two vertices");
    folder.fails("quads m.mesh --symmetry w -o q.obj", 2, "name each axis once");
    folder.fails("quads m.mesh --sizes sizes.txt --report sizes.txt -o q.obj", 1, "reads it");
}
