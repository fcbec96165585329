//! The result as it grows: the quads of each piece, then their mirror images, and what the caller is told of them.

use std::collections::{BTreeMap, HashMap, HashSet};

use ndarray::{Array1, Array2};

use super::QuadMesh;
use super::controls::{Controls, Image, Label, Request, Source};
use super::distortion::{BAD, distortion, under};
use super::pieces::Piece;
use super::sheets::{Place, place};
use crate::error::{Result, Warning};
use crate::geometry::{Bvh, Item, Vec3};
use crate::runtime::Job;
use crate::surface::{Quads, Reference, Triangles, edge_key};

#[derive(Default)]
pub(super) struct Output {
    points: Vec<Vec3>,
    /// The places of the vertices that sheets have in common, and their numbers once they are added.
    shared: HashMap<Place, Option<usize>>,
    quads: Vec<Quad>,
    /// No patch has this number, or a higher one.
    patches: usize,
    /// The edges that follow what the caller gave, each on the half that was meshed until it is mirrored.
    kept: Vec<([usize; 2], Label)>,
}

#[derive(Clone, Copy)]
struct Quad {
    corners: [usize; 4],
    /// The cell under its centre.
    cell: usize,
    is_bad: bool,
    /// For a quad beside a curve, a number that it shares with all such quads of its patch.
    patch: Option<usize>,
}

impl Output {
    /// For sheets that have one vertex at each of these `places`.
    pub fn sharing(places: HashSet<Place>) -> Self {
        Self { shared: places.into_iter().map(|place| (place, None)).collect(), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.quads.len()
    }

    /// Adds the `quads` of a `piece`, which lie on its `reference`.
    pub fn add(
        &mut self,
        piece: &Piece,
        controls: &Controls,
        quads: &Quads,
        reference: &Reference,
        job: &Job,
    ) -> Result<()> {
        let numbers: Vec<usize> = quads.vertices.iter().map(|vertex| self.add_point(vertex.point)).collect();
        for (number, face) in quads.faces.iter().enumerate() {
            job.check()?;
            self.quads.push(Quad {
                corners: face.corners.map(|v| numbers[v]),
                cell: piece.cells[reference.face(face.patch, under(quads, reference, number).item)],
                is_bad: distortion(quads, reference, number).cost > BAD,
                patch: face.corners.iter().any(|&v| !quads.vertices[v].is_free()).then_some(self.patches + face.patch),
            });
        }
        self.patches += quads.faces.iter().map(|face| face.patch + 1).max().unwrap_or(0);
        let kept = kept_edges(&piece.mesh, controls, quads);
        self.kept.extend(kept.into_iter().map(|(ends, label)| (ends.map(|v| numbers[v]), label)));
        Ok(())
    }

    fn add_point(&mut self, point: Vec3) -> usize {
        let next = self.points.len();
        let number = self.shared.get_mut(&place(point)).map_or(next, |number| *number.get_or_insert(next));
        self.points.extend((number == next).then_some(point));
        number
    }

    /// Adds the mirror image along `axis`, which shares the rims that lie in the plane. `cells` is the whole input.
    pub fn mirror(&mut self, axis: usize, cells: &Bvh<3, usize>, job: &Job) -> Result<()> {
        let (flip, count) = (Image::OWN.flipped(axis), self.points.len());
        let sides =
            self.quads.iter().flat_map(|quad| [0, 1, 2, 3].map(|k| [quad.corners[k], quad.corners[(k + 1) % 4]]));
        let in_plane: HashSet<[usize; 2]> =
            sides.filter(|side| side.iter().all(|&v| self.points[v][axis] == 0.0)).collect();
        let shared: HashSet<usize> =
            in_plane.iter().filter(|[a, b]| !in_plane.contains(&[*b, *a])).flatten().copied().collect();
        let mut images: Vec<usize> = (0..count).collect();
        for v in (0..count).filter(|v| !shared.contains(v)) {
            images[v] = self.points.len();
            self.points.push(flip.of(self.points[v]));
        }
        for number in 0..self.quads.len() {
            job.check()?;
            let Quad { corners: [a, b, c, d], cell: _, is_bad, patch } = self.quads[number];
            let corners = [a, d, c, b].map(|v| images[v]);
            let centre = corners.iter().map(|&v| self.points[v]).sum::<Vec3>() * 0.25;
            let (cell, patch) =
                (cells.items()[cells.nearest(centre).item].data, patch.map(|patch| self.patches + patch));
            self.quads.push(Quad { corners, cell, is_bad, patch });
        }
        self.patches *= 2;
        for (ends, _) in self.kept.iter_mut().filter(|(_, label)| label.image.is_flipped(axis)) {
            *ends = ends.map(|v| images[v]);
        }
        Ok(())
    }

    /// The region of each quad, given that `under` its centre. Beside a straightened border, a stair may reach under a
    /// quad, so there the quads of a patch go by their majority.
    fn regions(&self, mut under: Array1<usize>) -> Array1<usize> {
        let mut votes = vec![BTreeMap::<usize, usize>::new(); self.patches];
        for (quad, &region) in self.quads.iter().zip(&under) {
            quad.patch.into_iter().for_each(|patch| *votes[patch].entry(region).or_default() += 1);
        }
        for (quad, region) in self.quads.iter().zip(&mut under) {
            let winner = quad.patch.and_then(|patch| votes[patch].iter().max_by_key(|&(_, votes)| votes));
            *region = winner.map_or(*region, |(&winner, _)| winner);
        }
        under
    }

    /// With so many coordinates for each vertex.
    pub fn finish(self, request: &Request<'_>, columns: usize, warnings: Vec<Warning>) -> QuadMesh {
        let mesh = request.mesh;
        let elements: Array1<usize> = self.quads.iter().map(|quad| mesh.element(quad.cell)).collect();
        let along = |number: fn(Source) -> Option<usize>| {
            let rows = self.kept.iter().filter_map(|&([a, b], label)| Some((number(label.source)?, edge_key(a, b))));
            let mut rows: Vec<_> = rows.collect();
            rows.sort_unstable();
            rows.dedup();
            Array2::from(rows.into_iter().map(|(number, [a, b])| [a, b, number]).collect::<Vec<_>>())
        };
        QuadMesh {
            vertices: Array2::from_shape_fn((self.points.len(), columns), |(v, axis)| {
                self.points[v][axis] * mesh.scale
            }),
            quads: Array2::from_shape_fn((self.quads.len(), 4), |(number, k)| self.quads[number].corners[k]),
            regions: self
                .regions(elements.mapv(|element| request.options.regions.as_ref().map_or(0, |ids| ids[element]))),
            elements,
            bad: (0..self.quads.len()).filter(|&number| self.quads[number].is_bad).collect(),
            along_edges: along(|source| if let Source::Edge(row) = source { Some(row) } else { None }),
            along_loops: along(|source| if let Source::Loop(number) = source { Some(number) } else { None }),
            warnings,
        }
    }
}

/// The edges of `quads` that are on kept curves, with the labels of the piece's edge that is nearest to their middle.
pub(super) fn kept_edges(piece: &Triangles, controls: &Controls, quads: &Quads) -> Vec<([usize; 2], Label)> {
    let mut of_curve: HashMap<usize, Vec<Item<2, usize>>> = HashMap::new();
    for (data, &[a, b]) in controls.kept.iter().enumerate() {
        let curve = piece.curve(a, b).expect("a kept edge is on a curve");
        of_curve.entry(curve).or_default().push(Item { corners: [a, b].map(|v| piece.point(v)), data });
    }
    let trees: HashMap<usize, Bvh<2, usize>> =
        of_curve.into_iter().map(|(curve, items)| (curve, Bvh::new(items))).collect();
    let mut kept = Vec::new();
    for [a, b] in quads.edges() {
        let Some(tree) = quads.curve(a, b).and_then(|curve| trees.get(&curve)) else { continue };
        let nearest = &tree.items()[tree.nearest(quads.point(a).lerp(quads.point(b), 0.5)).item];
        kept.extend(controls.reasons[nearest.data].iter().map(|&label| ([a, b], label)));
    }
    kept
}
