//! The committed header is the one that the source gives, and it keeps what the frozen one declares.

use std::collections::BTreeSet;

use crate::in_project;

fn read(path: &str) -> String {
    std::fs::read_to_string(in_project(path)).unwrap()
}

/// The header without its comments and line breaks.
fn code(header: &str) -> String {
    let text = read(header);
    let words = text.lines().flat_map(|line| line.split("//").next().unwrap().split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}

/// The functions that a header declares for the library to export.
pub fn functions(header: &str) -> BTreeSet<String> {
    let code = code(header);
    let declarations = code.split_once("extern \"C\" {").unwrap().1.split_once('}').unwrap().0;
    let name = |declaration: &str| Some(declaration.split_once('(')?.0.rsplit([' ', '*']).next()?.to_owned());
    declarations.split(';').filter_map(name).collect()
}

#[test]
fn the_header_is_fresh() {
    let config = cbindgen::Config::from_file(in_project("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(in_project("src/ffi/mod.rs")).generate();
    let mut generated = Vec::new();
    bindings.unwrap().write(&mut generated);
    let (path, generated) = (in_project("include/frameop.h"), String::from_utf8(generated).unwrap());
    if std::env::var_os("FRAMEOP_UPDATE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap().lines().eq(generated.lines()),
        "include/frameop.h is out of date; run FRAMEOP_UPDATE_HEADER=1 cargo test --test capi header"
    );
}

#[test]
fn the_frozen_client_calls_every_frozen_function() {
    let (client, frozen) = (code("tests/c/frozen/client.c"), functions("tests/c/frozen/frameop.h"));
    assert!(frozen.contains("frameop_version") && frozen.contains("frameop_free_array"));
    for function in frozen {
        assert!(client.contains(&format!("{function}(")), "{function} is not called");
    }
}

#[test]
fn every_frozen_constant_keeps_its_number() {
    let (current, frozen) = (code("include/frameop.h"), code("tests/c/frozen/frameop.h"));
    let words: Vec<&str> = frozen.split(' ').collect();
    let constants: Vec<_> =
        words.windows(3).filter(|words| words[0].starts_with("FRAMEOP_") && words[1] == "=").collect();
    assert!(constants.len() > 30);
    for constant in constants.iter().map(|words| words.join(" ")) {
        assert!(current.contains(&constant), "{constant} has changed");
    }
}
