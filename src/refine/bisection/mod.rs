//! Longest-edge bisection of triangles and tetrahedra (Rivara, "Algorithms for refining triangular grids suitable for
//! adaptive and multigrid techniques", 1984).
//!
//! An edge is cut in all the elements around it at once, so the mesh is conforming after every cut. It is cut only when
//! it is the longest edge of each of them, and any longer edges are cut first. That keeps the elements' shapes from
//! getting ever worse.
//!
//! The cuts work on nodes, so that they cross welded seams. Each corner also names a vertex, and each side of a seam
//! gets its own.

mod flats;
mod output;
mod placement;

use std::collections::HashMap;

use ndarray::ArrayView2;

use super::room::LEAST_LENGTH;
use super::smooth::SmoothShape;
use crate::error::{Result, fail};
use crate::geometry::{Vec3, edges};
use crate::graph::NONE;
use crate::mesh::{Corner, MOST_ITEMS, Mesh, sorted};
use crate::runtime::Job;

/// The most memory that an element and a vertex take, with their places in the stars and in the result.
const BYTES_PER_ELEMENT: usize = size_of::<Element>() + 120;
const BYTES_PER_VERTEX: usize = 300;

/// About the memory that each vertex takes with its elements, here and in the result.
pub(super) fn bytes_per_vertex(dimension: usize) -> usize {
    // The list of elements grows by half, and is held twice while it moves.
    dimension * (dimension - 1) * BYTES_PER_ELEMENT * 5 / 2 + BYTES_PER_VERTEX
}

/// Where an element lies on the old mesh.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub cell: usize,
    /// The barycentric coordinates in that cell of each of the element's corners.
    pub corners: [[f64; 4]; 4],
}

#[derive(Clone, Copy)]
struct Element {
    nodes: [u32; 4],
    vertices: [u32; 4],
    origin: Origin,
    root: u32,
}

/// An element that the cuts started from.
struct Root {
    /// The caller's element.
    parent: u32,
    /// Its vertices, in the order of its cell's corners.
    vertices: [u32; 4],
}

struct NewVertex {
    node: u32,
    root: u32,
    weights: [f64; 4],
}

/// An edge by its nodes, the lower first.
type Edge = [u32; 2];

pub(crate) struct Bisection<'a> {
    mesh: &'a Mesh,
    corners: usize,
    shape: SmoothShape,
    /// The position of each node, and the elements at it.
    points: Vec<Vec3>,
    stars: Vec<Vec<u32>>,
    elements: Vec<Element>,
    roots: Vec<Root>,
    added: Vec<NewVertex>,
    most_vertices: usize,
    /// Whether that limit has stopped a cut.
    is_full: bool,
    /// No shorter edge is cut.
    least_length: f64,
}

impl<'a> Bisection<'a> {
    /// Starts from the cells of `mesh`. New vertices will lie on `shape`.
    pub fn new(mesh: &'a Mesh, shape: SmoothShape, job: &Job) -> Result<Self> {
        let old = mesh.complex();
        let bytes = BYTES_PER_ELEMENT * old.cell_count() + BYTES_PER_VERTEX * old.vertex_count();
        job.check_memory("refining the mesh", shape.bytes(), bytes)?;
        job.count_bytes(shape.bytes());
        let mut bisection = Self {
            mesh,
            corners: old.dimension + 1,
            shape,
            points: old.points.clone(),
            stars: vec![Vec::new(); old.node_count()],
            elements: Vec::with_capacity(old.cell_count()),
            roots: Vec::with_capacity(old.cell_count()),
            added: Vec::new(),
            most_vertices: usize::MAX,
            is_full: false,
            least_length: LEAST_LENGTH * old.points.iter().map(|point| point.norm()).fold(0.0, f64::max),
        };
        for cell in 0..old.cell_count() {
            let vertices = std::array::from_fn(|k| old.vertex_at(Corner { cell, k: k.min(old.dimension) }) as u32);
            bisection.add_root(old.element(cell), vertices, cell);
        }
        bisection.join_across_flats(job)?;
        Ok(bisection)
    }

    /// Adds those of the caller's `elements` that repeat a cell, such as back faces, so that they are cut with it.
    pub(super) fn keep_repeats(&mut self, elements: ArrayView2<'_, usize>) {
        let old = self.mesh.complex();
        let mut is_cell = vec![false; elements.nrows()];
        (0..old.cell_count()).for_each(|cell| is_cell[old.element(cell)] = true);
        if !is_cell.contains(&false) || !self.added.is_empty() {
            return;
        }
        let keys = self.elements.iter().map(|element| (sorted(element.nodes, self.corners), element.origin.cell));
        let cells: HashMap<[u32; 4], usize> = keys.collect();
        for (parent, row) in elements.outer_iter().enumerate().filter(|&(parent, _)| !is_cell[parent]) {
            let vertices: [u32; 4] = std::array::from_fn(|k| row[k.min(old.dimension)] as u32);
            let nodes = vertices.map(|vertex| old.node_of_vertex(vertex as usize).map_or(NONE, |node| node as u32));
            if let Some(&cell) = cells.get(&sorted(nodes, self.corners)) {
                self.add_root(parent, vertices, cell);
            }
        }
    }

    /// Adds the caller's element `parent`, whose `vertices` are at the nodes of `cell` in any order.
    fn add_root(&mut self, parent: usize, vertices: [u32; 4], cell: usize) {
        let old = self.mesh.complex();
        let nodes = vertices.map(|vertex| old.node_of_vertex(vertex as usize).expect("cells have nodes") as u32);
        let (mut root, mut origin) =
            (Root { parent: parent as u32, vertices }, Origin { cell, corners: [[0.0; 4]; 4] });
        for k in 0..self.corners {
            let in_cell = old.corner_at(cell, nodes[k] as usize).k;
            (root.vertices[in_cell], origin.corners[k][in_cell]) = (vertices[k], 1.0);
            self.stars[nodes[k] as usize].push(self.elements.len() as u32);
        }
        self.elements.push(Element { nodes, vertices, origin, root: self.roots.len() as u32 });
        self.roots.push(root);
    }

    /// Stops cutting before there would be more than so many vertices.
    pub fn limit_vertices(&mut self, most_vertices: usize) {
        self.most_vertices = most_vertices;
    }

    /// About the memory that it holds, and that its refinement takes.
    pub fn bytes(&self) -> usize {
        self.elements.capacity() * BYTES_PER_ELEMENT + self.vertex_count() * BYTES_PER_VERTEX
    }

    pub fn is_full(&self) -> bool {
        self.is_full
    }

    pub fn vertex_count(&self) -> usize {
        self.mesh.vertex_count() + self.added.len()
    }

    pub(super) fn element_count(&self) -> usize {
        self.elements.len()
    }

    /// The elements at a vertex and its twins.
    pub fn star(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let node = match vertex.checked_sub(self.mesh.vertex_count()) {
            Some(new) => Some(self.added[new].node as usize),
            None => self.mesh.complex().node_of_vertex(vertex),
        };
        node.into_iter().flat_map(|node| &self.stars[node]).map(|&element| element as usize)
    }

    /// The length of the edge between two corners of an element.
    pub(super) fn length(&self, element: usize, corners: (usize, usize)) -> f64 {
        self.edge_length(self.elements[element].edge(corners))
    }

    /// At each corner of an element, the linear interpolant of `value` at the old vertices.
    pub(super) fn interpolate(&self, element: usize, value: impl Fn(usize) -> f64) -> [f64; 4] {
        let Element { origin, root, .. } = &self.elements[element];
        let values = self.roots[*root as usize].vertices.map(|vertex| value(vertex as usize));
        origin.corners.map(|weights| weights.iter().zip(values).map(|(weight, value)| weight * value).sum())
    }

    /// Cuts an element's longest edge. Returns whether it could.
    pub(super) fn cut_longest_edge(&mut self, element: usize, job: &Job) -> Result<bool> {
        self.cut(self.longest_edge(&self.elements[element]), job)
    }

    /// Cuts the `marked` elements, in their order, as far as the limit on vertices allows.
    ///
    /// A triangle has all its edges cut. A tetrahedron has only its longest, since each edge has about five tetrahedra
    /// around it and the mesh would grow sixfold at once.
    pub fn refine(&mut self, marked: &[usize], job: &Job) -> Result<()> {
        let mut chosen = Vec::new();
        for element in marked.iter().map(|&element| &self.elements[element]) {
            match self.corners {
                3 => chosen.extend(edges(3).iter().map(|&pair| element.edge(pair))),
                _ => chosen.push(self.longest_edge(element)),
            }
        }
        chosen.into_iter().try_for_each(|edge| self.cut(edge, job).map(drop))
    }

    /// Cuts an edge, after any longer edges beside it. Returns whether it is cut now.
    fn cut(&mut self, edge: Edge, job: &Job) -> Result<bool> {
        if self.edge_length(edge) < self.least_length {
            return Ok(false);
        }
        let mut waiting = vec![edge];
        while let Some(&edge) = waiting.last() {
            job.check()?;
            let around = self.around(edge);
            let longest = around.iter().map(|&element| self.longest_edge(&self.elements[element as usize]));
            match longest.max_by(|&a, &b| self.compare(a, b)) {
                Some(longest) if longest != edge => waiting.push(longest),
                Some(_) => {
                    if self.vertex_count() + self.sides(edge, &around).len() > self.most_vertices {
                        self.is_full = true;
                        return Ok(false);
                    }
                    self.reserve(around.len(), job)?;
                    let node = self.add_node(self.midpoint(edge, &around));
                    self.split(edge, &around, 0.5, node, None);
                    waiting.pop();
                }
                None => drop(waiting.pop()),
            }
        }
        Ok(true)
    }

    /// The elements that have an edge.
    fn around(&self, edge: Edge) -> Vec<u32> {
        let [quiet, busy] = self.by_valence(edge);
        let has_edge = |element: &u32| self.elements[*element as usize].nodes[..self.corners].contains(&busy);
        self.stars[quiet as usize].iter().copied().filter(has_edge).collect()
    }

    /// An edge's ends, the one with fewer elements first. Only its star is searched, so a fan's hub costs nothing.
    fn by_valence(&self, [a, b]: Edge) -> [u32; 2] {
        if self.stars[a as usize].len() <= self.stars[b as usize].len() { [a, b] } else { [b, a] }
    }

    fn edge_length(&self, [a, b]: Edge) -> f64 {
        (self.points[b as usize] - self.points[a as usize]).norm()
    }

    /// Orders edges by length. Ties are broken alike in every element, so the search for a longer edge ends.
    fn compare(&self, a: Edge, b: Edge) -> std::cmp::Ordering {
        self.edge_length(a).total_cmp(&self.edge_length(b)).then(b.cmp(&a))
    }

    fn longest_edge(&self, element: &Element) -> Edge {
        let all = edges(self.corners).iter().map(|&pair| element.edge(pair));
        all.max_by(|&a, &b| self.compare(a, b)).expect("an element has edges")
    }

    /// The pairs of vertices that the elements `around` an edge name it by: one for each side of a seam.
    fn sides(&self, edge: Edge, around: &[u32]) -> Vec<[u32; 2]> {
        let mut sides: Vec<_> = around.iter().map(|&element| self.elements[element as usize].ends(edge)).collect();
        sides.sort_unstable();
        sides.dedup();
        sides
    }

    /// Makes room for `more` elements, if there is memory for it.
    fn reserve(&mut self, more: usize, job: &Job) -> Result<()> {
        let count = self.elements.len();
        if count + more <= self.elements.capacity() {
            return Ok(());
        }
        if count + more > MOST_ITEMS {
            fail!(OutOfMemory, "the refined mesh would have more than the {MOST_ITEMS} elements that a mesh can have");
        }
        let growth = more + count / 2;
        let bytes = (count + growth) * size_of::<Element>() + growth * BYTES_PER_VERTEX;
        job.check_memory("the refined mesh", self.bytes(), bytes)?;
        self.elements.reserve_exact(growth);
        Ok(())
    }

    fn add_node(&mut self, point: Vec3) -> u32 {
        self.points.push(point);
        self.stars.push(Vec::new());
        self.points.len() as u32 - 1
    }

    /// Splits the elements `around` an edge at `node`, which is `share` of the way along it. The node gets a vertex for
    /// each side of the edge, unless it has the `vertex` already.
    fn split(&mut self, edge: Edge, around: &[u32], share: f64, node: u32, vertex: Option<u32>) {
        let [quiet, busy] = self.by_valence(edge);
        let mut made: Vec<([u32; 2], u32)> = Vec::new();
        for &index in around {
            let whole = self.elements[index as usize];
            let [from, to] = edge.map(|node| whole.origin.corners[whole.corner(node)]);
            let weights: [f64; 4] = std::array::from_fn(|k| (1.0 - share) * from[k] + share * to[k]);
            let known = vertex.or(made.iter().find(|side| side.0 == whole.ends(edge)).map(|side| side.1));
            let vertex = known.unwrap_or_else(|| {
                made.push((whole.ends(edge), self.vertex_count() as u32));
                self.added.push(NewVertex { node, root: whole.root, weights });
                self.vertex_count() as u32 - 1
            });
            let without = |end: u32| {
                let (mut half, k) = (whole, whole.corner(end));
                (half.nodes[k], half.vertices[k], half.origin.corners[k]) = (node, vertex, weights);
                half
            };
            let other = self.elements.len() as u32;
            self.elements[index as usize] = without(quiet);
            self.elements.push(without(busy));
            self.stars[node as usize].push(index);
            self.stars[quiet as usize].retain(|&element| element != index);
            for &node in &self.elements[other as usize].nodes[..self.corners] {
                self.stars[node as usize].push(other);
            }
        }
    }
}

impl Element {
    fn edge(&self, (i, j): (usize, usize)) -> Edge {
        [self.nodes[i].min(self.nodes[j]), self.nodes[i].max(self.nodes[j])]
    }

    /// The corner at one of its nodes.
    fn corner(&self, node: u32) -> usize {
        self.nodes.iter().position(|&own| own == node).expect("the element has this node")
    }

    /// Its vertices at the ends of an edge.
    fn ends(&self, edge: Edge) -> [u32; 2] {
        edge.map(|node| self.vertices[self.corner(node)])
    }
}
