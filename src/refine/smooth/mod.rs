//! A smooth shape through a mesh's vertices, which keeps its creases, corners and flat faces.
//!
//! Each edge on the *skin*, which is a surface or the boundary of a volume, becomes a cubic curve with given tangents at
//! its ends. `curves` finds them for rims and creases, and `skin` for the other edges. A cell follows its edges: for a
//! triangle that gives the PN triangle of Vlachos and others (2001), and for a tetrahedron the same formula in four
//! coordinates. The shape is thus one fixed map of the old mesh, whatever the order of the cuts.

mod curves;
mod skin;

use std::collections::HashMap;

use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::{Vec3, edges};
use crate::mesh::{Complex, MeshKind};
use crate::runtime::Job;
use curves::{Curves, Tangents};
use skin::Skin;

/// A tangent within this angle of its edge differs from it by rounding alone.
const STRAIGHT: f64 = 1e-7;
/// Finding the shape takes at most about this many bytes for each triangle of the skin.
const BYTES_PER_TRIANGLE: usize = 700;

/// The default is the mesh itself, with straight edges.
#[derive(Default)]
pub(crate) struct SmoothShape {
    /// For each curved edge, from its lower node to its higher, how far the curve's derivative at each end is from the
    /// edge, both taken away from that end.
    bends: HashMap<[u32; 2], [Vec3; 2]>,
}

impl SmoothShape {
    pub fn new(mesh: &Complex, job: &Job) -> Result<Self> {
        let mut shape = Self::default();
        let curves = if mesh.kind == MeshKind::Planar {
            boundary_facets(mesh)
        } else {
            let skin = skin(mesh, job)?;
            for (edge, tangents) in skin.tangents() {
                job.check()?;
                shape.bend(mesh, edge, tangents);
            }
            skin.curve_edges()
        };
        for (edge, tangents) in Curves::new(&mesh.points, curves).tangents() {
            shape.bend(mesh, edge, tangents);
        }
        Ok(shape)
    }

    pub fn bytes(&self) -> usize {
        self.bends.capacity() * (size_of::<([u32; 2], [Vec3; 2])>() + 8)
    }

    /// Curves an edge. An end that has no tangent mirrors the other's, as on a circular arc.
    fn bend(&mut self, mesh: &Complex, [a, b]: [u32; 2], tangents: Tangents) {
        let chord = mesh.points[b as usize] - mesh.points[a as usize];
        let (length, along) = (chord.norm(), chord.unit());
        let mirrored = |tangent: Vec3| tangent - along * (2.0 * tangent.dot(along));
        let (Some(start), Some(end)) =
            (tangents[0].or(tangents[1].map(mirrored)), tangents[1].or(tangents[0].map(mirrored)))
        else {
            return;
        };
        if start.without(along).norm().max(end.without(along).norm()) > STRAIGHT {
            // With this length of the derivative, the middle of a circular arc is met exactly.
            let bend = |tangent: Vec3, along: Vec3| (tangent * (2.0 / (1.0 + tangent.dot(along))) - along) * length;
            self.bends.insert([a, b], [bend(start, along), bend(end, -along)]);
        }
    }

    /// How far the shape, halfway between two points of a cell, is from the middle of their images. The points are given
    /// by barycentric coordinates.
    pub fn arch(&self, mesh: &Complex, cell: usize, [from, to]: [[f64; 4]; 2]) -> Vec3 {
        let (nodes, middle) = (mesh.cell(cell), std::array::from_fn(|k| (from[k] + to[k]) / 2.0));
        let mut arch = Vec3::ZERO;
        for &(i, j) in edges(nodes.len()) {
            let (i, j) = if nodes[i] < nodes[j] { (i, j) } else { (j, i) };
            if middle[i] * middle[j] > 0.0
                && let Some(&[start, end]) = self.bends.get(&[nodes[i], nodes[j]])
            {
                let offset = |at: [f64; 4]| ((start + end) + (start - end) * (at[i] - at[j])) * (at[i] * at[j] / 2.0);
                arch += offset(middle) - (offset(from) + offset(to)) * 0.5;
            }
        }
        arch
    }

    /// For each cell, about how much larger its area or volume is on the smooth shape. Empty if no edge is curved.
    pub fn gains(&self, mesh: &Complex) -> Vec<f64> {
        let gain =
            |cell: usize| if mesh.dimension == 2 { self.area_gain(mesh, cell) } else { self.volume_gain(mesh, cell) };
        (0..if self.bends.is_empty() { 0 } else { mesh.cell_count() }).into_par_iter().map(gain).collect()
    }

    fn edge_arch(&self, mesh: &Complex, cell: usize, (i, j): (usize, usize)) -> Vec3 {
        self.arch(mesh, cell, [i, j].map(|corner| std::array::from_fn(|k| f64::from(k == corner))))
    }

    /// Cutting a triangle into four gains three quarters of what all further cuts together do.
    fn area_gain(&self, mesh: &Complex, cell: usize) -> f64 {
        let corner = |k: usize| mesh.points[mesh.cell(cell)[k] as usize];
        let middle = |(i, j): (usize, usize)| (corner(i) + corner(j)) * 0.5 + self.edge_arch(mesh, cell, (i, j));
        let ([a, b, c], [ab, bc, ca]) = ([0, 1, 2].map(corner), [(0, 1), (1, 2), (2, 0)].map(middle));
        let area = |[p, q, r]: [Vec3; 3]| (q - p).cross(r - p).norm() / 2.0;
        let quarters = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]];
        (quarters.map(area).iter().sum::<f64>() - area([a, b, c])) * 4.0 / 3.0
    }

    /// The volume between a cell's boundary facets and the shape. The midpoints of a facet's edges integrate it.
    fn volume_gain(&self, mesh: &Complex, cell: usize) -> f64 {
        let mut gain = 0.0;
        for k in (0..4).filter(|&k| mesh.is_boundary(cell, k)) {
            let third_of_area = mesh.shape(cell).gradients[k] * -mesh.volumes[cell];
            let on_facet = edges(4).iter().filter(|&&(i, j)| i != k && j != k);
            gain += on_facet.map(|&edge| self.edge_arch(mesh, cell, edge).dot(third_of_area)).sum::<f64>();
        }
        gain
    }
}

/// The smooth shape's normal, of either sign, at each corner of each of a volume's
/// [boundary facets](Complex::all_boundary_facets). A tip has none.
pub(crate) fn boundary_normals(volume: &Complex, job: &Job) -> Result<Vec<Option<Vec3>>> {
    Ok(skin(volume, job)?.normals)
}

fn skin<'a>(mesh: &'a Complex, job: &Job) -> Result<Skin<'a>> {
    let triangles = match mesh.dimension {
        2 => (0..mesh.cell_count()).map(|cell| array(mesh.cell(cell).iter().copied())).collect(),
        _ => boundary_facets(mesh),
    };
    job.check_memory("the smooth shape", 0, BYTES_PER_TRIANGLE * triangles.len())?;
    Skin::new(&mesh.points, triangles, job)
}

fn boundary_facets<const N: usize>(mesh: &Complex) -> Vec<[u32; N]> {
    let nodes = |facet| array(mesh.facet_corners(facet).map(|corner| mesh.node(corner) as u32));
    mesh.all_boundary_facets().map(nodes).collect()
}

/// The first `N` of `nodes`.
fn array<const N: usize>(mut nodes: impl Iterator<Item = u32>) -> [u32; N] {
    std::array::from_fn(|_| nodes.next().expect("there are enough nodes"))
}
