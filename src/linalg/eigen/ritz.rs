//! The best eigenpairs within a subspace by the exact energy, and the checks on them.

use faer::Mat;
use rayon::prelude::*;

use super::Modes;
use crate::error::Result;
use crate::linalg::dense::symmetric_eigen;
use crate::linalg::factor::Factor;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, combine, inner, noise, panel_from_fn, subtract, update, zeros};
use crate::linalg::system::System;
use crate::runtime::Job;

/// The eigenpairs within the span of the first `count` of `vectors`, which are `M`-orthonormal.
pub(super) fn rayleigh_ritz(system: &System, mut vectors: Vec<Panel>, count: usize, job: &Job) -> Result<Modes> {
    let mut active = count;
    loop {
        let panels = &mut vectors[..active.div_ceil(LANES)];
        let (values, rotation) = symmetric_eigen(project(panels, active, |x| system.squares.apply(x, job))?.as_ref())?;
        combine(panels, rotation.as_ref(), job)?;
        // A dense solver's error is relative to the largest eigenvalue, so far smaller ones get another turn.
        let top = values[active - 1];
        let lower = values.iter().filter(|&&value| value < 1e-2 * top).count().next_multiple_of(LANES);
        if values[0] > 1e-6 * top || lower == 0 || lower >= active {
            break;
        }
        active = lower;
    }
    let energies = vectors.iter().map(|x| job.check().map(|()| system.squares.energies(x).0));
    let values = energies.collect::<Result<Vec<_>>>()?.as_flattened()[..count].to_vec();
    Ok(Modes { values, vectors })
}

/// Makes the first `count` of `vectors`, which are nearly `M`-orthonormal, exactly so.
pub(super) fn orthonormalise(system: &System, vectors: &mut [Panel], count: usize, job: &Job) -> Result<()> {
    let gram =
        project(vectors, count, |x| job.check().map(|()| panel_from_fn(x.len(), |i| x[i].scaled(system.mass[i]))))?;
    let (squares, axes) = symmetric_eigen(gram.as_ref())?;
    let inverse_root = Mat::from_fn(count, count, |i, j| axes[(i, j)] / squares[j].sqrt()) * axes.transpose();
    combine(vectors, inverse_root.as_ref(), job)
}

/// The lower triangle of `X' K X`, for the first `count` vectors and the map `K`.
fn project(panels: &[Panel], count: usize, map: impl Fn(&[Row]) -> Result<Panel> + Sync) -> Result<Mat<f64>> {
    let columns = (0..panels.len()).into_par_iter().with_max_len(1).map(|p| Ok(inner(&panels[p..], &map(&panels[p])?)));
    let columns: Vec<Mat<f64>> = columns.collect::<Result<_>>()?;
    Ok(Mat::from_fn(
        count,
        count,
        |i, j| if i < j { 0.0 } else { columns[j / LANES][(i - j / LANES * LANES, j % LANES)] },
    ))
}

impl Modes {
    /// An estimate of the sum of the eigenvalues' errors, each relative to its value plus `shift`.
    ///
    /// It is the residual in the norm of the inverse of `factor`. Eight random combinations stand for all the vectors.
    pub(super) fn error(&self, system: &System, factor: &Factor, shift: f64, job: &Job) -> Result<f64> {
        let mix = |power: i32| {
            let weight = |j: usize, lane: usize| {
                noise(lane, j).signum() * self.values[j].powi(power) / (self.values[j] + shift).sqrt()
            };
            let mut mixed = zeros(system.size());
            subtract(&mut mixed, &self.vectors, Mat::from_fn(self.values.len(), LANES, weight).as_ref());
            mixed
        };
        let errors = residual_energies(system, factor, &mix(0), &mix(1), job)?;
        Ok(errors.iter().sum::<f64>() / LANES as f64)
    }

    /// Sets to zero the eigenvalues that cannot be told from it: by rounding, or by their residual with `factor`, which
    /// was made with a shift of about the size `shift`.
    pub(super) fn snap_zeros(&mut self, system: &System, factor: Option<(&Factor, f64)>, job: &Job) -> Result<()> {
        let top = self.values.iter().copied().fold(0.0, f64::max);
        for (values, x) in self.values.chunks_mut(LANES).zip(&self.vectors) {
            let mut floors = system.roundings(x).map(|rounding| rounding + 1e-28 * top);
            if let Some((factor, shift)) = factor.filter(|(_, shift)| values.iter().any(|&value| value < 1e-9 * shift))
            {
                let scaled =
                    panel_from_fn(x.len(), |i| Row::from_fn(|lane| x[i][lane] * values.get(lane).unwrap_or(&0.0)));
                let errors = residual_energies(system, factor, x, &scaled, job)?;
                floors =
                    std::array::from_fn(|lane| floors[lane] + (1e4 * errors[lane] + 1e-18 * shift).min(1e-9 * shift));
            }
            values
                .iter_mut()
                .zip(floors)
                .filter(|(value, floor)| **value <= *floor)
                .for_each(|(value, _)| *value = 0.0);
        }
        Ok(())
    }
}

/// `r' K^-1 r` for `r = A x - M scaled`.
fn residual_energies(system: &System, factor: &Factor, x: &[Row], scaled: &[Row], job: &Job) -> Result<Row> {
    let mut residual = system.squares.apply(x, job)?;
    update(&mut residual, |i, row| row.add_scaled(-system.mass[i], &scaled[i]));
    system.balance(&mut residual);
    factor.inverse_energies(residual, job)
}
