//! The caller's own problem: `(A + diag(weights)) u = load`, with some values fixed.

use ndarray::{Array2, ArrayView1, ArrayView2};

use super::Operator;
use super::fixed::Fixed;
use super::session::{Channels, Session, check_per_vertex, finite};
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::linalg::{LANES, Problem, Row, update};

/// The weights and the fixed values of [`Operator::solve`]. By default there are none.
#[derive(Clone, Copy, Debug, Default)]
pub struct SolveOptions<'a> {
    weights: Option<ArrayView1<'a, f64>>,
    fixed: Option<(&'a [usize], ArrayView2<'a, f64>)>,
}

impl<'a> SolveOptions<'a> {
    /// What is added to the diagonal of `A`: one number for each vertex, or one for all. None may be negative. To weigh
    /// by area or volume, multiply by [`Operator::mass`].
    pub fn weights(self, weights: ArrayView1<'a, f64>) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Gives `vertices` the rows of `values`, which has a column for each channel of the load.
    pub fn fixed(self, vertices: &'a [usize], values: ArrayView2<'a, f64>) -> Self {
        Self { fixed: Some((vertices, values)), ..self }
    }
}

impl Operator {
    /// Solves `(A + diag(weights)) u = load` for each column of `load` (n x channels), at the vertices where `u` is not
    /// fixed, and not held at zero by the boundary.
    ///
    /// The load is a force on each vertex, as [`apply`](Self::apply) returns it, so a density must be multiplied by
    /// [`mass`](Self::mass) first. A problem without a unique solution is an error. Another call with the same weights
    /// and fixed vertices reuses the factor.
    pub fn solve(&mut self, load: ArrayView2<'_, f64>, options: &SolveOptions<'_>) -> Result<Array2<f64>> {
        check_per_vertex("the load", load, &self.mesh)?;
        let (count, channels) = load.dim();
        let weights = options.weights.map_or(ndarray::aview1(&[0.0]), ArrayView1::reborrow);
        check_weights(weights, count)?;
        let weights = weights.broadcast(count).expect("there is one weight, or one for each vertex");
        let none = Array2::zeros((0, channels));
        let (vertices, values) = options.fixed.map_or((&[][..], none.view()), |(at, values)| (at, values.reborrow()));
        if values.ncols() != channels {
            fail!(InvalidArgument, "the load has {channels} columns, but the fixed values have {}", values.ncols());
        }
        let fixed = Fixed::new(&self.mesh, vertices, values)?;
        self.run(|session| {
            let problem = Problem::Weighted { weights: session.diagonal(weights)?, fixed: fixed.unknowns(session)? };
            let mut output = session.output(channels)?;
            session.check_determined(&problem)?;
            for first in (0..channels).step_by(LANES) {
                session.job.report("solving", first as f64 / channels as f64)?;
                let (mut solution, mut forces) = (fixed.load(session, first), session.load_forces(load, first));
                share_scales(&mut solution, &mut forces)?;
                let solver = session.solvers.get(session.system, problem.clone(), session.job)?;
                solver.meet_load(session.system, &mut solution.panel, &forces.panel, session.job)?;
                session.store(&solution, &mut output);
            }
            session.solve_unreferenced(load, weights, vertices, &mut output);
            fixed.store(session, &mut output);
            finite(output)
        })
    }
}

fn check_weights(weights: ArrayView1<'_, f64>, count: usize) -> Result<()> {
    let given = weights.len();
    if given != 1 && given != count {
        fail!(InvalidArgument, "there are {given} weights; give one, or one for each of the {count} vertices");
    }
    if let Some((vertex, weight)) = weights.indexed_iter().find(|&(_, &weight)| !(weight >= 0.0 && weight.is_finite()))
    {
        let place = if given == 1 { String::new() } else { format!(" at vertex {}", Ix(vertex)) };
        fail!(InvalidArgument, "the weight{place} is {weight}, but must be finite and not negative");
    }
    Ok(())
}

/// Brings each lane of two sets of channels to the larger of its scales.
fn share_scales(a: &mut Channels, b: &mut Channels) -> Result<()> {
    let scales = Row::from_fn(|lane| a.scales[lane].max(b.scales[lane]));
    if !scales.iter().all(|scale| scale.is_finite()) {
        fail!(InvalidArgument, "the result is too large for double precision; scale the load down");
    }
    for channels in [a, b] {
        let shares = Row::from_fn(|lane| channels.scales[lane] / scales[lane]);
        update(&mut channels.panel, |_, row| *row = Row::from_fn(|lane| row[lane] * shares[lane]));
        channels.scales = scales;
    }
    Ok(())
}

impl Session<'_> {
    /// The weights at the unknowns, in the system's units. Those of twins add up.
    fn diagonal(&self, weights: ArrayView1<'_, f64>) -> Result<Vec<f64>> {
        /// Above this, in the system's units, products with a weight could overflow.
        const HEAVIEST: f64 = 1e100;
        let mut diagonal = vec![0.0; self.system.size()];
        for (vertex, weight) in weights.iter().enumerate() {
            let Some(unknown) = self.unknown(vertex) else { continue };
            diagonal[unknown] += weight / self.force_unit();
            if diagonal[unknown] > HEAVIEST {
                fail!(
                    InvalidArgument,
                    "the weight {weight:e} at vertex {} is too large; fix its value instead",
                    Ix(vertex)
                );
            }
        }
        Ok(diagonal)
    }

    /// The channels of `load` from `first` on, in the system's units. The loads on twins add up.
    fn load_forces(&self, load: ArrayView2<'_, f64>, first: usize) -> Channels {
        let places = (0..load.nrows()).filter_map(|vertex| Some((vertex, self.unknown(vertex)?)));
        let mut forces: Channels = self.load(load, first, std::iter::empty());
        for (vertex, unknown) in places {
            let force = Row::from_fn(|lane| load.get((vertex, first + lane)).map_or(0.0, |x| x / forces.scales[lane]));
            forces.panel[unknown].add_scaled(1.0, &force);
        }
        forces.scales = forces.scales.scaled(self.force_unit().recip());
        forces
    }

    /// A vertex in no element has only its weight to bear a load with.
    fn solve_unreferenced(
        &mut self,
        load: ArrayView2<'_, f64>,
        weights: ArrayView1<'_, f64>,
        fixed: &[usize],
        output: &mut Array2<f64>,
    ) {
        let mut is_unborne = vec![false; load.nrows()];
        for vertex in (0..load.nrows()).filter(|&vertex| self.unknown(vertex).is_none()) {
            if weights[vertex] > 0.0 {
                output.row_mut(vertex).assign(&(&load.row(vertex) / weights[vertex]));
            } else {
                is_unborne[vertex] = load.row(vertex).iter().any(|&force| force != 0.0);
            }
        }
        fixed.iter().for_each(|&vertex| is_unborne[vertex] = false);
        let unborne = (0..load.nrows()).filter(|&vertex| is_unborne[vertex]).collect();
        let what = "vertices have a load but no element and no weight, and get the value zero";
        self.warnings.extend(Warning::listing(WarningKind::DataSkipped, unborne, what));
    }
}
