//! The operator against mathematics and independent values.

mod accuracy;
mod adapting;
mod applications;
mod boundaries;
mod common;
mod convergence;
mod derivatives;
mod errors;
mod estimates;
mod messy;
mod paper_matrix;
mod patterns;
mod problems;
mod properties;
mod reference;
mod reuse;
mod revolution;
mod skew;
mod specks;
mod spectra;
mod stripes;

#[path = "../support/optional_data.rs"]
mod optional_data;

use frameop::shapes;
