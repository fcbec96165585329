//! Crosses on triangles, as `z^4` in each fan's coordinates, and their means.

use super::mbo::Orientation;
use crate::geometry::{Turn, Vec3};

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
    pub const FREE: Self = Self { z4: [1.0, 0.0], fixed: false };

    pub fn fixed(z4: Vec3) -> Self {
        Self { z4: [z4[0], z4[1]], fixed: true }
    }
}

impl Orientation<2> for Cross {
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

/// The sum of the `z^4` of some weighted unit directions in the plane, and of their weights.
pub(super) fn sum_of_crosses(directions: &[(Vec3, f64)]) -> (Vec3, f64) {
    let add =
        |(sum, total), &(direction, weight): &(Vec3, f64)| (sum + direction.fourth_power() * weight, total + weight);
    directions.iter().fold((Vec3::ZERO, 0.0), add)
}

/// The `z^4` that best fits such directions. Where their mean is shorter than `least`, as at a corner of 135 degrees, an
/// arm bisects the two that disagree most, so that rounding has no say.
pub(super) fn mean_cross(directions: &[(Vec3, f64)], least: f64) -> Vec3 {
    let (sum, total) = sum_of_crosses(directions);
    if sum.norm() > least * total {
        return sum.unit();
    }
    let first = directions[0].0;
    let agreement = |direction: Vec3| direction.fourth_power().dot(first.fourth_power());
    let rival = directions
        .iter()
        .fold(first, |rival, &(next, _)| if agreement(next) < agreement(rival) { next } else { rival });
    (first + rival).unit().fourth_power()
}
