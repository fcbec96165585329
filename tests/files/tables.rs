//! Tables of numbers.

use frameop::Result;
use frameop::io::{read_table, write_table};
use frameop::ndarray::{Array2, array};

use crate::saving::resaved;
use crate::support::*;

fn read(content: impl AsRef<[u8]>) -> Result<Array2<f64>> {
    read_table(Folder::new().with("a.txt", content))
}

#[test]
fn every_usual_layout_gives_the_same_table() {
    let expected = array![[0.0, 0.5, 1.0], [12.0, -2.25, 1e-3], [7.0, 1250.0, 0.0]];
    let csv = sample_text("values.csv");
    let layouts = [
        csv.replace(',', " "),
        csv.replace(',', " , "),
        csv.replace(',', ";"),
        csv.replace('\n', ",,\n,,,,\n"),
        csv.replace("0.5", "\"0.5\""),
        format!("% from MATLAB\nA title\n{csv}"),
        csv.replace("green\n", "green\n-,K,-\n"),
        csv.replace("vertex,red,green\n", ""),
        csv,
    ];
    for bytes in layouts.iter().flat_map(|text| resaved(text)) {
        assert_eq!(read(&bytes).unwrap(), expected, "{}", String::from_utf8_lossy(&bytes));
    }
    for text in
        ["3, 1\n4, 0", "a,b\n3,1\n4,0", "3\t\t1\n4.000000000\t0", "\t3\t\t1\t\n\t4\t\t0", "\"a, b\" \"c #1\"\n3 1\n4 0"]
    {
        assert_eq!(read(text).unwrap(), array![[3.0, 1.0], [4.0, 0.0]], "{text}");
    }
}

#[test]
fn tables_come_back_exactly() {
    let folder = Folder::new();
    let wide = array![[0.1 + 0.2, -0.0, 5e-324], [f64::MAX, f64::INFINITY, 1.0 / 3.0]];
    for (name, table) in [("a.txt", &wide), ("a.csv", &wide), ("b.csv", &array![[1.0, 5.0], [2.0, 25.0]])] {
        write_table(folder.0.join(name), table.t()).unwrap();
        assert_eq!(read_table(folder.0.join(name)).unwrap().mapv(f64::to_bits), table.t().mapv(f64::to_bits));
    }
}

#[test]
fn doubtful_tables_are_refused() {
    let cases = [
        ("1\n0,5\n", "line 2: `0,5` may be one number or two"),
        ("0,5\t1,25\n", "line 1: `0,5` may be one number or two"),
        ("1;0,5\n", "line 1: expected a number, but found `0,5`; write decimals with a point"),
        ("1.5 2\n3 1,250.5\n", "line 1: some numbers are separated by spaces alone"),
        ("1 2\n\n3\n", "line 3: this row has 1 numbers, but the first has 2"),
        ("1.5,2,3\n1,,3\n", "line 2: column 2 is empty"),
        ("0\t\t5.0\n2\t1.0\t\n", "line 1: column 2 is empty"),
        ("1\t2\t\n\t3\t4\n", "line 2: column 1 is empty"),
        ("a\tb\tc\n0\t\t5\n2\t\t1\n", "line 2: column 2 is empty"),
        ("a,b,c\n0,1.5,\n2,1.5,\n", "line 2: column 3 is empty"),
        ("0,1.5,\n2,1.5,3\n", "line 1: column 3 is empty"),
        ("a\n1.5\n\"\"\n2.5\n", "line 3: column 1 is empty"),
        ("heat, in K\n20,5\n", "line 2: `20,5` may be one number or two"),
        ("a;b\n1;1,250\n", "line 2: expected a number, but found `1,250`"),
        ("NA\n1\n", "line 1: expected a number, but found `NA`"),
        (",a\n1,0.5\n0,1.5\n", "line 3: the index in column 1 is out of order"),
        ("NaN\n1\n", "line 1: expected a number, but found `NaN`"),
        ("1.5x\n1\n", "line 1: expected a number"),
        ("1\ntotal\n", "line 2: expected a number"),
        ("#DIV/0!\n1\n", "line 1: expected a number, but found `#DIV/0!`"),
        ("x y\n", "no numbers"),
    ];
    cases.into_iter().for_each(|(text, message)| assert_refused(read(text), &["a.txt", message]));
}

#[test]
fn a_first_row_in_brackets_is_no_title() {
    let rows = [
        "(0, 1.5)",
        "[0 1.5]",
        "[[0,1.5],",
        "{0: 1.5}",
        "( 0 , 1.5 )",
        "'0' '1.5'",
        "“0” “1.5”",
        "(0, 1.5) left",
        "０ １．５",
    ];
    for row in rows {
        for rest in ["8 2\n2 3", "8, 2\n2, 3"] {
            let result = frameop::io::read_handles(Folder::new().with("a.txt", format!("{row}\n{rest}")), 9);
            assert_refused(result, &["a.txt, line 1"]);
        }
    }
    for title in ["Handles (2)", "[m] [K]", "(vertex, heat)", "α1 α2"] {
        assert_eq!(read(format!("{title}\n8 2\n2 3")).unwrap(), array![[8.0, 2.0], [2.0, 3.0]], "{title}");
    }
}

#[test]
fn a_column_of_vertices_among_values_gets_a_warning() {
    for text in ["heat,vertex\n0.5,7\n1.5,2", "vertex,heat\n7,0.5\n2,1.5"] {
        let table = frameop::io::read_values(Folder::new().with("a.csv", text), 2).unwrap();
        assert!(table.warnings[0].to_string().contains("named for the vertex"));
    }
}
