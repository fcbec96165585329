//! One call's view of an operator, and the passage between the caller's arrays and the system's unknowns and units.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::embedding::Embeddings;
use super::kept::{Answer, Calibration};
use crate::error::{Ix, Result, Warning, fail};
use crate::linalg::{Entry, LANES, Row, SolverCache, System};
use crate::mesh::Mesh;
use crate::runtime::{Job, large_zeroed};
use crate::scheme::{Basis, Energy, Scheme};

pub(super) struct Session<'a> {
    pub energy: Energy<'a>,
    pub scheme: Scheme,
    pub system: &'a System,
    pub basis: Option<&'a Basis>,
    pub calibration: Calibration,
    pub solvers: &'a mut SolverCache,
    pub embeddings: &'a mut Embeddings,
    pub answer: &'a mut Option<Answer>,
    pub warnings: &'a mut Vec<Warning>,
    pub job: &'a Job,
}

/// One channel of a caller's array, or up to eight. Each is divided by a power of two near its largest entry, so that no
/// product overflows or underflows.
pub(super) struct Channels<T = Row> {
    pub first: usize,
    pub panel: Vec<T>,
    pub scales: T,
}

impl Session<'_> {
    /// The unknown that holds a vertex's value.
    #[inline]
    pub fn unknown(&self, vertex: usize) -> Option<usize> {
        self.energy.mesh.node_of_vertex(vertex).map(|node| self.system.analysis.first_unknown(node))
    }

    /// The first vertex whose value `unknown` holds.
    pub fn vertex(&self, unknown: usize) -> usize {
        (0..self.energy.mesh.vertex_count())
            .find(|&vertex| self.unknown(vertex) == Some(unknown))
            .expect("values have vertices")
    }

    /// The caller's eigenvalue for an eigenvalue of 1 here.
    pub fn eigenvalue_unit(&self) -> f64 {
        self.energy.field.scale / self.energy.mesh.scale.powi(4)
    }

    /// The caller's mass for a mass of 1 here.
    pub fn mass_unit(&self) -> f64 {
        self.energy.mesh.scale.powi(self.energy.mesh.dimension as i32)
    }

    /// The caller's entry of `A` for an entry of 1 here.
    pub fn force_unit(&self) -> f64 {
        self.eigenvalue_unit() * self.mass_unit()
    }

    /// Sets the slopes in `x`, where the scheme has them, to those of least energy for its values.
    pub fn find_slopes(&mut self, x: &mut [Row]) -> Result<()> {
        if self.system.has_auxiliaries() {
            self.solvers.for_auxiliaries(self.system, self.job)?.minimise(self.system, x, self.job)?;
        }
        Ok(())
    }

    /// An array of zeros with a row for each vertex.
    pub fn output(&self, columns: usize) -> Result<Array2<f64>> {
        let rows = self.energy.mesh.vertex_count();
        let result = columns.saturating_mul(8 * rows);
        let bytes = result.saturating_add(4 * size_of::<Row>() * self.system.size());
        self.job.check_memory(
            &format!("a result of {rows} x {columns} numbers"),
            self.system.squares.bytes(),
            bytes,
        )?;
        self.job.count_bytes(result);
        Ok(Array2::from_shape_vec((rows, columns), large_zeroed(rows * columns)).expect("the length fits the shape"))
    }

    /// Calls `write(its unknown, its row)` for each vertex that has an unknown.
    pub fn fill(&self, output: &mut Array2<f64>, write: impl Fn(usize, &mut [f64]) + Sync) {
        let columns = output.ncols().max(1);
        let rows = output.as_slice_mut().expect("outputs are stored by rows").par_chunks_mut(columns);
        let rows = rows.with_min_len(1024).enumerate().filter_map(|(vertex, row)| Some((self.unknown(vertex)?, row)));
        if columns <= LANES {
            return rows.for_each(|(unknown, row)| write(unknown, row));
        }
        // A long row reads from many panels, which is far quicker in their order.
        let mut rows: Vec<_> = rows.collect();
        rows.par_sort_unstable_by_key(|(unknown, _)| *unknown);
        rows.into_par_iter().with_min_len(1024).for_each(|(unknown, row)| write(unknown, row));
    }

    /// Calls `write(its node, its row)` for each vertex that has a node.
    pub fn fill_by_nodes(&self, output: &mut Array2<f64>, write: impl Fn(usize, &mut [f64]) + Sync) {
        let (mesh, columns) = (self.energy.mesh, output.ncols().max(1));
        let rows = output.as_slice_mut().expect("outputs are stored by rows").par_chunks_mut(columns).enumerate();
        rows.for_each(|(vertex, row)| mesh.node_of_vertex(vertex).into_iter().for_each(|node| write(node, row)));
    }

    /// The channels of `values` from `first` on, given the `(row, unknown)` pairs that say where its rows go.
    pub fn load<T: Entry>(
        &self,
        values: ArrayView2<'_, f64>,
        first: usize,
        places: impl Iterator<Item = (usize, usize)>,
    ) -> Channels<T> {
        let values = values.slice_move(ndarray::s![.., first..values.ncols().min(first + T::LANES)]);
        let scale = |lane: usize| {
            let largest = if lane < values.ncols() {
                values.column(lane).fold(0.0, |most: f64, x| most.max(x.abs()))
            } else {
                0.0
            };
            if largest > 0.0 { 2f64.powi(largest.log2().clamp(-1000.0, 1000.0) as i32) } else { 1.0 }
        };
        let (mut panel, scales) = (large_zeroed::<T>(self.system.size()), T::from_lanes(scale));
        for (row, unknown) in places {
            panel[unknown] =
                T::from_lanes(|lane| values.get((row, lane)).map_or(0.0, |value| value / scales.lane(lane)));
        }
        Channels { first, panel, scales }
    }

    /// As [`Self::load`], for an array with a row for each vertex. Twins are averaged by mass.
    pub fn load_vertices<T: Entry>(&self, values: ArrayView2<'_, f64>, first: usize) -> Channels<T> {
        let mesh = self.energy.mesh;
        let places = (0..mesh.node_count()).map(|node| (mesh.vertex(node), self.system.analysis.first_unknown(node)));
        let mut channels = self.load::<T>(values, first, places);
        for lane in (0..T::LANES.min(values.ncols() - first)).filter(|_| mesh.has_twins()) {
            let means = mesh.mean_at_nodes(|vertex| values[[vertex, first + lane]] / channels.scales.lane(lane));
            for (node, mean) in means.into_iter().enumerate() {
                channels.panel[self.system.analysis.first_unknown(node)].lanes_mut()[lane] = mean;
            }
        }
        channels
    }

    pub fn store<T: Entry>(&self, channels: &Channels<T>, output: &mut Array2<f64>) {
        self.fill(output, |unknown, row| {
            for (lane, entry) in row[channels.first..].iter_mut().take(T::LANES).enumerate() {
                *entry = channels.panel[unknown].lane(lane) * channels.scales.lane(lane);
            }
        });
    }
}

/// Checks that `values` has a row for each vertex.
pub(super) fn check_per_vertex(name: &str, values: ArrayView2<'_, f64>, mesh: &Mesh) -> Result<()> {
    if values.nrows() != mesh.vertex_count() {
        let hint = if values.ncols() == mesh.vertex_count() { "; is the array transposed?" } else { "" };
        fail!(
            InvalidArgument,
            "{name} has {} rows, but there are {} vertices{hint}",
            values.nrows(),
            mesh.vertex_count()
        );
    }
    check_finite(name, values)
}

pub(super) fn check_finite(name: &str, values: ArrayView2<'_, f64>) -> Result<()> {
    if values.fold(true, |all, value| all & value.is_finite()) {
        return Ok(());
    }
    match values.indexed_iter().find(|(_, value)| !value.is_finite()) {
        Some(((row, column), value)) => {
            fail!(
                InvalidArgument,
                "{name} has {value} in row {}, column {}; values must be finite",
                Ix(row),
                Ix(column)
            )
        }
        None => Ok(()),
    }
}

/// Passes `output` on unless it overflowed.
pub(super) fn finite(output: Array2<f64>) -> Result<Array2<f64>> {
    if !output.iter().all(|value| value.is_finite()) {
        fail!(InvalidArgument, "the result is too large for double precision; scale the input down");
    }
    Ok(output)
}
