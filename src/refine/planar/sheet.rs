//! One patch, laid out in its plane, with the splits and flips that refine it.

use super::cuts::Cuts;
use super::patches::Patches;
use super::{Old, next};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::graph::NONE;
use crate::mesh::FLATNESS;

/// Two angles that exceed a straight one by less than this are not worth a flip, which rounding might undo.
const COCIRCULAR: f64 = 1e-10;
/// Progress is reported after so many splits or flips.
pub(super) const BATCH: usize = 1 << 12;
/// In `across`, marks the number of a span.
const RIM: u32 = 1 << 31;

pub(super) type Point = [f64; 2];

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub at: Point,
    /// The longest edge that it may have.
    pub length: f64,
    /// Its number among the old vertices and the cuts, or `NONE` within the patch.
    pub vertex: u32,
}

/// A side on the rim, as the parts from `steps[0]` to `steps[1]` of an old one.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub side: usize,
    /// The old side, in the unrefined sheet and in the whole mesh.
    pub old_side: usize,
    mesh_side: usize,
    pub steps: [u32; 2],
}

/// Counter-clockwise triangles, whose side `3 t + k` starts at the site `corners[3 t + k]`.
#[derive(Clone)]
pub(super) struct Sheet<'a> {
    pub cuts: &'a Cuts,
    pub sites: Vec<Site>,
    pub corners: Vec<u32>,
    pub spans: Vec<Span>,
    pub across: Vec<u32>,
    /// The sides that may not be Delaunay.
    pub doubtful: Vec<usize>,
    /// The triangles that flips must leave alone for now. It may be empty.
    pub is_aside: Vec<bool>,
    pub flips: usize,
}

/// Twice the signed area of a triangle.
#[inline]
pub(super) fn area(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

#[inline]
pub(super) fn between(a: Point, b: Point, share: f64) -> Point {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// How far `point` is on the inner side of `side`, times the side's length.
pub(super) fn height(sheet: &Sheet, side: usize, point: Point) -> f64 {
    area(sheet.site(side).at, sheet.site(next(side)).at, point)
}

/// A flat triangle with just enough height to have an inside, in which flips zip its sides together.
fn inflated(corners: [Vec3; 3]) -> [Point; 3] {
    let edge = |k: usize| corners[(k + 1) % 3] - corners[k];
    let base = (0..3).fold(0, |best, k| if edge(k).norm() > edge(best).norm() { k } else { best });
    let (length, foot) = (edge(base).norm(), -edge((base + 2) % 3).dot(edge(base).unit()));
    let mut points = [[0.0, 0.0], [length, 0.0], [foot, FLATNESS * length]];
    points.rotate_right(base);
    points
}

impl<'a> Sheet<'a> {
    pub fn new(old: &Old, patches: &Patches, patch: usize, cuts: &'a Cuts) -> Self {
        let (members, normal) = (&patches.members[patch], patches.normals[patch]);
        let sides = members.iter().flat_map(|&triangle| 3 * triangle as usize..3 * triangle as usize + 3);
        let mut corners: Vec<u32> = sides.clone().map(|side| old.ends(side)[0] as u32).collect();
        let site = |vertex: u32, at: Point| Site { at, length: old.lengths[vertex as usize], vertex };
        let (first, sites) = (old.input.triangle(members[0] as usize), corners.clone());
        let sites = if normal == Vec3::ZERO {
            corners = vec![0, 1, 2];
            sites.into_iter().zip(inflated(first)).map(|(vertex, at)| site(vertex, at)).collect()
        } else {
            let (mut vertices, x) = (sites, normal.perpendicular());
            vertices.sort_unstable();
            vertices.dedup();
            corners.iter_mut().for_each(|corner| *corner = vertices.partition_point(|v| v < corner) as u32);
            let at = |vertex: u32| [x, normal.cross(x)].map(|axis| axis.dot(cuts.points[vertex as usize] - first[0]));
            vertices.iter().map(|&vertex| site(vertex, at(vertex))).collect()
        };
        let mut sheet = Self {
            cuts,
            sites,
            corners,
            spans: Vec::new(),
            across: Vec::new(),
            doubtful: Vec::new(),
            is_aside: Vec::new(),
            flips: 0,
        };
        for (side, mesh_side) in sides.enumerate() {
            sheet.across.push(match patches.across[mesh_side] {
                NONE => {
                    sheet.spans.push(Span { side, old_side: side, mesh_side, steps: [0, cuts.parts(mesh_side)] });
                    RIM | (sheet.spans.len() as u32 - 1)
                }
                other => 3 * patches.places[other as usize / 3] + other % 3,
            });
            if old.is_coarse(mesh_side / 3, cuts) {
                sheet.doubtful.push(side);
            }
        }
        sheet
    }

    /// The start of a side.
    #[inline]
    pub fn site(&self, side: usize) -> &Site {
        &self.sites[self.corners[side] as usize]
    }

    /// The side that lies against this one, unless it is on the rim.
    #[inline]
    pub fn opposite(&self, side: usize) -> Option<usize> {
        Some(self.across[side]).filter(|other| other & RIM == 0).map(|other| other as usize)
    }

    /// The side that lies against this one, unless it is on the rim or set aside.
    #[inline]
    pub fn flippable(&self, side: usize) -> Option<usize> {
        self.opposite(side).filter(|other| self.is_aside.get(other / 3) != Some(&true))
    }

    /// Splits a span at its middle cut, into itself and a new span. `before` is the unrefined sheet.
    pub fn cut_span(&mut self, span: usize, before: &Self) {
        let whole = self.spans[span];
        let (middle, ends) = (whole.steps[0].midpoint(whole.steps[1]), [whole.old_side, next(whole.old_side)]);
        let [start, end] = ends.map(|side| before.site(side));
        let vertex = self.cuts.vertex(whole.mesh_side, [start.vertex, end.vertex], middle);
        let at = between(start.at, end.at, f64::from(middle) / f64::from(self.cuts.parts(whole.mesh_side)));
        self.sites.push(Site { at, length: self.cuts.lengths[vertex as usize], vertex });
        let [first, second] = self.split(whole.side);
        self.spans[span].steps[1] = middle;
        self.spans.push(Span { steps: [middle, whole.steps[1]], ..whole });
        self.link(first, RIM | span as u32);
        self.link(second, RIM | (self.spans.len() as u32 - 1));
    }

    pub fn halve(&mut self, side: usize) {
        let (a, b, other) = (*self.site(side), *self.site(next(side)), self.across[side] as usize);
        self.sites.push(Site { at: between(a.at, b.at, 0.5), length: a.length.midpoint(b.length), vertex: NONE });
        let (own, others) = (self.split(side), self.split(other));
        self.link(own[0], others[1] as u32);
        self.link(own[1], others[0] as u32);
    }

    /// Splits a side's triangle at the latest site. Returns the side's two parts, which are yet to be linked.
    fn split(&mut self, side: usize) -> [usize; 2] {
        let (site, after, before, new) =
            (self.sites.len() as u32 - 1, next(side), next(next(side)), self.corners.len());
        self.corners.extend([site, self.corners[after], self.corners[before]]);
        self.across.extend([NONE; 3]);
        self.corners[after] = site;
        self.link(new + 1, self.across[after]);
        self.link(new + 2, after as u32);
        self.doubtful.extend([before, new + 1]);
        [side, new]
    }

    #[inline]
    fn link(&mut self, side: usize, other: u32) {
        self.across[side] = other;
        match other & RIM {
            0 => self.across[other as usize] = side as u32,
            _ => self.spans[(other & !RIM) as usize].side = side,
        }
    }

    /// Flips until no side is doubtful, or until the sheet has had `most` flips in all.
    pub fn flip_to_delaunay(&mut self, most: usize, advance: &impl Fn(usize) -> Result<()>) -> Result<()> {
        while self.flips < most
            && let Some(side) = self.doubtful.pop()
        {
            let Some(other) = self.flippable(side).filter(|&other| !self.is_delaunay(side, other)) else { continue };
            self.flip(side, other);
            self.doubtful.extend([side, next(next(side)), other, next(next(other))]);
            if self.flips.is_multiple_of(BATCH) {
                advance(0)?;
            }
        }
        Ok(())
    }

    /// Flips the edge of `side` and `other`. Each keeps its start, and becomes an outer side of the two triangles.
    #[inline]
    pub fn flip(&mut self, side: usize, other: usize) {
        let [after, before, others_after, others_before] =
            [next(side), next(next(side)), next(other), next(next(other))];
        (self.corners[after], self.corners[others_after]) = (self.corners[others_before], self.corners[before]);
        let (outer, others_outer) = (self.across[after], self.across[others_after]);
        self.link(side, others_outer);
        self.link(other, outer);
        self.link(after, others_after as u32);
        self.flips += 1;
    }

    /// Whether the two angles that face an edge sum to at most a straight one.
    #[inline]
    fn is_delaunay(&self, side: usize, other: usize) -> bool {
        // The sine and cosine of each, times the lengths of its arms.
        let [(sin, cos), (others_sin, others_cos)] = [side, other].map(|side| {
            let [a, b, tip] = [side, next(side), next(next(side))].map(|side| self.site(side).at);
            (area(tip, a, b), (a[0] - tip[0]) * (b[0] - tip[0]) + (a[1] - tip[1]) * (b[1] - tip[1]))
        });
        let sine_of_sum = sin * others_cos + cos * others_sin;
        sine_of_sum >= -COCIRCULAR * (sin.abs() + cos.abs()) * (others_sin.abs() + others_cos.abs())
    }
}
