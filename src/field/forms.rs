//! Fields as callers give them, checked but not yet tied to a mesh.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, ArrayView3, array};

use crate::error::{Ix, Result, fail};
use crate::geometry::{MOST_STRETCH_RATIO, Polar, Vec3, edges};

/// Axes further than this cosine (about 0.6 degrees) from a right angle are refused; nearer ones are straightened.
pub(super) const SKEW: f64 = 1e-2;
/// The vectors of a frame must have lengths in this range, so that their fourth powers are in that of the weights.
const LENGTHS: std::ops::RangeInclusive<f64> = 1e-30..=1e30;
/// A matrix is symmetric if its two halves differ by less than this share of its largest entry...
const ASYMMETRY: f64 = 1e-2;
/// ...or by less than this share of the largest in the field, which may be rounding.
const NOISE: f64 = 1e-6;

/// What the rows of a field belong to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// Told from the number of rows, with vertices preferred in a tie.
    #[default]
    Auto,
    /// A row for each vertex.
    Vertices,
    /// A row for each element. They are averaged to the vertices by area or volume.
    Elements,
    /// One row for the whole mesh.
    Constant,
}

/// What the numbers in a row of a field mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Orthogonal axes: see [`Field::from_axes`].
    Axes,
    /// One arm of a cross: see [`Field::from_directions`].
    Directions,
    /// Tensor coefficients: see [`Field::from_tensors`].
    Tensors,
    /// The fourth power of a complex direction: see [`Field::from_z4`].
    Z4,
    /// Band-4 spherical harmonics: see [`Field::from_harmonics`].
    Harmonics,
    /// Vectors of any length and angle: see [`Field::from_frames`].
    Frames,
    /// Symmetric matrices: see [`Field::from_matrices`].
    Matrices,
}

/// A field of crosses or frames `T = sum of w_a xi_a^4`, of skew or stretched frames, or of any symmetric fourth-order
/// tensors. Cloning it is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    form: Form,
    location: Location,
    values: Arc<Array2<f64>>,
    /// The number of axes in a row, for [`Form::Axes`] and [`Form::Frames`].
    axis_count: usize,
    weights: Option<Arc<Array2<f64>>>,
}

impl Field {
    pub(crate) fn bytes(&self) -> usize {
        size_of::<f64>() * (self.values().len() + self.weights().map_or(0, |weights| weights.len()))
    }

    /// From orthogonal `axes` (rows x 2 or 3 axes x 2 or 3 coordinates), and `weights` (rows or 1 x axes or 1) that
    /// default to 1.
    ///
    /// Only an axis's direction counts, and a zero axis has no weight. On triangles the axes are projected to the
    /// tangent plane, and the nearest cross is taken. Unequal weights do not stretch anything: an axis of less weight
    /// is only less soft. For other angles, or for lengths, use [`Self::from_frames`].
    pub fn from_axes(axes: ArrayView3<'_, f64>, weights: Option<ArrayView2<'_, f64>>) -> Result<Self> {
        let (rows, count, _) = axes.dim();
        let mut field = Self::from_vectors(Form::Axes, "axes", axes)?;
        for (row, frame) in axes.outer_iter().enumerate() {
            let axis = |a: usize| Vec3::padded(frame.row(a)).unit();
            if let Some(&(a, b)) = edges(count).iter().find(|&&(a, b)| axis(a).dot(axis(b)).abs() > SKEW) {
                let degrees = axis(a).angle_to(axis(b)).to_degrees();
                fail!(
                    InvalidField,
                    "axes {} and {} in row {} of the field meet at {degrees:.1} degrees; axes must be orthogonal \
                     (give other frames to `from_frames`, or in a file as `form frames`)",
                    Ix(a),
                    Ix(b),
                    Ix(row)
                );
            }
        }
        if let Some(weights) = weights {
            if ![1, rows].contains(&weights.nrows()) || ![1, count].contains(&weights.ncols()) {
                fail!(InvalidField, "weights must have the shape ({rows} or 1, {count} or 1), not {:?}", weights.dim());
            }
            let weights = collect("weights", weights.nrows(), weights.ncols(), weights.iter())?;
            if let Some(((row, _), weight)) = weights.indexed_iter().find(|&(_, &weight)| weight < 0.0) {
                fail!(InvalidField, "row {} of the weights has {weight}; weights must not be negative", Ix(row));
            }
            field.weights = Some(Arc::new(weights));
        }
        Ok(field)
    }

    /// From `vectors` of any length and angle (rows x vectors x 2 or 3 coordinates): two in each row on triangles,
    /// where they are projected to the tangent plane, and three in a volume.
    ///
    /// The operator is soft along each vector, and patterns and quads follow their angles and the ratios of their
    /// lengths. Orthogonal vectors of one length `l` are axes of weight `l^4`. A row of zeros makes the field vanish;
    /// any other row whose vectors are not independent is an error.
    pub fn from_frames(vectors: ArrayView3<'_, f64>) -> Result<Self> {
        let field = Self::from_vectors(Form::Frames, "frames", vectors)?;
        (0..field.values.nrows()).try_for_each(|row| check_frame(field.row(row), Ix(row)))?;
        Ok(field)
    }

    /// From symmetric `matrices` (rows x 2 x 2 or rows x 3 x 3), such as stress or curvature, for the axes of weight 1
    /// along their eigenvectors. The first axis is that of the greatest eigenvalue, counting its sign.
    ///
    /// On triangles the matrices are restricted to the tangent plane. Where eigenvalues are equal, the field favours no
    /// direction among their eigenvectors.
    pub fn from_matrices(matrices: ArrayView3<'_, f64>) -> Result<Self> {
        let (rows, order, columns) = matrices.dim();
        if !(2..=3).contains(&order) || columns != order {
            fail!(InvalidField, "matrices must have the shape (rows, 2, 2) or (rows, 3, 3), not {:?}", matrices.dim());
        }
        let field = Self::checked(Form::Matrices, collect("matrices", rows, order * order, matrices.iter())?)?;
        let larger = |most: f64, entry: &f64| most.max(entry.abs());
        let noise = NOISE * matrices.fold(0.0, larger);
        for (row, matrix) in matrices.outer_iter().enumerate() {
            let allowed = noise.max(ASYMMETRY * matrix.fold(0.0, larger));
            if let Some(&(a, b)) =
                edges(order).iter().find(|&&(a, b)| (matrix[[a, b]] - matrix[[b, a]]).abs() > allowed)
            {
                fail!(
                    InvalidField,
                    "the matrix in row {} of the field is not symmetric: it has {} above the diagonal and {} below; \
                     give its symmetric part, or give vectors to `from_frames`",
                    Ix(row),
                    matrix[[a, b]],
                    matrix[[b, a]]
                );
            }
        }
        Ok(field)
    }

    /// From one direction in each row (2 or 3 numbers), for the cross of weight 1 through it, on triangles. Only the
    /// direction in the tangent plane counts; a zero vector makes the field vanish.
    pub fn from_directions(directions: ArrayView2<'_, f64>) -> Result<Self> {
        Self::from_rows(Form::Directions, "directions", directions, &[2, 3])
    }

    /// From the coefficients `T_ijkl` with sorted indices in lexical order: 5 in the plane (xxxx xxxy xxyy xyyy yyyy)
    /// or 15 in space (xxxx xxxy xxxz xxyy ... zzzz). On triangles, 15 are restricted to the tangent plane.
    ///
    /// The tensor of a skew frame does not make the operator follow that frame: use [`Self::from_frames`].
    pub fn from_tensors(coefficients: ArrayView2<'_, f64>) -> Result<Self> {
        Self::from_rows(Form::Tensors, "tensor coefficients", coefficients, &[5, 15])
    }

    /// From `z^4` as (real, imaginary), where `z` is an arm of the cross, on planar meshes. The modulus is the weight.
    pub fn from_z4(z4: ArrayView2<'_, f64>) -> Result<Self> {
        Self::from_rows(Form::Z4, "z4 values", z4, &[2])
    }

    /// From nine real spherical harmonics of band 4 (m = -4..4, no Condon-Shortley sign), in volumes. Their norm is the
    /// weight.
    pub fn from_harmonics(harmonics: ArrayView2<'_, f64>) -> Result<Self> {
        Self::from_rows(Form::Harmonics, "harmonics", harmonics, &[9])
    }

    /// The constant field along the coordinate axes. It fits any mesh.
    pub fn axis_aligned() -> Self {
        let values = Arc::new(array![[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]]);
        Self { form: Form::Axes, location: Location::Constant, values, axis_count: 3, weights: None }
    }

    /// Says what the rows belong to, where their number does not.
    pub fn at(self, location: Location) -> Self {
        Self { location, ..self }
    }

    /// What the numbers in a row mean.
    pub fn form(&self) -> Form {
        self.form
    }

    /// What the rows belong to.
    pub fn location(&self) -> Location {
        self.location
    }

    /// The numbers as they were given, a row each; vectors, or the rows of a matrix, stand one after another.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The axes or the frames' vectors (rows x axes x coordinates), if the field was given by them.
    pub fn axes(&self) -> Option<ArrayView3<'_, f64>> {
        let columns = self.values.ncols().checked_div(self.axis_count)?;
        self.values().into_shape_with_order((self.values.nrows(), self.axis_count, columns)).ok()
    }

    /// The weights of the axes, if any were given.
    pub fn weights(&self) -> Option<ArrayView2<'_, f64>> {
        self.weights.as_ref().map(|weights| weights.view())
    }

    /// The numbers of one row.
    pub(super) fn row(&self, row: usize) -> &[f64] {
        self.values.row(row).to_slice().expect("fields are stored by rows")
    }

    /// A field of the same form with other rows, which must be as sound as its own.
    pub(super) fn with_rows(&self, values: Array2<f64>, weights: Option<Array2<f64>>) -> Self {
        Self { values: Arc::new(values), weights: weights.map(Arc::new), ..*self }
    }

    fn from_vectors(form: Form, name: &str, vectors: ArrayView3<'_, f64>) -> Result<Self> {
        let shape @ (rows, count, columns) = vectors.dim();
        if !(2..=3).contains(&columns) || !(2..=columns).contains(&count) {
            fail!(InvalidField, "{name} must have the shape (rows, 2, 2), (rows, 2, 3) or (rows, 3, 3), not {shape:?}");
        }
        Ok(Self { axis_count: count, ..Self::checked(form, collect(name, rows, count * columns, vectors.iter())?)? })
    }

    fn from_rows(form: Form, name: &str, values: ArrayView2<'_, f64>, widths: &[usize]) -> Result<Self> {
        if !widths.contains(&values.ncols()) {
            let widths: Vec<String> = widths.iter().map(usize::to_string).collect();
            fail!(
                InvalidField,
                "{name} must have {} columns, but the shape is {:?}",
                widths.join(" or "),
                values.dim()
            );
        }
        Self::checked(form, collect(name, values.nrows(), values.ncols(), values.iter())?)
    }

    fn checked(form: Form, values: Array2<f64>) -> Result<Self> {
        if values.is_empty() {
            fail!(InvalidField, "the field has no rows; give one for each vertex, one for each element, or just one");
        }
        Ok(Self { form, location: Location::Auto, values: Arc::new(values), axis_count: 0, weights: None })
    }
}

/// How many vectors a row of 4, 6 or 9 numbers holds.
pub(super) fn vector_count(row: &[f64]) -> usize {
    if row.len() == 9 { 3 } else { 2 }
}

/// Those vectors, and zero for one that is missing.
pub(super) fn vectors(row: &[f64]) -> [Vec3; 3] {
    let mut vectors = row.chunks(row.len() / vector_count(row));
    std::array::from_fn(|_| vectors.next().map_or(Vec3::ZERO, Vec3::padded))
}

fn check_frame(values: &[f64], row: Ix) -> Result<()> {
    let vectors = &vectors(values)[..vector_count(values)];
    if vectors.iter().all(|&vector| vector == Vec3::ZERO) {
        return Ok(());
    }
    for (a, vector) in vectors.iter().enumerate() {
        let length = vector.dot(vector.unit());
        if !LENGTHS.contains(&length) {
            fail!(
                InvalidField,
                "vector {} in row {row} of the field has the length {length:e}; a frame needs lengths between {:e} \
                 and {:e}",
                Ix(a),
                LENGTHS.start(),
                LENGTHS.end()
            );
        }
    }
    if Polar::in_space(vectors).is_some() {
        return Ok(());
    }
    let units: Vec<Vec3> = vectors.iter().map(|vector| vector.unit()).collect();
    let are_parallel = |&&(a, b): &&(usize, usize)| Polar::in_space(&[units[a], units[b]]).is_none();
    if let Some(&(a, b)) = edges(units.len()).iter().find(are_parallel) {
        fail!(
            InvalidField,
            "vectors {} and {} in row {row} of the field are parallel; a frame needs independent vectors",
            Ix(a),
            Ix(b)
        );
    }
    if Polar::in_space(&units).is_none() {
        fail!(
            InvalidField,
            "the vectors in row {row} of the field lie in one plane; a frame needs independent vectors"
        );
    }
    fail!(
        InvalidField,
        "the frame in row {row} of the field is over {MOST_STRETCH_RATIO:e} times as long as it is wide; bring its \
         vectors nearer to one length"
    )
}

/// A row-major copy of finite `values`.
fn collect<'a>(name: &str, rows: usize, columns: usize, values: impl Iterator<Item = &'a f64>) -> Result<Array2<f64>> {
    let mut copy = Vec::new();
    if copy.try_reserve_exact(rows * columns).is_err() {
        fail!(OutOfMemory, "there is no memory for {rows} rows of {name}");
    }
    copy.extend(values);
    if let Some(place) = copy.iter().position(|value: &f64| !value.is_finite()) {
        fail!(InvalidField, "row {} of the {name} has {}; values must be finite", Ix(place / columns), copy[place]);
    }
    Ok(Array2::from_shape_vec((rows, columns), copy).expect("the shape is that of the input"))
}
