//! All eigenpairs of a small space at once, as one dense problem.

use super::ritz::TRACE;
use super::{Modes, Space, nearest_run, ritz};
use crate::error::Result;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, panel_from_fn};
use crate::linalg::solver::{Problem, SolverCache};
use crate::runtime::Job;

/// Mixing leaves errors of a few units in the last place, where [`roundings`](crate::linalg::System::roundings) allows for a hundred.
const SHARED_ROUNDING: f64 = 1e-2;

impl Space<'_> {
    /// The `count` pairs nearest to `target`.
    pub(super) fn densely(&self, count: usize, target: f64, cache: &mut SolverCache, job: &Job) -> Result<Modes> {
        let (system, size) = (self.system, self.dimension);
        let bytes = size.saturating_mul(8 * system.size() + 56 * size);
        job.check_memory(
            &format!("finding {count} of {size} eigenpairs, by a dense method,"),
            system.squares.bytes(),
            bytes,
        )?;
        let mut basis = self.basis(job)?;
        if system.has_auxiliaries() {
            let solver = cache.for_auxiliaries(system, job)?;
            basis.iter_mut().try_for_each(|x| solver.minimise(system, x, job))?;
        }
        job.report("finding eigenpairs", 0.0)?;
        let mut modes = Modes { values: ritz::rayleigh_ritz(system, &mut basis, size, None, job)?, vectors: basis };
        // Each vector holds a trace of the top modes, which hides eigenvalues that are tiny beside theirs.
        let (mut top, mut trace) = (modes.values[size - 1], 0.0);
        if modes.values[0] < 1e-20 * top {
            top *= 1e-12;
            let low = modes.values.partition_point(|&value| value < top);
            job.quietly(|| modes.polish(system, cache.get(system, Problem::Shifted(top), job)?, low, job))?;
            // Polishing mixed these modes, so one that is soft everywhere holds some of the rounding of the stiffest.
            let roundings = modes.vectors.iter().flat_map(|x| system.roundings(x).0).take(low);
            trace = SHARED_ROUNDING * roundings.fold(0.0, f64::max);
        }
        modes.snap_zeros(system, trace + TRACE * top, None, job)?;
        let first = nearest_run(&modes.values, count, target);
        Ok(modes.taken(first..first + count))
    }

    /// An `M`-orthonormal basis: on each floating piece, the other columns of the reflection that takes its first unit
    /// vector to the constant. On the others it is the unit vectors.
    fn basis(&self, job: &Job) -> Result<Vec<Panel>> {
        let piece = |place: usize| self.system.piece[self.values[place].0 as usize] as usize;
        let constant = |place: usize| self.values[place].1 / self.system.piece_mass[piece(place)].sqrt();
        let mut firsts = vec![usize::MAX; self.system.piece_mass.len()];
        (0..self.values.len()).rev().for_each(|place| firsts[piece(place)] = place);
        let floats = |place: usize| self.system.floats[piece(place)];
        let is_column = |&place: &usize| !floats(place) || firsts[piece(place)] != place;
        let columns: Vec<usize> = (0..self.values.len()).filter(is_column).collect();
        let entry = |i: usize, j: usize| {
            let first = firsts[piece(j)];
            let mirror = f64::from(piece(i) == piece(j) && floats(j)) * (constant(i) + f64::from(i == first));
            f64::from(i == j) - mirror * constant(j) / (1.0 + constant(first))
        };
        let panel = |columns: &[usize]| {
            let y = panel_from_fn(self.values.len(), |i| {
                Row::from_fn(|lane| columns.get(lane).map_or(0.0, |&j| entry(i, j)))
            });
            job.check().map(|()| self.spread(&y, f64::recip, Vec::new()))
        };
        columns.chunks(LANES).map(panel).collect()
    }
}
