//! Compiles C programs against the library that cargo built for these tests, and runs them.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::{in_project, time_limit};

/// Cargo puts the libraries beside the test program.
fn beside_this_program(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(name)
}

pub fn shared_library() -> PathBuf {
    beside_this_program(&format!("{DLL_PREFIX}frameop.{DLL_EXTENSION}"))
}

pub enum Linking {
    Shared,
    Static,
    /// The program loads the library itself.
    None,
}

/// A folder for one test's program and files.
pub fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("capi").join(name);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

pub struct Program {
    pub folder: PathBuf,
}

impl Program {
    pub fn compile(name: &str, source: &Path, linking: Linking) -> Self {
        let folder = folder(name);
        let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
        compiler.args(["-std=c99", "-O1", "-Wall", "-Wextra", "-pedantic", "-Werror", "-DSEEDED", "-pthread", "-I"]);
        compiler.arg(in_project("include")).arg(source).arg("-o").arg(folder.join("program"));
        match linking {
            Linking::Shared => {
                compiler.arg(shared_library()).arg(format!("-Wl,-rpath,{}", beside_this_program("").display()))
            }
            Linking::Static => compiler.arg(beside_this_program("libframeop.a")),
            Linking::None => &mut compiler,
        };
        succeed(compiler.args(["-lm", "-ldl"]));
        Self { folder }
    }

    pub fn command(&self, arguments: &[&OsStr]) -> Command {
        let mut command = Command::new(self.folder.join("program"));
        command.args(arguments).current_dir(&self.folder);
        command
    }
}

pub fn succeed(command: &mut Command) -> Output {
    let output = time_limit::output(command);
    assert!(output.status.success(), "{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    output
}
