//! The mesh of all four shapes, which also fills the solid after every edit.
//!
//! At first some quads are *open*: they face two triangles. `mend` closes them with pyramids, and replaces the worst
//! cells, by `cones` from one vertex to the faces of a cavity. `smooth` moves the vertices down an `energy`. None of
//! that changes the faces of the boundary, or makes a cell that is not positive. `verify` checks the result all the
//! same, and `crossings` its boundary.

mod cones;
mod crossings;
mod energy;
mod mend;
mod smooth;
mod verify;

use super::shape::{Cell, Face, Shape};
use super::tets::Tets;
use super::vertex::Vertex;
use crate::geometry::Vec3;
use crate::graph::NONE;
use crate::surface::Reference;
use smooth::Home;

/// A cell in its place in the mesh.
#[derive(Clone, Copy)]
struct Slot {
    cell: Cell,
    /// For each open quad, the first or the second of its corners: the one that its diagonal starts from.
    diagonals: [Option<u8>; 6],
    /// The quality at which no better cells were found for it, or 0.
    tried_at: f32,
}

/// A face of a cell, or half of an open quad.
#[derive(Clone, Copy)]
struct Side {
    face: Face,
    /// The face's place among those of its cell.
    index: usize,
}

impl Slot {
    fn sides(&self) -> impl Iterator<Item = Side> {
        (0..self.cell.shape.faces().len()).flat_map(|index| {
            let face @ Face([a, b, c, d]) = self.cell.face(index);
            let faces = match self.diagonals[index] {
                None => [Some(face), None],
                Some(0) => [[a, b, c], [a, c, d]].map(|half| Some(Face::triangle(half))),
                Some(_) => [[b, c, d], [b, d, a]].map(|half| Some(Face::triangle(half))),
            };
            faces.into_iter().flatten().map(move |face| Side { face, index })
        })
    }
}

pub(super) struct Cells<'a> {
    reference: &'a Reference,
    pub vertices: Vec<Vertex>,
    /// The faces of the boundary, wound outward, each with its patch.
    pub boundary: Vec<(Face, usize)>,
    /// Where the vertices were before smoothing. Those that came later have none, and are inside.
    homes: Vec<Home>,
    slots: Vec<Option<Slot>>,
    /// The cells at each vertex. A vertex without any is no part of the mesh.
    stars: Vec<Vec<u32>>,
}

impl<'a> Cells<'a> {
    /// The `gathered` cells, and the tetrahedra that are in none of them.
    pub fn new(tets: Tets<'a>, gathered: Vec<Cell>) -> Self {
        let (vertices, stars) = (tets.vertices.clone(), vec![Vec::new(); tets.vertices.len()]);
        let reference = tets.reference;
        let home = |vertex: &Vertex| Home::new(vertex, reference, tets.gaps);
        let (homes, boundary, slots) = (vertices.iter().map(home).collect(), Vec::new(), Vec::new());
        let mut mesh = Self { reference, vertices, boundary, homes, slots, stars };
        gathered.into_iter().for_each(|cell| mesh.add(cell));
        for tet in tets.tets.iter().filter(|tet| tet.is_live() && !tet.is_ghost()) {
            if tet.owner == NONE {
                mesh.add(Cell::new(Shape::Tetrahedron, &tet.corners));
            }
            for (k, outer) in tet.across.map(|t| tets.tet(t)).into_iter().enumerate() {
                let triangle = tet.face(k);
                if tet.owner != NONE && outer.owner == NONE {
                    mesh.note_outside(tet.owner, triangle, outer.is_ghost().then_some(outer.patch as usize));
                } else if outer.is_ghost() {
                    mesh.boundary.push((Face::triangle(triangle).reversed(), outer.patch as usize));
                }
            }
        }
        mesh
    }

    /// Notes that a triangle on a gathered cell faces a tetrahedron, or else the boundary's `patch`.
    fn note_outside(&mut self, cell: u32, triangle: [u32; 3], patch: Option<usize>) {
        let Slot { cell, diagonals, .. } = self.slots[cell as usize].as_mut().expect("no cell is removed yet");
        let holds = |(_, face): &(usize, Face)| triangle.iter().all(|v| face.0.contains(v));
        let (index, face) = cell.faces().enumerate().find(holds).expect("the tetrahedra fill the cell");
        // Of a quad's two halves, one lacks its first or its second corner. The diagonal starts from the other of
        // those.
        let lacking = face.0.iter().position(|v| !triangle.contains(v)).filter(|&k| k < 2);
        match patch {
            Some(patch) if lacking.is_some() || !face.is_quad() => self.boundary.push((face.reversed(), patch)),
            None if lacking.is_some() => diagonals[index] = lacking.map(|k| 1 - k as u8),
            _ => {}
        }
    }

    #[inline]
    pub fn point(&self, v: u32) -> Vec3 {
        self.vertices[v as usize].point
    }

    #[inline]
    fn slot(&self, cell: u32) -> &Slot {
        self.slots[cell as usize].as_ref().expect("the cell is in the mesh")
    }

    #[inline]
    fn cell(&self, cell: u32) -> &Cell {
        &self.slot(cell).cell
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.slots.iter().flatten().map(|slot| &slot.cell)
    }

    fn quality(&self, cell: u32) -> f64 {
        self.cell(cell).quality(|v| self.point(v))
    }

    pub fn has_vertex(&self, v: usize) -> bool {
        !self.stars[v].is_empty()
    }

    /// The other cell that has a `face` of this one, and the place of the face there.
    fn across(&self, cell: u32, face: Face) -> Option<(u32, usize)> {
        let [a, b, c, _] = face.0;
        let has_corners = |&other: &u32| other != cell && self.cell(other).has(b) && self.cell(other).has(c);
        self.stars[a as usize].iter().copied().filter(has_corners).find_map(|other| {
            let slot = self.slot(other);
            if slot.cell.shape == Shape::Tetrahedron && !face.is_quad() {
                return Some((other, 0));
            }
            let wanted = face.reversed().canonical();
            slot.sides().find(|side| side.face.canonical() == wanted).map(|side| (other, side.index))
        })
    }

    /// The cells that have both vertices.
    fn around(&self, a: u32, b: u32) -> impl Iterator<Item = u32> {
        self.stars[a as usize].iter().copied().filter(move |&cell| self.cell(cell).has(b))
    }

    fn add(&mut self, cell: Cell) {
        cell.corners().iter().for_each(|&v| self.stars[v as usize].push(self.slots.len() as u32));
        self.slots.push(Some(Slot { cell, diagonals: [None; 6], tried_at: 0.0 }));
    }

    fn remove(&mut self, number: u32) {
        let slot = self.slots[number as usize].take().expect("the cell is in the mesh");
        slot.cell.corners().iter().for_each(|&v| self.stars[v as usize].retain(|&cell| cell != number));
    }
}
