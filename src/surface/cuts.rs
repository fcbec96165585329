//! Cuts that add edges to a surface and leave its shape as it is: along a plane, or step by step toward a point.
//!
//! They are made before features are marked, while every vertex counts as a corner. Both halves of a triangle keep its
//! `patch`, and both halves of an edge its `curve`, so a caller can use those as labels.

use super::polygons::{NONE, Part, Triangles, Vertex, edge_key};
use crate::geometry::{Vec3, nearest_on_simplex};

/// A way that is within this share of the snapping distance of a curve runs along it.
const EXACTLY: f64 = 1e-3;

impl Triangles {
    /// Keeps what lies where the coordinate `axis` has the sign `side`. Vertices within `tolerance` of the plane are put
    /// on it, and triangles that lie in it go.
    pub fn clip(&mut self, axis: usize, side: f64, tolerance: f64) {
        for vertex in self.vertices.iter_mut().filter(|vertex| vertex.point[axis].abs() <= tolerance) {
            vertex.point.0[axis] = 0.0;
        }
        let height = |mesh: &Self, v: usize| side * mesh.point(v)[axis];
        let crossing: Vec<_> = self.edges().filter(|&[a, b]| height(self, a) * height(self, b) < 0.0).collect();
        for [a, b] in crossing {
            let mut point = self.point(a).lerp(self.point(b), height(self, a) / (height(self, a) - height(self, b)));
            point.0[axis] = 0.0;
            self.cut_edge(a, b, point);
        }
        for face in 0..self.faces.len() {
            if self.has_face(face) && self.faces[face].corners.iter().all(|&v| height(self, v) <= 0.0) {
                self.set_face(face, [NONE; 3]);
            }
        }
    }

    /// The parts that hang together by their edges. Each is a manifold: a vertex at which it touches itself is doubled.
    pub fn connected_parts(&self) -> Vec<Self> {
        let (mut numbers, mut is_taken) = (vec![[NONE; 3]; self.faces.len()], vec![false; self.faces.len()]);
        let mut parts = Vec::new();
        for first in self.live_faces() {
            if std::mem::replace(&mut is_taken[first], true) {
                continue;
            }
            let (mut part, mut waiting) = (Self::default(), vec![first]);
            while let Some(face) = waiting.pop() {
                for (k, [a, b]) in self.sides(face).into_iter().enumerate() {
                    if numbers[face][k] == NONE {
                        let number = part.add_vertex(self.vertices[a]);
                        self.fan(a, face).for_each(|other| numbers[other][self.slot(other, a)] = number);
                    }
                    waiting.extend(self.left_of(b, a).filter(|&other| !std::mem::replace(&mut is_taken[other], true)));
                }
                let new = part.add_face(numbers[face], self.faces[face].patch);
                for ([a, b], [c, d]) in self.sides(face).into_iter().zip(part.sides(new)) {
                    part.curves.extend(self.curve(a, b).map(|curve| (edge_key(c, d), curve)));
                }
            }
            parts.push(part);
        }
        parts
    }

    /// The triangles around `v` that are joined to `face` by their edges. Some may come twice.
    fn fan(&self, v: usize, face: usize) -> impl Iterator<Item = usize> {
        let onward = move |&at: &usize| self.left_of(v, self.from(at, v)[2]).filter(|&next| next != face);
        let back = move |&at: &usize| self.left_of(self.from(at, v)[1], v).filter(|&next| next != face);
        std::iter::successors(Some(face), onward).chain(std::iter::successors(Some(face), back))
    }

    /// A neighbour of `v` on the straightest way to `target`, which is cut into the surface unless there is one within
    /// `snap` of it. `None` if no way from `v` leads nearer by that much.
    ///
    /// It is not drawn along a curve that it only means to leave, except `back` to where it came from.
    pub fn step_toward(&mut self, v: usize, target: Vec3, snap: f64, back: Option<usize>) -> Option<usize> {
        let (from, way) = (self.point(v), target - self.point(v));
        let step_in = |face: usize| {
            let [_, b, c] = self.from(face, v).map(|corner| self.point(corner) - from);
            let [x, y] = nearest_in_wedge(way, b, c);
            (face, b * x + c * y, x + y)
        };
        let steps = self.around[v].iter().map(|&face| step_in(face));
        let (face, step, reach) = steps.max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()))?;
        if step.norm() <= snap {
            return None;
        }
        let point = from + step * (1.0 / reach.max(1.0));
        let will_do = |other: Vec3| (other - point).norm() <= snap && (target - other).norm() < way.norm();
        let [_, b, c] = self.from(face, v);
        let off = |corner: usize| (self.point(corner) - point).norm();
        let nearer = if off(b) <= off(c) { b } else { c };
        let on_edge = |[a, b]: [usize; 2]| (a, b, nearest_on_simplex(point, &[self.point(a), self.point(b)]));
        let is_open = |next: usize| {
            self.curve(v, next).is_none()
                || back == Some(next)
                || (on_edge([v, next]).2 - point).norm() <= EXACTLY * snap
        };
        if will_do(self.point(nearer)) && is_open(nearer) {
            return Some(nearer);
        }
        if reach >= 1.0 {
            let (a, b, on) = on_edge([b, c]);
            return Some(if on == self.point(nearer) { nearer } else { self.cut_edge(a, b, on) });
        }
        let edges = [[b, c], [v, b], [v, c]].map(on_edge).into_iter();
        let edges = edges.filter(|&(a, b, on)| will_do(on) && (a != v || is_open(b)));
        Some(match edges.min_by(|x, y| (x.2 - point).norm().total_cmp(&(y.2 - point).norm())) {
            Some((a, b, on)) => self.cut_edge(a, b, on),
            None => self.cut_face(face, point),
        })
    }

    /// The same along the curves at `v`, which it never leaves.
    pub fn step_along_curve(&mut self, v: usize, target: Vec3, snap: f64) -> Option<usize> {
        let ends = self.neighbours(v).filter(|&end| self.curve(v, end).is_some());
        let feet = ends.map(|end| (end, nearest_on_simplex(target, &[self.point(v), self.point(end)])));
        let (end, foot) = feet.min_by(|a, b| (a.1 - target).norm().total_cmp(&(b.1 - target).norm()))?;
        let off = |point: Vec3| (point - target).norm();
        if off(self.point(v)) <= snap || off(foot) >= off(self.point(v)) {
            return None;
        }
        Some(if (foot - self.point(end)).norm() <= snap { end } else { self.cut_edge(v, end, foot) })
    }

    /// Adds a vertex at a `point` of an edge.
    fn cut_edge(&mut self, a: usize, b: usize, point: Vec3) -> usize {
        let new = if self.left_of(a, b).is_some() { self.split(a, b) } else { self.split(b, a) };
        self.vertices[new] = Vertex::new(point, Part::Corner, NONE, 0.0);
        new
    }

    /// Adds a vertex at a `point` inside a triangle.
    fn cut_face(&mut self, face: usize, point: Vec3) -> usize {
        let new = self.add_vertex(Vertex::new(point, Part::Corner, NONE, 0.0));
        let ([a, b, c], patch) = (self.faces[face].corners, self.faces[face].patch);
        self.set_face(face, [a, b, new]);
        self.add_face([b, c, new], patch);
        self.add_face([c, a, new], patch);
        new
    }
}

/// The `x` and `y`, neither negative, for which `x first + y second` is nearest to `target`.
fn nearest_in_wedge(target: Vec3, first: Vec3, second: Vec3) -> [f64; 2] {
    let normal = first.cross(second);
    let inside = [target.cross(second), first.cross(target)].map(|area| area.dot(normal) / normal.dot(normal));
    if inside.iter().all(|share| *share > 0.0 && share.is_finite()) {
        return inside;
    }
    let along = |side: Vec3| target.dot(side).max(0.0) / side.dot(side).max(f64::MIN_POSITIVE);
    let (x, y) = (along(first), along(second));
    if x * first.norm() >= y * second.norm() { [x, 0.0] } else { [0.0, y] }
}
