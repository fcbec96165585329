//! The C API, and the only code that sees a pointer from outside.
//!
//! `include/frameop.h` is generated from these modules, in their order here, so the comments on public items are
//! written for C callers. Nothing here can be reached from Rust. What the header asks of its callers (pointers are
//! NULL or valid, arrays are as large as they claim, outputs do not overlap each other) is what the `unsafe` blocks
//! rely on.
//!
//! Arguments have types that carry those promises, so that most functions need no `unsafe` of their own:
//!
//! | in C | here |
//! | --- | --- |
//! | an enum, for which C may pass any integer | safer-ffi's `*_Layout` twin, then `checked` |
//! | a string | safer-ffi's `Option<char_p_ref<'_>>`, then `string` or `file_path` |
//! | a pointer to an output | safer-ffi's `Option<Out<'_, T>>`, then `required` |
//! | a pointer to a struct of options | `OptionsRef<'_, T>`, then `read` |

// Items have their C names, so that one search finds both the declaration and the code.
#![allow(non_camel_case_types, clippy::upper_case_acronyms)]

mod status;

mod options;

mod operator;

mod warnings;

mod eigs;

mod compute;

mod problems;

mod geometry;

mod field;

mod polylines;

mod design;

mod refine;

mod transfer;

mod accuracy;

mod pattern;

mod quads;

mod hexes;

mod files;

mod allocated;

mod arguments;
mod array;
mod guard;
mod handles;
mod indices;
mod registry;
mod session;
