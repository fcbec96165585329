//! The edges of the even tetrahedra as a graph, with what the field and the boundary say along it.

use super::tets::Tets;
use crate::geometry::{Frame, Vec3};
use crate::meshing::phases::Matching;
use crate::surface::{Part, direction};

/// An axis holds the boundary if it is within the angle of this cosine, 35 degrees, of the normal. A given field may
/// have none that is, and then the lattice runs through the boundary.
const ALIGNED: f64 = 0.82;

pub(super) struct Edge {
    pub ends: [usize; 2],
    /// From the axes at the first end to those at the second.
    pub matching: Matching,
    /// From the first end to the second, along the mean of their axes.
    pub step: Vec3,
}

pub(super) struct Web {
    pub points: Vec<Vec3>,
    pub frames: Vec<Frame>,
    /// At each vertex, the axes along which it must lie on a plane of the lattice.
    pub holds: Vec<[bool; 3]>,
    /// The outward normal of each vertex, or zero inside.
    pub normals: Vec<Vec3>,
    pub edges: Vec<Edge>,
}

impl Web {
    pub fn new(tets: &Tets<'_>, frames: Vec<Frame>) -> Self {
        let points: Vec<Vec3> = tets.vertices.iter().map(|vertex| vertex.point).collect();
        let (mut normals, mut tangents) = (vec![Vec3::ZERO; points.len()], vec![Vec3::ZERO; points.len()]);
        for ghost in tets.tets.iter().filter(|tet| tet.is_ghost()) {
            ghost.face(3).iter().for_each(|&v| normals[v as usize] += tets.area_vector(ghost));
        }
        normals.iter_mut().for_each(|normal| *normal = direction(*normal));
        let mut edges = Vec::new();
        for [a, b] in tets.edges() {
            let ends @ [i, j] = [a as usize, b as usize];
            let (matching, offset) = (Matching::between(&frames[i], &frames[j]), points[j] - points[i]);
            let other = matching.apply(&frames[j]);
            let step = Vec3(std::array::from_fn(|k| direction(frames[i].0[k] + other.0[k]).dot(offset)));
            edges.push(Edge { ends, matching, step });
            if tets.curve(a, b).is_some() {
                tangents[i] = direction(offset) - tangents[i];
                tangents[j] = -direction(offset) - tangents[j];
            }
        }
        let hold = |v: usize| {
            let is_along = |line: Vec3| frames[v].coordinates(direction(line)).0.map(|x| x.abs() > ALIGNED);
            match tets.vertices[v].part {
                None => [false; 3],
                Some(Part::Patch(_)) => is_along(normals[v]),
                Some(Part::Curve(_)) if is_along(tangents[v]).contains(&true) => is_along(tangents[v]).map(|is| !is),
                Some(Part::Curve(_)) => [false; 3],
                Some(Part::Corner) => [true; 3],
            }
        };
        let holds = (0..points.len()).map(hold).collect();
        Self { points, frames, holds, normals, edges }
    }
}
