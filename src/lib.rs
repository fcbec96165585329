//! Frame field operators on triangle and tetrahedral meshes.

mod error;
mod ffi;
mod field;
pub mod io;
mod linalg;
mod mesh;
mod operator;
mod runtime;
mod scheme;

pub use error::{Error, ErrorKind, Result, Warning};
pub use field::{DesignOptions, Field, Form, Location, Singularity, coframe_field, design_field, singularities};
pub use linalg::SparseMatrix;
pub use mesh::{Mesh, MeshKind};
pub use ndarray;
pub use operator::{Eigenpairs, Operator, Options, descent_paths};
pub use runtime::{Progress, Runtime};
pub use scheme::{Boundary, Scheme};
