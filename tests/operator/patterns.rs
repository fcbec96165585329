//! Patterns: their wavelength, direction and evenness, measured from their values.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use frameop::{Boundary, DesignOptions, ErrorKind, Field, PatternKind, PatternOptions, Runtime, Scheme};
use ndarray::{Array1, ArrayView1, Axis, array};

use crate::common::*;
use crate::revolution::{Patch, around_the_axis};
use crate::shapes::{self, Shape};

pub fn wave(shape: &Shape, wavelength: f64, field: Option<&Field>, options: &PatternOptions) -> Array1<f64> {
    frameop::pattern(&mesh(shape), array![wavelength].view(), field, options, &Runtime::default()).unwrap().values
}

pub fn stripes(arm: usize) -> PatternOptions {
    PatternOptions::default().kind(PatternKind::Stripes).arm(arm)
}

/// Each element's size, centre, and gradient of `u`.
pub fn slopes(shape: &Shape, u: &Array1<f64>) -> Vec<(f64, Array1<f64>, Array1<f64>)> {
    let (points, d) = (in_space(&shape.0), shape.1.ncols() - 1);
    let slope = |element: ArrayView1<'_, usize>| {
        // Gram-Schmidt on the edges, which takes the rises along.
        let (mut edges, mut size, mut gradient) = (Vec::<(Array1<f64>, f64)>::new(), 1.0, Array1::zeros(3));
        for k in 1..=d {
            let (mut edge, mut rise) =
                (&points.row(element[k]) - &points.row(element[0]), u[element[k]] - u[element[0]]);
            for (unit, slope) in &edges {
                let overlap = edge.dot(unit);
                (edge, rise) = (edge - unit * overlap, rise - slope * overlap);
            }
            let length = edge.dot(&edge).sqrt();
            (size, gradient) = (size * length / k as f64, gradient + &edge * (rise / length / length));
            edges.push((edge / length, rise / length));
        }
        (size, points.select(Axis(0), &element.to_vec()).mean_axis(Axis(0)).unwrap(), gradient)
    };
    shape.1.outer_iter().map(slope).collect()
}

/// The wavelength by the ratio of the wave to its gradient, where `keep` accepts the place.
fn wavelength(shape: &Shape, u: &Array1<f64>, keep: impl Fn(ArrayView1<'_, f64>) -> bool) -> f64 {
    let (mut power, mut slope) = (0.0, 0.0);
    for (element, (size, centre, gradient)) in shape.1.outer_iter().zip(slopes(shape, u)) {
        if keep(centre.view()) {
            power += size * element.mapv(|vertex| u[vertex] * u[vertex]).mean().unwrap();
            slope += size * gradient.dot(&gradient);
        }
    }
    TAU * (power / slope).sqrt()
}

/// The share of the squared Hessian that is shear in the field's axes. It is a quarter for waves in all directions.
fn shear(shape: &Shape, field: &Field, u: &Array1<f64>) -> f64 {
    let u = u.view().insert_axis(Axis(1));
    let energy =
        |epsilon| (operator(shape, field, epsilon, (Scheme::Mixed, Boundary::Natural)).apply(u).unwrap() * u).sum();
    2.0 * energy(0.5) / energy(1.0) - 1.0
}

/// The 5% quantile of the local power over its 95% quantile.
fn evenness(shape: &Shape, u: &Array1<f64>, wavelength: f64) -> f64 {
    let mut op = aligned(shape, 1.0, (Scheme::Mixed, Boundary::Neumann));
    let power = op.diffuse((u * u).insert_axis(Axis(1)).view(), (wavelength / 4.0).powi(4), 2).unwrap();
    let mut power = power.into_raw_vec_and_offset().0;
    power.sort_by(f64::total_cmp);
    power[power.len() / 20] / power[power.len() * 19 / 20]
}

/// The share of the squared gradient that lies along `direction(place)`.
fn share_along(shape: &Shape, u: &Array1<f64>, direction: impl Fn(&Array1<f64>) -> Array1<f64>) -> f64 {
    let (mut along, mut all) = (0.0, 0.0);
    for (size, centre, gradient) in slopes(shape, u) {
        let direction = direction(&centre);
        along += size * gradient.dot(&direction).powi(2) / direction.dot(&direction);
        all += size * gradient.dot(&gradient);
    }
    along / all
}

#[track_caller]
fn assert_good_grid(shape: &Shape, field: &Field, length: f64) -> Array1<f64> {
    let u = wave(shape, length, Some(field), &PatternOptions::default());
    let found = (wavelength(shape, &u, |_| true) / length, shear(shape, field, &u), evenness(shape, &u, length));
    println!("{} vertices: wavelength, shear and evenness {found:.3?}", shape.0.nrows());
    assert!((found.0 - 1.0).abs() < 0.06 && found.1 < 0.05 && found.2 > 0.6, "{found:?}");
    u
}

#[test]
fn a_grid_has_its_wavelength_follows_the_field_and_is_even() {
    let (torus, field) = Patch::jittered([180, 56], true, 1).torus();
    let u = assert_good_grid(&torus, &field, 0.42);
    let mass = mesh(&torus).mass();
    assert!(mass.dot(&u).abs() < 1e-12 && (mass.dot(&(&u * &u)) / mass.sum() - 1.0).abs() < 1e-12);
    let disk = shapes::irregular_disk(6000, 1);
    assert_good_grid(
        &disk,
        &frameop::design_field(&mesh(&disk), &Default::default(), &Default::default()).unwrap(),
        0.22,
    );
}

#[test]
fn a_grid_in_a_volume_has_waves_along_all_three_axes_and_stripes_are_layers() {
    let shape = shapes::box_grid([16, 16, 16], [1.0; 3]);
    let axis = |a: usize| move |_: &Array1<f64>| Array1::from_shape_fn(3, |k| f64::from(k == a));
    let u = assert_good_grid(&shape, &Field::axis_aligned(), 0.4);
    assert!((0..3).all(|a| share_along(&shape, &u, axis(a)) > 0.25));
    let u = wave(&shape, 0.4, Some(&Field::axis_aligned()), &stripes(1));
    assert!(share_along(&shape, &u, axis(2)) > 0.95);
}

#[test]
fn stripes_run_along_the_chosen_arm() {
    let (torus, field) = Patch::jittered([150, 48], true, 1).torus();
    let around = |place: &Array1<f64>| array![-place[1], place[0], 0.0];
    for (arm, expected) in [(0, 0.0), (1, 1.0)] {
        let u = wave(&torus, 0.5, Some(&field), &stripes(arm));
        let found =
            (share_along(&torus, &u, around), wavelength(&torus, &u, |_| true) / 0.5, evenness(&torus, &u, 0.5));
        println!("{found:.3?}");
        assert!((found.0 - expected).abs() < 0.1 && (found.1 - 1.0).abs() < 0.08 && found.2 > 0.6, "{found:?}");
    }
}

#[test]
fn stripes_keep_to_one_arm_of_a_field_that_lists_its_arms_at_random() {
    let (ring, _) = Patch::jittered([170, 20], false, 1).annulus();
    let (mut directions, coins) = (around_the_axis(&ring.0), noise(ring.0.nrows(), 1, 2));
    for (i, _) in coins.iter().enumerate().filter(|&(_, &coin)| coin > 0.0) {
        directions.row_mut(i).assign(&ring.0.row(i));
    }
    let field = Field::from_directions(directions.view()).unwrap();
    let [first, second] =
        [0, 1].map(|arm| share_along(&ring, &wave(&ring, 0.3, Some(&field), &stripes(arm)), Array1::clone));
    assert!(first.min(second) < 0.1 && first.max(second) > 0.9, "{first} {second}");
}

#[test]
fn a_few_waves_have_the_right_length_whatever_the_seed() {
    let square = shapes::rectangle_grid([24, 24], [1.0, 1.0]);
    for seed in 0..6 {
        let u = wave(&square, 0.5, None, &PatternOptions::default().seed(seed));
        assert!((wavelength(&square, &u, |_| true) / 0.5 - 1.0).abs() < 0.03, "seed {seed}");
    }
}

#[test]
fn the_wavelength_may_vary() {
    let shape = shapes::rectangle_grid([130, 50], [2.6, 1.0]);
    let lengths = shape.0.column(0).mapv(|x| 0.13 + 0.1 * (x - 0.8).clamp(0.0, 1.0));
    let (field, options) = (Field::axis_aligned(), PatternOptions::default());
    let u =
        frameop::pattern(&mesh(&shape), lengths.view(), Some(&field), &options, &Runtime::default()).unwrap().values;
    let found = [wavelength(&shape, &u, |p| p[0] < 0.8) / 0.13, wavelength(&shape, &u, |p| p[0] > 1.8) / 0.23];
    assert!(found.iter().all(|ratio| (ratio - 1.0).abs() < 0.1), "{found:?}");
}

#[test]
fn the_seed_alone_decides_the_pattern() {
    let shape = shapes::irregular_sphere(2000, 1);
    let with = |seed: u64, threads: usize, scale: f64| {
        let (options, runtime) = (PatternOptions::default().seed(seed), Runtime::default().threads(threads));
        let mesh = mesh(&(&shape.0 * scale, shape.1.clone()));
        frameop::pattern(&mesh, array![0.6 * scale].view(), None, &options, &runtime).unwrap().values
    };
    let first = with(7, 1, 1.0);
    assert_eq!(first, with(7, 3, 1.0));
    assert_eq!(first, with(7, 1, 2f64.powi(-30)));
    assert!(largest(&(&first - with(7 + (1 << 50), 1, 1.0))) > 1.0);
}

#[test]
fn bad_input_is_refused_with_its_remedy_and_the_work_can_be_cancelled() {
    let mesh = mesh(&shapes::rectangle_grid([20, 20], [1.0, 1.0]));
    let attempt = |lengths: Array1<f64>, options: PatternOptions, runtime: Runtime| {
        frameop::pattern(&mesh, lengths.view(), None, &options, &runtime)
    };
    let refusal = |lengths, options| attempt(lengths, options, Runtime::default()).unwrap_err().to_string();
    let coarse = refusal(array![0.12], PatternOptions::default());
    assert!(coarse.contains("0.0200") && coarse.contains("refine"), "{coarse}");
    assert!(refusal(array![f64::NAN], PatternOptions::default()).contains("positive"));
    assert!(refusal(array![0.5, 0.5], PatternOptions::default()).contains("441 vertices"));
    assert!(refusal(array![0.5], stripes(2)).contains("0 or 1"));
    let long = attempt(array![1e300], PatternOptions::default(), Runtime::default()).unwrap();
    assert!(long.values.iter().all(|value| value.is_finite()) && long.warnings[0].to_string().contains("far longer"));
    let stop = |now: frameop::Progress| {
        if now.phase.contains("pattern") { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let error = attempt(array![0.4], PatternOptions::default(), Runtime::default().progress(stop)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
#[ignore = "needs ../shared"]
fn scans_get_good_grids() {
    for name in ["bunny.off", "lion.off"] {
        let scan = shared_mesh(name);
        let length = (mesh(&scan).mass().sum() / 150.0).sqrt();
        let shape = refined(&scan, length / 6.0);
        let field = frameop::design_field(&mesh(&shape), &DesignOptions::default().curvature(0.3), &Runtime::default());
        assert_good_grid(&shape, &field.unwrap(), length);
    }
}

pub fn refined(shape: &Shape, length: f64) -> Shape {
    let fine =
        frameop::refine(shape.0.view(), shape.1.view(), length, &Default::default(), &Runtime::default()).unwrap();
    (fine.vertices().to_owned(), fine.triangles().to_owned())
}

#[test]
fn a_can_with_fan_caps_gets_a_good_grid_once_refined_and_a_soup_the_same_once_welded() {
    let rim = |i: usize| [(TAU * i as f64 / 32.0).cos(), (TAU * i as f64 / 32.0).sin(), 3.0 * (i / 32) as f64];
    let vertices: Vec<[f64; 3]> = (0..64).map(rim).chain([[0.0; 3], [0.0, 0.0, 3.0]]).collect();
    let sector = |(a, b)| [[a, b, b + 32], [a, b + 32, a + 32], [b, a, 64], [a + 32, b + 32, 65]];
    let triangles: Vec<[usize; 3]> = (0..32).map(|i| (i, (i + 1) % 32)).flat_map(sector).collect();
    let can = refined(&(vertices.into(), triangles.into()), 0.1);
    let field =
        frameop::design_field(&mesh(&can), &DesignOptions::default().curvature(0.3), &Runtime::default()).unwrap();
    assert_good_grid(&can, &field, 0.6);

    let corners: Vec<usize> = can.1.iter().copied().collect();
    let soup = (
        can.0.select(Axis(0), &corners),
        Array1::from_iter(0..corners.len()).into_shape_with_order(can.1.dim()).unwrap(),
    );
    let welded = frameop::MeshOptions::default().weld(true);
    let welded = frameop::Mesh::with_options(soup.0.view(), soup.1.view(), &welded, &Runtime::default()).unwrap();
    let u = frameop::pattern(&welded, array![0.6].view(), None, &PatternOptions::default(), &Runtime::default())
        .unwrap()
        .values;
    let mut joined = Array1::zeros(can.0.nrows());
    corners.iter().zip(&u).for_each(|(&vertex, &value)| joined[vertex] = value);
    assert_eq!(joined.select(Axis(0), &corners), u);
    assert!((wavelength(&can, &joined, |_| true) / 0.6 - 1.0).abs() < 0.06 && evenness(&can, &joined, 0.6) > 0.6);
}

#[test]
fn skew_frames_give_their_angles_and_relative_lengths() {
    let (square, vectors) = (shapes::irregular_rectangle(6000, [1.0, 1.0], 1), crate::skew::warp_and_weft());
    let (image, field) = crate::skew::mapped(&square, &vectors);
    // Read on the square, the pattern must be an even one along the axes, with cells of the same share of the area.
    let length = 0.125 * (vectors[[0, 0]] * vectors[[1, 1]]).sqrt();
    let grid = wave(&image, length, Some(&field), &PatternOptions::default());
    assert!(shear(&square, &Field::axis_aligned(), &grid) < 0.03);
    assert!((wavelength(&square, &grid, |_| true) / 0.125 - 1.0).abs() < 0.06);
    for arm in 0..2 {
        let u = wave(&image, length, Some(&field), &stripes(arm));
        let power =
            |a: usize| slopes(&square, &u).iter().map(|(size, _, slope)| size * slope[a] * slope[a]).sum::<f64>();
        assert!(power(arm) < 0.03 * power(1 - arm), "{} {}", power(arm), power(1 - arm));
        assert!((wavelength(&square, &u, |_| true) / 0.125 - 1.0).abs() < 0.06);
    }
}

#[test]
fn stripes_run_along_the_greatest_eigenvalue() {
    let shape = shapes::irregular_rectangle(3000, [1.0, 1.0], 1);
    let field = Field::from_matrices(array![[[-5.0, 0.0], [0.0, 1.0]]].view()).unwrap();
    let slopes = slopes(&shape, &wave(&shape, 0.2, Some(&field), &stripes(0)));
    let power = |a: usize| slopes.iter().map(|(size, _, slope)| size * slope[a] * slope[a]).sum::<f64>();
    assert!(power(1) < 0.03 * power(0));
}

#[test]
fn tensors_that_are_made_square_get_a_warning() {
    let mesh = mesh(&shapes::rectangle_grid([20, 20], [1.0, 1.0]));
    let warnings = |axes: [(f64, f64); 2]| {
        let term = |k: i32, (degrees, weight): (f64, f64)| {
            weight * degrees.to_radians().cos().powi(4 - k) * degrees.to_radians().sin().powi(k)
        };
        let tensor = Array1::from_iter((0..5).map(|k| term(k, axes[0]) + term(k, axes[1]))).insert_axis(Axis(0));
        let (field, options) = (Field::from_tensors(tensor.view()).unwrap(), PatternOptions::default());
        frameop::pattern(&mesh, array![0.4].view(), Some(&field), &options, &Runtime::default()).unwrap().warnings
    };
    assert_eq!(warnings([(20.0, 1.0), (110.0, 0.3)]), []);
    for second in [60.0, 87.0] {
        let found = warnings([(0.0, 1.0), (second, 1.0)]);
        assert!(found[0].kind() == frameop::WarningKind::FieldChanged && found[0].to_string().contains("from_frames"));
    }
}

/// The grid and both kinds of stripes have about their mean strength around each place `(x, y, radius)`, and no spike.
#[track_caller]
fn assert_strong(shape: &Shape, lengths: &Array1<f64>, places: &[[f64; 3]]) -> Vec<frameop::Warning> {
    let (mesh, mut warnings) = (mesh(shape), Vec::new());
    for options in [PatternOptions::default(), stripes(0), stripes(1)] {
        let pattern = frameop::pattern(&mesh, lengths.view(), None, &options, &Runtime::default()).unwrap();
        assert!(largest(&pattern.values) < 2.6, "{options:?}: {}", largest(&pattern.values));
        for &[x, y, radius] in places {
            let near = shape.0.map_axis(Axis(1), |p| f64::from((p[0] - x).hypot(p[1] - y) < radius));
            let strength = (near.dot(&pattern.values.powi(2)) / near.sum()).sqrt();
            assert!((0.7..1.4).contains(&strength), "{options:?}: {strength} at {x}, {y}");
        }
        warnings = pattern.warnings;
    }
    warnings
}

#[test]
fn a_low_fin_has_the_strength_of_its_sheet() {
    let (flat, mut triangles) = shapes::rectangle_grid([36, 36], [1.0, 1.0]);
    let mut points = in_space(&flat);
    for foot in (10..26).map(|i| 18 * 37 + i) {
        points.push_row((&points.row(foot) + array![0.0, 0.0, 1e-3]).view()).unwrap();
        triangles.push_row(array![foot, foot + 1, points.nrows() - 1].view()).unwrap();
    }
    assert_strong(&(points, triangles), &array![0.2], &[[0.5, 0.5, 0.15], [0.2, 0.2, 0.15], [0.8, 0.7, 0.15]]);
}

#[test]
fn short_waves_are_as_strong_as_long_ones_beside_them() {
    let shape = shapes::rectangle_grid([132, 60], [2.2, 1.0]);
    let lengths = shape.0.column(0).mapv(|x| if x < 0.5 { 0.1 } else { 1.0 });
    let warnings =
        assert_strong(&shape, &lengths, &[[0.15, 0.3, 0.1], [0.45, 0.6, 0.1], [0.8, 0.5, 0.3], [1.7, 0.5, 0.5]]);
    assert!(matches!(&warnings[..], [only] if only.kind() == frameop::WarningKind::TargetMissed), "{warnings:?}");
}

#[test]
fn one_tiny_wavelength_leaves_the_pattern_its_strength() {
    let shape = shapes::rectangle_grid([36, 36], [1.0, 1.0]);
    for tiny in [1e-2, 1e-8, 1e-300] {
        let mut lengths = Array1::from_elem(shape.0.nrows(), 0.2);
        lengths[18 * 37 + 18] = tiny;
        let warnings = assert_strong(&shape, &lengths, &[[0.5, 0.5, 0.15], [0.2, 0.2, 0.15], [0.8, 0.7, 0.15]]);
        assert_eq!(warnings[0].kind(), frameop::WarningKind::Inaccurate);
    }
}
