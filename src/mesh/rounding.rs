//! How far rounding may have moved a mesh's vertices before it came to us, and a copy that forgets such moves.

use std::sync::Arc;

use super::fans::polar_coordinates;
use super::{Mesh, MeshKind};
use crate::error::Result;
use crate::geometry::{Vec3, bounds};
use crate::runtime::Job;

/// Six decimals on a mesh of unit size, which also covers a few operations in single precision.
const SAVED: f64 = 1e-6;
/// A few units in the last place of single precision.
pub(super) const SINGLE: f64 = 3.0 * f32::EPSILON as f64;
/// Rounding is taken to have moved a vertex by at most this share of its shortest edge.
pub(super) const OF_EDGE: f64 = 0.25;
/// Within this share of it, vertices may differ by single precision even if their coordinates have more digits.
pub(super) const OF_EDGE_IN_DOUBT: f64 = 0.01;
/// A rounded mesh has this many places along its longest side. More would let the last bits show in a large mesh.
const PLACES: f64 = (1u64 << 31) as f64;
/// A cell that is lower than so many places keeps its corners, since rounding would change its shape.
const LEAST_HEIGHT: f64 = 1e4;

pub(crate) struct Rounding {
    /// The longest side of the box around the elements.
    pub extent: f64,
    /// A few units in the last place of the precision that the coordinates have.
    precision: f64,
}

impl Rounding {
    pub fn new(points: &[Vec3], elements: &[[u32; 4]]) -> Self {
        let mut used = elements.as_flattened().iter().map(|&vertex| points[vertex as usize]);
        let (low, high) = bounds(used.clone());
        let is_single = used.all(|point| point.0.iter().all(|&x| f64::from(x as f32) == x));
        Self { extent: largest(high - low), precision: if is_single { SINGLE } else { 8.0 * f64::EPSILON } }
    }

    /// The error to allow at `point`. A mesh in double precision does not lose accuracy by lying far from the origin.
    pub fn at(&self, point: Vec3) -> f64 {
        (SAVED * point.norm().min(self.extent)).max(self.precision * largest(point))
    }

    /// The error to allow at `point` if it may have been computed from any other.
    pub fn anywhere(&self, point: Vec3) -> f64 {
        (2.0 * SAVED * self.extent).max(self.precision * largest(point))
    }
}

impl Mesh {
    /// A copy whose complex is of unit size, with its nodes on a fine lattice. Whatever the unit of length was, it is
    /// nearly always the same bit for bit, and so is all that is computed from it, ties and all.
    pub(crate) fn rounded(&self, job: &Job) -> Result<Self> {
        let exact = self.complex();
        job.check_memory("a copy of the mesh", 0, 2 * exact.bytes())?;
        job.count_bytes(exact.bytes());
        let (low, high) = bounds(exact.points.iter().copied());
        let (extent, mut mesh) = (largest(high - low), exact.clone());
        let mut is_kept = vec![false; mesh.node_count()];
        for cell in 0..exact.cell_count() {
            job.check()?;
            if exact.shape(cell).gradients.iter().any(|gradient| gradient.norm() * extent * LEAST_HEIGHT > PLACES) {
                exact.cell(cell).iter().for_each(|&node| is_kept[node as usize] = true);
            }
        }
        // The lattice starts at a corner of the box, but a tiny cell at the origin must not be moved from there.
        let start = if is_kept.contains(&true) { Vec3::ZERO } else { low };
        for (point, is_kept) in mesh.points.iter_mut().zip(is_kept) {
            let place = (*point - start).0.map(|x| x / extent);
            *point = Vec3(if is_kept { place } else { place.map(|x| (x * PLACES).round() / PLACES + 0.0) });
        }
        mesh.volumes = (0..mesh.cell_count()).map(|cell| mesh.shape(cell).volume).collect();
        mesh.lumped_mass.iter_mut().for_each(|mass| *mass /= extent.powi(exact.dimension as i32));
        if mesh.kind == MeshKind::Surface {
            (mesh.fans.turns, mesh.fans.frames) = polar_coordinates(&mesh, job)?;
        }
        Ok(Self { complex: Arc::new(mesh), ..self.clone() })
    }
}

/// The largest coordinate in size.
pub(super) fn largest(point: Vec3) -> f64 {
    point.0.into_iter().fold(0.0, |most, x| most.max(x.abs()))
}
