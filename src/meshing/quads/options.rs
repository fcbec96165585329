//! What a caller may ask of a quad mesh.

use std::collections::HashSet;
use std::f64::consts::PI;
use std::str::FromStr;

use ndarray::{ArrayView1, ArrayView2};

use crate::error::{Error, Ix, Result, fail};
use crate::geometry::Polylines;
use crate::surface::{Sizing, edge_key};

/// The largest of the sizes is at most this many times the least. One quad of it then covers a million of those.
const WIDEST_SIZES: f64 = 1000.0;

/// How fine the quads are to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Density {
    Count(usize),
    EdgeLength(f64),
}

/// The axes along which a quad mesh is mirrored, each about the plane where that coordinate is zero.
///
/// It is read from text such as `"x"` or `"xz"`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Symmetry(pub(super) [bool; 3]);

impl Symmetry {
    pub(super) const NAMES: [char; 3] = ['x', 'y', 'z'];

    /// Whether to mirror along x, y and z.
    pub fn new(axes: [bool; 3]) -> Self {
        Self(axes)
    }
}

impl FromStr for Symmetry {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let letters = text.to_ascii_lowercase();
        let axes = Self::NAMES.map(|name| letters.contains(name));
        if axes.iter().filter(|&&is_named| is_named).count() != letters.len() {
            fail!(InvalidArgument, "the symmetry is {text:?}; name each axis once, as in \"x\" or \"xz\"");
        }
        Ok(Self(axes))
    }
}

/// The settings of [`quad_mesh`](super::quad_mesh). By default it welds seams and makes about 3,000 quads.
#[derive(Clone, Debug, PartialEq)]
pub struct QuadOptions {
    pub(super) density: Density,
    pub(super) crease_angle: Option<f64>,
    pub(super) seed: u64,
    pub(super) weld: bool,
    pub(super) sizes: Option<Vec<f64>>,
    pub(super) adaptivity: f64,
    pub(super) regions: Option<Vec<usize>>,
    pub(super) edges: Vec<[usize; 2]>,
    pub(super) loops: Polylines,
    pub(super) guides: Polylines,
    pub(super) symmetry: Symmetry,
}

impl Default for QuadOptions {
    fn default() -> Self {
        Self {
            density: Density::Count(3000),
            crease_angle: None,
            seed: 0,
            weld: true,
            sizes: None,
            adaptivity: Self::DEFAULT_ADAPTIVITY,
            regions: None,
            edges: Vec::new(),
            loops: Polylines::default(),
            guides: Polylines::default(),
            symmetry: Symmetry::default(),
        }
    }
}

impl QuadOptions {
    /// The [`adaptivity`](Self::adaptivity) unless another is given.
    pub const DEFAULT_ADAPTIVITY: f64 = Sizing::DEFAULT_ADAPTIVITY;

    /// Asks for about this many quads, in place of an edge length.
    pub fn count(self, count: usize) -> Self {
        Self { density: Density::Count(count), ..self }
    }

    /// Asks for quads of about this side, in place of a count: there will be about `area / edge_length^2` of them.
    pub fn edge_length(self, edge_length: f64) -> Self {
        Self { density: Density::EdgeLength(edge_length), ..self }
    }

    /// Keeps the edges where the normal turns by more than this angle, in radians, and their corners. With `None`, the
    /// default, only closed outlines sharper than 50 degrees are kept, such as the edges of a box. Pi keeps none.
    pub fn crease_angle(self, crease_angle: Option<f64>) -> Self {
        Self { crease_angle, ..self }
    }

    /// Another seed gives another mesh of the same kind, and the same seed the same mesh. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether boundary vertices that coincide are joined first. They are by default.
    pub fn weld(self, weld: bool) -> Self {
        Self { weld, ..self }
    }

    /// Grades the quads by a relative size for each vertex. A count still holds, and an edge length is that at size 1.
    pub fn sizes(self, sizes: ArrayView1<'_, f64>) -> Self {
        Self { sizes: Some(sizes.to_vec()), ..self }
    }

    /// How much smaller quads get where the surface bends: from 0, not at all, to 1. The default is 0.5.
    pub fn adaptivity(self, adaptivity: f64) -> Self {
        Self { adaptivity, ..self }
    }

    /// Gives each triangle the id of its region. The borders between regions become chains of edges.
    pub fn regions(self, regions: &[usize]) -> Self {
        Self { regions: Some(regions.to_vec()), ..self }
    }

    /// These edges of the triangles, each given by its two vertices, become chains of edges.
    pub fn edges(self, edges: &[[usize; 2]]) -> Self {
        Self { edges: edges.to_vec(), ..self }
    }

    /// These polylines, on or near the surface, become chains of edges, and closed ones become edge loops.
    pub fn loops(self, loops: Polylines) -> Self {
        Self { loops, ..self }
    }

    /// The quads run along these polylines, on or near the surface, but need have no edges on them.
    pub fn guides(self, guides: Polylines) -> Self {
        Self { guides, ..self }
    }

    /// Meshes the half on the positive side of each plane, and joins its mirror image to it.
    pub fn symmetry(self, symmetry: Symmetry) -> Self {
        Self { symmetry, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.density {
            Density::Count(0) => fail!(InvalidArgument, "the count of quads is 0; it must be positive"),
            Density::EdgeLength(length) if !(length > 0.0 && length.is_finite()) => {
                fail!(InvalidArgument, "the edge length is {length}; it must be positive and finite")
            }
            _ => {}
        }
        if let Some(angle) = self.crease_angle.filter(|angle| !(0.0..=PI).contains(angle)) {
            fail!(InvalidArgument, "the crease angle is {angle}; it must be between 0 and pi, in radians");
        }
        if !(0.0..=1.0).contains(&self.adaptivity) {
            fail!(InvalidArgument, "the adaptivity is {}; it must be between 0 and 1", self.adaptivity);
        }
        self.loops.check("loops")?;
        self.guides.check("guides")
    }

    /// Checks the options that speak of a mesh with so many `vertices` and these `triangles`.
    pub(super) fn check_against(&self, vertices: usize, triangles: ArrayView2<'_, usize>) -> Result<()> {
        if let Some(sizes) = &self.sizes {
            check_sizes(sizes, vertices)?;
        }
        if let Some(given) = self.regions.as_ref().map(Vec::len).filter(|&given| given != triangles.nrows()) {
            fail!(
                InvalidArgument,
                "there are {given} regions; give one for each of the {} triangles",
                triangles.nrows()
            );
        }
        let mut missing: HashSet<[usize; 2]> = self.edges.iter().map(|&[a, b]| edge_key(a, b)).collect();
        for triangle in triangles.outer_iter().filter(|_| !self.edges.is_empty()) {
            (0..3).for_each(|k| _ = missing.remove(&edge_key(triangle[k], triangle[(k + 1) % 3])));
        }
        if let Some(row) = self.edges.iter().position(|&[a, b]| missing.contains(&edge_key(a, b))) {
            let (row, [a, b]) = (Ix(row), self.edges[row].map(Ix));
            fail!(
                InvalidArgument,
                "row {row} of the edges joins vertices {a} and {b}, but no triangle has that edge; are they counted as \
                 the triangles' are? A line across triangles goes in the loops"
            );
        }
        Ok(())
    }
}

fn check_sizes(sizes: &[f64], vertices: usize) -> Result<()> {
    if sizes.len() != vertices {
        fail!(InvalidArgument, "there are {} sizes; give one for each of the {vertices} vertices", sizes.len());
    }
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    if let Some(vertex) = sizes.iter().position(|&size| !(size > 0.0 && size.is_finite())) {
        fail!(
            InvalidArgument,
            "the size at vertex {} is {}; it must be positive and finite",
            Ix(vertex),
            sizes[vertex]
        );
    }
    if let Some(vertex) = sizes.iter().position(|&size| size * WIDEST_SIZES < largest) {
        fail!(
            InvalidArgument,
            "the size at vertex {} is {:e}, and the largest {largest:e}; they may differ by a factor of {WIDEST_SIZES} at most",
            Ix(vertex),
            sizes[vertex]
        );
    }
    Ok(())
}
