//! Curvature, as the shape operator of a triangle whose normal is linear between those at its corners.

use super::complex::{Complex, Corner};
use crate::geometry::Vec3;

/// The gradient of the unit normal: the sum over the corners of `normal gradient'`. Its eigenvalues along the surface
/// are the principal curvatures `k1` and `k2`.
pub(crate) struct ShapeOperator {
    pub normals: [Vec3; 3],
    /// Of the corners' hat functions. If they are multiplied by the area, this is the operator's integral.
    pub gradients: [Vec3; 3],
}

impl ShapeOperator {
    /// The rows of its matrix, whose squares sum to `k1^2 + k2^2`.
    pub fn rows(&self) -> [Vec3; 3] {
        [0, 1, 2].map(|a| (0..3).map(|k| self.gradients[k] * self.normals[k][a]).sum())
    }

    /// How fast the normal turns along a unit `direction`.
    pub fn bending(&self, direction: Vec3) -> f64 {
        (0..3).map(|k| self.normals[k] * self.gradients[k].dot(direction)).sum::<Vec3>().norm()
    }

    /// `(k1 - k2) z^2` for the first principal direction `z`, if the first two axes are tangent.
    pub fn anisotropy(&self) -> Vec3 {
        (0..3).map(|k| self.normals[k].complex_product(self.gradients[k])).sum()
    }
}

impl Complex {
    /// That of a triangle, in its own frame, from the normals of the fans at its corners.
    pub fn shape_operator(&self, cell: usize) -> ShapeOperator {
        let (frame, [a, b, c, _]) = (self.cell_frame(cell), self.shape(cell).gradients);
        let normal = |corner| frame.coordinates(self.fan_frame(self.fan(corner)).0[2]) * self.turn(corner).sign;
        ShapeOperator { normals: [0, 1, 2].map(|k| normal(Corner { cell, k })), gradients: [a, b, c] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cylinder_bends_by_the_inverse_of_its_radius_and_only_across_its_axis() {
        let (radius, across) = (4.0, Vec3::at_angle(0.5));
        let corners = [Vec3::ZERO, Vec3::AXES[0] * 1e-3, Vec3::AXES[1] * 1e-3];
        let normals = corners.map(|point| (Vec3::AXES[2] + across * (point.dot(across) / radius)).unit());
        let operator =
            ShapeOperator { normals, gradients: [Vec3([-1e3, -1e3, 0.0]), Vec3::AXES[0] * 1e3, Vec3::AXES[1] * 1e3] };
        assert!((operator.bending(across) * radius - 1.0).abs() < 1e-6);
        assert!((0..2).all(|a| (operator.rows()[a] * radius - across * across[a]).norm() < 1e-6));
        assert!(operator.bending(across.perpendicular()) < 1e-4);
        assert!((operator.anisotropy() * radius - across.squared()).norm() < 1e-6);
    }
}
