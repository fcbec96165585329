//! The pull of a surface's principal directions on its crosses.

use rayon::prelude::*;

use super::crosses::Cross;
use super::dirichlet::Graph;
use super::mbo::{Orientation, Pull};
use crate::error::Result;
use crate::geometry::{Turn, Vec3};
use crate::mesh::Complex;
use crate::runtime::Job;

/// Beyond this, smoothness is lost in rounding anyway, and sums could overflow.
pub(super) const STRONGEST: f64 = 1e30;

/// For each fan, its part of `strength * integral of (k1 - k2)^2 |u - principal cross|^2`.
///
/// Like the Dirichlet energy this has no unit, and it fades where the surface is flat or round.
pub(super) fn curvature_pulls(mesh: &Complex, strength: f64, job: &Job) -> Result<Vec<Pull>> {
    let anisotropy = |cell: usize| job.check().map(|()| mesh.shape_operator(cell).anisotropy());
    let of_cells: Vec<Vec3> = (0..mesh.cell_count()).into_par_iter().map(anisotropy).collect::<Result<_>>()?;
    let pull = |fan: usize| {
        let (mut sum, mut area) = (Vec3::ZERO, 0.0);
        for corner in mesh.fan_corners(fan) {
            let (turn, share) = (mesh.turn(corner), mesh.volumes[corner.cell] / 3.0);
            sum += turn.inverse().squared().apply(of_cells[corner.cell]) * (turn.sign * share);
            area += share;
        }
        let force = sum.squared() * (strength.min(STRONGEST) / area);
        job.check().map(|()| Pull::in_plane(force))
    };
    (0..mesh.fan_count()).into_par_iter().map(pull).collect()
}

/// Where nothing holds a piece's crosses, turning them all by one angle leaves them as smooth. This takes the angle
/// that follows the principal directions best, so that a torus gets its circles and not some spirals.
pub(super) fn turn_free_pieces(mesh: &Complex, graph: &Graph, crosses: &mut [Cross], job: &Job) -> Result<()> {
    /// Pulls that sum to less than this are rounding.
    const FLAT: f64 = 1e-16;
    // The winding of each fan's coordinates against those of its piece's first; 0 until it is reached.
    let (mut signs, mut pulls) = (vec![0.0; graph.len()], Vec::new());
    for first in 0..graph.len() {
        if signs[first] != 0.0 {
            continue;
        }
        signs[first] = 1.0;
        let (mut piece, mut next, mut free) = (vec![first], 0, true);
        while let Some(&fan) = piece.get(next) {
            job.check()?;
            for link in graph.links(fan).filter(|&link| graph.weights[link] > 0.0) {
                let (other, sign) = (graph.other(link), signs[fan] * graph.transport(link).sign);
                if signs[other] == 0.0 {
                    signs[other] = sign;
                    piece.push(other);
                }
                // A one-sided surface has no common sense of turning.
                free &= signs[other] == sign;
            }
            free &= !crosses[fan].fixed;
            next += 1;
        }
        if !free {
            continue;
        }
        if pulls.is_empty() {
            pulls = curvature_pulls(mesh, 1.0, job)?;
        }
        let wish = |&fan: &usize| {
            let (z4, force) = (Vec3::padded(&crosses[fan].value()), Vec3::padded(&pulls[fan].force));
            Vec3([z4.dot(force), signs[fan] * z4.cross(force)[2], 0.0])
        };
        let sum: Vec3 = piece.iter().map(wish).sum();
        if sum.norm() > FLAT {
            let Vec3([cos, sin, _]) = sum.unit();
            piece
                .iter()
                .for_each(|&fan| crosses[fan] = crosses[fan].turned(Turn { cos, sin: signs[fan] * sin, sign: 1.0 }));
        }
    }
    Ok(())
}
