//! The multifrontal Cholesky factor `L D L'` of a sum of squares plus a diagonal, in parallel over the tree.
//!
//! The way in is [`Factor::new`] and then [`Factor::solve`]. The method is that of Duff and Reid, "The multifrontal
//! solution of indefinite sparse symmetric linear equations" (1983), without pivoting. Each supernode gathers its terms
//! and its children's Schur complements (their *updates*) in a dense *front*, eliminates its own unknowns, and hands its
//! update to its parent. Terms go straight into the fronts, so the sparse matrix itself is never formed.
//!
//! A front's rows and columns are its *slots*. A *strip* is eight consecutive slots of a front or of `L`, stored as one
//! [`Row`] for each column, and a *tile* is eight columns of a strip.
//!
//! This file walks the tree. `front` factors one front in single or double precision, and `twofold` in twofold. `substitution`
//! walks the tree for a solve, and `triangle` does one supernode's part of it.

mod front;
mod inverse;
mod substitution;
#[cfg(test)]
mod tests;
mod triangle;
mod twofold;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use self::front::{Strip, add_update, eliminate, for_groups, strips};
pub(in crate::linalg) use self::inverse::Columns;
use crate::error::Result;
use crate::graph::Lists;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::{Lanes, Precision, ShortRow};
use crate::linalg::ordering::{Analysis, Supernode};
use crate::linalg::panel::zeros;
use crate::linalg::squares::{Squares, Term};
use crate::runtime::{Job, large_zeroed};

/// A factor of `A + diag(diagonal)`, with the rows and columns of fixed unknowns taken out. No pivots are exchanged.
pub(crate) struct Factor {
    analysis: Arc<Analysis>,
    /// `L`, as numbers rather than rows, since only so are its pages first touched by the thread that fills them.
    storage: Vec<f64>,
    precision: Precision,
    /// `1 / D`; zero for fixed unknowns, so that solutions vanish there.
    inverse_pivots: Vec<f64>,
    /// The fronts of a solve. Solves are parallel inside, so they never run side by side.
    work: Mutex<Vec<Row>>,
}

/// In single precision, the matrix is scaled so that its diagonal is about two to this power. That leaves room for
/// much stiffer entries above, and for the products of small multipliers below.
const SINGLE_EXPONENT: f64 = 40.0;

/// Factors the front of one supernode into its rows and pivots, given its children's Schur complements, and returns its own.
type FrontFactoring<'a, R> =
    fn(&Factoring<'a>, usize, [Vec<R>; 2], &mut [R], &mut [f64], &mut Workspace<R>) -> Result<Vec<R>>;

struct Factoring<'a> {
    analysis: &'a Analysis,
    squares: &'a Squares,
    diagonal: &'a [f64],
    fixed: &'a [bool],
    /// A power of two that the matrix is multiplied by.
    scale: f64,
    terms_of: Lists,
    done_rows: AtomicUsize,
    job: &'a Job,
}

/// Buffers that one thread keeps from front to front.
#[derive(Default)]
struct Workspace<R> {
    scaled: Vec<R>,
    slots: Vec<(usize, usize)>,
    spare_updates: Vec<Vec<R>>,
}

impl Factor {
    /// Factors; `fixed` may be empty. Whether the pivots are usable is for the caller to ask.
    pub(super) fn new(
        analysis: &Arc<Analysis>,
        squares: &Squares,
        diagonal: &[f64],
        fixed: &[bool],
        precision: Precision,
        job: &Job,
    ) -> Result<Self> {
        job.report("factoring", 0.0)?;
        let bytes = analysis.factor_bytes(precision) + analysis.factoring_bytes(precision);
        job.check_memory("the Cholesky factor", squares.bytes(), bytes)?;
        let homes: Vec<_> = squares.terms().map(|term| term.unknowns.iter().min().copied()).collect();
        let homes =
            homes.iter().enumerate().filter_map(|(t, &i)| Some((analysis.supernode_of[i? as usize] as usize, t)));
        let terms_of = Lists::group(analysis.supernodes.len(), homes);
        let scale = if precision == Precision::Single { single_scale(squares) } else { 1.0 };
        let factoring =
            Factoring { analysis, squares, diagonal, fixed, scale, terms_of, done_rows: AtomicUsize::new(0), job };

        let mut storage: Vec<f64> = large_zeroed(precision.row_bytes() / 8 * (analysis.root().subtree_rows + 1));
        let mut inverse_pivots = vec![0.0; analysis.size()];
        match precision {
            Precision::Single => factoring.tree::<ShortRow>(&mut storage, &mut inverse_pivots, Factoring::front)?,
            Precision::Double => factoring.tree::<Row>(&mut storage, &mut inverse_pivots, Factoring::front)?,
            Precision::Twofold => {
                factoring.tree(&mut storage, &mut inverse_pivots, |this, s, updates, rows, pivots, _| {
                    this.twofold_front(s, updates, rows, pivots)
                })?
            }
        }
        for (i, pivot) in inverse_pivots.iter_mut().enumerate() {
            *pivot = if factoring.is_fixed(i) { 0.0 } else { *pivot * scale };
        }
        let work = zeros(analysis.root().solve_rows).into();
        Ok(Self { analysis: analysis.clone(), storage, precision, inverse_pivots, work })
    }

    pub(super) fn precision(&self) -> Precision {
        self.precision
    }

    fn rows<R: Lanes>(&self) -> &[R] {
        assert_eq!(size_of::<R>(), self.precision.row_bytes());
        &bytemuck::pod_align_to(&self.storage).1[..self.analysis.root().subtree_rows]
    }

    /// Whether no pivot was zero, and if the matrix should be `definite`, none negative.
    pub fn is_usable(&self, definite: bool) -> bool {
        self.inverse_pivots.iter().all(|&pivot| pivot.is_finite() && (pivot >= 0.0 || !definite))
    }

    /// The number of negative pivots. By Sylvester's law of inertia it is that of the matrix's negative eigenvalues.
    pub fn negative_pivots(&self) -> usize {
        self.inverse_pivots.iter().filter(|&&pivot| pivot < 0.0).count()
    }
}

/// The power of two that brings the matrix's usual entries to the [`SINGLE_EXPONENT`].
fn single_scale(squares: &Squares) -> f64 {
    const STRIDE: usize = 16;
    let entries = squares.terms().step_by(STRIDE).filter(|term| !term.unknowns.is_empty()).map(|term| term.entry(0, 0));
    let (sum, count) =
        entries.filter(|entry| entry.is_normal()).fold((0.0, 0.0), |(sum, n), x| (sum + x.log2(), n + 1.0));
    (SINGLE_EXPONENT - sum / f64::max(count, 1.0)).round().exp2()
}

impl<'a> Factoring<'a> {
    fn tree<R: Lanes>(&self, storage: &mut [f64], pivots: &mut [f64], front: FrontFactoring<'a, R>) -> Result<()> {
        let rows = &mut bytemuck::pod_align_to_mut(storage).1[..self.analysis.root().subtree_rows];
        self.subtree(self.analysis.supernodes.len() - 1, rows, pivots, front, &mut Workspace::default()).map(drop)
    }

    /// Factors the subtree at `s` into its `rows` and `pivots`, and returns its Schur complement.
    fn subtree<R: Lanes>(
        &self,
        s: usize,
        rows: &mut [R],
        pivots: &mut [f64],
        front: FrontFactoring<'a, R>,
        work: &mut Workspace<R>,
    ) -> Result<Vec<R>> {
        let node = &self.analysis.supernodes[s];
        let (below, rows) = rows.split_at_mut(rows.len() - node.factor_rows());
        let (below_pivots, pivots) = pivots.split_at_mut(pivots.len() - node.own.len());
        let updates = match node.children[..] {
            [a, b] => {
                let first = &self.analysis.supernodes[a];
                let (rows_a, rows_b) = below.split_at_mut(first.subtree_rows);
                let (pivots_a, pivots_b) = below_pivots.split_at_mut(first.subtree_unknowns);
                let (a, b) = if node.forks() {
                    let second = || self.subtree(b, rows_b, pivots_b, front, &mut Workspace::default());
                    rayon::join(|| self.subtree(a, rows_a, pivots_a, front, work), second)
                } else {
                    (self.subtree(a, rows_a, pivots_a, front, work), self.subtree(b, rows_b, pivots_b, front, work))
                };
                [a?, b?]
            }
            [a] => [self.subtree(a, below, below_pivots, front, work)?, Vec::new()],
            _ => Default::default(),
        };
        self.job.check()?;

        let update = front(self, s, updates, rows, pivots, work)?;
        if node.forks() {
            let children = node.children.iter().map(|&child| &self.analysis.supernodes[child]);
            let rows = node.subtree_rows - children.filter(|c| c.forks()).map(|c| c.subtree_rows).sum::<usize>();
            let done = rows + self.done_rows.fetch_add(rows, Ordering::Relaxed);
            self.job.report("factoring", done as f64 / self.analysis.root().subtree_rows as f64)?;
        }
        Ok(update)
    }

    /// The plain [`FrontFactoring`].
    fn front<R: Lanes>(
        &self,
        s: usize,
        updates: [Vec<R>; 2],
        rows: &mut [R],
        pivots: &mut [f64],
        work: &mut Workspace<R>,
    ) -> Result<Vec<R>> {
        let node = &self.analysis.supernodes[s];
        let mut update =
            if node.forks() { large_zeroed(node.update_rows()) } else { work.spare_updates.pop().unwrap_or_default() };
        update.resize(node.update_rows(), R::default());
        let mut front = strips(node, rows, &mut update);
        self.add_terms(s, &mut front, &mut work.slots);
        for (&child, mut update) in node.children.iter().zip(updates) {
            let slots = &self.analysis.supernodes[child].parent_slots;
            for_groups(&mut front, self.job, |start, strips| add_update(node, strips, start, slots, &update))?;
            if !node.forks() {
                update.clear();
                work.spare_updates.push(update);
            }
        }
        eliminate(&mut front, pivots, &mut work.scaled, self.job)?;
        Ok(update)
    }

    fn is_fixed(&self, i: usize) -> bool {
        self.fixed.get(i) == Some(&true)
    }

    fn diagonal_entry(&self, i: usize) -> f64 {
        if self.is_fixed(i) { 1.0 } else { self.diagonal[i] }
    }

    /// The terms that go into the front of supernode `s`.
    fn terms(&self, s: usize) -> impl Iterator<Item = Term<'_>> {
        self.terms_of[s].iter().map(|&t| self.squares.term(t as usize))
    }

    /// Lists the slot in `node`'s front, and the column in `term`, of each unknown that is not fixed, by ascending slot.
    fn free_slots(&self, node: &Supernode, term: Term<'_>, slots: &mut Vec<(usize, usize)>) {
        slots.clear();
        let free = term.unknowns.iter().enumerate().filter(|&(_, &i)| !self.is_fixed(i as usize));
        slots.extend(free.map(|(a, &i)| (node.slot(i), a)));
        slots.sort_unstable();
    }

    fn add_terms<R: Lanes>(&self, s: usize, front: &mut [Strip<'_, R>], slots: &mut Vec<(usize, usize)>) {
        let node = &self.analysis.supernodes[s];
        for (slot, i) in node.own.clone().enumerate() {
            front[slot / LANES].factor[slot][slot % LANES] = R::round(self.scale * self.diagonal_entry(i));
        }
        let own_slots = node.own_slots();
        for term in self.terms(s) {
            self.free_slots(node, term, slots);
            for (k, &(row, a)) in slots.iter().enumerate() {
                let strip = &mut front[row / LANES];
                for &(column, b) in &slots[..=k] {
                    let entry = &mut strip.column(column, own_slots)[row % LANES];
                    *entry = R::round((*entry).into() + self.scale * term.entry(a, b));
                }
            }
        }
    }
}
