//! Paths of steepest descent of a distance, which is taken as linear on each cell.
//!
//! A spectral distance can have pits away from its source. They are first filled to their rims, with a slight slope
//! towards the outlet, so that every path arrives.

use ndarray::{Array2, ArrayView1};

use super::{Complex, Mesh};
use crate::error::{Ix, Result, fail};
use crate::geometry::Vec3;
use crate::graph::Dijkstra;
use crate::runtime::{Job, Runtime};

/// The slope of a filled pit, where the distance runs from 0 to 1 and the mesh is of about unit size.
const LEAST_SLOPE: f64 = 1e-7;
/// A barycentric coordinate below this counts as zero.
const ROUNDING: f64 = 1e-9;

/// The path of steepest descent of `distance` (one value for each vertex) from each of the vertices `starts`.
///
/// Each path is a polyline (points x the mesh's columns) from its start to the source, which is where the distance is
/// least on the start's connected piece. Each segment lies in one element. Infinite values are walls. A start
/// that is infinitely far, walled in or unreferenced gets a path without points.
pub fn descent_paths(
    mesh: &Mesh,
    distance: ArrayView1<'_, f64>,
    starts: &[usize],
    runtime: &Runtime,
) -> Result<Vec<Array2<f64>>> {
    if distance.len() != mesh.vertex_count() {
        let (length, vertices) = (distance.len(), mesh.vertex_count());
        fail!(InvalidArgument, "the distance has {length} values, but there are {vertices} vertices");
    }
    if let Some((vertex, value)) = distance.indexed_iter().find(|&(_, &x)| x.is_nan() || x == f64::NEG_INFINITY) {
        fail!(InvalidArgument, "the distance at vertex {} is {value}; it must be finite or +infinity", Ix(vertex));
    }
    for (row, &start) in starts.iter().enumerate() {
        mesh.check_vertex(&format!("start {}", Ix(row)), start)?;
    }
    mesh.run(runtime, |job| {
        const PHASE: &str = "tracing paths";
        /// Memory is asked for again after paths of this many bytes.
        const BATCH_BYTES: usize = 64 << 20;
        let complex = mesh.complex();
        job.report(PHASE, 0.0)?;
        job.check_memory("the paths", 0, 64 * (complex.node_count() + starts.len()))?;
        let terrain = Terrain::filled(complex, distance, job)?;
        let (mut paths, mut bytes, mut granted) = (Vec::with_capacity(starts.len()), 0, BATCH_BYTES / 64);
        for &start in starts {
            job.report(PHASE, paths.len() as f64 / starts.len() as f64)?;
            let points = complex.node_of_vertex(start).map_or(Ok(Vec::new()), |node| terrain.descend(node, job))?;
            let coordinate = |(point, column): (usize, usize)| complex.scale * points[point][column];
            paths.push(Array2::from_shape_fn((points.len(), mesh.columns()), coordinate));
            bytes += 8 * points.len() * mesh.columns();
            if bytes > granted {
                job.check_memory("the paths", bytes, bytes.min(BATCH_BYTES))?;
                granted = bytes + bytes.min(BATCH_BYTES);
            }
        }
        Ok(paths)
    })
}

/// Heights at the nodes: 0 at sources, infinite where none can be reached, and elsewhere above some neighbour's.
struct Terrain<'a> {
    mesh: &'a Complex,
    heights: Vec<f64>,
}

/// A point, by the nodes of the least simplex that holds it, each with its barycentric coordinate.
type Barycentric = Vec<(usize, f64)>;

impl<'a> Terrain<'a> {
    /// Floods the mesh from its sources, lowest node first, by Dijkstra's algorithm.
    fn filled(mesh: &'a Complex, distance: ArrayView1<'_, f64>, job: &Job) -> Result<Self> {
        let mut lowest: Vec<f64> = (0..mesh.node_count()).map(|node| distance[mesh.vertex(node)]).collect();
        for vertex in (0..mesh.vertex_count()).filter(|_| mesh.has_twins()) {
            mesh.node_of_vertex(vertex).into_iter().for_each(|node| lowest[node] = lowest[node].min(distance[vertex]));
        }
        // Halved, so that differences cannot overflow.
        let value = |node: usize| lowest[node] / 2.0;
        let finite = (0..mesh.node_count()).filter(|&node| value(node).is_finite());
        let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); mesh.piece_count];
        for node in finite.clone() {
            let (least, most) = &mut ranges[mesh.piece_of_node[node] as usize];
            (*least, *most) = (least.min(value(node)), most.max(value(node)));
        }
        let ground = |node: usize| {
            let (least, most) = ranges[mesh.piece_of_node[node] as usize];
            (value(node) - least).abs() / (most - least).max(f64::MIN_POSITIVE)
        };
        let mut heights = Dijkstra::new(mesh.node_count());
        for source in finite.filter(|&node| ground(node) == 0.0) {
            heights.offer(source, 0.0);
        }
        while let Some((node, height)) = heights.pop() {
            job.check()?;
            for other in cells_at(mesh, node).flat_map(|cell| mesh.cell(cell)).map(|&other| other as usize) {
                if heights.costs[other] > height {
                    let rise = LEAST_SLOPE * (mesh.points[other] - mesh.points[node]).norm();
                    heights.offer(other, ground(other).max((height + rise).next_up()));
                }
            }
        }
        Ok(Self { mesh, heights: heights.costs })
    }

    fn descend(&self, start: usize, job: &Job) -> Result<Vec<Vec3>> {
        if self.heights[start].is_infinite() {
            return Ok(Vec::new());
        }
        let (mut at, mut points) = (vec![(start, 1.0)], vec![self.mesh.points[start]]);
        while self.height(&at) > 0.0 {
            job.check()?;
            // Should rounding stall the descent or send it in circles, going from node to node is sure to end.
            let stepped = (points.len() < 4 * self.mesh.cell_count()).then(|| self.steepest_step(&at)).flatten();
            let lower = stepped.filter(|next| self.height(next) < self.height(&at));
            at = lower.unwrap_or_else(|| vec![(self.lowest_node_near(&at), 1.0)]);
            points.push(at.iter().map(|&(node, weight)| self.mesh.points[node] * weight).sum());
        }
        Ok(points)
    }

    fn height(&self, at: &Barycentric) -> f64 {
        at.iter().map(|&(node, weight)| self.heights[node] * weight).sum()
    }

    /// The nodes of each cell that holds `at`.
    fn cells_around(&self, at: &Barycentric) -> impl Iterator<Item = &[u32]> {
        let cells = cells_at(self.mesh, at[0].0).map(|cell| self.mesh.cell(cell));
        cells.filter(|nodes| at.iter().all(|&(node, _)| nodes.contains(&(node as u32))))
    }

    fn lowest_node_near(&self, at: &Barycentric) -> usize {
        let nodes = self.cells_around(at).flatten().map(|&node| node as usize);
        nodes.min_by(|&a, &b| self.heights[a].total_cmp(&self.heights[b])).expect("each node is in a cell")
    }

    /// Crosses the steepest of the edges, triangles and tetrahedra into which the descent from `at` leads.
    fn steepest_step(&self, at: &Barycentric) -> Option<Barycentric> {
        let mut steepest: Option<(f64, Barycentric, [f64; 4])> = None;
        for nodes in self.cells_around(at) {
            let is_new = |node: &usize| self.heights[*node].is_finite() && at.iter().all(|held| held.0 != *node);
            let further: Vec<usize> = nodes.iter().map(|&node| node as usize).filter(is_new).collect();
            for subset in 0..1 << further.len() {
                let chosen = further.iter().enumerate().filter(|(k, _)| subset >> k & 1 == 1);
                let simplex: Barycentric = at.iter().copied().chain(chosen.map(|(_, &node)| (node, 0.0))).collect();
                let (slope, rates) = self.flow(&simplex);
                let enters = rates[at.len()..simplex.len()].iter().all(|&rate| rate > 0.0);
                if enters && slope > steepest.as_ref().map_or(0.0, |best| best.0) {
                    steepest = Some((slope, simplex, rates));
                }
            }
        }
        let (_, mut simplex, rates) = steepest?;
        let falling = simplex.iter().zip(rates).filter(|&(_, rate)| rate < 0.0);
        let time = falling.map(|(&(_, weight), rate)| weight / -rate).reduce(f64::min)?;
        simplex.iter_mut().zip(rates).for_each(|((_, weight), rate)| *weight += time * rate);
        simplex.retain(|&(_, weight)| weight > ROUNDING);
        let total: f64 = simplex.iter().map(|&(_, weight)| weight).sum();
        simplex.iter_mut().for_each(|(_, weight)| *weight /= total);
        Some(simplex).filter(|_| total > 0.0 && total.is_finite())
    }

    /// The slope within a simplex, and how fast descent changes each barycentric coordinate.
    fn flow(&self, simplex: &Barycentric) -> (f64, [f64; 4]) {
        let (first, edge_count) = (simplex[0].0, simplex.len() - 1);
        // Unit vectors across the simplex complete its edges to a basis, whose dual holds the hat gradients.
        let mut basis = Vec3::AXES;
        for (k, &(node, _)) in simplex[1..].iter().enumerate() {
            basis[k] = self.mesh.points[node] - self.mesh.points[first];
        }
        if edge_count == 1 {
            basis[1] = basis[0].unit().perpendicular();
        }
        if edge_count < 3 {
            basis[2] = basis[0].cross(basis[1]).unit();
        }
        let volume = basis[0].cross(basis[1]).dot(basis[2]);
        let hat = |k: usize| basis[(k + 1) % 3].cross(basis[(k + 2) % 3]) * (1.0 / volume);
        let gradient: Vec3 =
            (0..edge_count).map(|k| hat(k) * (self.heights[simplex[k + 1].0] - self.heights[first])).sum();
        let mut rates = [0.0; 4];
        for k in 0..edge_count {
            rates[k + 1] = -hat(k).dot(gradient);
            rates[0] -= rates[k + 1];
        }
        (gradient.norm(), rates)
    }
}

fn cells_at(mesh: &Complex, node: usize) -> impl Iterator<Item = usize> {
    mesh.node_fans(node).flat_map(|fan| mesh.fan_corners(fan)).map(|corner| corner.cell)
}
