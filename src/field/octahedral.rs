//! Octahedral frames, and the projection of nine harmonics to the nearest one.
//!
//! All frames have harmonics of unit length, so the nearest is the one whose dot product with the target is largest.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

use super::harmonics::{Harmonics, harmonics_of_axes, harmonics_of_axis, turning_rates};
use crate::geometry::{Frame, Vec3, jacobi_eigen};

/// The second derivative of the distance from a frame's harmonics, about any axis.
const STIFFNESS: f64 = 20.0 / 3.0;
/// A frame this near to a unit target has no rival.
const UNRIVALLED: f64 = 0.9;
/// How many of the nearest seeds are followed uphill otherwise.
const TRIED_SEEDS: usize = 8;
const MOST_NEWTON_STEPS: usize = 50;

/// A lattice over the rotations that are distinct under a cube's symmetry. It is off centre, so that no seed is a saddle
/// for a symmetric target.
static SEEDS: LazyLock<[Octahedral; 64]> = LazyLock::new(|| {
    let rotation = |seed: usize| Vec3(from_fn(|a| 0.42 * ((seed >> (2 * a) & 3) as f64 - 1.45 - 0.04 * a as f64)));
    from_fn(|seed| Octahedral::new(Frame::IDENTITY).rotated(rotation(seed)))
});

/// Right-handed axes with their harmonics.
#[derive(Clone, Copy)]
pub(super) struct Octahedral {
    pub axes: Frame,
    pub harmonics: Harmonics,
}

#[inline(always)]
fn dot(a: &Harmonics, b: &Harmonics) -> f64 {
    (0..9).map(|m| a[m] * b[m]).sum()
}

impl Octahedral {
    #[inline(always)]
    pub fn new(axes: Frame) -> Self {
        Self { axes, harmonics: harmonics_of_axes(&[axes.0[0].0, axes.0[1].0, axes.0[2].0]) }
    }

    /// From two orthonormal axes.
    #[inline(always)]
    pub fn spanned(first: Vec3, second: Vec3) -> Self {
        Self::new(Frame([first, second, first.cross(second)]))
    }

    /// The frame nearest to `target`; for zero, the coordinate axes.
    pub fn nearest(target: &Harmonics) -> Self {
        let largest = target.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        if largest == 0.0 {
            return Self::new(Frame::IDENTITY);
        }
        let target = target.map(|x| x / largest);
        let length = dot(&target, &target).sqrt();
        let target = target.map(|x| x / length);
        let mut scores = SEEDS.each_ref().map(|seed| dot(&seed.harmonics, &target));
        let mut best = (f64::NEG_INFINITY, SEEDS[0]);
        for _ in 0..TRIED_SEEDS {
            let seed = (0..scores.len()).fold(0, |most, seed| if scores[seed] > scores[most] { seed } else { most });
            scores[seed] = f64::NEG_INFINITY;
            let top = SEEDS[seed].climbed(&target);
            let score = dot(&top.harmonics, &target);
            if score > best.0 {
                best = (score, top);
            }
            if score > UNRIVALLED {
                break;
            }
        }
        best.1
    }

    /// A rotation that brings the frame nearer to `target` and never overshoots. For a target that is itself a frame,
    /// nearby, it is Newton's step.
    #[inline(always)]
    pub fn step_towards(&self, target: &Harmonics) -> Vec3 {
        self.slope(target) * (1.0 / (STIFFNESS * dot(target, target).sqrt().max(f64::MIN_POSITIVE)))
    }

    /// As [`Self::step_towards`], about the first axis alone. Spinning moves the harmonics on a circle; the second
    /// result is the point nearest to `target` in that circle's plane.
    #[inline(always)]
    pub fn spin_towards(&self, target: &Harmonics) -> (Vec3, Harmonics) {
        const SQUARED_RADIUS: f64 = 5.0 / 12.0;
        let (axis, [x, y, z]) = (self.axes.0[0], turning_rates(&self.harmonics));
        let centre = harmonics_of_axis(axis.0).map(|part| 1.75 * part);
        let radial = from_fn(|m| self.harmonics[m] - centre[m]);
        let tangent = from_fn(|m| axis.dot(Vec3([x[m], y[m], z[m]])) / 4.0);
        let (cos, sin) = (dot(&radial, target) / SQUARED_RADIUS, dot(&tangent, target) / SQUARED_RADIUS);
        let angle = if cos > 0.0 { sin / (cos * cos + sin * sin).sqrt().max(1e-100) } else { FRAC_PI_2.copysign(sin) };
        (axis * (angle / 4.0), from_fn(|m| centre[m] + cos * radial[m] + sin * tangent[m]))
    }

    /// Turned about `rotation`, by its length to second order (Cayley's formula, which needs no sine).
    #[inline(always)]
    pub fn rotated(&self, rotation: Vec3) -> Self {
        let factor = 1.0 / (1.0 + 0.25 * rotation.dot(rotation));
        let turn = |axis: Vec3| {
            let across = rotation.cross(axis);
            axis + (across + rotation.cross(across) * 0.5) * factor
        };
        Self::spanned(turn(self.axes.0[0]), turn(self.axes.0[1]))
    }

    /// Turned by the least angle that lays an axis along the unit vector `direction`, which becomes the first.
    pub fn along(&self, direction: Vec3) -> Self {
        let cosines = self.axes.coordinates(direction);
        let a = (0..3).fold(0, |most, a| if cosines[a].abs() > cosines[most].abs() { a } else { most });
        let halfway = (self.axes.0[a] * cosines[a].signum() + direction).unit();
        let other = self.axes.0[(a + 1) % 3];
        Self::spanned(direction, (other - halfway * (2.0 * other.dot(halfway))).without(direction).unit())
    }

    #[inline(always)]
    fn slope(&self, target: &Harmonics) -> Vec3 {
        let [x, y, z] = turning_rates(&self.harmonics);
        Vec3([dot(&x, target), dot(&y, target), dot(&z, target)])
    }

    /// The local maximum above this frame, by Newton's method with the curvatures taken by their size.
    fn climbed(mut self, target: &Harmonics) -> Self {
        const LONGEST_STEP: f64 = 0.3;
        const ROUNDING: f64 = 1e-14;
        for _ in 0..3 {
            self = self.rotated(self.step_towards(target));
        }
        let target_rates = turning_rates(target);
        for _ in 0..MOST_NEWTON_STEPS {
            let slope = self.slope(target);
            if slope.norm() < ROUNDING {
                break;
            }
            let rates = turning_rates(&self.harmonics);
            let bend = |a: usize, b: usize| dot(&rates[a], &target_rates[b]);
            let (curvatures, directions) =
                jacobi_eigen::<3>(from_fn(|a| from_fn(|b| (bend(a, b) + bend(b, a)) / 2.0)), 3);
            let part = |(direction, curvature): (Vec3, f64)| {
                direction * (direction.dot(slope) / curvature.abs().max(1e-10)).clamp(-LONGEST_STEP, LONGEST_STEP)
            };
            let step: Vec3 = directions.map(Vec3).into_iter().zip(curvatures).map(part).sum();
            let floor = dot(&self.harmonics, target) - ROUNDING;
            let mut shortened = (0..20).map(|halvings| self.rotated(step * 0.5f64.powi(halvings)));
            let Some(higher) = shortened.find(|frame| dot(&frame.harmonics, target) >= floor) else { break };
            self = higher;
        }
        self
    }
}

/// The axes of `frame`, reordered and reversed so that each is nearest to the same axis of `reference`.
pub(super) fn matched(frame: &Frame, reference: &Frame) -> Frame {
    const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [1, 0, 2], [2, 1, 0]];
    let cosines = reference.0.map(|axis| frame.coordinates(axis));
    let scores = ORDERS.map(|order| (0..3).map(|a| cosines[a][order[a]].abs()).sum::<f64>());
    let order = ORDERS[(0..6).fold(0, |best, k| if scores[k] > scores[best] { k } else { best })];
    Frame(from_fn(|a| frame.0[order[a]] * cosines[a][order[a]].signum()))
}

#[cfg(test)]
mod tests {
    use super::super::harmonics::{harmonics_of_tensor, tensor_of_harmonics};
    use super::*;
    use crate::geometry::noise;

    fn random_frame(seed: usize) -> Octahedral {
        Octahedral::new(Frame::IDENTITY).rotated(Vec3(from_fn(|a| 2.0 * noise(seed, a))))
    }

    #[test]
    fn weighted_frames_are_recovered_to_rounding() {
        for seed in 0..2000 {
            let frame = random_frame(seed).axes;
            let weights = [[1.0, 1.0, 1.0], [1.0, 0.5, 0.0], [1e-3, 1.0, 1e-3], [1e-200, 2e-200, 3e-200]][seed % 4];
            let target = from_fn(|m| (0..3).map(|a| weights[a] * harmonics_of_axis(frame.0[a].0)[m]).sum());
            let found = matched(&Octahedral::nearest(&target).axes, &frame);
            assert!((0..3).all(|a| (found.0[a] - frame.0[a]).norm() < 1e-11), "seed {seed}");
        }
    }

    #[test]
    fn no_sampled_frame_is_nearer_than_the_projection() {
        let samples: Vec<Octahedral> = (0..20_000).map(random_frame).collect();
        let symmetric = (0..18).map(|k| from_fn(|m| if m == k / 2 { [1.0, -1.0][k % 2] } else { 0.0 }));
        let reversed = [Octahedral::new(Frame::IDENTITY).harmonics.map(|x| -x)];
        for target in (0..3000).map(|seed| from_fn(|m| noise(seed, 7 + m))).chain(symmetric).chain(reversed) {
            let found = Octahedral::nearest(&target);
            let sampled = samples.iter().map(|frame| dot(&frame.harmonics, &target)).fold(0.0, f64::max);
            assert!(dot(&found.harmonics, &target) >= sampled, "{target:?}");
            assert!(found.slope(&target).norm() < 1e-9, "{target:?}");
        }
    }

    #[test]
    fn harmonics_and_tensors_describe_the_same_frame() {
        let frame = random_frame(1);
        let tensor = tensor_of_harmonics(&frame.harmonics);
        for (found, indices) in tensor.iter().zip(super::super::frames::sorted_indices(3)) {
            let exact: f64 = frame.axes.0.iter().map(|axis| indices.iter().map(|&i| axis[i]).product::<f64>()).sum();
            assert!((found - exact).abs() < 1e-14);
        }
        assert!(harmonics_of_tensor(&tensor).iter().zip(frame.harmonics).all(|(a, b)| (a - b).abs() < 1e-14));
    }
}
