//! Bad input gets an error that names the cause and the place, and leaves the operator as it was.

use frameop::ErrorKind::{self, InvalidArgument, InvalidField, InvalidMesh, OutOfMemory};
use frameop::{Field, Location, Mesh, Result, Runtime};
use ndarray::{Array2, array, s};

use crate::common::*;
use crate::shapes;

#[track_caller]
fn refused<T: std::fmt::Debug>(outcome: Result<T>, kind: ErrorKind, words: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

#[test]
fn bad_meshes_are_refused() {
    let (vertices, triangles) = shapes::rectangle_grid([4, 4], [1.0, 1.0]);
    let mut broken = vertices.clone();
    broken[[7, 1]] = f64::NAN;
    refused(Mesh::new(broken.view(), triangles.view()), InvalidMesh, "vertex 7 ");
    refused(Mesh::new(vertices.view(), (&triangles + 1).view()), InvalidMesh, "1-based");
    refused(Mesh::new(vertices.t(), triangles.view()), InvalidMesh, "transposed");
    refused(Mesh::new(vertices.view(), triangles.t()), InvalidMesh, "transposed");
    refused(Mesh::new(vertices.view(), triangles.slice(s![..0, ..])), InvalidMesh, "empty");
    refused(Mesh::new((&vertices * 0.0).view(), triangles.view()), InvalidMesh, "zero size");
    refused(Mesh::new((&vertices * 1e200).view(), triangles.view()), InvalidMesh, "scale it");
    refused(Mesh::new(in_space(&vertices).view(), array![[0, 1, 6, 5]].view()), InvalidMesh, "quads");
}

#[test]
fn bad_fields_are_refused() {
    refused(Field::from_axes(array![[[1.0, 0.0], [0.5, 1.0]]].view(), None), InvalidField, "orthogonal");
    let axes = array![[[1.0, 0.0], [0.0, 1.0]]];
    refused(Field::from_axes(axes.view(), Some(array![[-1.0]].view())), InvalidField, "negative");
    refused(Field::from_z4(array![[1.0, 0.0], [f64::INFINITY, 0.0]].view()), InvalidField, "row 1 ");
    refused(Field::from_tensors(Array2::ones((3, 6)).view()), InvalidField, "5 or 15");
}

#[test]
fn a_refused_call_leaves_the_operator_as_it_was() {
    let shape = shapes::rectangle_grid([20, 20], [1.0, 1.0]);
    let (mut op, u) = (turning(&shape, 0.1, SETTINGS[0]), wave(&shape.0));
    let before = op.eigs(5).unwrap();
    for epsilon in [0.0, -0.1, 1.5, f64::NAN] {
        refused(op.set_epsilon(epsilon), InvalidArgument, "epsilon");
    }
    let z4 = |rows: usize, value: f64| Field::from_z4(Array2::from_elem((rows, 2), value).view()).unwrap();
    refused(op.set_field(&z4(5, 1.0)), InvalidField, "441 vertices");
    refused(op.set_field(&z4(441, 1.0).at(Location::Elements)), InvalidField, "800 elements");
    refused(op.set_field(&z4(1, 0.0)), InvalidField, "zero everywhere");
    refused(op.set_field(&Field::from_harmonics(Array2::ones((1, 9)).view()).unwrap()), InvalidField, "planar");
    refused(op.eigs(0), InvalidArgument, "from 1 to 441");
    refused(op.eigs(usize::MAX), InvalidArgument, "from 1 to 441");
    refused(op.eigs_near(3, f64::NAN), InvalidArgument, "finite");
    refused(op.diffuse(u.view(), -1.0, 1), InvalidArgument, "negative");
    refused(op.diffuse(u.view(), 1.0, 0), InvalidArgument, "steps");
    refused(op.diffuse(u.t(), 1.0, 1), InvalidArgument, "transposed");
    refused(op.apply((&u / 0.0).view()), InvalidArgument, "row 0");
    refused(op.interpolate(&[441], array![[1.0]].view()), InvalidArgument, "vertex 441");
    refused(op.interpolate(&[3, 3], array![[1.0], [2.0]].view()), InvalidArgument, "different values");
    refused(op.interpolate(&[3, 4], array![[1.0]].view()), InvalidArgument, "2 vertices");
    refused(op.distance(441, 10, 2.0), InvalidArgument, "vertex 441");
    refused(op.distance(0, 0, 2.0), InvalidArgument, "modes");
    op.set_runtime(Runtime::default().memory_limit(100_000));
    refused(op.eigs(30), OutOfMemory, "limit is 100 kB");
    op.set_runtime(Runtime::default());
    assert_eq!(op.eigs(5).unwrap(), before);
}
