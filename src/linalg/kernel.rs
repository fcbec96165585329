//! The dense kernels under the factor, its solves and the eigensolver, on vectors of eight numbers.
//!
//! Each is written once over `pulp`'s vector types; the instruction set is chosen at run time. They take operands in
//! the layout in which they are stored, so the many small products of a sparse factor pay for no packing.

use pulp::Simd;

use super::lanes::Lanes;
pub(crate) use super::lanes::{LANES, Row, Tile};

/// Rows between the one in use and the one that is being fetched.
pub(super) const AHEAD: isize = 64;

/// The same for a single vector, which passes over rows of type `R` much faster, and out of order within a supernode.
pub(super) const fn far<R>() -> isize {
    (16 << 10) / size_of::<R>() as isize
}

/// Asks for the cache line `offset` entries from `entry`. The processor's own prefetcher stops at each page and loop end.
#[inline(always)]
pub(super) fn prefetch<T>(entry: &T, offset: isize) {
    let _address = std::ptr::from_ref(entry).wrapping_offset(offset);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it is a hint that cannot fault at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// Vectors narrower than a [`Row`] pass over `P` several times, so a long read is cut into runs of this many rows.
/// Each pass fetches its share of a later run, which keeps the requests to memory evenly spaced.
const RUN: usize = 32;

/// `outs[g][i] -= sum over j of p[j][i] * qs[g][j]`: the product `P' Q`, for `G` matrices `Q` that share each load
/// of `P`. An `out` may have fewer than eight rows. If `STREAMED`, `P` is part of a long read from memory.
#[inline(always)]
pub(super) fn subtract_inner<S: Simd, R: Lanes, const G: usize, const STREAMED: bool>(
    simd: S,
    mut outs: [&mut [R]; G],
    p: &[R],
    qs: [&[R]; G],
) {
    if !STREAMED || R::vector_count::<S>() == 1 {
        return inner_passes::<S, R, G, STREAMED>(simd, &mut outs, p, qs);
    }
    for (run, p) in p.chunks(RUN).enumerate() {
        inner_passes::<S, R, G, STREAMED>(simd, &mut outs, p, qs.map(|q| &q[run * RUN..]));
    }
}

#[inline(always)]
fn inner_passes<S: Simd, R: Lanes, const G: usize, const STREAMED: bool>(
    simd: S,
    outs: &mut [&mut [R]; G],
    p: &[R],
    mut qs: [&[R]; G],
) {
    for q in &mut qs {
        *q = &q[..p.len()];
    }
    // A pass keeps eight sums for each product, `height` rows by `width` vectors. The squarer shape needs fewer loads.
    let width = if R::vector_count::<S>() == 1 { 1 } else { 2 };
    let height = LANES / width;
    for pass in 0..R::vector_count::<S>() {
        let (top, left) = (pass % width * height, pass / width * width);
        let mut sums = [[R::splat(simd, R::round(0.0)); LANES]; G];
        for j in 0..p.len() {
            if STREAMED {
                prefetch(&p[0], AHEAD + ((pass * p.len() + j) / R::vector_count::<S>()) as isize);
            }
            for k in 0..LANES {
                let factor = R::splat(simd, p[j][top + k / width]);
                for g in 0..G {
                    sums[g][k] = R::mul_add(simd, factor, qs[g][j].vectors::<S>()[left + k % width], sums[g][k]);
                }
            }
        }
        for g in 0..G {
            for k in 0..LANES {
                if let Some(out) = outs[g].get_mut(top + k / width) {
                    let out = &mut out.vectors_mut::<S>()[left + k % width];
                    *out = R::sub(simd, *out, sums[g][k]);
                }
            }
        }
    }
}

/// As [`subtract_inner`] for three matrices `Q` in the cache, which is the bulk of factoring. The next `P` is taken to
/// follow this one in memory.
#[inline(always)]
pub(super) fn subtract_three<S: Simd, R: Lanes>(simd: S, mut outs: [&mut [R]; 3], p: &[R], qs: [&[R]; 3]) {
    for out in &outs {
        out.iter().take(LANES).for_each(|row| prefetch(row, 0));
    }
    // Where one vector is a whole cache line, there are registers for all twenty-four sums.
    if size_of::<R::Vector<S>>() == size_of::<Row>() {
        return inner_passes::<S, R, 3, false>(simd, &mut outs, p, qs);
    }
    // Twelve sums, for three vectors and four rows, leave just enough of sixteen registers for the operands.
    let vectors = R::vector_count::<S>();
    for group in 0..vectors {
        let (matrix, vector) = (|k: usize| (3 * group + k) / vectors, |k: usize| (3 * group + k) % vectors);
        let qs = [&qs[matrix(0)][..p.len()], &qs[matrix(1)][..p.len()], &qs[matrix(2)][..p.len()]];
        for top in [0, LANES / 2] {
            let mut sums = [[R::splat(simd, R::round(0.0)); 3]; LANES / 2];
            for j in 0..p.len() {
                prefetch(&p[j], p.len() as isize);
                for i in 0..LANES / 2 {
                    let factor = R::splat(simd, p[j][top + i]);
                    for k in 0..3 {
                        sums[i][k] = R::mul_add(simd, factor, qs[k][j].vectors::<S>()[vector(k)], sums[i][k]);
                    }
                }
            }
            for i in 0..LANES / 2 {
                for k in 0..3 {
                    if let Some(out) = outs[matrix(k)].get_mut(top + i) {
                        let out = &mut out.vectors_mut::<S>()[vector(k)];
                        *out = R::sub(simd, *out, sums[i][k]);
                    }
                }
            }
        }
    }
}

/// `q[j] -= sum over i of p[j][i] * c[i]`: the product `P C`. `P` is part of a long read from memory, which
/// runs `DOWNWARDS` or up.
#[inline(always)]
pub(super) fn subtract_product<S: Simd, const DOWNWARDS: bool>(simd: S, q: &mut [Row], p: &[Row], c: &[Row]) {
    if S::F64_LANES == LANES {
        return product_passes::<S, DOWNWARDS>(simd, q, p, c);
    }
    let mut runs = q.chunks_mut(RUN).zip(p.chunks(RUN));
    while let Some((q, p)) = if DOWNWARDS { runs.next_back() } else { runs.next() } {
        product_passes::<S, DOWNWARDS>(simd, q, p, c);
    }
}

#[inline(always)]
fn product_passes<S: Simd, const DOWNWARDS: bool>(simd: S, q: &mut [Row], p: &[Row], c: &[Row]) {
    // A pass keeps `height` rows by `width` vectors of `C` in registers, in the same shape as the sums above.
    let width = if S::F64_LANES == LANES { 1 } else { 2 };
    let height = LANES / width;
    let count = q.len().min(p.len());
    let (q, p) = (&mut q[..count], &p[..count]);
    for pass in 0..LANES / S::F64_LANES {
        let (top, left) = (pass % width * height, pass / width * width);
        let mut negated = [simd.splat_f64s(0.0); LANES];
        for k in 0..LANES {
            negated[k] = simd.sub_f64s(negated[k], c[top + k / width].vectors::<S>()[left + k % width]);
        }
        for step in 0..count {
            let j = if DOWNWARDS { count - 1 - step } else { step };
            let fetched = AHEAD + ((pass * count + step) * S::F64_LANES / LANES) as isize;
            prefetch(&p[0], if DOWNWARDS { count as isize - 1 - fetched } else { fetched });
            let out = &mut q[j].vectors_mut::<S>()[left..left + width];
            let mut sums = [out[0], out[width - 1]];
            for k in 0..LANES {
                let factor = simd.splat_f64s(p[j][top + k / width]);
                sums[k % width] = simd.mul_add_e_f64s(factor, negated[k], sums[k % width]);
            }
            out.copy_from_slice(&sums[..width]);
        }
    }
}

/// Calls `work(offset, run)` on runs of `p` in double precision. `p` is part of a long read from memory, which runs
/// `DOWNWARDS` or up. The kernels take each number of it several times, so it pays to convert it once.
#[inline(always)]
pub(super) fn in_doubles<R: Lanes, const DOWNWARDS: bool>(p: &[R], mut work: impl FnMut(usize, &[Row])) {
    let (mut buffer, runs) = ([Row::ZERO; RUN], p.len().div_ceil(RUN));
    for step in 0..runs {
        let offset = RUN * if DOWNWARDS { runs - 1 - step } else { step };
        let run = &p[offset..p.len().min(offset + RUN)];
        for (long, short) in buffer.iter_mut().zip(run) {
            prefetch(short, if DOWNWARDS { -2 * AHEAD } else { 2 * AHEAD });
            *long = short.in_doubles();
        }
        work(offset, &buffer[..run.len()]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small whole numbers, whose sums are exact in any order.
    fn rows(count: usize, seed: usize) -> Vec<Row> {
        (0..count).map(|i| Row::from_fn(|lane| ((i * i + 3 * lane + seed * i * lane) % 17) as f64 - 8.0)).collect()
    }

    fn check_products<S: Simd>(simd: S) {
        for length in [0, 1, RUN - 1, RUN, 3 * RUN + 5] {
            let (p, q) = (rows(length, 1), rows(length + 40, 2));
            for height in [3, 5, LANES] {
                let start = rows(height, 3);
                let (mut streamed, mut cached) = (start.clone(), start.clone());
                subtract_inner::<S, _, 1, true>(simd, [&mut streamed], &p, [&q]);
                subtract_inner::<S, _, 1, false>(simd, [&mut cached], &p, [&q]);
                let entry = |i: usize, k: usize| start[i][k] - (0..length).map(|j| p[j][i] * q[j][k]).sum::<f64>();
                let expected: Vec<Row> = (0..height).map(|i| Row::from_fn(|k| entry(i, k))).collect();
                assert_eq!([&streamed, &cached], [&expected; 2]);
                let (others, mut three) =
                    ([rows(length, 5), rows(length, 6)], [start.clone(), start.clone(), start.clone()]);
                subtract_three(simd, three.each_mut().map(|out| &mut out[..]), &p, [&others[0], &q, &others[1]]);
                let mut alone = [start.clone(), start.clone()];
                (0..2).for_each(|g| subtract_inner::<S, _, 1, false>(simd, [&mut alone[g]], &p, [&others[g]]));
                assert_eq!(three.each_ref(), [&alone[0], &expected, &alone[1]]);
            }
            let (c, mut up, mut down) = (rows(LANES, 4), q.clone(), q.clone());
            subtract_product::<S, false>(simd, &mut up, &p, &c);
            subtract_product::<S, true>(simd, &mut down, &p, &c);
            let mut expected = q;
            for (q, p) in expected.iter_mut().zip(&p) {
                (0..LANES).for_each(|i| q.add_scaled(-p[i], &c[i]));
            }
            assert_eq!([&up, &down], [&expected; 2]);
        }
    }

    #[test]
    fn products_are_exact_at_every_vector_width() {
        check_products(pulp::Scalar);
        check_products(pulp::Scalar128b);
        check_products(pulp::Scalar256b);
        check_products(pulp::Scalar512b);
    }
}
