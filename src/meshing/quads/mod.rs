//! Meshes of quads, from the crests and troughs of a grid wave that follows a field.
//!
//! The input falls into `pieces`, each with its `quota`. For each, `retries` runs the `pipeline` until the result will
//! do, with as many `creases` as fit, and `shortfalls` warns of what is left. `tangles` are refused.
//! The pipeline has these steps:
//!
//! 1. `surface` makes even triangles on the input, with its rims, creases and corners.
//! 2. `crosses` gives them a field, from any that is `given`, and `spacing` the distances between the grid's lines that
//!    suit it.
//! 3. `grid` lays the wave over them, and `extract` merges them into quads. `scale` repeats both to meet the count.
//! 4. `mend` and `pairs` edit the quads where their `distortion` or `valence` is bad, and keep what has a `gain`.
//! 5. `relax` improves their shapes, and `reach` draws them out to tips.

mod controls;
mod creases;
mod crosses;
mod distortion;
mod extract;
mod gain;
mod given;
mod grid;
mod mend;
mod options;
mod pairs;
mod pieces;
mod pipeline;
mod quota;
mod reach;
mod relax;
mod retries;
mod scale;
mod shortfalls;
mod spacing;
mod tangles;
mod valence;

use ndarray::{Array2, ArrayView2};

use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::field::Field;
use crate::mesh::{Mesh, MeshOptions};
use crate::runtime::{Job, Runtime};
use controls::Controls;
use creases::mesh_piece;
use given::GivenField;
use options::Density;
pub use options::QuadOptions;
use pieces::pieces;
use quota::{Quota, share_out};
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
    /// What was worked around in the input, and where the result falls short.
    pub warnings: Vec<Warning>,
}

/// Turns the surface of `vertices` (n x 2 or n x 3) and `triangles` (m x 3) into quads that follow `field`, or a field
/// that is designed for it. [Skew frames](Field::from_frames) give parallelograms of their shape.
///
/// The result is manifold and oriented, and has the input's pieces, handles, rims and corners. A count that is missed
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
    let complex = mesh.complex();
    let count = match options.density {
        Density::Count(count) => count as f64,
        Density::EdgeLength(length) => complex.volumes.iter().sum::<f64>() * (complex.scale / length).powi(2),
    };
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
        let given = field.map(read).transpose()?;
        if let Some(aspect) = given.as_ref().map(|given| given.aspect).filter(|&aspect| aspect > 1.0) {
            if count * aspect > MOST_QUADS {
                let most = MOST_QUADS / aspect;
                fail!(
                    InvalidArgument,
                    "at most {most:.3e} quads can follow frames as stretched as these; ask for fewer"
                );
            }
            job.check_memory("the quad mesh", 0, (BYTES_PER_QUAD * count * aspect) as usize)?;
        }
        assemble(&mesh, given, count, options, warnings, job)
    })
}

fn assemble(
    mesh: &Mesh,
    given: Option<GivenField>,
    count: f64,
    options: &QuadOptions,
    mut warnings: Vec<Warning>,
    job: &Job,
) -> Result<QuadMesh> {
    let complex = mesh.complex();
    // The mesh's warnings of these two kinds speak of the operator, and `pieces` has its own.
    let is_passed_on =
        |warning: &&Warning| !matches!(warning.kind(), WarningKind::Disconnected | WarningKind::NonManifold);
    warnings.splice(0..0, mesh.warnings().iter().filter(is_passed_on).cloned());
    // The small pieces come first, so that the large ones can make up for their counts.
    let mut pieces = pieces(complex, job, &mut warnings)?;
    pieces.sort_by_cached_key(|piece| piece.mesh.area().to_bits());
    pieces.iter().try_for_each(|piece| tangles::check_untangled(complex, piece, job))?;
    let shares = share_out(complex, &pieces, count)?;
    let (mut points, mut quads, mut shortfalls) = (Vec::new(), Vec::new(), Shortfalls::default());
    let (mut done, total) = (0.0, shares.iter().sum::<f64>());
    for (mut piece, share) in pieces.into_iter().zip(shares) {
        let quota = Quota::new(share, total - done, count - quads.len() as f64);
        let field = given.as_ref().map(|given| given.on_piece(&piece, complex));
        let controls = Controls { field, ..Controls::default() };
        let report = |part: f64| job.report(PHASE, (done + part * share) / total);
        let outcome = mesh_piece(&mut piece.mesh, &controls, quota, options, &report, job)?;
        if outcome.quads.topology() != piece.mesh.topology() {
            let element = Ix(complex.element(piece.cells[0]));
            fail!(NotConverged, "the piece with element {element} lost its topology; try another seed or count");
        }
        shortfalls.add(&piece.mesh, &outcome, job)?;
        quads.extend(outcome.quads.faces.iter().map(|face| face.corners.map(|v| points.len() + v)));
        points.extend(outcome.quads.vertices.iter().map(|vertex| vertex.point * complex.scale));
        done += share;
    }
    shortfalls.warn(complex, quads.len(), count, &mut warnings);
    Ok(QuadMesh {
        vertices: Array2::from_shape_fn((points.len(), mesh.columns()), |(v, axis)| points[v][axis]),
        quads: Array2::from_shape_fn((quads.len(), 4), |(face, k)| quads[face][k]),
        warnings,
    })
}
