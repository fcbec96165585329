//! The mesh so far, in the caller's numbering and units.

use ndarray::{Array2, s};

use super::{Bisection, Origin};
use crate::error::Result;
use crate::refine::result::Refinement;
use crate::runtime::Job;

impl Bisection<'_> {
    /// The refined mesh. From now on the elements are numbered as they are in it.
    pub fn refinement(&mut self, job: &Job) -> Result<Refinement> {
        let (given, corners, count) = (self.mesh.vertices(), self.corners, self.vertex_count());
        job.check_memory("the refined mesh", self.bytes() / 2, self.bytes() / 2)?;
        self.sort_by_parents();
        job.check()?;

        let (old, scale) = (given.nrows(), self.mesh.complex().scale);
        let added = |vertex: usize| vertex.checked_sub(old).map(|new| &self.added[new]);
        let mut vertices = Array2::from_shape_fn((count, given.ncols()), |(vertex, axis)| {
            added(vertex).map_or(0.0, |new| self.points[new.node as usize][axis] * scale)
        });
        vertices.slice_mut(s![..old, ..]).assign(&given);
        let sources = Array2::from_shape_fn((count, corners), |(vertex, k)| {
            added(vertex).map_or(vertex, |new| self.roots[new.root as usize].vertices[k] as usize)
        });
        let weights = Array2::from_shape_fn((count, corners), |(vertex, k)| {
            added(vertex).map_or(f64::from(k == 0), |new| new.weights[k])
        });
        let elements =
            Array2::from_shape_fn((self.elements.len(), corners), |(e, k)| self.elements[e].vertices[k] as usize);
        let parents = self.elements.iter().map(|element| self.roots[element.root as usize].parent as usize).collect();
        let old_counts = (old, self.mesh.element_count());
        Ok(Refinement {
            vertices,
            elements,
            parents,
            sources,
            weights,
            old_counts,
            warnings: Vec::new(),
            memory_limit: job.memory_limit(),
        })
    }

    /// Where each element lies on the old mesh.
    pub fn origins(&self) -> Vec<Origin> {
        self.elements.iter().map(|element| element.origin).collect()
    }

    /// Whether some of the caller's elements have no children.
    pub(in crate::refine) fn lost_elements(&self) -> bool {
        let mut is_kept = vec![false; self.mesh.element_count()];
        self.roots.iter().for_each(|root| is_kept[root.parent as usize] = true);
        is_kept.contains(&false)
    }

    fn sort_by_parents(&mut self) {
        self.elements.sort_by_cached_key(|element| self.roots[element.root as usize].parent);
        self.stars.iter_mut().for_each(Vec::clear);
        for (element, index) in self.elements.iter().zip(0..) {
            element.nodes[..self.corners].iter().for_each(|&node| self.stars[node as usize].push(index));
        }
    }
}
