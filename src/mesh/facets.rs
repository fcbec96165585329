//! What lies across each facet of each cell.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::error::Result;
use crate::graph::{Lists, NONE};
use crate::runtime::Job;

/// In place of a neighbour: the facet is on the boundary.
pub(super) const OPEN: u32 = NONE;
/// The facet has more than two cells, and counts as boundary for each.
pub(super) const BRANCHING: u32 = NONE - 1;
/// The facet is inside the mesh, but against flat tetrahedra, so that no one cell matches it.
pub(super) const AGAINST_FLAT: u32 = NONE - 2;

/// The first `corners` of `nodes` in ascending order, then `NONE`.
pub(crate) fn sorted(mut nodes: [u32; 4], corners: usize) -> [u32; 4] {
    nodes[corners..].fill(NONE);
    for (a, b) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
        (nodes[a], nodes[b]) = (nodes[a].min(nodes[b]), nodes[a].max(nodes[b]));
    }
    nodes
}

/// The sorted nodes of the facet opposite corner `k`.
fn facet(mut nodes: [u32; 4], k: usize, corners: usize) -> [u32; 4] {
    nodes[k] = NONE;
    sorted(nodes, corners)
}

/// For each cell and corner, the cell across the opposite facet, or one of the marks above.
pub(crate) fn neighbours(cells: &[[u32; 4]], corners: usize, nodes: usize, job: &Job) -> Result<Vec<[u32; 4]>> {
    const NODES_PER_TASK: usize = 4096;
    let key = |id: usize| facet(cells[id / 4], id % 4, corners);
    let ids = (0..cells.len()).flat_map(|c| (0..corners).map(move |k| 4 * c + k));
    let by_first_node = Lists::group(nodes, ids.map(|id| (key(id)[0] as usize, id)));
    let task = |task: usize| {
        job.check()?;
        let (mut found, mut facets) = (Vec::new(), Vec::new());
        for node in task * NODES_PER_TASK..nodes.min((task + 1) * NODES_PER_TASK) {
            facets.clear();
            let rest = |[_, b, c, _]: [u32; 4]| u64::from(b) << 32 | u64::from(c);
            facets.extend(by_first_node[node].iter().map(|&id| (rest(key(id as usize)), id)));
            facets.sort_unstable();
            for same in facets.chunk_by(|a, b| a.0 == b.0) {
                match *same {
                    [_] => {}
                    [(_, a), (_, b)] => found.extend([(a, b / 4), (b, a / 4)]),
                    _ => found.extend(same.iter().map(|&(_, id)| (id, BRANCHING))),
                }
            }
        }
        Ok(found)
    };
    let found: Vec<Vec<(u32, u32)>> =
        (0..nodes.div_ceil(NODES_PER_TASK)).into_par_iter().map(task).collect::<Result<_>>()?;
    let mut neighbours = vec![[OPEN; 4]; cells.len()];
    found.into_iter().flatten().for_each(|(id, across)| neighbours.as_flattened_mut()[id as usize] = across);
    Ok(neighbours)
}

/// Marks the open facets that `flat` tetrahedra close off from the outside.
pub(super) fn mark_against_flat(cells: &[[u32; 4]], neighbours: &mut [[u32; 4]], flat: Vec<[u32; 4]>) {
    if flat.is_empty() {
        return;
    }
    let facets = |nodes: [u32; 4]| (0..4).map(move |k| facet(nodes, k, 4));
    let open: Vec<usize> = (0..4 * cells.len()).filter(|&id| neighbours[id / 4][id % 4] == OPEN).collect();
    let key = |id: usize| facet(cells[id / 4], id % 4, 4);
    let mut uses: HashMap<[u32; 4], usize> = HashMap::new();
    open.iter()
        .map(|&id| key(id))
        .chain(flat.iter().flat_map(|&nodes| facets(nodes)))
        .for_each(|f| *uses.entry(f).or_default() += 1);
    // Those with a free facet lie on the boundary, and peel off.
    let mut owners: HashMap<[u32; 4], Vec<usize>> = HashMap::new();
    (0..flat.len()).for_each(|t| facets(flat[t]).for_each(|f| owners.entry(f).or_default().push(t)));
    let (mut waiting, mut peeled): (Vec<usize>, _) = ((0..flat.len()).collect(), vec![false; flat.len()]);
    while let Some(t) = waiting.pop() {
        if peeled[t] || facets(flat[t]).all(|f| uses[&f] > 1) {
            continue;
        }
        peeled[t] = true;
        for f in facets(flat[t]) {
            if *uses.entry(f).and_modify(|uses| *uses -= 1).or_default() == 1 {
                waiting.extend(&owners[&f]);
            }
        }
    }
    open.into_iter().filter(|&id| uses[&key(id)] > 1).for_each(|id| neighbours[id / 4][id % 4] = AGAINST_FLAT);
}
