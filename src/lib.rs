//! Frame field operators on triangle and tetrahedral meshes.

mod error;
pub mod io;
mod runtime;

pub use error::{Error, ErrorKind, Result, Warning};
pub use ndarray;
pub use runtime::{Progress, Runtime};
