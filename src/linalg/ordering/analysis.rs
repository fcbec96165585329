//! The symbolic analysis: an elimination order, and the tree of dense blocks (supernodes) in the factor.
//!
//! It depends on the pattern alone, so it serves every matrix whose terms stay within the same cliques. Unknowns are
//! numbered in elimination order from here on, so that no solve has to permute.

use std::ops::Range;

use super::dissection::dissect;
use super::tree::Tree;
use crate::error::{Result, fail};
use crate::graph::{Lists, NONE};
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::Precision;
use crate::runtime::{Job, bytes_of};

/// Subtrees with more rows of the factor than this are worth a task of their own.
const PARALLEL_ROWS: usize = 1 << 14;
/// From this work for each entry on, half of factoring costs more than the solves that polish 64 eigenpairs.
const SINGLE_WORK: f64 = 900.0;

pub(crate) struct Analysis {
    first_unknown: Vec<u32>,
    /// In postorder, so that each subtree's unknowns and factor rows are contiguous. The last is the root.
    pub(in crate::linalg) supernodes: Vec<Supernode>,
    pub(in crate::linalg) supernode_of: Vec<u32>,
}

/// Consecutive columns of the factor that share their pattern.
pub(in crate::linalg) struct Supernode {
    pub own: Range<usize>,
    /// The later unknowns that these are coupled to, ascending.
    pub boundary: Vec<u32>,
    /// Where each of `boundary` is among the parent's slots.
    pub parent_slots: Vec<u32>,
    pub children: Vec<usize>,
    /// The number of unknowns, and of factor rows, in the subtree.
    pub subtree_unknowns: usize,
    pub subtree_rows: usize,
    /// Rows of work space that a solve needs for the subtree.
    pub solve_rows: usize,
}

impl Supernode {
    /// The supernode's front has a slot for each own unknown, padded to whole tiles, then one for each of `boundary`.
    pub fn own_slots(&self) -> usize {
        self.own.len().next_multiple_of(LANES)
    }

    pub fn slots(&self) -> usize {
        self.own_slots() + self.boundary.len().next_multiple_of(LANES)
    }

    pub fn slot(&self, unknown: u32) -> usize {
        if (unknown as usize) < self.own.end {
            unknown as usize - self.own.start
        } else {
            self.own_slots() + self.boundary.binary_search(&unknown).expect("terms stay within the analysed cliques")
        }
    }

    /// The factor is stored in strips of eight slots, with a [`Row`] for each column up to the diagonal.
    pub fn strip_length(&self, strip: usize) -> usize {
        self.own.len().min(LANES * (strip + 1))
    }

    /// The rows in the strips before this one.
    #[inline]
    pub fn strip_start(&self, strip: usize) -> usize {
        let short = strip.min(self.own.len() / LANES);
        triangle_rows(short) + (strip - short) * self.own.len()
    }

    pub fn factor_rows(&self) -> usize {
        self.strip_start(self.slots() / LANES)
    }

    /// Rows in the Schur complement that goes to the parent.
    pub fn update_rows(&self) -> usize {
        triangle_rows(self.boundary.len().div_ceil(LANES))
    }

    /// Whether the children run side by side.
    pub fn forks(&self) -> bool {
        self.subtree_rows > PARALLEL_ROWS
    }

    /// Rows of a solve's work space that the `first` child holds while the second runs.
    pub fn work_before_sibling(&self, first: &Self) -> usize {
        if self.forks() { first.solve_rows } else { first.slots() }
    }
}

/// Rows in the first `strips` strips of a lower triangle.
pub(in crate::linalg) fn triangle_rows(strips: usize) -> usize {
    LANES * strips * (strips + 1) / 2
}

impl Analysis {
    pub fn bytes(&self) -> usize {
        let own = |node: &Supernode| bytes_of(&node.boundary) + bytes_of(&node.parent_slots) + bytes_of(&node.children);
        let lists = bytes_of(&self.first_unknown) + bytes_of(&self.supernodes) + bytes_of(&self.supernode_of);
        lists + self.supernodes.iter().map(own).sum::<usize>()
    }

    /// Analyses matrices with `width(node)` unknowns on each node, that couple only nodes which share one of `cliques`.
    ///
    /// The first nodes lie at `points`, and are dissected. The cliques may name further nodes, such as those on the
    /// edges of a mesh, and each of these is eliminated as early as its cliques allow.
    pub fn new(points: &[[f64; 3]], cliques: &Lists, width: impl Fn(usize) -> usize, job: &Job) -> Result<Self> {
        job.report("ordering", 0.0)?;
        let count = cliques.iter().flatten().fold(points.len(), |count, &node| count.max(node as usize + 1));
        let size: usize = (0..count).map(&width).sum();
        if size >= NONE as usize {
            fail!(OutOfMemory, "the problem has {size} unknowns, more than can be indexed; use a coarser mesh");
        }
        job.check_memory("ordering the unknowns", 0, 24 * cliques.total() + 160 * size)?;
        let tree = Tree::new(&dissect(points, cliques, (size / points.len().max(1)).max(1), job)?, count, cliques);

        let mut analysis = Self { first_unknown: vec![0; count], supernodes: Vec::new(), supernode_of: Vec::new() };
        for (nodes, children) in tree.nodes.iter().zip(tree.children) {
            analysis.number(nodes, children, &width);
        }
        let homes = tree.cliques;
        let mut last_seen = vec![NONE; size];
        let (mut bytes, mut checked_bytes) = (0, 80 * size);
        for s in 0..analysis.supernodes.len() {
            job.check()?;
            let node = &analysis.supernodes[s];
            let mut boundary = Vec::new();
            let mut add = |i: u32| {
                if i as usize >= node.own.end && std::mem::replace(&mut last_seen[i as usize], s as u32) != s as u32 {
                    boundary.push(i);
                }
            };
            node.children.iter().flat_map(|&child| &analysis.supernodes[child].boundary).for_each(|&i| add(i));
            for &v in homes[s].iter().flat_map(|&c| &cliques[c as usize]) {
                (0..width(v as usize) as u32).for_each(|k| add(analysis.first_unknown[v as usize] + k));
            }
            // The stable sort merges the children's ascending runs.
            boundary.sort();
            // Only a graph without small separators outgrows the first estimate.
            bytes += 12 * boundary.len();
            if bytes > checked_bytes {
                job.check_memory("ordering the unknowns", bytes, bytes)?;
                checked_bytes = 2 * bytes;
            }
            analysis.complete(s, boundary);
        }
        Ok(analysis)
    }

    /// Appends the supernode of `nodes`.
    fn number(&mut self, nodes: &[u32], children: Vec<usize>, width: &impl Fn(usize) -> usize) {
        let (start, s) = (self.size(), self.supernodes.len());
        for &node in nodes {
            self.first_unknown[node as usize] = self.size() as u32;
            self.supernode_of.extend(std::iter::repeat_n(s as u32, width(node as usize)));
        }
        let below: usize = children.iter().map(|&child| self.supernodes[child].subtree_unknowns).sum();
        self.supernodes.push(Supernode {
            own: start..self.size(),
            boundary: Vec::new(),
            parent_slots: Vec::new(),
            children,
            subtree_unknowns: below + self.size() - start,
            subtree_rows: 0,
            solve_rows: 0,
        });
    }

    fn complete(&mut self, s: usize, boundary: Vec<u32>) {
        let (earlier, rest) = self.supernodes.split_at_mut(s);
        let node = &mut rest[0];
        node.boundary = boundary;
        node.subtree_rows = node.factor_rows() + node.children.iter().map(|&c| earlier[c].subtree_rows).sum::<usize>();
        let (mut start, mut end) = (0, 0);
        for &c in &node.children {
            (start, end) = (node.work_before_sibling(&earlier[c]), end.max(start + earlier[c].solve_rows));
        }
        node.solve_rows = node.slots() + end;
        for &c in &node.children {
            let mut next = 0;
            let mut slot = |&i: &u32| {
                if (i as usize) < node.own.end {
                    return i - node.own.start as u32;
                }
                while node.boundary[next] != i {
                    next += 1;
                }
                (node.own_slots() + next) as u32
            };
            earlier[c].parent_slots = earlier[c].boundary.iter().map(&mut slot).collect();
        }
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.supernode_of.len()
    }

    /// The first of a node's consecutive unknowns.
    #[inline]
    pub fn first_unknown(&self, node: usize) -> usize {
        self.first_unknown[node] as usize
    }

    pub(in crate::linalg) fn root(&self) -> &Supernode {
        self.supernodes.last().expect("there is a root")
    }

    /// The size of a finished factor.
    pub fn factor_bytes(&self, precision: Precision) -> usize {
        precision.row_bytes() * self.root().subtree_rows + size_of::<Row>() * self.root().solve_rows + 24 * self.size()
    }

    /// The precision in which eigenpairs come soonest. Single precision saves half of factoring, and costs a few solves.
    pub fn eigen_precision(&self) -> Precision {
        if self.work_per_entry() > SINGLE_WORK { Precision::Single } else { Precision::Double }
    }

    /// The multiplications of factoring, for each entry of the factor. It tells how much more a factor costs than a solve.
    fn work_per_entry(&self) -> f64 {
        let work =
            |node: &Supernode| (node.slots() as f64).powi(3) - ((node.slots() - node.own_slots()) as f64).powi(3);
        self.supernodes.iter().map(work).sum::<f64>() / 6.0 / (LANES * self.root().subtree_rows) as f64
    }

    /// An upper estimate of the temporary memory that factoring takes. In twofold precision it holds whole fronts.
    pub(in crate::linalg) fn factoring_bytes(&self, precision: Precision) -> usize {
        let twofold = precision == Precision::Twofold;
        let mut peaks = Vec::with_capacity(self.supernodes.len());
        for node in &self.supernodes {
            let (mut waiting, mut peak) = (0, 0);
            for &child in &node.children {
                peak = peak.max(waiting + peaks[child]);
                waiting += self.supernodes[child].update_rows();
            }
            let front = if twofold { triangle_rows(node.slots() / LANES) } else { 0 };
            peaks.push(usize::max(peak, waiting + node.update_rows() + front));
        }
        // More threads work in smaller subtrees, so the total grows slowly with their number.
        let threads = 1 + rayon::current_num_threads().ilog2().min(2) as usize;
        precision.row_bytes() * (1 + usize::from(twofold)) * peaks.last().unwrap_or(&0) * threads
    }
}
