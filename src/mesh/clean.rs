//! Takes flat and repeated elements out of a mesh without opening holes where they were, and numbers what is left.
//!
//! The ends of an edge of zero length are welded. The triangles beside flat ones are split, so that they meet each
//! other. Flat tetrahedra are kept aside, since they may be what joins the cells on their two sides.

use rayon::prelude::*;

use super::facets::sorted;
use super::input::{Cell, Input, MeshKind, used_vertices};
use super::splits::{BYTES_PER_PART, split_sides};
use super::{flats, junctions};
use crate::error::{Result, Warning, WarningKind, fail, list_indices};
use crate::geometry::{Vec3, bounds, edges};
use crate::graph::{NONE, UnionFind};
use crate::runtime::Job;

/// An element is flat when its least height is below this share of its longest edge. The operator's entries grow as
/// the inverse square of that share, so flatter ones would drown their neighbours in rounding.
pub(crate) const FLATNESS: f64 = 1e-7;
/// The parts of a thin triangle may be flat in turn, and their gaps are closed in another round. Few meshes need three.
const MOST_ROUNDS: usize = 16;
/// A flat triangle with an edge below this many of its heights is a needle, and that edge counts as having no length.
/// It runs across the needle and not along it, so splitting a neighbour there would fold the mesh.
const NEEDLE_HEIGHTS: f64 = 10.0;

/// The cells and their nodes, both numbered along a space-filling curve so that neighbours are near in memory.
pub(super) struct Cleaned {
    pub cells: Vec<Cell>,
    pub flat_tetrahedra: Vec<[u32; 4]>,
    pub node_of_vertex: Vec<u32>,
    pub vertex_of_node: Vec<u32>,
}

/// `seams` has the first twin of each vertex, where they are to be welded. T-junctions are then closed too.
pub(super) fn clean(input: &Input, seams: Option<&[u32]>, job: &Job, warnings: &mut Vec<Warning>) -> Result<Cleaned> {
    let shapes = Shapes::of(input);
    let first_twin = |vertex: u32| seams.map_or(vertex, |seams| seams[vertex as usize]);
    let all = input.elements.iter().zip(0..).map(|(nodes, element)| Cell { nodes: nodes.map(first_twin), element });
    let (mut flat, mut cells) = shapes.flat_and_sound(all.collect());
    job.check()?;
    let mut twin: Vec<u32> = (0..input.points.len() as u32).collect();
    if !flat.is_empty() {
        let elements: Vec<usize> = flat.iter().map(|cell| cell.element as usize).collect();
        warnings.push(Warning::new(
            WarningKind::MeshRepaired,
            format!("{} degenerate elements of zero size were left out: {}", flat.len(), list_indices(&elements)),
        ));
        (flat, cells) = shapes.close_gaps(flat, cells, &mut twin, job)?;
    }
    if seams.is_some() && shapes.corners == 3 {
        let splits = junctions::of_cells(&input.points, &cells, job)?;
        if !splits.is_empty() {
            let parts: usize = splits.iter().map(|split| split.vertices.len()).sum();
            job.add_bytes(|| "closing T-junctions".into(), BYTES_PER_PART * parts)?;
            split_sides(&mut cells, &splits, job)?;
            (flat, cells) = shapes.flat_and_sound(cells);
            (flat, cells) = shapes.close_gaps(flat, cells, &mut twin, job)?;
        }
    }
    if cells.is_empty() {
        let hint = if shapes.corners == 4 { "; 4 columns mean tetrahedra, so split quads into triangles" } else { "" };
        fail!(InvalidMesh, "every element has zero size{hint}");
    }

    let vertex_of_node = along_curve(&input.points, &cells);
    let mut node_of_vertex = vec![NONE; input.points.len()];
    vertex_of_node.iter().enumerate().for_each(|(node, &vertex)| node_of_vertex[vertex as usize] = node as u32);
    let node_of_vertex: Vec<u32> =
        (0..twin.len() as u32).map(|v| node_of_vertex[twin[first_twin(v) as usize] as usize]).collect();
    job.report("checking the mesh", 0.25)?;
    let renumber = |nodes: [u32; 4]| nodes.map(|vertex| node_of_vertex[vertex as usize]);
    let keyed = cells.into_par_iter().map(|cell| Cell { nodes: renumber(cell.nodes), ..cell });
    let mut keyed: Vec<_> = keyed.map(|cell| (sorted(cell.nodes, shapes.corners), cell)).collect();
    keyed.par_sort_unstable_by_key(|(key, cell)| (*key, cell.element));
    let repeated: Vec<usize> = keyed.windows(2).filter(|w| w[0].0 == w[1].0).map(|w| w[1].1.element as usize).collect();
    keyed.dedup_by_key(|(key, _)| *key);

    let unused: Vec<usize> = (0..twin.len()).filter(|&vertex| node_of_vertex[vertex] == NONE).collect();
    let welded: Vec<usize> = (0..twin.len()).filter(|&vertex| twin[vertex] as usize != vertex).collect();
    for (indices, what) in [
        (repeated, "repeated elements were left out"),
        (unused, "unreferenced vertices are in no usable element, and take no part"),
        (welded, "vertices end an edge of zero length, and take the value of its other end"),
    ] {
        warnings.extend(Warning::listing(WarningKind::MeshRepaired, indices, what));
    }
    let mut flat_tetrahedra: Vec<_> =
        flat.iter().map(|cell| sorted(renumber(cell.nodes), 4)).filter(|n| n[3] != NONE).collect();
    flat_tetrahedra.sort_unstable();
    flat_tetrahedra.dedup();
    Ok(Cleaned {
        cells: keyed.into_iter().map(|(_, cell)| cell).collect(),
        flat_tetrahedra,
        node_of_vertex,
        vertex_of_node,
    })
}

impl Input {
    /// Whether an element has no area or volume to speak of.
    pub fn is_flat(&self, element: usize) -> bool {
        Shapes::of(self).is_flat(&Cell { nodes: self.elements[element], element: element as u32 })
    }
}

struct Shapes<'a> {
    points: &'a [Vec3],
    corners: usize,
}

impl<'a> Shapes<'a> {
    fn of(input: &'a Input) -> Self {
        Self { points: &input.points, corners: if input.kind == MeshKind::Volume { 4 } else { 3 } }
    }

    #[inline]
    fn edge(&self, cell: &Cell, (a, b): (usize, usize)) -> Vec3 {
        self.points[cell.nodes[b] as usize] - self.points[cell.nodes[a] as usize]
    }

    fn longest_edge(&self, cell: &Cell) -> f64 {
        edges(self.corners).iter().map(|&ends| self.edge(cell, ends).norm()).fold(0.0, f64::max)
    }

    /// The length below which the cell's heights and edges count as zero, by its shape or by the coordinates' rounding.
    fn negligible(&self, cell: &Cell, longest: f64) -> f64 {
        let rounding = 2.0 * f64::EPSILON * self.points[cell.nodes[0] as usize].norm();
        (FLATNESS * longest).max(rounding).max(1e-30)
    }

    fn is_flat(&self, cell: &Cell) -> bool {
        let (a, b, c) = (self.edge(cell, (0, 1)), self.edge(cell, (0, 2)), self.edge(cell, (0, 3)));
        let longest = [a, b, c, b - a, c - a, c - b].iter().map(|edge| edge.dot(*edge)).fold(0.0, f64::max).sqrt();
        let negligible = self.negligible(cell, longest);
        let thin = |area: f64| area <= negligible * longest;
        if self.corners == 3 {
            return thin(a.cross(b).norm());
        }
        let facets = [a.cross(b), b.cross(c), c.cross(a), (b - a).cross(c - a)];
        let largest = facets.into_iter().map(Vec3::norm).fold(0.0, f64::max);
        thin(largest) || facets[0].dot(c).abs() <= negligible * largest
    }

    fn flat_and_sound(&self, mut cells: Vec<Cell>) -> (Vec<Cell>, Vec<Cell>) {
        let is_flat: Vec<bool> = cells.par_iter().map(|cell| self.is_flat(cell)).collect();
        let mut is_flat = is_flat.into_iter();
        (cells.extract_if(.., |_| is_flat.next() == Some(true)).collect(), cells)
    }

    /// Joins the `sound` cells across the `flat` ones, and notes welded vertices in `twin`. Returns the flat tetrahedra
    /// that are left, and the sound cells.
    fn close_gaps(
        &self,
        mut flat: Vec<Cell>,
        mut sound: Vec<Cell>,
        twin: &mut [u32],
        job: &Job,
    ) -> Result<(Vec<Cell>, Vec<Cell>)> {
        for _ in 0..MOST_ROUNDS {
            if flat.is_empty() {
                break;
            }
            job.report("closing gaps", 0.0)?;
            let is_used = used_vertices(self.points.len(), sound.iter().flat_map(|cell| cell.nodes));
            let welded = self.weld(&flat, &is_used, job)?;
            twin.iter_mut().filter(|v| is_used[**v as usize]).for_each(|v| *v = welded[*v as usize]);
            sound.append(&mut flat);
            sound.iter_mut().for_each(|cell| cell.nodes = cell.nodes.map(|vertex| welded[vertex as usize]));
            (flat, sound) = self.flat_and_sound(sound);
            flat.retain(|cell| sorted(cell.nodes, self.corners)[..self.corners].is_sorted_by(|a, b| a < b));
            if self.corners == 4 {
                return Ok((flat, sound));
            }
            job.check()?;
            let splits = flats::gaps(self.points, &flat, &sound, job)?;
            split_sides(&mut sound, &splits, job)?;
            (flat, sound) = self.flat_and_sound(sound);
        }
        Ok((Vec::new(), sound))
    }

    /// For each vertex, the first that edges of zero length lead to. Those that are used by sound cells go first.
    fn weld(&self, flat: &[Cell], is_used: &[bool], job: &Job) -> Result<Vec<u32>> {
        let mut sets = UnionFind::new(self.points.len());
        for cell in flat {
            job.check()?;
            let longest = self.longest_edge(cell);
            let mut negligible = self.negligible(cell, longest);
            if self.corners == 3 {
                let height = self.edge(cell, (0, 1)).cross(self.edge(cell, (0, 2))).norm() / longest;
                negligible = negligible.max(NEEDLE_HEIGHTS * height);
            }
            for &(a, b) in edges(self.corners).iter().filter(|&&ends| self.edge(cell, ends).norm() <= negligible) {
                sets.join(cell.nodes[a] as usize, cell.nodes[b] as usize);
            }
        }
        let (vertices, mut first) = (0..self.points.len(), vec![NONE; self.points.len()]);
        for vertex in vertices.clone().filter(|&vertex| is_used[vertex]).chain(vertices.clone()) {
            let first = &mut first[sets.find(vertex)];
            if *first == NONE {
                *first = vertex as u32;
            }
        }
        Ok(vertices.map(|vertex| first[sets.find(vertex)]).collect())
    }
}

/// The vertices of `cells` in Morton's order.
fn along_curve(points: &[Vec3], cells: &[Cell]) -> Vec<u32> {
    const BITS: u32 = 21;
    let used = used_vertices(points.len(), cells.iter().flat_map(|cell| cell.nodes));
    let used: Vec<u32> = (0..points.len() as u32).filter(|&vertex| used[vertex as usize]).collect();
    let (low, high) = bounds(used.iter().map(|&vertex| points[vertex as usize]));
    let steps = f64::from((1 << BITS) - 1) / (high - low).0.into_iter().fold(0.0, f64::max);
    let spread = |x: u64| (0..BITS).fold(0, |spread, bit| spread | (x >> bit & 1) << (3 * bit));
    let code = |vertex: u32| {
        let grid = (points[vertex as usize] - low) * steps;
        (0..3).fold(0, |code, a| code | spread(grid[a] as u64) << a)
    };
    let mut coded: Vec<(u64, u32)> = used.into_par_iter().map(|vertex| (code(vertex), vertex)).collect();
    coded.par_sort_unstable();
    coded.into_iter().map(|(_, vertex)| vertex).collect()
}
