//! Closing the gaps that flat triangles leave.
//!
//! Flat triangles that share edges lie along one line, and are called a *chain*. The sound triangles on its two sides
//! have different vertices on that line. Each is split at all of them, so that the two sides meet edge to edge.

use rayon::prelude::*;

use super::input::Cell;
use super::input::used_vertices;
use super::splits::{BYTES_PER_PART, Split};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::graph::UnionFind;
use crate::runtime::Job;

/// Where the `sound` triangles must be split once the `flat` ones are left out.
pub(super) fn gaps(points: &[Vec3], flat: &[Cell], sound: &[Cell], job: &Job) -> Result<Vec<Split>> {
    let ends = |cell: &Cell, side: usize| [cell.nodes[side], cell.nodes[(side + 1) % 3]];
    let key = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
    let mut edges: Vec<([u32; 2], usize)> =
        (0..3 * flat.len()).into_par_iter().map(|side| (key(ends(&flat[side / 3], side % 3)), side / 3)).collect();
    edges.par_sort_unstable();
    job.check()?;
    let mut chains = UnionFind::new(flat.len());
    edges.windows(2).filter(|pair| pair[0].0 == pair[1].0).for_each(|pair| chains.join(pair[0].1, pair[1].1));
    edges.dedup_by_key(|edge| edge.0);
    edges.iter_mut().for_each(|edge| edge.1 = chains.find(edge.1));
    job.check()?;

    // Each chain is measured along its longest edge.
    let mut longest = vec![Vec3::ZERO; flat.len()];
    for &([a, b], chain) in &edges {
        let edge = points[b as usize] - points[a as usize];
        if edge.dot(edge) > longest[chain].dot(longest[chain]) {
            longest[chain] = edge;
        }
    }
    let stop = |chain: usize, vertex: u32| {
        let offset = points[vertex as usize] - points[flat[chain].nodes[0] as usize];
        (chain, offset.dot(longest[chain]), vertex)
    };
    let order =
        |a: &(usize, f64, u32), b: &(usize, f64, u32)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2));
    let is_used = used_vertices(points.len(), sound.iter().flat_map(|cell| cell.nodes));
    let members = edges.iter().flat_map(|&(ends, chain)| ends.map(|vertex| (chain, vertex)));
    let mut stops: Vec<_> = members.filter(|member| is_used[member.1 as usize]).map(|(c, v)| stop(c, v)).collect();
    job.check()?;
    stops.par_sort_unstable_by(order);
    stops.dedup_by_key(|stop| (stop.0, stop.2));

    let mut splits = Vec::new();
    for (cell, side) in (0..sound.len()).flat_map(|cell| [(cell, 0), (cell, 1), (cell, 2)]) {
        job.check()?;
        let ends = ends(&sound[cell], side);
        let Ok(edge) = edges.binary_search_by_key(&key(ends), |edge| edge.0) else { continue };
        let [from, to] =
            ends.map(|v| stop(edges[edge].1, v)).map(|end| stops.partition_point(|s| order(s, &end).is_lt()));
        let between = &stops[from.min(to) + 1..from.max(to)];
        if !between.is_empty() {
            job.add_bytes(|| "closing the gaps of flat triangles".into(), BYTES_PER_PART * between.len())?;
            let mut vertices: Vec<u32> = between.iter().map(|stop| stop.2).collect();
            if to < from {
                vertices.reverse();
            }
            splits.push(Split { cell, side, vertices });
        }
    }
    Ok(splits)
}
