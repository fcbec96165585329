//! A positive semi-definite matrix `A = B' B`, kept as the small dense blocks of `B`.
//!
//! Rounding the entries of `A` loses its small eigenvalues, since its condition number is the square of that of `B`.
//! Energies and products taken through `B` keep them, so they are the truth against which a factor is checked.

use pulp::Simd;
use rayon::prelude::*;

use super::kernel::{LANES, Row, prefetch};
use super::lanes::Lanes;
use super::panel::{Panel, zeros};
use crate::error::Result;
use crate::graph::Lists;
use crate::runtime::Job;

const TERMS_PER_BATCH: usize = 1024;

/// A quadratic form `x' A x`, as the sum over its terms of `|B_t x|^2`.
pub(crate) struct Squares {
    size: usize,
    batches: Vec<Batch>,
}

#[derive(Default)]
struct Batch {
    /// Where each term's unknowns and coefficients start, and where the last ends.
    starts: Vec<[u32; 2]>,
    unknowns: Vec<u32>,
    coefficients: Vec<f64>,
}

/// One block `B_t`, with a column for each of its unknowns.
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub unknowns: &'a [u32],
    coefficients: &'a [f64],
    rows: usize,
}

impl Term<'_> {
    #[inline(always)]
    pub fn column(&self, a: usize) -> &[f64] {
        &self.coefficients[a * self.rows..][..self.rows]
    }

    /// What this term adds to `A` between its `a`th and `b`th unknown.
    #[inline(always)]
    pub fn entry(&self, a: usize, b: usize) -> f64 {
        self.column(a).iter().zip(self.column(b)).map(|(x, y)| x * y).sum()
    }
}

/// Takes the columns of one term. They must be equally long, and their unknowns distinct and all in one clique of the
/// analysis. A term may stay empty.
pub(crate) struct TermWriter<'a>(&'a mut Batch);

impl TermWriter<'_> {
    pub fn push_column(&mut self, unknown: usize, column: &[f64]) {
        self.0.unknowns.push(unknown as u32);
        self.0.coefficients.extend_from_slice(column);
    }
}

impl Batch {
    #[inline(always)]
    fn term(&self, t: usize) -> Term<'_> {
        let ([u0, c0], [u1, c1]) = (self.starts[t], self.starts[t + 1]);
        Term {
            unknowns: &self.unknowns[u0 as usize..u1 as usize],
            coefficients: &self.coefficients[c0 as usize..c1 as usize],
            rows: (c1 - c0).checked_div(u1 - u0).unwrap_or(0) as usize,
        }
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }
}

/// A symmetric sparse matrix with both triangles stored, so that it reads the same by rows (CSR) and by columns (CSC).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SparseMatrix {
    /// The number of rows, and of columns.
    pub size: usize,
    /// Row `i` is at `starts[i]..starts[i + 1]` in `indices` and `values`.
    pub starts: Vec<usize>,
    /// The column of each entry, ascending within a row.
    pub indices: Vec<usize>,
    /// The value of each entry.
    pub values: Vec<f64>,
}

impl Squares {
    /// The form on `size` unknowns whose `count` terms `write` gives, in parallel.
    pub fn new(
        size: usize,
        count: usize,
        job: &Job,
        write: impl Fn(usize, &mut TermWriter<'_>) + Sync,
    ) -> Result<Self> {
        let batch = |growing: &mut Batch, b: usize| {
            job.check()?;
            growing.unknowns.clear();
            growing.coefficients.clear();
            let mut starts = vec![[0, 0]];
            for t in b * TERMS_PER_BATCH..count.min((b + 1) * TERMS_PER_BATCH) {
                write(t, &mut TermWriter(growing));
                starts.push([growing.unknowns.len() as u32, growing.coefficients.len() as u32]);
            }
            Ok(Batch { starts, unknowns: growing.unknowns.clone(), coefficients: growing.coefficients.clone() })
        };
        let batches = (0..count.div_ceil(TERMS_PER_BATCH)).into_par_iter().map_init(Batch::default, batch);
        Ok(Self { size, batches: batches.collect::<Result<_>>()? })
    }

    pub fn bytes(&self) -> usize {
        self.batches.iter().map(|b| 8 * b.starts.len() + 4 * b.unknowns.len() + 8 * b.coefficients.len()).sum()
    }

    #[inline(always)]
    pub(super) fn term(&self, t: usize) -> Term<'_> {
        self.batches[t / TERMS_PER_BATCH].term(t % TERMS_PER_BATCH)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term<'_>> + Clone {
        self.batches.iter().flat_map(|batch| (0..batch.len()).map(|t| batch.term(t)))
    }

    /// The diagonal of `A`.
    pub fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.size];
        for term in self.terms() {
            term.unknowns.iter().enumerate().for_each(|(a, &i)| diagonal[i as usize] += term.entry(a, a));
        }
        diagonal
    }

    /// `A x`.
    pub fn apply(&self, x: &[Row], job: &Job) -> Result<Panel> {
        let mut y = zeros(self.size);
        self.add_product(x, &mut y, job).map(|()| y)
    }

    /// `y += A x`.
    pub(super) fn add_product(&self, x: &[Row], y: &mut [Row], job: &Job) -> Result<()> {
        for batch in &self.batches {
            job.check()?;
            apply_batch(batch, x, Some(y));
        }
        Ok(())
    }

    /// `x' A x` for each lane.
    pub fn energies(&self, x: &[Row]) -> Row {
        let sums: Vec<Row> = self.batches.par_iter().map(|batch| apply_batch(batch, x, None)).collect();
        Row::from_fn(|lane| sums.iter().map(|sum| sum[lane]).sum())
    }

    /// `A` as a matrix of order `size`, where unknown `i` becomes row `place(i).0` and is scaled by `place(i).1`.
    pub fn to_sparse(&self, size: usize, place: impl Fn(usize) -> (usize, f64), job: &Job) -> Result<SparseMatrix> {
        let place = &place;
        let rows = self.terms().enumerate();
        let uses =
            Lists::group(size, rows.flat_map(|(t, term)| term.unknowns.iter().map(move |&i| (place(i as usize).0, t))));
        let mut matrix = SparseMatrix { size, starts: vec![0], indices: Vec::new(), values: Vec::new() };
        let (mut sums, mut last_row) = (vec![0.0; size], vec![usize::MAX; size]);
        for row in 0..size {
            job.report("exporting", row as f64 / size as f64)?;
            let start = matrix.indices.len();
            if matrix.values.capacity() - start < size {
                let room = 2 * start + size;
                // While the second list moves, its old block is there too.
                let old = size_of::<f64>() * matrix.values.capacity();
                job.check_memory("the exported matrix", self.bytes() + old, 16 * room)?;
                matrix.indices.reserve_exact(room - start);
                matrix.values.reserve_exact(room - start);
            }
            for term in uses[row].iter().map(|&t| self.term(t as usize)) {
                let places = term.unknowns.iter().map(|&i| place(i as usize)).enumerate();
                let (a, (_, row_scale)) = places.clone().find(|(_, p)| p.0 == row).expect("the term uses this row");
                for (b, (column, column_scale)) in places {
                    if std::mem::replace(&mut last_row[column], row) != row {
                        matrix.indices.push(column);
                    }
                    sums[column] += term.entry(a, b) * (row_scale * column_scale);
                }
            }
            matrix.indices[start..].sort_unstable();
            matrix.values.extend(matrix.indices[start..].iter().map(|&column| std::mem::take(&mut sums[column])));
            matrix.starts.push(matrix.indices.len());
        }
        Ok(matrix)
    }
}

/// Returns the batch's energy, and adds its part of `A x` to `y`.
#[pulp::with_simd(apply_batch = pulp::Arch::new())]
#[inline(always)]
fn apply_batch_with<'a, S: Simd>(simd: S, batch: &'a Batch, x: &'a [Row], y: Option<&'a mut [Row]>) -> Row {
    let (mut energy, mut y) = (Row::ZERO, y);
    for t in 0..batch.len() {
        let term = batch.term(t);
        // Both schemes have rows in threes, but for a few terms. Wider groups keep more sums going, if there are registers.
        let mut first = 0;
        while first < term.rows {
            let y = y.as_deref_mut();
            first += match term.rows - first {
                12.. if S::F64_LANES == LANES => apply_rows::<S, 12>(simd, term, first, x, y, &mut energy),
                6.. => apply_rows::<S, 6>(simd, term, first, x, y, &mut energy),
                3.. => apply_rows::<S, 3>(simd, term, first, x, y, &mut energy),
                _ => apply_rows::<S, 1>(simd, term, first, x, y, &mut energy),
            };
        }
    }
    energy
}

/// The same for `R` rows of one term. Returns `R`.
#[inline(always)]
fn apply_rows<S: Simd, const R: usize>(
    simd: S,
    term: Term<'_>,
    first: usize,
    x: &[Row],
    y: Option<&mut [Row]>,
    energy: &mut Row,
) -> usize {
    let mut images = [Row::ZERO; R];
    for (a, &i) in term.unknowns.iter().enumerate() {
        let (column, x) = (&term.coefficients[a * term.rows + first..][..R], &x[i as usize]);
        // A large term is read out of order, so the processor does not foresee the next one, which follows it.
        if R > 3 {
            prefetch(&column[0], term.coefficients.len() as isize);
            prefetch(&column[R / 2], term.coefficients.len() as isize);
        }
        for r in 0..R {
            images[r].fused_add(simd, column[r], x);
        }
    }
    for image in &images {
        energy.add_product(image, image);
    }
    let Some(y) = y else { return R };
    for (a, &i) in term.unknowns.iter().enumerate() {
        let (column, mut sum) = (&term.coefficients[a * term.rows + first..][..R], y[i as usize]);
        for r in 0..R {
            sum.fused_add(simd, column[r], &images[r]);
        }
        y[i as usize] = sum;
    }
    R
}
