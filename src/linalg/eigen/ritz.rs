//! The best eigenpairs within a subspace by the exact energy, and the checks on them.

use std::sync::{Mutex, PoisonError};

use faer::Mat;
use rayon::prelude::*;

use super::dense::symmetric_eigen;
use super::{ACCEPTED_ERROR, Modes, padded};
use crate::error::Result;
use crate::geometry::noise;
use crate::linalg::factor::Factor;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, combine, inner, panel_from_fn, refilled, subtract, sum_rows, update, zeros};
use crate::linalg::solver::{FAIR, Solver};
use crate::linalg::system::System;
use crate::runtime::Job;

/// A vector may hold this share of the energy of the highest mode that it was mixed with.
pub(super) const TRACE: f64 = 1e-28;
/// For each round of polishing after single precision, the ratios that its two steps cancel, as shares of the largest.
const ROOTS: [[f64; 2]; 3] = [[0.0, 0.62], [0.85, 0.3], [0.5, 0.1]];
/// Pairs below this share of the highest eigenvalue need no second step.
const LOW_RATIO: f64 = 0.25;
/// So many residuals are computed at once.
const SIDE_BY_SIDE: usize = 2;

/// Makes the first `count` of `vectors`, the eigenvectors within their span, and returns the eigenvalues. They must be
/// `M`-orthonormal, or become so when multiplied by `straightener`.
pub(super) fn rayleigh_ritz(
    system: &System,
    vectors: &mut [Panel],
    count: usize,
    mut straightener: Option<Mat<f64>>,
    job: &Job,
) -> Result<Vec<f64>> {
    let (mut values, mut active) = (vec![0.0; count], count);
    while active > 0 {
        let energies = project(vectors, active, |x, spare| {
            let mut image = refilled(spare, x.len(), |_| Row::ZERO);
            system.squares.add_product(x, &mut image, job).map(|()| Some(image))
        })?;
        let (found, rotation) = match straightener.take() {
            Some(s) => {
                symmetric_eigen((s.transpose() * energies * &s).as_ref(), job).map(|(found, axes)| (found, s * axes))?
            }
            None => symmetric_eigen(energies.as_ref(), job)?,
        };
        mix_leading(vectors, &rotation, job)?;
        values[..active].copy_from_slice(&found);
        // A dense solver's error is relative to the largest eigenvalue, so far smaller ones get another turn.
        let top = found[active - 1];
        if top <= 0.0 || found[0] > 1e-8 * top {
            break;
        }
        active = found.partition_point(|&value| value < 1e-4 * top);
    }
    // For the same reason, small values are taken from the sum of squares.
    let small = 1e-3 * values.last().unwrap_or(&0.0);
    for (values, x) in values.chunks_mut(LANES).zip(&*vectors).filter(|(values, _)| values[0] <= small.abs()) {
        job.check()?;
        values.copy_from_slice(&system.squares.energies(x)[..values.len()]);
    }
    Ok(values)
}

/// The matrix that makes the first `count` of `vectors` orthonormal by `mass` or plainly, which they nearly are.
pub(super) fn straightener(vectors: &[Panel], count: usize, mass: Option<&[f64]>, job: &Job) -> Result<Mat<f64>> {
    let gram = project(vectors, count, |x, spare| {
        job.check()?;
        Ok(mass.map(|mass| refilled(spare, x.len(), |i| x[i].scaled(mass[i]))))
    })?;
    let (squares, axes) = symmetric_eigen(gram.as_ref(), job)?;
    Ok(Mat::from_fn(count, count, |i, j| axes[(i, j)] / squares[j].sqrt()) * axes.transpose())
}

/// Multiplies the leading vectors by the square matrix `c`, and leaves the others.
fn mix_leading(vectors: &mut [Panel], c: &Mat<f64>, job: &Job) -> Result<()> {
    let size = c.nrows().next_multiple_of(LANES);
    let padded = Mat::from_fn(size, size, |i, j| if i.max(j) < c.nrows() { c[(i, j)] } else { f64::from(i == j) });
    combine(&mut vectors[..size / LANES], padded.as_ref(), job)
}

/// `X' K X` for the first `count` vectors, where `image(x, spare memory)` is `K x`, or `None` if that is `x`.
fn project(
    panels: &[Panel],
    count: usize,
    image: impl Fn(&[Row], Panel) -> Result<Option<Panel>> + Sync,
) -> Result<Mat<f64>> {
    let panels = &panels[..count.div_ceil(LANES)];
    let spare: Mutex<Vec<Panel>> = Mutex::default();
    let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
    let column = |p: usize| {
        let reused = spare().pop();
        let image = image(&panels[p], reused.unwrap_or_default())?;
        let column = inner(&panels[p..], image.as_ref().unwrap_or(&panels[p]));
        spare().extend(image);
        Ok(column)
    };
    let columns: Vec<Mat<f64>> =
        (0..panels.len()).into_par_iter().with_max_len(1).map(column).collect::<Result<_>>()?;
    let lower = |i: usize, j: usize| columns[j / LANES][(i - j / LANES * LANES, j % LANES)];
    Ok(Mat::from_fn(count, count, |i, j| lower(i.max(j), i.min(j))))
}

impl Modes {
    /// Improves the first `count` pairs by a step of inverse iteration, taken as a correction so that nothing cancels.
    ///
    /// Combining vectors leaves errors that are small by mass, but not by energy where cells are tiny or flat.
    pub(super) fn polish(&mut self, system: &System, solver: &Solver, count: usize, job: &Job) -> Result<()> {
        self.correct(system, solver, count, |_| Some(1.0), job)?;
        self.rotate(system, count, job)
    }

    /// The same for pairs from a factor in single precision of `A + shift M`, by two steps. The `round` counts from 0.
    ///
    /// A step multiplies the error along an unwanted mode by the ratio of the shifted eigenvalues, which is hardly below 1
    /// for the highest pairs. So all steps but the first are lengthened, each to cancel another ratio, as in Richardson's
    /// iteration.
    pub(super) fn polish_rough(
        &mut self,
        system: &System,
        solver: &Solver,
        shift: f64,
        round: usize,
        job: &Job,
    ) -> Result<()> {
        let count = self.values.len();
        let top = self.values[count - 1] + shift;
        for root in ROOTS[round % ROOTS.len()] {
            let ratio = |value: f64| ((value + shift) / top).min(1.0);
            let length = |value: f64| {
                (root == 0.0 || ratio(value) > LOW_RATIO || round > 0).then(|| 1.0 / (1.0 - root * ratio(value)))
            };
            self.correct(system, solver, count, length, job)?;
        }
        self.rotate(system, count, job)
    }

    /// One step on each panel in which any eigenvalue has a `length` for it.
    fn correct(
        &mut self,
        system: &System,
        solver: &Solver,
        count: usize,
        length: impl Fn(f64) -> Option<f64>,
        job: &Job,
    ) -> Result<()> {
        let tolerance = if solver.is_single() { FAIR } else { 1e-6 };
        let panels = self.vectors.iter_mut().zip(self.values[..count].chunks(LANES));
        let mut panels: Vec<_> =
            panels.filter(|(_, values)| values.iter().any(|&value| length(value).is_some())).collect();
        // A solve uses all threads, but a product only one.
        let mut residuals = vec![Panel::new(); SIDE_BY_SIDE];
        for panels in panels.chunks_mut(SIDE_BY_SIDE) {
            panels.par_iter().zip(&mut residuals).try_for_each(|((x, values), residual)| {
                let values = padded(values);
                *residual = refilled(std::mem::take(residual), x.len(), |i| {
                    Row::from_fn(|lane| -system.mass[i] * values[lane] * x[i][lane])
                });
                system.squares.add_product(x, residual, job).map(|()| system.balance(residual))
            })?;
            for ((x, values), residual) in panels.iter_mut().zip(&mut residuals) {
                update(residual, |_, row| row[values.len()..].fill(0.0));
                *residual = solver.solve(system, std::mem::take(residual), tolerance, job)?;
                let lengths = Row::from_fn(|lane| values.get(lane).map_or(0.0, |&value| -length(value).unwrap_or(1.0)));
                update(x, |i, row| row.add_product(&lengths, &residual[i]));
                system.project(x);
            }
        }
        Ok(())
    }

    /// Makes the first `count` vectors, which are nearly orthonormal, the eigenvectors within their span.
    fn rotate(&mut self, system: &System, count: usize, job: &Job) -> Result<()> {
        let straightener = straightener(&self.vectors, count, Some(&system.mass), job)?;
        self.values[..count].copy_from_slice(&rayleigh_ritz(
            system,
            &mut self.vectors,
            count,
            Some(straightener),
            job,
        )?);
        Ok(())
    }

    /// An estimate of the sum of the eigenvalues' errors, each relative to its value plus `shift`, and of the vectors'
    /// distance from being orthonormal, to each other and to the constants.
    ///
    /// Errors count for less where `tolerance` allows them. The first is the residual in the norm of the inverse of `factor`. Eight random combinations stand for all pairs.
    pub(super) fn error(&self, system: &System, factor: &Factor, shift: f64, tolerance: f64, job: &Job) -> Result<f64> {
        // The residual understates the error of a pair that has near neighbours outside, hence the margin.
        let scale = |value: f64| (value + shift).max(0.1 * tolerance / ACCEPTED_ERROR * value);
        let mix = |power: i32| {
            let weight = |j: usize, lane: usize| {
                noise(lane, j).signum() * self.values[j].powi(power) / scale(self.values[j]).sqrt()
            };
            let mut mixed = zeros(system.size());
            subtract(&mut mixed, &self.vectors, Mat::from_fn(self.values.len(), LANES, weight).as_ref());
            mixed
        };
        let x = mix(0);
        let errors = factor.inverse_energies(residual(system, &x, &mix(1), job)?, job)?;

        let expected: f64 = self.values.iter().map(|&value| 1.0 / scale(value)).sum();
        let norms = sum_rows(x.len(), |i| Row::from_fn(|lane| system.mass[i] * x[i][lane] * x[i][lane]));
        let means = system.means(|i| x[i].scaled(system.mass[i]));
        let defect = |lane: usize| {
            let along_constants: f64 =
                means.iter().zip(&system.piece_mass).map(|(mean, m)| m * mean[lane].powi(2)).sum();
            (norms[lane] / expected - 1.0).abs() + (along_constants / expected).sqrt()
        };
        Ok((0..LANES).map(|lane| errors[lane] + 100.0 * defect(lane)).sum::<f64>() / LANES as f64)
    }

    /// Sets to zero the eigenvalues that cannot be told from it: by rounding, by the energy of a `trace` of other modes, or by
    /// their residual with `factor`, which was made with a shift of about the size `shift`.
    pub(super) fn snap_zeros(
        &mut self,
        system: &System,
        trace: f64,
        factor: Option<(&Factor, f64)>,
        job: &Job,
    ) -> Result<()> {
        for (values, x) in self.values.chunks_mut(LANES).zip(&self.vectors) {
            let small = |&(_, shift): &(&Factor, f64)| values.iter().any(|&value| value < 1e-9 * shift);
            let mut floors = system.roundings(x).map(|rounding| rounding + trace);
            if let Some((factor, shift)) = factor.filter(small) {
                let errors = factor.inverse_energies(residual(system, x, &times(x, values), job)?, job)?;
                floors =
                    std::array::from_fn(|lane| floors[lane] + (1e4 * errors[lane] + 1e-18 * shift).min(1e-9 * shift));
            }
            for (value, _) in values.iter_mut().zip(floors).filter(|(value, floor)| **value <= *floor) {
                *value = 0.0;
            }
        }
        Ok(())
    }
}

/// Each lane of `x` times its factor.
fn times(x: &[Row], factors: &[f64]) -> Panel {
    let factors = padded(factors);
    panel_from_fn(x.len(), |i| Row::from_fn(|lane| x[i][lane] * factors[lane]))
}

/// `A x - M scaled`, without what rounding leaves along the constants.
fn residual(system: &System, x: &[Row], scaled: &[Row], job: &Job) -> Result<Panel> {
    let mut residual = system.squares.apply(x, job)?;
    update(&mut residual, |i, row| row.add_scaled(-system.mass[i], &scaled[i]));
    system.balance(&mut residual);
    Ok(residual)
}
