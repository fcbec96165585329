//! Fields as callers give them, checked but not yet tied to a mesh.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, ArrayView3, array};

use crate::error::{Ix, Result, fail};
use crate::geometry::Vec3;

/// Axes further than this cosine (about 0.6 degrees) from a right angle are refused; nearer ones are straightened.
const SKEW: f64 = 1e-2;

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
}

/// A field of crosses or frames `T = sum of w_a xi_a^4`, or of any symmetric fourth-order tensors. Cloning it is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    form: Form,
    location: Location,
    values: Arc<Array2<f64>>,
    /// The number of axes in a row, for [`Form::Axes`].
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
    /// tangent plane, and the nearest cross is taken.
    pub fn from_axes(axes: ArrayView3<'_, f64>, weights: Option<ArrayView2<'_, f64>>) -> Result<Self> {
        let (rows, count, columns) = axes.dim();
        if !(2..=3).contains(&columns) || !(2..=columns).contains(&count) {
            fail!(
                InvalidField,
                "axes must have the shape (rows, 2, 2), (rows, 2, 3) or (rows, 3, 3), not {:?}",
                axes.dim()
            );
        }
        let mut field = Self::checked(Form::Axes, collect("axes", rows, count * columns, axes.iter())?)?;
        field.axis_count = count;
        for (row, frame) in axes.outer_iter().enumerate() {
            let axis = |a: usize| Vec3::padded(frame.row(a)).unit();
            if let Some(&(a, b)) =
                crate::geometry::edges(count).iter().find(|&&(a, b)| axis(a).dot(axis(b)).abs() > SKEW)
            {
                let degrees = axis(a).angle_to(axis(b)).to_degrees();
                fail!(
                    InvalidField,
                    "axes {} and {} in row {} of the field meet at {degrees:.1} degrees; axes must be orthogonal \
                     (give other frames as tensor coefficients)",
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

    /// From one direction in each row (2 or 3 numbers), for the cross of weight 1 through it, on triangles. Only the
    /// direction in the tangent plane counts; a zero vector makes the field vanish.
    pub fn from_directions(directions: ArrayView2<'_, f64>) -> Result<Self> {
        Self::from_rows(Form::Directions, "directions", directions, &[2, 3])
    }

    /// From the coefficients `T_ijkl` with sorted indices in lexical order: 5 in the plane (xxxx xxxy xxyy xyyy yyyy)
    /// or 15 in space (xxxx xxxy xxxz xxyy ... zzzz). On triangles, 15 are restricted to the tangent plane.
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

    /// The numbers as they were given, a row each; axes stand one after another.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The axes (rows x axes x coordinates), if the field was given by them.
    pub fn axes(&self) -> Option<ArrayView3<'_, f64>> {
        let columns = self.values.ncols().checked_div(self.axis_count)?;
        self.values().into_shape_with_order((self.values.nrows(), self.axis_count, columns)).ok()
    }

    /// The weights of the axes, if any were given.
    pub fn weights(&self) -> Option<ArrayView2<'_, f64>> {
        self.weights.as_ref().map(|weights| weights.view())
    }

    /// A field of the same form with other rows, which must be as sound as its own.
    pub(super) fn with_rows(&self, values: Array2<f64>, weights: Option<Array2<f64>>) -> Self {
        Self { values: Arc::new(values), weights: weights.map(Arc::new), ..*self }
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
