//! How calls run, as C says it: the index base, threads, the memory limit, the progress callback and welding.

use std::ffi::{CString, c_char, c_void};
use std::ops::ControlFlow;

use safer_ffi::derive_ReprC;

use super::arguments::{Growing, OptionsRef, check_reserved, checked, growing};
use super::guard::guard;
use super::status::{Outcome, frameop_status};
use crate::error::{Result, fail};
use crate::runtime::{Progress, Runtime};

/// How far a call has come. It is valid during the callback only. Later versions may add members at the end.
#[derive_ReprC]
#[repr(C)]
pub struct frameop_progress {
    /// What is being done, in a word or two for people, such as "factoring".
    phase: *const c_char,
    /// How much of this phase is done, from 0 to 1.
    fraction: f64,
}

/// Hears of a call's progress, at each new phase and about 25 times a second, on the thread that made the call.
/// It returns 0 to go on, and anything else to end the call with FRAMEOP_CANCELLED.
/// It must return: no exception or longjmp may leave it.
pub type frameop_progress_callback =
    Option<unsafe extern "C" fn(progress: *const frameop_progress, data: *mut c_void) -> i32>;

/// Whether to close seams: the places where a file splits its vertices, because a normal or a texture coordinate
/// changes there. Welding joins the boundary vertices that coincide to within rounding. Your numbering stays: twins get
/// equal values, and their masses sum to that of the joined vertex.
#[derive_ReprC]
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum frameop_weld {
    /// Off, since a slit may be meant, except in `frameop_quad_mesh`. An open seam gives a warning.
    FRAMEOP_WELD_DEFAULT = 0,
    FRAMEOP_WELD_ON = 1,
    FRAMEOP_WELD_OFF = 2,
}

/// How calls run and take their meshes. Fill it with `frameop_options_init`, then change what you need.
/// NULL stands for the defaults.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_options {
    /// Set by `frameop_options_init`.
    size: usize,
    /// 0 (the default) or 1: the number of the first vertex, element or row, in inputs, results and messages.
    index_base: i32,
    /// The most threads to use; 0 (the default) means one for each core.
    threads: i32,
    /// Work that is estimated to need more bytes than this is refused; 0 (the default) means what the system has free.
    memory_limit: u64,
    /// May be NULL (the default). An operator keeps this and its data until `frameop_set_options` replaces them.
    progress: frameop_progress_callback,
    /// Passed to `progress` as `data`.
    progress_data: *mut c_void,
    /// For the calls that compute on a mesh that they are given. An operator's mesh stays as it was created.
    weld: frameop_weld_Layout,
    /// 0.
    reserved: i32,
}

growing!(frameop_options {
    index_base: 0,
    threads: 0,
    memory_limit: 0,
    progress: None,
    progress_data: std::ptr::null_mut(),
    weld: frameop_weld_Layout { discriminant: 0 },
    reserved: 0,
});

/// Checked options.
#[derive(Clone)]
pub(super) struct Settings {
    pub base: usize,
    /// `None` leaves it to the call.
    pub weld: Option<bool>,
    pub runtime: Runtime,
}

impl Settings {
    pub fn read(options: OptionsRef<'_, frameop_options>) -> Result<Self> {
        let options = options.read()?;
        let Ok(base @ (0 | 1)) = usize::try_from(options.index_base) else {
            fail!(InvalidArgument, "index_base is {}, but must be 0 or 1", options.index_base);
        };
        let Ok(threads) = usize::try_from(options.threads) else {
            fail!(InvalidArgument, "threads is {}, but must be positive, or 0 for one on each core", options.threads);
        };
        let weld = match checked(options.weld, "weld")? {
            frameop_weld::FRAMEOP_WELD_DEFAULT => None,
            frameop_weld::FRAMEOP_WELD_ON => Some(true),
            frameop_weld::FRAMEOP_WELD_OFF => Some(false),
        };
        check_reserved::<frameop_options>(options.reserved)?;
        let runtime = Runtime::default().threads(threads).memory_limit(options.memory_limit);
        let Some(callback) = options.progress else { return Ok(Self { base, weld, runtime }) };
        // As a number it can be held by a `Send` closure, which is only ever called on the calling thread.
        let data = options.progress_data.expose_provenance();
        let relay = move |Progress { phase, fraction }| {
            let phase = CString::new(phase).unwrap_or_default();
            let progress = frameop_progress { phase: phase.as_ptr(), fraction };
            // SAFETY: the caller keeps the callback and its data valid for as long as they are set.
            let answer = unsafe { callback(&progress, std::ptr::with_exposed_provenance_mut(data)) };
            if answer == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        Ok(Self { base, weld, runtime: runtime.progress(relay) })
    }

    /// For an object that outlives the call, as the callback's data may not.
    pub fn without_progress(&self) -> Self {
        Self { runtime: self.runtime.clone().without_progress(), ..*self }
    }
}

/// Runs the body of a C function that takes options.
pub(super) fn with_settings(
    options: OptionsRef<'_, frameop_options>,
    body: impl FnOnce(&Settings) -> Outcome,
) -> frameop_status {
    guard(|| {
        let settings = Settings::read(options)?;
        body(&settings).map_err(|failure| failure.in_base(settings.base))
    })
}

/// Sets the defaults: `frameop_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_options_init(options: *mut frameop_options, size: usize) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}
