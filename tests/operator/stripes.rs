//! Stripes on the field that a pattern designs for itself, and along guides and constraints.

use std::f64::consts::TAU;

use frameop::{DesignOptions, Field, Polylines, Runtime, WarningKind};
use ndarray::{Array1, Array2, array};

use crate::common::*;
use crate::patterns::{refined, slopes, stripes, wave};
use crate::shapes::{self, Shape};

const SECTORS: usize = 24;

/// The surface that a `profile` of radii and heights sweeps out.
fn revolved(profile: &[[f64; 2]]) -> Shape {
    let point = |i: usize| {
        let ([radius, height], (sin, cos)) = (profile[i / SECTORS], (TAU * i as f64 / SECTORS as f64).sin_cos());
        [radius * cos, radius * sin, height]
    };
    let cell = |a: usize| {
        let b = a - a % SECTORS + (a + 1) % SECTORS;
        [[a, b, b + SECTORS], [a, b + SECTORS, a + SECTORS]]
    };
    let points: Vec<_> = (0..SECTORS * profile.len()).map(point).collect();
    (points.into(), (0..SECTORS * (profile.len() - 1)).flat_map(cell).collect::<Vec<_>>().into())
}

#[test]
fn a_vase_with_one_polygon_for_its_bottom_has_ribs_or_rings_throughout() {
    let profile: Vec<_> = (0..=14).map(|i| f64::from(i) / 7.0).map(|z| [0.5 + 0.3 * (2.8 * z).sin(), z]).collect();
    let mut vase = revolved(&profile);
    (1..SECTORS - 1).for_each(|i| vase.1.push_row(array![0, i + 1, i].view()).unwrap());
    let vase = refined(&vase, 0.055);
    // In each band of the wall, the squared slope around the axis and the whole of it.
    let mut bands = [[0.0; 2]; 8];
    for (size, centre, slope) in slopes(&vase, &wave(&vase, 0.33, None, &stripes(0))) {
        let around = (centre[0] * slope[1] - centre[1] * slope[0]) / centre[0].hypot(centre[1]);
        if centre[2] > 1e-9 {
            bands[(4.0 * centre[2]) as usize][0] += size * around * around;
            bands[(4.0 * centre[2]) as usize][1] += size * slope.dot(&slope);
        }
    }
    let shares = bands.map(|[around, all]| around / all);
    assert!(shares.iter().all(|&share| share > 0.85) || shares.iter().all(|&share| share < 0.15), "{shares:?}");
}

/// The angle of the stripes from the x axis, in degrees, within `radius` of the middle of the unit square.
fn angle_in_the_middle(square: &Shape, u: &Array1<f64>, radius: f64) -> f64 {
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (size, centre, slope) in slopes(square, u) {
        if (centre[0] - 0.5).hypot(centre[1] - 0.5) < radius {
            real += size * (slope[1] * slope[1] - slope[0] * slope[0]);
            imaginary -= size * 2.0 * slope[0] * slope[1];
        }
    }
    imaginary.atan2(real).to_degrees() / 2.0
}

#[test]
fn stripes_follow_a_guide_of_two_wavelengths_and_a_constraint_at_one_vertex() {
    let (square, length) = (shapes::rectangle_grid([50, 50], [1.0, 1.0]), 0.125);
    for degrees in [25.0f64, 45.0, 70.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let guide = 0.5 + length * array![[-cos, -sin], [cos, sin]];
        let guided = wave(&square, length, None, &stripes(0).guides(Polylines::new([guide.view()])));
        let options = DesignOptions::default().constraints(&[25 * 51 + 25], array![[cos, sin]].view());
        let field = frameop::design_field(&mesh(&square), &options, &Runtime::default()).unwrap();
        let constrained = wave(&square, length, Some(&field), &stripes(0));
        let found =
            [angle_in_the_middle(&square, &guided, length), angle_in_the_middle(&square, &constrained, length / 2.0)];
        assert!(found.iter().all(|angle| (angle - degrees).abs() < 5.0), "{found:?} for {degrees}");
    }
}

#[test]
fn a_far_guide_is_named_and_guides_with_a_field_are_refused() {
    let square = mesh(&shapes::rectangle_grid([12, 12], [1.0, 1.0]));
    let options = stripes(0).guides(Polylines::new([(Array2::eye(2) + 5.0).view()]));
    let pattern = |field| frameop::pattern(&square, array![0.6].view(), field, &options, &Runtime::default());
    assert_eq!(pattern(None).unwrap().warnings[0].kind(), WarningKind::DataSkipped);
    assert!(pattern(Some(&Field::axis_aligned())).unwrap_err().to_string().contains("give only one"));
}
