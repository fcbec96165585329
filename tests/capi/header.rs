//! The committed header is the one that the source gives.

use std::path::Path;

#[test]
fn the_header_is_fresh() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(root.join("src/ffi/mod.rs")).generate();
    let mut generated = Vec::new();
    bindings.unwrap().write(&mut generated);
    let (path, generated) = (root.join("include/frameop.h"), String::from_utf8(generated).unwrap());
    if std::env::var_os("FRAMEOP_UPDATE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap().lines().eq(generated.lines()),
        "include/frameop.h is out of date; run FRAMEOP_UPDATE_HEADER=1 cargo test --test capi header"
    );
}
