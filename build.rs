//! Linker settings for the shared library.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=FRAMEOP_SONAME");
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    // Packagers set this. It has no default, since programs would then look for a file that cargo does not write.
    let soname = env::var("FRAMEOP_SONAME").ok();
    let link = |argument: &str| println!("cargo::rustc-link-arg-cdylib=-Wl,{argument}");

    if target("VENDOR") == "apple" {
        link(&format!("-install_name,@rpath/{}", soname.as_deref().unwrap_or("libframeop.dylib")));
    } else if target("FAMILY") == "unix" {
        // The host's threads may hold our thread-local destructors, so the code must outlive `dlclose`.
        link("-z,nodelete");
        if let Some(soname) = soname {
            link(&format!("-soname,{soname}"));
        }
    }
}
