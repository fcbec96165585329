//! Compiles the C half of the `calls` target, which the library's own tests share.

fn main() {
    println!("cargo::rerun-if-changed=../tests/c");
    println!("cargo::rerun-if-changed=../include/frameop.h");
    cc::Build::new().file("../tests/c/calls.c").include("../include").compile("calls");
}
