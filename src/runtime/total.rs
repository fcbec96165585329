//! The running total of a call's memory. Each check counts it, so that steps which fit one by one must also fit together.

use std::sync::atomic::Ordering;

use super::Job;
use super::memory::SMALL_BYTES;
use crate::error::Result;

impl Job {
    /// The bytes that have been added and not taken off.
    pub fn total(&self) -> usize {
        self.total.load(Ordering::Relaxed)
    }

    /// Adds to the total the `bytes` that `what` is about to allocate, if there is room for them. It is cheap enough
    /// for each step of a growing list.
    pub fn add_bytes(&self, what: impl FnOnce() -> String, bytes: usize) -> Result<()> {
        let is_over = self.memory_limit > 0 && self.total().saturating_add(bytes) as u64 > self.memory_limit;
        if is_over || bytes > SMALL_BYTES {
            self.check_memory(&what(), 0, bytes)?;
        }
        self.count_bytes(bytes);
        Ok(())
    }

    /// Adds `bytes` that are allocated already.
    pub fn count_bytes(&self, bytes: usize) {
        self.total.fetch_add(bytes, Ordering::Relaxed);
    }

    /// Runs `work`, and then takes off the total all that it has added.
    pub fn scoped<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.total();
        let result = work();
        self.total.store(before, Ordering::Relaxed);
        result
    }

    /// Takes `bytes` off the total, once they are freed.
    pub fn remove_bytes(&self, bytes: usize) {
        let less = |total: usize| Some(total.saturating_sub(bytes));
        let _ = self.total.fetch_update(Ordering::Relaxed, Ordering::Relaxed, less);
    }
}
