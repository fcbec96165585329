//! Makes a manifold of oriented tetrahedra from the caller's, or says why they are none.

use std::collections::{HashMap, HashSet};

use ndarray::ArrayView2;

use super::shape::TETRAHEDRON_FACES as FACES;
use super::tets::determinant;
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::geometry::Vec3;
use crate::graph::{NONE, UnionFind};
use crate::mesh::{Complex, neighbours, sorted};
use crate::runtime::Job;

/// Inverted cells may hold this share of the volume, as slivers do after rounding. Edits seldom undo a deeper fold.
const MOST_INVERTED: f64 = 1e-3;

/// One of the caller's elements, by its nodes.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub nodes: [u32; 4],
    pub row: usize,
}

/// The parts of a [`Solid`](super::solid::Solid) that need no unit of length.
pub(super) struct Manifold {
    /// The element of each cell.
    pub elements: Vec<Element>,
    pub cells: Vec<[u32; 4]>,
    pub across: Vec<[u32; 4]>,
    pub nodes: Vec<u32>,
    /// So many of the first points are those on the boundary.
    pub outer_count: usize,
}

impl Manifold {
    pub fn new(
        mesh: &Complex,
        tetrahedra: ArrayView2<'_, usize>,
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
        Ok(Self { elements, cells, across, nodes, outer_count })
    }
}

/// The cells of `mesh`, and the flat elements that it has left out although they join its cells.
fn elements(mesh: &Complex, tetrahedra: ArrayView2<'_, usize>, job: &Job) -> Result<Vec<Element>> {
    let of_cell = |cell: usize| Element { nodes: std::array::from_fn(|k| mesh.cell(cell)[k]), row: mesh.element(cell) };
    let mut elements: Vec<Element> = (0..mesh.cell_count()).map(of_cell).collect();
    if !(0..4 * mesh.cell_count()).any(|id| mesh.is_against_flat(id / 4, id % 4)) {
        return Ok(elements);
    }
    let mut known: HashSet<[u32; 4]> = elements.iter().map(|cell| sorted(cell.nodes, 4)).collect();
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

/// Winds all cells of each piece alike, and so that its volume is positive. Fails with a cell where that cannot be
/// done.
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

/// Gives each fan of cells at a node a point of its own. Returns the node of each point; the first points are the
/// nodes.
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
