//! An operator's life and settings: create, set, get, warnings, destroy.

use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::arguments::{OptionsRef, checked, required};
use super::array::frameop_array;
use super::field::frameop_field;
use super::guard::guard;
use super::indices;
use super::options::{Settings, frameop_options, with_settings};
use super::session::{Session, frameop_operator, with_session};
use super::status::frameop_status;
use crate::{Boundary, Scheme};

/// What holds on the mesh's boundary.
#[derive_ReprC]
#[repr(i32)]
pub enum frameop_boundary {
    /// Functions have no slope across the boundary. The default.
    FRAMEOP_BOUNDARY_NEUMANN = 0,
    /// Nothing is imposed, so linear functions have no energy.
    FRAMEOP_BOUNDARY_NATURAL = 1,
    /// Functions are zero on the boundary, and free to slope across it: a simply supported plate.
    FRAMEOP_BOUNDARY_PINNED = 2,
    /// Functions are zero on the boundary, and so is their gradient.
    FRAMEOP_BOUNDARY_CLAMPED = 3,
}

/// How the operator is discretised.
#[derive_ReprC]
#[repr(i32)]
pub enum frameop_scheme {
    /// The paper's mixed finite elements. It is the default and the cheapest, but converges on regular meshes only.
    FRAMEOP_SCHEME_MIXED = 0,
    /// A value and a gradient at each vertex. It converges on irregular meshes too.
    FRAMEOP_SCHEME_HERMITE = 1,
    /// As Hermite, with the slope across each edge as well. It is by far the most accurate: use it on triangles.
    FRAMEOP_SCHEME_CUBIC = 2,
}

/// Makes an operator with epsilon 0.01, Neumann boundaries and the mixed scheme. It copies what it needs.
///
/// - vertices: n x 2 or n x 3 positions.
/// - elements: m x 3 (triangles) or m x 4 (tetrahedra) vertex indices.
/// - field: may be NULL; then one that follows the boundary is designed when it is first needed.
/// - options: may be NULL. Its `weld` closes the mesh's seams.
/// - op: receives the operator, for `frameop_destroy`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_create(
    vertices: frameop_array,
    elements: frameop_array,
    field: Option<&frameop_field>,
    options: OptionsRef<'_, frameop_options>,
    op: Option<Out<'_, *mut frameop_operator>>,
) -> frameop_status {
    let create = |settings: &Settings| {
        let op = required(op, "op")?;
        let field = field.map(|field| field.read(&settings.runtime)).transpose()?;
        let mesh = indices::mesh(vertices, elements, settings)?;
        op.write(Session::open(&mesh, field.as_ref(), settings)?);
        Ok(())
    };
    with_settings(options, create)
}

/// Frees an operator. It does nothing for NULL. An operator that another call is using is left as it is (FRAMEOP_BUSY).
#[unsafe(no_mangle)]
pub extern "C" fn frameop_destroy(op: *mut frameop_operator) -> frameop_status {
    guard(|| Session::close(op))
}

/// Sets how weakly the operator acts between the field's axes: 0 < epsilon <= 1, where 1 ignores the axes.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_set_epsilon(op: *mut frameop_operator, epsilon: f64) -> frameop_status {
    with_session(op, |session| Ok(session.operator.set_epsilon(epsilon)?))
}

/// Sets what holds on the whole boundary, including any parts that had a condition of their own.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_set_boundary(op: *mut frameop_operator, boundary: frameop_boundary_Layout) -> frameop_status {
    with_session(op, |session| {
        session.operator.set_boundary(read_boundary(boundary)?);
        Ok(())
    })
}

pub(super) fn read_boundary(boundary: frameop_boundary_Layout) -> crate::Result<Boundary> {
    Ok(match checked(boundary, "boundary")? {
        frameop_boundary::FRAMEOP_BOUNDARY_NEUMANN => Boundary::Neumann,
        frameop_boundary::FRAMEOP_BOUNDARY_NATURAL => Boundary::Natural,
        frameop_boundary::FRAMEOP_BOUNDARY_PINNED => Boundary::Pinned,
        frameop_boundary::FRAMEOP_BOUNDARY_CLAMPED => Boundary::Clamped,
    })
}

/// Chooses how the operator is discretised. One for which this was never called uses the mixed scheme, and warns once
/// if that does not converge on its mesh. Choosing FRAMEOP_SCHEME_MIXED gives the same results without the warning.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_set_scheme(op: *mut frameop_operator, scheme: frameop_scheme_Layout) -> frameop_status {
    with_session(op, |session| {
        session.operator.set_scheme(match checked(scheme, "scheme")? {
            frameop_scheme::FRAMEOP_SCHEME_MIXED => Scheme::Mixed,
            frameop_scheme::FRAMEOP_SCHEME_HERMITE => Scheme::Hermite,
            frameop_scheme::FRAMEOP_SCHEME_CUBIC => Scheme::Cubic,
        });
        Ok(())
    })
}

/// Replaces all of the options that the operator was made with; NULL restores the defaults. What has been computed
/// is kept, and `weld` has no effect.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_set_options(
    op: *mut frameop_operator,
    options: OptionsRef<'_, frameop_options>,
) -> frameop_status {
    with_session(op, |session| {
        session.settings = Settings::read(options)?;
        session.operator.set_runtime(session.settings.runtime.clone());
        Ok(())
    })
}

/// Runs the body of a C function that gives one value, which cannot fail.
pub(super) fn get<T>(
    op: *const frameop_operator,
    output: Option<Out<'_, T>>,
    name: &str,
    value: impl FnOnce(&Session) -> T,
) -> frameop_status {
    with_session(op, |session| {
        required(output, name)?.write(value(session));
        Ok(())
    })
}

/// Gives the current epsilon.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_get_epsilon(op: *const frameop_operator, epsilon: Option<Out<'_, f64>>) -> frameop_status {
    get(op, epsilon, "epsilon", |session| session.operator.epsilon())
}

/// Gives the current boundary condition.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_get_boundary(
    op: *const frameop_operator,
    boundary: Option<Out<'_, frameop_boundary>>,
) -> frameop_status {
    get(op, boundary, "boundary", |session| match session.operator.boundary() {
        Boundary::Neumann => frameop_boundary::FRAMEOP_BOUNDARY_NEUMANN,
        Boundary::Natural => frameop_boundary::FRAMEOP_BOUNDARY_NATURAL,
        Boundary::Pinned => frameop_boundary::FRAMEOP_BOUNDARY_PINNED,
        Boundary::Clamped => frameop_boundary::FRAMEOP_BOUNDARY_CLAMPED,
    })
}

/// Gives the current scheme.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_get_scheme(
    op: *const frameop_operator,
    scheme: Option<Out<'_, frameop_scheme>>,
) -> frameop_status {
    get(op, scheme, "scheme", |session| match session.operator.scheme() {
        Scheme::Mixed => frameop_scheme::FRAMEOP_SCHEME_MIXED,
        Scheme::Hermite => frameop_scheme::FRAMEOP_SCHEME_HERMITE,
        Scheme::Cubic => frameop_scheme::FRAMEOP_SCHEME_CUBIC,
    })
}
