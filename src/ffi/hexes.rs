//! Meshes that are mostly hexahedra, and their files.

use ndarray::{Array1, Array2};
use safer_ffi::char_p::char_p_ref;
use safer_ffi::derive_ReprC;

use super::allocated::{self, NewArray};
use super::arguments::{Growing, OptionsRef, file_path, growing, required};
use super::array::frameop_array;
use super::field::frameop_field;
use super::guard::guard;
use super::indices;
use super::options::{Settings, frameop_options, with_settings};
use super::status::frameop_status;
use super::warnings::with_warnings;
use crate::error::{Result, fail};
use crate::io::{self, BoundaryTags, FaceTags};
use crate::{HexMesh, HexOptions, hex_mesh};

/// Which hex-dominant mesh to make. Fill it with `frameop_hex_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_hex_options {
    /// Set by `frameop_hex_options_init`.
    size: usize,
    /// About how many hexahedra would fill the volume. 0 (the default) means 5000, unless there is an `edge_length`.
    count: usize,
    /// About how long their edges are, in place of a count; or 0 (the default).
    edge_length: f64,
    /// The same seed gives the same mesh. The default is 0.
    seed: u64,
    /// Triangles of the input's boundary, each a row of three vertices in any order. Optional.
    tagged_faces: frameop_array,
    /// A whole number of at most nine digits for each of those, such as that of its boundary condition. 0 means none.
    tags: frameop_array,
}

growing!(frameop_hex_options {
    count: 0,
    edge_length: 0.0,
    seed: 0,
    tagged_faces: frameop_array::NONE,
    tags: frameop_array::NONE,
});

impl frameop_hex_options {
    fn convert(&self, settings: &Settings) -> Result<HexOptions> {
        if settings.weld == Some(true) {
            fail!(InvalidArgument, "tetrahedra cannot be welded for a hex-dominant mesh; join their vertices first");
        }
        let options = HexOptions::default().seed(self.seed);
        if self.edge_length == 0.0 {
            return Ok(if self.count == 0 { options } else { options.count(self.count) });
        }
        if self.count != 0 {
            fail!(InvalidArgument, "count and edge_length both set the hexahedra's size; give only one");
        }
        Ok(options.edge_length(self.edge_length))
    }

    /// For a mesh of so many `vertices`.
    fn face_tags(&self, vertices: usize, settings: &Settings) -> Result<FaceTags> {
        let faces = indices::vertex_rows(self.tagged_faces, "tagged_faces", 3, vertices, settings)?;
        let tags = FaceTags::new(faces, indices::labels(self.tags, "tags", settings)?.into());
        tags.check(vertices)?;
        Ok(tags)
    }
}

/// Sets the defaults: `frameop_hex_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_hex_options_init(options: *mut frameop_hex_options, size: usize) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// A mesh of hexahedra, prisms, pyramids and tetrahedra. Prepare it with `frameop_hexes_init`.
///
/// Each cell has its corners in Gmsh's order. Where cells have numbers, they count in the order of the four arrays.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_hexes {
    /// Set by `frameop_hexes_init`.
    size: usize,
    /// The share of the volume that is in hexahedra, from 0 to 1.
    hex_share: f64,
    /// Three coordinates in each row.
    vertices: frameop_array,
    /// Eight vertices in each row: a face that is counter-clockwise as seen from inside, then the four above those.
    hexahedra: frameop_array,
    /// Six in each row: such a triangle, then the three above those.
    prisms: frameop_array,
    /// Five in each row: such a base, then the apex.
    pyramids: frameop_array,
    /// Four in each row, of which the first three are counter-clockwise as seen from the last.
    tetrahedra: frameop_array,
    /// For each cell, the least scaled Jacobian of its corners, which is 1 at best. The lowest mark the worst cells.
    scaled_jacobians: frameop_array,
    /// The triangles of the boundary, counter-clockwise as seen from outside.
    boundary_triangles: frameop_array,
    /// The same for its quads.
    boundary_quads: frameop_array,
    /// For each boundary triangle, the input's face under its middle: a tetrahedron, and which of its four corners is
    /// opposite that face. Both count from `index_base`.
    triangle_sources: frameop_array,
    /// The same for each boundary quad.
    quad_sources: frameop_array,
    /// For each boundary triangle, the tag of that face, or 0.
    triangle_tags: frameop_array,
    /// The same for each boundary quad.
    quad_tags: frameop_array,
}

growing!(frameop_hexes {
    hex_share: 0.0,
    vertices: frameop_array::NONE,
    hexahedra: frameop_array::NONE,
    prisms: frameop_array::NONE,
    pyramids: frameop_array::NONE,
    tetrahedra: frameop_array::NONE,
    scaled_jacobians: frameop_array::NONE,
    boundary_triangles: frameop_array::NONE,
    boundary_quads: frameop_array::NONE,
    triangle_sources: frameop_array::NONE,
    quad_sources: frameop_array::NONE,
    triangle_tags: frameop_array::NONE,
    quad_tags: frameop_array::NONE,
});

impl frameop_hexes {
    /// The arrays that lie within the caller's struct, in their order.
    fn arrays(&mut self) -> impl Iterator<Item = &mut frameop_array> {
        let count = self.size.saturating_sub(std::mem::offset_of!(Self, vertices)) / size_of::<frameop_array>();
        let all = [
            &mut self.vertices,
            &mut self.hexahedra,
            &mut self.prisms,
            &mut self.pyramids,
            &mut self.tetrahedra,
            &mut self.scaled_jacobians,
            &mut self.boundary_triangles,
            &mut self.boundary_quads,
            &mut self.triangle_sources,
            &mut self.quad_sources,
            &mut self.triangle_tags,
            &mut self.quad_tags,
        ];
        all.into_iter().take(count)
    }

    fn fill(&mut self, mesh: HexMesh, tags: &BoundaryTags, base: usize) {
        let made = [
            NewArray::real_matrix(mesh.vertices),
            NewArray::index_matrix(mesh.hexahedra, base),
            NewArray::index_matrix(mesh.prisms, base),
            NewArray::index_matrix(mesh.pyramids, base),
            NewArray::index_matrix(mesh.tetrahedra, base),
            NewArray::reals(mesh.scaled_jacobians.to_vec(), 1),
            NewArray::index_matrix(mesh.boundary_triangles, base),
            NewArray::index_matrix(mesh.boundary_quads, base),
            NewArray::index_matrix(mesh.triangle_sources, base),
            NewArray::index_matrix(mesh.quad_sources, base),
            NewArray::indices(tags.triangles.to_vec(), 1, 0),
            NewArray::indices(tags.quads.to_vec(), 1, 0),
        ];
        self.hex_share = mesh.hex_share;
        self.arrays().zip(made).for_each(|(member, array)| *member = array.hand_over());
    }

    /// What a file needs of it.
    fn convert(&self, settings: &Settings) -> Result<(HexMesh, BoundaryTags)> {
        let vertices = self.vertices.named("vertices")?.reals(&settings.runtime)?.into_owned();
        let count = vertices.nrows();
        let rows = |array, name, columns| indices::vertex_rows(array, name, columns, count, settings);
        let jacobians = self.scaled_jacobians.named("scaled_jacobians")?.list()?.reals(&settings.runtime)?;
        let mesh = HexMesh {
            vertices,
            hexahedra: rows(self.hexahedra, "hexahedra", 8)?,
            prisms: rows(self.prisms, "prisms", 6)?,
            pyramids: rows(self.pyramids, "pyramids", 5)?,
            tetrahedra: rows(self.tetrahedra, "tetrahedra", 4)?,
            scaled_jacobians: jacobians.column(0).to_owned(),
            hex_share: self.hex_share,
            boundary_triangles: rows(self.boundary_triangles, "boundary_triangles", 3)?,
            boundary_quads: rows(self.boundary_quads, "boundary_quads", 4)?,
            triangle_sources: Array2::zeros((0, 2)),
            quad_sources: Array2::zeros((0, 2)),
            warnings: Vec::new(),
        };
        let mut tags = BoundaryTags::none(&mesh);
        if let Some(given) = self.triangle_tags.given() {
            tags.triangles = Array1::from(indices::labels(given, "triangle_tags", settings)?);
        }
        if let Some(given) = self.quad_tags.given() {
            tags.quads = Array1::from(indices::labels(given, "quad_tags", settings)?);
        }
        Ok((mesh, tags))
    }
}

/// Makes an empty mesh: `frameop_hexes_init(&hexes, sizeof hexes)`. It frees nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_hexes_init(hexes: *mut frameop_hexes, size: usize) -> frameop_status {
    guard(|| {
        required((!hexes.is_null()).then_some(()), "hexes")?;
        // SAFETY: the caller gives the size of its struct.
        Ok(unsafe { Growing::initialise(hexes, size) }?)
    })
}

/// Turns a solid of tetrahedra into a mesh that is mostly hexahedra, which follow a field. The rest is prisms, pyramids
/// and tetrahedra. Each inner face is shared whole by two cells, and every corner has a positive Jacobian. It keeps the
/// pieces, the topology, the creases and the corners. It cannot weld.
///
/// - vertices, tetrahedra: as for `frameop_create`.
/// - field: may be NULL; then one is designed that follows the boundary.
/// - hex_options, options: each may be NULL. `frameop_next_warning(NULL, ...)` gives the warnings.
/// - hexes: prepared by `frameop_hexes_init`. It receives new arrays, for `frameop_free_hexes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_hex_mesh(
    vertices: frameop_array,
    tetrahedra: frameop_array,
    field: Option<&frameop_field>,
    hex_options: OptionsRef<'_, frameop_hex_options>,
    options: OptionsRef<'_, frameop_options>,
    hexes: *mut frameop_hexes,
) -> frameop_status {
    with_warnings(options, |settings| {
        required((!hexes.is_null()).then_some(()), "hexes")?;
        // SAFETY: the header asks for a prepared struct.
        let mut result = unsafe { frameop_hexes::read_from(hexes) }?;
        let (vertices, tetrahedra) = indices::mesh_arrays(vertices, tetrahedra, settings)?;
        let wanted = hex_options.read()?;
        let tags = wanted.face_tags(vertices.nrows(), settings)?;
        let field = field.map(|field| field.read(&settings.runtime)).transpose()?;
        let mut mesh = hex_mesh(
            vertices.view(),
            tetrahedra.view(),
            field.as_ref(),
            &wanted.convert(settings)?,
            &settings.runtime,
        )?;
        let tags = tags.carry(vertices.view(), tetrahedra.view(), &mesh)?;
        let warnings = std::mem::take(&mut mesh.warnings);
        result.fill(mesh, &tags, settings.base);
        // SAFETY: it was read from there.
        unsafe { result.write_to(hexes) };
        Ok([warnings, tags.warnings].concat())
    })
}

/// Frees the new arrays of a mesh, which is then empty. It does nothing for an empty one, or for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_free_hexes(hexes: *mut frameop_hexes) -> frameop_status {
    guard(|| {
        if hexes.is_null() {
            return Ok(());
        }
        // SAFETY: the header asks for a prepared struct.
        let mut value = unsafe { frameop_hexes::read_from(hexes) }?;
        value.arrays().try_for_each(|array| allocated::check_ours(array))?;
        let outcome = value.arrays().try_for_each(allocated::free);
        value.hex_share = 0.0;
        // SAFETY: it was read from there.
        unsafe { value.write_to(hexes) };
        Ok(outcome?)
    })
}

/// Writes the cells, the boundary faces and their tags as .msh (Gmsh 2.2), .mesh (Medit), .vtu or .vtk. The file appears
/// whole or not at all. The arrays may be your own. All but the vertices and some cells may be left out.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_write_hex_mesh(
    path: Option<char_p_ref<'_>>,
    options: OptionsRef<'_, frameop_options>,
    hexes: OptionsRef<'_, frameop_hexes>,
) -> frameop_status {
    with_settings(options, |settings| {
        let (mesh, tags) = hexes.read()?.convert(settings)?;
        Ok(io::write_hex_mesh(file_path(path)?, &mesh, Some(&tags))?)
    })
}
