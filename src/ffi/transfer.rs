//! Carrying values and fields from a mesh to any points.

use ndarray::{Axis, aview1};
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
use crate::error::{Result, fail};
use crate::{Per, Transfer, TransferOptions};

/// Where some points lie on a mesh, and so how its values and fields are carried to them.
#[derive_ReprC]
#[repr(opaque)]
pub struct frameop_transfer {
    // A handle is a key in `TRANSFERS` and points to nothing.
    _never_made: (),
}

static TRANSFERS: Handles<(Transfer, Settings)> = Handles::new("transfer");

fn with_transfer(
    handle: *const frameop_transfer,
    body: impl FnOnce(&Transfer, &Settings) -> Outcome,
) -> frameop_status {
    let run = |(transfer, settings): &mut (Transfer, Settings)| {
        body(transfer, settings).map_err(|error| error.in_base(settings.base))
    };
    guard(|| TRANSFERS.with(handle, run))
}

/// Where the points of a transfer may look. Fill it with `frameop_transfer_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_transfer_options {
    /// Set by `frameop_transfer_options_init`.
    size: usize,
    /// Optional: a whole number for each element, such as its material or UV island.
    regions: frameop_array,
    /// With `regions`, such a number for each point. A point then takes the nearest point of its own region.
    point_regions: frameop_array,
}

growing!(frameop_transfer_options { regions: frameop_array::NONE, point_regions: frameop_array::NONE });

impl frameop_transfer_options {
    fn convert(&self, point_count: usize, settings: &Settings) -> Result<TransferOptions> {
        // An empty list and none look alike.
        match (self.regions.given(), self.point_regions.given()) {
            (None, None) => Ok(TransferOptions::default()),
            (Some(_), None) if point_count == 0 => Ok(TransferOptions::default()),
            (Some(of_elements), Some(of_points)) => Ok(TransferOptions::default().regions(
                &indices::labels(of_elements, "regions", settings)?,
                &indices::labels(of_points, "the points' regions", settings)?,
            )),
            _ => fail!(InvalidArgument, "the elements and the points need regions alike; give both, or neither"),
        }
    }
}

/// Sets the defaults: `frameop_transfer_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_transfer_options_init(
    options: *mut frameop_transfer_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// Finds the nearest point of a mesh to each of p points. Elements without area or volume are passed over.
///
/// - vertices, elements: as for `frameop_create`.
/// - points: p x 3, or p x 2 for a planar mesh.
/// - transfer_options, options: each may be NULL. The transfer keeps its `index_base` and its limits.
/// - transfer: receives the result, for `frameop_destroy_transfer`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_create_transfer(
    vertices: frameop_array,
    elements: frameop_array,
    points: frameop_array,
    transfer_options: OptionsRef<'_, frameop_transfer_options>,
    options: OptionsRef<'_, frameop_options>,
    transfer: Option<Out<'_, *mut frameop_transfer>>,
) -> frameop_status {
    with_warnings(options, |settings| {
        let output = required(transfer, "transfer")?;
        let points = points.named("points")?.reals(&settings.runtime)?;
        let wanted = transfer_options.read()?.convert(points.nrows(), settings)?;
        let (vertices, elements) = indices::mesh_arrays(vertices, elements, settings)?;
        let made = Transfer::new(vertices.view(), elements.view(), points.view(), &wanted, &settings.runtime)?;
        output.write(TRANSFERS.open((made, settings.without_progress())));
        Ok(Vec::new())
    })
}

/// Frees a transfer. It does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_destroy_transfer(transfer: *mut frameop_transfer) -> frameop_status {
    guard(|| TRANSFERS.close(transfer))
}

/// Tells where the points lie on the mesh, in three new arrays with a row for each point.
///
/// - elements: the element that holds its nearest point.
/// - weights: the barycentric weights of that element's corners, which sum to 1.
/// - distances: how far it is from its nearest point.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_transfer_origins(
    transfer: *const frameop_transfer,
    elements: Option<Out<'_, frameop_array>>,
    weights: Option<Out<'_, frameop_array>>,
    distances: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    with_transfer(transfer, |transfer, settings| {
        let outputs =
            [required(elements, "elements")?, required(weights, "weights")?, required(distances, "distances")?];
        let arrays = [
            NewArray::copy_of_indices(aview1(transfer.elements()).insert_axis(Axis(1)), settings)?,
            NewArray::copy_of(transfer.weights(), &settings.runtime)?,
            NewArray::copy_of(aview1(transfer.distances()).insert_axis(Axis(1)), &settings.runtime)?,
        ];
        outputs.into_iter().zip(arrays).for_each(|(output, array)| _ = output.write(array.hand_over()));
        Ok(())
    })
}

/// What the rows of values on a mesh belong to.
#[derive_ReprC]
#[repr(i32)]
pub enum frameop_per {
    /// Told by their number; vertices in a tie.
    FRAMEOP_PER_AUTO = 0,
    FRAMEOP_PER_VERTEX = 1,
    FRAMEOP_PER_ELEMENT = 2,
    /// The corners of one element after another, as UVs have.
    FRAMEOP_PER_CORNER = 3,
}

/// How to read the values that are carried. Fill it with `frameop_carry_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_carry_options {
    /// Set by `frameop_carry_options_init`.
    size: usize,
    per: frameop_per_Layout,
    /// 0.
    reserved: i32,
}

growing!(frameop_carry_options { per: frameop_per_Layout { discriminant: 0 }, reserved: 0 });

/// Sets the defaults: `frameop_carry_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_carry_options_init(
    options: *mut frameop_carry_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// Carries values from the mesh to the points, linearly within each element. They need not be finite.
///
/// - values: a row for each vertex, each element or each corner of an element, and a column for each channel.
/// - options: may be NULL.
/// - result: a row for each point, and as many columns.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_transfer_values(
    transfer: *const frameop_transfer,
    values: frameop_array,
    options: OptionsRef<'_, frameop_carry_options>,
    result: frameop_array,
) -> frameop_status {
    with_transfer(transfer, |transfer, settings| {
        let options = options.read()?;
        check_reserved::<frameop_carry_options>(options.reserved)?;
        let per = match checked(options.per, "per")? {
            frameop_per::FRAMEOP_PER_AUTO => Per::Auto,
            frameop_per::FRAMEOP_PER_VERTEX => Per::Vertex,
            frameop_per::FRAMEOP_PER_ELEMENT => Per::Element,
            frameop_per::FRAMEOP_PER_CORNER => Per::Corner,
        };
        let values = values.named("values")?;
        // One row is a list on its side, unless the mesh has one element.
        let values = if values.shape[0] == 1 && transfer.counts().1 > 1 { values.list()? } else { values };
        let result = result.named("result")?.output(transfer.elements().len(), values.shape[1])?;
        Ok(result.write(transfer.carry_per(values.reals(&settings.runtime)?.view(), per)?.view())?)
    })
}

/// Carries a field of the mesh, in any form, to the points. They count as its vertices.
///
/// - result: receives the field in new arrays, for `frameop_free_field`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_transfer_field(
    transfer: *const frameop_transfer,
    field: Option<&frameop_field>,
    result: Option<Out<'_, frameop_field>>,
) -> frameop_status {
    with_transfer(transfer, |transfer, settings| {
        let (field, result) = (required(field, "field")?.read(&settings.runtime)?, required(result, "result")?);
        result.write(frameop_field::hand_over(&transfer.carry_field(&field)?, &settings.runtime)?);
        Ok(())
    })
}
