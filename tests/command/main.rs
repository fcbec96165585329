//! The `frameop` command, the generated shapes and the paper's experiments.

mod generated;
#[path = "../../src/bin/frameop/shapes/mod.rs"]
mod shapes;
