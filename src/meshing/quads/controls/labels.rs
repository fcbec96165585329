//! Why an edge of the input is to be kept: it was named, it lies between two regions, or a loop runs along it.

use std::collections::{BTreeMap, HashMap};

use super::sources::{Image, Label, Source, Stroke};
use super::stairs::{Joint, straightened};
use super::{Request, corners, heaviest};
use crate::geometry::{Bvh, Item, barycentric};
use crate::graph::chains;
use crate::mesh::is_sharp;
use crate::surface::{Triangles, edge_key};

/// Numbers lists of labels, so that the `curves` of a mesh can hold them through its cuts.
#[derive(Default)]
pub(super) struct Labels {
    lists: Vec<Vec<Label>>,
    numbers: HashMap<Vec<Label>, usize>,
}

impl Labels {
    /// Labels the caller's edges and the borders of regions. Returns the edges that cleaning the mesh has split or
    /// removed, to be drawn again.
    pub fn mark_edges(&mut self, request: &Request<'_>, meshes: &mut [Triangles]) -> Vec<Stroke> {
        let (whole, regions) = (request.mesh, &request.options.regions);
        // By their nodes: the rows that name an edge, and whether it was found.
        let mut named: BTreeMap<[usize; 2], (Vec<usize>, bool)> = BTreeMap::new();
        for (row, ends) in request.options.edges.iter().enumerate() {
            if let [Some(a), Some(b)] = ends.map(|vertex| whole.node_of_vertex(vertex)) {
                named.entry(edge_key(a, b)).or_default().0.push(row);
            }
        }
        if named.is_empty() && regions.is_none() {
            return Vec::new();
        }
        for mesh in meshes {
            for face in 0..mesh.faces.len() {
                let cell = mesh.faces[face].patch;
                let node = |point| whole.cell(cell)[heaviest(barycentric(point, &corners(whole, cell)))] as usize;
                let nodes = mesh.points(face).map(node);
                for (k, [a, b]) in mesh.sides(face).into_iter().enumerate() {
                    let mut sources = Vec::new();
                    if let Some((rows, is_found)) = named.get_mut(&edge_key(nodes[k], nodes[(k + 1) % 3])) {
                        sources.extend(rows.iter().map(|&row| Source::Edge(row)));
                        *is_found = true;
                    }
                    if let (Some(regions), Some(other)) = (regions, mesh.left_of(b, a)) {
                        let [here, there] = [face, other].map(|face| regions[whole.element(mesh.faces[face].patch)]);
                        sources.extend((here != there).then_some(Source::Border));
                    }
                    sources.into_iter().for_each(|source| self.add(mesh, [a, b], Label { source, image: Image::OWN }));
                }
            }
        }
        let missing = named.into_iter().filter(|([a, b], (_, is_found))| a != b && !is_found);
        missing
            .map(|(ends, (rows, _))| Stroke::new(ends.map(|node| whole.points[node]).into(), Source::Edge(rows[0])))
            .collect()
    }

    pub fn add(&mut self, mesh: &mut Triangles, edge: [usize; 2], label: Label) {
        let mut list = self.on(mesh, edge).to_vec();
        if !list.contains(&label) {
            list.push(label);
            self.set(mesh, edge, list);
        }
    }

    /// Gives the edges that have one label another as well.
    pub fn add_beside(&mut self, mesh: &mut Triangles, old: Label, new: Label) {
        let edges = self.of_edges(mesh).filter(|(_, labels)| labels.contains(&old)).map(|(edge, _)| edge);
        edges.collect::<Vec<_>>().into_iter().for_each(|edge| self.add(mesh, edge, new));
    }

    /// Makes an edge a curve of `mesh` with these labels. Without any, strokes are drawn to it, but it need not be kept.
    pub fn set(&mut self, mesh: &mut Triangles, [a, b]: [usize; 2], list: Vec<Label>) {
        let number = *self.numbers.entry(list).or_insert_with_key(|list| {
            self.lists.push(list.clone());
            self.lists.len() - 1
        });
        mesh.curves.insert(edge_key(a, b), number);
    }

    pub fn on(&self, mesh: &Triangles, [a, b]: [usize; 2]) -> &[Label] {
        mesh.curve(a, b).map_or(&[], |number| &self.lists[number])
    }

    /// The edges that have labels, with their lower vertex first, ascending.
    pub fn of_edges(&self, mesh: &Triangles) -> impl Iterator<Item = ([usize; 2], &[Label])> + use<'_> {
        let mut edges: Vec<_> =
            mesh.curves.iter().map(|(&edge, &number)| (edge, self.lists[number].as_slice())).collect();
        edges.sort_unstable_by_key(|&(edge, _)| edge);
        edges.into_iter().filter(|(_, labels)| !labels.is_empty())
    }

    /// The labelled edges of `mesh` from junction to junction or once around: their vertices, and as strokes.
    pub fn chains(&self, mesh: &Triangles) -> Vec<(Vec<usize>, Stroke)> {
        let edges: Vec<[usize; 2]> = self.of_edges(mesh).map(|(edge, _)| edge).collect();
        let stroke = |chain: &[usize]| Stroke {
            points: chain.iter().map(|&v| mesh.point(v)).collect(),
            // A named edge comes first among the labels.
            sources: chain.windows(2).map(|ends| self.on(mesh, [ends[0], ends[1]])[0].source).collect(),
            image: Image::OWN,
        };
        chains(&edges).into_iter().map(|chain| (stroke(&chain), chain)).map(|(stroke, chain)| (chain, stroke)).collect()
    }

    /// Takes the labels off the chains that have stairs, and adds them to the `strokes` without those. If there were
    /// any, it returns all edges that had labels.
    pub fn straighten(
        &self,
        request: &Request<'_>,
        meshes: &mut [Triangles],
        strokes: &mut Vec<Stroke>,
    ) -> Option<Bvh<2, ()>> {
        let (mut edges, before) = (Vec::new(), strokes.len());
        for mesh in meshes {
            let chains = self.chains(mesh);
            let joint = |&v: &usize| {
                let labelled = mesh.neighbours(v).filter(|&other| mesh.curve(v, other).is_some());
                // A chain that crosses a crease may still move along it, but no junction may move.
                let is_on_crease =
                    labelled.clone().any(|other| is_rim_or_crease(mesh, [v, other], request.crease_angle()));
                Joint {
                    point: mesh.point(v),
                    normal: mesh.normal(v),
                    size: request.size_at(mesh.faces[mesh.around[v][0]].patch, mesh.point(v)),
                    is_fixed: is_on_crease || labelled.count() != 2,
                }
            };
            let mut freed = Vec::new();
            for (chain, stroke) in chains {
                edges.extend(stroke.points.windows(2).map(|ends| Item { corners: [ends[0], ends[1]], data: () }));
                if let Some(smooth) = straightened(&stroke, &chain.iter().map(joint).collect::<Vec<_>>()) {
                    freed.extend(chain.windows(2).map(|ends| edge_key(ends[0], ends[1])));
                    strokes.push(smooth);
                }
            }
            freed.iter().for_each(|edge| _ = mesh.curves.remove(edge));
        }
        (strokes.len() > before).then(|| Bvh::new(edges))
    }
}

pub(super) fn is_rim_or_crease(mesh: &Triangles, [a, b]: [usize; 2], crease_angle: f64) -> bool {
    match (mesh.left_of(a, b), mesh.left_of(b, a)) {
        (Some(left), Some(right)) => is_sharp(mesh.area_vector(left), mesh.area_vector(right), crease_angle),
        _ => true,
    }
}
