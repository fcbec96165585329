//! How bad the cells at one vertex are as a function of its place, and the way down from there.
//!
//! The energy is the sum of `weight / J^2` over the corners that the vertex affects, for their scaled Jacobians J. It
//! goes on smoothly through zero, as in Escobar and others, "Simultaneous untangling and smoothing of tetrahedral
//! meshes" (2003), so that a new vertex can start from a place where its cells are inverted.

use crate::geometry::Vec3;
use crate::meshing::hexes::shape::{Cell, Shape, tripod_jacobian};
use crate::surface::direction;

/// The weight of a corner of any cell but a hexahedron. At 0.3 it pulls as hard as a hexahedron's does at 0.7.
const WEIGHT_OF_OTHERS: f64 = 0.08;
/// Below about this Jacobian the energy grows as a square, and not as a pole.
const SOFTNESS: f64 = 0.02;
/// No move takes a hexahedron under this scaled Jacobian, or further under it.
const FLOOR_OF_HEXAHEDRA: f64 = 0.3;
/// A step is at most this share of the shortest edge, and is halved at most so many times.
const LONGEST_STEP: f64 = 0.4;
const HALVINGS: usize = 4;

enum Place {
    /// The vertex is the corner, and these are the ends of its edges.
    Tip([Vec3; 3]),
    /// The vertex ends an edge of the corner at `tip`. `normal` is the cross product of the two other unit edges.
    End { tip: Vec3, normal: Vec3 },
}

struct Term {
    place: Place,
    scale: f64,
    weight: f64,
    is_of_hexahedron: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Value {
    pub energy: f64,
    /// The least scaled Jacobian of all corners, and of those of hexahedra.
    pub least: f64,
    least_of_hexahedra: f64,
}

#[derive(Default)]
pub(super) struct Energy {
    terms: Vec<Term>,
}

/// A positive stand-in for a Jacobian, and the root that goes into it.
#[inline(always)]
fn softened(jacobian: f64) -> (f64, f64) {
    let root = (jacobian * jacobian + SOFTNESS * SOFTNESS).sqrt();
    ((jacobian + root) / 2.0, root)
}

impl Energy {
    pub fn clear(&mut self) {
        self.terms.clear();
    }

    /// Adds the corners of `cell` that `v` affects. `point` is only asked for the other vertices.
    pub fn add(&mut self, cell: &Cell, v: u32, point: impl Fn(u32) -> Vec3) {
        let is_of_hexahedron = cell.shape == Shape::Hexahedron;
        let (scale, weight) = (cell.shape.scale(), if is_of_hexahedron { 1.0 } else { WEIGHT_OF_OTHERS });
        for &[tip, a, b, c] in cell.shape.tripods() {
            let place = match [cell.padded[tip], cell.padded[a], cell.padded[b], cell.padded[c]] {
                [own, a, b, c] if own == v => Place::Tip([point(a), point(b), point(c)]),
                [tip, own, a, b] | [tip, b, own, a] | [tip, a, b, own] if own == v => {
                    let tip = point(tip);
                    let (a, b) = (point(a) - tip, point(b) - tip);
                    Place::End { tip, normal: a.cross(b) * (1.0 / (a.dot(a) * b.dot(b)).sqrt()) }
                }
                _ => continue,
            };
            self.terms.push(Term { place, scale, weight, is_of_hexahedron });
        }
    }

    pub fn at(&self, point: Vec3) -> Value {
        let mut value = Value { energy: 0.0, least: 1.0, least_of_hexahedra: 1.0 };
        for term in &self.terms {
            let jacobian = term.scale
                * match term.place {
                    Place::Tip([a, b, c]) => tripod_jacobian(point, a, b, c),
                    Place::End { tip, normal } => normal.dot(direction(point - tip)),
                };
            value.energy += term.weight / softened(jacobian).0.powi(2);
            value.least = value.least.min(jacobian);
            if term.is_of_hexahedron {
                value.least_of_hexahedra = value.least_of_hexahedra.min(jacobian);
            }
        }
        value
    }

    /// A step downhill that is about as long as Newton's.
    fn step(&self, point: Vec3) -> Vec3 {
        let (mut force, mut stiffness, mut shortest) = (Vec3::ZERO, f64::MIN_POSITIVE, f64::INFINITY);
        for term in &self.terms {
            let (jacobian, gradient, bending) = match term.place {
                Place::Tip([a, b, c]) => {
                    let (a, b, c) = (a - point, b - point, c - point);
                    let inverses = [1.0 / a.dot(a), 1.0 / b.dot(b), 1.0 / c.dot(c)];
                    let factor = (inverses[0] * inverses[1] * inverses[2]).sqrt();
                    let (jacobian, outward) =
                        (a.cross(b).dot(c) * factor, a * inverses[0] + b * inverses[1] + c * inverses[2]);
                    (jacobian, outward * jacobian - (b - a).cross(c - a) * factor, inverses.iter().sum::<f64>())
                }
                Place::End { tip, normal } => {
                    let inverse = 1.0 / (point - tip).norm();
                    shortest = shortest.min(1.0 / inverse);
                    let unit = (point - tip) * inverse;
                    (normal.dot(unit), normal.without(unit) * inverse, inverse * inverse)
                }
            };
            let ((soft, root), gradient) = (softened(term.scale * jacobian), gradient * term.scale);
            let slope = 2.0 * term.weight / (soft * soft * root);
            force += gradient * slope;
            stiffness += slope * (gradient.dot(gradient) / root + 0.5 * jacobian.abs() * bending);
        }
        let step = force * (1.0 / stiffness);
        step * (LONGEST_STEP * shortest / step.norm()).min(1.0)
    }

    /// The first of ever shorter steps from `point` that lowers the energy, and leaves positive cells positive.
    /// `allowed` gives the place that is taken for a target, with whatever goes with it.
    pub fn descend<T>(
        &self,
        point: Vec3,
        now: Value,
        allowed: impl Fn(Vec3) -> Option<(Vec3, T)>,
    ) -> Option<(T, Value)> {
        let step = self.step(point);
        (0..HALVINGS).find_map(|halvings| {
            let (place, result) = allowed(point + step * 0.5f64.powi(halvings as i32))?;
            let value = self.at(place);
            let is_better = value.energy < now.energy
                && (now.least <= 0.0 || value.least >= now.least.min(SOFTNESS))
                && value.least_of_hexahedra >= now.least_of_hexahedra.min(FLOOR_OF_HEXAHEDRA);
            is_better.then_some((result, value))
        })
    }
}
