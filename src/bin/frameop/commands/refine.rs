//! `frameop refine`: a finer mesh of the same shape, and values or a field carried over to it.

use std::path::PathBuf;

use frameop::picture::brief;
use frameop::picture::picker::Picker;
use frameop::{RefineOptions, io};
use ndarray::Array2;

use crate::console::Console;
use crate::failure::Result;
use crate::input::{CarriedField, MeshFile, read_regions, read_vertex_lengths, read_vertex_values};
use crate::output::{Kind, MeshOutputs, check_destination};
use crate::values;

/// The default edge length, as a fraction of the bounding box's diagonal, for triangles and for tetrahedra. Each gives
/// some ten thousand vertices.
const FRACTIONS: [f64; 2] = [0.01, 0.05];

#[derive(clap::Args)]
#[command(mut_arg("weld", |weld| weld.help("Has no effect: both sides of a seam are always cut alike").hide(true)))]
pub struct Refine {
    #[command(flatten)]
    mesh: MeshFile,
    /// The longest that an edge may be [default: 1% of the bounding box's diagonal, or 5% in a volume]
    #[arg(short = 'l', long, value_name = "LENGTH", value_parser = values::positive)]
    edge_length: Option<f64>,
    /// A table with such a length for each vertex
    #[arg(long, value_name = "FILE", conflicts_with = "edge_length")]
    edge_lengths: Option<PathBuf>,
    /// Put new vertices on a smooth shape through the old ones; creases, corners and flat faces stay
    #[arg(long)]
    smooth: bool,
    /// A table with a whole number for each element, such as its material; borders between regions are kept
    #[arg(long, value_name = "FILE")]
    regions: Option<PathBuf>,
    /// Carry over this table, which has a row for each vertex
    #[arg(long, value_name = "FILE", requires = "save_values")]
    values: Option<PathBuf>,
    /// Write the carried values to this table (.txt, .csv)
    #[arg(long, value_name = "FILE", requires = "values")]
    save_values: Option<PathBuf>,
    #[command(flatten)]
    carried: CarriedField,
    /// Write the number of the original element that each new one takes its data from (.txt, .csv)
    #[arg(long, value_name = "FILE")]
    save_parents: Option<PathBuf>,
    #[command(flatten)]
    outputs: MeshOutputs,
}

impl Refine {
    pub fn run(&self, console: &Console) -> Result<()> {
        self.check_destinations()?;
        let data = self.mesh.read_unchecked(console)?;
        let (vertices, elements) = (data.vertices.view(), data.elements.view());
        let is_volume = elements.ncols() == 4;
        if is_volume {
            self.outputs.check_volume()?;
        }
        let values =
            self.values.as_ref().map(|path| read_vertex_values(path, vertices.nrows(), console)).transpose()?;
        let field = self.carried.read(console)?;
        let options = match &self.regions {
            Some(path) => RefineOptions::default().regions(&read_regions(path, console)?),
            None => RefineOptions::default(),
        };
        let lengths = match &self.edge_lengths {
            Some(path) => read_vertex_lengths(path, vertices.nrows(), console)?,
            None => {
                let corners = || Picker::among(vertices, elements.iter().copied().collect());
                let fraction = FRACTIONS[usize::from(is_volume)];
                Array2::from_elem((1, 1), self.edge_length.unwrap_or_else(|| fraction * corners().diagonal()))
            }
        };
        let options = options.smooth(self.smooth);
        let refined = frameop::refine_graded(vertices, elements, lengths.column(0), &options, &console.runtime)?;
        console.warn(refined.warnings());
        let values = values.map(|values| refined.carry(values.view())).transpose()?;
        let field = field.map(|field| refined.carry_field(&field)).transpose()?;

        if let Some((path, values)) = self.save_values.as_ref().zip(values) {
            io::write_table(path, values.view())?;
        }
        if let Some((path, field)) = self.carried.save_field.as_ref().zip(field) {
            io::write_field(path, &field)?;
        }
        if let Some(path) = &self.save_parents {
            io::write_atomically(path, |file| refined.parents().iter().try_for_each(|one| writeln!(file, "{one}")))?;
        }
        let (vertices, elements) = (refined.vertices(), refined.elements());
        let longest = lengths.fold(0.0, |longest, &length| length.max(longest));
        let title = format!("{}, with no edge longer than {}", self.mesh.name(), brief(longest));
        let summary = |name| format!("{} vertices, {} {name}", vertices.nrows(), elements.nrows());
        if is_volume {
            self.outputs.write_volume((vertices, elements), &title, summary("tetrahedra"), console)
        } else {
            self.outputs.write((vertices, elements), &title, summary("triangles"), console)
        }
    }

    fn check_destinations(&self) -> Result<()> {
        let optional = [&self.edge_lengths, &self.regions, &self.values, &self.carried.field].into_iter().flatten();
        let inputs: Vec<_> = optional.chain([&self.mesh.path]).map(PathBuf::as_path).collect();
        for (option, path, kind) in [
            ("--save-values", &self.save_values, Kind::Table),
            ("--save-field", &self.carried.save_field, Kind::Field),
            ("--save-parents", &self.save_parents, Kind::Table),
        ] {
            path.iter().try_for_each(|path| check_destination(option, path, kind.endings(), &inputs))?;
        }
        self.outputs.check(&inputs)
    }
}
