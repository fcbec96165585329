//! T-junctions: boundary vertices that lie within a boundary edge, as Boolean operations and separately meshed patches
//! leave them. The surface looks closed there, but has a slit of no width.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::facets::{OPEN, neighbours};
use super::input::Cell;
use super::rounding::{OF_EDGE, OF_EDGE_IN_DOUBT, Rounding, SINGLE, largest};
use super::splits::Split;
use crate::error::Result;
use crate::geometry::{Bvh, Item, Vec3, bounds};
use crate::runtime::Job;

/// The sides of `cells` that have T-junctions, in order.
pub(super) fn of_cells(points: &[Vec3], cells: &[Cell], job: &Job) -> Result<Vec<Split>> {
    // A repeated triangle counts once, and is split as the first is.
    let mut keyed: Vec<_> = cells.iter().enumerate().map(|(c, cell)| (super::sorted(cell.nodes, 3), c)).collect();
    keyed.par_sort_unstable();
    let stacks: Vec<_> = keyed.chunk_by(|a, b| a.0 == b.0).collect();
    let distinct: Vec<[u32; 4]> = stacks.iter().map(|stack| cells[stack[0].1].nodes).collect();
    let found = junctions(points, &distinct, &neighbours(&distinct, 3, points.len(), job)?, |vertex| vertex, job)?;
    let mut splits = Vec::new();
    for Split { cell: stack, side, vertices } in found {
        let [start, end] = [side, (side + 1) % 3].map(|k| distinct[stack][k]);
        for &(_, cell) in stacks[stack] {
            let corner = |vertex: u32| (0..3).find(|&k| cells[cell].nodes[k] == vertex).expect("it is a repeat");
            splits.push(match corner(end) == (corner(start) + 1) % 3 {
                true => Split { cell, side: corner(start), vertices: vertices.clone() },
                false => Split { cell, side: corner(end), vertices: vertices.iter().rev().copied().collect() },
            });
        }
    }
    splits.sort_by_key(|split| split.cell);
    Ok(splits)
}

/// The sides of distinct `triangles` that have T-junctions, once each vertex is replaced by its `twin`.
pub(super) fn junctions(
    points: &[Vec3],
    triangles: &[[u32; 4]],
    neighbours: &[[u32; 4]],
    twin: impl Fn(u32) -> u32 + Sync,
    job: &Job,
) -> Result<Vec<Split>> {
    let corner = |side: usize, step: usize| twin(triangles[side / 3][(side + step) % 3]);
    let open = (0..3 * triangles.len()).filter(|&side| neighbours[side / 3][(side + 2) % 3] == OPEN);
    let key = |side: usize| [corner(side, 0).min(corner(side, 1)), corner(side, 0).max(corner(side, 1))];
    let mut open: Vec<([u32; 2], usize)> = open.map(|side| (key(side), side)).collect();
    open.par_sort_unstable();
    // The two sides of a seam close each other.
    let open: Vec<_> = open.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() == 1).map(|same| same[0]).collect();
    if open.is_empty() {
        return Ok(Vec::new());
    }
    job.check()?;
    let mut links: Vec<[u32; 2]> = open.iter().flat_map(|&([a, b], _)| [[a, b], [b, a]]).collect();
    links.par_sort_unstable();
    let item = |links| Item { corners: [points[first_vertex(links) as usize]], data: links };
    let rim = Rim { points, vertices: Bvh::new(links.chunk_by(|a, b| a[0] == b[0]).map(item).collect()) };
    let rounding = Rounding::new(points, triangles);
    let split = |&(_, side): &([u32; 2], usize)| {
        let vertices = rim.on_side([0, 1, 2].map(|step| corner(side, step)), &rounding);
        let split = (!vertices.is_empty()).then_some(Split { cell: side / 3, side: side % 3, vertices });
        job.check().map(|()| split).transpose()
    };
    open.par_iter().filter_map(split).collect()
}

fn first_vertex(links: &[[u32; 2]]) -> u32 {
    links[0][0]
}

/// The boundary's vertices, each with its boundary edges, which start from it.
struct Rim<'a> {
    points: &'a [Vec3],
    vertices: Bvh<1, &'a [[u32; 2]]>,
}

impl Rim<'_> {
    /// The T-junctions on a triangle's first side, in order.
    fn on_side(&self, corners: [u32; 3], rounding: &Rounding) -> Vec<u32> {
        let [a, b, apex] = corners.map(|vertex| self.points[vertex as usize]);
        let (length, along) = ((b - a).norm(), (b - a).unit());
        let error = rounding.anywhere(a).max(SINGLE * largest(a));
        // No part of the triangle may turn over, and a narrow notch is no slit.
        let reach = error.min(OF_EDGE_IN_DOUBT * length).min(OF_EDGE * (apex - a).without(along).norm());
        let (least, most) = bounds([a, b].into_iter());
        let meets = |low: Vec3, high: Vec3| {
            let (centre, radius) = ((low + high) * 0.5, (high - low).norm() / 2.0);
            (0..3).all(|k| low[k] <= most[k] + reach && high[k] >= least[k] - reach)
                && (centre - a).without(along).norm() <= radius + reach
        };
        let mut found = Vec::new();
        self.vertices.search(meets, |&Item { corners: [point], data: links }| {
            let (distance, offset) = ((point - a).dot(along), (point - a).without(along).norm());
            let to_end = distance.min(length - distance);
            // One of its edges must run along the side. A corner that only touches it stays apart.
            let runs_along = |&[_, other]: &[u32; 2]| {
                let edge = self.points[other as usize] - point;
                edge.without(along).norm() <= 2.0 * reach * (edge.norm() / to_end).max(1.0)
            };
            let is_within = to_end > 0.0 && offset <= reach.min(OF_EDGE * to_end);
            if is_within && !corners.contains(&first_vertex(links)) && links.iter().any(runs_along) {
                found.push((distance, first_vertex(links)));
            }
            ControlFlow::Continue(())
        });
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.into_iter().map(|(_, vertex)| vertex).collect()
    }
}
