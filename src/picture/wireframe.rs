//! A mesh of triangles or quads, drawn with its edges.

use ndarray::{Array2, ArrayView2};

use super::camera::View;
use super::canvas::Canvas;
use super::colour::{BLUE, RED};
use super::scene::Scene;

/// The mesh with its edges. Among quads, the [`irregular`] vertices get dots in the colours of a field's singularities.
pub fn draw(vertices: ArrayView2<f64>, faces: ArrayView2<usize>, view: View, size: usize) -> Canvas {
    let [fewer, more] = if faces.ncols() == 4 { irregular(vertices.nrows(), faces) } else { Default::default() };
    scene(vertices, faces, view, size).blank().edges(&edges(faces)).marks(&fewer, RED).marks(&more, BLUE).finish()
}

/// The faces as fans of triangles, so that a quad is two elements.
pub fn scene(vertices: ArrayView2<f64>, faces: ArrayView2<usize>, view: View, size: usize) -> Scene {
    let fan = faces.rows().into_iter().flat_map(|face| (2..face.len()).map(move |k| [face[0], face[k - 1], face[k]]));
    Scene::new(vertices, Array2::from(fan.collect::<Vec<_>>()).view(), view, size)
}

/// Each edge of the faces, once.
pub fn edges(faces: ArrayView2<usize>) -> Vec<[usize; 2]> {
    let mut edges = sides(faces);
    edges.dedup();
    edges
}

/// The vertices off the boundary at which fewer than four quads meet, and those at which more do.
pub fn irregular(vertex_count: usize, quads: ArrayView2<usize>) -> [Vec<usize>; 2] {
    let (mut valence, mut on_boundary) = (vec![0; vertex_count], vec![false; vertex_count]);
    for twins in sides(quads).chunk_by(|a, b| a == b) {
        for end in twins[0] {
            valence[end] += 1;
            on_boundary[end] |= twins.len() == 1;
        }
    }
    [1..4, 5..usize::MAX]
        .map(|range| (0..vertex_count).filter(|&v| !on_boundary[v] && range.contains(&valence[v])).collect())
}

/// The ends of every side of every face, sorted, so that the sides on one edge come together.
fn sides(faces: ArrayView2<usize>) -> Vec<[usize; 2]> {
    let ends = |(face, k): (usize, usize)| [faces[[face, k]], faces[[face, (k + 1) % faces.ncols()]]];
    let mut sides: Vec<_> =
        ndarray::indices(faces.dim()).into_iter().map(ends).map(|[a, b]| [a.min(b), a.max(b)]).collect();
    sides.sort_unstable();
    sides
}
