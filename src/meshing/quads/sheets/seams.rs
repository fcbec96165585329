//! The *seams*: the chains of non-manifold edges along which the same sheets meet, without a corner in any of them.

use std::collections::{BTreeMap, BTreeSet};

use super::super::controls::corners;
use super::super::pieces::Piece;
use crate::geometry::{Vec3, barycentric};
use crate::mesh::Complex;
use crate::surface::Part;

/// A point is on a side of a cell if the opposite corner has less weight in it than this, which is rounding.
const ON_SIDE: f64 = 1e-9;

/// A point by its bits. All sheets have the same for a vertex of the input.
pub(in super::super) type Place = [u64; 3];

pub(in super::super) fn place(point: Vec3) -> Place {
    point.0.map(f64::to_bits)
}

/// A seam as one sheet has it.
pub(super) struct Side {
    pub sheet: usize,
    /// The sheet's vertices, in the direction of its rim.
    pub chain: Vec<usize>,
}

/// The sides of each seam. There is only one where the other sheets have no rim.
pub(super) fn seams(mesh: &Complex, sheets: &[&Piece]) -> Vec<Vec<Side>> {
    let edges: Vec<BTreeMap<usize, usize>> = sheets.iter().map(|sheet| branching_edges(mesh, sheet)).collect();
    let at = |sheet: usize, v: usize| place(sheets[sheet].mesh.point(v));
    let (mut neighbours, mut breaks) = (BTreeMap::<Place, BTreeMap<Place, usize>>::new(), BTreeSet::new());
    for (sheet, edges) in edges.iter().enumerate() {
        for (v, other) in edges.iter().flat_map(|(&a, &b)| [(a, b), (b, a)]) {
            *neighbours.entry(at(sheet, v)).or_default().entry(at(sheet, other)).or_default() += 1;
            let rim = &sheets[sheet].mesh;
            let goes_on = edges.contains_key(&v) && rim.rim_before(v).is_some_and(|before| edges.contains_key(&before));
            breaks.extend((rim.vertices[v].part == Part::Corner || !goes_on).then(|| at(sheet, v)));
        }
    }
    breaks.extend(neighbours.iter().filter(|(_, others)| others.len() != 2).map(|(&place, _)| place));

    // A seam goes by the least of its edges.
    let mut seams = BTreeMap::<[Place; 2], Vec<Side>>::new();
    for (sheet, mut edges) in edges.into_iter().enumerate() {
        // What is left after the chains between breaks is closed, and starts at its least point in every sheet.
        let mut starts: Vec<usize> = edges.keys().copied().collect();
        starts.sort_by_key(|&v| (!breaks.contains(&at(sheet, v)), at(sheet, v)));
        for start in starts {
            let mut chain = vec![start];
            while let Some(next) = edges.remove(&chain[chain.len() - 1]) {
                chain.push(next);
                if breaks.contains(&at(sheet, next)) {
                    break;
                }
            }
            let names = chain.windows(2).map(|ends| [at(sheet, ends[0]), at(sheet, ends[1])]);
            if let Some(name) = names.map(|[a, b]| [a.min(b), a.max(b)]).min() {
                seams.entry(name).or_default().push(Side { sheet, chain });
            }
        }
    }
    seams.into_values().collect()
}

/// The head of each edge of a sheet's rims that lies on a non-manifold edge, by its tail.
fn branching_edges(mesh: &Complex, sheet: &Piece) -> BTreeMap<usize, usize> {
    let mut edges = BTreeMap::new();
    for (face, &cell) in sheet.cells.iter().enumerate() {
        for k in (0..3).filter(|&k| mesh.is_branching(cell, k)) {
            let is_on_side = |v: usize| barycentric(sheet.mesh.point(v), &corners(mesh, cell))[k] < ON_SIDE;
            let on_rim = sheet.mesh.sides(face).into_iter().filter(|&[a, b]| sheet.mesh.left_of(b, a).is_none());
            edges.extend(on_rim.filter(|&[a, b]| is_on_side(a) && is_on_side(b)).map(|[a, b]| (a, b)));
        }
    }
    edges
}
