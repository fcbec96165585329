//! Chords: edges within a patch between two vertices that other patches may have too.
//!
//! Patches that lie on each other, as the two sides of a double-sided face do, can flip their way to the same chord.
//! That would join them along it. Such a chord is halved, which gives each patch edges of its own.

use rayon::prelude::*;

use super::cuts::Cuts;
use super::patches::Patches;
use super::sheet::Sheet;
use super::{Old, next};
use crate::graph::NONE;

/// The vertices of a side in ascending order, if it is a chord and the first of the two sides on it.
pub(super) fn chord(sheet: &Sheet, side: usize) -> Option<[u32; 2]> {
    let (a, b) = (sheet.site(side).vertex, sheet.site(next(side)).vertex);
    (a < b && b != NONE && sheet.opposite(side).is_some()).then_some([a, b])
}

/// Those of the `chords` that are also another chord, a whole edge of a rim or an edge of a `kept` triangle; sorted.
pub(super) fn shared(
    old: &Old,
    patches: &Patches,
    cuts: &Cuts,
    kept: impl Iterator<Item = u32>,
    mut chords: Vec<[u32; 2]>,
) -> Vec<[u32; 2]> {
    chords.par_sort_unstable();
    let on_rims = (0..patches.across.len()).filter(|&side| patches.across[side] == NONE && cuts.parts(side) == 1);
    let whole = on_rims.chain(kept.flat_map(|triangle| 3 * triangle as usize..3 * triangle as usize + 3));
    let whole = whole.map(|side| old.ends(side)).map(|[a, b]| [a.min(b) as u32, a.max(b) as u32]);
    let mut shared: Vec<[u32; 2]> = whole.filter(|edge| chords.binary_search(edge).is_ok()).collect();
    shared.extend(chords.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]));
    shared.sort_unstable();
    shared
}

/// Halves the chords that are among the `shared` ones. No flips follow, since they might bring one back.
pub(super) fn halve(sheet: &mut Sheet, shared: &[[u32; 2]]) {
    let mut side = 0;
    while side < sheet.corners.len() && !shared.is_empty() {
        if chord(sheet, side).is_some_and(|chord| shared.binary_search(&chord).is_ok()) {
            sheet.halve(side);
        }
        side += 1;
    }
}
