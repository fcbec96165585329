//! Reading VTK: our own output, kinds of cell, pieces, ghosts, and the limits on compressed data.

use base64::prelude::{BASE64_STANDARD, Engine};
use frameop::io::{read_mesh, write_vtk};
use frameop::ndarray::{Array2, array, s};

use crate::memory::within;
use crate::support::*;

const SQUARE: &str = "0 0 0 1 0 0 1 1 0 0 1 0";

fn legacy(kind: &str, sections: &str) -> String {
    format!("# vtk DataFile Version 4.2\ntitle\nASCII\nDATASET {kind}\nPOINTS 4 float\n{SQUARE}\n{sections}\n")
}

fn one_cell(number: usize, nodes: &str) -> String {
    let count = nodes.split(' ').count();
    legacy("UNSTRUCTURED_GRID", &format!("CELLS 1 {}\n{count} {nodes}\nCELL_TYPES 1\n{number}", count + 1))
}

/// A piece with the square's points and two triangles, whose ghost types are given.
fn piece(connectivity: &str, ghosts: &str) -> String {
    let array = |name, text| format!("<DataArray type='Int32' Name='{name}' format='ascii'>{text}</DataArray>");
    let cells = array("connectivity", connectivity) + &array("offsets", "3 6") + &array("types", "5 5");
    let [points, on_points, on_cells] =
        [array("", SQUARE), array("vtkGhostType", "1 1 1 1"), array("vtkGhostType", ghosts)];
    format!(
        "<Piece NumberOfPoints='4' NumberOfCells='2'><PointData>{on_points}</PointData><CellData>{on_cells}</CellData>\
         <Points>{points}</Points><Cells>{cells}</Cells></Piece>"
    )
}

fn grid(attributes: &str, pieces: &str) -> String {
    format!("<VTKFile type='UnstructuredGrid' {attributes}><UnstructuredGrid>{pieces}</UnstructuredGrid></VTKFile>")
}

#[test]
fn our_own_output_comes_back_exactly() {
    let folder = Folder::new();
    for mesh in ["pyramid.off", "pyramid.mesh"].map(|name| read_mesh(sample_path(name)).unwrap()) {
        let (vertices, on_cells) = (&mesh.vertices / 3.0, Array2::from_elem((mesh.elements.nrows(), 1), f64::INFINITY));
        for path in ["a.vtk", "a.vtu"].map(|name| folder.0.join(name)) {
            let data = [("POINTS", vertices.view()), ("offsets", on_cells.view())];
            write_vtk(&path, vertices.view(), mesh.elements.view(), &data).unwrap();
            let read = read_mesh(&path).unwrap();
            assert_eq!((&read.vertices, &read.elements, read.warnings), (&vertices, &mesh.elements, vec![]));
        }
    }
}

#[test]
fn every_kind_of_face_covers_the_square() {
    let cases = [
        one_cell(9, "0 1 2 3"),
        one_cell(7, "0 1 2 3"),
        one_cell(8, "0 1 3 2"),
        one_cell(6, "0 1 3 2"),
        one_cell(23, "0 1 2 3 0 0 0 0"),
        one_cell(36, "0 1 2 3 0 0 0 0"),
        legacy(
            "POLYDATA",
            "VERTICES 1 2\n1 0\nLINES 1 4\n3 0 1 2\nPOLYGONS 1 4\n3 0 1 2\nTRIANGLE_STRIPS 1 4\n3 0 2 3",
        ),
        legacy("POLYDATA", "POLYGONS 3 6\nOFFSETS vtktypeint64\n0 3 6\nCONNECTIVITY vtktypeint64\n0 1 2 0 2 3"),
    ];
    for text in cases {
        let mesh = read_as("a.vtk", &text).unwrap();
        let areas = mesh.elements.outer_iter().map(|corners| {
            let [u, v] = [1, 2].map(|corner| &mesh.vertices.row(corners[corner]) - &mesh.vertices.row(corners[0]));
            (u[0] * v[1] - u[1] * v[0]) / 2.0
        });
        assert_eq!(areas.collect::<Vec<_>>(), [0.5, 0.5], "{text}");
    }
}

#[test]
fn pieces_follow_one_another_without_their_ghosts() {
    let pieces = [piece("0 1 2 0 2 3", "0 1"), "<Piece NumberOfPoints='0'/>".into(), piece("0 1 2 0 2 3", "32 2")];
    let folder = Folder::new();
    let listed: String = (pieces.iter().enumerate())
        .map(|(index, piece)| {
            folder.with(&format!("a&{index}.vtu"), grid("", piece));
            format!("<Piece Source='a&amp;{index}.vtu'/>")
        })
        .collect();
    for path in [folder.with("a.vtu", grid("", &pieces.concat())), folder.with("a.pvtu", grid("", &listed))] {
        let mesh = read_mesh(path).unwrap();
        assert_eq!(mesh.vertices.slice(s![..4, ..]), mesh.vertices.slice(s![4.., ..]));
        assert_eq!(mesh.elements, array![[0, 1, 2], [4, 6, 7]]);
    }
    assert_refused(read_mesh(folder.with("b.pvtu", grid("", &listed.repeat(2)))), &["a file of its own"]);
    let cells = "POLYGONS 2 8\n3 0 1 2\n3 0 2 3\nPOINT_DATA 4\nFIELD a 1\nvtkGhostType 1 4 int\n0 1 0 0\nCELL_DATA 2";
    for array in [
        "FIELD a 1\nvtkGhostType 1 2 unsigned_char\n1 0",
        "SCALARS vtkGhostLevels int 1\nLOOKUP_TABLE default\n2 0",
        "COLOR_SCALARS vtkGhostType 1\n0.00392157 0",
    ] {
        let mesh = read_as("a.vtk", legacy("POLYDATA", &format!("{cells}\n{array}"))).unwrap();
        assert_eq!(mesh.elements, array![[0, 2, 3]]);
    }
}

#[test]
fn what_cannot_be_used_is_named() {
    let cases = [
        (one_cell(12, "0 1 2 3 0 1 2 3"), "hexahedra"),
        (one_cell(10, "0 1 2"), "cannot have 3 points"),
        (one_cell(5, "0 1 4"), "cell 0 uses point 4, but there are 4"),
        (legacy("STRUCTURED_GRID", ""), "`STRUCTURED_GRID`"),
        (legacy("POLYDATA", "POLYGONS 1 8\n3 0 1 2\n3 0 2 3"), "do not fill"),
        (grid("", &piece("0 1 2 0 2", "0 0")), "has 5 numbers, but its piece calls for 6"),
        (grid("compressor='vtkZstdCompressor'", ""), "`vtkZstdCompressor`"),
        ("<VTKFile type='ImageData'>".into(), "`ImageData`"),
    ];
    cases.into_iter().for_each(|(text, cause)| assert_refused(read_as("a.vtk", text), &["a.vtk, line", cause]));
}

#[test]
fn compressed_data_never_unpacks_beyond_what_the_file_accounts_for() {
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(&vec![0; 24 << 16], 6);
    let read = |points: usize, unpacked: usize| {
        let sizes = [1, unpacked, 0, packed.len()].map(|size| (size as u64).to_le_bytes());
        let data = BASE64_STANDARD.encode(sizes.as_flattened()) + &BASE64_STANDARD.encode(&packed);
        let points =
            format!("<Piece NumberOfPoints='{points}'><Points><DataArray type='Float64' format='binary'>{data}");
        let text = grid(
            "compressor='vtkZLibDataCompressor' header_type='UInt64'",
            &(points + "</DataArray></Points></Piece>"),
        );
        within(1 << 16, || read_as("a.vtu", text))
    };
    assert_refused(read(4, 24 << 16), &["holds 1572864 bytes", "take 96"]);
    assert_refused(read(4, 96), &["block 1", "damaged"]);
    assert_refused(read(1 << 30, 24 << 30), &["too many for the file's size"]);
    assert_eq!(read(1 << 16, 24 << 16).unwrap_err().kind(), frameop::ErrorKind::OutOfMemory);
}

/// The square as XML, with `array(attributes, numbers)` for each array and `after` the grid.
fn square_xml(root: &str, array: impl FnMut((&str, Vec<f64>)) -> String, after: impl FnOnce() -> String) -> String {
    let arrays = [
        ("NumberOfComponents='3'", SQUARE),
        ("Name='connectivity'", "0 1 2 0 2 3"),
        ("Name='offsets'", "3 6"),
        ("Name='types'", "5 5"),
    ];
    let numbers =
        |(attributes, text): (&'static str, &str)| (attributes, text.split(' ').flat_map(str::parse).collect());
    let [points, cells @ ..] = arrays.map(numbers).map(array);
    let piece = format!("<Points>{points}</Points><Cells>{}</Cells>", cells.concat());
    grid(root, &format!("<Piece NumberOfPoints='4' NumberOfCells='2'>{piece}</Piece>"))
        .replace("</VTKFile>", &(after() + "</VTKFile>"))
}

fn as_bytes(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn with_length(numbers: &[f64]) -> String {
    BASE64_STANDARD.encode([&(8 * numbers.len() as u32).to_le_bytes()[..], &as_bytes(numbers)].concat())
}

/// In blocks of 40 bytes.
fn compressed(numbers: &[f64]) -> String {
    let bytes = as_bytes(numbers);
    let blocks: Vec<_> = bytes.chunks(40).map(|block| miniz_oxide::deflate::compress_to_vec_zlib(block, 6)).collect();
    let sizes = [blocks.len(), 40, bytes.len() % 40].into_iter().chain(blocks.iter().map(Vec::len));
    let sizes: Vec<u8> = sizes.flat_map(|size| (size as u32).to_le_bytes()).collect();
    BASE64_STANDARD.encode(sizes) + &BASE64_STANDARD.encode(blocks.concat())
}

#[track_caller]
fn read_square(name: &str, content: impl AsRef<[u8]>) -> frameop::io::MeshData {
    let mesh = read_as(name, content).unwrap();
    assert_eq!(mesh.vertices, array![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]]);
    assert_eq!(mesh.elements, array![[0, 1, 2], [0, 2, 3]]);
    mesh
}

#[test]
fn appended_data_is_found_by_its_offsets() {
    let empty = "<Piece NumberOfPoints='0' NumberOfCells='0'><Points><DataArray format='appended' offset=''/></Points>\
                 </Piece></UnstructuredGrid>";
    for (format, encoding) in [("binary", "encoding='base64'"), ("appended", ""), ("ascii", "")] {
        let data = std::cell::RefCell::new(String::new());
        let array = |(attributes, numbers): (&str, Vec<f64>)| {
            let offset = data.borrow().len();
            data.borrow_mut().push_str(&with_length(&numbers));
            format!("<DataArray type='Float64' {attributes} format='{format}' offset='{offset}'/>")
        };
        let text = square_xml("", array, || format!("<AppendedData {encoding}>_{}</AppendedData>", data.borrow()));
        let text = format!("<?xml version='1.0'?><?by the solver's <writer>?>{text}");
        assert_eq!(read_square("a.vtu", text.replace("</UnstructuredGrid>", empty)).warnings, []);
    }
}

#[test]
fn longer_arrays_are_cut_with_a_warning_unless_the_points_may_have_other_components() {
    let as_text = |numbers: &[f64]| numbers.iter().map(|number| format!("{number} ")).collect::<String>();
    let zlib = "compressor='vtkZLibDataCompressor'";
    type Encode = fn(&[f64]) -> String;
    let forms: [(_, _, Encode); 3] =
        [("", "ascii", as_text), ("", "binary", with_length), (zlib, "binary", compressed)];
    for (root, format, encode) in forms {
        let array = |(attributes, mut numbers): (&str, Vec<f64>)| {
            numbers.extend([1.0; 4]);
            format!("<DataArray type='Float64' {attributes} format='{format}'>{}</DataArray>", encode(&numbers))
        };
        let text = square_xml(root, array, String::new);
        assert_warned(&read_square("a.vtu", &text), "16 numbers, but its piece calls for 12");
        assert_refused(read_as("a.vtu", text.replace("Components='3'", "Components='4'")), &["4 components"]);
        assert_refused(read_as("a.vtu", text.replace("NumberOfComponents='3'", "")), &["16 numbers"]);
    }
}

#[test]
fn legacy_titles_are_free_text_and_fields_need_no_line_ends() {
    let text = legacy("UNSTRUCTURED_GRID", "CELLS 2 8 3 0 1 2 3 0 2 3 CELL_TYPES 2 5 5");
    for title in ["<no name>", "ASCII dataset of a run", "binary", "", "# 1"] {
        read_square("a.vtk", text.replace("title", title));
    }
    for field in
        ["1\nTIME 1 1 double 0.5 ", "2\nNULL_ARRAY\npoints 1 2 int\n1 2\n", "1\ncells 1 1 string\nsome%20text\n"]
    {
        read_square("a.vtk", text.replace("POINTS 4 float\n", &format!("FIELD data {field}POINTS 4 float ")));
    }
    let integers = |numbers: &[i32]| numbers.iter().flat_map(|number| number.to_be_bytes()).collect::<Vec<u8>>();
    let parts = [
        b"# vtk DataFile Version 3.0\n\nBINARY\nDATASET POLYDATA\nFIELD data 2\nstep 1 1 int\n".to_vec(),
        integers(&[10]),
        b"rank 1 1 int\n".to_vec(),
        integers(&[3]),
        b"POINTS 4 int\n".to_vec(),
        integers(&[0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0]),
        b"POLYGONS 2 8\n".to_vec(),
        integers(&[3, 0, 1, 2, 3, 0, 2, 3]),
    ];
    read_square("a.vtk", parts.concat());
}
