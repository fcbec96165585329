//! `frameop quads`: a mesh of quads that follow a field.

use std::path::PathBuf;

use frameop::picture::wireframe;
use frameop::{Field, QuadOptions};

use crate::console::Console;
use crate::failure::Result;
use crate::input::{AXIS_ALIGNED, DESIGNED, FieldAt, MeshFile, read_field};
use crate::output::MeshOutputs;
use crate::values;

#[derive(clap::Args)]
#[command(mut_arg("path", |path| path.help("A surface of triangles")))]
#[command(mut_arg("weld", |weld| weld.help("Close seams first, which is the default here")))]
pub struct Quads {
    #[command(flatten)]
    mesh: MeshFile,
    /// Leave seams open, as boundaries
    #[arg(long, conflicts_with = "weld")]
    no_weld: bool,
    /// About how many quads to make [default: 3000]
    #[arg(short = 'n', long, value_name = "N", value_parser = values::count)]
    count: Option<usize>,
    /// About how long their edges are, in place of a count
    #[arg(short = 'l', long, value_name = "LENGTH", value_parser = values::positive, conflicts_with = "count")]
    edge_length: Option<f64>,
    /// Keep the edges that fold by more than this, and their corners [default: closed outlines sharper than 50]
    #[arg(long, value_name = "DEGREES", value_parser = values::angle_or_straight)]
    crease_angle: Option<f64>,
    /// The same seed gives the same mesh
    #[arg(long, default_value = "0")]
    seed: u64,
    /// A field file, `axis-aligned`, or `designed`: one that follows the boundary, the creases and the curvature
    #[arg(long, value_name = "FILE", default_value = DESIGNED)]
    field: PathBuf,
    /// What the rows of the field file belong to [default: by their number]
    #[arg(long, value_name = "WHERE", requires = "field")]
    field_at: Option<FieldAt>,
    #[command(flatten)]
    outputs: MeshOutputs,
}

impl Quads {
    pub fn run(&self, console: &Console) -> Result<()> {
        self.outputs.check(&[&self.mesh.path, &self.field])?;
        let data = self.mesh.read_unchecked(console)?;
        let field = match self.field.to_str() {
            Some(DESIGNED) => None,
            Some(AXIS_ALIGNED) => Some(Field::axis_aligned()),
            _ => Some(read_field(&self.field, self.field_at, console)?),
        };
        let options = QuadOptions::default().crease_angle(self.crease_angle).seed(self.seed).weld(!self.no_weld);
        let options = self.count.into_iter().fold(options, QuadOptions::count);
        let options = self.edge_length.into_iter().fold(options, QuadOptions::edge_length);
        let (vertices, triangles) = (data.vertices.view(), data.elements.view());
        let made = frameop::quad_mesh(vertices, triangles, field.as_ref(), &options, &console.runtime)?;
        console.warn(&made.warnings);

        let (vertices, quads) = (made.vertices.view(), made.quads.view());
        let irregular = wireframe::irregular(vertices.nrows(), quads).concat().len();
        let summary = format!("{} quads, {} vertices, {irregular} of them irregular", quads.nrows(), vertices.nrows());
        self.outputs.write((vertices, quads), &format!("Quads on {}", self.mesh.name()), summary, console)
    }
}
