//! What an operator tells of its mesh, with no regard to the field.

use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::allocated::NewArray;
use super::arguments::required;
use super::array::{check_room, frameop_array};
use super::indices;
use super::operator::get;
use super::session::{frameop_operator, with_session};
use super::status::frameop_status;
use crate::{MeshKind, descent_paths};

/// What a mesh covers.
#[derive_ReprC]
#[repr(i32)]
pub enum frameop_mesh_kind {
    /// Triangles with two coordinates, or with a constant third.
    FRAMEOP_MESH_PLANAR = 0,
    /// Any other triangles.
    FRAMEOP_MESH_SURFACE = 1,
    /// Tetrahedra.
    FRAMEOP_MESH_VOLUME = 2,
}

/// The sizes and the kind of an operator's mesh.
#[derive_ReprC]
#[repr(C)]
pub struct frameop_mesh_info {
    /// n: the rows of `vertices`.
    vertex_count: usize,
    /// m: the rows of `elements`.
    element_count: usize,
    /// The columns of `vertices`: 2 or 3.
    coordinates: usize,
    /// 2 for triangles and 3 for tetrahedra, which is also the number of axes in a frame.
    dimension: usize,
    kind: frameop_mesh_kind,
}

/// Gives the sizes and the kind of the operator's mesh.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_get_mesh_info(
    op: *const frameop_operator,
    info: Option<Out<'_, frameop_mesh_info>>,
) -> frameop_status {
    get(op, info, "info", |session| {
        let mesh = session.mesh();
        frameop_mesh_info {
            vertex_count: mesh.vertex_count(),
            element_count: mesh.element_count(),
            coordinates: mesh.columns(),
            dimension: mesh.dimension(),
            kind: match mesh.kind() {
                MeshKind::Planar => frameop_mesh_kind::FRAMEOP_MESH_PLANAR,
                MeshKind::Surface => frameop_mesh_kind::FRAMEOP_MESH_SURFACE,
                MeshKind::Volume => frameop_mesh_kind::FRAMEOP_MESH_VOLUME,
            },
        }
    })
}

/// Gives the indices of the vertices on the boundary, ascending, as a new array.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_boundary_vertices(
    op: *const frameop_operator,
    vertices: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    get(op, vertices, "vertices", |session| {
        NewArray::indices(session.mesh().boundary_vertices(), 1, session.settings.base).hand_over()
    })
}

/// Gives the number of the connected piece that each of the n vertices is in, as a new array. Pieces count from
/// `index_base`, and a vertex that no element uses has `index_base - 1`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_pieces(
    op: *const frameop_operator,
    pieces: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    get(op, pieces, "pieces", |session| {
        let number = |piece: Option<usize>| piece.map_or(-1, |piece| piece as i64) + session.settings.base as i64;
        NewArray::integers(session.mesh().pieces().into_iter().map(number), 1).hand_over()
    })
}

/// Follows a distance downhill from some vertices to its source, as polylines that stay in the mesh.
///
/// - distance: n values, such as those of `frameop_distance`. The source is where they are least.
/// - vertices: a list of vertex indices, one for each path to start from.
/// - starts: a new array, one longer than that list. Path i has the rows of `points` from starts[i] up to, but not
///   including, starts[i + 1], counted from `index_base`. It is empty if its vertex is infinitely far.
/// - points: a new array with a position in each row.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_descent_paths(
    op: *const frameop_operator,
    distance: frameop_array,
    vertices: frameop_array,
    starts: Option<Out<'_, frameop_array>>,
    points: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    with_session(op, |session| {
        let (starts, points) = (required(starts, "starts")?, required(points, "points")?);
        let (mesh, settings) = (session.mesh(), &session.settings);
        let distance = distance.named("distance")?.list()?.with_rows(mesh.vertex_count(), "vertex")?;
        let distance = distance.reals(&settings.runtime)?;
        let vertices = indices::vertex_list(vertices, "vertices", mesh.vertex_count(), settings)?;
        let paths = descent_paths(mesh, distance.column(0), &vertices, &settings.runtime)?;

        let numbers = paths.iter().map(|path| path.len()).sum();
        check_room(&settings.runtime, "the paths", 8 * numbers)?;
        let (mut rows, mut positions) = (vec![0], Vec::with_capacity(numbers));
        for path in &paths {
            positions.extend(path);
            rows.push(positions.len() / mesh.columns());
        }
        starts.write(NewArray::indices(rows, 1, settings.base).hand_over());
        points.write(NewArray::reals(positions, mesh.columns()).hand_over());
        Ok(())
    })
}
