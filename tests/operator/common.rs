//! What the operator's tests share: fields, exact spectra, and dense linear algebra that owes the library nothing.

use std::f64::consts::PI;

use faer::{Mat, Side};
use frameop::{Boundary, Eigenpairs, Field, Mesh, Operator, Options, Scheme, WarningKind};
use ndarray::{Array1, Array2, Array3, ArrayView1, Axis, s};

pub use crate::optional_data::shared;
use crate::shapes::{Random, Shape};

pub const SCHEMES: [Scheme; 3] = [Scheme::Mixed, Scheme::Hermite, Scheme::Cubic];
pub const SETTINGS: [(Scheme, Boundary); 6] = [
    (Scheme::Mixed, Boundary::Neumann),
    (Scheme::Mixed, Boundary::Natural),
    (Scheme::Hermite, Boundary::Neumann),
    (Scheme::Hermite, Boundary::Natural),
    (Scheme::Cubic, Boundary::Neumann),
    (Scheme::Cubic, Boundary::Natural),
];

pub fn shared_mesh(name: &str) -> Shape {
    let data = frameop::io::read_mesh(shared(&format!("meshes/{name}"))).unwrap();
    (data.vertices, data.elements)
}

pub fn mesh(shape: &Shape) -> Mesh {
    Mesh::new(shape.0.view(), shape.1.view()).unwrap()
}

pub fn operator(shape: &Shape, field: &Field, epsilon: f64, (scheme, boundary): (Scheme, Boundary)) -> Operator {
    Operator::new(&mesh(shape), Some(field), Options::default().epsilon(epsilon).scheme(scheme).boundary(boundary))
        .unwrap()
}

pub fn aligned(shape: &Shape, epsilon: f64, setting: (Scheme, Boundary)) -> Operator {
    operator(shape, &Field::axis_aligned(), epsilon, setting)
}

pub fn in_space(vertices: &Array2<f64>) -> Array2<f64> {
    Array2::from_shape_fn((vertices.nrows(), 3), |(i, a)| vertices.get((i, a)).copied().unwrap_or(0.0))
}

/// Positions in the bounding box, divided by its longest side.
pub fn unit_positions(vertices: &Array2<f64>) -> Array2<f64> {
    let offsets = in_space(&(vertices - vertices.fold_axis(Axis(0), f64::INFINITY, |a, b| a.min(*b))));
    &offsets / largest(&offsets)
}

/// Smoothly turning axes, as (n, dimension, 3).
pub fn turning_axes(shape: &Shape) -> Array3<f64> {
    let (p, dimension) = (unit_positions(&shape.0), shape.1.ncols() - 1);
    Array3::from_shape_fn((p.nrows(), dimension, 3), |(i, axis, k)| {
        let (sa, ca) = (0.3 + 1.1 * p[[i, 0]] + 0.7 * p[[i, 1]].powi(2)).sin_cos();
        let (sb, cb) = if dimension == 3 { (0.2 + 0.9 * p[[i, 2]]).sin_cos() } else { (0.0, 1.0) };
        [[ca, sa, 0.0], [-sa * cb, ca * cb, sb], [sa * sb, -ca * sb, cb]][axis][k]
    })
}

pub fn field_of(axes: &Array3<f64>) -> Field {
    Field::from_axes(axes.view(), None).unwrap()
}

pub fn turning(shape: &Shape, epsilon: f64, setting: (Scheme, Boundary)) -> Operator {
    operator(shape, &field_of(&turning_axes(shape)), epsilon, setting)
}

pub fn wave(vertices: &Array2<f64>) -> Array2<f64> {
    let p = unit_positions(vertices);
    Array2::from_shape_fn((p.nrows(), 1), |(i, _)| (9.0 * p[[i, 0]]).sin() * (7.0 * p[[i, 1]]).cos())
}

pub fn noise(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut random = Random(seed);
    Array2::from_shape_simple_fn((rows, columns), || 2.0 * random.uniform() - 1.0)
}

/// The meshes as one, each moved along x by its offset.
pub fn joined(parts: &[(Shape, f64)]) -> Shape {
    let (mut vertices, mut elements) =
        (Array2::zeros((0, parts[0].0.0.ncols())), Array2::zeros((0, parts[0].0.1.ncols())));
    for ((v, f), offset) in parts {
        let first = vertices.nrows();
        elements.append(Axis(0), (f + first).view()).unwrap();
        vertices.append(Axis(0), v.view()).unwrap();
        vertices.slice_mut(s![first.., 0]).mapv_inplace(|x| x + offset);
    }
    (vertices, elements)
}

pub fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |most, x| if x.is_nan() { f64::INFINITY } else { most.max(x.abs()) })
}

/// Asserts that the entries differ by at most `tolerance` times the largest expected one.
#[track_caller]
pub fn assert_close<'a>(
    found: impl IntoIterator<Item = &'a f64>,
    expected: impl IntoIterator<Item = &'a f64>,
    tolerance: f64,
) {
    let (found, expected): (Array1<f64>, Array1<f64>) =
        (found.into_iter().copied().collect(), expected.into_iter().copied().collect());
    assert_eq!(found.len(), expected.len());
    let error = largest(&(&found - &expected));
    assert!(error <= tolerance * largest(&expected), "error {error:e} beside {:e}", largest(&expected));
}

/// Asserts that each eigenvalue is met relative to itself, so zeros exactly.
#[track_caller]
pub fn assert_spectrum(found: &Array1<f64>, expected: &Array1<f64>, tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (j, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance * expected, "eigenvalue {j} is {found}, not {expected}");
    }
}

pub fn zero_count(values: &Array1<f64>) -> usize {
    values.iter().filter(|&&value| value == 0.0).count()
}

/// Asserts that the pairs ascend, are M-orthonormal and solve `A u = lambda M u`.
#[track_caller]
pub fn assert_eigenpairs(op: &mut Operator, pairs: &Eigenpairs, tolerance: f64) {
    assert!(pairs.values.to_vec().is_sorted());
    let mass = op.mass().insert_axis(Axis(1));
    let weighted = &pairs.vectors * &mass;
    assert_close(&pairs.vectors.t().dot(&weighted), &Array2::eye(pairs.values.len()), 1e-10);
    let residual =
        (op.apply(pairs.vectors.view()).unwrap() - weighted * &pairs.values) / mass.mapv(|m| m.sqrt().max(1e-300));
    let residual = largest(&residual.mapv(|r| r * r).sum_axis(Axis(0))).sqrt() / largest(&pairs.values);
    assert!(residual <= tolerance, "relative residual {residual:e}");
}

/// The Neumann spectrum of a box under the axis-aligned field.
pub fn box_spectrum(size: &[f64], epsilon: f64, count: usize) -> Array1<f64> {
    let eigenvalue = |index: usize| {
        let squares =
            size.iter().enumerate().map(|(a, side)| ((index / 60usize.pow(a as u32) % 60) as f64 * PI / side).powi(2));
        squares.clone().sum::<f64>().powi(2) - (1.0 - epsilon) * squares.map(|w| w * w).sum::<f64>()
    };
    let mut values: Vec<f64> = (0..60usize.pow(size.len() as u32)).map(eigenvalue).collect();
    values.sort_by(f64::total_cmp);
    values[..count].iter().copied().collect()
}

/// The median and the largest relative error of the nonzero eigenvalues.
pub fn errors(found: ArrayView1<'_, f64>, exact: ArrayView1<'_, f64>) -> (f64, f64) {
    let mut errors: Vec<f64> =
        found.iter().zip(exact).filter(|(_, e)| **e > 0.0).map(|(f, e)| (f / e - 1.0).abs()).collect();
    errors.sort_by(f64::total_cmp);
    (errors[errors.len() / 2], errors[errors.len() - 1])
}

/// The exported matrix on the vertex values, with any gradients eliminated.
pub fn dense_matrix(op: &mut Operator) -> Array2<f64> {
    use faer::linalg::solvers::Solve;
    let (sparse, n) = (op.matrix().unwrap(), op.mesh().vertex_count());
    let mut whole = Mat::<f64>::zeros(sparse.size, sparse.size);
    for row in 0..sparse.size {
        (sparse.starts[row]..sparse.starts[row + 1]).for_each(|k| whole[(row, sparse.indices[k])] = sparse.values[k]);
    }
    let (uu, ug, gu, gg) = whole.split_at(n, n);
    let schur = uu - ug * gg.llt(Side::Lower).unwrap().solve(gu);
    Array2::from_shape_fn((n, n), |(i, j)| schur[(i, j)])
}

/// All eigenvalues of the exported matrices, by a dense solver.
pub fn dense_spectrum(op: &mut Operator) -> Array1<f64> {
    let (a, mass) = (dense_matrix(op), op.mass());
    let scaled = Mat::from_fn(mass.len(), mass.len(), |i, j| a[[i, j]] / (mass[i] * mass[j]).sqrt());
    scaled.self_adjoint_eigenvalues(Side::Lower).unwrap().into()
}

pub fn warnings(op: &mut Operator) -> String {
    op.take_warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

/// The messages of the operator's warnings of this kind.
pub fn warnings_of(op: &mut Operator, kind: WarningKind) -> Vec<String> {
    op.take_warnings().iter().filter(|warning| warning.kind() == kind).map(|warning| warning.to_string()).collect()
}

/// The vertices whose coordinates `chosen` accepts.
pub fn vertices_where(shape: &Shape, chosen: impl Fn(ArrayView1<'_, f64>) -> bool) -> Vec<usize> {
    (0..shape.0.nrows()).filter(|&vertex| chosen(shape.0.row(vertex))).collect()
}

/// The same mesh with vertices of its own for each element.
pub fn loose((vertices, elements): &Shape) -> Shape {
    let corners: Vec<usize> = elements.iter().copied().collect();
    (vertices.select(Axis(0), &corners), Array2::from_shape_fn(elements.dim(), |(e, k)| e * elements.ncols() + k))
}
