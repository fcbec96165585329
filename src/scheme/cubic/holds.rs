//! Where the gradient is held at zero: across Neumann boundaries, and wherever the field vanishes.
//!
//! Non-manifold facets are natural. So is the whole rim of a *flap*, a stray sheet without inner vertices that hangs
//! from such a facet: the energy has no scale on a surface, so a Neumann rim, however small, would pin the gradient of
//! what the flap hangs from. A weak spring on its hinge keeps the flap from swinging freely instead.

use std::collections::HashMap;

use super::Sites;
use crate::geometry::{Vec3, edges, jacobi_eigen};
use crate::graph::UnionFind;
use crate::mesh::{Complex, Corner};
use crate::scheme::{Boundary, Energy};

/// A place on the boundary is a crease or corner in each direction where its normals spread by more than this share.
const CREASE: f64 = 0.1;

#[derive(Default)]
pub(super) struct Holds {
    /// For each site that has any, the orthonormal directions that are held, in the site's coordinates.
    directions: HashMap<u32, Vec<Vec3>>,
    pub springs: Vec<Spring>,
    pub hinges: Vec<Hinge>,
}

/// No cell sees the held part of a gradient, so a spring of any strength keeps it at exactly zero. One about as stiff
/// as the cells keeps the matrix well scaled.
pub(super) struct Spring {
    pub site: usize,
    pub stiffness: f64,
}

/// A non-manifold facet of a flap, opposite `corner`.
pub(super) struct Hinge {
    pub corner: Corner,
    /// Its stiffness beside that of the cell's softest direction.
    pub share: f64,
}

impl Holds {
    pub fn new(energy: Energy<'_>, sites: &Sites<'_>) -> Self {
        let mesh = energy.mesh;
        let mut holds = Self::default();
        if energy.boundary == Boundary::Neumann {
            let flaps = holds.find_flaps(mesh);
            for (site, moments) in normal_moments(mesh, sites, &flaps) {
                let (spreads, axes) = jacobi_eigen(moments.map(|row| row.0), sites.width(site as usize));
                let largest = spreads.into_iter().fold(0.0, f64::max);
                let held = (0..sites.width(site as usize)).filter(|&a| spreads[a] > CREASE * largest);
                holds.directions.insert(site, held.map(|a| Vec3(axes[a])).collect());
            }
        }
        let mut stiffnesses = vec![0.0; sites.count()];
        for cell in 0..mesh.cell_count() {
            // The stiffness of a well-shaped cell of this size.
            let stiffness = energy.cell_norm(cell) * if mesh.dimension == 2 { 1.0 } else { mesh.volumes[cell].cbrt() };
            sites.of_cell(cell).for_each(|site| stiffnesses[site] += stiffness);
        }
        for (site, stiffness) in stiffnesses.into_iter().enumerate() {
            if stiffness == 0.0 {
                holds.directions.insert(site as u32, Vec3::AXES[..sites.width(site)].to_vec());
                holds.springs.push(Spring { site, stiffness: 1.0 });
            } else if !holds.directions(site).is_empty() {
                holds.springs.push(Spring { site, stiffness });
            }
        }
        holds
    }

    #[inline]
    pub fn directions(&self, site: usize) -> &[Vec3] {
        self.directions.get(&(site as u32)).map_or(&[], Vec::as_slice)
    }

    /// Notes the hinges, and returns for each cell whether it is in a flap; nothing if the mesh has no branching.
    fn find_flaps(&mut self, mesh: &Complex) -> Vec<bool> {
        let branching: Vec<Corner> = corners(mesh).filter(|corner| mesh.is_branching(corner.cell, corner.k)).collect();
        if branching.is_empty() {
            return Vec::new();
        }
        let mut sets = UnionFind::new(mesh.cell_count());
        for Corner { cell, k } in corners(mesh) {
            mesh.neighbour(cell, k).into_iter().for_each(|across| sets.join(cell, across));
        }
        let sheet_of: Vec<usize> = (0..mesh.cell_count()).map(|cell| sets.find(cell)).collect();
        let (mut volumes, mut hinges) = (vec![0.0; mesh.cell_count()], vec![0.0; mesh.cell_count()]);
        sheet_of.iter().zip(&mesh.volumes).for_each(|(&sheet, volume)| volumes[sheet] += volume);
        branching.iter().for_each(|corner| hinges[sheet_of[corner.cell]] += 1.0);
        for fan in (0..mesh.fan_count()).filter(|&fan| mesh.boundary_facets(fan).next().is_none()) {
            mesh.fan_corners(fan).for_each(|corner| hinges[sheet_of[corner.cell]] = 0.0);
        }
        // A sheet about as large as any in its piece is no stray.
        let piece = |cell: usize| mesh.piece_of_node[mesh.cell(cell)[0] as usize] as usize;
        let mut largest = vec![0.0; mesh.piece_count];
        (0..mesh.cell_count()).for_each(|cell| largest[piece(cell)] = f64::max(largest[piece(cell)], volumes[cell]));
        let is_flap = |sheet: usize| hinges[sheet] > 0.0 && volumes[sheet] < 0.3 * largest[piece(sheet)];
        // A hinge of one facet resists nothing but the swing. A longer one may be bent, and so must be weaker.
        let hinge = |corner: Corner| Hinge { corner, share: f64::powi(hinges[sheet_of[corner.cell]], -2) };
        self.hinges = branching.into_iter().filter(|corner| is_flap(sheet_of[corner.cell])).map(hinge).collect();
        sheet_of.iter().map(|&sheet| is_flap(sheet)).collect()
    }
}

fn corners(mesh: &Complex) -> impl Iterator<Item = Corner> {
    (0..mesh.cell_count()).flat_map(|cell| (0..mesh.dimension + 1).map(move |k| Corner { cell, k }))
}

/// For each site on Neumann facets, the sum of `n n'` over their normals, in the site's coordinates.
fn normal_moments(mesh: &Complex, sites: &Sites<'_>, flaps: &[bool]) -> HashMap<u32, [Vec3; 3]> {
    let mut moments: HashMap<u32, [Vec3; 3]> = HashMap::new();
    let is_neumann = |&Corner { cell, k }: &Corner| {
        mesh.is_boundary(cell, k) && !mesh.is_branching(cell, k) && flaps.get(cell) != Some(&true)
    };
    for Corner { cell, k: opposite } in corners(mesh).filter(is_neumann) {
        let shape = mesh.shape(cell);
        let normal = shape.gradients[opposite].unit();
        let ends = (0..=mesh.dimension).map(|k| (k, k)).chain(edges(mesh.dimension + 1).iter().copied());
        for (place, (site, (i, j))) in sites.of_cell(cell).zip(ends).enumerate() {
            if i != opposite && j != opposite {
                let normal = Vec3(sites.axes(cell, &shape, place).map(|axis| axis.dot(normal)));
                let sum = moments.entry(site as u32).or_default();
                (0..3).for_each(|a| sum[a] += normal * normal[a]);
            }
        }
    }
    moments
}
