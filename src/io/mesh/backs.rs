//! Cutting the back of a double-sided polygon as its front was cut.
//!
//! A back has the front's corners in the other order, and so would often get other diagonals. The two would then be no
//! repeats of each other, but a closed double layer.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use crate::error::Result;
use crate::io::source::Source;

/// The polygons that have been cut.
pub(super) struct Fronts<'a> {
    source: &'a Source<'a>,
    /// By a hash of its positions in any order: where each starts among the corners, and among the triangles.
    starts: HashMap<(u64, usize), (usize, usize)>,
}

impl<'a> Fronts<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, starts: HashMap::new() }
    }

    /// If the `polygon` among `corners` is the back of an earlier one, appends its triangles and returns true.
    /// Otherwise the caller must append them next.
    pub fn copy_cut(
        &mut self,
        corners: &[usize],
        polygon: Range<usize>,
        position: impl Fn(usize) -> [f64; 3],
        triangles: &mut Vec<usize>,
    ) -> Result<bool> {
        let (back, count) = (&corners[polygon.clone()], polygon.len());
        let hash = |&vertex: &usize| {
            let mut hasher = DefaultHasher::new();
            // Adding zero turns -0 into 0.
            position(vertex).map(|x| (x + 0.0).to_bits()).hash(&mut hasher);
            hasher.finish()
        };
        let key = (back.iter().map(hash).fold(0, u64::wrapping_add), count);
        self.source.reserve_entry(&mut self.starts)?;
        let (start, cut) = *self.starts.entry(key).or_insert((polygon.start, triangles.len()));
        if start == polygon.start {
            return Ok(false);
        }
        let front = &corners[start..start + count];
        let Some(shift) = back.iter().position(|&vertex| position(vertex) == position(front[0])) else {
            return Ok(false);
        };
        let pairs = (0..count).map(|k| (front[k], back[(shift + count - k) % count]));
        if !pairs.clone().all(|(a, b)| position(a) == position(b)) {
            return Ok(false);
        }
        let mut behind = Vec::new();
        self.source.reserve(&mut behind, count)?;
        behind.extend(pairs);
        behind.sort_unstable();
        for first in (cut..cut + 3 * (count - 2)).step_by(3) {
            let copy = [2, 1, 0].map(|k| behind[behind.partition_point(|pair| pair.0 < triangles[first + k])].1);
            self.source.extend(triangles, &copy)?;
        }
        self.source.free(behind);
        Ok(true)
    }
}
