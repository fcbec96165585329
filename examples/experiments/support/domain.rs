//! A mesh together with its arrays, and the things that every experiment asks of one.

use std::f64::consts::TAU;
use std::path::Path;

use frameop::{DesignOptions, Field, Mesh, MeshKind, Operator, Options, Runtime};
use ndarray::{Array2, ArrayView1, Axis, s};

use super::Result;
use super::picker::Picker;
use super::picture::camera::View;
use super::picture::scene::Scene;
use super::picture::sheet::Panel;
use super::shapes::{self, Shape};

#[derive(Clone)]
pub struct Domain {
    pub vertices: Array2<f64>,
    pub elements: Array2<usize>,
    pub mesh: Mesh,
}

/// A smooth shape without symmetry, so that no two modes share an eigenvalue: a disk of `rings` rings, bent.
pub fn pebble(rings: usize) -> Shape {
    let (mut vertices, triangles) = shapes::disk(rings);
    for mut vertex in vertices.rows_mut() {
        let (radius, angle) = (vertex[0].hypot(vertex[1]), vertex[1].atan2(vertex[0]));
        let lobes = |count: i32, turn: f64| radius.powi(count) * (f64::from(count) * angle + TAU * turn).cos();
        vertex *= 0.85 + 0.07 * lobes(2, 0.05) + 0.1 * lobes(3, 0.2);
    }
    (vertices, triangles)
}

impl Domain {
    pub fn new((vertices, elements): Shape) -> Result<Self> {
        let mesh = Mesh::new(vertices.view(), elements.view())?;
        Ok(Self { vertices, elements, mesh })
    }

    /// The mesh in a file, without unused vertices, centred and scaled to fit `[-1, 1]`; two columns if it is planar.
    pub fn read(path: &Path) -> Result<Self> {
        let data = frameop::io::read_mesh(path)?;
        let planar = Mesh::new(data.vertices.view(), data.elements.view())?.kind() == MeshKind::Planar;
        let columns = if planar { 2 } else { 3 };
        let (mut vertices, elements) =
            shapes::carve(&(data.vertices.slice(s![.., ..columns]).to_owned(), data.elements), |_| true);
        vertices -= &vertices.fold_axis(Axis(0), f64::MAX, |a, &b| a.min(b));
        vertices -= &vertices.fold_axis(Axis(0), 0.0, |&a, &b| f64::max(a, b / 2.0));
        vertices /= vertices.fold(0.0, |a, &b| f64::max(a, b));
        Self::new((vertices, elements))
    }

    /// The mesh that the user gave, or else a generated one.
    pub fn given_or(given: Option<&Self>, generate: impl FnOnce() -> Shape) -> Result<Self> {
        given.map_or_else(|| Self::new(generate()), |given| Ok(given.clone()))
    }

    pub fn shape(&self) -> Shape {
        (self.vertices.clone(), self.elements.clone())
    }

    pub fn size(&self) -> usize {
        self.vertices.nrows()
    }

    pub fn picker(&self) -> Picker<'_> {
        Picker::new(self.vertices.view(), &self.mesh)
    }

    pub fn design(&self, options: &DesignOptions) -> Result<Field> {
        Ok(frameop::design_field(&self.mesh, options, &Runtime::default())?)
    }

    pub fn operator(&self, field: &Field, options: Options) -> Result<Operator> {
        Ok(Operator::new(&self.mesh, Some(field), options)?)
    }

    /// The field's axes at each vertex: `(vertices, axes, columns)`.
    pub fn axes(&self, field: &Field) -> Result<ndarray::Array3<f64>> {
        Ok(field.frames(&self.mesh, &Runtime::default())?.axes().expect("frames have axes").to_owned())
    }

    /// The mean length of an element's edge.
    pub fn mean_edge(&self) -> f64 {
        let mut lengths = Vec::new();
        for element in self.elements.rows() {
            for (a, b) in (0..element.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                lengths.push((&self.vertices.row(element[a]) - &self.vertices.row(element[b])).pow2().sum().sqrt());
            }
        }
        lengths.iter().sum::<f64>() / lengths.len() as f64
    }

    /// The mass-weighted inner product of two functions.
    pub fn inner(&self, a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
        (self.mesh.mass() * a).dot(&b)
    }

    pub fn scene(&self, size: usize) -> Scene {
        Scene::new(self.vertices.view(), self.elements.view(), View::default(), size)
    }

    /// The field's streamlines and singularities.
    pub fn field_panel(&self, scene: &Scene, field: &Field, caption: &str) -> Result<Panel> {
        let singular = frameop::singularities(&self.mesh, field, &Runtime::default())?;
        let figure = scene.blank().streamlines(&scene.streamlines(self.axes(field)?.view()), 0.7);
        Ok((figure.singularities(&singular, self.elements.view()).finish(), caption.into()))
    }
}
