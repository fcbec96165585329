//! As epsilon falls, the spectral distance and the paths that descend it come to follow the field.

use frameop::{DesignOptions, Field, Options, Runtime};
use ndarray::{Array1, Array2, Axis};

use crate::support::measures::{Alignment, gradient_alignments};
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, pebble, shapes, table};

const EPSILONS: [f64; 5] = [1.0, 0.1, 0.01, 1e-3, 1e-4];
const PATHS: usize = 14;
const SOURCE: [f64; 2] = [0.2, -0.1];

struct Descent {
    source: usize,
    distance: Array1<f64>,
    paths: Vec<Array2<f64>>,
    /// Of the paths with the field, by length.
    path_alignment: f64,
    /// Of the isolines with the field.
    isoline_alignment: f64,
}

fn descend(domain: &Domain, field: &Field, epsilon: f64, exponent: f64, modes: usize) -> Result<Descent> {
    let (picker, axes) = (domain.picker(), domain.axes(field)?);
    let source = picker.nearest(ndarray::aview1(&SOURCE));
    let distance = domain.operator(field, Options::default().epsilon(epsilon))?.distance(source, modes, exponent)?;
    let starts = domain.picker().only(|vertex| distance[vertex].is_finite()).scattered(PATHS);
    let paths = frameop::descent_paths(&domain.mesh, distance.view(), &starts, &Runtime::default())?;
    let mut alignment = Alignment::default();
    for ends in paths.iter().flat_map(|path| path.axis_windows(Axis(0), 2)) {
        let step = &ends.row(1) - &ends.row(0);
        alignment.add(step.view(), axes.index_axis(Axis(0), picker.nearest(ends.row(0))), step.dot(&step).sqrt());
    }
    let isoline_alignment = gradient_alignments(domain, axes.view(), distance.view().insert_axis(Axis(1)))[0];
    Ok(Descent { source, distance, paths, path_alignment: alignment.score(), isoline_alignment })
}

/// The smoothest crosses on the unit disk that follow its boundary and are singular on the diagonals, near the rim.
/// A design could return any rotation of them.
fn disk() -> Result<(Domain, Field)> {
    let domain = Domain::new(shapes::disk(60))?;
    let corner = 0.85f64.powi(4);
    let direction = |(vertex, column): (usize, usize)| {
        let (x, y) = (domain.vertices[[vertex, 0]], domain.vertices[[vertex, 1]]);
        let ((sin, cos), size) = ((4.0 * y.atan2(x)).sin_cos(), x.hypot(y).powi(4));
        // A quarter of the argument of (z^4 + corner) / (1 + corner z^4).
        let turn = (size * sin).atan2(size * cos + corner) - (corner * size * sin).atan2(1.0 + corner * size * cos);
        [(turn / 4.0).cos(), (turn / 4.0).sin()][column]
    };
    let field = Field::from_directions(Array2::from_shape_fn((domain.size(), 2), direction).view())?;
    Ok((domain, field))
}

fn designed(domain: Domain) -> Result<(Domain, Field)> {
    domain.design(&DesignOptions::default()).map(|field| (domain, field))
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let cases = match given {
        Some(domain) => vec![("given", designed(domain.clone())?, 2.0)],
        None => {
            vec![("pebble", designed(Domain::new(pebble(60))?)?, 2.0), ("disk", disk()?, 2.0), ("disk", disk()?, 1.0)]
        }
    };
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (shape, (domain, field), exponent) in cases {
        let scene = domain.scene(220);
        let name = format!("{shape}, exponent {exponent}");
        let (mut row, mut cells) = (vec![domain.field_panel(&scene, &field, &name)?], vec![name]);
        for epsilon in EPSILONS {
            let descent = descend(&domain, &field, epsilon, exponent, 200)?;
            let figure = scene.distance(descent.distance.view(), descent.source, &descent.paths);
            row.push((figure.finish(), format!("ε = {epsilon}")));
            cells.push(format!("{:.2} / {:.2}", descent.path_alignment, descent.isoline_alignment));
        }
        panels.push(row);
        rows.push(cells.join(" | "));
    }
    let epsilons = EPSILONS.map(|epsilon| format!("ε = {epsilon}")).join(" | ");
    Ok(Report {
        picture: sheet("Distances, and paths to the source", &panels),
        table: table(&format!("alignment of paths / isolines | {epsilons}"), rows),
    })
}

#[test]
fn paths_align_with_the_field_as_epsilon_falls() -> Result<()> {
    let (domain, field) = designed(Domain::new(pebble(30))?)?;
    let (even, aligned) = (descend(&domain, &field, 1.0, 2.0, 60)?, descend(&domain, &field, 1e-4, 2.0, 60)?);
    let scores = [even.path_alignment, aligned.path_alignment];
    assert!(scores[1] > scores[0] + 0.2, "{scores:?}");
    let source = domain.vertices.row(aligned.source);
    assert!(aligned.paths.iter().all(|path| (&path.row(path.nrows() - 1) - &source).abs().sum() < 1e-9));
    Ok(())
}

#[test]
fn isolines_on_the_disk_turn_across_the_field_as_epsilon_falls() -> Result<()> {
    let (domain, field) = disk()?;
    let score = |epsilon| descend(&domain, &field, epsilon, 1.0, 60).map(|descent| descent.isoline_alignment);
    let (even, turned) = (score(1.0)?, score(1e-4)?);
    assert!(turned < 0.0 && turned < even - 0.05, "{even} then {turned}");
    Ok(())
}
