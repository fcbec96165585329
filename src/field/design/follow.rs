//! The pull of a field that the caller gives, which the design smooths.

use super::mbo::Pull;
use super::principal::STRONGEST;
use crate::error::Result;
use crate::field::frames::{harmonics_of, z4_of};
use crate::field::{Field, Tensor, TensorField};
use crate::mesh::Mesh;
use crate::runtime::Job;

/// At strength 1, detail is smoothed away up to this share of the side of a square or cube as large as the piece.
const SMOOTHED_SHARE: f64 = 0.05;

/// The pulls on crosses: see [`pulls`].
pub(super) fn cross_pulls(field: &Field, strength: f64, mesh: &Mesh, job: &Job) -> Result<Vec<Pull>> {
    pulls(field, strength, mesh, |tensor| z4_of(tensor).map(|part| part / 2.0), job)
}

/// The pulls on frames: see [`pulls`].
pub(super) fn frame_pulls(field: &Field, strength: f64, mesh: &Mesh, job: &Job) -> Result<Vec<Pull<9>>> {
    pulls(field, strength, mesh, harmonics_of, job)
}

/// For each fan, its part of `strength * integral of w |u - given|^2 / length^2`.
///
/// The `length` is a share of the piece's size, and `w` is the field's weight over its mean on the piece. So the
/// strength has no unit, and the pull fades where the field is weak, or where its elements disagree.
fn pulls<const N: usize>(
    field: &Field,
    strength: f64,
    mesh: &Mesh,
    value_of: impl Fn(&Tensor) -> [f64; N],
    job: &Job,
) -> Result<Vec<Pull<N>>> {
    let (tensors, mesh) = (job.quietly(|| TensorField::weighing_gaps(field, mesh, job))?, mesh.complex());
    let (sizes, mut weights) = (mesh.piece_sizes(), vec![0.0; mesh.piece_count]);
    (0..mesh.fan_count()).for_each(|fan| weights[mesh.fan_piece(fan)] += mesh.fan_mass(fan) * tensors.norm(fan));
    let pull = |fan: usize| {
        let (size, weight) = (sizes[mesh.fan_piece(fan)], weights[mesh.fan_piece(fan)]);
        if weight == 0.0 {
            return Pull::NONE;
        }
        let length = SMOOTHED_SHARE * size.powf(1.0 / mesh.dimension as f64);
        let factor = strength.min(STRONGEST) * (mesh.fan_mass(fan) / weight) * (size / (length * length));
        Pull::new(value_of(&tensors.at(fan).0).map(|part| factor * part))
    };
    (0..mesh.fan_count()).map(|fan| job.check().map(|()| pull(fan))).collect()
}
