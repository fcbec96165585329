//! Output files: whole or absent, and VTK's layout.

use std::fs;
use std::io::Error;
use std::panic::catch_unwind;

use base64::prelude::{BASE64_STANDARD, Engine};
use frameop::io::{read_mesh, write_atomically, write_mesh, write_vtk, write_vtk_with};
use frameop::ndarray::{Array2, array};
use frameop::{ErrorKind, Location};

use crate::support::*;

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let folder = Folder::new();
    let old = folder.with("old.txt", "before");
    for path in [&old, &folder.0.join("new.txt")] {
        let error = write_atomically(path, |out| out.write_all(&[1; 1 << 20]).and(Err(Error::other("disk full"))));
        assert_eq!(error.unwrap_err().to_string(), format!("cannot write {}: disk full", path.display()));
        assert!(catch_unwind(|| write_atomically(path, |_| panic!("on purpose"))).is_err());
    }
    assert_eq!(write_atomically(folder.0.join("no/a.txt"), |_| Ok(())).unwrap_err().kind(), ErrorKind::Io);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 1);
    assert_eq!(fs::read(old).unwrap(), b"before");
}

#[cfg(unix)]
#[test]
fn replacing_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let (file, link) = (folder.with("file", "before"), folder.0.join("link"));
    fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    write_atomically(&link, |out| out.write_all(b"after")).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    fs::set_permissions(&file, PermissionsExt::from_mode(0o440)).unwrap();
    assert!(write_atomically(&file, |_| Ok(())).unwrap_err().to_string().contains("read-only"));
    assert_eq!(fs::read(file).unwrap(), b"after");
}

fn write_triangle(name: &str, corners: [usize; 3], data: &[(&str, Array2<f64>)]) -> frameop::Result<Vec<u8>> {
    let folder = Folder::new();
    let vertices = array![[0.0, 1.0, 0.0], [0.0, 0.0, 2.0]];
    let data: Vec<_> = data.iter().map(|(name, values)| (*name, values.view())).collect();
    write_vtk(folder.0.join(name), vertices.t(), Array2::from(vec![corners]).view(), &data)?;
    Ok(fs::read(folder.0.join(name)).unwrap())
}

#[test]
fn vtk_files_hold_the_mesh_and_its_arrays() {
    let (points, distances) = ([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 2.0, 0.0], [0.0, 0.5, f64::INFINITY]);
    let data = [("d <1>", Array2::from(distances.map(|d| [d]).to_vec())), ("index", array![[0.25]])];
    let legacy = [
        &b"# vtk DataFile Version 3.0\nframeop\nBINARY\nDATASET UNSTRUCTURED_GRID\nPOINTS 3 double\n"[..],
        points.map(f64::to_be_bytes).as_flattened(),
        b"\nCELLS 1 4\n\0\0\0\x03\0\0\0\x02\0\0\0\0\0\0\0\x01\nCELL_TYPES 1\n\0\0\0\x05",
        b"\nPOINT_DATA 3\nFIELD FieldData 1\nd%20<1> 1 3 double\n",
        distances.map(f64::to_be_bytes).as_flattened(),
        b"\nCELL_DATA 1\nFIELD FieldData 1\nindex 1 1 double\n\x3f\xd0\0\0\0\0\0\0\n",
    ]
    .concat();
    assert_eq!(write_triangle("a.vtk", [2, 0, 1], &data).unwrap(), legacy);

    let xml = String::from_utf8(write_triangle("a.VTU", [2, 0, 1], &data).unwrap()).unwrap();
    let array = |name: &str| {
        let line = xml.lines().find(|line| line.contains(&format!("Name=\"{name}\""))).unwrap();
        let bytes = BASE64_STANDARD.decode(line.split(['<', '>']).nth(2).unwrap()).unwrap();
        assert_eq!(bytes[..8], (bytes.len() as u64 - 8).to_le_bytes());
        bytes[8..].to_vec()
    };
    assert_eq!(array("Points"), points.map(f64::to_le_bytes).as_flattened());
    assert_eq!(array("connectivity"), [2, 0, 1].map(i64::to_le_bytes).as_flattened());
    assert_eq!(array("d &lt;1&gt;"), distances.map(f64::to_le_bytes).as_flattened());
    assert_eq!((array("offsets"), array("types")), (3i64.to_le_bytes().to_vec(), vec![5]));
}

#[test]
fn vtk_refuses_what_would_not_open() {
    let zeros = |name, rows| (name, Array2::zeros((rows, 1)));
    let cases = [
        (write_triangle("a.vtp", [0, 1, 2], &[]), ".vtk or .vtu"),
        (write_triangle("a.vtk", [0, 1, 3], &[]), "uses vertex 3"),
        (write_triangle("a.vtk", [0, 1, 2], &[zeros("u", 2)]), "a row per vertex (3)"),
        (write_triangle("a.vtk", [0, 1, 2], &[zeros("u", 3), zeros("u", 3)]), "two arrays"),
        (write_triangle("a.vtk", [0, 1, 2], &[zeros("", 3)]), "cannot name"),
    ];
    for (result, cause) in cases {
        assert!(result.unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn arrays_go_where_they_are_told_when_vertices_and_elements_are_as_many() {
    let vertices = array![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let (triangles, values) = (array![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]], Array2::zeros((4, 1)));
    let data = [("on_cells", Location::Elements), ("on_points", Location::Vertices), ("unsaid", Location::Auto)];
    let (folder, data) = (Folder::new(), data.map(|(name, location)| (name, location, values.view())));
    for (name, cells) in [("a.vtk", "CELL_DATA"), ("a.vtu", "<CellData>")] {
        write_vtk_with(folder.0.join(name), vertices.view(), triangles.view(), &data).unwrap();
        let text = String::from_utf8_lossy(&fs::read(folder.0.join(name)).unwrap()).into_owned();
        let (points, cells) = text.split_once(cells).unwrap();
        assert!(points.contains("on_points") && points.contains("unsaid") && cells.contains("on_cells"), "{text}");
    }
}

#[test]
fn written_meshes_come_back_exactly() {
    let folder = Folder::new();
    let vertices = array![[-0.0, 5e-324, 0.0], [1.0 / 3.0, 0.1 + 0.2, 0.0], [0.4, 1.1, 1e-17], [-1e-7, 1.0, 0.0]];
    let triangles = array![[0, 1, 2], [0, 2, 3]];
    for path in ["a.obj", "a.off", "a.PLY"].map(|name| folder.0.join(name)) {
        for faces in [&triangles, &array![[0, 1, 2, 3]]] {
            write_mesh(&path, vertices.view(), faces.view()).unwrap();
            let mesh = read_mesh(&path).unwrap();
            assert_eq!(mesh.vertices.mapv(f64::to_bits), vertices.mapv(f64::to_bits), "{path:?}");
            assert_eq!((mesh.elements.dim(), mesh.warnings), ((2, 3), vec![]));
            assert!(faces.ncols() == 4 || mesh.elements == triangles);
        }
    }
    let (path, plane) = (folder.0.join("a.obj"), array![[0.0, 2.0, 2.0, 0.0], [0.0, 0.0, 1.5, 1.5]]);
    write_mesh(&path, plane.t(), array![[0, 1, 2, 3]].view()).unwrap();
    let expected = "v 0.0 0.0 0.0\nv 2.0 0.0 0.0\nv 2.0 1.5 0.0\nv 0.0 1.5 0.0\nf 1 2 3 4\n";
    assert_eq!(fs::read_to_string(path).unwrap(), expected);
}

#[test]
fn a_mesh_that_would_not_open_is_not_written() {
    let (folder, pyramid) = (Folder::new(), read_mesh(sample_path("pyramid.mesh")).unwrap());
    let (points, triangle) = (&pyramid.vertices, &array![[0, 1, 2]]);
    for (name, vertices, faces, cause) in [
        ("a.stl", points, triangle, ".obj, .off or .ply"),
        ("a.obj", points, &array![[0, 1, 5]], "uses vertex 5"),
        ("a.obj", points, &array![[0, 1]], "3 or 4 corners"),
        ("a.off", &(points / 0.0), triangle, "finite"),
        ("a.ply", points, &pyramid.elements, "tetrahedra, not quads"),
    ] {
        let error = write_mesh(folder.0.join(name), vertices.view(), faces.view()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 0);
}

#[test]
fn legacy_names_are_kept_from_looking_like_keywords() {
    let written = |name: &str| write_triangle("a.vtk", [0, 1, 2], &[(name, Array2::zeros((3, 1)))]);
    let longest = "a".repeat(255);
    for (name, word) in [("MetaData_1", "%4DetaData_1"), ("NULL_ARRAY", "%4EULL_ARRAY"), (&longest, &longest)] {
        assert!(String::from_utf8_lossy(&written(name).unwrap()).contains(&format!("\n{word} 1 3 double\n")));
    }
    for name in ["a".repeat(256), "é".repeat(43)] {
        assert!(written(&name).unwrap_err().to_string().contains("write a .vtu file"));
        write_triangle("a.vtu", [0, 1, 2], &[(&name, Array2::zeros((3, 1)))]).unwrap();
    }
}

#[test]
fn vtk_files_tell_quads_from_tetrahedra() {
    let cube = Array2::from_shape_fn((8, 3), |(vertex, axis)| (vertex >> axis & 1) as f64);
    let sides = array![[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let solid = array![[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];
    let twisted = Array2::from_shape_fn((8, 3), |(v, axis)| cube[[v, axis]] * [2.0, 1.0][v.count_ones() as usize % 2]);
    let plate = &cube * &array![1.0, 1.0, 1e-4];
    let square = array![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
    // Quads come back as two triangles each.
    let cases = [
        (&cube, sides.clone(), (12, 3)),
        (&twisted, sides, (12, 3)),
        (&cube, array![[0, 1, 3, 2]], (2, 3)),
        (&square, array![[0, 1, 3, 2]], (2, 3)),
        (&cube, solid.clone(), (6, 4)),
        (&plate, solid, (6, 4)),
        (&cube, array![[0, 1, 2, 4]], (1, 4)),
    ];
    let folder = Folder::new();
    for (vertices, elements, shape) in cases {
        for path in ["a.vtk", "a.vtu"].map(|name| folder.0.join(name)) {
            write_vtk(&path, vertices.view(), elements.view(), &[]).unwrap();
            assert_eq!(read_mesh(&path).unwrap().elements.dim(), shape, "{elements}");
        }
    }
}
