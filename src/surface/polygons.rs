//! An oriented manifold of triangles or quads that can be edited in part.
//!
//! Rims and creases are *curves*. They meet at *corners*, and divide the surface into *patches*. No two edges join the
//! same two vertices, so a pair of vertices names an edge.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::Vec3;
use crate::runtime::Job;

/// Stands for "no index".
pub(crate) const NONE: usize = usize::MAX;

/// The part of the input that a vertex must stay on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Patch(usize),
    Curve(usize),
    Corner,
}

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub point: Vec3,
    pub part: Part,
    /// The triangle or segment of the `Reference` on which it was last found, or `NONE`.
    pub near: usize,
    /// The side of the quads that are wanted here. The remesher makes triangles of about half that.
    pub size: f64,
    /// A unit vector against which it must not slide, or zero.
    pub drawn: Vec3,
}

impl Vertex {
    pub fn new(point: Vec3, part: Part, near: usize, size: f64) -> Self {
        Self { point, part, near, size, drawn: Vec3::ZERO }
    }

    /// The patch of a vertex that is on no curve.
    pub fn patch(&self) -> Option<usize> {
        match self.part {
            Part::Patch(patch) => Some(patch),
            _ => None,
        }
    }

    pub fn is_free(&self) -> bool {
        matches!(self.part, Part::Patch(_))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Face<const N: usize> {
    /// Counter-clockwise; all `NONE` once the face is removed.
    pub corners: [usize; N],
    pub patch: usize,
    /// If it is part of a detail that is left out, the face nearby that stands for it. Otherwise `NONE`.
    pub host: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Polygons<const N: usize> {
    pub vertices: Vec<Vertex>,
    pub faces: Vec<Face<N>>,
    /// The faces at each vertex, in no order. A vertex without any is no part of the mesh.
    pub around: Vec<Vec<usize>>,
    /// The curve of each edge that lies on one, by `edge_key`. It is never iterated, since its order is random.
    pub curves: HashMap<[usize; 2], usize>,
}

pub(crate) type Triangles = Polygons<3>;
pub(crate) type Quads = Polygons<4>;

pub(crate) fn edge_key(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// The distinct `indices`, ascending.
pub(crate) fn sorted(indices: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut indices: Vec<usize> = indices.into_iter().collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

impl<const N: usize> Polygons<N> {
    pub fn add_vertex(&mut self, vertex: Vertex) -> usize {
        self.vertices.push(vertex);
        self.around.push(Vec::new());
        self.vertices.len() - 1
    }

    pub fn add_face(&mut self, corners: [usize; N], patch: usize) -> usize {
        self.faces.push(Face { corners: [NONE; N], patch, host: NONE });
        self.set_face(self.faces.len() - 1, corners);
        self.faces.len() - 1
    }

    /// Gives a face other corners, or removes it if they are `NONE`.
    pub fn set_face(&mut self, face: usize, corners: [usize; N]) {
        let old = std::mem::replace(&mut self.faces[face].corners, corners);
        for v in old.into_iter().filter(|v| *v != NONE && !corners.contains(v)) {
            let at = self.around[v].iter().position(|&other| other == face).expect("a face is listed at its corners");
            self.around[v].swap_remove(at);
        }
        for v in corners.into_iter().filter(|v| *v != NONE && !old.contains(v)) {
            self.around[v].push(face);
        }
    }

    #[inline]
    pub fn point(&self, v: usize) -> Vec3 {
        self.vertices[v].point
    }

    #[inline]
    pub fn points(&self, face: usize) -> [Vec3; N] {
        self.faces[face].corners.map(|v| self.point(v))
    }

    #[inline]
    pub fn length(&self, a: usize, b: usize) -> f64 {
        (self.point(a) - self.point(b)).norm()
    }

    pub fn has_face(&self, face: usize) -> bool {
        self.faces[face].corners[0] != NONE
    }

    pub fn host_or_self(&self, face: usize) -> usize {
        if self.faces[face].host == NONE { face } else { self.faces[face].host }
    }

    pub fn has_vertex(&self, v: usize) -> bool {
        !self.around[v].is_empty()
    }

    pub fn live_faces(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.faces.len()).filter(|&face| self.has_face(face))
    }

    pub fn live_vertices(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.vertices.len()).filter(|&v| self.has_vertex(v))
    }

    /// Which corner of `face` the vertex `v` is.
    #[inline]
    pub fn slot(&self, face: usize, v: usize) -> usize {
        self.faces[face].corners.iter().position(|&corner| corner == v).expect("the face has this vertex")
    }

    /// The corners of `face`, starting with `v`.
    #[inline]
    pub fn from(&self, face: usize, v: usize) -> [usize; N] {
        let first = self.slot(face, v);
        std::array::from_fn(|k| self.faces[face].corners[(first + k) % N])
    }

    /// The face to the left of the edge from `a` to `b`.
    #[inline]
    pub fn left_of(&self, a: usize, b: usize) -> Option<usize> {
        // The hub of a fan may have thousands of faces.
        if self.around[a].len() <= self.around[b].len() {
            self.around[a].iter().copied().find(|&face| self.from(face, a)[1] == b)
        } else {
            self.around[b].iter().copied().find(|&face| self.from(face, b)[N - 1] == a)
        }
    }

    pub fn has_edge(&self, a: usize, b: usize) -> bool {
        self.left_of(a, b).or_else(|| self.left_of(b, a)).is_some()
    }

    /// The curve that the edge lies on.
    #[inline]
    pub fn curve(&self, a: usize, b: usize) -> Option<usize> {
        if self.vertices[a].is_free() || self.vertices[b].is_free() {
            return None;
        }
        self.curves.get(&edge_key(a, b)).copied()
    }

    /// The vertices that share an edge with `v`, each once.
    pub fn neighbours(&self, v: usize) -> impl Iterator<Item = usize> + Clone {
        let sides = self.around[v].iter().map(move |&face| self.from(face, v));
        let last = if self.vertices[v].is_free() { None } else { self.rim_before(v) };
        sides.map(|corners| corners[1]).chain(last)
    }

    /// The vertex before `v` on its rim, if it is on one.
    pub fn rim_before(&self, v: usize) -> Option<usize> {
        self.around[v].iter().map(|&face| self.from(face, v)[N - 1]).find(|&last| self.left_of(v, last).is_none())
    }

    /// The vertex after `v` on its rim, if it is on one.
    pub fn rim_after(&self, v: usize) -> Option<usize> {
        self.around[v].iter().map(|&face| self.from(face, v)[1]).find(|&next| self.left_of(next, v).is_none())
    }

    /// The two neighbours of a vertex within its curve.
    pub fn along_curve(&self, v: usize) -> [usize; 2] {
        let mut ends = self.neighbours(v).filter(|&other| self.curve(v, other).is_some());
        [(); 2].map(|()| ends.next().expect("a curve goes on to both sides"))
    }

    /// The sides of a face, each from its tail to its head.
    pub fn sides(&self, face: usize) -> [[usize; 2]; N] {
        let corners = self.faces[face].corners;
        std::array::from_fn(|k| [corners[k], corners[(k + 1) % N]])
    }

    /// Every edge once, with a face to its left.
    pub fn edges(&self) -> impl Iterator<Item = [usize; 2]> {
        let on_rim = |a: usize, b: usize| !self.vertices[a].is_free() && self.left_of(b, a).is_none();
        self.live_faces().flat_map(|face| self.sides(face)).filter(move |&[a, b]| a < b || on_rim(a, b))
    }

    /// The normal of a face, as long as its area.
    #[inline]
    pub fn area_vector(&self, face: usize) -> Vec3 {
        let p = self.points(face);
        (p[2] - p[0]).cross(p[3 % N] - p[1]) * 0.5
    }

    /// The mean of a face's corners.
    pub fn centre(&self, face: usize) -> Vec3 {
        self.points(face).into_iter().sum::<Vec3>() * (1.0 / N as f64)
    }

    /// The angle of `face` at its corner `v`.
    pub fn angle(&self, face: usize, v: usize) -> f64 {
        let points = self.from(face, v).map(|corner| self.point(corner));
        (points[1] - points[0]).angle_to(points[N - 1] - points[0])
    }

    pub fn area(&self) -> f64 {
        self.live_faces().map(|face| self.area_vector(face).norm()).sum()
    }

    /// The mean normal of the faces at a vertex, by area.
    pub fn normal(&self, v: usize) -> Vec3 {
        direction(self.around[v].iter().map(|&face| self.area_vector(face)).sum())
    }

    /// The Euler characteristic and the number of rims.
    pub fn topology(&self) -> (i64, usize) {
        let euler = (self.live_vertices().count() + self.live_faces().count()) as i64 - self.edges().count() as i64;
        let (mut seen, mut rims) = (vec![false; self.vertices.len()], 0);
        for first in self.live_vertices().filter(|&v| !self.vertices[v].is_free()) {
            let mut v = first;
            while let Some(before) = self.rim_before(v).filter(|_| !seen[v]) {
                rims += usize::from(v == first);
                (seen[v], v) = (true, before);
            }
        }
        (euler, rims)
    }

    /// Replaces all vertices at once, each by what `moved` makes of it in the mesh as it was.
    pub fn move_vertices(&mut self, job: &Job, moved: impl Fn(&Self, usize) -> Vertex + Sync) -> Result<()> {
        const VERTICES_PER_TASK: usize = 256;
        let vertices = (0..self.vertices.len()).into_par_iter().with_min_len(VERTICES_PER_TASK);
        self.vertices = vertices.map(|v| job.check().map(|()| moved(self, v))).collect::<Result<_>>()?;
        Ok(())
    }

    /// Numbers the vertices and faces afresh, breadth first, so that none is unused and neighbours are near in memory.
    pub fn compact(&mut self) {
        let (mut mesh, mut number) = (Self::default(), vec![NONE; self.vertices.len()]);
        let (mut order, mut taken) = (Vec::new(), vec![false; self.faces.len()]);
        let mut next = 0;
        for first in self.live_vertices() {
            if number[first] == NONE {
                number[first] = mesh.add_vertex(self.vertices[first]);
                order.push(first);
            }
            while let Some(&v) = order.get(next) {
                next += 1;
                for &face in self.around[v].iter().filter(|&&face| !std::mem::replace(&mut taken[face], true)) {
                    let corners = self.faces[face].corners.map(|corner| {
                        if number[corner] == NONE {
                            number[corner] = mesh.add_vertex(self.vertices[corner]);
                            order.push(corner);
                        }
                        number[corner]
                    });
                    mesh.add_face(corners, self.faces[face].patch);
                    for [a, b] in self.sides(face) {
                        mesh.curves.extend(self.curve(a, b).map(|curve| (edge_key(number[a], number[b]), curve)));
                    }
                }
            }
        }
        *self = mesh;
    }
}

impl Triangles {
    /// Whether so many triangles are long and thin, as in a fine fan or tube, that work on them needs special care.
    pub fn is_full_of_needles(&self) -> bool {
        /// A needle is this many times as long as it is wide.
        const ASPECT: f64 = 50.0;
        const MANY: usize = 1000;
        let is_needle = |&face: &usize| {
            let least_square = 2.0 * ASPECT * self.area_vector(face).norm();
            self.sides(face).iter().any(|&[a, b]| self.length(a, b).powi(2) > least_square)
        };
        self.live_faces().filter(is_needle).count() > MANY.max(self.faces.len() / 4)
    }
}

/// The unit vector, or zero. Lengths here are near 1, so this can be quicker than `Vec3::unit`.
#[inline]
pub(crate) fn direction(vector: Vec3) -> Vec3 {
    vector * (1.0 / vector.norm().max(1e-150))
}
