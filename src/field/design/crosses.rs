//! Crosses on triangles, as `z^4` in each fan's coordinates, and their alignment to boundary, creases and constraints.

use rayon::prelude::*;

use super::DesignOptions;
use super::corners::reconcile;
use super::graph::squared;
use super::mbo::Site;
use crate::error::Result;
use crate::geometry::{Turn, Vec3};
use crate::mesh::{Complex, Corner, MeshKind};
use crate::runtime::Job;

/// Crosses whose mean is shorter than this cancel: two that are 45 degrees apart, give or take 6.
pub(super) const CANCELLED: f64 = 0.2;
/// The same, give or take 0.06 degrees, which coordinates in single precision cannot tell apart on short edges.
pub(super) const TIED: f64 = 2e-3;

#[derive(Clone, Copy)]
pub(super) struct Cross {
    z4: [f64; 2],
    pub fixed: bool,
}

impl Cross {
    pub fn fixed(z4: Vec3) -> Self {
        Self { z4: [z4[0], z4[1]], fixed: true }
    }
}

impl Site<2> for Cross {
    const DIMENSION: usize = 2;
    /// Spreads a singular point over several cells, so that it slides freely.
    const LEAST_FIRMNESS: f64 = 0.01;

    #[inline(always)]
    fn value(&self) -> [f64; 2] {
        self.z4
    }

    #[inline(always)]
    fn follow(&mut self, [x, y]: [f64; 2]) -> [f64; 2] {
        if self.fixed {
            return self.z4;
        }
        let square = x * x + y * y;
        if square > f64::MIN_POSITIVE {
            let inverse = 1.0 / square.sqrt();
            self.z4 = [x * inverse, y * inverse];
        }
        [x, y]
    }

    fn adopt(&mut self, other: &Self) {
        self.follow(other.z4);
    }

    fn merged(self, other: Self) -> Self {
        let sum = Vec3::padded(&self.z4) + Vec3::padded(&other.z4);
        match (self.fixed, other.fixed) {
            (true, true) if sum.norm() > 2.0 * CANCELLED => Self::fixed(sum.unit()),
            (false, true) => other,
            _ => self,
        }
    }

    fn turned(self, turn: Turn) -> Self {
        let Vec3([x, y, _]) = turn.apply(Vec3::padded(&self.z4));
        Self { z4: [x, y], ..self }
    }
}

/// A cross for each fan, fixed where `options` align it, and the corners whose two sides nearly cancel. An arm bisects
/// each of the corners `fanned`, which are ascending.
pub(super) fn aligned_crosses(
    mesh: &Complex,
    options: &DesignOptions,
    fanned: &[usize],
    job: &Job,
) -> Result<(Vec<Cross>, Vec<usize>)> {
    let least = |fan: usize| if fanned.binary_search(&fan).is_ok() { CANCELLED } else { TIED };
    let crease_angle = options.crease_angle.filter(|_| mesh.kind == MeshKind::Surface);
    let mut crosses = vec![Cross { z4: [1.0, 0.0], fixed: false }; mesh.fan_count()];
    let align = |(fan, cross): (usize, &mut Cross)| {
        let mut directions = Vec::new();
        if options.align_boundary {
            directions.extend(mesh.boundary_normals(fan).map(|normal| (normal, 1.0)));
        }
        if let Some(angle) = crease_angle {
            // Each crease is met from both of its sides.
            directions.extend(
                mesh.fan_corners(fan).flat_map(|corner| creases(mesh, corner, angle)).map(|along| (along, 0.5)),
            );
        }
        let (sum, sides) = sum_of_crosses(&directions);
        if sides > 0.0 {
            // Two sides have a best fit however nearly they cancel. Three or more cancel by symmetry, as on a cube.
            *cross = Cross::fixed(mean_cross(&directions, if sides <= 2.0 { least(fan) } else { CANCELLED }));
        }
        job.check().map(|()| sides == 2.0 && sum.norm() < CANCELLED * sides)
    };
    let is_torn: Vec<bool> = crosses.par_iter_mut().enumerate().map(align).collect::<Result<_>>()?;
    let torn: Vec<usize> = (0..mesh.fan_count()).filter(|&fan| is_torn[fan]).collect();
    torn.iter().for_each(|&fan| reconcile(mesh, fan, least(fan), &mut crosses));
    options.for_constraints(mesh, |fan, direction, _| crosses[fan] = Cross::fixed(squared(squared(direction))))?;
    Ok((crosses, torn))
}

/// The sum of the `z^4` of some weighted unit directions in the plane, and of their weights.
fn sum_of_crosses(directions: &[(Vec3, f64)]) -> (Vec3, f64) {
    let add = |(sum, total), &(direction, weight)| (sum + squared(squared(direction)) * weight, total + weight);
    directions.iter().fold((Vec3::ZERO, 0.0), add)
}

/// The `z^4` that best fits such directions. Where their mean is shorter than `least`, as at a corner of 135 degrees, an
/// arm bisects the two that disagree most, so that rounding has no say.
pub(super) fn mean_cross(directions: &[(Vec3, f64)], least: f64) -> Vec3 {
    let z4 = |direction: Vec3| squared(squared(direction));
    let (sum, total) = sum_of_crosses(directions);
    if sum.norm() > least * total {
        return sum.unit();
    }
    let first = directions[0].0;
    let agreement = |direction: Vec3| z4(direction).dot(z4(first));
    let rival = directions
        .iter()
        .fold(first, |rival, &(next, _)| if agreement(next) < agreement(rival) { next } else { rival });
    z4((first + rival).unit())
}

/// Those of a corner's two edges where the surface bends by more than `angle`, in the coordinates of the corner's fan.
fn creases(mesh: &Complex, corner: Corner, angle: f64) -> impl Iterator<Item = Vec3> {
    let point = move |step: usize| mesh.points[mesh.cell(corner.cell)[(corner.k + step) % 3] as usize];
    // The edge to the next corner is opposite the one after that, and the other way round.
    [1, 2].into_iter().filter(move |end| mesh.is_crease(corner.cell, (corner.k + 3 - end) % 3, angle)).map(move |end| {
        let edge = mesh.cell_frame(corner.cell).coordinates(point(end) - point(0));
        mesh.turn(corner).inverse().apply(edge).unit()
    })
}
