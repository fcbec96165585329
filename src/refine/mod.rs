//! Cuts elements until their edges are short enough, and carries data to the finer mesh.
//!
//! There are two methods. `planar` takes triangles and one length, and flips edges within flat faces, which gives the
//! fewest and best triangles. `bisection` takes everything else, and is what adapting an operator uses. It can put new
//! vertices on the shape that `smooth` lays through the old ones.
//!
//! `stencils` interpolates for a refinement, and for a `transfer` to points that came about in any other way.

mod bisection;
mod lengths;
mod planar;
mod result;
mod room;
mod smooth;
mod stencils;
mod transfer;

use ndarray::{ArrayView1, ArrayView2, aview1};

use crate::error::{Ix, Result, fail};
use crate::mesh::check_shapes;
use crate::runtime::Runtime;
pub(crate) use bisection::{Bisection, Origin};
pub use result::Refinement;
pub(crate) use smooth::{SmoothShape, boundary_normals};
pub(crate) use stencils::Stencils;
pub use transfer::{Per, Transfer, TransferOptions};

/// How [`refine`] treats the shape.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RefineOptions {
    regions: Option<Vec<usize>>,
    smooth: bool,
}

impl RefineOptions {
    /// An id for each element, such as its material or UV island. No new element reaches from one region into another.
    pub fn regions(self, ids: &[usize]) -> Self {
        Self { regions: Some(ids.to_vec()), ..self }
    }

    /// Whether new vertices lie on a smooth shape through the old ones, and not on the old elements. Turns of more than
    /// 35 degrees stay as creases and corners, and flat faces stay flat. It is off by default.
    pub fn smooth(self, smooth: bool) -> Self {
        Self { smooth, ..self }
    }
}

/// Cuts `elements` (m x 3 triangles or m x 4 tetrahedra) on `vertices` (n x 2 or n x 3) until no edge is longer than
/// `edge_length`.
///
/// The topology and the winding stay, and so does the shape unless it is to be [smooth](RefineOptions::smooth). The
/// result's vertices begin with the given ones. The two sides of a seam are cut alike, and can still be
/// [welded](crate::MeshOptions::weld).
///
/// On triangles that keep their shape, edges within a plane are flipped on the way, so that long thin triangles get
/// well-shaped children. About 2 to 4 times `area / edge_length^2` vertices are added, and more only where creases lie
/// much closer together than `edge_length`. Otherwise each new element lies within one old element.
///
/// ```
/// use frameop::ndarray::array;
/// use frameop::{RefineOptions, Runtime, refine};
///
/// let vertices = array![[0.0, 0.0], [4.0, 0.0], [4.0, 1.0], [0.0, 1.0]];
/// let triangles = array![[0, 1, 2], [0, 2, 3]];
/// let fine = refine(vertices.view(), triangles.view(), 0.1, &RefineOptions::default(), &Runtime::default())?;
/// let carried = fine.carry(vertices.view())?;
/// assert!((carried - fine.vertices()).iter().all(|error| error.abs() < 1e-12));
/// # Ok::<(), frameop::Error>(())
/// ```
pub fn refine(
    vertices: ArrayView2<'_, f64>,
    elements: ArrayView2<'_, usize>,
    edge_length: f64,
    options: &RefineOptions,
    runtime: &Runtime,
) -> Result<Refinement> {
    refine_graded(vertices, elements, aview1(&[edge_length]), options, runtime)
}

/// As [`refine`], with one length for each vertex, or one for all. The lengths are interpolated linearly, and no edge is
/// longer than the length at either of its ends.
pub fn refine_graded(
    vertices: ArrayView2<'_, f64>,
    elements: ArrayView2<'_, usize>,
    edge_lengths: ArrayView1<'_, f64>,
    options: &RefineOptions,
    runtime: &Runtime,
) -> Result<Refinement> {
    let given = edge_lengths.len();
    if let Some((vertex, length)) = edge_lengths.indexed_iter().find(|&(_, &x)| !(x > 0.0 && x.is_finite())) {
        let place = if given == 1 { String::new() } else { format!(" at vertex {}", Ix(vertex)) };
        fail!(InvalidArgument, "the edge length{place} is {length}, but must be finite and above 0");
    }
    check_shapes(vertices, elements)?;
    let (count, regions) = (elements.nrows(), options.regions.as_deref());
    if given != 1 && given != vertices.nrows() {
        let vertices = vertices.nrows();
        fail!(InvalidArgument, "there are {given} edge lengths; give one, or one for each of the {vertices} vertices");
    }
    if let Some(ids) = regions.filter(|ids| ids.len() != count) {
        let name = if elements.ncols() == 3 { "triangles" } else { "tetrahedra" };
        fail!(InvalidArgument, "there are {} region ids, but {count} {name}; give one for each", ids.len());
    }
    let is_uniform = edge_lengths.iter().all(|&length| length == edge_lengths[0]);
    runtime.run(count, |job| {
        if elements.ncols() == 3 && is_uniform && !options.smooth {
            return planar::refine(vertices, elements, edge_lengths[0], regions, job);
        }
        lengths::refine(vertices, elements, &|vertex| edge_lengths[vertex.min(given - 1)], options.smooth, job)
    })
}
