//! The caller's own problems: conditions on parts of the boundary, loads and weights, and derivatives.

use ndarray::{Array2, ArrayView1, Axis};
use safer_ffi::derive_ReprC;

use super::arguments::{Growing, OptionsRef, check_reserved, growing};
use super::array::frameop_array;
use super::guard::guard;
use super::indices;
use super::operator::{frameop_boundary_Layout, read_boundary};
use super::session::{Session, frameop_operator, with_session};
use super::status::frameop_status;
use crate::error::{Result, fail};
use crate::{Operator, SolveOptions};

/// Where a boundary condition holds. Fill it with `frameop_boundary_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_boundary_options {
    /// Set by `frameop_boundary_options_init`.
    size: usize,
    /// A list of vertex indices. The condition is set on the boundary edges, or in a volume the boundary triangles,
    /// whose vertices are all in it. Without it (the default), the condition is set on the whole boundary.
    vertices: frameop_array,
}

growing!(frameop_boundary_options { vertices: frameop_array::NONE });

/// Sets the defaults: `frameop_boundary_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_boundary_options_init(
    options: *mut frameop_boundary_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// As `frameop_set_boundary`, on a part of the boundary. The rest stays as it is, and so does what
/// `frameop_get_boundary` gives. Vertices that name no part are an error. `options` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_set_boundary_with(
    op: *mut frameop_operator,
    boundary: frameop_boundary_Layout,
    options: OptionsRef<'_, frameop_boundary_options>,
) -> frameop_status {
    with_session(op, |session| {
        let (boundary, count) = (read_boundary(boundary)?, session.mesh().vertex_count());
        match options.read()?.vertices.given() {
            Some(vertices) => {
                let vertices = indices::vertex_list(vertices, "vertices", count, &session.settings)?;
                session.operator.set_boundary_on(boundary, &vertices)?;
            }
            None => session.operator.set_boundary(boundary),
        }
        Ok(())
    })
}

/// The weights and fixed values of a problem. Fill it with `frameop_solve_options_init`, then set what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_solve_options {
    /// Set by `frameop_solve_options_init`.
    size: usize,
    /// What is added to the diagonal of A: one number, or a list with one for each vertex. None may be negative.
    weights: frameop_array,
    /// A list of the vertices whose values are given.
    fixed: frameop_array,
    /// A row for each of those, and a column for each channel. Without it they are zero.
    values: frameop_array,
}

growing!(frameop_solve_options {
    weights: frameop_array::NONE,
    fixed: frameop_array::NONE,
    values: frameop_array::NONE
});

/// Sets the defaults: `frameop_solve_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_solve_options_init(
    options: *mut frameop_solve_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// Solves (A + diag(weights)) u = load at the vertices where u is not fixed, and not held at zero by the boundary.
/// A problem without a unique solution gives FRAMEOP_UNDETERMINED. Another call with the same weights and fixed vertices
/// reuses the factor.
///
/// - load: n x channels. It is a force on each vertex, so multiply a density by the result of `frameop_mass`.
/// - options: may be NULL.
/// - result: n x channels. It may be load.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_solve(
    op: *mut frameop_operator,
    load: frameop_array,
    options: OptionsRef<'_, frameop_solve_options>,
    result: frameop_array,
) -> frameop_status {
    with_session(op, |session| {
        let (options, count, settings) = (options.read()?, session.mesh().vertex_count(), session.settings.clone());
        let load = load.named("load")?.with_rows(count, "vertex")?;
        let result = result.named("result")?.output(count, load.shape[1])?;
        let fixed = options.fixed.given().map(|fixed| indices::vertex_list(fixed, "fixed", count, &settings));
        let fixed = fixed.transpose()?;
        let values = match (&fixed, options.values.given()) {
            (Some(fixed), Some(values)) => {
                values.named("values")?.with_rows(fixed.len(), "fixed vertex")?.reals(&settings.runtime)?
            }
            (None, Some(_)) => return Ok(values_without_vertices()?),
            (_, None) => Array2::zeros((fixed.as_ref().map_or(0, Vec::len), load.shape[1])).into(),
        };
        let weights = options.weights.given().map(|weights| weights.named("weights")?.list()?.reals(&settings.runtime));
        let (weights, load) = (weights.transpose()?, load.reals(&settings.runtime)?);
        let mut wanted = SolveOptions::default().fixed(fixed.as_deref().unwrap_or_default(), values.view());
        if let Some(weights) = &weights {
            wanted = wanted.weights(weights.column(0));
        }
        Ok(result.write(session.with_field()?.solve(load.view(), &wanted)?.view())?)
    })
}

fn values_without_vertices() -> Result<()> {
    fail!(InvalidArgument, "there are values, but no fixed vertices to give them to; list those in `fixed`")
}

/// For later options of derivatives. Fill it with `frameop_derivative_options_init`, or pass NULL.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_derivative_options {
    /// Set by `frameop_derivative_options_init`.
    size: usize,
    /// 0.
    reserved: usize,
}

growing!(frameop_derivative_options { reserved: 0 });

/// Sets the defaults: `frameop_derivative_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_derivative_options_init(
    options: *mut frameop_derivative_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// The gradient of a function at the vertices. The cubic and Hermite schemes give their own slopes, which meet the
/// boundary conditions, so use natural boundaries for a function that does not.
///
/// - u: n values.
/// - options: may be NULL.
/// - result: n x d, where d is the number of coordinates that the vertices were given with.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_gradient(
    op: *mut frameop_operator,
    u: frameop_array,
    options: OptionsRef<'_, frameop_derivative_options>,
    result: frameop_array,
) -> frameop_status {
    with_session(op, |session| Ok(differentiate(session, u, options, result, 1, Operator::gradient)?))
}

/// As `frameop_gradient`, for the Hessian. `result` is n x (d d): each row is a symmetric matrix.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_hessian(
    op: *mut frameop_operator,
    u: frameop_array,
    options: OptionsRef<'_, frameop_derivative_options>,
    result: frameop_array,
) -> frameop_status {
    let flattened = |operator: &mut Operator, u: ArrayView1<'_, f64>| {
        let matrices = operator.hessian(u)?;
        let shape = (u.len(), matrices.len_of(Axis(1)).pow(2));
        Ok(matrices.into_shape_with_order(shape).expect("the matrices are stored by rows"))
    };
    with_session(op, |session| Ok(differentiate(session, u, options, result, 2, flattened)?))
}

fn differentiate(
    session: &mut Session,
    u: frameop_array,
    options: OptionsRef<'_, frameop_derivative_options>,
    result: frameop_array,
    order: u32,
    derivative: impl FnOnce(&mut Operator, ArrayView1<'_, f64>) -> Result<Array2<f64>>,
) -> Result<()> {
    check_reserved::<frameop_derivative_options>(options.read()?.reserved)?;
    let count = session.mesh().vertex_count();
    let u = u.named("u")?.list()?.with_rows(count, "vertex")?;
    let result = result.named("result")?.output(count, session.mesh().columns().pow(order))?;
    let u = u.reals(&session.settings.runtime)?;
    result.write(derivative(session.with_field()?, u.column(0))?.view())
}
