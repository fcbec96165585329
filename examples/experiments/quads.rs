//! Smooth, open and creased surfaces become meshes of quads whose angles are nearly right.

use frameop::{QuadMesh, QuadOptions, Runtime};

use crate::support::picture::camera::View;
use crate::support::picture::sheet::sheet;
use crate::support::picture::wireframe;
use crate::support::shapes::Shape;
use crate::support::{Domain, Report, Result, solids, table};

/// Edges that fold by more than this many degrees are kept.
const CREASE: f64 = 40.0;

fn remesh((vertices, triangles): &Shape, count: usize) -> Result<QuadMesh> {
    let options = QuadOptions::default().count(count).crease_angle(Some(CREASE.to_radians()));
    Ok(frameop::quad_mesh(vertices.view(), triangles.view(), None, &options, &Runtime::default())?)
}

/// The root mean square of the corners' differences from a right angle, in degrees.
pub fn angle_error(QuadMesh { vertices, quads, .. }: &QuadMesh) -> f64 {
    let error = |(quad, k): (usize, usize)| {
        let [a, b] = [1, 3].map(|step| &vertices.row(quads[[quad, (k + step) % 4]]) - &vertices.row(quads[[quad, k]]));
        (a.dot(&b) / (a.dot(&a) * b.dot(&b)).sqrt()).asin().to_degrees().powi(2)
    };
    (ndarray::indices(quads.dim()).into_iter().map(error).sum::<f64>() / quads.len() as f64).sqrt()
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let shapes = match given {
        Some(domain) => vec![("given", domain.shape(), 3000)],
        None => {
            vec![("jack", solids::jack(5), 2000), ("flange", solids::flange(), 2000), ("plate", solids::plate(), 1000)]
        }
    };
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (name, shape, count) in shapes {
        let made = remesh(&shape, count)?;
        let (vertices, quads) = (made.vertices.view(), made.quads.view());
        let irregular = wireframe::irregular(vertices.nrows(), quads).concat().len();
        panels.push((wireframe::draw(vertices, quads, View::default(), 460), format!("{} quads", quads.nrows())));
        let (triangles, error) = (shape.1.nrows(), angle_error(&made));
        rows.push(format!("{name} | {triangles} | {count} | {} | {irregular} | {error:.1}°", quads.nrows()));
    }
    Ok(Report {
        picture: sheet("Quad meshes that follow a field", &[panels]),
        table: table("shape | triangles | quads asked for | made | irregular vertices | angle error", rows),
    })
}

#[test]
fn a_smooth_shape_gets_its_count_of_nearly_square_quads() -> Result<()> {
    let made = remesh(&solids::jack(4), 600)?;
    let (count, error) = (made.quads.nrows(), angle_error(&made));
    assert!((540..660).contains(&count) && made.vertices.nrows() == count + 2 && error < 10.0, "{count} {error}");
    Ok(())
}
