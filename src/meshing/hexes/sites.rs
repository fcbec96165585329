//! Chooses the *sites*, where the vertices of the result are to be: the points of the lattice, and more in its gaps.
//!
//! Each vertex of the even tetrahedra proposes the points of the lattice that are near it, on its own part. Corners are
//! taken first, then curves, patches and the inside, and a proposal is dropped if an earlier site crowds it.

use std::collections::HashMap;

use super::lattice::Lattice;
use super::tets::Tets;
use super::web::Web;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::runtime::Job;
use crate::surface::Part;

/// A vertex proposes the points that are within this of it along each axis, in the lattice's coordinates. On a curve
/// it has few others to count on, and reaches further.
const RANGE: f64 = 0.8;
const RANGE_ON_CURVE: f64 = 0.95;
/// A site crowds the points within this distance, in the lattice's coordinates.
const CROWDED: f64 = 0.55;
/// A vertex that is further than this from all sites becomes one. The middle of a cube is at 0.87, and of a square at
/// 0.71.
const GAP_INSIDE: f64 = 1.1;
const GAP_ON_PATCH: f64 = 0.9;
const GAP_ON_CURVE: f64 = 0.7;
/// A proposal from where the lattice does not fit at all ranks as if it were so much further from its vertex.
const FAULT_PENALTY: f64 = 1.0;
/// The side of the boxes in which sites are looked up.
const BOX: f64 = 1.5;

pub(super) struct Site {
    /// The vertex that has proposed it, and whose part it is on.
    pub vertex: u32,
    pub point: Vec3,
}

struct Chooser<'a> {
    tets: &'a Tets<'a>,
    web: &'a Web,
    lattice: &'a Lattice,
    /// For each vertex of a curve and each corner, the patches and curves that it borders.
    borders: HashMap<u32, Vec<Part>>,
    boxes: HashMap<[i32; 3], Vec<u32>>,
    sites: Vec<Site>,
}

pub(super) fn choose_sites(tets: &Tets<'_>, web: &Web, lattice: &Lattice, job: &Job) -> Result<Vec<Site>> {
    let mut chooser = Chooser { tets, web, lattice, borders: borders(tets), boxes: HashMap::new(), sites: Vec::new() };
    let dimension = |v: u32| match tets.part(v) {
        Some(Part::Corner) => 0,
        Some(Part::Curve(_)) => 1,
        Some(Part::Patch(_)) => 2,
        None => 3,
    };
    for (own, gap) in [0.0, GAP_ON_CURVE, GAP_ON_PATCH, GAP_INSIDE].into_iter().enumerate() {
        let vertices = (0..tets.vertices.len() as u32).filter(|&v| dimension(v) == own);
        let mut proposals: Vec<_> = vertices.clone().filter(|_| own > 0).flat_map(|v| chooser.proposals(v)).collect();
        proposals.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, site) in proposals {
            job.check()?;
            chooser.offer(site, CROWDED);
        }
        vertices.for_each(|vertex| chooser.offer(Site { vertex, point: tets.point(vertex) }, gap));
    }
    Ok(chooser.sites)
}

fn borders(tets: &Tets<'_>) -> HashMap<u32, Vec<Part>> {
    let mut borders: HashMap<u32, Vec<Part>> = HashMap::new();
    for ghost in tets.tets.iter().filter(|tet| tet.is_ghost()) {
        let [a, b, c] = ghost.face(3);
        for [v, next] in
            [[a, b], [b, c], [c, a]].into_iter().filter(|&[v, _]| tets.vertices[v as usize].patch().is_none())
        {
            let parts = borders.entry(v).or_default();
            for part in tets.curve(v, next).map(Part::Curve).into_iter().chain([Part::Patch(ghost.patch as usize)]) {
                if !parts.contains(&part) {
                    parts.push(part);
                }
            }
        }
    }
    borders
}

fn box_of(point: Vec3) -> [i32; 3] {
    point.0.map(|x| (x / BOX).floor() as i32)
}

impl Chooser<'_> {
    /// The points of the lattice near a vertex, each with its rank.
    fn proposals(&self, vertex: u32) -> Vec<(f64, Site)> {
        let v = vertex as usize;
        let (offsets, frequencies) = (self.lattice.offsets[v], self.lattice.frequencies[v]);
        let range = if matches!(self.tets.part(vertex), Some(Part::Curve(_))) { RANGE_ON_CURVE } else { RANGE };
        let mut proposals = Vec::new();
        for choice in 0..8 {
            let beyond = |a: usize| if choice >> a & 1 == 1 { offsets[a].signum() } else { 0.0 };
            let step = Vec3(std::array::from_fn(|a| beyond(a) - offsets[a]));
            if step.0.iter().all(|x| x.abs() < range) {
                let target = self.web.points[v]
                    + self.web.frames[v].vector(Vec3(std::array::from_fn(|a| step[a] / frequencies[a])));
                let point = self.tets.vertices[v].moved(target, self.web.normals[v], self.tets.reference).point;
                let rank = step.norm() + FAULT_PENALTY * self.lattice.faults[v];
                proposals.push((rank, Site { vertex, point }));
            }
        }
        proposals
    }

    /// Takes a site unless another is within `radius`.
    fn offer(&mut self, site: Site, radius: f64) {
        let v = site.vertex as usize;
        let frequencies = self.lattice.frequencies[v];
        let crowds = |other: &Site| {
            let step = self.web.frames[v].coordinates(other.point - site.point);
            (0..3).map(|a| (step[a] * frequencies[a]).powi(2)).sum::<f64>() < radius * radius
                && self.is_on_same_sheet(site.vertex, other.vertex)
        };
        let reach = Vec3([radius / frequencies.into_iter().fold(f64::INFINITY, f64::min); 3]);
        let (own, low, high) = (box_of(site.point), box_of(site.point - reach), box_of(site.point + reach));
        let columns = (low[0]..=high[0]).flat_map(|x| (low[1]..=high[1]).map(move |y| [x, y]));
        let others = columns.flat_map(|[x, y]| (low[2]..=high[2]).map(move |z| [x, y, z])).filter(|&key| key != own);
        let mut near = [own].into_iter().chain(others).filter_map(|key| self.boxes.get(&key)).flatten();
        if !near.any(|&other| crowds(&self.sites[other as usize])) {
            self.boxes.entry(own).or_default().push(self.sites.len() as u32);
            self.sites.push(site);
        }
    }

    /// Whether the site of `other` can stand in for that of `v`. One across a thin wall or on another crease cannot.
    fn is_on_same_sheet(&self, v: u32, other: u32) -> bool {
        let Some(part) = self.tets.part(v) else { return true };
        let is_facing = || self.web.normals[v as usize].dot(self.web.normals[other as usize]) > 0.0;
        (self.tets.part(other) == Some(part) && is_facing())
            || (self.tets.part(other) != Some(part)
                && self.borders.get(&other).is_some_and(|parts| parts.contains(&part)))
    }
}
