//! New meshes that follow a field: `phases` lays periodic coordinates along it, and `quads` and `hexes` turn those into
//! quads and into hexahedra.

mod hexes;
mod phases;
mod quads;

pub use hexes::{HexMesh, HexOptions, hex_mesh};
pub use quads::{QuadMesh, QuadOptions, Symmetry, quad_mesh};
