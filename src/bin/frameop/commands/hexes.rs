//! `frameop hexes`: a mesh that is mostly hexahedra, which follow a field.

use std::path::{Path, PathBuf};

use frameop::io::{self, FaceTags};
use frameop::picture::camera::{Cut, View};
use frameop::picture::{brief, cutaway};
use frameop::{HexMesh, HexOptions};
use ndarray::{Axis, s};

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::input::{DESIGNED, FieldAt, MeshFile, read_field_to_follow};
use crate::output::{Kind, MeshOutputs};
use crate::values;

#[derive(clap::Args)]
#[command(mut_arg("outputs", |outputs| {
    outputs.help("Write the mesh (.msh, .mesh, .vtu, .vtk) or a cut-away of it (.png); may be repeated")
}))]
pub struct Hexes {
    /// A solid of tetrahedra; the tags of its boundary faces are kept if it is a .msh or a .mesh
    #[arg(value_name = "MESH")]
    path: PathBuf,
    /// About how many hexahedra would fill the volume [default: 5000]
    #[arg(short = 'n', long, value_name = "N", value_parser = values::count)]
    count: Option<usize>,
    /// About how long their edges are, in place of a count
    #[arg(short = 'l', long, value_name = "LENGTH", value_parser = values::positive, conflicts_with = "count")]
    edge_length: Option<f64>,
    /// The same seed gives the same mesh
    #[arg(long, default_value = "0")]
    seed: u64,
    /// A field file, `axis-aligned`, or `designed`: one that follows the boundary
    #[arg(long, value_name = "FILE", default_value = DESIGNED)]
    field: PathBuf,
    /// What the rows of the field file belong to [default: by their number]
    #[arg(long, value_name = "WHERE", requires = "field")]
    field_at: Option<FieldAt>,
    /// Rows of `vertex vertex vertex tag` for boundary faces, in place of the tags in MESH
    #[arg(long, value_name = "FILE")]
    tags: Option<PathBuf>,
    #[command(flatten)]
    outputs: MeshOutputs,
    /// What a picture cuts out of the mesh
    #[arg(long, default_value = "corner")]
    cut: Cut,
}

impl Hexes {
    pub fn run(&self, console: &Console) -> Result<()> {
        let inputs: Vec<&Path> = self.tags.iter().chain([&self.path, &self.field]).map(PathBuf::as_path).collect();
        self.outputs.check_kinds(&[Kind::Solver, Kind::Vtk, Kind::Picture], &inputs)?;
        let file = MeshFile { path: self.path.clone(), weld: false };
        let data = file.read_unchecked(console)?;
        let (vertices, tetrahedra) = (data.vertices.view(), data.elements.view());
        let tags = self.read_tags(vertices.nrows(), console)?;
        let field = read_field_to_follow(&self.field, self.field_at, console)?;
        let options = self.count.into_iter().fold(HexOptions::default().seed(self.seed), HexOptions::count);
        let options = self.edge_length.into_iter().fold(options, HexOptions::edge_length);
        let made = frameop::hex_mesh(vertices, tetrahedra, field.as_ref(), &options, &console.runtime)?;
        console.warn(&made.warnings);
        let tags = tags.carry(vertices, tetrahedra, &made)?;
        console.warn(&tags.warnings);

        let (cells, share) = (made.scaled_jacobians.len(), 100.0 * made.hex_share);
        self.outputs.write_with(
            |path| io::write_hex_mesh(path, &made, Some(&tags)),
            |view, size| cutaway::draw(&made, View { cut: self.cut, ..view }, size),
            &format!("Hexahedra in {}; {}", file.name(), cutaway::LEGEND),
            format!("{cells} cells, {} vertices, {share:.1}% of the volume in hexahedra", made.vertices.nrows()),
            console,
        )?;
        console.print(worst_cells(&made))
    }

    fn read_tags(&self, vertices: usize, console: &Console) -> Result<FaceTags> {
        let Some(path) = &self.tags else {
            let tags = io::read_face_tags_with(&self.path, &console.runtime)?;
            console.warn(&tags.warnings);
            return Ok(tags);
        };
        let table = io::read_table_with(path, &console.runtime)?;
        if table.ncols() != 4 || table.iter().any(|&number| number.fract() != 0.0 || number < 0.0) {
            let rule = "each row must hold three vertices, counted from 0, and a whole tag that is not negative";
            return Err(Failure::input(format!("{}: {rule}", path.display())));
        }
        let table = table.mapv(|number| number as usize);
        let tags = FaceTags::new(table.slice(s![.., ..3]).to_owned(), table.column(3).to_owned());
        tags.check(vertices).map_err(Failure::about(path))?;
        Ok(tags)
    }
}

/// A line for each shape that the mesh has: how many, how good, and where the worst is.
fn worst_cells(mesh: &HexMesh) -> Vec<String> {
    let names = ["hexahedra", "prisms", "pyramids", "tetrahedra"];
    let (mut lines, mut first) = (Vec::new(), 0);
    for (name, cells) in names.into_iter().zip([&mesh.hexahedra, &mesh.prisms, &mesh.pyramids, &mesh.tetrahedra]) {
        let count = cells.nrows();
        let jacobians = mesh.scaled_jacobians.slice(s![first..first + count]);
        if let Some((worst, least)) = jacobians.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1)) {
            let corners = mesh.vertices.select(Axis(0), &cells.row(worst).to_vec());
            let middle = [0, 1, 2].map(|axis| brief(corners.column(axis).sum() / cells.ncols() as f64)).join(", ");
            let (mean, cell) = (jacobians.sum() / count as f64, first + worst);
            lines.push(format!(
                "{count} {name}: scaled Jacobian {mean:.3} on average, and {least:.3} in cell {cell} at ({middle})"
            ));
        }
        first += count;
    }
    lines
}
