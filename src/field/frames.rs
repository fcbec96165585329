//! Any field as orthonormal axes with weights, at the vertices.

use ndarray::{Array2, Array3};
use rayon::prelude::*;

use super::harmonics::{Harmonics, harmonics_of_tensor};
use super::octahedral::{Octahedral, matched};
use super::{Field, Location, Tensor, TensorField, dot, symmetric_product};
use crate::error::Result;
use crate::geometry::{Frame, Polar, Vec3};
use crate::mesh::{Complex, Mesh};
use crate::runtime::{Job, Runtime};

impl Field {
    /// The nearest frames to this field at the vertices of `mesh`: [axes](Self::axes) (n x dimension x columns) and
    /// their [weights](Self::weights) (n x dimension).
    ///
    /// A field of frames comes back as it is, up to the order and signs of its axes. For any other tensor the axes are
    /// those with the largest sum of `T(axis, axis, axis, axis)`, and the terms of that sum are the weights. An
    /// unreferenced vertex gets the coordinate axes and no weight.
    ///
    /// A field of [skew frames](Self::from_frames) stays one: its axes keep their lengths and angles, and it has no
    /// weights.
    pub fn frames(&self, mesh: &Mesh, runtime: &Runtime) -> Result<Field> {
        mesh.run(runtime, |job| {
            let tensors = TensorField::new(self, mesh, job)?;
            job.count_bytes(tensors.bytes());
            let frames = nearest_frames(&tensors, mesh.complex(), job)?;
            if tensors.is_stretched() {
                return skew_frames(&tensors, &frames, mesh, job);
            }
            let weight = |fan: usize, a: usize| {
                let square = symmetric_product(frames[fan].0[a], frames[fan].0[a]);
                tensors.scale * dot(&square, &tensors.at(fan).0.apply(&square)).max(0.0)
            };
            let weights = |(vertex, a)| fan_of_vertex(mesh.complex(), vertex).map_or(0.0, |fan| weight(fan, a));
            field_of_frames(mesh, &frames, mesh.dimension(), weights, job)
        })
    }
}

/// The field at the vertices that has the stretch and the weight of `tensors`, and these `rotations` at the fans.
fn skew_frames(tensors: &TensorField, rotations: &[Frame], mesh: &Mesh, job: &Job) -> Result<Field> {
    let vectors = |fan: usize| {
        let length = (tensors.scale * tensors.norm(fan)).powf(0.25);
        Polar { axes: rotations[fan].0, length, strain: tensors.strain(fan) }.vectors()
    };
    Ok(Field::from_frames(at_vertices(mesh, vectors, job)?.view())?.at(Location::Vertices))
}

/// The nearest frame at each fan, in the fan's coordinates.
pub(crate) fn nearest_frames(tensors: &TensorField, mesh: &Complex, job: &Job) -> Result<Vec<Frame>> {
    job.report("finding the axes", 0.0)?;
    job.check_memory("the field's axes", 0, 3 * size_of::<Frame>() * mesh.fan_count())?;
    let nearest = |fan: usize| job.check().map(|()| nearest_frame(&tensors.at(fan).0, mesh.dimension));
    (0..mesh.fan_count()).into_par_iter().map(nearest).collect()
}

fn nearest_frame(tensor: &Tensor, dimension: usize) -> Frame {
    if dimension == 3 {
        return matched(&Octahedral::nearest(&harmonics_of(tensor)).axes, &Frame::IDENTITY);
    }
    cross_of_z4(z4_of(tensor))
}

/// The part of a planar tensor that turns as `z^4` does. For a cross it is twice the weight times `z^4`.
pub(super) fn z4_of(tensor: &Tensor) -> [f64; 2] {
    let [xxxx, xxxy, xxyy, xyyy, yyyy, ..] = coefficients(tensor, 2);
    [xxxx - 6.0 * xxyy + yyyy, 4.0 * (xxxy - xyyy)]
}

/// The part of a tensor in space that lies in band 4.
pub(super) fn harmonics_of(tensor: &Tensor) -> Harmonics {
    harmonics_of_tensor(&coefficients(tensor, 3))
}

fn coefficients(tensor: &Tensor, dimension: usize) -> [f64; 15] {
    let mut coefficients = [0.0; 15];
    for (coefficient, indices) in coefficients.iter_mut().zip(sorted_indices(dimension)) {
        let [i, j, k, l] = indices.map(|index| Vec3::AXES[index]);
        *coefficient = dot(&symmetric_product(i, j), &tensor.apply(&symmetric_product(k, l)));
    }
    coefficients
}

/// The cross with an arm `z`, given `z^4`.
pub(super) fn cross_of_z4([real, imaginary]: [f64; 2]) -> Frame {
    let arm = Vec3::at_angle(imaginary.atan2(real) / 4.0);
    Frame([arm, Vec3::AXES[2].cross(arm), Vec3::AXES[2]])
}

/// The indices of a symmetric tensor's 5 or 15 coefficients, in lexical order.
pub(super) fn sorted_indices(dimension: usize) -> impl Iterator<Item = [usize; 4]> {
    #[rustfmt::skip]
    const IN_SPACE: [[usize; 4]; 15] = [
        [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 2], [0, 0, 1, 1], [0, 0, 1, 2], [0, 0, 2, 2], [0, 1, 1, 1], [0, 1, 1, 2],
        [0, 1, 2, 2], [0, 2, 2, 2], [1, 1, 1, 1], [1, 1, 1, 2], [1, 1, 2, 2], [1, 2, 2, 2], [2, 2, 2, 2],
    ];
    IN_SPACE.into_iter().filter(move |indices| indices[3] < dimension)
}

/// The fan that speaks for a vertex: the first, where the mesh is not manifold.
pub(super) fn fan_of_vertex(mesh: &Complex, vertex: usize) -> Option<usize> {
    mesh.node_of_vertex(vertex).map(|node| mesh.node_fans(node).start)
}

/// The field at vertices with `frames` at the fans, in their coordinates, and `weight((vertex, column))`.
pub(super) fn field_of_frames(
    mesh: &Mesh,
    frames: &[Frame],
    weight_columns: usize,
    weight: impl Fn((usize, usize)) -> f64,
    job: &Job,
) -> Result<Field> {
    let axes = at_vertices(mesh, |fan| frames[fan].0, job)?;
    let weights = Array2::from_shape_fn((mesh.vertex_count(), weight_columns), weight);
    job.check()?;
    Ok(Field::from_axes(axes.view(), Some(weights.view()))?.at(Location::Vertices))
}

/// Each vertex's vectors in space, given those of each fan in its coordinates.
fn at_vertices(mesh: &Mesh, vectors: impl Fn(usize) -> [Vec3; 3], job: &Job) -> Result<Array3<f64>> {
    let (complex, count) = (mesh.complex(), mesh.vertex_count());
    let held = size_of::<Frame>() * complex.fan_count();
    job.check_memory("the field's axes", held, 16 * count * mesh.dimension() * (mesh.columns() + 1))?;
    let mut axes = Array3::zeros((count, mesh.dimension(), mesh.columns()));
    for (vertex, mut row) in axes.outer_iter_mut().enumerate() {
        job.check()?;
        let in_space = |fan: usize| vectors(fan).map(|axis| complex.fan_frame(fan).vector(axis));
        let frame = fan_of_vertex(complex, vertex).map_or(Vec3::AXES, in_space);
        row.indexed_iter_mut().for_each(|((a, column), value)| *value = frame[a][column]);
    }
    Ok(axes)
}
