//! The cubic scheme, and the Hermite scheme as its reduction.
//!
//! Both have a value at each node and a gradient at each fan. The cubic scheme also has, at each edge's midpoint, the
//! part of the gradient across the edge; the Hermite scheme takes the mean of the edge's ends for it. A *site* is a fan
//! or a midpoint with such unknowns. They carry no mass.
//!
//! `element` gives a cell's energy in variables of its own, `holds` the boundary conditions, and this file writes both
//! in terms of the unknowns.

mod element;
mod holds;

use super::{Energy, Scheme};
use crate::error::Result;
use crate::field::Blend;
use crate::geometry::{Turn, Vec3, edges};
use crate::graph::Lists;
use crate::linalg::{Analysis, Squares, TermWriter};
use crate::mesh::{Complex, Corner, Edges, Shape, turns_by_area};
use crate::runtime::Job;
use holds::{Hinge, Holds, Spring};

/// A cell with less than this share of the size of those around it is a sliver, and its energy is scaled by its share of
/// that bound. Its stiffness would otherwise grow without limit as it thins, and lock its neighbours.
const SLIVER: f64 = 0.03;

/// The weight `c` of the gradient's curl, which a true gradient does not have. The Hermite scheme has fewer unknowns to
/// remove it with, so the same weight would lock it.
fn curl_weight(scheme: Scheme) -> f64 {
    if scheme == Scheme::Cubic { 30.0 } else { 3.0 }
}

fn midpoints(scheme: Scheme, mesh: &Complex, job: &Job) -> Result<Option<Edges>> {
    (scheme == Scheme::Cubic).then(|| Edges::new(mesh, job)).transpose()
}

/// The place in the analysis of a fan's gradient, unless it is its node's first fan and shares the node's place. A vertex
/// where thousands of fans meet would otherwise be one large dense block.
fn own_place(mesh: &Complex, fan: usize) -> Option<usize> {
    let node = mesh.fan_node(fan);
    (fan > mesh.node_fans(node).start).then(|| mesh.node_count() + fan - node - 1)
}

/// The first of the unknowns of a fan's gradient.
pub(crate) fn gradient_unknown(mesh: &Complex, analysis: &Analysis, fan: usize) -> usize {
    match own_place(mesh, fan) {
        Some(place) => analysis.first_unknown(place),
        None => analysis.first_unknown(mesh.fan_node(fan)) + 1,
    }
}

/// The places of each cell's nodes, fans and edges.
pub(super) fn cliques(scheme: Scheme, mesh: &Complex, job: &Job) -> Result<Lists> {
    let midpoints = midpoints(scheme, mesh, job)?;
    let of_cell = |cell: usize| midpoints.as_ref().map_or(&[][..], |edges| edges.of_cell(cell));
    let mut cliques =
        Lists::with_capacity(mesh.cell_count(), (mesh.cell(0).len() + of_cell(0).len()) * mesh.cell_count());
    for cell in 0..mesh.cell_count() {
        let fans = (0..=mesh.dimension).filter_map(|k| own_place(mesh, mesh.fan(Corner { cell, k })));
        let edges = of_cell(cell).iter().map(|edge| edge + mesh.fan_count() as u32);
        cliques.push(mesh.cell(cell).iter().copied().chain(fans.map(|place| place as u32)).chain(edges));
    }
    Ok(cliques)
}

/// The memory that the energy takes, with what is needed to assemble it.
pub(super) fn bytes(scheme: Scheme, mesh: &Complex, analysis: &Analysis) -> usize {
    let d = mesh.dimension;
    let rows = d * (d + 1) + if scheme == Scheme::Cubic { (d - 1) * edges(d + 1).len() } else { 0 };
    ((8 * rows + 4) * (rows + d + 1) + 100) * mesh.cell_count() + 48 * analysis.size()
}

pub(super) fn squares(scheme: Scheme, energy: Energy<'_>, analysis: &Analysis, job: &Job) -> Result<Squares> {
    let mesh = energy.mesh;
    job.check_memory("the operator", 0, bytes(scheme, mesh, analysis))?;
    let (turns, rest) = rayon::join(
        || turns_by_area(mesh, job),
        || Ok((midpoints(scheme, mesh, job)?, Blend::new(energy.field, mesh, energy.epsilon, job)?)),
    );
    let (midpoints, field) = rest?;
    let sites = Sites { mesh, analysis, midpoints, turns: turns? };
    let mean_size = |fan: usize| {
        let corners = mesh.fan_corners(fan);
        corners.clone().map(|corner| mesh.volumes[corner.cell]).sum::<f64>() / corners.count() as f64
    };
    let terms = Terms {
        energy,
        field,
        holds: Holds::new(energy, &sites),
        sites,
        mean_sizes: (0..mesh.fan_count()).map(mean_size).collect(),
        curl_weight: curl_weight(scheme) * energy.epsilon.max(f64::EPSILON),
    };
    let write_cell = match (mesh.dimension, scheme) {
        (2, Scheme::Cubic) => Terms::write_cell::<9, 12>,
        (2, _) => Terms::write_cell::<6, 12>,
        (_, Scheme::Cubic) => Terms::write_cell::<24, 36>,
        _ => Terms::write_cell::<12, 36>,
    };
    let Holds { springs, hinges, .. } = &terms.holds;
    Squares::new(analysis.size(), mesh.cell_count() + springs.len() + hinges.len(), job, |t, term| {
        match t.checked_sub(mesh.cell_count()) {
            None => write_cell(&terms, t, term),
            Some(t) if t < springs.len() => terms.write_spring(&springs[t], term),
            Some(t) => terms.write_hinge(&hinges[t - springs.len()], term),
        }
    })
}

impl Energy<'_> {
    /// The mean of `|T|` over a cell's corners.
    fn cell_norm(&self, cell: usize) -> f64 {
        let corners = self.mesh.dimension + 1;
        (0..corners).map(|k| self.field.norm(self.mesh.fan(Corner { cell, k }))).sum::<f64>() / corners as f64
    }
}

/// The fans, and after them any midpoints. A site's *place* in a cell counts the corners and then the edges.
struct Sites<'a> {
    mesh: &'a Complex,
    analysis: &'a Analysis,
    midpoints: Option<Edges>,
    turns: Vec<[Turn; 3]>,
}

impl Sites<'_> {
    fn count(&self) -> usize {
        self.mesh.fan_count() + self.midpoints.as_ref().map_or(0, Edges::count)
    }

    fn width(&self, site: usize) -> usize {
        self.mesh.dimension - usize::from(site >= self.mesh.fan_count())
    }

    fn first_unknown(&self, site: usize) -> usize {
        if site < self.mesh.fan_count() {
            gradient_unknown(self.mesh, self.analysis, site)
        } else {
            self.analysis.first_unknown(site)
        }
    }

    fn of_cell(&self, cell: usize) -> impl Iterator<Item = usize> {
        let fans = (0..self.mesh.dimension + 1).map(move |k| self.mesh.fan(Corner { cell, k }));
        let edges = self.midpoints.iter().flat_map(move |edges| edges.of_cell(cell));
        fans.chain(edges.map(|&edge| self.mesh.fan_count() + edge as usize))
    }

    fn turn(&self, cell: usize, k: usize) -> Turn {
        self.turns.get(cell).map_or(Turn::IDENTITY, |turns| turns[k])
    }

    /// The directions of a site's unknowns, in the frame of a cell.
    fn axes(&self, cell: usize, shape: &Shape, place: usize) -> [Vec3; 3] {
        let corners = self.mesh.dimension + 1;
        if place < corners {
            return Vec3::AXES.map(|axis| self.turn(cell, place).apply(axis));
        }
        let [first, second] = self.mesh.across_edge(cell, shape, edges(corners)[place - corners]);
        [first, second, Vec3::ZERO]
    }
}

struct Terms<'a> {
    energy: Energy<'a>,
    field: Blend<'a>,
    sites: Sites<'a>,
    holds: Holds,
    /// The mean volume of the cells at each fan.
    mean_sizes: Vec<f64>,
    curl_weight: f64,
}

impl Terms<'_> {
    /// The measure of a cell in its integral.
    fn measure(&self, cell: usize) -> f64 {
        let (volume, corners) = (self.energy.mesh.volumes[cell], self.energy.mesh.dimension + 1);
        let around = self.sites.of_cell(cell).take(corners).map(|fan| self.mean_sizes[fan]).sum::<f64>();
        volume * (volume / (SLIVER * around / corners as f64)).min(1.0)
    }

    /// `N` and `SAMPLES` are as in [`element::energy_root`].
    fn write_cell<const N: usize, const SAMPLES: usize>(&self, cell: usize, term: &mut TermWriter<'_>) {
        let (mesh, sites) = (self.energy.mesh, &self.sites);
        let (d, shape) = (if SAMPLES == 12 { 2 } else { 3 }, mesh.shape(cell));
        let edges = &edges(d + 1)[..(N - d * (d + 1)) / (d - 1)];
        let mut across = [[Vec3::ZERO; 2]; 6];
        across.iter_mut().zip(edges).for_each(|(across, &edge)| *across = mesh.across_edge(cell, &shape, edge));
        let field =
            self.field.on_cell(sites.of_cell(cell).take(d + 1).enumerate().map(|(k, fan)| (fan, sites.turn(cell, k))));
        let root = element::energy_root::<N, SAMPLES>(&element::Cell {
            dimension: d,
            shape: &shape,
            across: &across[..edges.len()],
            field: |barycentric| field.energy_root(barycentric),
            curl_weight: self.curl_weight,
            measure: self.measure(cell),
        });
        let add = |column: &mut [f64; N], factor: f64, other: &[f64; N]| {
            column.iter_mut().zip(other).for_each(|(sum, entry)| *sum += factor * entry);
        };
        let deviate =
            |column: &mut [f64; N], k: usize, by: Vec3| (0..d).for_each(|a| add(column, by[a], &root[d * k + a]));
        let bulge = |column: &mut [f64; N], e: usize, by: Vec3| {
            (0..d - 1).for_each(|a| add(column, by.dot(across[e][a]), &root[d * (d + 1) + (d - 1) * e + a]));
        };

        // The steepest hat function's column is minus the sum of the others, so that constants have no energy even in a
        // needle, whose columns lose digits.
        let steepness = |k: usize| shape.gradients[k].dot(shape.gradients[k]);
        let steepest = (0..=d).max_by(|&i, &j| steepness(i).total_cmp(&steepness(j))).unwrap_or(0);
        let (value, mut rest) = (|k: usize| sites.analysis.first_unknown(mesh.node(Corner { cell, k })), [0.0; N]);
        for k in (0..=d).filter(|&k| k != steepest) {
            let mut column = [0.0; N];
            (0..=d).for_each(|corner| deviate(&mut column, corner, -shape.gradients[k]));
            add(&mut rest, -1.0, &column);
            term.push_column(value(k), &column);
        }
        term.push_column(value(steepest), &rest);

        for (place, site) in sites.of_cell(cell).enumerate() {
            let (axes, held) = (sites.axes(cell, &shape, place), self.holds.directions(site));
            for axis in 0..sites.width(site) {
                let free = held.iter().fold(Vec3::AXES[axis], |free, &held| free.without(held));
                let (free, mut column) = ((0..3).map(|a| axes[a] * free[a]).sum(), [0.0; N]);
                if place > d {
                    bulge(&mut column, place - d - 1, free);
                } else {
                    deviate(&mut column, place, free);
                    let at_corner = (0..edges.len()).filter(|&e| edges[e].0 == place || edges[e].1 == place);
                    at_corner.for_each(|e| bulge(&mut column, e, free * -0.5));
                }
                term.push_column(sites.first_unknown(site) + axis, &column);
            }
        }
    }

    fn write_spring(&self, &Spring { site, stiffness }: &Spring, term: &mut TermWriter<'_>) {
        for axis in 0..self.sites.width(site) {
            let column: Vec<f64> =
                self.holds.directions(site).iter().map(|held| stiffness.sqrt() * held[axis]).collect();
            term.push_column(self.sites.first_unknown(site) + axis, &column);
        }
    }

    /// A spring on the slope of the cell's values away from the hinge.
    fn write_hinge(&self, &Hinge { corner: Corner { cell, k }, share }: &Hinge, term: &mut TermWriter<'_>) {
        let (mesh, shape) = (self.energy.mesh, self.energy.mesh.shape(cell));
        let size = if mesh.dimension == 2 { 1.0 } else { shape.volume.cbrt() };
        let stiffness = share * self.energy.epsilon * self.energy.cell_norm(cell) * size;
        // The slope is measured over a width no less than the hinge's own, or a thin flap would be very stiff.
        let width = shape.gradients[k].norm().recip();
        let span = |&(i, j): &(usize, usize)| (shape.corners[j] - shape.corners[i]).norm();
        let length = edges(mesh.dimension + 1).iter().map(span).fold(width, f64::max);
        let away = shape.gradients[k].unit() * (stiffness.sqrt() * width / length);
        for (&node, gradient) in mesh.cell(cell).iter().zip(shape.gradients) {
            term.push_column(self.sites.analysis.first_unknown(node as usize), &[away.dot(gradient)]);
        }
    }
}
