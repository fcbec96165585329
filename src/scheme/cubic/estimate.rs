//! An a posteriori estimate of the relative error of eigenvalues, and of where on the mesh it arises.
//!
//! It is made of four parts, each a sum over the fans. `docs/accuracy.md` explains them.
//!
//! - *Recovery*, after Zienkiewicz and Zhu (1987): the energy of the differences between the Hessians that the cells at
//!   a fan give it and their mean. It makes an eigenvalue too high.
//! - *Curl*: the energy of the gradient's curl, which the true solution does not have. It makes an eigenvalue too low.
//! - *Lumping*: the integral of `u^2` less its lumped sum, which has either sign.
//! - *Shape*: the effect of the gap between the flat cells and the smooth shape through their vertices.
//!
//! Under a skew frame, the Hessians and the curl are those pulled back to where it is square.

use pulp::Simd;
use rayon::prelude::*;

use super::basis::Basis;
use super::derivatives::{Derivatives, Jet, pulled_back, symmetric_part};
use crate::error::Result;
use crate::field::parts;
use crate::geometry::edges;
use crate::linalg::{Analysis, Entry, LANES, Row};
use crate::mesh::{Corner, MeshKind};
use crate::runtime::{Job, large_zeroed};
use crate::scheme::energy::Energy;

// These weights were fitted to the exact spectra of a rectangle, an annulus, a torus, a box and a tube, on irregular
// meshes and at epsilons from 0.001 to 1.

/// The share of the recovery's and the curl's energies that shows in the eigenvalue.
const ENERGY_SHARE: f64 = 0.5;
/// The Hermite scheme is too stiff by both energies, and hides more of its error from them.
const HERMITE_SHARE: f64 = 1.25;
/// The shares of the recovery, the curl and the lumping that count even where the three seem to cancel.
const MARGINS: [f64; 3] = [0.15, 0.35, 0.25];
/// The parts cannot tell how much more than this share of an eigenvalue is error.
const MOST_EXCESS: f64 = 0.5;
/// A surface that grows changes energy and mass in opposite senses. A boundary that moves out adds to both, so that
/// only about this share of their sum shows.
const RIM_SHARE: f64 = 0.33;

/// Cells or fans in one parallel task. It is fixed, so that sums do not depend on the number of threads.
const BATCH: usize = 512;

/// Estimates eight pairs at a time.
pub(crate) struct Estimator<'a> {
    energy: Energy<'a>,
    basis: &'a Basis,
    analysis: &'a Analysis,
    /// For each cell, how much larger the smooth shape makes it. Without them the shape's part is left out.
    gains: &'a [f64],
    /// For each cell, the Hessian at each corner, then its curl's energy, then its lumping error.
    cells: Vec<Row>,
    fans: Vec<Parts>,
}

/// What a fan, or all of them, add to the estimate. All but the lumping are energies.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Parts {
    recovery: Row,
    curl: Row,
    lumping: Row,
    shape: Row,
}

/// The estimates for one panel.
pub(crate) struct Estimate<'a> {
    /// The relative error of each eigenvalue.
    pub errors: Row,
    fans: &'a [Parts],
    /// What a fan's energies, and the size of its lumping, are multiplied by to give its share of `errors`.
    per_energy: Row,
    per_lumping: Row,
}

impl Estimate<'_> {
    /// Adds to `sums` each fan's share of the errors, with a weight for each pair.
    pub fn add_to(&self, sums: &mut [f64], weights: Row) {
        for (fan, sum) in sums.iter_mut().enumerate() {
            *sum += self.at_fan(fan).iter().zip(weights.iter()).map(|(share, weight)| share * weight).sum::<f64>();
        }
    }

    /// A fan's share of the errors.
    pub fn at_fan(&self, fan: usize) -> Row {
        let Parts { recovery, curl, lumping, shape } = &self.fans[fan];
        let energy = |lane: usize| ENERGY_SHARE * (recovery[lane] + curl[lane]) + shape[lane];
        Row::from_fn(|lane| energy(lane) * self.per_energy[lane] + lumping[lane].abs() * self.per_lumping[lane])
    }
}

/// The rows that a cell has in [`Estimator::cells`].
fn stride(dimension: usize) -> usize {
    (dimension + 1) * parts(dimension) + 2
}

impl<'a> Estimator<'a> {
    /// The memory that an estimator takes.
    pub fn bytes(energy: Energy<'_>) -> usize {
        let mesh = energy.mesh;
        size_of::<Row>() * stride(mesh.dimension) * mesh.cell_count() + size_of::<Parts>() * mesh.fan_count()
    }

    pub fn new(energy: Energy<'a>, basis: &'a Basis, analysis: &'a Analysis, gains: &'a [f64]) -> Self {
        let mesh = energy.mesh;
        let (cells, fans) =
            rayon::join(|| large_zeroed(stride(mesh.dimension) * mesh.cell_count()), || large_zeroed(mesh.fan_count()));
        Self { energy, basis, analysis, gains, cells, fans }
    }

    /// For the vectors `x`, which have all their unknowns and unit mass, and their `eigenvalues`. Where that is zero,
    /// so is the estimate.
    pub fn estimate(&mut self, x: &[Row], eigenvalues: Row, job: &Job) -> Result<Estimate<'_>> {
        let Self { energy, basis, analysis, gains, .. } = *self;
        let pass = Pass { energy, gains, eigenvalues, solution: Derivatives { mesh: energy.mesh, basis, analysis, x } };
        let cells = self.cells.par_chunks_mut(BATCH * stride(energy.mesh.dimension)).enumerate();
        cells.try_for_each(|(batch, rows)| job.check().map(|()| measure_cells(&pass, BATCH * batch, rows)))?;
        let fans = self.fans.par_chunks_mut(BATCH).enumerate();
        fans.try_for_each(|(batch, fans)| job.check().map(|()| measure_fans(&pass, &self.cells, BATCH * batch, fans)))?;

        let (mut sums, mut lumping_sizes) = (Parts::default(), Row::ZERO);
        for fan in &self.fans {
            sums.recovery.add_scaled(1.0, &fan.recovery);
            sums.curl.add_scaled(1.0, &fan.curl);
            sums.lumping.add_scaled(1.0, &fan.lumping);
            sums.shape.add_scaled(1.0, &fan.shape);
            lumping_sizes.add_scaled(1.0, &Row(fan.lumping.map(f64::abs)));
        }
        let mut found = Estimate { errors: Row::ZERO, fans: &self.fans, per_energy: Row::ZERO, per_lumping: Row::ZERO };
        let ratio = |a: f64, b: f64| if b > 0.0 { a / b } else { 0.0 };
        for lane in (0..LANES).filter(|&lane| eigenvalues[lane] > 0.0) {
            let [recovery, curl, shape] = [sums.recovery, sums.curl, sums.shape].map(|x| x[lane] / eigenvalues[lane]);
            let lumping = sums.lumping[lane];
            // Bisection makes patterns in which the parts do not cancel as they seem to, and adapting must not stop early.
            let sizes = ENERGY_SHARE * (recovery + curl) + lumping.abs();
            let net = match (basis.knots.has_midpoints(), energy.is_adapted) {
                (true, false) => ENERGY_SHARE * (recovery - curl) + lumping,
                (true, true) => sizes,
                (false, _) => HERMITE_SHARE * (recovery + curl) + lumping.abs(),
            };
            let margin = MARGINS[0] * recovery + MARGINS[1] * curl + MARGINS[2] * lumping.abs();
            // The parts are shares of the computed eigenvalue, and the error is one of the true eigenvalue.
            found.errors[lane] = net.abs() / (1.0 - net.clamp(0.0, MOST_EXCESS)) + margin + shape;
            // The fans share it by the sizes of their parts. Of the lumping, only what survives the sum counts.
            let per_size = ratio(found.errors[lane], sizes + shape);
            found.per_energy[lane] = per_size / eigenvalues[lane];
            found.per_lumping[lane] = per_size * ratio(lumping.abs(), lumping_sizes[lane]);
        }
        Ok(found)
    }
}

/// What one panel is measured with.
struct Pass<'a> {
    energy: Energy<'a>,
    gains: &'a [f64],
    eigenvalues: Row,
    solution: Derivatives<'a, Row>,
}

#[pulp::with_simd(measure_cells = pulp::Arch::new())]
#[inline(always)]
fn measure_cells_with<'a, S: Simd>(_simd: S, pass: &'a Pass<'a>, first: usize, rows: &'a mut [Row]) {
    let dimension = pass.energy.mesh.dimension;
    for (place, rows) in rows.chunks_mut(stride(dimension)).enumerate() {
        if dimension == 2 {
            pass.measure_cell::<2>(first + place, rows)
        } else {
            pass.measure_cell::<3>(first + place, rows)
        }
    }
}

#[pulp::with_simd(measure_fans = pulp::Arch::new())]
#[inline(always)]
fn measure_fans_with<'a, S: Simd>(_simd: S, pass: &'a Pass<'a>, cells: &'a [Row], first: usize, fans: &'a mut [Parts]) {
    for (place, parts) in fans.iter_mut().enumerate() {
        *parts = match pass.energy.mesh.dimension {
            2 => pass.measure_fan::<2>(first + place, cells),
            _ => pass.measure_fan::<3>(first + place, cells),
        };
    }
}

impl Pass<'_> {
    #[inline(always)]
    fn measure_cell<const D: usize>(&self, cell: usize, rows: &mut [Row]) {
        let (basis, mut jet) = (self.solution.basis, self.solution.jet::<D>(cell));
        for k in 0..=D {
            if let Some(stretch) = self.energy.field.stretch(self.energy.mesh.fan(Corner { cell, k })) {
                jet.jacobians[k] = pulled_back::<Row, D>(&jet.jacobians[k], &stretch);
            }
            rows[k * parts(D)..][..parts(D)].copy_from_slice(&symmetric_part::<Row, D>(&jet.jacobians[k])[..parts(D)]);
        }
        let curl_weight = basis.curl_weights[cell] * self.energy.cell_norm(cell) * basis.measures[cell];
        rows[stride(D) - 2] = self.mean_square_curl::<D>(cell, &jet).scaled(curl_weight);
        rows[stride(D) - 1] = lumping_error::<D>(&jet).scaled(self.energy.mesh.volumes[cell]);
    }

    /// The mean over a cell of `|skew(grad g)|^2`, which is the square of a linear function.
    #[inline(always)]
    fn mean_square_curl<const D: usize>(&self, cell: usize, jet: &Jet<Row>) -> Row {
        let mut squares = Row::ZERO;
        for &(a, b) in edges(D) {
            let mut sum = Row::ZERO;
            for k in 0..=D {
                let curl = jet.jacobians[k][a][b].plus(-1.0, &jet.jacobians[k][b][a]);
                squares.add_product(&curl, &curl);
                // A fan that winds against the cell sees the curl reversed.
                sum.add_scaled(self.solution.basis.knots.turn(cell, k).sign, &curl);
            }
            squares.add_product(&sum, &sum);
        }
        squares.scaled(0.5 / ((D + 1) * (D + 2)) as f64)
    }

    #[inline(always)]
    fn measure_fan<const D: usize>(&self, fan: usize, cells: &[Row]) -> Parts {
        let (mesh, measures) = (self.energy.mesh, &self.solution.basis.measures);
        let (share, (tensor, norm)) = (1.0 / (D + 1) as f64, self.energy.field.at(fan));
        let mut stiffness = tensor.0;
        for p in 0..parts(D) {
            for q in 0..parts(D) {
                stiffness[p][q] = if p == q { norm } else { 0.0 } - (1.0 - self.energy.epsilon) * tensor.0[p][q];
            }
        }

        let (mut found, mut mean, mut measure, mut gain) = (Parts::default(), [Row::ZERO; 6], 0.0, 0.0f64);
        for corner in mesh.fan_corners(fan) {
            let rows = &cells[corner.cell * stride(D)..][..stride(D)];
            for p in 0..parts(D) {
                mean[p].add_scaled(measures[corner.cell], &rows[corner.k * parts(D) + p]);
            }
            measure += measures[corner.cell];
            gain += share * self.gains.get(corner.cell).unwrap_or(&0.0);
            found.curl.add_scaled(share, &rows[stride(D) - 2]);
            found.lumping.add_scaled(share, &rows[stride(D) - 1]);
        }
        for p in 0..parts(D) {
            mean[p] = mean[p].scaled(1.0 / measure);
        }
        // A difference at one corner falls linearly to the others, and this is the mean of the square of that fall.
        let spread = 2.0 / ((D + 1) * (D + 2)) as f64;
        for corner in mesh.fan_corners(fan) {
            let mut difference = mean;
            for p in 0..parts(D) {
                difference[p].add_scaled(-1.0, &cells[corner.cell * stride(D) + corner.k * parts(D) + p]);
            }
            let energy = quadratic_form::<D>(&stiffness, &difference);
            found.recovery.add_scaled(spread * measures[corner.cell], &energy);
        }
        // The gain in size changes the energy and the mass by their densities here.
        let (value, mut density) = (self.solution.value(mesh.fan_node(fan)), quadratic_form::<D>(&stiffness, &mean));
        density.add_product(&self.eigenvalues, &Row::from_fn(|lane| value[lane] * value[lane]));
        found.shape = density.scaled(gain.abs() * if mesh.kind == MeshKind::Surface { 1.0 } else { RIM_SHARE });
        found
    }
}

#[inline(always)]
fn quadratic_form<const D: usize>(matrix: &[[f64; 6]; 6], x: &[Row; 6]) -> Row {
    let mut form = Row::ZERO;
    for p in 0..parts(D) {
        let mut image = x[p].scaled(matrix[p][p]);
        for q in 0..p {
            image.add_scaled(2.0 * matrix[p][q], &x[q]);
        }
        form.add_product(&image, &x[p]);
    }
    form
}

/// The mean of `u^2` over a cell less its mean over the corners, for the quadratic `u` through corners and midpoints.
#[inline(always)]
fn lumping_error<const D: usize>(jet: &Jet<Row>) -> Row {
    // With `u` the linear part and a bubble on each edge, these sums are the products of none, one and two bubbles.
    let (mut linear, mut mixed, mut bubbles) = (Row::ZERO, Row::ZERO, Row::ZERO);
    let (mut values, mut arches, mut arches_at) = (Row::ZERO, Row::ZERO, [Row::ZERO; 4]);
    for (&(i, j), arch) in edges(D + 1).iter().zip(&jet.arches) {
        let rise = jet.values[j].plus(-1.0, &jet.values[i]);
        linear.add_product(&rise, &rise);
        bubbles.add_product(arch, arch);
        arches.add_scaled(1.0, arch);
        arches_at[i].add_scaled(1.0, arch);
        arches_at[j].add_scaled(1.0, arch);
    }
    for k in 0..=D {
        values.add_scaled(1.0, &jet.values[k]);
        mixed.add_product(&jet.values[k], &arches_at[k]);
        bubbles.add_product(&arches_at[k], &arches_at[k]);
    }
    mixed.add_product(&values, &arches);
    bubbles.add_product(&arches, &arches);
    let rising = |factors: usize| (D + 1..=D + factors).product::<usize>() as f64;
    linear.scaled(-1.0 / rising(2)).plus(8.0 / rising(3), &mixed).plus(16.0 / rising(4), &bubbles)
}
