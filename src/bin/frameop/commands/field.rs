//! `frameop field`: a field's singularities on standard output; its axes, or its streamlines, in files.

use frameop::Location;
use ndarray::{Array2, Axis};

use crate::console::Console;
use crate::failure::Result;
use crate::input::{FieldOptions, MeshFile};
use crate::output::{Kind, Outputs};

#[derive(clap::Args)]
pub struct Field {
    #[command(flatten)]
    mesh: MeshFile,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    outputs: Outputs,
}

impl Field {
    pub fn run(&self, console: &Console) -> Result<()> {
        self.outputs
            .check_kinds(&[Kind::Picture, Kind::Vtk, Kind::Table, Kind::Field], &self.field.files(&self.mesh))?;
        let model = self.mesh.read(console)?;
        let field = self.field.field(&model.mesh, console)?;
        let frames = field.frames(&model.mesh, &console.runtime)?;
        let singular = frameop::singularities(&model.mesh, &field, &console.runtime)?;
        console.print(singular.iter().map(|one| format!("{} {}", one.element, one.index)))?;

        for path in self.outputs.files(Kind::Field).chain(self.outputs.files(Kind::Table)) {
            frameop::io::write_field(path, &field)?;
        }
        let axes = frames.axes().expect("frames have axes");
        let mut indices = Array2::zeros((model.data.elements.nrows(), 1));
        singular.iter().for_each(|one| indices[[one.element, 0]] = one.index);
        let mut arrays: Vec<_> = (0..)
            .zip(axes.axis_iter(Axis(1)))
            .map(|(k, axis)| (format!("axis_{k}"), frames.location(), axis))
            .collect();
        arrays.extend(frames.weights().map(|weights| ("weights".into(), frames.location(), weights)));
        arrays.push(("singularity".into(), Location::Elements, indices.view()));
        self.outputs.write_vtk(&model.data, &arrays)?;
        self.outputs.write_pictures(
            (&model, &field),
            &format!("Field on {}", self.mesh.name()),
            1,
            console,
            |scene, _| {
                let figure = scene
                    .blank()
                    .streamlines(&scene.streamlines(axes), 0.7)
                    .singularities(&singular, model.data.elements.view());
                (figure, format!("singular elements: {}", singular.len()))
            },
        )
    }
}
