//! Graphs and energies for the tests of the ordering and the factor, and the plain dense algebra that they answer to.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::ordering::Analysis;
use super::squares::Squares;
use super::system::System;
use crate::geometry::noise;
use crate::graph::Lists;
use crate::runtime::Job;

#[derive(Clone, Default)]
pub(super) struct Graph {
    pub points: Vec<[f64; 3]>,
    pub cliques: Lists,
}

impl Graph {
    /// A lattice of `columns` by `rows` nodes, with a clique for each cell.
    pub fn grid(columns: u32, rows: u32) -> Self {
        let points = (0..columns * rows).map(|v| [f64::from(v % columns), f64::from(v / columns), 0.0]).collect();
        let mut cliques = Lists::default();
        for v in (0..columns * (rows - 1)).filter(|v| (v + 1) % columns != 0) {
            cliques.push([v, v + 1, v + columns, v + columns + 1]);
        }
        Self { points, cliques }
    }

    /// Two rings of `spokes` nodes, side by side. Each ring is also one clique, as the star of a fan's hub is.
    pub fn can(spokes: u32) -> Self {
        let angle = |v: u32| TAU * f64::from(v % spokes) / f64::from(spokes);
        let points = (0..2 * spokes).map(|v| [angle(v).cos(), angle(v).sin(), f64::from(v / spokes)]).collect();
        let mut cliques = Lists::default();
        (0..spokes).for_each(|v| cliques.push([v, (v + 1) % spokes, v + spokes, (v + 1) % spokes + spokes]));
        (0..2).for_each(|ring| cliques.push(ring * spokes..(ring + 1) * spokes));
        Self { points, cliques }
    }

    /// `count` nodes anywhere, in as many cliques of up to `largest` of them.
    pub fn random(count: usize, largest: usize, seed: usize) -> Self {
        let below = |limit: usize, index: usize| (noise(seed, index).abs() * limit as f64) as usize % limit;
        let points = (0..count).map(|v| [1, 2, 3].map(|axis| noise(seed + axis, v))).collect();
        let mut cliques = Lists::default();
        for c in 0..count {
            let mut nodes: Vec<u32> =
                (0..=below(largest, c)).map(|k| below(count, (k + 1) * count + c) as u32).collect();
            nodes.sort_unstable();
            nodes.dedup();
            cliques.push(nodes);
        }
        Self { points, cliques }
    }

    /// So many copies in the same place, with their nodes numbered in turns.
    pub fn stacked(&self, copies: u32) -> Self {
        let points = self.points.iter().flat_map(|&point| std::iter::repeat_n(point, copies as usize)).collect();
        let mut cliques = Lists::default();
        for copy in 0..copies {
            self.cliques.iter().for_each(|clique| cliques.push(clique.iter().map(|v| v * copies + copy)));
        }
        Self { points, cliques }
    }

    /// The same graph with every node at `place(its point)`.
    pub fn moved(&self, place: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        Self { points: self.points.iter().copied().map(place).collect(), cliques: self.cliques.clone() }
    }

    pub fn analyse(&self, width: impl Fn(usize) -> usize) -> Arc<Analysis> {
        Arc::new(Analysis::new(&self.points, &self.cliques, width, &Job::default()).unwrap())
    }

    /// A term of three rows for each clique, which is `weight(its number)` times whole numbers. Each row sums to zero.
    pub fn energy(
        &self,
        analysis: &Analysis,
        width: impl Fn(usize) -> usize + Sync,
        weight: impl Fn(usize) -> f64 + Sync,
    ) -> Squares {
        let squares = Squares::new(analysis.size(), self.cliques.len(), &Job::default(), |c, term| {
            let unknowns =
                |&v: &u32| analysis.first_unknown(v as usize)..analysis.first_unknown(v as usize) + width(v as usize);
            let unknowns: Vec<usize> = self.cliques[c].iter().flat_map(unknowns).collect();
            let whole = |a: usize, row: usize| (9.0 * noise(3 * c + row, a % unknowns.len())).round();
            for (a, &i) in unknowns.iter().enumerate() {
                term.push_column(i, &[0, 1, 2].map(|row| weight(c) * (whole(a, row) - whole(a + 1, row))));
            }
        });
        squares.unwrap()
    }
}

/// Equal `copies` of a lattice of beams with uneven masses. A term is the second difference along one beam, or at a
/// beam's end the first.
pub(super) fn beams(columns: u32, rows: u32, copies: u32) -> System {
    let mut lattice = Graph { cliques: Lists::default(), ..Graph::grid(columns, rows) };
    for v in 0..columns * rows {
        for (place, length, step) in [(v % columns, columns, 1), (v / columns, rows, columns)] {
            let neighbours = [(place > 0).then(|| v - step), (place + 1 < length).then(|| v + step)];
            lattice.cliques.push([v].into_iter().chain(neighbours.into_iter().flatten()));
        }
    }
    let graph = lattice.stacked(copies);
    let analysis = graph.analyse(|_| 1);
    let squares = Squares::new(analysis.size(), graph.cliques.len(), &Job::default(), |c, term| {
        for (k, &v) in graph.cliques[c].iter().enumerate() {
            let coefficient = if k == 0 { 1.0 - graph.cliques[c].len() as f64 } else { 1.0 };
            term.push_column(analysis.first_unknown(v as usize), &[coefficient]);
        }
    });
    let value = |v: u32| (analysis.first_unknown(v as usize), 1.0 + 0.3 * noise(0, (v / copies) as usize), v % copies);
    System::new(analysis.clone(), squares.unwrap(), (0..graph.points.len() as u32).map(value))
}

/// `A + diag(diagonal)`, row by row.
pub(super) fn dense(squares: &Squares, diagonal: &[f64]) -> Vec<Vec<f64>> {
    let mut matrix = vec![vec![0.0; diagonal.len()]; diagonal.len()];
    diagonal.iter().enumerate().for_each(|(i, &d)| matrix[i][i] = d);
    for term in squares.terms() {
        for (a, &i) in term.unknowns.iter().enumerate() {
            term.unknowns.iter().enumerate().for_each(|(b, &j)| matrix[i as usize][j as usize] += term.entry(a, b));
        }
    }
    matrix
}

/// Gaussian elimination without exchanges. It leaves `D L'` in the upper triangle and `L` below it.
pub(super) fn eliminated(mut matrix: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    for k in 0..matrix.len() {
        let (above, below) = matrix.split_at_mut(k + 1);
        for row in below.iter_mut().filter(|row| row[k] != 0.0) {
            row[k] /= above[k][k];
            (k + 1..row.len()).for_each(|j| row[j] -= row[k] * above[k][j]);
        }
    }
    matrix
}

/// The solution for the right-hand side `x`, given the `eliminated` matrix.
pub(super) fn substituted(eliminated: &[Vec<f64>], mut x: Vec<f64>) -> Vec<f64> {
    for i in 0..x.len() {
        x[i] -= (0..i).map(|j| eliminated[i][j] * x[j]).sum::<f64>();
    }
    for i in (0..x.len()).rev() {
        x[i] = (x[i] - (i + 1..x.len()).map(|j| eliminated[i][j] * x[j]).sum::<f64>()) / eliminated[i][i];
    }
    x
}
