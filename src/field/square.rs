//! How far a field is from square crosses or frames, and the warnings of the uses that must make it square.

use std::array::from_fn;

use super::forms::{SKEW, vector_count, vectors};
use super::tensor::{PAIRS, Tensor, matrix, symmetric_product};
use super::{Field, Form};
use crate::error::{Ix, Warning, WarningKind};
use crate::geometry::{Polar, Vec3, edges};

impl Field {
    /// For patterns and quads, which follow skew frames, but take of a tensor only the nearest orthogonal axes.
    pub(crate) fn warning_of_tensors(&self) -> Option<Warning> {
        if self.form() != Form::Tensors {
            return None;
        }
        let (count, first) = self.rows_where(|row| !is_frame(row))?;
        let text = format!(
            "the field's tensors are no orthogonal frames in {count} of its rows, first in row {first}, so the nearest \
             square frames were followed; to keep other angles and lengths, give the vectors to `from_frames`"
        );
        Some(Warning::new(WarningKind::FieldChanged, text))
    }

    /// For field design, whose result is always square.
    pub(crate) fn warning_of_squaring(&self) -> Option<Warning> {
        let (count, first) = match self.form() {
            Form::Tensors => self.rows_where(|row| !is_frame(row))?,
            Form::Frames => self.rows_where(|row| least_stretch(row) < 1.0 - SKEW)?,
            _ => return None,
        };
        let text = format!(
            "the field to follow is not square in {count} of its rows, first in row {first}, but a designed field is, \
             so the nearest square frames were followed; a field of `from_frames` keeps its shape when used directly"
        );
        Some(Warning::new(WarningKind::FieldChanged, text))
    }

    /// The least factor by which the field's frames shorten a pattern's wavelength, which is 1 for other forms. It is
    /// public only for the command.
    #[doc(hidden)]
    pub fn least_stretch(&self) -> f64 {
        let rows = (0..self.values().nrows()).filter(|_| self.form() == Form::Frames);
        rows.map(|row| least_stretch(self.row(row))).fold(1.0, f64::min)
    }

    /// The number of rows that pass `test`, and the first.
    fn rows_where(&self, test: impl Fn(&[f64]) -> bool) -> Option<(usize, Ix)> {
        let mut rows = (0..self.values().nrows()).filter(|&row| test(self.row(row)));
        let first = rows.next()?;
        Some((1 + rows.count(), Ix(first)))
    }
}

fn least_stretch(frame: &[f64]) -> f64 {
    Polar::in_space(&vectors(frame)[..vector_count(frame)]).map_or(1.0, |polar| polar.strain.stretch().least())
}

/// Whether these coefficients are of a sum of `w_a xi_a^4` with orthogonal axes. They are if and only if the tensor's
/// slices, the matrices `T(., ., e_k, e_l)`, all commute. Axes that are off a right angle leave about that angle.
fn is_frame(coefficients: &[f64]) -> bool {
    let largest = coefficients.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
    let scaled: [f64; 15] = from_fn(|k| coefficients.get(k).map_or(0.0, |x| x / largest));
    let tensor = Tensor::from_coefficients(&scaled[..coefficients.len()]);
    let slice = |k: usize, l: usize| tensor.apply(&symmetric_product(Vec3::AXES[k], Vec3::AXES[l]));
    let slices = PAIRS.map(|(k, l)| matrix(&slice(k, l)));
    // For symmetric matrices, entry (i, j) of `A B - B A` is `a_i . b_j - b_i . a_j`.
    let commute =
        |a: &[Vec3; 3], b: &[Vec3; 3]| edges(3).iter().all(|&(i, j)| (a[i].dot(b[j]) - b[i].dot(a[j])).abs() <= SKEW);
    (0..6).all(|p| (0..p).all(|q| commute(&slices[p], &slices[q])))
}
