//! Forward and backward substitution with a [`Factor`], for one vector or a panel, in parallel over the tree.
//!
//! Each pass streams the factor from memory once, which is most of its cost, so eight vectors take little longer than one.
//! The backward pass visits everything in exactly the reverse order, so that it too reads in one direction.

use std::sync::PoisonError;

use pulp::Simd;

use super::Factor;
use super::triangle::Triangle;
use crate::error::Result;
use crate::linalg::entry::Entry;
use crate::linalg::kernel::{AHEAD, Row, prefetch};
use crate::linalg::lanes::{Lanes, Precision, ShortRow};
use crate::linalg::ordering::Supernode;
use crate::linalg::panel::sum_rows;
use crate::runtime::Job;

/// A subtree's share of the factor, of the right-hand sides and of the work space, which begins with its root's front.
struct Subtree<'a, T, R> {
    root: &'a Supernode,
    rows: &'a [R],
    x: &'a mut [T],
    work: &'a mut [T],
}

impl<'a, T: Entry, R: Lanes> Subtree<'a, T, R> {
    /// The root's own share, and that of its descendants.
    fn split_root(self) -> (Self, Self) {
        let root = self.root;
        let (below, rows) = self.rows.split_at(self.rows.len() - root.factor_rows());
        let (below_x, x) = self.x.split_at_mut(self.x.len() - root.own.len());
        let (front, work) = self.work.split_at_mut(root.slots());
        (Self { root, rows, x, work: front }, Self { root, rows: below, x: below_x, work })
    }

    /// Calls `visit` on the subtree of each child, given the descendants' share.
    fn for_children(self, all: &'a [Supernode], reversed: bool, visit: impl Fn(Subtree<'_, T, R>) + Sync) {
        let Self { root, rows, x, work } = self;
        let (a, b) = match root.children[..] {
            [a, b] => (&all[a], &all[b]),
            [a] => return visit(Self { root: &all[a], rows, x, work }),
            _ => return,
        };
        let ((rows_a, rows_b), (x_a, x_b)) = (rows.split_at(a.subtree_rows), x.split_at_mut(a.subtree_unknowns));
        let mut first = |work: &mut [T]| visit(Subtree { root: a, rows: rows_a, x: x_a, work });
        let mut second = |work: &mut [T]| visit(Subtree { root: b, rows: rows_b, x: x_b, work });
        let start = root.work_before_sibling(a);
        if root.forks() {
            let (work_a, work_b) = work.split_at_mut(start);
            if reversed {
                rayon::join(|| second(work_b), || first(work_a));
            } else {
                rayon::join(|| first(work_a), || second(work_b));
            }
        } else if reversed {
            second(&mut work[start..]);
            first(work);
        } else {
            first(work);
            second(&mut work[start..]);
        }
    }
}

enum Way {
    Forward,
    Backward,
}

impl Factor {
    /// Overwrites `x` with the solution for the right-hand sides `x`. It is zero at fixed unknowns.
    pub fn solve<T: Entry>(&self, x: &mut [T], job: &Job) -> Result<()> {
        self.pass(x, Way::Forward, job);
        self.pass(x, Way::Backward, job);
        job.check()
    }

    /// `r' K^-1 r` for each lane, at half the cost of a solve. Negative pivots count by their size.
    pub fn inverse_energies(&self, mut r: Vec<Row>, job: &Job) -> Result<Row> {
        self.pass(&mut r, Way::Forward, job);
        job.check()?;
        Ok(sum_rows(r.len(), |i| Row::from_fn(|lane| r[i][lane] * r[i][lane] * self.inverse_pivots[i].abs())))
    }

    fn pass<T: Entry>(&self, x: &mut [T], way: Way, job: &Job) {
        match self.precision {
            Precision::Single => self.pass_over::<T, ShortRow>(x, way, job),
            _ => self.pass_over::<T, Row>(x, way, job),
        }
    }

    fn pass_over<T: Entry, R: Lanes>(&self, x: &mut [T], way: Way, job: &Job) {
        let work = &mut self.work.lock().unwrap_or_else(PoisonError::into_inner);
        let tree =
            Subtree { root: self.analysis.root(), rows: self.rows::<R>(), x, work: bytemuck::cast_slice_mut(work) };
        match way {
            Way::Forward => self.forward(tree, job),
            Way::Backward => self.backward(tree, &[], job),
        }
    }

    /// Leaves in the root's front what the subtree adds to its boundary.
    fn forward<T: Entry, R: Lanes>(&self, tree: Subtree<'_, T, R>, job: &Job) {
        if tree.root.forks() && job.check().is_err() {
            return;
        }
        let (all, (own, Subtree { root, rows, x, work })) = (&self.analysis.supernodes[..], tree.split_root());
        Subtree { root, rows, x, work }.for_children(all, false, |child| self.forward(child, job));
        let Subtree { rows, x, work: front, .. } = own;
        gather_children(root, all, x, work, front);
        Triangle { node: root, rows }.forward(front);
        x.copy_from_slice(&front[..x.len()]);
    }

    /// Finds the boundary's solution in the `parent`'s front.
    fn backward<T: Entry, R: Lanes>(&self, tree: Subtree<'_, T, R>, parent: &[T], job: &Job) {
        if tree.root.forks() && job.check().is_err() {
            return;
        }
        let (Subtree { root, rows, x, work: front }, below) = tree.split_root();
        gather_parent(root, &self.inverse_pivots[root.own.clone()], x, parent, front);
        Triangle { node: root, rows }.backward(front);
        x.copy_from_slice(&front[..x.len()]);
        below.for_children(&self.analysis.supernodes, true, |child| self.backward(child, front, job));
    }
}

#[pulp::with_simd(gather_children = pulp::Arch::new())]
#[inline(always)]
fn gather_children_with<'a, S: Simd, T: Entry>(
    simd: S,
    node: &'a Supernode,
    all: &'a [Supernode],
    x: &'a [T],
    children: &'a [T],
    front: &'a mut [T],
) {
    front[..x.len()].copy_from_slice(x);
    front[x.len()..].fill(T::default());
    let mut start = 0;
    for &child in &node.children {
        for (slot, &to) in children[start + all[child].own_slots()..].iter().zip(&all[child].parent_slots) {
            front[to as usize].accumulate(simd, 1.0, slot);
        }
        start = node.work_before_sibling(&all[child]);
    }
}

#[pulp::with_simd(gather_parent = pulp::Arch::new())]
#[inline(always)]
fn gather_parent_with<'a, S: Simd, T: Entry>(
    _simd: S,
    node: &'a Supernode,
    pivots: &'a [f64],
    x: &'a [T],
    parent: &'a [T],
    front: &'a mut [T],
) {
    for ((slot, x), &pivot) in front.iter_mut().zip(x).zip(pivots) {
        prefetch(x, -AHEAD);
        *slot = x.times(pivot);
    }
    front[x.len()..node.own_slots()].fill(T::default());
    for (slot, &from) in front[node.own_slots()..].iter_mut().zip(&node.parent_slots) {
        *slot = parent[from as usize];
    }
    front[node.own_slots() + node.parent_slots.len()..].fill(T::default());
}
