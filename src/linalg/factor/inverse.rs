//! Chosen entries of the inverse of a definite matrix, each at a small part of the cost of a solve.
//!
//! With `K = L D L'`, entry `(i, j)` of the inverse is the dot product of columns `i` and `j` of `D^-1/2 L^-1`. Such a
//! column is zero except on the path from its unknown's supernode to the root, so only that path is visited.

use pulp::Simd;

use super::Factor;
use super::triangle::Triangle;
use crate::linalg::kernel::Row;
use crate::linalg::lanes::Lanes;

/// Columns of `D^-1/2 L^-1`: one if `T` is a number, or up to eight if it is a [`Row`].
pub(in crate::linalg) struct Columns<T> {
    /// The supernodes on the paths, ascending, with the entries at their own unknowns.
    parts: Vec<(usize, Vec<T>)>,
}

impl Factor {
    /// The columns of up to eight `unknowns`. The nearer these are in number, the more of their paths they share.
    pub(in crate::linalg) fn columns(&self, unknowns: &[usize]) -> Columns<Row> {
        let mut columns = Columns { parts: Vec::new() };
        self.climb(self.analysis.supernodes.len() - 1, self.rows(), unknowns, &mut columns);
        columns
    }

    /// Forward substitution in the subtree at `s`, whose share of the factor is `rows`. Returns its root's front.
    fn climb(&self, s: usize, mut rows: &[Row], unknowns: &[usize], columns: &mut Columns<Row>) -> Vec<Row> {
        let node = &self.analysis.supernodes[s];
        let mut front = vec![Row::ZERO; node.slots()];
        for &c in &node.children {
            let child = &self.analysis.supernodes[c];
            let share = rows.split_off(..child.subtree_rows).expect("the factor holds its subtrees");
            if unknowns.iter().any(|i| (child.own.end - child.subtree_unknowns..child.own.end).contains(i)) {
                let below = self.climb(c, share, unknowns, columns);
                for (entry, &slot) in below[child.own_slots()..].iter().zip(&child.parent_slots) {
                    front[slot as usize].add_scaled(1.0, entry);
                }
            }
        }
        for (lane, i) in unknowns.iter().enumerate().filter(|(_, i)| node.own.contains(i)) {
            front[i - node.own.start][lane] = 1.0;
        }
        Triangle { node, rows }.forward(&mut front);
        let own = front.iter().zip(&self.inverse_pivots[node.own.clone()]);
        columns.parts.push((s, own.map(|(entry, pivot)| entry.scaled(pivot.sqrt())).collect()));
        front
    }
}

impl Columns<Row> {
    /// One of the columns, without the paths of the others.
    pub fn lane(&self, lane: usize) -> Columns<f64> {
        let own_path = self.parts.iter().filter(|(_, rows)| rows.iter().any(|row| row[lane] != 0.0));
        Columns { parts: own_path.map(|(s, rows)| (*s, rows.iter().map(|row| row[lane]).collect())).collect() }
    }

    /// The entries of the inverse between these columns' unknowns and that of `other`.
    pub fn entries(&self, other: &Columns<f64>) -> Row {
        entries(self, other)
    }
}

impl Columns<f64> {
    pub fn bytes(&self) -> usize {
        self.parts.iter().map(|part| size_of_val(part) + size_of_val(&part.1[..])).sum()
    }
}

#[pulp::with_simd(entries = pulp::Arch::new())]
#[inline(always)]
fn entries_with<'a, S: Simd>(simd: S, columns: &'a Columns<Row>, other: &'a Columns<f64>) -> Row {
    // Four sums, so that none waits for another.
    let mut sums = [Row::ZERO; 4];
    for (s, numbers) in other.parts.iter().rev() {
        let Ok(place) = columns.parts.binary_search_by_key(s, |part| part.0) else { continue };
        let ((rows, last_rows), (numbers, last_numbers)) =
            (columns.parts[place].1.as_chunks::<4>(), numbers.as_chunks::<4>());
        for (rows, numbers) in rows.iter().zip(numbers) {
            for k in 0..4 {
                sums[k].fused_add(simd, numbers[k], &rows[k]);
            }
        }
        for (row, &number) in last_rows.iter().zip(last_numbers) {
            sums[0].fused_add(simd, number, row);
        }
    }
    Row::from_fn(|lane| sums.iter().map(|sum| sum[lane]).sum())
}
