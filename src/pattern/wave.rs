//! The nonlinear inverse iteration that turns noise into an even wave, with one factor.
//!
//! With the wave number `k`, the gradient `G` on cells and `v` a step ahead of `u`, each step solves
//! `(A + eps k^4 M) u = G' (size k^3 grad v / |grad v|)`. Were it linear, a wave of number `q` along an axis would gain
//! `q^2 / (q^4 + k^4)`, which peaks at `k`, and waves off the axes far less. Dividing by `|grad v|` makes the amplitude
//! even, and lets waves along all axes grow together. For stripes the load is the gradient of `tanh(2 v)`, and only one
//! axis is soft. Linear steps come before, to sharpen the noise, and a division by the local amplitude after.

use std::f64::consts::TAU;
use std::sync::Arc;

use rayon::prelude::*;

use super::kind::PatternKind;
use crate::error::Result;
use crate::field::TensorField;
use crate::geometry::{Frame, Vec3, noise};
use crate::linalg::{FAIR, Problem, SolverCache, System};
use crate::mesh::Complex;
use crate::runtime::{Job, packing_bytes};
use crate::scheme::{Energy, Scheme};

/// Small enough to hold waves to the axes, and large enough for the Hermite scheme at six edges a wavelength.
const EPSILON: f64 = 0.07;
const SCHEME: Scheme = Scheme::Hermite;
/// The share of the last step that is added to the next one's input.
const MOMENTUM: f64 = 0.85;
/// The gain is flat at its peak, and the mesh and the field's turning favour the longer side of it. The peak is moved to
/// shorter waves by this factor.
const CORRECTION: f64 = 1.045;
/// The start is filtered by the Chebyshev polynomial of this degree, which damps all gains below this share of the peak.
const FILTER: (usize, f64) = (14, 0.85);
/// The pattern changes little after this many steps.
const STEPS: usize = 40;
/// Fewer would level each crest on its own, and bend the wave off the axes.
const SMOOTHINGS: usize = 3;
/// A second levelling lifts the narrow parts that the first leaves weak.
const LEVELLINGS: usize = 2;
/// Each levelling changes the power by at most this factor, so that a piece too small for a wave stays nearly flat.
const MOST_LEVELLED: f64 = 4.0;
/// The relative accuracy of each solve. The iteration forgets errors.
const TOLERANCE: f64 = FAIR;

/// The factored operator for waves of given lengths along given frames.
pub(super) struct Waves<'a> {
    mesh: &'a Complex,
    kind: PatternKind,
    system: System,
    solvers: SolverCache,
    /// For each cell the gradients of its hat functions, its size times `k^2`, and `k`.
    cells: Vec<([Vec3; 4], f64, f64)>,
}

impl<'a> Waves<'a> {
    /// `frames` are at the fans, in their coordinates, and stripes are crossed by their first axis. `wavelengths` are at
    /// the nodes, in the complex's units. Only the stretch of `field` counts: the wave is even where that is undone.
    pub fn new(
        mesh: &'a Complex,
        field: &TensorField,
        frames: &[Frame],
        wavelengths: &[f64],
        kind: PatternKind,
        job: &Job,
    ) -> Result<Self> {
        let analysis = Arc::new(SCHEME.analyse(mesh, job)?);
        job.count_bytes(analysis.bytes() + packing_bytes());
        SCHEME.check_room(mesh, &analysis, job)?;
        let weights = if kind == PatternKind::Grid { [1.0; 3] } else { [1.0, 0.0, 0.0] };
        let field = field.with_axes(frames, weights, mesh.dimension);
        let number = |node: usize| CORRECTION * TAU / wavelengths[node];
        let mass: Vec<f64> = (0..mesh.node_count()).map(|node| mesh.lumped_mass[node] * number(node).powi(4)).collect();
        let system = SCHEME.assemble(Energy::neumann(mesh, &field, EPSILON), &mass, &analysis, job)?.system;

        job.check_memory("the pattern", system.squares.bytes(), size_of::<([Vec3; 5], f64)>() * mesh.cell_count())?;
        let cell = |cell: usize| {
            let nodes = mesh.cell(cell);
            let k = nodes.iter().map(|&node| number(node as usize)).sum::<f64>() / nodes.len() as f64;
            let gradients = mesh.shape(cell).gradients;
            let pulled_back = field.stretch_on_cell(mesh, cell).map(|stretch| gradients.map(|hat| stretch.apply(hat)));
            (pulled_back.unwrap_or(gradients), mesh.volumes[cell] * k * k, k)
        };
        let cells: Vec<_> = (0..mesh.cell_count()).into_par_iter().map(cell).collect();
        job.count_bytes(system.vector_bytes() + size_of_val(&cells[..]));
        Ok(Self { mesh, kind, system, solvers: SolverCache::default(), cells })
    }

    /// The wave of this seed at each node, with mean 0 and variance 1.
    pub fn grow(&mut self, seed: u64, job: &Job) -> Result<Vec<f64>> {
        self.solvers.get(&self.system, Problem::Rough(EPSILON), job)?;
        let report =
            |step: usize| job.report("growing the pattern", step as f64 / (FILTER.0 + STEPS + SMOOTHINGS) as f64);
        // The generator takes 24 bits of a seed and 40 of an index, so the seed is spread over both.
        let mixed = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (high, low) = ((mixed >> 40) as usize, (mixed & ((1 << 40) - 1)) as usize);
        let mut wave: Vec<f64> =
            (0..self.mesh.node_count()).map(|node| noise(high, low ^ self.mesh.vertex(node))).collect();

        // The nonlinear steps lock in whichever length leads at the start, so the right one must lead.
        let mut last = vec![0.0; wave.len()];
        for step in 0..FILTER.0 {
            report(step)?;
            let gained = self.solve(&self.loads(&wave, false), job)?;
            let (factor, stretch) = (if step == 0 { 1.0 } else { 2.0 }, 4.0 * EPSILON / FILTER.1);
            (0..wave.len()).for_each(|node| last[node] = factor * (stretch * gained[node] - wave[node]) - last[node]);
            std::mem::swap(&mut wave, &mut last);
        }
        self.standardise(&mut wave);

        let mut ahead = wave.clone();
        for step in 0..STEPS {
            report(FILTER.0 + step)?;
            if self.kind == PatternKind::Stripes {
                ahead.par_iter_mut().with_min_len(4096).for_each(|value| *value = (2.0 * *value).tanh());
            }
            let mut next = self.solve(&self.loads(&ahead, self.kind == PatternKind::Grid), job)?;
            self.standardise(&mut next);
            ahead = next.iter().zip(&wave).map(|(next, last)| next + MOMENTUM * (next - last)).collect();
            wave = next;
        }
        for _ in 0..LEVELLINGS {
            self.level(&mut wave, job)?;
        }
        Ok(wave)
    }

    /// Divides `wave` by its local amplitude, which sags where the wave is squeezed or forks. The factor at hand smooths
    /// the wave's square: it passes what is longer than a wavelength, and under a tenth of the square's own ripple.
    fn level(&mut self, wave: &mut [f64], job: &Job) -> Result<()> {
        let (mesh, system) = (self.mesh, &self.system);
        let masses: Vec<f64> = (0..wave.len()).map(|node| system.mass[system.analysis.first_unknown(node)]).collect();
        let piece = |node: usize| mesh.piece_of_node[node] as usize;
        let mut means = vec![0.0; mesh.piece_count];
        (0..wave.len()).for_each(|i| means[piece(i)] += wave[i] * wave[i] * masses[i] / system.piece_mass[piece(i)]);
        let mut excess: Vec<f64> = (0..wave.len()).map(|node| wave[node] * wave[node] - means[piece(node)]).collect();
        for _ in 0..SMOOTHINGS {
            excess.iter_mut().zip(&masses).for_each(|(excess, mass)| *excess *= EPSILON * mass);
            excess = self.solve(&excess, job)?;
        }
        for (node, value) in wave.iter_mut().enumerate() {
            *value /= (means[piece(node)] + excess[node]).clamp(1.0 / MOST_LEVELLED, MOST_LEVELLED).sqrt();
        }
        self.standardise(wave);
        Ok(())
    }

    /// `G' (size k^2 grad v)` at each node, where `grad v` is first given the length `k` if it `is_normalised`.
    fn loads(&self, wave: &[f64], is_normalised: bool) -> Vec<f64> {
        let mesh = self.mesh;
        let of_cell = |(cell, (gradients, weight, number)): (usize, &([Vec3; 4], f64, f64))| {
            let nodes = mesh.cell(cell);
            let rise = |k: usize| wave[nodes[k] as usize] - wave[nodes[0] as usize];
            let slope: Vec3 = (1..nodes.len()).map(|k| gradients[k] * rise(k)).sum();
            let length = if is_normalised { slope.norm() / number } else { 1.0 };
            gradients.map(|gradient| if length > 0.0 { weight / length * slope.dot(gradient) } else { 0.0 })
        };
        let of_cells: Vec<[f64; 4]> = self.cells.par_iter().with_min_len(4096).enumerate().map(of_cell).collect();
        let mut loads = vec![0.0; mesh.node_count()];
        for (cell, of_cell) in of_cells.iter().enumerate() {
            mesh.cell(cell).iter().zip(of_cell).for_each(|(&node, load)| loads[node as usize] += load);
        }
        loads
    }

    fn solve(&mut self, loads: &[f64], job: &Job) -> Result<Vec<f64>> {
        let (system, mut x) = (&self.system, vec![0.0; self.system.size()]);
        loads.iter().enumerate().for_each(|(node, &load)| x[system.analysis.first_unknown(node)] = load);
        let x = self.solvers.get(system, Problem::Rough(EPSILON), job)?.solve(system, x, TOLERANCE, job)?;
        Ok((0..loads.len()).map(|node| x[system.analysis.first_unknown(node)]).collect())
    }

    fn standardise(&self, wave: &mut [f64]) {
        let masses = &self.mesh.lumped_mass;
        let total: f64 = masses.iter().sum();
        let mean = wave.iter().zip(masses).map(|(value, mass)| value * mass).sum::<f64>() / total;
        let variance = wave.iter().zip(masses).map(|(value, mass)| (value - mean).powi(2) * mass).sum::<f64>() / total;
        let scale = if variance > 0.0 { variance.sqrt().recip() } else { 0.0 };
        wave.iter_mut().for_each(|value| *value = (*value - mean) * scale);
    }
}
