//! Whether an edge is sharp. Every part of the library that treats creases apart asks here.
//!
//! An edge is sharp where the normal turns across it by more than a *crease angle*. The edge may be one of a surface,
//! or one of a volume's boundary. The same test tells a corner on a rim, from the normals of its two sides.

use super::Complex;
use crate::geometry::Vec3;

/// The crease angle of a boundary, unless the caller gives one. It is below the 45 degrees of a chamfer, and above the
/// 30 of a twelve-sided cylinder.
pub(crate) const BOUNDARY_CREASE_ANGLE: f64 = 35f64.to_radians();
/// No smaller turn is sharp, whatever the crease angle, since rounding must not make creases in a plane.
const LEAST_TURN: f64 = 1e-4;

/// Whether the normal turns by more than `crease_angle`, in radians, from one side of an edge to the other.
///
/// The normals may have any length, but must point to the same side, as the outward normals of a boundary do.
#[inline]
pub(crate) fn is_sharp(normal: Vec3, other_normal: Vec3, crease_angle: f64) -> bool {
    normal.angle_to(other_normal) > crease_angle.max(LEAST_TURN)
}

impl Complex {
    /// Whether a triangle's edge opposite corner `k` has one other triangle, and is sharp. Winding does not matter.
    pub fn is_crease(&self, cell: usize, k: usize, crease_angle: f64) -> bool {
        let nodes = self.cell(cell);
        let beyond =
            self.neighbour(cell, k).and_then(|other| self.cell(other).iter().find(|node| !nodes.contains(node)));
        let Some(&beyond) = beyond else { return false };
        let [apex, tail, head] = [0, 1, 2].map(|step| self.points[nodes[(k + step) % 3] as usize]);
        let edge = head - tail;
        is_sharp(edge.cross(apex - tail), (self.points[beyond as usize] - tail).cross(edge), crease_angle)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use crate::Mesh;

    #[test]
    fn a_fold_is_a_crease_from_its_own_angle_down_however_it_is_wound() {
        for fold in [0.3f64, 1.5, 3.0] {
            let vertices = array![[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [fold.cos(), 0.0, fold.sin()]];
            for triangles in [array![[2, 0, 1], [3, 1, 0]], array![[2, 0, 1], [3, 0, 1]]] {
                let mesh = Mesh::new(vertices.view(), triangles.view()).unwrap();
                let creases = |angle: f64| (0..6).filter(|i| mesh.complex().is_crease(i / 3, i % 3, angle)).count();
                assert_eq!((creases(fold - 0.01), creases(fold + 0.01)), (2, 0));
            }
        }
    }
}
