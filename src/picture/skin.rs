//! The triangles that can be seen of a mesh: its own, or a volume's boundary and its sections by the cutting planes.

use std::collections::HashMap;

use glam::Vec3;
use ndarray::ArrayView2;

/// Faces that meet at a smaller cosine than this are shaded apart.
const CREASE: f32 = 0.8;

/// A point on an edge of the mesh, `along` of the way from one of its `ends` to the other.
#[derive(Clone, Copy)]
pub struct Corner {
    pub ends: [usize; 2],
    pub along: f32,
    pub position: Vec3,
    /// The normal for shading, on the viewer's side.
    pub normal: Vec3,
}

pub struct Face {
    pub corners: [Corner; 3],
    /// The unit normal on the viewer's side.
    pub normal: Vec3,
    /// The cutting plane in which this face lies.
    pub section: Option<usize>,
    /// The element that it is a part of.
    pub element: usize,
}

/// The region taken out of a volume: what lies in front of all the planes through `apex`.
pub struct Notch {
    pub apex: Vec3,
    pub normals: Vec<Vec3>,
}

impl Notch {
    /// Whether `point` of `face` remains: on a wall of the notch for a section, outside the notch for any other face.
    pub fn keeps(&self, face: &Face, point: Vec3) -> bool {
        // A little overlap closes the seams between the walls.
        let in_front = |plane: usize, slack: f32| self.normals[plane].dot(point - self.apex) > slack;
        let planes = 0..self.normals.len();
        match face.section {
            Some(own) => planes.into_iter().all(|plane| plane == own || in_front(plane, -0.1)),
            None => planes.is_empty() || !planes.into_iter().all(|plane| in_front(plane, 0.1)),
        }
    }
}

/// `points` are the vertices in the picture's coordinates.
pub fn faces(points: &[Vec3], elements: ArrayView2<usize>, notch: &Notch) -> Vec<Face> {
    let (mut triangles, mut tetrahedra) = (numbered::<3>(elements), numbered::<4>(elements));
    tetrahedra.iter_mut().for_each(|(corners, _)| corners.sort_unstable());
    tetrahedra.sort_unstable();
    tetrahedra.dedup_by_key(|(corners, _)| *corners);
    let mut facets = Vec::new();
    for &([a, b, c, d], element) in &tetrahedra {
        facets.extend([[a, b, c], [a, b, d], [a, c, d], [b, c, d]].map(|facet| (facet, element)));
    }
    facets.sort_unstable();
    triangles.extend(facets.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() != 2).map(|same| same[0]));

    let whole =
        |(corners, element): ([usize; 3], usize)| face(points, corners.map(|vertex| ([vertex; 2], 0.0)), None, element);
    let mut faces: Vec<Face> = triangles.into_iter().filter_map(whole).collect();
    smooth_normals(&mut faces);
    for (plane, normal) in notch.normals.iter().enumerate() {
        let heights: Vec<f32> = points.iter().map(|&point| normal.dot(point - notch.apex)).collect();
        for &(tetrahedron, element) in &tetrahedra {
            // In this order the crossed edges are a triangle, or a strip of two.
            let pairs = tetrahedron.iter().flat_map(|&a| tetrahedron.map(|b| [a, b]));
            let crossed = pairs.filter(|&[a, b]| heights[a] > 0.0 && heights[b] <= 0.0);
            let strip: Vec<_> = crossed.map(|[a, b]| ([a, b], heights[a] / (heights[a] - heights[b]))).collect();
            let parts = strip.windows(3).map(|part| [part[0], part[1], part[2]]);
            faces.extend(parts.filter_map(|part| face(points, part, Some(plane), element)));
        }
    }
    faces
}

/// The corners and the number of each element, if the elements have `N` corners.
fn numbered<const N: usize>(elements: ArrayView2<usize>) -> Vec<([usize; N], usize)> {
    let rows = elements.rows().into_iter().zip(0..);
    rows.filter_map(|(row, element)| Some((row.to_vec().try_into().ok()?, element))).collect()
}

fn face(points: &[Vec3], corners: [([usize; 2], f32); 3], section: Option<usize>, element: usize) -> Option<Face> {
    let [a, b, c] = corners.map(|([from, to], along)| points[from].lerp(points[to], along));
    let normal = (b - a).cross(c - a).try_normalize()?;
    let normal = normal * normal.z.signum();
    let corner = |i: usize| Corner { ends: corners[i].0, along: corners[i].1, position: [a, b, c][i], normal };
    Some(Face { corners: [0, 1, 2].map(corner), normal, section, element })
}

/// Averages normals around each vertex, but not across creases. The winding of the faces does not matter.
fn smooth_normals(faces: &mut [Face]) {
    let mut around: HashMap<usize, Vec<Vec3>> = HashMap::new();
    for face in faces.iter() {
        face.corners.iter().for_each(|corner| around.entry(corner.ends[0]).or_default().push(face.normal));
    }
    for corner in faces.iter_mut().flat_map(|face| &mut face.corners) {
        let own = corner.normal;
        let alike = around[&corner.ends[0]].iter().filter(|other| other.dot(own).abs() > CREASE);
        corner.normal = alike.map(|other| *other * other.dot(own).signum()).sum::<Vec3>().normalize();
    }
}
