//! Octahedral frames as nine real spherical harmonics of band 4 (m = -4..4, no Condon-Shortley sign).
//!
//! A frame with axes `xi_a` is the quartic `sum_a (xi_a . x)^4`. That is `3/5 |x|^4` plus a harmonic polynomial, whose
//! coefficients, scaled to unit length, name the frame without regard to the order or the signs of its axes.

use std::array::from_fn;

/// The coefficients for m = -4..4.
pub(crate) type Harmonics = [f64; 9];

/// What scales each of `POLYNOMIALS` so that a frame's sums over its axes have unit length: the roots of 5/3, 5/6,
/// 5/21, 5/42, 1/336, 5/42, 5/84, 5/6 and 5/48.
const NORMS: [f64; 9] = [
    1.2909944487358056,
    0.9128709291752769,
    0.4879500364742666,
    0.3450327796711771,
    0.05455447255899809,
    0.3450327796711771,
    0.2439750182371333,
    0.9128709291752769,
    0.3227486121839514,
];

/// The harmonic polynomials, by the monomials xxxx, xxxy, xxxz, xxyy, ..., zzzz.
const POLYNOMIALS: [[i8; 15]; 9] = [
    [0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, -1, 0, 0, 0],
    [0, -1, 0, 0, 0, 0, -1, 0, 6, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, -3, 0, 0, 0, 0, 0, 0, -3, 0, 4, 0],
    [3, 0, 0, 6, 0, -24, 0, 0, 0, 0, 3, 0, -24, 0, 8],
    [0, 0, -3, 0, 0, 0, 0, -3, 0, 4, 0, 0, 0, 0, 0],
    [-1, 0, 0, 0, 0, 6, 0, 0, 0, 0, 1, 0, -6, 0, 0],
    [0, 0, 1, 0, 0, 0, 0, -3, 0, 0, 0, 0, 0, 0, 0],
    [1, 0, 0, -6, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0],
];

/// How many of a symmetric tensor's 81 entries each monomial stands for.
const REPEATS: [f64; 15] = [1.0, 4.0, 4.0, 6.0, 12.0, 6.0, 4.0, 12.0, 12.0, 4.0, 1.0, 4.0, 6.0, 4.0, 1.0];

/// `|x|^4` by monomials.
const ISOTROPIC: [f64; 15] = [1.0, 0.0, 0.0, 2.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 2.0, 0.0, 1.0];

/// The squared norm of a unit frame's tensor, less its isotropic part.
const SQUARED_TENSOR_NORM: f64 = 6.0 / 5.0;

/// The coefficients `T_ijkl` (indices sorted, in lexical order) of the frame with harmonics `q` and weight `|q|`.
pub(crate) fn tensor_of_harmonics(q: &[f64; 9]) -> [f64; 15] {
    let weight = q.iter().fold(0.0, |norm: f64, &x| norm.hypot(x));
    from_fn(|k| {
        let harmonic: f64 = (0..9).map(|m| q[m] * NORMS[m] * f64::from(POLYNOMIALS[m][k])).sum();
        (0.6 * weight * ISOTROPIC[k] + SQUARED_TENSOR_NORM * harmonic) / REPEATS[k]
    })
}

/// The band-4 part of a tensor. It undoes [`tensor_of_harmonics`].
pub(crate) fn harmonics_of_tensor(tensor: &[f64; 15]) -> Harmonics {
    from_fn(|m| NORMS[m] * (0..15).map(|k| tensor[k] * f64::from(POLYNOMIALS[m][k])).sum::<f64>())
}

/// What one unit axis adds to its frame's harmonics: `POLYNOMIALS`, factored.
#[inline(always)]
pub(crate) fn harmonics_of_axis([x, y, z]: [f64; 3]) -> Harmonics {
    let (xx, yy, zz, xy, xz, yz) = (x * x, y * y, z * z, x * y, x * z, y * z);
    let (difference, second, first) = (xx - yy, 7.0 * zz - 1.0, 7.0 * zz - 3.0);
    let values = [
        xy * difference,
        yz * (3.0 * xx - yy),
        xy * second,
        yz * first,
        (35.0 * zz - 30.0) * zz + 3.0,
        xz * first,
        difference * second,
        xz * (xx - 3.0 * yy),
        difference * difference - 4.0 * xy * xy,
    ];
    from_fn(|m| NORMS[m] * values[m])
}

/// The harmonics of the frame with these orthonormal axes.
#[inline(always)]
pub(crate) fn harmonics_of_axes(axes: &[[f64; 3]; 3]) -> Harmonics {
    let (a, b, c) = (harmonics_of_axis(axes[0]), harmonics_of_axis(axes[1]), harmonics_of_axis(axes[2]));
    from_fn(|m| a[m] + b[m] + c[m])
}

/// How fast `q` changes as its frame turns about x, y and z, per radian.
#[inline(always)]
pub(crate) fn turning_rates(q: &Harmonics) -> [Harmonics; 3] {
    let [a, b, c, d] = [2.0, 3.5, 4.5, 10.0].map(f64::sqrt);
    [
        [
            -a * q[7],
            -b * q[6] - a * q[8],
            -c * q[5] - b * q[7],
            -d * q[4] - c * q[6],
            d * q[3],
            c * q[2],
            b * q[1] + c * q[3],
            a * q[0] + b * q[2],
            a * q[1],
        ],
        [
            a * q[1],
            b * q[2] - a * q[0],
            c * q[3] - b * q[1],
            -c * q[2],
            -d * q[5],
            d * q[4] - c * q[6],
            c * q[5] - b * q[7],
            b * q[6] - a * q[8],
            a * q[7],
        ],
        from_fn(|m| (4.0 - m as f64) * q[8 - m]),
    ]
}
