//! The options that say what to work on (a mesh, a field, an operator) and the reading of their files.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use frameop::io::{self, MeshData};
use frameop::{DesignOptions, Field, Location, Mesh, MeshOptions, Operator, Options, Polylines, Refinement, Scheme};
use ndarray::Array2;

use crate::conditions::BoundaryOptions;
use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::values;

pub const DESIGNED: &str = "designed";
pub const AXIS_ALIGNED: &str = "axis-aligned";

#[derive(Args)]
pub struct MeshFile {
    /// Triangles or tetrahedra: .obj, .off, .ply, .stl, .vtk, .vtu, .vtp, .mesh, .msh, or TetGen's .node or .ele
    #[arg(value_name = "MESH")]
    pub path: PathBuf,
    /// Close seams, by joining the boundary vertices that coincide; results keep the file's numbering
    #[arg(long)]
    pub weld: bool,
}

/// A mesh as its file has it, and as the library has checked it.
pub struct Model {
    pub data: MeshData,
    pub mesh: Mesh,
}

/// The `given` file's data, with the vertices and elements of a refinement of its mesh.
pub fn refined_data(given: &MeshData, refinement: &Refinement) -> MeshData {
    let mut data = given.clone();
    (data.vertices, data.elements) = (refinement.vertices().to_owned(), refinement.elements().to_owned());
    data
}

impl MeshFile {
    pub fn read(&self, console: &Console) -> Result<Model> {
        let model = self.check(self.read_unchecked(console)?, console)?;
        console.warn(model.mesh.warnings());
        Ok(model)
    }

    pub fn read_unchecked(&self, console: &Console) -> Result<MeshData> {
        let data = io::read_mesh_with(&self.path, &console.runtime)?;
        console.warn(&data.warnings);
        Ok(data)
    }

    /// Checks the file's mesh, or one that was made from it. It leaves the warnings to the caller.
    pub fn check(&self, data: MeshData, console: &Console) -> Result<Model> {
        let options = MeshOptions::default().weld(self.weld);
        let mesh = Mesh::with_options(data.vertices.view(), data.elements.view(), &options, &console.runtime);
        Ok(Model { mesh: mesh.map_err(Failure::about(&self.path))?, data })
    }

    /// The file's name without its folder, for titles.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Field")]
pub struct FieldOptions {
    /// A field file, `axis-aligned`, or `designed`: the smoothest field that follows the boundary
    #[arg(long, value_name = "FILE", default_value = DESIGNED)]
    field: PathBuf,
    /// What the rows of the field file belong to [default: by their number]
    #[arg(long, value_name = "WHERE")]
    field_at: Option<FieldAt>,
    /// Use the coframe field of the map that takes MESH's vertices to this mesh's
    #[arg(long, value_name = "MAPPED", conflicts_with_all = ["field", "field_at", "Design"])]
    coframe: Option<PathBuf>,
    #[command(flatten)]
    design: Design,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Field design")]
struct Design {
    /// Leave the field free at the boundary
    #[arg(long)]
    no_align_boundary: bool,
    /// Follow the edges that fold by more than this [default: none on a surface, 35 on a volume]
    #[arg(long, value_name = "DEGREES", value_parser = values::angle)]
    crease_angle: Option<f64>,
    /// On a surface, follow the principal curvatures with this strength [default: 0, and 0.3 for a pattern]
    #[arg(long, value_name = "STRENGTH", value_parser = values::not_negative)]
    curvature: Option<f64>,
    /// Let the field's weight fall to zero at its singularities
    #[arg(long)]
    conformal: bool,
    /// Rows of `vertex x y [z]`: an axis lies along that direction there
    #[arg(long, value_name = "FILE")]
    constraints: Option<PathBuf>,
    /// Polylines on or near the mesh, along which the first axis runs: an .obj with lines, or rows of `x y [z]` with a
    /// blank line between polylines
    #[arg(long, value_name = "FILE")]
    guides: Option<PathBuf>,
    /// Make the first axis a line field, which never changes places with the second; it is the default for stripes
    #[arg(long)]
    lines: bool,
    /// A field file to draw the design to, which is thus smoothed
    #[arg(long, value_name = "FILE")]
    follow: Option<PathBuf>,
    /// How strongly to follow it: 1 smooths over a twentieth of the mesh's size, 100 over a tenth of that [default: 1]
    #[arg(long, requires = "follow", value_parser = values::not_negative)]
    strength: Option<f64>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FieldAt {
    Vertices,
    Elements,
}

/// A field that is carried from the mesh to other points.
#[derive(Args)]
pub struct CarriedField {
    /// Carry over this field
    #[arg(long, value_name = "FILE", requires = "save_field")]
    pub field: Option<PathBuf>,
    /// What the rows of the field file belong to [default: by their number]
    #[arg(long, value_name = "WHERE", requires = "field")]
    field_at: Option<FieldAt>,
    /// Write the carried field to this file (.field)
    #[arg(long, value_name = "FILE", requires = "field")]
    pub save_field: Option<PathBuf>,
}

impl CarriedField {
    pub fn read(&self, console: &Console) -> Result<Option<Field>> {
        self.field.as_ref().map(|path| read_field(path, self.field_at, console)).transpose()
    }
}

impl FieldOptions {
    /// The files that are read for the field, and the mesh's.
    pub fn files<'a>(&'a self, mesh: &'a MeshFile) -> Vec<&'a Path> {
        let optional = self.coframe.iter().chain(&self.design.constraints).chain(&self.design.follow);
        optional.chain(&self.design.guides).chain([&self.field, &mesh.path]).map(PathBuf::as_path).collect()
    }

    /// Whether the field is designed on the mesh at hand, and so needs no carrying over from the file's.
    pub fn is_designed(&self) -> bool {
        self.coframe.is_none() && self.design.follow.is_none() && self.field.as_os_str() == DESIGNED
    }

    pub fn field(&self, mesh: &Mesh, console: &Console) -> Result<Field> {
        self.field_with(mesh, DesignOptions::default(), console)
    }

    /// A designed field has the `usual` options, unless the command line says otherwise.
    pub fn field_with(&self, mesh: &Mesh, usual: DesignOptions, console: &Console) -> Result<Field> {
        if let Some(path) = &self.coframe {
            let mapped = io::read_mesh_with(path, &console.runtime)?.vertices;
            return frameop::coframe_field(mesh, mapped.view(), &console.runtime).map_err(Failure::about(path));
        }
        let [designed, aligned] = [DESIGNED, AXIS_ALIGNED].map(|name| self.field.as_os_str() == name);
        if !designed && self.design != Design::default() {
            let given = self.field.display();
            return Err(Failure::usage(format!(
                "design options cannot change `--field {given}`; drop one or the other"
            )));
        }
        match self.field_at {
            Some(_) if designed || aligned => Err(Failure::usage("--field-at needs `--field FILE`".into())),
            None if designed => {
                let options = self.design.options(mesh, usual, console)?;
                let (field, warnings) = frameop::design_field_with_warnings(mesh, &options, &console.runtime)?;
                console.warn(&warnings);
                Ok(field)
            }
            None if aligned => Ok(Field::axis_aligned()),
            at => read_field(&self.field, at, console),
        }
    }
}

impl Design {
    fn options(&self, mesh: &Mesh, usual: DesignOptions, console: &Console) -> Result<DesignOptions> {
        let mut options = self
            .curvature
            .into_iter()
            .fold(usual, DesignOptions::curvature)
            .align_boundary(!self.no_align_boundary)
            .crease_angle(self.crease_angle)
            .conformal(self.conformal)
            .guides(read_polylines(self.guides.as_deref(), console)?);
        if self.lines {
            options = options.lines(true);
        }
        if let Some(path) = &self.follow {
            options = options.follow(&read_field(path, None, console)?, self.strength.unwrap_or(1.0));
        }
        let Some(path) = &self.constraints else { return Ok(options) };
        let (vertices, directions) = read_vertex_rows(path, mesh, console)?;
        Ok(options.constraints(&vertices, directions.view()))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Operator")]
pub struct OperatorOptions {
    /// From 1, which ignores the field, down towards 0, which follows it ever more closely
    #[arg(short, long, default_value = "0.01", value_parser = values::epsilon)]
    epsilon: f64,
    #[command(flatten)]
    boundary: BoundaryOptions,
    /// The discretisation [default: mixed, with a warning if it does not converge on the mesh]
    #[arg(long)]
    scheme: Option<SchemeName>,
    #[command(flatten)]
    field: FieldOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchemeName {
    /// The paper's; it converges on regular meshes only
    Mixed,
    /// Converges on irregular meshes too
    Hermite,
    /// By far the most accurate; use it on triangles
    Cubic,
}

impl OperatorOptions {
    /// The files that are read for the operator, and the command's `own`.
    pub fn files<'a>(&'a self, mesh: &'a MeshFile, own: Option<&'a Path>) -> Vec<&'a Path> {
        self.field.files(mesh).into_iter().chain(self.boundary.files()).chain(own).collect()
    }

    /// The scheme, if the command line chooses one.
    pub fn scheme(&self) -> Option<Scheme> {
        self.scheme.map(|name| match name {
            SchemeName::Mixed => Scheme::Mixed,
            SchemeName::Hermite => Scheme::Hermite,
            SchemeName::Cubic => Scheme::Cubic,
        })
    }

    /// Builds the operator, gives it to `work` and shows its warnings, also when `work` fails: they may say why.
    /// The field comes back with the result.
    pub fn solve<T>(
        &self,
        mesh: &Mesh,
        console: &Console,
        work: impl FnOnce(&mut Operator) -> frameop::Result<T>,
    ) -> Result<(T, Field)> {
        let options = self.scheme().into_iter().fold(Options::default(), Options::scheme).epsilon(self.epsilon);
        let field = self.field.field(mesh, console)?;
        let mut operator = Operator::new(mesh, Some(&field), options.runtime(console.runtime.clone()))?;
        let outcome = self.boundary.impose(&mut operator, console).and_then(|()| Ok(work(&mut operator)?));
        let mut warnings = operator.take_warnings();
        warnings.retain(|warning| !mesh.warnings().contains(warning));
        console.warn(&warnings);
        Ok((outcome?, field))
    }

    /// The settings in a few words, for titles.
    pub fn summary(&self) -> String {
        self.summary_with(&values::name(self.scheme.unwrap_or(SchemeName::Mixed)))
    }

    /// The same, with other words for the scheme.
    pub fn summary_with(&self, scheme: &str) -> String {
        format!("ε = {}, {}, {scheme}", self.epsilon, self.boundary.summary())
    }
}

/// Reads a field's file, whose rows belong to `at` if that is given.
pub fn read_field(path: &Path, at: Option<FieldAt>, console: &Console) -> Result<Field> {
    let field = io::read_field_with(path, &console.runtime)?;
    Ok(match at {
        None => field,
        Some(FieldAt::Vertices) => field.at(Location::Vertices),
        Some(FieldAt::Elements) => field.at(Location::Elements),
    })
}

/// The `--field` of a mesher, which designs its own if this gives none.
pub fn read_field_to_follow(path: &Path, at: Option<FieldAt>, console: &Console) -> Result<Option<Field>> {
    match path.to_str() {
        Some(DESIGNED) => Ok(None),
        Some(AXIS_ALIGNED) => Ok(Some(Field::axis_aligned())),
        _ => read_field(path, at, console).map(Some),
    }
}

/// Reads the polylines of an option, which has none without a file.
pub fn read_polylines(path: Option<&Path>, console: &Console) -> Result<Polylines> {
    Ok(path.map(|path| io::read_polylines_with(path, &console.runtime)).transpose()?.unwrap_or_default())
}

/// Reads a table with a row for each of `count` vertices.
pub fn read_vertex_values(path: &Path, count: usize, console: &Console) -> Result<Array2<f64>> {
    let table = io::read_values_with(path, count, &console.runtime)?;
    console.warn(&table.warnings);
    Ok(table.values)
}

/// Reads a table with one length for each of `count` vertices.
pub fn read_vertex_lengths(path: &Path, count: usize, console: &Console) -> Result<Array2<f64>> {
    let table = read_vertex_values(path, count, console)?;
    if table.ncols() != 1 || !table.iter().all(|&length| length > 0.0 && length.is_finite()) {
        return Err(Failure::input(format!("{}: each row must hold one length above 0", path.display())));
    }
    Ok(table)
}

/// Reads a table with a whole number for each element. A negative one wraps around, and can be cast back.
pub fn read_regions(path: &Path, console: &Console) -> Result<Vec<usize>> {
    let table = io::read_table_with(path, &console.runtime)?;
    if table.ncols() != 1 || table.iter().any(|&id| id.fract() != 0.0 || id.abs() > f64::from(i32::MAX)) {
        let file = path.display();
        return Err(Failure::input(format!("{file}: each row must hold one whole number, of at most nine digits")));
    }
    Ok(table.iter().map(|&id| (id as isize).cast_unsigned()).collect())
}

/// Reads a table whose rows each hold a vertex and then its numbers.
pub fn read_vertex_rows(path: &Path, mesh: &Mesh, console: &Console) -> Result<(Vec<usize>, Array2<f64>)> {
    let table = io::read_handles_with(path, mesh.vertex_count(), &console.runtime)?;
    console.warn(&table.warnings);
    Ok((table.vertices, table.values))
}
