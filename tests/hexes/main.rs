//! Hex-dominant meshes: that they conform, are positive and keep the solid, and what is said of input that does not do.

mod calls;
mod measure;
mod models;
mod properties;
mod real;

#[path = "../support/optional_data.rs"]
mod optional_data;

use frameop::shapes::Shape;
use frameop::{Field, HexMesh, HexOptions, Result, Runtime, hex_mesh};
use measure::Measures;

fn count(count: usize) -> HexOptions {
    HexOptions::default().count(count)
}

fn run(shape: &Shape, field: Option<&Field>, options: &HexOptions) -> Result<HexMesh> {
    hex_mesh(shape.0.view(), shape.1.view(), field, options, &Runtime::default().threads(1))
}

/// The mesh and its measures, once it has passed all that is promised of any mesh.
#[track_caller]
fn sound(shape: &Shape, options: &HexOptions) -> (HexMesh, Measures) {
    let mesh = run(shape, None, options).unwrap_or_else(|error| panic!("{options:?}: {error}"));
    let measures = measure::check(&mesh, shape);
    (mesh, measures)
}

/// `shape` with `map` applied to each vertex.
fn mapped((mut vertices, elements): Shape, map: impl Fn([f64; 3]) -> [f64; 3]) -> Shape {
    for mut row in vertices.outer_iter_mut() {
        let point = map([row[0], row[1], row[2]]);
        (0..3).for_each(|axis| row[axis] = point[axis]);
    }
    (vertices, elements)
}
