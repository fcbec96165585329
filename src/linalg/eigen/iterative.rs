//! Eigenpairs from one shift: the Lanczos iteration, then the exact energy, then the check.

use super::lanczos::{self, Outcome};
use super::shift_invert::{Aim, ShiftInvert, Wanted};
use super::{ACCEPTED_ERROR, Modes, Space, ritz};
use crate::error::{Result, fail};
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::Precision;
use crate::linalg::panel::update;
use crate::linalg::solver::{FAIR, Problem, Solver, SolverCache};
use crate::runtime::Job;

const MOST_SHIFTS: usize = 5;
const MOST_POLISHES: usize = 3;
/// The accuracy of the solves in a second attempt.
const EXACT_SOLVES: f64 = 1e-13;

/// Whether the pairs are sure to need polishing. An indefinite factor, having no pivoting, always leaves more roughness
/// than full accuracy allows, and so does one in single precision.
fn is_polished(aim: Aim, solver: &Solver) -> bool {
    aim.tolerance == 0.0 && (aim.wanted != Wanted::Smallest || solver.is_single())
}

impl Space<'_> {
    /// The `count` pairs that `aim` wants. If its shift proves poor, it is left at a better one.
    ///
    /// The smallest pairs are first sought with a factor of this `precision`.
    pub(super) fn iteratively(
        &self,
        count: usize,
        aim: &mut Aim,
        precision: Precision,
        cache: &mut SolverCache,
        job: &Job,
    ) -> Result<Modes> {
        let system = self.system;
        let panels = lanczos::basis_panels(count, aim.is_slice());
        let basis = (panels + count.div_ceil(LANES) / 2) * self.values.len();
        let bytes = size_of::<Row>() * (basis.max(2 * count.div_ceil(LANES) * system.size()) + 8 * system.size())
            + 48 * (LANES * panels).pow(2);
        let (what, held) = (format!("finding {count} eigenpairs"), system.squares.bytes());
        let mut may_be_rough = aim.wanted == Wanted::Smallest && precision == Precision::Single;
        let problem =
            |shift: f64, is_rough: bool| if is_rough { Problem::Rough(shift) } else { Problem::Shifted(shift) };
        let factor_bytes = system.analysis.factor_bytes(problem(aim.shift, may_be_rough).precision(system));
        let kept_bytes = cache.latest_bytes().min(factor_bytes);
        job.check_memory(&what, held + kept_bytes, bytes + factor_bytes - kept_bytes)?;

        let mut tolerances = [aim.solve_tolerance(), EXACT_SOLVES].into_iter().peekable();
        let (mut shifts, mut error) = (1, f64::NAN);
        while let Some(&tolerance) = tolerances.peek() {
            let solver = cache.get(system, problem(aim.shift, may_be_rough), job)?;
            if solver.bytes() > factor_bytes {
                job.check_memory(&what, held + solver.bytes(), bytes)?;
            }
            // One substitution with a factor in single precision is a fixed symmetric map, near enough to the true one.
            let tolerance = if solver.is_single() { FAIR } else { tolerance };
            job.report("finding eigenpairs", 0.0)?;
            let may_abandon = shifts < MOST_SHIFTS;
            let map =
                ShiftInvert { space: self, solver, aim: *aim, tolerance, may_abandon, spare: Default::default(), job };
            let pairs = match lanczos::eigenpairs(&map, count, job)? {
                Outcome::Found(pairs) => pairs,
                Outcome::Abandoned(estimates, stage) => {
                    (*aim, shifts) = (aim.corrected(&estimates, stage).unwrap_or(*aim), shifts + 1);
                    continue;
                }
            };
            job.report("checking eigenpairs", 0.0)?;
            let mut modes = self.modes(map, pairs)?;
            let is_definite = aim.wanted == Wanted::Smallest;
            for step in usize::from(is_polished(*aim, solver))..=MOST_POLISHES {
                if step > 0 && solver.is_single() {
                    modes.polish_rough(system, solver, aim.shift, step - 1, job)?;
                } else if step > 0 {
                    modes.polish(system, solver, count, job)?;
                }
                let top = modes.values[count - 1];
                let scale = if is_definite { aim.shift } else { aim.shift.abs().max(top) };
                error = modes.error(system, &solver.factor, scale, aim.tolerance, job)?;
                if error <= ACCEPTED_ERROR {
                    modes.snap_zeros(system, ritz::TRACE * top, Some((&solver.factor, scale)), job)?;
                    return Ok(modes);
                }
            }
            if solver.is_single() {
                may_be_rough = false;
            } else {
                tolerances.next();
            }
        }
        fail!(
            NotConverged,
            "the eigenpairs failed the residual check (relative error {error:.1e}); the mesh may have elements of extreme shape or size"
        )
    }

    /// The eigenpairs of the pencil, with all their unknowns, from those of the map.
    fn modes(&self, map: ShiftInvert<'_>, pairs: lanczos::Pairs) -> Result<Modes> {
        let (mut on_values, count, aim, job) = (pairs.vectors, pairs.values.len(), map.aim, map.job);
        let mut vectors = Vec::new();
        if self.system.has_auxiliaries() {
            // One more solve brings the other unknowns.
            for (y, mapped) in on_values.iter_mut().zip(pairs.values.chunks(LANES)) {
                let inverses = Row::from_fn(|lane| mapped.get(lane).map_or(0.0, |x| x.recip()));
                update(y, |_, row| *row = Row::from_fn(|lane| row[lane] * inverses[lane]));
                let x = map.solve(y)?;
                *y = self.gather(&x, std::mem::take(y));
                vectors.push(x);
            }
        }
        // Polishing ends with the same two steps.
        let is_left = aim.is_slice() || (map.solver.is_single() && is_polished(aim, map.solver));
        let straightener = if is_left { None } else { Some(ritz::straightener(&on_values, count, None, job)?) };
        for y in on_values.into_iter().skip(vectors.len()) {
            vectors.push(self.spread(&y, f64::recip, map.spare.take()));
            map.spare.set(y);
        }
        drop(map);
        let values = match straightener {
            Some(_) => ritz::rayleigh_ritz(self.system, &mut vectors, count, straightener, job)?,
            None => pairs.values.iter().map(|&mapped| aim.eigenvalue(mapped)).collect(),
        };
        Ok(Modes { values, vectors })
    }
}
