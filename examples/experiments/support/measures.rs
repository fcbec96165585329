//! Numbers for what the pictures show. None of them uses the operator.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayView3, Axis};

use super::Domain;

/// How closely vectors keep to the axes of frames: 1 along them, 0 without preference, negative between them.
#[derive(Default)]
pub struct Alignment {
    sum: f64,
    weight: f64,
}

impl Alignment {
    /// Counts `vector` against the frame `axes`. In the plane its score is `cos 4 angle`.
    pub fn add(&mut self, vector: ArrayView1<f64>, axes: ArrayView2<f64>, weight: f64) {
        let squares = axes.dot(&vector).pow2();
        if squares.sum() > 0.0 && weight.is_finite() {
            let indifferent = 3.0 / (axes.nrows() + 2) as f64;
            self.sum += weight * (squares.pow2().sum() / squares.sum().powi(2) - indifferent) / (1.0 - indifferent);
            self.weight += weight;
        }
    }

    pub fn score(&self) -> f64 {
        self.sum / self.weight
    }
}

/// For each column of `functions`, the alignment of its gradient, weighted by area and squared slope.
pub fn gradient_alignments(domain: &Domain, axes: ArrayView3<f64>, functions: ArrayView2<f64>) -> Array1<f64> {
    let mut alignments: Vec<_> = (0..functions.ncols()).map(|_| Alignment::default()).collect();
    for_each_gradient(domain, functions, |column, gradient, vertex, measure| {
        alignments[column].add(gradient, axes.index_axis(Axis(0), vertex), measure * gradient.dot(&gradient));
    });
    alignments.iter().map(Alignment::score).collect()
}

/// For each column of `functions`, how it winds about the z axis: up to 1 in size if its level sets are screws,
/// positive for right-handed ones, and 0 if it is its own mirror image.
pub fn handedness(domain: &Domain, functions: ArrayView2<f64>) -> Array1<f64> {
    let mut sums = vec![[0.0; 2]; functions.ncols()];
    for_each_gradient(domain, functions, |column, gradient, vertex, measure| {
        let around = domain.vertices[[vertex, 0]] * gradient[1] - domain.vertices[[vertex, 1]] * gradient[0];
        sums[column][0] -= measure * 2.0 * around * gradient[2];
        sums[column][1] += measure * (around.powi(2) + gradient[2].powi(2));
    });
    sums.into_iter().map(|[mixed, pure]| mixed / pure).collect()
}

/// Calls `visit(column, its gradient, a vertex of the element, a multiple of the element's size)` on every element.
fn for_each_gradient(
    domain: &Domain,
    functions: ArrayView2<f64>,
    mut visit: impl FnMut(usize, ArrayView1<f64>, usize, f64),
) {
    for element in domain.elements.rows() {
        // Each edge, made orthogonal to those before it, fixes one more component of the gradients.
        let mut gradients = Array2::<f64>::zeros((functions.ncols(), domain.vertices.ncols()));
        let (mut basis, mut measure) = (Vec::<Array1<f64>>::new(), 1.0);
        for &corner in element.iter().skip(1) {
            let edge = &domain.vertices.row(corner) - &domain.vertices.row(element[0]);
            let rest = basis.iter().fold(edge.clone(), |rest, unit| rest - unit * unit.dot(&edge));
            let height = rest.dot(&rest).sqrt();
            let slopes = (&functions.row(corner) - &functions.row(element[0]) - gradients.dot(&edge)) / height;
            let unit = rest / height;
            gradients += &(&slopes.insert_axis(Axis(1)) * &unit);
            measure *= height;
            basis.push(unit);
        }
        for (column, gradient) in gradients.rows().into_iter().enumerate().filter(|_| measure > 0.0) {
            visit(column, gradient, element[0], measure);
        }
    }
}

/// For each column of `modes`, the most alike column of `others` and the cosine between the two, with its sign.
pub fn best_matches(domain: &Domain, modes: ArrayView2<f64>, others: ArrayView2<f64>) -> Vec<(usize, f64)> {
    let root_mass = domain.mesh.mass().sqrt().insert_axis(Axis(1));
    let unit = |functions: ArrayView2<f64>| {
        let weighted = &functions * &root_mass;
        &weighted / &weighted.pow2().sum_axis(Axis(0)).sqrt()
    };
    let best = |cosines: ArrayView1<f64>| {
        cosines.iter().copied().enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).expect("there are modes")
    };
    unit(modes).t().dot(&unit(others)).rows().into_iter().map(best).collect()
}

/// The relative differences of all eigenvalues but the first, which is zero.
pub fn relative_errors(values: &Array1<f64>, reference: &Array1<f64>) -> Vec<f64> {
    values.iter().zip(reference).skip(1).map(|(value, reference)| (value / reference - 1.0).abs()).collect()
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}
