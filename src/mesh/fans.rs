//! Fans: the corners at one node that are joined through facets. On a manifold each node has exactly one.
//!
//! On a curved surface each fan gets polar coordinates, by scaling its angles to a full turn, and a tangent frame in
//! space that agrees with them as well as a plane can.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::complex::{Complex, Corner, Fans};
use super::facets::AGAINST_FLAT;
use crate::error::Result;
use crate::geometry::{Frame, Turn, Vec3};
use crate::graph::{Lists, NONE, UnionFind};
use crate::runtime::Job;

impl Fans {
    pub fn new(mesh: &Complex, job: &Job) -> Result<Self> {
        // With an inclusive range the compiler tests an unset bound here, which valgrind reports.
        let corners = (0..mesh.cell_count()).flat_map(|cell| (0..mesh.dimension + 1).map(move |k| Corner { cell, k }));
        let mut sets = UnionFind::new(4 * mesh.cell_count());
        let mut is_at_flat = vec![false; mesh.node_count()];
        for cell in 0..mesh.cell_count() {
            job.check()?;
            for facet in 0..=mesh.dimension {
                let others = (0..=mesh.dimension).filter(|&k| k != facet).map(|k| Corner { cell, k });
                if let Some(across) = mesh.neighbour(cell, facet).filter(|&across| across < cell) {
                    others.for_each(|corner| sets.join(corner.id(), mesh.corner_at(across, mesh.node(corner)).id()));
                } else if mesh.neighbours[cell][facet] == AGAINST_FLAT {
                    others.for_each(|corner| is_at_flat[mesh.node(corner)] = true);
                }
            }
        }
        let by_node = Lists::group(mesh.node_count(), corners.clone().map(|corner| (mesh.node(corner), corner.id())));
        let mut fans = Self { starts: vec![0], of_corner: vec![NONE; 4 * mesh.cell_count()], ..Self::default() };
        for (node, ids) in by_node.iter().enumerate() {
            job.check()?;
            for &id in ids {
                let first = if is_at_flat[node] { ids[0] as usize } else { sets.find(id as usize) };
                if first == id as usize {
                    fans.of_corner[first] = fans.node.len() as u32;
                    fans.node.push(node as u32);
                }
                fans.of_corner[id as usize] = fans.of_corner[first];
            }
            fans.starts.push(fans.node.len() as u32);
        }
        fans.corners = if fans.node.len() == mesh.node_count() {
            by_node
        } else {
            Lists::group(fans.node.len(), corners.map(|corner| (fans.of_corner[corner.id()] as usize, corner.id())))
        };
        Ok(fans)
    }
}

/// The turns of all corners and the frames of all fans of a curved surface.
pub(super) fn polar_coordinates(mesh: &Complex, job: &Job) -> Result<(Vec<[Turn; 3]>, Vec<Frame>)> {
    // In batches, since the allocator would not give back the many small lists of a whole mesh.
    const BATCH: usize = 1 << 13;
    let (mut turns, mut frames) = (vec![[Turn::IDENTITY; 3]; mesh.cell_count()], Vec::with_capacity(mesh.fan_count()));
    for first in (0..mesh.fan_count()).step_by(BATCH) {
        job.check()?;
        let fans = (first..mesh.fan_count().min(first + BATCH)).into_par_iter();
        for (corners, frame) in fans.map(|fan| unroll(mesh, fan)).collect::<Vec<_>>() {
            corners.into_iter().for_each(|(corner, turn)| turns[corner.cell][corner.k] = turn);
            frames.push(frame);
        }
    }
    Ok((turns, frames))
}

/// The turns of all corners when each vertex's angle defect is shared among its cells by their areas, not their angles,
/// so that a needle gets next to no curvature. On average they agree with [`Complex::turn`]. Empty unless the mesh is a
/// curved surface.
pub(crate) fn turns_by_area(mesh: &Complex, job: &Job) -> Result<Vec<[Turn; 3]>> {
    let mut turns = mesh.fans.turns.clone();
    for fan in (0..mesh.fan_count()).filter(|_| !mesh.fans.turns.is_empty()) {
        job.check()?;
        let (wedges, closed) = walk(mesh, fan);
        if !closed {
            continue;
        }
        let angle: f64 = wedges.iter().map(|wedge| wedge.angle).sum();
        let area: f64 = wedges.iter().map(|wedge| mesh.volumes[wedge.corner.cell]).sum();
        let share = |wedge: &Wedge| mesh.volumes[wedge.corner.cell] / area;
        // How much further round the fan the middle of each wedge comes to lie.
        let shifts = wedges.iter().scan(0.0, |passed, wedge| {
            let gain = (TAU - angle) * (share(wedge) - wedge.angle / angle);
            *passed += gain;
            Some((wedge, *passed - gain / 2.0))
        });
        let mean: f64 = shifts.clone().map(|(wedge, shift)| share(wedge) * shift).sum();
        for (wedge, shift) in shifts {
            let (turn, (sin, cos)) =
                (&mut turns[wedge.corner.cell][wedge.corner.k], (wedge.sign * (mean - shift)).sin_cos());
            (turn.cos, turn.sin) = (turn.cos * cos - turn.sin * sin, turn.sin * cos + turn.cos * sin);
        }
    }
    Ok(turns)
}

/// A corner as the walk around its fan meets it.
struct Wedge {
    corner: Corner,
    /// 1 if the walk follows the cell's winding, else -1.
    sign: f64,
    angle: f64,
    frame: Frame,
    /// The angle of the corner's bisector in the cell's frame.
    bisector: f64,
}

/// The fan's corners in order, and whether they close up.
fn walk(mesh: &Complex, fan: usize) -> (Vec<Wedge>, bool) {
    // Stepping by 1 enters a corner along its edge to corner k + 1; by 2, along the other.
    let end = |step: usize| {
        let mut corners = mesh.fan_corners(fan);
        corners.find(|c| mesh.neighbour(c.cell, (c.k + 3 - step) % 3).is_none()).map(|corner| (corner, step))
    };
    let open = end(1).or_else(|| end(2));
    let (mut corner, mut step) = open.unwrap_or((Corner::from_id(mesh.fans.corners[fan][0]), 1));
    let mut wedges = Vec::with_capacity(mesh.fans.corners[fan].len());
    for _ in mesh.fan_corners(fan) {
        let (cell, entry, exit) = (corner.cell, (corner.k + step) % 3, (corner.k + 3 - step) % 3);
        let edge = |k: usize| mesh.points[mesh.node(Corner { cell, k })] - mesh.points[mesh.node(corner)];
        let (frame, sign) = (mesh.cell_frame(cell), if step == 1 { 1.0 } else { -1.0 });
        let (angle, first) = (edge(entry).angle_to(edge(exit)), frame.coordinates(edge(entry)));
        wedges.push(Wedge { corner, sign, angle, frame, bisector: first[1].atan2(first[0]) + sign * angle / 2.0 });
        let Some(next) = mesh.neighbour(cell, entry) else { break };
        corner = mesh.corner_at(next, mesh.node(corner));
        step = (mesh.corner_at(next, mesh.node(Corner { cell, k: exit })).k + 3 - corner.k) % 3;
    }
    (wedges, open.is_none())
}

fn unroll(mesh: &Complex, fan: usize) -> (Vec<(Corner, Turn)>, Frame) {
    let (wedges, closed) = walk(mesh, fan);
    let total: f64 = wedges.iter().map(|wedge| wedge.angle).sum();
    let stretch = if closed { TAU / total } else { 1.0 };
    let normal: Vec3 = wedges.iter().map(|wedge| wedge.frame.0[2] * (wedge.sign * wedge.angle)).sum();
    let normal = if normal.norm() > 1e-6 * total { normal.unit() } else { wedges[0].frame.0[2] * wedges[0].sign };

    let (mut passed, mut tangent) = (0.0, Vec3::ZERO);
    let mut turn = |wedge: &Wedge| {
        let (sin, cos) = (wedge.bisector - wedge.sign * stretch * (passed + wedge.angle / 2.0)).sin_cos();
        passed += wedge.angle;
        // The fan's first axis as this cell sees it, carried to the tangent plane by the least rotation.
        let (seen, own_normal) = (wedge.frame.vector(Vec3([cos, sin, 0.0])), wedge.frame.0[2] * wedge.sign);
        let halfway = (own_normal + normal).unit();
        tangent += (seen - halfway * (2.0 * seen.dot(halfway))) * wedge.angle;
        (wedge.corner, Turn { cos, sin, sign: wedge.sign })
    };
    let turns = wedges.iter().map(&mut turn).collect();
    let tangent = tangent.without(normal);
    let tangent = if tangent.norm() > 1e-6 * total { tangent.unit() } else { normal.perpendicular() };
    (turns, Frame([tangent, normal.cross(tangent), normal]))
}
