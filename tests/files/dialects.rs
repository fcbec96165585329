//! The less usual forms that each format's description allows.

use frameop::io::read_mesh;
use frameop::ndarray::array;

use crate::support::*;

#[test]
fn streams_of_words_may_break_their_lines_anywhere() {
    for name in ["pyramid.off", "pyramid.stl", "pyramid.mesh", "pyramid-2.2.msh", "pyramid-4.0.msh"] {
        let text = sample_text(name).replace("Created by Gmsh", "").replace("side #1", "side");
        let words: Vec<_> =
            text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace).collect();
        for width in (1..=13).chain([words.len()]) {
            assert_reads_as_sample(name, words.chunks(width).map(|line| line.join(" ") + "\n").collect::<String>());
        }
    }
}

#[test]
fn off_keywords_give_the_length_of_a_vertex() {
    let cases = [
        ("4OFF", "2"),
        ("4nOFF 3", "2"),
        ("C4OFF", "2 9 9 9 1"),
        ("C4OFF", "2 9 9 9"),
        ("STCN4OFF", "2 0 0 1 9 9 9 1 .5 .5"),
    ];
    for ((keyword, rest), end) in cases.into_iter().flat_map(|case| [(case, " "), (case, "\n")]) {
        let text = format!("{keyword} 3 1 0{end}0 0 6 {rest}{end}2 0 0 {rest}{end}0 4 0 {rest}{end}3 0 1 2");
        let expected = array![[0.0, 0.0, 3.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0]];
        assert_eq!(read_as("a.off", &text).unwrap().vertices, expected, "{text}");
    }
}

#[test]
fn points_and_edges_among_faces_are_passed_over_with_a_warning() {
    let cases = [
        ("pyramid.obj", sample_text("pyramid.obj") + "f 1 2\nf 3\n"),
        ("pyramid.off", edited("pyramid.off", "5 5 8", "5 7 8") + "2 0 1 1.0 0.0 0.0\n1 3 255 0 0\n"),
        ("pyramid.ply", edited("pyramid.ply", "face 5", "face 7") + "2 0 1 -7\n0 -7\n"),
    ];
    for (name, text) in cases {
        let mesh = read_as(name, text).unwrap();
        assert_eq!(mesh.elements, read_mesh(sample_path(name)).unwrap().elements);
        assert_warned(&mesh, "fewer than 3 corners (2 in all)");
    }
}

#[test]
fn ply_elements_are_solids_only_by_their_whole_name() {
    for name in ["tetrad", "hexcolour", "cell_info", "voxel"] {
        let text = edited("pyramid.ply", "end_header", &format!("element {name} 1\nproperty int a\nend_header"));
        assert_reads_as_sample("pyramid.ply", text + "4\n");
    }
}

#[test]
fn medit_orderings_say_which_nodes_are_corners() {
    let grid: String = (0..9).map(|k| format!("{} {} {} 0\n", k % 3, k / 3, k * k)).collect();
    let cases = [
        ("TrianglesP2", "6 1 1 0 2 0 0 0 1 1 0 0 2 1 0 1 0 2 0", "2 1 5 7 4 3", vec![0, 2, 6]),
        ("TetrahedraP1", "4 0 1 0 0 1 0 0 0 0 0 1 0 0 0 0 1", "1 2 4 9", vec![1, 0, 3, 8]),
        ("QuadrilateralsQ2", "9 0 0 1 0 2 0 0 1 1 1 2 1 0 2 1 2 2 2", "1 2 3 4 5 6 7 8 9", vec![0, 2, 8, 6]),
    ];
    for (keyword, places, nodes, corners) in cases {
        let (ordering, cells) = (format!("{keyword}Ordering {places}"), format!("{keyword} 1 {nodes} 0"));
        let listed: String = corners.iter().map(|corner| format!("{} ", corner + 1)).collect();
        let plain = format!("{} 1 {listed} 0", &keyword[..keyword.len() - 2]);
        let read =
            |body: String| read_as("a.mesh", format!("Dimension 3 Vertices 9\n{grid}{body} End")).unwrap().elements;
        assert_eq!(read(format!("{ordering} {cells}")), read(plain.clone()), "{keyword}");
        assert_eq!(read(format!("{cells} {ordering}")), read(plain), "{keyword}");
    }
}

#[test]
fn gmsh_sections_may_repeat_or_be_split() {
    let view = "$NodeData\n1\n\"a view\"\n0\n3\n0 1 1\n1 0.5\n$EndNodeData\n".as_bytes();
    for (first, second) in [("4.1", "4.1"), ("2.2", "binary-4.1"), ("binary-2.2", "4.0")] {
        let [first, second] = [first, second].map(|version| sample_bytes(&format!("pyramid-{version}.msh")));
        assert_reads_as_sample("pyramid-4.1.msh", [&first, view, &second, view].concat());
    }
    let split = edited("pyramid-2.2.msh", "5 0.25 0.5 3\n", "").replace("$Nodes\n5", "$Nodes\n4");
    assert_reads_as_sample("pyramid-2.2.msh", split + "$Nodes 1 5 0.25 0.5 3 $EndNodes");
    let moved = sample_text("pyramid-2.2.msh") + &edited("pyramid-2.2.msh", "0.5 3", "0.5 4");
    assert_refused(read_as("a.msh", moved), &["two nodes have the number 5", "several meshes"]);
}

#[test]
fn gmsh_version_1_is_read() {
    let nodes = "$NOD 5 1 -0.5 0 0 2 1.5 0 0 3 1.5 1.25 0 4 -0.5 1.25 0 5 0.25 0.5 3 $ENDNOD";
    assert_reads_as_sample("pyramid-2.2.msh", format!("{nodes} $ELM 2 1 4 0 1 4 1 2 3 5 2 4 0 1 4 1 3 4 5 $ENDELM"));
}

#[test]
fn gmsh_ghost_cells_belong_to_other_partitions() {
    let square = |ghosts: &str| {
        let text = format!(
            "$MeshFormat 4.1 0 8 $EndMeshFormat $PartitionedEntities 2 {ghosts} 0 0 0 0 $EndPartitionedEntities \
             $Nodes 1 4 1 4 2 2 0 4 1 2 3 4 0 0 0 1 0 0 1 1 0 0 1 0 $EndNodes \
             $Elements 2 2 1 2 2 2 2 1 1 1 2 3 2 4 2 1 2 1 3 4 $EndElements $GhostElements 1 2 2 1 1 $EndGhostElements"
        );
        read_as("a.msh", text).unwrap().elements
    };
    assert_eq!(square("2 4 1 5 2"), array![[0, 1, 2]]);
    assert_eq!(square("0"), array![[0, 1, 2], [0, 2, 3]]);
}

#[test]
fn gmsh_elements_go_up_to_order_10() {
    for (line, line_nodes, solid, nodes) in [(62, 7, 71, 84), (66, 11, 75, 286), (63, 8, 80, 40)] {
        let text = edited("pyramid-2.2.msh", "1 1 2 1 1 1 2", &format!("1 {line} 0{}", " 1".repeat(line_nodes)));
        let text = text.replace("3 4 2 3 1 1 2 3 5", &format!("3 {solid} 0 1 2 3 5{}", " 4".repeat(nodes - 4)));
        assert_eq!(read_as("a.msh", text).unwrap().elements, array![[0, 1, 2, 4], [0, 2, 3, 4]]);
    }
}

#[test]
fn stl_attributes_may_count_further_bytes_or_hold_a_colour() {
    let plain = sample_bytes("pyramid-binary.stl");
    for (count, further) in [(4, 4), (70, 70), (0x7c1f, 0)] {
        let mut bytes = plain[..84].to_vec();
        for triangle in plain[84..].chunks(50) {
            bytes.extend([&triangle[..48], &u16::to_le_bytes(count), &vec![7; further]].concat());
        }
        assert_reads_as_sample("pyramid-binary.stl", bytes);
    }
}
