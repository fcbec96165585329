//! Ever finer meshes of one shape, with one field on them all.

use std::collections::{BTreeMap, BTreeSet};

use frameop::{DesignOptions, Field};
use ndarray::{Array1, Array2, Axis};

use super::shapes::{self, Shape};
use super::{Domain, Result};

pub struct Level {
    pub domain: Domain,
    pub field: Field,
    /// For each vertex, the vertex of the finest mesh that stands for it.
    pub in_finest: Vec<usize>,
}

/// `coarsest` and its subdivisions, at least one, while they have at most about `most` vertices. Triangles are
/// subdivided by Loop's rule, as in the paper, and tetrahedra at their midpoints.
pub fn subdivided(coarsest: &Domain, most: usize) -> Result<Vec<Level>> {
    let growth = 1 << coarsest.mesh.dimension();
    let mut domains = vec![coarsest.clone()];
    while let Some(last) = domains.last().filter(|last| domains.len() == 1 || growth * last.size() <= most) {
        let shape = last.shape();
        domains.push(Domain::new(if growth == 4 { loop_subdivision(&shape) } else { shapes::refine(&shape) })?);
    }
    levels(domains, |domain, _| (0..domain.size()).collect())
}

/// Separate meshes of one shape, from coarse to fine.
pub fn separate(shapes: impl IntoIterator<Item = Shape>) -> Result<Vec<Level>> {
    levels(shapes.into_iter().map(Domain::new).collect::<Result<_>>()?, |domain, finest| {
        let picker = finest.picker();
        domain.vertices.rows().into_iter().map(|vertex| picker.nearest(vertex)).collect()
    })
}

/// Designs a field on the finest mesh and samples it on the others, so that the fields converge too.
fn levels(domains: Vec<Domain>, find: impl Fn(&Domain, &Domain) -> Vec<usize>) -> Result<Vec<Level>> {
    let finest = domains.last().ok_or("a hierarchy needs a mesh")?.clone();
    let axes = finest.axes(&finest.design(&DesignOptions::default())?)?;
    let level = |domain: Domain| {
        let in_finest =
            if domain.size() == finest.size() { (0..domain.size()).collect() } else { find(&domain, &finest) };
        let field = Field::from_axes(axes.select(Axis(0), &in_finest).view(), None)?;
        Ok(Level { domain, field, in_finest })
    };
    domains.into_iter().map(level).collect()
}

/// For each vertex of a triangle mesh, its neighbours, and how many triangles hold the edge to each.
fn neighbours(triangles: &Array2<usize>) -> BTreeMap<usize, BTreeMap<usize, usize>> {
    let mut around: BTreeMap<usize, BTreeMap<usize, usize>> = BTreeMap::new();
    for triangle in triangles.rows() {
        for (from, to) in [(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (0, 2)] {
            *around.entry(triangle[from]).or_default().entry(triangle[to]).or_default() += 1;
        }
    }
    around
}

fn along_boundary(neighbours: &BTreeMap<usize, usize>) -> Vec<usize> {
    neighbours.iter().filter(|&(_, &triangles)| triangles == 1).map(|(&other, _)| other).collect()
}

/// Loop's rule with its regular weights everywhere: a split at the midpoints, then one round of averaging.
fn loop_subdivision(shape: &Shape) -> Shape {
    let (split, triangles) = shapes::refine(shape);
    let mut vertices = split.clone();
    for (vertex, around) in neighbours(&triangles) {
        let (others, share) = match along_boundary(&around) {
            inside if inside.is_empty() => (around.into_keys().collect(), 0.75),
            boundary => (boundary, 0.5),
        };
        let mean = split.select(Axis(0), &others).sum_axis(Axis(0)) / others.len() as f64;
        vertices.row_mut(vertex).assign(&(mean * share + &split.row(vertex) * (1.0 - share)));
    }
    (vertices, triangles)
}

/// The boundary vertices of a planar mesh, each with the fraction of its loop's length that lies before it.
/// A loop runs anticlockwise from its vertex of lowest number, which subdivision keeps.
pub fn boundary_fractions(domain: &Domain) -> (Vec<usize>, Array1<f64>) {
    let around = neighbours(&domain.elements);
    let mut left: BTreeSet<usize> = domain.mesh.boundary_vertices().into_iter().collect();
    let (mut vertices, mut fractions) = (Vec::new(), Vec::new());
    while let Some(first) = left.pop_first() {
        let next = |last: &usize| along_boundary(&around[last]).into_iter().find(|other| left.remove(other));
        let mut ring: Vec<usize> = std::iter::successors(Some(first), next).collect();
        let point = |ring: &[usize], position: usize| domain.vertices.row(ring[position % ring.len()]);
        let swept =
            |i: usize| point(&ring, i)[0] * point(&ring, i + 1)[1] - point(&ring, i)[1] * point(&ring, i + 1)[0];
        if (0..ring.len()).map(swept).sum::<f64>() < 0.0 {
            ring[1..].reverse();
        }
        let mut lengths = vec![0.0];
        for i in 0..ring.len() {
            lengths.push(lengths[i] + (&point(&ring, i + 1) - &point(&ring, i)).pow2().sum().sqrt());
        }
        fractions.extend(lengths[..ring.len()].iter().map(|length| length / lengths[ring.len()]));
        vertices.extend(ring);
    }
    (vertices, fractions.into())
}
