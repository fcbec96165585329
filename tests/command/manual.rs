//! The commands in the manual and the tutorial work as they are written.

use std::path::Path;
use std::process::Command;

use crate::folder::Folder;
use crate::{shapes, time_limit};

const MANUAL: &str = include_str!("../../docs/command.md");

/// Runs the shell blocks of `page`, which must warn of nothing and write at least so many files.
fn run_examples(folder: &Folder, page: &str, least_files: usize) {
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let script: String = blocks.collect();

    let binaries = Path::new(env!("CARGO_BIN_EXE_frameop")).parent().unwrap().to_owned();
    let inherited = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths([binaries].into_iter().chain(std::env::split_paths(&inherited))).unwrap();
    let output = time_limit::output(Command::new("sh").args(["-ec", &script]).env("PATH", path).current_dir(&folder.0));
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && said.lines().all(|line| line.starts_with("note: ")), "{said}");

    let words: Vec<&str> = script.split_whitespace().collect();
    let promised: Vec<&str> = words.windows(2).filter(|pair| pair[0] == "-o").map(|pair| pair[1]).collect();
    assert!(promised.len() >= least_files && promised.iter().all(|name| folder.0.join(name).is_file()), "{promised:?}");
}

#[test]
fn every_example_runs_and_writes_its_files() {
    let folder = Folder::new("manual");
    folder.mesh("volume.mesh", &shapes::ball(3));
    folder.mesh("surface.mesh", &shapes::torus([24, 12], [1.0, 0.4]));
    run_examples(&folder, MANUAL, 11);
}

#[test]
fn the_tutorial_runs_on_a_mesh_of_ones_own() {
    let folder = Folder::new("tutorial");
    let (vertices, triangles) = shapes::torus([60, 24], [1.0, 0.35]);
    frameop::io::write_mesh(folder.0.join("shape.obj"), vertices.view(), triangles.view()).unwrap();
    run_examples(&folder, include_str!("../../docs/tutorial.md"), 6);
}

#[test]
fn every_option_is_in_the_manual() {
    let folder = Folder::new("help");
    let commands = "demo eigs diffuse interpolate solve gradient hessian distance pattern quads hexes field refine transfer boundary";
    for command in commands.split(' ') {
        let help = String::from_utf8(folder.run(&format!("{command} -h")).stdout).unwrap();
        let options = help.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
        for option in options.filter(|word| word.starts_with("--") && *word != "--help") {
            assert!(MANUAL.contains(option), "{command} {option}");
        }
    }
}
