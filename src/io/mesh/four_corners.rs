//! Telling quads from tetrahedra that were saved as faces with four corners.
//!
//! Neighbouring quads share two corners. Neighbouring tetrahedra share three, and lie on either side of them.

use std::collections::TryReserveError;

use crate::geometry::Vec3;

/// A corner this far from the plane of the other three, as a sine, is not there by rounding or by a gentle bend.
const LEAST_RISE: f64 = 1e-2;

/// The most that [`are_tetrahedra`] takes for each face: four sides and a mark.
pub(super) const BYTES_PER_FACE: usize = 4 * size_of::<([usize; 3], bool, usize)>() + 1;

/// Whether most of `faces` meet another as tetrahedra do. One alone may be either, and counts as a quad.
pub(super) fn are_tetrahedra(
    faces: impl Iterator<Item = [usize; 4]> + Clone,
    position: impl Fn(usize) -> [f64; 3],
) -> Result<bool, TryReserveError> {
    // Each side is three corners in ascending order, then whether the fourth is above them, then the face.
    let (mut sides, mut solid) = (Vec::new(), Vec::new());
    let count = faces.clone().count();
    sides.try_reserve_exact(4 * count)?;
    solid.try_reserve_exact(count)?;
    for (face, mut corners) in faces.enumerate() {
        solid.push(false);
        corners.sort_unstable();
        let [a, b, c, d] = corners;
        for (side, apex) in [([a, b, c], d), ([a, b, d], c), ([a, c, d], b), ([b, c, d], a)] {
            let rise = rise(side.map(&position), position(apex));
            if rise.abs() > LEAST_RISE {
                sides.push((side, rise > 0.0, face));
            }
        }
    }
    sides.sort_unstable();
    for shared in sides.chunk_by(|a, b| a.0 == b.0).filter(|shared| shared[0].1 != shared[shared.len() - 1].1) {
        shared.iter().for_each(|side| solid[side.2] = true);
    }
    Ok(2 * solid.iter().filter(|&&solid| solid).count() > solid.len())
}

/// The sine of the angle at which `apex` rises from the plane of `side`, seen from its first corner. Zero without a plane.
fn rise([origin, b, c]: [[f64; 3]; 3], apex: [f64; 3]) -> f64 {
    let [u, v, w] = [b, c, apex].map(|point| (Vec3(point) - Vec3(origin)).unit());
    u.cross(v).unit().dot(w)
}
