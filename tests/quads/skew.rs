//! Quads under skew and stretched frames.

use frameop::shapes::{Shape, irregular_disk, rectangle_grid};
use frameop::{Field, QuadMesh, WarningKind};
use ndarray::{Array2, Array3, Axis, array};

use crate::{assert_count, count, measure, run, sound};

/// The edges in the coordinates of the `frame` at their middles, by the sizes of their parts.
fn edges_in(mesh: &QuadMesh, frame: impl Fn(f64, f64) -> [[f64; 2]; 2]) -> Vec<(f64, [f64; 2])> {
    let points = measure::points(&mesh.vertices);
    let parts = |(tail, head): (usize, usize)| {
        let (middle, edge) = ((points[tail] + points[head]) / 2.0, points[head] - points[tail]);
        let [[a, b], [c, d]] = frame(middle.x, middle.y);
        let area = a * d - b * c;
        (middle.length(), [((edge.x * d - edge.y * c) / area).abs(), ((edge.y * a - edge.x * b) / area).abs()])
    };
    measure::sides(&mesh.quads).map(parts).collect()
}

/// The mean angle of such edges from the nearer vector, in degrees, and the ratio of their mean lengths along the two.
fn misfit(edges: impl Iterator<Item = [f64; 2]>) -> (f64, f64) {
    let (mut angles, mut lengths, mut counts) = (0.0, [0.0; 2], [0.0; 2]);
    for parts in edges {
        let main = usize::from(parts[1] > parts[0]);
        angles += parts[1 - main].atan2(parts[main]).to_degrees();
        lengths[main] += parts[main];
        counts[main] += 1.0;
    }
    (angles / (counts[0] + counts[1]), (lengths[0] / counts[0]) / (lengths[1] / counts[1]))
}

fn constant(frame: [[f64; 2]; 2]) -> Field {
    Field::from_frames(Array3::from(vec![frame]).view()).unwrap()
}

#[test]
fn a_parallelogram_gets_a_grid_along_its_sides() {
    for frame in
        [[[1.0, 0.0], [0.5, 0.866]], [[3.0, 0.0], [0.0, 1.0]], [[2.0, 0.0], [0.77, 0.64]], [[1.0, 0.0], [0.866, 0.5]]]
    {
        let (vertices, triangles) = rectangle_grid([3, 3], [1.0, 1.0]);
        let mesh =
            sound(&(vertices.dot(&Array2::from(frame.to_vec())), triangles), Some(&constant(frame)), &count(400));
        assert_count(&mesh, 400);
        let (degrees, ratio) = misfit(edges_in(&mesh, |_, _| frame).into_iter().map(|edge| edge.1));
        assert!(degrees < 0.5 && (ratio - 1.0).abs() < 0.06, "{degrees} {ratio} for {frame:?}");
    }
}

#[test]
fn quads_inside_a_disk_have_the_frames_shape() {
    let frame = [[3.0, 0.0], [0.5, 0.866]];
    let mesh = sound(&irregular_disk(500, 1), Some(&constant(frame)), &count(1000));
    assert_count(&mesh, 1000);
    let (degrees, ratio) =
        misfit(edges_in(&mesh, |_, _| frame).into_iter().filter(|edge| edge.0 < 0.6).map(|edge| edge.1));
    assert!(degrees < 3.0 && (ratio - 1.0).abs() < 0.1, "{degrees} {ratio}");
}

#[test]
fn the_frame_of_a_map_gives_the_image_of_a_grid() {
    // The map is `(x + y^2 / 2, y)`.
    let frame = |_: f64, y: f64| [[1.0, 0.0], [y, 1.0]];
    let mut shape: Shape = rectangle_grid([30, 30], [1.0, 1.0]);
    shape.0.outer_iter_mut().for_each(|mut point| point[0] += point[1] * point[1] / 2.0);
    let vectors: Vec<_> = shape.0.outer_iter().map(|point| frame(point[0], point[1])).collect();
    let mesh = sound(&shape, Some(&Field::from_frames(Array3::from(vectors).view()).unwrap()), &count(400));
    let (degrees, ratio) = misfit(edges_in(&mesh, frame).into_iter().map(|edge| edge.1));
    assert!(degrees < 1.0 && (ratio - 1.0).abs() < 0.06, "{degrees} {ratio}");
}

#[test]
fn what_cannot_be_followed_gets_a_warning() {
    let shape = rectangle_grid([2, 2], [1.0, 1.0]);
    let skew_tensor =
        Field::from_tensors(array![1.0625, 0.108, 0.1875, 0.325, 0.5625].insert_axis(Axis(0)).view()).unwrap();
    for (field, cause) in [(skew_tensor, "from_frames"), (constant([[40.0, 0.0], [0.0, 1.0]]), "40 times as long")] {
        let warnings = run(&shape, Some(&field), &count(200)).unwrap().warnings;
        assert!(
            warnings[0].kind() == WarningKind::FieldChanged && warnings[0].to_string().contains(cause),
            "{warnings:?}"
        );
    }
}
