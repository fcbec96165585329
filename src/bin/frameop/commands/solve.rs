//! `frameop solve`: `(A + diag(weights)) u = load`, with some values fixed.

use std::path::{Path, PathBuf};

use frameop::{Mesh, SolveOptions};
use ndarray::{Array2, Axis};

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::input::{MeshFile, OperatorOptions, read_vertex_rows, read_vertex_values};
use crate::output::Outputs;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("data").required(true).multiple(true))]
pub struct Solve {
    #[command(flatten)]
    mesh: MeshFile,
    /// The force on each vertex: a table with a column for each channel, or one number [default: 0]
    #[arg(long, value_name = "FILE|NUMBER", group = "data", allow_negative_numbers = true)]
    load: Option<PathBuf>,
    /// What is added to the operator's diagonal: a table with a row for each vertex, or one number [default: 0]
    #[arg(long, value_name = "FILE|NUMBER", allow_negative_numbers = true)]
    weights: Option<PathBuf>,
    /// Take the load and the weights per unit of area or volume, and not per vertex
    #[arg(long)]
    densities: bool,
    /// Rows of `vertex value...`, with a value for each channel
    #[arg(long, value_name = "FILE", group = "data")]
    fixed: Option<PathBuf>,
    #[command(flatten)]
    operator: OperatorOptions,
    #[command(flatten)]
    outputs: Outputs,
}

impl Solve {
    pub fn run(&self, console: &Console) -> Result<()> {
        let mut inputs = self.operator.files(&self.mesh, None);
        inputs.extend([&self.load, &self.weights, &self.fixed].into_iter().flatten().map(PathBuf::as_path));
        self.outputs.check(&inputs)?;
        let model = self.mesh.read(console)?;
        let fixed = self.fixed.as_ref().map(|path| read_vertex_rows(path, &model.mesh, console)).transpose()?;
        let channels = fixed.as_ref().map_or(1, |(_, values)| values.ncols());
        let load = self.at_vertices(self.load.as_deref(), channels, &model.mesh, console)?;
        let weights = self.at_vertices(self.weights.as_deref(), 1, &model.mesh, console)?;
        if let Some(path) = self.weights.as_ref().filter(|_| weights.ncols() != 1) {
            return Err(Failure::input(format!("{}: each row must hold one weight", path.display())));
        }
        let mut options = SolveOptions::default().weights(weights.column(0));
        if let Some((vertices, values)) = &fixed {
            options = options.fixed(vertices, values.view());
        }
        let (result, field) =
            self.operator.solve(&model.mesh, console, |operator| operator.solve(load.view(), &options))?;

        let title = format!("Solution on {}: {}", self.mesh.name(), self.operator.summary());
        self.outputs.write_signed((&model, &field), ("solution", &title), result.view(), console, |_| String::new())
    }

    /// The table that an option names, or its number in so many `columns`.
    fn at_vertices(&self, given: Option<&Path>, columns: usize, mesh: &Mesh, console: &Console) -> Result<Array2<f64>> {
        let shape = (mesh.vertex_count(), columns);
        let Some(given) = given else { return Ok(Array2::zeros(shape)) };
        let table = match given.to_str().and_then(|text| text.parse().ok()) {
            Some(number) => Array2::from_elem(shape, number),
            None => read_vertex_values(given, mesh.vertex_count(), console)?,
        };
        Ok(if self.densities { table * mesh.mass().insert_axis(Axis(1)) } else { table })
    }
}
