//! `frameop boundary`: the vertices at which a Dirichlet problem takes its values.

use crate::console::Console;
use crate::failure::Result;
use crate::input::MeshFile;
use crate::values;

#[derive(clap::Args)]
pub struct Boundary {
    #[command(flatten)]
    mesh: MeshFile,
}

impl Boundary {
    pub fn run(&self, console: &Console) -> Result<()> {
        let model = self.mesh.read(console)?;
        let line = |vertex: usize| format!("{vertex} {}", values::row(model.data.vertices.row(vertex)));
        console.print(model.mesh.boundary_vertices().into_iter().map(line))
    }
}
