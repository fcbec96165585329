//! Where the gradient is held at zero: across Neumann boundaries, along pinned ones, wholly on clamped ones, and
//! wherever the field vanishes. Under a skew frame `F`, across means along the conormal `F F' n`.
//!
//! Non-manifold facets are natural. So is the whole rim of a *flap*, a stray sheet without inner vertices that hangs
//! from such a facet: the energy has no scale on a surface, so a Neumann rim, however small, would pin the gradient of
//! what the flap hangs from. A weak spring on its hinge keeps the flap from swinging freely instead.

use std::collections::{BTreeMap, HashMap};

use super::knots::Knots;
use crate::error::Result;
use crate::geometry::{Frame, Vec3, edges, jacobi_eigen};
use crate::graph::UnionFind;
use crate::mesh::{BOUNDARY_CREASE_ANGLE, Complex, Corner};
use crate::refine::boundary_normals;
use crate::runtime::Job;
use crate::scheme::boundary::Boundary;
use crate::scheme::energy::Energy;

#[derive(Default)]
pub(super) struct Holds {
    /// For each knot that has any, the orthonormal directions that are held, in the knot's coordinates.
    directions: HashMap<u32, Vec<Vec3>>,
    pub springs: Vec<Spring>,
    pub hinges: Vec<Hinge>,
    /// Each fan on a Neumann boundary, with about the angle by which the boundary turns there, creases apart.
    pub turns: Vec<(usize, f64)>,
}

/// No cell sees the held part of a gradient, so a spring of any strength keeps it at exactly zero. One about as stiff
/// as the cells keeps the matrix well scaled.
pub(super) struct Spring {
    pub knot: usize,
    pub stiffness: f64,
}

/// A non-manifold facet of a flap, opposite `corner`.
pub(super) struct Hinge {
    pub corner: Corner,
    /// Its stiffness beside that of the cell's softest direction.
    pub share: f64,
}

impl Holds {
    pub fn new(energy: Energy<'_>, knots: &Knots, job: &Job) -> Result<Self> {
        let mesh = energy.mesh;
        let smooth_normals = if mesh.dimension == 3 { boundary_normals(mesh, job)? } else { Vec::new() };
        let mut holds = Self::default();
        let has_flaps = energy.boundary.includes(Boundary::Neumann) && !energy.holds_sheets;
        let flaps = if has_flaps { holds.find_flaps(mesh) } else { Vec::new() };
        for (knot, facets) in facets_at_knots(energy, knots, &flaps, &smooth_normals) {
            let width = Knots::width(mesh, knot);
            holds.directions.insert(knot as u32, facets.held_directions(width));
            if let Some(normals) = facets.neumann.filter(|_| knot < mesh.fan_count()) {
                holds.turns.push((knot, normals.smooth_turn(width)));
            }
        }
        let mut stiffnesses = vec![0.0; knots.count()];
        for cell in 0..mesh.cell_count() {
            // The stiffness of a well-shaped cell of this size.
            let stiffness = energy.cell_norm(cell) * if mesh.dimension == 2 { 1.0 } else { mesh.volumes[cell].cbrt() };
            knots.of_cell(mesh, cell).for_each(|knot| stiffnesses[knot] += stiffness);
        }
        for (knot, stiffness) in stiffnesses.into_iter().enumerate() {
            if stiffness == 0.0 {
                holds.directions.insert(knot as u32, Vec3::AXES[..Knots::width(mesh, knot)].to_vec());
                holds.springs.push(Spring { knot, stiffness: 1.0 });
            } else if !holds.directions(knot).is_empty() {
                holds.springs.push(Spring { knot, stiffness });
            }
        }
        Ok(holds)
    }

    #[inline]
    pub fn directions(&self, knot: usize) -> &[Vec3] {
        self.directions.get(&(knot as u32)).map_or(&[], Vec::as_slice)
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

/// The boundary facets at one knot, by their conditions.
#[derive(Default)]
struct Facets {
    neumann: Option<Normals>,
    pinned: Option<Normals>,
    is_clamped: bool,
    /// Under a skew frame, the directions of the knot's unknowns as gradients where the frame is square.
    pulled_back: Option<[Vec3; 3]>,
}

fn facets_at_knots(
    energy: Energy<'_>,
    knots: &Knots,
    flaps: &[bool],
    smooth_normals: &[Option<Vec3>],
) -> BTreeMap<usize, Facets> {
    let (mesh, mut found) = (energy.mesh, BTreeMap::<usize, Facets>::new());
    for (index, facet @ Corner { cell, k: opposite }) in mesh.all_boundary_facets().enumerate() {
        let boundary = energy.boundary.at(mesh, facet);
        let is_loose = (mesh.is_branching(cell, opposite) && !energy.holds_sheets) || flaps.get(cell) == Some(&true);
        if boundary == Boundary::Natural || (boundary == Boundary::Neumann && is_loose) {
            continue;
        }
        let shape = mesh.shape(cell);
        let normal = shape.gradients[opposite].unit();
        let smooth_at = |k: usize| {
            let smooth = smooth_normals.get(3 * index + k - usize::from(k > opposite)).copied().flatten();
            smooth.map_or(normal, |smooth| smooth * smooth.dot(normal).signum())
        };
        let ends = (0..=mesh.dimension).map(|k| (k, k)).chain(edges(mesh.dimension + 1).iter().copied());
        for (slot, (knot, (i, j))) in knots.of_cell(mesh, cell).zip(ends).enumerate() {
            if i == opposite || j == opposite {
                continue;
            }
            let axes = knots.axes(mesh, cell, &shape, slot);
            let normals = [normal, smooth_at(i) + smooth_at(j)].map(|normal| Frame(axes).coordinates(normal).unit());
            let facets = found.entry(knot).or_default();
            facets.pulled_back =
                knots.stretch(energy, cell, (i, j)).map(|stretch| axes.map(|axis| stretch.apply(axis)));
            match boundary {
                Boundary::Neumann => facets.neumann.get_or_insert_default().add(normals),
                Boundary::Pinned => facets.pinned.get_or_insert_default().add(normals),
                _ => facets.is_clamped = true,
            }
        }
    }
    found
}

impl Facets {
    /// Orthonormal directions that span all that the facets hold, among a knot's `width` unknowns.
    fn held_directions(&self, width: usize) -> Vec<Vec3> {
        let normals = self.neumann.map_or(Vec::new(), |normals| normals.across_and_along(width).0);
        let square = |normal: Vec3| self.pulled_back.map_or(normal, |axes| Frame(axes).vector(normal).unit());
        match self.pinned.map(|normals| normals.across_and_along(width)) {
            None if !self.is_clamped => self.conormals(normals),
            // A smooth pinned boundary leaves the normal slope free, unless a Neumann facet beside it holds that.
            Some((across, along))
                if !self.is_clamped
                    && across.len() == 1
                    && normals
                        .iter()
                        .all(|&normal| square(normal).dot(square(across[0])).abs() < BOUNDARY_CREASE_ANGLE.sin()) =>
            {
                along
            }
            _ => Vec3::AXES[..width].to_vec(),
        }
    }

    /// An orthonormal basis of the span of `F F' n`, given one of the span of the normals `n`.
    fn conormals(&self, mut normals: Vec<Vec3>) -> Vec<Vec3> {
        let Some(axes) = self.pulled_back.map(Frame) else { return normals };
        for k in 0..normals.len() {
            let conormal = axes.coordinates(axes.vector(normals[k]));
            normals[k] = normals[..k].iter().fold(conormal, |rest, &earlier| rest.without(earlier)).unit();
        }
        normals
    }
}

/// The sums of `n n'` over some facets' normals, in a knot's coordinates.
#[derive(Clone, Copy, Default)]
struct Normals {
    /// Of the facets themselves, which tell creases from smooth turns.
    flat: [Vec3; 3],
    /// Of the smooth shape, which give the directions. On an unevenly meshed cylinder the facets' normals lean along the
    /// axis, and holding those would stiffen the modes along it by far more than a small epsilon allows.
    smooth: [Vec3; 3],
}

impl Normals {
    fn add(&mut self, [flat, smooth]: [Vec3; 2]) {
        for a in 0..3 {
            self.flat[a] += flat * flat[a];
            self.smooth[a] += smooth * smooth[a];
        }
    }

    /// The directions that the normals span, and the others. They span one on a smooth boundary, two on a crease, and
    /// three at a corner of a volume.
    fn across_and_along(&self, width: usize) -> (Vec<Vec3>, Vec<Vec3>) {
        let rank = |principal: &[(Vec3, f64)]| principal.partition_point(|&(_, angle)| angle > BOUNDARY_CREASE_ANGLE);
        let (flat, smooth) = (principal(self.flat, width), principal(self.smooth, width));
        let spanned = rank(&flat);
        let chosen = if rank(&smooth) == spanned { smooth } else { flat };
        let mut across: Vec<Vec3> = chosen.into_iter().map(|(axis, _)| axis).collect();
        let along = across.split_off(spanned);
        (across, along)
    }

    /// The largest turn that is no crease.
    fn smooth_turn(&self, width: usize) -> f64 {
        let mut angles = principal(self.flat, width).into_iter().map(|(_, angle)| angle);
        angles.find(|&angle| angle <= BOUNDARY_CREASE_ANGLE).unwrap_or(0.0)
    }
}

/// The principal directions of a sum of `n n'`, beginning with the mean normal. Each has the angle between two normals
/// that spread as much in it.
fn principal(moments: [Vec3; 3], width: usize) -> Vec<(Vec3, f64)> {
    let (spreads, axes) = jacobi_eigen(moments.map(|row| row.0), width);
    let mut order: Vec<usize> = (0..width).collect();
    order.sort_by(|&a, &b| spreads[b].total_cmp(&spreads[a]));
    let angle = |a: usize| 2.0 * (spreads[a].max(0.0) / spreads[order[0]]).sqrt().atan();
    order.iter().map(|&a| (Vec3(axes[a]), angle(a))).collect()
}
