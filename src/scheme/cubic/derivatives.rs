//! The gradient and the Hessian of a solution, on a cell and at a fan.
//!
//! On a cell the gradient is the quadratic of [`element`](super::element), so its derivative is linear and is known by
//! its values at the corners. Those differ from cell to cell. Their mean by measure is the Hessian at a fan.

use std::f64::consts::FRAC_1_SQRT_2;

use super::basis::Basis;
use super::element::{dual, simpson_edges};
use crate::field::{PAIRS, parts};
use crate::geometry::{Stretch, Turn, Vec3, edges};
use crate::linalg::{Analysis, Entry};
use crate::mesh::{Complex, Corner};

/// A vector, and a matrix by rows, with an entry of the solution in each part.
type Vector<T> = [T; 3];
type Matrix<T> = [[T; 3]; 3];

/// Reads the derivatives of the functions in `x`, which has an entry for each unknown.
#[derive(Clone, Copy)]
pub(crate) struct Derivatives<'a, T> {
    pub mesh: &'a Complex,
    pub basis: &'a Basis,
    pub analysis: &'a Analysis,
    pub x: &'a [T],
}

/// A solution on one cell.
pub(super) struct Jet<T> {
    pub values: [T; 4],
    /// For each edge, how far the cubic along it is above its chord at the midpoint.
    pub arches: [T; 6],
    /// The derivative of the gradient at each corner, in the coordinates of the corner's fan.
    pub jacobians: [Matrix<T>; 4],
}

impl<T: Entry> Derivatives<'_, T> {
    #[inline(always)]
    pub(super) fn value(&self, node: usize) -> T {
        self.x[self.analysis.first_unknown(node)]
    }

    /// The solution on a cell of dimension `D`.
    #[inline(always)]
    pub(super) fn jet<const D: usize>(&self, cell: usize) -> Jet<T> {
        let (mesh, knots, zero) = (self.mesh, &self.basis.knots, T::default());
        let shape = mesh.shape(cell);
        let mut unknowns = [0; 10];
        for (unknown, knot) in unknowns.iter_mut().zip(knots.of_cell(mesh, cell)) {
            *unknown = knots.first_unknown(knot);
        }
        let mut jet = Jet { values: [zero; 4], arches: [zero; 6], jacobians: [[[zero; 3]; 3]; 4] };

        let mut linear = [zero; 3];
        for k in 0..=D {
            jet.values[k] = self.value(mesh.cell(cell)[k] as usize);
            add_along::<T, D>(&mut linear, &jet.values[k].plus(-1.0, &jet.values[0]), shape.gradients[k]);
        }
        let (mut deviations, mut mean) = ([[zero; 3]; 4], [[zero; 3]; 3]);
        for k in 0..=D {
            deviations[k][..D].copy_from_slice(&self.x[unknowns[k]..][..D]);
            turn_vector::<T, D>(&mut deviations[k], knots.turn(cell, k));
            for a in 0..D {
                deviations[k][a] = deviations[k][a].plus(-1.0, &linear[a]);
                add_along::<T, D>(&mut mean[a], &deviations[k][a], shape.gradients[k]);
            }
        }
        jet.jacobians[..=D].fill(mean);

        let (simpson, leans) = (simpson_edges(D, &shape), self.basis.leans(D, cell));
        for (e, &(i, j)) in edges(D + 1).iter().enumerate() {
            let (tangent, factor) = simpson[e];
            let along = |k: usize, direction: Vec3| dot::<T, D>(&deviations[k], direction);
            let (from, to) = (along(i, tangent), along(j, tangent));
            jet.arches[e] = from.plus(-1.0, &to).times(tangent.dot(shape.corners[j] - shape.corners[i]) / 8.0);
            let mut bulge = [zero; 3];
            let lean = leans.get(e).copied();
            add_along::<T, D>(&mut bulge, &from.plus(1.0, &to), lean.map_or(tangent, |lean| tangent + lean) * factor);
            if knots.has_midpoints() {
                for (a, across) in mesh.across_edge(cell, &shape, (i, j)).into_iter().take(D - 1).enumerate() {
                    let dual = lean.map_or(across, |lean| dual(across, tangent, lean));
                    let of_ends = along(i, dual).plus(1.0, &along(j, dual)).plus(2.0, &dot::<T, D>(&linear, dual));
                    add_along::<T, D>(&mut bulge, &self.x[unknowns[D + 1 + e] + a].plus(-0.5, &of_ends), across);
                }
            }
            for a in 0..D {
                add_along::<T, D>(&mut jet.jacobians[i][a], &bulge[a], shape.gradients[j] * 4.0);
                add_along::<T, D>(&mut jet.jacobians[j][a], &bulge[a], shape.gradients[i] * 4.0);
            }
        }
        for k in 0..=D {
            turn_matrix::<T, D>(&mut jet.jacobians[k], knots.turn(cell, k).inverse());
        }
        jet
    }
}

impl Derivatives<'_, f64> {
    /// The gradient at a fan, in its coordinates.
    pub fn gradient(&self, fan: usize) -> Vec3 {
        Vec3::padded(&self.x[self.basis.knots.first_unknown(fan)..][..self.mesh.dimension])
    }

    /// The Hessian at a fan, in its coordinates.
    pub fn hessian(&self, fan: usize) -> [Vec3; 3] {
        let (mut sum, mut measure) = ([Vec3::ZERO; 3], 0.0);
        for Corner { cell, k } in self.mesh.fan_corners(fan) {
            let jet = if self.mesh.dimension == 2 { self.jet::<2>(cell) } else { self.jet::<3>(cell) };
            (0..3).for_each(|a| sum[a] += Vec3(jet.jacobians[k][a]) * self.basis.measures[cell]);
            measure += self.basis.measures[cell];
        }
        std::array::from_fn(|a| Vec3(std::array::from_fn(|b| (sum[a][b] + sum[b][a]) / (2.0 * measure))))
    }

    /// How far the values are from meeting the boundary conditions: the root mean square of their slope in the held
    /// directions, as a share of that of their whole gradient.
    pub fn held_share(&self) -> f64 {
        let mesh = self.mesh;
        let slope = |cell: usize| -> Vec3 {
            let rise = |node: &u32| self.value(*node as usize) - self.value(mesh.cell(cell)[0] as usize);
            mesh.cell(cell).iter().zip(mesh.shape(cell).gradients).map(|(node, hat)| hat * rise(node)).sum()
        };
        let (mut held, mut held_volume) = (0.0, 0.0);
        for fan in (0..mesh.fan_count()).filter(|&fan| !self.basis.holds.directions(fan).is_empty()) {
            for Corner { cell, k } in mesh.fan_corners(fan) {
                let slope = self.basis.knots.turn(cell, k).inverse().apply(slope(cell));
                let square: f64 = self.basis.holds.directions(fan).iter().map(|held| held.dot(slope).powi(2)).sum();
                held += mesh.volumes[cell] * square;
                held_volume += mesh.volumes[cell];
            }
        }
        if held == 0.0 {
            return 0.0;
        }
        let whole: f64 = (0..mesh.cell_count()).map(|cell| mesh.volumes[cell] * slope(cell).norm().powi(2)).sum();
        (held / held_volume * mesh.volumes.iter().sum::<f64>() / whole).sqrt()
    }
}

/// `S matrix S`, which is a derivative of the gradient where the frame is square.
#[inline(always)]
pub(super) fn pulled_back<T: Entry, const D: usize>(matrix: &Matrix<T>, stretch: &Stretch) -> Matrix<T> {
    let (rows, mut product) = (Vec3::AXES.map(|axis| stretch.apply(axis)), [[T::default(); 3]; 3]);
    for b in 0..D {
        let mut column = [T::default(); 3];
        for a in 0..D {
            column[a] = dot::<T, D>(&matrix[a], rows[b]);
        }
        for a in 0..D {
            product[a][b] = dot::<T, D>(&column, rows[a]);
        }
    }
    product
}

/// The symmetric part of a matrix, in the basis of the field's tensors.
#[inline(always)]
pub(super) fn symmetric_part<T: Entry, const D: usize>(matrix: &Matrix<T>) -> [T; 6] {
    let mut symmetric = [T::default(); 6];
    for (part, &(a, b)) in symmetric.iter_mut().zip(&PAIRS[..parts(D)]) {
        *part = if a == b { matrix[a][a] } else { matrix[a][b].plus(1.0, &matrix[b][a]).times(FRAC_1_SQRT_2) };
    }
    symmetric
}

/// `sum += amount * direction`.
#[inline(always)]
fn add_along<T: Entry, const D: usize>(sum: &mut Vector<T>, amount: &T, direction: Vec3) {
    for a in 0..D {
        sum[a] = sum[a].plus(direction[a], amount);
    }
}

#[inline(always)]
fn dot<T: Entry, const D: usize>(vector: &Vector<T>, direction: Vec3) -> T {
    let mut sum = vector[0].times(direction[0]);
    for a in 1..D {
        sum = sum.plus(direction[a], &vector[a]);
    }
    sum
}

#[inline(always)]
fn turn_pair<T: Entry>(x: T, y: T, Turn { cos, sin, sign }: Turn) -> (T, T) {
    (x.times(cos).plus(-sin * sign, &y), x.times(sin).plus(cos * sign, &y))
}

#[inline(always)]
fn turn_vector<T: Entry, const D: usize>(vector: &mut Vector<T>, turn: Turn) {
    if D == 2 && turn != Turn::IDENTITY {
        (vector[0], vector[1]) = turn_pair(vector[0], vector[1], turn);
    }
}

#[inline(always)]
fn turn_matrix<T: Entry, const D: usize>(matrix: &mut Matrix<T>, turn: Turn) {
    if D == 2 && turn != Turn::IDENTITY {
        for a in 0..2 {
            turn_vector::<T, D>(&mut matrix[a], turn);
        }
        for b in 0..2 {
            (matrix[0][b], matrix[1][b]) = turn_pair(matrix[0][b], matrix[1][b], turn);
        }
    }
}
