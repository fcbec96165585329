//! Solutions of the Dirichlet problem converge under subdivision, and carry the jumps of their data along the field.

use std::f64::consts::TAU;

use frameop::Options;
use ndarray::{Array1, Axis};

use crate::support::hierarchy::{self, Level};
use crate::support::picture::colour::Scale;
use crate::support::picture::sheet::grid;
use crate::support::{Domain, Report, Result, pebble, percent, table};

/// Periods of the square wave around each loop of the boundary.
const PERIODS: f64 = 5.0;

fn solve(level: &Level) -> Result<Array1<f64>> {
    let (boundary, fractions) = hierarchy::boundary_fractions(&level.domain);
    let wave = fractions.mapv(|fraction| (TAU * PERIODS * fraction + 1.0).sin().signum()).insert_axis(Axis(1));
    let mut operator = level.domain.operator(&level.field, Options::default())?;
    Ok(operator.interpolate(&boundary, wave.view())?.remove_axis(Axis(1)))
}

/// For each level but the finest, the relative L2 distance of its solution from the finest one.
fn errors(levels: &[Level], solutions: &[Array1<f64>]) -> Vec<f64> {
    let (finest, coarser) = solutions.split_last().expect("a hierarchy has a mesh");
    let error = |(solution, level): (&Array1<f64>, &Level)| {
        let reference = finest.select(Axis(0), &level.in_finest);
        let norm = |function: &Array1<f64>| level.domain.inner(function.view(), function.view()).sqrt();
        norm(&(solution - &reference)) / norm(&reference)
    };
    coarser.iter().zip(levels).map(error).collect()
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let levels = hierarchy::subdivided(&Domain::given_or(given, || pebble(6))?, 40_000)?;
    let solutions = levels.iter().map(solve).collect::<Result<Vec<_>>>()?;
    let finest = &levels[levels.len() - 1];
    let scene = finest.domain.scene(290);
    let scale = Scale::signed(scene.magnitude(solutions[levels.len() - 1].view(), 0.995));
    let mut panels = vec![finest.domain.field_panel(&scene, &finest.field, "the field")?];
    for (Level { domain, .. }, solution) in levels.iter().zip(&solutions) {
        let figure = domain.scene(290).scalar(solution.view(), &scale).finish();
        panels.push((figure, format!("{} vertices", domain.size())));
    }
    let rows = errors(&levels, &solutions).into_iter().zip(&levels).map(|(error, Level { domain, .. })| {
        format!("{} | {:.3} | {}", domain.size(), domain.mean_edge(), percent(error))
    });
    Ok(Report {
        picture: grid("The Dirichlet problem with a square wave on the boundary", &panels),
        table: table(&format!("vertices | mean edge | L2 error against {}", finest.domain.size()), rows),
    })
}

#[test]
fn each_subdivision_brings_the_solution_closer() -> Result<()> {
    let levels = hierarchy::subdivided(&Domain::new(pebble(6))?, 30_000)?;
    let errors = errors(&levels, &levels.iter().map(solve).collect::<Result<Vec<_>>>()?);
    // The data jump, so the order is below one.
    assert!(errors.len() == 4 && errors.windows(2).all(|pair| pair[1] < 0.75 * pair[0]), "{errors:?}");
    Ok(())
}
