//! Meshes of quads that follow a field.

use safer_ffi::char_p::char_p_ref;
use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::allocated::NewArray;
use super::arguments::{Growing, OptionsRef, growing, required, string};
use super::array::frameop_array;
use super::field::frameop_field;
use super::guard::guard;
use super::indices;
use super::options::{Settings, frameop_options};
use super::polylines::frameop_polylines;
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
    /// A relative size for each vertex. A count still holds, and an `edge_length` is that at size 1. Optional.
    sizes: frameop_array,
    /// How much smaller quads get where the surface bends, up to 1. 0 (the default) means 0.5, so for none give 1e-9.
    adaptivity: f64,
    /// A whole number for each triangle, such as its material. The borders between them become edges. Optional.
    regions: frameop_array,
    /// Edges of the triangles that become chains of edges, each a row of two vertices. Optional.
    edges: frameop_array,
    /// Polylines on or near the surface that become chains of edges. A closed one becomes an edge loop. Optional.
    loops: frameop_polylines,
    /// Polylines on or near the surface along which the quads run, with no need of edges on them. Optional.
    guides: frameop_polylines,
    /// The axes along which the result is mirrored, such as "x" or "xz"; or NULL (the default). The planes pass through
    /// the origin, and the half on their positive side stands for all.
    symmetry: Option<char_p_ref<'static>>,
}

growing!(frameop_quad_options {
    count: 0,
    edge_length: 0.0,
    crease_angle: 0.0,
    seed: 0,
    sizes: frameop_array::NONE,
    adaptivity: 0.0,
    regions: frameop_array::NONE,
    edges: frameop_array::NONE,
    loops: frameop_polylines::NONE,
    guides: frameop_polylines::NONE,
    symmetry: None,
});

impl frameop_quad_options {
    /// For a mesh of so many `vertices`.
    fn convert(&self, vertices: usize, settings: &Settings) -> Result<QuadOptions> {
        let mut options = QuadOptions::default()
            .crease_angle((self.crease_angle != 0.0).then_some(self.crease_angle))
            .seed(self.seed)
            .weld(settings.weld.unwrap_or(true))
            .adaptivity(if self.adaptivity == 0.0 { QuadOptions::DEFAULT_ADAPTIVITY } else { self.adaptivity })
            .loops(self.loops.read("loops", settings)?)
            .guides(self.guides.read("guides", settings)?);
        if let Some(sizes) = self.sizes.given() {
            options = options.sizes(sizes.named("sizes")?.list()?.reals(&settings.runtime)?.column(0));
        }
        if let Some(regions) = self.regions.given() {
            options = options.regions(&indices::labels(regions, "regions", settings)?);
        }
        if let Some(edges) = self.edges.given() {
            options = options.edges(&indices::vertex_pairs(edges, "edges", vertices, settings)?);
        }
        if self.symmetry.is_some() {
            options = options.symmetry(string(self.symmetry, "symmetry")?.parse()?);
        }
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
    frameop_quad_mesh_with(
        vertices,
        triangles,
        field,
        quad_options,
        options,
        points,
        quads,
        None,
        None,
        None,
        None,
        None,
    )
}

/// As `frameop_quad_mesh`, and tells more about the result. Each further argument may be NULL, or receives a new array.
///
/// - regions: the region of each quad, as `quad_options` numbers them; 0 without any.
/// - elements: the triangle under the centre of each quad.
/// - bad: the quads that are folded, or whose corners are about 40 degrees off or more.
/// - along_edges: a row for each new edge that follows one of the given `edges`: its two vertices, and that row.
/// - along_loops: a row for each new edge that follows one of the `loops`: its two vertices, and the number of the loop.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_quad_mesh_with(
    vertices: frameop_array,
    triangles: frameop_array,
    field: Option<&frameop_field>,
    quad_options: OptionsRef<'_, frameop_quad_options>,
    options: OptionsRef<'_, frameop_options>,
    points: Option<Out<'_, frameop_array>>,
    quads: Option<Out<'_, frameop_array>>,
    regions: Option<Out<'_, frameop_array>>,
    elements: Option<Out<'_, frameop_array>>,
    bad: Option<Out<'_, frameop_array>>,
    along_edges: Option<Out<'_, frameop_array>>,
    along_loops: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    let run = |settings: &Settings| {
        let (points, quads) = (required(points, "points")?, required(quads, "quads")?);
        let (vertices, triangles) = indices::mesh_arrays(vertices, triangles, settings)?;
        let wanted = quad_options.read()?.convert(vertices.nrows(), settings)?;
        let field = field.map(|field| field.read(&settings.runtime)).transpose()?;
        let made = quad_mesh(vertices.view(), triangles.view(), field.as_ref(), &wanted, &settings.runtime)?;
        for (output, array) in [
            (Some(points), NewArray::real_matrix(made.vertices)),
            (Some(quads), NewArray::index_matrix(made.quads, settings.base)),
            (regions, NewArray::integers(made.regions.iter().map(|id| id.cast_signed() as i64), 1)),
            (elements, NewArray::indices(made.elements.to_vec(), 1, settings.base)),
            (bad, NewArray::indices(made.bad.to_vec(), 1, settings.base)),
            (along_edges, NewArray::index_matrix(made.along_edges, settings.base)),
            (along_loops, NewArray::index_matrix(made.along_loops, settings.base)),
        ] {
            if let Some(output) = output {
                output.write(array.hand_over());
            }
        }
        Ok(made.warnings)
    };
    with_warnings(options, run)
}
