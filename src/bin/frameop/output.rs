//! The options that say where results go, and the writing of each kind of file.

use std::path::{Path, PathBuf};

use clap::Args;
use frameop::io::{self, MeshData};
use frameop::{Field, Location};
use glam::Vec3;
use ndarray::{ArrayView2, Axis};

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::input::Model;
use crate::values;
use frameop::picture::brief;
use frameop::picture::camera::{Cut, View};
use frameop::picture::canvas::Canvas;
use frameop::picture::colour::Scale;
use frameop::picture::figure::Figure;
use frameop::picture::scene::Scene;
use frameop::picture::sheet::{self, Panel};
use frameop::picture::wireframe;

/// The side of a square with the area of all the figures of a sheet, unless that makes them very small or large.
const SHEET_SIDE: f64 = 1300.0;
/// More figures than this make a sheet that nobody can read.
const MOST_FIGURES: usize = 256;

/// A mesh's vertices and cells.
type Arrays<'a, 'b> = (ArrayView2<'a, f64>, ArrayView2<'b, usize>);

#[derive(Args, Clone)]
#[command(next_help_heading = "Output")]
pub struct Outputs {
    /// Write a picture (.png), a file for ParaView (.vtk, .vtu) or a table (.txt, .csv); may be repeated
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
    #[command(flatten)]
    framing: Framing,
    /// What a picture cuts out of a volume
    #[arg(long, default_value = "corner")]
    cut: Cut,
    /// Draw the field's lines faintly over each figure
    #[arg(long)]
    streamlines: bool,
    /// Draw the mesh's edges over each figure
    #[arg(long)]
    edges: bool,
}

/// Where a mesh that the command has made goes.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct MeshOutputs {
    /// Write the mesh (.obj, .ply, .off, .vtk, .vtu) or a picture of it (.png); may be repeated
    #[arg(short, long = "output", value_name = "FILE", required = true)]
    outputs: Vec<PathBuf>,
    #[command(flatten)]
    framing: Framing,
}

#[derive(Args, Clone)]
struct Framing {
    /// The longer side of each figure in a picture [default: to suit their number]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u16).range(32..=4096))]
    size: Option<u16>,
    /// The direction from the mesh to the viewer [default: obliquely at the broadest side]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::direction, allow_hyphen_values = true)]
    view: Option<Vec3>,
    /// The direction that points up in a picture [default: y, or z for a mesh that is thinnest along y]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::direction, allow_hyphen_values = true)]
    up: Option<Vec3>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Picture,
    Vtk,
    Table,
    Field,
    Mesh,
    Solver,
}

impl Kind {
    pub fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Picture => &["png"],
            Self::Vtk => &["vtk", "vtu"],
            Self::Table => &["txt", "csv"],
            Self::Field => &["field"],
            Self::Mesh => &["obj", "ply", "off"],
            Self::Solver => &["msh", "mesh"],
        }
    }
}

pub fn ends_in(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|extension| endings.iter().any(|ending| extension.eq_ignore_ascii_case(ending)))
}

/// Refuses a file that could not be written, or is one of the `inputs`, so that nothing is lost to a typing slip.
pub fn check_destination(option: &str, path: &Path, endings: &[&str], inputs: &[&Path]) -> Result<()> {
    if !ends_in(path, endings) {
        let endings = endings.join(" or .");
        return Err(Failure::usage(format!("{option} {}: the name must end in .{endings}", path.display())));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let problem = if !folder.is_dir() {
        format!("there is no folder {}", folder.display())
    } else if path.is_dir() {
        "it is a folder".into()
    } else if path.exists() && inputs.iter().any(|input| input.canonicalize().ok() == path.canonicalize().ok()) {
        "this command reads it; choose another name".into()
    } else {
        return Ok(());
    };
    Err(Failure::input(format!("cannot write {}: {problem}", path.display())))
}

fn check_outputs(outputs: &[PathBuf], kinds: &[Kind], inputs: &[&Path]) -> Result<()> {
    let endings: Vec<_> = kinds.iter().flat_map(|kind| kind.endings()).copied().collect();
    outputs.iter().try_for_each(|path| check_destination("--output", path, &endings, inputs))
}

/// Refuses a file for surfaces, in which tetrahedra would pass for quads.
fn check_volume_outputs(outputs: &[PathBuf]) -> Result<()> {
    match outputs.iter().find(|path| ends_in(path, Kind::Mesh.endings())) {
        Some(path) => Err(Failure::usage(format!(
            "--output {}: that kind of file is for triangles, but the mesh has tetrahedra; write a .vtu or a .vtk",
            path.display()
        ))),
        None => Ok(()),
    }
}

/// What the rows of a mesh that the command has made are.
#[derive(Clone, Copy, PartialEq)]
enum Cells {
    Faces,
    Tetrahedra,
}

impl MeshOutputs {
    /// Call this before the work starts, with the files that it will read.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        self.check_kinds(&[Kind::Mesh, Kind::Vtk, Kind::Picture], inputs)
    }

    pub fn check_kinds(&self, kinds: &[Kind], inputs: &[&Path]) -> Result<()> {
        check_outputs(&self.outputs, kinds, inputs)
    }

    /// Call this too, once the mesh is known to have tetrahedra.
    pub fn check_volume(&self) -> Result<()> {
        check_volume_outputs(&self.outputs)
    }

    /// Writes triangles or quads, and prints `summary`, which is also a picture's caption.
    pub fn write(&self, mesh: Arrays, title: &str, summary: String, console: &Console) -> Result<()> {
        self.write_cells(mesh, Cells::Faces, title, summary, console)
    }

    /// The same for tetrahedra.
    pub fn write_volume(&self, mesh: Arrays, title: &str, summary: String, console: &Console) -> Result<()> {
        self.write_cells(mesh, Cells::Tetrahedra, title, summary, console)
    }

    fn write_cells(
        &self,
        (vertices, faces): Arrays,
        cells: Cells,
        title: &str,
        summary: String,
        console: &Console,
    ) -> Result<()> {
        let save = |path: &Path| {
            if ends_in(path, Kind::Vtk.endings()) {
                io::write_vtk(path, vertices, faces, &[])
            } else {
                io::write_mesh(path, vertices, faces)
            }
        };
        let draw = |view: View, size| match cells {
            Cells::Faces => wireframe::draw(vertices, faces, view, size),
            Cells::Tetrahedra => {
                Scene::new(vertices, faces, View { cut: Cut::Corner, ..view }, size).blank().borders().finish()
            }
        };
        self.write_with(save, draw, title, summary, console)
    }

    /// The same for any mesh, given how to `save` it and how to `draw` it at a size.
    pub fn write_with(
        &self,
        save: impl Fn(&Path) -> frameop::Result<()>,
        draw: impl Fn(View, usize) -> Canvas,
        title: &str,
        summary: String,
        console: &Console,
    ) -> Result<()> {
        let (pictures, meshes): (Vec<_>, Vec<_>) =
            self.outputs.iter().partition(|path| ends_in(path, Kind::Picture.endings()));
        meshes.into_iter().try_for_each(|path| save(path))?;
        if !pictures.is_empty() {
            console.progress("drawing", 0.0);
            let Framing { size, view: from, up } = self.framing;
            let figure = draw(View { from, up, cut: Cut::None }, size.map_or(SHEET_SIDE as usize, usize::from));
            let picture = sheet::grid(title, &[(figure, summary.clone())]);
            pictures.into_iter().try_for_each(|path| picture.save(path))?;
        }
        console.print([summary])
    }
}

impl Outputs {
    /// Call this before the work starts, with the files that it will read.
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        self.check_kinds(&[Kind::Picture, Kind::Vtk, Kind::Table], inputs)
    }

    pub fn check_kinds(&self, kinds: &[Kind], inputs: &[&Path]) -> Result<()> {
        check_outputs(&self.outputs, kinds, inputs)
    }

    /// Call this too, once the mesh is known to have tetrahedra.
    pub fn check_volume(&self) -> Result<()> {
        check_volume_outputs(&self.outputs)
    }

    /// The same style of picture, for other files.
    pub fn redirected(&self, outputs: &[PathBuf]) -> Self {
        Self { outputs: outputs.to_vec(), ..self.clone() }
    }

    pub fn files(&self, kind: Kind) -> impl Iterator<Item = &PathBuf> {
        self.outputs.iter().filter(move |path| ends_in(path, kind.endings()))
    }

    /// Whether values will be printed or written without their mesh.
    pub fn wants_table(&self) -> bool {
        self.outputs.is_empty() || self.files(Kind::Table).next().is_some()
    }

    /// Prints `values`, a row for each vertex, if no file is to take them.
    pub fn print_unless_written(&self, values: ArrayView2<f64>, console: &Console) -> Result<()> {
        if self.outputs.is_empty() { console.print(values.rows().into_iter().map(values::row)) } else { Ok(()) }
    }

    /// Writes the tables and VTK files. In the latter, several columns become `name_0`, `name_1`, ...
    pub fn write_columns(&self, data: &MeshData, name: &str, values: ArrayView2<f64>) -> Result<()> {
        for path in self.files(Kind::Table) {
            io::write_table(path, values)?;
        }
        let digits = values.ncols().saturating_sub(1).to_string().len();
        let label = |column| if values.ncols() == 1 { name.into() } else { format!("{name}_{column:0digits$}") };
        let arrays: Vec<_> = (0..)
            .zip(values.axis_chunks_iter(Axis(1), 1))
            .map(|(k, column)| (label(k), Location::Vertices, column))
            .collect();
        self.write_vtk(data, &arrays)
    }

    /// Writes the files that take a mesh of triangles alone.
    pub fn write_meshes(&self, data: &MeshData) -> Result<()> {
        self.files(Kind::Mesh)
            .try_for_each(|path| Ok(io::write_mesh(path, data.vertices.view(), data.elements.view())?))
    }

    /// Prints `values` unless a file takes them, and writes them to every file, with a figure for each column.
    pub fn write_signed(
        &self,
        (model, field): (&Model, &Field),
        (name, title): (&str, &str),
        values: ArrayView2<f64>,
        console: &Console,
        label: impl Fn(usize) -> String,
    ) -> Result<()> {
        self.print_unless_written(values, console)?;
        self.write_columns(&model.data, name, values)?;
        self.write_pictures((model, field), title, values.ncols(), console, |scene, column| {
            // A few peaks would otherwise hide the rest.
            let limit = scene.magnitude(values.column(column), 0.99);
            let caption = format!("{}blue to red: ±{}", label(column), brief(limit));
            (scene.scalar(values.column(column), &Scale::signed(limit)), caption)
        })
    }

    pub fn write_vtk(&self, data: &MeshData, arrays: &[(String, Location, ArrayView2<f64>)]) -> Result<()> {
        let arrays: Vec<_> = arrays.iter().map(|(name, at, array)| (name.as_str(), *at, array.view())).collect();
        for path in self.files(Kind::Vtk) {
            io::write_vtk_with(path, data.vertices.view(), data.elements.view(), &arrays)?;
        }
        Ok(())
    }

    /// Writes the pictures: sheets of the `count` figures that `draw` makes, each with its caption.
    pub fn write_pictures(
        &self,
        (Model { data, mesh }, field): (&Model, &Field),
        title: &str,
        count: usize,
        console: &Console,
        draw: impl Fn(&Scene, usize) -> (Figure, String),
    ) -> Result<()> {
        if self.files(Kind::Picture).next().is_none() {
            return Ok(());
        }
        if count > MOST_FIGURES {
            let text = format!("the picture shows only the first {MOST_FIGURES} of {count} figures");
            console.warn_of(frameop::WarningKind::TargetMissed, text);
        }
        let count = count.min(MOST_FIGURES);
        let Framing { size, view: from, up } = self.framing;
        let size = size.map_or((SHEET_SIDE / (count as f64).sqrt()).clamp(200.0, 900.0) as usize, usize::from);
        if count * size * size > 1 << 28 {
            return Err(Failure::usage(format!("--size {size} is too large for a picture of {count} figures")));
        }
        let view = View { from, up, cut: self.cut };
        let scene = Scene::new(data.vertices.view(), data.elements.view(), view, size);
        let frames = self.streamlines.then(|| field.frames(mesh, &console.runtime)).transpose()?;
        let lines = frames.as_ref().and_then(Field::axes).map(|axes| scene.streamlines(axes));
        let panel = |index: usize| {
            console.progress("drawing", index as f64 / count as f64);
            let (figure, caption) = draw(&scene, index);
            let figure = if self.edges { figure.borders() } else { figure };
            (lines.iter().fold(figure, |figure, lines| figure.streamlines(lines, 0.25)).finish(), caption)
        };
        let picture = sheet::grid(title, &(0..count).map(panel).collect::<Vec<Panel>>());
        self.files(Kind::Picture).try_for_each(|path| Ok(picture.save(path)?))
    }
}
