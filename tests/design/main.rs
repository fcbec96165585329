//! Field design, the analysis of fields, and descent paths.

mod analysis;
mod calls;
mod common;
mod messy;
mod paths;
mod planar;
mod real;
#[path = "../../src/bin/frameop/shapes/mod.rs"]
mod shapes;
mod surface;
mod volume;

#[path = "../support/optional_data.rs"]
mod optional_data;
