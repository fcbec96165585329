//! The pull of a surface's principal directions on its crosses.

use rayon::prelude::*;

use super::graph::{doubled, squared};
use super::mbo::Pull;
use crate::error::Result;
use crate::mesh::{Complex, Corner, Vec3};
use crate::runtime::Job;

/// Beyond this, smoothness is lost in rounding anyway, and sums could overflow.
const STRONGEST: f64 = 1e30;

/// For each fan, its part of `strength * integral of (k1 - k2)^2 |u - principal cross|^2`.
///
/// Like the Dirichlet energy this has no unit, and it fades where the surface is flat or round.
pub(super) fn curvature_pulls(mesh: &Complex, strength: f64, job: &Job) -> Result<Vec<Pull>> {
    let of_cells = (0..mesh.cell_count()).into_par_iter().map(|cell| job.check().map(|()| anisotropy(mesh, cell)));
    let of_cells: Vec<Vec3> = of_cells.collect::<Result<_>>()?;
    let pull = |fan: usize| {
        let (mut sum, mut area) = (Vec3::ZERO, 0.0);
        for corner in mesh.fan_corners(fan) {
            let (turn, share) = (mesh.turn(corner), mesh.volumes[corner.cell] / 3.0);
            sum += doubled(turn.inverse()).apply(of_cells[corner.cell]) * (turn.sign * share);
            area += share;
        }
        let force = squared(sum) * (strength.min(STRONGEST) / area);
        job.check().map(|()| Pull { weight: force.norm(), force })
    };
    (0..mesh.fan_count()).into_par_iter().map(pull).collect()
}

/// `(k1 - k2) z^2` for the first principal direction `z` in the cell's frame, from the change of the normal across it.
fn anisotropy(mesh: &Complex, cell: usize) -> Vec3 {
    let (frame, gradients) = (mesh.cell_frame(cell), mesh.shape(cell).gradients);
    let part = |k: usize| {
        let (corner, gradient) = (Corner { cell, k }, gradients[k]);
        let normal = frame.coordinates(mesh.fan_frame(mesh.fan(corner)).0[2]) * mesh.turn(corner).sign;
        Vec3([
            normal[0] * gradient[0] - normal[1] * gradient[1],
            normal[0] * gradient[1] + normal[1] * gradient[0],
            0.0,
        ])
    };
    (0..3).map(part).sum()
}
