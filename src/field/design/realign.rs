//! Takes a design from a [rounded](crate::mesh::Mesh::rounded) mesh back to the true one, where it must be aligned exactly.

use super::guides::Guided;
use super::mbo::Orientation;
use super::{DesignOptions, alignment, volume};
use crate::error::Result;
use crate::field::frames::cross_of_z4;
use crate::field::octahedral::matched;
use crate::geometry::Frame;
use crate::mesh::{Complex, MeshKind};
use crate::runtime::Job;

/// Rounding turns no axis further than this. A larger turn comes from a tie between two fits, and the first choice stays.
const MOST_TURN: f64 = 2e-5;
/// Two designs whose axes are nowhere further apart than this have made the same choices.
const SAME_DESIGN: f64 = 1e-3;

pub(super) fn are_same(frames: &[Frame], others: &[Frame]) -> bool {
    frames.iter().zip(others).all(|(frame, other)| is_near(&matched(other, frame), frame, SAME_DESIGN))
}

fn is_near(frame: &Frame, other: &Frame, angle: f64) -> bool {
    (0..3).all(|a| (frame.0[a] - other.0[a]).norm() < angle)
}

pub(super) fn realign(
    mesh: &Complex,
    options: &DesignOptions,
    guided: &[Guided],
    frames: &mut [Frame],
    job: &Job,
) -> Result<()> {
    let take = |frame: &mut Frame, exact: Frame| {
        let exact = matched(&exact, frame);
        if is_near(&exact, frame, MOST_TURN) {
            *frame = exact;
        }
    };
    if mesh.kind == MeshKind::Volume {
        for (frame, held) in frames.iter_mut().zip(volume::aligned_frames(mesh, options, guided, job)?) {
            take(frame, held.nearest_to(frame));
        }
    } else {
        let (crosses, _) = alignment::aligned_crosses(mesh, options, guided, &[], job)?;
        for (frame, cross) in frames.iter_mut().zip(crosses).filter(|(_, cross)| cross.fixed) {
            take(frame, cross_of_z4(cross.value()));
        }
    }
    Ok(())
}
