//! The edits of a triangle mesh that keep its topology, curves and corners.

use super::polygons::{NONE, Part, Triangles, Vertex, direction, edge_key};
use crate::geometry::Vec3;

/// The sectors into which curves divide the triangles around each vertex. A free vertex has one.
pub(crate) struct Wedges {
    pub of_corner: Vec<[usize; 3]>,
    /// The vertex of each wedge. The first wedge of a vertex has the vertex's own number.
    pub vertex: Vec<usize>,
    pub normals: Vec<Vec3>,
}

impl Triangles {
    /// The third vertex of the triangle to the left of the edge from `a` to `b`.
    pub fn apex(&self, a: usize, b: usize) -> Option<usize> {
        self.left_of(a, b).map(|face| self.from(face, a)[2])
    }

    /// Puts a vertex at the middle of the edge, which must have a face to its left.
    pub fn split(&mut self, a: usize, b: usize) -> usize {
        let patch = self.faces[self.left_of(a, b).expect("the edge has a face")].patch;
        let curve = self.curves.remove(&edge_key(a, b));
        let part = curve.map_or(Part::Patch(patch), Part::Curve);
        let ends = [self.vertices[a], self.vertices[b]];
        let near = ends.iter().find(|end| end.part == part).map_or(NONE, |end| end.near);
        let (point, size) = ((ends[0].point + ends[1].point) * 0.5, (ends[0].size + ends[1].size) / 2.0);
        let middle = self.add_vertex(Vertex::new(point, part, near, size));
        for (tail, head) in [(a, b), (b, a)] {
            self.curves.extend(curve.map(|curve| (edge_key(tail, middle), curve)));
            if let Some(face) = self.left_of(tail, head) {
                let apex = self.from(face, tail)[2];
                self.set_face(face, [tail, middle, apex]);
                self.add_face([middle, head, apex], self.faces[face].patch);
            }
        }
        middle
    }

    /// The ends of the edge that a flip would make, left then right, if it may be made.
    pub fn flipped(&self, a: usize, b: usize) -> Option<[usize; 2]> {
        let (left, right) = (self.apex(a, b)?, self.apex(b, a)?);
        (self.curve(a, b).is_none() && left != right && !self.has_edge(left, right)).then_some([left, right])
    }

    pub fn flip(&mut self, a: usize, b: usize) {
        let [first, second] = [(a, b), (b, a)].map(|(a, b)| self.left_of(a, b).expect("the edge has two faces"));
        let (left, right) = (self.from(first, a)[2], self.from(second, b)[2]);
        self.set_face(first, [a, right, left]);
        self.set_face(second, [b, left, right]);
    }

    /// Whether `gone` can merge into its neighbour `kept`: the link condition of Dey and others, with curves kept.
    pub fn can_collapse(&self, gone: usize, kept: usize) -> bool {
        let apexes = [self.apex(gone, kept), self.apex(kept, gone)];
        let stays_on_curve = match self.vertices[gone].part {
            Part::Patch(_) => true,
            Part::Corner => false,
            Part::Curve(_) => {
                let closes = |&apex: &usize| self.curve(gone, apex).is_some() && self.curve(kept, apex).is_some();
                self.curve(gone, kept).is_some() && !apexes.iter().flatten().any(closes)
            }
        };
        let is_tetrahedron = || match apexes {
            [Some(left), Some(right)] => self.apex(left, right) == Some(gone) && self.apex(right, left) == Some(kept),
            _ => false,
        };
        let pinches = |other: usize| other != kept && !apexes.contains(&Some(other)) && self.has_edge(other, kept);
        stays_on_curve && apexes != [None; 2] && !self.neighbours(gone).any(pinches) && !is_tetrahedron()
    }

    pub fn collapse(&mut self, gone: usize, kept: usize) {
        if let Part::Curve(curve) = self.vertices[gone].part {
            for end in self.along_curve(gone) {
                self.curves.remove(&edge_key(gone, end));
                self.curves.extend((end != kept).then_some((edge_key(kept, end), curve)));
            }
        }
        while let Some(&face) = self.around[gone].first() {
            let [_, b, c] = self.from(face, gone);
            self.set_face(face, if b == kept || c == kept { [NONE; 3] } else { [kept, b, c] });
        }
    }

    /// Cuts along a loop of three edges between free vertices, and closes each side with a triangle.
    pub fn cut_and_cap(&mut self, neck: [usize; 3]) {
        let left_faces = [0, 1, 2].map(|k| {
            let [v, next, last] = [0, 1, 2].map(|step| neck[(k + step) % 3]);
            let turn = |&face: &usize| Some(self.from(face, v)[2]).filter(|&end| end != last);
            std::iter::successors(self.left_of(v, next), |face| self.left_of(v, turn(face)?)).collect::<Vec<_>>()
        });
        let patch = self.faces[left_faces[0][0]].patch;
        let [a, b, c] = neck.map(|v| self.add_vertex(self.vertices[v]));
        for ((old, new), faces) in neck.into_iter().zip([a, b, c]).zip(left_faces) {
            for face in faces {
                self.set_face(face, self.faces[face].corners.map(|v| if v == old { new } else { v }));
            }
        }
        self.add_face(neck, patch);
        self.add_face([a, c, b], patch);
    }

    pub fn wedges(&self) -> Wedges {
        let mut of_corner: Vec<[usize; 3]> = self.faces.iter().map(|face| face.corners).collect();
        let mut vertex: Vec<usize> = (0..self.vertices.len()).collect();
        for v in self.live_vertices().filter(|&v| !self.vertices[v].is_free()) {
            let starts = self.around[v].iter().filter(|&&face| self.curve(v, self.from(face, v)[1]).is_some());
            for &start in starts.skip(1) {
                let mut next = Some(start);
                while let Some(face) = next {
                    of_corner[face][self.slot(face, v)] = vertex.len();
                    let last = self.from(face, v)[2];
                    next = self.left_of(v, last).filter(|_| self.curve(v, last).is_none());
                }
                vertex.push(v);
            }
        }
        let mut normals = vec![Vec3::ZERO; vertex.len()];
        for face in self.live_faces() {
            let normal = self.area_vector(face);
            of_corner[face].iter().for_each(|&wedge| normals[wedge] += normal);
        }
        Wedges { of_corner, vertex, normals: normals.into_iter().map(direction).collect() }
    }
}
