//! Fields as C describes them, and passing them to and from an operator.

use ndarray::{ArrayView2, CowArray, Ix2, Ix3};
use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::allocated::{self, NewArray};
use super::arguments::{OptionsRef, checked, required};
use super::array::frameop_array;
use super::guard::guard;
use super::options::{frameop_options, with_settings};
use super::session::{frameop_operator, with_session};
use super::status::frameop_status;
use crate::error::{Result, fail};
use crate::runtime::Runtime;
use crate::{Field, Form, Location};

/// What a row of a field's values holds.
#[derive_ReprC]
#[repr(i32)]
#[derive(Clone, Copy, PartialEq)]
pub enum frameop_form {
    /// Orthogonal axes, one after another: 4 numbers for two axes in the plane, 6 for two in space, 9 for three.
    /// On a surface they are projected to the tangent plane. Their lengths do not count; see FRAMEOP_FORM_FRAMES.
    FRAMEOP_FORM_AXES = 0,
    /// One direction, of 2 or 3 numbers, that stands for the cross through it. For triangles.
    FRAMEOP_FORM_DIRECTIONS = 1,
    /// The coefficients of a symmetric tensor of order four, indices sorted, in lexical order: 5 in the plane
    /// (xxxx xxxy xxyy xyyy yyyy) or 15 in space (xxxx xxxy xxxz xxyy ... zzzz).
    FRAMEOP_FORM_TENSORS = 2,
    /// The real and imaginary parts of a direction's fourth power, whose modulus is the weight. For planar meshes.
    FRAMEOP_FORM_Z4 = 3,
    /// 9 real spherical harmonics of band 4, m = -4..4, without the Condon-Shortley sign. For tetrahedra.
    FRAMEOP_FORM_HARMONICS = 4,
    /// The coordinate axes, everywhere. It has no values.
    FRAMEOP_FORM_AXIS_ALIGNED = 5,
    /// Vectors of any length and angle, one after another: 4 or 6 numbers for two on triangles, 9 for three in a
    /// volume. The operator is soft along each, and patterns and quads follow their angles and relative lengths.
    FRAMEOP_FORM_FRAMES = 6,
    /// A symmetric matrix, such as a stress, of 4 or 9 numbers. The axes are its eigenvectors, and the first is that of
    /// the greatest eigenvalue. On a surface it is restricted to the tangent plane.
    FRAMEOP_FORM_MATRICES = 7,
}
use frameop_form::*;

/// What the rows of a field belong to.
#[derive_ReprC]
#[repr(i32)]
pub enum frameop_location {
    /// Told by their number; vertices if there are as many elements.
    FRAMEOP_LOCATION_AUTO = 0,
    FRAMEOP_LOCATION_VERTICES = 1,
    FRAMEOP_LOCATION_ELEMENTS = 2,
    /// One row for the whole mesh.
    FRAMEOP_LOCATION_CONSTANT = 3,
}
use frameop_location::*;

/// Describes a frame field. `frameop_field_of` fills one in.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_field {
    form: frameop_form_Layout,
    location: frameop_location_Layout,
    /// A row for each vertex, a row for each element, or one row.
    values: frameop_array,
    /// Optional, and for FRAMEOP_FORM_AXES only: how strongly each axis counts, at least 0. It has the rows of
    /// `values` or one row, and a column for each axis or one column.
    weights: frameop_array,
}

impl frameop_field {
    /// All zeros, which stand for no field where one is optional.
    pub(super) const NONE: Self = Self {
        form: frameop_form_Layout { discriminant: 0 },
        location: frameop_location_Layout { discriminant: 0 },
        values: frameop_array::NONE,
        weights: frameop_array::NONE,
    };

    pub(super) fn is_given(&self) -> bool {
        self.form.discriminant != 0 || self.values.given().is_some()
    }

    pub(super) fn read(&self, runtime: &Runtime) -> Result<Field> {
        let form = checked(self.form, "the field's form")?;
        let location = match checked(self.location, "the field's location")? {
            FRAMEOP_LOCATION_AUTO => Location::Auto,
            FRAMEOP_LOCATION_VERTICES => Location::Vertices,
            FRAMEOP_LOCATION_ELEMENTS => Location::Elements,
            FRAMEOP_LOCATION_CONSTANT => Location::Constant,
        };
        let values = self.values.named("the field's values")?.reals(runtime)?;
        let weights =
            self.weights.given().map(|array| array.named("the field's weights")?.reals(runtime)).transpose()?;
        let field = match form {
            FRAMEOP_FORM_AXES => {
                Field::from_axes(vectors(values.view(), "axes")?.view(), weights.as_ref().map(|weights| weights.view()))
            }
            _ if weights.is_some() => fail!(InvalidField, "only a field of axes takes weights"),
            FRAMEOP_FORM_FRAMES => Field::from_frames(vectors(values.view(), "frames")?.view()),
            FRAMEOP_FORM_MATRICES if matches!(values.ncols(), 4 | 9) => {
                Field::from_matrices(vectors(values.view(), "matrices")?.view())
            }
            FRAMEOP_FORM_MATRICES => {
                fail!(
                    InvalidField,
                    "a row of matrices has {} numbers, but needs 4 (2 x 2) or 9 (3 x 3)",
                    values.ncols()
                )
            }
            FRAMEOP_FORM_DIRECTIONS => Field::from_directions(values.view()),
            FRAMEOP_FORM_TENSORS => Field::from_tensors(values.view()),
            FRAMEOP_FORM_Z4 => Field::from_z4(values.view()),
            FRAMEOP_FORM_HARMONICS => Field::from_harmonics(values.view()),
            FRAMEOP_FORM_AXIS_ALIGNED if values.is_empty() => return Ok(Field::axis_aligned()),
            FRAMEOP_FORM_AXIS_ALIGNED => fail!(InvalidField, "the axis-aligned field takes no values"),
        };
        Ok(field?.at(location))
    }

    /// A copy in new arrays.
    pub(super) fn hand_over(field: &Field, runtime: &Runtime) -> Result<Self> {
        let form = match field.form() {
            Form::Axes => FRAMEOP_FORM_AXES,
            Form::Directions => FRAMEOP_FORM_DIRECTIONS,
            Form::Tensors => FRAMEOP_FORM_TENSORS,
            Form::Z4 => FRAMEOP_FORM_Z4,
            Form::Frames => FRAMEOP_FORM_FRAMES,
            Form::Matrices => FRAMEOP_FORM_MATRICES,
            Form::Harmonics => FRAMEOP_FORM_HARMONICS,
        };
        let location = match field.location() {
            Location::Auto => FRAMEOP_LOCATION_AUTO,
            Location::Vertices => FRAMEOP_LOCATION_VERTICES,
            Location::Elements => FRAMEOP_LOCATION_ELEMENTS,
            Location::Constant => FRAMEOP_LOCATION_CONSTANT,
        };
        let values = NewArray::copy_of(field.values(), runtime)?;
        let weights = field.weights().map(|weights| NewArray::copy_of(weights, runtime)).transpose()?;
        Ok(Self {
            form: frameop_form_Layout { discriminant: form as i32 },
            location: frameop_location_Layout { discriminant: location as i32 },
            values: values.hand_over(),
            weights: weights.map_or(frameop_array::NONE, NewArray::hand_over),
        })
    }
}

/// Splits each row into its vectors.
fn vectors<'a>(values: ArrayView2<'a, f64>, name: &str) -> Result<CowArray<'a, f64, Ix3>> {
    let (axes, coordinates) = match values.ncols() {
        4 => (2, 2),
        6 => (2, 3),
        9 => (3, 3),
        other => {
            fail!(InvalidField, "a row of {name} has {other} numbers, but needs 4 (2 x 2), 6 (2 x 3) or 9 (3 x 3)")
        }
    };
    let shape = (values.nrows(), axes, coordinates);
    let by_rows: CowArray<f64, Ix2> =
        if values.is_standard_layout() { values.into() } else { values.as_standard_layout().into_owned().into() };
    Ok(by_rows.into_shape_with_order(shape).expect("the count of entries is the same"))
}

/// Checks all of a field that can be checked without a mesh. The calls that take a field do this too.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_check_field(
    field: Option<&frameop_field>,
    options: OptionsRef<'_, frameop_options>,
) -> frameop_status {
    with_settings(options, |settings| Ok(required(field, "field")?.read(&settings.runtime).map(drop)?))
}

/// Gives the operator a copy of another field.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_set_field(op: *mut frameop_operator, field: Option<&frameop_field>) -> frameop_status {
    with_session(op, |session| Ok(session.set_field(&required(field, "field")?.read(&session.settings.runtime)?)?))
}

/// Gives the operator's field in new arrays, for `frameop_free_field`. A designed field is axes at the vertices.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_get_field(
    op: *mut frameop_operator,
    field: Option<Out<'_, frameop_field>>,
) -> frameop_status {
    with_session(op, |session| {
        let (field, operator) = (required(field, "field")?, session.with_field()?);
        field.write(frameop_field::hand_over(operator.field(), operator.runtime())?);
        Ok(())
    })
}

/// Calls `frameop_free_array` on both of a field's arrays. It does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_free_field(field: Option<&mut frameop_field>) -> frameop_status {
    guard(|| {
        let Some(field) = field else { return Ok(()) };
        allocated::check_ours(&field.weights)?;
        allocated::free(&mut field.values)?;
        Ok(allocated::free(&mut field.weights)?)
    })
}
