//! Checked triangle and tetrahedral meshes, with their boundary and tangent frames.

mod backs;
mod build;
mod clean;
mod complex;
mod creases;
mod curvature;
mod defects;
mod edges;
mod facets;
mod fans;
mod flats;
mod input;
mod junctions;
mod paths;
mod quad_arrays;
mod rounding;
mod splits;
mod twins;

use std::fmt;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView2};

use crate::error::{Ix, Result, Warning, fail};
use crate::runtime::{Job, Runtime};
pub(crate) use clean::FLATNESS;
pub(crate) use complex::{Complex, Corner, Shape};
pub(crate) use creases::{BOUNDARY_CREASE_ANGLE, is_sharp};
pub(crate) use curvature::ShapeOperator;
pub(crate) use edges::Edges;
pub(crate) use facets::neighbours;
pub(crate) use facets::sorted;
pub(crate) use fans::turns_by_area;
pub use input::MeshKind;
pub(crate) use input::{Input, MOST_ITEMS, check_shapes};
pub use paths::descent_paths;
pub(crate) use quad_arrays::are_quads;
pub(crate) use rounding::Rounding;
pub(crate) use twins::{Twins, twins};

/// Building a mesh takes at most about this many bytes for each vertex and each element.
const BYTES_PER_ITEM: usize = 300;

/// How a [`Mesh`] is made from its arrays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MeshOptions {
    weld: bool,
}

impl MeshOptions {
    /// Whether boundary vertices that coincide to within rounding, single precision included, are joined. This closes
    /// the seams that exporters open for normals and UVs, and makes a mesh of loose triangles. It also closes
    /// T-junctions, and joins a sheet to back faces that have their own vertices. It is off by default, since a slit
    /// may be meant.
    ///
    /// The numbering stays. Such *twins* get equal values in results, and values given on them are averaged by mass.
    pub fn weld(self, weld: bool) -> Self {
        Self { weld }
    }
}

/// A checked mesh of triangles or tetrahedra. Cloning it is cheap.
///
/// Winding need not be consistent. Flat and repeated elements and unreferenced vertices are left out with a
/// [warning](Self::warnings), and all results keep the caller's numbering.
#[derive(Clone)]
pub struct Mesh {
    complex: Arc<Complex>,
    warnings: Arc<[Warning]>,
    vertices: Arc<Array2<f64>>,
    options: MeshOptions,
    element_count: usize,
}

impl Mesh {
    /// A mesh of `vertices` (n x 2 or n x 3) and `elements` (m x 3 triangles or m x 4 tetrahedra, counted from 0).
    pub fn new(vertices: ArrayView2<'_, f64>, elements: ArrayView2<'_, usize>) -> Result<Self> {
        Self::with_runtime(vertices, elements, &Runtime::default())
    }

    /// As [`new`](Self::new), with the threads, memory limit and progress callback of `runtime`.
    pub fn with_runtime(
        vertices: ArrayView2<'_, f64>,
        elements: ArrayView2<'_, usize>,
        runtime: &Runtime,
    ) -> Result<Self> {
        Self::with_options(vertices, elements, &MeshOptions::default(), runtime)
    }

    /// As [`with_runtime`](Self::with_runtime), with `options`.
    pub fn with_options(
        vertices: ArrayView2<'_, f64>,
        elements: ArrayView2<'_, usize>,
        options: &MeshOptions,
        runtime: &Runtime,
    ) -> Result<Self> {
        input::check_shapes(vertices, elements)?;
        runtime.run(elements.nrows(), |job| Self::within(vertices, elements, options, job))
    }

    /// As [`with_options`](Self::with_options), within a running call and for arrays of the right shapes.
    pub(crate) fn within(
        vertices: ArrayView2<'_, f64>,
        elements: ArrayView2<'_, usize>,
        options: &MeshOptions,
        job: &Job,
    ) -> Result<Self> {
        job.report("checking the mesh", 0.0)?;
        job.check_memory("the mesh", 0, BYTES_PER_ITEM.saturating_mul(vertices.nrows() + elements.nrows()))?;
        let mut warnings = Vec::new();
        let input = input::Input::new(vertices, elements)?;
        let complex = Arc::new(Complex::new(input, options.weld, job, &mut warnings)?);
        let (vertices, element_count) = (Arc::new(vertices.to_owned()), elements.nrows());
        Ok(Self { complex, warnings: warnings.into(), vertices, options: *options, element_count })
    }

    /// Whether the mesh is planar, a curved surface or a volume.
    pub fn kind(&self) -> MeshKind {
        self.complex.kind
    }

    /// The number of vertices that were given.
    pub fn vertex_count(&self) -> usize {
        self.complex.vertex_count()
    }

    /// The number of elements that were given.
    pub fn element_count(&self) -> usize {
        self.element_count
    }

    /// The number of coordinates that each vertex was given with.
    pub fn columns(&self) -> usize {
        self.vertices.ncols()
    }

    /// 2 for triangles, 3 for tetrahedra.
    pub fn dimension(&self) -> usize {
        self.complex.dimension
    }

    /// The vertices on the boundary, ascending. A facet with more than two elements counts as boundary.
    pub fn boundary_vertices(&self) -> Vec<usize> {
        let mesh = self.complex();
        let on_boundary = |node: usize| mesh.node_fans(node).any(|fan| mesh.boundary_facets(fan).next().is_some());
        (0..self.vertex_count()).filter(|&vertex| mesh.node_of_vertex(vertex).is_some_and(on_boundary)).collect()
    }

    /// The connected piece of each vertex, numbered in the order of their first vertices; `None` if it is unreferenced.
    pub fn pieces(&self) -> Vec<Option<usize>> {
        let mesh = self.complex();
        let piece = |vertex: usize| mesh.node_of_vertex(vertex).map(|node| mesh.piece_of_node[node] as usize);
        (0..self.vertex_count()).map(piece).collect()
    }

    /// The lumped mass of each vertex: its share of the area or volume of its elements. It is zero for an unreferenced
    /// vertex. The masses of [twins](MeshOptions::weld) sum to that of the vertex that they are welded into.
    pub fn mass(&self) -> Array1<f64> {
        let mesh = self.complex();
        let unit = mesh.scale.powi(mesh.dimension as i32);
        let of_node = |vertex: usize| mesh.node_of_vertex(vertex).map_or(0.0, |node| unit * mesh.lumped_mass[node]);
        (0..self.vertex_count()).map(|vertex| of_node(vertex) * mesh.share(vertex)).collect()
    }

    /// What was found in the mesh and worked around.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The vertices as they were given.
    pub(crate) fn vertices(&self) -> ArrayView2<'_, f64> {
        self.vertices.view()
    }

    pub(crate) fn options(&self) -> &MeshOptions {
        &self.options
    }

    pub(crate) fn bytes(&self) -> usize {
        self.complex.bytes() + size_of::<f64>() * self.vertices.len()
    }

    /// Runs `work` on this mesh, whose memory counts towards the limit.
    pub(crate) fn run<T: Send>(&self, runtime: &Runtime, work: impl FnOnce(&Job) -> Result<T> + Send) -> Result<T> {
        runtime.run(self.element_count, |job| {
            job.count_bytes(self.bytes());
            work(job)
        })
    }

    pub(crate) fn complex(&self) -> &Complex {
        &self.complex
    }

    /// Fails unless the mesh has `vertex`, which the caller gave as `name`.
    pub(crate) fn check_vertex(&self, name: &str, vertex: usize) -> Result<()> {
        if vertex >= self.vertex_count() {
            fail!(InvalidArgument, "{name} is vertex {}, but there are {} vertices", Ix(vertex), self.vertex_count());
        }
        Ok(())
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} mesh of {} vertices and {} elements", self.kind(), self.vertex_count(), self.element_count)
    }
}
