//! Field design, the analysis of fields, and descent paths.

mod analysis;
mod bisection;
mod calls;
mod comb;
mod common;
mod corners;
mod default;
mod follow;
mod guides;
mod joins;
mod messy;
mod modelled;
mod paths;
mod planar;
mod real;
mod refine;
mod seams;
mod surface;
mod transfer;
mod volume;

#[path = "../support/optional_data.rs"]
mod optional_data;

use frameop::shapes;
