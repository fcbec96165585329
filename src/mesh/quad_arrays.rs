//! Tells an array of quads from one of tetrahedra, which has the same shape.
//!
//! Tetrahedra meet in faces, and share all six of their edges. Quads meet along their four sides, and never along their
//! two diagonals. Where elements hardly meet, only their shapes are left to go by.

use ndarray::ArrayView2;

use super::facets::AGAINST_FLAT;
use super::facets::sorted;
use super::input::Input;
use crate::error::{Result, Warning, WarningKind, fail};
use crate::geometry::Vec3;
use crate::runtime::Job;

/// The three pairs of opposite edges of a tetrahedron. The first are the diagonals of a quad with its corners in order.
const OPPOSITE: [[(usize, usize); 2]; 3] = [[(0, 2), (1, 3)], [(0, 3), (1, 2)], [(0, 1), (2, 3)]];
/// A quad's two triangles meet at less than this angle; a regular tetrahedron has 109 degrees.
const FOLD: f64 = 45f64.to_radians();
/// Diagonals are shared this much less often than sides, at most. Two quads around a vertex of valence 2 share one.
const RARELY: usize = 10;
/// For an element's corners, in a list that doubles as it grows, and its six edges.
const BYTES_PER_ELEMENT: usize = 2 * 16 + 6 * 12;

/// `neighbours` are those of the cleaned cells, and `seams` has each vertex's first twin if they were welded.
pub(super) fn check(
    input: &Input,
    seams: Option<&[u32]>,
    neighbours: &[[u32; 4]],
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let joined_faces = neighbours.as_flattened().iter().filter(|&&across| across < AGAINST_FLAT).count();
    if 2 * joined_faces >= input.elements.len() {
        return Ok(());
    }
    let welded = input.elements.iter().map(|element| element.map(|v| seams.map_or(v, |seams| seams[v as usize])));
    let signs = Signs::new(welded, |vertex| input.points[vertex as usize]);
    let remedy = "elements with 4 columns are read as tetrahedra, so split each quad into two triangles";
    if signs.meet_like_quads() {
        fail!(
            InvalidMesh,
            "the elements are quads of a surface: they meet along their sides, and not in faces; {remedy}"
        );
    }
    if signs.look_like_quads && joined_faces == 0 {
        warnings.push(Warning::new(
            WarningKind::AmbiguousInput,
            format!("the tetrahedra are nearly flat and share no face, as quads would; {remedy}"),
        ));
    }
    Ok(())
}

/// Whether `elements` (m x 4) are more likely quads than tetrahedra. Their indices must be in range.
pub(crate) fn are_quads(vertices: ArrayView2<'_, f64>, elements: ArrayView2<'_, usize>) -> Result<bool> {
    Job::default().check_memory("telling quads from tetrahedra", 0, BYTES_PER_ELEMENT * elements.nrows())?;
    let elements = elements.outer_iter().map(|row| [0, 1, 2, 3].map(|k| row[k] as u32));
    let signs = Signs::new(elements, |vertex| Vec3::padded(vertices.row(vertex as usize)));
    Ok(signs.meet_like_quads() || (signs.look_like_quads && RARELY * signs.shared_diagonals <= signs.shared_sides))
}

/// What speaks for quads.
struct Signs {
    count: usize,
    /// How often an element has a side, or a diagonal, in common with another.
    shared_sides: usize,
    shared_diagonals: usize,
    /// Whether most are nearly flat.
    look_like_quads: bool,
}

impl Signs {
    fn new(elements: impl Iterator<Item = [u32; 4]>, position: impl Fn(u32) -> Vec3) -> Self {
        // A triangle among quads repeats a corner, and tells nothing.
        let mut elements: Vec<[u32; 4]> = elements.filter(|e| (1..4).all(|k| !e[..k].contains(&e[k]))).collect();
        elements.sort_unstable_by_key(|&element| (sorted(element, 4), element));
        elements.dedup_by_key(|element| sorted(*element, 4));
        let shared = shared_edges(&elements);
        let diagonals = (0..3).min_by_key(|&pair| shared[pair]).unwrap_or(0);
        let is_quad = |element: &&[u32; 4]| {
            let [(a, c), (b, d)] = OPPOSITE[diagonals];
            let [a, b, c, d] = [a, b, c, d].map(|k| position(element[k]));
            let fold = |[a, b, c, d]: [Vec3; 4]| (b - a).cross(c - a).angle_to((c - a).cross(d - a));
            fold([a, b, c, d]).max(fold([b, c, d, a])) < FOLD
        };
        Self {
            count: elements.len(),
            shared_sides: shared.iter().sum::<usize>() - shared[diagonals],
            shared_diagonals: shared[diagonals],
            look_like_quads: 2 * elements.iter().filter(is_quad).count() > elements.len(),
        }
    }

    fn meet_like_quads(&self) -> bool {
        let by_sides = self.shared_sides >= self.count && RARELY * self.shared_diagonals <= self.shared_sides;
        by_sides && (self.look_like_quads || self.shared_sides > 2 * self.count)
    }
}

/// For each pair of opposite edges, how often an element has one of them in common with another element.
fn shared_edges(elements: &[[u32; 4]]) -> [usize; 3] {
    let mut edges = Vec::with_capacity(6 * elements.len());
    for (element, pair) in elements.iter().flat_map(|element| (0..3).map(move |pair| (element, pair))) {
        edges.extend(OPPOSITE[pair].map(|(a, b)| (element[a].min(element[b]), element[a].max(element[b]), pair as u8)));
    }
    edges.sort_unstable();
    let mut shared = [0; 3];
    let common = edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|same| same.len() > 1);
    common.flatten().for_each(|&(_, _, pair)| shared[usize::from(pair)] += 1);
    shared
}
