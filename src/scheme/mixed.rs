//! The paper's mixed scheme, `A = sum over i of H_i' S_i H_i / m_i`, with a term for each fan.
//!
//! The weak Hessian `H_i u` is the sum over the cells `c` at `i` of `|c| sym(grad phi_i (x) grad u)`. Inside, `S_i` is
//! `T^eps`. On the boundary it lacks the parts in which the multiplier must vanish: all on a natural facet, the shears
//! across a Neumann facet, the bending across a pinned one, and none on a clamped one.
//!
//! Under a skew frame, gradients and normals are first pulled back to where the frame is square.

use std::collections::HashMap;

use super::boundary::Boundary;
use super::energy::Energy;
use crate::error::Result;
use crate::field::{Symmetric, Tensor, dot, parts, symmetric_product};
use crate::geometry::{Stretch, Vec3, jacobi_eigen};
use crate::graph::Lists;
use crate::linalg::{Analysis, Squares, TermWriter};
use crate::mesh::{BOUNDARY_CREASE_ANGLE, Complex, Corner, is_sharp};
use crate::runtime::Job;

/// The nodes of each fan's cells.
pub(super) fn cliques(mesh: &Complex) -> Lists {
    let mut cliques = Lists::with_capacity(mesh.fan_count(), 4 * mesh.cell_count());
    let mut last_fan = vec![u32::MAX; mesh.node_count()];
    for fan in 0..mesh.fan_count() {
        let nodes = mesh.fan_corners(fan).flat_map(|corner| mesh.cell(corner.cell)).copied();
        cliques.push(nodes.filter(|&node| std::mem::replace(&mut last_fan[node as usize], fan as u32) != fan as u32));
    }
    cliques
}

pub(super) fn squares(energy: Energy<'_>, analysis: &Analysis, job: &Job) -> Result<Squares> {
    let mesh = energy.mesh;
    let columns = 3 * (mesh.cell_count() + mesh.fan_count());
    job.check_memory("the operator", 0, (8 * parts(mesh.dimension) + 4) * columns + 24 * analysis.size())?;
    Squares::new(analysis.size(), mesh.fan_count(), job, |fan, term| write_term(energy, analysis, fan, term))
}

fn write_term(energy: Energy<'_>, analysis: &Analysis, fan: usize, term: &mut TermWriter<'_>) {
    let mesh = energy.mesh;
    let stretch = energy.field.stretch(fan);
    let Some(excluded) = excluded_parts(energy, fan, stretch.as_ref()) else { return };
    let (tensor, norm) = energy.field.at(fan);
    let root = tensor.energy_root(norm, energy.epsilon, mesh.dimension);
    let excluded = orthonormal_images(&root, &excluded);
    let (weak_hessian, lumped_mass) = weak_hessian(mesh, fan, stretch.as_ref());
    let weight = lumped_mass.sqrt().recip();
    for (node, hessian) in weak_hessian {
        let column = excluded.iter().fold(root.apply(&hessian), without).map(|entry| weight * entry);
        term.push_column(analysis.first_unknown(node as usize), &column[..parts(mesh.dimension)]);
    }
}

/// `H_i` as a column for each node, in the fan's coordinates, and `m_i`.
fn weak_hessian(mesh: &Complex, fan: usize, stretch: Option<&Stretch>) -> (Vec<(u32, Symmetric)>, f64) {
    /// Beyond this many nodes, a table finds a node's column sooner than a search.
    const MOST_SEARCHED: usize = 64;
    let mut columns: Vec<(u32, Symmetric)> = Vec::with_capacity(16);
    let mut later_places: HashMap<u32, usize> = HashMap::new();
    let mut add = |cell: usize, test: Vec3, gradients: &[Vec3; 4]| {
        for (&node, &gradient) in mesh.cell(cell).iter().zip(gradients) {
            let part = match stretch {
                None => symmetric_product(test, gradient),
                Some(stretch) => symmetric_product(stretch.apply(test), stretch.apply(gradient)),
            };
            let place = match columns.iter().take(MOST_SEARCHED).position(|column| column.0 == node) {
                None if columns.len() >= MOST_SEARCHED => *later_places.entry(node).or_insert(columns.len()),
                found => found.unwrap_or(columns.len()),
            };
            match columns.get_mut(place) {
                Some((_, sum)) => sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += part),
                None => columns.push((node, part)),
            }
        }
    };
    let (mut volume, mut gap) = (0.0, Vec3::ZERO);
    for corner in mesh.fan_corners(fan) {
        let (shape, back) = (mesh.shape(corner.cell), mesh.turn(corner).inverse());
        let mut gradients = shape.gradients;
        gradients.iter_mut().for_each(|gradient| *gradient = back.apply(*gradient));
        add(corner.cell, gradients[corner.k] * shape.volume, &gradients);
        volume += shape.volume;
        for k in (0..=mesh.dimension).filter(|&k| k != corner.k && mesh.is_against_flat(corner.cell, k)) {
            gap += gradients[k] * shape.volume;
        }
    }
    // Flat tetrahedra have no gradient, yet they close the fan. Giving them its mean keeps affine functions flat.
    for corner in mesh.fan_corners(fan).take_while(|_| gap != Vec3::ZERO) {
        let shape = mesh.shape(corner.cell);
        add(corner.cell, gap * (shape.volume / volume), &shape.gradients);
    }
    (columns, volume / (mesh.dimension + 1) as f64)
}

/// The matrices `B` that the multiplier at a fan must be orthogonal to, or `None` if it must vanish.
fn excluded_parts(energy: Energy<'_>, fan: usize, stretch: Option<&Stretch>) -> Option<Vec<Symmetric>> {
    let mesh = energy.mesh;
    let pulled_back = |normal: Vec3| stretch.map_or(normal, |stretch| stretch.apply(normal).unit());
    let (mut neumann, mut pinned) = (Vec::new(), Vec::new());
    for ((corner, k), normal) in mesh.boundary_facets(fan).zip(mesh.boundary_normals(fan)) {
        match energy.boundary.at(mesh, Corner { k, ..corner }) {
            Boundary::Natural => return None,
            Boundary::Neumann => neumann.push(pulled_back(normal)),
            Boundary::Pinned => pinned.push(normal),
            Boundary::Clamped => {}
        }
    }
    let mut excluded = Vec::new();
    if !neumann.is_empty() {
        let normal = mean_normal(&neumann, mesh.dimension);
        let tangent = normal.perpendicular();
        let tangents = [tangent, normal.cross(tangent)].into_iter().take(mesh.dimension - 1);
        excluded.extend(tangents.map(|tangent| symmetric_product(tangent, normal)));
    }
    // Each smooth side of a crease has a normal of its own.
    while let Some(&first) = pinned.first() {
        let side: Vec<Vec3> =
            pinned.extract_if(.., |other| !is_sharp(first, *other, BOUNDARY_CREASE_ANGLE)).map(pulled_back).collect();
        let normal = mean_normal(&side, mesh.dimension);
        excluded.push(symmetric_product(normal, normal));
    }
    Some(excluded)
}

/// The normalised sum of `normals`, or where they cancel, as at the tip of a slit, their common line.
fn mean_normal(normals: &[Vec3], dimension: usize) -> Vec3 {
    let sum: Vec3 = normals.iter().copied().sum();
    if sum.norm() > 1e-6 {
        return sum.unit();
    }
    let moments = std::array::from_fn(|a| normals.iter().map(|&normal| normal * normal[a]).sum::<Vec3>().0);
    let (spreads, axes) = jacobi_eigen(moments, dimension);
    Vec3(axes[(0..dimension).max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or(0)])
}

/// An orthonormal basis of `R B'`, where `R' R = T^eps` and the rows of `B` are `excluded`. Projecting it out of `R`
/// gives the root of `S = T - T B' (B T B')^+ B T`.
fn orthonormal_images(root: &Tensor, excluded: &[Symmetric]) -> Vec<Symmetric> {
    /// An image that keeps less than this share of its length lies in the span of the earlier ones.
    const DEPENDENT: f64 = 1e-10;
    let mut basis: Vec<Symmetric> = Vec::new();
    for image in excluded.iter().map(|part| root.apply(part)) {
        let rest = basis.iter().fold(image, without);
        let length = dot(&rest, &rest).sqrt();
        if length > DEPENDENT * dot(&image, &image).sqrt() {
            basis.push(rest.map(|entry| entry / length));
        }
    }
    basis
}

fn without(matrix: Symmetric, unit: &Symmetric) -> Symmetric {
    let along = dot(&matrix, unit);
    std::array::from_fn(|p| matrix[p] - along * unit[p])
}
