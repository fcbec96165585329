//! Meshes of quads, from the crests and troughs of a grid wave that follows a field.
//!
//! Each connected piece goes through these steps, which `attempts` runs and checks:
//!
//! 1. `surface` marks the rims, creases and corners, and makes even triangles on the input.
//! 2. `crosses` gives them a field, and `spacing` the distances between the grid's lines that suit it.
//! 3. `grid` lays the wave over them, by solving for its phases.
//! 4. `extract` merges the triangles into quads.
//! 5. `improve` mends their connectivity, `relax` their shapes, and `reach` draws them out to tips.

mod attempts;
mod crosses;
mod extract;
mod grid;
mod improve;
mod options;
mod pieces;
mod reach;
mod relax;
mod spacing;

use std::cell::LazyCell;

use ndarray::{Array2, ArrayView2};

use crate::error::{Ix, Result, Warning, WarningKind, fail, list_indices};
use crate::field::Field;
use crate::geometry::{Bvh, Vec3};
use crate::mesh::{Complex, Mesh, MeshOptions};
use crate::runtime::{Job, Runtime};
use attempts::{Quota, mesh_piece};
use options::Density;
pub use options::QuadOptions;
use pieces::{Piece, pieces};

const PHASE: &str = "making quads";
/// The work takes at most about this many bytes for each triangle of the input, and for each quad.
const BYTES_PER_TRIANGLE: usize = 700;
const BYTES_PER_QUAD: f64 = 12_000.0;
/// The working mesh has about 30 times as many links as there are quads, and they are counted in 32 bits.
const MOST_QUADS: f64 = 2e7;
/// A count that is off by more than this share gets a warning.
const COUNT_TOLERANCE: f64 = 0.1;
/// A part of the input that is further than this many quads from them gets a warning.
const LOST: f64 = 1.5;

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
/// that is designed for it.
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
    runtime.run(triangles.nrows() + 10 * count as usize, |job| {
        job.report(PHASE, 0.0)?;
        let bytes =
            BYTES_PER_TRIANGLE.saturating_mul(triangles.nrows()).saturating_add((BYTES_PER_QUAD * count) as usize);
        job.check_memory("the quad mesh", 0, bytes)?;
        let arms = field.map(|field| job.quietly(|| crosses::given_arms(field, &mesh, vertices, triangles, job)));
        assemble(&mesh, arms.transpose()?, count, options, job)
    })
}

fn assemble(
    mesh: &Mesh,
    arms: Option<crosses::Arms>,
    count: f64,
    options: &QuadOptions,
    job: &Job,
) -> Result<QuadMesh> {
    let (complex, mut warnings) = (mesh.complex(), Vec::new());
    // The small pieces come first, so that the large ones can make up for their counts.
    let mut pieces = pieces(complex, job, &mut warnings)?;
    pieces.sort_by_cached_key(|piece| piece.mesh.area().to_bits());
    let shares = share_out(complex, &pieces, count)?;
    let (mut points, mut quads, mut folds, mut furthest) = (Vec::new(), Vec::new(), Vec::new(), (Vec3::ZERO, 0.0));
    let (mut done, total) = (0.0, shares.iter().sum::<f64>());
    for (Piece { mesh: mut input, cells }, share) in pieces.into_iter().zip(shares) {
        let left = total - done;
        let own = share * ((count - quads.len() as f64) / left).clamp(0.7, 1.3);
        let quota = Quota { count: own, slack: (0.1 * (left - share - 0.5)).clamp(0.0, 5.0 + 0.05 * own) };
        let arms: Option<crosses::Arms> = arms.as_ref().map(|arms| {
            let is_turned =
                |face: usize, cell: usize| input.points(face)[1] != complex.points[complex.cell(cell)[1] as usize];
            let own = |(face, &cell): (usize, &usize)| {
                if is_turned(face, cell) { [0, 2, 1] } else { [0, 1, 2] }.map(|k| arms[cell][k])
            };
            cells.iter().enumerate().map(own).collect()
        });
        let report = |part: f64| job.report(PHASE, (done + part * share) / total);
        let outcome = mesh_piece(&mut input, arms.as_ref(), quota, options, &report, job)?;
        if outcome.quads.topology() != input.topology() {
            let element = Ix(complex.element(cells[0]));
            fail!(NotConverged, "the piece with element {element} lost its topology; try another seed or count");
        }
        quads.extend(outcome.quads.faces.iter().map(|face| face.corners.map(|v| points.len() + v)));
        points.extend(outcome.quads.vertices.iter().map(|vertex| vertex.point * complex.scale));
        folds.extend(outcome.folds.iter().map(|fold| fold.point));
        furthest = if outcome.furthest.1 > furthest.1 { outcome.furthest } else { furthest };
        done += share;
    }
    let nodes = LazyCell::new(|| Bvh::of_points(complex.points.iter().copied()));
    let nearest_vertex = |point: Vec3| complex.vertex(nodes.nearest_point(point));
    if furthest.1 > LOST * (complex.volumes.iter().sum::<f64>() / quads.len() as f64).sqrt() {
        warnings.push(Warning::new(
            WarningKind::FeatureLost,
            format!(
                "the quads pass {:.3e} from vertex {} of the input, where it is too thin for them; ask for more quads",
                furthest.1 * complex.scale,
                Ix(nearest_vertex(furthest.0))
            ),
        ));
    }
    if !folds.is_empty() {
        let near: Vec<usize> = folds.iter().take(5).map(|&point| nearest_vertex(point)).collect();
        warnings.push(Warning::new(
            WarningKind::BadElements,
            format!(
                "the result has folded quads, {} in all, near these vertices of the input: {}; ask for more quads, try \
             another seed, or smooth the surface there",
                folds.len(),
                list_indices(&near)
            ),
        ));
    }
    if (quads.len() as f64 - count).abs() > COUNT_TOLERANCE * count + 0.5 {
        warnings.push(Warning::new(WarningKind::TargetMissed, format!(
            "there are {} quads where {count:.0} were asked for, since the pieces, holes and creases leave no nearer \
             choice; ask for more",
            quads.len()
        )));
    }
    Ok(QuadMesh {
        vertices: Array2::from_shape_fn((points.len(), mesh.columns()), |(v, axis)| points[v][axis]),
        quads: Array2::from_shape_fn((quads.len(), 4), |(face, k)| quads[face][k]),
        warnings,
    })
}

/// The quads for each piece: in proportion to its area, but no fewer than its topology needs.
fn share_out(mesh: &Complex, pieces: &[Piece], count: f64) -> Result<Vec<f64>> {
    // A box has 6 quads, each further hole takes 2, and a handle of three by four 12.
    let needs = |piece: &Piece| {
        let (euler, rims) = piece.mesh.topology();
        let handles = (2 - euler - rims as i64) / 2;
        (handles, if rims == 0 { 6.0 } else { 2.0 * rims as f64 - 1.0 } + 12.0 * handles as f64)
    };
    let (handles, least): (Vec<i64>, Vec<f64>) = pieces.iter().map(needs).unzip();
    let needed: f64 = least.iter().sum();
    if count < needed - 0.5 {
        let most = (0..pieces.len()).max_by(|&a, &b| least[a].total_cmp(&least[b])).unwrap_or(0);
        fail!(
            InvalidArgument,
            "{count:.0} quads are too few for {} pieces of genus {} in all, with their holes; the piece with element {} \
             alone needs {}. Ask for a count of at least {needed}, and better {}, or for shorter edges",
            pieces.len(),
            handles.iter().sum::<i64>(),
            Ix(mesh.element(pieces[most].cells[0])),
            least[most],
            10.0 * needed
        );
    }
    let areas: Vec<f64> = pieces.iter().map(|piece| piece.mesh.area()).collect();
    let shares = |density: f64| areas.iter().zip(&least).map(move |(area, least)| least.max(density * area));
    let mut density = count / areas.iter().sum::<f64>();
    for _ in 0..50 {
        density *= count / shares(density).sum::<f64>();
    }
    Ok(shares(density).collect())
}
