//! The cleaned mesh that the rest of the library computes on.
//!
//! Callers speak of *vertices* and *elements*. Here they are *nodes* and *cells*: those that take part, renumbered, in
//! coordinates divided by `scale`. A quantity with a direction is held in the frame of a cell or of a *fan* of cells
//! around a node. On planar meshes and in volumes all those frames are the coordinate axes.

use std::ops::Range;

use super::facets::{AGAINST_FLAT, BRANCHING, OPEN};
use super::input::MeshKind;
use crate::geometry::{Frame, Turn, Vec3};
use crate::graph::{Lists, NONE};
use crate::runtime::bytes_of;

#[derive(Clone)]
pub(crate) struct Complex {
    pub kind: MeshKind,
    /// 2 for triangles, 3 for tetrahedra.
    pub dimension: usize,
    /// The caller's length of one unit here; a power of two.
    pub scale: f64,
    pub points: Vec<Vec3>,
    /// The area or volume of each cell, and its barycentric lumping to nodes.
    pub volumes: Vec<f64>,
    pub lumped_mass: Vec<f64>,
    /// The connected piece of each node. Pieces are numbered by their first vertex.
    pub piece_of_node: Vec<u32>,
    pub piece_count: usize,
    pub(super) cells: Vec<[u32; 4]>,
    pub(super) element_of_cell: Vec<u32>,
    pub(super) node_of_vertex: Vec<u32>,
    pub(super) vertex_of_node: Vec<u32>,
    /// Only where seams were welded: each vertex's share of its node's mass, and the caller's vertex at each corner.
    pub(super) shares: Vec<f64>,
    pub(super) corner_vertices: Vec<[u32; 4]>,
    pub(super) neighbours: Vec<[u32; 4]>,
    pub(super) fans: Fans,
}

#[derive(Clone, Default)]
pub(super) struct Fans {
    /// Each node's fans are numbered from `starts[node]` to `starts[node + 1]`.
    pub starts: Vec<u32>,
    pub node: Vec<u32>,
    pub of_corner: Vec<u32>,
    pub corners: Lists,
    /// On a curved surface only: for each corner the map from fan to cell coordinates, and each fan's frame.
    pub turns: Vec<[Turn; 3]>,
    pub frames: Vec<Frame>,
}

/// Corner `k` of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Corner {
    pub cell: usize,
    pub k: usize,
}

impl Corner {
    pub(super) fn id(self) -> usize {
        4 * self.cell + self.k
    }

    pub(super) fn from_id(id: u32) -> Self {
        Self { cell: id as usize / 4, k: id as usize % 4 }
    }
}

/// A cell laid out in its own frame. Entries past its last corner are zero.
pub(crate) struct Shape {
    /// The corners, with the first at the origin.
    pub corners: [Vec3; 4],
    /// The gradient of each corner's hat function.
    pub gradients: [Vec3; 4],
    pub volume: f64,
}

impl Complex {
    pub fn bytes(&self) -> usize {
        let Fans { starts, node, of_corner, corners, turns, frames } = &self.fans;
        let indices = [&self.piece_of_node, &self.element_of_cell, &self.node_of_vertex, &self.vertex_of_node];
        indices.into_iter().chain([starts, node, of_corner]).map(bytes_of).sum::<usize>()
            + [&self.volumes, &self.lumped_mass, &self.shares].map(bytes_of).iter().sum::<usize>()
            + [&self.cells, &self.corner_vertices, &self.neighbours].map(bytes_of).iter().sum::<usize>()
            + bytes_of(&self.points)
            + bytes_of(turns)
            + bytes_of(frames)
            + size_of::<usize>() * corners.len()
            + size_of::<u32>() * corners.total()
    }

    pub fn node_count(&self) -> usize {
        self.points.len()
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    pub fn fan_count(&self) -> usize {
        self.fans.node.len()
    }

    pub fn vertex_count(&self) -> usize {
        self.node_of_vertex.len()
    }

    /// The caller's vertex for a node: the first, where several were welded.
    #[inline]
    pub fn vertex(&self, node: usize) -> usize {
        self.vertex_of_node[node] as usize
    }

    /// The node of a caller's vertex, unless it is in no cell.
    #[inline]
    pub fn node_of_vertex(&self, vertex: usize) -> Option<usize> {
        Some(self.node_of_vertex[vertex]).filter(|&node| node != NONE).map(|node| node as usize)
    }

    /// The caller's vertex at a corner: of the twins at its node, the one that its element names.
    #[inline]
    pub fn vertex_at(&self, corner: Corner) -> usize {
        self.corner_vertices.get(corner.cell).map_or(self.vertex(self.node(corner)), |cell| cell[corner.k] as usize)
    }

    /// Whether seams were welded, so that several vertices share the mass of a node.
    pub fn has_twins(&self) -> bool {
        !self.shares.is_empty()
    }

    /// A vertex's share of its node's mass. Where no seam was welded, the node's first vertex has it all.
    #[inline]
    pub fn share(&self, vertex: usize) -> f64 {
        let is_first = || self.node_of_vertex(vertex).is_some_and(|node| self.vertex(node) == vertex);
        self.shares.get(vertex).copied().unwrap_or_else(|| f64::from(is_first()))
    }

    /// For each node, the mean by mass of `value` at its vertices. It is exact where they agree.
    pub fn mean_at_nodes(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut means: Vec<f64> = (0..self.node_count()).map(|node| value(self.vertex(node))).collect();
        for (vertex, &share) in self.shares.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
            let node = self.node_of_vertex[vertex] as usize;
            means[node] += share * value(vertex) - share * value(self.vertex(node));
        }
        means
    }

    /// The caller's element that a cell is, or is part of.
    #[inline]
    pub fn element(&self, cell: usize) -> usize {
        self.element_of_cell[cell] as usize
    }

    /// A cell's nodes, in the caller's winding.
    #[inline]
    pub fn cell(&self, cell: usize) -> &[u32] {
        &self.cells[cell][..=self.dimension]
    }

    #[inline]
    pub fn node(&self, corner: Corner) -> usize {
        self.cells[corner.cell][corner.k] as usize
    }

    /// The corner of `cell` at `node`, which must be one of its nodes.
    #[inline]
    pub fn corner_at(&self, cell: usize, node: usize) -> Corner {
        Corner { cell, k: self.cells[cell].iter().position(|&n| n as usize == node).expect("the cell has this node") }
    }

    /// The angle at a triangle's corner.
    pub fn angle(&self, corner: Corner) -> f64 {
        let point = |step: usize| self.points[self.cells[corner.cell][(corner.k + step) % 3] as usize];
        (point(1) - point(0)).angle_to(point(2) - point(0))
    }

    /// The one cell across the facet opposite corner `k`.
    #[inline]
    pub fn neighbour(&self, cell: usize, k: usize) -> Option<usize> {
        Some(self.neighbours[cell][k]).filter(|&across| across < AGAINST_FLAT).map(|across| across as usize)
    }

    /// Whether the facet opposite corner `k` has one cell, or more than two.
    #[inline]
    pub fn is_boundary(&self, cell: usize, k: usize) -> bool {
        matches!(self.neighbours[cell][k], OPEN | BRANCHING)
    }

    /// Whether the facet opposite corner `k` has more than two cells.
    #[inline]
    pub fn is_branching(&self, cell: usize, k: usize) -> bool {
        self.neighbours[cell][k] == BRANCHING
    }

    /// Whether the facet opposite corner `k` lies against flat tetrahedra: inside the mesh, yet without a neighbour.
    #[inline]
    pub fn is_against_flat(&self, cell: usize, k: usize) -> bool {
        self.neighbours[cell][k] == AGAINST_FLAT
    }

    #[inline]
    pub fn fan(&self, corner: Corner) -> usize {
        self.fans.of_corner[corner.id()] as usize
    }

    #[inline]
    pub fn fan_node(&self, fan: usize) -> usize {
        self.fans.node[fan] as usize
    }

    #[inline]
    pub fn node_fans(&self, node: usize) -> Range<usize> {
        self.fans.starts[node] as usize..self.fans.starts[node + 1] as usize
    }

    #[inline]
    pub fn fan_corners(&self, fan: usize) -> impl Iterator<Item = Corner> + Clone {
        self.fans.corners[fan].iter().map(|&id| Corner::from_id(id))
    }

    #[inline]
    pub fn fan_piece(&self, fan: usize) -> usize {
        self.piece_of_node[self.fan_node(fan)] as usize
    }

    /// A fan's share of the area or volume of its cells.
    pub fn fan_mass(&self, fan: usize) -> f64 {
        self.fan_corners(fan).map(|corner| self.volumes[corner.cell]).sum::<f64>() / (self.dimension + 1) as f64
    }

    /// The area or volume of each piece.
    pub fn piece_sizes(&self) -> Vec<f64> {
        let mut sizes = vec![0.0; self.piece_count];
        (0..self.fan_count()).for_each(|fan| sizes[self.fan_piece(fan)] += self.fan_mass(fan));
        sizes
    }

    /// Each corner of a fan, paired with each other corner of its cell.
    pub fn fan_edges(&self, fan: usize) -> impl Iterator<Item = (Corner, Corner)> {
        self.fan_corners(fan).flat_map(|from| self.facet_corners(from).map(move |to| (from, to)))
    }

    /// A `vector` in the coordinates of the fan at one corner of a cell, in those of the fan at another.
    #[inline]
    pub fn carry(&self, vector: Vec3, from: Corner, to: Corner) -> Vec3 {
        self.turn(to).inverse().apply(self.turn(from).apply(vector))
    }

    /// Every facet that [is boundary](Self::is_boundary), by the corner opposite it.
    pub fn all_boundary_facets(&self) -> impl Iterator<Item = Corner> {
        let corners = (0..self.cell_count()).flat_map(|cell| (0..self.dimension + 1).map(move |k| Corner { cell, k }));
        corners.filter(|facet| self.is_boundary(facet.cell, facet.k))
    }

    /// The corners of the facet opposite a corner.
    pub fn facet_corners(&self, opposite: Corner) -> impl Iterator<Item = Corner> + Clone + use<> {
        (0..self.dimension + 1).filter(move |&k| k != opposite.k).map(move |k| Corner { k, ..opposite })
    }

    /// The boundary facets at a fan: the fan's corner in the facet's cell, and the corner opposite the facet.
    pub fn boundary_facets(&self, fan: usize) -> impl Iterator<Item = (Corner, usize)> + Clone {
        self.fan_corners(fan).flat_map(move |corner| {
            (0..=self.dimension)
                .filter(move |&k| k != corner.k && self.is_boundary(corner.cell, k))
                .map(move |k| (corner, k))
        })
    }

    /// The outward unit normals of the boundary facets at a fan, in the fan's coordinates.
    pub fn boundary_normals(&self, fan: usize) -> impl Iterator<Item = Vec3> + Clone {
        self.boundary_facets(fan)
            .map(|(corner, k)| self.turn(corner).inverse().apply(-self.shape(corner.cell).gradients[k].unit()))
    }

    /// The map from the coordinates of a corner's fan to those of its cell.
    #[inline]
    pub fn turn(&self, corner: Corner) -> Turn {
        self.fans.turns.get(corner.cell).map_or(Turn::IDENTITY, |turns| turns[corner.k])
    }

    #[inline]
    pub fn fan_frame(&self, fan: usize) -> Frame {
        self.fans.frames.get(fan).copied().unwrap_or(Frame::IDENTITY)
    }

    /// On a curved surface the first axis runs along the cell's first edge, and the corners wind counter-clockwise.
    #[inline]
    pub fn cell_frame(&self, cell: usize) -> Frame {
        if self.kind != MeshKind::Surface {
            return Frame::IDENTITY;
        }
        let [_, a, b, _] = self.offsets(cell);
        let along = a.unit();
        let across = b.without(along).without(along).unit();
        Frame([along, across, along.cross(across)])
    }

    #[inline]
    fn offsets(&self, cell: usize) -> [Vec3; 4] {
        let [p, a, b, c] = self.cells[cell];
        let offset = |node: u32| self.points[node as usize] - self.points[p as usize];
        [Vec3::ZERO, offset(a), offset(b), offset(c)]
    }

    #[inline]
    pub fn shape(&self, cell: usize) -> Shape {
        let mut corners = self.offsets(cell);
        if self.dimension == 2 {
            let [x, y, _] = self.cell_frame(cell).0;
            let flat = |offset: Vec3| Vec3([x.dot(offset), y.dot(offset), 0.0]);
            corners = [Vec3::ZERO, flat(corners[1]), flat(corners[2]), Vec3::ZERO];
        }
        // A triangle is treated as a prism of unit height.
        let (a, b, c) = (corners[1], corners[2], if self.dimension == 2 { Vec3::AXES[2] } else { corners[3] });
        let determinant = a.cross(b).dot(c);
        let inverse = 1.0 / determinant;
        let last = if self.dimension == 2 { Vec3::ZERO } else { a.cross(b) * inverse };
        let (first, second) = (b.cross(c) * inverse, c.cross(a) * inverse);
        let volume = determinant.abs() / (self.dimension * (self.dimension - 1)) as f64;
        Shape { corners, gradients: [-(first + second + last), first, second, last], volume }
    }
}
