//! Geometry that knows no mesh: vectors, stretches, simplices, polylines, the BVH, tiny eigenproblems and noise.

mod bvh;
mod jacobi;
mod locator;
mod noise;
mod polylines;
mod simplex;
mod stretch;
mod vector;

pub(crate) use bvh::{Bvh, Item, Nearest};
pub(crate) use jacobi::jacobi_eigen;
pub(crate) use locator::{Located, Locator};
pub(crate) use noise::noise;
pub(crate) use polylines::LARGEST_COORDINATE;
pub use polylines::Polylines;
pub(crate) use simplex::{barycentric, edges, nearest_on_simplex};
pub(crate) use stretch::{MOST_STRETCH_RATIO, Polar, Strain, Stretch};
pub(crate) use vector::{Frame, Turn, Vec3, bounds};
