//! The generated shapes fill their regions, without gaps or overlaps, with elements of good quality.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use crate::shapes::*;

/// The signed measure of an element, or its area on a curved surface.
fn measure((vertices, elements): &Shape, element: usize) -> f64 {
    let edge = |corner: usize| &vertices.row(elements[[element, corner]]) - &vertices.row(elements[[element, 0]]);
    let (a, b) = (edge(1), edge(2));
    let minor = |i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
    match (vertices.ncols(), elements.ncols()) {
        (2, _) => minor(0, 1) / 2.0,
        (_, 3) => minor(0, 1).hypot(minor(1, 2)).hypot(minor(2, 0)) / 2.0,
        _ => edge(3).dot(&ndarray::arr1(&[minor(1, 2), minor(2, 0), minor(0, 1)])) / 6.0,
    }
}

/// Checks the total measure, the Euler characteristic, and the worst measure against a regular simplex's.
#[track_caller]
fn check(shape: &Shape, total: f64, tolerance: f64, euler: i64, quality: f64) {
    let (vertices, elements) = shape;
    let corners = elements.ncols();
    let mut faces = HashMap::new();
    let (mut sum, mut worst) = (0.0, f64::INFINITY);
    for (index, element) in elements.rows().into_iter().enumerate() {
        let mut squares = Vec::new();
        for subset in 1..1usize << corners {
            let mut face: Vec<usize> = (0..corners).filter(|c| subset >> c & 1 == 1).map(|c| element[c]).collect();
            face.sort_unstable();
            if let [a, b] = face[..] {
                squares.push((&vertices.row(a) - &vertices.row(b)).pow2().sum());
            }
            *faces.entry(face).or_insert(0) += 1;
        }
        let edge = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
        let regular = if corners == 3 { edge.powi(2) * 3f64.sqrt() / 4.0 } else { edge.powi(3) / 72f64.sqrt() };
        sum += measure(shape, index);
        worst = worst.min(measure(shape, index) / regular);
    }
    println!("{} vertices, quality {worst:.3}, measure off by {:.1e}", vertices.nrows(), sum / total - 1.0);
    assert!(faces.iter().all(|(face, &count)| face.len() != corners - 1 || count <= 2));
    assert_eq!(faces.keys().filter(|face| face.len() == 1).count(), vertices.nrows());
    assert_eq!(faces.keys().map(|face| if face.len() % 2 == 1 { 1 } else { -1 }).sum::<i64>(), euler);
    assert!((sum / total - 1.0).abs() < tolerance, "measure {sum}, expected {total}");
    assert!(worst > quality, "quality {worst}");
}

#[test]
fn regular_shapes_are_sound() {
    check(&rectangle_grid([10, 9], [1.0, 0.9]), 0.9, 1e-12, 1, 0.85);
    check(&refine(&rectangle_grid([10, 9], [1.0, 0.9])), 0.9, 1e-12, 1, 0.85);
    check(&disk(20), PI, 1e-3, 1, 0.7);
    check(&torus([60, 24], [1.0, 0.4]), TAU * TAU * 0.4, 1e-2, 0, 0.7);
    check(&box_grid([4, 5, 6], [0.8, 1.0, 1.2]), 0.96, 1e-12, 1, 0.6);
    check(&refine(&box_grid([2, 2, 3], [0.8, 1.0, 1.2])), 0.96, 1e-12, 1, 0.3);
    check(&ball(6), 4.0 * PI / 3.0, 2e-2, 1, 0.3);
    check(&cylinder(6, 3.0), 3.0 * PI, 1e-2, 1, 0.3);
}

#[test]
fn irregular_shapes_are_sound() {
    for (seed, vertices) in [60, 200, 500, 1000, 3000, 12_000].into_iter().enumerate() {
        let (seed, coarseness) = (seed as u64, 8.0 / vertices as f64);
        check(&irregular_rectangle(vertices, [1.0, 0.9], seed), 0.9, 1e-12, 1, 0.4);
        check(&irregular_disk(vertices, seed), PI, coarseness, 1, 0.4);
        check(&irregular_sphere(vertices, seed), 4.0 * PI, coarseness, 2, 0.4);
    }
    check(&jittered_box([9, 10, 11], [0.9, 1.0, 1.1], 1), 0.99, 1e-12, 1, 0.1);
    let circle = |radius: f64| move |t: f64| [radius * (TAU * t).cos(), radius * (TAU * t).sin()];
    check(&outlined(&[&circle(1.0), &circle(0.4)], 0.04), PI * 0.84, 1e-3, 0, 0.6);
}
