//! A vertex of the new mesh, and the part of the input's boundary that it must stay on.

use crate::geometry::Vec3;
use crate::surface::{self, NONE, Part, Reference};

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: Vec3,
    /// Nothing for a vertex inside.
    pub part: Option<Part>,
    /// The triangle or segment of its part on which it was last found, or `NONE`. For a corner, its point of the solid.
    pub near: usize,
}

impl Vertex {
    pub fn new(point: Vec3, part: Option<Part>) -> Self {
        Self { point, part, near: NONE }
    }

    pub fn patch(&self) -> Option<usize> {
        match self.part {
            Some(Part::Patch(patch)) => Some(patch),
            _ => None,
        }
    }

    /// The vertex where its part is nearest to `target`. It keeps to the side of a thin wall that is `facing` so.
    pub fn moved(self, target: Vec3, facing: Vec3, reference: &Reference) -> Self {
        let Some(part) = self.part else { return Self { point: target, ..self } };
        let mut vertex = surface::Vertex::new(self.point, part, self.near, 1.0);
        reference.project(&mut vertex, target, facing);
        Self { point: vertex.point, near: vertex.near, ..self }
    }
}
