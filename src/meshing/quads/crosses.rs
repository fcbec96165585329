//! The crosses that the quads follow on the working mesh, and the direction of each edge among their arms.

use std::f64::consts::FRAC_PI_2;

use ndarray::{Array2, ArrayView2};

use crate::error::Result;
use crate::field::{DesignOptions, Field, Location, TensorField, design, location, nearest_frames};
use crate::geometry::Vec3;
use crate::mesh::{Corner, Mesh, MeshOptions};
use crate::runtime::Job;
use crate::surface::{Part, Reference, Triangles, Wedges, direction};

/// Within this many edges of a curve, a given field gives way to one that meets the curve squarely.
const MARGIN: usize = 4;
/// Where the mean of a triangle's crosses is shorter than this, they vanish or disagree, and the design fills in.
const LEAST_AGREEMENT: f64 = 0.3;

/// A caller's field: an arm at each corner of each triangle, or zero where it has no weight.
pub(super) type Arms = Vec<[Vec3; 3]>;

/// The arms of `field` on the cells of `mesh`, which was made of `vertices` and `triangles`.
pub(super) fn given_arms(
    field: &Field,
    mesh: &Mesh,
    vertices: ArrayView2<'_, f64>,
    triangles: ArrayView2<'_, usize>,
    job: &Job,
) -> Result<Arms> {
    let (location, complex) = (location(field, mesh)?, mesh.complex());
    // Averaging to the vertices would blur the field on a coarse mesh, so other fields are read on loose triangles.
    let loose = if location == Location::Vertices {
        None
    } else {
        let corner = |(row, axis): (usize, usize)| vertices[[triangles[[row / 3, row % 3]], axis]];
        let corners = Array2::from_shape_fn((triangles.len(), vertices.ncols()), corner);
        let numbers = Array2::from_shape_fn(triangles.dim(), |(triangle, k)| 3 * triangle + k);
        Some(Mesh::within(corners.view(), numbers.view(), &MeshOptions::default(), job)?)
    };
    let source = loose.as_ref().unwrap_or(mesh);
    let tensors = TensorField::new(&field.clone().at(location), source, job)?;
    let (frames, source) = (nearest_frames(&tensors, source.complex(), job)?, source.complex());
    let arm = |corner: Corner| {
        let fan = source.fan(corner);
        let arm = source.cell_frame(corner.cell).vector(source.turn(corner).apply(frames[fan].0[0]));
        if tensors.norm(fan) > 0.0 { arm } else { Vec3::ZERO }
    };
    let own = (0..source.cell_count()).map(|cell| [0, 1, 2].map(|k| arm(Corner { cell, k })));
    if loose.is_none() {
        return Ok(own.collect());
    }
    let mut of_elements = vec![[Vec3::ZERO; 3]; triangles.nrows()];
    own.enumerate().for_each(|(cell, arms)| of_elements[source.element(cell)] = arms);
    Ok((0..complex.cell_count()).map(|cell| of_elements[complex.element(cell)]).collect())
}

/// An edge as the crosses at its ends see it.
#[derive(Clone, Copy)]
pub(super) struct Bearing {
    /// The angle of the edge from the first arm at its tail, averaged with what its head says.
    pub angle: f64,
    /// The quarter turns that take coordinates at the head to those at the tail.
    pub turns: usize,
    /// How far the cross turns on the way.
    pub twist: f64,
}

/// The bearing of each side of each triangle. On a curve, the first arm runs along it.
///
/// `given` is the input piece with the caller's arms on it.
pub(super) fn bearings(
    mesh: &Triangles,
    reference: &Reference,
    given: Option<(&Triangles, &Arms)>,
    job: &Job,
) -> Result<Vec<[Bearing; 3]>> {
    let wedges = mesh.wedges();
    let points = Array2::from_shape_fn((wedges.vertex.len(), 3), |(wedge, a)| mesh.point(wedges.vertex[wedge])[a]);
    let corners = Array2::from_shape_fn((mesh.faces.len(), 3), |(face, k)| wedges.of_corner[face][k]);
    let options = match given {
        Some((input, arms)) => constraints(mesh, &wedges, reference, input, arms),
        None => DesignOptions::default().curvature(DesignOptions::GENTLE_CURVATURE),
    };
    // Cut open along its creases, the mesh has them as boundary, to which the design aligns.
    let cut = || Mesh::within(points.view(), corners.view(), &MeshOptions::default(), job);
    let field = job.quietly(|| design(&cut()?, &options, job))?;
    let axes = field.axes().expect("a designed field has axes");
    let frame = |(wedge, &v): (usize, &usize)| {
        let arm = match mesh.vertices[v].part {
            Part::Curve(_) => {
                let [before, after] = mesh.along_curve(v).map(|end| direction(mesh.point(end) - mesh.point(v)));
                after - before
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
        let angles = [k, (k + 1) % 3].map(|end| frames[wedges.of_corner[face][end]]);
        let [tail, head] = angles.map(|[first, second]| edge.dot(second).atan2(edge.dot(first)));
        let turns = ((tail - head) / FRAC_PI_2).round();
        let twist = tail - head - turns * FRAC_PI_2;
        // The cross at a corner is a compromise between its curves, so the other end knows better.
        let share = match [a, b].map(|v| mesh.vertices[v].part == Part::Corner) {
            [true, false] => 1.0,
            [false, true] => 0.0,
            _ => 0.5,
        };
        Bearing { angle: tail - share * twist, turns: turns.rem_euclid(4.0) as usize, twist }
    };
    Ok((0..mesh.faces.len()).map(|face| [0, 1, 2].map(|k| bearing(face, k))).collect())
}

/// Holds the design to the caller's field, except near curves and where that field has no direction.
fn constraints(
    mesh: &Triangles,
    wedges: &Wedges,
    reference: &Reference,
    input: &Triangles,
    arms: &Arms,
) -> DesignOptions {
    let mut is_near: Vec<bool> = mesh.vertices.iter().map(|vertex| !vertex.is_free()).collect();
    for _ in 1..MARGIN {
        is_near = (0..is_near.len()).map(|v| is_near[v] || mesh.neighbours(v).any(|other| is_near[other])).collect();
    }
    let (mut held, mut directions) = (Vec::new(), Vec::new());
    for v in (0..is_near.len()).filter(|&v| !is_near[v]) {
        let (vertex, normal) = (mesh.vertices[v], wedges.normals[v]);
        let patch = vertex.patch().expect("a vertex that is far from curves is free");
        let face = reference.face(patch, reference.foot(patch, vertex.point, normal, vertex.near, 0.0).item);
        let (points, first) = (input.points(face).map(|point| point - vertex.point), normal.perpendicular());
        let weights = [0, 1, 2].map(|k| points[(k + 1) % 3].cross(points[(k + 2) % 3]).norm());
        let fourth_power = |k: usize| {
            let arm = arms[face][k];
            Vec3::at_angle(4.0 * arm.dot(normal.cross(first)).atan2(arm.dot(first))) * (weights[k] * arm.norm())
        };
        let mean: Vec3 = (0..3).map(fourth_power).sum();
        if mean.norm() > LEAST_AGREEMENT * weights.iter().sum::<f64>() && normal != Vec3::ZERO {
            let (sin, cos) = (mean[1].atan2(mean[0]) / 4.0).sin_cos();
            held.push(v);
            directions.push(first * cos + normal.cross(first) * sin);
        }
    }
    let directions = Array2::from_shape_fn((held.len(), 3), |(row, a)| directions[row][a]);
    DesignOptions::default().constraints(&held, directions.view())
}
