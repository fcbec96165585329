//! Meshes of quads that follow a field.

use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::allocated::NewArray;
use super::arguments::{Growing, OptionsRef, growing, required};
use super::array::frameop_array;
use super::field::frameop_field;
use super::guard::guard;
use super::indices;
use super::options::{Settings, frameop_options};
use super::status::frameop_status;
use super::warnings::with_warnings;
use crate::error::{Result, fail};
use crate::{QuadOptions, quad_mesh};

/// Which quad mesh to make. Fill it with `frameop_quad_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_quad_options {
    /// Set by `frameop_quad_options_init`.
    size: usize,
    /// About how many quads to make. 0 (the default) means 3000, unless there is an `edge_length`.
    count: usize,
    /// About how long their edges are, in place of a count; or 0 (the default).
    edge_length: f64,
    /// Keep the edges where the normal turns by more than this, in radians, and their corners. 0 (the default) keeps
    /// only closed outlines that are sharper than 50 degrees, such as the edges of a box. Pi keeps none.
    crease_angle: f64,
    /// The same seed gives the same mesh. The default is 0.
    seed: u64,
}

growing!(frameop_quad_options { count: 0, edge_length: 0.0, crease_angle: 0.0, seed: 0 });

impl frameop_quad_options {
    fn convert(&self, settings: &Settings) -> Result<QuadOptions> {
        let options = QuadOptions::default()
            .crease_angle((self.crease_angle != 0.0).then_some(self.crease_angle))
            .seed(self.seed)
            .weld(settings.weld.unwrap_or(true));
        Ok(match (self.count != 0, self.edge_length != 0.0) {
            (true, true) => fail!(InvalidArgument, "count and edge_length both set the quads' size; give only one"),
            (true, false) => options.count(self.count),
            (false, true) => options.edge_length(self.edge_length),
            (false, false) => options,
        })
    }
}

/// Sets the defaults: `frameop_quad_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_quad_options_init(options: *mut frameop_quad_options, size: usize) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// Turns a surface of triangles, however coarse, into a mesh of quads only, whose edges follow a field. It keeps the
/// topology, the pieces and the open boundaries. Seams are closed first, unless `weld` is FRAMEOP_WELD_OFF.
///
/// - vertices, triangles: as for `frameop_create`.
/// - field: may be NULL; then one is designed that follows the boundary, the creases and the curvature.
/// - quad_options, options: each may be NULL. `frameop_next_warning(NULL, ...)` gives the warnings.
/// - points: a new array with the position of each new vertex.
/// - quads: a new array with the four corners of each quad, in order around it. `frameop_write_mesh` saves the two.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_quad_mesh(
    vertices: frameop_array,
    triangles: frameop_array,
    field: Option<&frameop_field>,
    quad_options: OptionsRef<'_, frameop_quad_options>,
    options: OptionsRef<'_, frameop_options>,
    points: Option<Out<'_, frameop_array>>,
    quads: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    let run = |settings: &Settings| {
        let (points, quads) = (required(points, "points")?, required(quads, "quads")?);
        let wanted = quad_options.read()?.convert(settings)?;
        let (vertices, triangles) = indices::mesh_arrays(vertices, triangles, settings)?;
        let field = field.map(|field| field.read(&settings.runtime)).transpose()?;
        let made = quad_mesh(vertices.view(), triangles.view(), field.as_ref(), &wanted, &settings.runtime)?;
        points.write(NewArray::real_matrix(made.vertices).hand_over());
        quads.write(NewArray::index_matrix(made.quads, settings.base).hand_over());
        Ok(made.warnings)
    };
    with_warnings(options, run)
}
