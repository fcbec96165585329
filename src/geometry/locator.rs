//! Where points lie among triangles or tetrahedra: the nearest one, and the barycentric weights there.

use super::bvh::{Bvh, Item};
use super::simplex::{barycentric, tetrahedral_weights};
use super::vector::Vec3;

/// A weight below this is rounding: the point is on the facet opposite, and takes nothing from that corner.
const LEAST_WEIGHT: f64 = 1e-12;

/// A search tree of simplices that have the caller's numbers.
pub(crate) enum Locator {
    Triangles(Bvh<3, usize>),
    Tetrahedra(Bvh<4, usize>),
}

/// The nearest point of the simplices to some target.
#[derive(Clone, Copy)]
pub(crate) struct Located {
    pub simplex: usize,
    /// Of its corners. They are not negative and sum to 1, and a triangle's fourth is 0.
    pub weights: [f64; 4],
    pub point: Vec3,
    pub distance: f64,
}

impl Locator {
    /// Of at least one of the `simplices` of this `dimension`, whose corners are at `corner(simplex, k)`.
    pub fn new(
        dimension: usize,
        simplices: impl Iterator<Item = usize>,
        corner: impl Fn(usize, usize) -> Vec3,
    ) -> Self {
        fn items<const N: usize>(
            simplices: impl Iterator<Item = usize>,
            corner: impl Fn(usize, usize) -> Vec3,
        ) -> Vec<Item<N, usize>> {
            simplices.map(|data| Item { corners: std::array::from_fn(|k| corner(data, k)), data }).collect()
        }
        match dimension {
            2 => Self::Triangles(Bvh::new(items(simplices, corner)).with_oriented_boxes()),
            _ => Self::Tetrahedra(Bvh::new(items(simplices, corner))),
        }
    }

    /// A tree takes at most about this many bytes for each simplex, with its boxes.
    pub const BYTES_PER_SIMPLEX: usize = 400;

    pub fn locate(&self, target: Vec3) -> Located {
        let (nearest, simplex, weights) = match self {
            Self::Triangles(tree) => {
                let nearest = tree.nearest(target);
                let item = &tree.items()[nearest.item];
                let [a, b, c] = barycentric(nearest.point, &item.corners);
                (nearest, item.data, [a, b, c, 0.0])
            }
            Self::Tetrahedra(tree) => {
                let nearest = tree.nearest(target);
                let item = &tree.items()[nearest.item];
                (nearest, item.data, tetrahedral_weights(nearest.point, &item.corners))
            }
        };
        let weights = weights.map(|weight| if weight > LEAST_WEIGHT { weight } else { 0.0 });
        let total: f64 = weights.iter().sum();
        let weights = weights.map(|weight| weight / total);
        Located { simplex, weights, point: nearest.point, distance: nearest.distance }
    }
}
