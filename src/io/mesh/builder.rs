//! Collecting vertices and cells as a reader finds them, in any order, and checking them once for every format.

use super::backs::Fronts;
use super::four_corners::{self, are_tetrahedra};
use super::{MeshData, polygon};
use crate::error::{ErrorKind, Result, Warning, WarningKind};
use crate::io::scanner::Scanner;
use crate::io::source::{FileOffset, Source, into_rows};

/// A mesh being read. Its lists grow with the data, so a header's counts never decide an allocation.
pub(super) struct Builder<'a> {
    source: &'a Source<'a>,
    /// The number that the format gives its first vertex.
    base: usize,
    pub columns: usize,
    pub coordinates: Vec<f64>,
    /// The corners of all faces, in the file's order.
    corners: Vec<usize>,
    /// The faces that are not triangles.
    polygons: Vec<Polygon>,
    tetrahedra: Vec<usize>,
    cell_count: usize,
    /// The highest vertex used, and where. It is checked last, because cells may come before their vertices.
    highest: Option<(usize, FileOffset)>,
    /// The first face with fewer than three corners, and how many there are.
    loose: Option<(FileOffset, usize)>,
    /// Whether a cell had more nodes than corners.
    pub curved: bool,
    pub warnings: Vec<Warning>,
}

/// A run of `Builder::corners`.
#[derive(Clone, Copy)]
struct Polygon {
    start: usize,
    end: usize,
    place: FileOffset,
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a Source<'a>, base: usize) -> Self {
        Self {
            source,
            base,
            columns: 3,
            coordinates: Vec::new(),
            corners: Vec::new(),
            polygons: Vec::new(),
            tetrahedra: Vec::new(),
            cell_count: 0,
            highest: None,
            loose: None,
            curved: false,
            warnings: Vec::new(),
        }
    }

    /// The mesh in the `first` layout, or else in one of the `others` that fits the file, or else the first error.
    ///
    /// A number that is missing from a line turns up as a stray point or edge where line ends are ignored, so only a
    /// layout that `allows_loose` faces may give any.
    pub fn first_fit<L: Copy>(
        first: L,
        others: impl FnOnce() -> Vec<L>,
        allows_loose: impl Fn(L) -> bool,
        read: impl Fn(L) -> Result<Self>,
    ) -> Result<Self> {
        read(first).or_else(|error| {
            for layout in others().into_iter().filter(|_| error.kind() == ErrorKind::Format) {
                match read(layout) {
                    Ok(mesh) if mesh.loose.is_none() || allows_loose(layout) => return Ok(mesh),
                    Err(error) if error.kind() != ErrorKind::Format => return Err(error),
                    _ => {}
                }
            }
            Err(error)
        })
    }

    /// Takes the dimension that `at` has just read.
    pub fn set_columns(&mut self, dimension: usize, at: &Scanner) -> Result<()> {
        if !matches!(dimension, 2 | 3) {
            return Err(at.error(format_args!("the dimension is {dimension}, but must be 2 or 3")));
        }
        self.columns = dimension;
        Ok(())
    }

    pub fn vertex_count(&self) -> usize {
        self.coordinates.len() / self.columns
    }

    /// Adds the coordinate that `at` has just read.
    #[inline]
    pub fn coordinate(&mut self, value: f64, at: &Scanner) -> Result<()> {
        if !value.is_finite() {
            return Err(at.error(format_args!("a coordinate is {value}; all must be finite")));
        }
        at.source.report(self.coordinates.len(), at.place())?;
        self.source.extend(&mut self.coordinates, &[value])
    }

    /// Reads and adds a vertex that is written as text.
    pub fn read_vertex(&mut self, text: &mut Scanner) -> Result<()> {
        (0..self.columns).try_for_each(|_| self.coordinate(text.number("a coordinate")?, text))
    }

    /// Adds the triangle or polygon that `at` has just read, with corners in the file's base. A point or an edge
    /// is only counted.
    pub fn face(&mut self, corners: &[usize], at: &Scanner) -> Result<()> {
        if corners.len() < 3 {
            self.loose.get_or_insert((at.place(), 0)).1 += 1;
            return Ok(());
        }
        self.note_range(corners, at)?;
        if corners.len() > 3 {
            let start = self.corners.len();
            self.source
                .extend(&mut self.polygons, &[Polygon { start, end: start + corners.len(), place: at.place() }])?;
        }
        self.source.extend(&mut self.corners, corners)
    }

    /// Adds the strip that `at` has just read, in which each vertex makes a triangle with the two before it.
    pub fn strip(&mut self, vertices: &[usize], at: &Scanner) -> Result<()> {
        for (index, window) in vertices.windows(3).enumerate() {
            let (a, b, c) = (window[0], window[1], window[2]);
            // A repeated vertex is how a strip turns; it is no triangle.
            if a != b && b != c && c != a {
                self.face(&if index.is_multiple_of(2) { [a, b, c] } else { [b, a, c] }, at)?;
            }
        }
        Ok(())
    }

    /// Adds the cell that `at` has just read. Its corners come first among `nodes`, which are in the file's base.
    pub fn cell(&mut self, shape: Shape, nodes: &[usize], at: &Scanner) -> Result<()> {
        let corners = &nodes[..shape.corners()];
        self.curved |= nodes.len() > corners.len();
        if shape == Shape::Tetrahedron {
            self.note_range(corners, at)?;
            self.source.extend(&mut self.tetrahedra, corners)
        } else {
            self.face(corners, at)
        }
    }

    fn note_range(&mut self, corners: &[usize], at: &Scanner) -> Result<()> {
        at.source.report(self.cell_count, at.place())?;
        self.cell_count += 1;
        for &corner in corners {
            if corner < self.base {
                return Err(at.error("vertex 0 is used, but this format counts from 1; are the indices 0-based?"));
            }
            if self.highest.is_none_or(|(highest, _)| corner > highest) {
                self.highest = Some((corner, at.place()));
            }
        }
        Ok(())
    }

    pub fn has_tetrahedra(&self) -> bool {
        !self.tetrahedra.is_empty()
    }

    pub fn finish(mut self) -> Result<MeshData> {
        let count = self.vertex_count();
        let Some((highest, place)) = self.highest else {
            return Err(self.source.error(format_args!("found {count} vertices, but no faces or tetrahedra")));
        };
        if highest - self.base >= count {
            let one_based = self.base == 0 && highest == count && !self.corners.contains(&0);
            let hint = if one_based { "; this format counts from 0: are the indices 1-based?" } else { "" };
            let cause = format!("vertex {highest} is used, but there are {count} vertices{hint}");
            return Err(self.source.error_at(place, cause));
        }
        self.corners.iter_mut().chain(&mut self.tetrahedra).for_each(|corner| *corner -= self.base);
        if let Some((place, count)) = self.loose {
            let text = format!("passed over a face with fewer than 3 corners ({count} in all), which has no area");
            self.warnings.push(self.source.warning_at(WarningKind::DataSkipped, place, text));
        }
        if self.curved {
            self.warnings.push(
                self.source
                    .warning(WarningKind::DataSkipped, "the elements are of higher order; only their corners are used"),
            );
        }
        let elements = match (self.has_tetrahedra(), self.columns) {
            (true, 2) => return Err(self.source.error("the file has tetrahedra, but only 2 coordinates per vertex")),
            (true, _) => into_rows(self.tetrahedra, 4),
            (false, _) => into_rows(self.triangles()?, 3),
        };
        Ok(MeshData { vertices: into_rows(self.coordinates, self.columns), elements, warnings: self.warnings })
    }

    /// All faces as triangles, each polygon's in its place.
    fn triangles(&mut self) -> Result<Vec<usize>> {
        if self.polygons.is_empty() {
            return Ok(std::mem::take(&mut self.corners));
        }
        let position = |vertex: usize| {
            let row = &self.coordinates[vertex * self.columns..][..self.columns];
            [row[0], row[1], row.get(2).copied().unwrap_or(0.0)]
        };
        let quads = || self.polygons.iter().filter(|polygon| polygon.end - polygon.start == 4);
        let corners = quads().map(|quad| [0, 1, 2, 3].map(|corner| self.corners[quad.start + corner]));
        let working = four_corners::BYTES_PER_FACE * quads().count();
        self.source.add_bytes(working)?;
        if are_tetrahedra(corners, position).map_err(|_| self.source.out_of_memory())?
            && let Some(first) = quads().next()
        {
            let cause = "these faces with four corners are tetrahedra, not quads, since neighbours share three corners; \
                         save a volume as .mesh, .msh, .vtu or .vtk, with tetrahedra as its cells";
            return Err(self.source.error_at(first.place, cause));
        }
        self.source.job.remove_bytes(working);
        self.source.job.report("cutting polygons", 0.0)?;
        let mut cutter = polygon::Cutter::new(self.source);
        let (mut triangles, mut done, mut tangled) = (Vec::new(), 0, None);
        let mut fronts = Fronts::new(self.source);
        for &Polygon { start, end, place } in &self.polygons {
            self.source.extend(&mut triangles, &self.corners[done..start])?;
            let corners = &self.corners[start..end];
            if !fronts.copy_cut(&self.corners, start..end, position, &mut triangles)?
                && !cutter.cut(corners, position, &mut triangles)?
            {
                tangled.get_or_insert((place, 0)).1 += 1;
            }
            done = end;
        }
        self.source.extend(&mut triangles, &self.corners[done..])?;
        if let Some((place, count)) = tangled {
            let text = format!("a polygon crosses itself or has no area ({count} in all); its triangles may overlap");
            self.warnings.push(self.source.warning_at(WarningKind::BadElements, place, text));
        }
        Ok(triangles)
    }
}

/// A cell that can be used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Triangle,
    Quadrilateral,
    Tetrahedron,
}

impl Shape {
    pub fn corners(self) -> usize {
        if self == Self::Triangle { 3 } else { 4 }
    }

    /// The nodes of a Lagrange element of this `order`.
    pub fn nodes(self, order: usize) -> usize {
        match self {
            Self::Triangle => (order + 1) * (order + 2) / 2,
            Self::Quadrilateral => (order + 1) * (order + 1),
            Self::Tetrahedron => (order + 1) * (order + 2) * (order + 3) / 6,
        }
    }
}

/// Why a file with `solids` is refused: leaving them out would leave holes.
pub(super) fn unusable(solids: &str) -> String {
    format!("the mesh has {solids}, which cannot be used; mesh the volume with tetrahedra only")
}
