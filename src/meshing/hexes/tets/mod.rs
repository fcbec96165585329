//! Tetrahedra that can be edited in place, and that fill the solid after every edit.
//!
//! There are three kinds of edit: `insert` adds or moves a vertex, `collapse` removes one, and `flips` change the
//! tetrahedra between the same vertices. Each comes down to `replace`, which swaps a few tetrahedra for positive ones.
//! It keeps the topology, the curves and the corners, and is refused if the `skin` would stray from the input. So an
//! edit can fail, but cannot do harm.
//!
//! Each boundary triangle has a *ghost* tetrahedron outside it, whose last corner is [`GHOST`]. Every edge then has a
//! closed ring around it, and the boundary needs few cases of its own. Lengths are in edges of a hexahedron.

mod collapse;
mod flips;
mod insert;
mod measures;
mod replace;
mod skin;

use std::cell::Cell;
use std::collections::HashMap;

use super::gaps::Gaps;
use super::shape::TETRAHEDRON_FACES as FACES;
use super::vertex::Vertex;
use crate::geometry::Vec3;
use crate::graph::{Lists, NONE};
use crate::surface::{Part, Reference};
pub(super) use collapse::SHORTEST_CURVE;
pub(super) use measures::determinant;

/// The vertex outside the solid.
pub(super) const GHOST: u32 = NONE - 1;

#[derive(Clone, Copy)]
pub(super) struct Tet {
    /// In positive order; all `NONE` once it is removed.
    pub corners: [u32; 4],
    /// The tetrahedron across the face opposite each corner.
    pub across: [u32; 4],
    /// The patch of a ghost's triangle.
    pub patch: u32,
    /// The larger cell that it has become part of, or `NONE`. Flips leave such tetrahedra alone.
    pub owner: u32,
}

impl Tet {
    /// The cone from `apex` to a `face` that winds counter-clockwise as seen from there.
    #[inline]
    pub fn new([a, b, c]: [u32; 3], apex: u32, patch: u32) -> Self {
        let corners = match GHOST {
            ghost if a == ghost => [b, apex, c, a],
            ghost if b == ghost => [a, c, apex, b],
            ghost if c == ghost => [a, apex, b, c],
            _ => [a, b, c, apex],
        };
        Self { corners, across: [NONE; 4], patch, owner: NONE }
    }

    #[inline]
    pub fn is_live(&self) -> bool {
        self.corners[0] != NONE
    }

    #[inline]
    pub fn is_ghost(&self) -> bool {
        self.corners[3] == GHOST
    }

    #[inline]
    pub fn has(&self, v: u32) -> bool {
        self.corners.iter().fold(false, |any, &corner| any | (corner == v))
    }

    #[inline]
    fn slot(&self, v: u32) -> usize {
        self.corners.iter().position(|&corner| corner == v).expect("the tetrahedron has this vertex")
    }

    /// The face opposite corner `k`, counter-clockwise as seen from that corner. A ghost's last is its triangle.
    #[inline]
    pub fn face(&self, k: usize) -> [u32; 3] {
        let [a, b, c] = FACES[k];
        [self.corners[a], self.corners[b], self.corners[c]]
    }

    /// The other two corners `[c, d]`, such that `a, b, c, d` is in positive order.
    #[inline]
    fn beside(&self, a: u32, b: u32) -> [u32; 2] {
        match self.face(self.slot(a)) {
            [first, d, c] | [c, first, d] | [d, c, first] if first == b => [c, d],
            _ => unreachable!("the tetrahedron has this edge"),
        }
    }
}

pub(super) struct Tets<'a> {
    pub reference: &'a Reference,
    pub gaps: &'a Gaps,
    pub vertices: Vec<Vertex>,
    pub tets: Vec<Tet>,
    /// How far the boundary may stray from the input's.
    pub drift: f64,
    /// A tetrahedron at each vertex, or `NONE` once the vertex is removed.
    tet_at: Vec<u32>,
    /// The curve of each edge that lies on one, by `edge_key`. Its order is random, so nothing may depend on that.
    curves: HashMap<[u32; 2], usize>,
    /// For each ghost, points of the input that it must stay near.
    witnesses: HashMap<u32, Vec<Vec3>>,
    /// How many of the input's flat or inverted tetrahedra are left.
    tangled: usize,
    removed: Vec<u32>,
    /// The tetrahedra that are new since the last flips.
    unsettled: Vec<u32>,
    /// A tetrahedron or a vertex is marked if its entry is `stamp`. Each search starts with a new stamp.
    marks: Vec<Cell<u64>>,
    vertex_marks: Vec<u64>,
    stamp: Cell<u64>,
}

pub(super) fn edge_key(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl<'a> Tets<'a> {
    /// From tetrahedra with their ghosts and neighbours.
    pub fn new(
        reference: &'a Reference,
        gaps: &'a Gaps,
        vertices: Vec<Vertex>,
        tets: Vec<Tet>,
        curves: HashMap<[u32; 2], usize>,
    ) -> Self {
        let mut tet_at = vec![NONE; vertices.len()];
        for (t, tet) in tets.iter().enumerate().filter(|(_, tet)| !tet.is_ghost()) {
            tet.corners.iter().for_each(|&v| tet_at[v as usize] = t as u32);
        }
        let mut mesh = Self {
            reference,
            gaps,
            vertices,
            marks: vec![Cell::new(0); tets.len()],
            tets,
            drift: 0.0,
            tet_at,
            curves,
            witnesses: HashMap::new(),
            tangled: 0,
            removed: Vec::new(),
            unsettled: Vec::new(),
            vertex_marks: Vec::new(),
            stamp: Cell::new(0),
        };
        mesh.tangled = mesh.tets.iter().filter(|tet| mesh.is_tangled(tet)).count();
        mesh
    }

    fn is_tangled(&self, tet: &Tet) -> bool {
        !tet.is_ghost() && measures::delaunay_cost(self.points(tet.corners)).is_infinite()
    }

    #[inline]
    pub fn tet(&self, t: u32) -> &Tet {
        &self.tets[t as usize]
    }

    #[inline]
    pub fn point(&self, v: u32) -> Vec3 {
        self.vertices[v as usize].point
    }

    #[inline]
    pub fn points<const N: usize>(&self, vertices: [u32; N]) -> [Vec3; N] {
        let mut points = [Vec3::ZERO; N];
        (0..N).for_each(|k| points[k] = self.point(vertices[k]));
        points
    }

    #[inline]
    pub fn part(&self, v: u32) -> Option<Part> {
        self.vertices[v as usize].part
    }

    #[inline]
    pub fn length(&self, a: u32, b: u32) -> f64 {
        (self.point(a) - self.point(b)).norm()
    }

    pub fn has_vertex(&self, v: u32) -> bool {
        self.tet_at[v as usize] != NONE
    }

    /// The curve that an edge lies on.
    pub fn curve(&self, a: u32, b: u32) -> Option<usize> {
        let may_end = |v: u32| matches!(self.part(v), Some(Part::Curve(_) | Part::Corner));
        (may_end(a) && may_end(b)).then(|| self.curves.get(&edge_key(a, b)).copied())?
    }

    fn clear_marks(&self) {
        self.stamp.set(self.stamp.get() + 1);
    }

    /// Marks a tetrahedron, and tells whether that is new.
    #[inline]
    fn mark(&self, t: u32) -> bool {
        self.marks[t as usize].replace(self.stamp.get()) != self.stamp.get()
    }

    #[inline]
    fn is_marked(&self, t: u32) -> bool {
        self.marks[t as usize].get() == self.stamp.get()
    }

    /// The tetrahedra at a vertex, with ghosts.
    pub fn star(&self, v: u32) -> Vec<u32> {
        let mut star = Vec::with_capacity(48);
        star.push(self.tet_at[v as usize]);
        self.clear_marks();
        self.mark(star[0]);
        let mut next = 0;
        while let Some(&t) = star.get(next) {
            let Tet { corners, across, .. } = self.tet(t);
            for k in 0..4 {
                if corners[k] != v && self.mark(across[k]) {
                    star.push(across[k]);
                }
            }
            next += 1;
        }
        star
    }

    /// The vertices of some tetrahedra, ascending and without the ghost.
    pub fn vertices_of(&self, tets: &[u32]) -> Vec<u32> {
        let mut vertices = Vec::with_capacity(4 * tets.len());
        tets.iter().for_each(|&t| vertices.extend(self.tet(t).corners));
        vertices.sort_unstable();
        vertices.dedup();
        vertices.pop_if(|v| *v == GHOST);
        vertices
    }

    /// A tetrahedron with this edge, if there is one.
    pub fn tet_with(&self, a: u32, b: u32) -> Option<u32> {
        self.star(a).into_iter().find(|&t| self.tet(t).has(b))
    }

    /// The tetrahedra around an edge from `first` on, and the ring of their other vertices. Tetrahedron `i` is
    /// `a, b, ring[i], ring[i + 1]`.
    fn shell(&self, a: u32, b: u32, first: u32) -> (Vec<u32>, Vec<u32>) {
        let (mut shell, mut ring, mut t) = (Vec::with_capacity(8), Vec::with_capacity(8), first);
        loop {
            let tet = self.tet(t);
            let [behind, _] = tet.beside(a, b);
            shell.push(t);
            ring.push(behind);
            t = tet.across[tet.slot(behind)];
            if t == first {
                return (shell, ring);
            }
        }
    }

    /// The part that an edge lies on, or nothing if it is inside.
    pub fn part_of_edge(&self, a: u32, b: u32) -> Option<Part> {
        self.part(a).and(self.part(b))?;
        self.curve(a, b).map(Part::Curve).or_else(|| {
            let ghost = self.star(a).into_iter().map(|t| self.tet(t)).find(|tet| tet.is_ghost() && tet.has(b))?;
            Some(Part::Patch(ghost.patch as usize))
        })
    }

    /// The tetrahedra at each vertex that `keep` accepts, without ghosts.
    pub fn stars(&self, keep: impl Fn(&Tet) -> bool) -> Lists {
        let kept = self.tets.iter().enumerate().filter(|(_, tet)| tet.is_live() && !tet.is_ghost() && keep(tet));
        let kept: Vec<usize> = kept.map(|(t, _)| t).collect();
        Lists::group(self.vertices.len(), kept.iter().flat_map(|&t| self.tets[t].corners.map(|v| (v as usize, t))))
    }

    /// The neighbours of each vertex within its star among `stars`, ascending.
    pub fn neighbours(&self, stars: &Lists) -> Lists {
        let mut lists = Lists::with_capacity(stars.len(), stars.total());
        let (mut seen_from, mut list) = (vec![usize::MAX; stars.len()], Vec::new());
        for (v, star) in stars.iter().enumerate() {
            seen_from[v] = v;
            for &t in star {
                let is_new = |&other: &u32| std::mem::replace(&mut seen_from[other as usize], v) != v;
                list.extend(self.tet(t).corners.into_iter().filter(is_new));
            }
            list.sort_unstable();
            lists.push(list.drain(..));
        }
        lists
    }

    /// Every edge once.
    pub fn edges(&self) -> Vec<[u32; 2]> {
        let neighbours = self.neighbours(&self.stars(|_| true));
        let ends = neighbours.iter().zip(0..).flat_map(|(others, a)| others.iter().map(move |&b| [a, b]));
        ends.filter(|[a, b]| a < b).collect()
    }

    /// Numbers the vertices and tetrahedra afresh, breadth first, so that none is unused and neighbours are near in
    /// memory.
    pub fn compact(&mut self) {
        let (mut vertex_number, mut tet_number) = (vec![NONE; self.vertices.len()], vec![NONE; self.tets.len()]);
        let (mut order, mut tets, mut next) = (Vec::new(), Vec::with_capacity(self.tets.len() - self.removed.len()), 0);
        let mut number = |v: u32, order: &mut Vec<u32>| {
            if v != GHOST && vertex_number[v as usize] == NONE {
                vertex_number[v as usize] = order.len() as u32;
                order.push(v);
            }
            if v == GHOST { v } else { vertex_number[v as usize] }
        };
        for first in (0..self.vertices.len() as u32).filter(|&v| self.has_vertex(v)) {
            number(first, &mut order);
            while let Some(&v) = order.get(next) {
                next += 1;
                for t in self.star(v) {
                    if tet_number[t as usize] == NONE {
                        tet_number[t as usize] = tets.len() as u32;
                        tets.push(Tet { corners: self.tet(t).corners.map(|v| number(v, &mut order)), ..*self.tet(t) });
                    }
                }
            }
        }
        tets.iter_mut().for_each(|tet| tet.across = tet.across.map(|t| tet_number[t as usize]));
        let renamed = |[a, b]: [u32; 2]| edge_key(vertex_number[a as usize], vertex_number[b as usize]);
        let curves = self.curves.drain().map(|(ends, curve)| (renamed(ends), curve)).collect();
        let witnesses = self.witnesses.drain().map(|(t, points)| (tet_number[t as usize], points)).collect();
        let vertices = order.iter().map(|&v| self.vertices[v as usize]).collect();
        *self = Self { witnesses, drift: self.drift, ..Self::new(self.reference, self.gaps, vertices, tets, curves) };
    }
}
