//! Feature curves: finds the rims, creases and corners that a new mesh must keep, and the patches between them.
//!
//! The sharp edges form a `network`, from which fine `details` and the `ripples` of noise are removed. Its ends and
//! junctions are corners, and so are its `kinks` and the tips of cones. The chains between corners are the curves.

mod details;
mod kinks;
mod network;
mod patches;
mod ripples;

use std::collections::HashSet;
use std::f64::consts::{PI, TAU};

use super::noise::is_noisy;
use super::polygons::{NONE, Part, Triangles, edge_key, sorted};
use super::sizing::Sizing;
use crate::geometry::Strain;
use crate::graph::UnionFind;
use kinks::kinks;
use network::Network;
use ripples::broad_creases;

/// Without a crease angle, closed outlines sharper than this are creases. It lies between the turns of the prisms with
/// six and with eight sides, of which the first is meant as such, and the second mostly as a cylinder.
pub(crate) const PLAINLY_SHARP: f64 = 50.0 * PI / 180.0;
/// A curve has a corner where it turns by more than this, or than the crease angle if that is less. Below it, two
/// quads fit better than one or three.
const CORNER: f64 = 50.0 * PI / 180.0;
/// Under skew frames, a turn of this much may be a corner, if it is one where they are square.
const SLIGHT_TURN: f64 = 10.0 * PI / 180.0;
/// A vertex whose angles fall short of a full turn by this much is the tip of a cone.
const TIP: f64 = 75.0 * PI / 180.0;
/// The other vertices near a tip may be curved by this share of its own curvature in all. Around a spike of noise they
/// make up for the whole of it.
const CURVED_NEAR_TIP: f64 = 0.5;
/// With a crease angle, a crease that ends in the open is kept from this length on, in sizes. A shorter one would force
/// an edge that is much shorter than the others.
const SHORTEST_LOOSE_END: f64 = 0.7;
/// With a crease angle, a connected set of creases is kept from this length on, in sizes: more than a single edge.
const SHORTEST_SET: f64 = 1.5;
/// Without one, a shape counts as designed if this share of its sharp edges form closed outlines. On a scan most of
/// them lead nowhere.
const CLOSED_SHARE: f64 = 0.7;
/// The shortest outline that is kept then, in sizes. On a design even a small one is meant; on a scan it is an accident.
const SHORTEST_OUTLINE_OF_DESIGN: f64 = 2.0;
const SHORTEST_OUTLINE_OF_SCAN: f64 = 30.0;
/// Without a crease angle, details are sought between edges sharper than this, so that a chamfer is one.
const DETAIL_ANGLE: f64 = 40.0 * PI / 180.0;
/// The longest hook at the end of a crease, in sizes: a little more than a detail is wide.
const HOOK: f64 = 0.4;

/// Marks the `details` of a designed shape that are too fine for `count` new faces, so that [`mark_features`] and a
/// `Reference` pass over them. Returns their vertices.
pub(crate) fn leave_out_details(
    mesh: &mut Triangles,
    crease_angle: Option<f64>,
    count: f64,
    sizing: &Sizing,
    kept: &[[usize; 2]],
) -> Vec<usize> {
    let weighted_area: f64 = mesh.live_faces().map(|face| mesh.area_vector(face).norm() * sizing.density(face)).sum();
    let (angle, size) = (crease_angle.unwrap_or(DETAIL_ANGLE), (mesh.area() / count).sqrt());
    let is_designed = |angle: f64| keep_closed_outlines(&mut Network::of_sharp_edges(mesh, angle), mesh, size).0;
    let is_meant = crease_angle.is_some() || is_designed(DETAIL_ANGLE) || is_designed(PLAINLY_SHARP);
    if !is_meant || is_noisy(mesh, size, crease_angle) {
        return Vec::new();
    }
    details::find_hosts(mesh, angle, |face| (weighted_area / (count * sizing.density(face))).sqrt(), kept)
}

/// Gives the vertices, edges and faces of `mesh` their parts, for new faces of side `size`. Creases are given up to
/// keep to `most_corners`. `strains` are those of skew frames at the corners of each face, or none. The `kept`
/// edges, in ascending order of their `edge_key`, are on curves in any case.
///
/// Returns the vertices of the creases that look meant, but are too small for such faces.
pub(crate) fn mark_features(
    mesh: &mut Triangles,
    crease_angle: Option<f64>,
    size: f64,
    strains: &[[Strain; 3]],
    kept: &[[usize; 2]],
    most_corners: usize,
) -> Vec<usize> {
    mesh.curves.clear();
    let mut network = Network::of_sharp_edges(mesh, crease_angle.unwrap_or(PLAINLY_SHARP));
    let is_noisy = is_noisy(mesh, size, crease_angle);
    let (keeps_tips, too_small) = match crease_angle {
        Some(angle) if is_noisy && angle != PI => {
            let sharp = std::mem::replace(&mut network, broad_creases(mesh, angle, size)).creases(mesh);
            (false, sharp.into_iter().flat_map(|(a, b)| [a, b]).filter(|&v| network.degree(v) == 0).collect())
        }
        None if is_noisy => {
            network = broad_creases(mesh, PLAINLY_SHARP, size);
            network.drop_loose_ends(mesh, f64::INFINITY);
            network.drop_specks(mesh, SHORTEST_OUTLINE_OF_SCAN * size);
            (false, Vec::new())
        }
        Some(angle) => {
            network.drop_loose_ends(mesh, SHORTEST_LOOSE_END * size);
            (angle != PI, network.drop_specks(mesh, SHORTEST_SET * size))
        }
        None => keep_closed_outlines(&mut network, mesh, size),
    };
    let mut kept_degrees = vec![0; mesh.vertices.len()];
    for &[a, b] in kept {
        network.add(a, b);
        kept_degrees[a] += 1;
        kept_degrees[b] += 1;
    }

    let is_end = |v: usize| !matches!(network.degree(v), 0 | 2) || kept_degrees[v] == 1;
    let mut is_corner: Vec<bool> = (0..mesh.vertices.len()).map(is_end).collect();
    let least_turn = crease_angle.map_or(CORNER, |angle| angle.clamp(CORNER / 2.0, CORNER));
    for chain in network.chains(&is_corner) {
        let has_ends = is_corner[chain[0]];
        for v in kinks(mesh, &chain, has_ends, least_turn, size) {
            // Where a detail or noise is left out, a crease makes a small hook to reach its corner.
            let is_near = |end: usize| has_ends && mesh.length(v, end) < HOOK * size;
            let is_at_detail = is_noisy || mesh.around[v].iter().any(|&face| mesh.faces[face].host != NONE);
            is_corner[v] = !(is_at_detail && (is_near(chain[0]) || is_near(chain[chain.len() - 1])));
        }
        if !strains.is_empty() {
            let slight = sorted(kinks(mesh, &chain, has_ends, SLIGHT_TURN, size));
            // A closed chain ends with its first vertex.
            let last = chain.len() - 1;
            for (place, &v) in chain[..last].iter().enumerate().filter(|(_, v)| slight.binary_search(v).is_ok()) {
                let path = [chain[(place + last - 1) % last], v, chain[place + 1]];
                is_corner[v] |= unstretched_turn(mesh, path, strains) > least_turn;
            }
        }
    }
    if keeps_tips {
        for v in 0..mesh.vertices.len() {
            is_corner[v] |= network.degree(v) == 0 && is_tip(mesh, &network, v, size);
        }
    }
    thin_out(mesh, &mut network, &mut is_corner, kept, most_corners);

    let curve_of_vertex = number_curves(mesh, &network.chains(&is_corner));
    number_patches(mesh, &curve_of_vertex);
    for (v, vertex) in mesh.vertices.iter_mut().enumerate() {
        vertex.part = match curve_of_vertex[v] {
            _ if is_corner[v] => Part::Corner,
            Some(curve) => Part::Curve(curve),
            None => Part::Patch(mesh.faces[mesh.around[v][0]].patch),
        };
        vertex.near = NONE;
        vertex.size = 0.0;
    }
    too_small
}

/// The angle by which a path turns at its middle vertex, where the frames are square.
fn unstretched_turn(mesh: &Triangles, [before, v, after]: [usize; 3], strains: &[[Strain; 3]]) -> f64 {
    let face = mesh.around[v][0];
    let k = mesh.faces[face].corners.iter().position(|&corner| corner == v).expect("a face is listed at its corners");
    let stretch = strains[face][k].stretch();
    stretch.undo(mesh.point(v) - mesh.point(before)).angle_to(stretch.undo(mesh.point(after) - mesh.point(v)))
}

/// Removes the creases between the smallest patches, and the corners that they make, until there are `most` corners.
fn thin_out(mesh: &mut Triangles, network: &mut Network, is_corner: &mut [bool], kept: &[[usize; 2]], most: usize) {
    let mut count = is_corner.iter().filter(|&&is_corner| is_corner).count();
    if count <= most {
        return;
    }
    let chains = network.chains(is_corner);
    let curve_of_vertex = number_curves(mesh, &chains);
    number_patches(mesh, &curve_of_vertex);
    let mut areas = vec![0.0; mesh.faces.len()];
    (0..mesh.faces.len()).for_each(|face| areas[mesh.faces[face].patch] += mesh.area_vector(face).norm());
    let area = |a: usize, b: usize| mesh.left_of(a, b).map(|face| areas[mesh.faces[face].patch]);
    let beside = |chain: &[usize]| Some(area(chain[0], chain[1])? + area(chain[1], chain[0])?);
    let mut creases: Vec<_> = chains.iter().filter_map(|chain| Some((beside(chain)?, chain))).collect();
    creases.retain(|(_, chain)| kept.binary_search(&edge_key(chain[0], chain[1])).is_err());
    creases.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, chain) in creases {
        if count <= most {
            break;
        }
        chain.windows(2).for_each(|ends| network.remove(ends[0], ends[1]));
        for end in [chain[0], chain[chain.len() - 1]] {
            let stays = !matches!(network.degree(end), 0 | 2) || (is_corner[end] && mesh.rim_before(end).is_some());
            count = count + usize::from(stays) - usize::from(is_corner[end]);
            is_corner[end] = stays;
        }
    }
}

/// Drops all creases but the closed outlines that look meant. Tells whether the shape looks designed, and not scanned,
/// and which vertices of a design are on outlines that were too small.
fn keep_closed_outlines(network: &mut Network, mesh: &Triangles, size: f64) -> (bool, Vec<usize>) {
    let sharp_length = network.crease_length(mesh);
    network.drop_loose_ends(mesh, f64::INFINITY);
    let is_designed = network.crease_length(mesh) >= CLOSED_SHARE * sharp_length;
    let shortest = if is_designed { SHORTEST_OUTLINE_OF_DESIGN } else { SHORTEST_OUTLINE_OF_SCAN };
    let too_small = network.drop_specks(mesh, shortest * size);
    (is_designed, if is_designed { too_small } else { Vec::new() })
}

/// Whether `v` is the tip of a cone as large as `size`, and so no noise.
fn is_tip(mesh: &Triangles, network: &Network, v: usize, size: f64) -> bool {
    let defect = |u: usize| TAU - mesh.around[u].iter().map(|&face| mesh.angle(face, u)).sum::<f64>();
    if defect(v) <= TIP {
        return false;
    }
    let (mut seen, mut waiting, mut allowed) = (HashSet::from([v]), vec![v], CURVED_NEAR_TIP * defect(v));
    while let Some(u) = waiting.pop() {
        for other in mesh.neighbours(u).filter(|&other| mesh.length(v, other) <= size && seen.insert(other)) {
            if network.degree(other) == 0 {
                allowed -= defect(other).abs();
                waiting.push(other);
            }
            if allowed < 0.0 {
                return false;
            }
        }
    }
    true
}

/// Makes each chain a curve, and returns for each vertex a curve that it is on.
fn number_curves(mesh: &mut Triangles, chains: &[Vec<usize>]) -> Vec<Option<usize>> {
    mesh.curves.clear();
    let mut curve_of_vertex = vec![None; mesh.vertices.len()];
    for (curve, chain) in chains.iter().enumerate() {
        for ends in chain.windows(2) {
            mesh.curves.insert(edge_key(ends[0], ends[1]), curve);
        }
        for &v in chain {
            curve_of_vertex[v] = Some(curve);
        }
    }
    curve_of_vertex
}

/// Joins the faces across all edges that are on no curve, and numbers the sets by their first faces.
fn number_patches(mesh: &mut Triangles, curve_of_vertex: &[Option<usize>]) {
    let mut sets = UnionFind::new(mesh.faces.len());
    for face in 0..mesh.faces.len() {
        for [a, b] in mesh.sides(face) {
            if a < b && (curve_of_vertex[a].is_none() || !mesh.curves.contains_key(&[a, b])) {
                sets.join(face, mesh.left_of(b, a).expect("a rim is a curve"));
            }
        }
    }
    let mut patches = 0;
    for face in 0..mesh.faces.len() {
        let first = sets.find(face);
        if first == face {
            mesh.faces[face].patch = patches;
            patches += 1;
        } else {
            mesh.faces[face].patch = mesh.faces[first].patch;
        }
    }
}
