//! The `frameop` command, run as a user runs it, and the generated shapes.

mod failures;
mod folder;
mod generated;
mod hexes;
#[cfg(unix)]
mod manual;
mod meshes;
mod pictures;
mod problems;
mod results;
mod steering;
#[path = "../support/time_limit.rs"]
mod time_limit;

use frameop::shapes;
