//! What a link does to the values that pass along it, where each node holds them in coordinates of its own.

use crate::geometry::{Turn, Vec3};

/// A linear map between the coordinates of two nodes. Those of meshes are orthogonal, but sums of them need not be.
pub(crate) trait Transport: Copy {
    const IDENTITY: Self;

    /// This map after `inner`.
    fn after(self, inner: Self) -> Self;

    /// The way back, for an orthogonal map.
    fn transposed(self) -> Self;

    /// How much it scales values, on the mean. A link is as strong as its weight times this.
    fn magnitude(self) -> f64;

    /// The nearest orthogonal map.
    fn orthogonal(self) -> Self;

    /// Whether the two have a sum that is again a transport.
    fn can_sum_with(self, other: Self) -> bool;

    /// `sum` plus `weight` times this. A sum starts from `None`.
    fn added_to(self, sum: Option<Self>, weight: f64) -> Self;

    /// The transport and weight of the one link that stands for several, from the sums of theirs.
    fn of_sum(sum: Self, weight: f64) -> (Self, f64);
}

/// Links that are summed keep their whole weight, and get their mean turn. So every turn is orthogonal.
impl Transport for Turn {
    const IDENTITY: Self = Turn::IDENTITY;

    #[inline]
    fn after(self, inner: Self) -> Self {
        let Vec3([cos, sin, _]) = self.apply(Vec3([inner.cos, inner.sin, 0.0]));
        Self { cos, sin, sign: self.sign * inner.sign }
    }

    #[inline]
    fn transposed(self) -> Self {
        self.inverse()
    }

    #[inline]
    fn magnitude(self) -> f64 {
        1.0
    }

    #[inline]
    fn orthogonal(self) -> Self {
        self
    }

    #[inline]
    fn can_sum_with(self, _: Self) -> bool {
        true
    }

    #[inline]
    fn added_to(self, sum: Option<Self>, weight: f64) -> Self {
        let (sum, share) = (sum.unwrap_or(Self { cos: 0.0, sin: 0.0, sign: 0.0 }), weight.abs());
        Self { cos: sum.cos + share * self.cos, sin: sum.sin + share * self.sin, sign: sum.sign + share * self.sign }
    }

    #[inline]
    fn of_sum(sum: Self, weight: f64) -> (Self, f64) {
        let length = (sum.cos * sum.cos + sum.sin * sum.sin).sqrt();
        let mean = match length {
            0.0 => Self::IDENTITY,
            _ => Self { cos: sum.cos / length, sin: sum.sin / length, sign: sum.sign.signum() },
        };
        // With curvature between the nodes, a negative weight could make the energy negative.
        (mean, weight.max(0.0))
    }
}
