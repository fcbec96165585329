//! Turns what the caller asks for into pieces that are ready to be meshed, each with its [`Controls`].
//!
//! A loop is a crease that the shape does not have. So the given edges and the borders of regions get their `labels`,
//! `symmetry` cuts the pieces down to one half, and the `tracer` cuts each of the `strokes` into them: the loops, labelled
//! chains without their `stairs`, and the mirror images of what was labelled on the other half.
//! The rest of the mesher keeps labelled edges as it keeps rims.

mod labels;
mod projector;
mod sources;
mod stairs;
mod strokes;
mod symmetry;
mod tracer;

use std::cell::LazyCell;
use std::sync::Arc;

use super::given::GivenField;
use super::options::{Density, QuadOptions};
use super::pieces::Piece;
use crate::error::{Result, Warning, WarningKind};
use crate::geometry::{Bvh, Polylines, Strain, Vec3, barycentric};
use crate::mesh::{Complex, Corner};
use crate::runtime::Job;
use crate::surface::{PLAINLY_SHARP, Sizing, Triangles, sorted};
use labels::Labels;
use projector::Projector;
use sources::Stroke;
pub(super) use sources::{Image, Label, Source};
pub(super) use stairs::MOST_MOVE;
use symmetry::Mirrors;

/// What the caller wants of the quads of one piece.
pub(super) struct Controls {
    pub field: Option<GivenField>,
    /// They lie on the piece.
    pub guides: Polylines,
    /// The edges of the piece that must become edges of the quads, each with its lower vertex first, ascending.
    pub kept: Vec<[usize; 2]>,
    /// Why each of those is kept.
    pub reasons: Vec<Vec<Label>>,
    /// The edges that were asked for, on all pieces, if any were straightened.
    pub stairs: Option<Arc<Bvh<2, ()>>>,
    pub sizing: Sizing,
}

impl Controls {
    /// Those of skew frames, at the corners of each face; or none.
    pub fn strains(&self) -> &[[Strain; 3]] {
        self.field.as_ref().map_or(&[], |field| &field.strains)
    }

    /// The curves of the `piece` that have kept edges, ascending.
    pub fn kept_curves(&self, piece: &Triangles) -> Vec<usize> {
        sorted(self.kept.iter().filter_map(|&[a, b]| piece.curve(a, b)))
    }

    /// The area of the `piece`, weighted by how many quads each part of it takes.
    pub fn weighted_area(&self, piece: &Triangles) -> f64 {
        piece.live_faces().map(|face| piece.area_vector(face).norm() * self.sizing.density(face)).sum()
    }
}

/// The caller's wishes on the cleaned mesh.
pub(super) struct Request<'a> {
    pub mesh: &'a Complex,
    pub options: &'a QuadOptions,
    pub field: Option<GivenField>,
    pub mirrors: Mirrors,
    /// About how many quads there are to be.
    pub count: f64,
    /// On the cells.
    sizing: Sizing,
    /// The side of a quad where the relative size is 1.
    unit: f64,
}

impl<'a> Request<'a> {
    /// It has no field yet.
    pub fn new(mesh: &'a Complex, options: &'a QuadOptions) -> Result<Self> {
        let (mut sizing, mut largest) = (Sizing { adaptivity: options.adaptivity, ..Sizing::default() }, 1.0);
        if let Some(sizes) = &options.sizes {
            largest = (0..mesh.node_count()).map(|node| sizes[mesh.vertex(node)]).fold(0.0, f64::max);
            let logarithm = |cell: usize, k: usize| (sizes[mesh.vertex_at(Corner { cell, k })] / largest).ln();
            sizing.logarithms = (0..mesh.cell_count()).map(|cell| [0, 1, 2].map(|k| logarithm(cell, k))).collect();
        }
        let area: f64 = (0..mesh.cell_count()).map(|cell| mesh.volumes[cell] * sizing.density(cell)).sum();
        let count = match options.density {
            Density::Count(count) => count as f64,
            Density::EdgeLength(length) => area * (mesh.scale / (length * largest)).powi(2),
        };
        let mirrors = Mirrors::new(options.symmetry, mesh)?;
        Ok(Self { mesh, options, field: None, mirrors, count, sizing, unit: (area / count).sqrt() })
    }

    /// The angle from which an edge counts as a crease when strokes are laid.
    fn crease_angle(&self) -> f64 {
        self.options.crease_angle.unwrap_or(PLAINLY_SHARP)
    }

    /// The side that quads should have at a `point` of a `cell`.
    pub fn size_at(&self, cell: usize, point: Vec3) -> f64 {
        let Some(logarithms) = self.sizing.logarithms.get(cell) else { return self.unit };
        let weights = barycentric(point, &corners(self.mesh, cell));
        self.unit * (0..3).map(|k| logarithms[k] * weights[k]).sum::<f64>().exp()
    }

    /// Cuts `pieces` as the request needs, which may leave more of them or fewer.
    pub fn apply(&self, pieces: Vec<Piece>, warnings: &mut Vec<Warning>, job: &Job) -> Result<Vec<(Piece, Controls)>> {
        // While a piece is being cut, the patch of each triangle is its cell, and the curve of each edge its labels.
        let mut meshes: Vec<Triangles> = pieces.into_iter().map(with_cells_as_patches).collect();
        let mut labels = Labels::default();
        let mut strokes = labels.mark_edges(self, &mut meshes);
        let stairs = labels.straighten(self, &mut meshes, &mut strokes).map(Arc::new);
        let loops = self.options.loops.iter().enumerate();
        strokes.extend(loops.map(|(number, points)| self.stroke(points, Source::Loop(number))));
        let mut strokes: Vec<Stroke> = strokes.into_iter().flat_map(|stroke| self.mirrors.fold(stroke)).collect();
        if !self.mirrors.is_empty() {
            let chains = meshes.iter().flat_map(|mesh| labels.chains(mesh)).map(|(_, stroke)| stroke);
            strokes.extend(chains.flat_map(|chain| self.mirrors.fold(chain)).filter(|part| part.image != Image::OWN));
            meshes = self.mirrors.clip(meshes)?;
        }
        strokes::lay(strokes, &mut meshes, &mut labels, self, warnings, job)?;

        let guides = self.guides(&meshes, warnings, job)?;
        let finish = |(mesh, guides)| self.finish(mesh, &labels, guides, stairs.clone());
        Ok(meshes.into_iter().zip(guides).map(finish).collect())
    }

    /// One of the caller's polylines, in the units of the cleaned mesh.
    fn stroke(&self, points: &[Vec3], source: Source) -> Stroke {
        Stroke::new(points.iter().map(|&point| point * (1.0 / self.mesh.scale)).collect(), source)
    }

    /// For each of the `meshes`, the parts of the guides that lie on it.
    fn guides(&self, meshes: &[Triangles], warnings: &mut Vec<Warning>, job: &Job) -> Result<Vec<Polylines>> {
        let (mut parts, mut missing) = (vec![Vec::new(); meshes.len()], Vec::new());
        let projector = LazyCell::new(|| Projector::new(meshes, self));
        for (number, points) in self.options.guides.iter().enumerate() {
            let mut steers = false;
            for part in self.mirrors.fold(self.stroke(points, Source::Border)) {
                for run in projector.project(&part, job)? {
                    let points: Vec<Vec3> = run.waypoints.iter().map(|waypoint| waypoint.point).collect();
                    if points.iter().any(|&point| point != points[0]) {
                        parts[run.piece].push(points);
                        steers = true;
                    }
                }
            }
            missing.extend((!steers).then_some(number));
        }
        let what = "guides are too far from the mesh, or normal to it, and steer nothing";
        warnings.extend(Warning::listing(WarningKind::DataSkipped, missing, what));
        Ok(parts.into_iter().map(Polylines::of_points).collect())
    }

    fn finish(
        &self,
        mut mesh: Triangles,
        labels: &Labels,
        guides: Polylines,
        stairs: Option<Arc<Bvh<2, ()>>>,
    ) -> (Piece, Controls) {
        let (kept, reasons) = labels.of_edges(&mesh).map(|(edge, labels)| (edge, labels.to_vec())).unzip();
        mesh.curves.clear();
        let cells: Vec<usize> = mesh.faces.iter_mut().map(|face| std::mem::take(&mut face.patch)).collect();
        let within = Within { whole: self.mesh, piece: &mesh, cells: &cells };
        let controls = Controls {
            field: self.field.as_ref().map(|field| within.field(field)),
            guides,
            kept,
            reasons,
            stairs,
            sizing: Sizing { logarithms: within.blend(&self.sizing.logarithms), ..self.sizing },
        };
        (Piece { mesh, cells }, controls)
    }
}

fn with_cells_as_patches(Piece { mut mesh, cells, .. }: Piece) -> Triangles {
    mesh.faces.iter_mut().zip(cells).for_each(|(face, cell)| face.patch = cell);
    mesh
}

pub(super) fn corners(mesh: &Complex, cell: usize) -> [Vec3; 3] {
    [0, 1, 2].map(|k| mesh.points[mesh.cell(cell)[k] as usize])
}

/// Takes values at the corners of all cells to the corners of a piece's triangles, each of which lies within a cell.
struct Within<'a> {
    whole: &'a Complex,
    piece: &'a Triangles,
    cells: &'a [usize],
}

impl Within<'_> {
    fn field(&self, whole: &GivenField) -> GivenField {
        GivenField { arms: self.nearest(&whole.arms), strains: self.blend(&whole.strains), aspect: whole.aspect }
    }

    /// Linearly. No values give none.
    fn blend<T: Copy + std::ops::Mul<f64, Output = T> + std::iter::Sum>(&self, values: &[[T; 3]]) -> Vec<[T; 3]> {
        self.each(values, |values, weights| (0..3).map(|k| values[k] * weights[k]).sum())
    }

    /// From the cell's nearest corner.
    fn nearest<T: Copy>(&self, values: &[[T; 3]]) -> Vec<[T; 3]> {
        self.each(values, |values, weights| values[heaviest(weights)])
    }

    fn each<T>(&self, values: &[[T; 3]], mix: impl Fn(&[T; 3], [f64; 3]) -> T) -> Vec<[T; 3]> {
        let of_face = |(face, &cell): (usize, &usize)| {
            self.piece.points(face).map(|point| mix(&values[cell], barycentric(point, &corners(self.whole, cell))))
        };
        if values.is_empty() { Vec::new() } else { self.cells.iter().enumerate().map(of_face).collect() }
    }
}

/// The corner with the largest of these barycentric coordinates.
fn heaviest(weights: [f64; 3]) -> usize {
    (1..3).fold(0, |best, k| if weights[k] > weights[best] { k } else { best })
}
