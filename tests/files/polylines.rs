//! Polylines, as rows of coordinates and as the lines of an OBJ file.

use frameop::io::read_polylines;
use frameop::ndarray::array;
use frameop::{Polylines, Result};

use crate::saving::resaved;
use crate::support::*;

fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Polylines> {
    read_polylines(Folder::new().with(name, content))
}

#[test]
fn blank_lines_part_the_rows_and_comments_do_not() {
    let expected =
        Polylines::new([array![[0.0, 0.5], [1.0, 0.5], [2.0, 1.5]].view(), array![[3.0, 0.5], [4.0, 2.5]].view()]);
    let layouts = ["0 0.5\n1 0.5\n# on\n2 1.5\n\n\n3 0.5\n4 2.5\n\n", "x,y\n\n0,0.5\n1,0.5\n2,1.5\n,\n3,0.5\n4,2.5\n"];
    for text in layouts {
        for end in ["\n", "\r\n", "\r", " \n  "] {
            assert_eq!(read("a.txt", text.replace('\n', end)).unwrap(), expected, "{text:?} with {end:?}");
        }
    }
}

#[test]
fn the_edges_of_an_obj_file_are_joined_up_to_junctions() {
    let text = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 5 0 0\nv 6 0 0\nv 7 0 0\nv 6 1 0\nl 2 3\nl 2/1 1/1\nl 3 1\nl 4 5\nl 5 6\nl -3 -1\nf 1 2 3\n";
    for bytes in resaved(text) {
        let lines = read("a.obj", bytes).unwrap().to_arrays();
        let xs: Vec<_> = lines.iter().map(|line| line.column(0).to_vec()).collect();
        assert_eq!(xs, [&[1.0, 1.0, 0.0, 1.0][..], &[5.0, 6.0], &[6.0, 7.0], &[6.0, 6.0]]);
        assert_eq!(lines[0].row(0), lines[0].row(3));
    }
}

#[test]
fn refusals_name_the_line() {
    for (name, text, words) in [
        ("a.txt", "0 0\n1 1\n\n2 2\n", "line 4: a polyline needs two points"),
        ("a.txt", "0 0 1 1\n2 2 3 3\n", "line 1: a point needs 2 or 3 coordinates"),
        ("a.csv", "y,x\n0.5,0\n1,1\n", "order"),
        ("a.txt", "0 0\ninf 1\n", "must be finite"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nl 1 3\n", "line 3: vertex 3 is used"),
        ("a.obj", "v 0 0 0\nv 1 0\nl 1 2\n", "line 2: the vertex lacks a coordinate"),
        ("a.obj", "v 0 0 0\n", "no `l` statement"),
    ] {
        let error = read(name, text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
