//! Details that are much finer than the new faces: shallow lettering, low steps, fine bevels and slivers.
//!
//! A narrow patch between sharp edges gets a wide neighbour as its *host*, and counts as facing the way that does. So a
//! step or a letter has no crease any more, and a bevel has one in place of two. No vertex is put on such a patch.

use std::collections::{BTreeMap, VecDeque};

use super::network::Network;
use super::patches::{Border, Patch, patches};
use crate::surface::polygons::{NONE, Triangles, direction};

/// A patch is narrow below this mean width, in sizes.
const NARROW: f64 = 0.2;
/// A host borders on at least this share of the outline, so that it lies along the patch and not just at its end...
const LEAST_BORDER: f64 = 0.2;
/// ...unless the outline is shorter than this many sizes.
const SHORT_OUTLINE: f64 = 1.2;
/// A host takes in so many patches in a row: the wall of a letter, its floor, and an island in that.
const LAYERS: usize = 3;
/// Normals with a cosine below this are those of the two sides of a thin wall, whose edge is no detail.
const OPPOSITE: f64 = -0.8;

/// Gives hosts to the faces of the narrow patches between edges that are sharper than `angle`, where each face wants
/// new ones of its `size`. Nothing changes at the `kept` edges. Returns the vertices of those patches' outlines.
pub(super) fn find_hosts(
    mesh: &mut Triangles,
    angle: f64,
    size: impl Fn(usize) -> f64,
    kept: &[[usize; 2]],
) -> Vec<usize> {
    let (patches, patch_of_face) = patches(mesh, &Network::of_sharp_edges(mesh, angle), size);
    let mut is_narrow: Vec<bool> = patches.iter().map(|patch| patch.width() < NARROW).collect();
    for &face in kept.as_flattened().iter().flat_map(|&v| &mesh.around[v]) {
        is_narrow[patch_of_face[face]] = false;
    }
    let mut narrow: Vec<usize> = (0..patches.len()).filter(|&patch| is_narrow[patch]).collect();
    narrow.sort_by(|&a, &b| patches[a].width().total_cmp(&patches[b].width()));
    let mut hosts: Vec<usize> = (0..patches.len()).collect();
    narrow.iter().for_each(|&patch| hosts[patch] = NONE);
    for _ in 0..LAYERS {
        let before = hosts.clone();
        let host_beyond = |border: &Border| before[patch_of_face[border.outside]];
        for &number in narrow.iter().filter(|&&number| before[number] == NONE) {
            let patch = &patches[number];
            let mut shared = BTreeMap::new();
            for border in patch.borders.iter().filter(|border| host_beyond(border) != NONE) {
                *shared.entry(host_beyond(border)).or_insert(0.0) += border.length;
            }
            let least = if patch.outline < SHORT_OUTLINE { 0.0 } else { LEAST_BORDER * patch.outline };
            // The largest wins, so that all the bevels around a face go the same way.
            let candidates = shared.into_iter().filter(|&(_, length)| length >= least).map(|(host, _)| host);
            let Some(host) = candidates.max_by(|&a, &b| patches[a].area.total_cmp(&patches[b].area)) else { continue };
            let entries = patch.borders.iter().filter(|border| host_beyond(border) == host);
            spread_hosts(mesh, entries, |face| patch_of_face[face] == number);
            if is_edge_of_wall(mesh, patch) {
                patch.faces.iter().for_each(|&face| mesh.faces[face].host = NONE);
            } else {
                hosts[number] = host;
            }
        }
    }
    let is_on_outline = |&v: &usize| {
        let faces = &mesh.around[v];
        faces.iter().any(|&face| mesh.faces[face].host != NONE)
            && faces.iter().any(|&face| patch_of_face[face] != patch_of_face[faces[0]])
    };
    mesh.live_vertices().filter(is_on_outline).collect()
}

/// Gives each face of a patch the host that lies beyond the nearest of its `entries`.
fn spread_hosts<'a>(
    mesh: &mut Triangles,
    entries: impl Iterator<Item = &'a Border>,
    is_inside: impl Fn(usize) -> bool,
) {
    let mut waiting: VecDeque<_> = entries.map(|border| (border.inside, mesh.host_or_self(border.outside))).collect();
    while let Some((face, host)) = waiting.pop_front() {
        if is_inside(face) && mesh.faces[face].host == NONE {
            mesh.faces[face].host = host;
            waiting.extend(mesh.sides(face).into_iter().filter_map(|[a, b]| Some((mesh.left_of(b, a)?, host))));
        }
    }
}

fn is_edge_of_wall(mesh: &Triangles, patch: &Patch) -> bool {
    let normal = |face: usize| direction(mesh.area_vector(mesh.host_or_self(face)));
    let opposed = patch.borders.iter().filter(|border| normal(border.inside).dot(normal(border.outside)) < OPPOSITE);
    opposed.map(|border| border.length).sum::<f64>() > LEAST_BORDER / 2.0 * patch.outline
}
