//! The experiments of the paper, and patterns, quads and hexahedra, on generated shapes or on a mesh of your own.
//!
//! `cargo run --release --example experiments -- all` writes a picture and a table for each. The claim that each makes
//! is tested at the foot of its module, on smaller meshes.

mod ball;
mod colouring;
mod conformal;
mod controls;
mod cylinder;
mod dirichlet;
mod distance;
mod hexes;
mod impulse;
mod pattern;
mod quads;
mod spectrum;
mod square;
mod support;
mod warp;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use frameop::MeshKind::{self, Planar, Surface, Volume};

use support::{Domain, Report, Result};

type Experiment = fn(Option<&Domain>) -> Result<Report>;

/// Each experiment's name, the kinds of mesh that it takes, and its code.
const EXPERIMENTS: [(&str, &[MeshKind], Experiment); 14] = [
    ("dirichlet", &[Planar], dirichlet::run),
    ("spectrum", &[Planar], spectrum::run),
    ("square", &[Planar], square::run),
    ("ball", &[Volume], ball::run),
    ("impulse", &[Planar, Surface, Volume], impulse::run),
    ("cylinder", &[Volume], cylinder::run),
    ("warp", &[Planar], warp::run),
    ("distance", &[Planar, Surface, Volume], distance::run),
    ("colouring", &[Planar], colouring::run),
    ("conformal", &[Planar, Surface, Volume], conformal::run),
    ("pattern", &[Planar, Surface], pattern::run),
    ("quads", &[Planar, Surface], quads::run),
    ("controls", &[], controls::run),
    ("hexes", &[Volume], hexes::run),
];

/// Runs the experiments of "Frame Field Operators", writing NAME.png and NAME.md for each.
#[derive(Parser)]
struct Arguments {
    /// The experiment to run
    #[arg(value_parser = EXPERIMENTS.iter().map(|experiment| experiment.0).chain(["all"]).collect::<Vec<_>>())]
    name: String,
    /// Use this mesh, centred and scaled to fit [-1, 1], in place of the generated shapes
    #[arg(long, value_name = "FILE")]
    mesh: Option<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "target/experiments")]
    out: PathBuf,
}

fn main() -> ExitCode {
    run(&Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run(Arguments { name: wanted, mesh, out }: &Arguments) -> Result<ExitCode> {
    let given = mesh.as_deref().map(Domain::read).transpose()?;
    std::fs::create_dir_all(out).map_err(|error| format!("cannot create {}: {error}", out.display()))?;
    let mut status = ExitCode::SUCCESS;
    for (name, kinds, experiment) in EXPERIMENTS.into_iter().filter(|(name, ..)| wanted == name || wanted == "all") {
        if let Some(kind) = given.as_ref().map(|domain| domain.mesh.kind()).filter(|kind| !kinds.contains(kind)) {
            eprintln!("skipped {name}: it takes no {kind:?} mesh");
            status = if wanted == name { ExitCode::FAILURE } else { status };
            continue;
        }
        match experiment(given.as_ref()) {
            Ok(Report { picture, table }) => {
                let path = out.join(name).with_extension("png");
                picture.save(&path)?;
                frameop::io::write_atomically(path.with_extension("md"), |file| file.write_all(table.as_bytes()))?;
                writeln!(std::io::stdout(), "{}\n\n{table}", path.display())?;
            }
            Err(error) => {
                eprintln!("error: {name}: {error}");
                status = ExitCode::FAILURE;
            }
        }
    }
    Ok(status)
}
