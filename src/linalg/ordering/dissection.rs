//! Nested dissection (George, "Nested dissection of a regular finite element mesh", 1973).
//!
//! A *part* is a set of nodes. Its *separator* leaves two smaller parts that share no clique, and is eliminated after
//! both. Neither keeps more than seven eighths of the nodes, whatever the graph. The tree's depth is therefore
//! logarithmic, at most 167 for 2^32 nodes, and so is that of every recursive walk over it.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::cuts::{Cuts, Side, largest_side};
use super::min_cut::tighten;
use crate::error::Result;
use crate::graph::{Lists, NONE};
use crate::runtime::Job;

/// Parts with at most this many unknowns are factored as one dense block.
const LEAF_UNKNOWNS: usize = 24;
/// Parts with more nodes than this are worth more candidate cuts, a minimum cut and a task of their own.
const LARGE_PART: usize = 1500;
/// A separator with more unknowns than this is worth a minimum cut in a small part too.
const LARGE_SEPARATOR: usize = 96;

/// A separator and the parts that it separates, of which there are at most two.
pub(super) struct Dissection {
    pub nodes: Vec<u32>,
    pub children: Vec<Dissection>,
}

/// Some nodes, and the cliques among them in the part's own numbering.
struct Part {
    nodes: Vec<u32>,
    cliques: Lists,
}

struct Dissector<'a> {
    points: &'a [[f64; 3]],
    width: usize,
    placed: AtomicUsize,
    job: &'a Job,
}

/// Dissects the nodes at `points`, which have about `width` unknowns each and are coupled within `cliques`. Nodes
/// without a point are ignored.
pub(super) fn dissect(points: &[[f64; 3]], cliques: &Lists, width: usize, job: &Job) -> Result<Dissection> {
    let count = points.len() as u32;
    let mut whole = Part { nodes: (0..count).collect(), cliques: Lists::with_capacity(cliques.len(), cliques.total()) };
    cliques.iter().for_each(|clique| whole.cliques.push(clique.iter().copied().filter(|&v| v < count)));
    // About what an open surface has.
    let expected = (2.5 / f64::from(count).sqrt()).min(0.5);
    Dissector { points, width, placed: AtomicUsize::new(0), job }.dissect(whole, expected)
}

impl Dissector<'_> {
    /// `expected` is the share of the part's nodes that its separator is likely to take.
    fn dissect(&self, part: Part, expected: f64) -> Result<Dissection> {
        let count = part.nodes.len();
        if count <= (LEAF_UNKNOWNS / self.width).max(2) || part.cliques.iter().any(|clique| clique.len() == count) {
            self.placed.fetch_add(count, Ordering::Relaxed);
            return Ok(Dissection { nodes: part.nodes, children: Vec::new() });
        }
        let sides = self.separate(&part, expected)?;
        let (nodes, [low, high]) = split(part, &sides);
        self.placed.fetch_add(nodes.len(), Ordering::Relaxed);
        let expected = (1.4 * nodes.len() as f64 / count as f64).min(0.5);
        let child = |part: Part| (!part.nodes.is_empty()).then(|| self.dissect(part, expected)).transpose();
        let (low, high) =
            if count > LARGE_PART { rayon::join(|| child(low), || child(high)) } else { (child(low), child(high)) };
        Ok(Dissection { nodes, children: low?.into_iter().chain(high?).collect() })
    }

    fn separate(&self, part: &Part, expected: f64) -> Result<Vec<Side>> {
        let (count, large) = (part.nodes.len(), part.nodes.len() > LARGE_PART);
        let points: Vec<[f64; 3]> = part.nodes.iter().map(|&node| self.points[node as usize]).collect();
        let mut cut = Cuts::by_position(&points, expected, large).best(&part.cliques);
        drop(points);
        // Positions mislead where sheets or pieces lie on top of each other, which shows as a surprisingly large cut.
        if self.width * cut.separator > LEAF_UNKNOWNS && cut.separator as f64 > 2.0 * expected * count as f64 {
            let other = Cuts::by_distance(&part.cliques, count).best(&part.cliques);
            // A minimum cut gains less on these, so they must win clearly.
            if 1.5 * other.cost < cut.cost {
                cut = other;
            }
        }
        if cut.separator > 0 && (large || self.width * cut.separator > LARGE_SEPARATOR) {
            self.job.report("ordering", self.placed.load(Ordering::Relaxed) as f64 / self.points.len() as f64)?;
            let tight = tighten(&part.cliques, &cut.sides, self.job)?;
            // Beside a large clique the smallest separator may be none at all, with every node on one side.
            let is_small = |side| tight.iter().filter(|&&s| s == side).count() <= largest_side(count);
            if is_small(Side::Low) && is_small(Side::High) {
                return Ok(tight);
            }
        }
        Ok(cut.sides)
    }
}

/// The separator's nodes, and the parts on its two sides.
fn split(part: Part, sides: &[Side]) -> (Vec<u32>, [Part; 2]) {
    let mut nodes: [Vec<u32>; 3] = Default::default();
    let mut renumber = |(&node, &side): (&u32, &Side)| {
        nodes[side as usize].push(node);
        if side == Side::Separator { NONE } else { nodes[side as usize].len() as u32 - 1 }
    };
    let local: Vec<u32> = part.nodes.iter().zip(sides).map(&mut renumber).collect();
    let [low, high, separator] = nodes;
    let room = || Lists::with_capacity(part.cliques.len() * 2 / 3, part.cliques.total() * 2 / 3);
    let mut parts = [low, high].map(|nodes| Part { nodes, cliques: room() });
    for clique in part.cliques.iter() {
        if let Some(&first) = clique.iter().find(|&&v| local[v as usize] != NONE) {
            parts[sides[first as usize] as usize].cliques.push_renamed(clique, &local);
        }
    }
    (separator, parts)
}
