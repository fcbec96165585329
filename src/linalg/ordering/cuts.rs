//! Candidate cuts of a part, and the choice of the best.
//!
//! Most are planes and spheres through the nodes' positions, as in Gilbert, Miller and Teng, "Geometric mesh
//! partitioning" (1998). The others are levels of a breadth-first search, as in George and Liu, "An automatic nested
//! dissection algorithm for irregular finite element problems" (1978). Each cut is one bit of a word for each node, so
//! one pass over the cliques judges them all.

use crate::geometry::Vec3;
use crate::graph::Lists;

/// Levels are set by a sample of about this many nodes, in a small part and in a large one.
const SAMPLES: [usize; 2] = [64, 2048];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Low,
    High,
    Separator,
}

/// For each node, a bit for each candidate cut that it lies above. Bit 0 halves the nodes exactly.
pub(super) struct Cuts(Vec<u64>);

/// The side of each node. No clique has both a low and a high node.
pub(super) struct Cut {
    pub sides: Vec<Side>,
    /// The number of nodes in the separator.
    pub separator: usize,
    /// That number over the product of the two sides' sizes.
    pub cost: f64,
}

/// The most nodes that one side of a cut through `count` nodes may have.
pub(super) fn largest_side(count: usize) -> usize {
    count - count.div_ceil(8)
}

impl Cuts {
    /// Planes, and in a `large` part spheres, which allow for a separator that takes the `expected` share of the nodes.
    pub fn by_position(points: &[[f64; 3]], expected: f64, large: bool) -> Self {
        let count = points.len();
        let stride = count.div_ceil(SAMPLES[usize::from(large)]);
        let sample: Vec<[f64; 3]> = points.iter().copied().step_by(stride).collect();
        // The median lies in the finest region of a graded mesh, which a sphere around it cuts cheaply.
        let centre: [f64; 3] =
            std::array::from_fn(|a| quantile(&mut sample.iter().map(|p| p[a]).collect::<Vec<_>>(), 0.5));
        let middle = 0.5 * (1.0 - expected);
        let shares: &[f64] = if large { &[middle, 0.72 * middle, 1.28 * middle] } else { &[middle] };

        // Bit 0 cuts by numbering, which works even where all the points coincide.
        let mut above: Vec<u64> = (0..count).map(|v| u64::from(2 * v >= count)).collect();
        let (mut bit, mut heights, mut sampled) = (1, Vec::with_capacity(count), Vec::new());
        for direction in directions(&sample, centre).into_iter().map(Some).chain(large.then_some(None)) {
            heights.clear();
            let offsets = points.iter().map(|&p| Vec3(p) - Vec3(centre));
            match direction {
                Some(direction) => heights.extend(offsets.map(|p| p.dot(Vec3(direction)))),
                None => heights.extend(offsets.map(|p| p.dot(p))),
            }
            sampled.clear();
            sampled.extend(heights.iter().step_by(stride));
            for &share in shares {
                let level = quantile(&mut sampled, share);
                above.iter_mut().zip(&heights).for_each(|(above, &height)| *above |= u64::from(height >= level) << bit);
                bit += 1;
            }
        }
        Self(above)
    }

    /// Cuts through the order in which a search from one end of the graph reaches its `count` nodes, piece after piece.
    pub fn by_distance(cliques: &Lists, count: usize) -> Self {
        let cliques_of = cliques.transposed(count);
        let (order, _) = search(cliques, &cliques_of, 0..count as u32);
        // The node that a search reaches last is at an end of its piece.
        let (order, starts) = search(cliques, &cliques_of, order.into_iter().rev());
        let between_pieces = starts.into_iter().min_by_key(|start| start.abs_diff(count / 2)).unwrap_or(0);
        let ranks = [count / 2, between_pieces, count / 3, count * 5 / 12, count * 7 / 12];
        let mut above = vec![0; count];
        for (rank, &node) in order.iter().enumerate() {
            above[node as usize] = ranks.iter().rev().fold(0, |bits, &level| bits << 1 | u64::from(rank >= level));
        }
        Self(above)
    }

    /// The cheapest of the cuts that leave no side too large. There must be at least two nodes.
    pub fn best(self, cliques: &Lists) -> Cut {
        let (count, above) = (self.0.len(), self.0);
        // A node above a cut is in its separator when it shares a clique with a node below.
        let mut near_below = vec![0u64; count];
        for clique in cliques.iter() {
            let (any, all) =
                clique.iter().fold((0, !0), |(any, all), &v| (any | above[v as usize], all & above[v as usize]));
            if any != all {
                clique.iter().for_each(|&v| near_below[v as usize] |= !all);
            }
        }
        let upper = count_bits(above.iter().copied());
        let separator = count_bits(above.iter().zip(&near_below).map(|(above, near)| above & near));
        let cost = |cut: usize| {
            let (low, high) = (count - upper[cut], upper[cut] - separator[cut]);
            (separator[cut] as f64 + 0.5) / (low as f64 * (high as f64 + 0.01))
        };
        let usable = (0..64).filter(|&cut| upper[cut].max(count - upper[cut]) <= largest_side(count));
        let best = usable.min_by(|&a, &b| cost(a).total_cmp(&cost(b))).expect("the first cut is balanced");
        let side = |(above, near): (&u64, &u64)| match (above >> best & 1, near >> best & 1) {
            (0, _) => Side::Low,
            (_, 0) => Side::High,
            _ => Side::Separator,
        };
        Cut { sides: above.iter().zip(&near_below).map(side).collect(), separator: separator[best], cost: cost(best) }
    }
}

/// The nodes in breadth-first order, and where in it each piece starts. A piece is entered at the first of `seeds` in it.
fn search(cliques: &Lists, cliques_of: &Lists, seeds: impl Iterator<Item = u32>) -> (Vec<u32>, Vec<usize>) {
    let (mut node_seen, mut clique_seen) = (vec![false; cliques_of.len()], vec![false; cliques.len()]);
    let is_new = |seen: &mut [bool], index: u32| !std::mem::replace(&mut seen[index as usize], true);
    let (mut order, mut starts) = (Vec::with_capacity(cliques_of.len()), Vec::new());
    for seed in seeds {
        let mut next = order.len();
        if is_new(&mut node_seen, seed) {
            starts.push(next);
            order.push(seed);
        }
        while let Some(&node) = order.get(next) {
            next += 1;
            for &c in cliques_of[node as usize].iter().filter(|&&c| is_new(&mut clique_seen, c)) {
                order.extend(cliques[c as usize].iter().filter(|&&v| is_new(&mut node_seen, v)));
            }
        }
    }
    (order, starts)
}

/// The normals of the planes to try: the longest principal axis, and those of a lattice in the plane or in space.
fn directions(sample: &[[f64; 3]], centre: [f64; 3]) -> Vec<[f64; 3]> {
    let mut moments = [[0.0; 3]; 3];
    for p in sample {
        for a in 0..3 {
            for b in 0..3 {
                moments[a][b] += (p[a] - centre[a]) * (p[b] - centre[b]);
            }
        }
    }
    let mut principal = [0.8, 0.5, 0.3];
    for _ in 0..6 {
        principal = moments.map(|row| Vec3(row).dot(Vec3(principal)));
        let length = Vec3(principal).norm().max(f64::MIN_POSITIVE);
        principal = principal.map(|x| x / length);
    }
    let mut directions = vec![principal, [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0], [1.0, -1.0, 0.0]];
    if moments[2][2] > 0.0 {
        directions.extend([[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, -1.0], [0.0, 1.0, 1.0], [0.0, 1.0, -1.0]]);
        directions.extend([[1.0, 1.0, 1.0], [1.0, 1.0, -1.0], [1.0, -1.0, 1.0], [-1.0, 1.0, 1.0]]);
    }
    directions
}

fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = ((share * values.len() as f64).round() as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// How many of `masks` have each bit set.
fn count_bits(masks: impl ExactSizeIterator<Item = u64>) -> [usize; 64] {
    // Each of eight words counts eight bits at once, one in each byte, until a byte could overflow.
    let (mut counts, mut bytes, last) = ([0; 64], [0u64; 8], masks.len());
    for (seen, mask) in masks.enumerate() {
        for shift in 0..8 {
            bytes[shift] += mask >> shift & 0x0101_0101_0101_0101;
        }
        if seen % 128 == 127 || seen + 1 == last {
            for bit in 0..64 {
                counts[bit] += (bytes[bit % 8] >> (bit / 8 * 8) & 0xff) as usize;
            }
            bytes = [0; 8];
        }
    }
    counts
}
