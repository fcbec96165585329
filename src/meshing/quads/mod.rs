//! Meshes of quads, from the crests and troughs of a grid wave that follows a field.
//!
//! The input falls into `pieces`, which are cut as the caller's `controls` need, and each has its `quota`. Their quads
//! are gathered in the `output`. For each, `retries` runs the `pipeline` until the result will
//! do, with as many `creases` as fit, and `shortfalls` warns of what is left. `tangles` are refused.
//! `pinches` stay closed, and `sheets` that meet are given the same vertices.
//! The pipeline has these steps:
//!
//! 1. `surface` makes even triangles on the input, with its rims, creases and corners.
//! 2. `crosses` gives them a field, from any that is `given`, and `spacing` the distances between the grid's lines that
//!    suit it.
//! 3. `grid` lays the wave over them, and `extract` merges them into quads. `scale` repeats both to meet the count.
//! 4. `mend` and `pairs` edit the quads where their `distortion` or `valence` is bad, and keep what has a `gain`.
//! 5. `relax` improves their shapes, and `reach` draws them out to tips.
//! 6. `unfold` mends the folds that are left, where they are.
//!
//! Last, `fitting` gives loops and planes of symmetry the `rings` of quads that they need.

mod controls;
mod creases;
mod crosses;
mod distortion;
mod extract;
mod fitting;
mod gain;
mod given;
mod grid;
mod mend;
mod options;
mod output;
mod pairs;
mod pieces;
mod pinches;
mod pipeline;
mod quota;
mod reach;
mod relax;
mod retries;
mod rings;
mod scale;
mod sheets;
mod shortfalls;
mod spacing;
mod tangles;
mod unfold;
mod valence;

use ndarray::{Array1, Array2, ArrayView2};

use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::field::Field;
use crate::geometry::{Bvh, Item};
use crate::mesh::{Mesh, MeshOptions};
use crate::runtime::{Job, Runtime};
use controls::Request;
use fitting::fitted_quads;
use given::GivenField;
pub use options::{QuadOptions, Symmetry};
use output::Output;
use pieces::pieces;
use quota::{Quota, share_out};
use sheets::{Sheet, match_sheets};
use shortfalls::Shortfalls;

const PHASE: &str = "making quads";
/// The work takes at most about this many bytes for each triangle of the input, and for each quad.
const BYTES_PER_TRIANGLE: usize = 700;
const BYTES_PER_QUAD: f64 = 12_000.0;
/// The working mesh has about this many triangles for each quad, by which the number of threads is chosen.
const TRIANGLES_PER_QUAD: usize = 10;
/// The working mesh has about 30 times as many links as there are quads, and they are counted in 32 bits.
const MOST_QUADS: f64 = 2e7;

/// A mesh of quads only, as [`quad_mesh`] makes it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct QuadMesh {
    /// A row for each vertex, with as many coordinates as the input's have. All lie on the input.
    pub vertices: Array2<f64>,
    /// Four vertices in each row, counted from 0 and wound as the input is.
    pub quads: Array2<usize>,
    /// The region of each quad; 0 if no regions were given.
    pub regions: Array1<usize>,
    /// The triangle of the input under the centre of each quad.
    pub elements: Array1<usize>,
    /// The quads that are folded, or whose corners are about 40 degrees off or more, ascending.
    pub bad: Array1<usize>,
    /// A row for each edge that follows one of the given edges: its two vertices, and the row of that edge.
    pub along_edges: Array2<usize>,
    /// A row for each edge that follows a loop: its two vertices, and the number of the loop.
    pub along_loops: Array2<usize>,
    /// What was worked around in the input, and where the result falls short.
    pub warnings: Vec<Warning>,
}

/// Turns the surface of `vertices` (n x 2 or n x 3) and `triangles` (m x 3) into quads that follow `field`, or a field
/// that is designed for it. [Skew frames](Field::from_frames) give parallelograms of their shape.
///
/// The result is oriented, manifold unless sheets of the input meet at an edge, and has the input's pieces, handles, rims and corners. A count that is missed
/// by more than a tenth, or a quad that is folded, gets a warning. The same seed gives the same mesh on any number of
/// threads.
///
/// ```
/// use frameop::ndarray::array;
/// use frameop::{QuadOptions, Runtime, quad_mesh};
///
/// let vertices = array![[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]];
/// let triangles = array![[0, 1, 2], [0, 2, 3]];
/// let options = QuadOptions::default().edge_length(0.25);
/// let mesh = quad_mesh(vertices.view(), triangles.view(), None, &options, &Runtime::default())?;
/// assert_eq!(mesh.quads.dim(), (8 * 4, 4));
/// # Ok::<(), frameop::Error>(())
/// ```
pub fn quad_mesh(
    vertices: ArrayView2<'_, f64>,
    triangles: ArrayView2<'_, usize>,
    field: Option<&Field>,
    options: &QuadOptions,
    runtime: &Runtime,
) -> Result<QuadMesh> {
    options.check()?;
    if triangles.ncols() == 4 {
        fail!(
            InvalidMesh,
            "a quad mesh is made from triangles, but the elements have 4 columns; give the triangles of the surface"
        );
    }
    let mesh_options = MeshOptions::default().weld(options.weld);
    let mesh = Mesh::with_options(vertices, triangles, &mesh_options, runtime)?;
    options.check_against(vertices.nrows(), triangles)?;
    let mut request = Request::new(mesh.complex(), options)?;
    let count = request.count;
    if count > MOST_QUADS {
        fail!(
            InvalidArgument,
            "that would be {count:.3e} quads, and at most {MOST_QUADS:e} can be made; ask for fewer, or for longer edges"
        );
    }
    runtime.run(triangles.nrows() + TRIANGLES_PER_QUAD * count as usize, |job| {
        job.count_bytes(mesh.bytes());
        job.report(PHASE, 0.0)?;
        let bytes =
            BYTES_PER_TRIANGLE.saturating_mul(triangles.nrows()).saturating_add((BYTES_PER_QUAD * count) as usize);
        job.check_memory("the quad mesh", 0, bytes)?;
        let mut warnings = Vec::new();
        let read = |field| job.quietly(|| GivenField::new(field, &mesh, (vertices, triangles), &mut warnings, job));
        request.field = field.map(read).transpose()?;
        if let Some(aspect) = request.field.as_ref().map(|given| given.aspect).filter(|&aspect| aspect > 1.0) {
            if count * aspect > MOST_QUADS {
                let most = MOST_QUADS / aspect;
                fail!(
                    InvalidArgument,
                    "at most {most:.3e} quads can follow frames as stretched as these; ask for fewer"
                );
            }
            job.check_memory("the quad mesh", 0, (BYTES_PER_QUAD * count * aspect) as usize)?;
        }
        assemble(&mesh, triangles, &request, warnings, job)
    })
}

fn assemble(
    mesh: &Mesh,
    triangles: ArrayView2<'_, usize>,
    request: &Request<'_>,
    mut warnings: Vec<Warning>,
    job: &Job,
) -> Result<QuadMesh> {
    let (complex, mirrors) = (mesh.complex(), &request.mirrors);
    // The mesh's warnings of these two kinds speak of the operator, and `pieces` has its own.
    let is_passed_on =
        |warning: &&Warning| !matches!(warning.kind(), WarningKind::Disconnected | WarningKind::NonManifold);
    warnings.splice(0..0, mesh.warnings().iter().filter(is_passed_on).cloned());
    let pieces = pieces(complex, triangles, job, &mut warnings)?;
    pieces.iter().try_for_each(|piece| tangles::check_untangled(complex, piece, job))?;
    let mut pieces = request.apply(pieces, &mut warnings, job)?;
    // The small pieces come first, so that the large ones can make up for their counts.
    pieces.sort_by_cached_key(|(piece, controls)| controls.weighted_area(&piece.mesh).to_bits());
    let shares = share_out(complex, &pieces, request.count, mirrors.copies())?;
    let (mut sheets, mut made) = (Vec::new(), 0);
    let (mut done, total) = (0.0, shares.iter().sum::<f64>());
    for ((mut piece, controls), share) in pieces.into_iter().zip(shares) {
        let quota = Quota::new(share, total - done, request.count / mirrors.copies() - made as f64);
        let report = |part: f64| job.report(PHASE, (done + part * share) / total);
        let outcome = fitted_quads(&mut piece.mesh, &controls, request, quota, &report, job)?;
        if !outcome.has_topology_of(&piece.mesh) {
            let element = Ix(complex.element(piece.cells[0]));
            fail!(NotConverged, "the piece with element {element} lost its topology; try another seed or count");
        }
        (done, made) = (done + share, made + outcome.quads.faces.len());
        sheets.push(Sheet { piece, controls, outcome });
    }
    let shared = match_sheets(complex, &mut sheets, &mut warnings, job)?;
    let (mut output, mut shortfalls) = (Output::sharing(shared), Shortfalls::default());
    for Sheet { piece, controls, outcome } in sheets {
        shortfalls.add(&piece.mesh, &outcome, job)?;
        output.add(&piece, &controls, &outcome.quads, &outcome.reference, job)?;
    }
    if !mirrors.is_empty() {
        let cell = |data: usize| Item { corners: controls::corners(complex, data), data };
        let cells = Bvh::new((0..complex.cell_count()).map(cell).collect());
        let size = (complex.volumes.iter().sum::<f64>() / request.count).sqrt();
        mirrors.check(complex, &cells, size, &mut warnings, job)?;
        mirrors.axes().try_for_each(|axis| output.mirror(axis, &cells, job))?;
    }
    shortfalls.warn(complex, output.len(), request.count, &mut warnings);
    Ok(output.finish(request, mesh.columns(), warnings))
}
