//! `frameop pattern`: an even wave that follows a field, on the mesh as it is or on a refined one.

use std::path::PathBuf;

use frameop::picture::brief;
use frameop::{DesignOptions, MeshKind, PatternKind, PatternOptions, RefineOptions, Refinement};
use ndarray::{Array2, ArrayView1, Axis};

use crate::console::Console;
use crate::failure::Result;
use crate::input::{FieldOptions, MeshFile, Model, read_vertex_lengths, refined_data};
use crate::output::{Kind, Outputs};
use crate::values;

/// Refining leaves at least this many edges to a wavelength.
const EDGES_PER_WAVE: f64 = 6.0;
/// By default, this many waves fit along the side of a square with the mesh's area, or of a cube with its volume.
const WAVES: [f64; 2] = [14.0, 3.0];

#[derive(clap::Args)]
pub struct Pattern {
    #[command(flatten)]
    mesh: MeshFile,
    /// The length of a wave [default: from the size of the mesh]
    #[arg(short, long, value_name = "LENGTH", value_parser = values::positive)]
    wavelength: Option<f64>,
    /// A table with a wavelength for each vertex
    #[arg(long, value_name = "FILE", conflicts_with = "wavelength")]
    wavelengths: Option<PathBuf>,
    /// What the pattern looks like
    #[arg(long, default_value = "grid")]
    kind: KindName,
    /// The axis of the field that stripes run along
    #[arg(long, default_value = "0", value_parser = clap::value_parser!(u8).range(0..=2))]
    arm: u8,
    /// The same seed gives the same pattern
    #[arg(long, default_value = "0")]
    seed: u64,
    /// First cut the elements as finely as the wavelength needs; an --output in .obj, .ply or .off gets that mesh
    ///
    /// On triangles this is the default if you give no wavelength and ask for no table, whose rows would not be those of MESH.
    #[arg(long)]
    refine: bool,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum KindName {
    /// Waves along all of the field's axes
    Grid,
    /// Stripes that run along one of them
    Stripes,
}

impl Pattern {
    pub fn run(&self, console: &Console) -> Result<()> {
        let inputs: Vec<_> = self.field.files(&self.mesh).into_iter().chain(self.wavelengths.as_deref()).collect();
        self.outputs.check_kinds(&[Kind::Picture, Kind::Vtk, Kind::Table, Kind::Mesh], &inputs)?;
        let given = self.mesh.read(console)?;
        let is_volume = given.mesh.kind() == MeshKind::Volume;
        if is_volume {
            self.outputs.check_volume()?;
        }
        let chosen = self.wavelength.is_some() || self.wavelengths.is_some();
        let refines = self.refine || !(chosen || is_volume || self.outputs.wants_table());
        let design = DesignOptions::default().lines(matches!(self.kind, KindName::Stripes) && !is_volume);
        let on_given = || self.field.field_with(&given.mesh, design.clone(), console);
        let field = (!self.field.is_designed()).then(on_given).transpose()?;
        // Stretched frames make some waves shorter, and the mesh must draw those.
        let shortening = field.as_ref().map_or(1.0, frameop::Field::least_stretch);
        let mut wavelengths = self.wavelengths(&given, refines, shortening, console)?;

        let refined =
            refines.then(|| self.refined(&given, (&wavelengths.column(0) * shortening).view(), console)).transpose()?;
        let model = refined.as_ref().map_or(&given, |(_, model)| model);
        let curvature = if model.mesh.kind() == MeshKind::Surface { DesignOptions::GENTLE_CURVATURE } else { 0.0 };
        let field = match (field, &refined) {
            (Some(field), Some((refinement, _))) => refinement.carry_field(&field)?,
            (Some(field), None) => field,
            (None, _) => self.field.field_with(&model.mesh, design.curvature(curvature), console)?,
        };
        if let Some((refinement, _)) = refined.as_ref().filter(|_| self.wavelengths.is_some()) {
            wavelengths = refinement.carry(wavelengths.view())?;
        }
        let (kind, name) = match self.kind {
            KindName::Grid => (PatternKind::Grid, "A grid"),
            KindName::Stripes => (PatternKind::Stripes, "Stripes"),
        };
        let options = PatternOptions::default().kind(kind).arm(self.arm.into()).seed(self.seed);
        let mut made = frameop::pattern(&model.mesh, wavelengths.column(0), Some(&field), &options, &console.runtime)?;
        made.warnings.retain(|warning| !model.mesh.warnings().contains(warning));
        console.warn(&made.warnings);

        let column = made.values.view().insert_axis(Axis(1));
        self.outputs.print_unless_written(column, console)?;
        self.outputs.write_columns(&model.data, "pattern", column)?;
        self.outputs.write_meshes(&model.data)?;
        let length = if self.wavelengths.is_some() { "varies".into() } else { brief(wavelengths[[0, 0]]) };
        self.outputs.write_pictures(
            (model, &field),
            &format!("{name} on {}", self.mesh.name()),
            1,
            console,
            |scene, _| (scene.mode(made.values.view()), format!("wavelength {length}")),
        )
    }

    /// One column, with one row or a row for each vertex.
    fn wavelengths(&self, model: &Model, refines: bool, shortening: f64, console: &Console) -> Result<Array2<f64>> {
        if let Some(path) = &self.wavelengths {
            return read_vertex_lengths(path, model.mesh.vertex_count(), console);
        }
        let length = self.wavelength.unwrap_or_else(|| {
            let dimension = model.mesh.dimension();
            let fitting = model.mesh.mass().sum().powf(1.0 / dimension as f64) / WAVES[dimension - 2];
            // Rounded, so that the note's figure gives the same pattern again.
            let length = brief(if refines { fitting } else { fitting.max(shortest_wave(model) / shortening) });
            console.note(format_args!("note: the wavelength is {length}; --wavelength chooses another"));
            length.parse().expect("it is a number")
        });
        Ok(Array2::from_elem((1, 1), length))
    }

    fn refined(&self, given: &Model, wavelengths: ArrayView1<f64>, console: &Console) -> Result<(Refinement, Model)> {
        let length = wavelengths.fold(f64::INFINITY, |a, &b| a.min(b)) / EDGES_PER_WAVE;
        let (vertices, elements) = (given.data.vertices.view(), given.data.elements.view());
        let refinement = frameop::refine(vertices, elements, length, &RefineOptions::default(), &console.runtime)?;
        let data = refined_data(&given.data, &refinement);
        Ok((refinement, self.mesh.check(data, console)?))
    }
}

/// The shortest wavelength that a mesh can draw as it is: four times the edges of all but its coarsest few percent.
fn shortest_wave(Model { data, mesh }: &Model) -> f64 {
    const COARSEST: f64 = 0.02;
    let mut longest = vec![0.0f64; mesh.vertex_count()];
    for element in data.elements.rows() {
        for (&a, &b) in element.iter().flat_map(|a| element.iter().map(move |b| (a, b))) {
            let ends = data.vertices.row(a).into_iter().zip(data.vertices.row(b));
            longest[a] = longest[a].max(ends.fold(0.0, |length, (x, y)| (x - y).hypot(length)));
        }
    }
    let mut vertices: Vec<(f64, f64)> = longest.into_iter().zip(mesh.mass()).collect();
    vertices.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut spare = COARSEST * mesh.mass().sum();
    let typical = vertices.into_iter().find(|&(_, mass)| {
        spare -= mass;
        spare < 0.0
    });
    4.0 * typical.map_or(0.0, |(edge, _)| edge)
}
