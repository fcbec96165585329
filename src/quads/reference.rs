//! The input as something to stay on: the nearest point of any one patch or curve, from a tree of boxes for each.

use super::polygons::{NONE, Place, Polygons, Vertex, direction};
use super::triangles::Triangles;
use crate::geometry::Vec3;
use crate::mesh::bounds;

const LEAF: usize = 4;

/// A triangle of a patch, or a segment of a curve with its second end repeated.
struct Item {
    points: [Vec3; 3],
    /// A triangle's normal, evened with its neighbours' since that of a needle means little. Zero for a segment.
    normal: Vec3,
    face: usize,
}

struct Node {
    low: Vec3,
    high: Vec3,
    /// The items of a leaf. An inner node has an empty range, which starts at the first of its two children.
    items: std::ops::Range<usize>,
}

pub(super) struct Reference {
    items: Vec<Item>,
    /// The roots come first: those of the patches, then those of the curves.
    nodes: Vec<Node>,
    patches: usize,
}

/// The point of the input that is nearest to another.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    pub point: Vec3,
    pub item: usize,
    pub distance: f64,
}

impl Reference {
    pub fn new(mesh: &Triangles) -> Self {
        let wedges = mesh.wedges();
        let patches = mesh.faces.iter().map(|face| face.patch + 1).max().unwrap_or(0);
        let mut items = Vec::with_capacity(mesh.faces.len() + mesh.curves.len());
        for face in mesh.live_faces() {
            let around: Vec3 = wedges.of_corner[face].iter().map(|&wedge| wedges.normals[wedge]).sum();
            let normal = direction(around + direction(mesh.area_vector(face)) * 1.5);
            items.push((mesh.faces[face].patch, Item { points: mesh.points(face), normal, face }));
        }
        for [a, b] in mesh.edges() {
            let segment = || Item { points: [a, b, b].map(|v| mesh.point(v)), normal: Vec3::ZERO, face: NONE };
            items.extend(mesh.curve(a, b).map(|curve| (patches + curve, segment())));
        }
        Self::of_items(items, patches)
    }

    /// The same for the patches of a quad mesh.
    pub fn of_quads(mesh: &Polygons<4>) -> Self {
        let halves = mesh.live_faces().flat_map(|face| {
            let ([a, b, c, d], patch) = (mesh.points(face), mesh.faces[face].patch);
            [[a, b, c], [a, c, d]].map(|points| (patch, Item { points, normal: Vec3::ZERO, face }))
        });
        Self::of_items(halves.collect(), 0)
    }

    /// Each item comes with its root, and each root must have one.
    fn of_items(mut items: Vec<(usize, Item)>, patches: usize) -> Self {
        items.sort_by_key(|item| item.0);
        let (mut nodes, mut first) = (Vec::new(), 0);
        for part in items.chunk_by(|a, b| a.0 == b.0) {
            nodes.push(Node { low: Vec3::ZERO, high: Vec3::ZERO, items: first..first + part.len() });
            first += part.len();
        }
        let mut items: Vec<Item> = items.into_iter().map(|item| item.1).collect();
        let mut next = 0;
        while let Some(range) = nodes.get(next).map(|node| node.items.clone()) {
            let own = &mut items[range.clone()];
            let centre = |item: &Item| item.points[0] + item.points[1] + item.points[2];
            if own.len() > LEAF {
                let (low, high) = bounds(own.iter().map(centre));
                let axis = (0..3).max_by(|&a, &b| (high - low)[a].total_cmp(&(high - low)[b])).unwrap_or(0);
                let half = own.len() / 2;
                own.select_nth_unstable_by(half, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
                nodes[next].items = nodes.len()..nodes.len();
                let halves = [range.start..range.start + half, range.start + half..range.end];
                nodes.extend(halves.map(|items| Node { low, high, items }));
            }
            next += 1;
        }
        for node in (0..nodes.len()).rev() {
            let range = nodes[node].items.clone();
            (nodes[node].low, nodes[node].high) = if range.is_empty() {
                bounds(nodes[range.start..][..2].iter().flat_map(|child| [child.low, child.high]))
            } else {
                bounds(items[range].iter().flat_map(|item| item.points))
            };
        }
        Self { items, nodes, patches }
    }

    pub fn normal(&self, item: usize) -> Vec3 {
        self.items[item].normal
    }

    /// The input's triangle that an item of a patch is.
    pub fn face(&self, item: usize) -> usize {
        self.items[item].face
    }

    /// Moves `vertex` to where its patch or curve is nearest to `target`. Triangles that look away from `facing` are
    /// passed over, unless they are much nearer, so that it keeps to its side of a thin wall.
    pub fn settle(&self, vertex: &mut Vertex, target: Vec3, facing: Vec3) {
        if vertex.place != Place::Corner {
            let foot = self.foot(vertex.place, target, facing, vertex.near, 0.25 * vertex.size);
            (vertex.point, vertex.near) = (foot.point, foot.item);
        }
    }

    /// The nearest point of a patch or curve, where triangles that look away from `facing` count as `handicap` further.
    /// `near` is an item of the same part that may be close, or `NONE`.
    pub fn foot(&self, place: Place, target: Vec3, facing: Vec3, near: usize, handicap: f64) -> Foot {
        let root = match place {
            Place::Patch(patch) => patch,
            Place::Curve(curve) => self.patches + curve,
            Place::Corner => unreachable!("a corner does not move"),
        };
        let mut best = (f64::INFINITY, Foot { point: target, item: near, distance: 0.0 });
        let offer = |best: &mut (f64, Foot), item: usize| {
            let Item { points, normal, face } = &self.items[item];
            let point =
                if *face == NONE { on_segment(target, points[0], points[1]) } else { on_triangle(target, points) };
            let square = (point - target).dot(point - target);
            let cost = square + if normal.dot(facing) < 0.0 { handicap * handicap } else { 0.0 };
            if cost < best.0 {
                *best = (cost, Foot { point, item, distance: square });
            }
        };
        if near != NONE {
            offer(&mut best, near);
        }
        let gap = |node: usize| {
            let Node { low, high, .. } = &self.nodes[node];
            let beyond = |a: usize| positive(low[a] - target[a]) + positive(target[a] - high[a]);
            (beyond(0).powi(2) + beyond(1).powi(2) + beyond(2).powi(2), node)
        };
        // The tree is balanced, so its depth is under 32.
        let (mut stack, mut height) = ([(0.0, root); 32], 1);
        while height > 0 {
            height -= 1;
            let (square, node) = stack[height];
            let items = self.nodes[node].items.clone();
            if square >= best.0 {
                continue;
            } else if items.is_empty() {
                let (first, second) = (gap(items.start), gap(items.start + 1));
                (stack[height], stack[height + 1]) = if first.0 < second.0 { (second, first) } else { (first, second) };
                height += 2;
            } else {
                items.filter(|&item| item != near).for_each(|item| offer(&mut best, item));
            }
        }
        Foot { distance: best.1.distance.sqrt(), ..best.1 }
    }
}

#[inline]
fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { 0.0 }
}

fn on_segment(target: Vec3, a: Vec3, b: Vec3) -> Vec3 {
    a + (b - a) * ((target - a).dot(b - a) / (b - a).dot(b - a).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// The point of a triangle that is nearest to `target`.
pub(super) fn on_triangle(target: Vec3, points: &[Vec3; 3]) -> Vec3 {
    let normal = (points[1] - points[0]).cross(points[2] - points[0]);
    let mut best = (f64::INFINITY, target);
    for (a, b) in [(points[0], points[1]), (points[1], points[2]), (points[2], points[0])] {
        if (b - a).cross(target - a).dot(normal) <= 0.0 {
            let point = on_segment(target, a, b);
            let square = (point - target).dot(point - target);
            best = if square < best.0 { (square, point) } else { best };
        }
    }
    if best.0.is_finite() { best.1 } else { target - normal * ((target - points[0]).dot(normal) / normal.dot(normal)) }
}
