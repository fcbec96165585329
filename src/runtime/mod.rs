//! How a call runs: its threads, its progress reports, cancellation and its memory limit.
//!
//! Each call starts its own threads and joins them before it returns. No thread outlives a call, so there is nothing
//! to rebuild after a fork and nothing to stop before unloading. The calling thread only waits and reports progress.

mod free;
mod memory;
mod total;

use std::collections::VecDeque;
use std::fmt;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::error::{Result, fail};
pub(crate) use memory::{bytes_of, large_empty, large_zeroed, packing_bytes};

/// The name of every thread that the library starts.
pub(crate) const WORKER_NAME: &str = "frameop-worker";
/// The longest time between two calls of the progress callback.
const REPORT_INTERVAL: Duration = Duration::from_millis(40);
/// With fewer elements than this for each thread, starting another costs more than it saves.
const ELEMENTS_PER_THREAD: usize = 1000;

/// How far a call has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a word or two for people: `"ordering"`, `"factoring"`, ...
    pub phase: &'static str,
    /// How much of this phase is done, from 0 to 1.
    pub fraction: f64,
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// The resources that calls may use, and who hears of their progress.
#[derive(Clone, Default)]
pub struct Runtime {
    threads: usize,
    memory_limit: u64,
    progress: Option<Arc<Callback>>,
}

impl Runtime {
    /// Uses at most this many threads; 0, the default, means one for each core. Results do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Refuses work that is estimated to need more than this many bytes; 0, the default, means what the system has free.
    pub fn memory_limit(self, memory_limit: u64) -> Self {
        Self { memory_limit, ..self }
    }

    /// Calls `callback` on the calling thread, at each new phase and about 25 times a second. `Break` cancels the call.
    pub fn progress(self, callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self }
    }

    /// Removes the progress callback.
    pub fn without_progress(self) -> Self {
        Self { progress: None, ..self }
    }

    /// Runs `work`, which uses no rayon, on the calling thread unless that is needed for the progress callback.
    pub(crate) fn run_serially<T: Send>(&self, work: impl FnOnce(&Job) -> Result<T> + Send) -> Result<T> {
        if self.progress.is_some() {
            return self.run(0, work);
        }
        work(&Job { memory_limit: self.memory_limit, ..Job::default() })
    }

    /// Runs `work` on fresh threads, where rayon's calls use those threads alone. `elements` is the problem's size.
    pub(crate) fn run<T: Send>(&self, elements: usize, work: impl FnOnce(&Job) -> Result<T> + Send) -> Result<T> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = if self.threads == 0 { cores } else { self.threads.min(4 * cores) };
        let threads = memory::room_for_threads(wanted.min(1 + elements / ELEMENTS_PER_THREAD))?;
        let job = Job { memory_limit: self.memory_limit, ..Job::default() };

        let mut workers = Workers(Vec::new());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| {
            let builder = std::thread::Builder::new().name(WORKER_NAME.into()).stack_size(memory::STACK_BYTES);
            workers.0.push(builder.spawn(|| worker.run())?);
            Ok(())
        });
        let pool = match pool.build() {
            Ok(pool) => pool,
            Err(error) => fail!(OutOfMemory, "cannot start {threads} threads ({error}); ask for fewer"),
        };
        // Each thread claims its arena now, so that no later check counts on that room.
        pool.broadcast(|_| drop(std::hint::black_box(Box::new(0u8))));
        let mut outcome = None;
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                outcome = Some(catch_unwind(AssertUnwindSafe(|| work(&job))));
                job.status().finished = true;
                job.changed.notify_one();
            });
            if let Some(callback) = &self.progress {
                job.relay(callback.as_ref());
            }
        });
        let result = outcome.expect("the scope waits for its work").unwrap_or_else(|panic| resume_unwind(panic));
        job.check()?;
        result
    }
}

impl fmt::Debug for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Runtime");
        fields.field("threads", &self.threads).field("memory_limit", &self.memory_limit).finish_non_exhaustive()
    }
}

/// Joins its threads when dropped, which must be after their pool is.
struct Workers(Vec<std::thread::JoinHandle<()>>);

impl Drop for Workers {
    fn drop(&mut self) {
        for worker in self.0.drain(..) {
            // Panics in the work are caught and passed on by `run`; the thread itself has none to report.
            let _ = worker.join();
        }
    }
}

/// A running call, as the code that does the work sees it.
#[derive(Default)]
pub(crate) struct Job {
    cancelled: AtomicBool,
    status: Mutex<Status>,
    changed: Condvar,
    /// The running total of the bytes that the call holds.
    total: AtomicUsize,
    memory_limit: u64,
    /// Nonzero while inner steps must not report phases of their own.
    muted: AtomicUsize,
    /// What an operator keeps for other calls.
    spare_bytes: AtomicUsize,
}

#[derive(Default)]
struct Status {
    current: Option<Progress>,
    unreported: VecDeque<Progress>,
    finished: bool,
}

impl Job {
    /// Fails if the call was cancelled. It is cheap: call it every few milliseconds of work.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) {
            fail!(Cancelled, "cancelled by the progress callback");
        }
        Ok(())
    }

    /// Says how far `phase` has come, and fails if the call was cancelled.
    pub fn report(&self, phase: &'static str, fraction: f64) -> Result<()> {
        if self.muted.load(Ordering::Relaxed) == 0 {
            let mut progress = Progress { phase, fraction: fraction.clamp(0.0, 1.0) };
            let mut status = self.status();
            match status.current {
                Some(last) if last.phase == phase => progress.fraction = progress.fraction.max(last.fraction),
                _ => {
                    status.unreported.push_back(progress);
                    self.changed.notify_one();
                }
            }
            status.current = Some(progress);
        }
        self.check()
    }

    /// Runs `work` without its reports, for an iteration whose inner steps would flicker between phases.
    pub fn quietly<T>(&self, work: impl FnOnce() -> T) -> T {
        self.muted.fetch_add(1, Ordering::Relaxed);
        let result = work();
        self.muted.fetch_sub(1, Ordering::Relaxed);
        result
    }

    /// Fails unless `more` bytes can be allocated for `what` beside the `held` bytes that the problem has already.
    pub fn check_memory(&self, what: &str, held: usize, more: usize) -> Result<()> {
        memory::check_room(what, held.saturating_add(self.total() + self.spare_bytes()), more, self.memory_limit)
    }

    /// In bytes, or 0 if there is none.
    pub fn memory_limit(&self) -> u64 {
        self.memory_limit
    }

    /// Has every later check count so many bytes as held, which the work itself does not know of.
    pub fn set_spare_bytes(&self, bytes: usize) {
        self.spare_bytes.store(bytes, Ordering::Relaxed);
    }

    pub fn spare_bytes(&self) -> usize {
        self.spare_bytes.load(Ordering::Relaxed)
    }

    fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Passes reports to `callback` until the work ends or the callback cancels it.
    fn relay(&self, callback: &Callback) {
        loop {
            let quiet = |status: &mut Status| !status.finished && status.unreported.is_empty();
            let waited = self.changed.wait_timeout_while(self.status(), REPORT_INTERVAL, quiet);
            let mut status = waited.unwrap_or_else(PoisonError::into_inner).0;
            let last = status.finished && status.unreported.is_empty();
            let latest = status.current.map(|now| Progress { fraction: if last { 1.0 } else { now.fraction }, ..now });
            let progress = status.unreported.pop_front().or(latest);
            drop(status);
            if progress.is_some_and(|progress| callback(progress).is_break()) {
                return self.cancelled.store(true, Ordering::Relaxed);
            }
            if last {
                return;
            }
        }
    }
}
