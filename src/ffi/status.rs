//! Status codes, each thread's last message, and the version.

use std::cell::Cell;
use std::ffi::c_char;

use safer_ffi::derive_ReprC;

use super::arguments::checked;
use crate::error::{Error, ErrorKind};

/// The version of this header. `frameop_version` gives that of the library.
pub const FRAMEOP_VERSION_MAJOR: u32 = 0;
pub const FRAMEOP_VERSION_MINOR: u32 = 3;
pub const FRAMEOP_VERSION_PATCH: u32 = 0;

/// How a call ended. Later versions may add codes: treat all but FRAMEOP_OK as failure.
#[derive_ReprC]
#[repr(i32)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum frameop_status {
    FRAMEOP_OK = 0,
    /// An argument is NULL, has the wrong shape or type, or holds a value out of range.
    FRAMEOP_INVALID_ARGUMENT = 1,
    /// The vertices and elements do not form a usable mesh.
    FRAMEOP_INVALID_MESH = 2,
    /// The field is malformed, or does not fit the mesh.
    FRAMEOP_INVALID_FIELD = 3,
    /// The given values leave the result undetermined.
    FRAMEOP_UNDETERMINED = 4,
    /// A solver did not reach its accuracy.
    FRAMEOP_NOT_CONVERGED = 5,
    /// The call needs more memory than there is, or than `memory_limit` allows.
    FRAMEOP_OUT_OF_MEMORY = 6,
    /// The progress callback asked to stop.
    FRAMEOP_CANCELLED = 7,
    /// A file could not be opened, read or written.
    FRAMEOP_IO_ERROR = 8,
    /// A file's content is malformed, or its format is unknown.
    FRAMEOP_INVALID_FILE = 9,
    /// The operator or refinement is NULL, was destroyed, or never came from the library.
    FRAMEOP_INVALID_HANDLE = 10,
    /// Another call is using the operator or refinement, on another thread or further up this one's stack.
    FRAMEOP_BUSY = 11,
    /// A fault in the library. The operator stays usable; please report the message.
    FRAMEOP_INTERNAL_ERROR = 12,
}
use frameop_status::*;

/// Why a call failed: the library's own errors, and those that only the C API has.
pub(super) enum Failure {
    /// Its indices are not yet shifted to the caller's base.
    Library(Error),
    Worded(frameop_status, String),
}

pub(super) type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl Failure {
    /// Fixes the wording, with indices counted from `base`.
    pub fn in_base(self, base: usize) -> Self {
        let (status, message) = self.into_parts(base);
        Self::Worded(status, message)
    }

    /// Makes this the calling thread's last error.
    pub fn record(self) -> frameop_status {
        let (status, message) = self.into_parts(0);
        LAST_ERROR.with(|text| text.set(&message));
        status
    }

    fn into_parts(self, base: usize) -> (frameop_status, String) {
        let error = match self {
            Self::Library(error) => error,
            Self::Worded(status, message) => return (status, message),
        };
        let status = match error.kind() {
            ErrorKind::InvalidArgument => FRAMEOP_INVALID_ARGUMENT,
            ErrorKind::InvalidMesh => FRAMEOP_INVALID_MESH,
            ErrorKind::InvalidField => FRAMEOP_INVALID_FIELD,
            ErrorKind::Undetermined => FRAMEOP_UNDETERMINED,
            ErrorKind::NotConverged => FRAMEOP_NOT_CONVERGED,
            ErrorKind::OutOfMemory => FRAMEOP_OUT_OF_MEMORY,
            ErrorKind::Cancelled => FRAMEOP_CANCELLED,
            ErrorKind::Io => FRAMEOP_IO_ERROR,
            ErrorKind::Format => FRAMEOP_INVALID_FILE,
        };
        (status, error.message(base))
    }
}

const TEXT_BYTES: usize = 2048;

/// A message lent to C. It has no destructor, so it also serves calls that are made while a thread or process ends.
pub(super) struct Text(Cell<[u8; TEXT_BYTES]>);

impl Text {
    pub const fn new() -> Self {
        Self(Cell::new([0; TEXT_BYTES]))
    }

    /// Holds `message`, without its middle if it is too long: the cause tends to follow a long path.
    pub fn set(&self, message: &str) {
        const KEPT: usize = TEXT_BYTES / 2 - 8;
        let mut message = message.replace('\0', " ");
        if message.len() >= TEXT_BYTES {
            let boundary = |from: usize| (from..).find(|&at| message.is_char_boundary(at)).unwrap_or(from);
            message.replace_range(boundary(KEPT)..boundary(message.len() - KEPT), " ... ");
        }
        let mut bytes = [0; TEXT_BYTES];
        bytes[..message.len()].copy_from_slice(message.as_bytes());
        self.0.set(bytes);
    }

    pub fn as_ptr(&self) -> *const c_char {
        self.0.as_ptr().cast()
    }
}

thread_local! {
    static LAST_ERROR: Text = const { Text::new() };
}

// The header cannot take its numbers from Cargo.toml.
const _: () = {
    const fn is(number: u32, digits: &str) -> bool {
        matches!(u32::from_str_radix(digits, 10), Ok(parsed) if parsed == number)
    }
    assert!(is(FRAMEOP_VERSION_MAJOR, env!("CARGO_PKG_VERSION_MAJOR")));
    assert!(is(FRAMEOP_VERSION_MINOR, env!("CARGO_PKG_VERSION_MINOR")));
    assert!(is(FRAMEOP_VERSION_PATCH, env!("CARGO_PKG_VERSION_PATCH")));
};

/// The library's version, such as "1.2.3".
#[unsafe(no_mangle)]
pub extern "C" fn frameop_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// What went wrong, and where, in the last call that failed on this thread; "" if none has. The text stays until
/// another call fails on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_last_error() -> *const c_char {
    LAST_ERROR.with(Text::as_ptr)
}

/// A status's name in lower case, such as "out_of_memory"; "unknown" for a number that is no status.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_status_name(status: frameop_status_Layout) -> *const c_char {
    let name = match checked(status, "status") {
        Ok(FRAMEOP_OK) => c"ok",
        Ok(FRAMEOP_INVALID_ARGUMENT) => c"invalid_argument",
        Ok(FRAMEOP_INVALID_MESH) => c"invalid_mesh",
        Ok(FRAMEOP_INVALID_FIELD) => c"invalid_field",
        Ok(FRAMEOP_UNDETERMINED) => c"undetermined",
        Ok(FRAMEOP_NOT_CONVERGED) => c"not_converged",
        Ok(FRAMEOP_OUT_OF_MEMORY) => c"out_of_memory",
        Ok(FRAMEOP_CANCELLED) => c"cancelled",
        Ok(FRAMEOP_IO_ERROR) => c"io_error",
        Ok(FRAMEOP_INVALID_FILE) => c"invalid_file",
        Ok(FRAMEOP_INVALID_HANDLE) => c"invalid_handle",
        Ok(FRAMEOP_BUSY) => c"busy",
        Ok(FRAMEOP_INTERNAL_ERROR) => c"internal_error",
        Err(_) => c"unknown",
    };
    name.as_ptr()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_message_keeps_both_ends_and_whole_characters() {
        let text = Text::new();
        text.set(&format!("cannot read {}: no such file", "\u{20ac}".repeat(5000)));
        let bytes = text.0.get();
        let kept = std::ffi::CStr::from_bytes_until_nul(&bytes).unwrap().to_str().unwrap();
        assert!(kept.starts_with("cannot read \u{20ac}") && kept.ends_with("\u{20ac}: no such file"));
    }
}
