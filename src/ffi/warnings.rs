//! Warnings: an operator keeps its own, and each thread keeps those of the calls that have no operator.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_char;

use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::arguments::{OptionsRef, checked, required};
use super::guard::guard;
use super::options::{Settings, frameop_options, with_settings};
use super::session::{frameop_operator, with_session};
use super::status::{Outcome, Text, frameop_status};
use crate::error::{Warning, WarningKind};

/// What a warning is about. Act on this, since the wording may change. Later versions may add kinds.
#[derive_ReprC]
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum frameop_warning_kind {
    /// No warning has this kind. It is given when none is left, and can stand for a kind that you do not know.
    FRAMEOP_WARNING_UNKNOWN = 0,
    /// The result may be far from the true one, because the mesh is too coarse or the scheme does not suit it.
    FRAMEOP_WARNING_INACCURATE = 1,
    /// A part of the shape, such as a crease or a thin limb, is missing from the result.
    FRAMEOP_WARNING_FEATURE_LOST = 2,
    /// The result has folded or badly shaped elements.
    FRAMEOP_WARNING_BAD_ELEMENTS = 3,
    /// A count or a size that was asked for could not be met.
    FRAMEOP_WARNING_TARGET_MISSED = 4,
    /// There are more zero modes than the equation itself has.
    FRAMEOP_WARNING_SPURIOUS_MODES = 5,
    /// Vertices or elements were left out, joined or turned over to make the mesh usable.
    FRAMEOP_WARNING_MESH_REPAIRED = 6,
    /// The mesh is cut open where it seems meant to be joined.
    FRAMEOP_WARNING_OPEN_SEAM = 7,
    /// The mesh has a tiny hole.
    FRAMEOP_WARNING_PINHOLE = 8,
    /// Elements meet at a vertex or a facet in a way that no manifold does.
    FRAMEOP_WARNING_NON_MANIFOLD = 9,
    /// The mesh has several connected pieces.
    FRAMEOP_WARNING_DISCONNECTED = 10,
    /// The field vanishes, or favours no direction, at some places.
    FRAMEOP_WARNING_DEGENERATE_FIELD = 11,
    /// The field could not be used as it was given, and the nearest usable one was taken.
    FRAMEOP_WARNING_FIELD_CHANGED = 12,
    /// A part of the input was passed over.
    FRAMEOP_WARNING_DATA_SKIPPED = 13,
    /// The input can be understood in more than one way, and the likeliest was taken.
    FRAMEOP_WARNING_AMBIGUOUS_INPUT = 14,
}
use frameop_warning_kind::*;

/// A warning as C gets it, with its indices in the caller's base.
struct Worded {
    kind: frameop_warning_kind,
    message: String,
}

impl Worded {
    fn new(warning: &Warning, base: usize) -> Self {
        let kind = match warning.kind() {
            WarningKind::Inaccurate => FRAMEOP_WARNING_INACCURATE,
            WarningKind::FeatureLost => FRAMEOP_WARNING_FEATURE_LOST,
            WarningKind::BadElements => FRAMEOP_WARNING_BAD_ELEMENTS,
            WarningKind::TargetMissed => FRAMEOP_WARNING_TARGET_MISSED,
            WarningKind::SpuriousModes => FRAMEOP_WARNING_SPURIOUS_MODES,
            WarningKind::MeshRepaired => FRAMEOP_WARNING_MESH_REPAIRED,
            WarningKind::OpenSeam => FRAMEOP_WARNING_OPEN_SEAM,
            WarningKind::Pinhole => FRAMEOP_WARNING_PINHOLE,
            WarningKind::NonManifold => FRAMEOP_WARNING_NON_MANIFOLD,
            WarningKind::Disconnected => FRAMEOP_WARNING_DISCONNECTED,
            WarningKind::DegenerateField => FRAMEOP_WARNING_DEGENERATE_FIELD,
            WarningKind::FieldChanged => FRAMEOP_WARNING_FIELD_CHANGED,
            WarningKind::DataSkipped => FRAMEOP_WARNING_DATA_SKIPPED,
            WarningKind::AmbiguousInput => FRAMEOP_WARNING_AMBIGUOUS_INPUT,
        };
        Self { kind, message: warning.message(base) }
    }
}

thread_local! {
    static UNREAD: RefCell<VecDeque<Worded>> = const { RefCell::new(VecDeque::new()) };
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
        messages.extend(body(settings)?.iter().map(|warning| Worded::new(warning, settings.base)));
        Ok(())
    };
    let status = with_settings(options, run);
    // This fails only while the thread ends, when nobody is left to read them.
    let _ = UNREAD.try_with(|unread| unread.replace(messages));
    status
}

/// Takes the oldest unread warning: something that was worked around or fell short. Any call may add some.
///
/// - op: may be NULL, for the warnings of this thread's last `frameop_read_mesh`, `frameop_refine`, `frameop_pattern`
///   or `frameop_quad_mesh`.
/// - warning: receives the text, which stays until this thread calls this again, or NULL if none is left.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_next_warning(
    op: *mut frameop_operator,
    warning: Option<Out<'_, *const c_char>>,
) -> frameop_status {
    let mut unwanted = FRAMEOP_WARNING_UNKNOWN;
    frameop_next_warning_with_kind(op, warning, Some(Out::from(&mut unwanted)))
}

/// As `frameop_next_warning`, and `kind` receives what the warning is about.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_next_warning_with_kind(
    op: *mut frameop_operator,
    warning: Option<Out<'_, *const c_char>>,
    kind: Option<Out<'_, frameop_warning_kind>>,
) -> frameop_status {
    let lend = |next: &mut dyn FnMut() -> Option<Worded>| -> Outcome {
        let (warning, kind) = (required(warning, "warning")?, required(kind, "kind")?);
        let next = next();
        kind.write(next.as_ref().map_or(FRAMEOP_WARNING_UNKNOWN, |next| next.kind));
        warning.write(next.map_or(std::ptr::null(), |next| {
            LENT.with(|text| text.set(&next.message));
            LENT.with(Text::as_ptr)
        }));
        Ok(())
    };
    if op.is_null() {
        guard(|| lend(&mut || UNREAD.try_with(|unread| unread.borrow_mut().pop_front()).ok()?))
    } else {
        with_session(op, |session| lend(&mut || Some(Worded::new(&session.next_warning()?, session.settings.base))))
    }
}

/// A kind's name in lower case, such as "feature_lost"; "unknown" for a number that is no kind.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_warning_kind_name(kind: frameop_warning_kind_Layout) -> *const c_char {
    let name = match checked(kind, "kind") {
        Ok(FRAMEOP_WARNING_INACCURATE) => c"inaccurate",
        Ok(FRAMEOP_WARNING_FEATURE_LOST) => c"feature_lost",
        Ok(FRAMEOP_WARNING_BAD_ELEMENTS) => c"bad_elements",
        Ok(FRAMEOP_WARNING_TARGET_MISSED) => c"target_missed",
        Ok(FRAMEOP_WARNING_SPURIOUS_MODES) => c"spurious_modes",
        Ok(FRAMEOP_WARNING_MESH_REPAIRED) => c"mesh_repaired",
        Ok(FRAMEOP_WARNING_OPEN_SEAM) => c"open_seam",
        Ok(FRAMEOP_WARNING_PINHOLE) => c"pinhole",
        Ok(FRAMEOP_WARNING_NON_MANIFOLD) => c"non_manifold",
        Ok(FRAMEOP_WARNING_DISCONNECTED) => c"disconnected",
        Ok(FRAMEOP_WARNING_DEGENERATE_FIELD) => c"degenerate_field",
        Ok(FRAMEOP_WARNING_FIELD_CHANGED) => c"field_changed",
        Ok(FRAMEOP_WARNING_DATA_SKIPPED) => c"data_skipped",
        Ok(FRAMEOP_WARNING_AMBIGUOUS_INPUT) => c"ambiguous_input",
        Ok(FRAMEOP_WARNING_UNKNOWN) | Err(_) => c"unknown",
    };
    name.as_ptr()
}
