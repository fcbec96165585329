//! Writes the header's declarations for Python's ctypes.

use std::fmt::Write;

use crate::declarations::{Header, Variable};

const PREAMBLE: &str = r#""""What frameop.h declares, for ctypes.

This file is generated from the header. To renew both: FRAMEOP_UPDATE_HEADER=1 cargo test --test capi header
"""

from __future__ import annotations

import ctypes as c
from typing import Any, Literal

# The names of each enum's values, in the order of their numbers.
"#;

const CALLBACK: &str = "

# The callback's second argument is left undeclared, which C's calling conventions allow: see `_calls.Relay`.
CCallback = c.CFUNCTYPE(c.c_int32, c.POINTER(CProgress))
";

pub fn module(header: &Header) -> String {
    let mut text = PREAMBLE.to_owned();
    // These are no strings in Python's interface, but classes of their own and NumPy's types.
    let classes = ["frameop_status", "frameop_warning_kind", "frameop_type"];
    for (name, constants) in header.enums.iter().filter(|(name, _)| !classes.contains(&name.as_str())) {
        assert!(constants.iter().map(|constant| constant.1).eq(0..constants.len()), "{name} must count from 0");
        // FRAMEOP_FORM_AXIS_ALIGNED is "axis_aligned".
        let word = |constant: &str| format!("{:?}", constant.splitn(3, '_').last().unwrap().to_lowercase());
        let words: Vec<_> = constants.iter().map(|constant| word(&constant.0)).collect();
        writeln!(text, "{} = Literal[{}]", camel_case(name), words.join(", ")).unwrap();
    }
    for (name, members) in &header.structs {
        writeln!(text, "\n\nclass C{}(c.Structure):\n    _fields_ = (", camel_case(name)).unwrap();
        for member in members {
            writeln!(text, "        ({:?}, {}),", member.name, type_of(member, header)).unwrap();
        }
        text += "    )\n";
        if name == "frameop_progress" {
            text += CALLBACK;
        }
    }
    text += "\n\n# The arguments of each function that returns a status.\nARGUMENTS: dict[str, list[Any]] = {\n";
    for function in header.functions.iter().filter(|function| function.returns_status) {
        let types: Vec<_> = function.arguments.iter().map(|argument| type_of(argument, header)).collect();
        let list = |before: &str, between: &str, after: &str| {
            format!("    {:?}: [{before}{}{after}],\n", function.name, types.join(between))
        };
        // As ruff would lay it out.
        let line = list("", ", ", "");
        text += &if line.trim_end().len() <= 120 { line } else { list("\n        ", ",\n        ", ",\n    ") };
    }
    text + "}\n"
}

/// `frameop_mesh_info` is `MeshInfo`.
fn camel_case(name: &str) -> String {
    name.split('_').skip(1).map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

fn type_of(Variable { base_type, stars, .. }: &Variable, header: &Header) -> String {
    // A string, and a pointer to something unknown, are types of their own that take up one star.
    let (base, taken) = match base_type.as_str() {
        "char" => ("c.c_char_p".into(), 1),
        "double" | "size_t" => (format!("c.c_{base_type}"), 0),
        "ptrdiff_t" => ("c.c_ssize_t".into(), 0),
        "int32_t" | "int64_t" | "uint32_t" | "uint64_t" => (format!("c.c_{}", base_type.trim_end_matches("_t")), 0),
        "frameop_progress_callback" => ("CCallback".into(), 0),
        name if header.enums.iter().any(|known| known.0 == name) => ("c.c_int32".into(), 0),
        name if header.structs.iter().any(|known| known.0 == name) => (format!("C{}", camel_case(name)), 0),
        name => {
            assert!(*stars > 0 && (name == "void" || name.starts_with("frameop_")), "{name} has no ctypes type yet");
            ("c.c_void_p".into(), 1)
        }
    };
    (taken..*stars).fold(base, |pointee, _| format!("c.POINTER({pointee})"))
}
