//! Text as editors, shells and other systems save it.

use frameop::io::read_mesh;

use crate::support::*;

/// The same text in other encodings and layouts.
pub fn resaved(text: &str) -> Vec<Vec<u8>> {
    let mut variants: Vec<Vec<u8>> = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace('\n', "\r\r\n"),
        text.replace('\n', " \t\n\n  "),
        text.replace(' ', "\t"),
        text.replace(' ', "\u{a0}"),
        text.trim_end().to_owned(),
        text.to_uppercase(),
        format!("\u{feff}{text}\u{1a}"),
    ]
    .map(String::into_bytes)
    .into();
    variants.push([b"# caf\xe9 \xb5m\n", text.as_bytes()].concat());
    for mark in ["", "\u{feff}"] {
        let wide = format!("{mark}# \u{7db2}\u{1f4d0}\n{text}").replace('\n', "\r\n");
        variants.push(wide.encode_utf16().flat_map(u16::to_le_bytes).collect());
        variants.push(wide.encode_utf16().flat_map(u16::to_be_bytes).collect());
        variants.push(wide.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect());
    }
    variants
}

#[test]
fn every_text_format_survives_resaving() {
    for name in TEXT_SAMPLES {
        resaved(&sample_text(name)).into_iter().for_each(|bytes| assert_reads_as_sample(name, bytes));
    }
}

#[test]
fn extensions_may_be_upper_case() {
    let folder = Folder::new();
    for (path, name) in TEXT_SAMPLES.map(|name| (folder.with(&name.to_uppercase(), sample_bytes(name)), name)) {
        assert_eq!(read_mesh(path).unwrap().elements, read_mesh(sample_path(name)).unwrap().elements);
    }
}

#[test]
fn lines_are_counted_alike_under_every_line_end() {
    let text = edited("pyramid.obj", "v 1.5 0 0", "v 1.5 x 0");
    for end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', end);
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.into_bytes(), wide] {
            assert_refused(read_as("a.obj", bytes), &["a.obj, line 5: expected a coordinate, but found `x`"]);
        }
    }
}

#[test]
fn a_stray_zero_byte_does_not_make_text_binary() {
    assert_reads_as_sample("pyramid.stl", edited("pyramid.stl", "solid ", "solid \0"));
}
