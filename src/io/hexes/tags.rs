//! Tags for boundary conditions, and how they pass from the faces of tetrahedra to those of a hex-dominant mesh.

use std::collections::{BTreeMap, HashMap};

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::geometry::Vec3;
use crate::io::mesh::write::check_corners;
use crate::meshing::HexMesh;

/// Nine digits, which every format's integers hold.
pub(in crate::io) const LARGEST_TAG: usize = 999_999_999;
/// A tag whose area changes by more than this share has had its border moved. Flatter faces alone lose less.
const AREA_CHANGE: f64 = 0.1;

/// Tags on some boundary triangles of a mesh of tetrahedra.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FaceTags {
    /// Three vertices in each row, counted from 0, in any order.
    pub faces: Array2<usize>,
    /// A number of at most nine digits for each face. 0 means none.
    pub tags: Array1<usize>,
    /// The names of those tags that have one.
    pub names: BTreeMap<usize, String>,
    /// What was passed over while reading.
    pub warnings: Vec<Warning>,
}

/// The tags on the boundary of a [`HexMesh`], where 0 means none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundaryTags {
    /// One for each of its `boundary_triangles`.
    pub triangles: Array1<usize>,
    /// One for each of its `boundary_quads`.
    pub quads: Array1<usize>,
    /// The names of those tags that have one. Only a `.msh` file holds them.
    pub names: BTreeMap<usize, String>,
    /// Which tags were passed over, or have changed their extent.
    pub warnings: Vec<Warning>,
}

impl BoundaryTags {
    /// Zeros for all faces of `mesh`, to be changed at will.
    pub fn none(mesh: &HexMesh) -> Self {
        let [triangles, quads] = [&mesh.boundary_triangles, &mesh.boundary_quads].map(|f| Array1::zeros(f.nrows()));
        Self { triangles, quads, names: BTreeMap::new(), warnings: Vec::new() }
    }
}

/// Refuses anything but one tag that files can hold for each of `count` faces.
pub(super) fn check(tags: ArrayView1<usize>, count: usize, faces: &str) -> Result<()> {
    if tags.len() != count {
        fail!(InvalidArgument, "there are {} tags for {count} {faces}; give one for each", tags.len());
    }
    if let Some(row) = tags.iter().position(|&tag| tag > LARGEST_TAG) {
        let tag = tags[row].cast_signed();
        fail!(InvalidArgument, "tag {} of the {faces} is {tag}, but must be from 0 to {LARGEST_TAG}", Ix(row));
    }
    Ok(())
}

/// For each tagged face, by its ascending corners: the row that first gives it, and how many tetrahedra have it.
type Lookup = HashMap<[usize; 3], (usize, usize)>;

impl FaceTags {
    /// A tag for each row of `faces`, without names.
    pub fn new(faces: Array2<usize>, tags: Array1<usize>) -> Self {
        Self { faces, tags, names: BTreeMap::new(), warnings: Vec::new() }
    }

    /// Refuses what does not suit a mesh of so many vertices, as [`carry`](Self::carry) would after all the work.
    pub fn check(&self, vertex_count: usize) -> Result<()> {
        if self.faces.ncols() != 3 {
            fail!(InvalidArgument, "the tagged faces have shape {:?}; give 3 vertices for each", self.faces.dim());
        }
        if let Some(((row, _), &vertex)) = self.faces.indexed_iter().find(|&(_, &vertex)| vertex >= vertex_count) {
            let (row, vertex) = (Ix(row), Ix(vertex));
            fail!(InvalidArgument, "tagged face {row} has vertex {vertex}, but there are {vertex_count} vertices");
        }
        check(self.tags.view(), self.faces.nrows(), "tagged faces")
    }

    /// Gives each boundary face of `mesh`, which was made from `vertices` and `tetrahedra`, the tag under its middle.
    ///
    /// A border between tags stays where it is if it is a crease, and otherwise moves by up to half a face.
    pub fn carry(
        &self,
        vertices: ArrayView2<f64>,
        tetrahedra: ArrayView2<usize>,
        mesh: &HexMesh,
    ) -> Result<BoundaryTags> {
        self.check(vertices.nrows())?;
        check_corners(tetrahedra, vertices.nrows())?;
        let mut sources = mesh.triangle_sources.outer_iter().chain(mesh.quad_sources.outer_iter());
        if tetrahedra.ncols() != 4 || sources.any(|source| source[0] >= tetrahedra.nrows()) {
            fail!(InvalidArgument, "these are not the tetrahedra from which the mesh was made");
        }
        let mut warnings = Vec::new();
        let lookup = self.boundary_lookup(tetrahedra, &mut warnings);
        let tag_under = |source: ArrayView1<usize>| {
            lookup.get(&face_opposite(tetrahedra.row(source[0]), source[1])).map_or(0, |&(row, _)| self.tags[row])
        };
        let [triangles, quads]: [Array1<usize>; 2] =
            [&mesh.triangle_sources, &mesh.quad_sources].map(|sources| sources.outer_iter().map(tag_under).collect());

        // Each tag's area before and after.
        let mut areas: BTreeMap<usize, [f64; 2]> = BTreeMap::new();
        for (face, &tag) in self.faces.outer_iter().zip(&self.tags).enumerate().filter_map(|(row, pair)| {
            lookup.get(&ascending(pair.0)).is_some_and(|&(first, _)| first == row).then_some(pair)
        }) {
            areas.entry(tag).or_default()[0] += area(vertices, face);
        }
        let new_faces = mesh.boundary_triangles.outer_iter().chain(mesh.boundary_quads.outer_iter());
        for (face, &tag) in new_faces.zip(triangles.iter().chain(&quads)).filter(|(_, tag)| **tag != 0) {
            areas.entry(tag).or_default()[1] += area(mesh.vertices.view(), face);
        }
        warnings.extend(changed_areas(&areas));
        Ok(BoundaryTags { triangles, quads, names: self.names.clone(), warnings })
    }

    /// The tagged faces that are on the boundary. It warns of the others, and of faces with two tags.
    fn boundary_lookup(&self, tetrahedra: ArrayView2<usize>, warnings: &mut Vec<Warning>) -> Lookup {
        let mut lookup = Lookup::new();
        let mut clash = None;
        for (row, face) in self.faces.outer_iter().enumerate().filter(|&(row, _)| self.tags[row] != 0) {
            let (first, _) = *lookup.entry(ascending(face)).or_insert((row, 0));
            if self.tags[first] != self.tags[row] {
                clash.get_or_insert((self.tags[first], self.tags[row]));
            }
        }
        if let Some((kept, other)) = clash {
            let text = format!("some faces have several tags, such as {kept} and {other}; each keeps its first");
            warnings.push(Warning::new(WarningKind::AmbiguousInput, text));
        }
        for tetrahedron in tetrahedra.outer_iter() {
            for corner in 0..4 {
                lookup.entry(face_opposite(tetrahedron, corner)).and_modify(|(_, uses)| *uses += 1);
            }
        }
        let strays = || lookup.values().filter(|&&(_, uses)| uses != 1);
        if let Some(&(row, _)) = strays().min() {
            let (count, tag) = (strays().count(), self.tags[row]);
            let text =
                format!("passed over {count} tagged faces that are not on the boundary; the first has tag {tag}");
            warnings.push(Warning::new(WarningKind::DataSkipped, text));
        }
        lookup.retain(|_, (_, uses)| *uses == 1);
        lookup
    }
}

fn changed_areas(areas: &BTreeMap<usize, [f64; 2]>) -> Option<Warning> {
    const MOST_LISTED: usize = 8;
    let changed = areas.iter().filter(|(_, [before, after])| (after - before).abs() > AREA_CHANGE * before);
    let mut listed: Vec<String> =
        changed.map(|(tag, [before, after])| format!("tag {tag} has {:.0}%", 100.0 * after / before)).collect();
    if listed.len() > MOST_LISTED {
        let more = listed.split_off(MOST_LISTED).len();
        listed.push(format!("and {more} more have changed"));
    }
    let cause =
        "the faces follow the borders between tags only along creases; a higher count follows them more closely";
    let text = format!("of its area in the input, {}: {cause}", listed.join(", "));
    (!listed.is_empty()).then(|| Warning::new(WarningKind::FeatureLost, text))
}

fn ascending(face: ArrayView1<usize>) -> [usize; 3] {
    let mut corners = [face[0], face[1], face[2]];
    corners.sort_unstable();
    corners
}

fn face_opposite(tetrahedron: ArrayView1<usize>, corner: usize) -> [usize; 3] {
    ascending(ndarray::aview1(&[1, 2, 3].map(|step| tetrahedron[(corner + step) % 4])))
}

/// That of a triangle or a quad, from its diagonals.
fn area(vertices: ArrayView2<f64>, face: ArrayView1<usize>) -> f64 {
    let [a, b, c, d] = [0, 1, 2, face.len() - 1].map(|k| Vec3::padded(vertices.row(face[k])));
    (c - a).cross(d - b).norm() / 2.0
}
