//! An allocator that records the peak, and the search for the least limit that a call accepts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use frameop::{ErrorKind, Result, Runtime};

/// The library tries blocks of at least this size to learn its address space, and never touches them. No problem here
/// needs one so large.
const TRIAL_BYTES: usize = 36 << 20;
/// Threads, messages and file buffers, which no limit counts.
const SMALL_CHANGE: usize = 64 << 10;

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

fn counted(size: usize) -> usize {
    if size < TRIAL_BYTES { size } else { 0 }
}

// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(HELD.fetch_add(counted(layout.size()), Relaxed) + counted(layout.size()), Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // A block shrinks in place, but may have to move to grow.
        let (old, new) = (counted(layout.size()), counted(size));
        let both = HELD.fetch_add(new, Relaxed) + new;
        PEAK.fetch_max(if size > layout.size() { both } else { 0 }, Relaxed);
        HELD.fetch_sub(old, Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.fetch_sub(counted(layout.size()), Relaxed);
        // SAFETY: the block came from the system's allocator, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Keeps the other tests from allocating.
pub fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The most memory that `call` holds under a limit, unless it is refused.
pub fn peak_under<T>(limit: usize, call: impl Fn(&Runtime) -> Result<T>) -> Option<usize> {
    let before = HELD.load(Relaxed);
    PEAK.store(before, Relaxed);
    match call(&Runtime::default().threads(2).memory_limit(limit as u64)) {
        Ok(_) => Some(PEAK.load(Relaxed) - before),
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::OutOfMemory, "{error}");
            None
        }
    }
}

/// Finds the least limit that `call` accepts, to 2%. Its peak must be within that limit, and above an eighth of it.
#[track_caller]
pub fn assert_keeps_to_limits<T>(name: &str, call: impl Fn(&Runtime) -> Result<T>) {
    let peak_under = |limit: usize| peak_under(limit, &call);
    let mut limits = (16..32).map(|power| 1 << power);
    let (mut limit, mut peak) = limits.find_map(|limit| Some((limit, peak_under(limit)?))).expect("4 GB are enough");
    let mut refused = limit / 2;
    while limit - refused > limit / 50 {
        let middle = refused.midpoint(limit);
        match peak_under(middle) {
            Some(found) => (limit, peak) = (middle, found),
            None => refused = middle,
        }
    }
    println!("{name}: limit {} kB, peak {} kB, ratio {:.2}", limit / 1000, peak / 1000, peak as f64 / limit as f64);
    assert!(peak <= limit + SMALL_CHANGE && limit < 8 * peak, "{name} takes {peak} bytes under a limit of {limit}");
}
