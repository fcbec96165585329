//! As epsilon falls, an impulse spreads less evenly and more along the field.

use std::f64::consts::FRAC_PI_4;

use frameop::{Boundary, DesignOptions, Field, Options};
use ndarray::{Array2, Array3, Axis};

use crate::support::measures::Alignment;
use crate::support::picture::colour::Scale;
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, shapes, table};

const EPSILONS: [f64; 4] = [1.0, 0.2, 0.04, 0.008];
const TIME: f64 = 1e-5;

/// For each epsilon, the sum of the responses to impulses at `sources`, and how much they lie along the axes there.
fn responses(domain: &Domain, field: &Field, sources: &[usize], time: f64) -> Result<Vec<(Array2<f64>, f64)>> {
    let (mass, axes) = (domain.mesh.mass(), domain.axes(field)?);
    let impulse = |(vertex, channel)| if vertex == sources[channel] { 1.0 / mass[vertex] } else { 0.0 };
    let impulses = Array2::from_shape_fn((domain.size(), sources.len()), impulse);
    let mut operator = domain.operator(field, Options::default().boundary(Boundary::Natural))?;
    let respond = |epsilon| {
        operator.set_epsilon(epsilon)?;
        let responses = operator.diffuse(impulses.view(), time, 1)?;
        let mut alignment = Alignment::default();
        for ((vertex, channel), value) in responses.indexed_iter() {
            let offset = &domain.vertices.row(vertex) - &domain.vertices.row(sources[channel]);
            let weight = mass[vertex] * value * value * offset.dot(&offset);
            alignment.add(offset.view(), axes.index_axis(Axis(0), sources[channel]), weight);
        }
        Ok((responses, alignment.score()))
    };
    EPSILONS.into_iter().map(respond).collect()
}

/// Crosses at 45 degrees to the radius, whose lines are spirals.
fn spirals(domain: &Domain) -> Result<Field> {
    let axes = Array3::from_shape_fn((domain.size(), 2, 2), |(vertex, axis, column)| {
        let angle = domain.vertices[[vertex, 1]].atan2(domain.vertices[[vertex, 0]]);
        (angle + FRAC_PI_4 * (1.0 + 2.0 * axis as f64 - 2.0 * column as f64)).cos()
    });
    Ok(Field::from_axes(axes.view(), None)?)
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let domain = Domain::given_or(given, || shapes::disk(110))?;
    let mut cases = vec![("designed", domain.design(&DesignOptions::default())?, domain.clone())];
    if given.is_none() {
        cases.insert(
            0,
            ("axis-aligned", Field::axis_aligned(), Domain::new(shapes::rectangle_grid([200; 2], [2.0; 2]))?),
        );
        cases.push(("spiral", spirals(&domain)?, domain));
    }
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (name, field, domain) in cases {
        // A response must span a few elements to have a shape.
        let time = TIME.max((2.0 * domain.mean_edge()).powi(4));
        let scene = domain.scene(250);
        let mut row = vec![domain.field_panel(&scene, &field, &format!("{name} field"))?];
        let mut cells = vec![name.to_owned()];
        for ((responses, alignment), epsilon) in
            responses(&domain, &field, &domain.picker().scattered(3), time)?.iter().zip(EPSILONS)
        {
            let sum = responses.sum_axis(Axis(1));
            let scale = Scale::signed(scene.magnitude(sum.view(), 0.99));
            row.push((scene.scalar(sum.view(), &scale).finish(), format!("ε = {epsilon}")));
            cells.push(format!("{alignment:.2}"));
        }
        panels.push(row);
        rows.push(cells.join(" | "));
    }
    let header = format!("field | {}", EPSILONS.map(|epsilon| format!("ε = {epsilon}")).join(" | "));
    Ok(Report { picture: sheet("Responses to impulses", &panels), table: table(&header, rows) })
}

#[test]
fn responses_go_from_round_to_aligned_as_epsilon_falls() -> Result<()> {
    let disk = Domain::new(shapes::disk(50))?;
    for field in [disk.design(&DesignOptions::default())?, spirals(&disk)?] {
        let responses = responses(&disk, &field, &disk.picker().scattered(3), TIME)?;
        let scores: Vec<f64> = responses.into_iter().map(|(_, score)| score).collect();
        assert!(scores[0].abs() < 0.05 && scores[3] > 0.4, "{scores:?}");
        assert!(scores.windows(2).all(|pair| pair[1] > pair[0] + 0.05), "{scores:?}");
    }
    Ok(())
}
