//! The one boundary that every call passes: panics and errors become a status, and nothing is printed.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::status::{Failure, Outcome, frameop_status};
use crate::runtime::{Runtime, WORKER_NAME};

thread_local! {
    static IN_CALL: Cell<bool> = const { Cell::new(false) };
}

/// Where the latest panic was. The payload does not say, and it may have been on another thread.
static PANIC_PLACE: Mutex<String> = Mutex::new(String::new());

/// Runs the body of a C function.
pub(super) fn guard(body: impl FnOnce() -> Outcome) -> frameop_status {
    silence_our_panics();
    let outer = IN_CALL.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| Err(describe(&*payload)));
    IN_CALL.set(outer);
    outcome.map_or_else(Failure::record, |()| frameop_status::FRAMEOP_OK)
}

/// A statically linked host may have Rust code of its own, whose panics still go to the hook that was there.
fn silence_our_panics() {
    // Not a `Once`: a child that was forked in the middle of one would wait for ever.
    static INSTALLED: AtomicBool = AtomicBool::new(false);
    if std::thread::panicking() || INSTALLED.swap(true, Ordering::Relaxed) {
        return;
    }
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !IN_CALL.get() && std::thread::current().name() != Some(WORKER_NAME) {
            previous(info);
        } else if let (Ok(mut place), Some(location)) = (PANIC_PLACE.try_lock(), info.location()) {
            *place = format!(" at {location}");
        }
    }));
}

fn describe(payload: &(dyn Any + Send)) -> Failure {
    let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
    let place = PANIC_PLACE.try_lock().map(|mut place| std::mem::take(&mut *place)).unwrap_or_default();
    let message = format!("internal error{place}: {}; this is a fault in frameop", text.unwrap_or("no message"));
    Failure::Worded(frameop_status::FRAMEOP_INTERNAL_ERROR, message)
}

/// In debug builds, panics on the thread that `FRAMEOP_TEST_PANIC` names, so that tests can see what a host sees.
pub(super) fn panic_if_asked(runtime: &Runtime) -> Outcome {
    if cfg!(debug_assertions) {
        match std::env::var("FRAMEOP_TEST_PANIC").as_deref() {
            Ok("caller") => panic!("forced on the calling thread"),
            Ok("worker") => runtime.run(0, |_| panic!("forced on a worker thread"))?,
            _ => {}
        }
    }
    Ok(())
}
