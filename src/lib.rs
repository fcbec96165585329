//! Frame field operators on triangle and tetrahedral meshes, after Palmer, Stein and Solomon (2021).
//!
//! A [`Field`] gives each point of a [`Mesh`] two or three orthogonal axes. Its [`Operator`] is of fourth order, like
//! the Bilaplacian, but makes eigenfunctions, diffusion, interpolation and distances follow those axes. Without a field,
//! one is [designed](design_field). [`pattern`] makes even waves along a field, [`quad_mesh`] makes quads, and [`refine`]
//! prepares a coarse mesh. [`io`] reads and writes files, and [`Runtime`] sets threads, memory and progress.
//!
//! ```
//! use frameop::ndarray::Array2;
//! use frameop::{Mesh, Operator, Options, Scheme};
//!
//! // The unit square, as 20 x 20 cells of two triangles.
//! let vertices = Array2::from_shape_fn((21 * 21, 2), |(i, axis)| [i % 21, i / 21][axis] as f64 / 20.0);
//! let corner = |t: usize, k: usize| t / 40 * 21 + t % 40 / 2 + [[0, 1, 22], [0, 22, 21]][t % 2][k];
//! let triangles = Array2::from_shape_fn((800, 3), |(t, k)| corner(t, k));
//!
//! let mesh = Mesh::new(vertices.view(), triangles.view())?;
//! let mut op = Operator::new(&mesh, None, Options::default().epsilon(0.1).scheme(Scheme::Cubic))?;
//! let pairs = op.eigs(8)?;
//! assert!((pairs.values[1] / (0.1 * std::f64::consts::PI.powi(4)) - 1.0).abs() < 0.01);
//!
//! let smooth = op.diffuse(vertices.view(), 1e-3, 1)?;
//! assert_eq!(smooth.dim(), vertices.dim());
//! # Ok::<(), frameop::Error>(())
//! ```

mod error;
mod ffi;
mod field;
mod geometry;
mod graph;
pub mod io;
mod linalg;
mod mesh;
mod meshing;
mod operator;
mod pattern;
// The command's renderer and generated meshes, which the examples and the tests share. They are no part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod picture;
mod refine;
mod runtime;
mod scheme;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod shapes;
mod surface;

pub use error::{Error, ErrorKind, Result, Warning, WarningKind};
pub use field::{
    DesignOptions, Field, Form, Location, Singularity, coframe_field, design_field, design_field_with_warnings,
    singularities,
};
pub use geometry::Polylines;
pub use linalg::SparseMatrix;
pub use mesh::{Mesh, MeshKind, MeshOptions, descent_paths};
pub use meshing::{HexMesh, HexOptions, QuadMesh, QuadOptions, Symmetry, hex_mesh, quad_mesh};
pub use ndarray;
pub use operator::{
    AdaptOptions, Adapted, Eigenpairs, EigsOptions, ErrorEstimate, ErrorOptions, Operator, Options, SolveOptions,
};
pub use pattern::{Pattern, PatternKind, PatternOptions, pattern};
pub use refine::{Per, RefineOptions, Refinement, Transfer, TransferOptions, refine, refine_graded};
pub use runtime::{Progress, Runtime};
pub use scheme::{Boundary, Scheme};
