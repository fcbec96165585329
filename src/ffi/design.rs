//! Making a field for an operator's mesh, and looking at the field that it has.

use ndarray::ArrayView2;
use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::allocated::NewArray;
use super::arguments::{Growing, OptionsRef, check_reserved, growing, required};
use super::array::{Output, frameop_array};
use super::field::frameop_field;
use super::guard::guard;
use super::indices;
use super::polylines::frameop_polylines;
use super::session::{Session, frameop_operator, with_session};
use super::status::frameop_status;
use crate::error::{Result, fail};
use crate::{DesignOptions, coframe_field, singularities};

/// What a designed field follows. Fill it with `frameop_design_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_design_options {
    /// Set by `frameop_design_options_init`.
    size: usize,
    /// 1 (the default) to follow the boundary, 0 not to.
    align_boundary: i32,
    /// 1 for weights that fall to zero at singularities, 0 (the default) for weights of 1.
    conformal: i32,
    /// Follow the edges where the normal turns by more than this, in radians. 0 (the default) means no edges of a
    /// surface, and those of a volume's boundary from 35 degrees on.
    crease_angle: f64,
    /// On surfaces, how strongly to follow the principal directions of curvature: 0 (the default) is not at all,
    /// 1 is gentle and 100 is firm.
    curvature: f64,
    /// Optional: a list of vertices at which an axis is prescribed. In a volume a vertex may come twice.
    constraint_vertices: frameop_array,
    /// A direction for each of those vertices, a row of 2 or 3 numbers each.
    constraint_directions: frameop_array,
    /// Optional: a field to draw the design to, which is thus smoothed. The pull fades with its weight, or where the
    /// eigenvalues of its matrices are near each other. The boundary, creases and constraints go before it.
    follow: frameop_field,
    /// How strongly to follow that field. 0 (the default) means 1, which smooths over about a twentieth of the mesh's
    /// size; 100 smooths over a tenth of that.
    strength: f64,
    /// Optional: polylines on or near the mesh, along which the first axis runs. They go before the boundary and
    /// creases, and after constraints. One that is too far from the mesh gives a warning.
    guides: frameop_polylines,
    /// 1 to make the first axis a line field, as stripes need, so that it never changes places with the second. 0 (the
    /// default) gives the smoothest crosses. For triangles.
    lines: i32,
    /// 0.
    reserved: i32,
}

growing!(frameop_design_options {
    align_boundary: 1,
    conformal: 0,
    crease_angle: 0.0,
    curvature: 0.0,
    constraint_vertices: frameop_array::NONE,
    constraint_directions: frameop_array::NONE,
    follow: frameop_field::NONE,
    strength: 0.0,
    guides: frameop_polylines::NONE,
    lines: 0,
    reserved: 0,
});

impl frameop_design_options {
    fn convert(&self, session: &Session) -> Result<DesignOptions> {
        let flag = |value: i32, name: &str| match value {
            0 | 1 => Ok(value == 1),
            _ => fail!(InvalidArgument, "{name} is {value}, but must be 0 or 1"),
        };
        check_reserved::<Self>(self.reserved)?;
        let mut options = DesignOptions::default()
            .align_boundary(flag(self.align_boundary, "align_boundary")?)
            .conformal(flag(self.conformal, "conformal")?)
            .crease_angle((self.crease_angle != 0.0).then_some(self.crease_angle))
            .curvature(self.curvature)
            .guides(self.guides.read("guides", &session.settings)?)
            .lines(flag(self.lines, "lines")?);
        let (count, settings) = (session.mesh().vertex_count(), &session.settings);
        if self.follow.is_given() {
            let strength = if self.strength == 0.0 { 1.0 } else { self.strength };
            options = options.follow(&self.follow.read(&settings.runtime)?, strength);
        } else if self.strength != 0.0 {
            fail!(InvalidArgument, "the strength is {}, but there is no field to follow; give one", self.strength);
        }
        let vertices = indices::vertex_list(self.constraint_vertices, "the constraint vertices", count, settings)?;
        let directions = self.constraint_directions.named("the array of constraint directions")?;
        let directions = directions.with_rows(vertices.len(), "constraint vertex")?.reals(&settings.runtime)?;
        Ok(if vertices.is_empty() { options } else { options.constraints(&vertices, directions.view()) })
    }
}

/// Sets the defaults: `frameop_design_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_design_options_init(
    options: *mut frameop_design_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// Designs a smooth field and makes it the operator's. `options` may be NULL. `frameop_get_field` gives the result.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_design_field(
    op: *mut frameop_operator,
    options: OptionsRef<'_, frameop_design_options>,
) -> frameop_status {
    with_session(op, |session| {
        let options = options.read()?.convert(session)?;
        Ok(session.design_field(&options)?)
    })
}

/// Makes the operator's field the coframe field of a map: the coordinate axes, pulled back to the mesh.
///
/// - mapped: where the map takes each of the n vertices, a row each. Triangles must map into a plane.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_coframe_field(op: *mut frameop_operator, mapped: frameop_array) -> frameop_status {
    with_session(op, |session| {
        let (mesh, runtime) = (session.mesh(), &session.settings.runtime);
        let mapped = mapped.named("mapped")?.with_rows(mesh.vertex_count(), "vertex")?.reals(runtime)?;
        Ok(session.set_field(&coframe_field(mesh, mapped.view(), runtime)?)?)
    })
}

/// Gives the operator's field, whatever its form, as the nearest frame at each vertex. `dimension` and
/// `coordinates` are those of `frameop_mesh_info`.
///
/// - axes: n x (dimension * coordinates); receives unit axes, one after another. Optional.
/// - weights: n x dimension; receives the weight of each axis. Optional.
///
/// A field of FRAMEOP_FORM_FRAMES is not made square: its vectors keep their lengths and angles, and all weights are 1.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_frames(
    op: *mut frameop_operator,
    axes: frameop_array,
    weights: frameop_array,
) -> frameop_status {
    with_session(op, |session| {
        let mesh = session.mesh();
        let axes = Output::optional(axes, "axes", mesh.vertex_count(), mesh.dimension() * mesh.columns())?;
        let weights = Output::optional(weights, "weights", mesh.vertex_count(), mesh.dimension())?;
        let operator = session.with_field()?;
        let frames = operator.field().frames(operator.mesh(), operator.runtime())?;
        let ones = ArrayView2::from(&[[1.0]]);
        let ones =
            ones.broadcast((frames.values().nrows(), operator.mesh().dimension())).expect("one entry fits any shape");
        Ok(Output::write_all(&[(axes, frames.values()), (weights, frames.weights().unwrap_or(ones))])?)
    })
}

/// Finds where the operator's field is singular.
///
/// - elements: a new array that lists those elements.
/// - indices: a new FLOAT64 array with the index of each singularity: the turns that the axes make on a loop around
///   it, on triangles a multiple of 1/4.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_singularities(
    op: *mut frameop_operator,
    elements: Option<Out<'_, frameop_array>>,
    indices: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    with_session(op, |session| {
        let (elements, indices) = (required(elements, "elements")?, required(indices, "indices")?);
        let operator = session.with_field()?;
        let found = singularities(operator.mesh(), operator.field(), operator.runtime())?;
        let (places, turns) = found.iter().map(|singularity| (singularity.element, singularity.index)).unzip();
        elements.write(NewArray::indices(places, 1, session.settings.base).hand_over());
        indices.write(NewArray::reals(turns, 1).hand_over());
        Ok(())
    })
}
