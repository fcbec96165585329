//! Asking whether memory is there before it is allocated, since a failed allocation aborts the host.

use bytemuck::Zeroable;

use super::free::free_bytes;
use crate::error::{Result, fail};

pub(super) const STACK_BYTES: usize = 4 << 20;
/// Address space that the allocator claims for each thread's arena, and once more while it aligns one.
const ARENA_BYTES: usize = 64 << 20;
/// Requests below this are not worth asking the system's free memory for.
pub(super) const SMALL_BYTES: usize = 32 << 20;
/// Address space for the small allocations that no estimate covers.
const SLACK_BYTES: usize = 32 << 20;
/// What faer's matrix products keep for each thread. Without its `std` feature, which faer's `rayon` would turn on,
/// `private-gemm-x86` assumes a last cache of 2 MiB, and keeps twice that. On other processors `gemm` keeps one core's
/// share of the second cache, which is no larger.
const PACKING_BYTES: usize = 4 << 20;

/// As many of the `wanted` threads as the process has address space for.
pub(super) fn room_for_threads(wanted: usize) -> Result<usize> {
    let bytes = |threads: usize| threads * (STACK_BYTES + ARENA_BYTES + PACKING_BYTES) + ARENA_BYTES;
    let halving = std::iter::successors(Some(wanted), |&threads| (threads > 1).then_some(threads / 2));
    match halving.into_iter().find(|&threads| can_map(bytes(threads))) {
        Some(threads) => Ok(threads),
        None => fail!(
            OutOfMemory,
            "a call needs about {} of address space, more than this process has left; raise its memory limit",
            readable(bytes(1) as u64)
        ),
    }
}

/// What the matrix products of this call's threads keep.
pub(crate) fn packing_bytes() -> usize {
    // Outside a pool, asking for the number of threads would start rayon's global one.
    PACKING_BYTES * rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads())
}

pub(super) fn check_room(what: &str, held: usize, more: usize, limit: u64) -> Result<()> {
    let packing = packing_bytes();
    let total = (held as u64).saturating_add(more as u64);
    let need = format!("{what} needs about {} of memory", readable(total));
    if limit > 0 && total > limit {
        fail!(
            OutOfMemory,
            "{need}, but the limit is {}; raise the memory limit or use a coarser mesh",
            readable(limit)
        );
    }
    if limit == 0
        && more > SMALL_BYTES
        && let Some(free) = free_bytes().map(|free| free.saturating_sub(packing as u64))
        && more as u64 > free
    {
        fail!(
            OutOfMemory,
            "{need}, but only {} is free; use a coarser mesh, or set a higher memory limit to risk swapping",
            readable(free.saturating_add(held as u64))
        );
    }
    if !can_map(more.saturating_add(more / 8).saturating_add(SLACK_BYTES + packing)) {
        fail!(OutOfMemory, "{need}, more than this process may have; raise its memory limit or use a coarser mesh");
    }
    Ok(())
}

/// Tries the allocation without touching it, which finds limits on address space and on committed memory.
fn can_map(bytes: usize) -> bool {
    // In parts, since a system that overcommits refuses only single requests beyond its whole memory.
    const PART: usize = 1 << 30;
    const MOST_PARTS: usize = 1 << 16;
    let reserve = |part: usize| {
        let mut trial = Vec::<u8>::new();
        trial.try_reserve_exact(PART.min(bytes - part * PART)).ok().map(|()| std::hint::black_box(trial))
    };
    let parts = bytes.div_ceil(PART);
    parts <= MOST_PARTS && (0..parts).map(reserve).collect::<Option<Vec<_>>>().is_some()
}

fn readable(bytes: u64) -> String {
    match bytes as f64 {
        bytes if bytes >= 1e9 => format!("{:.1} GB", bytes / 1e9),
        bytes if bytes >= 1e6 => format!("{:.0} MB", bytes / 1e6),
        bytes => format!("{:.0} kB", (bytes / 1e3).ceil()),
    }
}

/// The memory of a list, with its spare room.
pub(crate) fn bytes_of<T>(list: &Vec<T>) -> usize {
    list.capacity() * size_of::<T>()
}

/// A zeroed vector on huge pages where the system has them, since faulting in small ones is slow.
pub(crate) fn large_zeroed<T: Zeroable + Copy>(length: usize) -> Vec<T> {
    // The allocator hands out untouched zero pages only at its natural alignment.
    if align_of::<T>() <= align_of::<f64>() {
        return with_huge_pages(bytemuck::zeroed_vec(length));
    }
    let mut vector = large_empty(length);
    vector.resize(length, T::zeroed());
    vector
}

/// An empty vector with room on huge pages.
pub(crate) fn large_empty<T>(capacity: usize) -> Vec<T> {
    with_huge_pages(Vec::with_capacity(capacity))
}

fn with_huge_pages<T>(vector: Vec<T>) -> Vec<T> {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = vector.as_ptr().cast::<u8>();
        let skip = start.align_offset(HUGE_PAGE);
        let bytes = (vector.capacity() * size_of::<T>()).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies inside the allocation, and the advice changes no content. A refusal is harmless.
            unsafe { libc::madvise(start.add(skip).cast_mut().cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    vector
}
