//! Tells an array of quads from one of tetrahedra, which has the same shape.
//!
//! Tetrahedra meet in faces, and share all six of their edges. Quads meet along their four sides, and never along their
//! two diagonals. Where elements hardly meet, only their shapes are left to go by.

use super::clean::sorted;
use super::facets::SEAM;
use super::input::Input;
use crate::error::{Result, Warning, WarningKind, fail};
use crate::geometry::Vec3;

/// The three pairs of opposite edges of a tetrahedron. The first are the diagonals of a quad with its corners in order.
const OPPOSITE: [[(usize, usize); 2]; 3] = [[(0, 2), (1, 3)], [(0, 3), (1, 2)], [(0, 1), (2, 3)]];
/// A quad's two triangles meet at less than this angle; a regular tetrahedron has 109 degrees.
const FOLD: f64 = 45f64.to_radians();
/// Diagonals are shared this much less often than sides, at most. Two quads around a vertex of valence 2 share one.
const RARELY: usize = 10;

/// `neighbours` are those of the cleaned cells, and `seams` has each vertex's first twin if they were welded.
pub(super) fn check(
    input: &Input,
    seams: Option<&[u32]>,
    neighbours: &[[u32; 4]],
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let joined_faces = neighbours.as_flattened().iter().filter(|&&across| across < SEAM).count();
    if 2 * joined_faces >= input.elements.len() {
        return Ok(());
    }
    // A triangle among quads repeats a corner, and tells nothing.
    let welded = input.elements.iter().map(|element| element.map(|v| seams.map_or(v, |seams| seams[v as usize])));
    let mut elements: Vec<[u32; 4]> = welded.filter(|e| (1..4).all(|k| !e[..k].contains(&e[k]))).collect();
    elements.sort_unstable_by_key(|&element| (sorted(element, 4), element));
    elements.dedup_by_key(|element| sorted(*element, 4));
    let (count, shared) = (elements.len(), shared_edges(&elements));
    let diagonals = (0..3).min_by_key(|&pair| shared[pair]).unwrap_or(0);
    let sides = shared.iter().sum::<usize>() - shared[diagonals];

    let is_quad = |element: &&[u32; 4]| {
        let [(a, c), (b, d)] = OPPOSITE[diagonals];
        let [a, b, c, d] = [a, b, c, d].map(|k| input.points[element[k] as usize]);
        let fold = |[a, b, c, d]: [Vec3; 4]| (b - a).cross(c - a).angle_to((c - a).cross(d - a));
        fold([a, b, c, d]).max(fold([b, c, d, a])) < FOLD
    };
    let look_like_quads = 2 * elements.iter().filter(is_quad).count() > count;
    let meet_like_quads = sides >= count && RARELY * shared[diagonals] <= sides;
    let remedy = "elements with 4 columns are read as tetrahedra, so split each quad into two triangles";
    if meet_like_quads && (look_like_quads || sides > 2 * count) {
        fail!(
            InvalidMesh,
            "the elements are quads of a surface: they meet along their sides, and not in faces; {remedy}"
        );
    }
    if look_like_quads && joined_faces == 0 {
        warnings.push(Warning::new(
            WarningKind::AmbiguousInput,
            format!("the tetrahedra are nearly flat and share no face, as quads would; {remedy}"),
        ));
    }
    Ok(())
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
