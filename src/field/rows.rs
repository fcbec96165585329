//! What each form's rows mean on a mesh: a tensor, and for frames a strain, in the coordinates of a fan or a cell.

use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::ArrayView2;

use super::forms::vectors;
use super::harmonics::tensor_of_harmonics;
use super::matrices::{Principal, mean_of_crosses};
use super::tensor::Tensor;
use super::{Field, Form, Location};
use crate::error::{Ix, Result, Warning, WarningKind, fail};
use crate::geometry::{Frame, Polar, Strain, Turn, Vec3};
use crate::mesh::{Complex, Corner};

/// A unit direction whose tangential part is shorter than this has no cross.
const NORMAL: f64 = 1e-7;

pub(super) struct Rows<'a> {
    field: &'a Field,
    mesh: &'a Complex,
    location: Location,
    /// Whether a matrix's axes are weighed by the gaps between its eigenvalues, and not by 1.
    weighs_gaps: bool,
    /// The first row that gave no cross or frame on the mesh.
    degenerate_row: AtomicUsize,
}

/// One term of the mean at a fan: a row, the frame to read it in, and the turn from there to the fan.
struct Term {
    share: f64,
    row: usize,
    frame: Frame,
    turn: Turn,
}

impl<'a> Rows<'a> {
    /// `location` is not `Auto`.
    pub fn new(field: &'a Field, mesh: &'a Complex, location: Location) -> Self {
        Self { field, mesh, location, weighs_gaps: false, degenerate_row: AtomicUsize::new(usize::MAX) }
    }

    /// Weighs a matrix's axes by how clearly it tells them apart.
    pub fn weighing_gaps(self) -> Self {
        Self { weighs_gaps: true, ..self }
    }

    /// The tensor at a fan, and its norm where the form tells it.
    pub fn tensor_at(&self, fan: usize) -> (Tensor, Option<f64>) {
        if let Some(row) = self.sole_row(fan) {
            return self.tensor(row, &self.mesh.fan_frame(fan));
        }
        let mut mean = Tensor::default();
        for Term { share, row, frame, turn } in self.terms(fan) {
            mean.add_scaled(share, &self.tensor(row, &frame).0.turned(turn));
        }
        (mean, None)
    }

    /// The strain at a fan of a field of frames.
    pub fn strain_at(&self, fan: usize) -> Strain {
        let strain = |row: usize, frame: &Frame| self.polar(row, frame).map_or(Strain::ZERO, |polar| polar.strain);
        match self.sole_row(fan) {
            Some(row) => strain(row, &self.mesh.fan_frame(fan)),
            None => self.terms(fan).map(|term| strain(term.row, &term.frame).turned(term.turn) * term.share).sum(),
        }
    }

    /// The field's axes at a fan, in its coordinates and in the order that the field gives them. A frame's are those of
    /// its rotation. There are none if the form has no order, and only the first for a direction.
    pub fn ordered_axes(&self, fan: usize) -> Option<[Vec3; 3]> {
        let row = match self.location {
            Location::Elements => self.mesh.fan_corners(fan).next().map_or(0, |corner| self.mesh.element(corner.cell)),
            Location::Constant => 0,
            _ => self.mesh.vertex(self.mesh.fan_node(fan)),
        };
        let (values, frame) = (self.field.row(row), self.mesh.fan_frame(fan));
        match self.field.form() {
            Form::Axes => Some(vectors(values).map(|axis| frame.coordinates(axis.unit()))),
            Form::Directions => Some([frame.coordinates(Vec3::padded(values).unit()), Vec3::ZERO, Vec3::ZERO]),
            Form::Frames => Some(self.polar(row, &frame).map_or([Vec3::ZERO; 3], |polar| polar.axes)),
            Form::Matrices => Some(Principal::new(values, &frame, self.mesh.dimension).axes),
            Form::Tensors | Form::Z4 | Form::Harmonics => None,
        }
    }

    /// What there is to say of the rows that were read. A frame that has collapsed on the mesh is an error.
    pub fn finish(self) -> Result<Option<Warning>> {
        let row = match self.degenerate_row.into_inner() {
            usize::MAX => return Ok(None),
            row => Ix(row),
        };
        let text = match self.field.form() {
            Form::Frames => fail!(
                InvalidField,
                "the vectors in row {row} of the field are parallel once they are projected to the mesh, or one is \
                 normal to it; give vectors along the surface, and if it has creases, a row for each element"
            ),
            Form::Matrices => format!(
                "the matrix in row {row} has equal eigenvalues; wherever that is so, the field favours no direction \
                 among their eigenvectors"
            ),
            _ => format!(
                "the direction in row {row} is normal to the mesh; wherever that is so, the field favours no direction"
            ),
        };
        Ok(Some(Warning::new(WarningKind::DegenerateField, text)))
    }

    /// The tensor of a row in the coordinates of `frame`, and its norm where the form tells it.
    pub fn tensor(&self, row: usize, frame: &Frame) -> (Tensor, Option<f64>) {
        let (values, dimension) = (self.field.row(row), self.mesh.dimension);
        let of_axes = |axes: &[(Vec3, f64)]| {
            (Tensor::from_axes(axes.iter().copied()), Some(axes.iter().map(|axis| axis.1).fold(0.0, f64::max)))
        };
        let even_cross = |arm: Vec3, weight: f64| of_axes(&cross(arm).map(|arm| (arm, weight)));
        match self.field.form() {
            Form::Axes if dimension == 3 => of_axes(&straightened(self.axes(row))),
            Form::Axes => {
                of_axes(&nearest_cross(self.axes(row).map(|(axis, weight)| (tangential(frame, axis), weight))))
            }
            Form::Directions => match Vec3::padded(values).unit() {
                Vec3::ZERO => even_cross(Vec3::ZERO, 0.0),
                direction if tangential(frame, direction).norm() > NORMAL => {
                    even_cross(tangential(frame, direction).unit(), 1.0)
                }
                _ => {
                    self.note_degenerate(row);
                    (mean_of_crosses(Vec3::AXES[0], Vec3::AXES[1]), None)
                }
            },
            Form::Z4 => even_cross(Vec3::at_angle(values[1].atan2(values[0]) / 4.0), values[0].hypot(values[1])),
            Form::Tensors if dimension == 3 => (Tensor::from_coefficients(values), None),
            Form::Tensors => (Tensor::from_coefficients(values).restricted(frame.0[0], frame.0[1]), None),
            Form::Harmonics => {
                (Tensor::from_coefficients(&tensor_of_harmonics(&std::array::from_fn(|m| values[m]))), None)
            }
            Form::Frames => match self.polar(row, frame) {
                Some(Polar { axes, length, .. }) => of_axes(&axes.map(|axis| (axis, length.powi(4)))),
                None => of_axes(&[]),
            },
            Form::Matrices => {
                let principal = Principal::new(values, frame, dimension);
                if self.weighs_gaps {
                    return of_axes(&[0, 1, 2].map(|a| (principal.axes[a], principal.gaps[a])));
                }
                if principal.has_tie() {
                    self.note_degenerate(row);
                }
                (principal.tensor(), Some(1.0))
            }
        }
    }

    /// The parts of a row of frames in the coordinates of `frame`, unless it is zero or has collapsed there.
    fn polar(&self, row: usize, frame: &Frame) -> Option<Polar> {
        let given = vectors(self.field.row(row));
        let polar = match self.mesh.dimension {
            2 => Polar::new(&[tangential(frame, given[0]), tangential(frame, given[1])]),
            _ => Polar::new(&given),
        };
        if polar.is_none() && given[0] != Vec3::ZERO {
            self.note_degenerate(row);
        }
        polar
    }

    fn note_degenerate(&self, row: usize) {
        self.degenerate_row.fetch_min(row, Ordering::Relaxed);
    }

    /// The row that speaks for a fan, unless it has several: of elements, or of twins that differ.
    fn sole_row(&self, fan: usize) -> Option<usize> {
        let mesh = self.mesh;
        let first = match self.location {
            Location::Elements => return None,
            Location::Constant => return Some(0),
            _ => mesh.vertex(mesh.fan_node(fan)),
        };
        let same = |rows: ArrayView2<'_, f64>, vertex: usize| rows.nrows() == 1 || rows.row(vertex) == rows.row(first);
        let agrees = |vertex| same(self.field.values(), vertex) && self.field.weights().is_none_or(|w| same(w, vertex));
        (!mesh.has_twins() || mesh.fan_corners(fan).all(|corner| agrees(mesh.vertex_at(corner)))).then_some(first)
    }

    /// The terms of the mean by area or volume at a fan that has several rows.
    fn terms(&self, fan: usize) -> impl Iterator<Item = Term> {
        let (mesh, on_elements) = (self.mesh, self.location == Location::Elements);
        // Projecting across a crease would change the lengths and angles that frames and matrices depend on.
        let in_cells = on_elements || matches!(self.field.form(), Form::Frames | Form::Matrices);
        let total: f64 = mesh.fan_corners(fan).map(|corner| mesh.volumes[corner.cell]).sum();
        mesh.fan_corners(fan).map(move |corner @ Corner { cell, .. }| Term {
            share: mesh.volumes[cell] / total,
            row: if on_elements { mesh.element(cell) } else { mesh.vertex_at(corner) },
            frame: if in_cells { mesh.cell_frame(cell) } else { mesh.fan_frame(fan) },
            turn: if in_cells { mesh.turn(corner).inverse() } else { Turn::IDENTITY },
        })
    }

    /// A row's unit axes with their weights; a missing or zero axis is zero and has no weight.
    fn axes(&self, row: usize) -> [(Vec3, f64); 3] {
        let axes = vectors(self.field.row(row));
        let weight = |a: usize| self.field.weights().map_or(1.0, |w| w[[row.min(w.nrows() - 1), a.min(w.ncols() - 1)]]);
        std::array::from_fn(|a| match axes[a].unit() {
            Vec3::ZERO => (Vec3::ZERO, 0.0),
            axis => (axis, weight(a)),
        })
    }
}

fn tangential(frame: &Frame, vector: Vec3) -> Vec3 {
    frame.coordinates(vector).without(Vec3::AXES[2])
}

fn cross(arm: Vec3) -> [Vec3; 2] {
    [arm, Vec3::AXES[2].cross(arm)]
}

/// The nearest orthonormal axes to nearly orthonormal ones (Newton and Schulz's iteration for the polar factor).
fn straightened(mut axes: [(Vec3, f64); 3]) -> [(Vec3, f64); 3] {
    for _ in 0..4 {
        let overlap = |axis: Vec3| axes.iter().map(|&(other, _)| other * other.dot(axis)).sum::<Vec3>();
        axes = axes.map(|(axis, weight)| (axis * 1.5 - overlap(axis) * 0.5, weight));
    }
    axes
}

/// The cross that best fits projected axes. Each arm takes the weight of the axis that lies most along it.
fn nearest_cross(axes: [(Vec3, f64); 3]) -> [(Vec3, f64); 2] {
    let squared = |z: Vec3| Vec3([z[0] * z[0] - z[1] * z[1], 2.0 * z[0] * z[1], 0.0]);
    let most = |score: &dyn Fn(Vec3) -> f64, taken: usize| {
        (0..3).rev().filter(|&a| a != taken).max_by(|&a, &b| score(axes[a].0).total_cmp(&score(axes[b].0))).unwrap_or(0)
    };
    // The fourth powers of three axes cancel where the normal is equally far from all.
    let fourth_power: Vec3 = axes.iter().map(|&(axis, _)| squared(squared(axis))).sum();
    let longest = most(&Vec3::norm, 3);
    let arms = match axes[longest].0 {
        axis if axis.norm() <= NORMAL => return [(Vec3::ZERO, 0.0); 2],
        axis if fourth_power.norm() < 1e-6 => cross(axis.unit()),
        _ => cross(Vec3::at_angle(fourth_power[1].atan2(fourth_power[0]) / 4.0)),
    };
    let [first, second] = if arms[0].dot(axes[longest].0).abs() >= arms[1].dot(axes[longest].0).abs() {
        arms
    } else {
        [arms[1], arms[0]]
    };
    [(first, axes[longest].1), (second, axes[most(&|axis| axis.dot(second).abs(), longest)].1)]
}
