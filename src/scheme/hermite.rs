//! The Hermite scheme: a value `u` at each node and a gradient `g` at each fan, with `g` linear on each cell.
//!
//! A cell's term is `|c| sym(grad g) : T^eps : sym(grad g)`, plus for each edge `e` from `i` to `j` a penalty on
//! `u_j - u_i - (g_i + g_j) . e / 2`, which vanishes on quadratics. Gradients carry no mass.

use rayon::prelude::*;

use super::{Boundary, Energy};
use crate::error::Result;
use crate::field::{Tensor, parts, symmetric_product};
use crate::linalg::{Analysis, Lists, Squares, TermWriter, jacobi_eigen};
use crate::mesh::{Complex, Corner, Vec3, edges};
use crate::runtime::Job;

/// A boundary vertex is a crease or corner in each direction where its normals spread by more than this share.
const CREASE: f64 = 0.1;
/// An edge weighs as if it had at least this share of its cell's longest. That already ties its ends all but rigidly,
/// and more would drown the rest of the cell in rounding.
const SHORTEST_EDGE: f64 = 1e-3;

/// The weight `alpha` of the edge penalty. Too much of it locks the mesh; too little lets values leave gradients.
fn edge_weight(epsilon: f64) -> f64 {
    30.0 * epsilon.sqrt()
}

/// How much more a boundary edge weighs. Where the gradient may slip along a curved boundary, a layer one cell thick
/// relaxes, and the error is of first order. The boundary of a volume has enough edges to lock, so it takes less.
fn boundary_weight(dimension: usize) -> f64 {
    if dimension == 2 { 300.0 } else { 30.0 }
}

pub(super) fn cliques(mesh: &Complex) -> Lists {
    let mut cliques = Lists::with_capacity(mesh.cell_count(), 4 * mesh.cell_count());
    (0..mesh.cell_count()).for_each(|cell| cliques.push(mesh.cell(cell).iter().copied()));
    cliques
}

pub(super) fn squares(energy: Energy<'_>, analysis: &Analysis, job: &Job) -> Result<Squares> {
    let mesh = energy.mesh;
    let cell_bytes = (16 * parts(mesh.dimension) + 4) * (mesh.dimension + 1).pow(2) + 8;
    job.check_memory("the operator", 0, cell_bytes * mesh.cell_count() + 48 * analysis.size())?;
    let held = (0..mesh.fan_count()).into_par_iter().map(|fan| held_directions(energy, fan)).collect();
    let terms = Terms { energy, analysis, held };
    Squares::new(analysis.size(), mesh.cell_count() + mesh.fan_count(), job, |t, term| {
        match t.checked_sub(mesh.cell_count()) {
            None => terms.write_cell(t, term),
            Some(fan) => terms.write_held(fan, term),
        }
    })
}

/// The orthonormal directions in which a fan's gradient is held at zero: the boundary's normals in Neumann mode, and all
/// where the field vanishes around the fan.
fn held_directions(energy: Energy<'_>, fan: usize) -> Vec<Vec3> {
    let mesh = energy.mesh;
    if mesh.fan_corners(fan).all(|corner| cell_norm(energy, corner.cell) == 0.0) {
        return Vec3::AXES[..mesh.dimension].to_vec();
    }
    if energy.boundary == Boundary::Natural || mesh.boundary_facets(fan).next().is_none() {
        return Vec::new();
    }
    let (spreads, axes) = jacobi_eigen(mesh.normal_moments(fan), mesh.dimension);
    let largest = spreads.into_iter().fold(0.0, f64::max);
    (0..mesh.dimension).filter(|&a| spreads[a] > CREASE * largest).map(|a| Vec3(axes[a])).collect()
}

/// The mean of `|T|` over a cell's corners.
fn cell_norm(energy: Energy<'_>, cell: usize) -> f64 {
    let corners = energy.mesh.dimension + 1;
    (0..corners).map(|k| energy.field.norm(energy.mesh.fan(Corner { cell, k }))).sum::<f64>() / corners as f64
}

struct Terms<'a> {
    energy: Energy<'a>,
    analysis: &'a Analysis,
    held: Vec<Vec<Vec3>>,
}

impl Terms<'_> {
    fn gradient_unknown(&self, fan: usize, axis: usize) -> usize {
        let (mesh, node) = (self.energy.mesh, self.energy.mesh.fan_node(fan));
        self.analysis.first_unknown(node) + 1 + mesh.dimension * (fan - mesh.node_fans(node).start) + axis
    }

    /// The rows are the parts of the Hessian, then the edges; there are equally many of each.
    fn write_cell(&self, cell: usize, term: &mut TermWriter<'_>) {
        let Energy { mesh, field, epsilon, .. } = self.energy;
        let (shape, parts, edges) = (mesh.shape(cell), parts(mesh.dimension), edges(mesh.dimension + 1));
        let corners = (0..=mesh.dimension).map(|k| Corner { cell, k });
        let mut tensor = Tensor::default();
        for corner in corners.clone() {
            tensor
                .add_scaled(1.0 / (mesh.dimension + 1) as f64, &field.at(mesh.fan(corner)).0.turned(mesh.turn(corner)));
        }
        let norm = cell_norm(self.energy, cell);
        let root = tensor.energy_root(norm, epsilon, mesh.dimension);
        let square = |&(i, j): &(usize, usize)| (shape.corners[j] - shape.corners[i]).norm().powi(2);
        let least_square = SHORTEST_EDGE.powi(2) * edges.iter().map(square).fold(0.0, f64::max);
        let mut penalties = [0.0; 6];
        for (penalty, &(i, j)) in penalties.iter_mut().zip(edges) {
            let on_boundary = (0..=mesh.dimension).any(|k| k != i && k != j && mesh.is_boundary(cell, k));
            let weight = edge_weight(epsilon) * if on_boundary { boundary_weight(mesh.dimension) } else { 1.0 };
            *penalty = (weight * norm * shape.volume / edges.len() as f64).sqrt() / square(&(i, j)).max(least_square);
        }

        for corner in corners {
            let mut write = |unknown: usize, value: f64, gradient: Vec3| {
                let mut column = [0.0; 12];
                column[..6].copy_from_slice(
                    &root.apply(&symmetric_product(gradient * shape.volume.sqrt(), shape.gradients[corner.k])),
                );
                for (row, &(i, j)) in edges.iter().enumerate() {
                    let edge = shape.corners[j] - shape.corners[i];
                    let end = f64::from(corner.k == j) - f64::from(corner.k == i);
                    column[parts + row] = penalties[row] * (end * value - end.abs() * gradient.dot(edge) / 2.0);
                }
                term.push_column(unknown, &column[..2 * parts]);
            };
            write(self.analysis.first_unknown(mesh.node(corner)), 1.0, Vec3::ZERO);
            let fan = mesh.fan(corner);
            for axis in 0..mesh.dimension {
                let free = self.held[fan].iter().fold(Vec3::AXES[axis], |free, &held| free.without(held));
                write(self.gradient_unknown(fan, axis), 0.0, mesh.turn(corner).apply(free));
            }
        }
    }

    /// No cell sees the held part of a gradient, so a spring of any strength keeps it at exactly zero. One about as
    /// stiff as the cells keeps the matrix well scaled.
    fn write_held(&self, fan: usize, term: &mut TermWriter<'_>) {
        let mesh = self.energy.mesh;
        if self.held[fan].is_empty() {
            return;
        }
        let stiffness = |corner: Corner| {
            let shape = mesh.shape(corner.cell);
            cell_norm(self.energy, corner.cell) * shape.volume * shape.gradients[corner.k].norm().powi(2)
        };
        let stiffness = Some(mesh.fan_corners(fan).map(stiffness).sum::<f64>()).filter(|&sum| sum > 0.0).unwrap_or(1.0);
        for axis in 0..mesh.dimension {
            let column: Vec<f64> = self.held[fan].iter().map(|held| stiffness.sqrt() * held[axis]).collect();
            term.push_column(self.gradient_unknown(fan, axis), &column);
        }
    }
}
