//! The bulk of factoring in single precision with AVX-512, whose vectors hold two [`ShortRow`]s.
//!
//! A vector takes two columns of a tile, interleaved. So each pair of numbers of `P` is spread as if it were one double,
//! which a load does for free, and only the rows of `Q` need a shuffle. The sums are those of the plain kernel, bit for bit.

use std::arch::x86_64::{__m512, __m512i};

use pulp::x86::V4;
use pulp::{Simd, cast};

use super::kernel::{LANES, prefetch};
use super::lanes::ShortRow;

const PAIRS: usize = LANES / 2;

/// As [`subtract_three`](super::kernel::subtract_three).
pub(super) fn subtract_three(simd: V4, outs: [&mut [ShortRow]; 3], p: &[ShortRow], qs: [&[ShortRow]; 3]) {
    for out in &outs {
        out.iter().take(LANES).step_by(2).for_each(|row| prefetch(row, 0));
    }
    simd.vectorize(
        #[inline(always)]
        || {
            let doubling: __m512i = cast([0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7i32]);
            let unzipping: __m512i = cast([0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15i32]);
            let avx = simd.avx512f;
            let qs = [&qs[0][..p.len()], &qs[1][..p.len()], &qs[2][..p.len()]];
            let mut sums: [[__m512; PAIRS]; 3] = [[avx._mm512_setzero_ps(); PAIRS]; 3];
            for j in 0..p.len() {
                prefetch(&p[j], p.len() as isize);
                let pairs: &[f64; PAIRS] = bytemuck::cast_ref(&p[j]);
                for g in 0..3 {
                    let q = avx._mm512_permutexvar_ps(doubling, avx._mm512_castps256_ps512(cast(qs[g][j])));
                    for pair in 0..PAIRS {
                        sums[g][pair] = avx._mm512_fmadd_ps(cast(simd.splat_f64s(pairs[pair])), q, sums[g][pair]);
                    }
                }
            }
            for g in 0..3 {
                for pair in 0..PAIRS {
                    let columns: [ShortRow; 2] = cast(avx._mm512_permutexvar_ps(unzipping, sums[g][pair]));
                    for k in 0..2 {
                        if let Some(out) = outs[g].get_mut(2 * pair + k) {
                            *out = cast(simd.avx._mm256_sub_ps(cast(*out), cast(columns[k])));
                        }
                    }
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::noise;
    use crate::linalg::kernel::subtract_inner;

    #[test]
    fn it_gives_the_same_bits_as_the_plain_kernel() {
        // Without AVX-512 nothing calls it.
        let Some(simd) = V4::try_new() else { return eprintln!("skipped: this processor has no AVX-512") };
        let rows = |count: usize, seed: usize| -> Vec<ShortRow> {
            (0..count).map(|i| ShortRow(std::array::from_fn(|lane| noise(seed, LANES * i + lane) as f32))).collect()
        };
        let (p, qs) = (rows(37, 0), [1, 2, 3].map(|seed| rows(40, seed)));
        let mut wide = [rows(LANES, 4), rows(3, 5), rows(LANES + 2, 6)];
        let mut plain = wide.clone();
        subtract_three(simd, wide.each_mut().map(|out| &mut out[..]), &p, qs.each_ref().map(|q| &q[..]));
        (0..3).for_each(|g| subtract_inner::<_, _, 1, false>(*simd, [&mut plain[g]], &p, [&qs[g]]));
        assert_eq!(wide, plain);
    }
}
