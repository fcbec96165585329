//! What cannot be read is refused with file, line and cause.

use frameop::ErrorKind;
use frameop::io::read_mesh;
use frameop::ndarray::Array2;

use crate::support::*;

#[test]
fn bad_coordinates_are_named_in_every_text_format() {
    for name in TEXT_SAMPLES.into_iter().filter(|name| !name.ends_with(".ele")) {
        let text = sample_text(name);
        let at = text.rfind("0.25 0.5 3").unwrap();
        let place = format!("{name}, line {}:", text[..at].matches('\n').count() + 1);
        for (value, cause) in [("nan", "finite"), ("-inf", "finite"), ("1e999", "finite"), ("0,25", "not a comma")] {
            assert_refused(read_as(name, [&text[..at], value, &text[at + 4..]].concat()), &[&place, cause]);
        }
    }
}

#[test]
fn faults_are_named_with_their_line() {
    let cases = [
        ("pyramid.obj", "f 1 4 3 2", "f 1 4 3 6", 16, "vertex 6 is used, but there are 5"),
        ("pyramid.obj", "f 1 4 3 2", "f 0 3 2 1", 16, "0-based"),
        ("pyramid.obj", "f -2", "f -6", 15, "only 5 vertices come before"),
        ("pyramid.obj", "0 0\nv 1.5", "0 0 v 1.5", 4, "one statement on the line"),
        ("pyramid.obj", "v 1.5 0 0", "call b.obj", 5, "`call` includes another file"),
        ("pyramid.obj", "v 1.5 0 0", "v 1.5 0", 5, "expected 3 coordinates"),
        ("pyramid.obj", "v 1.5 0 0", "v1.5 0 0", 5, "`v1.5`"),
        ("pyramid.obj", "v 1.5 0 0", "v 1.5 0 -1.#IND", 5, "`-1.#IND`"),
        ("pyramid.obj", "vt 0 0", "surf 0 1 0 1 1 2 3 4", 9, "free-form"),
        ("pyramid.off", "3 1 2 4", "3 1 2 -4", 10, "`-4`"),
        ("pyramid.off", "3 1 2 4", "3 1 2.5 4", 10, "`2.5`"),
        ("pyramid.off", "3 1 2 4", "3 1 2", 10, "the line ends"),
        ("pyramid.off", "5 5 8", "5 4 8", 13, "5 vertices and 4 faces"),
        ("pyramid.off", "1.5 1.25 0", "1.5 1.25", 6, "the line ends"),
        (
            "pyramid.stl",
            "Gmsh\nfacet normal 0 -0.986394 0.164399\n  outer loop",
            "a facet loop endfacet",
            1,
            "outer loop",
        ),
        ("pyramid.ply", "element face", "element cell", 9, "solid cells"),
        ("pyramid.mesh", "End", "HexahedraQ2 1", 21, "hexahedra"),
        ("pyramid.mesh", "End", "TrianglesP1Ordering 3 1 0 0 0 1 0 0 1 0", 21, "no node is at the corner"),
        ("pyramid.ply", "3 1 2 4", "3 1 2 9", 19, "vertex 9 is used"),
        ("pyramid.ply", "float y", "float v", 4, "`x`, `y` and `z`"),
        ("pyramid.ply", "float y", "quad y", 6, "`quad`"),
        ("pyramid.ply", "property uchar red\n", "", 12, "properties that the header lists"),
        ("pyramid.ply", "element face", "element tetra", 9, "solid cells"),
        ("pyramid.stl", "endloop", "endlop", 7, "`endloop`"),
        ("pyramid.mesh", "1 3 4 5 1", "1 3 4 50 1", 20, "vertex 50 is used"),
        ("pyramid.mesh", "Tetrahedra\n2", "Tetrahedra\n1", 20, "section's count"),
        ("pyramid.mesh", "End", "Hexahedra\n1\n1 2 3 4 5 1 2 3 0", 21, "hexahedra"),
        ("pyramid.mesh", "End", "Prisms 1 1 2 3 4 5 1 0", 21, "prisms"),
        ("pyramid.mesh", "Dimension 3", "Dimension 4", 3, "2 or 3"),
        ("pyramid.ele", "2 1 3 4 5", "2 0 2 3 4", 3, "numbered 1 to 5"),
        ("pyramid.ele", "2 4 0", "2 8 0", 1, "8 nodes"),
        ("pyramid.node", "5 3 0 1", "6 3 0 1", 7, "after 5 of 6 nodes"),
        ("pyramid-2.2.msh", "4 4 2 3 1 1 3 4 5", "4 7 2 3 1 1 2 3 4 5", 23, "pyramids"),
        ("pyramid-2.2.msh", "1 3 4 5", "1 3 4 6", 23, "node 6 is used"),
        ("pyramid-4.1.msh", "3 1 4 2", "3 1 5 2", 38, "hexahedra"),
        ("pyramid-4.1.msh", "4.1 0 8", "3 0 8", 2, "-format msh41 -o NEW.msh"),
    ];
    for (name, old, new, line, cause) in cases {
        assert_refused(read_as(name, edited(name, old, new)), &[&format!("{name}, line {line}:"), cause]);
    }
}

#[test]
fn faults_of_a_whole_file_are_named() {
    assert_refused(read_as("a.obj", ""), &["a.obj", "empty"]);
    assert_refused(read_as("a.obj", "v 0 0 0"), &["a.obj", "no faces"]);
    assert_refused(read_as("a.off", "OFF 3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 1 2 3"), &["line 5", "1-based"]);
    assert_refused(read_as("a.xyz", "x"), &["a.xyz", ".obj, .off"]);
    assert_refused(read_as("a.ply", b"\x1f\x8b\x08\0"), &["compressed"]);
    assert_refused(read_as("a.mesh", "MFEM mesh v1.0\ndimension 2"), &["MFEM"]);
    assert_refused(
        read_as("a.msh", edited("pyramid-2.2.msh", "2 1.5 0 0", "1 1.5 0 0")),
        &["two nodes have the number 1"],
    );
}

#[test]
fn binary_faults_are_named_with_their_byte() {
    let mut bytes = sample_bytes("pyramid-binary.stl");
    bytes[100..104].copy_from_slice(&f32::NAN.to_le_bytes());
    assert_refused(read_as("a.stl", &bytes), &["a.stl, byte 100:", "finite"]);
    let mut bytes = sample_bytes("pyramid-binary.stl");
    bytes[80] = 4;
    assert_refused(read_as("a.stl", &bytes), &["counts 4 triangles", "room for 6"]);
}

#[test]
fn a_missing_file_or_half_of_a_pair_is_named() {
    let folder = Folder::new();
    let cases =
        [(folder.0.join("no.obj"), "no.obj"), (folder.with("a.1.node", sample_bytes("pyramid.node")), "a.1.ele")];
    for (path, missing) in cases {
        let error = read_mesh(path).unwrap_err();
        assert!(error.kind() == ErrorKind::Io && error.to_string().contains(missing), "{error:?}");
    }
}

/// OBJ is left out: it has neither counts nor an end, so a cut between faces cannot be seen.
#[test]
fn a_file_cut_anywhere_never_passes_for_a_smaller_mesh() {
    for name in TEXT_SAMPLES.into_iter().chain(BINARY_SAMPLES).filter(|name| !name.ends_with(".obj")) {
        let (bytes, whole) = (sample_bytes(name), read_mesh(sample_path(name)).unwrap());
        let folder = Folder::with_tetgen_pair();
        let path = folder.with(name, &bytes);
        let file = std::fs::File::options().write(true).open(&path).unwrap();
        for length in (0..bytes.len()).rev() {
            file.set_len(length as u64).unwrap();
            match read_mesh(&path) {
                Ok(mesh) if mesh.warnings.is_empty() => {
                    assert_eq!(
                        (&mesh.vertices, &mesh.elements),
                        (&whole.vertices, &whole.elements),
                        "{name}, {length}"
                    );
                }
                Ok(mesh) => assert_warned(&mesh, "cut short"),
                refused => assert_refused(refused, &[name]),
            }
        }
    }
}

#[test]
fn tetrahedra_saved_as_faces_are_told_from_quads() {
    let obj = |vertices: &Array2<f64>, faces: &[[usize; 4]]| {
        let vertices = vertices.outer_iter().map(|p| format!("v {} {} {}\n", p[0], p[1], p[2]));
        let faces = faces.iter().map(|f| format!("f {} {} {} {}\n", f[0] + 1, f[1] + 1, f[2] + 1, f[3] + 1));
        read_as("a.obj", vertices.chain(faces).collect::<String>())
    };
    let cube = Array2::from_shape_fn((8, 3), |(vertex, axis)| (vertex >> axis & 1) as f64);
    let tetrahedra = [[0, 1, 3, 7], [0, 1, 5, 7], [0, 2, 3, 7], [0, 2, 6, 7], [0, 4, 5, 7], [0, 4, 6, 7]];
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let two_sided = [sides, sides.map(|[a, b, c, d]| [d, c, b, a])].concat();
    for scale in [1e-9, 1e9] {
        let bent =
            Array2::from_shape_fn((8, 3), |(i, j)| scale * (cube[[i, j]] + 0.2 * ((3 * i + j) as f64).powi(2).sin()));
        assert_refused(obj(&bent, &tetrahedra), &["line 9", "tetrahedra, not quads"]);
        assert_eq!(obj(&bent, &sides).unwrap().elements.nrows(), 12);
        assert_eq!(obj(&bent, &two_sided).unwrap().elements.nrows(), 24);
    }
}

#[test]
fn common_formats_without_a_reader_say_how_to_convert_them() {
    let tools = [
        ("glb", "Blender"),
        ("gltf", "Blender"),
        ("FBX", "Blender"),
        ("3mf", ".stl"),
        ("step", "gmsh"),
        ("inp", "meshio"),
    ];
    for (ending, tool) in tools {
        assert_refused(read_as(&format!("a.{ending}"), "any"), &["convert", tool]);
    }
}
