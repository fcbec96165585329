//! Why the command stopped, and the exit status that says so.

use frameop::ErrorKind;

pub type Result<T> = std::result::Result<T, Failure>;

pub struct Failure {
    pub status: u8,
    pub message: String,
}

impl Failure {
    /// A file cannot be read or written, or what it holds cannot be used.
    pub fn input(message: String) -> Self {
        Self { status: 1, message }
    }

    /// The command line is wrong. The status is the one that the argument parser gives.
    pub fn usage(message: String) -> Self {
        Self { status: 2, message }
    }

    /// Names the file that the library's message is about.
    pub fn about(path: &std::path::Path) -> impl Fn(frameop::Error) -> Self {
        move |error| Self { message: format!("{}: {error}", path.display()), ..error.into() }
    }
}

impl From<frameop::Error> for Failure {
    fn from(error: frameop::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::NotConverged => 3,
            ErrorKind::OutOfMemory => 4,
            _ => 1,
        };
        Self { status, message: error.to_string() }
    }
}
