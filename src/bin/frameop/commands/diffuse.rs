//! `frameop diffuse`: implicit steps from impulses, or from values in a file.

use std::path::PathBuf;

use ndarray::Array2;

use crate::console::Console;
use crate::failure::Result;
use crate::input::{MeshFile, Model, OperatorOptions, read_vertex_values};
use crate::output::Outputs;
use crate::place::Place;
use crate::values;
use frameop::picture::brief;
use frameop::picture::picker::Picker;

#[derive(clap::Args)]
pub struct Diffuse {
    #[command(flatten)]
    mesh: MeshFile,
    /// Start from a unit impulse at this vertex, given by its number or as X,Y[,Z]; may be repeated
    #[arg(long, value_name = "PLACE", group = "start", allow_hyphen_values = true)]
    impulse: Vec<Place>,
    /// Start from this many unit impulses scattered over the mesh
    #[arg(long, value_name = "N", group = "start", default_value = "5", value_parser = values::count)]
    impulse_count: usize,
    /// Start from a table with a row for each vertex and a column for each channel
    #[arg(long, value_name = "FILE", group = "start")]
    initial: Option<PathBuf>,
    /// The total time, in units of length^4 [default: from --spread]
    #[arg(short, long, value_parser = values::not_negative, allow_negative_numbers = true)]
    time: Option<f64>,
    /// The time's fourth root, as a fraction of the bounding box's diagonal
    #[arg(long, value_name = "FRACTION", default_value = "0.03", conflicts_with = "time")]
    #[arg(value_parser = values::positive)]
    spread: f64,
    /// How many equal steps to take
    #[arg(long, value_name = "N", default_value = "1", value_parser = values::count)]
    steps: usize,
    #[command(flatten)]
    operator: OperatorOptions,
    #[command(flatten)]
    outputs: Outputs,
}

impl Diffuse {
    pub fn run(&self, console: &Console) -> Result<()> {
        self.outputs.check(&self.operator.files(&self.mesh, self.initial.as_deref()))?;
        let model = self.mesh.read(console)?;
        let picker = Picker::new(model.data.vertices.view(), &model.mesh);
        let start = self.start(&model, &picker, console)?;
        let time = self.time.unwrap_or_else(|| (self.spread * picker.diagonal()).powi(4));
        let (result, field) =
            self.operator.solve(&model.mesh, console, |operator| operator.diffuse(start.view(), time, self.steps))?;

        let title = format!("Diffusion on {}: time {}, {}", self.mesh.name(), brief(time), self.operator.summary());
        self.outputs.write_signed((&model, &field), ("diffused", &title), result.view(), console, |_| String::new())
    }

    fn start(&self, model: &Model, picker: &Picker, console: &Console) -> Result<Array2<f64>> {
        let count = model.mesh.vertex_count();
        if let Some(path) = &self.initial {
            return read_vertex_values(path, count, console);
        }
        let given = self.impulse.iter().map(|place| place.find(picker, "--impulse")).collect::<Result<Vec<_>>>()?;
        let (mut start, mass) = (Array2::zeros((count, 1)), model.mesh.mass());
        for vertex in if given.is_empty() { picker.scattered(self.impulse_count) } else { given } {
            start[[vertex, 0]] += 1.0 / mass[vertex];
        }
        Ok(start)
    }
}
