//! Refining a mesh, and carrying values and fields over to the result.

use ndarray::{ArrayView1, aview1};
use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::allocated::NewArray;
use super::arguments::{Growing, OptionsRef, check_reserved, checked, growing, required};
use super::array::frameop_array;
use super::field::frameop_field;
use super::guard::guard;
use super::handles::Handles;
use super::indices;
use super::options::{Settings, frameop_options};
use super::status::{Outcome, frameop_status};
use super::warnings::with_warnings;
use crate::{RefineOptions, Refinement, Result, Warning, refine_graded};

/// A refined mesh, with what it takes to carry values and fields over from the original.
#[derive_ReprC]
#[repr(opaque)]
pub struct frameop_refinement {
    // A handle is a key in `REFINEMENTS` and points to nothing.
    _never_made: (),
}

static REFINEMENTS: Handles<Refined> = Handles::new("refinement");

struct Refined {
    refinement: Refinement,
    /// Of the original mesh.
    vertex_count: usize,
    settings: Settings,
}

fn with_refined(handle: *const frameop_refinement, body: impl FnOnce(&Refined) -> Outcome) -> frameop_status {
    guard(|| REFINEMENTS.with(handle, |refined| body(refined).map_err(|error| error.in_base(refined.settings.base))))
}

/// A handle for a refinement, which keeps the `settings` but for their callback.
pub(super) fn open_refinement(refinement: Refinement, settings: &Settings) -> *mut frameop_refinement {
    let vertex_count = refinement.old_counts.0;
    REFINEMENTS.open(Refined { refinement, vertex_count, settings: settings.without_progress() })
}

/// Whether a mesh stands for a smooth shape through its vertices, or is itself the polygon or polyhedron that is meant.
/// The smooth shape keeps flat faces, and turns of more than 35 degrees as creases and corners.
#[derive_ReprC]
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum frameop_smooth {
    /// Each call says what its default is.
    FRAMEOP_SMOOTH_DEFAULT = 0,
    FRAMEOP_SMOOTH_ON = 1,
    FRAMEOP_SMOOTH_OFF = 2,
}

/// `None` leaves it to the call.
pub(super) fn read_smooth(smooth: frameop_smooth_Layout) -> Result<Option<bool>> {
    Ok(match checked(smooth, "smooth")? {
        frameop_smooth::FRAMEOP_SMOOTH_DEFAULT => None,
        frameop_smooth::FRAMEOP_SMOOTH_ON => Some(true),
        frameop_smooth::FRAMEOP_SMOOTH_OFF => Some(false),
    })
}

/// How to refine. Fill it with `frameop_refine_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_refine_options {
    /// Set by `frameop_refine_options_init`.
    size: usize,
    /// Optional; a whole number for each element, such as its material. Borders between regions are kept.
    regions: frameop_array,
    /// Whether new vertices lie on the smooth shape, and not on the old elements. By default it is off.
    smooth: frameop_smooth_Layout,
    /// 0.
    reserved: i32,
}

growing!(frameop_refine_options {
    regions: frameop_array::NONE,
    smooth: frameop_smooth_Layout { discriminant: 0 },
    reserved: 0,
});

/// Cuts triangles or tetrahedra until no edge is longer than `edge_length`. The shape and the topology stay, and the
/// first n vertices are the given ones. Edges between coplanar triangles may be flipped, to avoid thin triangles.
///
/// - vertices, triangles: as the vertices and elements of `frameop_create`.
/// - regions: optional; a whole number for each element, such as its material. Borders between regions are kept.
/// - options: may be NULL. The refinement keeps its `index_base` and its limits, but not its progress callback.
/// - refinement: receives the result, for `frameop_destroy_refinement`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_refine(
    vertices: frameop_array,
    triangles: frameop_array,
    edge_length: f64,
    regions: frameop_array,
    options: OptionsRef<'_, frameop_options>,
    refinement: Option<Out<'_, *mut frameop_refinement>>,
) -> frameop_status {
    let wanted = frameop_refine_options { regions, ..Growing::DEFAULTS };
    with_warnings(options, |settings| {
        Ok(refine(vertices, triangles, aview1(&[edge_length]), wanted, settings, refinement)?)
    })
}

/// Sets the defaults: `frameop_refine_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_refine_options_init(
    options: *mut frameop_refine_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// As `frameop_refine`, with lengths that vary or on the smooth shape.
///
/// - edge_lengths: one length, or a list with one for each vertex.
/// - refine_options, options: each may be NULL. `frameop_next_warning(NULL, ...)` gives the warnings.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_refine_with(
    vertices: frameop_array,
    elements: frameop_array,
    edge_lengths: frameop_array,
    refine_options: OptionsRef<'_, frameop_refine_options>,
    options: OptionsRef<'_, frameop_options>,
    refinement: Option<Out<'_, *mut frameop_refinement>>,
) -> frameop_status {
    with_warnings(options, |settings| {
        let lengths = edge_lengths.named("edge_lengths")?.list()?.reals(&settings.runtime)?;
        Ok(refine(vertices, elements, lengths.column(0), refine_options.read()?, settings, refinement)?)
    })
}

fn refine(
    vertices: frameop_array,
    elements: frameop_array,
    lengths: ArrayView1<'_, f64>,
    wanted: frameop_refine_options,
    settings: &Settings,
    refinement: Option<Out<'_, *mut frameop_refinement>>,
) -> Result<Vec<Warning>> {
    let output = required(refinement, "refinement")?;
    check_reserved::<frameop_refine_options>(wanted.reserved)?;
    let (vertices, elements) = indices::mesh_arrays(vertices, elements, settings)?;
    let mut options = RefineOptions::default().smooth(read_smooth(wanted.smooth)?.unwrap_or(false));
    if let Some(regions) = wanted.regions.given() {
        options = options.regions(&indices::labels(regions, "regions", settings)?);
    }
    let refinement = refine_graded(vertices.view(), elements.view(), lengths, &options, &settings.runtime)?;
    let warnings = refinement.warnings().to_vec();
    output.write(open_refinement(refinement, settings));
    Ok(warnings)
}

/// Frees a refinement. It does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_destroy_refinement(refinement: *mut frameop_refinement) -> frameop_status {
    guard(|| REFINEMENTS.close(refinement))
}

/// Gives the refined mesh in two new arrays, ready for `frameop_create`. `triangles` receives the elements, which are
/// tetrahedra if those were refined.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_refined_mesh(
    refinement: *const frameop_refinement,
    vertices: Option<Out<'_, frameop_array>>,
    triangles: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    with_refined(refinement, |Refined { refinement, settings, .. }| {
        let (vertices, triangles) = (required(vertices, "vertices")?, required(triangles, "triangles")?);
        let points = NewArray::copy_of(refinement.vertices(), &settings.runtime)?;
        let corners = NewArray::copy_of_indices(refinement.elements(), settings)?;
        vertices.write(points.hand_over());
        triangles.write(corners.hand_over());
        Ok(())
    })
}

/// Tells where the refined mesh lies in the original, in three new arrays.
///
/// - parents: for each refined element, the original element that it takes its data from.
/// - sources: for each refined vertex, a row of three original vertices, or four in a volume.
/// - weights: for each refined vertex, the weights of those, which sum to 1.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_refined_origins(
    refinement: *const frameop_refinement,
    parents: Option<Out<'_, frameop_array>>,
    sources: Option<Out<'_, frameop_array>>,
    weights: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    with_refined(refinement, |Refined { refinement, settings, .. }| {
        let outputs = [required(parents, "parents")?, required(sources, "sources")?, required(weights, "weights")?];
        let (sources, weights) = refinement.sources();
        let arrays = [
            NewArray::copy_of_indices(aview1(refinement.parents()).insert_axis(ndarray::Axis(1)), settings)?,
            NewArray::copy_of_indices(sources, settings)?,
            NewArray::copy_of(weights, &settings.runtime)?,
        ];
        for (output, array) in outputs.into_iter().zip(arrays) {
            output.write(array.hand_over());
        }
        Ok(())
    })
}

/// Interpolates values linearly from the original vertices to the refined ones. They need not be finite.
///
/// - values: a row for each original vertex, and a column for each channel.
/// - result: a row for each refined vertex, and as many columns.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_carry_values(
    refinement: *const frameop_refinement,
    values: frameop_array,
    result: frameop_array,
) -> frameop_status {
    with_refined(refinement, |Refined { refinement, vertex_count, settings }| {
        let values = values.named("values")?.with_rows(*vertex_count, "vertex of the original mesh")?;
        let result = result.named("result")?.output(refinement.vertices().nrows(), values.shape[1])?;
        Ok(result.write(refinement.carry(values.reals(&settings.runtime)?.view())?.view())?)
    })
}

/// Carries a field of the original mesh, in any form, over to the refined one.
///
/// - result: receives the field in new arrays, for `frameop_free_field`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_carry_field(
    refinement: *const frameop_refinement,
    field: Option<&frameop_field>,
    result: Option<Out<'_, frameop_field>>,
) -> frameop_status {
    with_refined(refinement, |Refined { refinement, settings, .. }| {
        let (field, result) = (required(field, "field")?.read(&settings.runtime)?, required(result, "result")?);
        result.write(frameop_field::hand_over(&refinement.carry_field(&field)?, &settings.runtime)?);
        Ok(())
    })
}
