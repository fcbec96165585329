//! The pull of guides and lone constraints on the crosses around them.
//!
//! A point has no capacity: the finer the mesh, the less a field that is held at one vertex turns beside it. Nor can
//! stripes or quads turn along a curve alone. So both also draw a neighbourhood whose size belongs to the shape.

use super::guides::Guided;
use super::mbo::Pull;
use super::options::DesignOptions;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::graph::Dijkstra;
use crate::mesh::{Complex, Corner};
use crate::runtime::Job;

/// The reach, as a share of the side of a square as large as the piece. It is one or two wavelengths of a usual pattern.
const REACH: f64 = 0.125;
/// A misfit dies away by a factor of e so many times within the reach.
const FIRMNESS: f64 = 8.0;
/// A guide has a capacity of its own, so among crosses it takes only this share of the reach.
const OF_GUIDES: f64 = 0.5;

/// A held fan, as another one near it sees it.
#[derive(Clone, Copy, Default)]
struct Source {
    point: Vec3,
    /// Carried to the other's coordinates.
    direction: Vec3,
    radius: f64,
}

/// The reach on each piece of a mesh of triangles.
pub(super) fn reaches(mesh: &Complex, options: &DesignOptions) -> Vec<f64> {
    let share = REACH.max(options.least_reach);
    mesh.piece_sizes().into_iter().map(|area| share * area.sqrt()).collect()
}

/// A pull for each fan, or none, on the `power` of its direction.
pub(super) fn pulls(
    mesh: &Complex,
    options: &DesignOptions,
    guided: &[Guided],
    power: fn(Vec3) -> Vec3,
    job: &Job,
) -> Result<Vec<Pull>> {
    let of_guides = if options.lines { 1.0 } else { (options.least_reach / REACH).clamp(OF_GUIDES, 1.0) };
    let mut held: Vec<_> = guided.iter().map(|guided| (guided.fan, guided.direction, of_guides)).collect();
    held.extend(lone_constraints(mesh, options)?.into_iter().map(|(fan, direction)| (fan, direction, 1.0)));
    if held.is_empty() {
        return Ok(Vec::new());
    }
    let (reaches, point) = (reaches(mesh, options), |fan: usize| mesh.points[mesh.fan_node(fan)]);
    let mut distances = Dijkstra::new(mesh.fan_count());
    let mut nearest = vec![Source::default(); mesh.fan_count()];
    for (fan, direction, share) in held {
        distances.offer(fan, 0.0);
        nearest[fan] = Source { point: point(fan), direction, radius: share * reaches[mesh.fan_piece(fan)] };
    }
    let mut pulls = vec![Pull::NONE; mesh.fan_count()];
    while let Some((fan, distance)) = distances.pop() {
        job.check()?;
        let (source, firmness) = (nearest[fan], FIRMNESS / reaches[mesh.fan_piece(fan)]);
        let weight = mesh.fan_mass(fan) * firmness.powi(2) * (1.0 - (distance / source.radius).powi(2));
        pulls[fan] = Pull::in_plane(power(source.direction) * weight);
        for (from, to) in mesh.fan_edges(fan) {
            let distance = (point(mesh.fan(to)) - source.point).norm().max(distance);
            if distance < source.radius && distances.offer(mesh.fan(to), distance) {
                nearest[mesh.fan(to)] = Source { direction: mesh.carry(source.direction, from, to), ..source };
            }
        }
    }
    Ok(pulls)
}

/// The constraints that have none beside them. A row or a patch of them has a capacity of its own.
fn lone_constraints(mesh: &Complex, options: &DesignOptions) -> Result<Vec<(usize, Vec3)>> {
    let (mut constraints, mut is_held) = (Vec::new(), vec![false; mesh.fan_count()]);
    options.for_constraints(mesh, |fan, direction, _| {
        constraints.push((fan, direction));
        is_held[fan] = true;
    })?;
    let ends_held = |(_, to): (Corner, Corner)| is_held[mesh.fan(to)];
    constraints.retain(|&(fan, _)| !mesh.fan_edges(fan).any(ends_held));
    Ok(constraints)
}
