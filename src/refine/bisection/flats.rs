//! Flat tetrahedra inside a volume, which a Delaunay mesh of a lattice has.
//!
//! Such a tetrahedron is a plane quadrilateral. The cells on its two sides meet it along different diagonals, so cuts on
//! one side would not reach the other. One new vertex where the diagonals cross makes the two sides match.

use std::collections::{BTreeMap, BTreeSet};

use super::{Bisection, Edge};
use crate::error::{Ix, Result, fail};
use crate::mesh::sorted;
use crate::runtime::Job;

/// A crossing must be at least this share of a diagonal away from its ends, or the cut would leave flat cells.
const MARGIN: f64 = 1e-3;

impl Bisection<'_> {
    pub(super) fn join_across_flats(&mut self, job: &Job) -> Result<()> {
        let old = self.mesh.complex();
        // The facets that lie against flat tetrahedra, and for each of their edges the facets' third nodes.
        let (mut facets, mut tips) = (BTreeSet::new(), BTreeMap::<Edge, Vec<u32>>::new());
        for (cell, k) in (0..old.cell_count()).flat_map(|cell| (0..self.corners).map(move |k| (cell, k))) {
            if old.is_against_flat(cell, k) {
                let [a, b, c] = facet([1, 2, 3].map(|step| old.cell(cell)[(k + step) % 4]));
                facets.insert([a, b, c]);
                for (edge, tip) in [([a, b], c), ([a, c], b), ([b, c], a)] {
                    tips.entry(edge).or_default().push(tip);
                }
            }
        }
        for (&[a, c], tips) in &tips {
            job.check()?;
            for other @ [b, d] in tips.iter().flat_map(|&b| tips.iter().map(move |&d| [b, d])).filter(|[b, d]| b < d) {
                let sides = [[a, b, c], [a, d, c], [b, a, d], [b, c, d]].map(facet);
                if sides.iter().all(|side| facets.contains(side)) && self.join_diagonals([a, c], other, job)? {
                    sides.iter().for_each(|side| _ = facets.remove(side));
                }
            }
        }
        if let Some(&[node, ..]) = facets.first() {
            fail!(
                InvalidMesh,
                "the tetrahedra around vertex {} are joined only through flat ones, so refining would open a crack \
                 there; mesh the volume again without flat tetrahedra, or move its inner vertices a little",
                Ix(old.vertex(node as usize))
            );
        }
        Ok(())
    }

    /// Splits two edges at one new vertex, if they cross.
    fn join_diagonals(&mut self, first: Edge, second: Edge, job: &Job) -> Result<bool> {
        let ([a, c], [b, d]) = (first.map(|n| self.points[n as usize]), second.map(|n| self.points[n as usize]));
        let normal = (c - a).cross(d - b);
        let shares = [d - b, c - a].map(|other| (b - a).cross(other).dot(normal) / normal.dot(normal));
        let arounds = [first, second].map(|edge| self.around(edge));
        if !shares.iter().all(|share| (MARGIN..1.0 - MARGIN).contains(share)) || arounds.iter().any(Vec::is_empty) {
            return Ok(false);
        }
        self.reserve(arounds[0].len() + arounds[1].len(), job)?;
        let node = self.add_node(a + (c - a) * shares[0]);
        self.split(first, &arounds[0], shares[0], node, None);
        self.split(second, &arounds[1], shares[1], node, Some(self.vertex_count() as u32 - 1));
        Ok(true)
    }
}

fn facet([a, b, c]: [u32; 3]) -> [u32; 3] {
    let [a, b, c, _] = sorted([a, b, c, c], 3);
    [a, b, c]
}
