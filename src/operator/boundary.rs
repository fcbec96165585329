//! Setting the boundary conditions.

use super::Operator;
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::scheme::{Boundary, Conditions};

impl Operator {
    /// What holds on the boundary, but for the parts that [`set_boundary_on`](Self::set_boundary_on) has changed.
    pub fn boundary(&self) -> Boundary {
        self.options.boundary
    }

    /// Changes what holds on the whole boundary, including the parts that had a condition of their own. The ordering is
    /// kept.
    pub fn set_boundary(&mut self, boundary: Boundary) {
        self.options.boundary = boundary;
        self.set_conditions(Conditions::everywhere(boundary));
    }

    /// Changes what holds on the boundary edges, or in a volume the boundary triangles, whose vertices are all among
    /// `vertices`. The rest of the boundary stays as it is.
    ///
    /// It is an error if there is no such facet. Vertices that are on none get a warning.
    pub fn set_boundary_on(&mut self, boundary: Boundary, vertices: &[usize]) -> Result<()> {
        let mesh = self.mesh.complex();
        let mut is_named = vec![false; mesh.node_count()];
        for (row, &vertex) in vertices.iter().enumerate() {
            self.mesh.check_vertex(&format!("boundary vertex number {}", Ix(row)), vertex)?;
            mesh.node_of_vertex(vertex).into_iter().for_each(|node| is_named[node] = true);
        }
        let (mut conditions, mut is_used) = (self.conditions.clone(), vec![false; mesh.node_count()]);
        for facet in mesh.all_boundary_facets().filter(|facet| !mesh.is_branching(facet.cell, facet.k)) {
            let nodes = mesh.facet_corners(facet).map(|corner| mesh.node(corner));
            if nodes.clone().all(|node| is_named[node]) {
                conditions.set(facet, boundary);
                nodes.for_each(|node| is_used[node] = true);
            }
        }
        let facet = if mesh.dimension == 2 { "edge" } else { "triangle" };
        if !is_used.contains(&true) {
            fail!(
                InvalidArgument,
                "no boundary {facet} has all of its vertices among the {} that were named; to hold single or inner \
                 vertices, fix their values in `solve` or `interpolate`",
                vertices.len()
            );
        }
        let is_unused = |&vertex: &usize| !mesh.node_of_vertex(vertex).is_some_and(|node| is_used[node]);
        let unused = vertices.iter().copied().filter(is_unused).collect();
        let what = format!("vertices are on no boundary {facet} whose vertices were all named, and get no condition");
        self.warnings.extend(Warning::listing(WarningKind::DataSkipped, unused, &what));
        self.set_conditions(conditions);
        Ok(())
    }

    fn set_conditions(&mut self, conditions: Conditions) {
        if conditions != self.conditions {
            self.conditions = conditions;
            self.forget_energy();
        }
    }
}
