//! A hex-dominant mesh with some of its cells taken away, and the rest coloured by their shape.

use glam::Vec3;
use ndarray::{Array2, ArrayView1};

use super::camera::{Camera, View};
use super::canvas::Canvas;
use super::colour::{BLANK, Colour};
use super::scene::{Scene, notch};
use crate::HexMesh;

/// What the colours mean, for a title.
pub const LEGEND: &str = "prisms are blue, pyramids yellow and tetrahedra red";
/// Those of hexahedra, prisms, pyramids and tetrahedra.
const COLOURS: [Colour; 4] =
    [BLANK, Vec3::new(0.45, 0.68, 0.92), Vec3::new(0.99, 0.8, 0.35), Vec3::new(0.93, 0.45, 0.38)];
/// The faces of those shapes.
const FACES: [&[&[usize]]; 4] = [
    &[&[0, 1, 2, 3], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]],
    &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
    &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
    &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
];

/// The mesh without the cells whose middle is in the view's cut.
pub fn draw(mesh: &HexMesh, view: View, size: usize) -> Canvas {
    let vertices = mesh.vertices.view();
    let camera = Camera::new(vertices, &(0..vertices.nrows()).collect::<Vec<_>>(), view, size);
    let notch = notch(&camera, view.cut);
    let is_cut = |cell: &ArrayView1<usize>| {
        let middle = cell.iter().map(|&v| camera.point(vertices.row(v))).sum::<Vec3>() / cell.len() as f32;
        !notch.normals.is_empty() && notch.normals.iter().all(|normal| normal.dot(middle - notch.apex) > 0.0)
    };
    let (mut triangles, mut colours, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    let mut faces = outer_faces(mesh, is_cut);
    if faces.is_empty() {
        faces = outer_faces(mesh, |_| false);
    }
    for (face, shape) in faces {
        triangles.extend((2..face.len()).map(|k| [face[0], face[k - 1], face[k]]));
        colours.resize(triangles.len(), COLOURS[shape]);
        edges.extend((0..face.len()).map(|k| [face[k], face[(k + 1) % face.len()]]));
    }
    // What is left has other proportions, and must still be seen from the side that was cut.
    Scene::new(vertices, Array2::from(triangles).view(), camera.view(), size).coloured(&colours).edges(&edges).finish()
}

/// The faces that only one of the remaining cells has, each with the number of that cell's shape.
fn outer_faces(mesh: &HexMesh, is_cut: impl Fn(&ArrayView1<usize>) -> bool) -> Vec<(Vec<usize>, usize)> {
    let mut open = std::collections::BTreeMap::new();
    for (shape, cells) in [&mesh.hexahedra, &mesh.prisms, &mesh.pyramids, &mesh.tetrahedra].into_iter().enumerate() {
        for cell in cells.outer_iter().filter(|cell| !is_cut(cell)) {
            for face in FACES[shape] {
                let corners: Vec<usize> = face.iter().map(|&k| cell[k]).collect();
                let mut key = corners.clone();
                key.sort_unstable();
                if open.remove(&key).is_none() {
                    open.insert(key, (corners, shape));
                }
            }
        }
    }
    open.into_values().collect()
}
