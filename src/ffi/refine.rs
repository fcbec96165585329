//! Refining a mesh of triangles, and carrying values and fields over to the result.

use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::allocated::NewArray;
use super::arguments::{OptionsRef, required};
use super::array::frameop_array;
use super::field::frameop_field;
use super::guard::guard;
use super::handles::Handles;
use super::indices;
use super::options::{Settings, frameop_options};
use super::status::{Outcome, frameop_status};
use super::warnings::with_warnings;
use crate::{RefineOptions, Refinement, refine};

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

/// Cuts triangles, flat or curved, until no edge is longer than `edge_length`. The shape and the topology stay, and
/// the first n vertices are the given ones. Edges between coplanar triangles may be flipped, to avoid thin triangles.
///
/// - vertices, triangles: as for `frameop_create`.
/// - regions: optional; a whole number for each triangle, such as its material. Borders between regions are kept.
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
    let run = |settings: &Settings| {
        let output = required(refinement, "refinement")?;
        let (vertices, triangles) = indices::mesh_arrays(vertices, triangles, settings)?;
        let mut options = RefineOptions::default();
        if let Some(regions) = regions.given() {
            options = options.regions(&indices::labels(regions, "regions", settings)?);
        }
        let refinement = refine(vertices.view(), triangles.view(), edge_length, &options, &settings.runtime)?;
        let settings = Settings { runtime: settings.runtime.clone().without_progress(), ..*settings };
        output.write(REFINEMENTS.open(Refined { refinement, vertex_count: vertices.nrows(), settings }));
        Ok(Vec::new())
    };
    with_warnings(options, run)
}

/// Frees a refinement. It does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_destroy_refinement(refinement: *mut frameop_refinement) -> frameop_status {
    guard(|| REFINEMENTS.close(refinement))
}

/// Gives the refined mesh in two new arrays, ready for `frameop_create`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_refined_mesh(
    refinement: *const frameop_refinement,
    vertices: Option<Out<'_, frameop_array>>,
    triangles: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    with_refined(refinement, |Refined { refinement, settings, .. }| {
        let (vertices, triangles) = (required(vertices, "vertices")?, required(triangles, "triangles")?);
        let points = NewArray::copy_of(refinement.vertices(), &settings.runtime)?;
        let corners = NewArray::copy_of_indices(refinement.triangles(), settings)?;
        vertices.write(points.hand_over());
        triangles.write(corners.hand_over());
        Ok(())
    })
}

/// Tells where the refined mesh lies in the original, in three new arrays.
///
/// - parents: for each refined triangle, the original triangle that it takes its data from.
/// - sources: for each refined vertex, a row of three original vertices.
/// - weights: for each refined vertex, the weights of those three, which sum to 1.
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
            NewArray::copy_of_indices(ndarray::aview1(refinement.parents()).insert_axis(ndarray::Axis(1)), settings)?,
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
