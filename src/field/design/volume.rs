//! Octahedral frames in a volume, and their alignment to its boundary, to guides and to constraints.

use std::f64::consts::FRAC_1_SQRT_2;

use rayon::prelude::*;

use super::DesignOptions;
use super::crosses::{CANCELLED, mean_cross};
use super::guides::Guided;
use super::mbo::Orientation;
use crate::error::Result;
use crate::field::frames::cross_of_z4;
use crate::field::harmonics::{Harmonics, harmonics_of_axis};
use crate::field::octahedral::Octahedral;
use crate::geometry::{Frame, Vec3};
use crate::mesh::{BOUNDARY_CREASE_ANGLE, Complex, is_sharp};
use crate::runtime::Job;

/// The crosses of the two sides of an acute crease cancel within about half a degree of 45.
const BLADE_TIED: f64 = 0.02;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Hold {
    Free,
    /// The frame can only spin about its first axis.
    Axis,
    Fixed,
}

#[derive(Clone, Copy)]
pub(super) struct HeldFrame {
    pub frame: Octahedral,
    hold: Hold,
}

impl HeldFrame {
    fn free() -> Self {
        Self { frame: Octahedral::new(Frame::IDENTITY), hold: Hold::Free }
    }

    fn spinning(axis: Vec3) -> Self {
        Self { frame: Self::free().frame.along(axis), hold: Hold::Axis }
    }

    fn fixed(frame: Octahedral) -> Self {
        Self { frame, hold: Hold::Fixed }
    }

    /// Turns to the frame that is nearest to `target`, as far as it is free to.
    pub fn start_at(&mut self, target: &Harmonics) {
        self.adopt(&Self::fixed(Octahedral::nearest(target)));
    }

    /// The nearest frame to `frame` that the hold allows.
    pub fn nearest_to(mut self, frame: &Frame) -> Frame {
        self.adopt(&Self::fixed(Octahedral::spanned(frame.0[0], frame.0[1])));
        self.frame.axes
    }

    fn axis(&self) -> Vec3 {
        self.frame.axes.0[0]
    }

    /// With an axis along `direction`, and as much of its former alignment as that leaves room for.
    fn constrained(self, direction: Vec3) -> Self {
        match self.hold {
            Hold::Fixed => Self::fixed(self.frame.along(direction)),
            Hold::Axis if self.axis().dot(direction).abs() < FRAC_1_SQRT_2 => {
                Self::fixed(Octahedral::spanned(direction, self.axis().without(direction).unit()))
            }
            _ => Self::spinning(direction),
        }
    }
}

impl Orientation<9> for HeldFrame {
    const DIMENSION: usize = 3;
    /// Singular curves come to rest at lower energies when they feel the mesh from the start.
    const LEAST_FIRMNESS: f64 = 0.15;

    #[inline(always)]
    fn value(&self) -> Harmonics {
        self.frame.harmonics
    }

    #[inline(always)]
    fn follow(&mut self, target: Harmonics) -> Harmonics {
        let (rotation, allowed) = match self.hold {
            Hold::Free => (self.frame.step_towards(&target), target),
            Hold::Axis => self.frame.spin_towards(&target),
            Hold::Fixed => return self.frame.harmonics,
        };
        self.frame = self.frame.rotated(rotation);
        allowed
    }

    fn adopt(&mut self, other: &Self) {
        match self.hold {
            Hold::Free => self.frame = other.frame,
            Hold::Axis => self.frame = other.frame.along(self.axis()),
            Hold::Fixed => {}
        }
    }

    fn merged(self, other: Self) -> Self {
        let cosine = self.axis().dot(other.axis());
        match (self.hold, other.hold) {
            (Hold::Axis, Hold::Axis) if cosine.abs() > FRAC_1_SQRT_2 => {
                Self::spinning((self.axis() + other.axis() * cosine.signum()).unit())
            }
            (Hold::Axis, Hold::Axis) => self.constrained(other.axis()),
            (own, others) if own < others => other,
            _ => self,
        }
    }
}

/// A frame for each fan, held where `options` align it.
pub(super) fn aligned_frames(
    mesh: &Complex,
    options: &DesignOptions,
    guided: &[Guided],
    job: &Job,
) -> Result<Vec<HeldFrame>> {
    let mut frames = vec![HeldFrame::free(); mesh.fan_count()];
    if options.align_boundary {
        let crease_angle = options.crease_angle.unwrap_or(BOUNDARY_CREASE_ANGLE);
        frames.par_iter_mut().enumerate().try_for_each(|(fan, frame)| {
            let facets = facets(mesh, fan);
            if !facets.is_empty() {
                *frame = boundary_frame(mesh, fan, &facets, crease_angle);
            }
            job.check()
        })?;
    }
    for &Guided { fan, direction, is_nearest } in guided {
        if is_nearest || frames[fan].hold == Hold::Free {
            frames[fan] = frames[fan].constrained(direction);
        }
    }
    options.for_constraints(mesh, |fan, first, second| {
        frames[fan] = match second {
            Some(second) => HeldFrame::fixed(Octahedral::spanned(first, second)),
            None => frames[fan].constrained(first),
        }
    })?;
    Ok(frames)
}

/// A boundary triangle, as one of its nodes sees it.
struct Facet {
    normal: Vec3,
    angle: f64,
    other_nodes: [u32; 2],
}

fn offset(mesh: &Complex, fan: usize, node: u32) -> Vec3 {
    mesh.points[node as usize] - mesh.points[mesh.fan_node(fan)]
}

fn facets(mesh: &Complex, fan: usize) -> Vec<Facet> {
    let facets = mesh.boundary_facets(fan).zip(mesh.boundary_normals(fan)).map(|((corner, opposite), normal)| {
        let mut others = (0..4).filter(|&k| k != corner.k && k != opposite).map(|k| mesh.cell(corner.cell)[k]);
        let other_nodes = [(); 2].map(|()| others.next().expect("a tetrahedron has four corners"));
        Facet {
            normal,
            angle: offset(mesh, fan, other_nodes[0]).angle_to(offset(mesh, fan, other_nodes[1])),
            other_nodes,
        }
    });
    facets.collect()
}

/// Where the boundary is smooth the frame spins about the normal. On a crease it lies along the crease, as near to both
/// sides as it can be. At a corner it is the best fit to the facets and creases that meet there.
fn boundary_frame(mesh: &Complex, fan: usize, facets: &[Facet], crease_angle: f64) -> HeldFrame {
    let mut sides: Vec<(u32, Vec3)> =
        facets.iter().flat_map(|facet| facet.other_nodes.map(|node| (node, facet.normal))).collect();
    sides.sort_by_key(|&(node, _)| node);
    let is_crease = |sides: &&[(u32, Vec3)]| sides.iter().any(|side| is_sharp(side.1, sides[0].1, crease_angle));
    let creases = sides.chunk_by(|a, b| a.0 == b.0).filter(is_crease).map(|sides| offset(mesh, fan, sides[0].0).unit());
    let creases: Vec<Vec3> = creases.collect();
    let normal: Vec3 = facets.iter().map(|facet| facet.normal).sum();
    match creases[..] {
        [] | [_] if normal.norm() > 1e-6 => HeldFrame::spinning(normal.unit()),
        [before, after] if before.dot(after) < -FRAC_1_SQRT_2 - 1e-6 => {
            let along = (after - before).unit();
            let section = Frame([along.perpendicular(), along.cross(along.perpendicular()), along]);
            let across = |facet: &Facet| (section.coordinates(facet.normal).without(Vec3::AXES[2]).unit(), facet.angle);
            let across: Vec<_> = facets.iter().map(across).collect();
            // A faceted chamfer wavers about 45 degrees, and must be treated alike all along. A blade's edge takes its
            // best fit, since any other leaves a pair of singular curves beside it.
            let is_blade = across.iter().any(|side| side.0.dot(across[0].0) < 0.0);
            let z4 = mean_cross(&across, if is_blade { BLADE_TIED } else { CANCELLED });
            HeldFrame::fixed(Octahedral::spanned(along, section.vector(cross_of_z4([z4[0], z4[1]]).0[0])))
        }
        _ => {
            let mut target = [0.0; 9];
            let normals = facets.iter().map(|facet| (facet.normal, facet.angle));
            for (axis, weight) in normals.chain(creases.iter().map(|&crease| (crease, 1.0))) {
                target.iter_mut().zip(harmonics_of_axis(axis.0)).for_each(|(sum, part)| *sum += weight * part);
            }
            HeldFrame::fixed(Octahedral::nearest(&target))
        }
    }
}
