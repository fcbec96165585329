//! Adaptive refinement: solve, estimate, mark and refine, until the eigenvalues are as accurate as asked.

use super::kept::Calibration;
use super::marks::Marks;
use super::session::Session;
use super::{Operator, Options};
use crate::error::{ErrorKind, Result, Warning, WarningKind, fail};
use crate::field::{Location, TensorField, location};
use crate::linalg::{LANES, Request, Row, Space};
use crate::mesh::Mesh;
use crate::refine::{Bisection, Origin, Refinement, SmoothShape};
use crate::runtime::Job;
use crate::scheme::Scheme;

/// The default limits on the vertices of triangles and of tetrahedra, at which a round takes about a minute or a few.
const MOST_VERTICES: [usize; 2] = [500_000, 40_000];
/// So many pairs beyond those asked for are watched, since one that is too high may belong among them.
const EXTRA_PAIRS: usize = 4;
/// No estimate means anything with fewer nodes than this for each pair, so until then every element is cut.
const NODES_PER_PAIR: usize = 4;
/// The least and the greatest share of the error that a round's marked elements hold.
const MARKED: (f64, f64) = (0.25, 0.7);
/// Halving an element removes about this share of its error: less than the 3/4 of second order, for singularities.
const REMOVED: f64 = 0.6;
/// The error is taken to be this many times what the change between rounds says, and within these bounds of the estimate.
const MARGIN: f64 = 1.5;
const FACTORS: (f64, f64) = (0.5, 3.0);
/// With a larger estimate than this, the error is not yet in proportion to it.
const PROPORTIONAL: f64 = 0.25;

/// The settings of [`Operator::adapt`].
#[derive(Clone, Debug, PartialEq)]
pub struct AdaptOptions {
    accuracy: f64,
    max_vertices: usize,
    smooth: bool,
}

impl Default for AdaptOptions {
    /// An accuracy of 1% on the smooth shape.
    fn default() -> Self {
        Self { accuracy: 0.01, max_vertices: 0, smooth: true }
    }
}

impl AdaptOptions {
    /// The error that each eigenvalue may have, relative to itself: above 0 and below 1.
    pub fn accuracy(self, accuracy: f64) -> Self {
        Self { accuracy, ..self }
    }

    /// The most vertices that the refined mesh may have. The default, 0, means 500,000 for triangles and 40,000 for
    /// tetrahedra, or twice those of the given mesh if that is more.
    pub fn max_vertices(self, max_vertices: usize) -> Self {
        Self { max_vertices, ..self }
    }

    /// Whether the mesh stands for a [smooth shape](crate::RefineOptions::smooth), which is the default, or is itself the
    /// polygon or polyhedron that is meant.
    pub fn smooth(self, smooth: bool) -> Self {
        Self { smooth, ..self }
    }
}

/// The result of [`Operator::adapt`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Adapted {
    /// A cubic operator on the refined mesh, with the same field, epsilon, boundary conditions and runtime.
    pub operator: Operator,
    /// That mesh. Its first vertices are the old ones.
    pub refinement: Refinement,
    /// The largest estimated error of the eigenvalues that were asked for.
    pub accuracy: f64,
}

/// What one round found.
struct Survey {
    /// The eigenvalues that were asked for, other than the constants', in the system's units.
    values: Vec<f64>,
    /// The estimate for each of them.
    errors: Vec<f64>,
    /// The largest estimate, counting the pairs that may belong among them.
    estimate: f64,
    /// The sum of the estimates at each fan.
    at_fans: Vec<f64>,
}

impl Operator {
    /// Refines the mesh where it matters, until the `count` smallest eigenvalues are as accurate as `options` ask.
    ///
    /// This operator stays as it is, and may have any scheme. If memory or the limit on vertices stops the refinement,
    /// the best operator so far is returned, and this one gets a warning that gives its accuracy.
    pub fn adapt(&mut self, count: usize, options: &AdaptOptions) -> Result<Adapted> {
        if count == 0 {
            fail!(InvalidArgument, "the number of eigenvalues to adapt to is 0, but must be at least 1");
        }
        if !(options.accuracy > 0.0 && options.accuracy < 1.0) {
            fail!(
                InvalidArgument,
                "the accuracy is {}, but must be above 0 and below 1; it is the relative error of the eigenvalues, such as 0.01",
                options.accuracy
            );
        }
        let limit = match options.max_vertices {
            0 => MOST_VERTICES[self.mesh.dimension() - 2].max(2 * self.mesh.vertex_count()),
            limit => limit,
        };
        if count > limit.max(self.mesh.vertex_count()) {
            fail!(
                InvalidArgument,
                "{count} eigenvalues need more than the {limit} vertices allowed; raise `max_vertices`"
            );
        }
        let elements = self.mesh.element_count().max(limit);
        let (adapted, obstacle) = self.runtime().run(elements, |job| {
            job.count_bytes(self.problem_bytes());
            self.refine_until(count, options, limit, job)
        })?;
        self.warnings.extend(obstacle.map(|obstacle| {
            Warning::new(
                WarningKind::Inaccurate,
                format!(
                    "adapting reached an accuracy of about {}%, not the {}% that was asked for, with {} vertices; {obstacle}",
                    percent(adapted.accuracy),
                    percent(options.accuracy),
                    adapted.refinement.vertices().nrows()
                ),
            )
        }));
        Ok(adapted)
    }

    /// The best operator that was reached, and what stopped it if it falls short.
    fn refine_until(
        &self,
        count: usize,
        options: &AdaptOptions,
        limit: usize,
        job: &Job,
    ) -> Result<(Adapted, Option<String>)> {
        job.report("adapting", 0.0)?;
        let shape = if options.smooth { SmoothShape::new(self.mesh.complex(), job)? } else { SmoothShape::default() };
        let mut bisection = Bisection::new(&self.mesh, shape, job)?;
        bisection.limit_vertices(limit);
        let mut history = Vec::new();
        let (mut best, mut marks) = self.round(&mut bisection, count, options, &mut history, job)?;
        let start = best.accuracy;
        while best.accuracy > options.accuracy {
            // The work grows about as the error falls.
            job.report("adapting", (start / best.accuracy - 1.0) / (start / options.accuracy - 1.0))?;
            let before = bisection.vertex_count();
            let next = job.scoped(|| {
                // The best operator so far stays beside the next one.
                job.count_bytes(best.operator.problem_bytes() + bisection.bytes() / 2);
                job.set_spare_bytes(best.operator.bytes());
                marks.refine(&mut bisection, job)?;
                if bisection.vertex_count() == before {
                    return Ok(None);
                }
                best.operator.drop_matrices();
                job.set_spare_bytes(0);
                self.round(&mut bisection, count, options, &mut history, job).map(Some)
            });
            let obstacle = match next {
                Ok(Some(next)) => {
                    (best, marks) = next;
                    continue;
                }
                Ok(None) if bisection.is_full() => format!("the limit is {limit}, so raise `max_vertices` for more"),
                Ok(None) => "the elements that hold the error cannot be made smaller in double precision".into(),
                Err(error) if matches!(error.kind(), ErrorKind::OutOfMemory | ErrorKind::NotConverged) => {
                    format!("on the next mesh {}", error.message(0))
                }
                Err(error) => return Err(error),
            };
            return Ok((best, Some(obstacle)));
        }
        Ok((best, None))
    }

    /// Solves and estimates on the mesh so far. Returns its operator, and where to refine next.
    fn round(
        &self,
        bisection: &mut Bisection<'_>,
        count: usize,
        options: &AdaptOptions,
        history: &mut Vec<Survey>,
        job: &Job,
    ) -> Result<(Adapted, Marks)> {
        let (mut operator, refinement) = job.quietly(|| self.with_enough_nodes(bisection, count, job))?;
        operator.is_smooth = options.smooth;
        let mut survey = job.scoped(|| {
            job.count_bytes(bisection.bytes() + operator.mesh.bytes());
            job.quietly(|| operator.within(job, true, |session| session.survey(count, options)))
        })?;
        let factor = error_over_estimate(history, &survey);
        let up_to = survey.values.last().map_or(0.0, |last| last * (1.0 + options.accuracy));
        operator.calibration = Calibration { factor, up_to };
        operator.warnings.clear();

        let accuracy = factor * survey.estimate;
        let share = ((1.0 - 0.9 * options.accuracy / accuracy) / REMOVED).clamp(MARKED.0, MARKED.1);
        let marks = Marks::new(&operator.mesh, &std::mem::take(&mut survey.at_fans), share);
        history.push(survey);
        Ok((Adapted { operator, refinement, accuracy }, marks))
    }

    /// The operator on the mesh so far, once that can carry `count` pairs.
    fn with_enough_nodes(&self, bisection: &mut Bisection<'_>, count: usize, job: &Job) -> Result<(Self, Refinement)> {
        loop {
            let refinement = bisection.refinement(job)?;
            let operator = job.scoped(|| self.on_refinement(&refinement, bisection, job))?;
            let (mesh, before) = (operator.mesh.complex(), bisection.vertex_count());
            let free = mesh.node_count() - operator.conditions.held_nodes(mesh).len();
            if free < NODES_PER_PAIR * (count + EXTRA_PAIRS) {
                bisection.refine(&(0..refinement.parents().len()).collect::<Vec<_>>(), job)?;
            }
            if bisection.vertex_count() > before {
                continue;
            }
            if free < count {
                fail!(
                    InvalidArgument,
                    "{count} eigenvalues need more than the {before} vertices allowed; raise `max_vertices`"
                );
            }
            return Ok((operator, refinement));
        }
    }

    /// This operator's problem on a refined mesh.
    fn on_refinement(&self, refinement: &Refinement, bisection: &Bisection<'_>, job: &Job) -> Result<Self> {
        job.count_bytes(bisection.bytes());
        let mesh = Mesh::within(refinement.vertices(), refinement.elements(), self.mesh.options(), job)?;
        // The field in the caller's form takes no more than its origins do.
        job.add_bytes(|| "the refined field".into(), mesh.bytes() + 2 * size_of::<Origin>() * mesh.element_count())?;
        let (field, origins) = (refinement.carry_field(&self.field)?, bisection.origins());
        let tensors = match location(&self.field, &self.mesh)? {
            Location::Constant => TensorField::new(&field, &mesh, job)?,
            _ => self.tensors.refined(self.mesh.complex(), mesh.complex(), &origins, job)?,
        };
        let conditions = self.conditions.refined(mesh.complex(), &origins);
        let options = Options::scheme(self.options.clone(), Scheme::Cubic);
        Ok(Self { conditions, is_adapted: true, ..Self::from_parts(mesh, field, tensors, options) })
    }
}

impl Session<'_> {
    fn survey(&mut self, count: usize, options: &AdaptOptions) -> Result<Survey> {
        let space = Space::new(self.system, None);
        let asked = count.saturating_sub(self.system.floating_pieces().count()).min(space.dimension);
        let watched = if asked == 0 { 0 } else { (asked + EXTRA_PAIRS).min(space.dimension) };
        let request = Request {
            count: watched,
            target: None,
            guess: self.guess(watched, None),
            tolerance: options.accuracy / 100.0,
        };
        let modes = space.eigenpairs(request, self.solvers, self.job)?;
        let values = modes.values[..asked].to_vec();
        let last = values.last().copied().unwrap_or(0.0);

        let gains = self.gains(options.smooth)?;
        let mut estimator = self.estimator(&gains, &modes)?;
        let mut survey =
            Survey { values, errors: Vec::new(), estimate: 0.0, at_fans: vec![0.0; self.energy.mesh.fan_count()] };
        for ((x, eigenvalues), first) in modes.panels().zip((0..).step_by(LANES)) {
            let estimate = estimator.estimate(x, eigenvalues, self.job)?;
            let mut weights = Row::ZERO;
            for (lane, (&value, &error)) in eigenvalues.iter().zip(estimate.errors.iter()).enumerate() {
                // A later pair counts by as much as it may truly lie below the last one that was asked for.
                let counted = if first + lane < asked { error } else { last * (1.0 + error) / value - 1.0 };
                survey.errors.extend((first + lane < asked).then_some(error));
                if error > 0.0 && counted > 0.0 {
                    weights[lane] = counted / error;
                    survey.estimate = survey.estimate.max(counted);
                }
            }
            estimate.add_to(&mut survey.at_fans, weights);
        }
        Ok(survey)
    }
}

/// The ratio of the error to the estimate, as the rounds since the estimate was twice as large tell it.
///
/// Errors of both signs cancel where the estimate adds them, so on real shapes it is several times too high. But the
/// error falls as the estimate does, and the eigenvalues' change shows by how much it fell.
fn error_over_estimate(history: &[Survey], now: &Survey) -> f64 {
    let start = history.iter().rposition(|earlier| earlier.estimate > 2.0 * now.estimate);
    let Some(start) = start.filter(|&start| history[start].estimate < PROPORTIONAL) else { return 1.0 };
    // What is left of a pair's error, if that fell in proportion to its estimate.
    let left = |pair: usize| {
        let change = |earlier: &Survey| (earlier.values[pair] / now.values[pair] - 1.0).abs();
        let fall = (history[start].errors[pair] - now.errors[pair]).max(now.errors[pair]);
        history[start..].iter().map(change).fold(0.0, f64::max) * now.errors[pair] / fall
    };
    let largest = (0..now.values.len()).filter(|&pair| now.errors[pair] > 0.0).map(left).fold(0.0, f64::max);
    (MARGIN * largest / now.estimate.max(f64::MIN_POSITIVE)).clamp(FACTORS.0, FACTORS.1)
}

/// A share in percent, to two digits.
fn percent(share: f64) -> String {
    let decimals = (1.0 - (100.0 * share).log10().floor()).clamp(0.0, 12.0) as usize;
    let text = format!("{:.decimals$}", 100.0 * share);
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}
