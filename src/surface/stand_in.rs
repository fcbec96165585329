//! A smooth surface that stands in for a noisy one while the new faces are laid out.
//!
//! Even triangles on the input are smoothed where they are crumpled, and remeshed as they shrink. A handle that is
//! finer than they are shrinks to a neck of three edges, and is cut there.

use std::collections::HashSet;

use super::noise::crumpled_vertices;
use super::polygons::Triangles;
use super::projection::Reference;
use super::remesh::{collapse_short, flip_to_delaunay};
use super::sizes::set_sizes;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::runtime::Job;

/// Each round takes out what is about an edge high, so these level what is a few quads high.
const ROUNDS: usize = 6;
/// On the even triangles, a ridge beside a valley is noise from this turn on.
const CRUMPLED: f64 = 20f64.to_radians();
/// The share of the way to the mean of its neighbours that a vertex goes in one step.
const STEP: f64 = 0.6;
/// The pairs of steps in a round that go there and back, which takes out ripples and shrinks nothing (Taubin, "A Signal
/// Processing Approach to Fair Surface Design", 1995).
const TAUBIN_PAIRS: usize = 2;
/// A handle is only cut if the way around it stays within so many sizes, so that a long thin one is kept.
const LARGEST_HANDLE: f64 = 4.0;

/// Smooths `mesh`, which is remeshed on `reference` for `count` quads. Its curves stay. Returns where handles were cut.
pub(crate) fn smooth_noise(mesh: &mut Triangles, reference: &Reference, count: f64, job: &Job) -> Result<Vec<Vec3>> {
    let mut cuts = Vec::new();
    for _ in 0..ROUNDS {
        let is_crumpled = crumpled_vertices(mesh, CRUMPLED);
        let near_noise = |mesh: &Triangles, v: usize| {
            let crumpled = mesh.neighbours(v).chain([v]).filter(|&other| is_crumpled[other]).count();
            (2.0 * crumpled as f64 / (1 + mesh.around[v].len()) as f64).min(1.0)
        };
        step_to_means(mesh, job, |mesh, v| STEP * near_noise(mesh, v))?;
        for _ in 0..TAUBIN_PAIRS {
            step_to_means(mesh, job, |_, _| STEP)?;
            step_to_means(mesh, job, |_, _| -STEP)?;
        }
        // Thin limbs keep their small triangles, or the smoothing would wear them away.
        set_sizes(mesh, reference, count, &[], false);
        collapse_short(mesh, job)?;
        cut_handles(mesh, &mut cuts, job)?;
        flip_to_delaunay(mesh, job)?;
        mesh.compact();
    }
    debug_assert_eq!(mesh.check(), Ok(()));
    Ok(cuts)
}

/// Moves each free vertex by a `share` of the way to the mean of its neighbours.
fn step_to_means(mesh: &mut Triangles, job: &Job, share: impl Fn(&Triangles, usize) -> f64 + Sync) -> Result<()> {
    mesh.move_vertices(job, |mesh, v| {
        let mut vertex = mesh.vertices[v];
        if vertex.is_free() {
            let sum: Vec3 = mesh.neighbours(v).map(|other| mesh.point(other) - vertex.point).sum();
            vertex.point += sum * (share(mesh, v) / mesh.around[v].len() as f64);
        }
        vertex
    })
}

fn cut_handles(mesh: &mut Triangles, cuts: &mut Vec<Vec3>, job: &Job) -> Result<()> {
    let is_free = |mesh: &Triangles, v: usize| mesh.vertices[v].is_free();
    let edges: Vec<[usize; 2]> = mesh.edges().filter(|&[a, b]| is_free(mesh, a) && is_free(mesh, b)).collect();
    for [a, b] in edges {
        job.check()?;
        let apexes = [mesh.apex(a, b), mesh.apex(b, a)];
        let closes = |&c: &usize| c > b && is_free(mesh, c) && !apexes.contains(&Some(c)) && mesh.has_edge(b, c);
        let neck = mesh.neighbours(a).filter(closes).find(|&c| apexes != [None; 2] && is_handle(mesh, [a, b, c]));
        if let Some(c) = neck {
            cuts.push(mesh.point(a));
            mesh.cut_and_cap([a, b, c]);
        }
    }
    Ok(())
}

/// Whether a short way leads from one side of the `neck` to the other, within its patch and without crossing it.
fn is_handle(mesh: &Triangles, neck: [usize; 3]) -> bool {
    let [Some(start), goal] = [(0, 1), (1, 0)].map(|(i, j)| mesh.left_of(neck[i], neck[j])) else { return false };
    let reach = LARGEST_HANDLE * mesh.vertices[neck[0]].size;
    let (mut seen, mut waiting) = (HashSet::from([start]), vec![start]);
    while let Some(face) = waiting.pop() {
        for [a, b] in mesh.sides(face) {
            let is_barred = (neck.contains(&a) && neck.contains(&b)) || mesh.curve(a, b).is_some();
            if !is_barred && mesh.length(a, neck[0]) < reach {
                waiting.extend(mesh.left_of(b, a).filter(|&next| seen.insert(next)));
            }
        }
    }
    goal.is_some_and(|goal| seen.contains(&goal))
}
