//! Meshes that are mostly hexahedra, from a lattice that follows a field through a solid.
//!
//! The mesh is valid from the start, when it is the input's, and every edit keeps it so. An edit that would not is left
//! out, which costs a few hexahedra at worst. The `pipeline` has these steps:
//!
//! 1. `manifold` orients the input, `solid` finds its creases and `gaps`, and `walls` checks that it is
//!    thick enough. Its `tets` are made `even`.
//! 2. `frames` gives them a field. On the `web` of their edges, `spacing` and `lattice` fit a lattice to it.
//! 3. `sites` chooses the lattice's points, and `resample` makes them the vertices of the tetrahedra.
//! 4. `gather` joins the tetrahedra into hexahedra and prisms.
//! 5. `cells` puts pyramids between those and the rest, improves the shapes, and verifies the whole.
//!
//! `attempts` repeats that after a flaw, and `shortfalls` warns of what the `result` lacks.

mod attempts;
mod cells;
mod even;
mod frames;
mod gaps;
mod gather;
mod lattice;
mod manifold;
mod options;
mod pipeline;
mod resample;
mod result;
mod shape;
mod shortfalls;
mod sites;
mod solid;
mod spacing;
mod tets;
mod vertex;
mod walls;
mod web;

use ndarray::ArrayView2;

use crate::error::{Result, Warning, WarningKind, fail};
use crate::field::Field;
use crate::mesh::{Mesh, MeshKind};
use crate::runtime::Runtime;
use frames::GivenField;
use options::Density;
pub use options::HexOptions;
pub use result::HexMesh;
use solid::Solid;

const PHASE: &str = "making hexahedra";
const WHAT: &str = "the hex-dominant mesh";
/// The work takes at most about this many bytes for each tetrahedron of the input, besides what the new cells take.
const BYTES_PER_TETRAHEDRON: usize = 400;
/// The even mesh has about this many tetrahedra for each hexahedron, by which the number of threads is chosen.
const TETRAHEDRA_PER_HEXAHEDRON: usize = 15;
/// The faces of those tetrahedra are counted in 31 bits.
const MOST_HEXAHEDRA: f64 = 1e7;
/// With less, an edge is over ten times as long as a cube of the whole volume.
const LEAST_COUNT: f64 = 1e-3;

/// Turns the solid of `vertices` (n x 3) and `tetrahedra` (m x 4) into a mesh that is mostly hexahedra. They follow
/// `field`, or a field that is designed for the solid. The rest is prisms, pyramids and tetrahedra.
///
/// The result conforms: each inner face is shared whole by two cells. Every corner of every cell has a positive
/// Jacobian. It has the input's pieces, handles, cavities, creases and corners. A count that is too low for the walls
/// gets a warning or an error that says where. The same seed gives the same mesh on any number of threads.
///
/// ```
/// use frameop::ndarray::{Array2, array};
/// use frameop::{HexOptions, Runtime, hex_mesh};
///
/// // The unit cube, as six tetrahedra.
/// let vertices = Array2::from_shape_fn((8, 3), |(v, axis)| (v >> axis & 1) as f64);
/// let tetrahedra = array![[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];
/// let options = HexOptions::default().edge_length(0.25);
/// let mesh = hex_mesh(vertices.view(), tetrahedra.view(), None, &options, &Runtime::default())?;
/// assert_eq!((mesh.hexahedra.nrows(), mesh.hex_share), (64, 1.0));
/// # Ok::<(), frameop::Error>(())
/// ```
pub fn hex_mesh(
    vertices: ArrayView2<'_, f64>,
    tetrahedra: ArrayView2<'_, usize>,
    field: Option<&Field>,
    options: &HexOptions,
    runtime: &Runtime,
) -> Result<HexMesh> {
    options.check()?;
    let mesh = Mesh::with_runtime(vertices, tetrahedra, runtime)?;
    if mesh.kind() != MeshKind::Volume {
        fail!(
            InvalidMesh,
            "hexahedra are made from tetrahedra, but the elements are triangles; fill the surface first, as \"From a \
             surface to a volume\" in docs/volumes.md shows"
        );
    }
    let complex = mesh.complex();
    let volume: f64 = complex.volumes.iter().sum();
    let (count, unit) = match options.density {
        Density::Count(count) => (count as f64, (volume / count as f64).cbrt()),
        Density::EdgeLength(length) => (volume * (complex.scale / length).powi(3), length / complex.scale),
    };
    if count > MOST_HEXAHEDRA {
        fail!(
            InvalidArgument,
            "that would be {count:.3e} hexahedra, and at most {MOST_HEXAHEDRA:e} can be made; ask for fewer, or for \
             longer edges"
        );
    }
    if count < LEAST_COUNT {
        fail!(
            InvalidArgument,
            "that would be {count:.1e} hexahedra, a count too low for any solid; ask for shorter edges"
        );
    }
    runtime.run(tetrahedra.nrows() + TETRAHEDRA_PER_HEXAHEDRON * count as usize, |job| {
        job.count_bytes(mesh.bytes());
        job.report(PHASE, 0.0)?;
        job.add_bytes(|| WHAT.into(), BYTES_PER_TETRAHEDRON * tetrahedra.nrows())?;
        let mut warnings = warnings_of_input(&mesh);
        let solid = Solid::new(complex, tetrahedra, unit, &mut warnings, job)?;
        warnings.extend(walls::check_walls(&solid, job)?);
        job.check_memory(WHAT, 0, even::expected_bytes(&solid))?;
        let read = |field| job.quietly(|| GivenField::new(field, &mesh, &solid, &mut warnings, job));
        let given = field.map(read).transpose()?;
        let cells = attempts::verified_cells(&solid, given.as_ref(), options.seed as usize, job)?;
        let result = HexMesh::new(&cells, &solid);
        warnings.extend(shortfalls::shortfalls(&result, &cells, &solid, job)?);
        Ok(HexMesh { warnings, ..result })
    })
}

/// Those of the mesh's warnings that matter here. The others speak of the operator.
fn warnings_of_input(mesh: &Mesh) -> Vec<Warning> {
    let of_kind = |kind: WarningKind| mesh.warnings().iter().filter(move |warning| warning.kind() == kind);
    let text = "the input has boundary vertices that coincide, so it is cut open there, and the two sides get faces \
                that need not match; unless that is meant, give each such point one vertex";
    let seam = of_kind(WarningKind::OpenSeam).next().map(|_| Warning::new(WarningKind::OpenSeam, text));
    of_kind(WarningKind::MeshRepaired).cloned().chain(seam).collect()
}
