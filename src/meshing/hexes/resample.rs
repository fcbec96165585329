//! Gives the tetrahedra a vertex at each site, and removes all others that the shape can do without.

use super::sites::Site;
use super::tets::{Tets, edge_key};
use crate::error::Result;
use crate::geometry::{Vec3, nearest_on_simplex, noise};
use crate::runtime::Job;
use crate::surface::Part;

/// The boundary may stray by this much. A cylinder of radius 1 can then be met by edges of length 1.
const DRIFT: f64 = 0.14;
/// Each site is moved at random by up to this much. The corners of a cube lie on one sphere, and flips would get stuck.
const JITTER: f64 = 0.005;
/// Where they are stuck all the same, the vertices are moved again, ever further, up to so many times.
const SHAKES: usize = 6;
/// No site inside is nearer to the boundary than this.
const CLEARANCE: f64 = 0.3;
/// So many of the nearest vertices are tried for a site, and then so many of the nearest edges.
const VERTICES_TRIED: usize = 2;
const EDGES_TRIED: usize = 3;
/// A vertex is moved to a site from no further than this.
const LONGEST_MOVE: f64 = 0.6;
/// A site that cannot be placed often can once its neighbours are. It is tried in so many rounds.
const PLACING_ROUNDS: usize = 3;
/// A vertex that cannot be removed often can once its neighbours are. It is tried in so many rounds.
const REMOVING_ROUNDS: usize = 6;
/// From this round on, it is also moved toward a neighbour, and the flips that follow clear the way between them.
const APPROACH_ROUND: usize = 1;
/// Each move leaves this share of the distance. The last ends nearer than the jitter is large.
const APPROACH: f64 = 0.25;
const APPROACHES: usize = 5;

pub(super) fn resample(tets: &mut Tets<'_>, sites: &[Site], seed: usize, job: &Job) -> Result<()> {
    tets.drift = DRIFT;
    let is_site = place_sites(tets, sites, seed, job)?;
    let mut spare: Vec<u32> = (0..is_site.len() as u32).filter(|&v| !is_site[v as usize]).collect();
    for round in 0..REMOVING_ROUNDS {
        for &v in &spare {
            job.check()?;
            if !tets.collapse(v, |_, _| true) && round >= APPROACH_ROUND {
                approach_and_collapse(tets, v, round - APPROACH_ROUND, job)?;
            }
            tets.settle(job)?;
        }
        spare.retain(|&v| tets.has_vertex(v));
    }
    tets.compact();
    tets.settle_all(job)?;
    shake(tets, seed, job)
}

/// Puts a vertex at each site that can have one, and tells for each vertex whether it is such.
fn place_sites(tets: &mut Tets<'_>, sites: &[Site], seed: usize, job: &Job) -> Result<Vec<bool>> {
    let mut is_site: Vec<bool> = tets.vertices.iter().map(|vertex| vertex.part == Some(Part::Corner)).collect();
    let mut sites: Vec<&Site> = sites.iter().filter(|site| !is_site[site.vertex as usize]).collect();
    // The boundary comes first, and in the order of their vertices neighbours are near in memory.
    sites.sort_by_key(|site| (tets.part(site.vertex).is_none(), site.vertex));
    for _ in 0..PLACING_ROUNDS {
        for (i, site) in std::mem::take(&mut sites).into_iter().enumerate() {
            job.check()?;
            let placed = place(tets, site.vertex, site.point + jitter(seed, i), &is_site);
            is_site.resize(tets.vertices.len(), false);
            match placed {
                Some(v) => is_site[v as usize] = true,
                None => sites.push(site),
            }
            tets.settle(job)?;
        }
    }
    Ok(is_site)
}

/// Moves the vertices a little where the flips are stuck short of Delaunay.
fn shake(tets: &mut Tets<'_>, seed: usize, job: &Job) -> Result<()> {
    for round in 1..=SHAKES {
        let mut vertices = tets.vertices_of(&tets.stuck());
        if vertices.is_empty() {
            break;
        }
        vertices.retain(|&v| tets.part(v) != Some(Part::Corner));
        for v in vertices {
            tets.relocate(v, tets.point(v) + jitter(seed.wrapping_add(round), v as usize) * round as f64, 0.0);
            tets.settle(job)?;
        }
    }
    Ok(())
}

fn jitter(seed: usize, index: usize) -> Vec3 {
    Vec3(std::array::from_fn(|a| noise(seed, 3 * index + a))) * JITTER
}

/// The vertices around `target` that are on the part of `start`, the nearest first. They are found by a walk from
/// there.
fn vertices_near(tets: &Tets<'_>, mut start: u32, target: Vec3) -> Vec<u32> {
    let (part, distance) = (tets.part(start), |v: u32| (tets.point(v) - target).norm());
    loop {
        let mut near = tets.heirs(start, &tets.star(start));
        near.retain(|&v| tets.part(v) == part);
        near.insert(0, start);
        near.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        if near[0] == start {
            return near;
        }
        start = near[0];
    }
}

/// Moves a spare vertex to `target`, or else makes one there, on the part of `start`. Failing that, it makes a spare
/// one nearby for the next try.
fn place(tets: &mut Tets<'_>, start: u32, target: Vec3, is_site: &[bool]) -> Option<u32> {
    let (part, near) = (tets.part(start), vertices_near(tets, start, target));
    for &v in near.iter().filter(|&&v| !is_site[v as usize]).take(VERTICES_TRIED) {
        if (tets.point(v) - target).norm() < LONGEST_MOVE && tets.relocate(v, target, CLEARANCE) {
            return Some(v);
        }
    }
    let mut edges = Vec::new();
    for &v in near.iter().take(VERTICES_TRIED) {
        for other in tets.heirs(v, &tets.star(v)) {
            let ends = edge_key(v, other);
            edges.push(((nearest_on_simplex(target, &tets.points(ends)) - target).norm(), ends));
        }
    }
    edges.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    edges.dedup();
    let placed = edges.iter().take(EDGES_TRIED).find_map(|&(_, ends)| tets.split(ends, target, CLEARANCE));
    if let Some(&(_, [a, b])) = edges.first().filter(|_| placed.is_none() && part.is_some()) {
        tets.split([a, b], (tets.point(a) + tets.point(b)) * 0.5, 0.0);
    }
    placed
}

/// Removes a vertex after moving it toward the heir that has this `rank` by distance, or else puts it back.
fn approach_and_collapse(tets: &mut Tets<'_>, v: u32, rank: usize, job: &Job) -> Result<()> {
    let star = tets.star(v);
    let mut heirs = tets.heirs(v, &star);
    heirs.retain(|&heir| tets.may_leave(v, heir, &star));
    heirs.sort_by(|&a, &b| tets.length(v, a).total_cmp(&tets.length(v, b)));
    let Some(&heir) = heirs.get(rank % heirs.len().max(1)) else { return Ok(()) };
    let mut way_back = Vec::new();
    for _ in 0..APPROACHES {
        let from = tets.point(v);
        if !tets.relocate(v, tets.point(heir) + (from - tets.point(heir)) * APPROACH, 0.0) {
            break;
        }
        way_back.push(from);
        tets.settle(job)?;
        if tets.collapse(v, |_, _| true) {
            return Ok(());
        }
    }
    for point in way_back.into_iter().rev() {
        tets.relocate(v, point, 0.0);
        tets.settle(job)?;
    }
    Ok(())
}
