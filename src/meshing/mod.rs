//! New meshes that follow a field: `phases` lays periodic coordinates along it, and `quads` turns those into quads.

mod phases;
mod quads;

pub use quads::{QuadMesh, QuadOptions, Symmetry, quad_mesh};
