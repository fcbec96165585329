//! The finished mesh as callers see it.

use ndarray::{Array1, Array2};

use super::cells::Cells;
use super::shape::{Cell, Face, Shape};
use super::solid::Solid;
use super::vertex::Vertex;
use crate::error::Warning;
use crate::geometry::Vec3;
use crate::surface::{NONE, Part};

/// A coordinate that differs from the input's by less than this share of an edge does so by rounding alone.
const ROUNDING: f64 = 1e-9;

/// A conforming mesh of hexahedra, prisms, pyramids and tetrahedra, as [`hex_mesh`](super::hex_mesh) makes it.
///
/// Vertices are counted from 0. Each cell has its corners in Gmsh's order, and a positive Jacobian at all of them.
/// Where cells have numbers, the hexahedra come first, and then the prisms, the pyramids and the tetrahedra.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HexMesh {
    /// Three coordinates for each vertex. Those on the boundary lie on the input's.
    pub vertices: Array2<f64>,
    /// Eight vertices in each row: a face that is counter-clockwise as seen from inside, and then the four above those.
    pub hexahedra: Array2<usize>,
    /// Six vertices in each row: a triangle that is counter-clockwise as seen from inside, and then the three above
    /// those.
    pub prisms: Array2<usize>,
    /// Five vertices in each row: the base, counter-clockwise as seen from inside, and then the apex.
    pub pyramids: Array2<usize>,
    /// Four vertices in each row, of which the first three are counter-clockwise as seen from the last.
    pub tetrahedra: Array2<usize>,
    /// For each cell, the least scaled Jacobian of its corners. It is 1 for the regular cell of each shape.
    pub scaled_jacobians: Array1<f64>,
    /// The share of the volume that is in hexahedra, from 0 to 1.
    pub hex_share: f64,
    /// The triangles of the boundary, counter-clockwise as seen from outside.
    pub boundary_triangles: Array2<usize>,
    /// The quads of the boundary, counter-clockwise as seen from outside.
    pub boundary_quads: Array2<usize>,
    /// For each boundary triangle, the input's face that is under its middle, between the same creases. A row has the
    /// input's tetrahedron, and the corner of that, from 0 to 3, which is opposite the face.
    pub triangle_sources: Array2<usize>,
    /// The same for each boundary quad.
    pub quad_sources: Array2<usize>,
    /// What was worked around in the input, and where the result falls short.
    pub warnings: Vec<Warning>,
}

impl HexMesh {
    pub(super) fn new(mesh: &Cells<'_>, solid: &Solid<'_>) -> Self {
        let used: Vec<usize> = (0..mesh.vertices.len()).filter(|&v| mesh.has_vertex(v)).collect();
        let mut numbers = vec![NONE; mesh.vertices.len()];
        used.iter().enumerate().for_each(|(number, &v)| numbers[v] = number);
        let table = |rows: Vec<&[u32]>, columns: usize| {
            Array2::from_shape_fn((rows.len(), columns), |(row, k)| numbers[rows[row][k] as usize])
        };

        let mut cells: Vec<&Cell> = mesh.cells().collect();
        cells.sort_by_key(|cell| cell.shape);
        let of_shape = |shape: Shape| cells.iter().filter(move |cell| cell.shape == shape);
        let cell_table =
            |shape: Shape| table(of_shape(shape).map(|cell| cell.corners()).collect(), shape.corner_count());
        let volume = |cell: &&Cell| cell.volume(|v| mesh.point(v));

        let sources: Vec<usize> = mesh.boundary.iter().map(|&(face, patch)| source(mesh, solid, face, patch)).collect();
        let points = restored_points(mesh, solid, &sources);
        let faces = |count: usize| {
            mesh.boundary.iter().zip(&sources).filter(move |((face, _), _)| face.corners().len() == count)
        };
        let face_table = |count: usize| table(faces(count).map(|((face, _), _)| face.corners()).collect(), count);
        let source_table =
            |count: usize| Array2::from(faces(count).map(|(_, &source)| solid.sources[source]).collect::<Vec<_>>());
        Self {
            vertices: Array2::from_shape_fn((used.len(), 3), |(v, axis)| points[used[v]][axis]),
            hexahedra: cell_table(Shape::Hexahedron),
            prisms: cell_table(Shape::Prism),
            pyramids: cell_table(Shape::Pyramid),
            tetrahedra: cell_table(Shape::Tetrahedron),
            scaled_jacobians: cells.iter().map(|cell| cell.quality(|v| mesh.point(v))).collect(),
            hex_share: of_shape(Shape::Hexahedron).map(volume).sum::<f64>() / cells.iter().map(volume).sum::<f64>(),
            boundary_triangles: face_table(3),
            boundary_quads: face_table(4),
            triangle_sources: source_table(3),
            quad_sources: source_table(4),
            warnings: Vec::new(),
        }
    }
}

/// The triangle of the solid's boundary that is under the middle of a face on this `patch`.
fn source(mesh: &Cells<'_>, solid: &Solid<'_>, face: Face, patch: usize) -> usize {
    /// A triangle that looks away from the face, as one across a thin wall does, counts as so much further.
    const FAR_SIDE: f64 = 0.5;
    let middle = face.middle(|v| mesh.point(v));
    let [a, b, c] = [0, 1, 2].map(|k| mesh.point(face.0[k]));
    solid.reference.face(patch, solid.reference.foot(patch, middle, (b - a).cross(c - a), NONE, FAR_SIDE).item)
}

/// The vertices in the caller's coordinates. A corner is exact, and so is the coordinate of a face like `x = 0`.
fn restored_points(mesh: &Cells<'_>, solid: &Solid<'_>, sources: &[usize]) -> Vec<Vec3> {
    let restored = |vertex: &Vertex| match vertex.part {
        Some(Part::Corner) => solid.given_point(vertex.near),
        _ => solid.restored(vertex.point),
    };
    let mut points: Vec<Vec3> = mesh.vertices.iter().map(restored).collect();
    let rounding = ROUNDING * solid.unit * solid.mesh.scale;
    for ((face, _), &source) in mesh.boundary.iter().zip(sources) {
        let given = solid.given_point(solid.boundary.faces[source].corners[0]);
        for (&v, axis) in face.corners().iter().flat_map(|v| (0..3).map(move |axis| (v, axis))) {
            let coordinate = &mut points[v as usize].0[axis];
            if (*coordinate - given[axis]).abs() < rounding {
                *coordinate = given[axis];
            }
        }
    }
    points
}
