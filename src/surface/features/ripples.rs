//! Tells the creases of a noisy surface from its ripples, which are as sharp, but only from one triangle to the next.

use std::collections::{BTreeMap, HashSet};

use super::network::Network;
use super::patches::patches;
use crate::geometry::Vec3;
use crate::surface::polygons::{Triangles, direction};

/// Noise blunts some edges of a true crease. They still count down to this share of the angle, so that it has no gaps.
const BLUNTED: f64 = 0.7;
/// The lengths, in sizes, up to which spurs are cut off in turn.
const SPURS: [f64; 4] = [0.25, 0.5, 1.0, 2.0];
/// A patch of less than so many squared sizes is a grain of the noise.
const GRAIN: f64 = 3.0;
/// Each round at least halves the number of grains that lie side by side.
const MOST_ROUNDS: usize = 12;
/// The least lengths, in sizes, of a crease that ends in the open, and of a connected set. Ripples line up by chance
/// over a few.
const SHORTEST_LOOSE_END: f64 = 4.0;
const SHORTEST_SET: f64 = 12.0;
/// A crease wanders if it turns by this much on average from size to size, as does a circle of a dozen sizes.
const WANDERING: f64 = 0.5;
/// The sides of an edge are judged as far as this many sizes from it, or this many of its own lengths...
const REACH: f64 = 0.7;
const LEAST_REACH: f64 = 2.0;
/// ...but on no more faces than this, over which noise has long cancelled.
const MOST_FACES: usize = 150;

/// The rims, and the creases that are long, and sharper than `angle`, on the scale of `size`.
pub(super) fn broad_creases(mesh: &Triangles, angle: f64, size: f64) -> Network {
    let mut network = Network::of_sharp_edges(mesh, BLUNTED * angle);
    for _ in 0..MOST_ROUNDS {
        if !merge_grains(&mut network, mesh, size) {
            break;
        }
    }
    // Short spurs go first, or a crease would be lost bit by bit from one spur to the next.
    for length in SPURS.into_iter().chain([SHORTEST_LOOSE_END]) {
        network.drop_loose_ends(mesh, length * size);
    }
    let is_end: Vec<bool> = (0..mesh.vertices.len()).map(|v| !matches!(network.degree(v), 0 | 2)).collect();
    for chain in network.chains(&is_end) {
        let edges = || chain.windows(2).map(|ends| (ends[0], ends[1]));
        let is_rim = mesh.left_of(chain[0], chain[1]).and(mesh.left_of(chain[1], chain[0])).is_none();
        let excess = |(a, b): (usize, usize)| mesh.length(a, b) * (broad_turn(mesh, a, b, size) - angle);
        if !is_rim && (wanders(mesh, &chain, size) || edges().map(excess).sum::<f64>() < 0.0) {
            edges().for_each(|(a, b)| network.remove(a, b));
        }
    }
    network.drop_loose_ends(mesh, SHORTEST_LOOSE_END * size);
    network.drop_specks(mesh, SHORTEST_SET * size);
    network
}

/// Joins each grain to the larger patch with which it has the longest and bluntest border.
/// Tells whether there were any.
fn merge_grains(network: &mut Network, mesh: &Triangles, size: f64) -> bool {
    let (patches, patch_of_face) = patches(mesh, network, |_| size);
    let mut has_merged = false;
    for (number, grain) in patches.iter().enumerate().filter(|(_, patch)| patch.area < GRAIN) {
        let mut shared = BTreeMap::new();
        for border in &grain.borders {
            let turn = mesh.area_vector(border.inside).angle_to(mesh.area_vector(border.outside));
            *shared.entry(patch_of_face[border.outside]).or_insert(0.0) += border.length / (turn * turn);
        }
        let larger = shared.into_iter().filter(|&(other, _)| (patches[other].area, other) > (grain.area, number));
        let Some((host, _)) = larger.max_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
        for border in grain.borders.iter().filter(|border| patch_of_face[border.outside] == host) {
            network.remove(border.ends[0], border.ends[1]);
        }
        has_merged = true;
    }
    has_merged
}

/// Whether a `chain` keeps changing its direction, as edges of length `size` see it.
fn wanders(mesh: &Triangles, chain: &[usize], size: f64) -> bool {
    let (mut last, mut chords) = (mesh.point(chain[0]), Vec::new());
    for point in chain.iter().map(|&v| mesh.point(v)) {
        if (point - last).norm() > size {
            chords.push(point - last);
            last = point;
        }
    }
    chords.windows(2).map(|pair| pair[0].angle_to(pair[1]) - WANDERING).sum::<f64>() > 0.0
}

/// The angle between the mean normals on the two sides of an edge.
fn broad_turn(mesh: &Triangles, a: usize, b: usize, size: f64) -> f64 {
    let (middle, along) = (mesh.point(a).lerp(mesh.point(b), 0.5), mesh.point(b) - mesh.point(a));
    let reach = (REACH * size).max(LEAST_REACH * along.norm());
    let (mut near, mut seen, mut faces, mut next) = (vec![a], HashSet::from([a]), Vec::new(), 0);
    while let Some(&v) = near.get(next).filter(|_| faces.len() < MOST_FACES) {
        next += 1;
        near.extend(
            mesh.neighbours(v).filter(|&other| (mesh.point(other) - middle).norm() < reach && seen.insert(other)),
        );
        // Each face is taken at one of its corners.
        faces.extend(mesh.around[v].iter().copied().filter(|&face| mesh.faces[face].corners[0] == v));
    }
    let across = direction(faces.iter().map(|&face| mesh.area_vector(face)).sum()).cross(along);
    let mut sides = [Vec3::ZERO; 2];
    for face in faces {
        sides[usize::from((mesh.centre(face) - middle).dot(across) > 0.0)] += mesh.area_vector(face);
    }
    sides[0].angle_to(sides[1])
}
