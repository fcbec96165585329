//! Where a closed surface touches itself along an edge, as marching cubes leave it, its triangles are paired off so
//! that it stays closed.
//!
//! On such a surface as many triangles run one way along each edge as the other. Only *flaps* spoil that: the scraps
//! that are left where both sides of a thin part have fallen onto each other, and cleaning has kept one.

use std::collections::HashSet;
use std::f64::consts::TAU;

use ndarray::ArrayView2;

use crate::graph::UnionFind;
use crate::mesh::{Complex, Corner};
use crate::surface::sorted;

/// A flap has at most this share of the area of what it hangs on. A larger sheet is meant.
const FLAP_AREA: f64 = 0.01;

/// Which cells are neighbours, once the pinches are resolved.
pub(super) struct Joins {
    /// The cell across the side opposite each corner.
    pub across: Vec<[Option<usize>; 3]>,
    /// The cells that are left out.
    pub is_flap: Vec<bool>,
}

/// The nodes of the side opposite a corner, in its cell's winding.
pub(super) fn ends(mesh: &Complex, side: Corner) -> [usize; 2] {
    [1, 2].map(|step| mesh.cell(side.cell)[(side.k + step) % 3] as usize)
}

/// The sides that have no single neighbour, grouped by their edges.
pub(super) fn loose_edges(mesh: &Complex) -> Vec<Vec<Corner>> {
    let key = |side: &Corner| {
        let [a, b] = ends(mesh, *side);
        [a.min(b), a.max(b)]
    };
    let mut sides: Vec<Corner> = mesh.all_boundary_facets().collect();
    sides.sort_by_key(key);
    sides.chunk_by(|a, b| key(a) == key(b)).map(<[Corner]>::to_vec).collect()
}

impl Joins {
    /// For the `mesh` that was made from these `triangles`.
    pub fn new(mesh: &Complex, triangles: ArrayView2<'_, usize>) -> Self {
        let across = (0..mesh.cell_count()).map(|cell| [0, 1, 2].map(|k| mesh.neighbour(cell, k))).collect();
        let mut joins = Self { across, is_flap: vec![false; mesh.cell_count()] };
        let mut edges = loose_edges(mesh);
        if edges.iter().all(|edge| edge.len() == 1) {
            return joins;
        }
        let is_flap = flaps(mesh, triangles);
        edges.iter_mut().for_each(|edge| edge.retain(|side| !is_flap[side.cell]));
        let is_pinched = only_pinched(mesh, &edges, &is_flap);
        for cell in 0..mesh.cell_count() {
            joins.is_flap[cell] = is_flap[cell] && is_pinched[piece(mesh, cell)];
        }
        edges.retain(|edge| edge.len() > 1 && is_pinched[piece(mesh, edge[0].cell)]);
        let mut pairs: Vec<Vec<[Corner; 2]>> = edges.into_iter().map(|edge| pair_off(mesh, edge)).collect();
        pairs.iter().flatten().for_each(|&pair| joins.join(pair));
        pairs.iter_mut().for_each(|pairs| joins.part_twins(mesh, pairs));
        joins
    }

    fn join(&mut self, [first, second]: [Corner; 2]) {
        self.across[first.cell][first.k] = Some(second.cell);
        self.across[second.cell][second.k] = Some(first.cell);
    }

    /// Two pairs at one edge that share their fans at both ends would be two edges between the same vertices. An
    /// exchange of partners splits both fans.
    fn part_twins(&mut self, mesh: &Complex, pairs: &mut [[Corner; 2]]) {
        for i in 0..pairs.len() {
            for j in 0..i {
                let (side, other) = (pairs[i][0], pairs[j][0].cell);
                if ends(mesh, side).iter().all(|&node| self.fan(mesh, side.cell, node).any(|cell| cell == other)) {
                    (pairs[i][1], pairs[j][1]) = (pairs[j][1], pairs[i][1]);
                    self.join(pairs[i]);
                    self.join(pairs[j]);
                }
            }
        }
    }

    /// The cells around `node`, from `first` on.
    fn fan(&self, mesh: &Complex, first: usize, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(first), move |&cell| {
            self.across[cell][(mesh.corner_at(cell, node).k + 1) % 3].filter(|&next| next != first)
        })
    }
}

fn piece(mesh: &Complex, cell: usize) -> usize {
    mesh.piece_of_node[mesh.cell(cell)[0] as usize] as usize
}

fn runs_up(mesh: &Complex, side: Corner) -> bool {
    ends(mesh, side).is_sorted()
}

fn is_balanced(mesh: &Complex, edge: &[Corner]) -> bool {
    2 * edge.iter().filter(|&&side| runs_up(mesh, side)).count() == edge.len()
}

/// Whether each cell is in a small sheet that hangs on others, and all of whose `triangles` were given twice.
fn flaps(mesh: &Complex, triangles: ArrayView2<'_, usize>) -> Vec<bool> {
    let nodes = |element: usize| sorted(triangles.row(element).into_iter().filter_map(|&v| mesh.node_of_vertex(v)));
    let cells = mesh.cell_count();
    let (mut sheets, mut is_used) = (UnionFind::new(cells), vec![false; triangles.nrows()]);
    for cell in 0..cells {
        (0..3).filter_map(|k| mesh.neighbour(cell, k)).for_each(|other| sheets.join(cell, other));
        is_used[mesh.element(cell)] = true;
    }
    let repeats: HashSet<Vec<usize>> = (0..is_used.len()).filter(|&element| !is_used[element]).map(nodes).collect();
    let (mut areas, mut whole) = (vec![0.0; cells], vec![0.0; mesh.piece_count]);
    let mut is_doubled = vec![true; cells];
    for cell in 0..cells {
        let sheet = sheets.find(cell);
        is_doubled[sheet] = is_doubled[sheet] && repeats.contains(&nodes(mesh.element(cell)));
        areas[sheet] += mesh.volumes[cell];
        whole[piece(mesh, cell)] += mesh.volumes[cell];
    }
    let is_flap = |sheet: usize| is_doubled[sheet] && areas[sheet] < FLAP_AREA * whole[piece(mesh, sheet)];
    (0..cells).map(|cell| is_flap(sheets.find(cell))).collect()
}

/// Whether each piece of the mesh is wound one way, and has balanced `edges` that do not reach a rim.
fn only_pinched(mesh: &Complex, edges: &[Vec<Corner>], is_flap: &[bool]) -> Vec<bool> {
    let mut is_pinched = vec![true; mesh.piece_count];
    let mut on_rim = vec![false; mesh.node_count()];
    for edge in edges.iter().filter(|edge| edge.len() == 1) {
        ends(mesh, edge[0]).into_iter().for_each(|node| on_rim[node] = true);
    }
    for edge in edges.iter().filter(|edge| edge.len() > 1) {
        let is_inner = ends(mesh, edge[0]).iter().all(|&node| !on_rim[node]);
        is_pinched[piece(mesh, edge[0].cell)] &= is_inner && is_balanced(mesh, edge);
    }
    for cell in (0..mesh.cell_count()).filter(|&cell| !is_flap[cell]) {
        for k in 0..3 {
            let Some(other) = mesh.neighbour(cell, k) else { continue };
            let [tail, head] = ends(mesh, Corner { cell, k }).map(|node| mesh.corner_at(other, node).k);
            is_pinched[piece(mesh, cell)] &= (head + 1) % 3 == tail;
        }
    }
    is_pinched
}

/// Pairs each side that runs up its balanced `edge` with the next behind it that runs down, so that solids come apart.
fn pair_off(mesh: &Complex, mut edge: Vec<Corner>) -> Vec<[Corner; 2]> {
    let [a, b] = ends(mesh, edge[0]);
    let (origin, axis) = (mesh.points[a.min(b)], (mesh.points[a.max(b)] - mesh.points[a.min(b)]).unit());
    let first = axis.perpendicular();
    let angle = |side: &Corner| {
        let wing = mesh.points[mesh.node(*side)] - origin;
        wing.dot(axis.cross(first)).atan2(wing.dot(first)).rem_euclid(TAU)
    };
    edge.sort_by(|x, y| angle(y).total_cmp(&angle(x)));
    let mut pairs = Vec::new();
    while let Some(up) = (0..edge.len()).find(|&i| runs_up(mesh, edge[i]) && !runs_up(mesh, edge[(i + 1) % edge.len()]))
    {
        edge.rotate_left(up);
        pairs.push([edge.remove(0), edge.remove(0)]);
    }
    pairs
}
