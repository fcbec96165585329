//! Curves that a caller draws on or near a mesh.

use ndarray::{Array2, ArrayView2};

use super::vector::Vec3;
use crate::error::{Ix, Result, fail};

/// Squares of lengths must stay within double precision, also in the units of the smallest mesh.
pub(crate) const LARGEST_COORDINATE: f64 = 1e100;

/// A list of polylines, each given by its points. One is closed if it ends where it starts.
///
/// ```
/// use frameop::Polylines;
/// use frameop::ndarray::array;
///
/// let stroke = array![[0.0, 0.0, 1.0], [1.0, 0.0, 1.0]];
/// let ring = array![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]];
/// assert_eq!(Polylines::new([stroke.view(), ring.view()]).len(), 2);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polylines {
    lines: Vec<Polyline>,
}

#[derive(Clone, Debug, PartialEq)]
struct Polyline {
    points: Vec<Vec3>,
    /// How many coordinates the caller gave for each point.
    columns: usize,
}

impl Polylines {
    /// From one array for each polyline, with a row for each point and 2 or 3 columns. The call that takes the
    /// polylines checks them.
    pub fn new<'a>(lines: impl IntoIterator<Item = ArrayView2<'a, f64>>) -> Self {
        let line = |array: ArrayView2<'_, f64>| Polyline {
            points: array.outer_iter().map(Vec3::padded).collect(),
            columns: array.ncols(),
        };
        Self { lines: lines.into_iter().map(line).collect() }
    }

    pub(crate) fn of_points(lines: impl IntoIterator<Item = Vec<Vec3>>) -> Self {
        Self { lines: lines.into_iter().map(|points| Polyline { points, columns: 3 }).collect() }
    }

    /// The number of polylines.
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Whether there is no polyline.
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// The points of each polyline, with three columns.
    pub fn to_arrays(&self) -> Vec<Array2<f64>> {
        self.iter().map(|points| Array2::from_shape_fn((points.len(), 3), |(i, axis)| points[i][axis])).collect()
    }

    /// The points of each polyline, with z = 0 where two coordinates were given. Neighbours may coincide.
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[Vec3]> + Clone {
        self.lines.iter().map(|line| line.points.as_slice())
    }

    /// How many coordinates each polyline was given with.
    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> {
        self.lines.iter().map(|line| line.columns)
    }

    /// Checks that each polyline has 2 or 3 finite coordinates and a length. `name` is the argument's, as in "guides".
    pub(crate) fn check(&self, name: &str) -> Result<()> {
        for (number, Polyline { points, columns }) in self.lines.iter().enumerate() {
            let (number, rows) = (Ix(number), points.len());
            if !(2..=3).contains(columns) {
                let hint = if (2..=3).contains(&rows) { "; is the array transposed?" } else { "" };
                fail!(
                    InvalidArgument,
                    "polyline {number} of the {name} must have 2 or 3 columns, but the shape is {rows} x {columns}{hint}"
                );
            }
            for (row, point) in points.iter().enumerate() {
                if let Some(value) = point.0.iter().find(|value| value.is_nan() || value.abs() > LARGEST_COORDINATE) {
                    fail!(
                        InvalidArgument,
                        "point {} of polyline {number} of the {name} has the coordinate {value:e}; coordinates must be finite and below {LARGEST_COORDINATE:e}",
                        Ix(row)
                    );
                }
            }
            if points.iter().all(|&point| point == points[0]) {
                fail!(
                    InvalidArgument,
                    "polyline {number} of the {name} has no length; give it at least two different points"
                );
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn a_refusal_names_the_argument_and_the_polyline() {
        let good = array![[0.0, 0.0], [1.0, 0.0]];
        let refusal = |bad: Array2<f64>| Polylines::new([good.view(), bad.view()]).check("loops").unwrap_err();
        assert!(refusal(Array2::zeros((3, 7))).to_string().ends_with("3 x 7; is the array transposed?"));
        assert!(refusal(Array2::zeros((0, 3))).message(1).starts_with("polyline 2 of the loops has no length"));
        assert!(refusal(Array2::ones((4, 2))).to_string().starts_with("polyline 1 of the loops has no length"));
        assert!(refusal(array![[0.0, 0.0], [f64::NAN, 0.0]]).to_string().starts_with("point 1 of polyline 1"));
        assert_eq!(Polylines::new([good.view()]).check("loops"), Ok(()));
    }
}
