//! Unstructured meshes: Delaunay triangulations of evenly spread points, and a jittered lattice of tetrahedra.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use ndarray::{Array2, s};

use super::{Point, Random, Shape, box_grid, carve};
use crate::geometry::Vec3;

/// Darts thrown for each vertex wanted: enough to leave no gap much wider than the spacing.
const DARTS: usize = 25;
/// Vertices in a square whose side is the spacing, after that many darts.
const DENSITY: f64 = 0.62;
/// The distance between boundary vertices, in spacings.
const BOUNDARY_STEP: f64 = 1.3;
/// No Delaunay edge of such points is longer than this many spacings.
const REACH: f64 = 3.6;

/// `[0, size[0]] x [0, size[1]]`, with about `vertices` vertices at random places.
pub fn irregular_rectangle(vertices: usize, size: [f64; 2], seed: u64) -> Shape {
    let mut random = Random(seed);
    let mut cloud = Cloud::for_area(size[0] * size[1], vertices);
    let corners = [[0.0, 0.0], [size[0], 0.0], size, [0.0, size[1]]];
    for side in 0..4 {
        let (from, to) = (corners[side], corners[(side + 1) % 4]);
        for t in cloud.boundary_steps(size[side % 2], &mut random) {
            cloud.add([from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1]), 0.0]);
        }
    }
    let margin = 0.7 * cloud.spacing;
    for _ in 0..DARTS * vertices {
        let [x, y] = size.map(|length| margin + (length - 2.0 * margin) * random.uniform());
        cloud.offer([x, y, 0.0]);
    }
    cloud.planar()
}

/// The unit disk, with about `vertices` vertices at random places.
pub fn irregular_disk(vertices: usize, seed: u64) -> Shape {
    let mut random = Random(seed);
    let mut cloud = Cloud::for_area(PI, vertices);
    let polar = |radius: f64, turns: f64| [radius * (TAU * turns).cos(), radius * (TAU * turns).sin(), 0.0];
    for t in cloud.boundary_steps(TAU, &mut random) {
        cloud.add(polar(1.0, t));
    }
    for _ in 0..DARTS * vertices {
        cloud.offer(polar((1.0 - 0.7 * cloud.spacing) * random.uniform().sqrt(), random.uniform()));
    }
    cloud.planar()
}

/// The surface of the unit sphere, with about `vertices` vertices at random places.
pub fn irregular_sphere(vertices: usize, seed: u64) -> Shape {
    let mut random = Random(seed);
    let mut cloud = Cloud::for_area(4.0 * PI, vertices);
    for _ in 0..DARTS * vertices {
        let (z, angle) = (2.0 * random.uniform() - 1.0, TAU * random.uniform());
        let radius = (1.0 - z * z).sqrt();
        cloud.offer([radius * angle.cos(), radius * angle.sin(), z]);
    }
    let triangles = cloud.delaunay(|point| point);
    (cloud.points.into(), triangles)
}

/// [`box_grid`] with each vertex moved at random by up to a fifth of a cell along each axis, keeping to its faces.
pub fn jittered_box(cells: [usize; 3], size: [f64; 3], seed: u64) -> Shape {
    let mut random = Random(seed);
    let (mut vertices, elements) = box_grid(cells, size);
    for ((_, axis), x) in vertices.indexed_iter_mut() {
        if 0.0 < *x && *x < size[axis] {
            *x += 0.4 * (random.uniform() - 0.5) * size[axis] / cells[axis] as f64;
        }
    }
    (vertices, elements)
}

/// The region inside smooth closed curves (`t` from 0 to 1; one inside another is a hole), filled with equilateral
/// triangles of side `edge` but for a strip along the boundary.
pub fn outlined(curves: &[&dyn Fn(f64) -> [f64; 2]], edge: f64) -> Shape {
    let outlines: Vec<_> = curves.iter().map(|curve| evenly_along(curve, edge)).collect();
    let inside = |p: &[f64]| {
        let sides = outlines.iter().flat_map(|outline| outline.iter().zip(outline.iter().cycle().skip(1)));
        let crosses = |(a, b): &(&Point, &Point)| {
            (a[1] > p[1]) != (b[1] > p[1]) && p[0] < a[0] + (p[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
        };
        sides.filter(crosses).count() % 2 == 1
    };
    let mut cloud = Cloud { spacing: 0.72 * edge, ..Cloud::default() };
    outlines.iter().flatten().for_each(|&point| cloud.add(point));
    let fixed = cloud.points.len();
    let row_height = edge * 0.75f64.sqrt();
    let reach = (cloud.points.iter().flatten().fold(0.0, |far: f64, x| far.max(x.abs())) / row_height) as i32 + 1;
    for (i, j) in (-reach..=reach).flat_map(|j| (-reach..=reach).map(move |i| (i, j))) {
        let point = [(f64::from(i) + f64::from(j & 1) / 2.0) * edge, f64::from(j) * row_height, 0.0];
        if inside(&point) {
            cloud.offer(point);
        }
    }
    let (mut vertices, triangles) = carve(&cloud.planar(), inside);
    for _ in 0..8 {
        smooth(&mut vertices, &triangles, fixed);
    }
    (vertices, triangles)
}

/// Points on a closed curve, about `step` apart.
fn evenly_along(curve: &dyn Fn(f64) -> [f64; 2], step: f64) -> Vec<Point> {
    const SAMPLES: usize = 1 << 15;
    let at = |sample: usize| curve(sample as f64 / SAMPLES as f64);
    let mut lengths = vec![0.0];
    for sample in 0..SAMPLES {
        let (a, b) = (at(sample), at(sample + 1));
        lengths.push(lengths[sample] + (a[0] - b[0]).hypot(a[1] - b[1]));
    }
    let count = (lengths[SAMPLES] / step).round();
    let point = |index| at(lengths.partition_point(|&length| length < lengths[SAMPLES] * index as f64 / count));
    (0..count as usize).map(point).map(|[x, y]| [x, y, 0.0]).collect()
}

/// Moves each vertex but the first `fixed` to the mean of the corners of its triangles.
fn smooth(vertices: &mut Array2<f64>, triangles: &Array2<usize>, fixed: usize) {
    let mut sums = vec![[0.0; 3]; vertices.nrows()];
    for triangle in triangles.rows() {
        for (&to, &from) in triangle.into_iter().flat_map(|to| triangle.into_iter().map(move |from| (to, from))) {
            sums[to] = [sums[to][0] + vertices[[from, 0]], sums[to][1] + vertices[[from, 1]], sums[to][2] + 1.0];
        }
    }
    for ((vertex, axis), x) in vertices.indexed_iter_mut().skip(2 * fixed) {
        *x = sums[vertex][axis] / sums[vertex][2];
    }
}

/// Points no closer to each other than `spacing`, in buckets for finding neighbours.
#[derive(Default)]
struct Cloud {
    spacing: f64,
    points: Vec<Point>,
    buckets: HashMap<[i32; 3], Vec<usize>>,
}

impl Cloud {
    fn for_area(area: f64, vertices: usize) -> Self {
        Self { spacing: (DENSITY * area / vertices as f64).sqrt(), ..Self::default() }
    }

    /// Slightly uneven fractions of a stretch of boundary, from 0 and short of 1.
    fn boundary_steps(&self, length: f64, random: &mut Random) -> Vec<f64> {
        let count = (length / (BOUNDARY_STEP * self.spacing)).ceil();
        let step = |index| if index == 0 { 0.0 } else { (index as f64 + 0.2 * (random.uniform() - 0.5)) / count };
        (0..count as usize).map(step).collect()
    }

    fn bucket(&self, point: Point) -> [i32; 3] {
        point.map(|x| (x / (REACH * self.spacing) + 0.5).floor() as i32)
    }

    fn within(&self, centre: Point, radius: f64) -> impl Iterator<Item = usize> {
        let [low, high] = [-radius, radius].map(|offset| self.bucket(centre.map(|x| x + offset)));
        (low[0]..=high[0])
            .flat_map(move |i| (low[1]..=high[1]).flat_map(move |j| (low[2]..=high[2]).map(move |k| [i, j, k])))
            .filter_map(|bucket| self.buckets.get(&bucket))
            .flatten()
            .copied()
            .filter(move |&other| squared_distance(self.points[other], centre) < radius * radius)
    }

    fn add(&mut self, point: Point) {
        self.buckets.entry(self.bucket(point)).or_default().push(self.points.len());
        self.points.push(point);
    }

    fn offer(&mut self, point: Point) {
        if self.within(point, self.spacing).next().is_none() {
            self.add(point);
        }
    }

    /// Every small triangle with an empty circumscribed ball, facing `up`. Even spacing makes this test a local one.
    fn delaunay(&self, up: impl Fn(Point) -> Point) -> Array2<usize> {
        let reach = REACH * self.spacing;
        let mut triangles = Vec::new();
        for (first, &origin) in self.points.iter().enumerate() {
            let mut near: Vec<_> =
                self.within(origin, reach).map(|i| (i, Vec3(self.points[i]) - Vec3(origin))).collect();
            near.sort_by(|a, b| a.1.dot(a.1).total_cmp(&b.1.dot(b.1)));
            let later = || near.iter().filter(|(other, _)| *other > first);
            for (&(second, a), &(third, b)) in later().flat_map(|a| later().map(move |b| (a, b))) {
                let normal = a.cross(b);
                if normal.dot(Vec3(up(origin))) <= 0.0 {
                    continue;
                }
                let mix = b * a.dot(a) - a * b.dot(b);
                let centre = Vec3(mix.cross(normal).0.map(|x| x / (2.0 * normal.dot(normal))));
                let outside = |&(other, p): &(usize, Vec3)| {
                    [first, second, third].contains(&other) || p.dot(p) > 2.0 * p.dot(centre)
                };
                if 4.0 * centre.dot(centre) < reach * reach && near.iter().all(outside) {
                    triangles.push([first, second, third]);
                }
            }
        }
        triangles.into()
    }

    fn planar(self) -> Shape {
        let triangles = self.delaunay(|_| [0.0, 0.0, 1.0]);
        (Array2::from(self.points).slice(s![.., ..2]).to_owned(), triangles)
    }
}

fn squared_distance(a: Point, b: Point) -> f64 {
    let gap = Vec3(a) - Vec3(b);
    gap.dot(gap)
}
