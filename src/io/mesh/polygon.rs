//! Cutting a polygon into triangles by clipping ears, the best-shaped first, and then flipping slivers away.
//!
//! A polygon of k corners always gives k - 2 triangles with its winding. Corners on a straight side are kept, because
//! the neighbouring faces use them. A polygon that is not flat is cut as seen along its mean normal.

use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use crate::error::Result;
use crate::geometry::{Bvh, Vec3};
use crate::io::source::Source;

type Point = [f64; 2];

/// A triangle of lower `quality` counts as having no area.
const FLAT: f64 = 1e-12;

/// A corner that is this far outside an ear, in a polygon of unit size, does not block it.
const CLEARANCE: f64 = 1e-9;
/// Flips only improve shapes, and may need a sweep for each corner. They stop after looking at so many sides, which
/// leaves polygons of up to a thousand corners unaffected, but not before `LEAST_SWEEPS`.
const MOST_SIDES_SWEPT: usize = 1 << 22;
const LEAST_SWEEPS: usize = 32;
/// For each corner: itself, three ears, and its share of the BVH, whose lists double as they grow.
const BYTES_PER_CORNER: usize = size_of::<Corner>() + 3 * size_of::<(u64, usize)>() + 3 * size_of::<Side>() + 300;

/// Working storage, reused from polygon to polygon.
pub(super) struct Cutter<'a> {
    source: &'a Source<'a>,
    /// The most corners that memory has been counted for.
    room: usize,
    /// How many boxes, corners and sides have been looked at.
    steps: usize,
    ring: Vec<Corner>,
    /// The corners that were not convex at the start, if any. Only these can lie in an ear.
    concave: Option<Bvh<1, usize>>,
    /// Candidates as (quality's bits, corner). Those whose corner has changed since are skipped.
    ears: BinaryHeap<(u64, usize)>,
    /// The triangles so far, three sides each.
    sides: Vec<Side>,
}

/// One side of a triangle.
#[derive(Clone, Copy)]
struct Side {
    /// The corner that it starts at.
    corner: usize,
    /// The same diagonal in the triangle next to this one.
    twin: Option<usize>,
}

#[derive(Clone, Copy)]
struct Corner {
    point: Point,
    before: usize,
    after: usize,
    /// The side of a clipped ear that runs from `after` to this corner.
    across: Option<usize>,
    /// The key under which the corner was last put among the ears, or `None` once it is clipped.
    key: Option<u64>,
}

impl<'a> Cutter<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, room: 0, steps: 0, ring: Vec::new(), concave: None, ears: BinaryHeap::new(), sides: Vec::new() }
    }

    /// Appends the triangles of the polygon with these `vertices`. Returns false if some had to be flat or inverted.
    pub fn cut(
        &mut self,
        vertices: &[usize],
        position: impl Fn(usize) -> [f64; 3],
        triangles: &mut Vec<usize>,
    ) -> Result<bool> {
        let count = vertices.len();
        self.make_room(count)?;
        self.source.reserve(triangles, 3 * (count - 2))?;
        self.ring.extend(flatten(vertices, position).enumerate().map(|(corner, point)| Corner {
            point,
            before: (corner + count - 1) % count,
            after: (corner + 1) % count,
            across: None,
            key: None,
        }));
        if let [a, b, c, d] = self.ring[..] {
            let (kept, flipped) = diagonals([a, b, c, d].map(|corner| corner.point));
            let order = if is_better(flipped, kept) { [0, 1, 3, 1, 2, 3] } else { [0, 1, 2, 0, 2, 3] };
            triangles.extend(order.map(|corner| vertices[corner]));
            return Ok(kept.max(flipped) >= -FLAT);
        }
        let simple = self.clip_ears()?;
        // Each flip raises the worse quality of a pair of triangles.
        for _ in 0..LEAST_SWEEPS.max(MOST_SIDES_SWEPT / self.sides.len()) {
            self.source.job.check()?;
            self.steps += self.sides.len();
            if (0..self.sides.len()).filter(|&side| self.flip_if_better(side)).count() == 0 {
                break;
            }
        }
        triangles.extend(self.sides.iter().map(|side| vertices[side.corner]));
        Ok(simple)
    }

    /// Empties the lists, and makes them large enough for `count` corners.
    fn make_room(&mut self, count: usize) -> Result<()> {
        self.ring.clear();
        self.ears.clear();
        self.sides.clear();
        if count > self.room {
            self.source.add_bytes((count - self.room) * BYTES_PER_CORNER)?;
            self.room = count;
            let reserved = self.sides.try_reserve_exact(3 * count).and(self.ring.try_reserve_exact(count));
            reserved.and(self.ears.try_reserve_exact(3 * count)).map_err(|_| self.source.out_of_memory())?;
        }
        Ok(())
    }

    fn clip_ears(&mut self) -> Result<bool> {
        let count = self.ring.len();
        let concave = (0..count).filter(|&corner| quality(self.triangle(corner)) <= FLAT);
        let mut concave: Vec<Point> = concave.map(|corner| self.ring[corner].point).collect();
        concave.sort_unstable_by_key(|point| point.map(f64::to_bits));
        concave.dedup();
        self.concave = (!concave.is_empty()).then(|| Bvh::of_points(concave.iter().map(|&[x, y]| Vec3([x, y, 0.0]))));
        (0..count).try_for_each(|corner| self.rate(corner))?;
        let (mut left, mut simple) = (count, true);
        while left > 2
            && let Some((key, corner)) = self.ears.pop()
        {
            let Corner { before, after, key: current, .. } = self.ring[corner];
            if current != Some(key) {
                continue;
            }
            simple &= key > 0;
            let first = self.sides.len();
            self.sides.extend([before, corner, after].map(|corner| Side { corner, twin: None }));
            self.join(first, self.ring[before].across);
            self.join(first + 1, self.ring[corner].across);
            self.join(first + 2, self.ring[after].across.filter(|_| left == 3));
            self.ring[before].across = Some(first + 2);
            self.ring[corner].key = None;
            self.ring[before].after = after;
            self.ring[after].before = before;
            self.rate(before)?;
            self.rate(after)?;
            left -= 1;
        }
        Ok(simple)
    }

    fn join(&mut self, side: usize, twin: Option<usize>) {
        self.sides[side].twin = twin;
        if let Some(twin) = twin {
            self.sides[twin].twin = Some(side);
        }
    }

    /// Replaces a diagonal by the other one of its two triangles, if that shapes them better.
    fn flip_if_better(&mut self, side: usize) -> bool {
        let Some(twin) = self.sides[side].twin else { return false };
        let turn = |side: usize, steps: usize| side - side % 3 + (side + steps) % 3;
        // The sides around the two triangles, with the diagonal from the start of `a` to that of `c`.
        let slots = [turn(side, 1), turn(side, 2), turn(twin, 1), turn(twin, 2)];
        let [a, b, c, d] = slots.map(|side| self.sides[side]);
        let (kept, flipped) = diagonals([a, b, c, d].map(|side| self.ring[side.corner].point));
        if flipped <= FLAT || !is_better(flipped, kept) {
            return false;
        }
        for (slot, moved) in slots.into_iter().zip([b, c, d, a]) {
            self.sides[slot].corner = moved.corner;
            self.join(slot, moved.twin);
        }
        (self.sides[side].corner, self.sides[twin].corner) = (d.corner, b.corner);
        true
    }

    fn triangle(&self, corner: usize) -> [Point; 3] {
        let Corner { before, after, .. } = self.ring[corner];
        [before, corner, after].map(|corner| self.ring[corner].point)
    }

    /// Queues a corner by its ear's quality. One that is no ear gets key 0, and is clipped only for want of better.
    fn rate(&mut self, corner: usize) -> Result<()> {
        self.source.job.check()?;
        let [a, b, c] = self.triangle(corner);
        let shape = quality([a, b, c]);
        let key = if a == b || b == c {
            // A repeated corner goes first: its triangle is empty, and the mesh drops it.
            u64::MAX
        } else if shape > FLAT && !self.is_blocked([a, b, c]) {
            shape.to_bits()
        } else {
            0
        };
        self.ring[corner].key = Some(key);
        self.ears.push((key, corner));
        Ok(())
    }

    /// Whether a concave corner lies in this ear, or on its outline.
    fn is_blocked(&mut self, ear @ [a, b, c]: [Point; 3]) -> bool {
        let Some(concave) = &self.concave else { return false };
        let mut is_blocked = false;
        self.steps += concave.near_triangle(ear, CLEARANCE, |item| {
            let p = [item.corners[0][0], item.corners[0][1]];
            // Corners that coincide with the ear's are its own, or the far side of a cut that leads to a hole.
            is_blocked =
                !ear.contains(&p) && [[a, b, p], [b, c, p], [c, a, p]].into_iter().all(|side| quality(side) >= -FLAT);
            if is_blocked { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        is_blocked
    }
}

/// The quality of a quadrilateral's worse triangle, when cut from its first corner and when cut from its second.
fn diagonals([a, b, c, d]: [Point; 4]) -> (f64, f64) {
    (quality([a, b, c]).min(quality([a, c, d])), quality([a, b, d]).min(quality([b, c, d])))
}

/// The margin keeps rounding from choosing the diagonals of a regular grid at random.
fn is_better(quality: f64, than: f64) -> bool {
    quality > than + 0.1 * than.abs()
}

/// Signed area over the sum of squared sides, up to a factor: greatest when equilateral, negative when clockwise.
fn quality([a, b, c]: [Point; 3]) -> f64 {
    let [u, v, w] = [(a, b), (b, c), (c, a)].map(|(from, to)| [to[0] - from[0], to[1] - from[1]]);
    let squares: f64 = [u, v, w].iter().map(|side| side[0] * side[0] + side[1] * side[1]).sum();
    (u[0] * v[1] - u[1] * v[0]) / squares.max(f64::MIN_POSITIVE)
}

/// The corners in the plane across the polygon's mean normal, scaled to about 1 and running counter-clockwise.
fn flatten(vertices: &[usize], position: impl Fn(usize) -> [f64; 3]) -> impl Iterator<Item = Point> {
    let origin = Vec3(position(vertices[0]));
    let offset = move |vertex: usize| (Vec3(position(vertex)) - origin).0;
    let size = vertices.iter().flat_map(|&vertex| offset(vertex)).fold(f64::MIN_POSITIVE, |size, x| size.max(x.abs()));
    let scaled = move |vertex: usize| Vec3(offset(vertex).map(|x| x / size));
    let normal = unit_or_z(vertices.windows(2).map(|side| scaled(side[0]).cross(scaled(side[1]))).sum());
    let across = unit_or_z(Vec3::AXES[if normal[0].abs() < 0.6 { 0 } else { 1 }].cross(normal));
    let axes = [across, normal.cross(across)];
    vertices.iter().map(move |&vertex| {
        let point = scaled(vertex);
        axes.map(|axis| axis.dot(point))
    })
}

/// The direction of `vector`, or the z axis if it has none.
fn unit_or_z(vector: Vec3) -> Vec3 {
    let length = vector.norm();
    if length > 0.0 { Vec3(vector.0.map(|x| x / length)) } else { Vec3::AXES[2] }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::geometry::noise;
    use crate::runtime::Job;

    fn steps(count: usize, corner: fn(usize, usize) -> Point) -> usize {
        let job = Job::default();
        let source = Source { name: String::new(), bytes: Vec::new(), job: &job };
        let points: Vec<Point> = (0..count).map(|k| corner(k, count)).collect();
        let (mut cutter, mut triangles) = (Cutter::new(&source), Vec::new());
        let position = |k: usize| [points[k][0], points[k][1], 0.0];
        assert!(cutter.cut(&(0..count).collect::<Vec<_>>(), position, &mut triangles).unwrap());
        assert_eq!(triangles.len(), 3 * (count - 2));
        assert!(triangles.chunks(3).all(|t| quality([0, 1, 2].map(|k| points[t[k]])) > 0.0));
        cutter.steps
    }

    fn polar(k: usize, count: usize, radius: f64) -> Point {
        let angle = TAU * k as f64 / count as f64;
        [radius * angle.cos(), radius * angle.sin()]
    }

    #[test]
    fn the_work_on_a_large_polygon_is_far_from_quadratic() {
        let gear = |k, count| polar(k, count, 1.0 + 0.1 * (k % 2) as f64);
        let star = |k, count| polar(k, count, 1.0 + 0.5 * noise(1, k));
        let flower = |k, count| polar(k, count, 1.0 + 0.3 * (5.0 * TAU * k as f64 / count as f64).cos());
        let ellipse = |k, count| [3.0 * polar(k, count, 1.0)[0], polar(k, count, 1.0)[1]];
        let saw = |k: usize, count: usize| match k {
            0 => [0.0, -1.0],
            1 => [count as f64, -1.0],
            _ => [(count - k) as f64, 10.0 * (k % 2) as f64],
        };
        const COUNT: usize = 40_000;
        for (shape, corner) in [gear, star, flower, ellipse, saw].into_iter().enumerate() {
            // Holding each ear against each concave corner takes more than `COUNT` steps for a corner.
            let steps = steps(COUNT, corner) / COUNT;
            println!("shape {shape}: {steps} steps for a corner");
            assert!(steps < 1000, "shape {shape} takes {steps} steps for a corner");
        }
    }
}
