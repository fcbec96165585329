//! Solids whose meshes are known, and solids that are hard.

use frameop::ndarray::{Array2, Axis, array, concatenate};
use frameop::shapes::{Shape, ball, box_grid, carve, cylinder, jittered_box};
use frameop::{Field, HexOptions, WarningKind};
use glam::{DQuat, DVec3};

use crate::measure::{self, point};
use crate::{count, mapped, run, sound};

fn joined(first: &Shape, second: &Shape) -> Shape {
    let elements = &second.1 + first.0.nrows();
    (concatenate![Axis(0), first.0, second.0], concatenate![Axis(0), first.1, elements])
}

/// Half a pipe of radius 1, whose wall lies between these distances outside that.
fn gutter(from: f64, to: f64) -> Shape {
    mapped(box_grid([1, 40, 1], [to - from, 3.0, 1.5]), |[r, angle, z]| {
        [(1.0 + from + r) * angle.cos(), (1.0 + from + r) * angle.sin(), z]
    })
}

#[test]
fn a_box_is_all_hexahedra_however_it_is_cut_and_turned() {
    let (size, turn) = ([1.0, 1.3, 1.7], DQuat::from_scaled_axis(DVec3::new(0.3, -0.8, 0.5)));
    let turned = mapped(box_grid([2, 1, 3], size), |point| (turn * DVec3::from(point) + 100.0).into());
    for (seed, shape) in (0..).zip([box_grid([1; 3], size), jittered_box([9; 3], size, 1), turned]) {
        for wanted in [2, 30, 200, 500] {
            let (mesh, measures) = sound(&shape, &count(wanted).seed(seed));
            assert_eq!(
                (mesh.scaled_jacobians.len(), mesh.warnings),
                (mesh.hexahedra.nrows(), vec![]),
                "{seed}, {wanted}"
            );
            assert!(measures.least > 0.99 && measures.volume_error.abs() < 1e-9, "{measures:?}");
        }
    }
}

#[test]
fn an_edge_length_that_divides_a_box_gives_its_grid_at_any_scale() {
    for scale in [1e-8, 1.0, 1e8] {
        let shape = box_grid([1; 3], [0.3, 0.4, 0.5].map(|side| side * scale));
        let (mesh, _) = sound(&shape, &HexOptions::default().edge_length(0.1 * scale));
        assert_eq!((mesh.hexahedra.nrows(), mesh.vertices.nrows()), (3 * 4 * 5, 4 * 5 * 6));
        assert!(mesh.vertices.iter().map(|x| 10.0 * x / scale).all(|x| (x - x.round()).abs() < 0.01));
        assert_eq!(mesh.vertices.column(0).iter().filter(|&&x| x == 0.0).count(), 5 * 6);
    }
}

#[test]
fn a_cylinder_and_a_ball_are_mostly_good_hexahedra() {
    for shape in [cylinder(5, 2.0), ball(5)] {
        let (mesh, measures) = sound(&shape, &count(1500));
        assert_eq!(mesh.warnings, []);
        assert!(measures.share > 0.85 && measures.mean > 0.9 && measures.least_of_others > 0.05, "{measures:?}");
        assert!(measures.volume_error.abs() < 0.02 && mesh.hexahedra.nrows().abs_diff(1500) < 300, "{measures:?}");
    }
}

#[test]
fn corners_and_creases_stay_and_each_face_names_the_side_that_it_is_on() {
    let shape = (array![[0.0, 0.0, 0.0], [2.0, 0.1, 0.0], [0.3, 1.5, 0.0], [0.5, 0.4, 1.2]], array![[1, 0, 2, 3]]);
    let (mesh, measures) = sound(&shape, &count(400));
    assert!(measures.volume_error.abs() < 1e-9, "{measures:?}");
    assert!(shape.0.outer_iter().all(|corner| mesh.vertices.outer_iter().any(|vertex| vertex == corner)));
    for (face, source) in measure::boundary(&mesh, &shape) {
        let [a, b, c] = [0, 1, 2].map(|k| point(&shape.0, source[k]));
        assert!(face.iter().all(|&v| (b - a).cross(c - a).dot(point(&mesh.vertices, v) - a).abs() < 1e-12));
    }
}

#[test]
fn cavities_and_pieces_stay_even_if_they_are_smaller_than_a_hexahedron() {
    let hollow = carve(&box_grid([5; 3], [1.0; 3]), |centre| centre.iter().any(|x| (x - 0.5).abs() > 0.1));
    let speck = mapped(ball(2), |point| point.map(|x| 2.0 + 0.02 * x));
    for wanted in [20, 300] {
        let (_, measures) = sound(&joined(&hollow, &speck), &count(wanted));
        assert!(measures.volume_error.abs() < 1e-4, "{measures:?}");
    }
}

#[test]
fn a_thin_wall_gets_one_layer_of_flat_hexahedra_and_a_warning() {
    for shape in [box_grid([2, 2, 1], [1.0, 1.0, 0.02]), gutter(0.0, 0.04)] {
        let (mesh, measures) = sound(&shape, &count(40));
        assert!(measures.share > 0.85 && measures.volume_error.abs() < 0.02, "{measures:?}");
        assert_eq!(mesh.warnings.iter().map(|warning| warning.kind()).collect::<Vec<_>>(), [WarningKind::TargetMissed]);
        assert!(mesh.warnings[0].to_string().contains("near vertex"));
    }
}

#[test]
fn faces_keep_out_of_a_narrow_curved_gap() {
    // The faces of hexahedra would cut 0.008 into the gap.
    let (mesh, _) = sound(&joined(&gutter(-0.6, 0.0), &gutter(0.003, 0.6)), &count(350));
    assert_eq!(mesh.warnings, []);
    let faces = mesh.boundary_triangles.outer_iter().chain(mesh.boundary_quads.outer_iter());
    let corners = faces.map(|face| face.iter().map(|&v| point(&mesh.vertices, v).with_z(0.0)).collect::<Vec<_>>());
    let outer: Vec<_> = corners.filter(|corners| corners.iter().all(|corner| corner.length() > 1.001)).collect();
    assert!(
        outer.len() > 100 && outer.iter().all(|corners| corners.iter().sum::<DVec3>().length() > corners.len() as f64)
    );
}

#[test]
fn pieces_that_overlap_get_a_warning_and_those_that_touch_do_not() {
    let cube = box_grid([1; 3], [1.0; 3]);
    let overlaps = |shift: f64| {
        let other = mapped(cube.clone(), |[x, y, z]| [x + shift, y + 0.3, z + 0.4]);
        let (mesh, _) = sound(&joined(&cube, &other), &count(50));
        mesh.warnings.iter().any(|warning| warning.to_string().contains("cells overlap near vertex"))
    };
    assert_eq!([0.8, 1.0].map(overlaps), [true, false]);
}

#[test]
fn flat_inverted_and_needle_shaped_tetrahedra_are_taken() {
    // Two pyramids on one square, which is cut along different diagonals, with a tetrahedron between those.
    let elements = array![[0, 1, 2, 4], [0, 2, 3, 4], [0, 1, 3, 5], [1, 2, 3, 5], [0, 1, 2, 3]];
    for lift in [0.0, 1e-6, -1e-6] {
        let vertices =
            array![[1., 0., lift], [0., 1., 0.], [-1., 0., lift], [0., -1., 0.], [0., 0., 1.], [0., 0., -1.]];
        let (_, measures) = sound(&(vertices, elements.clone()), &count(200));
        assert!(measures.volume_error.abs() < 1e-5, "{measures:?}");
    }
    let (mesh, _) = sound(&box_grid([100, 1, 1], [1.0; 3]), &count(125));
    assert_eq!((mesh.hexahedra.nrows(), mesh.hex_share), (125, 1.0));
}

#[test]
fn hexahedra_follow_a_given_field() {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.2, 0.5, -0.3));
    let axes = [DVec3::X, DVec3::Y, DVec3::Z].map(|axis| turn * axis);
    let rows = Array2::from(axes.map(|axis| axis.to_array()).to_vec()).insert_axis(Axis(0));
    let shape = box_grid([2; 3], [1.0; 3]);
    let mesh = run(&shape, Some(&Field::from_axes(rows.view(), None).unwrap()), &count(1000)).unwrap();
    assert!(measure::check(&mesh, &shape).share > 0.5);
    let edges = mesh.hexahedra.outer_iter().map(|cell| [0, 1].map(|k| point(&mesh.vertices, cell[k])));
    let inner: Vec<DVec3> =
        edges.filter(|[a, _]| (a - 0.5).length() < 0.25).map(|[a, b]| (b - a).normalize()).collect();
    assert!(inner.len() > 40 && inner.iter().all(|edge| axes.iter().any(|axis| axis.dot(*edge).abs() > 0.98)));
}
