//! One picture of a scene: values as colours, then isolines, streamlines, paths and dots over them.

use crate::Singularity;
use glam::{Vec2, Vec3};
use ndarray::{Array2, ArrayView1, ArrayView2, ArrayView3};

use super::canvas::Canvas;
use super::colour::{BLANK, BLUE, Colour, INK, PAPER, RED, Scale, from_bytes, to_bytes};
use super::scene::{Hit, Scene};
use super::streamlines;

/// Towards the lamp: above, to the left and in front.
const LAMP: Vec3 = Vec3::new(-0.3, -0.52, 0.8);

pub struct Figure<'a> {
    scene: &'a Scene,
    canvas: Canvas,
}

/// The lines of a field in one scene, to be drawn on any of its figures.
pub struct Streamlines(Vec<Vec<Vec3>>);

impl Scene {
    /// Evenly spaced lines along the frames `axes`, of shape `(vertices, axes, columns)`.
    pub fn streamlines(&self, axes: ArrayView3<f64>) -> Streamlines {
        Streamlines(streamlines::trace(self, axes, 13.0 * self.pen()))
    }

    /// The mesh alone.
    pub fn blank(&self) -> Figure<'_> {
        self.paint(|_| BLANK)
    }

    pub fn scalar(&self, values: ArrayView1<f64>, scale: &Scale) -> Figure<'_> {
        self.paint(|hit| scale.colour(hit.value(values)))
    }

    /// `values` has one for each element.
    pub fn on_elements(&self, values: ArrayView1<f64>, scale: &Scale) -> Figure<'_> {
        self.paint(|hit| scale.colour(values[hit.face.element]))
    }

    /// `colours` has one for each element.
    pub fn coloured(&self, colours: &[Colour]) -> Figure<'_> {
        self.paint(|hit| colours[hit.face.element])
    }

    /// A function that swings about zero, on a scale that a few peaks cannot wash out.
    pub fn mode(&self, values: ArrayView1<f64>) -> Figure<'_> {
        self.scalar(values, &Scale::signed(1.05 * self.magnitude(values, 0.99)))
    }

    /// A distance with its isolines, its source and the paths that lead there.
    pub fn distance(&self, values: ArrayView1<f64>, source: usize, paths: &[Array2<f64>]) -> Figure<'_> {
        let farthest = self.magnitude(values, 1.0);
        let figure = self.scalar(values, &Scale::rising(0.0, farthest)).isolines(values, farthest / 20.0);
        figure.paths(paths, RED).dots(&[source], RED)
    }

    /// Three columns as red, green and blue, where `white` is the full value of each.
    pub fn rgb(&self, values: ArrayView2<f64>, white: f64) -> Figure<'_> {
        let channel = |hit: Hit, column| (hit.value(values.column(column)) / white).clamp(0.0, 1.0) as f32;
        self.paint(|hit| Vec3::from([0, 1, 2].map(|column| channel(hit, column))))
    }

    fn paint(&self, colour: impl Fn(Hit) -> Colour) -> Figure<'_> {
        let mut canvas = self.outlines.clone();
        for (index, hit) in self.hits() {
            let light = if self.camera.flat { 1.0 } else { 0.68 + 0.38 * hit.shading_normal().dot(LAMP).max(0.0) };
            canvas.pixels[index] = to_bytes(light * colour(hit) * from_bytes(canvas.pixels[index]));
        }
        Figure { scene: self, canvas }
    }
}

impl Figure<'_> {
    /// The lines on which `values` is a positive multiple of `step`.
    pub fn isolines(mut self, values: ArrayView1<f64>, step: f64) -> Self {
        let reach = f64::from(self.scene.pen()) / 2.0 + 0.5;
        for (index, hit) in self.scene.hits() {
            let value = hit.value(values);
            let [dx, dy] = Vec2::AXES.map(|offset| hit.beside(offset).value(values) - value);
            let distance = (value - (value / step).round().max(1.0) * step).abs() / dx.hypot(dy);
            if distance < reach {
                self.canvas.blend(index, INK, 0.5 * (reach - distance).min(1.0) as f32);
            }
        }
        self
    }

    pub fn streamlines(mut self, lines: &Streamlines, opacity: f32) -> Self {
        self.canvas.stroke(&lines.0, self.scene.pen(), INK, |_, _| opacity);
        self
    }

    /// Polylines in the mesh's coordinates, faint where something hides them.
    pub fn paths(mut self, paths: &[Array2<f64>], colour: Colour) -> Self {
        let project = |path: &Array2<f64>| path.rows().into_iter().map(|row| self.scene.camera.point(row)).collect();
        let lines: Vec<Vec<Vec3>> = paths.iter().map(project).collect();
        self.stroke(&lines, 2.4, colour, 0.2);
        self
    }

    pub fn dots(mut self, vertices: &[usize], colour: Colour) -> Self {
        self.ringed(vertices.iter().map(|&vertex| self.scene.points[vertex]), colour);
        self
    }

    /// Small dots on the vertices that can be seen.
    pub fn marks(mut self, vertices: &[usize], colour: Colour) -> Self {
        let dots: Vec<_> = vertices.iter().map(|&vertex| vec![self.scene.points[vertex]]).collect();
        self.stroke(&dots, 4.5, colour, 0.0);
        self
    }

    /// The edges between these pairs of vertices, where they can be seen.
    pub fn edges(mut self, edges: &[[usize; 2]]) -> Self {
        let lines: Vec<_> = edges.iter().map(|ends| ends.map(|end| self.scene.points[end]).to_vec()).collect();
        let (pen, heights) = (self.scene.pen(), &self.scene.heights);
        let opacity = |index: usize, height: f32| if height + 3.0 * pen > heights[index] { 0.8 } else { 0.0 };
        self.canvas.stroke(&lines, 0.7 * pen, INK, opacity);
        self
    }

    /// The same in a bold line.
    pub fn bold_edges(mut self, edges: &[[usize; 2]], colour: Colour) -> Self {
        let lines: Vec<_> = edges.iter().map(|ends| ends.map(|end| self.scene.points[end]).to_vec()).collect();
        self.stroke(&lines, 2.4, colour, 0.0);
        self
    }

    /// The borders between elements, which in a volume also show on the walls of the cut.
    pub fn borders(mut self) -> Self {
        const OPACITY: f32 = 0.75;
        let element = |index: usize| self.scene.face(index).map(|face| face.element);
        let width = self.canvas.width;
        for (index, _) in self.scene.outlines.window(Vec2::ONE, Vec2::MAX) {
            if element(index) != element(index - 1) || element(index) != element(index - width) {
                self.canvas.blend(index, INK, OPACITY);
            }
        }
        self
    }

    /// Red dots for a positive index and blue for a negative one. In a volume they form curves, shown through it.
    pub fn singularities(mut self, singular: &[Singularity], elements: ArrayView2<usize>) -> Self {
        let points = &self.scene.points;
        let centre = |singularity: &Singularity| {
            elements.row(singularity.element).iter().map(|&vertex| points[vertex]).sum::<Vec3>()
                / elements.ncols() as f32
        };
        for (positive, colour) in [(false, BLUE), (true, RED)] {
            let centres = singular.iter().filter(|one| (one.index >= 0.0) == positive).map(centre);
            match elements.ncols() {
                3 => self.ringed(centres, colour),
                _ => self.stroke(&centres.map(|centre| vec![centre]).collect::<Vec<_>>(), 5.0, colour, 0.45),
            }
        }
        self
    }

    pub fn finish(self) -> Canvas {
        self.canvas.shrunk(self.scene.oversampling)
    }

    fn ringed(&mut self, centres: impl Iterator<Item = Vec3>, colour: Colour) {
        let dots: Vec<_> = centres.map(|centre| vec![centre]).collect();
        self.stroke(&dots, 12.0, PAPER, 0.0);
        self.stroke(&dots, 9.0, colour, 0.0);
    }

    /// Draws lines `width` pens wide, with the opacity `hidden` where they lie behind the mesh.
    fn stroke(&mut self, lines: &[Vec<Vec3>], width: f32, colour: Colour, hidden: f32) {
        let (width, heights) = (width * self.scene.pen(), &self.scene.heights);
        let opacity = |index: usize, height: f32| if height + 2.0 * width > heights[index] { 1.0 } else { hidden };
        self.canvas.stroke(lines, width, colour, opacity);
    }
}
