//! Corners near 45 or 135 degrees, whose two sides ask for crosses that are nearly as far apart as crosses can be.
//!
//! The cross can turn either way from one side to the other, and the corner's own cross lies half way along one of the
//! two. An edge that cuts across the corner always takes the shorter way. If that is the other one, the triangle between
//! them is singular, and its opposite appears further in.

use std::f64::consts::PI;

use super::crosses::{CANCELLED, Cross, TIED};
use super::dirichlet::Graph;
use super::mbo::Orientation;
use crate::geometry::{Turn, Vec3};
use crate::graph::NONE;
use crate::mesh::{Complex, Corner};

/// How far below half a turn an edge's change of `z^4` is brought, so that rounding cannot take it the other way.
const MARGIN: f64 = 4e-6;
/// The most edges across one corner that are looked at.
const RUNGS: usize = 64;
/// A fan is near a corner within so many links.
const NEAR: usize = 4;

/// For each fan near one of the `corners`, the nearest of them by a breadth-first search; for the others `NONE`.
fn nearest_corners(graph: &Graph, corners: &[usize]) -> Vec<u32> {
    let (mut nearest, mut front) = (vec![NONE; graph.len()], corners.to_vec());
    corners.iter().for_each(|&corner| nearest[corner] = corner as u32);
    for _ in 0..NEAR {
        for node in std::mem::take(&mut front) {
            for other in graph.links(node).map(|link| graph.other(link)) {
                if nearest[other] == NONE {
                    nearest[other] = nearest[node];
                    front.push(other);
                }
            }
        }
    }
    nearest
}

/// Drops the negative links near the `corners`. Where the crosses on two sides cancel, such a link would have the last
/// word, and set its ends against each other.
pub(super) fn drop_negative_links(graph: &mut Graph, corners: &[usize]) {
    let nearest = nearest_corners(graph, corners);
    for node in (0..graph.len()).filter(|&node| nearest[node] != NONE) {
        for link in graph.links(node) {
            if nearest[graph.other(link)] != NONE {
                graph.weights[link] = graph.weights[link].max(0.0);
            }
        }
    }
}

/// Whether the corner at `fan`, whose sides nearly cancel, is a tip of a little over 45 degrees.
///
/// The shorter turn takes it for a right angle. Up to 51 degrees, a singularity that this leaves over is drawn right up
/// to the tip, and the field is smoother if it fans out of the tip instead.
pub(super) fn is_wide_tip(mesh: &Complex, fan: usize) -> bool {
    let angle: f64 = mesh.fan_corners(fan).map(|corner| mesh.angle(corner)).sum();
    mesh.boundary_facets(fan).next().is_some() && (PI / 4.0 + TIED / 2.0..PI / 2.0).contains(&angle)
}

/// Holds the free crosses near the `tips` along the rays from them, and returns their fans. Left free, they could end
/// up on the shorter turn, with a singularity on either side of them.
pub(super) fn hold_along_rays(mesh: &Complex, graph: &Graph, tips: &[usize], crosses: &mut [Cross]) -> Vec<usize> {
    let (nearest, point) = (nearest_corners(graph, tips), |fan: usize| mesh.points[mesh.fan_node(fan)]);
    let held: Vec<usize> = (0..crosses.len()).filter(|&fan| nearest[fan] != NONE && !crosses[fan].fixed).collect();
    for &fan in &held {
        let ray = mesh.fan_frame(fan).coordinates(point(fan) - point(nearest[fan] as usize));
        crosses[fan] = Cross::fixed(Vec3::at_angle(4.0 * ray[1].atan2(ray[0])));
    }
    held
}

/// Makes the held crosses around the corner at `fan` agree on the way to turn. Those across from each other give way,
/// if the mean of their `z^4` is shorter than about `least`.
pub(super) fn reconcile(mesh: &Complex, fan: usize, least: f64, crosses: &mut [Cross]) {
    let to_cell = |corner: Corner| mesh.turn(corner).fourth_power();
    let z4 =
        |crosses: &[Cross], corner: Corner| to_cell(corner).apply(Vec3::padded(&crosses[mesh.fan(corner)].value()));
    for tip in mesh.fan_corners(fan) {
        let (mut facing, mut middle) = (tip, z4(crosses, tip));
        for _ in 0..RUNGS {
            let ends = [1, 2].map(|step| Corner { k: (facing.k + step) % 3, ..facing });
            let [a, b] = ends.map(|end| z4(crosses, end)).map(|z4| middle.cross(z4)[2].atan2(middle.dot(z4)));
            let excess = (a - b).abs() - PI;
            if ends.iter().any(|&end| !crosses[mesh.fan(end)].fixed) || excess < -4.0 * TIED {
                break;
            }
            if excess > 4.0 * least {
                // The sides curve, and have passed 45 degrees by their first vertices. The corner follows them.
                if facing == tip && excess < 4.0 * CANCELLED && mesh.fan_corners(fan).nth(1).is_none() {
                    crosses[fan] = crosses[fan].turned(Turn { cos: -1.0, sin: 0.0, sign: 1.0 });
                }
                break;
            }
            for (end, angle) in ends.into_iter().zip([a, b]).filter(|_| excess > -MARGIN) {
                let (sin, cos) = (-angle.signum() * mesh.turn(end).sign * (excess + MARGIN) / 2.0).sin_cos();
                crosses[mesh.fan(end)] = crosses[mesh.fan(end)].turned(Turn { cos, sin, sign: 1.0 });
            }
            // The next such edge joins the vertex beyond this one to the end on the other side.
            let Some(cell) = mesh.neighbour(facing.cell, facing.k) else { break };
            let shared = ends.map(|end| mesh.corner_at(cell, mesh.node(end)));
            middle = to_cell(shared[0]).apply(to_cell(ends[0]).inverse().apply(middle));
            let beyond = z4(crosses, Corner { cell, k: 3 - shared[0].k - shared[1].k });
            facing = shared[usize::from(beyond.dot(z4(crosses, shared[0])) < 0.0)];
        }
    }
}
