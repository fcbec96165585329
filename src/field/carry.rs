//! A field on a refined mesh, or at any points.
//!
//! A cross has no first arm, so two of them cannot be averaged as vectors. The axes at each corner of an old triangle
//! are first given the order and signs that fit the nearest corner's.

use std::f64::consts::{PI, TAU};

use ndarray::{Array2, ArrayView2, Axis};

use super::forms::{vector_count, vectors};
use super::sampled::location_among;
use super::{Field, Form, Location};
use crate::error::{Result, fail};
use crate::geometry::{Polar, Vec3};
use crate::refine::{Refinement, Stencils, Transfer};

/// Unit or zero axes, each with its weight.
type Axes = [(Vec3, f64); 3];

impl Refinement {
    /// The old mesh's `field` on the refined one, in the same form and at the same kind of location.
    ///
    /// A row on a triangle goes to its children. Rows on vertices are interpolated: axes, directions and z4 as crosses
    /// or frames, whatever the order and signs of their arms, and weights, tensors and matrices linearly. Skew frames
    /// are interpolated as a rotation, a weight and the logarithm of a stretch.
    pub fn carry_field(&self, field: &Field) -> Result<Field> {
        let location = location_among(field, self.old_counts.0, self.old_counts.1)?;
        Ok(self.stencils().carry_field(field, location, self.parents())?.at(location))
    }
}

impl Transfer {
    /// The mesh's `field` in the same form, with a row for each point, which counts as a vertex. A constant field stays
    /// one. Rows are taken and interpolated as by [`Refinement::carry_field`].
    pub fn carry_field(&self, field: &Field) -> Result<Field> {
        let location = location_among(field, self.counts().0, self.counts().1)?;
        if location != Location::Constant && self.elements().is_empty() {
            fail!(InvalidArgument, "there are no points to carry the field to, and a field needs a row");
        }
        let carried = self.stencils().carry_field(field, location, self.elements())?;
        Ok(carried.at(if location == Location::Constant { location } else { Location::Vertices }))
    }
}

impl Stencils<'_> {
    /// If the `location` of `field` is the elements, the result has the rows of the `parents`.
    fn carry_field(&self, field: &Field, location: Location, parents: &[usize]) -> Result<Field> {
        // The values, with the weights and a copy of their first column.
        let (rows, columns) = match location {
            Location::Constant => return Ok(field.clone()),
            Location::Elements => (parents.len(), field.values().ncols() + field.weights().map_or(0, |w| w.ncols())),
            _ => (self.len(), field.values().ncols() + field.axes().map_or(0, |axes| axes.dim().1 + 1)),
        };
        self.check_room(&format!("a field of {rows} rows"), rows * columns)?;
        let (values, weights) = match (location, field.form()) {
            (Location::Elements, _) => {
                let inherit =
                    |w: ArrayView2<'_, f64>| if w.nrows() == 1 { Ok(w.to_owned()) } else { self.inherit(w, parents) };
                (self.inherit(field.values(), parents)?, field.weights().map(inherit).transpose()?)
            }
            (_, Form::Axes) => self.carry_axes(field)?,
            (_, Form::Directions) => (self.carry_directions(field.values())?, None),
            (_, Form::Frames) => (self.carry_frames(field)?, None),
            (_, Form::Tensors | Form::Harmonics | Form::Matrices) => (self.interpolate(field.values())?, None),
            (_, Form::Z4) => (self.carry_z4(field.values())?, None),
        };
        Ok(field.with_rows(values, weights))
    }

    /// By modulus and argument, since the weight would sag on the chord between two different crosses.
    fn carry_z4(&self, z4: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let modulus = |vertex: usize| z4[[vertex, 0]].hypot(z4[[vertex, 1]]);
        self.rows(self.len(), 2, |vertex, row| {
            if let Some(source) = self.sole_source(vertex) {
                return copy(z4.row(source), row);
            }
            let Some(nearest) = self.heaviest(vertex, |source| modulus(source) > 0.0) else { return };
            let argument = |source: usize| z4[[source, 1]].atan2(z4[[source, 0]]);
            let (mut weight, mut angle) = (0.0, argument(nearest));
            for (source, share) in self.terms(vertex).filter(|term| modulus(term.0) > 0.0) {
                weight += share * modulus(source);
                angle += share * ((argument(source) - argument(nearest) + PI).rem_euclid(TAU) - PI);
            }
            copy(&(Vec3::at_angle(angle) * weight).0, row);
        })
    }

    /// The source with the most weight among those that `counts` accepts.
    fn heaviest(&self, vertex: usize, counts: impl Fn(usize) -> bool) -> Option<usize> {
        self.terms(vertex).filter(|term| counts(term.0)).max_by(|a, b| a.1.total_cmp(&b.1)).map(|term| term.0)
    }

    fn carry_directions(&self, directions: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let direction = |vertex: usize| Vec3::padded(directions.row(vertex)).unit();
        self.rows(self.len(), directions.ncols(), |vertex, row| {
            if let Some(source) = self.sole_source(vertex) {
                return copy(directions.row(source), row);
            }
            let Some(nearest) = self.heaviest(vertex, |source| direction(source) != Vec3::ZERO) else { return };
            let [a, b, c] = [0, 1, 2].map(|k| Vec3::padded(self.positions.row(self.sources[[vertex, k]])));
            let normal = (b - a).unit().cross((c - a).unit()).unit();
            let fitted = |(source, share): (usize, f64)| {
                // The cross's four arms, by quarter turns about the normal.
                let (arm, reference) = (direction(source), direction(nearest));
                let (along, across) = (arm.without(normal), normal.cross(arm));
                let best = if along.dot(reference).abs() >= across.dot(reference).abs() { along } else { across };
                let off_plane = (arm - along) * (arm - along).dot(reference).signum();
                (best * best.dot(reference).signum() + off_plane) * share
            };
            copy(&self.terms(vertex).map(fitted).sum::<Vec3>().unit().0, row);
        })
    }

    fn carry_frames(&self, field: &Field) -> Result<Array2<f64>> {
        let (count, width) = (vector_count(field.row(0)), field.values().ncols());
        let polar = |vertex: usize| Polar::in_space(&vectors(field.row(vertex))[..count]);
        self.rows(self.len(), width, |vertex, row| {
            if let Some(source) = self.sole_source(vertex) {
                return copy(field.row(source), row);
            }
            // A row of zeros has no parts, and counts only for the weight.
            let terms: Vec<(Polar, f64)> =
                self.terms(vertex).filter_map(|(source, share)| Some((polar(source)?, share))).collect();
            let total: f64 = terms.iter().map(|term| term.1).sum();
            let Some(&(nearest, _)) = terms.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| total > 0.0) else {
                return;
            };
            let weighted = |polar: &Polar| polar.axes.map(|axis| (axis, polar.length.powi(4)));
            let axes = blend(weighted(&nearest), terms.iter().map(|(polar, share)| (weighted(polar), *share)), count);
            let is_whole = axes[..count].iter().all(|axis| axis.0 != Vec3::ZERO);
            let mean = Polar {
                axes: if is_whole { axes.map(|axis| axis.0) } else { nearest.axes },
                length: axes[0].1.powf(0.25),
                strain: terms.iter().map(|(polar, share)| polar.strain * (share / total)).sum(),
            };
            row.chunks_mut(width / count).zip(mean.vectors()).for_each(|(row, vector)| copy(&vector.0, row));
        })
    }

    fn carry_axes(&self, field: &Field) -> Result<(Array2<f64>, Option<Array2<f64>>)> {
        let given = field.axes().expect("the field has axes");
        let (_, count, columns) = given.dim();
        let weight = |row: usize, a: usize| field.weights().map_or(1.0, |w| w[[row % w.nrows(), a % w.ncols()]]);
        let axes_at = |row: usize| -> Axes {
            std::array::from_fn(|a| {
                match (a < count).then(|| Vec3::padded(given.index_axis(Axis(0), row).row(a)).unit()) {
                    None | Some(Vec3::ZERO) => (Vec3::ZERO, 0.0),
                    Some(axis) => (axis, weight(row, a)),
                }
            })
        };
        let vertices = self.len();
        let mut weights = self.rows(vertices, count, |_, _| {})?;
        let values = self.rows(vertices, count * columns, |vertex, row| {
            let nearest = self.heaviest(vertex, |source| axes_at(source).iter().any(|axis| axis.0 != Vec3::ZERO));
            let Some(nearest) = nearest else { return };
            let axes =
                blend(axes_at(nearest), self.terms(vertex).map(|(source, share)| (axes_at(source), share)), count);
            row.chunks_mut(columns).zip(axes).for_each(|(row, (axis, _))| copy(&axis.0, row));
            (0..count).for_each(|a| weights[[vertex, a]] = axes[a].1);
            if let Some(source) = self.sole_source(vertex) {
                copy(field.values().row(source), row);
            }
        })?;
        // A zero axis has no weight, and its neighbours fade towards it whatever weights were given.
        let fades = given.rows().into_iter().any(|axis| axis.iter().all(|&x| x == 0.0));
        let weights = match field.weights().map_or((1, 1), |w| w.dim()) {
            (1, 1) if !fades => field.weights().map(|w| w.to_owned()),
            (_, 1) if !fades => Some(weights.select(Axis(1), &[0])),
            _ => Some(weights),
        };
        Ok((values, weights))
    }
}

fn copy<'a>(from: impl IntoIterator<Item = &'a f64>, to: &mut [f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
}

/// The weighted mean of frames of `count` axes, in the order of `reference`.
fn blend(reference: Axes, frames: impl Iterator<Item = (Axes, f64)>, count: usize) -> Axes {
    const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [2, 0, 1]];
    let mut mean = [(Vec3::ZERO, 0.0); 3];
    for (frame, share) in frames {
        let fit = |order: &[usize; 3]| (0..3).map(|a| frame[order[a]].0.dot(reference[a].0).powi(2)).sum::<f64>();
        let orders = ORDERS[..if count == 2 { 2 } else { 6 }].iter();
        let order = orders.fold(&ORDERS[0], |best, order| if fit(order) > fit(best) { order } else { best });
        for a in 0..3 {
            let (axis, weight) = frame[order[a]];
            let guide = if reference[a].0 == Vec3::ZERO { mean[a].0 } else { reference[a].0 };
            mean[a].0 += axis * share.copysign(axis.dot(guide));
            mean[a].1 += share * weight;
        }
    }
    for a in 0..3 {
        let rest = (0..a).fold(mean[a].0.unit(), |axis, earlier| axis.without(mean[earlier].0));
        // An axis that falls on an earlier one would be left with rounding alone.
        mean[a].0 = if rest.norm() > 1e-6 { rest.unit() } else { Vec3::ZERO };
    }
    mean
}
