//! Inserts a strip of quads along a chain of edges, which is known as pillowing.
//!
//! Each vertex of the chain hands its quads on the left to a new vertex, and has just two there afterwards. So whatever
//! was irregular on the chain moves one ring away from it.

use super::polygons::{NONE, Part, Quads, Vertex, edge_key};
use crate::geometry::Vec3;

/// A new vertex starts at this share of the way across the old quads.
const WIDTH: f64 = 0.45;

/// The quads to the left of a vertex of a chain.
pub(crate) struct Fan {
    pub faces: Vec<usize>,
    /// The far ends of the curves that leave the vertex on that side.
    pub crossings: Vec<usize>,
}

impl Quads {
    /// The fans of a `chain`, which is closed if it ends with its first vertex. `None` unless it has quads to its left
    /// all along, and is closed or ends on rims.
    pub fn fans_left_of(&self, chain: &[usize]) -> Option<Vec<Fan>> {
        let (last, is_closed) = (chain.len() - 1, chain[0] == chain[chain.len() - 1]);
        let before = |k: usize| if k > 0 { Some(chain[k - 1]) } else { is_closed.then(|| chain[last - 1]) };
        let count = if is_closed { last } else { last + 1 };
        (0..count).map(|k| self.fan_between(before(k), chain[k], chain.get(k + 1).copied())).collect()
    }

    /// Counter-clockwise at `v` from the edge to `after` as far as that to `before`. A rim stands for either.
    fn fan_between(&self, before: Option<usize>, v: usize, after: Option<usize>) -> Option<Fan> {
        let (first, last) = (after.or_else(|| self.rim_after(v))?, before.or_else(|| self.rim_before(v))?);
        let mut fan = Fan { faces: Vec::new(), crossings: Vec::from_iter(after.is_none().then_some(first)) };
        let mut next = first;
        loop {
            let face = self.left_of(v, next)?;
            fan.faces.push(face);
            next = self.from(face, v)[3];
            let is_chain = next == last && before.is_some();
            fan.crossings.extend(self.curve(v, next).filter(|_| !is_chain).map(|_| next));
            if next == last {
                return Some(fan);
            }
        }
    }

    /// Inserts the strip to the left of `chain`, and returns its new vertices, which are near the surface but not on it.
    /// It can cross one curve at a vertex; if one of the `fans` has more, nothing is done.
    pub fn insert_strip(&mut self, chain: &[usize], fans: &[Fan]) -> Option<Vec<usize>> {
        if fans.iter().any(|fan| fan.crossings.len() > 1) {
            return None;
        }
        let vertex = |(&v, fan): (&usize, &Fan)| {
            let (part, across) = match fan.crossings[..] {
                [end] => (Part::Curve(self.curves[&edge_key(v, end)]), self.point(end)),
                _ => (Part::Patch(self.faces[fan.faces[0]].patch), self.far_side(v, &fan.faces)),
            };
            Vertex::new(self.point(v).lerp(across, WIDTH), part, NONE, self.vertices[v].size)
        };
        let vertices: Vec<Vertex> = chain.iter().zip(fans).map(vertex).collect();
        let new: Vec<usize> = vertices.into_iter().map(|vertex| self.add_vertex(vertex)).collect();
        let patches: Vec<usize> = fans.iter().map(|fan| self.faces[fan.faces[0]].patch).collect();
        // The far end of a crossing may be on the chain too, and is then replaced as well.
        let replaced = |v: usize| chain.iter().position(|&other| other == v).map(|k| new[k]);
        for (k, fan) in fans.iter().enumerate() {
            for &face in &fan.faces {
                self.set_face(face, self.faces[face].corners.map(|v| if v == chain[k] { new[k] } else { v }));
            }
        }
        for (k, fan) in fans.iter().enumerate() {
            if let (&[end], Part::Curve(curve)) = (&fan.crossings[..], self.vertices[new[k]].part) {
                self.curves.remove(&edge_key(chain[k], end));
                let end = replaced(end).filter(|&other| self.has_edge(new[k], other)).unwrap_or(end);
                self.curves.extend([(edge_key(chain[k], new[k]), curve), (edge_key(new[k], end), curve)]);
            }
        }
        for k in 0..chain.len() - 1 {
            self.add_face([chain[k], chain[k + 1], new[(k + 1) % new.len()], new[k]], patches[k]);
        }
        Some(new)
    }

    /// The mean of the corners that are opposite `v` in these `faces`.
    fn far_side(&self, v: usize, faces: &[usize]) -> Vec3 {
        faces.iter().map(|&face| self.point(self.from(face, v)[2])).sum::<Vec3>() * (1.0 / faces.len() as f64)
    }
}
