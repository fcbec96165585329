//! Pseudo-random numbers that need no state, so that they are the same on any number of threads.

/// A number in [-1, 1) that looks random, and is the same for the same arguments (SplitMix64's mixing).
pub(crate) fn noise(seed: usize, index: usize) -> f64 {
    let mut bits = ((seed as u64).rotate_left(40) ^ index as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}
