//! The check that follows every eigensolve in the cubic and Hermite schemes, and its warning.
//!
//! An estimate for every pair would add up to two fifths to the call. But pairs near each other in the spectrum have
//! like errors, so a sample is enough. The smooth shape is left out, since finding it would cost more than the rest, and
//! it seldom adds much.

use super::session::Session;
use crate::error::{Ix, Result, Warning, WarningKind, list_indices};
use crate::linalg::{LANES, Modes, Row, panel_from_fn};
use crate::mesh::Complex;
use crate::scheme::{Estimate, Estimator};

/// An eigensolve warns of an estimated error above this.
const INACCURATE: f64 = 0.2;
/// If the worst of the sample is above this, the pairs nearest to that one are estimated too.
const SUSPICIOUS: f64 = 0.1;
/// The sample has a panel for so many pairs.
const PAIRS_PER_PANEL: usize = 32;

/// A mode that is in the result: its place there, and its number among the modes.
pub(super) type Chosen = (usize, usize);

/// The largest estimate so far, and for one above the bound, its pair's place and where it arises.
#[derive(Default)]
struct Worst {
    error: f64,
    place: usize,
    vertices: Vec<usize>,
}

impl Session<'_> {
    pub(super) fn warn_if_inaccurate(&mut self, modes: &Modes, mut chosen: Vec<Chosen>) -> Result<()> {
        chosen.retain(|&(_, mode)| modes.values[mode] > 0.0);
        if self.basis.is_none() || chosen.is_empty() {
            return Ok(());
        }
        self.job.report("estimating errors", 0.0)?;
        let size = chosen.len().min(LANES * chosen.len().div_ceil(PAIRS_PER_PANEL));
        let sample: Vec<Chosen> = (0..size).map(|k| chosen[k * (chosen.len() - 1) / (size - 1).max(1)]).collect();
        let mut worst = Worst::default();
        self.job.scoped(|| {
            let mut estimator = self.estimator(&[], modes)?;
            self.find_worst(&mut estimator, modes, &sample, &mut worst)?;
            if !(SUSPICIOUS..=INACCURATE).contains(&worst.error) {
                return Ok(());
            }
            chosen.retain(|pair| sample.binary_search(pair).is_err());
            chosen.sort_by_key(|&(place, _)| place.abs_diff(worst.place));
            self.find_worst(&mut estimator, modes, &chosen[..chosen.len().min(LANES)], &mut worst)
        })?;
        if worst.error > INACCURATE {
            self.warnings.push(Warning::new(
                WarningKind::Inaccurate,
                format!(
                    "some eigenvalues may be more than {:.0}% off, such as number {} by about {:.0}%; the mesh is too \
                     coarse or too rough, most of all around vertices {}; `adapt` gives an operator on a mesh that is \
                     refined where it matters",
                    100.0 * INACCURATE,
                    Ix(worst.place),
                    100.0 * worst.error,
                    list_indices(&worst.vertices)
                ),
            ));
        }
        Ok(())
    }

    fn find_worst(
        &self,
        estimator: &mut Estimator<'_>,
        modes: &Modes,
        pairs: &[Chosen],
        worst: &mut Worst,
    ) -> Result<()> {
        for pairs in pairs.chunks(LANES) {
            // Lanes past the last pair repeat it.
            let lanes: [usize; LANES] = std::array::from_fn(|lane| pairs[lane.min(pairs.len() - 1)].1);
            let row = |i: usize| Row(lanes.map(|mode| modes.vectors[mode / LANES][i][mode % LANES]));
            let eigenvalues = Row(lanes.map(|mode| modes.values[mode]));
            let estimate = estimator.estimate(&panel_from_fn(self.system.size(), row), eigenvalues, self.job)?;
            let factors = self.calibration.factors(eigenvalues);
            let errors = (0..pairs.len()).map(|lane| (factors[lane] * estimate.errors[lane], lane));
            let Some((error, lane)) = errors.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            if error > worst.error {
                (worst.error, worst.place) = (error, pairs[lane].0);
                if error > INACCURATE {
                    worst.vertices = worst_vertices(self.energy.mesh, &estimate, lane);
                }
            }
        }
        Ok(())
    }
}

/// The few vertices with the largest shares of one pair's error.
fn worst_vertices(mesh: &Complex, estimate: &Estimate<'_>, lane: usize) -> Vec<usize> {
    const NAMED: usize = 4;
    let mut shares = vec![0.0; mesh.node_count()];
    (0..mesh.fan_count()).for_each(|fan| shares[mesh.fan_node(fan)] += estimate.at_fan(fan)[lane]);
    let mut take_largest = || {
        let node = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0);
        shares[node] = f64::NEG_INFINITY;
        mesh.vertex(node)
    };
    (0..NAMED.min(mesh.node_count())).map(|_| take_largest()).collect()
}
