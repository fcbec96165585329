//! Vectors in space, and the orthogonal maps between tangent frames. Planar quantities have zero as their third part.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Index, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vec3(pub [f64; 3]);

impl Vec3 {
    pub const ZERO: Self = Self([0.0; 3]);
    pub const AXES: [Self; 3] = [Self([1.0, 0.0, 0.0]), Self([0.0, 1.0, 0.0]), Self([0.0, 0.0, 1.0])];

    /// From two or three numbers.
    pub fn padded<'a>(parts: impl IntoIterator<Item = &'a f64>) -> Self {
        let mut parts = parts.into_iter();
        Self(std::array::from_fn(|_| parts.next().copied().unwrap_or(0.0)))
    }

    /// The unit vector in the plane at `angle` from the first axis.
    pub fn at_angle(angle: f64) -> Self {
        Self([angle.cos(), angle.sin(), 0.0])
    }

    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self[0] * other[0] + self[1] * other[1] + self[2] * other[2]
    }

    #[inline]
    pub fn cross(self, other: Self) -> Self {
        let (Self([a, b, c]), Self([x, y, z])) = (self, other);
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }

    #[inline]
    pub fn norm(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The unit vector along this one, or zero for zero.
    #[inline]
    pub fn unit(self) -> Self {
        let largest = self[0].abs().max(self[1].abs()).max(self[2].abs());
        if largest == 0.0 {
            return Self::ZERO;
        }
        let scaled = Self(self.0.map(|x| x / largest));
        scaled * (1.0 / scaled.norm())
    }

    /// The point at this share of the way to `other`.
    #[inline]
    pub fn lerp(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }

    /// What is left after taking out the part along the unit vector `normal`.
    #[inline]
    pub fn without(self, normal: Self) -> Self {
        self - normal * self.dot(normal)
    }

    /// Some unit vector at right angles to this unit vector; in the plane if this one is.
    pub fn perpendicular(self) -> Self {
        Self::AXES[if self[2].abs() < 0.9 { 2 } else { 0 }].cross(self).unit()
    }

    /// The product of the parts in the plane, taken as complex numbers.
    #[inline]
    pub fn complex_product(self, other: Self) -> Self {
        Self([self[0] * other[0] - self[1] * other[1], self[0] * other[1] + self[1] * other[0], 0.0])
    }

    /// `z^2`, for a vector in the plane taken as a complex number. It is the same for both directions of a line.
    #[inline]
    pub fn squared(self) -> Self {
        Self([self[0] * self[0] - self[1] * self[1], 2.0 * self[0] * self[1], 0.0])
    }

    /// `z^4`, which is the same for all four arms of a cross.
    #[inline]
    pub fn fourth_power(self) -> Self {
        self.squared().squared()
    }

    pub fn angle_to(self, other: Self) -> f64 {
        self.cross(other).norm().atan2(self.dot(other))
    }
}

impl Index<usize> for Vec3 {
    type Output = f64;

    #[inline]
    fn index(&self, axis: usize) -> &f64 {
        &self.0[axis]
    }
}

impl Add for Vec3 {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self([self[0] + other[0], self[1] + other[1], self[2] + other[2]])
    }
}

impl AddAssign for Vec3 {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Vec3 {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Vec3 {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Vec3 {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self([self[0] * factor, self[1] * factor, self[2] * factor])
    }
}

impl Sum for Vec3 {
    fn sum<I: Iterator<Item = Self>>(vectors: I) -> Self {
        vectors.fold(Self::ZERO, Add::add)
    }
}

/// The least and the greatest corner of the box around `points`.
pub(crate) fn bounds(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    points.fold((Vec3([f64::INFINITY; 3]), Vec3([f64::NEG_INFINITY; 3])), |(low, high), point| {
        (Vec3(std::array::from_fn(|a| low[a].min(point[a]))), Vec3(std::array::from_fn(|a| high[a].max(point[a]))))
    })
}

/// Three orthonormal vectors; on a surface, two tangents and the normal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame(pub [Vec3; 3]);

impl Frame {
    pub const IDENTITY: Self = Self(Vec3::AXES);

    /// The coordinates of `vector` in this frame.
    #[inline]
    pub fn coordinates(&self, vector: Vec3) -> Vec3 {
        Vec3(self.0.map(|axis| axis.dot(vector)))
    }

    /// The vector with these coordinates.
    #[inline]
    pub fn vector(&self, coordinates: Vec3) -> Vec3 {
        self.0[0] * coordinates[0] + self.0[1] * coordinates[1] + self.0[2] * coordinates[2]
    }
}

/// An orthogonal map of the plane: the second coordinate is multiplied by `sign`, then the plane is rotated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Turn {
    pub cos: f64,
    pub sin: f64,
    /// -1 where the two frames wind opposite ways.
    pub sign: f64,
}

impl Turn {
    pub const IDENTITY: Self = Self { cos: 1.0, sin: 0.0, sign: 1.0 };

    #[inline]
    pub fn apply(self, Vec3([x, y, z]): Vec3) -> Vec3 {
        Vec3([self.cos * x - self.sin * self.sign * y, self.sin * x + self.cos * self.sign * y, z])
    }

    #[inline]
    pub fn inverse(self) -> Self {
        Self { sin: -self.sign * self.sin, ..self }
    }

    /// What this does to `z^2`.
    #[inline]
    pub fn squared(self) -> Self {
        let Vec3([cos, sin, _]) = Vec3([self.cos, self.sin, 0.0]).squared();
        Self { cos, sin, ..self }
    }

    /// What this does to `z^4`.
    #[inline]
    pub fn fourth_power(self) -> Self {
        self.squared().squared()
    }
}
