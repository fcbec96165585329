//! A bounding volume hierarchy (BVH) of points or other simplices, for finding the nearest point on them.
//!
//! Each box is halved at the median of its longest side, so building takes `n log n` and the tree is balanced.

use std::ops::{ControlFlow, Range};

use super::simplex::nearest_on_simplex;
use super::vector::{Frame, Vec3, bounds};

/// A box with more items than this is halved. Testing a box costs about a quarter of testing a triangle.
const LEAF_SIZE: usize = 4;
/// A search holds at most one waiting box for each level, and no mesh has 2^32 items.
const MOST_LEVELS: usize = 32;

/// A simplex with `N` corners, and whatever the caller keeps with it, such as its number.
pub(crate) struct Item<const N: usize, T> {
    pub corners: [Vec3; N],
    pub data: T,
}

/// The result of a search.
#[derive(Clone, Copy)]
pub(crate) struct Nearest {
    /// The position in [`Bvh::items`], which are not in the order that they were given in.
    pub item: usize,
    pub point: Vec3,
    pub distance: f64,
}

pub(crate) struct Bvh<const N: usize, T> {
    items: Vec<Item<N, T>>,
    /// The root comes first, and each box before its halves.
    boxes: Vec<BoundingBox>,
    /// For each box, or for none, a second one along axes of its own.
    oriented: Vec<(Frame, BoundingBox)>,
}

struct BoundingBox {
    low: Vec3,
    high: Vec3,
    /// The items of a leaf. Any other box has an empty range, which starts at the first of its two halves.
    items: Range<usize>,
}

impl<const N: usize, T> Item<N, T> {
    /// The centroid times `N`.
    fn centre(&self) -> Vec3 {
        self.corners[1..].iter().fold(self.corners[0], |sum, &corner| sum + corner)
    }
}

impl BoundingBox {
    fn unmeasured(items: Range<usize>) -> Self {
        Self { low: Vec3::ZERO, high: Vec3::ZERO, items }
    }

    #[inline]
    fn squared_distance(&self, target: Vec3) -> f64 {
        let positive = |x: f64| if x > 0.0 { x } else { 0.0 };
        let beyond = |a: usize| positive(self.low[a] - target[a]) + positive(target[a] - self.high[a]);
        beyond(0).powi(2) + beyond(1).powi(2) + beyond(2).powi(2)
    }
}

impl<const N: usize, T> Bvh<N, T> {
    /// There must be at least one item.
    pub fn new(items: Vec<Item<N, T>>) -> Self {
        assert!(!items.is_empty(), "a BVH needs an item");
        let mut bvh = Self { boxes: vec![BoundingBox::unmeasured(0..items.len())], items, oriented: Vec::new() };
        let mut next = 0;
        while next < bvh.boxes.len() {
            if bvh.boxes[next].items.len() > LEAF_SIZE {
                bvh.halve(next);
            }
            next += 1;
        }
        for index in (0..bvh.boxes.len()).rev() {
            bvh.measure(index);
        }
        bvh
    }

    fn halve(&mut self, index: usize) {
        let Range { start, end } = self.boxes[index].items;
        let items = &mut self.items[start..end];
        let (low, high) = bounds(items.iter().map(Item::centre));
        let extent = high - low;
        let axis = (0..3).max_by(|&a, &b| extent[a].total_cmp(&extent[b])).unwrap_or(0);
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| a.centre()[axis].total_cmp(&b.centre()[axis]));
        self.boxes[index].items = self.boxes.len()..self.boxes.len();
        self.boxes.extend([start..start + half, start + half..end].map(BoundingBox::unmeasured));
    }

    /// Fits a box around its items, or around its halves, which must have been measured.
    fn measure(&mut self, index: usize) {
        let items = self.boxes[index].items.clone();
        (self.boxes[index].low, self.boxes[index].high) = if items.is_empty() {
            bounds(self.boxes[items.start..][..2].iter().flat_map(|half| [half.low, half.high]))
        } else {
            bounds(self.items[items].iter().flat_map(|item| item.corners))
        };
    }

    #[inline]
    pub fn items(&self) -> &[Item<N, T>] {
        &self.items
    }

    /// Gives `visit` the items of each box whose lowest and highest corner `meets` accepts, until it breaks. Returns the
    /// number of boxes looked at.
    pub fn search(
        &self,
        meets: impl Fn(Vec3, Vec3) -> bool,
        mut visit: impl FnMut(&Item<N, T>) -> ControlFlow<()>,
    ) -> usize {
        let (mut stack, mut height, mut count) = ([0; MOST_LEVELS], 1, 0);
        while height > 0 {
            (height, count) = (height - 1, count + 1);
            let BoundingBox { low, high, items } = &self.boxes[stack[height]];
            if !meets(*low, *high) {
                continue;
            }
            if items.is_empty() {
                (stack[height], stack[height + 1]) = (items.start, items.start + 1);
                height += 2;
            } else if self.items[items.clone()].iter().try_for_each(&mut visit).is_break() {
                break;
            }
        }
        count
    }

    /// No item in a box is nearer to `target` than the root of this.
    #[inline]
    fn squared_distance(&self, index: usize, target: Vec3) -> f64 {
        let plain = self.boxes[index].squared_distance(target);
        self.oriented.get(index).map_or(plain, |(axes, own)| plain.max(own.squared_distance(axes.coordinates(target))))
    }

    /// The point of the items that is nearest to `target`.
    pub fn nearest(&self, target: Vec3) -> Nearest {
        self.nearest_by(target, None, |item| (nearest_on_simplex(target, &item.corners), 0.0))
    }

    /// As [`nearest`](Self::nearest), by a measure of the caller's own.
    ///
    /// `probe` gives an item's nearest point, and a penalty of zero or more that is added to its squared distance. An
    /// item that is likely to be near, such as the last result for a point that moves, is a `hint` that saves time.
    #[inline]
    pub fn nearest_by(&self, target: Vec3, hint: Option<usize>, probe: impl Fn(&Item<N, T>) -> (Vec3, f64)) -> Nearest {
        let (mut least_cost, mut best_item, mut best_point) = (f64::INFINITY, hint.unwrap_or(0), target);
        let mut offer = |item: usize, least_cost: &mut f64| {
            let (point, penalty) = probe(&self.items[item]);
            let cost = (point - target).dot(point - target) + penalty;
            if cost < *least_cost {
                (*least_cost, best_item, best_point) = (cost, item, point);
            }
        };
        if let Some(item) = hint {
            offer(item, &mut least_cost);
        }
        // The boxes that are still to be opened, each with its squared distance. The nearer half goes on top.
        let mut stack = [(0.0, 0); MOST_LEVELS];
        let mut height = 1;
        while height > 0 {
            height -= 1;
            let (squared_distance, index) = stack[height];
            if squared_distance >= least_cost {
                continue;
            }
            let items = self.boxes[index].items.clone();
            if items.is_empty() {
                let [first, second] = [items.start, items.start + 1].map(|i| (self.squared_distance(i, target), i));
                (stack[height], stack[height + 1]) = if first.0 < second.0 { (second, first) } else { (first, second) };
                height += 2;
            }
            for item in items.filter(|&item| Some(item) != hint) {
                offer(item, &mut least_cost);
            }
        }
        Nearest { item: best_item, point: best_point, distance: (best_point - target).norm() }
    }
}

impl<T> Bvh<3, T> {
    /// Adds boxes that lie along the triangles. The plain boxes of slanting needles, such as the spokes of a fan, overlap
    /// so much that a search would open a fixed share of them all.
    pub fn with_oriented_boxes(mut self) -> Self {
        let mut ranges: Vec<Range<usize>> = self.boxes.iter().map(|own| own.items.clone()).collect();
        for index in (0..ranges.len()).rev() {
            if ranges[index].is_empty() {
                let first = ranges[index].start;
                ranges[index] = ranges[first].start..ranges[first + 1].end;
            }
        }
        let orient = |range: Range<usize>| {
            let [a, b, c] = self.items[range.start.midpoint(range.end)].corners;
            let longer = |longest: Vec3, side: Vec3| if side.norm() > longest.norm() { side } else { longest };
            let along = longer(longer(b - a, c - b), a - c).unit();
            let normal = (b - a).cross(c - a).unit().without(along);
            let axes = if normal.norm() > 0.5 {
                Frame([along, normal.unit().cross(along), normal.unit()])
            } else {
                Frame::IDENTITY
            };
            let (low, high) =
                bounds(self.items[range].iter().flat_map(|item| item.corners).map(|p| axes.coordinates(p)));
            (axes, BoundingBox { low, high, items: 0..0 })
        };
        self.oriented = ranges.into_iter().map(orient).collect();
        self
    }
}

impl Bvh<1, usize> {
    /// Of `points`, each with its position among them as its data.
    pub fn of_points(points: impl IntoIterator<Item = Vec3>) -> Self {
        Self::new(points.into_iter().enumerate().map(|(data, point)| Item { corners: [point], data }).collect())
    }

    /// The position, among the points that were given, of the nearest to `target`. Of several it is the first.
    pub fn nearest_point(&self, target: Vec3) -> usize {
        let square = |item: &Item<1, usize>| (item.corners[0] - target).dot(item.corners[0] - target);
        let found = &self.items[self.nearest(target).item];
        let (least, mut first) = (square(found), found.data);
        let mut waiting = vec![0];
        while let Some(index) = waiting.pop() {
            let items = self.boxes[index].items.clone();
            if items.is_empty() && self.boxes[index].squared_distance(target) <= least {
                waiting.extend([items.start, items.start + 1]);
            }
            for tied in self.items[items].iter().filter(|item| square(item) == least) {
                first = first.min(tied.data);
            }
        }
        first
    }

    /// Gives `visit` the points within `margin` of a counter-clockwise `triangle` in the xy plane, and some others
    /// nearby, until it breaks. Returns the number of boxes looked at, which for a sliver is about the root of the
    /// number of points.
    pub fn near_triangle(
        &self,
        triangle: [[f64; 2]; 3],
        margin: f64,
        visit: impl FnMut(&Item<1, usize>) -> ControlFlow<()>,
    ) -> usize {
        let corners = triangle.map(|[x, y]| Vec3([x, y, 0.0]));
        let (least, most) = bounds(corners.into_iter());
        let inward = [0, 1, 2].map(|k| Vec3::AXES[2].cross(corners[(k + 1) % 3] - corners[k]).unit());
        let meets = |low: Vec3, high: Vec3| {
            let depth =
                |k: usize, a: usize| inward[k][a] * (if inward[k][a] > 0.0 { high } else { low }[a] - corners[k][a]);
            (0..2).all(|a| low[a] <= most[a] + margin && high[a] >= least[a] - margin)
                && (0..3).all(|k| depth(k, 0) + depth(k, 1) >= -margin)
        };
        self.search(meets, visit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::noise;

    fn point(seed: usize, index: usize) -> Vec3 {
        Vec3([0, 1, 2].map(|axis| noise(seed, 3 * index + axis)))
    }

    fn scattered<const N: usize>(count: usize) -> Bvh<N, usize> {
        let corners = |i: usize| std::array::from_fn(|k| point(0, i) + point(1 + k, i) * 0.2);
        Bvh::new((0..count).map(|i| Item { corners: corners(i), data: i }).collect())
    }

    fn agrees_with_brute_force<const N: usize>() {
        for count in [1, LEAF_SIZE, LEAF_SIZE + 1, 300] {
            let bvh = scattered::<N>(count);
            for target in (0..50).map(|i| point(9, i) * 1.5) {
                let distance = |item: &Item<N, usize>| (nearest_on_simplex(target, &item.corners) - target).norm();
                let found = bvh.nearest(target);
                assert_eq!(found.distance, bvh.items().iter().map(distance).fold(f64::INFINITY, f64::min));
                assert_eq!(found.distance, distance(&bvh.items()[found.item]));
            }
        }
    }

    #[test]
    fn the_nearest_point_is_that_of_brute_force() {
        agrees_with_brute_force::<1>();
        agrees_with_brute_force::<2>();
        agrees_with_brute_force::<3>();
    }

    #[test]
    fn of_points_that_are_equally_near_the_first_is_found() {
        let bvh = Bvh::of_points((0..200).map(|i| Vec3([f64::from(i % 20), 0.0, 0.0])));
        for i in 0..20 {
            assert_eq!(bvh.nearest_point(Vec3([i as f64 + 0.5, 1.0, 0.0])), i);
        }
    }

    #[test]
    fn a_penalty_passes_items_over_whatever_the_hint() {
        let bvh = scattered::<1>(100);
        let only_seven = |item: &Item<1, usize>| (item.corners[0], if item.data == 7 { 0.0 } else { 100.0 });
        for hint in 0..100 {
            assert_eq!(bvh.items()[bvh.nearest_by(Vec3::ZERO, Some(hint), only_seven).item].data, 7);
        }
    }

    #[test]
    fn oriented_boxes_find_the_same_point_of_a_fan_among_few_of_its_spokes() {
        const SPOKES: usize = 8000;
        let rim = |k: usize| Vec3::at_angle(std::f64::consts::TAU * k as f64 / SPOKES as f64);
        let fan =
            || Bvh::new((0..SPOKES).map(|k| Item { corners: [Vec3::AXES[2], rim(k), rim(k + 1)], data: () }).collect());
        let (plain, oriented, probes) = (fan(), fan().with_oriented_boxes(), std::cell::Cell::new(0));
        for k in 0..100 {
            let target = rim(77 * k) * 0.5 + Vec3::AXES[2] * 0.499;
            let found = oriented.nearest_by(target, None, |item| {
                probes.set(probes.get() + 1);
                (nearest_on_simplex(target, &item.corners), 0.0)
            });
            assert!((found.distance - plain.nearest(target).distance).abs() < 1e-14);
        }
        assert!(probes.get() < 100 * 40, "{}", probes.get());
    }
}
