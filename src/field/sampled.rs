//! A field on a mesh: a tensor at each fan, in the fan's coordinates.
//!
//! A skew or stretched frame is the tensor of its rotation, with a strain beside it. The schemes pull their derivatives
//! back by the stretch, and then treat the tensor as any other.

use rayon::prelude::*;

use super::rows::Rows;
use super::tensor::{Spectrum, Tensor, parts};
use super::{Field, Form, Location};
use crate::error::{Ix, Result, Warning, WarningKind, fail, list_indices};
use crate::geometry::{Frame, Strain, Stretch, Turn, Vec3};
use crate::mesh::{Complex, Corner, Mesh, MeshKind};
use crate::runtime::Job;

/// The largest weight must lie here, so that eigenvalues stay within double precision.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-150..=1e150;

pub(crate) struct TensorField {
    /// For each fan `|T|`, then the lower triangle of `T`, all divided by `scale`.
    numbers: Vec<f64>,
    parts: usize,
    /// For each fan the logarithm of its frame's stretch; none unless the field was given as frames.
    strains: Vec<Strain>,
    /// The caller's weight of one unit here: a power of two near the largest `|T|`.
    pub scale: f64,
    pub warnings: Vec<Warning>,
    /// The caller's field, if the tensors are its means over elements.
    on_elements: Option<Field>,
}

impl TensorField {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.numbers[..]) + size_of_val(&self.strains[..])
    }

    pub fn new(field: &Field, mesh: &Mesh, job: &Job) -> Result<Self> {
        Self::read(field, mesh, false, job)
    }

    /// The same, but the axes of a matrix weigh as much as their eigenvalues differ from the others.
    pub(super) fn weighing_gaps(field: &Field, mesh: &Mesh, job: &Job) -> Result<Self> {
        Self::read(field, mesh, true, job)
    }

    fn read(field: &Field, mesh: &Mesh, weighs_gaps: bool, job: &Job) -> Result<Self> {
        job.report("reading the field", 0.0)?;
        check_form(field, mesh)?;
        let (location, mesh) = (location(field, mesh)?, mesh.complex());
        let rows = Rows::new(field, mesh, location);
        let rows = if weighs_gaps { rows.weighing_gaps() } else { rows };
        let parts = parts(mesh.dimension);
        let stride = stride(parts);
        let mut numbers = pack(mesh, job, |fan| {
            let (tensor, norm) = rows.tensor_at(fan);
            (tensor, norm.unwrap_or_else(|| tensor.norm(mesh.dimension)))
        })?;
        let strains =
            if field.form() == Form::Frames { strains(mesh, job, |fan| rows.strain_at(fan))? } else { Vec::new() };
        let of_rows = rows.finish()?;

        let largest =
            numbers.iter().fold(0.0, |most: f64, x| if x.is_nan() { f64::INFINITY } else { most.max(x.abs()) });
        if largest == 0.0 {
            fail!(InvalidField, "the field is zero everywhere on the mesh");
        }
        if !WEIGHTS.contains(&largest) {
            fail!(
                InvalidField,
                "the field's largest weight is {largest:e}; scale it to between {:e} and {:e}",
                WEIGHTS.start(),
                WEIGHTS.end()
            );
        }
        let scale = 2f64.powi(largest.log2().round() as i32);
        let mut vanishing = Vec::new();
        for (fan, numbers) in numbers.chunks_mut(stride).enumerate() {
            numbers.iter_mut().for_each(|number| *number /= scale);
            let (vertex, least) = (mesh.vertex(mesh.fan_node(fan)), numbers[1..].iter().copied().fold(0.0, f64::min));
            if least < -1e-12 && numbers[0] < -1e-9 * least {
                fail!(
                    InvalidField,
                    "the tensor at vertex {} has no positive eigenvalue; is its sign reversed?",
                    Ix(vertex)
                );
            }
            // Far below rounding, and squares of such weights would underflow.
            if numbers[0] < 1e-100 {
                numbers.fill(0.0);
                vanishing.push(vertex);
            }
        }
        let on_elements = (location == Location::Elements).then(|| field.clone());
        let warnings = warning_of_vanishing(vanishing).into_iter().chain(of_rows).collect();
        Ok(Self { numbers, parts, strains, scale, warnings, on_elements })
    }

    /// The field with this one's stretch, and these orthonormal `frames` at the fans, in their coordinates. Axis `a`
    /// weighs `weights[a]`, at most 1 and for some axis exactly 1.
    pub fn with_axes(&self, frames: &[Frame], weights: [f64; 3], dimension: usize) -> Self {
        let (parts, strains) = (self.parts, self.strains.clone());
        let numbers = frames.iter().flat_map(|frame| {
            let tensor = Tensor::from_axes(frame.0.into_iter().zip(weights).take(dimension));
            std::iter::once(1.0).chain(lower_triangle(parts).map(move |(p, q)| tensor.0[p][q]))
        });
        Self { numbers: numbers.collect(), parts, strains, scale: 1.0, warnings: Vec::new(), on_elements: None }
    }

    /// A field in the same units on another `mesh`, with the `T` and `|T|` that `at` gives for each fan, and the
    /// strain of `strain_at` if this one has strains.
    pub(super) fn with_tensors(
        &self,
        mesh: &Complex,
        job: &Job,
        at: impl Fn(usize) -> (Tensor, f64) + Sync,
        strain_at: impl Fn(usize) -> Strain + Sync,
    ) -> Result<Self> {
        let numbers = pack(mesh, job, at)?;
        let strains = if self.is_stretched() { strains(mesh, job, strain_at)? } else { Vec::new() };
        Ok(Self { numbers, strains, parts: self.parts, scale: self.scale, warnings: Vec::new(), on_elements: None })
    }

    /// The eigenvalues of the field at each fan. For a field on elements they are the means of the elements' own, since
    /// the mean of crosses that differ is no cross.
    pub(super) fn spectra(&self, mesh: &Complex, job: &Job) -> Result<Vec<Spectrum>> {
        let spectrum = |tensor: Tensor| job.check().map(|()| tensor.eigen(mesh.dimension).0);
        let Some(field) = &self.on_elements else {
            return (0..mesh.fan_count()).into_par_iter().map(|fan| spectrum(self.at(fan).0)).collect();
        };
        let rows = Rows::new(field, mesh, Location::Elements);
        let of_cell = |cell: usize| spectrum(rows.tensor(mesh.element(cell), &mesh.cell_frame(cell)).0);
        let of_cells: Vec<Spectrum> = (0..mesh.cell_count()).into_par_iter().map(of_cell).collect::<Result<_>>()?;
        let mean = |fan: usize| {
            let cells = mesh.fan_corners(fan).map(|corner| corner.cell).filter(|_| self.norm(fan) > 0.0);
            let total: f64 = cells.clone().map(|cell| mesh.volumes[cell]).sum();
            std::array::from_fn(|p| {
                cells.clone().map(|c| mesh.volumes[c] / total * (of_cells[c][p] / self.scale)).sum()
            })
        };
        Ok((0..mesh.fan_count()).into_par_iter().map(mean).collect())
    }

    /// `T` and `|T|` at a fan.
    #[inline]
    pub fn at(&self, fan: usize) -> (Tensor, f64) {
        let numbers = &self.numbers[fan * stride(self.parts)..];
        let (mut tensor, mut next) = (Tensor::default(), 1);
        for p in 0..self.parts {
            for q in 0..=p {
                (tensor.0[p][q], tensor.0[q][p]) = (numbers[next], numbers[next]);
                next += 1;
            }
        }
        (tensor, numbers[0])
    }

    /// `|T|` at a fan.
    #[inline]
    pub fn norm(&self, fan: usize) -> f64 {
        self.numbers[fan * stride(self.parts)]
    }

    /// Whether the frames may be skew or stretched.
    #[inline]
    pub fn is_stretched(&self) -> bool {
        !self.strains.is_empty()
    }

    #[inline]
    pub fn strain(&self, fan: usize) -> Strain {
        self.strains.get(fan).copied().unwrap_or_default()
    }

    /// The stretch at a fan, if the field has any.
    #[inline]
    pub fn stretch(&self, fan: usize) -> Option<Stretch> {
        self.strains.get(fan).map(|strain| strain.stretch())
    }

    /// The same in the middle of some corners of a cell, each given by its fan and the turn from there to the cell.
    #[inline]
    pub fn stretch_amid(&self, corners: impl ExactSizeIterator<Item = (usize, Turn)>) -> Option<Stretch> {
        let share = 1.0 / corners.len() as f64;
        let term = |(fan, turn): (usize, Turn)| self.strains[fan].turned(turn) * share;
        self.is_stretched().then(|| corners.map(term).sum::<Strain>().stretch())
    }

    /// The same at the centre of a cell, in its frame.
    pub fn stretch_on_cell(&self, mesh: &Complex, cell: usize) -> Option<Stretch> {
        let corners = (0..mesh.dimension + 1).map(|k| Corner { cell, k });
        self.stretch_amid(corners.map(|corner| (mesh.fan(corner), mesh.turn(corner))))
    }
}

/// The axes at each fan in the order that `field` gives them, if its form has an order: see [`Rows::ordered_axes`].
pub(crate) fn ordered_axes<'a>(field: &'a Field, mesh: &'a Mesh) -> Result<impl Fn(usize) -> Option<[Vec3; 3]>> {
    let rows = Rows::new(field, mesh.complex(), location(field, mesh)?);
    Ok(move |fan: usize| rows.ordered_axes(fan))
}

/// The numbers of a field, given `T` and `|T|` at each fan.
fn pack(mesh: &Complex, job: &Job, at: impl Fn(usize) -> (Tensor, f64) + Sync) -> Result<Vec<f64>> {
    let parts = parts(mesh.dimension);
    job.check_memory("the field", 0, 8 * stride(parts) * mesh.fan_count())?;
    let mut numbers = vec![0.0; stride(parts) * mesh.fan_count()];
    numbers.par_chunks_mut(stride(parts)).enumerate().try_for_each(|(fan, numbers)| {
        let (tensor, norm) = at(fan);
        numbers[0] = norm;
        numbers[1..].iter_mut().zip(lower_triangle(parts)).for_each(|(number, (p, q))| *number = tensor.0[p][q]);
        job.check()
    })?;
    Ok(numbers)
}

fn stride(parts: usize) -> usize {
    1 + parts * (parts + 1) / 2
}

fn lower_triangle(parts: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..parts).flat_map(|p| (0..=p).map(move |q| (p, q)))
}

fn strains(mesh: &Complex, job: &Job, at: impl Fn(usize) -> Strain + Sync) -> Result<Vec<Strain>> {
    job.check_memory("the field", 0, size_of::<Strain>() * mesh.fan_count())?;
    (0..mesh.fan_count()).into_par_iter().map(|fan| job.check().map(|()| at(fan))).collect()
}

fn warning_of_vanishing(mut vertices: Vec<usize>) -> Option<Warning> {
    vertices.sort_unstable();
    vertices.dedup();
    (!vertices.is_empty()).then(|| {
        let (count, vertices) = (vertices.len(), list_indices(&vertices));
        let text = format!("the field vanishes at {count} vertices, where bending costs nothing: {vertices}");
        Warning::new(WarningKind::DegenerateField, text)
    })
}

fn check_form(field: &Field, mesh: &Mesh) -> Result<()> {
    let width = field.values().ncols();
    let fits = match (mesh.kind(), field.form()) {
        (MeshKind::Planar, Form::Frames) => width != 9,
        (MeshKind::Planar, form) => form != Form::Harmonics,
        (MeshKind::Surface, Form::Axes) => width >= 6,
        (MeshKind::Surface, Form::Directions) => width == 3,
        (MeshKind::Surface, Form::Frames) => width == 6,
        (MeshKind::Volume, Form::Axes | Form::Frames) | (_, Form::Matrices) => width == 9,
        (MeshKind::Volume, Form::Harmonics) => true,
        (_, form) => form == Form::Tensors && width == 15,
    };
    if !fits {
        let takes = match mesh.kind() {
            MeshKind::Planar => {
                "a planar mesh takes axes, frames of 2 vectors, directions, matrices, tensor coefficients or z4"
            }
            MeshKind::Surface => {
                "a curved surface takes axes, frames of 2 vectors or directions, all with 3 coordinates, or 3 x 3 \
                 matrices, or 15 tensor coefficients"
            }
            MeshKind::Volume => {
                "a volume takes 3 axes or frames of 3 vectors, 3 x 3 matrices, 15 tensor coefficients or 9 harmonics"
            }
        };
        let form = format!("{:?}", field.form()).to_lowercase();
        fail!(InvalidField, "the field is given as {form} with {width} numbers in a row, but {takes}");
    }
    Ok(())
}

/// What the field's rows belong to on this mesh; never `Auto`.
pub(crate) fn location(field: &Field, mesh: &Mesh) -> Result<Location> {
    location_among(field, mesh.vertex_count(), mesh.element_count())
}

/// The same, on any mesh of `n` vertices and `m` elements.
pub(super) fn location_among(field: &Field, n: usize, m: usize) -> Result<Location> {
    let rows = field.values().nrows();
    let choices = [(Location::Vertices, n), (Location::Elements, m), (Location::Constant, 1)];
    let fits = |&(location, count): &(Location, usize)| {
        count == rows && [Location::Auto, location].contains(&field.location())
    };
    match choices.into_iter().find(fits) {
        Some((location, _)) => Ok(location),
        None => {
            let needs = match field.location() {
                Location::Auto => {
                    format!("one for each of the {n} vertices, one for each of the {m} elements, or just one")
                }
                Location::Vertices => format!("one for each of the {n} vertices"),
                Location::Elements => format!("one for each of the {m} elements"),
                Location::Constant => "just one, being constant".into(),
            };
            fail!(InvalidField, "the field has {rows} rows, but needs {needs}")
        }
    }
}
