//! Even waves of a chosen length that follow a field.
//!
//! [`pattern`] checks its input and finds the field's axes, `arms` chooses which of them stripes run along, and `wave`
//! does the work.

mod arms;
mod grading;
mod kind;
mod wave;

use ndarray::{Array1, ArrayView1};

use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::field::{DesignOptions, Field, Form, TensorField, design_field_with_warnings, nearest_frames};
use crate::geometry::{Polylines, bounds, edges};
use crate::mesh::{Complex, Mesh, MeshKind};
use crate::runtime::Runtime;
pub use kind::PatternKind;
use wave::Waves;

/// The edges in a wavelength that a good pattern takes.
const EDGES_PER_WAVE: f64 = 6.0;
/// With fewer edges in a wavelength than this, by their root mean square, an element cannot draw the wave.
const FEWEST_EDGES_PER_WAVE: f64 = 3.5;
/// Such elements may cover this share of the mesh, with a warning.
const MOST_COARSE: f64 = 0.05;

/// The settings of [`pattern`]. The default is a grid with seed 0.
#[derive(Clone, Debug, Default)]
pub struct PatternOptions {
    kind: PatternKind,
    arm: usize,
    seed: u64,
    guides: Polylines,
}

impl PatternOptions {
    /// A grid, or stripes.
    pub fn kind(self, kind: PatternKind) -> Self {
        Self { kind, ..self }
    }

    /// The axis of the field that stripes run along: 0, the default, or 1, or in a volume 2. There, layers hold this
    /// axis and are stacked along the next.
    pub fn arm(self, arm: usize) -> Self {
        Self { arm, ..self }
    }

    /// Chooses among the many patterns that fit. The same seed gives the same pattern.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Polylines on or near the mesh that steer the designed field, in place of a given one. Stripes of arm 0 run along
    /// them.
    pub fn guides(self, guides: Polylines) -> Self {
        Self { guides, ..self }
    }
}

/// The result of [`pattern`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pattern {
    /// The wave at each vertex, with mean 0 and variance 1 under the mesh's mass. It is 0 at unreferenced vertices.
    pub values: Array1<f64>,
    /// What was found in the mesh and the field, and worked around.
    pub warnings: Vec<Warning>,
}

/// An even wave that follows `field`, with one `wavelength` for the whole mesh or one for each vertex.
///
/// Only the field's directions count, not its weights. [Skew frames](Field::from_frames) stretch the wave by the ratios
/// of their lengths, and a cell of the grid keeps the area or volume that it would have. Without a field, one is
/// designed that follows the [guides](PatternOptions::guides), the boundary and the curvature; for stripes on triangles it
/// is a [line field](DesignOptions::lines). The mesh needs about six edges in a wavelength; a much coarser one is refused.
pub fn pattern(
    mesh: &Mesh,
    wavelength: ArrayView1<'_, f64>,
    field: Option<&Field>,
    options: &PatternOptions,
    runtime: &Runtime,
) -> Result<Pattern> {
    let complex = mesh.complex();
    if options.arm >= mesh.dimension() {
        let arms = if mesh.dimension() == 2 { "0 or 1 on triangles" } else { "0, 1 or 2" };
        fail!(InvalidArgument, "the arm is {}, but must be {arms}", options.arm);
    }
    if field.is_some() && !options.guides.is_empty() {
        fail!(
            InvalidArgument,
            "guides cannot change a given field; give only one, or design a field that follows both"
        );
    }
    let mut warnings = mesh.warnings().to_vec();
    let wavelengths = wavelengths_at_nodes(mesh, wavelength, &mut warnings)?;
    let is_stretched = field.is_some_and(|field| field.form() == Form::Frames);
    let mut shortest =
        if is_stretched { Vec::new() } else { check_resolution(complex, &wavelengths, None, &mut warnings)? };
    let field = match field {
        Some(field) => field.clone(),
        None => {
            let (field, of_design) =
                design_field_with_warnings(mesh, &design_options(complex, &wavelengths, options), runtime)?;
            warnings.extend(of_design);
            field
        }
    };
    let wave = mesh.run(runtime, |job| {
        let mut tensors = TensorField::new(&field, mesh, job)?;
        if is_stretched {
            shortest = check_resolution(complex, &wavelengths, Some(&tensors), &mut warnings)?;
        }
        let mut frames = nearest_frames(&tensors, complex, job)?;
        job.count_bytes(field.bytes() + tensors.bytes() + size_of_val(&frames[..]) + size_of_val(&wavelengths[..]));
        warnings.append(&mut tensors.warnings);
        warnings.extend(field.warning_of_tensors());
        if options.kind == PatternKind::Stripes {
            arms::put_first(&mut frames, (options.arm + 1) % mesh.dimension(), &field, mesh, job)?;
        }
        let wavelengths = grading::graded(complex, &wavelengths, &shortest, &mut warnings, job)?;
        Waves::new(complex, &tensors, &frames, &wavelengths, options.kind, job)?.grow(options.seed, job)
    })?;
    let values = (0..mesh.vertex_count()).map(|vertex| complex.node_of_vertex(vertex).map_or(0.0, |node| wave[node]));
    Ok(Pattern { values: values.collect(), warnings })
}

/// How the field is designed if none is given.
fn design_options(mesh: &Complex, wavelengths: &[f64], options: &PatternOptions) -> DesignOptions {
    let design = DesignOptions::default().guides(options.guides.clone());
    if mesh.kind == MeshKind::Volume {
        return design;
    }
    let area: f64 = mesh.lumped_mass.iter().sum();
    let mean_wavelength =
        wavelengths.iter().zip(&mesh.lumped_mass).map(|(length, mass)| length * mass / area).sum::<f64>();
    design
        .curvature(DesignOptions::GENTLE_CURVATURE)
        .lines(options.kind == PatternKind::Stripes)
        .least_reach(mean_wavelength / area.sqrt())
}

/// The wavelength at each node, in the complex's units.
fn wavelengths_at_nodes(mesh: &Mesh, given: ArrayView1<'_, f64>, warnings: &mut Vec<Warning>) -> Result<Vec<f64>> {
    let (complex, count) = (mesh.complex(), mesh.vertex_count());
    if given.len() != 1 && given.len() != count {
        fail!(
            InvalidArgument,
            "there are {} wavelengths; give one, or one for each of the {count} vertices",
            given.len()
        );
    }
    if let Some((vertex, length)) = given.indexed_iter().find(|&(_, &length)| !(length > 0.0 && length.is_finite())) {
        let place = if given.len() == 1 { String::new() } else { format!(" at vertex {}", Ix(vertex)) };
        fail!(InvalidArgument, "the wavelength{place} is {length}, but must be positive and finite");
    }
    let (low, high) = bounds(complex.points.iter().copied());
    let size = (high - low).norm();
    // Longer waves all look alike, and the fourth powers of their lengths would overflow.
    let lengths =
        complex.mean_at_nodes(|vertex| (given[vertex.min(given.len() - 1)] / complex.scale).min(100.0 * size));
    if lengths.iter().all(|&length| length > 4.0 * size) {
        let size = size * complex.scale;
        warnings.push(Warning::new(WarningKind::TargetMissed, format!(
            "the wavelength is far longer than the mesh, which is {size:.3e} across, so the pattern is its longest wave"
        )));
    }
    Ok(lengths)
}

/// Returns for each node the shortest wave that one of its cells can draw.
/// Under a `field` of skew frames, edges are measured where those are square.
fn check_resolution(
    mesh: &Complex,
    wavelengths: &[f64],
    field: Option<&TensorField>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>> {
    let mut drawable = vec![f64::INFINITY; mesh.node_count()];
    let pairs = edges(mesh.dimension + 1);
    let (mut coarse, mut shortest, mut worst) = (0.0, f64::INFINITY, (0.0, 0));
    for cell in 0..mesh.cell_count() {
        let nodes = mesh.cell(cell);
        let stretch = field.and_then(|field| field.stretch_on_cell(mesh, cell));
        let length = |&(i, j): &(usize, usize)| {
            let edge = mesh.points[nodes[i] as usize] - mesh.points[nodes[j] as usize];
            stretch.map_or(edge, |stretch| stretch.undo(mesh.cell_frame(cell).coordinates(edge))).norm()
        };
        let edge = (pairs.iter().map(|pair| length(pair).powi(2)).sum::<f64>() / pairs.len() as f64).sqrt();
        let wavelength = nodes.iter().map(|&node| wavelengths[node as usize]).fold(f64::INFINITY, f64::min);
        for &node in nodes {
            drawable[node as usize] = drawable[node as usize].min(edge * FEWEST_EDGES_PER_WAVE);
        }
        if edge * FEWEST_EDGES_PER_WAVE > wavelength {
            coarse += mesh.volumes[cell];
            shortest = shortest.min(wavelength * stretch.map_or(1.0, |stretch| stretch.least()));
            worst = if edge / wavelength > worst.0 { (edge / wavelength, cell) } else { worst };
        }
    }
    if coarse == 0.0 {
        return Ok(drawable);
    }
    let (share, needed) = (coarse / mesh.volumes.iter().sum::<f64>(), shortest * mesh.scale / EDGES_PER_WAVE);
    let needed = if (1e-4..1e6).contains(&needed) {
        format!("{needed:.*}", (2.0 - needed.log10().floor()).max(0.0) as usize)
    } else {
        format!("{needed:.2e}")
    };
    let shortest_of = if field.is_some() { " frames' shortest" } else { "" };
    let need = format!(
        "the pattern needs edges no longer than {needed}, a sixth of the{shortest_of} wavelength; cut them with \
         `refine`, or choose a longer wavelength"
    );
    if share > MOST_COARSE {
        fail!(InvalidArgument, "the mesh is too coarse for this wavelength: {need}");
    }
    let element = Ix(mesh.element(worst.1));
    warnings.push(Warning::new(
        WarningKind::Inaccurate,
        format!("some elements are too coarse for the wavelength, most of all element {element}: {need}"),
    ));
    Ok(drawable)
}
