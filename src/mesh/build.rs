//! Makes the cleaned mesh from the caller's: welds and cleans it, finds its neighbours and fans, and warns of its defects.

use rayon::prelude::*;

use super::clean::clean;
use super::complex::{Complex, Fans};
use super::facets::{mark_against_flat, neighbours};
use super::fans::polar_coordinates;
use super::input::{Input, MeshKind};
use super::twins::twins;
use super::{defects, quad_arrays};
use crate::error::{Result, Warning};
use crate::graph::{NONE, UnionFind};
use crate::runtime::Job;

impl Complex {
    pub(super) fn new(input: Input, weld: bool, job: &Job, warnings: &mut Vec<Warning>) -> Result<Self> {
        let dimension = if input.kind == MeshKind::Volume { 3 } else { 2 };
        let seams = weld.then(|| twins(&input.points, &input.elements, dimension + 1, job)).transpose()?;
        warnings.extend(seams.as_ref().filter(|twins| twins.is_layered).map(|_| defects::layers()));
        let seams = seams.map(|twins| twins.first);
        let cleaned = clean(&input, seams.as_deref(), job, warnings)?;
        job.report("checking the mesh", 0.4)?;
        let cells: Vec<[u32; 4]> = cleaned.cells.iter().map(|cell| cell.nodes).collect();
        let mut neighbours = neighbours(&cells, dimension + 1, cleaned.vertex_of_node.len(), job)?;
        if dimension == 3 {
            quad_arrays::check(&input, seams.as_deref(), &neighbours, warnings)?;
        }
        mark_against_flat(&cells, &mut neighbours, cleaned.flat_tetrahedra);
        let mut mesh = Self {
            kind: input.kind,
            dimension,
            scale: input.scale,
            points: cleaned.vertex_of_node.iter().map(|&vertex| input.points[vertex as usize]).collect(),
            volumes: Vec::new(),
            lumped_mass: vec![0.0; cleaned.vertex_of_node.len()],
            piece_of_node: Vec::new(),
            piece_count: 0,
            cells,
            element_of_cell: cleaned.cells.iter().map(|cell| cell.element).collect(),
            node_of_vertex: cleaned.node_of_vertex,
            vertex_of_node: cleaned.vertex_of_node,
            shares: Vec::new(),
            corner_vertices: Vec::new(),
            neighbours,
            fans: Fans::default(),
        };
        job.report("checking the mesh", 0.6)?;
        let (fans, volumes) = rayon::join(
            || Fans::new(&mesh, job),
            || (0..mesh.cell_count()).into_par_iter().map(|cell| mesh.shape(cell).volume).collect(),
        );
        (mesh.fans, mesh.volumes) = (fans?, volumes);
        if mesh.kind == MeshKind::Surface {
            (mesh.fans.turns, mesh.fans.frames) = polar_coordinates(&mesh, job)?;
        }
        job.report("checking the mesh", 0.9)?;
        mesh.lump_and_find_pieces();
        if seams.is_some_and(|twin| twin.iter().zip(0..).any(|(&first, vertex)| first != vertex)) {
            mesh.share_among_twins(&input.elements);
        }
        let junctions = if weld { Vec::new() } else { defects::seams(&mesh, job, warnings)? };
        warnings.extend(defects::topology(&mesh));
        warnings.extend(defects::pinholes(&mesh, &junctions));
        Ok(mesh)
    }

    fn lump_and_find_pieces(&mut self) {
        let mut sets = UnionFind::new(self.node_count());
        for (nodes, volume) in self.cells.iter().zip(&self.volumes) {
            for &node in &nodes[..=self.dimension] {
                self.lumped_mass[node as usize] += volume / (self.dimension + 1) as f64;
                sets.join(nodes[0] as usize, node as usize);
            }
        }
        self.piece_of_node = vec![NONE; self.node_count()];
        for &node in self.node_of_vertex.iter().filter(|&&node| node != NONE) {
            let root = sets.find(node as usize);
            if self.piece_of_node[root] == NONE {
                self.piece_of_node[root] = self.piece_count as u32;
                self.piece_count += 1;
            }
            self.piece_of_node[node as usize] = self.piece_of_node[root];
        }
    }

    /// Gives each vertex of `elements` the part of its node's mass that its own elements bring.
    fn share_among_twins(&mut self, elements: &[[u32; 4]]) {
        let own = |cell: usize, node: u32| {
            let given = elements[self.element(cell)].into_iter().find(|&v| self.node_of_vertex[v as usize] == node);
            // A triangle that was split in cleaning has a node that its element lacks.
            given.unwrap_or(self.vertex_of_node[node as usize])
        };
        let vertices: Vec<_> =
            (0..self.cell_count()).map(|cell| self.cells[cell].map(|node| own(cell, node))).collect();
        let mut masses = vec![0.0; self.vertex_count()];
        for (vertices, volume) in vertices.iter().zip(&self.volumes) {
            vertices[..=self.dimension]
                .iter()
                .for_each(|&v| masses[v as usize] += volume / (self.dimension + 1) as f64);
        }
        let share =
            |(vertex, mass): (usize, f64)| self.node_of_vertex(vertex).map_or(0.0, |n| mass / self.lumped_mass[n]);
        self.shares = masses.into_iter().enumerate().map(share).collect();
        self.corner_vertices = vertices;
    }
}
