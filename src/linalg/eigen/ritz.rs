//! The best eigenpairs within a subspace by the exact energy, and the checks on them.

use faer::Mat;
use rayon::prelude::*;

use super::Modes;
use crate::error::Result;
use crate::linalg::dense::symmetric_eigen;
use crate::linalg::factor::Factor;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, combine, inner, noise, panel_from_fn, subtract, sum_rows, update, zeros};
use crate::linalg::solver::Solver;
use crate::linalg::system::System;
use crate::runtime::Job;

/// Makes the first `count` of `vectors`, which are `M`-orthonormal, the eigenvectors within their span, and returns the
/// eigenvalues.
pub(super) fn rayleigh_ritz(system: &System, vectors: &mut [Panel], count: usize, job: &Job) -> Result<Vec<f64>> {
    let mut active = count;
    while active > 1 {
        let (values, rotation) = symmetric_eigen(project(vectors, active, |x| system.squares.apply(x, job))?.as_ref())?;
        mix_leading(vectors, &rotation, job)?;
        // A dense solver's error is relative to the largest eigenvalue, so far smaller ones get another turn.
        let top = values[active - 1];
        if top <= 0.0 || values[0] > 1e-8 * top {
            break;
        }
        active = values.partition_point(|&value| value < 1e-4 * top);
    }
    let energies = vectors[..count.div_ceil(LANES)].iter().map(|x| job.check().map(|()| system.squares.energies(x).0));
    Ok(energies.collect::<Result<Vec<_>>>()?.as_flattened()[..count].to_vec())
}

/// Makes the first `count` of `vectors`, which are nearly `M`-orthonormal, exactly so.
pub(super) fn orthonormalise(system: &System, vectors: &mut [Panel], count: usize, job: &Job) -> Result<()> {
    let gram =
        project(vectors, count, |x| job.check().map(|()| panel_from_fn(x.len(), |i| x[i].scaled(system.mass[i]))))?;
    let (squares, axes) = symmetric_eigen(gram.as_ref())?;
    let inverse_root = Mat::from_fn(count, count, |i, j| axes[(i, j)] / squares[j].sqrt()) * axes.transpose();
    mix_leading(vectors, &inverse_root, job)
}

/// Multiplies the leading vectors by the square matrix `c`, and leaves the others.
fn mix_leading(vectors: &mut [Panel], c: &Mat<f64>, job: &Job) -> Result<()> {
    let size = c.nrows().next_multiple_of(LANES);
    let padded = Mat::from_fn(size, size, |i, j| if i.max(j) < c.nrows() { c[(i, j)] } else { f64::from(i == j) });
    combine(&mut vectors[..size / LANES], padded.as_ref(), job)
}

/// The lower triangle of `X' K X`, for the first `count` vectors and the map `K`.
fn project(panels: &[Panel], count: usize, map: impl Fn(&[Row]) -> Result<Panel> + Sync) -> Result<Mat<f64>> {
    let panels = &panels[..count.div_ceil(LANES)];
    let columns = (0..panels.len()).into_par_iter().with_max_len(1).map(|p| Ok(inner(&panels[p..], &map(&panels[p])?)));
    let columns: Vec<Mat<f64>> = columns.collect::<Result<_>>()?;
    Ok(Mat::from_fn(
        count,
        count,
        |i, j| if i < j { 0.0 } else { columns[j / LANES][(i - j / LANES * LANES, j % LANES)] },
    ))
}

impl Modes {
    /// Improves the first `count` pairs by a step of inverse iteration, taken as a correction so that nothing cancels.
    ///
    /// Combining vectors leaves errors that are small by mass, but not by energy where cells are tiny or flat.
    pub(super) fn polish(&mut self, system: &System, solver: &Solver, count: usize, job: &Job) -> Result<()> {
        for (x, values) in self.vectors.iter_mut().zip(self.values[..count].chunks(LANES)) {
            let mut residual = residual(system, x, &times(x, values), job)?;
            update(&mut residual, |_, row| row[values.len()..].fill(0.0));
            let excess = solver.solve(system, residual, 1e-6, job)?;
            update(x, |i, row| row.add_scaled(-1.0, &excess[i]));
            system.remove_means(x);
        }
        orthonormalise(system, &mut self.vectors, count, job)?;
        self.values[..count].copy_from_slice(&rayleigh_ritz(system, &mut self.vectors, count, job)?);
        Ok(())
    }

    /// An estimate of the sum of the eigenvalues' errors, each relative to its value plus `shift`, and of the vectors'
    /// distance from being orthonormal, to each other and to the constants.
    ///
    /// The first is the residual in the norm of the inverse of `factor`. Eight random combinations stand for all pairs.
    pub(super) fn error(&self, system: &System, factor: &Factor, shift: f64, job: &Job) -> Result<f64> {
        let mix = |power: i32| {
            let weight = |j: usize, lane: usize| {
                noise(lane, j).signum() * self.values[j].powi(power) / (self.values[j] + shift).sqrt()
            };
            let mut mixed = zeros(system.size());
            subtract(&mut mixed, &self.vectors, Mat::from_fn(self.values.len(), LANES, weight).as_ref());
            mixed
        };
        let x = mix(0);
        let errors = factor.inverse_energies(residual(system, &x, &mix(1), job)?, job)?;

        let expected: f64 = self.values.iter().map(|value| 1.0 / (value + shift)).sum();
        let norms = sum_rows(x.len(), |i| Row::from_fn(|lane| system.mass[i] * x[i][lane] * x[i][lane]));
        let means = system.means(|i| x[i].scaled(system.mass[i]));
        let defect = |lane: usize| {
            let along_constants: f64 = means.iter().zip(&system.piece_mass).map(|(mean, m)| m * mean[lane].powi(2)).sum();
            (norms[lane] / expected - 1.0).abs() + (along_constants / expected).sqrt()
        };
        Ok((0..LANES).map(|lane| errors[lane] + 100.0 * defect(lane)).sum::<f64>() / LANES as f64)
    }

    /// Sets to zero the eigenvalues that cannot be told from it: by rounding, by a trace of modes up to `top`, or by
    /// their residual with `factor`, which was made with a shift of about the size `shift`.
    pub(super) fn snap_zeros(
        &mut self,
        system: &System,
        top: f64,
        factor: Option<(&Factor, f64)>,
        job: &Job,
    ) -> Result<()> {
        for (values, x) in self.values.chunks_mut(LANES).zip(&self.vectors) {
            let small = |&(_, shift): &(&Factor, f64)| values.iter().any(|&value| value < 1e-9 * shift);
            let mut floors = system.roundings(x).map(|rounding| rounding + 1e-28 * top);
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
    let factors = Row::from_fn(|lane| factors.get(lane).copied().unwrap_or(0.0));
    panel_from_fn(x.len(), |i| Row::from_fn(|lane| x[i][lane] * factors[lane]))
}

/// `A x - M scaled`, without what rounding leaves along the constants.
fn residual(system: &System, x: &[Row], scaled: &[Row], job: &Job) -> Result<Panel> {
    let mut residual = system.squares.apply(x, job)?;
    update(&mut residual, |i, row| row.add_scaled(-system.mass[i], &scaled[i]));
    system.balance(&mut residual);
    Ok(residual)
}
