//! `frameop eigs`: eigenvalues and their errors on standard output, eigenfunctions in files.

use std::path::PathBuf;

use frameop::picture::colour::Scale;
use frameop::picture::{brief, mode_caption};
use frameop::{
    AdaptOptions, Eigenpairs, EigsOptions, ErrorEstimate, ErrorOptions, Field, Location, MeshKind, Operator, Scheme, io,
};
use ndarray::{ArrayView1, Axis};

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::input::{MeshFile, Model, OperatorOptions, refined_data};
use crate::output::{Kind, Outputs, check_destination};
use crate::values;

/// The colours of the elements' errors span so many powers of ten.
const DECADES: f64 = 2.0;
/// They end at the error that this share of the elements stays within, since the very largest would wash out the rest.
const QUANTILE: f64 = 0.99;

#[derive(clap::Args)]
pub struct Eigs {
    #[command(flatten)]
    mesh: MeshFile,
    /// How many eigenpairs
    #[arg(short = 'k', long, value_name = "N", default_value = "16", value_parser = values::count)]
    count: usize,
    /// Take those nearest to this eigenvalue, in place of the smallest
    #[arg(long, value_name = "VALUE", value_parser = values::finite, allow_negative_numbers = true)]
    near: Option<f64>,
    /// The relative error that the solver may leave, such as 1e-4, which saves time [default: full accuracy]
    #[arg(long, value_name = "ERROR", value_parser = values::fraction)]
    tolerance: Option<f64>,
    #[command(flatten)]
    accuracy: Accuracy,
    #[command(flatten)]
    operator: OperatorOptions,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(clap::Args)]
#[group(id = "accuracy_options")]
#[command(next_help_heading = "Accuracy")]
struct Accuracy {
    /// Print each eigenvalue's estimated relative error as a third column [default: on a terminal, unless mixed]
    #[arg(long)]
    errors: bool,
    /// Draw each element's share of the errors (.png), or write it (.vtk, .vtu, .txt, .csv); may be repeated
    #[arg(long, value_name = "FILE")]
    save_errors: Vec<PathBuf>,
    /// Refine where it matters until the relative errors are below this, such as 0.01, and print them
    ///
    /// The scheme is then cubic. All results are on the adapted mesh, whose first vertices are those of MESH. A VTK file
    /// holds that mesh, and an --output in .obj, .ply or .off saves it.
    #[arg(long, value_name = "ERROR", value_parser = values::fraction, conflicts_with = "near")]
    accuracy: Option<f64>,
    /// The most vertices that the adapted mesh may have [default: 500000, or 40000 in a volume]
    #[arg(long, value_name = "N", value_parser = values::count, requires = "accuracy")]
    max_vertices: Option<usize>,
    /// The mesh is itself the polygon or polyhedron that is meant, and stands for no smooth shape
    #[arg(long)]
    no_smooth: bool,
}

/// The eigenpairs, and their errors if those are to be shown.
type Found = (Eigenpairs, Option<ErrorEstimate>);

impl Eigs {
    pub fn run(&self, console: &Console) -> Result<()> {
        self.check()?;
        let given = self.mesh.read(console)?;
        if given.mesh.kind() == MeshKind::Volume {
            self.outputs.check_volume()?;
        }
        let Some(accuracy) = self.accuracy.accuracy else {
            let (found, field) = self.operator.solve(&given.mesh, console, |operator| self.find(operator, console))?;
            return self.write((&given, &field), &found, &self.operator.summary(), console);
        };
        let options = AdaptOptions::default().accuracy(accuracy).smooth(!self.accuracy.no_smooth);
        let options = options.max_vertices(self.accuracy.max_vertices.unwrap_or(0));
        let (mut adapted, _) =
            self.operator.solve(&given.mesh, console, |operator| operator.adapt(self.count, &options))?;
        let (fine, data) = (&mut adapted.operator, refined_data(&given.data, &adapted.refinement));
        let count = data.vertices.nrows();
        console.note(format_args!("note: the results are on an adapted mesh of {count} vertices"));
        let found = self.find(fine, console);
        console.warn(&fine.take_warnings());
        let model = Model { data, mesh: fine.mesh().clone() };
        let settings = self.operator.summary_with(&format!("cubic, adapted to {count} vertices"));
        self.write((&model, fine.field()), &found?, &settings, console)
    }

    fn check(&self) -> Result<()> {
        let (Accuracy { errors, save_errors, accuracy, .. }, scheme) = (&self.accuracy, self.operator.scheme());
        if accuracy.is_some() && scheme.is_some_and(|scheme| scheme != Scheme::Cubic) {
            return Err(Failure::usage("--accuracy works with the cubic scheme; drop --scheme".into()));
        }
        if (*errors || !save_errors.is_empty()) && !self.has_estimate() {
            return Err(Failure::usage("the mixed scheme has no estimate of its error; add `--scheme cubic`".into()));
        }
        let (inputs, kinds) = (self.operator.files(&self.mesh, None), [Kind::Picture, Kind::Vtk, Kind::Table]);
        let endings = kinds.map(Kind::endings).concat();
        save_errors.iter().try_for_each(|path| check_destination("--save-errors", path, &endings, &inputs))?;
        let mut outputs = kinds.into_iter().flat_map(|kind| self.outputs.files(kind));
        if let Some(file) = outputs.find(|path| save_errors.contains(path)).map(|path| path.display()) {
            return Err(Failure::usage(format!("--save-errors {file}: that is also an --output; choose another name")));
        }
        let kinds: Vec<_> = kinds.into_iter().chain(accuracy.map(|_| Kind::Mesh)).collect();
        self.outputs.check_kinds(&kinds, &inputs)
    }

    fn has_estimate(&self) -> bool {
        self.accuracy.accuracy.is_some() || self.operator.scheme().is_some_and(|scheme| scheme != Scheme::Mixed)
    }

    /// A script that reads two columns gets no third unless it asks.
    fn prints_errors(&self, console: &Console) -> bool {
        self.has_estimate()
            && (self.accuracy.errors || self.accuracy.accuracy.is_some() || console.prints_to_terminal())
    }

    fn find(&self, operator: &mut Operator, console: &Console) -> frameop::Result<Found> {
        let options = EigsOptions::default().near(self.near.unwrap_or(0.0)).tolerance(self.tolerance.unwrap_or(0.0));
        let pairs = operator.eigs_with(self.count, &options)?;
        let options = ErrorOptions::default().smooth(!self.accuracy.no_smooth);
        let is_wanted = self.prints_errors(console) || !self.accuracy.save_errors.is_empty();
        let errors = is_wanted.then(|| operator.estimate_errors(pairs.vectors.view(), &options)).transpose()?;
        Ok((pairs, errors))
    }

    fn write(&self, on: (&Model, &Field), (pairs, errors): &Found, settings: &str, console: &Console) -> Result<()> {
        let printed = errors.as_ref().filter(|_| self.prints_errors(console));
        console.print(pairs.values.iter().enumerate().map(|(index, value)| match printed {
            Some(errors) => format!("{index} {value:?} {:.1e}", errors.eigenvalues[index]),
            None => format!("{index} {value:?}"),
        }))?;

        self.outputs.write_columns(&on.0.data, "mode", pairs.vectors.view())?;
        self.outputs.write_meshes(&on.0.data)?;
        let near = self.near.map(|value| format!(" near {}", brief(value))).unwrap_or_default();
        let subject = format!("{}{near}: {settings}", self.mesh.name());
        self.outputs.write_pictures(
            on,
            &format!("Modes of {subject}"),
            pairs.values.len(),
            console,
            |scene, mode| {
                // With --near, a mode's place in the whole spectrum is not known.
                let value = pairs.values[mode];
                let caption =
                    if self.near.is_some() { format!("λ = {}", brief(value)) } else { mode_caption(mode, value) };
                (scene.mode(pairs.vectors.column(mode)), caption)
            },
        )?;
        errors.iter().try_for_each(|errors| self.write_shares(on, errors.elements.view(), &subject, console))
    }

    /// Writes the files of --save-errors.
    fn write_shares(
        &self,
        on: (&Model, &Field),
        shares: ArrayView1<f64>,
        subject: &str,
        console: &Console,
    ) -> Result<()> {
        let (outputs, column) = (self.outputs.redirected(&self.accuracy.save_errors), shares.insert_axis(Axis(1)));
        outputs.files(Kind::Table).try_for_each(|path| io::write_table(path, column))?;
        outputs.write_vtk(&on.0.data, &[("error".into(), Location::Elements, column)])?;
        outputs.write_pictures(on, &format!("Errors of {subject}"), 1, console, |scene, _| {
            let mut sorted = shares.to_vec();
            let rank = (QUANTILE * (sorted.len() - 1) as f64).ceil() as usize;
            let largest = *sorted.select_nth_unstable_by(rank, f64::total_cmp).1;
            let powers = shares.mapv(|share| (share / largest).log10().max(-DECADES));
            let caption =
                format!("yellow to blue: {:.1e} to {largest:.1e} on an element", largest / 10f64.powf(DECADES));
            (scene.on_elements(powers.view(), &Scale::rising(-DECADES, 0.0)), caption)
        })
    }
}
