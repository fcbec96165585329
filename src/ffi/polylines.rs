//! Polylines as C describes them.

use ndarray::s;
use safer_ffi::derive_ReprC;

use super::array::frameop_array;
use super::options::Settings;
use crate::Polylines;
use crate::error::{Ix, Result, fail};

/// Describes a list of polylines, as `frameop_descent_paths` gives them. One is closed if it ends where it starts.
/// All zeros stand for none.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_polylines {
    /// The points of one polyline after another, each a row of 2 or 3 numbers.
    points: frameop_array,
    /// A list that is one longer than there are polylines. Polyline i has the rows of `points` from starts[i] up to, but
    /// not including, starts[i + 1], counted from `index_base`. Without it, all points are one polyline.
    starts: frameop_array,
}

impl frameop_polylines {
    pub(super) const NONE: Self = Self { points: frameop_array::NONE, starts: frameop_array::NONE };

    /// `name` is the argument's, as in "guides". The call that takes the polylines checks their points.
    pub(super) fn read(&self, name: &str, settings: &Settings) -> Result<Polylines> {
        let (points_name, starts_name) = (format!("the points of the {name}"), format!("the starts of the {name}"));
        let points = self.points.named(&points_name)?.reals(&settings.runtime)?;
        let Some(starts) = self.starts.given() else {
            return Ok(Polylines::new((points.nrows() > 0).then(|| points.view())));
        };
        let (base, count, mut last) = (settings.base, points.nrows(), 0);
        let starts = starts.named(&starts_name)?.list()?.collect(&settings.runtime, |entry, start| {
            let row = start - base as f64;
            if row.fract() != 0.0 || !(last as f64..=count as f64).contains(&row) {
                fail!(
                    InvalidArgument,
                    "entry {} of {starts_name} is {start}, but must be a whole number from {} to {}",
                    Ix(entry),
                    Ix(last),
                    Ix(count)
                );
            }
            last = row as usize;
            Ok(last)
        })?;
        let starts = starts.into_raw_vec_and_offset().0;
        if starts.first().is_some_and(|&first| first != 0) || last != count {
            fail!(
                InvalidArgument,
                "{starts_name} must begin with {} and end with {}, past the last point",
                Ix(0),
                Ix(count)
            );
        }
        Ok(Polylines::new(starts.windows(2).map(|rows| points.slice(s![rows[0]..rows[1], ..]))))
    }
}
