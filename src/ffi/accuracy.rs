//! How accurate an operator's eigenvalues are, and making them more so.

use ndarray::Axis;
use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::arguments::{Growing, OptionsRef, check_reserved, growing, required};
use super::array::{Output, frameop_array};
use super::guard::guard;
use super::refine::{frameop_refinement, frameop_smooth_Layout, open_refinement, read_smooth};
use super::session::{Session, frameop_operator, with_session};
use super::status::frameop_status;
use crate::{AdaptOptions, ErrorOptions};

/// What the errors are measured against. Fill it with `frameop_error_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_error_options {
    /// Set by `frameop_error_options_init`.
    size: usize,
    /// By default it is on, unless `frameop_adapt` made the operator with it off.
    smooth: frameop_smooth_Layout,
    /// 0.
    reserved: i32,
}

growing!(frameop_error_options { smooth: frameop_smooth_Layout { discriminant: 0 }, reserved: 0 });

/// Sets the defaults: `frameop_error_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_error_options_init(
    options: *mut frameop_error_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// Estimates how far eigenvalues are from those of the equation itself. The estimate is usually within a factor of
/// three of the error. It needs the cubic or the Hermite scheme.
///
/// - vectors: n x k eigenvectors of this operator.
/// - options: may be NULL.
/// - errors: receives k relative errors, which are 0 for zero modes. Optional.
/// - element_errors: receives each element's share of their sum, which shows where the mesh is too coarse. Optional.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_eigenvalue_errors(
    op: *mut frameop_operator,
    vectors: frameop_array,
    options: OptionsRef<'_, frameop_error_options>,
    errors: frameop_array,
    element_errors: frameop_array,
) -> frameop_status {
    with_session(op, |session| {
        let options = options.read()?;
        check_reserved::<frameop_error_options>(options.reserved)?;
        let wanted =
            read_smooth(options.smooth)?.map_or_else(ErrorOptions::default, |x| ErrorOptions::default().smooth(x));
        let vectors = vectors.named("vectors")?.with_rows(session.mesh().vertex_count(), "vertex")?;
        let errors = Output::optional(errors, "errors", vectors.shape[1], 1)?;
        let element_errors = Output::optional(element_errors, "element_errors", session.mesh().element_count(), 1)?;
        let vectors = vectors.reals(&session.settings.runtime)?;
        let found = session.with_field()?.estimate_errors(vectors.view(), &wanted)?;
        let [of_pairs, of_elements] = [&found.eigenvalues, &found.elements].map(|x| x.view().insert_axis(Axis(1)));
        Ok(Output::write_all(&[(errors, of_pairs), (element_errors, of_elements)])?)
    })
}

/// How far to refine. Fill it with `frameop_adapt_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_adapt_options {
    /// Set by `frameop_adapt_options_init`.
    size: usize,
    /// The relative error that each eigenvalue may have: above 0 and below 1. The default is 0.01.
    accuracy: f64,
    /// The most vertices that the refined mesh may have. 0 (the default) means 500,000 for triangles and 40,000 for
    /// tetrahedra, or twice the given mesh's if that is more.
    max_vertices: usize,
    /// By default it is on.
    smooth: frameop_smooth_Layout,
    /// 0.
    reserved: i32,
}

growing!(frameop_adapt_options {
    accuracy: 0.01,
    max_vertices: 0,
    smooth: frameop_smooth_Layout { discriminant: 0 },
    reserved: 0,
});

/// Sets the defaults: `frameop_adapt_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_adapt_options_init(
    options: *mut frameop_adapt_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// Refines the mesh where it matters, until the k smallest eigenvalues are as accurate as asked. `op` may have any
/// scheme, and stays as it is. If memory or the limit on vertices stops the refinement, the call gives the best that it
/// reached, and `op` gets a warning that says how accurate that is.
///
/// - options: may be NULL.
/// - adapted: receives a cubic operator on the refined mesh, for `frameop_destroy`. It has the field, epsilon, boundary
///   conditions and options of `op`, but not its progress callback.
/// - refinement: receives that mesh, whose first vertices are the old ones, for `frameop_destroy_refinement`. May be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_adapt(
    op: *mut frameop_operator,
    k: usize,
    options: OptionsRef<'_, frameop_adapt_options>,
    adapted: Option<Out<'_, *mut frameop_operator>>,
    refinement: Option<Out<'_, *mut frameop_refinement>>,
) -> frameop_status {
    with_session(op, |session| {
        let (options, adapted) = (options.read()?, required(adapted, "adapted")?);
        check_reserved::<frameop_adapt_options>(options.reserved)?;
        let wanted = AdaptOptions::default().accuracy(options.accuracy).max_vertices(options.max_vertices);
        let wanted = wanted.smooth(read_smooth(options.smooth)?.unwrap_or(true));
        let found = session.with_field()?.adapt(k, &wanted)?;
        adapted.write(Session::adopt(found.operator, &session.settings));
        if let Some(refinement) = refinement {
            refinement.write(open_refinement(found.refinement, &session.settings));
        }
        Ok(())
    })
}
