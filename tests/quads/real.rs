//! Real meshes.

use std::collections::HashMap;

use frameop::io::read_mesh;
use frameop::shapes::Shape;

use crate::measure::{distances, points, quality, sides, to_segment};
use crate::optional_data::shared;
use crate::{assert_count, count, sound};

fn load(name: &str) -> Shape {
    let mesh = read_mesh(shared("meshes").join(name)).unwrap();
    (mesh.vertices, mesh.elements)
}

/// QuadriFlow has an angle error of 13.1 degrees here, 52 irregular vertices and a mean distance of 0.090.
#[test]
#[ignore = "needs ../shared"]
fn the_bunny_has_a_third_of_the_angle_error_of_quadriflow_and_fewer_irregular_vertices() {
    let shape = load("bunny.off");
    let mesh = sound(&shape, None, &count(3000));
    assert_count(&mesh, 3000);
    let (quality, distance) = (quality(&mesh), distances(&shape, &mesh).1);
    assert!(quality.angle_error < 13.1 / 3.0 && quality.irregular <= 46 && distance < 0.08, "{quality:?}, {distance}");
}

#[test]
#[ignore = "needs ../shared"]
fn the_creases_of_the_fandisk_are_edges() {
    let shape = load("fandisk.off");
    let mesh = sound(&shape, None, &count(2000).crease_angle(Some(0.7)));
    let (old, new, quality) = (points(&shape.0), points(&mesh.vertices), quality(&mesh));
    assert!(quality.angle_error < 5.0, "{quality:?}");
    let normals = shape.1.outer_iter().map(|t| (old[t[1]] - old[t[0]]).cross(old[t[2]] - old[t[0]]));
    let normals: HashMap<_, _> = sides(&shape.1).zip(normals.flat_map(|normal| [normal; 3])).collect();
    let creases: Vec<_> =
        sides(&shape.1).filter(|&(a, b)| a < b && normals[&(a, b)].angle_between(normals[&(b, a)]) > 0.7).collect();
    assert!(creases.len() > 500);
    let is_on_crease: Vec<bool> =
        new.iter().map(|&point| creases.iter().any(|&(a, b)| to_segment(point, old[a], old[b]) < 1e-9)).collect();
    let edges: Vec<_> = sides(&mesh.quads).filter(|&(a, b)| is_on_crease[a] && is_on_crease[b]).collect();
    for (a, b) in creases {
        let middle = old[a].midpoint(old[b]);
        assert!(edges.iter().any(|&(c, d)| to_segment(middle, new[c], new[d]) < 0.15 * quality.edge), "{middle}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn open_and_planar_meshes_come_out_sound() {
    let cases =
        [("lion.off", 2000, 6.7), ("horse.off", 500, 7.9), ("elephant.off", 500, 6.3), ("polyrect.obj", 500, 2.2)];
    for (name, wanted, degrees) in cases {
        let mesh = sound(&load(name), None, &count(wanted));
        assert_count(&mesh, wanted);
        assert!(quality(&mesh).angle_error < degrees, "{name}: {:?}", quality(&mesh));
    }
}
