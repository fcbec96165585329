//! The input as something to stay on: the nearest point of any one patch or curve, from a BVH for each.

use super::polygons::{NONE, Part, Polygons, Triangles, Vertex, direction};
use super::sizing::Sizing;
use super::steering::Steering;
use crate::error::Result;
use crate::geometry::{Bvh, Item, Nearest, Strain, Stretch, Vec3, barycentric, nearest_on_simplex};
use crate::runtime::Job;

/// How much a triangle's own normal counts in its evened one, where each of its corners' counts 1.
const OWN_NORMAL: f64 = 1.5;
/// A vertex goes to a triangle that looks away from it only if that is nearer by about this share of its size.
const FAR_SIDE: f64 = 0.25;

/// What is kept with a triangle of a patch, or with a segment of a curve, which has its second end repeated.
struct Origin {
    /// A triangle's normal, evened with its neighbours' since that of a needle means little. Zero for a segment.
    normal: Vec3,
    /// `NONE` for a segment.
    face: usize,
}

/// A fixed copy of a surface, onto which points are projected.
pub(crate) struct Reference {
    patches: Vec<Bvh<3, Origin>>,
    curves: Vec<Bvh<3, Origin>>,
    /// At the corners of each face, the strain of the frames that the surface carries; none if those are square.
    strains: Vec<[Strain; 3]>,
    sizing: Sizing,
    steering: Steering,
}

impl Reference {
    pub fn new(mesh: &Triangles) -> Self {
        Self::described_by(mesh, mesh, |_, origin| origin)
    }

    /// For a `stand_in` of `input`, whose reference this is. It has the input's curves and faces.
    pub fn for_stand_in(&self, stand_in: &Triangles, input: &Triangles) -> Self {
        let describe = |face, origin| Origin { face: self.origin_under(stand_in, face, &origin).face, ..origin };
        Self::described_by(stand_in, input, describe).with_wishes_of(self)
    }

    /// For the noisy `input` that this surface stands in for. Its triangles get the normals of this one.
    pub fn for_noisy(&self, input: &Triangles) -> Self {
        let describe = |face, origin| Origin { normal: self.origin_under(input, face, &origin).normal, ..origin };
        Self::described_by(input, input, describe).with_wishes_of(self)
    }

    /// What is kept with the triangle that is nearest to a `face` of another mesh, which has its `own` origin.
    fn origin_under(&self, mesh: &Triangles, face: usize, own: &Origin) -> &Origin {
        let (patch, centre) = (mesh.faces[face].patch, mesh.centre(face));
        let foot = self.foot(patch, centre, own.normal, NONE, FAR_SIDE * mesh.area_vector(face).norm().sqrt());
        &self.patches[patch].items()[foot.item].data
    }

    /// With the patches of `mesh`, the curves of `outlined`, and what `describe` makes of each face's origin.
    fn described_by(mesh: &Triangles, outlined: &Triangles, describe: impl Fn(usize, Origin) -> Origin) -> Self {
        let wedges = mesh.wedges();
        // Details that are left out are not projected onto, unless a patch has nothing else.
        let mut has_plain_face = vec![false; outlined.faces.len()];
        mesh.faces.iter().for_each(|face| has_plain_face[face.patch] |= face.host == NONE);
        let is_used = |&face: &usize| mesh.faces[face].host == NONE || !has_plain_face[mesh.faces[face].patch];
        let triangles = mesh.live_faces().filter(is_used).map(|face| {
            let around: Vec3 = wedges.of_corner[face].iter().map(|&wedge| wedges.normals[wedge]).sum();
            let normal = direction(around + direction(mesh.area_vector(face)) * OWN_NORMAL);
            (mesh.faces[face].patch, Item { corners: mesh.points(face), data: describe(face, Origin { normal, face }) })
        });
        let segments = outlined.edges().filter_map(|[a, b]| {
            let data = Origin { normal: Vec3::ZERO, face: NONE };
            Some((outlined.curve(a, b)?, Item { corners: [a, b, b].map(|v| outlined.point(v)), data }))
        });
        let mut patches = trees(triangles);
        if mesh.is_full_of_needles() {
            patches = patches.into_iter().map(Bvh::with_oriented_boxes).collect();
        }
        Self {
            patches,
            curves: trees(segments),
            strains: Vec::new(),
            sizing: Sizing::default(),
            steering: Steering::default(),
        }
    }

    /// With what the caller wants of the quads on it.
    pub fn with_wishes(self, strains: Vec<[Strain; 3]>, sizing: Sizing, steering: Steering) -> Self {
        Self { strains, sizing, steering, ..self }
    }

    fn with_wishes_of(self, other: &Self) -> Self {
        self.with_wishes(other.strains.clone(), other.sizing.clone(), other.steering.clone())
    }

    pub fn sizing(&self) -> &Sizing {
        &self.sizing
    }

    pub fn steering(&self) -> &Steering {
        &self.steering
    }

    /// The relative size that is wanted at the vertex `v` of a `mesh` that lies on this surface.
    pub fn relative_size(&self, mesh: &Triangles, v: usize) -> f64 {
        let (vertex, logarithms) = (&mesh.vertices[v], &self.sizing.logarithms);
        let Some(&face) = mesh.around[v].first().filter(|_| !logarithms.is_empty()) else { return 1.0 };
        let (patch, near) = (mesh.faces[face].patch, if vertex.is_free() { vertex.near } else { NONE });
        let (face, weights) = self.weights(patch, self.foot(patch, vertex.point, Vec3::ZERO, near, 0.0));
        (0..3).map(|k| logarithms[face][k] * weights[k]).sum::<f64>().exp()
    }

    pub fn is_stretched(&self) -> bool {
        !self.strains.is_empty()
    }

    /// The greatest ratio between the long and the short way of a stretch.
    pub fn most_aspect(&self) -> f64 {
        self.strains.as_flattened().iter().map(|strain| strain.stretch().least().powi(-2)).fold(1.0, f64::max)
    }

    /// The stretch at a point of a patch, if the surface has any. Only then is `foot` called.
    #[inline]
    pub fn stretch(&self, patch: usize, foot: impl FnOnce() -> Nearest) -> Option<Stretch> {
        let (face, weights) = self.weights(patch, self.is_stretched().then(foot)?);
        Some((0..3).map(|k| self.strains[face][k] * weights[k]).sum::<Strain>().stretch())
    }

    /// The face that a point of a patch is on, and its barycentric coordinates there.
    fn weights(&self, patch: usize, foot: Nearest) -> (usize, [f64; 3]) {
        let Item { corners, data } = &self.patches[patch].items()[foot.item];
        (data.face, barycentric(foot.point, corners))
    }

    /// The same for the patches of a quad mesh, without normals.
    pub fn of_quads(mesh: &Polygons<4>) -> Self {
        let halves = mesh.live_faces().flat_map(|face| {
            let [a, b, c, d] = mesh.points(face);
            let item = |corners| Item { corners, data: Origin { normal: Vec3::ZERO, face } };
            [[a, b, c], [a, c, d]].map(|corners| (mesh.faces[face].patch, item(corners)))
        });
        Self {
            patches: trees(halves),
            curves: Vec::new(),
            strains: Vec::new(),
            sizing: Sizing::default(),
            steering: Steering::default(),
        }
    }

    /// Whether the coordinate `axis` is zero all along a curve.
    pub fn lies_in_plane(&self, curve: usize, axis: usize) -> bool {
        self.curves[curve].items().iter().all(|item| item.corners.iter().all(|point| point[axis] == 0.0))
    }

    /// The normal of an item of a patch.
    pub fn normal(&self, patch: usize, item: usize) -> Vec3 {
        self.patches[patch].items()[item].data.normal
    }

    /// The face that an item of a patch is, or is half of.
    pub fn face(&self, patch: usize, item: usize) -> usize {
        self.patches[patch].items()[item].data.face
    }

    /// Moves `vertex` to where its patch or curve is nearest to `target`. Triangles that look away from `facing` are
    /// passed over, unless they are much nearer, so that it keeps to its side of a thin wall.
    pub fn project(&self, vertex: &mut Vertex, target: Vec3, facing: Vec3) {
        let tree = match vertex.part {
            Part::Patch(patch) => &self.patches[patch],
            Part::Curve(curve) => &self.curves[curve],
            Part::Corner => return,
        };
        let foot = search(tree, target, facing, vertex.near, FAR_SIDE * vertex.size);
        (vertex.point, vertex.near) = (foot.point, foot.item);
    }

    /// Moves the vertices of a `mesh` that lies on another surface to this one.
    pub fn adopt<const N: usize>(&self, mesh: &mut Polygons<N>, job: &Job) -> Result<()> {
        mesh.move_vertices(job, |mesh, v| {
            let mut vertex = Vertex { near: NONE, drawn: Vec3::ZERO, ..mesh.vertices[v] };
            self.project(&mut vertex, mesh.point(v), mesh.normal(v));
            vertex
        })
    }

    /// The nearest point of a patch, where triangles that look away from `facing` count as `handicap` further.
    /// `near` is an item of the same patch that may be close, or `NONE`.
    pub fn foot(&self, patch: usize, target: Vec3, facing: Vec3, near: usize, handicap: f64) -> Nearest {
        search(&self.patches[patch], target, facing, near, handicap)
    }
}

/// A BVH for each part. Each item comes with its part, and the parts are numbered without gaps.
fn trees(items: impl Iterator<Item = (usize, Item<3, Origin>)>) -> Vec<Bvh<3, Origin>> {
    let mut parts = Vec::new();
    for (part, item) in items {
        if part >= parts.len() {
            parts.resize_with(part + 1, Vec::new);
        }
        parts[part].push(item);
    }
    parts.into_iter().map(Bvh::new).collect()
}

fn search(tree: &Bvh<3, Origin>, target: Vec3, facing: Vec3, near: usize, handicap: f64) -> Nearest {
    tree.nearest_by(target, (near != NONE).then_some(near), |Item { corners, data }| {
        let point = nearest_on_simplex(target, if data.face == NONE { &corners[..2] } else { corners });
        (point, if data.normal.dot(facing) < 0.0 { handicap * handicap } else { 0.0 })
    })
}
