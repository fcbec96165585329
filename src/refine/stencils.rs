//! Linear interpolation from a mesh to points that lie in its elements: the vertices of a refinement, or any others.

use ndarray::{Array2, ArrayView2};

use crate::error::Result;
use crate::runtime::Runtime;

/// For each point, the rows of a mesh's data that it is a mean of.
pub(crate) struct Stencils<'a> {
    pub sources: ArrayView2<'a, usize>,
    pub weights: ArrayView2<'a, f64>,
    /// The positions of the mesh's vertices.
    pub positions: ArrayView2<'a, f64>,
    /// How many numbers their owner holds, and the memory limit that it was made with, or 0.
    pub held: usize,
    pub memory_limit: u64,
}

impl Stencils<'_> {
    pub fn len(&self) -> usize {
        self.sources.nrows()
    }

    /// Those of a point's sources that have weight.
    pub fn terms(&self, point: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        (0..self.sources.ncols())
            .map(move |k| (self.sources[[point, k]], self.weights[[point, k]]))
            .filter(|term| term.1 > 0.0)
    }

    /// The source that a point lies on, if it has only one.
    pub fn sole_source(&self, point: usize) -> Option<usize> {
        let mut terms = self.terms(point);
        terms.next().filter(|_| terms.next().is_none()).map(|term| term.0)
    }

    /// The mean of the `values` of each point's sources. It is exact where those agree.
    pub fn interpolate(&self, values: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        self.rows(self.len(), values.ncols(), |point, row| {
            for (column, entry) in row.iter_mut().enumerate() {
                let terms = self.terms(point).map(|(source, weight)| (values[[source, column]], weight));
                let first = terms.clone().next().map_or(0.0, |term| term.0);
                let constant = terms.clone().all(|term| term.0 == first);
                *entry = if constant { first } else { terms.map(|(value, weight)| value * weight).sum() };
            }
        })
    }

    /// The row of `values` for each of the `parents`.
    pub fn inherit(&self, values: ArrayView2<'_, f64>, parents: &[usize]) -> Result<Array2<f64>> {
        self.rows(parents.len(), values.ncols(), |child, row| {
            row.iter_mut().zip(values.row(parents[child])).for_each(|(entry, value)| *entry = *value);
        })
    }

    /// Fails unless so many more `numbers` fit the memory limit.
    pub fn check_room(&self, what: &str, numbers: usize) -> Result<()> {
        let runtime = Runtime::default().memory_limit(self.memory_limit);
        runtime.run_serially(|job| job.check_memory(what, 8 * self.held, numbers.saturating_mul(8)))
    }

    /// An array whose rows `write` fills, if there is memory for it.
    pub fn rows(&self, count: usize, columns: usize, mut write: impl FnMut(usize, &mut [f64])) -> Result<Array2<f64>> {
        let what = format!("a result of {count} x {columns} numbers");
        self.check_room(&what, columns.saturating_mul(count))?;
        let mut numbers = vec![0.0; count * columns];
        numbers.chunks_mut(columns.max(1)).enumerate().for_each(|(row, numbers)| write(row, numbers));
        Ok(Array2::from_shape_vec((count, columns), numbers).expect("the length fits the shape"))
    }
}
