//! The subcommands. Each reads its input, calls the library and hands the results to the outputs.

mod boundary;
mod demo;
mod derivatives;
mod diffuse;
mod distance;
mod eigs;
mod field;
mod hexes;
mod interpolate;
mod pattern;
mod quads;
mod refine;
mod solve;
mod transfer;

use crate::console::Console;
use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Draw a field and its eigenfunctions on a built-in shape
    Demo(demo::Demo),
    /// Compute eigenpairs; print `index eigenvalue` for each, and its estimated error on a terminal or with --errors
    Eigs(eigs::Eigs),
    /// Diffuse impulses or given values; print a row for each vertex unless there is an --output
    Diffuse(diffuse::Diffuse),
    /// Extend values from some vertices to all; print a row for each vertex unless there is an --output
    Interpolate(interpolate::Interpolate),
    /// Solve for a load, with weights and fixed values; print a row for each vertex unless there is an --output
    Solve(solve::Solve),
    /// Find the gradient of given values; print a row for each vertex unless there is an --output
    Gradient(derivatives::Derivatives),
    /// Find the Hessian of given values; print a row for each vertex unless there is an --output
    Hessian(derivatives::Derivatives),
    /// Measure the spectral distance from a vertex; print a row for each vertex unless there is an --output
    Distance(distance::Distance),
    /// Make an even wave that follows the field; print a row for each vertex unless there is an --output
    Pattern(pattern::Pattern),
    /// Turn a surface into a mesh of quads that follow the field
    Quads(quads::Quads),
    /// Turn tetrahedra into a mesh that is mostly hexahedra; print their share and the worst cells
    Hexes(hexes::Hexes),
    /// Design, convert or draw a field; print `element index` for each singularity
    ///
    /// An --output that ends in .field keeps any field whole. One that ends in .txt or .csv has the axes of a vertex in
    /// each row, which in a volume is ARFF's form. --field reads them all.
    Field(field::Field),
    /// Cut triangles or tetrahedra until no edge is longer than a given length
    Refine(refine::Refine),
    /// Carry values or a field from a mesh to any points; with neither, print `element weights distance` for each point
    Transfer(transfer::Transfer),
    /// Print `vertex x y [z]` for each vertex on the boundary
    Boundary(boundary::Boundary),
}

impl Command {
    pub fn run(&self, console: &Console) -> Result<()> {
        match self {
            Self::Demo(command) => command.run(console),
            Self::Eigs(command) => command.run(console),
            Self::Diffuse(command) => command.run(console),
            Self::Interpolate(command) => command.run(console),
            Self::Solve(command) => command.run(console),
            Self::Gradient(command) => command.gradient(console),
            Self::Hessian(command) => command.hessian(console),
            Self::Distance(command) => command.run(console),
            Self::Pattern(command) => command.run(console),
            Self::Quads(command) => command.run(console),
            Self::Hexes(command) => command.run(console),
            Self::Field(command) => command.run(console),
            Self::Refine(command) => command.run(console),
            Self::Transfer(command) => command.run(console),
            Self::Boundary(command) => command.run(console),
        }
    }
}
