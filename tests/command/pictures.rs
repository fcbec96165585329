//! The pictures show the values at the right places.

use std::fs::File;
use std::io::BufReader;

use ndarray::{Array2, Array3, Axis};

use crate::folder::Folder;
use crate::shapes::{self, Shape};

/// Rows, columns and channels.
fn read(folder: &Folder, name: &str) -> Array3<u8> {
    let mut reader = png::Decoder::new(BufReader::new(File::open(folder.0.join(name)).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    Array3::from_shape_vec((frame.height as usize, frame.width as usize, 3), bytes).unwrap()
}

/// The row and column of each pixel that is clearly red, and of each that is clearly blue.
fn red_and_blue(picture: &Array3<u8>) -> [Array2<f64>; 2] {
    let redness = picture.map_axis(Axis(2), |pixel| i32::from(pixel[0]) - i32::from(pixel[2]));
    [1, -1].map(|sign| {
        let found = redness.indexed_iter().filter(|&(_, redness)| sign * redness > 30);
        found.map(|((row, column), _)| [row as f64, column as f64]).collect::<Vec<_>>().into()
    })
}

/// Draws `value` at each vertex, by diffusing it for no time.
fn draw(name: &str, shape: &Shape, value: impl Fn(&[f64]) -> f64, options: &str) -> [Array2<f64>; 2] {
    let folder = Folder::new(name);
    folder.mesh("m.mesh", shape);
    folder.write("u.txt", &shape.0.rows().into_iter().map(|p| format!("{}\n", value(&p.to_vec()))).collect::<String>());
    folder.run(&format!("diffuse m.mesh --initial u.txt --time 0 --field axis-aligned --size 120 -o u.png {options}"));
    red_and_blue(&read(&folder, "u.png"))
}

#[test]
fn x_runs_right_and_y_up_at_any_scale_and_offset() {
    let (vertices, triangles) = shapes::disk(8);
    for (scale, offset) in [(1.0, 0.0), (1e-6, 1e3)] {
        let shape = (&vertices * scale + offset, triangles.clone());
        let [red, blue] = draw("axes", &shape, |p| 2.0 * (p[0] - offset) + (p[1] - offset), "");
        let apart = red.mean_axis(Axis(0)).unwrap() - blue.mean_axis(Axis(0)).unwrap();
        assert!(apart[1] > 40.0 && (apart[1] / apart[0] + 2.0).abs() < 0.1, "{apart}");
    }
}

#[test]
fn only_the_near_side_of_a_surface_shows() {
    let sphere = shapes::irregular_sphere(500, 1);
    let [red, blue] = draw("front", &sphere, |p| p[2], "--view 0,0,1");
    assert!(red.nrows() > 8000 && blue.is_empty());
    let [red, blue] = draw("back", &sphere, |p| p[2], "--view 0,0,-1");
    assert!(blue.nrows() > 8000 && red.is_empty());
}

#[test]
fn a_cut_shows_the_inside_of_a_volume() {
    let core = |p: &[f64]| if p.iter().map(|x| x * x).sum::<f64>() < 0.3 { 1.0 } else { -1.0 };
    for (cut, shows) in [("corner", true), ("half", true), ("none", false)] {
        let [red, blue] = draw("cut", &shapes::ball(4), core, &format!("--cut {cut}"));
        assert!(blue.nrows() > 4000 && if shows { red.nrows() > 500 } else { red.is_empty() }, "{cut}");
    }
}

#[test]
fn streamlines_run_along_the_field() {
    let folder = Folder::new("streamlines");
    folder.mesh("m.mesh", &shapes::rectangle_grid([4, 4], [1.0; 2]));
    folder.write("pin.txt", "12 1 1\n");
    // How many rows near the middle are dark from side to side.
    let lines = |field: &str| {
        folder.run(&format!("field m.mesh {field} --size 300 -o field.png"));
        let picture = read(&folder, "field.png");
        (100..250).filter(|&row| (60..260).all(|column| picture[[row, column, 0]] < 200)).count()
    };
    assert!(lines("") >= 10);
    assert_eq!(lines("--no-align-boundary --constraints pin.txt"), 0);
}

#[test]
fn the_demo_needs_no_file_and_draws_modes() {
    let folder = Folder::new("demo");
    assert!(String::from_utf8(folder.run("demo").stdout).unwrap().contains("frameop-demo.png"));
    assert_eq!(folder.files(), ["frameop-demo.png"]);
    assert!(red_and_blue(&read(&folder, "frameop-demo.png")).iter().all(|pixels| pixels.nrows() > 50_000));
}
