//! What the unknowns mean on each cell, and how each cell is weighed. The energy is assembled with it, and it is kept
//! to read derivatives and errors from a solution.

use rayon::prelude::*;

use super::element::lean;
use super::holds::Holds;
use super::knots::Knots;
use crate::error::Result;
use crate::geometry::{Vec3, edges};
use crate::linalg::Analysis;
use crate::mesh::{Complex, Corner};
use crate::runtime::Job;
use crate::scheme::energy::Energy;

/// A cell with less than this share of the size of those around it is a sliver, and its energy is scaled by its share of
/// that bound. Its stiffness would otherwise grow without limit as it thins, and lock its neighbours.
const SLIVER: f64 = 0.03;

/// The weight of the gradient's curl, which a true gradient does not have, as a multiple of epsilon.
const CUBIC_CURL: f64 = 30.0;
/// The Hermite scheme has fewer unknowns to remove the curl with, so the same weight would lock it.
const HERMITE_CURL: f64 = 3.0;
/// On an adapted mesh the cubic scheme's weight is at least this. A boundary layer, once resolved, then converges far
/// faster at a small epsilon. A coarse mesh would lock.
const ADAPTED_CURL: f64 = 0.3;

/// Along a Neumann boundary of radius `R`, the solution has a layer of width `R sqrt(eps / 2)`. Where that is not
/// resolved, the cubic scheme escapes its shear by curling, and comes out too low. So the boundary's cells get this
/// weight for each cell that the layer is wide.
const LAYER_CURL: f64 = 0.6;
/// A layer of more cells than this is resolved, or belongs to a boundary that is all but straight, and the weight fades.
const RESOLVED_LAYER: f64 = 3.5;

pub(crate) struct Basis {
    pub(super) knots: Knots,
    pub(super) holds: Holds,
    /// The measure that each cell's integral is taken with: its volume, unless it is a sliver.
    pub(super) measures: Vec<f64>,
    /// The weight of the curl on each cell, beside `|T|`.
    pub(super) curl_weights: Vec<f64>,
    /// The [`lean`] of each edge of each cell, if the field has a stretch.
    leans: Vec<Vec3>,
}

impl Basis {
    /// About its memory.
    pub fn bytes(&self) -> usize {
        /// The measure, the curl's weight, the edges' numbers, and a share of the holds.
        const PER_CELL: usize = 64;
        PER_CELL * self.measures.len() + size_of_val(&self.leans[..])
    }

    pub(super) fn new(energy: Energy<'_>, has_midpoints: bool, analysis: &Analysis, job: &Job) -> Result<Self> {
        let knots = Knots::new(energy.mesh, has_midpoints, analysis, job)?;
        let (holds, measures) = rayon::join(|| Holds::new(energy, &knots, job), || measures(energy.mesh));
        let holds = holds?;
        let curl_weights = curl_weights(energy, has_midpoints, &holds);
        let leans = if energy.field.is_stretched() { leans(energy, &knots, job)? } else { Vec::new() };
        Ok(Self { knots, holds, measures, curl_weights, leans })
    }

    /// The leans of a cell's edges, in its frame; none if the field has no stretch.
    #[inline]
    pub(super) fn leans(&self, dimension: usize, cell: usize) -> &[Vec3] {
        let count = edges(dimension + 1).len();
        self.leans.get(count * cell..count * (cell + 1)).unwrap_or(&[])
    }
}

fn leans(energy: Energy<'_>, knots: &Knots, job: &Job) -> Result<Vec<Vec3>> {
    let (mesh, edges) = (energy.mesh, edges(energy.mesh.dimension + 1));
    job.check_memory("the operator", 0, size_of::<Vec3>() * edges.len() * mesh.cell_count())?;
    let mut leans = vec![Vec3::ZERO; edges.len() * mesh.cell_count()];
    leans.par_chunks_mut(edges.len()).enumerate().try_for_each(|(cell, leans)| {
        let corners = mesh.shape(cell).corners;
        for (found, &(i, j)) in leans.iter_mut().zip(edges) {
            let tangent = (corners[j] - corners[i]).unit();
            *found = knots.stretch(energy, cell, (i, j)).map_or(Vec3::ZERO, |stretch| lean(tangent, &stretch));
        }
        job.check()
    })?;
    Ok(leans)
}

fn measures(mesh: &Complex) -> Vec<f64> {
    let mean_size = |fan: usize| {
        let corners = mesh.fan_corners(fan);
        corners.clone().map(|corner| mesh.volumes[corner.cell]).sum::<f64>() / corners.count() as f64
    };
    let mean_sizes: Vec<f64> = (0..mesh.fan_count()).into_par_iter().map(mean_size).collect();
    let measure = |cell: usize| {
        let (volume, corners) = (mesh.volumes[cell], mesh.dimension + 1);
        let around: f64 = (0..corners).map(|k| mean_sizes[mesh.fan(Corner { cell, k })]).sum();
        volume * (volume / (SLIVER * around / corners as f64)).min(1.0)
    };
    (0..mesh.cell_count()).into_par_iter().map(measure).collect()
}

fn curl_weights(energy: Energy<'_>, has_midpoints: bool, holds: &Holds) -> Vec<f64> {
    let (mesh, epsilon) = (energy.mesh, energy.epsilon.max(f64::EPSILON));
    if !has_midpoints {
        return vec![HERMITE_CURL * epsilon; mesh.cell_count()];
    }
    let inside = (CUBIC_CURL * epsilon).max(if energy.is_adapted { ADAPTED_CURL } else { 0.0 });
    let mut weights = vec![inside; mesh.cell_count()];
    for &(fan, turn) in &holds.turns {
        let cells = (epsilon / 2.0).sqrt() / turn;
        let weight = LAYER_CURL * cells.min(RESOLVED_LAYER * RESOLVED_LAYER / cells);
        mesh.fan_corners(fan).for_each(|corner| weights[corner.cell] = weights[corner.cell].max(weight));
    }
    weights
}
