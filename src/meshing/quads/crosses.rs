//! The crosses that the quads follow on the working mesh, and the direction of each edge among their arms.

use std::f64::consts::FRAC_PI_2;

use ndarray::Array2;

use super::controls::Controls;
use super::distortion::FAR_SIDE;
use super::given::Arms;
use crate::error::Result;
use crate::field::{DesignOptions, design};
use crate::geometry::{Bvh, Polylines, Stretch, Vec3};
use crate::mesh::{Mesh, MeshOptions};
use crate::runtime::Job;
use crate::surface::{NONE, Part, Reference, Triangles, Wedges, direction};

/// Within this many edges of a curve, a given field gives way to one that meets the curve squarely.
const MARGIN: usize = 4;
/// Within this many quads of a guide, it gives way to that.
const GUIDE_MARGIN: f64 = 3.0;
/// Where the mean of a triangle's crosses is shorter than this, they vanish or disagree, and the design fills in.
const LEAST_AGREEMENT: f64 = 0.3;

/// An edge as the crosses at its ends see it, with any stretch undone.
#[derive(Clone, Copy)]
pub(super) struct Bearing {
    /// The angle of the edge from the first arm at its tail, averaged with what its head says.
    pub angle: f64,
    /// The quarter turns that take coordinates at the head to those at the tail.
    pub turns: usize,
    /// How far the cross turns on the way.
    pub twist: f64,
    pub length: f64,
}

/// The bearing of each side of each triangle. On a curve, the first arm runs along it.
///
/// The `controls` are those of the piece `input`.
pub(super) fn bearings(
    mesh: &Triangles,
    reference: &Reference,
    input: &Triangles,
    controls: &Controls,
    job: &Job,
) -> Result<Vec<[Bearing; 3]>> {
    let wedges = mesh.wedges();
    let points = Array2::from_shape_fn((wedges.vertex.len(), 3), |(wedge, a)| mesh.point(wedges.vertex[wedge])[a]);
    let corners = Array2::from_shape_fn((mesh.faces.len(), 3), |(face, k)| wedges.of_corner[face][k]);
    let stretches = stretches(mesh, &wedges, reference, job)?;
    let square = |wedge: usize, edge: Vec3| stretches.get(wedge).map_or(edge, |stretch| stretch.undo(edge));
    let options = match &controls.field {
        Some(field) => {
            let mut held = held_to_field(mesh, &wedges, reference, input, &field.arms);
            give_way_to_guides(&mut held, mesh, &controls.guides);
            held.extend(held_to_curves(mesh, &wedges, &stretches));
            let directions = Array2::from_shape_fn((held.len(), 3), |(row, a)| held[row].1[a]);
            DesignOptions::default().constraints(&held.iter().map(|held| held.0).collect::<Vec<_>>(), directions.view())
        }
        None => DesignOptions::default().curvature(DesignOptions::GENTLE_CURVATURE),
    };
    let options = options.guides(controls.guides.clone());
    // Cut open along its creases, the mesh has them as boundary, to which the design aligns.
    let cut = || Mesh::within(points.view(), corners.view(), &MeshOptions::default(), job);
    let field = job.quietly(|| design(&cut()?, &options, job))?;
    let axes = field.axes().expect("a designed field has axes");
    let frame = |(wedge, &v): (usize, &usize)| {
        let arm = match mesh.vertices[v].part {
            Part::Curve(_) => {
                let [before, after] = mesh.along_curve(v).map(|end| direction(mesh.point(end) - mesh.point(v)));
                square(wedge, after - before)
            }
            _ => Vec3::padded(axes.slice(ndarray::s![wedge, 0, ..])),
        };
        let arm = direction(arm.without(wedges.normals[wedge]));
        [arm, wedges.normals[wedge].cross(arm)]
    };
    let frames: Vec<[Vec3; 2]> = wedges.vertex.iter().enumerate().map(frame).collect();
    let bearing = |face: usize, k: usize| {
        let [a, b] = mesh.sides(face)[k];
        let edge = mesh.point(b) - mesh.point(a);
        let ends = [k, (k + 1) % 3].map(|end| wedges.of_corner[face][end]).map(|end| (square(end, edge), frames[end]));
        let [tail, head] = ends.map(|(edge, [first, second])| edge.dot(second).atan2(edge.dot(first)));
        let length = (ends[0].0.norm() + ends[1].0.norm()) / 2.0;
        let turns = ((tail - head) / FRAC_PI_2).round();
        let twist = tail - head - turns * FRAC_PI_2;
        // The cross at a corner is a compromise between its curves, so the other end knows better.
        let share = match [a, b].map(|v| mesh.vertices[v].part == Part::Corner) {
            [true, false] => 1.0,
            [false, true] => 0.0,
            _ => 0.5,
        };
        Bearing { angle: tail - share * twist, turns: turns.rem_euclid(4.0) as usize, twist, length }
    };
    Ok((0..mesh.faces.len()).map(|face| [0, 1, 2].map(|k| bearing(face, k))).collect())
}

/// Lets go of the `held` vertices near a guide.
fn give_way_to_guides(held: &mut Vec<(usize, Vec3)>, mesh: &Triangles, guides: &Polylines) {
    if !guides.is_empty() {
        let points = Bvh::of_points(guides.iter().flatten().copied());
        held.retain(|&(v, _)| points.nearest(mesh.point(v)).distance > GUIDE_MARGIN * mesh.vertices[v].size);
    }
}

/// The stretch at each wedge, or none if the field has none.
fn stretches(mesh: &Triangles, wedges: &Wedges, reference: &Reference, job: &Job) -> Result<Vec<Stretch>> {
    if !reference.is_stretched() {
        return Ok(Vec::new());
    }
    let mut patches = vec![0; wedges.vertex.len()];
    for (face, corners) in mesh.faces.iter().zip(&wedges.of_corner) {
        corners.iter().for_each(|&wedge| patches[wedge] = face.patch);
    }
    let mut stretches = Vec::with_capacity(patches.len());
    for (wedge, patch) in patches.into_iter().enumerate() {
        job.check()?;
        let vertex = mesh.vertices[wedges.vertex[wedge]];
        let near = if vertex.is_free() { vertex.near } else { NONE };
        let foot = || reference.foot(patch, vertex.point, wedges.normals[wedge], near, FAR_SIDE * vertex.size);
        stretches.extend(reference.stretch(patch, foot));
    }
    Ok(stretches)
}

/// For each wedge on a curve, an arm along the curve as it runs with the `stretches` undone. Without those there are
/// none, since the design finds its boundary itself.
fn held_to_curves(mesh: &Triangles, wedges: &Wedges, stretches: &[Stretch]) -> Vec<(usize, Vec3)> {
    let mut sums = vec![Vec3::ZERO; stretches.len()];
    for face in (0..mesh.faces.len()).filter(|_| !stretches.is_empty()) {
        for (k, [a, b]) in mesh.sides(face).into_iter().enumerate().filter(|(_, [a, b])| mesh.curve(*a, *b).is_some()) {
            for wedge in [k, (k + 1) % 3].map(|end| wedges.of_corner[face][end]) {
                sums[wedge] +=
                    fourth_power(stretches[wedge].undo(mesh.point(b) - mesh.point(a)), wedges.normals[wedge]);
            }
        }
    }
    let held =
        sums.into_iter().enumerate().filter(|&(wedge, sum)| sum != Vec3::ZERO && wedges.normals[wedge] != Vec3::ZERO);
    held.map(|(wedge, sum)| (wedge, arm_of(sum, wedges.normals[wedge]))).collect()
}

/// The unit `z^4` of an `arm`, in coordinates that depend only on the `normal`.
fn fourth_power(arm: Vec3, normal: Vec3) -> Vec3 {
    let first = normal.perpendicular();
    Vec3::at_angle(4.0 * arm.dot(normal.cross(first)).atan2(arm.dot(first)))
}

/// An arm that has this [`fourth_power`].
fn arm_of(z4: Vec3, normal: Vec3) -> Vec3 {
    let (first, (sin, cos)) = (normal.perpendicular(), (z4[1].atan2(z4[0]) / 4.0).sin_cos());
    first * cos + normal.cross(first) * sin
}

/// An arm of the caller's field for each vertex, except near curves and where that field has no direction.
fn held_to_field(
    mesh: &Triangles,
    wedges: &Wedges,
    reference: &Reference,
    input: &Triangles,
    arms: &Arms,
) -> Vec<(usize, Vec3)> {
    let mut is_near: Vec<bool> = mesh.vertices.iter().map(|vertex| !vertex.is_free()).collect();
    for _ in 1..MARGIN {
        is_near = (0..is_near.len()).map(|v| is_near[v] || mesh.neighbours(v).any(|other| is_near[other])).collect();
    }
    let mut held = Vec::new();
    for v in (0..is_near.len()).filter(|&v| !is_near[v]) {
        let (vertex, normal) = (mesh.vertices[v], wedges.normals[v]);
        let patch = vertex.patch().expect("a vertex that is far from curves is free");
        let face = reference.face(patch, reference.foot(patch, vertex.point, normal, vertex.near, 0.0).item);
        let points = input.points(face).map(|point| point - vertex.point);
        let weights = [0, 1, 2].map(|k| points[(k + 1) % 3].cross(points[(k + 2) % 3]).norm());
        let mean: Vec3 =
            (0..3).map(|k| fourth_power(arms[face][k], normal) * (weights[k] * arms[face][k].norm())).sum();
        if mean.norm() > LEAST_AGREEMENT * weights.iter().sum::<f64>() && normal != Vec3::ZERO {
            held.push((v, arm_of(mean, normal)));
        }
    }
    held
}
