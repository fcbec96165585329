//! Forward and backward substitution with a [`Factor`], for a panel at a time, in parallel over the tree.
//!
//! Each pass streams the factor from memory once, which is what it costs: eight right-hand sides take as long as one.

use pulp::Simd;

use super::analysis::Supernode;
use super::factor::Factor;
use super::kernel::{LANES, Row, subtract_inner, subtract_product};
use super::panel::{sum_rows, zeros};
use crate::error::Result;
use crate::runtime::Job;

/// A subtree's share of the factor, of the right-hand sides and of the work space, which begins with its root's front.
struct Subtree<'a> {
    root: &'a Supernode,
    rows: &'a [Row],
    x: &'a mut [Row],
    work: &'a mut [Row],
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Forward,
    Backward,
}

impl Factor {
    /// Overwrites `x` with the solution for the right-hand sides `x`. It is zero at fixed unknowns.
    pub fn solve(&self, x: &mut [Row], job: &Job) -> Result<()> {
        self.substitute(x, &[Pass::Forward, Pass::Backward], job)
    }

    /// `r' K^-1 r` for each lane, at half the cost of a solve. Negative pivots count by their size.
    pub fn inverse_energies(&self, mut r: Vec<Row>, job: &Job) -> Result<Row> {
        self.substitute(&mut r, &[Pass::Forward], job)?;
        Ok(sum_rows(r.len(), |i| Row::from_fn(|lane| r[i][lane] * r[i][lane] * self.inverse_pivots[i].abs())))
    }

    fn substitute(&self, x: &mut [Row], passes: &[Pass], job: &Job) -> Result<()> {
        let root = self.analysis.root();
        let mut work = zeros(root.solve_rows);
        for &pass in passes {
            self.sweep(Subtree { root, rows: self.rows(), x, work: &mut work }, pass, job);
        }
        job.check()
    }

    /// Going forward, leaves in the front what the subtree adds to its boundary. Going backward, finds the boundary's
    /// solution there.
    fn sweep(&self, tree: Subtree<'_>, pass: Pass, job: &Job) {
        let node = tree.root;
        if node.forks() && job.check().is_err() {
            return;
        }
        let (below, rows) = tree.rows.split_at(tree.rows.len() - node.factor_rows());
        let (below_x, x) = tree.x.split_at_mut(tree.x.len() - node.own.len());
        let (front, work) = tree.work.split_at_mut(node.slots());
        match pass {
            Pass::Forward => {
                front[..x.len()].copy_from_slice(x);
                front[x.len()..].fill(Row::ZERO);
            }
            Pass::Backward => {
                let pivots = &self.inverse_pivots[node.own.clone()];
                front.iter_mut().zip(&*x).zip(pivots).for_each(|((slot, x), &pivot)| *slot = x.scaled(pivot));
                front[x.len()..node.own_slots()].fill(Row::ZERO);
                front[node.own_slots() + node.boundary.len()..].fill(Row::ZERO);
                backward(node, rows, front);
            }
        }
        self.sweep_children(Subtree { root: node, rows: below, x: below_x, work }, front, pass, job);
        if pass == Pass::Forward {
            forward(node, rows, front);
        }
        x.copy_from_slice(&front[..x.len()]);
    }

    fn sweep_children(&self, below: Subtree<'_>, front: &mut [Row], pass: Pass, job: &Job) {
        let Subtree { root: node, mut rows, mut x, work } = below;
        let child = |k: usize| &self.analysis.supernodes[node.children[k]];
        let hand_down = |child: &Supernode, work: &mut [Row], front: &[Row]| {
            if pass == Pass::Backward {
                let slots = work[child.own_slots()..].iter_mut().zip(&child.parent_slots);
                slots.for_each(|(slot, &from)| *slot = front[from as usize]);
            }
        };
        let hand_up = |child: &Supernode, work: &[Row], front: &mut [Row]| {
            if pass == Pass::Forward {
                let slots = work[child.own_slots()..].iter().zip(&child.parent_slots);
                slots.for_each(|(slot, &to)| front[to as usize].add_scaled(1.0, slot));
            }
        };
        if node.forks() && node.children.len() == 2 {
            let (a, b) = (child(0), child(1));
            let (rows_a, rows_b) = rows.split_at(a.subtree_rows);
            let (x_a, x_b) = x.split_at_mut(a.subtree_unknowns);
            let (work_a, work_b) = work.split_at_mut(a.solve_rows);
            hand_down(a, work_a, front);
            hand_down(b, work_b, front);
            rayon::join(
                || self.sweep(Subtree { root: a, rows: rows_a, x: x_a, work: work_a }, pass, job),
                || self.sweep(Subtree { root: b, rows: rows_b, x: x_b, work: work_b }, pass, job),
            );
            hand_up(a, work_a, front);
            hand_up(b, work_b, front);
            return;
        }
        for root in (0..node.children.len()).map(child) {
            let rows = rows.split_off(..root.subtree_rows).expect("children share the subtree's rows");
            let x = x.split_off_mut(..root.subtree_unknowns).expect("children share the subtree's unknowns");
            hand_down(root, work, front);
            self.sweep(Subtree { root, rows, x, work }, pass, job);
            hand_up(root, work, front);
        }
    }
}

#[pulp::with_simd(forward = pulp::Arch::new())]
#[inline(always)]
fn forward_with<'a, S: Simd>(simd: S, node: &'a Supernode, rows: &'a [Row], front: &'a mut [Row]) {
    let mut start = 0;
    for t in 0..front.len() / LANES {
        let strip = &rows[start..][..node.strip_length(t)];
        start += strip.len();
        let (left, diagonal) = strip.split_at(strip.len().min(LANES * t));
        let (known, tile) = front.split_at_mut(LANES * t);
        let tile = &mut tile[..LANES];
        subtract_inner(simd, [&mut *tile], left, [known]);
        for (j, column) in diagonal.iter().enumerate() {
            let solved = tile[j];
            for i in j + 1..diagonal.len() {
                tile[i].fused_add(simd, -column[i], &solved);
            }
        }
    }
}

#[pulp::with_simd(backward = pulp::Arch::new())]
#[inline(always)]
fn backward_with<'a, S: Simd>(simd: S, node: &'a Supernode, rows: &'a [Row], front: &'a mut [Row]) {
    let mut end = rows.len();
    for t in (0..front.len() / LANES).rev() {
        let strip = &rows[end - node.strip_length(t)..end];
        end -= strip.len();
        let (left, diagonal) = strip.split_at(strip.len().min(LANES * t));
        let (unknown, tile) = front.split_at_mut(LANES * t);
        for (j, column) in diagonal.iter().enumerate().rev() {
            let mut solved = tile[j];
            for i in j + 1..diagonal.len() {
                solved.fused_add(simd, -column[i], &tile[i]);
            }
            tile[j] = solved;
        }
        subtract_product(simd, unknown, left, &tile[..LANES]);
    }
}
