//! Mirror symmetry about the planes of the coordinates: one half is meshed, and the other is its mirror image.

use super::corners;
use super::sources::{Image, Stroke};
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::geometry::{Bvh, Vec3, bounds};
use crate::mesh::Complex;
use crate::meshing::quads::options::Symmetry;
use crate::runtime::Job;
use crate::surface::Triangles;

/// A vertex this near to a plane, as a share of the mesh's size, is on it. That allows for single precision.
const ON_PLANE: f64 = 1e-6;
/// A half that was cut before may miss the plane by this share, and is still joined to its image.
const RIM_ON_PLANE: f64 = 1e-4;
/// A shape is symmetric if its mirror image is nowhere further from it than this share of its size, or than half a quad.
const UNEVEN: f64 = 0.01;
/// So many points of a dense mesh are enough to tell.
const MOST_SAMPLES: usize = 20_000;

struct Mirror {
    axis: usize,
    /// The sign of the half that is meshed.
    side: f64,
    /// How near to the plane a vertex is on it.
    tolerance: f64,
}

pub(in crate::meshing::quads) struct Mirrors(Vec<Mirror>);

impl Mirrors {
    pub fn new(symmetry: Symmetry, mesh: &Complex) -> Result<Self> {
        let (low, high) = bounds(mesh.points.iter().copied());
        let margin = RIM_ON_PLANE * (high - low).norm();
        let mut mirrors = Vec::new();
        for axis in (0..3).filter(|&axis| symmetry.0[axis]) {
            let (name, low, high) = (Symmetry::NAMES[axis], low[axis], high[axis]);
            if low > margin || high < -margin {
                let middle = (low + high) / 2.0 * mesh.scale;
                fail!(
                    InvalidArgument,
                    "the mesh lies to one side of the plane of symmetry {name} = 0, around {name} = {middle:.6}; move \
                     its middle to the origin"
                );
            }
            if low >= -margin && high <= margin {
                fail!(InvalidArgument, "the mesh lies in the plane {name} = 0; choose another axis of symmetry");
            }
            let is_half = low >= -margin || high <= margin;
            let tolerance = if is_half { margin } else { margin * ON_PLANE / RIM_ON_PLANE };
            mirrors.push(Mirror { axis, side: if high > margin { 1.0 } else { -1.0 }, tolerance });
        }
        Ok(Self(mirrors))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn axes(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|mirror| mirror.axis)
    }

    /// How many times the meshed part appears in the result.
    pub fn copies(&self) -> f64 {
        f64::from(1 << self.0.len())
    }

    /// The pieces of the half that is meshed.
    pub(super) fn clip(&self, meshes: Vec<Triangles>) -> Result<Vec<Triangles>> {
        let mut halves = Vec::new();
        for mut mesh in meshes {
            self.0.iter().for_each(|mirror| mesh.clip(mirror.axis, mirror.side, mirror.tolerance));
            halves.extend(mesh.connected_parts());
        }
        if halves.is_empty() {
            fail!(
                InvalidArgument,
                "no part of the mesh lies on the positive side of every plane of symmetry; use fewer"
            );
        }
        Ok(halves)
    }

    /// Cuts a stroke at the planes, and takes each part to the half that is meshed.
    pub(super) fn fold(&self, stroke: Stroke) -> Vec<Stroke> {
        self.0.iter().fold(vec![stroke], |strokes, mirror| strokes.iter().flat_map(|part| mirror.fold(part)).collect())
    }

    /// Warns of each plane about which `mesh`, whose cells are in `tree`, is not symmetric for quads of this `size`.
    pub fn check(
        &self,
        mesh: &Complex,
        tree: &Bvh<3, usize>,
        size: f64,
        warnings: &mut Vec<Warning>,
        job: &Job,
    ) -> Result<()> {
        let (low, high) = bounds(mesh.points.iter().copied());
        let allowed = (UNEVEN * (high - low).norm()).min(size / 2.0);
        for &Mirror { axis, side, tolerance } in &self.0 {
            let (name, sign) = (Symmetry::NAMES[axis], if side > 0.0 { '>' } else { '<' });
            if low[axis] >= -tolerance || high[axis] <= tolerance {
                let text =
                    format!("the mesh is not symmetric in {name}, but one half, to which its mirror image is added");
                warnings.push(Warning::new(WarningKind::MeshRepaired, text));
                continue;
            }
            let (mut widest, mut worst) = (allowed, None);
            for cell in (0..mesh.cell_count()).step_by(1 + mesh.cell_count() / MOST_SAMPLES) {
                job.check()?;
                let [a, b, c] = corners(mesh, cell);
                for point in [a, b, c, (a + b + c) * (1.0 / 3.0)] {
                    let gap = tree.nearest(Image::OWN.flipped(axis).of(point)).distance;
                    if gap > widest {
                        (widest, worst) = (gap, Some(mesh.element(cell)));
                    }
                }
            }
            if let Some(element) = worst {
                let text = format!(
                    "the mesh is not symmetric about the plane {name} = 0, so the half with {name} {sign} 0 stands for \
                     both; they differ by {:.3e} at element {}",
                    widest * mesh.scale,
                    Ix(element)
                );
                warnings.push(Warning::new(WarningKind::FeatureLost, text));
            }
        }
        Ok(())
    }
}

impl Mirror {
    fn fold(&self, stroke: &Stroke) -> Vec<Stroke> {
        let height =
            |point: Vec3| if point[self.axis].abs() <= self.tolerance { 0.0 } else { self.side * point[self.axis] };
        let mut parts: Vec<Stroke> = Vec::new();
        let mut add = |from: Vec3, to: Vec3, source| {
            let flip = if height(from) + height(to) < 0.0 { Image::OWN.flipped(self.axis) } else { Image::OWN };
            let image = Image(stroke.image.0 ^ flip.0);
            if parts.last().is_none_or(|part| part.image != image) {
                parts.push(Stroke { points: vec![flip.of(from)], sources: Vec::new(), image });
            }
            parts.last_mut().expect("a part was begun").push(flip.of(to), source);
        };
        for (ends, &source) in stroke.points.windows(2).zip(&stroke.sources) {
            let (from, to) = (height(ends[0]), height(ends[1]));
            if from * to < 0.0 {
                let mut crossing = ends[0].lerp(ends[1], from / (from - to));
                crossing.0[self.axis] = 0.0;
                add(ends[0], crossing, source);
                add(crossing, ends[1], source);
            } else {
                add(ends[0], ends[1], source);
            }
        }
        // A closed stroke should not be cut where it happens to start.
        if parts.len() > 1 && stroke.is_closed() && parts[0].image == parts[parts.len() - 1].image {
            let first = parts.remove(0);
            let last = parts.last_mut().expect("there were several parts");
            first.points[1..].iter().zip(first.sources).for_each(|(&point, source)| last.push(point, source));
        }
        parts
    }
}
