//! The caller's guides, as the quads near them feel them.
//!
//! A field that follows a guide is not enough: relaxing and mending would straighten the quads again.

use std::sync::Arc;

use super::polygons::direction;
use crate::geometry::{Bvh, Item, Polylines, Vec3};

/// A guide steers the quads within so many sizes of it, and the nearest most.
const REACH: f64 = 2.5;

#[derive(Clone, Default)]
pub(crate) struct Steering(Option<Arc<Bvh<2, Vec3>>>);

impl Steering {
    /// The `guides` lie on the surface, with a few points for each quad.
    pub fn new(guides: &Polylines) -> Self {
        /// A segment's direction is that of the chord over so many more to each side, which evens out a shaky hand.
        const SPAN: usize = 3;
        let mut items = Vec::new();
        for points in guides.iter() {
            for k in 1..points.len() {
                let chord = points[(k + SPAN).min(points.len() - 1)] - points[(k - 1).saturating_sub(SPAN)];
                items.push(Item { corners: [points[k - 1], points[k]], data: direction(chord) });
            }
        }
        Self((!items.is_empty()).then(|| Arc::new(Bvh::new(items))))
    }

    /// The direction of the guide that steers a quad of this `size` at `centre`, and how strongly, from 0 to 1.
    #[inline]
    pub fn at(&self, centre: Vec3, size: f64) -> Option<(Vec3, f64)> {
        let guides = self.0.as_ref()?;
        let foot = guides.nearest(centre);
        let weight = 1.0 - (foot.distance / (REACH * size)).powi(2);
        (weight > 0.0).then(|| (guides.items()[foot.item].data, weight))
    }
}
