//! An empty folder for one test, in which the command runs.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use ndarray::Array2;

use crate::shapes::Shape;
use crate::time_limit;

pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new(name: &str) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("command").join(name);
        if path.exists() {
            std::fs::remove_dir_all(&path).unwrap();
        }
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.join(name), text).unwrap();
    }

    /// Writes a Medit file, which holds triangles and tetrahedra alike.
    pub fn mesh(&self, name: &str, (vertices, elements): &Shape) {
        let mut text =
            format!("MeshVersionFormatted 2\nDimension {}\nVertices\n{}\n", vertices.ncols(), vertices.nrows());
        text.extend(
            vertices.rows().into_iter().map(|row| row.fold(String::new(), |line, x| line + &format!("{x} ")) + "0\n"),
        );
        text += &format!("{}\n{}\n", if elements.ncols() == 3 { "Triangles" } else { "Tetrahedra" }, elements.nrows());
        text.extend(
            elements
                .rows()
                .into_iter()
                .map(|row| row.fold(String::new(), |line, i| line + &format!("{} ", i + 1)) + "0\n"),
        );
        self.write(name, &(text + "End\n"));
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_frameop"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> Output {
        let output = time_limit::output(&mut self.command(arguments));
        assert!(output.status.success(), "frameop {arguments}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    /// What a command prints, which must be rows of numbers and nothing else.
    #[track_caller]
    pub fn rows(&self, arguments: &str) -> Array2<f64> {
        let text = String::from_utf8(self.run(arguments).stdout).unwrap();
        let numbers: Vec<f64> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
        let rows = text.lines().count();
        Array2::from_shape_vec((rows, numbers.len() / rows.max(1)), numbers).unwrap()
    }

    /// Runs a command that must fail with `status`, saying `phrase` and printing no result.
    #[track_caller]
    pub fn fails(&self, arguments: &str, status: i32, phrase: &str) {
        let output = time_limit::output(&mut self.command(arguments));
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "frameop {arguments}: {message}");
        assert!(message.contains(phrase) && output.stdout.is_empty(), "frameop {arguments}: {message}");
    }
}
