//! A mesh seen from one side: which face each sample of the picture shows, and how deep it lies.

use glam::{Vec2, Vec3};
use ndarray::{ArrayView1, ArrayView2};

use super::camera::{Camera, Cut, View};
use super::canvas::Canvas;
use super::colour::INK;
use super::skin::{self, Face, Notch};

pub struct Scene {
    pub(super) camera: Camera,
    /// The vertices in the picture's coordinates.
    pub(super) points: Vec<Vec3>,
    /// Samples along the side of a finished pixel.
    pub(super) oversampling: usize,
    /// The outlines alone, in ink on paper.
    pub(super) outlines: Canvas,
    /// For each sample, the height of the nearest face towards the viewer; minus infinity where there is none.
    pub(super) heights: Vec<f32>,
    faces: Vec<Face>,
    shown: Vec<u32>,
}

/// A point of the mesh that the picture shows.
#[derive(Clone, Copy)]
pub(super) struct Hit<'a> {
    pub face: &'a Face,
    barycentric: Vec3,
}

impl Scene {
    /// `size` is the longer side of each figure, in pixels.
    pub fn new(vertices: ArrayView2<f64>, elements: ArrayView2<usize>, view: View, size: usize) -> Self {
        let oversampling = (2000 / size).clamp(1, 3);
        let camera = Camera::new(vertices, &elements.iter().copied().collect::<Vec<_>>(), view, size * oversampling);
        let points: Vec<Vec3> = vertices.rows().into_iter().map(|vertex| camera.point(vertex)).collect();
        let notch = notch(&camera, if elements.ncols() == 4 { view.cut } else { Cut::None });
        let faces = skin::faces(&points, elements, &notch);
        let outlines = Canvas::new(camera.width.max(oversampling), camera.height.max(oversampling));
        let (mut heights, mut shown) =
            (vec![f32::NEG_INFINITY; outlines.pixels.len()], vec![u32::MAX; outlines.pixels.len()]);
        for (number, face) in (0..).zip(&faces) {
            let [a, b, c] = face.corners.map(|corner| corner.position.truncate());
            for (index, centre) in outlines.window(a.min(b).min(c), a.max(b).max(c)) {
                let hit = Hit::new(face, centre);
                if hit.barycentric.cmpge(Vec3::splat(-1e-4)).all() {
                    let position = hit.position();
                    if position.z > heights[index] && notch.keeps(face, position) {
                        (heights[index], shown[index]) = (position.z, number);
                    }
                }
            }
        }
        let mut scene = Self { camera, points, oversampling, outlines, heights, faces, shown };
        scene.draw_outlines();
        scene
    }

    /// The magnitude that the fraction `quantile` of the visible finite `values` stays within.
    pub fn magnitude(&self, values: ArrayView1<f64>, quantile: f64) -> f64 {
        let visible = self.hits().step_by(7).map(|(_, hit)| hit.value(values).abs());
        let mut sizes: Vec<f64> = visible.filter(|size| size.is_finite()).collect();
        let Some(last) = sizes.len().checked_sub(1) else { return 0.0 };
        *sizes.select_nth_unstable_by((quantile * last as f64) as usize, f64::total_cmp).1
    }

    /// The width of a thin line, in samples.
    pub(super) fn pen(&self) -> f32 {
        let size = self.outlines.width.max(self.outlines.height) as f32;
        (size / 600.0).max(0.85 * self.oversampling as f32)
    }

    pub(super) fn hit(&self, point: Vec2) -> Option<Hit<'_>> {
        Some(Hit::new(self.face(self.outlines.index(point)?)?, point))
    }

    /// Each sample that shows the mesh, with its index.
    pub(super) fn hits(&self) -> impl Iterator<Item = (usize, Hit<'_>)> {
        let samples = self.outlines.window(Vec2::ZERO, Vec2::MAX);
        samples.filter_map(|(index, centre)| Some((index, Hit::new(self.face(index)?, centre))))
    }

    pub(super) fn face(&self, index: usize) -> Option<&Face> {
        self.faces.get(self.shown[index] as usize)
    }

    /// Inks the places where neighbouring samples lie on different sheets, or across a sharp crease.
    fn draw_outlines(&mut self) {
        let width = self.outlines.width;
        let apart = |a: usize, b: usize| match (self.face(a), self.face(b)) {
            (Some(first), Some(second)) => {
                let steepest = 1.0 / first.normal.z.min(second.normal.z).max(0.05);
                let jump = (self.heights[a] - self.heights[b]).abs() > 3.0 * steepest;
                jump || first.section != second.section || first.normal.dot(second.normal).abs() < 0.5
            }
            (first, second) => first.is_some() != second.is_some(),
        };
        let mut dots = Vec::new();
        for (index, centre) in self.outlines.window(Vec2::ONE, Vec2::MAX) {
            for (other, offset) in [(index - 1, Vec2::X), (index - width, Vec2::Y)] {
                if apart(index, other) {
                    dots.push(vec![(centre - offset / 2.0).extend(0.0)]);
                }
            }
        }
        self.outlines.stroke(&dots, self.pen(), INK, |_, _| 0.85);
    }
}

impl<'a> Hit<'a> {
    fn new(face: &'a Face, point: Vec2) -> Self {
        let [a, b, c] = face.corners.map(|corner| corner.position.truncate() - point);
        let areas = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        Self { face, barycentric: areas / areas.element_sum() }
    }

    /// The point of the same plane that lies `offset` away in the picture.
    pub fn beside(&self, offset: Vec2) -> Self {
        Self::new(self.face, self.position().truncate() + offset)
    }

    pub fn position(&self) -> Vec3 {
        (0..3).map(|i| self.barycentric[i] * self.face.corners[i].position).sum()
    }

    pub fn shading_normal(&self) -> Vec3 {
        (0..3).map(|i| self.barycentric[i] * self.face.corners[i].normal).sum::<Vec3>().normalize_or(Vec3::Z)
    }

    /// The vertices that this point lies between, with their shares.
    pub fn shares(&self) -> impl Iterator<Item = (usize, f32)> {
        self.face.corners.iter().zip(self.barycentric.to_array()).flat_map(|(corner, share)| {
            [(corner.ends[0], share * (1.0 - corner.along)), (corner.ends[1], share * corner.along)]
        })
    }

    pub fn value(&self, values: ArrayView1<f64>) -> f64 {
        self.shares().map(|(vertex, share)| f64::from(share) * values[vertex]).sum()
    }
}

pub(super) fn notch(camera: &Camera, cut: Cut) -> Notch {
    let mut normals = Vec3::AXES.map(|axis| camera.turn(axis)).map(|axis| axis * axis.z.signum()).to_vec();
    normals.sort_by(|a, b| b.z.total_cmp(&a.z));
    normals.truncate(match cut {
        Cut::Corner => 3,
        Cut::Half => 1,
        Cut::None => 0,
    });
    // The modes of a symmetric shape often vanish on its planes of symmetry, so the cut passes a little in front.
    let apex = camera.middle() + 0.02 * camera.width.min(camera.height) as f32 * normals.iter().sum::<Vec3>();
    Notch { apex, normals }
}
