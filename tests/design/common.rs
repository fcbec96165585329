//! Geometry that the tests work out for themselves, and a designed field with the questions that they ask of it.

use std::collections::BTreeMap;

use frameop::{DesignOptions, Field, Mesh, Runtime, Singularity, design_field, singularities};
use ndarray::{Array1, Array2, ArrayView1, Axis, array, concatenate, s};

use crate::shapes::{Random, Shape, rectangle_grid};

pub type Vector = Array1<f64>;

pub fn padded(vector: ArrayView1<'_, f64>) -> Vector {
    Array1::from_shape_fn(3, |k| vector.get(k).copied().unwrap_or(0.0))
}

pub fn cross(a: &Vector, b: &Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].iter().map(|&(i, j)| a[i] * b[j] - a[j] * b[i]).collect()
}

pub fn norm(vector: &Vector) -> f64 {
    vector.dot(vector).sqrt()
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().inspect(|value| assert!(!value.is_nan())).reduce(f64::max).expect("there are values")
}

/// A rotation that favours no axis. Its rows are the images of the coordinate axes.
pub fn rotation(columns: usize, angle: f64) -> Array2<f64> {
    let in_plane = |i: usize, j: usize| {
        let mut turn = Array2::eye(columns);
        (turn[[i, i]], turn[[i, j]], turn[[j, i]], turn[[j, j]]) =
            (angle.cos(), angle.sin(), -angle.sin(), angle.cos());
        turn
    };
    (1..columns).fold(Array2::eye(columns), |product, j| product.dot(&in_plane(j - 1, j)))
}

pub fn rotated((vertices, elements): &Shape, angle: f64) -> Shape {
    (vertices.dot(&rotation(vertices.ncols(), angle)), elements.clone())
}

pub fn mapped<const N: usize>((vertices, elements): &Shape, map: impl Fn(&Vector) -> [f64; N]) -> Shape {
    (vertices.outer_iter().map(|point| map(&padded(point))).collect::<Vec<_>>().into(), elements.clone())
}

pub fn joined(first: &Shape, second: &Shape) -> Shape {
    (concatenate![Axis(0), first.0, second.0], concatenate![Axis(0), first.1, &second.1 + first.0.nrows()])
}

/// With vertices, elements and each element's corners in random order; and the old number of each vertex.
pub fn shuffled((vertices, elements): &Shape, seed: u64) -> (Shape, Vec<usize>) {
    let mut random = Random(seed);
    let mut permutation = |count: usize| {
        let mut order: Vec<usize> = (0..count).collect();
        (1..count).for_each(|k| order.swap(k, random.below(k + 1)));
        order
    };
    let old = permutation(vertices.nrows());
    let mut new = vec![0; old.len()];
    old.iter().enumerate().for_each(|(vertex, &was)| new[was] = vertex);
    let mut elements = elements.select(Axis(0), &permutation(elements.nrows())).mapv(|was| new[was]);
    for mut corners in elements.outer_iter_mut() {
        let reordered = corners.select(Axis(0), &permutation(corners.len()));
        corners.assign(&reordered);
    }
    ((vertices.select(Axis(0), &old), elements), old)
}

/// Makes one vertex of all that are at one place. The others stay, unreferenced.
pub fn welded((vertices, elements): Shape) -> Shape {
    let mut first = BTreeMap::new();
    let key = |vertex: usize| vertices.row(vertex).mapv(|x| (x * 1e7).round() as i64).to_vec();
    let elements = elements.mapv(|vertex| *first.entry(key(vertex)).or_insert(vertex));
    (vertices, elements)
}

/// A band around the unit circle, with this many half twists.
pub fn band(half_twists: f64) -> Shape {
    welded(mapped(&rectangle_grid([90, 8], [std::f64::consts::TAU, 0.6]), |p| {
        let ((sin, cos), across) = ((half_twists * p[0] / 2.0).sin_cos(), p[1] - 0.3);
        [(1.0 + across * sin) * p[0].cos(), (1.0 + across * sin) * p[0].sin(), across * cos]
    }))
}

pub fn point(shape: &Shape, vertex: usize) -> Vector {
    padded(shape.0.row(vertex))
}

/// The outward unit normal of each boundary triangle of a volume, with its vertices.
pub fn boundary_triangles(shape: &Shape) -> Vec<(Vec<usize>, Vector)> {
    let mut opposites: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for (element, k) in shape.1.outer_iter().flat_map(|element| (0..4).map(move |k| (element, k))) {
        let mut face: Vec<usize> = (1..4).map(|step| element[(k + step) % 4]).collect();
        face.sort_unstable();
        opposites.entry(face).or_default().push(element[k]);
    }
    let outward = |(face, inner): (Vec<usize>, Vec<usize>)| {
        let offset = |vertex: usize| point(shape, vertex) - point(shape, face[0]);
        let normal = cross(&offset(face[1]), &offset(face[2]));
        let normal = &normal / -norm(&normal).copysign(normal.dot(&offset(inner[0])));
        (face, normal)
    };
    opposites.into_iter().filter(|(_, inner)| inner.len() == 1).map(outward).collect()
}

/// The gradients of an element's hat functions, and its area or volume.
pub fn hat_gradients(shape: &Shape, element: usize) -> (Vec<Vector>, f64) {
    let corners = shape.1.row(element);
    let mut edges: Vec<Vector> = corners.iter().skip(1).map(|&v| point(shape, v) - point(shape, corners[0])).collect();
    let count = edges.len();
    let normal = cross(&edges[0], &edges[1]);
    edges.push(&normal / norm(&normal));
    let determinant = normal.dot(&edges[2]);
    let mut gradients: Vec<Vector> =
        (0..count).map(|k| cross(&edges[(k + 1) % 3], &edges[(k + 2) % 3]) / determinant).collect();
    gradients.insert(0, gradients.iter().fold(array![0.0, 0.0, 0.0], |sum, gradient| sum - gradient));
    (gradients, determinant.abs() / (count * (count - 1)) as f64)
}

pub fn mesh_of(shape: &Shape) -> Mesh {
    Mesh::new(shape.0.view(), shape.1.view()).unwrap()
}

pub struct Design {
    pub shape: Shape,
    pub mesh: Mesh,
    pub field: Field,
}

impl Design {
    pub fn new(shape: Shape) -> Self {
        Self::with(shape, &DesignOptions::default())
    }

    /// Designs a field, and checks what holds for all: orthonormal axes at each vertex, and weights from 0 to 1.
    pub fn with(shape: Shape, options: &DesignOptions) -> Self {
        let mesh = mesh_of(&shape);
        let field = design_field(&mesh, options, &Runtime::default()).unwrap();
        assert_eq!(field.axes().unwrap().dim(), (shape.0.nrows(), shape.1.ncols() - 1, shape.0.ncols()));
        for axes in field.axes().unwrap().outer_iter() {
            assert!(largest((axes.dot(&axes.t()) - Array2::<f64>::eye(axes.nrows())).mapv(f64::abs)) < 1e-9, "{axes}");
        }
        assert!(field.weights().unwrap().iter().all(|weight| (0.0..=1.0).contains(weight)));
        Self { shape, mesh, field }
    }

    pub fn vertices(&self) -> std::ops::Range<usize> {
        0..self.shape.0.nrows()
    }

    pub fn point(&self, vertex: usize) -> Vector {
        point(&self.shape, vertex)
    }

    pub fn axis(&self, vertex: usize, a: usize) -> Vector {
        padded(self.field.axes().unwrap().slice(s![vertex, a, ..]))
    }

    /// The angle in degrees from `direction` to the nearest axis at a vertex.
    pub fn degrees_from(&self, vertex: usize, direction: &Vector) -> f64 {
        let angle = |axis: Vector| norm(&cross(&axis, direction)).atan2(axis.dot(direction).abs()).to_degrees();
        -largest((0..self.mesh.dimension()).map(|a| -angle(self.axis(vertex, a))))
    }

    /// The largest such angle over all vertices, from a direction that depends on the position.
    pub fn worst_degrees(&self, direction: impl Fn(&Vector) -> Vector) -> f64 {
        largest(self.vertices().map(|vertex| self.degrees_from(vertex, &direction(&self.point(vertex)))))
    }

    pub fn singularities(&self) -> Vec<Singularity> {
        singularities(&self.mesh, &self.field, &Runtime::default()).unwrap()
    }

    pub fn indices(&self) -> Vec<f64> {
        self.singularities().iter().map(|singularity| singularity.index).collect()
    }

    pub fn centroid(&self, element: usize) -> Vector {
        padded(self.shape.0.select(Axis(0), &self.shape.1.row(element).to_vec()).mean_axis(Axis(0)).unwrap().view())
    }

    /// The integral of `|grad T|^2`, with each component of `T` linear on each element.
    pub fn energy(&self) -> f64 {
        let axes = self.field.axes().unwrap();
        let product = |i: usize, j: usize| axes.slice(s![i, .., ..]).dot(&axes.slice(s![j, .., ..]).t()).powi(4).sum();
        let of_element = |(element, corners): (usize, ArrayView1<'_, usize>)| {
            let (gradients, size) = hat_gradients(&self.shape, element);
            let pairs = (0..corners.len()).flat_map(|i| (0..corners.len()).map(move |j| (i, j)));
            size * pairs.map(|(i, j)| gradients[i].dot(&gradients[j]) * product(corners[i], corners[j])).sum::<f64>()
        };
        self.shape.1.outer_iter().enumerate().map(of_element).sum()
    }
}
