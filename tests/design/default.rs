//! The field of an operator that is given none: it depends on the shape, and not on its mesh or its unit of length.

use frameop::{Operator, Options, Scheme};
use ndarray::{Array1, array, s};

use crate::common::{Design, largest, mapped, mesh_of, shuffled};
use crate::shapes::{Shape, ball, box_grid, cylinder, disk, irregular_sphere, rectangle_grid};

/// The first ten that are not zero.
fn eigenvalues(shape: &Shape) -> Array1<f64> {
    let options = Options::default().scheme(Scheme::Cubic).epsilon(0.01);
    Operator::new(&mesh_of(shape), None, options).unwrap().eigs(11).unwrap().values.slice(s![1..]).to_owned()
}

#[test]
fn three_meshes_of_a_closed_shape_agree_on_its_eigenvalues() {
    for lumps in [0.0, 0.1, 0.2] {
        let spectra = [(1200, 1), (2000, 2), (3000, 3)].map(|(count, seed)| {
            eigenvalues(&mapped(&shuffled(&irregular_sphere(count, seed), seed).0, |p| {
                let waves = (3.0 * p[0] + p[1]).sin() + (2.0 * p[1] - 3.0 * p[2] + 1.0).sin() + (4.0 * p[2]).cos();
                [0, 1, 2].map(|a| p[a] * (1.0 + lumps * waves))
            }))
        });
        let spread = |k: usize| largest(spectra.iter().flat_map(|a| spectra.iter().map(move |b| a[k] / b[k] - 1.0)));
        let mut spreads: Vec<f64> = (0..10).map(spread).collect();
        spreads.sort_by(f64::total_cmp);
        println!("{lumps}: {spreads:.3?}");
        assert!(spreads[5] < 0.08 && spreads[9] < 0.2, "{lumps}: {spreads:?}");
    }
}

#[test]
fn the_unit_of_length_does_not_choose_among_the_fields_of_a_symmetric_shape() {
    let corners: Vec<[f64; 3]> = (0..8).map(|v| [v & 1, v >> 1 & 1, v >> 2].map(f64::from)).collect();
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles: Vec<[usize; 3]> = sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let cube = box_grid([6; 3], [1.0; 3]);
    let shapes = [
        (ndarray::Array2::from(corners) * array![7.0, 1.0, 0.3], triangles.into()),
        disk(6),
        mapped(&rectangle_grid([8, 8], [1.0, 1.0]), |p| [p[0] + p[1], p[1]]),
        mapped(&rectangle_grid([8, 8], [2.0, 2.0]), |p| [p[0], p[1], (p[0] - 1.0).powi(2) + (p[1] - 1.0).powi(2)]),
        mapped(&cube, |p| [p[0] + p[1], p[1], p[2]]),
        mapped(&cube, |p| [(p[0] - 0.5) * (0.5 + 2.0 * p[2]), (p[1] - 0.5) * (0.5 + 2.0 * p[2]), p[2]]),
        cylinder(1, 2.0),
        ball(2),
    ];
    for (k, shape) in shapes.into_iter().enumerate() {
        let first = Design::new(shape.clone());
        for scale in [25.4, 0.3048, 1e-3] {
            let scaled = Design::new((&shape.0 * scale, shape.1.clone()));
            let turn = |v: usize| largest([0, 1].map(|a| scaled.degrees_from(v, &first.axis(v, a))));
            let worst = largest(first.vertices().map(turn));
            assert!(worst < 0.1, "shape {k}, scaled by {scale}: {worst} degrees");
        }
    }
}
