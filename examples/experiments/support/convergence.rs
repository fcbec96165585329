//! The spectrum on each level of a hierarchy, against that on the finest.

use frameop::{Eigenpairs, Options};
use ndarray::Axis;

use super::hierarchy::Level;
use super::measures::{largest, median, relative_errors};
use super::picture::mode_caption;
use super::picture::sheet::sheet;
use super::plot::Plot;
use super::{Report, Result, percent, table};

const MODES: usize = 65;
/// How many modes share a line of the plot.
const BAND: usize = 16;

pub struct Spectra {
    levels: Vec<Level>,
    pairs: Vec<Eigenpairs>,
}

impl Spectra {
    pub fn new(levels: Vec<Level>, options: &Options) -> Result<Self> {
        let solve = |level: &Level| Ok(level.domain.operator(&level.field, options.clone())?.eigs(MODES)?);
        Ok(Self { pairs: levels.iter().map(solve).collect::<Result<_>>()?, levels })
    }

    /// For each level but the finest, the relative errors of the non-zero eigenvalues.
    pub fn errors(&self) -> Vec<Vec<f64>> {
        let (finest, coarser) = self.pairs.split_last().expect("a hierarchy has a mesh");
        coarser.iter().map(|pairs| relative_errors(&pairs.values, &finest.values)).collect()
    }

    /// The field and a plot of the errors, above the eigenfunction `mode` on each level.
    pub fn report(&self, title: &str, mode: usize) -> Result<Report> {
        let (finest, errors) = (&self.levels[self.levels.len() - 1], self.errors());
        let edges: Vec<f64> = self.levels.iter().map(|level| level.domain.mean_edge()).collect();
        let mut plot = Plot::log_log("mean edge length", "median relative error");
        for first in (0..MODES - 1).step_by(BAND) {
            let points = edges.iter().zip(&errors).map(|(&x, errors)| [x, median(errors[first..][..BAND].to_vec())]);
            plot.line(format!("modes {} to {}", first + 1, first + BAND), points);
        }
        let top = vec![
            finest.domain.field_panel(&finest.domain.scene(400), &finest.field, "the field")?,
            (plot.draw(), "eigenvalues against those of the finest mesh".into()),
        ];
        let reference = self.pairs[self.pairs.len() - 1].vectors.column(mode);
        let panel = |(level, pairs): (&Level, &Eigenpairs)| {
            let own = pairs.vectors.column(mode);
            let sign = level.domain.inner(own, reference.select(Axis(0), &level.in_finest).view()).signum();
            let caption = format!("{} vertices: {}", level.domain.size(), mode_caption(mode, pairs.values[mode]));
            (level.domain.scene(260).mode((&own * sign).view()).finish(), caption)
        };
        let bottom = self.levels.iter().zip(&self.pairs).map(panel).collect();
        let rows = errors.into_iter().zip(&self.levels).zip(edges).map(|((errors, level), edge)| {
            let (middle, worst) = (percent(median(errors.clone())), percent(largest(errors)));
            format!("{} | {edge:.3} | {middle} | {worst}", level.domain.size())
        });
        let header = format!("vertices | mean edge | median error against {} | largest", finest.domain.size());
        Ok(Report { picture: sheet(title, &[top, bottom]), table: table(&header, rows) })
    }
}
