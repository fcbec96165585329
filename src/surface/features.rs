//! Finds the rims, creases and corners that the quads must keep, and the patches between them.

use std::f64::consts::{PI, TAU};

use super::polygons::{NONE, Place, Triangles, edge_key};
use crate::graph::UnionFind;
use crate::mesh::is_sharp;

/// Without a crease angle, closed outlines sharper than this are creases. It lies between the turns of the prisms with
/// six and with eight sides, of which the first is meant as such, and the second mostly as a cylinder.
const PLAINLY_SHARP: f64 = 50.0 * PI / 180.0;
/// A curve has a corner where it turns by more than this, or than the crease angle if that is less. Below it, two
/// quads fit better than one or three.
const CORNER: f64 = 50.0 * PI / 180.0;
/// A vertex whose angles fall short of a full turn by this much is the tip of a cone.
const TIP: f64 = 75.0 * PI / 180.0;

/// The neighbours of each vertex along rims and creases.
struct Network(Vec<Vec<usize>>);

/// Gives the vertices, edges and faces of `mesh` their places, for quads of side `size`.
pub(crate) fn mark_features(mesh: &mut Triangles, crease_angle: Option<f64>, size: f64) {
    let mut network = Network(vec![Vec::new(); mesh.vertices.len()]);
    for [a, b] in mesh.edges() {
        let normals = [mesh.left_of(a, b), mesh.left_of(b, a)].map(|face| face.map(|face| mesh.area_vector(face)));
        let is_feature = match normals {
            [Some(left), Some(right)] => is_sharp(left, right, crease_angle.unwrap_or(PLAINLY_SHARP)),
            _ => true,
        };
        if is_feature {
            network.0[a].push(b);
            network.0[b].push(a);
        }
    }
    let mut is_designed = crease_angle != Some(PI);
    if crease_angle.is_some() {
        network.drop_loose_ends(mesh, 0.7 * size);
        network.drop_specks(mesh, 1.5 * size);
    } else {
        // On a scan most sharp edges lead nowhere, and a small outline is an accident.
        let length = |network: &Network| network.creases(mesh).iter().map(|&(a, b)| mesh.length(a, b)).sum::<f64>();
        let all = length(&network);
        network.drop_loose_ends(mesh, f64::INFINITY);
        is_designed = length(&network) >= 0.7 * all;
        network.drop_specks(mesh, if is_designed { 2.0 } else { 30.0 } * size);
    }
    let mut is_corner: Vec<bool> = network.0.iter().map(|ends| !matches!(ends.len(), 0 | 2)).collect();
    for chain in network.chains(&is_corner) {
        let least = crease_angle.map_or(CORNER, |angle| angle.clamp(CORNER / 2.0, CORNER));
        kinks(mesh, &chain, is_corner[chain[0]], least, size).into_iter().for_each(|v| is_corner[v] = true);
    }
    if is_designed {
        (0..is_corner.len()).for_each(|v| is_corner[v] |= network.0[v].is_empty() && is_tip(mesh, v, size));
    }
    assign(mesh, &network.chains(&is_corner), &is_corner);
}

fn assign(mesh: &mut Triangles, chains: &[Vec<usize>], is_corner: &[bool]) {
    mesh.curves.clear();
    let mut places = vec![None; mesh.vertices.len()];
    for (curve, chain) in chains.iter().enumerate() {
        mesh.curves.extend(chain.windows(2).map(|ends| (edge_key(ends[0], ends[1]), curve)));
        chain.iter().for_each(|&v| places[v] = Some(Place::Curve(curve)));
    }
    let mut sets = UnionFind::new(mesh.faces.len());
    for face in 0..mesh.faces.len() {
        for [a, b] in mesh.sides(face) {
            if a < b && (places[a].is_none() || !mesh.curves.contains_key(&[a, b])) {
                sets.join(face, mesh.left_of(b, a).expect("a rim is a curve"));
            }
        }
    }
    let mut patches = 0;
    for face in 0..mesh.faces.len() {
        let first = sets.find(face);
        mesh.faces[face].patch = if first == face { patches } else { mesh.faces[first].patch };
        patches += usize::from(first == face);
    }
    for (v, vertex) in mesh.vertices.iter_mut().enumerate() {
        let patch = Place::Patch(mesh.faces[mesh.around[v][0]].patch);
        vertex.place = if is_corner[v] { Place::Corner } else { places[v].unwrap_or(patch) };
        (vertex.near, vertex.size) = (NONE, 0.0);
    }
}

/// Whether `v` is the tip of a cone as large as a quad, and so no noise.
fn is_tip(mesh: &Triangles, v: usize, size: f64) -> bool {
    let angle = |&face: &usize| {
        let [tip, a, b] = mesh.from(face, v).map(|corner| mesh.point(corner));
        (a - tip).angle_to(b - tip)
    };
    mesh.around[v].iter().all(|&face| mesh.length(v, mesh.from(face, v)[1]) > size)
        && mesh.around[v].iter().map(angle).sum::<f64>() < TAU - TIP
}

/// The vertices of a chain where it turns by more than `least`, and not just in a zigzag finer than the quads.
fn kinks(mesh: &Triangles, chain: &[usize], has_ends: bool, least: f64, size: f64) -> Vec<usize> {
    let mut arcs = vec![0.0];
    chain.windows(2).for_each(|ends| arcs.push(arcs[arcs.len() - 1] + mesh.length(ends[0], ends[1])));
    let (last, total) = (chain.len() - 1, arcs[chain.len() - 1]);
    let reach = (0.7 * size).min(total / 8.0);
    let at = |arc: f64| {
        let arc = if has_ends { arc.clamp(0.0, total) } else { arc.rem_euclid(total) };
        let k = arcs.partition_point(|&passed| passed <= arc).clamp(1, last);
        let (tail, head) = (mesh.point(chain[k - 1]), mesh.point(chain[k]));
        tail + (head - tail) * ((arc - arcs[k - 1]) / (arcs[k] - arcs[k - 1]).max(f64::MIN_POSITIVE))
    };
    let turn = |k: usize, before, after| (mesh.point(chain[k]) - before).angle_to(after - mesh.point(chain[k]));
    let sharp: Vec<(usize, f64)> = (usize::from(has_ends)..last)
        .filter(|&k| turn(k, mesh.point(chain[(k + last - 1) % last]), mesh.point(chain[k + 1])) > least)
        .map(|k| (k, turn(k, at(arcs[k] - reach), at(arcs[k] + reach))))
        .collect();
    let count = sharp.len();
    let is_kink = |i: usize| {
        let gap = |j: usize| (arcs[sharp[j].0] - arcs[sharp[i].0]).abs();
        let gap = |j: usize| if has_ends { gap(j) } else { gap(j).min(total - gap(j)) };
        let sides = [1, count - 1].map(|step| (1..count).map(move |n| (i + n * step) % count));
        let ends_a_run = sides.clone().iter_mut().any(|side| side.next().is_none_or(|j| gap(j) > 3.0 * reach));
        let mut rivals = sides.into_iter().flat_map(|side| side.take_while(|&j| gap(j) < 1.5 * reach));
        let stands_out = sharp[i].1 > least && rivals.all(|j| (sharp[j].1, j) < (sharp[i].1, i));
        stands_out || (ends_a_run && sharp[i].1 > 0.7 * least)
    };
    (0..count).filter(|&i| is_kink(i)).map(|i| chain[sharp[i].0]).collect()
}

impl Network {
    fn remove(&mut self, a: usize, b: usize) {
        self.0[a].retain(|&other| other != b);
        self.0[b].retain(|&other| other != a);
    }

    /// The vertices from `first` through `second`, as far as the next one that is `first` or an end.
    fn follow(&self, first: usize, second: usize, is_end: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut chain, mut before, mut v) = (vec![first, second], first, second);
        while v != first && !is_end(v) {
            (before, v) = (v, self.0[v][usize::from(self.0[v][0] == before)]);
            chain.push(v);
        }
        chain
    }

    /// The chains from corner to corner, and then the loops, which end with their first vertex.
    fn chains(&self, is_corner: &[bool]) -> Vec<Vec<usize>> {
        let (mut chains, mut passed) = (Vec::new(), vec![false; self.0.len()]);
        for from_corners in [true, false] {
            for first in (0..self.0.len()).filter(|&v| is_corner[v] == from_corners) {
                for &second in &self.0[first] {
                    let is_new = if is_corner[second] { from_corners && first < second } else { !passed[second] };
                    if is_new {
                        let chain = self.follow(first, second, |v| is_corner[v]);
                        chain.iter().for_each(|&v| passed[v] = true);
                        chains.push(chain);
                    }
                }
            }
        }
        chains
    }

    /// Removes the creases shorter than `least` that end in the open.
    fn drop_loose_ends(&mut self, mesh: &Triangles, least: f64) {
        let mut ends: Vec<usize> = (0..self.0.len()).collect();
        while let Some(end) = ends.pop() {
            let [second] = self.0[end][..] else { continue };
            let chain = self.follow(end, second, |v| self.0[v].len() != 2);
            if chain.windows(2).map(|ends| mesh.length(ends[0], ends[1])).sum::<f64>() < least {
                chain.windows(2).for_each(|ends| self.remove(ends[0], ends[1]));
                ends.extend(chain.last());
            }
        }
    }

    /// The edges that are not on a rim.
    fn creases(&self, mesh: &Triangles) -> Vec<(usize, usize)> {
        let edges = self.0.iter().enumerate().flat_map(|(a, ends)| ends.iter().map(move |&b| (a, b)));
        edges.filter(|&(a, b)| a < b && mesh.left_of(a, b).and(mesh.left_of(b, a)).is_some()).collect()
    }

    /// Removes each connected set of creases that is shorter than `least` in all.
    fn drop_specks(&mut self, mesh: &Triangles, least: f64) {
        let creases = self.creases(mesh);
        let (mut sets, mut lengths) = (UnionFind::new(self.0.len()), vec![0.0; self.0.len()]);
        creases.iter().for_each(|&(a, b)| sets.join(a, b));
        creases.iter().for_each(|&(a, b)| lengths[sets.find(a)] += mesh.length(a, b));
        creases.into_iter().filter(|&(a, _)| lengths[sets.find(a)] < least).for_each(|(a, b)| self.remove(a, b));
    }
}
