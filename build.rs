//! Linker settings for the shared library.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=FRAMEOP_SONAME");
    // Cargo passes these settings on to every shared library that depends on this crate, which would then get our name.
    // It says which packages were asked for only while it compiles this script.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_none() {
        return;
    }
    let target = |key: &str| std::env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let link = |argument: &str| println!("cargo::rustc-link-arg-cdylib={argument}");
    if target("VENDOR") == "apple" {
        // Without `-Wl,`, both a C compiler and a bare linker take it.
        link("-install_name");
        link("@rpath/libframeop.dylib");
    } else if target("FAMILY") == "unix" {
        // The host's threads may hold our thread-local destructors, so the code must outlive `dlclose`.
        link("-Wl,-z,nodelete");
        // Only packages have one: in cargo's folder there is no file of that name for a program to load.
        if let Ok(name) = std::env::var("FRAMEOP_SONAME") {
            link(&format!("-Wl,-soname,{name}"));
        }
    }
}
