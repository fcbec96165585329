//! With the axis-aligned field, the spectrum of a rectangle approaches the exact one.

use std::f64::consts::PI;

use frameop::{Eigenpairs, Field, Options};
use ndarray::Array1;

use crate::support::measures::{largest, median, relative_errors};
use crate::support::picture::mode_caption;
use crate::support::picture::sheet::sheet;
use crate::support::plot::Plot;
use crate::support::{Domain, Report, Result, percent, shapes, table};

const EPSILON: f64 = 0.01;
const MODES: usize = 100;

/// The operator's symbol at the frequencies of the cosines that fit the rectangle, ascending.
fn exact(domain: &Domain) -> Result<Array1<f64>> {
    let side = |axis| largest(domain.vertices.column(axis).to_vec()) + largest(-&domain.vertices.column(axis));
    let sides = [0, 1].map(side);
    if (domain.mesh.mass().sum() / (sides[0] * sides[1]) - 1.0).abs() > 1e-6 {
        return Err("the exact spectrum is known only for a rectangle with its sides along x and y".into());
    }
    let symbol = |index: usize| {
        let (x, y) = ((index % MODES) as f64 * PI / sides[0], (index / MODES) as f64 * PI / sides[1]);
        2.0 * (x * y).powi(2) + EPSILON * (x.powi(4) + y.powi(4))
    };
    let mut values: Vec<f64> = (0..MODES * MODES).map(symbol).collect();
    values.sort_by(f64::total_cmp);
    Ok(values.into_iter().take(MODES).collect())
}

fn computed(domain: &Domain) -> Result<Eigenpairs> {
    Ok(domain.operator(&Field::axis_aligned(), Options::default().epsilon(EPSILON))?.eigs(MODES)?)
}

fn square(cells: usize) -> Result<Domain> {
    Domain::new(shapes::rectangle_grid([cells; 2], [2.0; 2]))
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let domains = match given {
        Some(domain) => vec![domain.clone(), Domain::new(shapes::refine(&domain.shape()))?],
        None => [32, 64, 128, 256].into_iter().map(square).collect::<Result<_>>()?,
    };
    let exact = exact(&domains[0])?;
    let (mut plot, mut rows, mut modes) = (Plot::log_log("exact eigenvalue", "absolute error"), Vec::new(), Vec::new());
    for domain in &domains {
        let (pairs, edge) = (computed(domain)?, domain.mean_edge());
        let points = exact.iter().zip(&pairs.values).skip(1).map(|(&exact, value)| [exact, (value - exact).abs()]);
        plot.scatter(format!("mean edge {edge:.3}"), points);
        let errors = relative_errors(&pairs.values, &exact);
        let (middle, worst) = (percent(median(errors.clone())), percent(largest(errors)));
        rows.push(format!("{} | {edge:.3} | {middle} | {worst}", domain.size()));
        let scene = domain.scene(170);
        let panel = |mode| (scene.mode(pairs.vectors.column(mode)).finish(), mode_caption(mode, pairs.values[mode]));
        modes = [9, 30, 60, 90].map(panel).to_vec();
    }
    let plot = vec![(plot.draw(), "the first 99 non-zero eigenvalues".into())];
    Ok(Report {
        picture: sheet("The axis-aligned field against its exact spectrum", &[plot, modes]),
        table: table("vertices | mean edge | median error | largest", rows),
    })
}

#[test]
fn the_error_falls_at_second_order() -> Result<()> {
    let error = |domain: Domain| Result::Ok(median(relative_errors(&computed(&domain)?.values, &exact(&domain)?)));
    let (coarse, fine) = (error(square(40)?)?, error(square(80)?)?);
    assert!((1.7..2.3).contains(&(coarse / fine).log2()), "{coarse} then {fine}");
    Ok(())
}
