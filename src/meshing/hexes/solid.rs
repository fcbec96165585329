//! The input as a manifold of oriented tetrahedra, with the creases, corners and patches of its boundary.

use std::collections::HashMap;

use ndarray::ArrayView2;

use super::gaps::Gaps;
use super::shape::TETRAHEDRON_FACES as FACES;
use super::tets::{GHOST, SHORTEST_CURVE, Tet, Tets, determinant, edge_key};
use super::vertex::Vertex;
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::geometry::{Vec3, bounds};
use crate::graph::{NONE, UnionFind};
use crate::mesh::{BOUNDARY_CREASE_ANGLE, Complex, neighbours, sorted};
use crate::runtime::Job;
use crate::surface::{self, Part, Reference, Sizing, Triangles, leave_out_details, mark_features};

/// Creases are judged as for faces of this side. It is below that of the hexahedra, since other cells can be smaller.
const FEATURE_SIZE: f64 = 0.5;
/// Narrow faces are judged as for this side, which leaves out those under 0.03. Their cells would be nearly flat.
const DETAIL_SIZE: f64 = 0.15;
/// Inverted cells may hold this share of the volume, as slivers do after rounding. Edits seldom undo a deeper fold.
const MOST_INVERTED: f64 = 1e-3;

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

/// One of the caller's elements, by its nodes.
#[derive(Clone, Copy)]
struct Element {
    nodes: [u32; 4],
    row: usize,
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
        if let Some(facet) = mesh.all_boundary_facets().find(|facet| mesh.is_branching(facet.cell, facet.k)) {
            let element = Ix(mesh.element(facet.cell));
            fail!(
                InvalidMesh,
                "a face of element {element} has more than two tetrahedra, so they overlap; remove the extra ones"
            );
        }
        let elements = elements(mesh, tetrahedra, job)?;
        let mut cells: Vec<[u32; 4]> = elements.iter().map(|element| element.nodes).collect();
        let mut across = neighbours(&cells, 4, mesh.node_count(), job)?;
        if let Some(cell) = orient(&mut cells, &mut across, &mesh.points).err().or_else(|| worst_fold(&cells, mesh)) {
            let element = Ix(elements[cell].row);
            fail!(
                InvalidMesh,
                "the tetrahedra around element {element} are folded through each other; mesh the volume again"
            );
        }
        let mut nodes = part_pinches(&mut cells, &across, mesh.node_count());
        let pinched = nodes[mesh.node_count()..].iter().map(|&node| mesh.vertex(node as usize)).collect();
        let what = "vertices are all that joins two parts of the solid, and each part gets a vertex of its own there";
        warnings.extend(Warning::listing(WarningKind::NonManifold, pinched, what));
        let outer_count = put_boundary_first(&mut cells, &across, &mut nodes);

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

/// Numbers the points on the boundary first. Returns their count.
fn put_boundary_first(cells: &mut [[u32; 4]], across: &[[u32; 4]], nodes: &mut Vec<u32>) -> usize {
    let mut is_inside = vec![true; nodes.len()];
    for (cell, k) in open_faces(across) {
        FACES[k].iter().for_each(|&corner| is_inside[cells[cell][corner] as usize] = false);
    }
    let (mut order, mut numbers): (Vec<usize>, _) = ((0..nodes.len()).collect(), vec![0; nodes.len()]);
    order.sort_by_key(|&v| is_inside[v]);
    order.iter().zip(0..).for_each(|(&v, number)| numbers[v] = number);
    cells.as_flattened_mut().iter_mut().for_each(|v| *v = numbers[*v as usize]);
    *nodes = order.iter().map(|&v| nodes[v]).collect();
    order.partition_point(|&v| !is_inside[v])
}

/// Each face on the boundary, as its cell and the corner opposite.
pub(super) fn open_faces(across: &[[u32; 4]]) -> impl Iterator<Item = (usize, usize)> {
    (0..4 * across.len()).map(|id| (id / 4, id % 4)).filter(|&(cell, k)| across[cell][k] == NONE)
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

/// The cells of `mesh`, and the flat elements that it has left out although they join its cells.
fn elements(mesh: &Complex, tetrahedra: ArrayView2<'_, usize>, job: &Job) -> Result<Vec<Element>> {
    let of_cell = |cell: usize| Element { nodes: std::array::from_fn(|k| mesh.cell(cell)[k]), row: mesh.element(cell) };
    let mut elements: Vec<Element> = (0..mesh.cell_count()).map(of_cell).collect();
    if !(0..4 * mesh.cell_count()).any(|id| mesh.is_against_flat(id / 4, id % 4)) {
        return Ok(elements);
    }
    let mut known: std::collections::HashSet<[u32; 4]> = elements.iter().map(|cell| sorted(cell.nodes, 4)).collect();
    for (row, vertices) in tetrahedra.outer_iter().enumerate() {
        let nodes = std::array::from_fn(|k| mesh.node_of_vertex(vertices[k]).map_or(NONE, |node| node as u32));
        let key = sorted(nodes, 4);
        if key[3] != NONE && key.is_sorted_by(|a, b| a < b) && known.insert(key) {
            elements.push(Element { nodes, row });
        }
    }
    // Flat elements with a face on the boundary peel off.
    let cells: Vec<[u32; 4]> = elements.iter().map(|element| element.nodes).collect();
    let (across, flats) = (neighbours(&cells, 4, mesh.node_count(), job)?, mesh.cell_count()..cells.len());
    let mut waiting: Vec<usize> = flats.clone().filter(|&flat| across[flat].contains(&NONE)).collect();
    let mut is_kept = vec![true; cells.len()];
    while let Some(flat) = waiting.pop() {
        if std::mem::take(&mut is_kept[flat]) {
            waiting.extend(across[flat].iter().map(|&other| other as usize).filter(|other| flats.contains(other)));
        }
    }
    Ok(elements.into_iter().zip(is_kept).filter_map(|(element, is_kept)| is_kept.then_some(element)).collect())
}

/// Winds all cells of each piece alike, and so that its volume is positive. Fails with a cell where that cannot be done.
fn orient(cells: &mut [[u32; 4]], across: &mut [[u32; 4]], points: &[Vec3]) -> std::result::Result<(), usize> {
    let turn_over = |cells: &mut [[u32; 4]], across: &mut [[u32; 4]], cell: usize| {
        cells[cell].swap(0, 1);
        across[cell].swap(0, 1);
    };
    let mut is_done = vec![false; cells.len()];
    for first in 0..cells.len() {
        if std::mem::replace(&mut is_done[first], true) {
            continue;
        }
        let (mut piece, mut next, mut volume) = (vec![first], 0, 0.0);
        while let Some(&cell) = piece.get(next) {
            next += 1;
            volume += determinant(cells[cell].map(|node| points[node as usize]));
            for (k, other) in across[cell].into_iter().enumerate().filter(|&(_, other)| other != NONE) {
                let other = other as usize;
                let back =
                    across.get(other).and_then(|own| own.iter().position(|&own| own as usize == cell)).ok_or(cell)?;
                let ([a, b, c], face) = (FACES[k].map(|i| cells[cell][i]), FACES[back].map(|i| cells[other][i]));
                let agrees = [[a, c, b], [c, b, a], [b, a, c]].contains(&face);
                if !std::mem::replace(&mut is_done[other], true) {
                    piece.push(other);
                    if !agrees {
                        turn_over(cells, across, other);
                    }
                } else if !agrees {
                    return Err(cell);
                }
            }
        }
        if volume < 0.0 {
            piece.into_iter().for_each(|cell| turn_over(cells, across, cell));
        }
    }
    Ok(())
}

/// The most inverted cell, if such cells hold too much of the volume.
fn worst_fold(cells: &[[u32; 4]], mesh: &Complex) -> Option<usize> {
    let inverted = |&cell: &usize| (-determinant(cells[cell].map(|node| mesh.points[node as usize])) / 6.0).max(0.0);
    let total: f64 = (0..cells.len()).map(|cell| inverted(&cell)).sum();
    let worst = (0..cells.len()).max_by(|a, b| inverted(a).total_cmp(&inverted(b)));
    worst.filter(|_| total > MOST_INVERTED * mesh.volumes.iter().sum::<f64>())
}

/// Gives each fan of cells at a node a point of its own. Returns the node of each point; the first points are the nodes.
fn part_pinches(cells: &mut [[u32; 4]], across: &[[u32; 4]], node_count: usize) -> Vec<u32> {
    let mut fans = UnionFind::new(4 * cells.len());
    for (cell, others) in across.iter().enumerate() {
        for other in others.iter().map(|&other| other as usize).filter(|&other| other < cell) {
            for (k, node) in cells[cell].iter().enumerate() {
                if let Some(place) = cells[other].iter().position(|own| own == node) {
                    fans.join(4 * cell + k, 4 * other + place);
                }
            }
        }
    }
    let (mut nodes, mut first_fans): (Vec<u32>, _) = ((0..node_count as u32).collect(), vec![None; node_count]);
    let mut further_points = HashMap::new();
    for (id, node) in cells.as_flattened_mut().iter_mut().enumerate() {
        let fan = fans.find(id);
        if *first_fans[*node as usize].get_or_insert(fan) != fan {
            *node = *further_points.entry(fan).or_insert_with(|| {
                nodes.push(*node);
                nodes.len() as u32 - 1
            });
        }
    }
    nodes
}

/// Whether the faces at a vertex form one closed ring.
fn has_one_umbrella(boundary: &Triangles, v: usize) -> bool {
    let mut sides: Vec<[usize; 3]> = boundary.around[v].iter().map(|&face| boundary.from(face, v)).collect();
    sides.sort_unstable();
    let next = |&i: &usize| sides.binary_search_by_key(&sides[i][2], |side| side[1]).ok().filter(|&i| i != 0);
    sides.is_sorted_by(|a, b| a[1] < b[1])
        && std::iter::successors(Some(0), next).take(sides.len() + 1).count() == sides.len()
}
