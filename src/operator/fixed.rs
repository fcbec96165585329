//! Values that the caller fixes at vertices, and the check that a problem has one solution.

use ndarray::{Array2, ArrayView2, CowArray, Ix2};

use super::session::{Channels, Session, check_finite};
use super::twins;
use crate::error::{Ix, Result, fail};
use crate::linalg::Problem;
use crate::mesh::Mesh;
use crate::scheme::Scheme;

/// A value on a pinned or clamped boundary may differ from zero by this share of the largest, as `sin(pi)` does.
const ROUNDING: f64 = 1e-9;

/// Checked vertices, with a row of values for each.
pub(super) struct Fixed<'a> {
    vertices: &'a [usize],
    pub values: CowArray<'a, f64, Ix2>,
}

impl<'a> Fixed<'a> {
    pub fn new(mesh: &Mesh, vertices: &'a [usize], values: ArrayView2<'a, f64>) -> Result<Self> {
        if values.nrows() != vertices.len() {
            fail!(
                InvalidArgument,
                "there are {} vertices to fix, but {} rows of values",
                vertices.len(),
                values.nrows()
            );
        }
        for (row, &vertex) in vertices.iter().enumerate() {
            mesh.check_vertex(&format!("fixed vertex number {}", Ix(row)), vertex)?;
        }
        check_finite("the array of fixed values", values)?;
        let (mesh, mut first_rows) = (mesh.complex(), vec![None; mesh.vertex_count()]);
        let values = twins::agreed(mesh, vertices, values)?;
        for (row, &vertex) in vertices.iter().enumerate() {
            let first_twin = mesh.node_of_vertex(vertex).map_or(vertex, |node| mesh.vertex(node));
            let earlier = *first_rows[first_twin].get_or_insert(row);
            if values.row(earlier) != values.row(row) {
                fail!(
                    InvalidArgument,
                    "vertex {} is given different values in rows {} and {}",
                    Ix(vertex),
                    Ix(earlier),
                    Ix(row)
                );
            }
        }
        Ok(Self { vertices, values })
    }

    /// Marks the unknowns of the vertices, and those that the boundary holds.
    pub fn unknowns(&self, session: &Session<'_>) -> Result<Vec<bool>> {
        let system = session.system;
        let mut marked: Vec<bool> = (0..system.size()).map(|i| system.is_held(i)).collect();
        let negligible = ROUNDING * self.values.fold(0.0, |most: f64, value| most.max(value.abs()));
        for (row, unknown) in self.places(session) {
            marked[unknown] = true;
            if let Some(value) = self.values.row(row).iter().find(|x| system.is_held(unknown) && x.abs() > negligible) {
                fail!(
                    InvalidArgument,
                    "vertex {} is given the value {value}, but a pinned or clamped boundary holds it at zero; make that \
                     part of the boundary natural or Neumann to give it other values",
                    Ix(self.vertices[row])
                );
            }
        }
        Ok(marked)
    }

    /// The channels from `first` on, at their unknowns.
    pub fn load(&self, session: &Session<'_>, first: usize) -> Channels {
        session.load(self.values.view(), first, self.places(session))
    }

    /// Writes the values into `output` exactly as they were given.
    pub fn store(&self, session: &Session<'_>, output: &mut Array2<f64>) {
        self.vertices.iter().zip(self.values.rows()).for_each(|(&vertex, row)| output.row_mut(vertex).assign(&row));
        twins::spread(session.energy.mesh, self.vertices, output);
    }

    /// Each row whose vertex is in use, with its unknown.
    fn places(&self, session: &Session<'_>) -> impl Iterator<Item = (usize, usize)> {
        self.vertices.iter().enumerate().filter_map(|(row, &vertex)| Some((row, session.unknown(vertex)?)))
    }
}

impl Session<'_> {
    /// Factors `problem`, and fails unless it has exactly one solution.
    pub(super) fn check_determined(&mut self, problem: &Problem) -> Result<()> {
        let (mesh, system) = (self.energy.mesh, self.system);
        let mut is_anchored = vec![false; mesh.piece_count];
        for i in (0..system.size()).filter(|&i| system.is_value(i) && problem.anchors(i)) {
            is_anchored[system.piece[i] as usize] = true;
        }
        let is_loose = |&vertex: &usize| self.unknown(vertex).is_some_and(|i| !is_anchored[system.piece[i] as usize]);
        if let Some(vertex) = (0..mesh.vertex_count()).find(is_loose) {
            let (lacks, remedy) = match problem {
                Problem::Weighted { .. } => ("fixed value and no weight", "fix or weigh"),
                _ => ("fixed value", "fix"),
            };
            fail!(
                Undetermined,
                "the connected piece that holds vertex {} has no {lacks} ({} of {} pieces have none); {remedy} a vertex on each piece",
                Ix(vertex),
                is_anchored.iter().filter(|&&is| !is).count(),
                mesh.piece_count
            );
        }
        let low = self.guess(0, None);
        match self.solvers.get(system, problem.clone(), self.job)?.loosest_value(system, low, self.job)? {
            Some(unknown) => self.undetermined_at(unknown),
            None => Ok(()),
        }
    }

    fn undetermined_at(&self, unknown: usize) -> Result<()> {
        let spread =
            if self.energy.mesh.dimension == 2 { "three that are not in line" } else { "four that are not in a plane" };
        let remedy = match (self.energy.boundary.may_tilt(), self.scheme) {
            (true, Scheme::Mixed) => format!(
                "natural boundaries need on each piece {spread}, and in the mixed scheme also boundary vertices with few \
                 interior neighbours; fix more vertices, or use Neumann boundaries or the cubic or Hermite scheme"
            ),
            (true, _) => {
                format!("natural boundaries need on each piece {spread}; fix more vertices, or use Neumann boundaries")
            }
            _ => "fix that vertex too, or check that the field does not vanish there".into(),
        };
        fail!(
            Undetermined,
            "the fixed vertices leave the part around vertex {} undetermined; {remedy}",
            Ix(self.vertex(unknown))
        )
    }
}
