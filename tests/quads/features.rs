//! Creases, corners, rims and given fields.

use std::f64::consts::PI;

use frameop::ndarray::{Array2, array};
use frameop::shapes::{Shape, carve, disk, irregular_rectangle, torus};
use frameop::{Field, Location, QuadMesh, Runtime, WarningKind, refine};
use glam::DVec3;

use crate::measure::{distances, points, quality, rims, sides, to_segment};
use crate::models::{can, cuboid, lathe, plate, scan};
use crate::{assert_count, count, run, sound};

#[track_caller]
fn assert_rims_on_rims(shape: &Shape, mesh: &QuadMesh) {
    let (old, new, rim) = (points(&shape.0), points(&mesh.vertices), rims(&shape.1));
    for v in rims(&mesh.quads).into_keys() {
        assert!(rim.iter().any(|(&a, &b)| to_segment(new[v], old[a], old[b]) < 1e-12), "{}", new[v]);
    }
}

#[test]
fn a_cube_a_can_a_plate_and_a_scan_come_out_square_and_near() {
    let shapes = [
        (cuboid([1.0; 3]), 0.1, 1e-9),
        (can(32, 2.0), 3.2, 0.07),
        (plate(0.4, 0.0), 1.9, 0.06),
        (scan(5000, 3, 0), 7.2, 0.55),
    ];
    for (k, (shape, degrees, furthest)) in shapes.into_iter().enumerate() {
        let mesh = sound(&shape, None, &count(2000).crease_angle((k < 3).then_some(0.5)));
        assert_count(&mesh, 2000);
        assert_rims_on_rims(&shape, &mesh);
        let (quality, distance) = (quality(&mesh), distances(&shape, &mesh).0);
        assert!(quality.angle_error < degrees && distance < furthest, "shape {k}: {quality:?}, {distance}");
    }
}

#[test]
fn a_box_is_a_plain_grid_without_a_crease_angle_however_thin() {
    for (size, wanted) in [([1.0; 3], 6), ([1.0; 3], 96), ([2.0, 1.0, 0.003], 300)] {
        let shape = cuboid(size);
        let mesh = sound(&shape, None, &count(wanted));
        let quality = quality(&mesh);
        assert!(quality.irregular == 8 && quality.angle_error < 0.4, "{quality:?}");
        assert!(distances(&shape, &mesh).0 < 1e-9);
    }
}

#[test]
fn the_crease_angle_decides_which_edges_are_kept() {
    // The sides of this prism meet at 30 degrees.
    let shape = can(12, 2.0);
    let furthest = |angle| distances(&shape, &sound(&shape, None, &count(300).crease_angle(Some(angle)))).0;
    assert!(furthest(0.4) < 1e-9);
    assert!(furthest(0.7) > 0.02);
    let is_on_brim = |point: &&DVec3| point.z == 0.0 && point.length() > 0.96;
    assert!(
        points(&sound(&shape, None, &count(300).crease_angle(Some(PI))).vertices).iter().filter(is_on_brim).count()
            < 12
    );
}

#[test]
fn the_tip_of_a_cone_and_the_corners_of_a_triangle_are_vertices() {
    let cone = lathe(&[[0.0, 0.0], [1.0, 0.0], [0.0, 2.0]], 32);
    assert!(points(&sound(&cone, None, &count(200)).vertices).contains(&DVec3::new(0.0, 0.0, 2.0)));
    let triangle = (array![[0.0, 0.0], [1.0, 0.0], [0.9, 0.3]], array![[0, 1, 2]]);
    let mesh = sound(&triangle, None, &count(100));
    assert_eq!(mesh.vertices.ncols(), 2);
    assert!(points(&triangle.0).iter().all(|corner| points(&mesh.vertices).contains(corner)));
}

#[test]
fn the_rim_of_half_a_model_stays_exactly_in_its_plane() {
    let mut half = carve(&torus([40, 20], [1.0, 0.4]), |centre| centre[1] > 0.0);
    half.0.mapv_inplace(|x| if x.abs() < 1e-12 { 0.0 } else { x });
    let mesh = sound(&half, None, &count(300));
    assert!(rims(&mesh.quads).into_keys().all(|v| mesh.vertices[[v, 1]] == 0.0));
}

/// The largest angle, in degrees, between an edge near the origin and the cross through `arm`.
fn misalignment(mesh: &QuadMesh, arm: DVec3) -> f64 {
    let points = points(&mesh.vertices);
    let inner = sides(&mesh.quads).filter(|&(a, _)| points[a].length() < 0.4);
    let angles = inner.map(|(a, b)| (points[b] - points[a]).angle_between(arm).to_degrees() % 90.0);
    angles.map(|angle| angle.min(90.0 - angle)).reduce(f64::max).unwrap()
}

#[test]
fn a_given_field_is_followed_and_a_rim_across_it_comes_out_clean() {
    let mut square = irregular_rectangle(300, [2.0, 2.0], 3);
    square.0 -= 1.0;
    let cases = [
        (&square, 30.0, Location::Constant, [3.5, 7.5, 1e-9]),
        (&square, 45.0, Location::Elements, [5.5, 8.2, 1e-9]),
        (&disk(10), 20.0, Location::Vertices, [1.2, 4.3, 0.045]),
    ];
    for (shape, degrees, location, bounds) in cases {
        let arm = DVec3::X.rotate_z(f64::to_radians(degrees));
        let rows = match location {
            Location::Vertices => shape.0.nrows(),
            Location::Elements => shape.1.nrows(),
            _ => 1,
        };
        let field = Field::from_directions(Array2::from_shape_fn((rows, 2), |(_, axis)| arm[axis]).view()).unwrap();
        let mesh = sound(shape, Some(&field), &count(700));
        assert_rims_on_rims(shape, &mesh);
        let found = [misalignment(&mesh, arm), quality(&mesh).angle_error, distances(shape, &mesh).0];
        assert!((0..3).all(|k| found[k] < bounds[k]), "{degrees} degrees: {found:?}");
    }
}

#[test]
fn a_cone_keeps_its_tip_however_it_is_cut() {
    let cone = |sides| lathe(&[[0.0, 0.0], [1.0, 0.0], [0.0, 2.0]], sides);
    let fine = refine(cone(32).0.view(), cone(32).1.view(), 0.1, &Default::default(), &Runtime::default()).unwrap();
    for shape in [(fine.vertices().to_owned(), fine.triangles().to_owned()), cone(16_000)] {
        let mesh = sound(&shape, None, &count(300));
        assert!(points(&mesh.vertices).contains(&DVec3::new(0.0, 0.0, 2.0)));
        let off_cone = |p: DVec3| (p.truncate().length() - 1.0 + p.z / 2.0).abs().min(p.z.abs());
        assert!(points(&mesh.vertices).into_iter().all(|point| off_cone(point) < 0.005));
    }
}

#[test]
fn too_few_quads_keep_some_corners_and_warn_of_the_others() {
    let mut gear = can(48, 0.4);
    for (_, mut row) in gear.0.outer_iter_mut().enumerate().filter(|(v, _)| v % 4 < 2 && (1..97).contains(v)) {
        (row[0], row[1]) = (1.25 * row[0], 1.25 * row[1]);
    }
    let mesh = run(&gear, None, &count(150)).unwrap();
    let kept = points(&gear.0)[1..97].iter().filter(|corner| points(&mesh.vertices).contains(corner)).count();
    assert!((30..96).contains(&kept) && quality(&mesh).folded == 0, "{kept}");
    assert_count(&mesh, 150);
    assert!(matches!(&mesh.warnings[..], [only] if only.kind() == WarningKind::FeatureLost), "{:?}", mesh.warnings);
}

#[test]
fn a_stud_that_is_too_small_for_the_quads_gets_a_warning() {
    let profile = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.02, 1.0], [0.02, 1.01], [0.0, 1.01]];
    let mesh = run(&lathe(&profile, 24), None, &count(200)).unwrap();
    assert!(mesh.warnings[0].to_string().starts_with("48 vertices are on corners or creases"), "{:?}", mesh.warnings);
}
