//! The matrix `A`, in the caller's numbering and units.

use super::Operator;
use super::session::Session;
use super::twins::shared_among_twins;
use crate::error::Result;
use crate::linalg::{Space, SparseMatrix};
use crate::scheme::{Scheme, gradient_unknown};

impl Operator {
    /// The matrix `A`. Unreferenced vertices have empty rows, and welded twins share their row as they share their mass.
    ///
    /// With the Hermite and cubic schemes it is the whole block matrix: the n values, and then the gradients (2 or 3
    /// numbers each) of the vertices in use, in order; a non-manifold vertex has several. On a curved surface each
    /// gradient is in a tangent frame of its own. The cubic scheme ends with the slopes across the edges (1 or 2 numbers
    /// each). Only the values have mass, and the operator on them is the Schur complement.
    ///
    /// What a boundary condition holds at zero is coupled to nothing, and has only a positive entry on the diagonal. For
    /// a value, that entry puts its eigenvalue above all of the operator's.
    pub fn matrix(&mut self) -> Result<SparseMatrix> {
        self.run_assembled(false, |session| {
            let (mesh, system) = (session.energy.mesh, session.system);
            let unit = session.force_unit().sqrt();
            let working = 64 * system.size() + system.squares.bytes() / 4;
            session.job.check_memory("the exported matrix", system.squares.bytes(), working)?;
            session.job.count_bytes(working);
            let (mut places, mut size) = (vec![(0, 0.0); system.size()], mesh.vertex_count());
            for vertex in 0..mesh.vertex_count() {
                let Some(node) = mesh.node_of_vertex(vertex).filter(|&node| mesh.vertex(node) == vertex) else {
                    continue;
                };
                places[system.analysis.first_unknown(node)] = (vertex, unit);
                for fan in mesh.node_fans(node).filter(|_| session.scheme != Scheme::Mixed) {
                    for place in &mut places[gradient_unknown(mesh, &system.analysis, fan)..][..mesh.dimension] {
                        *place = (size, unit * mesh.scale);
                        size += 1;
                    }
                }
            }
            let width = session.scheme.width(mesh, mesh.fan_count());
            let edges = places.iter().filter(|place| place.1 == 0.0).count() / width;
            for first in (0..edges).map(|edge| system.analysis.first_unknown(mesh.fan_count() + edge)) {
                for place in &mut places[first..first + width] {
                    *place = (size, unit * mesh.scale);
                    size += 1;
                }
            }
            let mut matrix = system.squares.to_sparse(size, |unknown| places[unknown], session.job)?;
            if !system.held().is_empty() {
                session.uncouple_held(&mut matrix);
            }
            if mesh.has_twins() { shared_among_twins(&matrix, mesh, session.job) } else { Ok(matrix) }
        })
    }
}

impl Session<'_> {
    fn uncouple_held(&self, matrix: &mut SparseMatrix) {
        let (system, vertices) = (self.system, self.energy.mesh.vertex_count());
        let held = |row: usize| (row < vertices).then(|| self.unknown(row)).flatten().filter(|&i| system.is_held(i));
        let top = 2.0 * Space::new(system, None).upper_bound().max(system.typical_top);
        for row in 0..matrix.size {
            for entry in matrix.starts[row]..matrix.starts[row + 1] {
                let column = matrix.indices[entry];
                if let Some(unknown) = held(row).or(held(column)) {
                    matrix.values[entry] = f64::from(row == column) * top * system.mass[unknown] * self.force_unit();
                }
            }
        }
    }
}
