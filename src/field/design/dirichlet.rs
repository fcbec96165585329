//! The Dirichlet energy of a field, as a hierarchy of graphs of which the finest is on the fans.

use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::{Turn, edges};
use crate::graph::{self, GraphBuilder, Transport, pairs};
use crate::mesh::{Complex, Corner, MeshKind};
use crate::runtime::Job;

/// A sliver's weights are scaled down to this (a regular cell has 0.1 to 0.3), so that it cannot stall its nodes.
const STIFFEST: f64 = 3.0;

/// The energy `sum over links of weight * |u_node - transport u_other|^2`. Only a curved surface has transports, and
/// they act on `z^4`. The coarsest graph has no nodes.
pub(super) type Graph = graph::Graph<Turn>;
pub(super) type Grouping = graph::Grouping<Turn>;

/// The stiffness matrix of the linear elements, with coarser graphs that have about the same energy for smooth fields.
pub(super) fn hierarchy(mesh: &Complex, job: &Job) -> Result<Graph> {
    hierarchy_for(mesh, Turn::fourth_power, job)
}

/// The same for another quantity than `z^4`. `action` says what a change of coordinates does to it.
pub(super) fn hierarchy_for(mesh: &Complex, action: fn(Turn) -> Turn, job: &Job) -> Result<Graph> {
    let group = |graph: &Graph| {
        if graph.len() == 0 {
            return Ok(None);
        }
        let grouping = pairs(graph, job)?;
        // A field that is constant on each group changes in fewer, larger jumps, which overstates its energy.
        let share = grouping.len() as f64 / grouping.members.total().max(1) as f64;
        Ok(Some((grouping, share.powf(1.0 / mesh.dimension as f64))))
    };
    finest(mesh, action, job)?.with_coarser(&group, job)
}

fn finest(mesh: &Complex, action: fn(Turn) -> Turn, job: &Job) -> Result<Graph> {
    let mut weights = vec![[0.0; 6]; mesh.cell_count()];
    weights.par_iter_mut().enumerate().try_for_each(|(cell, weights)| {
        *weights = edge_weights(mesh, cell);
        job.check()
    })?;
    let links = (4 * mesh.dimension + 3) * mesh.fan_count();
    let mut builder = GraphBuilder::new(mesh.fan_count(), links, mesh.kind == MeshKind::Surface);
    for fan in 0..mesh.fan_count() {
        job.check()?;
        for corner in mesh.fan_corners(fan) {
            for k in (corner.k + 1..=mesh.dimension).chain(0..corner.k) {
                let (other, low, high) = (Corner { k, ..corner }, k.min(corner.k), k.max(corner.k));
                let turn = || action(mesh.turn(corner).inverse().after(mesh.turn(other)));
                builder.add_link(mesh.fan(other), weights[corner.cell][high * (high - 1) / 2 + low], turn);
            }
        }
        builder.end_node();
    }
    Ok(builder.finish())
}

/// The cotangent weights of a cell's edges.
fn edge_weights(mesh: &Complex, cell: usize) -> [f64; 6] {
    let (shape, edges) = (mesh.shape(cell), edges(mesh.dimension + 1));
    let (mut weights, mut largest, mut longest_squared) = ([0.0; 6], 0.0f64, 0.0f64);
    for (weight, &(a, b)) in weights.iter_mut().zip(edges) {
        let edge = shape.corners[b] - shape.corners[a];
        *weight = -shape.volume * shape.gradients[a].dot(shape.gradients[b]);
        (largest, longest_squared) = (largest.max(weight.abs()), longest_squared.max(edge.dot(edge)));
    }
    // The weights have the unit of length in volumes, and none on triangles.
    let limit = STIFFEST * if mesh.dimension == 3 { longest_squared.sqrt() } else { 1.0 };
    let factor = (limit / largest).min(1.0);
    weights.map(|weight| weight * factor)
}
