//! Swaps some tetrahedra for others that have the same faces around them.

use std::cell::Cell;

use super::{GHOST, Tet, Tets};
use crate::geometry::edges;
use crate::graph::NONE;

#[inline]
fn face_key([a, b, c]: [u32; 3]) -> (u64, u32) {
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    (u64::from(low) << 32 | u64::from(a ^ b ^ c ^ low ^ high), high)
}

impl Tets<'_> {
    /// Puts `new` in the place of `old`, unless their faces do not fit together, the topology would change or the skin
    /// refuses. No vertex may be lost but the one that `goes`.
    pub(super) fn replace(&mut self, old: &[u32], new: &[Tet], goes: Option<u32>) -> bool {
        /// Set in the number of a face of a new tetrahedron. Faces are numbered `4 t + k`.
        const NEW: u32 = 1 << 31;
        self.clear_marks();
        old.iter().for_each(|&t| _ = self.mark(t));
        let mut faces = Vec::with_capacity(6 * new.len() + 4);
        for &t in old {
            for (k, &outer) in self.tet(t).across.iter().enumerate().filter(|&(_, &outer)| !self.is_marked(outer)) {
                let back = self.tet(outer).slot(self.beyond(t, k));
                faces.push((face_key(self.tet(t).face(k)), 4 * outer + back as u32));
            }
        }
        for (i, tet) in new.iter().enumerate() {
            (0..4).for_each(|k| faces.push((face_key(tet.face(k)), NEW | (4 * i + k) as u32)));
        }
        faces.sort_unstable_by_key(|&((low, high), _)| u128::from(low) << 32 | u128::from(high));
        if faces.chunk_by(|a, b| a.0 == b.0).any(|same| same.len() != 2)
            || self.loses_vertex(old, new, goes)
            || (self.tangled > 0 && self.repeats_outside(old, new))
        {
            return false;
        }
        let witness = goes.filter(|&v| self.part(v).is_some()).map(|v| self.point(v));
        let Some(witnesses) = self.new_witnesses(old, new, witness) else { return false };

        for &t in old {
            if self.tet(t).is_ghost() {
                self.witnesses.remove(&t);
            } else if self.tangled > 0 && self.is_tangled(self.tet(t)) {
                self.tangled -= 1;
            }
            self.tets[t as usize].corners = [NONE; 4];
            self.removed.push(t);
        }
        let numbers: Vec<u32> = new.iter().map(|&tet| self.add(tet)).collect();
        let place = |face: u32| {
            let t = if face & NEW == 0 { face / 4 } else { numbers[(face ^ NEW) as usize / 4] };
            (t, face as usize % 4)
        };
        for pair in faces.chunks(2) {
            let ((first, i), (second, j)) = (place(pair[0].1), place(pair[1].1));
            self.tets[first as usize].across[i] = second;
            self.tets[second as usize].across[j] = first;
        }
        for (i, point) in witnesses {
            self.witnesses.entry(numbers[i]).or_default().push(point);
        }
        true
    }

    fn add(&mut self, tet: Tet) -> u32 {
        let t = self.removed.pop().unwrap_or_else(|| {
            self.tets.push(tet);
            self.marks.push(Cell::new(0));
            self.tets.len() as u32 - 1
        });
        self.tets[t as usize] = tet;
        tet.corners.iter().filter(|&&v| v != GHOST).for_each(|&v| self.tet_at[v as usize] = t);
        self.unsettled.push(t);
        t
    }

    fn loses_vertex(&mut self, old: &[u32], new: &[Tet], goes: Option<u32>) -> bool {
        let stamp = self.stamp.get();
        self.vertex_marks.resize(self.vertex_marks.len().max(self.vertices.len()), 0);
        for &v in new.iter().flat_map(|tet| &tet.corners).chain(&goes).filter(|&&v| v != GHOST) {
            self.vertex_marks[v as usize] = stamp;
        }
        old.iter().flat_map(|&t| &self.tet(t).corners).any(|&v| v != GHOST && self.vertex_marks[v as usize] != stamp)
    }

    /// Whether one of the `new` tetrahedra has an edge or a face that none of the `old` has, but another does. Among
    /// positive tetrahedra that cannot be, since the two would overlap.
    fn repeats_outside(&self, old: &[u32], new: &[Tet]) -> bool {
        let is_repeated = |corners: &[u32]| {
            let has_all = |&t: &u32| corners.iter().all(|&v| self.tet(t).has(v));
            let is_old = |&v: &u32| v == GHOST || self.has_vertex(v);
            let least = corners.iter().copied().fold(GHOST, u32::min);
            corners.iter().all(is_old) && !old.iter().any(has_all) && self.star(least).iter().any(has_all)
        };
        new.iter().any(|tet| {
            edges(4).iter().any(|&(i, j)| is_repeated(&[tet.corners[i], tet.corners[j]]))
                || (0..4).any(|k| is_repeated(&tet.face(k)))
                || is_repeated(&tet.corners)
        })
    }
}
