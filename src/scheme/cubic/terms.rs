//! The energy in terms of the unknowns: a term for each cell, and one for each spring and hinge.

use super::basis::Basis;
use super::element;
use super::holds::{Hinge, Holds, Spring};
use super::knots::Knots;
use crate::error::Result;
use crate::field::Blend;
use crate::geometry::{Vec3, edges};
use crate::linalg::{Analysis, Squares, TermWriter};
use crate::mesh::Corner;
use crate::runtime::Job;
use crate::scheme::energy::Energy;

pub(super) struct Terms<'a> {
    pub energy: Energy<'a>,
    pub field: Blend<'a>,
    pub basis: &'a Basis,
    pub analysis: &'a Analysis,
}

impl Terms<'_> {
    pub fn squares(&self, job: &Job) -> Result<Squares> {
        let mesh = self.energy.mesh;
        let write_cell = match (mesh.dimension, self.basis.knots.has_midpoints()) {
            (2, true) => Self::write_cell::<9, 12>,
            (2, false) => Self::write_cell::<6, 12>,
            (_, true) => Self::write_cell::<24, 36>,
            (_, false) => Self::write_cell::<12, 36>,
        };
        let Holds { springs, hinges, .. } = &self.basis.holds;
        Squares::new(self.analysis.size(), mesh.cell_count() + springs.len() + hinges.len(), job, |t, term| {
            match t.checked_sub(mesh.cell_count()) {
                None => write_cell(self, t, term),
                Some(t) if t < springs.len() => self.write_spring(&springs[t], term),
                Some(t) => self.write_hinge(&hinges[t - springs.len()], term),
            }
        })
    }

    /// `N` and `SAMPLES` are as in [`element::energy_root`].
    fn write_cell<const N: usize, const SAMPLES: usize>(&self, cell: usize, term: &mut TermWriter<'_>) {
        let (mesh, knots) = (self.energy.mesh, &self.basis.knots);
        let (d, shape) = (if SAMPLES == 12 { 2 } else { 3 }, mesh.shape(cell));
        let edges = &edges(d + 1)[..(N - d * (d + 1)) / (d - 1)];
        let mut across = [[Vec3::ZERO; 2]; 6];
        across.iter_mut().zip(edges).for_each(|(across, &edge)| *across = mesh.across_edge(cell, &shape, edge));
        let field = self.field.on_cell((0..=d).map(|k| (mesh.fan(Corner { cell, k }), knots.turn(cell, k))));
        let leans = self.basis.leans(d, cell);
        let root = element::energy_root::<N, SAMPLES>(&element::Cell {
            dimension: d,
            shape: &shape,
            across: &across[..edges.len()],
            leans,
            field: &field,
            curl_weight: self.basis.curl_weights[cell],
            measure: self.basis.measures[cell],
        });
        let mut duals = across;
        for ((duals, &(i, j)), &lean) in duals.iter_mut().zip(edges).zip(leans) {
            let tangent = (shape.corners[j] - shape.corners[i]).unit();
            *duals = duals.map(|across| element::dual(across, tangent, lean));
        }
        let add = |column: &mut [f64; N], factor: f64, other: &[f64; N]| {
            column.iter_mut().zip(other).for_each(|(sum, entry)| *sum += factor * entry);
        };
        let deviate =
            |column: &mut [f64; N], k: usize, by: Vec3| (0..d).for_each(|a| add(column, by[a], &root[d * k + a]));
        let bulge = |column: &mut [f64; N], e: usize, by: Vec3| {
            (0..d - 1).for_each(|a| add(column, by.dot(duals[e][a]), &root[d * (d + 1) + (d - 1) * e + a]));
        };

        // The steepest hat function's column is minus the sum of the others, so that constants have no energy even in a
        // needle, whose columns lose digits.
        let steepness = |k: usize| shape.gradients[k].dot(shape.gradients[k]);
        let steepest = (0..=d).max_by(|&i, &j| steepness(i).total_cmp(&steepness(j))).unwrap_or(0);
        let (value, mut rest) = (|k: usize| self.analysis.first_unknown(mesh.node(Corner { cell, k })), [0.0; N]);
        for k in (0..=d).filter(|&k| k != steepest) {
            let mut column = [0.0; N];
            (0..=d).for_each(|corner| deviate(&mut column, corner, -shape.gradients[k]));
            add(&mut rest, -1.0, &column);
            term.push_column(value(k), &column);
        }
        term.push_column(value(steepest), &rest);

        for (slot, knot) in knots.of_cell(mesh, cell).enumerate() {
            let (axes, held) = (knots.axes(mesh, cell, &shape, slot), self.basis.holds.directions(knot));
            for axis in 0..Knots::width(mesh, knot) {
                let free = held.iter().fold(Vec3::AXES[axis], |free, &held| free.without(held));
                let (free, mut column) = ((0..3).map(|a| axes[a] * free[a]).sum(), [0.0; N]);
                if slot > d {
                    bulge(&mut column, slot - d - 1, free);
                } else {
                    deviate(&mut column, slot, free);
                    let at_corner = (0..edges.len()).filter(|&e| edges[e].0 == slot || edges[e].1 == slot);
                    at_corner.for_each(|e| bulge(&mut column, e, free * -0.5));
                }
                term.push_column(knots.first_unknown(knot) + axis, &column);
            }
        }
    }

    fn write_spring(&self, &Spring { knot, stiffness }: &Spring, term: &mut TermWriter<'_>) {
        for axis in 0..Knots::width(self.energy.mesh, knot) {
            let column: Vec<f64> =
                self.basis.holds.directions(knot).iter().map(|held| stiffness.sqrt() * held[axis]).collect();
            term.push_column(self.basis.knots.first_unknown(knot) + axis, &column);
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
            term.push_column(self.analysis.first_unknown(node as usize), &[away.dot(gradient)]);
        }
    }
}
