//! The committed header is the one that the source gives, and it keeps what the frozen ones declare.

use std::path::{Path, PathBuf};

use crate::declarations::{Header, Variable, code};
use crate::in_project;

pub const HEADER: &str = "include/frameop.h";
/// A folder for each release, with its header and a client.
const FROZEN: [&str; 3] = ["tests/c/frozen", "tests/c/frozen-0.2", "tests/c/frozen-0.3"];

fn check_fresh(path: &str, generated: &str) {
    if std::env::var_os("FRAMEOP_UPDATE_HEADER").is_some() {
        std::fs::write(in_project(path), generated).unwrap();
    }
    assert!(
        std::fs::read_to_string(in_project(path)).unwrap().lines().eq(generated.lines()),
        "{path} is out of date; run FRAMEOP_UPDATE_HEADER=1 cargo test --test capi header"
    );
}

/// Copies `src/ffi` with the pointer types that cbindgen does not know spelt as ones of the same layout that it does.
/// Returns the copy's root module.
fn source_for_cbindgen() -> PathBuf {
    const SPELLINGS: [(&str, &str); 5] = [
        ("char_p_ref<'_>", "&c_char"),
        ("char_p_ref<'static>", "&'static c_char"),
        ("char_p_ref<'a>", "&'a c_char"),
        ("Out<'_, ", "NonNull<"),
        ("OptionsRef<'_, frameop_", "Option<&frameop_"),
    ];
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ffi");
    std::fs::create_dir_all(&copy).unwrap();
    for entry in std::fs::read_dir(in_project("src/ffi")).unwrap().map(Result::unwrap) {
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let text = SPELLINGS.iter().fold(text, |text, (ours, known)| text.replace(ours, known));
        std::fs::write(copy.join(entry.file_name()), text).unwrap();
    }
    copy.join("mod.rs")
}

#[test]
fn the_header_and_its_python_twin_are_fresh() {
    let config = cbindgen::Config::from_file(in_project("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(source_for_cbindgen()).generate();
    let mut generated = Vec::new();
    bindings.unwrap().write(&mut generated);
    check_fresh(HEADER, &String::from_utf8(generated).unwrap());
    check_fresh("bindings/python/frameop/_declarations.py", &crate::ctypes::module(&Header::read(HEADER)));
}

#[test]
fn the_frozen_clients_call_every_frozen_function() {
    let mut clients = String::new();
    for folder in FROZEN {
        clients += &code(&format!("{folder}/client.c"));
        let frozen = Header::read(&format!("{folder}/frameop.h")).functions;
        assert!(frozen.len() > 40);
        for function in frozen {
            assert!(clients.contains(&format!("{}(", function.name)), "{} is not called", function.name);
        }
    }
}

#[test]
fn every_frozen_constant_member_and_argument_stays() {
    fn find<'a, T>(items: &'a [(String, T)], name: &str) -> &'a T {
        &items.iter().find(|item| item.0 == name).unwrap_or_else(|| panic!("{name} is gone")).1
    }
    let types = |variables: &[Variable]| -> Vec<_> {
        variables.iter().map(|variable| (variable.base_type.clone(), variable.stars)).collect()
    };
    let current = Header::read(HEADER);
    for frozen in FROZEN.map(|folder| Header::read(&format!("{folder}/frameop.h"))) {
        assert!(frozen.enums.len() >= 7 && frozen.structs.len() >= 7);
        for (name, constants) in &frozen.enums {
            assert!(find(&current.enums, name).starts_with(constants), "{name} has changed");
        }
        for (name, members) in &frozen.structs {
            let now = find(&current.structs, name);
            let may_grow = members[0].name == "size" || name == "frameop_progress";
            let same_names = now.iter().zip(members).all(|(a, b)| a.name == b.name);
            assert!(same_names && types(now).starts_with(&types(members)), "{name} has changed");
            assert!(may_grow || now.len() == members.len(), "{name} has grown");
        }
        for function in &frozen.functions {
            let now = current.functions.iter().find(|now| now.name == function.name);
            assert_eq!(now.map(|now| types(&now.arguments)), Some(types(&function.arguments)), "{}", function.name);
        }
    }
}
