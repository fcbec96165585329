//! The patches between a network's edges, with their areas and outlines.

use super::network::Network;
use crate::graph::UnionFind;
use crate::surface::polygons::Triangles;

#[derive(Default)]
pub(super) struct Patch {
    pub faces: Vec<usize>,
    /// In squared sizes.
    pub area: f64,
    /// In sizes, with any rims.
    pub outline: f64,
    pub borders: Vec<Border>,
}

/// An edge between two patches.
pub(super) struct Border {
    pub ends: [usize; 2],
    /// The faces at it.
    pub inside: usize,
    pub outside: usize,
    /// In sizes.
    pub length: f64,
}

impl Patch {
    /// The mean width, if it is long.
    pub fn width(&self) -> f64 {
        2.0 * self.area / self.outline
    }
}

/// The patches, and the patch of each face. They are measured in the `size` of new faces that each face wants.
pub(super) fn patches(mesh: &Triangles, network: &Network, size: impl Fn(usize) -> f64) -> (Vec<Patch>, Vec<usize>) {
    let mut sets = UnionFind::new(mesh.faces.len());
    for [a, b] in mesh.edges().filter(|&[a, b]| !network.has(a, b)) {
        let [left, right] = [(a, b), (b, a)].map(|(a, b)| mesh.left_of(a, b).expect("a rim is in the network"));
        sets.join(left, right);
    }
    let (mut patches, mut patch_of_face) = (Vec::new(), Vec::new());
    for face in 0..mesh.faces.len() {
        let first = sets.find(face);
        patch_of_face.push(if first == face { patches.len() } else { patch_of_face[first] });
        patches.extend((first == face).then(Patch::default));
    }
    for (face, &number) in patch_of_face.iter().enumerate() {
        let (patch, size): (&mut Patch, f64) = (&mut patches[number], size(face));
        patch.faces.push(face);
        patch.area += mesh.area_vector(face).norm() / (size * size);
        for [a, b] in mesh.sides(face) {
            let (beyond, length) = (mesh.left_of(b, a), mesh.length(a, b) / size);
            if beyond.is_none_or(|outside| patch_of_face[outside] != number) {
                patch.outline += length;
                patch.borders.extend(beyond.map(|outside| Border { ends: [a, b], inside: face, outside, length }));
            }
        }
    }
    (patches, patch_of_face)
}
