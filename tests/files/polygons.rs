//! Polygons are cut into triangles that cover them exactly, with their winding and all their corners.

use std::f64::consts::TAU;

use frameop::io::MeshData;
use frameop::ndarray::array;

use crate::shapes::Random;
use crate::support::*;

type Point = [f64; 2];

fn read_polygon(points: &[Point], place: impl Fn(Point) -> [f64; 3]) -> MeshData {
    let vertices: String =
        points.iter().map(|&point| place(point)).map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect();
    let corners: String = (1..=points.len()).map(|corner| format!(" {corner}")).collect();
    read_as("a.obj", format!("{vertices}f{corners}")).unwrap()
}

fn area(points: &[Point]) -> f64 {
    points.iter().zip(points.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0
}

/// Clipping ears keeps the signed area whatever is clipped, so the triangles cover the polygon if all are positive.
fn assert_covered(points: &[Point]) {
    let placements: [fn(Point) -> [f64; 3]; 4] = [
        |[x, y]| [x, y, 0.0],
        |[x, y]| [7.0, 1e-8 * y, 1e-8 * x],
        |[x, y]| [100.0 + 0.6 * x, y - 50.0, 0.8 * x],
        |[x, y]| [x, y, 1e-4 * (3.0 * x + y).sin()],
    ];
    for (kind, place) in placements.into_iter().enumerate() {
        let mesh = read_polygon(points, place);
        let areas: Vec<f64> = mesh.elements.outer_iter().map(|t| area(&[0, 1, 2].map(|k| points[t[k]]))).collect();
        assert_eq!((areas.len(), mesh.warnings), (points.len() - 2, vec![]), "{kind}: {points:?}");
        assert!(areas.iter().all(|&area| area > 1e-9), "{kind}: {points:?}");
        assert!((areas.iter().sum::<f64>() - area(points)).abs() < 1e-10, "{kind}: {points:?}");
    }
}

#[test]
fn concave_straight_and_holed_polygons_are_covered_from_any_start() {
    let dart = vec![[0, 0], [2, 1], [4, 0], [2, 4]];
    let split_side = vec![[0, 0], [1, 0], [2, 0], [1, 1]];
    let split_sides = vec![[0, 0], [1, 0], [2, 0], [3, 0], [3, 1], [3, 2], [2, 2], [1, 2], [0, 2], [0, 1]];
    let comb = vec![[0, 0], [5, 0], [5, 4], [4, 4], [4, 1], [3, 1], [3, 4], [2, 4], [2, 1], [1, 1], [1, 4], [0, 4]];
    let keyhole = vec![[0, 0], [3, 0], [3, 3], [0, 3], [0, 0], [1, 1], [1, 2], [2, 2], [2, 1], [1, 1]];
    for polygon in [dart, split_side, split_sides, comb, keyhole] {
        let mut points: Vec<Point> = polygon.into_iter().map(|point: [i32; 2]| point.map(f64::from)).collect();
        for _ in 0..points.len() {
            assert_covered(&points);
            points.rotate_left(1);
        }
    }
}

#[test]
fn random_stars_are_covered() {
    let mut random = Random(7);
    for count in (4..60).chain([1000]) {
        let corner = |corner: usize| {
            let (angle, radius) = (TAU * corner as f64 / count as f64, 0.2 + random.uniform());
            [radius * angle.cos(), radius * angle.sin()]
        };
        assert_covered(&(0..count).map(corner).collect::<Vec<_>>());
    }
}

#[test]
fn rounding_does_not_choose_a_squares_diagonal() {
    for nudge in [-1e-6, 1e-6] {
        let mesh = read_polygon(&[[nudge, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]], |[x, y]| [x, y, 0.0]);
        assert_eq!(mesh.elements, array![[0, 1, 2], [0, 2, 3]]);
    }
}

#[test]
fn a_polygon_that_crosses_itself_gets_a_warning() {
    let mesh = read_polygon(&[[0.0, 0.0], [3.0, 0.0], [0.0, 1.0], [1.0, 1.0]], |[x, y]| [x, y, 0.0]);
    assert_warned(&mesh, "line 5: a polygon crosses itself");
}

#[test]
fn cutting_a_polygon_can_be_cancelled() {
    use std::ops::ControlFlow;
    const COUNT: usize = 40_000;
    let vertex = |k: usize| {
        let (angle, radius) = (TAU * k as f64 / COUNT as f64, 1.0 + (k % 2) as f64);
        format!("v {} {} 0\n", radius * angle.cos(), radius * angle.sin())
    };
    let corners: String = (1..=COUNT).map(|corner| format!(" {corner}")).collect();
    let folder = Folder::new();
    let path = folder.with("a.obj", (0..COUNT).map(vertex).collect::<String>() + "f" + &corners);
    let cancel = |progress: frameop::Progress| match progress.phase {
        "cutting polygons" => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let error = frameop::io::read_mesh_with(path, &frameop::Runtime::default().progress(cancel)).unwrap_err();
    assert_eq!(error.kind(), frameop::ErrorKind::Cancelled);
}

#[test]
fn the_back_of_a_polygon_is_cut_as_its_front() {
    for count in [4, 5, 6, 12] {
        let vertex = |k: usize| {
            format!("v {} {} 0\n", (TAU * k as f64 / count as f64).cos(), (TAU * k as f64 / count as f64).sin())
        };
        let front: String = (1..=count).map(|corner| format!(" {corner}")).collect();
        // On the front's vertices, and on copies of them.
        for first in [0, count] {
            let back: String = (1..=count).rev().map(|corner| format!(" {}", first + corner)).collect();
            let text = format!("{}f{front}\nf{back}", (0..count).map(vertex).collect::<String>().repeat(2));
            let triangles = read_as("a.obj", text).unwrap().elements;
            for (t, k) in (0..count - 2).flat_map(|t| [(t, 0), (t, 1), (t, 2)]) {
                assert_eq!(triangles[[t, k]] + first, triangles[[count - 2 + t, 2 - k]]);
            }
        }
    }
}
