//! The programs in `tests/c`. Each checks its own results, and neither it nor the library may print anything.

use std::ffi::OsStr;

use crate::compiler::{Linking, Program, shared_library, succeed};
use crate::{in_project, time_limit};

fn passes_in_silence(name: &str, linking: Linking, arguments: &[&OsStr]) {
    let program = Program::compile(name, &in_project(&format!("tests/c/{name}.c")), linking);
    let output = succeed(&mut program.command(arguments));
    assert_eq!(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()), "");
}

#[test]
fn results_are_right_in_any_layout_and_with_older_options() {
    passes_in_silence("results", Linking::Static, &[]);
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    passes_in_silence("bad_input", Linking::Shared, &[]);
}

#[test]
fn errors_adapting_and_loads_are_right_and_refuse_bad_input() {
    passes_in_silence("problems", Linking::Shared, &[]);
}

#[test]
fn hexahedra_arrive_in_a_struct_of_any_version() {
    passes_in_silence("hexes", Linking::Shared, &[]);
}

#[test]
fn threads_cancellation_and_fork_do_no_harm() {
    passes_in_silence("host", Linking::Shared, &[]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only Linux enforces the limit")]
fn a_limit_on_address_space_never_aborts() {
    passes_in_silence("address_limit", Linking::Shared, &[]);
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only debug builds can be made to panic")]
fn a_panic_comes_back_as_a_status() {
    passes_in_silence("panic", Linking::Shared, &[]);
}

#[test]
fn the_library_can_be_loaded_and_unloaded_repeatedly() {
    passes_in_silence("unload", Linking::None, &[shared_library().as_os_str()]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only Linux lists a process's threads, in /proc")]
fn no_thread_outlives_a_call() {
    let program = Program::compile("threads", &in_project("tests/c/unload.c"), Linking::None);
    succeed(&mut program.command(&[shared_library().as_os_str(), "count-threads".as_ref()]));
}

#[test]
fn seeded_sequences_of_calls_keep_the_promises() {
    passes_in_silence("calls", Linking::Shared, &["0".as_ref(), "300".as_ref()]);
}

#[test]
fn what_modellers_make_is_solved_in_every_scheme_on_a_small_stack() {
    let program = Program::compile("modellers", &in_project("tests/c/modellers.c"), Linking::Shared);
    let output = time_limit::output(&mut program.command(&["0".as_ref(), "14".as_ref()]));
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && said.matches("passed").count() == 14, "{}\n{said}", output.status);
}

#[test]
fn the_frozen_clients_still_run() {
    passes_in_silence("frozen/client", Linking::Shared, &[]);
    passes_in_silence("frozen-0.2/client", Linking::Shared, &[]);
    passes_in_silence("frozen-0.3/client", Linking::Shared, &[]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_library_exports_what_the_header_declares_and_no_more() {
    use std::collections::BTreeSet;

    use crate::declarations::Header;

    let listing = succeed(std::process::Command::new("nm").args(["-D", "--defined-only"]).arg(shared_library())).stdout;
    let listing = String::from_utf8(listing).unwrap();
    let exported: BTreeSet<_> = listing.lines().map(|line| line.rsplit(' ').next().unwrap()).collect();
    let declared = Header::read(crate::header::HEADER).functions;
    assert_eq!(exported, declared.iter().map(|function| function.name.as_str()).collect());
}
