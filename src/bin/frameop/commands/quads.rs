//! `frameop quads`: a mesh of quads that follow a field.

use std::path::{Path, PathBuf};

use frameop::picture::wireframe;
use frameop::{QuadMesh, QuadOptions, Symmetry, io};
use ndarray::Array2;

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::input::{
    DESIGNED, FieldAt, MeshFile, read_field_to_follow, read_polylines, read_regions, read_vertex_lengths,
};
use crate::output::{Kind, MeshOutputs, check_destination};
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
    controls: Controls,
    #[command(flatten)]
    outputs: MeshOutputs,
    /// Write a table (.txt, .csv) with a row for each quad: its region, the triangle under it, and 1 if it is bad
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Control")]
struct Controls {
    /// A table with a relative size for each vertex; the count still holds, and an edge length is that at size 1
    #[arg(long, value_name = "FILE")]
    sizes: Option<PathBuf>,
    /// How much smaller quads get where the surface bends, from 0 to 1
    #[arg(long, value_name = "SHARE", default_value_t = QuadOptions::DEFAULT_ADAPTIVITY)]
    adaptivity: f64,
    /// A table with a whole number for each triangle, such as its material; borders between regions become edges
    #[arg(long, value_name = "FILE")]
    regions: Option<PathBuf>,
    /// A table of edges to keep, each a row of two vertices, counted from 0
    #[arg(long, value_name = "FILE")]
    edges: Option<PathBuf>,
    /// Polylines on or near the mesh that become chains of edges, or edge loops if they are closed: an .obj with lines,
    /// or rows of `x y [z]` with a blank line between polylines
    #[arg(long, value_name = "FILE")]
    loops: Option<PathBuf>,
    /// Such polylines along which the quads run, with no need of edges on them
    #[arg(long, value_name = "FILE")]
    guides: Option<PathBuf>,
    /// Mirror the result along these axes, such as `x` or `xz`, about planes through the origin
    #[arg(long, value_name = "AXES")]
    symmetry: Option<Symmetry>,
}

impl Controls {
    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.sizes, &self.regions, &self.edges, &self.loops, &self.guides].into_iter().flatten()
    }

    /// For a mesh of so many `vertices`.
    fn options(&self, vertices: usize, console: &Console) -> Result<QuadOptions> {
        let mut options = QuadOptions::default()
            .adaptivity(self.adaptivity)
            .symmetry(self.symmetry.unwrap_or_default())
            .loops(read_polylines(self.loops.as_deref(), console)?)
            .guides(read_polylines(self.guides.as_deref(), console)?);
        if let Some(path) = &self.sizes {
            options = options.sizes(read_vertex_lengths(path, vertices, console)?.column(0));
        }
        if let Some(path) = &self.regions {
            options = options.regions(&read_regions(path, console)?);
        }
        if let Some(path) = &self.edges {
            options = options.edges(&read_edges(path, console)?);
        }
        Ok(options)
    }
}

fn read_edges(path: &Path, console: &Console) -> Result<Vec<[usize; 2]>> {
    let table = io::read_table_with(path, &console.runtime)?;
    if table.ncols() != 2 || table.iter().any(|&vertex| vertex.fract() != 0.0 || vertex < 0.0) {
        return Err(Failure::input(format!("{}: each row must hold two vertices, counted from 0", path.display())));
    }
    Ok(table.outer_iter().map(|row| [row[0] as usize, row[1] as usize]).collect())
}

/// The region, the triangle and the badness of each quad.
fn report(made: &QuadMesh) -> Array2<f64> {
    let row = |quad: usize| [made.regions[quad].cast_signed() as f64, made.elements[quad] as f64, 0.0];
    let mut table = Array2::from((0..made.quads.nrows()).map(row).collect::<Vec<_>>());
    made.bad.iter().for_each(|&quad| table[[quad, 2]] = 1.0);
    table
}

impl Quads {
    pub fn run(&self, console: &Console) -> Result<()> {
        let inputs: Vec<&Path> =
            self.controls.files().chain([&self.mesh.path, &self.field]).map(PathBuf::as_path).collect();
        self.outputs.check(&inputs)?;
        self.report.iter().try_for_each(|path| check_destination("--report", path, Kind::Table.endings(), &inputs))?;
        let data = self.mesh.read_unchecked(console)?;
        let field = read_field_to_follow(&self.field, self.field_at, console)?;
        let options = self.controls.options(data.vertices.nrows(), console)?;
        let options = options.crease_angle(self.crease_angle).seed(self.seed).weld(!self.no_weld);
        let options = self.count.into_iter().fold(options, QuadOptions::count);
        let options = self.edge_length.into_iter().fold(options, QuadOptions::edge_length);
        let (vertices, triangles) = (data.vertices.view(), data.elements.view());
        let made = frameop::quad_mesh(vertices, triangles, field.as_ref(), &options, &console.runtime)?;
        console.warn(&made.warnings);
        if let Some(path) = &self.report {
            io::write_table(path, report(&made).view())?;
        }

        let (vertices, quads) = (made.vertices.view(), made.quads.view());
        let irregular = wireframe::irregular(vertices.nrows(), quads).concat().len();
        let summary = format!("{} quads, {} vertices, {irregular} of them irregular", quads.nrows(), vertices.nrows());
        self.outputs.write((vertices, quads), &format!("Quads on {}", self.mesh.name()), summary, console)
    }
}
