//! The edits of a quad mesh that keep its topology, curves and corners.
//!
//! They are those of Tarini and others, "Practical Quad Mesh Simplification" (2010).

use super::polygons::{Face, NONE, Part, Quads, Vertex};
use super::undo::Editor;
use crate::geometry::Vec3;

/// A corner of more than this, about 150 degrees, is wide.
const WIDE_CORNER: f64 = 2.6;
/// How far an inset quad's corners are from the centre toward the old ones. It is convex if it stays nearer to a wide
/// corner than to the others.
const INSET_AT_WIDE_CORNER: f64 = 0.7;
const INSET: f64 = 0.35;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edit {
    /// Closes a quad by merging a free corner into the opposite one.
    Collapse { face: usize, gone: usize },
    /// Turns an edge within the hexagon of its two quads, by 1 or 2 corners.
    Rotate { tail: usize, head: usize, by: usize },
    /// Opens a quad at `v`. A new vertex takes over `count` of its quads, counter-clockwise from `face`.
    Split { v: usize, face: usize, count: usize },
    /// Puts a ring of four quads inside a quad. This mends any corner that is too wide, at the price of many irregular
    /// vertices, of which later edits remove some.
    Inset { face: usize },
}

impl Quads {
    /// The quads counter-clockwise around `v` from `face` on, as far as a curve or once around.
    pub fn sector(&self, v: usize, face: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(face), move |&current| {
            let last = self.from(current, v)[3];
            self.left_of(v, last).filter(|&next| next != face && self.curve(v, last).is_none())
        })
    }

    /// Whether `v` is free and has just so many quads.
    pub fn is_free_with(&self, v: usize, quads: usize) -> bool {
        self.vertices[v].is_free() && self.around[v].len() == quads
    }
}

impl Editor<'_> {
    /// Makes an edit, if that leaves a sound mesh, and removes the vertices that it leaves with two quads.
    pub fn apply(&mut self, edit: Edit) -> bool {
        let mark = self.mark();
        let is_made = match edit {
            Edit::Collapse { face, gone } => self.collapse(face, gone),
            Edit::Rotate { tail, head, by } => self.rotate(tail, head, by),
            Edit::Split { v, face, count } => self.split(v, face, count),
            Edit::Inset { face } => {
                self.inset(face);
                true
            }
        };
        if !is_made {
            return false;
        }
        for v in self.touched(mark) {
            if self.mesh.is_free_with(v, 2) {
                self.dissolve(v);
            }
        }
        let is_sound = !self.touched(mark).into_iter().any(|v| self.mesh.is_free_with(v, 1));
        if !is_sound {
            self.take_back(mark);
        }
        is_sound
    }

    fn collapse(&mut self, face: usize, gone: usize) -> bool {
        let mesh = &*self.mesh;
        let [_, left, kept, right] = mesh.from(face, gone);
        let pinches = |&other: &usize| {
            let [_, next, opposite, _] = mesh.from(other, gone);
            let doubles_an_edge = || next != left && next != right && mesh.has_edge(next, kept);
            other != face && (opposite == kept || next == kept || doubles_an_edge())
        };
        if !mesh.vertices[gone].is_free() || mesh.around[gone].iter().any(pinches) {
            return false;
        }
        if mesh.vertices[kept].is_free() {
            self.note(kept);
            self.mesh.vertices[kept].point = (self.mesh.point(gone) + self.mesh.point(kept)) * 0.5;
        }
        self.set_face(face, [NONE; 4]);
        while let Some(&other) = self.mesh.around[gone].first() {
            let [_, b, c, d] = self.mesh.from(other, gone);
            self.set_face(other, [kept, b, c, d]);
        }
        true
    }

    fn rotate(&mut self, tail: usize, head: usize, by: usize) -> bool {
        let mesh = &*self.mesh;
        let (Some(left), Some(right)) = (mesh.left_of(tail, head), mesh.left_of(head, tail)) else { return false };
        let [_, _, a, b] = mesh.from(left, tail);
        let [_, _, c, d] = mesh.from(right, head);
        let hexagon = |k: usize| [head, a, b, tail, c, d][(k + by) % 6];
        if mesh.curve(tail, head).is_some() || a == d || b == c || mesh.has_edge(hexagon(0), hexagon(3)) {
            return false;
        }
        self.set_face(left, [0, 1, 2, 3].map(hexagon));
        self.set_face(right, [3, 4, 5, 6].map(hexagon));
        true
    }

    fn split(&mut self, v: usize, face: usize, count: usize) -> bool {
        let mesh = &*self.mesh;
        let faces: Vec<usize> = mesh.sector(v, face).take(count).collect();
        let Some(&last) = faces.get(count - 1) else { return false };
        let (first_end, last_end) = (mesh.from(face, v)[1], mesh.from(last, v)[3]);
        if first_end == last_end {
            return false;
        }
        let middle = faces.iter().flat_map(|&face| mesh.points(face)).sum::<Vec3>() * (0.25 / count as f64);
        let patch = mesh.faces[face].patch;
        let new = self.add_vertex(v, middle, patch);
        for face in faces {
            let [_, b, c, d] = self.mesh.from(face, v);
            self.set_face(face, [new, b, c, d]);
        }
        self.add_face([v, first_end, new, last_end], patch);
        true
    }

    fn inset(&mut self, face: usize) {
        let Face { corners, patch, .. } = self.mesh.faces[face];
        let centre = self.mesh.centre(face);
        let inner = corners.map(|v| {
            let share = if self.mesh.angle(face, v) > WIDE_CORNER { INSET_AT_WIDE_CORNER } else { INSET };
            self.add_vertex(v, centre + (self.mesh.point(v) - centre) * share, patch)
        });
        self.set_face(face, inner);
        for k in 0..4 {
            let next = (k + 1) % 4;
            self.add_face([corners[k], corners[next], inner[next], inner[k]], patch);
        }
    }

    /// Removes a vertex that has only two quads, which become one.
    fn dissolve(&mut self, v: usize) {
        let (first, second) = (self.mesh.around[v][0], self.mesh.around[v][1]);
        let [_, b, c, d] = self.mesh.from(first, v);
        let [_, _, e, _] = self.mesh.from(second, v);
        if c != e {
            self.set_face(second, [NONE; 4]);
            self.set_face(first, [e, b, c, d]);
        }
    }

    /// A free vertex beside `v`.
    fn add_vertex(&mut self, v: usize, point: Vec3, patch: usize) -> usize {
        let old = self.mesh.vertices[v];
        let near = if old.is_free() { old.near } else { NONE };
        self.mesh.add_vertex(Vertex::new(point, Part::Patch(patch), near, old.size))
    }
}
