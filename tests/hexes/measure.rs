//! Checks a mesh against its input from the arrays alone, with none of the library's geometry.

use std::collections::{BTreeMap, BTreeSet};

use frameop::HexMesh;
use frameop::ndarray::Array2;
use frameop::shapes::Shape;
use glam::DVec3;

/// The faces of Gmsh's hexahedron, prism, pyramid and tetrahedron, wound outward.
const FACES: [&[&[usize]]; 4] = [
    &[&[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7]],
    &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4]],
    &[&[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4], &[0, 3, 2, 1]],
    &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
];

#[derive(Debug)]
pub struct Measures {
    pub share: f64,
    /// Of the hexahedra's least scaled Jacobians.
    pub mean: f64,
    pub least: f64,
    pub least_of_others: f64,
    /// Relative to the input's.
    pub volume_error: f64,
}

type Face = Vec<usize>;

pub fn point(vertices: &Array2<f64>, v: usize) -> DVec3 {
    DVec3::from_array([0, 1, 2].map(|axis| vertices[[v, axis]]))
}

fn sorted(face: &[usize]) -> Face {
    face.iter().copied().collect::<BTreeSet<_>>().into_iter().collect()
}

fn sides(face: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    (0..face.len()).map(|k| (face[k], face[(k + 1) % face.len()]))
}

/// The faces of each cell in a table of one shape.
fn cells_of(table: &Array2<usize>, shape: usize) -> Vec<Vec<Face>> {
    let faces = |row: &[usize]| FACES[shape].iter().map(|face| face.iter().map(|&k| row[k]).collect()).collect();
    table.outer_iter().map(|row| faces(&row.to_vec())).collect()
}

fn volume(vertices: &Array2<f64>, cell: &[Face]) -> f64 {
    let at = |v: usize| point(vertices, v) - point(vertices, cell[0][0]);
    let cone = |face: &Face| {
        let middle = face.iter().map(|&v| at(v)).sum::<DVec3>() / face.len() as f64;
        sides(face).map(|(a, b)| at(a).cross(at(b)).dot(middle) / 6.0).sum::<f64>()
    };
    cell.iter().map(cone).sum()
}

/// The least determinant of three unit edges at a corner. At a pyramid's apex that is left out, unless it
/// `counts_apex`.
fn least_determinant(vertices: &Array2<f64>, cell: &[Face], counts_apex: bool) -> f64 {
    let mut least = f64::INFINITY;
    for (face, k) in cell.iter().flat_map(|face| (0..face.len()).map(move |k| (face, k))) {
        let [v, next, last] = [0, 1, face.len() - 1].map(|step| face[(k + step) % face.len()]);
        let ends: Vec<usize> =
            cell.iter().flat_map(|face| sides(face)).filter(|side| side.0 == v).map(|side| side.1).collect();
        let unit = |end: usize| (point(vertices, end) - point(vertices, v)).normalize();
        for &third in ends.iter().filter(|&&end| end != next && end != last && (counts_apex || ends.len() == 3)) {
            least = least.min(unit(last).cross(unit(next)).dot(unit(third)));
        }
    }
    least
}

/// The cells' faces, by their sorted vertices.
fn faces_by_vertices(cells: &[Vec<Face>]) -> BTreeMap<Face, Vec<&Face>> {
    let mut faces: BTreeMap<Face, Vec<&Face>> = BTreeMap::new();
    cells.iter().flatten().for_each(|face| faces.entry(sorted(face)).or_default().push(face));
    faces
}

/// The Euler characteristic, and the number of connected sheets of the boundary.
fn topology(cells: &[Vec<Face>]) -> (i64, usize) {
    let faces = faces_by_vertices(cells);
    let edges: BTreeSet<_> =
        faces.values().flat_map(|same| sides(same[0])).map(|(a, b)| (a.min(b), a.max(b))).collect();
    let vertices: BTreeSet<_> = faces.keys().flatten().collect();
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (a, b) in faces.values().filter(|same| same.len() == 1).flat_map(|same| sides(same[0])) {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut sheets = 0;
    while let Some((_, mut waiting)) = neighbours.pop_first() {
        sheets += 1;
        while let Some(v) = waiting.pop() {
            waiting.extend(neighbours.remove(&v).into_iter().flatten());
        }
    }
    ((vertices.len() + faces.len()) as i64 - (edges.len() + cells.len()) as i64, sheets)
}

fn distance_to_triangle(p: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let normal = (b - a).cross(c - a).normalize();
    let sides = [(a, b), (b, c), (c, a)];
    if sides.iter().all(|&(tail, head)| (head - tail).cross(p - tail).dot(normal) >= 0.0) {
        return (p - a).dot(normal).abs();
    }
    let to_side =
        |(a, b): (DVec3, DVec3)| p.distance(a.lerp(b, ((p - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)));
    sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}

/// The boundary faces, each with the three vertices of the input's face that it came from.
pub fn boundary(mesh: &HexMesh, (_, elements): &Shape) -> Vec<(Face, Face)> {
    let faces = mesh.boundary_triangles.outer_iter().chain(mesh.boundary_quads.outer_iter());
    let sources = mesh.triangle_sources.outer_iter().chain(mesh.quad_sources.outer_iter());
    let sources = sources.map(|row| (0..4).filter(|&k| k != row[1]).map(|k| elements[[row[0], k]]).collect());
    faces.map(|face| face.to_vec()).zip(sources).collect()
}

/// Asserts that the listed faces are the `outer` ones, lie on the input's, and name one that is near.
fn check_boundary(mesh: &HexMesh, shape: &Shape, outer: Vec<&Face>, given: &[Vec<Face>]) {
    let (listed, rotations) = (boundary(mesh, shape), |face: &Face| sides(face).collect::<BTreeSet<_>>());
    assert_eq!(listed.len(), outer.len());
    assert!(
        listed.iter().map(|(face, _)| rotations(face)).collect::<BTreeSet<_>>()
            == outer.into_iter().map(rotations).collect()
    );

    let given: BTreeSet<Face> =
        faces_by_vertices(given).into_iter().filter(|face| face.1.len() == 1).map(|face| face.0).collect();
    let corners = |face: &Face| [0, 1, 2].map(|k| point(&shape.0, face[k]));
    let triangles: Vec<[DVec3; 3]> = given.iter().map(corners).collect();
    let rounding = 1e-10 * shape.0.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    for (face, source) in &listed {
        let points: Vec<DVec3> = face.iter().map(|&v| point(&mesh.vertices, v)).collect();
        let middle = points.iter().sum::<DVec3>() / points.len() as f64;
        let size = points.iter().map(|point| point.distance(middle)).fold(0.0, f64::max);
        assert!(given.contains(&sorted(source)) && distance_to_triangle(middle, corners(source)) < size, "{face:?}");
    }
    for v in listed.iter().flat_map(|(face, _)| face).collect::<BTreeSet<_>>() {
        let p = point(&mesh.vertices, *v);
        let may_hold =
            |&&[a, b, c]: &&[DVec3; 3]| (a.min(b).min(c) - p).max(p - a.max(b).max(c)).max_element() <= rounding;
        let is_on = triangles.iter().filter(may_hold).any(|&triangle| distance_to_triangle(p, triangle) <= rounding);
        assert!(is_on, "vertex {v} at {p} is off the boundary");
    }
}

/// Asserts that `mesh` conforms, is positive, has the topology and boundary of `shape`, and reports its own measures.
#[track_caller]
pub fn check(mesh: &HexMesh, shape: &Shape) -> Measures {
    let tables = [&mesh.hexahedra, &mesh.prisms, &mesh.pyramids, &mesh.tetrahedra];
    let (cells, given) = ([0, 1, 2, 3].map(|shape| cells_of(tables[shape], shape)).concat(), cells_of(&shape.1, 3));
    let faces = faces_by_vertices(&cells);
    for same in faces.values().filter(|same| same.len() > 1) {
        let is_opposite = sides(same[0]).all(|(a, b)| sides(same[1]).any(|side| side == (b, a)));
        assert!(same.len() == 2 && is_opposite, "the faces {same:?} do not match");
    }
    assert_eq!(topology(&cells), topology(&given));
    assert_eq!(faces.keys().flatten().collect::<BTreeSet<_>>().len(), mesh.vertices.nrows());
    check_boundary(mesh, shape, faces.values().filter(|same| same.len() == 1).map(|same| same[0]).collect(), &given);

    let of_regular = [1.0, 0.75f64.sqrt(), 0.5f64.sqrt(), 0.5f64.sqrt()];
    let scales = (0..4).flat_map(|shape| std::iter::repeat_n(of_regular[shape], tables[shape].nrows()));
    let quality = |(cell, scale): (&Vec<Face>, f64)| (least_determinant(&mesh.vertices, cell, false) / scale).min(1.0);
    let qualities: Vec<f64> = cells.iter().zip(scales).map(quality).collect();
    assert!(cells.iter().all(|cell| least_determinant(&mesh.vertices, cell, true) > 0.0));
    assert_eq!(qualities.len(), mesh.scaled_jacobians.len());
    assert!(qualities.iter().zip(&mesh.scaled_jacobians).all(|(own, reported)| (own - reported).abs() < 1e-6));

    let hexahedra = mesh.hexahedra.nrows();
    let total = |cells: &[Vec<Face>]| cells.iter().map(|cell| volume(&mesh.vertices, cell)).sum::<f64>();
    let least = |qualities: &[f64]| qualities.iter().copied().fold(1.0, f64::min);
    let measures = Measures {
        share: total(&cells[..hexahedra]) / total(&cells),
        mean: qualities[..hexahedra].iter().sum::<f64>() / hexahedra as f64,
        least: least(&qualities[..hexahedra]),
        least_of_others: least(&qualities[hexahedra..]),
        volume_error: total(&cells) / given.iter().map(|cell| volume(&shape.0, cell).abs()).sum::<f64>() - 1.0,
    };
    assert!((measures.share - mesh.hex_share).abs() < 1e-6 && measures.least > 0.29, "{measures:?}");
    measures
}
