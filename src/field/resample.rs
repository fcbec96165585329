//! The field of an operator, read at the fans of a refined mesh.
//!
//! It is [blended](super::blend) as it is inside a cell, and always from the mesh that the field was given on. Interpolating
//! again what was once interpolated and made a frame would move the singularities in every round.

use super::sampled::TensorField;
use super::tensor::{Spectrum, Tensor};
use crate::error::Result;
use crate::geometry::Turn;
use crate::mesh::{Complex, Corner, MeshKind};
use crate::refine::Origin;
use crate::runtime::Job;

impl TensorField {
    /// This field of the `old` mesh on the `fine` one, whose elements came from `origins`.
    pub fn refined(&self, old: &Complex, fine: &Complex, origins: &[Origin], job: &Job) -> Result<Self> {
        let spectra = self.spectra(old, job)?;
        self.with_tensors(fine, job, |fan| {
            let (mut tensor, mut spectrum, mut total) = (Tensor::default(), Spectrum::default(), 0.0);
            // The cells at a fan of a curved surface have different planes. Elsewhere one speaks for all.
            let is_curved = fine.kind == MeshKind::Surface;
            for corner in fine.fan_corners(fan).take(if is_curved { usize::MAX } else { 1 }) {
                let (origin, share) =
                    (&origins[fine.element(corner.cell)], if is_curved { fine.angle(corner) } else { 1.0 });
                for (k, weight) in origin.corners[corner.k].into_iter().enumerate().filter(|(_, weight)| *weight > 0.0)
                {
                    let source = Corner { cell: origin.cell, k };
                    let mut seen = self.at(old.fan(source)).0;
                    if is_curved {
                        seen =
                            seen.turned(transport(old, source, fine, corner.cell)).turned(fine.turn(corner).inverse());
                    }
                    tensor.add_scaled(share * weight, &seen);
                    spectrum.iter_mut().zip(spectra[old.fan(source)]).for_each(|(sum, x)| *sum += share * weight * x);
                }
                total += share;
            }
            let spectrum = spectrum.map(|sum| sum / total);
            (tensor.with_spectrum(&spectrum, fine.dimension), spectrum[0].max(0.0))
        })
    }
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
