//! Many eigenpairs, a slice of the spectrum at a time, so that the cost grows with their number and not with its square.
//!
//! By Sylvester's law of inertia, the factor of `A - x M` has a negative pivot for each eigenvalue below `x`. Each
//! slice is found around a shift, and ends at a cut in a gap above that. The pairs found below each shift, and below the
//! last cut, must be as many as the inertia there says, which proves that none was missed or found twice.

use faer::Mat;

use super::shift_invert::{Aim, Wanted};
use super::{Modes, Request, Space, first_shift, lanczos, nearest_run};
use crate::error::{ErrorKind, Result, fail};
use crate::geometry::noise;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::lanes::Precision;
use crate::linalg::panel::{inner, subtract, update, zeros};
use crate::linalg::solver::{Problem, SolverCache};
use crate::runtime::Job;

/// The pairs at the top of a slice among which its cut is sought.
const MARGIN: usize = 6;
/// A cut needs a gap of this size, relative to the eigenvalues, so that no rounding moves one across it.
const LEAST_GAP: f64 = 1e-5;
/// The factors that may be spent on finding one shift.
const MOST_TRIALS: usize = 8;
/// Overlaps between slices are removed down to this. Those of slices far apart are smaller from the start.
const OVERLAP: f64 = 1e-9;
/// An overlap of this size shows that a vector is wrong, since removing it would change the vector's length.
const LARGEST_OVERLAP: f64 = 1e-5;

/// A pass up the spectrum.
struct Sweep<'a> {
    space: &'a Space<'a>,
    /// About how many pairs a slice has.
    width: usize,
    /// The pairs found, which are all below `cut` but the first `skipped`.
    modes: Modes,
    skipped: usize,
    cut: f64,
    /// The mean distance between the square roots of the eigenvalues near the cut, which changes slowly.
    spacing: f64,
    cache: &'a mut SolverCache,
    job: &'a Job,
}

impl Space<'_> {
    /// The number of pairs at which a slice's fixed cost, mostly its factor, equals that of keeping them orthogonal.
    pub(super) fn slice_width(&self) -> usize {
        let entries_per_value = self.system.analysis.factor_bytes(Precision::Double) / 8 / self.values.len();
        (entries_per_value / 4).clamp(112, 400)
    }

    /// The pairs of `request`, or `None` if they are too few for slices of this `width`, or the spectrum cannot be cut.
    pub(super) fn in_slices(
        &self,
        request: Request,
        width: usize,
        cache: &mut SolverCache,
        job: &Job,
    ) -> Result<Option<Modes>> {
        let (system, count) = (self.system, request.count);
        // Inertia counts the eigenvalues of all pieces together.
        let is_whole = self.values.len() == (0..system.size()).filter(|&i| system.is_free_value(i)).count();
        if !is_whole || 2 * count < 5 * width || 4 * count > 3 * self.dimension {
            return Ok(None);
        }
        if self.dimension < lanczos::least_dimension(2 * width) {
            return Ok(None);
        }
        let (factor_bytes, kept_bytes) =
            (system.analysis.factor_bytes(Precision::Double), usize::from(!cache.is_empty()));
        let bytes = 8 * (count * system.size() + count.max(4 * width) * self.values.len());
        let (held, more) =
            (system.squares.bytes() + kept_bytes * factor_bytes, bytes + (1 - kept_bytes) * factor_bytes);
        job.check_memory(&format!("finding {count} eigenpairs"), held, more)?;

        job.report("finding eigenpairs", 0.0)?;
        let sweep =
            Sweep { space: self, width, modes: Modes::default(), skipped: 0, cut: 0.0, spacing: 0.0, cache, job };
        match sweep.run(request) {
            Err(error) if error.kind() == ErrorKind::NotConverged => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

impl Sweep<'_> {
    fn run(mut self, request: Request) -> Result<Modes> {
        let (count, job) = (request.count, self.job);
        let needed = match request.target {
            Some(target) => job.quietly(|| self.start_near(target.min(self.space.upper_bound()), count))?,
            None => count,
        };
        // The least size of the next slice. It grows while a cluster of eigenvalues leaves no gap for a cut.
        let mut least = 0;
        while self.modes.values.len() < needed {
            let left = needed - self.modes.values.len();
            let found = job.quietly(|| {
                if self.cut == 0.0 {
                    // The lowest pairs come cheapest. By Weyl's law eigenvalues grow as the square of their number, or slower.
                    let size = least.max(3 * self.width / 2);
                    self.lowest_slice(size, request.guess * (size as f64 / count as f64).powi(2))
                } else {
                    self.next_slice(left.div_ceil(left.div_ceil(self.width)), left, least)
                }
            })?;
            let size = found.values.len();
            least = if self.accept(found, left)? { 0 } else { 2 * size };
            if least > needed {
                fail!(NotConverged, "the spectrum has no gap to cut it at");
            }
            job.report("finding eigenpairs", self.modes.values.len() as f64 / needed as f64)?;
        }
        job.report("checking eigenpairs", 0.0)?;
        job.quietly(|| self.prove(self.cut, 0))?;
        let first = request.target.map_or(0, |target| nearest_run(&self.modes.values, count, target));
        Ok(self.modes.taken(first..first + count))
    }

    /// The number of eigenvalues below `x`, but for the constants'. The factor stays in the cache.
    fn count_below(&mut self, x: f64) -> Result<usize> {
        if x <= 0.0 {
            return Ok(0);
        }
        let solver = self.cache.get(self.space.system, Problem::Shifted(-x), self.job)?;
        Ok(solver.negative_pivots().saturating_sub(self.space.system.floating_pieces().count()))
    }

    /// Fails unless the pairs that are known and `more` are all that there are below `x`.
    fn prove(&mut self, x: f64, more: usize) -> Result<()> {
        let (found, counted) = (self.skipped + self.modes.values.len() + more, self.count_below(x)?);
        if found != counted {
            fail!(NotConverged, "{found} eigenvalues were found where the inertia counts {counted}");
        }
        Ok(())
    }

    /// Moves the cut to below the `count` eigenvalues nearest to `target`. Returns how many from there on hold them all.
    fn start_near(&mut self, target: f64, count: usize) -> Result<usize> {
        let below = self.count_below(target * (1.0 + 1e-6))?;
        if 2 * below < count {
            return Ok(below + count);
        }
        let (mut span, enough) = ((0, 0), count + count / 4);
        let radius = search(target * count as f64 / below as f64, count..=enough, |radius| {
            span = (self.count_below(target - radius)?, self.count_below(target + radius)?);
            Ok(span.1.saturating_sub(span.0))
        })?;
        if !(count..=2 * count).contains(&span.1.saturating_sub(span.0)) || span.1 + 2 * MARGIN > self.space.dimension {
            fail!(NotConverged, "the target is too near the end of the spectrum, or a cluster");
        }
        if span.0 >= self.width {
            (self.skipped, self.cut) = (span.0, target - radius);
            self.spacing = ((target + radius).sqrt() - self.cut.sqrt()) / count as f64;
        }
        Ok(span.1 - self.skipped)
    }

    fn slice(&mut self, size: usize, aim: &mut Aim) -> Result<Modes> {
        if self.space.dimension < lanczos::least_dimension(size).max(self.skipped + self.modes.values.len() + size) {
            fail!(NotConverged, "a slice of {size} eigenpairs is too large");
        }
        // Slices must be accurate to be orthogonal to each other.
        self.space.iteratively(size, aim, Precision::Double, self.cache, self.job)
    }

    fn lowest_slice(&mut self, size: usize, guess: f64) -> Result<Modes> {
        self.slice(size, &mut Aim { wanted: Wanted::Smallest, shift: first_shift(guess), tolerance: 0.0 })
    }

    /// About `size` pairs above the cut, and at `least` so many, of which `left` are still needed.
    fn next_slice(&mut self, size: usize, left: usize, least: usize) -> Result<Modes> {
        let (half, known, root) =
            ((size + MARGIN).max(least) / 2, self.skipped + self.modes.values.len(), self.cut.sqrt());
        let mut below = 0;
        let reach = search(self.spacing * half as f64, 2 * half / 3..=3 * half / 2, |reach| {
            below = self.count_below((root + reach).powi(2))?.saturating_sub(known);
            Ok(below)
        })?;
        // As many converge above the shift as below it in the same time.
        let size = (below + below.max(half)).min(left + MARGIN).max(below + MARGIN).max(least);
        let mut aim = Aim { wanted: Wanted::Above(self.cut), shift: -(root + reach).powi(2), tolerance: 0.0 };
        let found = self.slice(size, &mut aim)?;
        if found.values[0] <= self.cut {
            fail!(NotConverged, "a slice reached below its cut");
        }
        self.prove(-aim.shift, found.values.partition_point(|&value| value < -aim.shift))?;
        Ok(found)
    }

    /// Takes the pairs of `slice` up to a gap near its top, and moves the cut there. Returns whether it has such a gap.
    fn accept(&mut self, mut slice: Modes, left: usize) -> Result<bool> {
        let (values, size) = (&slice.values, slice.values.len());
        let gap = |end: usize| (values[end] - values[end - 1]) / values[end].max(f64::MIN_POSITIVE);
        let lowest = if left < size { left.max(size - MARGIN) } else { size - MARGIN };
        let widest = (lowest.max(1)..size).max_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        let Some(end) = widest.into_iter().chain((1..lowest).rev()).find(|&end| gap(end) > LEAST_GAP) else {
            return Ok(false);
        };
        self.cut = (values[end - 1] + values[end]) / 2.0;
        self.spacing = (values[size - 1].sqrt() - values[end / 2].sqrt()).max(LEAST_GAP * self.cut.sqrt())
            / (size - end / 2) as f64;
        self.remove_overlap(&mut slice)?;
        self.modes.append(slice, 0..end);
        Ok(true)
    }

    /// Makes `slice` orthogonal to the earlier pairs. Eight random mixtures of its vectors show which of those it overlaps.
    fn remove_overlap(&self, slice: &mut Modes) -> Result<()> {
        let mass = &self.space.system.mass;
        let mut weighted = zeros(mass.len());
        let signs = Mat::from_fn(slice.values.len(), LANES, |j, lane| noise(lane, j).signum());
        subtract(&mut weighted, &slice.vectors, signs.as_ref());
        update(&mut weighted, |i, row| *row = row.scaled(mass[i]));
        let overlaps = inner(&self.modes.vectors, &weighted);
        if overlaps.norm_max() > LARGEST_OVERLAP {
            fail!(NotConverged, "two slices are not orthogonal");
        }
        let is_overlapped = |&(p, _): &(usize, _)| overlaps.subrows(LANES * p, LANES).norm_max() > OVERLAP;
        let overlapped: Vec<&[Row]> =
            self.modes.vectors.iter().map(|x| &x[..]).enumerate().filter(is_overlapped).map(|(_, x)| x).collect();
        for x in slice.vectors.iter_mut().filter(|_| !overlapped.is_empty()) {
            self.job.check()?;
            update(&mut weighted, |i, row| *row = x[i].scaled(mass[i]));
            subtract(x, &overlapped, inner(&overlapped, &weighted).as_ref());
        }
        Ok(())
    }
}

/// A distance at which the rising `count` is in the `wanted` range, or else the last one tried, which is beyond the
/// range if any was. `count` is last called with the distance that is returned.
fn search(
    guess: f64,
    wanted: std::ops::RangeInclusive<usize>,
    mut count: impl FnMut(f64) -> Result<usize>,
) -> Result<f64> {
    let (mut distance, mut short, mut long) = (guess, 0.0, f64::INFINITY);
    for _ in 1..MOST_TRIALS {
        let found = count(distance)?;
        if wanted.contains(&found) {
            return Ok(distance);
        }
        *(if found < *wanted.start() { &mut short } else { &mut long }) = distance;
        let scaled = distance * ((wanted.start() + wanted.end()) as f64 / (2 * found) as f64).min(8.0);
        distance = if short < scaled && scaled < long { scaled } else { (short + long) / 2.0 };
    }
    distance = if long.is_finite() { long } else { distance };
    count(distance).map(|_| distance)
}
