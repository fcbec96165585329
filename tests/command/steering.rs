//! Guides for fields and patterns, and `transfer`.

use frameop::io::{read_field, read_table};
use ndarray::array;

use crate::folder::Folder;
use crate::shapes;

#[test]
fn guides_steer_a_field_and_stripes() {
    let folder = Folder::new("guides");
    let square = shapes::rectangle_grid([24, 24], [1.0, 1.0]);
    folder.mesh("m.mesh", &square);
    folder.write("g.obj", "v 0.2 0.35 0\nv 0.5 0.5 0\nv 0.8 0.65 0\nl 1 2\nl 2 3\n");
    folder.run("field m.mesh --guides g.obj --no-align-boundary --lines -o axes.txt");
    let axes = read_table(folder.0.join("axes.txt")).unwrap();
    assert!(axes.outer_iter().all(|axes| (axes[1] / axes[0] - 0.5).abs() < 1e-3));

    folder.write("g.txt", "0.5 0\n0.5 1\n\n7 7\n8 8\n");
    let said = folder.run("pattern m.mesh -w 0.3 --kind stripes --guides g.txt -o u.txt").stderr;
    assert!(String::from_utf8(said).unwrap().contains("steer nothing: 1 [data_skipped]"));
    let u = read_table(folder.0.join("u.txt")).unwrap();
    assert!((25..u.nrows()).all(|vertex| (u[[vertex, 0]] - u[[vertex - 25, 0]]).abs() < 0.1));
    folder.fails("field m.mesh --guides g.txt --field axis-aligned", 2, "design options");
}

#[test]
fn transfer_carries_values_and_fields_within_regions() {
    let folder = Folder::new("transfer");
    folder.write("m.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 1 3 4\n");
    folder.write("points.txt", "0.75 0.25 2\n0.75 0.25 0\n");
    folder.write("x.txt", "0\n1\n1\n0\n");
    folder.write("regions.txt", "-5\n8\n");
    folder.write("arms.txt", "1 0 0\n1 1 0\n");
    assert_eq!(folder.rows("transfer m.obj points.txt").row(0), array![0.0, 0.25, 0.5, 0.25, 2.0]);
    assert_eq!(folder.rows("transfer m.obj m.obj --values x.txt"), array![[0.0], [1.0], [1.0], [0.0]]);
    let within = "transfer m.obj points.txt --regions regions.txt --point-regions regions.txt";
    folder.run(&format!("{within} --values x.txt -o u.txt --field arms.txt --save-field f.field"));
    assert_eq!(read_table(folder.0.join("u.txt")).unwrap(), array![[0.75], [0.5]]);
    assert_eq!(read_field(folder.0.join("f.field")).unwrap().values(), array![[1.0, 0.0, 0.0], [1.0, 1.0, 0.0]]);
    folder.fails("transfer m.obj points.txt --values x.txt --per corner", 1, "the 6 corners");
}
