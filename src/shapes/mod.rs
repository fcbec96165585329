//! Generated meshes, the same on every run. The command, the examples and the tests share them.
//!
//! Planar shapes have two columns. Elements are positively oriented, and closed surfaces face outwards.

mod irregular;
mod regular;

use std::collections::HashMap;

use ndarray::Array2;

pub use irregular::{irregular_disk, irregular_rectangle, irregular_sphere, jittered_box, outlined};
pub use regular::{ball, box_grid, cylinder, disk, rectangle_grid, torus};

/// Vertices, `(n, 2 or 3)`, and elements, `(m, 3 or 4)`.
pub type Shape = (Array2<f64>, Array2<usize>);

/// SplitMix64: a small seeded generator, so that shapes do not change with a dependency's version.
pub struct Random(pub u64);

impl Random {
    /// Uniform in `[0, 1)`.
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        (self.uniform() * count as f64) as usize
    }
}

/// Cuts each triangle into four, or tetrahedron into eight, at its edge midpoints. Old vertices keep their numbers.
pub fn refine((vertices, elements): &Shape) -> Shape {
    // The number 10 a + b stands for the midpoint of the parent's corners a and b.
    let children: &[&[usize]] = match elements.ncols() {
        3 => &[&[0, 1, 2], &[11, 12, 1], &[22, 2, 12], &[1, 12, 2]],
        _ => &[
            &[0, 1, 2, 3],
            &[1, 11, 12, 13],
            &[2, 12, 22, 23],
            &[3, 13, 23, 33],
            &[1, 2, 3, 13],
            &[1, 13, 12, 2],
            &[2, 3, 13, 23],
            &[2, 23, 13, 12],
        ],
    };
    let mut finer = vertices.clone();
    let mut midpoints: HashMap<_, _> = (0..vertices.nrows()).map(|vertex| ((vertex, vertex), vertex)).collect();
    let mut corners = Vec::new();
    for element in elements.rows() {
        for pair in children.iter().copied().flatten() {
            let (a, b) = (element[pair / 10], element[pair % 10]);
            corners.push(*midpoints.entry((a.min(b), a.max(b))).or_insert_with(|| {
                finer.push_row(((&vertices.row(a) + &vertices.row(b)) / 2.0).view()).expect("rows of one length");
                finer.nrows() - 1
            }));
        }
    }
    let shape = (elements.nrows() * children.len(), elements.ncols());
    (finer, Array2::from_shape_vec(shape, corners).expect("whole elements"))
}

/// The elements whose centroid `keep` accepts, without the vertices that no longer serve.
pub fn carve((vertices, elements): &Shape, keep: impl Fn(&[f64]) -> bool) -> Shape {
    let centroid = |element: usize| {
        let corners = vertices.select(ndarray::Axis(0), &elements.row(element).to_vec());
        corners.mean_axis(ndarray::Axis(0)).expect("an element has corners").to_vec()
    };
    let kept: Vec<usize> = (0..elements.nrows()).filter(|&element| keep(&centroid(element))).collect();
    let kept = elements.select(ndarray::Axis(0), &kept);
    let mut used: Vec<usize> = kept.iter().copied().collect();
    used.sort_unstable();
    used.dedup();
    (vertices.select(ndarray::Axis(0), &used), kept.mapv(|old| used.partition_point(|&other| other < old)))
}

type Point = [f64; 3];
