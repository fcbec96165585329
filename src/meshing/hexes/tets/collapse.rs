//! Removes a vertex, by merging it into a neighbour.

use super::measures::delaunay_cost;
use super::{Tet, Tets, edge_key};
use crate::graph::NONE;
use crate::surface::Part;

/// Two corners may merge if the curve between them is shorter than this, since its cells would be nearly flat.
pub(crate) const SHORTEST_CURVE: f64 = 0.02;

impl Tets<'_> {
    /// The neighbours that `v` could merge into without leaving its part, given its star.
    pub fn heirs(&self, v: u32, star: &[u32]) -> Vec<u32> {
        let Some(part) = self.part(v) else { return self.vertices_of(star).into_iter().filter(|&u| u != v).collect() };
        let is_heir = |&other: &u32| match part {
            Part::Patch(_) => true,
            Part::Curve(_) => self.curve(v, other).is_some(),
            Part::Corner => self.part(other) == Some(Part::Corner) && self.length(v, other) < SHORTEST_CURVE,
        };
        self.beside_on_boundary(v, star).filter(is_heir).collect()
    }

    /// The neighbours of `v` along the boundary, given its star.
    fn beside_on_boundary(&self, v: u32, star: &[u32]) -> impl Iterator<Item = u32> {
        let ghosts = star.iter().map(|&t| self.tet(t)).filter(|tet| tet.is_ghost());
        ghosts.map(move |ghost| ghost.corners[(ghost.slot(v) + 1) % 3])
    }

    /// Merges `v` into the heir that leaves the tetrahedra nearest to Delaunay, of those that `accept` lets through and
    /// that can be merged into. Tells whether there was one.
    pub fn collapse(&mut self, v: u32, accept: impl Fn(&Self, u32) -> bool) -> bool {
        let star = self.star(v);
        let heirs = self.heirs(v, &star);
        let faces = star.iter().map(|&t| self.tet(t)).filter(|tet| !tet.is_ghost()).map(|tet| tet.face(tet.slot(v)));
        let faces: Vec<_> = faces.map(|face| (face, self.points(face))).collect();
        let cost = |heir: u32| {
            let mut cones = faces.iter().filter(|(face, _)| !face.contains(&heir));
            let sum = cones.try_fold(0.0, |sum, &(_, [a, b, c])| {
                Some(sum + delaunay_cost([a, b, c, self.point(heir)])).filter(|sum: &f64| sum.is_finite())
            });
            Some((sum?, heir))
        };
        let mut choices: Vec<_> = heirs.iter().copied().filter(|&heir| accept(self, heir)).filter_map(cost).collect();
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        choices.into_iter().any(|(_, heir)| self.merge(v, heir, &star))
    }

    /// Whether the boundary would keep to the input if `v` merged into `heir`, whatever became of the inside.
    pub fn may_leave(&self, v: u32, heir: u32, star: &[u32]) -> bool {
        self.part(v).is_none() || self.new_witnesses(star, &self.merged(v, heir, star), Some(self.point(v))).is_some()
    }

    fn merged(&self, v: u32, heir: u32, star: &[u32]) -> Vec<Tet> {
        let kept = star.iter().map(|&t| self.tet(t)).filter(|tet| !tet.has(heir));
        kept.map(|tet| Tet::new(tet.face(tet.slot(v)), heir, tet.patch)).collect()
    }

    fn merge(&mut self, v: u32, heir: u32, star: &[u32]) -> bool {
        let curves = self.beside_on_boundary(v, star).filter_map(|other| Some((other, self.curve(v, other)?)));
        let curves: Vec<(u32, usize)> = curves.collect();
        let is_doubled = |&(other, _): &(u32, usize)| self.curve(heir, other).is_some();
        if curves.iter().any(is_doubled) || !self.keeps_topology(v, heir, star) {
            return false;
        }
        let new = self.merged(v, heir, star);
        // Without a new tetrahedron inside, a whole piece could vanish.
        let goes = |&t: &u32| self.tet(t).is_ghost() || self.tet(t).has(v);
        let is_hollow = new.iter().all(Tet::is_ghost) && self.star(heir).iter().all(goes);
        if is_hollow || !self.replace(star, &new, Some(v)) {
            return false;
        }
        self.tet_at[v as usize] = NONE;
        for (other, curve) in curves {
            self.curves.remove(&edge_key(v, other));
            self.curves.extend((other != heir).then_some((edge_key(heir, other), curve)));
        }
        true
    }

    /// The link condition of Dey and others: whatever is joined to both ends of the edge is in the ring around it.
    fn keeps_topology(&self, v: u32, heir: u32, star: &[u32]) -> bool {
        let first = *star.iter().find(|&&t| self.tet(t).has(heir)).expect("an heir is a neighbour");
        let (_, ring) = self.shell(v, heir, first);
        // The vertices off the ring, and the chords across it, that one end is joined to.
        let joined = |end: u32, other_end: u32, star: &[u32]| {
            let mut joined = Vec::with_capacity(3 * star.len());
            for tet in star.iter().map(|&t| self.tet(t)).filter(|tet| !tet.has(other_end)) {
                let face = tet.face(tet.slot(end));
                let places = face.map(|u| ring.iter().position(|&own| own == u));
                for (k, next) in [(0, 1), (1, 2), (2, 0)] {
                    match (places[k], places[next]) {
                        (None, _) => joined.push([face[k]; 2]),
                        (Some(i), Some(j)) if (2..ring.len() - 1).contains(&i.abs_diff(j)) => {
                            joined.push(edge_key(face[k], face[next]));
                        }
                        _ => {}
                    }
                }
            }
            joined
        };
        let mut own = joined(v, heir, star);
        own.sort_unstable();
        own.dedup();
        joined(heir, v, &self.star(heir)).iter().all(|item| own.binary_search(item).is_err())
    }
}
