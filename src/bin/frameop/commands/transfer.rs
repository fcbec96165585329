//! `frameop transfer`: values or a field of a mesh, carried to any points.

use std::path::PathBuf;

use frameop::{Per, TransferOptions, io};
use ndarray::{Array2, aview1};

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::input::{CarriedField, MeshFile, read_regions};
use crate::output::{Kind, check_destination, ends_in};
use crate::values;

#[derive(clap::Args)]
#[command(mut_arg("weld", |weld| weld.help("Has no effect: a point takes its values from one element").hide(true)))]
pub struct Transfer {
    #[command(flatten)]
    mesh: MeshFile,
    /// Another mesh, whose vertices are the points, or a table with rows of `x y [z]` (.txt, .csv)
    #[arg(value_name = "POINTS")]
    points: PathBuf,
    /// Carry over this table, which has a row for each vertex, each element, or each corner of an element
    #[arg(long, value_name = "FILE")]
    values: Option<PathBuf>,
    /// What its rows belong to [default: by their number]
    #[arg(long, value_name = "WHAT", requires = "values")]
    per: Option<PerName>,
    /// Write the carried values to this table (.txt, .csv), and do not print them
    #[arg(short = 'o', long, visible_alias = "output", value_name = "FILE", requires = "values")]
    save_values: Option<PathBuf>,
    #[command(flatten)]
    carried: CarriedField,
    /// A table with a whole number for each element, such as its material
    #[arg(long, value_name = "FILE", requires = "point_regions")]
    regions: Option<PathBuf>,
    /// A table with such a number for each point, which then looks only in its own region
    #[arg(long, value_name = "FILE", requires = "regions")]
    point_regions: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PerName {
    Vertex,
    Element,
    Corner,
}

impl Transfer {
    pub fn run(&self, console: &Console) -> Result<()> {
        self.check_destinations()?;
        let (data, points) = (self.mesh.read_unchecked(console)?, self.read_points(console)?);
        let mut options = TransferOptions::default();
        if let Some((of_elements, of_points)) = self.regions.as_ref().zip(self.point_regions.as_ref()) {
            options = options.regions(&read_regions(of_elements, console)?, &read_regions(of_points, console)?);
        }
        let (vertices, elements) = (data.vertices.view(), data.elements.view());
        let transfer = frameop::Transfer::new(vertices, elements, points.view(), &options, &console.runtime)?;
        let per = match self.per {
            None => Per::Auto,
            Some(PerName::Vertex) => Per::Vertex,
            Some(PerName::Element) => Per::Element,
            Some(PerName::Corner) => Per::Corner,
        };
        let carry = |path: &PathBuf| {
            transfer.carry_per(io::read_table_with(path, &console.runtime)?.view(), per).map_err(Failure::about(path))
        };
        let carried = self.values.as_ref().map(carry).transpose()?;

        if let Some((field, path)) = self.carried.read(console)?.zip(self.carried.save_field.as_ref()) {
            io::write_field(path, &transfer.carry_field(&field)?)?;
        }
        match (carried, &self.save_values) {
            (Some(carried), Some(path)) => Ok(io::write_table(path, carried.view())?),
            (Some(carried), None) => console.print(carried.rows().into_iter().map(values::row)),
            (None, _) if self.carried.field.is_some() => Ok(()),
            (None, _) => console.print((0..points.nrows()).map(|point| {
                let (element, distance) = (transfer.elements()[point], aview1(&transfer.distances()[point..=point]));
                format!("{element} {} {}", values::row(transfer.weights().row(point)), values::row(distance))
            })),
        }
    }

    fn read_points(&self, console: &Console) -> Result<Array2<f64>> {
        if ends_in(&self.points, Kind::Table.endings()) {
            return Ok(io::read_table_with(&self.points, &console.runtime)?);
        }
        Ok(io::read_mesh_with(&self.points, &console.runtime)?.vertices)
    }

    fn check_destinations(&self) -> Result<()> {
        let optional = [&self.values, &self.carried.field, &self.regions, &self.point_regions].into_iter().flatten();
        let inputs: Vec<_> = optional.chain([&self.mesh.path, &self.points]).map(PathBuf::as_path).collect();
        let check = |option, path: &Option<PathBuf>, kind: Kind| {
            path.iter().try_for_each(|path| check_destination(option, path, kind.endings(), &inputs))
        };
        check("--save-values", &self.save_values, Kind::Table)?;
        check("--save-field", &self.carried.save_field, Kind::Field)
    }
}
