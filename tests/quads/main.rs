//! Quad meshes: their topology, shapes and distance from the input, and what is said of input that does not do.
//!
//! A quad mesh hangs on the last bits of its input, which differ between systems. So each bound on quality is a little
//! above the worst that six seeds gave.

mod calls;
mod controls;
mod features;
mod hard;
mod measure;
mod models;
mod properties;
mod real;
mod skew;

#[path = "../support/optional_data.rs"]
mod optional_data;

use frameop::shapes::Shape;
use frameop::{Field, QuadMesh, QuadOptions, Result, Runtime, quad_mesh};

fn count(count: usize) -> QuadOptions {
    QuadOptions::default().count(count)
}

fn run(shape: &Shape, field: Option<&Field>, options: &QuadOptions) -> Result<QuadMesh> {
    quad_mesh(shape.0.view(), shape.1.view(), field, options, &Runtime::default().threads(1))
}

/// The quads, which must come without a warning, have the topology of `shape` and use every vertex, and none be folded.
#[track_caller]
fn sound(shape: &Shape, field: Option<&Field>, options: &QuadOptions) -> QuadMesh {
    let mesh = run(shape, field, options).unwrap();
    assert_eq!(mesh.warnings, [], "{options:?}");
    assert_eq!(measure::topology(&mesh.quads), measure::topology(&shape.1), "{options:?}");
    assert_eq!(mesh.quads.iter().collect::<std::collections::HashSet<_>>().len(), mesh.vertices.nrows());
    assert_eq!(measure::quality(&mesh).folded, 0, "{options:?}");
    mesh
}

#[track_caller]
fn assert_count(mesh: &QuadMesh, wanted: usize) {
    assert!(10 * mesh.quads.nrows().abs_diff(wanted) <= wanted, "{} quads for {wanted}", mesh.quads.nrows());
}
