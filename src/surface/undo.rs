//! A log of the changes to a quad mesh, so that an edit can be tried, measured and taken back.

use super::polygons::{NONE, Quads, Vertex, sorted};

/// A mesh, and what its faces and vertices were before each change.
pub(crate) struct Editor<'a> {
    pub mesh: &'a mut Quads,
    old_faces: Vec<(usize, [usize; 4])>,
    old_vertices: Vec<(usize, Vertex)>,
}

/// A state to which an `Editor` can go back: the lengths of its logs, and of the mesh's lists.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    old_faces: usize,
    old_vertices: usize,
    faces: usize,
    vertices: usize,
}

impl<'a> Editor<'a> {
    pub fn new(mesh: &'a mut Quads) -> Self {
        Self { mesh, old_faces: Vec::new(), old_vertices: Vec::new() }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            old_faces: self.old_faces.len(),
            old_vertices: self.old_vertices.len(),
            faces: self.mesh.faces.len(),
            vertices: self.mesh.vertices.len(),
        }
    }

    /// Notes where `v` is, before it is moved.
    pub fn note(&mut self, v: usize) {
        self.old_vertices.push((v, self.mesh.vertices[v]));
    }

    pub(super) fn set_face(&mut self, face: usize, corners: [usize; 4]) {
        self.old_faces.push((face, self.mesh.faces[face].corners));
        self.mesh.set_face(face, corners);
    }

    pub(super) fn add_face(&mut self, corners: [usize; 4], patch: usize) {
        let face = self.mesh.add_face([NONE; 4], patch);
        self.set_face(face, corners);
    }

    /// The vertices of the quads that changed since `mark`, those that are gone included.
    pub fn touched(&self, mark: Mark) -> Vec<usize> {
        let changes = self.old_faces[mark.old_faces..].iter();
        let corners = changes.flat_map(|&(face, old)| old.into_iter().chain(self.mesh.faces[face].corners));
        sorted(corners.filter(|&v| v != NONE))
    }

    pub fn take_back(&mut self, mark: Mark) {
        self.undo(mark);
        self.old_faces.truncate(mark.old_faces);
        self.old_vertices.truncate(mark.old_vertices);
        self.mesh.faces.truncate(mark.faces);
        self.mesh.vertices.truncate(mark.vertices);
        self.mesh.around.truncate(mark.vertices);
    }

    /// What `look` finds in the mesh as it was at `mark`. Faces and vertices that were added since are there, unused.
    pub fn as_before<T>(&mut self, mark: Mark, look: impl FnOnce(&Quads) -> T) -> T {
        self.undo(mark);
        let found = look(self.mesh);
        self.redo(mark);
        found
    }

    /// Leaves the newer states in the log, for `redo`.
    fn undo(&mut self, mark: Mark) {
        for entry in (mark.old_faces..self.old_faces.len()).rev() {
            self.exchange_face(entry);
        }
        for entry in (mark.old_vertices..self.old_vertices.len()).rev() {
            self.exchange_vertex(entry);
        }
    }

    fn redo(&mut self, mark: Mark) {
        for entry in mark.old_faces..self.old_faces.len() {
            self.exchange_face(entry);
        }
        for entry in mark.old_vertices..self.old_vertices.len() {
            self.exchange_vertex(entry);
        }
    }

    fn exchange_face(&mut self, entry: usize) {
        let (face, logged) = self.old_faces[entry];
        self.old_faces[entry].1 = self.mesh.faces[face].corners;
        self.mesh.set_face(face, logged);
    }

    fn exchange_vertex(&mut self, entry: usize) {
        let (v, logged) = &mut self.old_vertices[entry];
        std::mem::swap(&mut self.mesh.vertices[*v], logged);
    }
}
