//! Lattices, and their images under smooth maps. The mixed scheme converges on these.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_3, FRAC_PI_4, TAU};

use ndarray::{Array2, ArrayViewMut1, s};

use super::{Point, Shape};
use crate::geometry::Vec3;

/// `[0, size[0]] x [0, size[1]]`, each cell cut along the same diagonal. Vertex `(i, j)` is `i + j * (cells[0] + 1)`.
pub fn rectangle_grid(cells: [usize; 2], size: [f64; 2]) -> Shape {
    (lattice(cells, size), quads(cells, |i, j| i + j * (cells[0] + 1)))
}

/// The box from the origin to `size`, each cell cut into six tetrahedra about the same diagonal.
pub fn box_grid(cells: [usize; 3], size: [f64; 3]) -> Shape {
    tetrahedra(cells, size, false)
}

/// The unit disk: a hexagon of equilateral triangles, rounded. It has `3 rings (rings + 1) + 1` vertices, and the
/// first is its centre.
pub fn disk(rings: usize) -> Shape {
    let n = rings as i64;
    let ring = |(i, j): (i64, i64)| i.abs().max(j.abs()).max((i + j).abs());
    let mut sites: Vec<_> = (-n..=n).flat_map(|j| (-n..=n).map(move |i| (i, j))).filter(|&s| ring(s) <= n).collect();
    sites.sort_by_key(|&site| ring(site));
    let place = |&(i, j): &(i64, i64)| {
        let flat = [(i as f64 + j as f64 * FRAC_PI_3.cos()) / n as f64, j as f64 * FRAC_PI_3.sin() / n as f64];
        let radius = ring((i, j)) as f64 / n as f64;
        let stretch = 1.0 + radius * (radius / flat[0].hypot(flat[1]).max(f64::MIN_POSITIVE) - 1.0);
        flat.map(|x| x * stretch)
    };
    let number: HashMap<_, _> = sites.iter().copied().zip(0..).collect();
    let mut triangles = Vec::new();
    for (first, &(i, j)) in sites.iter().enumerate() {
        for (second, third) in [((i + 1, j), (i, j + 1)), ((i + 1, j - 1), (i + 1, j))] {
            if let (Some(&second), Some(&third)) = (number.get(&second), number.get(&third)) {
                triangles.push([first, second, third]);
            }
        }
    }
    (sites.iter().map(place).collect::<Vec<_>>().into(), triangles.into())
}

/// The unit ball, with `cells` cells along a radius and `(2 cells + 1)^3` vertices.
pub fn ball(cells: usize) -> Shape {
    let (mut vertices, elements) = tetrahedra([2 * cells; 3], [2.0; 3], true);
    vertices -= 1.0;
    vertices.rows_mut().into_iter().for_each(round_off);
    (vertices, elements)
}

/// The cylinder of radius 1 from `z = 0` to `z = height`, with `cells` cells along a radius.
pub fn cylinder(cells: usize, height: f64) -> Shape {
    let layers = 2 * ((height * cells as f64 / 2.0).round() as usize).max(1);
    let (mut vertices, elements) = tetrahedra([2 * cells, 2 * cells, layers], [2.0, 2.0, height], true);
    let mut section = vertices.slice_mut(s![.., ..2]);
    section -= 1.0;
    section.rows_mut().into_iter().for_each(round_off);
    (vertices, elements)
}

/// A torus about the z axis. `cells` and `radii` are given around the axis, then around the tube.
pub fn torus(cells: [usize; 2], radii: [f64; 2]) -> Shape {
    let place = |vertex: usize| {
        let around = TAU * (vertex % cells[0]) as f64 / cells[0] as f64;
        let tube = TAU * (vertex / cells[0]) as f64 / cells[1] as f64;
        let radius = radii[0] + radii[1] * tube.cos();
        [radius * around.cos(), radius * around.sin(), radii[1] * tube.sin()]
    };
    let vertices: Vec<Point> = (0..cells[0] * cells[1]).map(place).collect();
    (vertices.into(), quads(cells, |i, j| i % cells[0] + j % cells[1] * cells[0]))
}

/// Moves a point of `[-1, 1]^d` into the unit ball, leaving the lattice near the centre as it is.
fn round_off(mut point: ArrayViewMut1<f64>) {
    let shell = point.fold(0.0, |largest: f64, x| largest.max(x.abs()));
    if shell > 0.0 {
        let direction = point.mapv(|x| (FRAC_PI_4 * x / shell).tan());
        let round = &direction * (shell / direction.dot(&direction).sqrt());
        point.zip_mut_with(&round, |x, round| *x = (1.0 - shell) * 0.85 * *x + shell * round);
    }
}

/// Lattice points, with the first coordinate running fastest.
fn lattice<const D: usize>(cells: [usize; D], size: [f64; D]) -> Array2<f64> {
    Array2::from_shape_fn((cells.iter().map(|n| n + 1).product(), D), |(vertex, axis)| {
        let stride: usize = cells[..axis].iter().map(|n| n + 1).product();
        size[axis] * ((vertex / stride % (cells[axis] + 1)) as f64 / cells[axis] as f64)
    })
}

fn quads(cells: [usize; 2], vertex: impl Fn(usize, usize) -> usize) -> Array2<usize> {
    let halves = |cell: usize| {
        let (i, j) = (cell % cells[0], cell / cells[0]);
        [[vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1)], [vertex(i, j), vertex(i + 1, j + 1), vertex(i, j + 1)]]
    };
    (0..cells[0] * cells[1]).flat_map(halves).collect::<Vec<_>>().into()
}

/// Kuhn's tetrahedra. `radial` turns each cell's diagonal outwards, so that rounding the box flattens none of them.
fn tetrahedra(cells: [usize; 3], size: [f64; 3], radial: bool) -> Shape {
    let vertices = lattice(cells, size);
    let position = |vertex: usize| Vec3::padded(vertices.row(vertex));
    let strides = [1, cells[0] + 1, (cells[0] + 1) * (cells[1] + 1)];
    let mut elements = Vec::new();
    for cell in 0..cells.iter().product() {
        let at = [cell % cells[0], cell / cells[0] % cells[1], cell / (cells[0] * cells[1])];
        let backwards = [0, 1, 2].map(|axis| radial && 2 * at[axis] < cells[axis]);
        let start: usize = (0..3).map(|axis| (at[axis] + usize::from(backwards[axis])) * strides[axis]).sum();
        for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let mut walk = [start; 4];
            for (step, axis) in order.into_iter().enumerate() {
                walk[step + 1] = if backwards[axis] { walk[step] - strides[axis] } else { walk[step] + strides[axis] };
            }
            let [a, b, c] = [1, 2, 3].map(|corner| position(walk[corner]) - position(start));
            if a.cross(b).dot(c) < 0.0 {
                walk.swap(2, 3);
            }
            elements.push(walk);
        }
    }
    (vertices, elements.into())
}
