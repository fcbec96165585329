//! The `frameop` command: the library's operations on mesh files, with results as tables, VTK files and pictures.

mod commands;
mod conditions;
mod console;
mod failure;
mod input;
mod obj;
mod output;
mod place;
mod values;

use std::process::ExitCode;

use clap::Parser;
use frameop::Runtime;

use commands::Command;
use console::Console;

/// Eigenfunctions, diffusion, interpolation, distances, patterns and quad meshes that follow a field of crosses or frames.
///
/// Try `frameop demo`, which needs no file. Vertices, elements and eigenvalues are counted from 0.
#[derive(Parser)]
#[command(version, max_term_width = 120)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Running", display_order = 100)]
    threads: Option<usize>,
    /// Refuse work that needs more memory than this, such as 500M or 8G [default: what is free]
    #[arg(long, global = true, value_name = "SIZE", value_parser = values::bytes)]
    #[arg(help_heading = "Running", display_order = 101)]
    memory_limit: Option<u64>,
    /// Show no progress, notes or warnings
    #[arg(short, long, global = true, help_heading = "Running", display_order = 102)]
    quiet: bool,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let runtime =
        Runtime::default().threads(arguments.threads.unwrap_or(0)).memory_limit(arguments.memory_limit.unwrap_or(0));
    let console = Console::new(runtime, arguments.quiet);
    match arguments.command.run(&console) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console.error(&failure.message);
            ExitCode::from(failure.status)
        }
    }
}
