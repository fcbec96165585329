//! The input in units of a hexahedron, with the creases, corners and patches of its boundary.

use ndarray::ArrayView2;

use super::gaps::Gaps;
use super::manifold::{Element, Manifold, open_faces};
use super::shape::TETRAHEDRON_FACES as FACES;
use super::tets::{GHOST, SHORTEST_CURVE, Tet, Tets, edge_key};
use super::vertex::Vertex;
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::geometry::{Vec3, bounds};
use crate::graph::NONE;
use crate::mesh::{BOUNDARY_CREASE_ANGLE, Complex, neighbours};
use crate::runtime::Job;
use crate::surface::{self, Part, Reference, Sizing, Triangles, leave_out_details, mark_features};

/// Creases are judged as for faces of this side. It is below that of the hexahedra, since other cells can be smaller.
const FEATURE_SIZE: f64 = 0.5;
/// Narrow faces are judged as for this side, which leaves out those under 0.03. Their cells would be nearly flat.
const DETAIL_SIZE: f64 = 0.15;

/// Its points are in edges of a hexahedron, from the middle of the input.
pub(super) struct Solid<'a> {
    pub mesh: &'a Complex,
    /// The middle and the unit of length, in the coordinates of `mesh`.
    pub origin: Vec3,
    pub unit: f64,
    pub points: Vec<Vec3>,
    /// The node of `mesh` at each point. Where the solid is pinched, several points have the same.
    pub nodes: Vec<u32>,
    /// In positive order, but for any that are inverted in the input.
    pub cells: Vec<[u32; 4]>,
    /// The cell across the face opposite each corner, or `NONE`.
    pub across: Vec<[u32; 4]>,
    /// Its vertices are the first points, and it is wound outward.
    pub boundary: Triangles,
    /// For each boundary triangle, the caller's element and the corner of that which is opposite.
    pub sources: Vec<[usize; 2]>,
    pub reference: Reference,
    gaps: Gaps,
}

impl<'a> Solid<'a> {
    /// `unit` is the edge of a hexahedron, in the coordinates of `mesh`, which was made of `tetrahedra`.
    pub fn new(
        mesh: &'a Complex,
        tetrahedra: ArrayView2<'_, usize>,
        unit: f64,
        warnings: &mut Vec<Warning>,
        job: &Job,
    ) -> Result<Self> {
        let manifold = Manifold::new(mesh, tetrahedra, warnings, job)?;
        let Manifold { elements, cells, across, nodes, outer_count } = manifold;
        let (low, high) = bounds(mesh.points.iter().copied());
        let origin = (low + high) * 0.5;
        let points: Vec<Vec3> =
            nodes.iter().map(|&node| (mesh.points[node as usize] - origin) * (1.0 / unit)).collect();
        let (mut boundary, mut sources) = (Triangles::default(), Vec::new());
        for &point in &points[..outer_count] {
            boundary.add_vertex(surface::Vertex::new(point, Part::Corner, surface::NONE, 0.0));
        }
        for (cell, k) in open_faces(&across) {
            let [a, b, c] = FACES[k].map(|corner| cells[cell][corner] as usize);
            boundary.add_face([a, c, b], 0);
            let Element { nodes: given, row } = elements[cell];
            let side = given.iter().position(|&node| node == nodes[cells[cell][k] as usize]);
            sources.push([row, side.expect("a cell has its element's nodes")]);
        }
        let vertex = |v: usize| mesh.vertex(nodes[v] as usize);
        if let Some(v) = boundary.live_vertices().find(|&v| !has_one_umbrella(&boundary, v)) {
            fail!(
                InvalidMesh,
                "the boundary touches itself at vertex {}, so the solid is no manifold there; fill the gap or widen it",
                Ix(vertex(v))
            );
        }
        job.check()?;
        let too_small = mark_boundary(&mut boundary);
        let what = "vertices are on creases that are too small for the hexahedra, and may be rounded off; ask for more";
        warnings.extend(Warning::listing(WarningKind::FeatureLost, too_small.into_iter().map(vertex).collect(), what));
        let (reference, gaps) = (Reference::new(&boundary), Gaps::new(&boundary));
        Ok(Self { mesh, origin, unit, points, nodes, cells, across, boundary, sources, reference, gaps })
    }

    /// The same tetrahedra, to be edited.
    pub fn tets(&self, job: &Job) -> Result<Tets<'_>> {
        let (boundary, ghost) = (&self.boundary, self.points.len() as u32);
        let mut cells = self.cells.clone();
        cells
            .extend(boundary.faces.iter().map(|face| face.corners.map(|v| v as u32)).map(|[a, b, c]| [a, b, c, ghost]));
        let across = neighbours(&cells, 4, self.points.len() + 1, job)?;
        let tet = |t: usize| Tet {
            corners: cells[t].map(|v| if v == ghost { GHOST } else { v }),
            across: across[t],
            patch: t.checked_sub(self.cells.len()).map_or(NONE, |face| boundary.faces[face].patch as u32),
            owner: NONE,
        };
        let vertex = |v: usize| match boundary.vertices.get(v).map(|vertex| vertex.part) {
            part @ Some(Part::Corner) => Vertex { point: self.points[v], part, near: v },
            part => Vertex::new(self.points[v], part),
        };
        let curves = boundary.edges().filter_map(|[a, b]| Some((edge_key(a as u32, b as u32), boundary.curve(a, b)?)));
        let (vertices, tets) = ((0..self.points.len()).map(vertex).collect(), (0..cells.len()).map(tet).collect());
        Ok(Tets::new(&self.reference, &self.gaps, vertices, tets, curves.collect()))
    }

    pub fn volume(&self) -> f64 {
        self.mesh.volumes.iter().sum::<f64>() / self.unit.powi(3)
    }

    /// A solid's Euler characteristic is half that of its boundary.
    pub fn euler_characteristic(&self) -> i64 {
        (2 * self.boundary.vertices.len() as i64 - self.boundary.faces.len() as i64) / 4
    }

    /// A node of the mesh in its own coordinates.
    pub fn node_point(&self, node: usize) -> Vec3 {
        (self.mesh.points[node] - self.origin) * (1.0 / self.unit)
    }

    /// A point in the caller's coordinates.
    pub fn restored(&self, point: Vec3) -> Vec3 {
        (point * self.unit + self.origin) * self.mesh.scale
    }

    /// A point as it is after the way to the caller's coordinates and back.
    pub fn rounded(&self, point: Vec3) -> Vec3 {
        ((point * self.unit + self.origin) - self.origin) * (1.0 / self.unit)
    }

    /// One of its own points in the caller's coordinates, without rounding.
    pub fn given_point(&self, v: usize) -> Vec3 {
        self.mesh.points[self.nodes[v] as usize] * self.mesh.scale
    }

    /// The caller's vertex that is nearest to `point`.
    pub fn vertex_near(&self, point: Vec3) -> Ix {
        let distance = |v: usize| (self.points[v] - point).norm();
        let nearest = (0..self.points.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        Ix(self.mesh.vertex(self.nodes[nearest.expect("a solid has points")] as usize))
    }
}

/// Marks the creases, corners and patches, and returns the vertices of the creases that are too small.
fn mark_boundary(boundary: &mut Triangles) -> Vec<usize> {
    let (angle, count) = (Some(BOUNDARY_CREASE_ANGLE), boundary.area() / DETAIL_SIZE.powi(2));
    let mut too_small = leave_out_details(boundary, angle, count, &Sizing::default(), &[]);
    too_small.extend(mark_features(boundary, angle, FEATURE_SIZE, &[], &[], usize::MAX));
    let is_short_curve = |&[a, b]: &[usize; 2]| {
        [a, b].iter().all(|&v| boundary.vertices[v].part == Part::Corner) && boundary.length(a, b) < SHORTEST_CURVE
    };
    too_small.extend(boundary.edges().filter(is_short_curve).flatten());
    too_small
}

/// Whether the faces at a vertex form one closed ring.
fn has_one_umbrella(boundary: &Triangles, v: usize) -> bool {
    let mut sides: Vec<[usize; 3]> = boundary.around[v].iter().map(|&face| boundary.from(face, v)).collect();
    sides.sort_unstable();
    let next = |&i: &usize| sides.binary_search_by_key(&sides[i][2], |side| side[1]).ok().filter(|&i| i != 0);
    sides.is_sorted_by(|a, b| a[1] < b[1])
        && std::iter::successors(Some(0), next).take(sides.len() + 1).count() == sides.len()
}
