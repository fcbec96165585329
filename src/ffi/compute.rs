//! What an operator computes beside eigenpairs: diffusion, interpolation, distances, and its matrices.

use ndarray::{Array2, ArrayView2, Axis};
use safer_ffi::prelude::Out;

use super::allocated::NewArray;
use super::arguments::required;
use super::array::frameop_array;
use super::indices;
use super::session::{frameop_operator, with_session};
use super::status::frameop_status;
use crate::Operator;
use crate::error::Result;

/// Diffuses along the field: `steps` implicit steps (M + tau A) u = M u0, with tau = time / steps.
/// Another call with the same tau reuses the factor.
///
/// - u0: n x channels.
/// - time: at least 0, in units of length^4. Detail is smoothed over a distance of about time^(1/4).
/// - steps: at least 1.
/// - result: n x channels. It may be u0.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_diffuse(
    op: *mut frameop_operator,
    u0: frameop_array,
    time: f64,
    steps: usize,
    result: frameop_array,
) -> frameop_status {
    transform(op, u0, "u0", result, |operator, u0| operator.diffuse(u0, time, steps))
}

/// Computes A u, where u and result are n x channels. In every scheme, A is the operator on vertex values.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_apply(op: *mut frameop_operator, u: frameop_array, result: frameop_array) -> frameop_status {
    transform(op, u, "u", result, |operator, u| operator.apply(u))
}

fn transform(
    op: *mut frameop_operator,
    input: frameop_array,
    name: &str,
    result: frameop_array,
    compute: impl FnOnce(&mut Operator, ArrayView2<f64>) -> Result<Array2<f64>>,
) -> frameop_status {
    with_session(op, |session| {
        let input = input.named(name)?.with_rows(session.mesh().vertex_count(), "vertex")?;
        let result = result.named("result")?.output(input.shape[0], input.shape[1])?;
        let input = input.reals(&session.settings.runtime)?;
        Ok(result.write(compute(session.with_field()?, input.view())?.view())?)
    })
}

/// Finds the function of least energy that has the given values at the given vertices. Too few of them, such as none
/// on some connected piece, give FRAMEOP_UNDETERMINED.
///
/// - vertices: a list of vertex indices. Those of `frameop_boundary_vertices` give the Dirichlet problem.
/// - values: a row for each of them, and a column for each channel.
/// - result: n x channels.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_interpolate(
    op: *mut frameop_operator,
    vertices: frameop_array,
    values: frameop_array,
    result: frameop_array,
) -> frameop_status {
    interpolate(op, vertices, values, result, |operator, vertices, values| operator.interpolate(vertices, values))
}

/// As `frameop_interpolate`, among the functions whose channels stay within the range of their given values.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_interpolate_bounded(
    op: *mut frameop_operator,
    vertices: frameop_array,
    values: frameop_array,
    result: frameop_array,
) -> frameop_status {
    interpolate(op, vertices, values, result, |operator, vertices, values| {
        operator.interpolate_bounded(vertices, values)
    })
}

fn interpolate(
    op: *mut frameop_operator,
    vertices: frameop_array,
    values: frameop_array,
    result: frameop_array,
    solve: impl FnOnce(&mut Operator, &[usize], ArrayView2<f64>) -> Result<Array2<f64>>,
) -> frameop_status {
    with_session(op, |session| {
        let count = session.mesh().vertex_count();
        let vertices = indices::vertex_list(vertices, "vertices", count, &session.settings)?;
        let values = values.named("values")?.with_rows(vertices.len(), "given vertex")?;
        let result = result.named("result")?.output(count, values.shape[1])?;
        let values = values.reals(&session.settings.runtime)?;
        Ok(result.write(solve(session.with_field()?, &vertices, values.view())?.view())?)
    })
}

/// The spectral distance from the vertex `source` to all: the root of the sum, over eigenpairs (lambda, x), of
/// (x[source] - x[i])^2 / lambda^exponent. Another source reuses the spectrum.
///
/// - modes: how many non-zero eigenpairs to sum over; 200 is a good choice.
/// - exponent: 2 gives the paper's distance; 1 gives the biharmonic distance when epsilon is 1.
/// - result: receives n distances, which are infinite on other connected pieces.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_distance(
    op: *mut frameop_operator,
    source: i64,
    modes: usize,
    exponent: f64,
    result: frameop_array,
) -> frameop_status {
    with_session(op, |session| {
        let count = session.mesh().vertex_count();
        let source = indices::vertex(source, "source", count, session.settings.base)?;
        let result = result.named("result")?.output(count, 1)?;
        Ok(result.write(session.with_field()?.distance(source, modes, exponent)?.view().insert_axis(Axis(1)))?)
    })
}

/// Gives the symmetric matrix A in compressed sparse rows, which are also its compressed columns, as three new arrays.
/// It is n x n with the mixed scheme. In the others the slopes' unknowns follow the n values, and have no mass.
///
/// - starts: one more than there are rows. Row i has the entries from starts[i] up to, but not including, starts[i + 1].
/// - indices: the column of each entry, ascending within a row. Both these and starts count from `index_base`.
/// - values: the value of each entry.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_matrix(
    op: *mut frameop_operator,
    starts: Option<Out<'_, frameop_array>>,
    indices: Option<Out<'_, frameop_array>>,
    values: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    with_session(op, |session| {
        let (starts, indices) = (required(starts, "starts")?, required(indices, "indices")?);
        let values = required(values, "values")?;
        let matrix = session.with_field()?.matrix()?;
        starts.write(NewArray::indices(matrix.starts, 1, session.settings.base).hand_over());
        indices.write(NewArray::indices(matrix.indices, 1, session.settings.base).hand_over());
        values.write(NewArray::reals(matrix.values, 1).hand_over());
        Ok(())
    })
}

/// Writes the diagonal of the mass matrix M to `result`: the area or volume that belongs to each of the n vertices.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_mass(op: *const frameop_operator, result: frameop_array) -> frameop_status {
    with_session(op, |session| {
        let result = result.named("result")?.output(session.mesh().vertex_count(), 1)?;
        Ok(result.write(session.operator.mass().view().insert_axis(Axis(1)))?)
    })
}
