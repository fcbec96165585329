//! The C example and the code in the guide.

use std::f64::consts::PI;
use std::fmt::Write;
use std::path::Path;

use crate::compiler::{Linking, Program, folder, succeed};
use crate::{in_project, time_limit};

/// Writes a grid of quads on the unit square.
fn write_square(path: &Path) {
    const SIDE: usize = 33;
    let mut text = String::new();
    for v in 0..SIDE * SIDE {
        writeln!(text, "v {} {} 0", (v % SIDE) as f64 / 32.0, (v / SIDE) as f64 / 32.0).unwrap();
    }
    for v in (1..SIDE * (SIDE - 1)).filter(|v| v % SIDE != 0) {
        writeln!(text, "f {v} {} {} {}", v + 1, v + SIDE + 1, v + SIDE).unwrap();
    }
    std::fs::write(path, text).unwrap();
}

fn example(name: &str) -> Program {
    Program::compile(name, &in_project("examples/c/modes.c"), Linking::Shared)
}

/// Runs the example, checks what holds on any connected mesh, and returns the eigenvalues.
fn eigenvalues(example: &Program, mesh: &Path) -> Vec<f64> {
    let output = succeed(&mut example.command(&[mesh.as_os_str(), "modes.vtk".as_ref()])).stdout;
    let output = String::from_utf8(output).unwrap();
    let numbers = |line: &str| line.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<f64>>();
    let mut lines: Vec<_> = output.lines().map(numbers).collect();
    let heat = lines.pop().unwrap();
    assert!((heat[0] - 1.0).abs() < 1e-8 && heat[1] > 0.0 && heat[1] < 0.5, "{output}");
    let values: Vec<f64> = lines.iter().map(|line| line[1]).collect();
    assert!(values.len() == 64 && values[0] == 0.0 && values[1] > 0.0 && values.is_sorted(), "{output}");
    std::fs::remove_file(example.folder.join("modes.vtk")).unwrap();
    values
}

#[test]
fn the_example_finds_the_spectrum_of_a_square() {
    let example = example("example");
    let mesh = example.folder.join("square.obj");
    write_square(&mesh);
    for (value, k) in eigenvalues(&example, &mesh)[1..5].iter().zip([1.0, 1.0, 2.0, 2.0]) {
        assert!((value / (0.01 * (k * PI).powi(4)) - 1.0).abs() < 0.02, "{value}");
    }
    let failure = time_limit::output(&mut example.command(&["missing.obj".as_ref()]));
    assert!(failure.status.code() == Some(1) && String::from_utf8_lossy(&failure.stderr).contains("missing.obj"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_example_runs_on_real_meshes() {
    let meshes = crate::optional_data::shared("meshes");
    let example = example("real meshes");
    for name in ["disk.obj", "78322_gear.2.mesh"] {
        eigenvalues(&example, &meshes.join(name));
    }
}

/// The guide's first block is a whole program, and each later one goes where that says so.
#[test]
fn the_code_in_the_guide_runs() {
    const PLACE: &str = "    // The other examples on this page go here.\n";
    let guide = std::fs::read_to_string(in_project("docs/c-api.md")).unwrap().replace("\r\n", "\n");
    let blocks: Vec<&str> = guide.split("```c\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
    assert!(blocks.len() > 3 && blocks[0].contains(PLACE));
    let (functions, statements): (Vec<&str>, Vec<&str>) =
        blocks[1..].iter().partition(|block| block.starts_with("static"));
    let statements: String = statements.iter().map(|block| format!("{{\n{block}}}\n")).collect();
    let program = blocks[0].replace(PLACE, &statements).replace("int main", &(functions.concat() + "int main"));
    let folder = folder("guide");
    write_square(&folder.join("shape.obj"));
    std::fs::write(folder.join("guide.c"), program).unwrap();
    let output = succeed(&mut Program::compile("guide", &folder.join("guide.c"), Linking::Shared).command(&[]));
    assert!(String::from_utf8_lossy(&output.stdout).starts_with("first non-zero eigenvalue: 9.7"));
}
