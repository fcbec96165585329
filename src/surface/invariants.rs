//! What must hold of an editable mesh between any two edits, once its features are marked.

use super::polygons::{NONE, Part, Polygons, edge_key};

use std::collections::HashSet;

/// Says which invariant is broken, and where.
type Verdict = Result<(), String>;

macro_rules! require {
    ($holds:expr, $($fault:tt)+) => {
        if !$holds {
            return Err(format!($($fault)+));
        }
    };
}

impl<const N: usize> Polygons<N> {
    /// Checks that the mesh is an oriented manifold whose lists, patches and curves agree. It takes linear time, and
    /// is meant for tests and debug assertions.
    pub fn check(&self) -> Verdict {
        self.check_lists()?;
        self.check_edges()?;
        for v in self.live_vertices() {
            self.check_fan(v)?;
            self.check_vertex(v)?;
        }
        Ok(())
    }

    /// Each face has distinct corners, and `around` lists it at those and nowhere else.
    fn check_lists(&self) -> Verdict {
        require!(self.around.len() == self.vertices.len(), "there is not one list of faces for each vertex");
        let mut expected = vec![Vec::new(); self.vertices.len()];
        for face in 0..self.faces.len() {
            let corners = self.faces[face].corners;
            if corners == [NONE; N] {
                continue;
            }
            for (k, &v) in corners.iter().enumerate() {
                require!(v < self.vertices.len(), "face {face} has a corner that is no vertex");
                require!(!corners[..k].contains(&v), "face {face} repeats vertex {v}");
                expected[v].push(face);
            }
        }
        for (v, expected) in expected.iter().enumerate() {
            let mut listed = self.around[v].clone();
            listed.sort_unstable();
            require!(listed == *expected, "vertex {v} lists the faces {listed:?}, but is in {expected:?}");
        }
        Ok(())
    }

    /// An edge has at most one face on each side. It is on a curve unless it has two of one patch.
    fn check_edges(&self) -> Verdict {
        let (mut sides, mut on_curves) = (HashSet::new(), HashSet::new());
        for face in self.live_faces() {
            for [a, b] in self.sides(face) {
                require!(sides.insert([a, b]), "two faces run from vertex {a} to {b}");
            }
        }
        for face in self.live_faces() {
            for [a, b] in self.sides(face) {
                if self.curve(a, b).is_some() {
                    on_curves.insert(edge_key(a, b));
                    continue;
                }
                let beyond = self.left_of(b, a).map(|other| self.faces[other].patch);
                require!(beyond == Some(self.faces[face].patch), "edge {a}-{b} bounds a patch, but is on no curve");
            }
        }
        require!(on_curves.len() == self.curves.len(), "a curve has an edge that is gone, or that ends in a patch");
        Ok(())
    }

    /// The faces at `v` are joined into one fan, open or closed.
    fn check_fan(&self, v: usize) -> Verdict {
        let faces = &self.around[v];
        let is_at_rim = |&face: &usize| self.left_of(self.from(face, v)[1], v).is_none();
        let first = faces.iter().copied().find(is_at_rim).unwrap_or(faces[0]);
        let next = |&face: &usize| self.left_of(v, self.from(face, v)[N - 1]).filter(|&next| next != first);
        require!(std::iter::successors(Some(first), next).count() == faces.len(), "the mesh is pinched at vertex {v}");
        Ok(())
    }

    /// A vertex is somewhere, and within the patch or curve that it claims.
    fn check_vertex(&self, v: usize) -> Verdict {
        require!(self.point(v).0.iter().all(|x| x.is_finite()), "vertex {v} is not at a finite point");
        match self.vertices[v].part {
            Part::Patch(patch) => {
                let is_inside = self.around[v].iter().all(|&face| self.faces[face].patch == patch);
                require!(is_inside, "vertex {v} has a face outside its patch");
            }
            Part::Curve(curve) => {
                let curves: Vec<usize> = self.neighbours(v).filter_map(|other| self.curve(v, other)).collect();
                require!(curves == [curve; 2], "vertex {v} is on curve {curve}, but has edges of {curves:?}");
            }
            Part::Corner => {}
        }
        Ok(())
    }
}
