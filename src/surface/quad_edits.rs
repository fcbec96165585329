//! The edits of a quad mesh that keep its topology, curves and corners, and a way to take them back.
//!
//! They are those of Tarini and others, "Practical Quad Mesh Simplification" (2010).

use std::f64::consts::FRAC_PI_2;

use super::polygons::{Face, NONE, Place, Quads, Vertex};
use crate::geometry::Vec3;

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

/// A mesh, and what its faces and vertices were before each change.
pub(crate) struct Editor<'a> {
    pub mesh: &'a mut Quads,
    faces: Vec<(usize, [usize; 4])>,
    vertices: Vec<(usize, Vertex)>,
}

/// A state to which an `Editor` can go back: how many faces and vertices were noted, and how many there were.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    noted: [usize; 2],
    counts: [usize; 2],
}

/// The quads counter-clockwise around `v` from `face` on, as far as a curve or once around.
fn sector(mesh: &Quads, v: usize, face: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(face), move |&current| {
        let last = mesh.from(current, v)[3];
        mesh.left_of(v, last).filter(|&next| next != face && mesh.curve(v, last).is_none())
    })
}

fn angle(mesh: &Quads, face: usize, v: usize) -> f64 {
    let [p, q, _, s] = mesh.from(face, v).map(|corner| mesh.point(corner));
    (q - p).angle_to(s - p)
}

/// How many more quads `v` has than its angles call for, on the side of its curves where `face` is.
pub(crate) fn excess(mesh: &Quads, v: usize, face: usize) -> i32 {
    if mesh.vertices[v].is_free() {
        return mesh.around[v].len() as i32 - 4;
    }
    let is_start = |&start: &usize| mesh.curve(v, mesh.from(start, v)[1]).is_some();
    let start =
        mesh.around[v].iter().copied().filter(is_start).find(|&start| sector(mesh, v, start).any(|f| f == face));
    let faces = || sector(mesh, v, start.unwrap_or(face));
    let is_corner = mesh.vertices[v].place == Place::Corner;
    let wanted = if is_corner {
        (faces().map(|face| angle(mesh, face, v)).sum::<f64>() / FRAC_PI_2).round().max(1.0) as i32
    } else {
        2
    };
    faces().count() as i32 - wanted
}

/// The edits that change the number of quads at `v`, each with what it adds to the sum of the squared excesses.
pub(crate) fn edits_at(mesh: &Quads, v: usize) -> Vec<(i32, Edit)> {
    let rise = |u: usize, face: usize, by: i32| by * (2 * excess(mesh, u, face) + by);
    let mut edits = Vec::new();
    for &face in &mesh.around[v] {
        let [_, b, c, d] = mesh.from(face, v);
        for [gone, left, kept, right] in [[v, b, c, d], [b, c, d, v]] {
            let merged = 2 * excess(mesh, gone, face) * excess(mesh, kept, face)
                + 4 * (excess(mesh, gone, face) + excess(mesh, kept, face) + 1);
            let gone = if mesh.vertices[gone].is_free() { gone } else { kept };
            edits.push((merged + rise(left, face, -1) + rise(right, face, -1), Edit::Collapse { face, gone }));
        }
        for [tail, head] in mesh.sides(face) {
            let Some(other) = mesh.left_of(head, tail).filter(|_| mesh.curve(tail, head).is_none()) else { continue };
            let (left, right) = (mesh.from(face, tail), mesh.from(other, head));
            for by in [1, 2] {
                let added = rise(left[1 + by], face, 1) + rise(right[1 + by], other, 1);
                let edit = Edit::Rotate { tail: tail.min(head), head: tail.max(head), by };
                edits.push((added + rise(tail, face, -1) + rise(head, face, -1), edit));
            }
        }
        for (u, first) in [v, b, d].into_iter().flat_map(|u| mesh.around[u].iter().map(move |&first| (u, first))) {
            let (all, is_free) = (mesh.around[u].len(), mesh.vertices[u].is_free());
            for (count, last) in (1..=4).zip(sector(mesh, u, first)).skip(1) {
                let ends = [mesh.from(first, u)[1], mesh.from(last, u)[3]];
                // On a free vertex, the two sides of a split are alike.
                let is_repeat = is_free && (2 * count > all || (2 * count == all && ends[0] > ends[1]));
                if !is_repeat && ends[0] != ends[1] && (u == v || ends.contains(&v)) {
                    let own = rise(u, first, 1 - count as i32) + (count as i32 - 3).pow(2);
                    edits.push((
                        own + rise(ends[0], first, 1) + rise(ends[1], last, 1),
                        Edit::Split { v: u, face: first, count },
                    ));
                }
            }
        }
    }
    edits.sort_unstable();
    edits.dedup();
    edits
}

pub(crate) fn sorted(items: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut items: Vec<usize> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

impl<'a> Editor<'a> {
    pub fn new(mesh: &'a mut Quads) -> Self {
        Self { mesh, faces: Vec::new(), vertices: Vec::new() }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            noted: [self.faces.len(), self.vertices.len()],
            counts: [self.mesh.faces.len(), self.mesh.vertices.len()],
        }
    }

    /// Notes where `v` is, before it is moved.
    pub fn note(&mut self, v: usize) {
        self.vertices.push((v, self.mesh.vertices[v]));
    }

    /// The vertices of the quads that changed since `mark`, those that are gone included.
    pub fn touched(&self, mark: Mark) -> Vec<usize> {
        let changes = self.faces[mark.noted[0]..].iter();
        sorted(
            changes
                .flat_map(|&(face, old)| old.into_iter().chain(self.mesh.faces[face].corners))
                .filter(|&v| v != NONE),
        )
    }

    /// Makes an edit, if that leaves a sound mesh, and removes the vertices that it leaves with two quads.
    pub fn apply(&mut self, edit: Edit) -> bool {
        let mark = self.mark();
        if self.reconnect(edit).is_none() {
            return false;
        }
        let has = |mesh: &Quads, v: usize, quads: usize| mesh.vertices[v].is_free() && mesh.around[v].len() == quads;
        for v in self.touched(mark) {
            if has(self.mesh, v, 2) {
                self.dissolve(v);
            }
        }
        let is_sound = !self.touched(mark).into_iter().any(|v| has(self.mesh, v, 1));
        if !is_sound {
            self.take_back(mark);
        }
        is_sound
    }

    pub fn take_back(&mut self, mark: Mark) {
        self.exchange(mark, true);
        self.faces.truncate(mark.noted[0]);
        self.vertices.truncate(mark.noted[1]);
        self.mesh.faces.truncate(mark.counts[0]);
        self.mesh.vertices.truncate(mark.counts[1]);
        self.mesh.around.truncate(mark.counts[1]);
    }

    /// What `look` finds in the mesh as it was at `mark`.
    pub fn as_before<T>(&mut self, mark: Mark, look: impl FnOnce(&Quads) -> T) -> T {
        self.exchange(mark, true);
        let found = look(self.mesh);
        self.exchange(mark, false);
        found
    }

    /// Exchanges the mesh's state with the noted one: `backwards` to undo the changes, and forwards to redo them.
    fn exchange(&mut self, mark: Mark, backwards: bool) {
        let order =
            |first: usize, end: usize| (first..end).map(move |k| if backwards { first + end - 1 - k } else { k });
        for k in order(mark.noted[0], self.faces.len()) {
            let (face, corners) = self.faces[k];
            self.faces[k].1 = self.mesh.faces[face].corners;
            self.mesh.set_face(face, corners);
        }
        for k in order(mark.noted[1], self.vertices.len()) {
            let (v, vertex) = &mut self.vertices[k];
            std::mem::swap(&mut self.mesh.vertices[*v], vertex);
        }
    }

    fn reconnect(&mut self, edit: Edit) -> Option<()> {
        let mesh = &*self.mesh;
        match edit {
            Edit::Collapse { face, gone } => {
                let [_, left, kept, right] = mesh.from(face, gone);
                let pinches = |&other: &usize| {
                    let [_, next, opposite, _] = mesh.from(other, gone);
                    other != face
                        && (opposite == kept
                            || next == kept
                            || (next != left && next != right && mesh.has_edge(next, kept)))
                };
                (mesh.vertices[gone].is_free() && !mesh.around[gone].iter().any(pinches)).then_some(())?;
                if mesh.vertices[kept].is_free() {
                    self.note(kept);
                    self.mesh.vertices[kept].point = (self.mesh.point(gone) + self.mesh.point(kept)) * 0.5;
                }
                self.set_face(face, [NONE; 4]);
                while let Some(&other) = self.mesh.around[gone].first() {
                    let [_, b, c, d] = self.mesh.from(other, gone);
                    self.set_face(other, [kept, b, c, d]);
                }
            }
            Edit::Rotate { tail, head, by } => {
                let (left, right) = (mesh.left_of(tail, head)?, mesh.left_of(head, tail)?);
                let ([_, _, a, b], [_, _, c, d]) = (mesh.from(left, tail), mesh.from(right, head));
                let ring = |k: usize| [head, a, b, tail, c, d][(k + by) % 6];
                (mesh.curve(tail, head).is_none() && a != d && b != c && !mesh.has_edge(ring(0), ring(3)))
                    .then_some(())?;
                self.set_face(left, [0, 1, 2, 3].map(ring));
                self.set_face(right, [3, 4, 5, 6].map(ring));
            }
            Edit::Split { v, face, count } => {
                let faces: Vec<usize> = sector(mesh, v, face).take(count).collect();
                let ends = [mesh.from(face, v)[1], mesh.from(*faces.get(count - 1)?, v)[3]];
                (ends[0] != ends[1]).then_some(())?;
                let middle = faces.iter().flat_map(|&face| mesh.points(face)).sum::<Vec3>() * (0.25 / count as f64);
                let patch = mesh.faces[face].patch;
                let new = self.add_vertex(v, middle, patch);
                for face in faces {
                    let [_, b, c, d] = self.mesh.from(face, v);
                    self.set_face(face, [new, b, c, d]);
                }
                self.add_face([v, ends[0], new, ends[1]], patch);
            }
            Edit::Inset { face } => {
                let (Face { corners, patch }, centre) =
                    (mesh.faces[face], mesh.points(face).into_iter().sum::<Vec3>() * 0.25);
                // The inner quad is convex if it stays nearer to a wide corner than to the others.
                let points = corners
                    .map(|v| centre + (mesh.point(v) - centre) * if angle(mesh, face, v) > 2.6 { 0.7 } else { 0.35 });
                let inner = [0, 1, 2, 3].map(|k| self.add_vertex(corners[k], points[k], patch));
                self.set_face(face, inner);
                (0..4).for_each(|k| {
                    self.add_face([corners[k], corners[(k + 1) % 4], inner[(k + 1) % 4], inner[k]], patch)
                });
            }
        }
        Some(())
    }

    /// Removes a vertex that has only two quads, which become one.
    fn dissolve(&mut self, v: usize) {
        let [first, second] = [0, 1].map(|k| self.mesh.around[v][k]);
        let ([_, b, c, d], [_, _, e, _]) = (self.mesh.from(first, v), self.mesh.from(second, v));
        if c != e {
            self.set_face(second, [NONE; 4]);
            self.set_face(first, [e, b, c, d]);
        }
    }

    /// A free vertex beside `v`.
    fn add_vertex(&mut self, v: usize, point: Vec3, patch: usize) -> usize {
        let old = self.mesh.vertices[v];
        let near = if old.is_free() { old.near } else { NONE };
        self.mesh.add_vertex(Vertex::new(point, Place::Patch(patch), near, old.size))
    }

    fn add_face(&mut self, corners: [usize; 4], patch: usize) {
        let face = self.mesh.add_face([NONE; 4], patch);
        self.set_face(face, corners);
    }

    fn set_face(&mut self, face: usize, corners: [usize; 4]) {
        self.faces.push((face, self.mesh.faces[face].corners));
        self.mesh.set_face(face, corners);
    }
}
