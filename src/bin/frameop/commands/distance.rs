//! `frameop distance`: the spectral distance from a vertex, and paths that descend it.

use std::path::PathBuf;

use ndarray::Axis;

use crate::console::Console;
use crate::failure::Result;
use crate::input::{MeshFile, OperatorOptions};
use crate::output::{Outputs, check_destination};
use crate::place::Place;
use crate::values;
use frameop::picture::brief;
use frameop::picture::picker::Picker;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("paths").multiple(true))]
pub struct Distance {
    #[command(flatten)]
    mesh: MeshFile,
    /// The vertex to measure from, given by its number or as X,Y[,Z]
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    source: Place,
    /// How many non-zero modes to sum over
    #[arg(long, value_name = "N", default_value = "200", value_parser = values::count)]
    modes: usize,
    /// The power of the eigenvalue that divides each term; 1 with --epsilon 1 gives the biharmonic distance
    #[arg(long, default_value = "2", value_parser = values::not_negative)]
    exponent: f64,
    /// Trace a path to the source from this vertex; may be repeated
    #[arg(long, value_name = "PLACE", group = "paths", allow_hyphen_values = true)]
    path_from: Vec<Place>,
    /// Trace paths from this many vertices that lie far apart
    #[arg(long, value_name = "N", group = "paths", value_parser = values::count)]
    path_count: Option<usize>,
    /// Write the paths as polylines in an .obj file
    #[arg(long, value_name = "FILE", requires = "paths")]
    save_paths: Option<PathBuf>,
    #[command(flatten)]
    operator: OperatorOptions,
    #[command(flatten)]
    outputs: Outputs,
}

impl Distance {
    pub fn run(&self, console: &Console) -> Result<()> {
        let inputs = self.operator.files(&self.mesh, None);
        self.outputs.check(&inputs)?;
        self.save_paths.iter().try_for_each(|path| check_destination("--save-paths", path, &["obj"], &inputs))?;
        let model = self.mesh.read(console)?;
        let picker = Picker::new(model.data.vertices.view(), &model.mesh);
        let source = self.source.find(&picker, "--source")?;
        let mut starts =
            self.path_from.iter().map(|place| place.find(&picker, "--path-from")).collect::<Result<Vec<_>>>()?;
        let (distance, field) = self
            .operator
            .solve(&model.mesh, console, |operator| operator.distance(source, self.modes, self.exponent))?;
        let reachable = picker.only(|vertex| distance[vertex].is_finite());
        starts.extend(reachable.far_apart(source, self.path_count.unwrap_or(0)));
        let paths = match starts.is_empty() {
            true => Vec::new(),
            false => frameop::descent_paths(&model.mesh, distance.view(), &starts, &console.runtime)?,
        };

        let column = distance.view().insert_axis(Axis(1));
        self.outputs.print_unless_written(column, console)?;
        self.outputs.write_columns(&model.data, "distance", column)?;
        if let Some(path) = &self.save_paths {
            crate::obj::write_polylines(path, &paths)?;
        }
        let title = format!("Distance on {}: {}", self.mesh.name(), self.operator.summary());
        self.outputs.write_pictures((&model, &field), &title, 1, console, |scene, _| {
            let farthest = brief(scene.magnitude(distance.view(), 1.0));
            let caption = format!("from vertex {source}; yellow to blue: 0 to {farthest}");
            (scene.distance(distance.view(), source, &paths), caption)
        })
    }
}
