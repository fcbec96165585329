//! The function of least energy through values at given vertices, free or within their range.

use ndarray::{Array2, ArrayView2};

use super::Operator;
use super::fixed::Fixed;
use super::session::{Channels, Session, finite};
use crate::error::Result;
use crate::linalg::{LANES, Problem, Row, minimise_bounded, update};

impl Operator {
    /// The minimiser of `u' A u` with `values` (a row for each of `vertices`, any number of channels) fixed.
    ///
    /// With [`Mesh::boundary_vertices`](crate::Mesh::boundary_vertices) this is the Dirichlet problem. Values that leave
    /// the result undetermined are an error. Unreferenced vertices without a value get zero. Another call with the same
    /// vertices reuses the factor.
    pub fn interpolate(&mut self, vertices: &[usize], values: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        self.interpolate_within(vertices, values, false)
    }

    /// As [`interpolate`](Self::interpolate), but each channel stays within the range of its given values: the paper's
    /// colouring, solved as a quadratic program. Unreferenced vertices get the value in that range nearest to zero.
    /// With a pinned or clamped boundary, the range includes zero.
    pub fn interpolate_bounded(&mut self, vertices: &[usize], values: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        self.interpolate_within(vertices, values, true)
    }

    fn interpolate_within(
        &mut self,
        vertices: &[usize],
        values: ArrayView2<'_, f64>,
        bounded: bool,
    ) -> Result<Array2<f64>> {
        let fixed = Fixed::new(&self.mesh, vertices, values.reborrow())?;
        self.run(|session| {
            let (system, job, marked) = (session.system, session.job, fixed.unknowns(session)?);
            let mut output = session.output(values.ncols())?;
            session.check_determined(&Problem::Fixed(marked.clone()))?;
            let zero = (!system.held().is_empty()).then_some(0.0);
            let ranges: Vec<(f64, f64)> =
                fixed.values.columns().into_iter().map(|column| range(column.iter().copied().chain(zero))).collect();
            for first in (0..values.ncols()).step_by(LANES) {
                job.report("interpolating", first as f64 / values.ncols() as f64)?;
                let mut channels = fixed.load(session, first);
                let solver = session.solvers.get(system, Problem::Fixed(marked.clone()), job)?;
                solver.minimise(system, &mut channels.panel, job)?;
                if bounded {
                    session.bound(&mut channels, &marked, &ranges)?;
                }
                system.zero_held(&mut channels.panel);
                session.store(&channels, &mut output);
            }
            for (mut column, &(low, high)) in output.columns_mut().into_iter().zip(&ranges).filter(|_| bounded) {
                column.mapv_inplace(|value| value.clamp(low, high));
            }
            fixed.store(session, &mut output);
            finite(output)
        })
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

impl Session<'_> {
    /// Turns the unbounded minimisers in `channels` into those within each channel's range.
    fn bound(&mut self, channels: &mut Channels, fixed: &[bool], ranges: &[(f64, f64)]) -> Result<()> {
        let (system, job, first) = (self.system, self.job, channels.first);
        let count = (ranges.len() - first).min(LANES);
        let end = |lane: usize, end: fn((f64, f64)) -> f64| {
            if lane < count { end(ranges[first + lane]) / channels.scales[lane] } else { 0.0 }
        };
        let lows = Row::from_fn(|lane| end(lane, |range| range.0));
        let widths = Row::from_fn(|lane| end(lane, |range| range.1) - lows[lane]);
        let offsets = |i: usize| if system.is_value(i) { lows } else { Row::ZERO };
        update(&mut channels.panel, |i, row| {
            let relative = |lane: usize| (row[lane] - offsets(i)[lane]) / widths[lane];
            *row = Row::from_fn(|lane| if widths[lane] > 0.0 { relative(lane) } else { 0.0 });
        });
        let done = |share: f64| job.report("bounding", (first as f64 + count as f64 * share) / ranges.len() as f64);
        minimise_bounded(system, fixed, &mut channels.panel, self.solvers, job, done)?;
        update(&mut channels.panel, |i, row| *row = Row::from_fn(|lane| offsets(i)[lane] + widths[lane] * row[lane]));
        Ok(())
    }
}
