//! Eigenpairs in the caller's numbering and units.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::Operator;
use super::kept::{Answer, Eigenpairs};
use super::session::Session;
use crate::error::{Result, Warning, WarningKind, fail, list_indices};
use crate::geometry::bounds;
use crate::linalg::{LANES, Modes, Request, Row, Space, nearest_run};
use crate::scheme::Scheme;

/// Which eigenpairs [`Operator::eigs_with`] finds, and how accurately. By default, the smallest at full accuracy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct EigsOptions {
    near: f64,
    tolerance: f64,
}

impl EigsOptions {
    /// Finds the pairs whose eigenvalues are nearest to `value`. The default, 0, gives the smallest.
    pub fn near(self, value: f64) -> Self {
        Self { near: value, ..self }
    }

    /// The error that each eigenvalue may have, relative to itself: at least 0 and below 1. A larger one saves time.
    ///
    /// The default, 0, means full accuracy, which is about 1e-10; so does any tolerance below that. The error of an
    /// eigenvector is about the square root of its eigenvalue's. At any tolerance the vectors are orthonormal, and
    /// zero modes have exactly zero.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }
}

#[derive(Clone, Copy)]
enum Mode {
    /// The constant on a piece.
    Constant(usize),
    Computed(usize),
}

impl Operator {
    /// The `count` smallest eigenpairs, with every repeated and zero eigenvalue.
    pub fn eigs(&mut self, count: usize) -> Result<Eigenpairs> {
        self.eigs_with(count, &EigsOptions::default())
    }

    /// The `count` eigenpairs nearest to `value`, ascending.
    pub fn eigs_near(&mut self, count: usize, value: f64) -> Result<Eigenpairs> {
        self.eigs_with(count, &EigsOptions::default().near(value))
    }

    /// The `count` eigenpairs that `options` ask for, ascending.
    pub fn eigs_with(&mut self, count: usize, options: &EigsOptions) -> Result<Eigenpairs> {
        let EigsOptions { near: value, tolerance } = *options;
        let held = self.conditions.held_nodes(self.mesh.complex()).len();
        let available = self.mesh.complex().node_count() - held;
        let which = if held > 0 { "in use that the boundary does not hold" } else { "in use" };
        if !(1..=available).contains(&count) {
            fail!(
                InvalidArgument,
                "{count} eigenpairs were asked for, but the number must be from 1 to {available}, the vertices {which}"
            );
        }
        if !value.is_finite() {
            fail!(InvalidArgument, "the value to find eigenpairs near is {value}, but must be finite");
        }
        if !(0.0..1.0).contains(&tolerance) {
            fail!(
                InvalidArgument,
                "the tolerance is {tolerance}, but must be at least 0 and below 1; it is the relative error of the eigenvalues, such as 1e-4"
            );
        }
        self.run(|session| session.kept_eigenpairs(count, (value / session.eigenvalue_unit()).min(1e300), tolerance))
    }
}

impl Session<'_> {
    /// The eigenpairs, which are found unless they are the latest.
    fn kept_eigenpairs(&mut self, count: usize, target: f64, tolerance: f64) -> Result<Eigenpairs> {
        let question = (count, target, tolerance);
        if let Some(answer) = self.answer.as_ref().filter(|answer| answer.question == question) {
            self.job.report("copying eigenpairs", 0.0)?;
            self.warnings.extend_from_slice(&answer.warnings);
            return self.copy(&answer.pairs);
        }
        *self.answer = None;
        let pairs = self.eigenpairs(count, target, tolerance)?;
        let bytes = size_of::<f64>() * pairs.vectors.len();
        let held = self.system.squares.bytes() + self.solvers.latest_bytes() + bytes;
        // The copy is kept only where it leaves the caller room for one more.
        if self.job.check_memory("", held, 2 * bytes + 4 * size_of::<Row>() * self.system.size()).is_ok() {
            *self.answer = Some(Answer { question, pairs: self.copy(&pairs)?, warnings: self.warnings.clone() });
        }
        Ok(pairs)
    }

    fn copy(&self, pairs: &Eigenpairs) -> Result<Eigenpairs> {
        let mut vectors = self.output(pairs.values.len())?;
        vectors.assign(&pairs.vectors);
        Ok(Eigenpairs { values: pairs.values.clone(), vectors })
    }

    fn eigenpairs(&mut self, count: usize, target: f64, tolerance: f64) -> Result<Eigenpairs> {
        let (space, pieces) = (Space::new(self.system, None), self.system.floating_pieces().count());
        let wanted = if target > 0.0 { count.min(space.dimension) } else { count.saturating_sub(pieces) };
        let guess = self.guess(wanted, None);
        let request = Request { count: wanted, target: Some(target).filter(|&t| t > 0.0), guess, tolerance };
        let modes = space.eigenpairs(request, self.solvers, self.job)?;
        self.warn_of_zero_modes(&modes, self.energy.mesh.piece_count, pieces);

        let mut all: Vec<(f64, Mode)> =
            self.system.floating_pieces().map(|piece| (0.0, Mode::Constant(piece))).collect();
        all.extend(modes.values.iter().enumerate().map(|(j, &value)| (value, Mode::Computed(j))));
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let values: Vec<f64> = all.iter().map(|mode| mode.0).collect();
        let zeros = values.partition_point(|&value| value == 0.0);
        // Among zero modes the constants come first, however near the target is to the others.
        let first = nearest_run(&values, count, target);
        let chosen: Vec<_> = (first..first + count).map(|j| all[if j < zeros { j - first } else { j }]).collect();

        let unit = self.mass_unit().sqrt().recip();
        let signs: Vec<Row> = modes.vectors.par_iter().map(|panel| self.signs(panel).scaled(unit)).collect();
        let mut vectors = self.output(count)?;
        self.fill(&mut vectors, |unknown, row| {
            for (entry, &(_, mode)) in row.iter_mut().zip(&chosen) {
                *entry = match mode {
                    Mode::Constant(piece) if self.system.piece[unknown] as usize != piece => 0.0,
                    Mode::Constant(piece) => unit / self.system.piece_mass[piece].sqrt(),
                    Mode::Computed(j) => modes.vectors[j / LANES][unknown][j % LANES] * signs[j / LANES][j % LANES],
                };
            }
        });

        let computed = chosen.iter().enumerate().filter_map(|(place, &(_, mode))| match mode {
            Mode::Computed(j) => Some((place, j)),
            Mode::Constant(_) => None,
        });
        self.warn_if_inaccurate(&modes, computed.collect())?;
        Ok(Eigenpairs { values: chosen.iter().map(|mode| mode.0 * self.eigenvalue_unit()).collect(), vectors })
    }

    /// The sign of each lane at the first vertex where it is largest. Near ties count, so rounding does not decide.
    fn signs(&self, panel: &[Row]) -> Row {
        let mesh = self.energy.mesh;
        let rows = (0..mesh.node_count()).map(|node| (node, &panel[self.system.analysis.first_unknown(node)]));
        let mut largest = Row::ZERO;
        for (_, row) in rows.clone() {
            (0..LANES).for_each(|lane| {
                largest[lane] = if row[lane].abs() > largest[lane] { row[lane].abs() } else { largest[lane] }
            });
        }
        let (least, mut firsts, mut signs) = (largest.scaled(1.0 - 1e-6), [usize::MAX; LANES], Row::ZERO);
        for (node, row) in rows {
            for lane in (0..LANES).filter(|&lane| row[lane].abs() >= least[lane]) {
                if mesh.vertex(node) < firsts[lane] {
                    (firsts[lane], signs[lane]) = (mesh.vertex(node), row[lane].signum());
                }
            }
        }
        signs
    }

    /// A rough `count`th eigenvalue of one piece or of all: by Weyl's law, or that of a rod where the shape is thin.
    pub(super) fn guess(&self, count: usize, piece: Option<u32>) -> f64 {
        let (mesh, count) = (self.energy.mesh, (count + LANES) as f64);
        let nodes = (0..mesh.node_count()).filter(|&node| piece.is_none_or(|piece| piece == mesh.piece_of_node[node]));
        let volume: f64 = nodes.clone().map(|node| mesh.lumped_mass[node]).sum();
        let weighted =
            nodes.clone().map(|node| mesh.lumped_mass[node] * self.energy.field.norm(mesh.node_fans(node).start));
        let weight = (weighted.sum::<f64>() / volume).max(1e-100);
        // Where its frames are square, the shape is longer by up to this factor, and has the same volume.
        let squeeze = nodes.clone().next().and_then(|node| self.energy.field.stretch(mesh.node_fans(node).start));
        let lengthening = squeeze.map_or(1.0, |stretch| stretch.least().recip());
        let (low, high) = bounds(nodes.map(|node| mesh.points[node]));
        let bulk = if mesh.dimension == 2 {
            (4.0 * PI * count / volume).sqrt()
        } else {
            (6.0 * PI * PI * count / volume).cbrt()
        };
        let bulk = self.energy.epsilon.sqrt() * bulk.powi(4);
        // The box around several pieces says little of their length.
        let rod = self.energy.epsilon * (PI * count / (lengthening * (high - low).norm())).powi(4);
        weight * if piece.is_none() && mesh.piece_count > 1 { bulk.min(rod.max(1e-4 * bulk)) } else { bulk.min(rod) }
    }

    /// Warns if `modes`, found on so many `pieces` beside so many `constants`, have more zeros than the equation itself.
    pub(super) fn warn_of_zero_modes(&mut self, modes: &Modes, pieces: usize, constants: usize) {
        let mesh = self.energy.mesh;
        let expected = if self.energy.boundary.may_tilt() { pieces * mesh.dimension } else { 0 };
        let zeros: Vec<usize> = (0..modes.values.len()).filter(|&j| modes.values[j] == 0.0).collect();
        if zeros.len() <= expected {
            return;
        }
        // The extra modes are local, so they hold most of their weight at a few vertices.
        let share = |node: usize| {
            let unknown = self.system.analysis.first_unknown(node);
            mesh.lumped_mass[node]
                * zeros.iter().map(|j| modes.vectors[j / LANES][unknown][j % LANES].powi(2)).sum::<f64>()
        };
        let mut shares: Vec<(f64, usize)> =
            (0..mesh.node_count()).map(|node| (share(node), mesh.vertex(node))).collect();
        shares.sort_by(|a, b| b.0.total_cmp(&a.0));
        let places: Vec<usize> =
            shares.iter().take_while(|share| share.0 > 0.25 * shares[0].0).map(|share| share.1).collect();
        let cause = match self.scheme {
            Scheme::Mixed => {
                "the mixed scheme has such modes where boundary vertices have too few interior neighbours; the cubic and Hermite schemes do not"
            }
            Scheme::Hermite | Scheme::Cubic => {
                "parts that meet at a vertex or a non-manifold facet can hinge, and where the field vanishes bending is free"
            }
        };
        self.warnings.push(Warning::new(
            WarningKind::SpuriousModes,
            format!(
                "found {} zero modes where at most {} are expected, mostly at vertices {}; {cause}",
                zeros.len() + constants,
                expected + constants,
                list_indices(&places)
            ),
        ));
    }
}
