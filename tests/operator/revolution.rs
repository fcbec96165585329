//! Surfaces of revolution under their principal crosses: irregular meshes of them, and their exact spectra.
//!
//! With the arc length `s` along the profile and the distance `rho(s)` from the axis, `u = f(s) e^(i m phi)` has the
//! Hessian `H11 = f''`, `H22 = rho' f' / rho - m^2 f / rho^2` and `|H12| = m |f' - rho' f / rho| / rho`. Twice the energy is
//! the integral of `eps (H11^2 + H22^2) + 2 H12^2`, which Ritz's method minimises for each `m` on its own.

use std::f64::consts::{PI, TAU};

use faer::{Mat, Side};
use frameop::Field;
use ndarray::{Array1, Array2, Array3, Axis};

use crate::shapes::{Random, Shape, jittered_box};

const TUBE: f64 = 0.4;
const HOLE: f64 = 0.4;
const BORE: f64 = 0.6;

/// A quadrature point on the profile: its weight, `rho`, `rho'`, and each basis function with two derivatives.
type Sample = (f64, f64, f64, Vec<[f64; 3]>);

/// With wave numbers `along_axis` other than zero, it is the spectrum of the prism on a flat such surface.
fn spectrum(samples: &[Sample], along_axis: &[f64], epsilon: f64, count: usize) -> Array1<f64> {
    let (size, mut values) = (samples[0].3.len(), Vec::new());
    for (m, &k) in (0..count).flat_map(|m| along_axis.iter().map(move |k| (m as f64, k))) {
        let rows = |entry: &dyn Fn(f64, f64, [f64; 3]) -> f64| {
            Mat::from_fn(samples.len(), size, |q, j| {
                let (weight, rho, slope, basis) = &samples[q];
                (weight * rho).sqrt() * entry(*rho, *slope, basis[j])
            })
        };
        let gram = |rows: Mat<f64>| rows.transpose() * &rows;
        let stiffness = gram(rows(&|_, _, f| epsilon.sqrt() * f[2]))
            + gram(rows(&|rho, slope, f| epsilon.sqrt() * (slope * f[1] - m * m * f[0] / rho) / rho))
            + gram(rows(&|rho, slope, f| 2f64.sqrt() * m * (f[1] - slope * f[0] / rho) / rho))
            + gram(rows(&|rho, _, f| k * (epsilon * k * k + 2.0 * (m / rho).powi(2)).sqrt() * f[0]))
            + gram(rows(&|_, _, f| 2f64.sqrt() * k * f[1]));
        let mass = gram(rows(&|_, _, f| f[0])).self_adjoint_eigen(Side::Lower).unwrap();
        let basis = Mat::from_fn(size, size, |i, j| mass.U()[(i, j)] / mass.S()[j].sqrt());
        let found = (basis.transpose() * stiffness * &basis).self_adjoint_eigenvalues(Side::Lower).unwrap();
        values.extend(found.repeat(if m == 0.0 { 1 } else { 2 }));
    }
    values.sort_by(f64::total_cmp);
    values[..count].iter().map(|&value| if value < 1e-4 * epsilon { 0.0 } else { value }).collect()
}

/// The torus of radii 1 and 0.4, in a Fourier basis.
pub fn torus_spectrum(epsilon: f64, count: usize) -> Array1<f64> {
    let sample = |q: usize| {
        let theta = TAU * q as f64 / 200.0;
        let wave = |j: usize| {
            let n = j.div_ceil(2) as f64;
            let (sin, cos) = (n * theta - if j % 2 == 1 { PI / 2.0 } else { 0.0 }).sin_cos();
            [cos, -n / TUBE * sin, -(n / TUBE).powi(2) * cos]
        };
        (1.0, 1.0 + TUBE * theta.cos(), -theta.sin(), (0..41).map(wave).collect())
    };
    spectrum(&(0..200).map(sample).collect::<Vec<_>>(), &[0.0], epsilon, count)
}

/// Chebyshev's polynomials between the radii `hole` and 1, or those combinations of them that have no slope at the ends.
fn radial_samples(hole: f64, is_neumann: bool) -> Vec<Sample> {
    const POINTS: usize = 800;
    let sample = |q: usize| {
        let ((weight, x), rate) = ((PI * (q as f64 + 0.5) / POINTS as f64).sin_cos(), 2.0 / (1.0 - hole));
        let mut basis = vec![[1.0, 0.0, 0.0], [x, rate, 0.0]];
        for n in 2..if is_neumann { 32 } else { 16 } {
            let ([a, b, c], last) = (basis[n - 1], basis[n - 2]);
            basis.push([
                2.0 * x * a - last[0],
                2.0 * (x * b + rate * a) - last[1],
                2.0 * (x * c + 2.0 * rate * b) - last[2],
            ]);
        }
        if is_neumann {
            let level =
                |n: usize| [0, 1, 2].map(|d| basis[n][d] - (n as f64 / (n + 2) as f64).powi(2) * basis[n + 2][d]);
            basis = (0..30).map(level).collect();
        }
        (weight, hole + (x + 1.0) / rate, 1.0, basis)
    };
    (0..POINTS).map(sample).collect()
}

/// The annulus of radii 0.4 and 1 with natural boundaries.
pub fn annulus_spectrum(epsilon: f64, count: usize) -> Array1<f64> {
    spectrum(&radial_samples(HOLE, false), &[0.0], epsilon, count)
}

pub fn neumann_annulus_spectrum(epsilon: f64, count: usize) -> Array1<f64> {
    spectrum(&radial_samples(HOLE, true), &[0.0], epsilon, count)
}

/// The solid tube of radii 0.6 and 1 and height 1, with Neumann boundaries.
pub fn tube_spectrum(epsilon: f64, count: usize) -> Array1<f64> {
    spectrum(&radial_samples(BORE, true), &[0.0, 1.0, 2.0, 3.0, 4.0].map(|k| k * PI), epsilon, count)
}

/// That tube as a jittered lattice with so many cells across, around and along it, under its cylindrical frames.
pub fn tube(cells: [usize; 3], seed: u64) -> (Shape, Field) {
    let (lattice, elements) = jittered_box(cells, [1.0 - BORE, TAU, 1.0], seed);
    let (row, layer) = (cells[0] + 1, (cells[0] + 1) * (cells[1] + 1));
    let kept: Vec<usize> = (0..lattice.nrows()).filter(|vertex| vertex % layer < layer - row).collect();
    let closed = |vertex: usize| vertex / layer * (layer - row) + vertex % layer % (layer - row);
    let lattice = lattice.select(Axis(0), &kept);
    let axes = Array3::from_shape_fn((kept.len(), 3, 3), |(i, axis, k)| {
        let (sin, cos) = lattice[[i, 1]].sin_cos();
        [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]][axis][k]
    });
    let place = |(i, k): (usize, usize)| (BORE + lattice[[i, 0]]) * axes[[i, 0, k]] + lattice[[i, 2]] * axes[[i, 2, k]];
    ((Array2::from_shape_fn(lattice.dim(), place), elements.mapv(closed)), Field::from_axes(axes.view(), None).unwrap())
}

/// A mesh by its two parameters, each from 0 to 1: around the axis, and along the profile.
pub struct Patch {
    pub parameters: Vec<[f64; 2]>,
    pub triangles: Vec<[usize; 3]>,
}

impl Patch {
    /// A grid with each vertex moved by up to a quarter of a cell each way, and each cell cut along a random diagonal.
    pub fn jittered(cells: [usize; 2], is_closed: bool, seed: u64) -> Self {
        let (mut random, rows) = (Random(seed), cells[1] + usize::from(!is_closed));
        let mut place = |vertex: usize| {
            let (at, jitter) =
                ([vertex % cells[0], vertex / cells[0]], [(); 2].map(|()| 0.5 * random.uniform() - 0.25));
            let is_free = [true, is_closed || at[1] % cells[1] != 0];
            [0, 1].map(|a| (at[a] as f64 + if is_free[a] { jitter[a] } else { 0.0 }) / cells[a] as f64)
        };
        let parameters = (0..cells[0] * rows).map(&mut place).collect();
        let halves = |cell: usize| {
            let vertex = |(i, j): (usize, usize)| (cell + i) % cells[0] + (cell / cells[0] + j) % rows * cells[0];
            let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(vertex);
            if random.below(2) == 0 { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] }
        };
        Self { parameters, triangles: (0..cells[0] * cells[1]).flat_map(halves).collect() }
    }

    /// Cuts the edge from `a` to `b`, at this share of the way.
    pub fn split(&mut self, a: usize, b: usize, share: f64) {
        let (new, from, to) = (self.parameters.len(), self.parameters[a], self.parameters[b]);
        self.parameters.push([0, 1].map(|k| from[k] + share * (to[k] - from[k] - (to[k] - from[k]).round())));
        for t in 0..self.triangles.len() {
            let triangle = self.triangles[t];
            if triangle.contains(&a) && triangle.contains(&b) {
                let without = |gone: usize| triangle.map(|vertex| if vertex == gone { new } else { vertex });
                self.triangles[t] = without(a);
                self.triangles.push(without(b));
            }
        }
    }

    pub fn torus(&self) -> (Shape, Field) {
        self.revolved(|t| [1.0 + TUBE * (TAU * t).cos(), TUBE * (TAU * t).sin()])
    }

    pub fn annulus(&self) -> (Shape, Field) {
        self.revolved(|t| [HOLE + (1.0 - HOLE) * t, 0.0])
    }

    fn revolved(&self, profile: impl Fn(f64) -> [f64; 2]) -> (Shape, Field) {
        let point = |&[around, along]: &[f64; 2]| {
            let ([rho, z], (sin, cos)) = (profile(along), (TAU * around).sin_cos());
            [rho * cos, rho * sin, z]
        };
        let vertices: Array2<f64> = self.parameters.iter().map(point).collect::<Vec<_>>().into();
        let field = Field::from_directions(around_the_axis(&vertices).view()).unwrap();
        ((vertices, self.triangles.clone().into()), field)
    }
}

pub fn around_the_axis(points: &Array2<f64>) -> Array2<f64> {
    Array2::from_shape_fn(points.dim(), |(i, a)| [-points[[i, 1]], points[[i, 0]], 0.0][a])
}
