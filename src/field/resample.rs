//! The field of an operator, read at the fans of a refined mesh.
//!
//! It is [blended](super::blend) as it is inside a cell, and always from the mesh that the field was given on. Interpolating
//! again what was once interpolated and made a frame would move the singularities in every round.

use super::sampled::TensorField;
use super::tensor::{Spectrum, Tensor};
use crate::error::Result;
use crate::geometry::{Strain, Turn};
use crate::mesh::{Complex, Corner, MeshKind};
use crate::refine::Origin;
use crate::runtime::Job;

impl TensorField {
    /// This field of the `old` mesh on the `fine` one, whose elements came from `origins`.
    pub fn refined(&self, old: &Complex, fine: &Complex, origins: &[Origin], job: &Job) -> Result<Self> {
        let spectra = self.spectra(old, job)?;
        let tensor_at = |fan: usize| {
            let (mut tensor, mut spectrum) = (Tensor::default(), Spectrum::default());
            let total = for_sources(old, fine, origins, fan, |source, weight, [first, second]| {
                tensor.add_scaled(weight, &self.at(source).0.turned(first).turned(second));
                spectrum.iter_mut().zip(spectra[source]).for_each(|(sum, x)| *sum += weight * x);
            });
            let spectrum = spectrum.map(|sum| sum / total);
            (tensor.with_spectrum(&spectrum, fine.dimension), spectrum[0].max(0.0))
        };
        let strain_at = |fan: usize| {
            let mut terms = Vec::new();
            let total = for_sources(old, fine, origins, fan, |source, weight, [first, second]| {
                terms.push(self.strain(source).turned(first).turned(second) * weight);
            });
            terms.into_iter().sum::<Strain>() * total.recip()
        };
        self.with_tensors(fine, job, tensor_at, strain_at)
    }
}

/// Calls `add` for each old fan that a `fine` one is a mean of, with its weight and the two turns that lead from its
/// coordinates to the fine fan's. Returns the sum of the weights.
fn for_sources(
    old: &Complex,
    fine: &Complex,
    origins: &[Origin],
    fan: usize,
    mut add: impl FnMut(usize, f64, [Turn; 2]),
) -> f64 {
    // The cells at a fan of a curved surface have different planes. Elsewhere one speaks for all.
    let (is_curved, mut total) = (fine.kind == MeshKind::Surface, 0.0);
    for corner in fine.fan_corners(fan).take(if is_curved { usize::MAX } else { 1 }) {
        let (origin, share) = (&origins[fine.element(corner.cell)], if is_curved { fine.angle(corner) } else { 1.0 });
        for (k, weight) in origin.corners[corner.k].into_iter().enumerate().filter(|(_, weight)| *weight > 0.0) {
            let source = Corner { cell: origin.cell, k };
            let turns = if is_curved {
                [transport(old, source, fine, corner.cell), fine.turn(corner).inverse()]
            } else {
                [Turn::IDENTITY; 2]
            };
            add(old.fan(source), share * weight, turns);
        }
        total += share;
    }
    total
}

/// The map from the coordinates of the fan at an `old` corner to those of a fine cell that came from the corner's cell.
///
/// It is the least rotation in space between their planes. That does not depend on the old cell, so the field is
/// continuous across the old edges.
fn transport(old: &Complex, source: Corner, fine: &Complex, cell: usize) -> Turn {
    let ([first, _, normal], frame) = (old.fan_frame(old.fan(source)).0, fine.cell_frame(cell));
    let sign = old.turn(source).sign;
    let halfway = (normal * sign + frame.0[2]).unit();
    let [cos, sin, _] = frame.coordinates(first - halfway * (2.0 * first.dot(halfway))).unit().0;
    Turn { cos, sin, sign }
}
