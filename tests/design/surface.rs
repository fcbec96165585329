//! Crosses on curved surfaces.

use frameop::DesignOptions;
use ndarray::{Array1, array};

use crate::common::{Design, band, boundary_triangles, cross, largest, mapped, norm, rotated, rotation, shuffled};
use crate::shapes::{Shape, box_grid, carve, irregular_rectangle, irregular_sphere, jittered_box, torus};

fn skin(volume: &Shape) -> Shape {
    let triangles: Vec<[usize; 3]> =
        boundary_triangles(volume).iter().map(|(face, _)| [face[0], face[1], face[2]]).collect();
    carve(&(volume.0.clone(), triangles.into()), |_| true)
}

/// The surface of a slab with a row of holes through it.
fn pretzel(genus: usize) -> Shape {
    let slab = box_grid([3 * (2 * genus + 1), 9, 3], [(2 * genus + 1) as f64, 3.0, 1.0]);
    skin(&carve(&slab, |p| (p[0] as usize).is_multiple_of(2) || p[1] as usize != 1))
}

fn around_z(p: &Array1<f64>) -> Array1<f64> {
    array![-p[1], p[0], 0.0]
}

#[test]
fn indices_sum_to_the_euler_characteristic_for_any_genus_winding_and_alignment() {
    let plain = DesignOptions::default();
    let guided = plain.clone().constraints(&[0, 3], array![[1.0, 2.0, 0.3], [0.3, 1.0, 2.0]].view());
    let choices = [plain.clone(), plain.clone().crease_angle(Some(0.5)), plain.curvature(10.0), guided];
    let smooth = [
        (irregular_sphere(1500, 1), 2.0),
        (torus([40, 16], [1.0, 0.4]), 0.0),
        (skin(&box_grid([1; 3], [1.0; 3])), 2.0),
    ];
    for (shape, euler) in smooth.into_iter().chain((0..4).map(|genus| (pretzel(genus), 2.0 - 2.0 * genus as f64))) {
        for options in &choices {
            for shape in [shape.clone(), shuffled(&shape, 1).0] {
                assert_eq!(Design::with(shape, options).indices().iter().sum::<f64>(), euler, "{options:?}");
            }
        }
    }
}

#[test]
fn a_sphere_gets_eight_singularities_far_apart() {
    for (count, seed) in [(300, 1), (2000, 2), (12_000, 3)] {
        let design = Design::new(irregular_sphere(count, seed));
        assert_eq!(design.indices(), [0.25; 8]);
        let places: Vec<_> = design.singularities().iter().map(|found| design.centroid(found.element)).collect();
        assert!((0..8).all(|k| places[..k].iter().all(|other| norm(&(other - &places[k])) > 0.8)), "{places:?}");
        assert!(largest(design.vertices().map(|v| design.axis(v, 0).dot(&design.point(v)).abs())) < 0.1);
    }
}

#[test]
fn a_rolled_sheet_keeps_the_field_of_the_flat_one() {
    let rolled = mapped(&irregular_rectangle(2000, [4.0, 2.0], 1), |p| [p[0].cos(), p[0].sin(), p[1]]);
    let design = Design::new(shuffled(&rolled, 2).0);
    assert_eq!(design.indices(), []);
    assert!(design.worst_degrees(|_| array![0.0, 0.0, 1.0]) < 3.0);
}

#[test]
fn creases_hold_the_field_on_a_box() {
    let shape = rotated(&skin(&jittered_box([10, 9, 8], [1.0, 0.9, 0.8], 1)), 0.5);
    let design = Design::with(shuffled(&shape, 3).0, &DesignOptions::default().crease_angle(Some(0.7)));
    let (axes, size) = (rotation(3, 0.5), [1.0, 0.9, 0.8]);
    assert_eq!(design.indices().iter().sum::<f64>(), 2.0);
    let mut on_creases = 0;
    for vertex in design.vertices() {
        let p = axes.dot(&design.point(vertex));
        let along: Vec<usize> = (0..3).filter(|&k| p[k] > 1e-9 && p[k] < size[k] - 1e-9).collect();
        if let [k] = along[..] {
            assert!(design.degrees_from(vertex, &axes.row(k).to_owned()) < 1e-6);
            on_creases += 1;
        } else if let [k, _] = along[..] {
            assert!(design.degrees_from(vertex, &axes.row(k).to_owned()) < 10.0);
        }
    }
    assert_eq!(on_creases, 4 * (9 + 8 + 7));
}

#[test]
fn curvature_draws_the_field_to_a_toruss_circles() {
    let design = Design::with(torus([72, 28], [1.0, 0.4]), &DesignOptions::default().curvature(100.0));
    assert!(design.worst_degrees(around_z) < 1.0);
    assert_eq!(design.indices(), []);
}

#[test]
fn a_field_that_nothing_holds_turns_to_the_principal_directions() {
    let free = DesignOptions::default().align_boundary(false);
    for shape in [band(0.0), torus([200, 12], [1.0, 0.06])] {
        let design = Design::with(carve(&shuffled(&shape, 4).0, |_| true), &free);
        let worst = design.worst_degrees(around_z);
        assert!(worst < 0.5, "{worst}");
    }
}

#[test]
fn constraints_are_projected_to_the_tangent_plane() {
    let direction = array![[0.3, -0.5, 0.8]];
    let design =
        Design::with(irregular_sphere(2000, 1), &DesignOptions::default().constraints(&[77], direction.view()));
    let normal = cross(&design.axis(77, 0), &design.axis(77, 1));
    assert!(design.degrees_from(77, &cross(&normal, &direction.row(0).to_owned())) < 1e-9);
}

#[test]
fn a_moebius_strip_gets_a_smooth_field_along_its_edge() {
    let design = Design::new(carve(&band(1.0), |_| true));
    assert_eq!(design.indices(), []);
    let on_middle_line = |p: &Array1<f64>| (norm(p) - 1.0).abs() < 1e-9 && p[2].abs() < 1e-9;
    let middle: Vec<usize> = design.vertices().filter(|&vertex| on_middle_line(&design.point(vertex))).collect();
    assert_eq!(middle.len(), 90);
    assert!(middle.into_iter().all(|vertex| design.degrees_from(vertex, &around_z(&design.point(vertex))) < 3.0));
}
