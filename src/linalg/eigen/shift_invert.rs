//! The map `M^1/2 (A + shift M)^-1 M^1/2` on the values, whose extreme eigenvalues are those nearest to `-shift`.

use std::cell::Cell;

use super::Space;
use super::lanczos::{Map, Stage};
use crate::error::Result;
use crate::geometry::noise;
use crate::linalg::kernel::Row;
use crate::linalg::panel::{Panel, panel_from_fn};
use crate::linalg::solver::Solver;
use crate::runtime::Job;

/// Mapped eigenvalues further apart than this lose the smaller ones to the rounding of the larger.
const RANGE: f64 = 1e6;
/// A map in single precision is itself off by more than this, so iterating further would gain nothing.
const SINGLE_TOLERANCE: f64 = 3e-10;
/// A good shift for the smallest eigenvalues, as a share of the largest one wanted.
pub(super) const SHIFT_SHARE: f64 = 1e-2;

/// Where the wanted eigenvalues are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Smallest,
    Nearest(f64),
    /// The smallest above this cut. `-shift` must lie among them.
    Above(f64),
}

/// The wanted eigenvalues, and the shift that is used to find them.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub wanted: Wanted,
    pub shift: f64,
    /// The relative error that the eigenvalues may have.
    pub tolerance: f64,
}

impl Aim {
    pub fn is_slice(self) -> bool {
        matches!(self.wanted, Wanted::Above(_))
    }

    /// The accuracy of the solves in a first attempt. The final steps with the exact energy mend most of their error.
    pub fn solve_tolerance(self) -> f64 {
        match self.wanted {
            Wanted::Smallest => self.tolerance.max(1e-6),
            Wanted::Nearest(_) => (1e-2 * self.tolerance).max(1e-8),
            Wanted::Above(_) => 1e-5,
        }
    }

    pub fn eigenvalue(self, mapped: f64) -> f64 {
        1.0 / mapped - self.shift
    }

    /// A better aim, if the `mapped` estimates of the wanted eigenvalues call for one.
    pub fn corrected(self, mapped: &[f64], stage: Stage) -> Option<Self> {
        let (least, most) =
            mapped.iter().fold((f64::INFINITY, 0.0), |(least, most), x| (x.abs().min(least), x.abs().max(most)));
        let too_wide = most > RANGE * least;
        // Where the shift is all but an eigenvalue, it steps aside to the freest place nearby.
        let aside = |from: f64, steps: &[f64]| {
            let freedom =
                |place: &f64| mapped.iter().map(|&x| (self.eigenvalue(x) - place).abs()).fold(f64::INFINITY, f64::min);
            let places = steps.iter().map(|step| from + step / least);
            places.max_by(|a, b| freedom(a).total_cmp(&freedom(b))).map(|place| -place)
        };
        let shift = match self.wanted {
            Wanted::Smallest | Wanted::Above(_) if stage == Stage::Growing => return None,
            Wanted::Smallest if too_wide => SHIFT_SHARE / least,
            Wanted::Smallest if stage == Stage::Restarting && self.eigenvalue(least) < self.shift => {
                SHIFT_SHARE * self.eigenvalue(least).max(1e-4 * self.shift)
            }
            Wanted::Nearest(target) if too_wide => aside(target, &[1e-4, -1e-4, 2.3e-4, -2.3e-4])?,
            Wanted::Above(_) if too_wide => aside(-self.shift, &[1e-4, 2.3e-4])?,
            _ => return None,
        };
        Some(Self { shift, ..self })
    }
}

pub(super) struct ShiftInvert<'a> {
    pub space: &'a Space<'a>,
    pub solver: &'a Solver,
    pub aim: Aim,
    /// The relative accuracy of each solve.
    pub tolerance: f64,
    pub may_abandon: bool,
    /// The latest solution, whose memory the next one takes.
    pub spare: Cell<Panel>,
    pub job: &'a Job,
}

impl ShiftInvert<'_> {
    /// `(A + shift M)^-1 M^1/2 y`, with all its unknowns.
    pub fn solve(&self, y: &[Row]) -> Result<Panel> {
        self.solver.solve(
            self.space.system,
            self.space.spread(y, |root| root, self.spare.take()),
            self.tolerance,
            self.job,
        )
    }

    fn image(&self, x: Panel) -> Panel {
        let image = self.space.gather(&x, Vec::new());
        self.spare.set(x);
        image
    }
}

impl Map for ShiftInvert<'_> {
    fn dimension(&self) -> usize {
        self.space.dimension
    }

    fn apply(&self, y: &[Row]) -> Result<Panel> {
        Ok(self.image(self.solve(y)?))
    }

    fn random(&self, seed: usize) -> Panel {
        let y = panel_from_fn(self.space.values.len(), |i| Row::from_fn(|lane| noise(8 * seed + lane, i)));
        let mut x = self.space.spread(&y, f64::recip, self.spare.take());
        self.space.system.project(&mut x);
        self.image(x)
    }

    fn distance(&self, mapped: f64) -> f64 {
        let eigenvalue = self.aim.eigenvalue(mapped);
        match self.aim.wanted {
            Wanted::Smallest => -mapped,
            Wanted::Nearest(target) => (eigenvalue - target).abs(),
            Wanted::Above(cut) if eigenvalue > cut => eigenvalue,
            Wanted::Above(_) => f64::INFINITY,
        }
    }

    fn is_slice(&self) -> bool {
        self.aim.is_slice()
    }

    fn tolerance(&self, mapped: f64) -> f64 {
        let least = if self.solver.is_single() { SINGLE_TOLERANCE } else { 0.0 };
        self.aim.tolerance.max(least) * (self.aim.eigenvalue(mapped) * mapped).abs().min(1.0)
    }

    fn is_unsuitable(&self, mapped: &[f64], stage: Stage) -> bool {
        self.may_abandon && self.aim.corrected(mapped, stage).is_some()
    }
}
