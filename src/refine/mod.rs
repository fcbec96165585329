//! Cuts triangles until no edge is longer than a given length, and keeps the shape.
//!
//! `patches` groups the triangles that lie in one plane. The edges around a patch, its *rim*, must stay, and `cuts`
//! divides them into equal parts. `sheet` then refines each patch on its own, in its plane, by bisection and Delaunay
//! flips. `locate` finds the old triangle under each new vertex and triangle.

mod cuts;
mod locate;
mod patches;
mod result;
mod sheet;

use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::error::{Result, fail};
use crate::mesh::{Input, MOST_ITEMS, check_shapes, sorted};
use crate::runtime::{Job, Runtime};
use cuts::Cuts;
use locate::Piece;
use patches::Patches;
pub use result::Refinement;
use result::assemble;
use sheet::Sheet;

const PHASE: &str = "refining";
/// Refinement takes at most about this many bytes for each old vertex and triangle, and for each new vertex.
const BYTES_PER_ITEM: usize = 400;
/// An area of one squared length takes 2 to 4 vertices.
const VERTICES_PER_SQUARE: f64 = 4.0;
/// Below this share of the largest coordinate, the rounding of new vertices would change the lengths of their edges.
const LEAST_LENGTH: f64 = 1e5 * f64::EPSILON;

/// What [`refine`] must keep besides the shape.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RefineOptions {
    regions: Option<Vec<usize>>,
}

impl RefineOptions {
    /// An id for each triangle, such as its material or UV island. No new triangle reaches from one region into another.
    pub fn regions(self, ids: &[usize]) -> Self {
        Self { regions: Some(ids.to_vec()) }
    }
}

/// Cuts `triangles` (m x 3) on `vertices` (n x 2 or n x 3) until no edge is longer than `edge_length`.
///
/// The shape, the topology and the winding stay, and the result's vertices begin with the given ones. Edges between
/// coplanar triangles are flipped on the way, so that long thin triangles get well-shaped children. The two sides of a
/// seam are cut alike, and can still be [welded](super::MeshOptions::weld). About 2 to 4 times `area / edge_length^2`
/// vertices are added, and more only where creases lie much closer together than `edge_length`.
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
    triangles: ArrayView2<'_, usize>,
    edge_length: f64,
    options: &RefineOptions,
    runtime: &Runtime,
) -> Result<Refinement> {
    if !(edge_length > 0.0 && edge_length.is_finite()) {
        fail!(InvalidArgument, "the edge length is {edge_length}, but must be finite and above 0");
    }
    let regions = options.regions.as_deref();
    runtime.run(triangles.nrows(), |job| refine_within(vertices, triangles, &|_| edge_length, regions, job))
}

/// As [`refine`], with a positive `length(vertex)` for the edges near each vertex.
pub(crate) fn refine_within(
    vertices: ArrayView2<'_, f64>,
    triangles: ArrayView2<'_, usize>,
    length: &dyn Fn(usize) -> f64,
    regions: Option<&[usize]>,
    job: &Job,
) -> Result<Refinement> {
    let (count, columns) = triangles.dim();
    if columns != 3 {
        let hint = if columns == 4 { "tetrahedra cannot be, and quads must be split first" } else { "give 3 columns" };
        fail!(InvalidMesh, "only triangles can be refined, but the elements' shape is {count} x {columns}; {hint}");
    }
    check_shapes(vertices, triangles)?;
    if let Some(ids) = regions.filter(|ids| ids.len() != count) {
        fail!(InvalidArgument, "there are {} region ids, but {count} triangles; give one for each", ids.len());
    }
    job.report(PHASE, 0.0)?;
    job.check_memory("the mesh", 0, BYTES_PER_ITEM.saturating_mul(vertices.nrows() + count))?;
    let input = Input::new(vertices, triangles)?;
    let lengths = (0..vertices.nrows()).map(|vertex| (length(vertex) / input.scale).min(1e100)).collect();
    let old = Old::new(input, lengths);

    let inner = VERTICES_PER_SQUARE * old.squares;
    old.check_room(inner, job)?;
    let patches = Patches::new(&old.input, regions, job)?;
    let cuts = Cuts::new(&old, &patches, |on_rims| old.check_room(inner + on_rims, job), job)?;

    let (done, expected) = (AtomicUsize::new(0), inner + 2.0 * cuts.sources.len() as f64 + 1.0);
    let advance = |vertices: usize| {
        job.report(PHASE, 0.1 + 0.8 * (done.fetch_add(vertices, Ordering::Relaxed) as f64 / expected).min(1.0))
    };
    let is_coarse =
        |patch: usize| patches.members[patch].iter().any(|&triangle| old.is_coarse(triangle as usize, &cuts));
    let (coarse, fine): (Vec<usize>, Vec<usize>) = (0..patches.members.len()).partition(|&patch| is_coarse(patch));
    // A repeated triangle is a patch of its own. It takes its original's children, so that they are repeats in turn.
    let (originals, first) = (old.originals(), |patch: usize| patches.members[patch][0]);
    let (coarse, repeats): (Vec<usize>, Vec<usize>) =
        coarse.into_iter().partition(|&patch| originals[first(patch) as usize] == first(patch));
    let repeats = repeats.into_iter().map(|patch| (first(patch), originals[first(patch) as usize]));
    let piece = |&patch: &usize| {
        let before = Sheet::new(&old, &patches, patch, &cuts);
        Piece::new(&before, &before.refined(&advance)?, &patches.members[patch], job)
    };
    let pieces = coarse.par_iter().map(piece).collect::<Result<Vec<_>>>()?;
    job.report(PHASE, 0.9)?;
    let kept = fine.iter().flat_map(|&patch| &patches.members[patch]).copied();
    Ok(assemble(vertices, &old.input, cuts, kept, pieces, repeats))
}

/// The mesh that is being refined. Side `3 t + k` runs from corner `k` of triangle `t` to its next corner.
struct Old {
    input: Input,
    /// The longest edge that each vertex may have, in the input's units.
    lengths: Vec<f64>,
    /// The area, in squares of those lengths.
    squares: f64,
}

/// The side that starts where `side` ends.
#[inline]
fn next(side: usize) -> usize {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

impl Old {
    fn new(input: Input, lengths: Vec<f64>) -> Self {
        let squares = |triangle: usize| {
            let length = input.elements[triangle].iter().map(|&v| lengths[v as usize]).fold(f64::MAX, f64::min);
            let [a, b, c] = input.triangle(triangle);
            (b - a).cross(c - a).norm() / 2.0 / length / length
        };
        Self { squares: (0..input.elements.len()).map(squares).sum(), input, lengths }
    }

    fn ends(&self, side: usize) -> [usize; 2] {
        [side, next(side)].map(|side| self.input.elements[side / 3][side % 3] as usize)
    }

    /// A side's length over the length that it may have.
    fn excess(&self, side: usize) -> f64 {
        let [a, b] = self.ends(side);
        (self.input.points[b] - self.input.points[a]).norm() / self.lengths[a].min(self.lengths[b])
    }

    fn is_coarse(&self, triangle: usize, cuts: &Cuts) -> bool {
        (3 * triangle..3 * triangle + 3).any(|side| cuts.parts(side) > 1 || self.excess(side) > 1.0)
    }

    /// For each triangle, the first one with the same three vertices.
    fn originals(&self) -> Vec<u32> {
        let keyed = self.input.elements.par_iter().enumerate().map(|(t, &corners)| (sorted(corners, 3), t as u32));
        let (mut keyed, mut originals): (Vec<_>, _) = (keyed.collect(), vec![0; self.input.elements.len()]);
        keyed.par_sort_unstable();
        for same in keyed.chunk_by(|a, b| a.0 == b.0) {
            same.iter().for_each(|&(_, triangle)| originals[triangle as usize] = same[0].1);
        }
        originals
    }

    /// Fails unless `added` vertices can be held, and told apart.
    fn check_room(&self, added: f64, job: &Job) -> Result<()> {
        let used = self.input.elements.as_flattened().iter().map(|&vertex| vertex as usize);
        let least = used.clone().map(|vertex| self.lengths[vertex]).fold(f64::MAX, f64::min);
        let (length, had) = (least * self.input.scale, self.input.points.len() + self.input.elements.len());
        let what = format!("refining to the edge length {length:e}, which makes about {added:.1e} vertices,");
        if added.is_nan() || 2.0 * added + self.input.elements.len() as f64 > MOST_ITEMS as f64 {
            fail!(OutOfMemory, "{what} needs more memory than a mesh can have; ask for longer edges");
        }
        job.check_memory(&what, 0, BYTES_PER_ITEM.saturating_mul(added as usize + had))?;
        let far = used.map(|vertex| self.input.points[vertex].norm()).fold(0.0, f64::max);
        if least < LEAST_LENGTH * far {
            fail!(
                InvalidArgument,
                "the edge length {length:e} is lost in the rounding of coordinates as large as {:.1e}; move the mesh \
                 nearer to the origin",
                far * self.input.scale
            );
        }
        Ok(())
    }
}

/// A point of an old triangle, by the weights of its corners.
#[derive(Clone, Copy)]
struct Source {
    triangle: u32,
    weights: [f64; 3],
}
