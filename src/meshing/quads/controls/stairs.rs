//! Straightens the stairs in a chain of edges that are finer than the quads, as where a border was painted on triangles.
//!
//! Each stair would get corners or tiny quads of its own. So the quads are made along a moving average of the chain,
//! and only at the end are their vertices put back on the chain itself.

use super::sources::Stroke;
use crate::geometry::Vec3;

/// A turn of more than this, in radians, is a bend. A smooth curve on a mesh that resolves it has none.
const BEND: f64 = 0.4;
/// Two bends to opposite sides within this many quads make a stair.
const STAIR: f64 = 1.1;
/// The average reaches so many quads to each side...
const WINDOW: f64 = 2.0;
/// ...and less from this far from a stair on, so that plain stretches stay as they are.
const FADING: f64 = 1.0;
/// No point moves by more than this many quads.
pub(in crate::meshing::quads) const MOST_MOVE: f64 = 0.45;
/// The chain is sampled at least this finely, in quads.
const STEP: f64 = 0.25;

/// A vertex of a chain.
#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub point: Vec3,
    pub normal: Vec3,
    /// The side of the quads.
    pub size: f64,
    /// Whether it must stay, as one on a rim or crease does.
    pub is_fixed: bool,
}

/// The `stroke` through these `joints` without its stairs, or `None` if it has none.
pub(super) fn straightened(stroke: &Stroke, joints: &[Joint]) -> Option<Stroke> {
    let chain = Chain::new(joints);
    let bends = chain.bends();
    let is_stair = |&&(arc, turn): &&(f64, f64)| {
        let near = bends[bends.partition_point(|bend| bend.0 < arc - STAIR)..].iter();
        near.take_while(|bend| bend.0 <= arc + STAIR).any(|bend| bend.1 * turn < 0.0)
    };
    let (stairs, corners): (Vec<(f64, f64)>, Vec<_>) = bends.iter().partition(is_stair);
    let stairs: Vec<f64> = stairs.into_iter().map(|(arc, _)| arc).collect();
    if stairs.is_empty() {
        return None;
    }
    let fixed = chain.joints.iter().zip(&chain.arcs).filter(|(joint, _)| joint.is_fixed).map(|(_, &arc)| arc);
    let ends = [chain.arcs[0], chain.arcs[chain.arcs.len() - 1]];
    let mut fixed: Vec<f64> = fixed.chain(corners.into_iter().map(|(arc, _)| arc)).chain(ends).collect();
    fixed.sort_by(f64::total_cmp);

    let moved = |arc: f64, size: f64| {
        let window = WINDOW.min(gap(&fixed, arc)).min(WINDOW + FADING - gap(&stairs, arc));
        let (point, shift) = (chain.at(arc), chain.mean(arc, window.max(0.0)) - chain.at(arc));
        point + shift * (MOST_MOVE * size / shift.norm()).min(1.0)
    };
    let arcs = &chain.arcs[chain.own_start..];
    let mut smooth = Stroke { points: vec![moved(arcs[0], joints[0].size)], sources: Vec::new(), image: stroke.image };
    for (k, &source) in stroke.sources.iter().enumerate() {
        let steps = ((arcs[k + 1] - arcs[k]) / STEP).ceil();
        for step in 1..=steps as usize {
            smooth.push(moved(arcs[k] + (arcs[k + 1] - arcs[k]) * step as f64 / steps, joints[k + 1].size), source);
        }
    }
    // Chains meet only at ends that are the same to the last bit.
    let last = smooth.points.len() - 1;
    if chain.own_start == 0 {
        (smooth.points[0], smooth.points[last]) = (joints[0].point, joints[joints.len() - 1].point);
    } else {
        smooth.points[last] = smooth.points[0];
    }
    Some(smooth)
}

/// How far `arc` is from the nearest of `arcs`, which ascend.
fn gap(arcs: &[f64], arc: f64) -> f64 {
    let after = arcs.partition_point(|&other| other < arc);
    arcs[after.saturating_sub(1)..].iter().take(2).map(|other| (other - arc).abs()).fold(f64::INFINITY, f64::min)
}

/// A closed chain is laid out three times over, so that the middle turn has no ends.
struct Chain {
    joints: Vec<Joint>,
    /// The distance along the chain to each joint, in quads.
    arcs: Vec<f64>,
    /// Where the joints that were given start.
    own_start: usize,
}

impl Chain {
    fn new(own: &[Joint]) -> Self {
        let (turn, last) = own.split_at(own.len() - 1);
        let is_closed = own[0].point == last[0].point && !own[0].is_fixed;
        let joints = if is_closed { [turn, turn, own].concat() } else { own.to_vec() };
        let mut arcs = vec![0.0];
        for (k, ends) in joints.windows(2).enumerate() {
            arcs.push(arcs[k] + 2.0 * (ends[1].point - ends[0].point).norm() / (ends[0].size + ends[1].size));
        }
        Self { joints, arcs, own_start: if is_closed { turn.len() } else { 0 } }
    }

    /// The arc and the signed turn within the surface of each bend that is free to move.
    fn bends(&self) -> Vec<(f64, f64)> {
        let bend = |k: usize| {
            let [before, joint, after] = [k - 1, k, k + 1].map(|k| self.joints[k]);
            let [coming, going] =
                [joint.point - before.point, after.point - joint.point].map(|way| way.without(joint.normal));
            let turn = coming.cross(going).dot(joint.normal).atan2(coming.dot(going));
            (turn.abs() > BEND && !joint.is_fixed).then_some((self.arcs[k], turn))
        };
        (1..self.joints.len() - 1).filter_map(bend).collect()
    }

    fn at(&self, arc: f64) -> Vec3 {
        let k = self.arcs.partition_point(|&passed| passed <= arc).clamp(1, self.arcs.len() - 1);
        let share = (arc - self.arcs[k - 1]) / (self.arcs[k] - self.arcs[k - 1]).max(f64::MIN_POSITIVE);
        self.joints[k - 1].point.lerp(self.joints[k].point, share)
    }

    /// The mean of the points within `window` of `arc`, with weights that fall linearly from there.
    fn mean(&self, arc: f64, window: f64) -> Vec3 {
        const SAMPLES: i32 = 16;
        let weighted =
            |k: i32| self.at(arc + window * f64::from(k) / f64::from(SAMPLES)) * f64::from(SAMPLES - k.abs());
        (-SAMPLES..=SAMPLES).map(weighted).sum::<Vec3>() * (1.0 / f64::from(SAMPLES * SAMPLES))
    }
}
