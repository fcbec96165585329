//! Reading and writing meshes, fields, polylines and results.
//!
//! What cannot be read is refused with the file, the line (or byte) and the cause. Files appear whole or not at all.

mod atomic;
mod field;
mod hexes;
mod mesh;
mod polylines;
mod scanner;
mod source;
mod table;
mod vtk;
mod words;

pub use atomic::write_atomically;
pub use field::{read_field, read_field_with, write_field};
pub use hexes::tags::{BoundaryTags, FaceTags};
pub use hexes::write_hex_mesh;
pub use mesh::write::write_mesh;
pub use mesh::{MeshData, read_face_tags, read_face_tags_with, read_mesh, read_mesh_with};
pub use polylines::{read_polylines, read_polylines_with};
pub use table::{
    VertexTable, read_handles, read_handles_with, read_table, read_table_with, read_values, read_values_with,
    write_table,
};
pub use vtk::{write_vtk, write_vtk_with};
