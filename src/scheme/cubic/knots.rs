//! Where the gradient has unknowns.
//!
//! A *knot* is a fan, which has a whole gradient, or in the cubic scheme an edge's midpoint, which has the part across
//! the edge. The fans are numbered first. Within a cell, a knot's *slot* counts the corners and then the edges.

use crate::error::Result;
use crate::geometry::{Stretch, Turn, Vec3, edges};
use crate::graph::Lists;
use crate::linalg::Analysis;
use crate::mesh::{Complex, Corner, Edges, Shape, turns_by_area};
use crate::runtime::Job;
use crate::scheme::energy::Energy;

pub(super) struct Knots {
    midpoints: Option<Edges>,
    /// The first unknown of each knot.
    unknowns: Vec<u32>,
    turns: Vec<[Turn; 3]>,
}

impl Knots {
    pub fn new(mesh: &Complex, has_midpoints: bool, analysis: &Analysis, job: &Job) -> Result<Self> {
        let (turns, midpoints) = rayon::join(|| turns_by_area(mesh, job), || midpoints(mesh, has_midpoints, job));
        let midpoints = midpoints?;
        let of_fans = (0..mesh.fan_count()).map(|fan| gradient_unknown(mesh, analysis, fan));
        let of_edges =
            (0..midpoints.as_ref().map_or(0, Edges::count)).map(|edge| analysis.first_unknown(mesh.fan_count() + edge));
        Ok(Self { midpoints, unknowns: of_fans.chain(of_edges).map(|i| i as u32).collect(), turns: turns? })
    }

    pub fn count(&self) -> usize {
        self.unknowns.len()
    }

    pub fn has_midpoints(&self) -> bool {
        self.midpoints.is_some()
    }

    /// The number of a knot's unknowns.
    pub fn width(mesh: &Complex, knot: usize) -> usize {
        mesh.dimension - usize::from(knot >= mesh.fan_count())
    }

    #[inline]
    pub fn first_unknown(&self, knot: usize) -> usize {
        self.unknowns[knot] as usize
    }

    /// A cell's knots, in the order of their slots.
    #[inline]
    pub fn of_cell(&self, mesh: &Complex, cell: usize) -> impl Iterator<Item = usize> {
        let fans = (0..mesh.dimension + 1).map(move |k| mesh.fan(Corner { cell, k }));
        let edges = self.midpoints.iter().flat_map(move |edges| edges.of_cell(cell));
        fans.chain(edges.map(|&edge| mesh.fan_count() + edge as usize))
    }

    /// The map from the coordinates of the fan at corner `k` to those of the cell.
    #[inline]
    pub fn turn(&self, cell: usize, k: usize) -> Turn {
        self.turns.get(cell).map_or(Turn::IDENTITY, |turns| turns[k])
    }

    /// The field's stretch, if it has any, half way between two corners of a cell and in its frame.
    pub fn stretch(&self, energy: Energy<'_>, cell: usize, (i, j): (usize, usize)) -> Option<Stretch> {
        energy.field.stretch_amid([i, j].into_iter().map(|k| (energy.mesh.fan(Corner { cell, k }), self.turn(cell, k))))
    }

    /// The directions of a knot's unknowns, in the frame of a cell.
    pub fn axes(&self, mesh: &Complex, cell: usize, shape: &Shape, slot: usize) -> [Vec3; 3] {
        let corners = mesh.dimension + 1;
        if slot < corners {
            return Vec3::AXES.map(|axis| self.turn(cell, slot).apply(axis));
        }
        let [first, second] = mesh.across_edge(cell, shape, edges(corners)[slot - corners]);
        [first, second, Vec3::ZERO]
    }
}

fn midpoints(mesh: &Complex, wanted: bool, job: &Job) -> Result<Option<Edges>> {
    wanted.then(|| Edges::new(mesh, job)).transpose()
}

/// The block in the analysis of a fan's gradient, unless it is its node's first fan and shares the node's block. A vertex
/// where thousands of fans meet would otherwise be one large dense block.
fn own_block(mesh: &Complex, fan: usize) -> Option<usize> {
    let node = mesh.fan_node(fan);
    (fan > mesh.node_fans(node).start).then(|| mesh.node_count() + fan - node - 1)
}

/// The first of the unknowns of a fan's gradient.
pub(crate) fn gradient_unknown(mesh: &Complex, analysis: &Analysis, fan: usize) -> usize {
    match own_block(mesh, fan) {
        Some(block) => analysis.first_unknown(block),
        None => analysis.first_unknown(mesh.fan_node(fan)) + 1,
    }
}

/// The blocks of each cell's nodes, fans and edges.
pub(in crate::scheme) fn cliques(mesh: &Complex, has_midpoints: bool, job: &Job) -> Result<Lists> {
    let midpoints = midpoints(mesh, has_midpoints, job)?;
    let of_cell = |cell: usize| midpoints.as_ref().map_or(&[][..], |edges| edges.of_cell(cell));
    let mut cliques =
        Lists::with_capacity(mesh.cell_count(), (mesh.cell(0).len() + of_cell(0).len()) * mesh.cell_count());
    for cell in 0..mesh.cell_count() {
        let fans = (0..=mesh.dimension).filter_map(|k| own_block(mesh, mesh.fan(Corner { cell, k })));
        let edges = of_cell(cell).iter().map(|edge| edge + mesh.fan_count() as u32);
        cliques.push(mesh.cell(cell).iter().copied().chain(fans.map(|block| block as u32)).chain(edges));
    }
    Ok(cliques)
}
