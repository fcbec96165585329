//! Each control of a quad mesh does what it says, and the angles stay nearly right.

use std::f64::consts::TAU;

use frameop::{Polylines, QuadMesh, QuadOptions, Runtime};
use ndarray::{Array1, Array2, Axis};

use crate::quads::angle_error;
use crate::support::picture::camera::View;
use crate::support::picture::colour::{BLANK, BLUE, RED};
use crate::support::picture::sheet::{Panel, sheet};
use crate::support::picture::wireframe;
use crate::support::shapes::{Shape, irregular_sphere};
use crate::support::{Domain, Report, Result, solids, table};

const COUNT: usize = 1500;

/// The curve that `path` draws over 0 to 1, as seen from the front of the unit sphere.
fn drawn(path: impl Fn(f64) -> [f64; 2]) -> Array2<f64> {
    let point = |k: i32| path(f64::from(k) / 60.0);
    Array2::from((0..=60).map(point).map(|[x, y]| [x, y, (1.0 - x * x - y * y).sqrt()]).collect::<Vec<_>>())
}

fn oval([x, y]: [f64; 2], [width, height]: [f64; 2]) -> Array2<f64> {
    drawn(|share| [x + width * (TAU * share).cos(), y + height * (TAU * share).sin()])
}

fn polylines(curves: &[Array2<f64>]) -> Polylines {
    Polylines::new(curves.iter().map(|curve| curve.view()))
}

/// A name, a shape, the options, and the curves to draw over the result.
type Case = (&'static str, Shape, QuadOptions, Vec<Array2<f64>>);

fn cases() -> Vec<Case> {
    let (ball, plain) = (irregular_sphere(12_000, 1), QuadOptions::default().count(COUNT));
    let face = [oval([-0.35, 0.3], [0.22, 0.14]), oval([0.35, 0.3], [0.22, 0.14]), oval([0.0, -0.35], [0.4, 0.17])];
    let wave = [drawn(|share| [1.6 * share - 0.8, 0.2 * (TAU * share).sin()])];
    let centres = ball.1.outer_iter().map(|corners| ball.0.select(Axis(0), &corners.to_vec()).sum_axis(Axis(0)) / 3.0);
    let regions: Vec<usize> = centres.map(|at| usize::from(at[1] > 0.2 + 0.2 * (3.0 * at[0]).sin())).collect();
    let sizes: Array1<f64> = ball.0.column(0).mapv(|x| 8f64.powf(x / 2.0));
    let pebble = (&ball.0 * &ndarray::arr1(&[1.0, 0.35, 0.35]), ball.1.clone());
    vec![
        ("loops", ball.clone(), plain.clone().loops(polylines(&face)), Vec::new()),
        (
            "symmetry",
            ball.clone(),
            plain.clone().loops(polylines(&face[1..])).symmetry("x".parse().expect("an axis")),
            Vec::new(),
        ),
        ("guides", ball.clone(), plain.clone().guides(polylines(&wave)), wave.to_vec()),
        ("regions", ball.clone(), plain.clone().regions(&regions), Vec::new()),
        ("edges", solids::jack(4), plain.clone().edges(&waist(&solids::jack(4))), Vec::new()),
        ("sizes", ball, plain.clone().sizes(sizes.view()), Vec::new()),
        ("adaptivity 0", pebble.clone(), plain.clone().adaptivity(0.0), Vec::new()),
        ("adaptivity 1", pebble, plain.adaptivity(1.0), Vec::new()),
    ]
}

/// The edges at which the triangles pass from one side of a slanting plane to the other.
fn waist((vertices, triangles): &Shape) -> Vec<[usize; 2]> {
    let is_above = |v: usize| vertices[[v, 1]] > 0.3 * vertices[[v, 0]] + 0.1;
    let sides = triangles.outer_iter().flat_map(|row| [0, 1, 2].map(|k| [row[k], row[(k + 1) % 3], row[(k + 2) % 3]]));
    sides.filter(|&[a, b, apex]| is_above(a) && is_above(b) && !is_above(apex)).map(|[a, b, _]| [a, b]).collect()
}

fn remesh((vertices, triangles): &Shape, options: &QuadOptions) -> Result<QuadMesh> {
    Ok(frameop::quad_mesh(vertices.view(), triangles.view(), None, options, &Runtime::default())?)
}

fn panel(name: &str, made: &QuadMesh, curves: &[Array2<f64>], view: View) -> Panel {
    let scene = wireframe::scene(made.vertices.view(), made.quads.view(), view, 400);
    let shades = made.regions.iter().flat_map(|&region| [BLANK.lerp(BLUE, 0.35 * region as f32); 2]);
    let kept: Vec<[usize; 2]> =
        made.along_loops.outer_iter().chain(made.along_edges.outer_iter()).map(|row| [row[0], row[1]]).collect();
    let figure = scene.coloured(&shades.collect::<Vec<_>>()).edges(&wireframe::edges(made.quads.view()));
    (figure.bold_edges(&kept, RED).paths(curves, RED).finish(), name.to_string())
}

pub fn run(_: Option<&Domain>) -> Result<Report> {
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (name, shape, options, curves) in cases() {
        let made = remesh(&shape, &options)?;
        panels.push(panel(name, &made, &curves, View { from: Some(glam::Vec3::Z), ..View::default() }));
        rows.push(format!("{name} | {} | {:.1}°", made.quads.nrows(), angle_error(&made)));
    }
    let lower = panels.split_off(panels.len() / 2);
    Ok(Report {
        picture: sheet("The controls of a quad mesh", &[panels, lower]),
        table: table("control | quads | angle error", rows),
    })
}

#[test]
fn loops_are_closed_and_leave_the_quads_nearly_square() -> Result<()> {
    let loops = polylines(&[oval([0.0, 0.0], [0.6, 0.4])]);
    let made = remesh(&irregular_sphere(1000, 1), &QuadOptions::default().count(500).loops(loops))?;
    let ends: std::collections::HashSet<_> = made.along_loops.outer_iter().flat_map(|row| [row[0], row[1]]).collect();
    assert!(ends.len() > 12 && ends.len() == made.along_loops.nrows() && angle_error(&made) < 10.0);
    Ok(())
}
