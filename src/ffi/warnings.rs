//! Warnings: an operator keeps its own, and each thread keeps those of the calls that have no operator.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_char;

use safer_ffi::prelude::Out;

use super::arguments::{OptionsRef, required};
use super::guard::guard;
use super::options::{Settings, frameop_options, with_settings};
use super::session::{frameop_operator, with_session};
use super::status::{Outcome, Text, frameop_status};
use crate::error::Warning;

thread_local! {
    static UNREAD: RefCell<VecDeque<String>> = const { RefCell::new(VecDeque::new()) };
    /// The warning that C has been lent.
    static LENT: Text = const { Text::new() };
}

/// Runs the body of a C function that has no operator to keep the warnings that it returns.
pub(super) fn with_warnings(
    options: OptionsRef<'_, frameop_options>,
    body: impl FnOnce(&Settings) -> Outcome<Vec<Warning>>,
) -> frameop_status {
    let mut messages = VecDeque::new();
    let run = |settings: &Settings| {
        messages.extend(body(settings)?.iter().map(|warning| warning.message(settings.base)));
        Ok(())
    };
    let status = with_settings(options, run);
    // This fails only while the thread ends, when nobody is left to read them.
    let _ = UNREAD.try_with(|unread| unread.replace(messages));
    status
}

/// Takes the oldest unread warning: something in the input that was worked around. Any call may add some.
///
/// - op: may be NULL, for the warnings of this thread's last `frameop_read_mesh`, `frameop_refine`, `frameop_pattern`
///   or `frameop_quad_mesh`.
/// - warning: receives the text, which stays until this thread calls this again, or NULL if none is left.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_next_warning(
    op: *mut frameop_operator,
    warning: Option<Out<'_, *const c_char>>,
) -> frameop_status {
    let lend = |next: &mut dyn FnMut() -> Option<String>| -> Outcome {
        required(warning, "warning")?.write(next().map_or(std::ptr::null(), |message| {
            LENT.with(|text| text.set(&message));
            LENT.with(Text::as_ptr)
        }));
        Ok(())
    };
    if op.is_null() {
        guard(|| lend(&mut || UNREAD.try_with(|unread| unread.borrow_mut().pop_front()).ok()?))
    } else {
        with_session(op, |session| lend(&mut || session.next_warning()))
    }
}
