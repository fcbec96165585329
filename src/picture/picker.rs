//! Choosing vertices by their positions: the nearest to a point, or several spread over the mesh.

use std::sync::OnceLock;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use crate::Mesh;
use crate::geometry::{Bvh, Vec3};

/// Picks among the vertices that belong to an element.
pub struct Picker<'a> {
    pub vertices: ArrayView2<'a, f64>,
    used: Vec<usize>,
    /// Of the used vertices by two coordinates, and by three. Each is built when it is first needed.
    trees: [OnceLock<Bvh<1, usize>>; 2],
}

impl<'a> Picker<'a> {
    pub fn new(vertices: ArrayView2<'a, f64>, mesh: &Mesh) -> Self {
        let mass = mesh.mass();
        Self::among(vertices, (0..mass.len()).filter(|&vertex| mass[vertex] > 0.0).collect())
    }

    pub fn among(vertices: ArrayView2<'a, f64>, used: Vec<usize>) -> Self {
        Self { vertices, used, trees: Default::default() }
    }

    /// The vertices to pick from. Those of a mesh are ascending.
    pub fn used(&self) -> &[usize] {
        &self.used
    }

    pub fn only(mut self, keep: impl Fn(usize) -> bool) -> Self {
        self.used.retain(|&vertex| keep(vertex));
        Self::among(self.vertices, self.used)
    }

    /// The length of the bounding box's diagonal.
    pub fn diagonal(&self) -> f64 {
        let used = self.vertices.select(Axis(0), &self.used);
        let extent = |x: ArrayView1<f64>| x.fold(f64::MIN, |a, &b| a.max(b)) - x.fold(f64::MAX, |a, &b| a.min(b));
        used.columns().into_iter().map(extent).fold(0.0, f64::hypot)
    }

    /// Up to `count` vertices, each as far as can be from `start` and from those before it.
    pub fn far_apart(&self, start: usize, count: usize) -> Vec<usize> {
        let mut gaps = vec![f64::INFINITY; self.used.len()];
        let next = |&last: &usize| {
            for (gap, &vertex) in gaps.iter_mut().zip(&self.used) {
                *gap = gap.min(self.squared_distance(vertex, self.vertices.row(last)));
            }
            let (widest, &vertex) = gaps.iter().zip(&self.used).max_by(|a, b| a.0.total_cmp(b.0))?;
            (*widest > 0.0).then_some(vertex)
        };
        std::iter::successors(Some(start), next).skip(1).take(count).collect()
    }

    /// Up to `count` vertices in the middles of compact regions, so mostly away from the boundary (Lloyd's method).
    pub fn scattered(&self, count: usize) -> Vec<usize> {
        let mut centres = self.vertices.select(Axis(0), &self.far_apart(self.used[0], count));
        for _ in 0..10 {
            let (mut sums, mut members) = (Array2::zeros(centres.dim()), Array1::<f64>::zeros(centres.nrows()));
            for &vertex in &self.used {
                let region = least(0..centres.nrows(), |region| self.squared_distance(vertex, centres.row(region)));
                sums.row_mut(region).scaled_add(1.0, &self.vertices.row(vertex));
                members[region] += 1.0;
            }
            for region in (0..centres.nrows()).filter(|&region| members[region] > 0.0) {
                centres.row_mut(region).assign(&(&sums.row(region) / members[region]));
            }
        }
        let mut vertices: Vec<usize> = centres.rows().into_iter().map(|centre| self.nearest(centre)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    /// By the coordinates that both the point and the vertices have.
    pub fn nearest(&self, point: ArrayView1<f64>) -> usize {
        let columns = point.len().min(self.vertices.ncols());
        let position = |row: ArrayView1<f64>| Vec3::padded(row.iter().take(columns));
        let build = || Bvh::of_points(self.used.iter().map(|&vertex| position(self.vertices.row(vertex))));
        self.used[self.trees[usize::from(columns == 3)].get_or_init(build).nearest_point(position(point))]
    }

    /// The used vertex at the same point as `vertex`, which stands for it if the two were welded.
    pub fn twin(&self, vertex: usize) -> Option<usize> {
        let point = self.vertices.row(vertex);
        Some(self.nearest(point)).filter(|&twin| self.squared_distance(twin, point).sqrt() <= 1e-9 * self.diagonal())
    }

    /// Over the coordinates that both have.
    fn squared_distance(&self, vertex: usize, point: ArrayView1<f64>) -> f64 {
        self.vertices.row(vertex).iter().zip(point).map(|(a, b)| (a - b) * (a - b)).sum()
    }
}

fn least(candidates: impl Iterator<Item = usize>, cost: impl Fn(usize) -> f64) -> usize {
    let costs = candidates.map(|candidate| (cost(candidate), candidate));
    costs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a mesh has vertices").1
}
