//! The options that say what holds on the boundary, and on parts of it.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use frameop::{Boundary, Operator, io};

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::values;

#[derive(Args)]
pub struct BoundaryOptions {
    /// The boundary condition
    #[arg(long, default_value = "neumann")]
    boundary: BoundaryName,
    /// Another condition where all vertices of a boundary edge or triangle are listed in a file; may be repeated
    #[arg(long, value_name = "CONDITION=FILE", value_parser = part)]
    boundary_on: Vec<(BoundaryName, PathBuf)>,
}

#[derive(Clone, Copy, ValueEnum)]
enum BoundaryName {
    /// No slope across the boundary
    Neumann,
    /// No condition: affine functions cost nothing
    Natural,
    /// The value is zero
    Pinned,
    /// The value and the gradient are zero
    Clamped,
}

impl From<BoundaryName> for Boundary {
    fn from(name: BoundaryName) -> Self {
        match name {
            BoundaryName::Neumann => Self::Neumann,
            BoundaryName::Natural => Self::Natural,
            BoundaryName::Pinned => Self::Pinned,
            BoundaryName::Clamped => Self::Clamped,
        }
    }
}

impl BoundaryOptions {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.boundary_on.iter().map(|(_, path)| path.as_path())
    }

    /// Where parts overlap, the later one holds.
    pub fn impose(&self, operator: &mut Operator, console: &Console) -> Result<()> {
        operator.set_boundary(self.boundary.into());
        for (name, path) in &self.boundary_on {
            let vertices = read_vertex_list(path, console)?;
            operator.set_boundary_on((*name).into(), &vertices).map_err(Failure::about(path))?;
        }
        Ok(())
    }

    /// The conditions in a few words, for titles.
    pub fn summary(&self) -> String {
        let mut names = vec![values::name(self.boundary)];
        for name in self.boundary_on.iter().map(|&(name, _)| values::name(name)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names.join(" and ")
    }
}

fn part(text: &str) -> std::result::Result<(BoundaryName, PathBuf), &'static str> {
    let halves = text.split_once('=').filter(|(_, path)| !path.is_empty());
    let part = halves.and_then(|(name, path)| Some((BoundaryName::from_str(name, false).ok()?, path.into())));
    part.ok_or("expected neumann, natural, pinned or clamped, and a file of vertices, as in clamped=left.txt")
}

/// Reads one column or one row of vertex numbers.
fn read_vertex_list(path: &Path, console: &Console) -> Result<Vec<usize>> {
    let table = io::read_table_with(path, &console.runtime)?;
    let is_vertex = |&number: &f64| number.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&number);
    if table.nrows().min(table.ncols()) > 1 || !table.iter().all(is_vertex) {
        let file = path.display();
        return Err(Failure::input(format!(
            "{file}: each row must hold only the number of one vertex, counted from 0"
        )));
    }
    Ok(table.iter().map(|&number| number as usize).collect())
}
