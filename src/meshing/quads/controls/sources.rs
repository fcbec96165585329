//! The curves that a caller gives: where each came from, which mirror image it is on, and its points.

use crate::geometry::{Vec3, bounds};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::meshing::quads) enum Source {
    /// This row of the caller's edges.
    Edge(usize),
    Border,
    Loop(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::meshing::quads) struct Label {
    pub source: Source,
    /// The mirror image of the piece that the source lies on.
    pub image: Image,
}

/// One of the mirror images of the half that is meshed. It has a bit for each axis along which it is flipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::meshing::quads) struct Image(pub(super) u8);

impl Image {
    pub const OWN: Self = Self(0);

    pub fn flipped(self, axis: usize) -> Self {
        Self(self.0 ^ (1 << axis))
    }

    pub fn is_flipped(self, axis: usize) -> bool {
        self.0 & (1 << axis) != 0
    }

    /// The image of a point, which is also the way back.
    pub fn of(self, point: Vec3) -> Vec3 {
        Vec3([0, 1, 2].map(|axis| if self.is_flipped(axis) { 0.0 - point[axis] } else { point[axis] }))
    }
}

pub(super) struct Stroke {
    pub points: Vec<Vec3>,
    /// For each segment.
    pub sources: Vec<Source>,
    /// Where it was before it was mirrored to the half that is meshed.
    pub image: Image,
}

impl Stroke {
    pub fn new(points: Vec<Vec3>, source: Source) -> Self {
        Self { sources: vec![source; points.len() - 1], points, image: Image::OWN }
    }

    pub fn push(&mut self, point: Vec3, source: Source) {
        self.points.push(point);
        self.sources.push(source);
    }

    /// Whether it ends where it starts, but for rounding.
    pub fn is_closed(&self) -> bool {
        const ROUNDING: f64 = 1e-6;
        let (low, high) = bounds(self.points.iter().copied());
        (self.points[0] - self.points[self.points.len() - 1]).norm() <= ROUNDING * (high - low).norm()
    }

    /// Loops are laid one after another, and the mirrored edges of one image all at once.
    pub fn batch(&self) -> (Image, Option<usize>) {
        (self.image, if let Source::Loop(number) = self.sources[0] { Some(number) } else { None })
    }
}
