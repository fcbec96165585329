//! Every host offers all that the header has: each function, each option, and each value of an enum.
//!
//! This only finds a name that a host's code never uses. Whether it is used rightly is for the host's own tests.

use std::collections::HashSet;

use crate::declarations::Header;
use crate::header::HEADER;
use crate::in_project;

/// The words in the files of `folders` that have one of the `endings`, outside comments that start with `comment`.
fn words(folders: &[&str], endings: &[&str], comment: &str) -> HashSet<String> {
    let mut words = HashSet::new();
    for entry in folders.iter().flat_map(|folder| std::fs::read_dir(in_project(folder)).unwrap()) {
        let path = entry.unwrap().path();
        // The generated declarations name everything, and offer nothing.
        if path.extension().is_some_and(|ending| endings.contains(&ending.to_str().unwrap()))
            && !path.ends_with("_declarations.py")
        {
            let text = std::fs::read_to_string(path).unwrap();
            let lines = text.lines().map(|line| line.split(comment).next().unwrap());
            let parts = lines.flat_map(|line| line.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
            words.extend(parts.map(str::to_owned));
        }
    }
    words
}

/// The functions, and the members of the structs of options.
fn calls_and_options(header: &Header) -> Vec<&str> {
    let options = header.structs.iter().filter(|(name, _)| name.ends_with("_options")).flat_map(|(_, members)| members);
    let options = options.map(|member| member.name.as_str()).filter(|name| !["size", "reserved"].contains(name));
    header.functions.iter().map(|function| function.name.as_str()).chain(options).collect()
}

/// The constants that a user chooses between, or is told.
fn choices(header: &Header) -> Vec<&str> {
    let enums = header
        .enums
        .iter()
        .filter(|(name, _)| !["frameop_status", "frameop_warning_kind", "frameop_type"].contains(&name.as_str()));
    enums.flat_map(|(_, constants)| constants).map(|(name, _)| name.as_str()).collect()
}

/// `needless` are the names for which the host has its own means.
#[track_caller]
fn check_offers(host: &HashSet<String>, names: &[&str], needless: &[&str]) {
    assert!(names.len() > 15);
    let missing: Vec<_> = names.iter().filter(|&name| !host.contains(*name) && !needless.contains(name)).collect();
    assert!(missing.is_empty(), "frameop.h has these, and this host does not: {missing:?}");
}

#[test]
fn cpp_offers_everything() {
    let (header, host) = (Header::read(HEADER), words(&["include", "include/frameop"], &["hpp"], "//"));
    check_offers(&host, &calls_and_options(&header), &["frameop_status_name", "frameop_next_warning"]);
    check_offers(&host, &choices(&header), &[]);
}

/// The names of its choices are generated, and its own tests compare its statuses with the header's.
#[test]
fn python_offers_everything() {
    let (header, host) = (Header::read(HEADER), words(&["bindings/python/frameop"], &["py"], "#"));
    let needless = [
        "frameop_status_name",
        "frameop_warning_kind_name",
        "frameop_next_warning",
        "frameop_eigs",
        "frameop_eigs_near",
        "index_base",
        "progress_data",
    ];
    check_offers(&host, &calls_and_options(&header), &needless);
}

#[test]
fn matlab_offers_everything() {
    let (header, host) = (Header::read(HEADER), words(&["bindings/matlab/gateway"], &["c", "h"], "//"));
    check_offers(&host, &calls_and_options(&header), &["frameop_next_warning", "frameop_eigs", "frameop_eigs_near"]);

    // It lists each enum's values as strings, in which FRAMEOP_FORM_AXIS_ALIGNED is "axisAligned". Weld is a flag.
    let host = host.iter().map(|word| word.to_uppercase()).collect();
    let values = choices(&header).into_iter().filter(|name| !name.starts_with("FRAMEOP_WELD_"));
    let values: Vec<String> = values.map(|name| name.split('_').skip(2).collect()).collect();
    check_offers(&host, &values.iter().map(String::as_str).collect::<Vec<_>>(), &[]);
}
