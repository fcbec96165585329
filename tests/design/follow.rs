//! Smoothing a given field.

use frameop::{DesignOptions, Field, Runtime, WarningKind, design_field};
use ndarray::{Array2, Array3, array};

use crate::common::{Design, Vector, largest, mesh_of, point};
use crate::shapes::{Random, Shape, box_grid, irregular_rectangle, torus};

type Direction = fn(&Vector) -> Vector;

/// Matrices with the greatest eigenvalue along `direction`, the next along z, and uniform `noise` on their entries.
fn stresses(shape: &Shape, direction: impl Fn(&Vector) -> Vector, noise: f64) -> Field {
    let (mut random, mut matrices) = (Random(1), Array3::zeros((shape.0.nrows(), 3, 3)));
    for (vertex, mut matrix) in matrices.outer_iter_mut().enumerate() {
        let along = direction(&point(shape, vertex));
        let errors = Array2::from_shape_simple_fn((3, 3), || noise * (random.uniform() - 0.5));
        matrix.assign(&(Array2::from_shape_fn((3, 3), |(a, b)| 2.0 * along[a] * along[b]) + &errors + errors.t()));
        matrix[[2, 2]] += 1.0;
    }
    Field::from_matrices(matrices.view()).unwrap()
}

fn following(field: &Field, strength: f64) -> DesignOptions {
    DesignOptions::default().align_boundary(false).follow(field, strength)
}

/// The root mean square angle between the first axis and `direction`, in degrees.
fn error(design: &Design, direction: impl Fn(&Vector) -> Vector) -> f64 {
    let angle = |vertex| design.axis(vertex, 0).dot(&direction(&design.point(vertex))).abs().min(1.0).acos();
    (design.vertices().map(|vertex| angle(vertex).powi(2)).sum::<f64>() / design.vertices().len() as f64)
        .sqrt()
        .to_degrees()
}

#[test]
fn noise_is_smoothed_away_and_the_first_axis_is_kept() {
    let turning = |point: &Vector| array![(1.2 + 0.6 * point[0]).cos(), (1.2 + 0.6 * point[0]).sin(), 0.0];
    let around = |point: &Vector| array![-point[1], point[0], 0.0] / point[0].hypot(point[1]);
    let cases: [(Shape, Direction); 3] = [
        (irregular_rectangle(3000, [1.0, 0.9], 1), turning),
        (torus([100, 40], [1.0, 0.4]), around),
        (box_grid([18; 3], [1.0; 3]), turning),
    ];
    for (shape, direction) in cases {
        let noisy = stresses(&shape, direction, 0.4);
        let [smooth, firm] =
            [1.0, 1e6].map(|strength| error(&Design::with(shape.clone(), &following(&noisy, strength)), direction));
        assert!(firm > 4.0 && smooth < firm / 5.0, "{smooth} and {firm} degrees");
        let exact = following(&stresses(&shape, direction, 0.0), 1e6);
        assert!(error(&Design::with(shape, &exact), direction) < 0.1);
    }
}

#[test]
fn a_field_half_way_between_the_axes_is_found_at_any_scale() {
    let diagonal = |_: &Vector| array![1.0, 1.0, 0.0] / 2f64.sqrt();
    for (vertices, elements) in [irregular_rectangle(500, [1.0, 0.9], 1), box_grid([5; 3], [1.0; 3])] {
        for (scale, strength) in [(1e-6, 1.0), (1e6, 0.01)] {
            let shape = (&vertices * scale, elements.clone());
            let design = Design::with(shape.clone(), &following(&stresses(&shape, diagonal, 0.0), strength));
            assert!(error(&design, diagonal) < 0.01);
        }
    }
}

#[test]
fn the_boundary_goes_first_and_the_strength_sets_how_far_it_reaches() {
    let (shape, oblique) = (irregular_rectangle(3000, [1.0, 1.0], 1), array![0.5f64.cos(), 0.5f64.sin(), 0.0]);
    let field = stresses(&shape, |_| oblique.clone(), 0.0);
    let off = |strength: f64, keep: &dyn Fn(f64) -> bool, direction: &Vector| {
        let design = Design::with(shape.clone(), &DesignOptions::default().follow(&field, strength));
        let depth = |vertex| design.point(vertex).iter().take(2).fold(1.0, |least: f64, x| least.min(*x).min(1.0 - x));
        largest(
            design
                .vertices()
                .filter(|&vertex| keep(depth(vertex)))
                .map(|vertex| design.degrees_from(vertex, direction)),
        )
    };
    assert!(off(100.0, &|depth| depth == 0.0, &array![1.0, 0.0, 0.0]) < 1e-6);
    assert!(off(0.0, &|_| true, &array![1.0, 0.0, 0.0]) < 1e-3);
    // The boundary's 29 degrees fall by the factor e in each twentieth of the side.
    let deep = |depth: f64| depth > 0.1;
    assert!((3.0..9.0).contains(&off(1.0, &deep, &oblique)) && off(100.0, &deep, &oblique) < 0.1);
}

#[test]
fn a_skew_field_gets_a_warning_and_a_bad_strength_an_error() {
    let frames = |second: [f64; 2]| Field::from_frames(Array3::from(vec![[[2.0, 0.0], second]]).view()).unwrap();
    assert_eq!(following(&frames([0.0, 2.0]), 1.0).warnings(), []);
    assert_eq!(following(&frames([1.0, 2.0]), 1.0).warnings()[0].kind(), WarningKind::FieldChanged);
    let (mesh, options) = (mesh_of(&irregular_rectangle(50, [1.0; 2], 1)), following(&frames([0.0, 2.0]), -1.0));
    assert!(design_field(&mesh, &options, &Runtime::default()).unwrap_err().to_string().contains("not negative"));
}
