//! An operator's eigenpairs.

use ndarray::Axis;
use safer_ffi::derive_ReprC;

use super::arguments::{Growing, OptionsRef, growing};
use super::array::{Output, frameop_array};
use super::guard::guard;
use super::session::{frameop_operator, with_session};
use super::status::frameop_status;
use crate::error::Result;
use crate::{Eigenpairs, EigsOptions, Operator};

/// Which eigenpairs to find, and how well. Fill it with `frameop_eigs_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_eigs_options {
    /// Set by `frameop_eigs_options_init`.
    size: usize,
    /// Find the eigenvalues that are nearest to this. None is negative, so 0 (the default) gives the smallest.
    target: f64,
    /// The relative error that the eigenvalues may have, such as 1e-4: a larger one takes less time. The eigenvectors'
    /// is about its square root. 0 (the default) means full accuracy.
    tolerance: f64,
}

growing!(frameop_eigs_options { target: 0.0, tolerance: 0.0 });

/// The k smallest eigenpairs of A x = lambda M x, with no repeated or zero eigenvalue left out. k is at least 1, and
/// at most the number of vertices that elements use.
///
/// - values: receives k eigenvalues, ascending, in units of length^-4. Optional.
/// - vectors: n x k; receives the eigenvectors as columns, M-orthonormal, with the same signs on every run. Optional.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_eigs(
    op: *mut frameop_operator,
    k: usize,
    values: frameop_array,
    vectors: frameop_array,
) -> frameop_status {
    eigenpairs(op, k, values, vectors, |operator| operator.eigs(k))
}

/// As `frameop_eigs`, for the k eigenvalues that are nearest to `target`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_eigs_near(
    op: *mut frameop_operator,
    k: usize,
    target: f64,
    values: frameop_array,
    vectors: frameop_array,
) -> frameop_status {
    eigenpairs(op, k, values, vectors, |operator| operator.eigs_near(k, target))
}

/// Sets the defaults: `frameop_eigs_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_eigs_options_init(options: *mut frameop_eigs_options, size: usize) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// As `frameop_eigs`, with a target or a tolerance. `options` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_eigs_with(
    op: *mut frameop_operator,
    k: usize,
    options: OptionsRef<'_, frameop_eigs_options>,
    values: frameop_array,
    vectors: frameop_array,
) -> frameop_status {
    eigenpairs(op, k, values, vectors, |operator| {
        let frameop_eigs_options { target, tolerance, .. } = options.read()?;
        operator.eigs_with(k, &EigsOptions::default().near(target).tolerance(tolerance))
    })
}

fn eigenpairs(
    op: *mut frameop_operator,
    k: usize,
    values: frameop_array,
    vectors: frameop_array,
    solve: impl FnOnce(&mut Operator) -> Result<Eigenpairs>,
) -> frameop_status {
    with_session(op, |session| {
        let values = Output::optional(values, "values", k, 1)?;
        let vectors = Output::optional(vectors, "vectors", session.mesh().vertex_count(), k)?;
        let pairs = solve(session.with_field()?)?;
        Ok(Output::write_all(&[(values, pairs.values.view().insert_axis(Axis(1))), (vectors, pairs.vectors.view())])?)
    })
}
