//! Refuses a surface that passes through itself nearly everywhere. It has no shape that quads could follow, and every
//! search for its nearest point would visit most of it.

use super::pieces::Piece;
use crate::error::{Ix, Result, fail};
use crate::geometry::Vec3;
use crate::mesh::Complex;
use crate::runtime::Job;

/// So many edges of a piece are compared with all of its triangles.
const SAMPLES: usize = 32;
/// A piece is tangled if most of them pass through at least so many. Limbs that overlap do that only along curves.
const CROSSINGS: usize = 4;
/// An edge that only touches a triangle, to within this share of their sizes, does not pass through it.
const TOUCHING: f64 = 1e-4;

pub(super) fn check_untangled(mesh: &Complex, piece: &Piece, job: &Job) -> Result<()> {
    let (faces, mut tangled) = (piece.mesh.faces.len(), 0);
    for sample in 0..SAMPLES {
        job.check()?;
        let [tail, head, _] = piece.mesh.points(sample * faces / SAMPLES);
        let mut crossed = (0..faces).filter(|&face| passes_through(tail, head, piece.mesh.points(face)));
        tangled += usize::from(crossed.nth(CROSSINGS - 1).is_some());
    }
    if 2 * tangled > SAMPLES {
        fail!(
            InvalidMesh,
            "the piece with element {} passes through itself nearly everywhere, so no quads can follow it; check that the \
             triangles belong to these vertices, in this order",
            Ix(mesh.element(piece.cells[0]))
        );
    }
    Ok(())
}

fn passes_through(tail: Vec3, head: Vec3, [a, b, c]: [Vec3; 3]) -> bool {
    let (edge, normal) = (head - tail, (b - a).cross(c - a));
    let rise = edge.dot(normal);
    let is_within = |part: f64| (TOUCHING..1.0 - TOUCHING).contains(&(part / rise));
    is_within((a - tail).dot(normal))
        && rise.abs() > TOUCHING * edge.norm() * normal.norm()
        && [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| is_within((from - tail).cross(to - tail).dot(edge)))
}
