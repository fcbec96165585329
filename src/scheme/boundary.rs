//! The boundary conditions: one for the whole boundary, and any others on chosen facets.

use std::collections::{BTreeMap, BTreeSet};

use crate::mesh::{Complex, Corner};
use crate::refine::Origin;

/// What holds on the boundary, or on a part of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// The normal derivative is zero.
    #[default]
    Neumann,
    /// Nothing is imposed, so affine functions have no energy.
    Natural,
    /// The value is zero, and so is the slope along the boundary. The plate is simply supported.
    Pinned,
    /// The value and the whole gradient are zero.
    Clamped,
}

impl Boundary {
    fn holds_value(self) -> bool {
        matches!(self, Self::Pinned | Self::Clamped)
    }
}

/// The condition on each boundary facet. A facet is named by the corner that lies opposite it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Conditions {
    whole: Boundary,
    /// The facets that differ from the whole, by cell and corner.
    parts: BTreeMap<(usize, usize), Boundary>,
}

impl Conditions {
    pub const fn everywhere(whole: Boundary) -> Self {
        Self { whole, parts: BTreeMap::new() }
    }

    pub fn set(&mut self, facet: Corner, boundary: Boundary) {
        if boundary == self.whole {
            self.parts.remove(&(facet.cell, facet.k));
        } else {
            self.parts.insert((facet.cell, facet.k), boundary);
        }
    }

    /// The condition on a boundary facet. A non-manifold facet is no edge of the shape, so nothing pins it.
    pub fn at(&self, mesh: &Complex, Corner { cell, k }: Corner) -> Boundary {
        match self.parts.get(&(cell, k)).copied().unwrap_or(self.whole) {
            boundary if boundary.holds_value() && mesh.is_branching(cell, k) => Boundary::Natural,
            boundary => boundary,
        }
    }

    /// Whether `boundary` was set on the whole or on any part.
    pub fn includes(&self, boundary: Boundary) -> bool {
        self.whole == boundary || self.parts.values().any(|&part| part == boundary)
    }

    /// Whether some facet may leave the normal derivative free, so that an affine function may have no energy.
    pub fn may_tilt(&self) -> bool {
        self.includes(Boundary::Natural) || self.includes(Boundary::Pinned)
    }

    /// The nodes of pinned and clamped facets, ascending.
    pub fn held_nodes(&self, mesh: &Complex) -> Vec<usize> {
        if !self.includes(Boundary::Pinned) && !self.includes(Boundary::Clamped) {
            return Vec::new();
        }
        let held = mesh.all_boundary_facets().filter(|&facet| self.at(mesh, facet).holds_value());
        let nodes = held.flat_map(|facet| mesh.facet_corners(facet).map(|corner| mesh.node(corner)));
        nodes.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The same conditions on the `fine` mesh, whose elements came from `origins`.
    pub fn refined(&self, fine: &Complex, origins: &[Origin]) -> Self {
        let mut refined = Self::everywhere(self.whole);
        for facet in fine.all_boundary_facets().filter(|_| !self.parts.is_empty()) {
            let origin = &origins[fine.element(facet.cell)];
            let lies_opposite = |&k: &usize| fine.facet_corners(facet).all(|corner| origin.corners[corner.k][k] == 0.0);
            let old = (0..=fine.dimension).find(lies_opposite).and_then(|k| self.parts.get(&(origin.cell, k)));
            refined.set(facet, old.copied().unwrap_or(self.whole));
        }
        refined
    }
}
