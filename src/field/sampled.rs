//! A field on a mesh: a tensor at each fan, in the fan's coordinates.

use std::f64::consts::FRAC_PI_4;
use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::harmonics::tensor_of_harmonics;
use super::tensor::{Spectrum, Tensor, parts};
use super::{Field, Form, Location};
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::geometry::{Frame, Vec3};
use crate::mesh::{Complex, Mesh, MeshKind};
use crate::runtime::Job;

/// The largest weight must lie here, so that eigenvalues stay within double precision.
const WEIGHTS: std::ops::RangeInclusive<f64> = 1e-150..=1e150;
/// A unit direction whose tangential part is shorter than this has no cross.
const NORMAL: f64 = 1e-7;

pub(crate) struct TensorField {
    /// For each fan `|T|`, then the lower triangle of `T`, all divided by `scale`.
    numbers: Vec<f64>,
    parts: usize,
    /// The caller's weight of one unit here: a power of two near the largest `|T|`.
    pub scale: f64,
    pub warnings: Vec<Warning>,
    /// The caller's field, if the tensors are its means over elements.
    on_elements: Option<Field>,
}

impl TensorField {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.numbers[..])
    }

    pub fn new(field: &Field, mesh: &Mesh, job: &Job) -> Result<Self> {
        job.report("reading the field", 0.0)?;
        check_form(field, mesh)?;
        let location = location(field, mesh)?;
        let (mesh, rows) = (mesh.complex(), Rows::new(field, mesh.dimension()));
        let tensor = |fan: usize| match location {
            Location::Elements => {
                let total: f64 = mesh.fan_corners(fan).map(|corner| mesh.volumes[corner.cell]).sum();
                let mut mean = Tensor::default();
                for corner in mesh.fan_corners(fan) {
                    let (tensor, _) = rows.tensor(mesh.element(corner.cell), &mesh.cell_frame(corner.cell));
                    mean.add_scaled(mesh.volumes[corner.cell] / total, &tensor.turned(mesh.turn(corner).inverse()));
                }
                (mean, None)
            }
            Location::Constant => rows.tensor(0, &mesh.fan_frame(fan)),
            _ => rows.at_vertices(mesh, fan),
        };

        let parts = parts(mesh.dimension);
        let stride = stride(parts);
        let mut numbers = pack(mesh, job, |fan| {
            let (tensor, norm) = tensor(fan);
            (tensor, norm.unwrap_or_else(|| tensor.norm(mesh.dimension)))
        })?;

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
        Ok(Self { numbers, parts, scale, warnings: warnings(vanishing, rows.normal_row.into_inner()), on_elements })
    }

    /// The field with these `frames` at the fans, in their coordinates. Axis `a` weighs `weights[a]`, at most 1 and for
    /// some axis exactly 1.
    pub fn from_frames(frames: &[Frame], weights: [f64; 3], dimension: usize) -> Self {
        let parts = parts(dimension);
        let numbers = frames.iter().flat_map(|frame| {
            let tensor = Tensor::from_axes(frame.0.into_iter().zip(weights).take(dimension));
            std::iter::once(1.0).chain(lower_triangle(parts).map(move |(p, q)| tensor.0[p][q]))
        });
        Self { numbers: numbers.collect(), parts, scale: 1.0, warnings: Vec::new(), on_elements: None }
    }

    /// A field in the same units on another `mesh`, with the `T` and `|T|` that `at` gives for each fan.
    pub(super) fn with_tensors(
        &self,
        mesh: &Complex,
        job: &Job,
        at: impl Fn(usize) -> (Tensor, f64) + Sync,
    ) -> Result<Self> {
        let numbers = pack(mesh, job, at)?;
        Ok(Self { numbers, parts: self.parts, scale: self.scale, warnings: Vec::new(), on_elements: None })
    }

    /// The eigenvalues of the field at each fan. For a field on elements they are the means of the elements' own, since
    /// the mean of crosses that differ is no cross.
    pub(super) fn spectra(&self, mesh: &Complex, job: &Job) -> Result<Vec<Spectrum>> {
        let spectrum = |tensor: Tensor| job.check().map(|()| tensor.eigen(mesh.dimension).0);
        let Some(field) = &self.on_elements else {
            return (0..mesh.fan_count()).into_par_iter().map(|fan| spectrum(self.at(fan).0)).collect();
        };
        let rows = Rows::new(field, mesh.dimension);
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

fn warnings(mut vanishing: Vec<usize>, normal_row: usize) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if !vanishing.is_empty() {
        vanishing.sort_unstable();
        vanishing.dedup();
        let (count, vertices) = (vanishing.len(), crate::error::list_indices(&vanishing));
        warnings.push(Warning::new(
            WarningKind::DegenerateField,
            format!("the field vanishes at {count} vertices, where bending costs nothing: {vertices}"),
        ));
    }
    if normal_row != usize::MAX {
        let row = Ix(normal_row);
        warnings.push(Warning::new(
            WarningKind::DegenerateField,
            format!(
                "the direction in row {row} is normal to the mesh; wherever that is so, the field favours no direction"
            ),
        ));
    }
    warnings
}

fn check_form(field: &Field, mesh: &Mesh) -> Result<()> {
    let width = field.values().ncols();
    let fits = match (mesh.kind(), field.form()) {
        (MeshKind::Planar, form) => form != Form::Harmonics,
        (MeshKind::Surface, Form::Axes) => width >= 6,
        (MeshKind::Surface, Form::Directions) => width == 3,
        (MeshKind::Volume, Form::Axes) => width == 9,
        (MeshKind::Volume, Form::Harmonics) => true,
        (_, form) => form == Form::Tensors && width == 15,
    };
    if !fits {
        let takes = match mesh.kind() {
            MeshKind::Planar => "a planar mesh takes axes, directions, tensor coefficients or z4",
            MeshKind::Surface => {
                "a curved surface takes axes or directions with 3 coordinates, or 15 tensor coefficients"
            }
            MeshKind::Volume => "a volume takes 3 axes with 3 coordinates, 15 tensor coefficients or 9 harmonics",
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

/// Turns rows of a field into tensors.
struct Rows<'a> {
    field: &'a Field,
    dimension: usize,
    /// The first row whose direction was normal to the mesh.
    normal_row: AtomicUsize,
}

impl<'a> Rows<'a> {
    fn new(field: &'a Field, dimension: usize) -> Self {
        Self { field, dimension, normal_row: AtomicUsize::new(usize::MAX) }
    }

    /// The tensor of a row in the coordinates of `frame`, and its norm where the form tells it.
    fn tensor(&self, row: usize, frame: &Frame) -> (Tensor, Option<f64>) {
        let values = self.field.values();
        let values = values.row(row).to_slice().expect("fields are stored by rows");
        let of_axes = |axes: &[(Vec3, f64)]| {
            (Tensor::from_axes(axes.iter().copied()), Some(axes.iter().map(|axis| axis.1).fold(0.0, f64::max)))
        };
        let even_cross = |arm: Vec3, weight: f64| of_axes(&cross(arm).map(|arm| (arm, weight)));
        match self.field.form() {
            Form::Axes if self.dimension == 3 => of_axes(&straightened(self.axes(row, values))),
            Form::Axes => {
                of_axes(&nearest_cross(self.axes(row, values).map(|(axis, weight)| (tangential(frame, axis), weight))))
            }
            Form::Directions => match Vec3::padded(values).unit() {
                Vec3::ZERO => even_cross(Vec3::ZERO, 0.0),
                direction if tangential(frame, direction).norm() > NORMAL => {
                    even_cross(tangential(frame, direction).unit(), 1.0)
                }
                _ => {
                    self.normal_row.fetch_min(row, Ordering::Relaxed);
                    // The mean of all crosses.
                    (Tensor::from_axes((0..4).map(|k| (Vec3::at_angle(f64::from(k) * FRAC_PI_4), 0.5))), None)
                }
            },
            Form::Z4 => even_cross(Vec3::at_angle(values[1].atan2(values[0]) / 4.0), values[0].hypot(values[1])),
            Form::Tensors if self.dimension == 3 => (Tensor::from_coefficients(values), None),
            Form::Tensors => (Tensor::from_coefficients(values).restricted(frame.0[0], frame.0[1]), None),
            Form::Harmonics => {
                (Tensor::from_coefficients(&tensor_of_harmonics(&std::array::from_fn(|m| values[m]))), None)
            }
        }
    }

    /// The tensor at a fan of a field on vertices: the mean by area or volume, where twins have different rows.
    fn at_vertices(&self, mesh: &Complex, fan: usize) -> (Tensor, Option<f64>) {
        let (first, frame) = (mesh.vertex(mesh.fan_node(fan)), mesh.fan_frame(fan));
        let same = |rows: ArrayView2<'_, f64>, vertex: usize| rows.nrows() == 1 || rows.row(vertex) == rows.row(first);
        let agrees = |vertex| same(self.field.values(), vertex) && self.field.weights().is_none_or(|w| same(w, vertex));
        if !mesh.has_twins() || mesh.fan_corners(fan).all(|corner| agrees(mesh.vertex_at(corner))) {
            return self.tensor(first, &frame);
        }
        let total: f64 = mesh.fan_corners(fan).map(|corner| mesh.volumes[corner.cell]).sum();
        let mut mean = Tensor::default();
        for corner in mesh.fan_corners(fan) {
            mean.add_scaled(mesh.volumes[corner.cell] / total, &self.tensor(mesh.vertex_at(corner), &frame).0);
        }
        (mean, None)
    }

    /// A row's unit axes with their weights; a missing or zero axis is zero and has no weight.
    fn axes(&self, row: usize, values: &[f64]) -> [(Vec3, f64); 3] {
        let mut axes = values.chunks(if values.len() == 4 { 2 } else { 3 });
        let weight = |a: usize| self.field.weights().map_or(1.0, |w| w[[row.min(w.nrows() - 1), a.min(w.ncols() - 1)]]);
        std::array::from_fn(|a| match axes.next().map_or(Vec3::ZERO, |axis| Vec3::padded(axis).unit()) {
            Vec3::ZERO => (Vec3::ZERO, 0.0),
            axis => (axis, weight(a)),
        })
    }
}

fn tangential(frame: &Frame, vector: Vec3) -> Vec3 {
    frame.coordinates(vector).without(Vec3::AXES[2])
}

fn cross(arm: Vec3) -> [Vec3; 2] {
    [arm, Vec3::AXES[2].cross(arm)]
}

/// The nearest orthonormal axes to nearly orthonormal ones (Newton and Schulz's iteration for the polar factor).
fn straightened(mut axes: [(Vec3, f64); 3]) -> [(Vec3, f64); 3] {
    for _ in 0..4 {
        let overlap = |axis: Vec3| axes.iter().map(|&(other, _)| other * other.dot(axis)).sum::<Vec3>();
        axes = axes.map(|(axis, weight)| (axis * 1.5 - overlap(axis) * 0.5, weight));
    }
    axes
}

/// The cross that best fits projected axes. Each arm takes the weight of the axis that lies most along it.
fn nearest_cross(axes: [(Vec3, f64); 3]) -> [(Vec3, f64); 2] {
    let squared = |z: Vec3| Vec3([z[0] * z[0] - z[1] * z[1], 2.0 * z[0] * z[1], 0.0]);
    let most = |score: &dyn Fn(Vec3) -> f64, taken: usize| {
        (0..3).rev().filter(|&a| a != taken).max_by(|&a, &b| score(axes[a].0).total_cmp(&score(axes[b].0))).unwrap_or(0)
    };
    // The fourth powers of three axes cancel where the normal is equally far from all.
    let fourth_power: Vec3 = axes.iter().map(|&(axis, _)| squared(squared(axis))).sum();
    let longest = most(&Vec3::norm, 3);
    let arms = match axes[longest].0 {
        axis if axis.norm() <= NORMAL => return [(Vec3::ZERO, 0.0); 2],
        axis if fourth_power.norm() < 1e-6 => cross(axis.unit()),
        _ => cross(Vec3::at_angle(fourth_power[1].atan2(fourth_power[0]) / 4.0)),
    };
    let [first, second] = if arms[0].dot(axes[longest].0).abs() >= arms[1].dot(axes[longest].0).abs() {
        arms
    } else {
        [arms[1], arms[0]]
    };
    [(first, axes[longest].1), (second, axes[most(&|axis| axis.dot(second).abs(), longest)].1)]
}
