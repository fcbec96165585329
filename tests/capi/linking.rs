//! The settings of `build.rs` reach our shared library, and not that of a crate which depends on ours.

use std::process::Command;

use crate::compiler::{folder, succeed};
use crate::in_project;

#[test]
fn our_linker_settings_stay_out_of_other_libraries() {
    // Two empty crates stand in, since building the real one again would take minutes.
    let root = folder("linking");
    std::fs::remove_dir_all(&root).unwrap();
    for (name, dependencies) in [("ours", ""), ("theirs", "ours = { path = '../ours' }")] {
        let manifest = format!(
            "package = {{ name = '{name}', edition = '2024' }}\n\
             lib = {{ path = 'lib.rs', crate-type = ['rlib', 'cdylib'] }}\n\
             dependencies = {{ {dependencies} }}\n\
             workspace = {{}}\n"
        );
        std::fs::create_dir_all(root.join(name)).unwrap();
        std::fs::write(root.join(name).join("Cargo.toml"), manifest).unwrap();
        std::fs::write(root.join(name).join("lib.rs"), "").unwrap();
    }
    std::fs::copy(in_project("build.rs"), root.join("ours/build.rs")).unwrap();

    for (name, is_ours) in [("ours", true), ("theirs", false)] {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--offline", "--target-dir", "target"]).current_dir(root.join(name));
        succeed(cargo.env("FRAMEOP_SONAME", "libframeop.so.0").env_remove("CARGO_PRIMARY_PACKAGE"));
        let library = root.join(format!("{name}/target/debug/lib{name}.so"));
        let listing = String::from_utf8(succeed(Command::new("readelf").arg("-d").arg(library)).stdout).unwrap();
        assert_eq!([listing.contains("NODELETE"), listing.contains("libframeop.so.0")], [is_ours; 2], "{listing}");
    }
}
