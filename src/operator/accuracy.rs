//! How far eigenvalues are from those of the equation itself.

use ndarray::{Array1, ArrayView2};

use super::Operator;
use super::session::{Session, check_per_vertex};
use crate::error::{Ix, Result, fail};
use crate::linalg::{LANES, Modes, Row, sum_rows, update};
use crate::mesh::Complex;
use crate::refine::SmoothShape;
use crate::scheme::{Estimator, Scheme};

/// A vector whose energy is below this share of the low eigenvalues is a zero mode, to the accuracy that one is found to.
const ZERO_MODE: f64 = 1e-10;

/// What [`Operator::estimate_errors`] measures against.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ErrorOptions {
    smooth: Option<bool>,
}

impl ErrorOptions {
    /// Whether the mesh stands for a [smooth shape](crate::RefineOptions::smooth), or is itself the polygon or polyhedron
    /// that is meant. By default it does, unless the operator was [adapted](Operator::adapt) without one.
    pub fn smooth(self, smooth: bool) -> Self {
        Self { smooth: Some(smooth) }
    }
}

/// The result of [`Operator::estimate_errors`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ErrorEstimate {
    /// The relative error of each eigenvalue; 0 for a zero mode.
    pub eigenvalues: Array1<f64>,
    /// Each element's share of the sum of those errors. The mesh is too coarse where it is large.
    pub elements: Array1<f64>,
}

impl Operator {
    /// An estimate of the relative error of the eigenvalue of each column of `vectors` (n x k), which are eigenvectors
    /// of this operator. It is 0 for a zero mode.
    ///
    /// The error is that against the equation itself, on the smooth shape that the mesh stands for. The estimate is
    /// usually within a factor of three of it. It needs the cubic or the Hermite scheme.
    pub fn eigenvalue_errors(&mut self, vectors: ArrayView2<'_, f64>) -> Result<Array1<f64>> {
        Ok(self.estimate_errors(vectors, &ErrorOptions::default())?.eigenvalues)
    }

    /// As [`eigenvalue_errors`](Self::eigenvalue_errors), and also where on the mesh the errors arise.
    pub fn estimate_errors(&mut self, vectors: ArrayView2<'_, f64>, options: &ErrorOptions) -> Result<ErrorEstimate> {
        check_per_vertex("the array of eigenvectors", vectors, &self.mesh)?;
        if self.scheme() == Scheme::Mixed {
            fail!(
                InvalidArgument,
                "the mixed scheme has no estimate of its error, which need not fall as the mesh gets finer; choose the \
                 scheme `cubic`, and find the eigenvectors again"
            );
        }
        let (is_smooth, element_count) = (options.smooth.unwrap_or(self.is_smooth), self.mesh.element_count());
        self.run(|session| {
            let gains = session.gains(is_smooth)?;
            let (mut estimator, count) = (session.estimator(&gains, &Modes::default())?, vectors.ncols());
            let (mut errors, mut at_fans) = (Vec::new(), vec![0.0; session.energy.mesh.fan_count()]);
            for first in (0..count).step_by(LANES) {
                let (x, eigenvalues) = session.load_eigenvectors(vectors, first)?;
                session.job.report("estimating errors", first as f64 / count as f64)?;
                let factors = session.calibration.factors(eigenvalues);
                let estimate = estimator.estimate(&x, eigenvalues, session.job)?;
                errors.extend((0..LANES.min(count - first)).map(|lane| factors[lane] * estimate.errors[lane]));
                estimate.add_to(&mut at_fans, factors);
            }
            let elements = on_elements(session.energy.mesh, &at_fans, element_count).into();
            Ok(ErrorEstimate { eigenvalues: errors.into(), elements })
        })
    }
}

impl<'a> Session<'a> {
    /// How much larger each cell is on the smooth shape, if the mesh stands for one.
    pub(super) fn gains(&self, is_smooth: bool) -> Result<Vec<f64>> {
        let mesh = self.energy.mesh;
        Ok(if is_smooth { SmoothShape::new(mesh, self.job)?.gains(mesh) } else { Vec::new() })
    }

    /// An estimator, if it fits beside the eigenvectors of `modes`.
    pub(super) fn estimator<'g>(&self, gains: &'g [f64], modes: &Modes) -> Result<Estimator<'g>>
    where
        'a: 'g,
    {
        let held = self.system.squares.bytes() + self.solvers.latest_bytes() + modes.bytes();
        self.job.check_memory("estimating the errors", held, Estimator::bytes(self.energy))?;
        self.job.count_bytes(Estimator::bytes(self.energy));
        Ok(Estimator::new(self.energy, self.basis.expect("the scheme has slopes"), &self.system.analysis, gains))
    }

    /// The columns of `vectors` from `first` on, with their slopes and unit mass, and their Rayleigh quotients.
    fn load_eigenvectors(&mut self, vectors: ArrayView2<'_, f64>, first: usize) -> Result<(Vec<Row>, Row)> {
        let (system, mut x) = (self.system, self.load_vertices::<Row>(vectors, first).panel);
        system.zero_held(&mut x);
        let masses = sum_rows(x.len(), |i| Row::from_fn(|lane| system.mass[i] * x[i][lane] * x[i][lane]));
        if let Some(lane) = (0..LANES.min(vectors.ncols() - first)).find(|&lane| masses[lane] == 0.0) {
            fail!(InvalidArgument, "column {} of the eigenvectors is zero, so it is no eigenvector", Ix(first + lane));
        }
        let scales = masses.map(|mass| if mass > 0.0 { mass.sqrt().recip() } else { 0.0 });
        update(&mut x, |_, row| *row = Row::from_fn(|lane| row[lane] * scales[lane]));
        self.find_slopes(&mut x)?;
        let (energies, roundings) = (system.squares.energies(&x), system.roundings(&x));
        let least = ZERO_MODE * self.guess(0, None);
        Ok((x, Row::from_fn(|lane| if energies[lane] > least + roundings[lane] { energies[lane] } else { 0.0 })))
    }
}

/// Shares out what is at each fan among its cells by their sizes, and sums it for each of `count` elements.
pub(super) fn on_elements(mesh: &Complex, at_fans: &[f64], count: usize) -> Vec<f64> {
    let mut sums = vec![0.0; count];
    for (fan, amount) in at_fans.iter().enumerate() {
        let cells = mesh.fan_corners(fan).map(|corner| corner.cell);
        let volume: f64 = cells.clone().map(|cell| mesh.volumes[cell]).sum();
        cells.for_each(|cell| sums[mesh.element(cell)] += amount * mesh.volumes[cell] / volume);
    }
    sums
}
