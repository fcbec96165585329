//! `hexes`: its report, its picture, and the tags in its files. tests/solvers gives those files to outside programs.

use std::collections::BTreeMap;

use crate::folder::Folder;
use crate::shapes;

/// The unit cube, with the group `inlet` at z = 0 and a nameless one at z = 1, in Gmsh's format 4.1.
const CUBE: &str = r#"$MeshFormat 4.1 0 8 $EndMeshFormat
$PhysicalNames 2
2 7 "the inlet"
3 9 "steel"
$EndPhysicalNames
$Entities 1 0 2 1
1 0 0 0 0
1 0 0 0 1 1 0 1 7 0
2 0 0 1 1 1 1 1 -9 0
1 0 0 0 1 1 1 1 9 2 1 2
$EndEntities
$Nodes 1 8 1 8
3 1 0 8 1 2 3 4 5 6 7 8
0 0 0 1 0 0 0 1 0 1 1 0 0 0 1 1 0 1 0 1 1 1 1 1
$EndNodes
$Elements 3 10 1 10
2 1 2 2 1 1 2 4 2 1 4 3
2 2 2 2 3 5 6 8 4 5 8 7
3 1 4 6 5 1 2 4 8 6 1 4 3 8 7 1 3 7 8 8 1 7 5 8 9 1 5 6 8 10 1 6 2 8
$EndElements
"#;

/// The rows of numbers between two lines of a file, less the count.
fn section(text: &str, start: &str, end: &str) -> Vec<Vec<f64>> {
    let lines = text.lines().skip_while(|line| *line != start).skip(2).take_while(|line| *line != end);
    lines.map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect()).collect()
}

/// For each tag in a Medit file, the number of its quads and their mean height.
fn tagged_quads(folder: &Folder, name: &str) -> Vec<(usize, usize, f64)> {
    let text = std::fs::read_to_string(folder.0.join(name)).unwrap();
    let vertices = section(&text, "Vertices", "Hexahedra");
    let mut heights = BTreeMap::<usize, Vec<f64>>::new();
    for quad in section(&text, "Quadrilaterals", "End") {
        heights.entry(quad[4] as usize).or_default().extend(quad[..4].iter().map(|&v| vertices[v as usize - 1][2]));
    }
    let mean = |z: &[f64]| (1e3 * z.iter().sum::<f64>() / z.len() as f64).round() / 1e3;
    heights.into_iter().map(|(tag, z)| (tag, z.len() / 4, mean(&z))).collect()
}

#[test]
fn a_cube_keeps_its_tags_and_their_names() {
    let folder = Folder::new("hexes");
    folder.write("cube.msh", CUBE);
    let output = folder.run("hexes cube.msh -n 27 -o h.msh -o h.mesh -o h.vtu -o h.png --size 100");
    let report = String::from_utf8(output.stdout).unwrap();
    assert!(report.starts_with("27 cells, 64 vertices, 100.0% of the volume in hexahedra\n27 hexahedra: "), "{report}");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert_eq!(folder.files(), ["cube.msh", "h.mesh", "h.msh", "h.png", "h.vtu"]);
    assert_eq!(tagged_quads(&folder, "h.mesh"), [(0, 36, 0.5), (7, 9, 0.0), (9, 9, 1.0)]);

    let text = std::fs::read_to_string(folder.0.join("h.msh")).unwrap();
    assert!(text.contains("3\n2 7 \"the inlet\"\n2 9 \"tag_9\"\n3 10 \"solid\"\n"), "{text}");
    let elements = section(&text, "$Elements", "$EndElements");
    let count = |kind: f64, group: f64| elements.iter().filter(|row| row[1] == kind && row[3] == group).count();
    assert_eq!([count(5.0, 10.0), count(3.0, 0.0), count(3.0, 7.0), count(3.0, 9.0)], [27, 36, 9, 9]);
}

#[test]
fn tags_come_from_a_table_or_from_labels_and_warn_of_what_is_lost() {
    let folder = Folder::new("hex-tags");
    folder.write("cube.msh", CUBE);
    // The top, an inner face, and half of the bottom, whose one quad has one tag.
    folder.write("tags.txt", "4 5 7 3\n7 6 4 3\n0 3 7 4\n0 1 3 5\n7 5 4 6\n");
    let said = String::from_utf8(folder.run("hexes cube.msh -n 1 --tags tags.txt -o h.mesh").stderr).unwrap();
    for phrase in ["such as 3 and 6", "1 tagged faces that are not on the boundary", "input, tag 5 has"] {
        assert!(said.contains(phrase), "{said}");
    }
    assert!(tagged_quads(&folder, "h.mesh").contains(&(3, 1, 1.0)));

    folder.mesh("box.mesh", &shapes::box_grid([1; 3], [1.0; 3]));
    let text = std::fs::read_to_string(folder.0.join("box.mesh")).unwrap();
    folder.write("box.mesh", &text.replace("End", "Triangles 3\n5 6 8 2\n5 8 7 2\n1 2 4 -1\nEnd"));
    let said = String::from_utf8(folder.run("hexes box.mesh -l 0.5 -o h.mesh").stderr).unwrap();
    assert!(said.contains("negative"), "{said}");
    assert_eq!(tagged_quads(&folder, "h.mesh"), [(0, 20, 0.4), (2, 4, 1.0)]);
}

#[test]
fn what_cannot_be_meshed_or_written_is_refused() {
    let folder = Folder::new("hex-refusals");
    folder.write("cube.msh", CUBE);
    folder.write("tags.txt", "0 1 8 1\n");
    folder.mesh("surface.mesh", &shapes::torus([8, 6], [1.0, 0.4]));
    folder.fails("hexes surface.mesh -o h.msh", 1, "fill the surface first");
    folder.fails("hexes cube.msh -o h.obj", 2, ".msh or .mesh");
    folder.fails("hexes cube.msh -o cube.msh", 1, "this command reads it");
    folder.fails("hexes cube.msh --tags tags.txt -o h.msh", 1, "tagged face 0 has vertex 8");
    assert_eq!(folder.files(), ["cube.msh", "surface.mesh", "tags.txt"]);
}
