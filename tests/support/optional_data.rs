//! The optional folder of real meshes and reference values beside the checkout.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A file or folder in it. If that is not there, says so past the test harness, which hides what passing tests print.
pub fn shared(name: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    if !path.exists() {
        writeln!(std::io::stderr().lock(), "SKIPPED: a test needs ../shared/{name}, which is not there").unwrap();
    }
    path.exists().then_some(path)
}
