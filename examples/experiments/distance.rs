//! As epsilon falls, the spectral distance and the paths that descend it come to follow the field.

use frameop::{DesignOptions, Field, Options, Runtime};
use ndarray::{Array1, Array2, Axis};

use crate::support::measures::Alignment;
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, pebble, shapes, table};

const EPSILONS: [f64; 5] = [1.0, 0.1, 0.01, 1e-3, 1e-4];
const PATHS: usize = 14;

struct Descent {
    source: usize,
    distance: Array1<f64>,
    paths: Vec<Array2<f64>>,
    /// Of the paths with the field, by length.
    alignment: f64,
}

fn descend(domain: &Domain, field: &Field, epsilon: f64, modes: usize) -> Result<Descent> {
    let (sites, axes) = (domain.sites(), domain.axes(field)?);
    let source = sites.scattered(3)[0];
    let distance = domain.operator(field, Options::default().epsilon(epsilon))?.distance(source, modes, 2.0)?;
    let starts = domain.sites().only(|vertex| distance[vertex].is_finite()).scattered(PATHS);
    let paths = frameop::descent_paths(&domain.mesh, distance.view(), &starts, &Runtime::default())?;
    let mut alignment = Alignment::default();
    for ends in paths.iter().flat_map(|path| path.axis_windows(Axis(0), 2)) {
        let step = &ends.row(1) - &ends.row(0);
        alignment.add(step.view(), axes.index_axis(Axis(0), sites.nearest(ends.row(0))), step.dot(&step).sqrt());
    }
    Ok(Descent { source, distance, paths, alignment: alignment.score() })
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let domains = match given {
        Some(domain) => vec![("given", domain.clone())],
        None => vec![("disk", Domain::new(shapes::disk(70))?), ("pebble", Domain::new(pebble(70))?)],
    };
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (name, domain) in domains {
        let (field, scene) = (domain.design(&DesignOptions::default())?, domain.scene(250));
        let (mut row, mut cells) = (vec![domain.field_panel(&scene, &field, "the field")?], vec![name.to_owned()]);
        for epsilon in EPSILONS {
            let Descent { source, distance, paths, alignment } = descend(&domain, &field, epsilon, 200)?;
            row.push((scene.distance(distance.view(), source, &paths).finish(), format!("ε = {epsilon}")));
            cells.push(format!("{alignment:.2}"));
        }
        panels.push(row);
        rows.push(cells.join(" | "));
    }
    let header = format!("shape | {}", EPSILONS.map(|epsilon| format!("ε = {epsilon}")).join(" | "));
    Ok(Report { picture: sheet("Distances, and paths to the source", &panels), table: table(&header, rows) })
}

#[test]
fn paths_align_with_the_field_as_epsilon_falls() -> Result<()> {
    let disk = Domain::new(shapes::disk(30))?;
    let field = disk.design(&DesignOptions::default())?;
    let (even, aligned) = (descend(&disk, &field, 1.0, 60)?.alignment, descend(&disk, &field, 1e-3, 60)?.alignment);
    assert!(aligned > even + 0.2, "{even} then {aligned}");
    Ok(())
}
