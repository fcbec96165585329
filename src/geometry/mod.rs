//! Geometry that knows no mesh: vectors, simplices, tiny eigenproblems and noise.

mod jacobi;
mod noise;
mod simplex;
mod vector;

pub(crate) use jacobi::jacobi_eigen;
pub(crate) use noise::noise;
pub(crate) use simplex::edges;
pub(crate) use vector::{Frame, Turn, Vec3};
