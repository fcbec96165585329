//! The C API as C programs see it. These tests need only a C compiler; `tests/c/run` repeats them under valgrind.

#[cfg(unix)]
mod compiler;
mod ctypes;
mod declarations;
#[cfg(unix)]
mod examples;
mod header;
mod hosts;
#[cfg(target_os = "linux")]
mod linking;
#[cfg(unix)]
mod programs;
mod source;

use std::path::{Path, PathBuf};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[path = "../support/optional_data.rs"]
mod optional_data;
#[cfg(unix)]
#[path = "../support/time_limit.rs"]
mod time_limit;
