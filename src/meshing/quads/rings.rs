//! Gives loops and planes of symmetry a ring of quads where they need one.
//!
//! A loop is an edge loop only if each of its vertices has two quads on each side. A mesh can be joined to its mirror
//! image only if no edge but those of its rim lies in the plane. A strip of new quads brings about either.

use std::collections::BTreeMap;

use super::controls::{Controls, Label, Source};
use super::distortion::{BAD, distortion};
use super::output::kept_edges;
use super::relax::{polish, relax_some, search_around};
use super::unfold::folds;
use super::valence::rings;
use crate::error::{Result, fail};
use crate::graph::chains;
use crate::runtime::Job;
use crate::surface::{Part, Quads, Reference, Triangles, sorted};

/// The quads within so many rings of a strip make room for it, in so many sweeps.
const RINGS: usize = 4;
const SWEEPS: usize = 24;
/// The corners of bad quads then look for a better place, by these shares of their edges, so many times over.
const STEPS: [f64; 4] = [0.6, 0.3, 0.15, 0.05];
const ROUNDS: usize = 3;

/// Makes edge loops of the loops that are closed or run from rim to rim, unless that would fold a quad.
pub(super) fn ring_loops(
    quads: &mut Quads,
    input: &Triangles,
    controls: &Controls,
    reference: &Reference,
    job: &Job,
) -> Result<()> {
    let edges_of_loops = |quads: &Quads| {
        let mut loops: BTreeMap<Label, Vec<[usize; 2]>> = BTreeMap::new();
        for (edge, label) in kept_edges(input, controls, quads) {
            if matches!(label.source, Source::Loop(_)) {
                loops.entry(label).or_default().push(edge);
            }
        }
        loops
    };
    let mut loops = edges_of_loops(quads);
    for label in Vec::from_iter(loops.keys().copied()) {
        let mut has_changed = false;
        for mut chain in loops.get(&label).map_or(Vec::new(), |edges| chains(edges)) {
            for _side in 0..2 {
                job.check()?;
                chain.reverse();
                let Some(fans) = quads.fans_left_of(&chain) else { continue };
                if fans.iter().any(|fan| fan.crossings.is_empty() && fan.faces.len() != 2) {
                    let mut ringed = quads.clone();
                    let new = ringed.insert_strip(&chain, &fans);
                    if new.is_some_and(|new| make_room(&mut ringed, reference, new) <= folds(quads, reference).len()) {
                        (*quads, has_changed) = (ringed, true);
                    }
                }
            }
        }
        // A strip adds an edge to each loop that it crosses.
        if has_changed {
            loops = edges_of_loops(quads);
        }
    }
    Ok(())
}

/// Makes sure that the only edges with both ends in the plane of `axis` are those of the rims that lie in it.
pub(super) fn clear_plane(quads: &mut Quads, axis: usize, reference: &Reference) -> Result<()> {
    let is_in_plane = |quads: &Quads, &[a, b]: &[usize; 2]| quads.point(a)[axis] == 0.0 && quads.point(b)[axis] == 0.0;
    let is_seam = |quads: &Quads, &[a, b]: &[usize; 2]| {
        let Some(curve) = quads.curve(a, b).filter(|_| quads.left_of(b, a).is_none()) else { return false };
        reference.lies_in_plane(curve, axis)
    };
    let (seam, across): (Vec<_>, Vec<_>) =
        quads.edges().filter(|edge| is_in_plane(quads, edge)).partition(|edge| is_seam(quads, edge));
    let touched = sorted(across.into_iter().flatten());
    for mut chain in chains(&seam).into_iter().filter(|chain| chain.iter().any(|v| touched.binary_search(v).is_ok())) {
        if quads.left_of(chain[0], chain[1]).is_none() {
            chain.reverse();
        }
        let Some(new) = quads.fans_left_of(&chain).and_then(|fans| quads.insert_strip(&chain, &fans)) else {
            fail!(InvalidArgument, "the mesh is too thin for the quads at a plane of symmetry; ask for more quads");
        };
        make_room(quads, reference, new);
    }
    Ok(())
}

/// Relaxes the quads around the `new` vertices of a strip, and returns how many of all quads are then folded.
fn make_room(quads: &mut Quads, reference: &Reference, new: Vec<usize>) -> usize {
    for &v in &new {
        let (point, normal) = (quads.point(v), quads.normal(v));
        reference.project(&mut quads.vertices[v], point, normal);
    }
    let mut near = rings(quads, new, RINGS).concat();
    near.retain(|&v| quads.vertices[v].part != Part::Corner);
    relax_some(quads, reference, &near, SWEEPS);
    for step in STEPS.repeat(ROUNDS) {
        for &v in &near {
            let worst = quads.around[v].iter().map(|&face| distortion(quads, reference, face).cost).fold(0.0, f64::max);
            if worst > BAD {
                search_around(quads, reference, v, step);
            }
            if worst > BAD / 2.0 {
                polish(quads, reference, v);
            }
        }
    }
    folds(quads, reference).len()
}
