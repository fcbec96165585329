//! Solids become meshes that are mostly hexahedra, with the other cells near the field's singular curves.

use std::f64::consts::TAU;

use frameop::{HexMesh, HexOptions, Runtime};

use crate::support::picture::camera::{Cut, View};
use crate::support::picture::cutaway;
use crate::support::picture::sheet::sheet;
use crate::support::shapes::{self, Shape};
use crate::support::{Domain, Report, Result, table};

const COUNT: usize = 4000;

fn remesh((vertices, tetrahedra): &Shape, count: usize) -> Result<HexMesh> {
    let options = HexOptions::default().count(count);
    Ok(frameop::hex_mesh(vertices.view(), tetrahedra.view(), None, &options, &Runtime::default())?)
}

/// A cylinder that is bent through a quarter turn.
fn elbow() -> Shape {
    const LENGTH: f64 = 3.5;
    let (mut vertices, tetrahedra) = shapes::cylinder(6, LENGTH);
    for mut vertex in vertices.rows_mut() {
        let (angle, radius) = (TAU / 4.0 * vertex[2] / LENGTH, 4.0 * LENGTH / TAU + vertex[0]);
        (vertex[0], vertex[2]) = (radius * angle.cos(), radius * angle.sin());
    }
    (vertices, tetrahedra)
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let shapes = match given {
        Some(domain) => vec![("given", domain.shape(), Cut::Corner)],
        None => vec![
            ("ball", shapes::ball(8), Cut::Corner),
            ("cylinder", shapes::cylinder(8, 1.6), Cut::Corner),
            ("elbow", elbow(), Cut::Half),
        ],
    };
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (name, shape, cut) in shapes {
        let made = remesh(&shape, COUNT)?;
        let (share, hexahedra) = (100.0 * made.hex_share, made.hexahedra.nrows());
        let figure = cutaway::draw(&made, View { cut, ..View::default() }, 460);
        panels.push((figure, format!("{share:.0}% of the volume in hexahedra")));
        let others = made.scaled_jacobians.len() - hexahedra;
        let mean = made.scaled_jacobians.iter().take(hexahedra).sum::<f64>() / hexahedra as f64;
        rows.push(format!("{name} | {hexahedra} | {others} | {share:.0}% | {mean:.2}"));
    }
    Ok(Report {
        picture: sheet(&format!("Hex-dominant meshes, cut open; {}", cutaway::LEGEND), &[panels]),
        table: table("shape | hexahedra | other cells | share of the volume | their mean scaled Jacobian", rows),
    })
}

#[test]
fn a_bent_pipe_is_mostly_hexahedra() -> Result<()> {
    let made = remesh(&elbow(), 600)?;
    assert!(made.hex_share > 0.7 && made.scaled_jacobians.iter().all(|&least| least > 0.0), "{}", made.hex_share);
    Ok(())
}
