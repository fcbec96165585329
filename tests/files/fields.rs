//! Field files: our own format, which must open for good, and bare tables.

use frameop::io::{read_field, write_field};
use frameop::ndarray::{Array2, array};
use frameop::{Field, Form, Location, Result};

use crate::saving::resaved;
use crate::support::*;

fn read(content: impl AsRef<[u8]>) -> Result<Field> {
    read_field(Folder::new().with("a.txt", content))
}

/// What `field` is written as under `name`, and what that is read as.
fn stored(name: &str, field: &Field) -> (String, Field) {
    let folder = Folder::new();
    let path = folder.0.join(name);
    write_field(&path, field).unwrap();
    (std::fs::read_to_string(&path).unwrap(), read_field(&path).unwrap())
}

/// The harmonics of the axis-aligned frame, turned about z.
fn turned_harmonics(angle: f64) -> [f64; 9] {
    let (sine, cosine) = (4.0 * angle).sin_cos();
    let (zonal, sectoral) = ((7.0f64 / 12.0).sqrt(), (5.0f64 / 12.0).sqrt());
    [sectoral * sine, 0.0, 0.0, 0.0, zonal, 0.0, 0.0, 0.0, sectoral * cosine]
}

/// The sample and these words are frozen: users have such files.
#[test]
fn version_1_opens_for_good() {
    let axes = array![[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], [[0.6, 0.8, 0.0], [0.0, 0.0, -2.5]]];
    let field = Field::from_axes(axes.view(), Some(array![[1.0, 0.25], [1e-7, 3.0]].view())).unwrap();
    let field = field.at(Location::Elements);
    assert_eq!(stored("a.field", &field), (sample_text("version-1.field"), field));
    for (name, columns, form, place, location) in [
        ("directions", 2, Form::Directions, "location vertices", Location::Vertices),
        ("tensors", 5, Form::Tensors, "location constant", Location::Constant),
        ("z4", 2, Form::Z4, "location auto", Location::Auto),
        ("harmonics", 9, Form::Harmonics, "", Location::Auto),
    ] {
        let field = read(format!("frameop field 1\nform {name}\n{place}\nvalues\n{}\nend", "2 ".repeat(columns)));
        let field = field.unwrap();
        assert_eq!((field.form(), field.location()), (form, location));
        assert_eq!(field.values(), Array2::from_elem((1, columns), 2.0));
    }
}

/// These words are frozen too.
#[test]
fn only_frames_and_matrices_take_version_2() {
    let numbers = array![[[2.0, 0.5], [0.5, 1.0]]];
    for (name, field) in
        [("frames", Field::from_frames(numbers.view())), ("matrices", Field::from_matrices(numbers.view()))]
    {
        let text = format!("frameop field 2\nform {name}\nlocation auto\nvalues\n2.0 0.5 0.5 1.0\nend\n");
        assert_eq!(stored("a.txt", field.as_ref().unwrap()), (text, field.unwrap()));
    }
    assert_refused(read("frameop field 2\nform frames\nvalues\n1 0 1 1\n1 2 2 4\nend"), &["line 5", "parallel"]);
    assert_refused(
        read("frameop field 2\nform matrices\nvalues\n1 0 0 0 1 0\nend"),
        &["line 4", "matrices must have the shape"],
    );
    assert_refused(read("1 0 1 1"), &["line 1", "form frames"]);
}

#[test]
fn every_form_is_kept_exactly() {
    let numbers = |columns| Array2::from_shape_fn((3, columns), |(i, j)| (1.1 + j as f64).powi(90 * i as i32 - 90));
    let cross = array![[[0.1, 0.3], [-0.3, 0.1]], [[0.0, 0.0], [1e-300, 0.0]]];
    let fields = [
        Field::from_axes(cross.view(), None),
        Field::from_axes(cross.view(), Some(array![[1.0 / 3.0]].view())),
        Field::from_axes(cross.view(), Some(array![[0.0], [2.0]].view())),
        Field::from_directions(numbers(3).view()),
        Field::from_tensors(numbers(15).view()),
        Field::from_z4(numbers(2).view()),
        Field::from_harmonics(numbers(9).view()),
        Ok(Field::axis_aligned()),
    ];
    for field in fields.map(Result::unwrap) {
        assert_eq!(stored("a.field", &field).1, field);
        let on_elements = field.at(Location::Elements);
        assert_eq!(stored("a.txt", &on_elements).1, on_elements);
    }
}

#[test]
fn arff_rows_are_axes_as_long_as_their_weights() {
    let field = read_field(sample_path("frames.txt")).unwrap();
    assert_eq!(field.axes().unwrap().outer_iter().nth(2).unwrap().row(1), array![0.3, -0.4, 0.0]);
    let error = &field.weights().unwrap() - array![[1.0, 1.0, 1.0], [1.0, 1.0, 1.0], [2.0, 0.5, 4.0]];
    assert!(error.iter().all(|x| x.abs() < 1e-15), "{error}");

    let axes = array![[[0.0, 7.0, 0.0], [0.0, 0.0, 0.0], [-1.0, 0.0, 0.0]]];
    let field = Field::from_axes(axes.view(), Some(array![[2.0, 3.0, 0.5]].view())).unwrap();
    assert_eq!(stored("a.txt", &field).0, "0.0 2.0 0.0 0.0 0.0 0.0 -0.5 0.0 0.0\n");
    assert_eq!(stored("a.CSV", &Field::axis_aligned()).0, "1.0,0.0,0.0,0.0,1.0,0.0,0.0,0.0,1.0\n");
}

#[test]
fn nine_harmonics_are_told_from_nine_coordinates() {
    let line = |row: [f64; 9]| row.map(|x| format!("{x:.4} ")).concat() + "\n";
    // The last is the frame turned by 45 degrees about x.
    let tilted = [0.0, 0.0, 0.0, 0.0, -21f64.sqrt() / 24.0, 0.0, -105f64.sqrt() / 12.0, 0.0, 15f64.sqrt() / 8.0];
    let rows = [turned_harmonics(0.0), turned_harmonics(0.3).map(|x| 5.0 * x), [0.0; 9], tilted];
    for count in 1..=rows.len() {
        assert_eq!(read(rows[..count].iter().copied().map(line).collect::<String>()).unwrap().form(), Form::Harmonics);
    }
    assert_eq!(read("1 0 0 0 0 0 0 0 0").unwrap().form(), Form::Axes);

    let [x, _, _, _, y, _, _, _, z] = turned_harmonics(0.3);
    let lookalike = Field::from_axes(Field::axis_aligned().axes().unwrap(), Some(array![[x, y, z]].view())).unwrap();
    assert_eq!(stored("a.txt", &lookalike).1, lookalike);
}

#[test]
fn other_bare_tables_are_known_by_their_width() {
    for (text, form) in [("0 1 -1 0", Form::Axes), ("x,y,z\n1,2,3", Form::Directions), ("1 0 0 0 1", Form::Tensors)] {
        assert_eq!(read(text).unwrap().form(), form);
    }
    assert_refused(read("\n1 0\n"), &["line 2", "`form z4`"]);
    assert_refused(read("1 0 0 0 1 0 0"), &["line 1", "7 numbers"]);
}

#[test]
fn fields_survive_resaving() {
    for text in ["version-1.field", "frames.txt"].map(sample_text) {
        resaved(&text).into_iter().for_each(|bytes| assert_eq!(read(bytes).unwrap(), read(&text).unwrap()));
    }
}

#[test]
fn faults_are_refused_with_their_line() {
    for (old, new, parts) in [
        ("field 1", "field 3", ["line 1", "newer frameop"]),
        ("axes", "crosses", ["line 2", "one of axes, directions"]),
        ("axes", "z4", ["line 5", "2 columns"]),
        ("0.0 -2.5", "1.0 -2.5", ["line 6", "orthogonal"]),
        ("-2.5", "inf", ["line 6", "finite"]),
        (" -2.5", "", ["line 6", "5 numbers"]),
        ("0.25", "-0.25", ["line 7", "negative"]),
        ("3.0\n", "3.0\n1 1\n", ["line 7", "shape"]),
        ("1.0 0.25\n1e-7 3.0\n", "", ["line 7", "rows of numbers"]),
        ("end", "end\n1", ["line 11", "after `end`"]),
    ] {
        assert_refused(read(edited("version-1.field", old, new)), &parts);
    }
    assert_refused(read(edited("frames.txt", "-0.8", "0.8")), &["line 2", "orthogonal"]);
    let text = sample_text("version-1.field");
    (1..text.trim_end().len()).for_each(|length| assert_refused(read(&text[..length]), &["a.txt"]));
}
