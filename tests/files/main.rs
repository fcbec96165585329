//! Reading and writing files: each format, the ways in which people save them, and damage.

mod dialects;
mod fields;
mod formats;
mod indexed;
mod memory;
mod mutations;
mod polygons;
mod polylines;
mod probe;
mod refusals;
mod saving;
mod shared;
mod support;
mod tables;
mod vtk;
mod writing;

#[path = "../support/optional_data.rs"]
mod optional_data;

use frameop::shapes;
