//! Patches: the triangles that are joined through edges, and have one plane, one winding and one region.
//!
//! A patch grows from its largest triangle, and each newcomer is held against the plane of the whole. Comparing
//! neighbours alone would take a finely curved surface for flat.

use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::Vec3;
use crate::graph::{Lists, NONE};
use crate::mesh::{FLATNESS, Input, Rounding, neighbours};
use crate::runtime::Job;

/// The largest angle between a triangle and its patch's plane, however thin the triangle is.
const TILT: f64 = 1e-2;

pub(super) struct Patches {
    pub members: Lists,
    /// Each patch's unit normal; zero for a flat triangle, which is a patch of its own.
    pub normals: Vec<Vec3>,
    /// For each side, the side that it lies against in its patch, or `NONE` on the rim.
    pub across: Vec<u32>,
    /// Each triangle's place among its patch's members.
    pub places: Vec<u32>,
}

impl Patches {
    /// Each triangle of `alone` is a patch of its own.
    pub fn new(input: &Input, alone: &[u32], regions: Option<&[usize]>, job: &Job) -> Result<Self> {
        let (count, rounding) = (input.elements.len(), Rounding::new(&input.points, &input.elements));
        let mut across = opposite_sides(input, job)?;
        for side in alone.iter().flat_map(|&triangle| 3 * triangle as usize..3 * triangle as usize + 3) {
            let other = std::mem::replace(&mut across[side], NONE);
            if other != NONE {
                across[other as usize] = NONE;
            }
        }
        let areas: Vec<Vec3> =
            (0..count).into_par_iter().map(|triangle| vector_area(input.triangle(triangle))).collect();
        let mut seeds: Vec<(f64, usize)> = areas.iter().map(|area| area.norm()).zip(0..).collect();
        seeds.par_sort_by(|a, b| b.0.total_cmp(&a.0));

        let (mut members, mut normals, mut patch) = (Lists::default(), Vec::new(), Vec::new());
        let (mut owners, mut places) = (vec![NONE; count], vec![0; count]);
        for (_, seed) in seeds {
            if owners[seed] != NONE {
                continue;
            }
            let origin = input.triangle(seed)[0];
            let offsets = |triangle: usize| input.triangle(triangle).map(|corner| corner - origin);
            let tolerance = input.triangle(seed).map(|corner| rounding.at(corner)).into_iter().fold(0.0, f64::max);
            let mut plane = Plane::default();
            plane.add(offsets(seed), areas[seed]);
            owners[seed] = members.len() as u32;
            patch.push(seed as u32);
            let mut place = 0;
            while let Some(triangle) = patch.get(place).map(|&triangle| triangle as usize) {
                job.check()?;
                places[triangle] = place as u32;
                place += 1;
                for other in across[3 * triangle..][..3].iter().filter(|&&s| s != NONE).map(|&s| s as usize / 3) {
                    let is_free = owners[other] == NONE && regions.is_none_or(|ids| ids[other] == ids[seed]);
                    if is_free && plane.holds(offsets(other), areas[other], tolerance) {
                        plane.add(offsets(other), areas[other]);
                        owners[other] = owners[seed];
                        patch.push(other as u32);
                    }
                }
            }
            members.push(patch.drain(..));
            normals.push(plane.normal);
        }
        for (side, other) in across.iter_mut().enumerate() {
            if *other != NONE && owners[*other as usize / 3] != owners[side / 3] {
                *other = NONE;
            }
        }
        Ok(Self { members, normals, across, places })
    }
}

/// For each side, the one other side on its edge if that runs the other way, or else `NONE`.
fn opposite_sides(input: &Input, job: &Job) -> Result<Vec<u32>> {
    let (elements, neighbours) = (&input.elements, neighbours(&input.elements, 3, input.points.len(), job)?);
    let opposite = |side: usize| {
        let (own, k, other) = (elements[side / 3], side % 3, neighbours[side / 3][(side + 2) % 3]);
        let corners = elements.get(other as usize).filter(|_| other as usize != side / 3)?;
        (0..3).find(|&j| corners[j] == own[(k + 1) % 3] && corners[(j + 1) % 3] == own[k]).map(|j| 3 * other + j as u32)
    };
    Ok((0..3 * elements.len()).into_par_iter().map(|side| opposite(side).unwrap_or(NONE)).collect())
}

/// Twice a triangle's area times its normal; zero if it is flat.
fn vector_area([a, b, c]: [Vec3; 3]) -> Vec3 {
    let (area, longest_squared) =
        ((b - a).cross(c - a), [b - a, c - b, a - c].map(|edge| edge.dot(edge)).into_iter().fold(0.0, f64::max));
    if area.norm() > FLATNESS * longest_squared { area } else { Vec3::ZERO }
}

/// The plane through the centroid of some triangles, across their mean normal.
#[derive(Default)]
struct Plane {
    normal: Vec3,
    vector_area: Vec3,
    moment: Vec3,
    area: f64,
}

impl Plane {
    fn add(&mut self, corners: [Vec3; 3], area: Vec3) {
        self.vector_area += area;
        self.moment += corners.into_iter().sum::<Vec3>() * (area.norm() / 3.0);
        self.area += area.norm();
        self.normal = self.vector_area.unit();
    }

    fn holds(&self, corners: [Vec3; 3], area: Vec3, tolerance: f64) -> bool {
        let is_near = |corner: &Vec3| (*corner - self.moment * (1.0 / self.area)).dot(self.normal).abs() <= tolerance;
        area.unit().dot(self.normal) > 1.0 - TILT * TILT / 2.0 && corners.iter().all(is_near)
    }
}
