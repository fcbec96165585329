//! The C API as C programs see it. These tests need only a C compiler.

mod header;
