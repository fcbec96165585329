//! `frameop gradient` and `frameop hessian`: the derivatives of a function at the vertices.

use std::path::PathBuf;

use frameop::Operator;
use ndarray::{Array2, ArrayView1};

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::input::{MeshFile, OperatorOptions, read_vertex_values};
use crate::output::Outputs;

const AXES: [char; 3] = ['x', 'y', 'z'];

#[derive(clap::Args)]
pub struct Derivatives {
    #[command(flatten)]
    mesh: MeshFile,
    /// A table with a row for each vertex
    #[arg(long, value_name = "FILE")]
    values: PathBuf,
    /// Which of its columns holds the function, if it has several
    #[arg(long, value_name = "N")]
    column: Option<usize>,
    #[command(flatten)]
    operator: OperatorOptions,
    #[command(flatten)]
    outputs: Outputs,
}

impl Derivatives {
    pub fn gradient(&self, console: &Console) -> Result<()> {
        self.run("gradient", Operator::gradient, |entry, _| format!("d/d{}", AXES[entry]), console)
    }

    pub fn hessian(&self, console: &Console) -> Result<()> {
        let by_rows = |operator: &mut Operator, u: ArrayView1<f64>| {
            let shape = (u.len(), operator.mesh().columns().pow(2));
            Ok(operator.hessian(u)?.into_shape_with_order(shape).expect("the matrices are stored by rows"))
        };
        let label = |entry: usize, axes: usize| format!("d²/d{} d{}", AXES[entry / axes], AXES[entry % axes]);
        self.run("hessian", by_rows, label, console)
    }

    /// `label` names a column of the result, given the number of coordinates.
    fn run(
        &self,
        name: &str,
        derivative: impl FnOnce(&mut Operator, ArrayView1<f64>) -> frameop::Result<Array2<f64>>,
        label: impl Fn(usize, usize) -> String,
        console: &Console,
    ) -> Result<()> {
        self.outputs.check(&self.operator.files(&self.mesh, Some(&self.values)))?;
        let model = self.mesh.read(console)?;
        let table = read_vertex_values(&self.values, model.mesh.vertex_count(), console)?;
        let only = (table.ncols() == 1).then_some(0);
        let Some(column) = self.column.or(only).filter(|&column| column < table.ncols()) else {
            let (file, count) = (self.values.display(), table.ncols());
            return Err(Failure::usage(format!(
                "{file} has {count} columns; choose one with --column, counted from 0"
            )));
        };
        let (result, field) =
            self.operator.solve(&model.mesh, console, |operator| derivative(operator, table.column(column)))?;

        let title = format!("Derivatives on {}: {}", self.mesh.name(), self.operator.summary());
        let label = |entry| format!("{}; ", label(entry, model.mesh.columns()));
        self.outputs.write_signed((&model, &field), (name, &title), result.view(), console, label)
    }
}
