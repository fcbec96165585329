//! Colours given on the boundary flow inwards along the field, and stay within their range.

use frameop::{Boundary, DesignOptions, Field, Options};
use ndarray::{Array2, Axis};

use crate::support::hierarchy::boundary_fractions;
use crate::support::measures::{gradient_alignments, largest};
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, pebble, shapes, table};

const PALETTE: [[f64; 3]; 5] =
    [[0.15, 0.27, 0.33], [0.91, 0.77, 0.42], [0.16, 0.62, 0.56], [0.98, 0.95, 0.88], [0.91, 0.36, 0.27]];
const STRIPES: f64 = 15.0;
const NAMES: [&str; 2] = ["designed", "turned by 45°"];

struct Colouring {
    field: Field,
    colours: Array2<f64>,
    /// Of the colours' gradients, with the designed field. With the turned one it is the opposite.
    alignment: f64,
    /// How far any channel leaves the range of its boundary values, with the bounds and without.
    overshoot: [f64; 2],
}

fn colourings(domain: &Domain) -> Result<Vec<Colouring>> {
    let (boundary, fractions) = boundary_fractions(domain);
    let given = Array2::from(fractions.mapv(|along| PALETTE[(along * STRIPES) as usize % PALETTE.len()]).to_vec());
    let overshoot = |colours: &Array2<f64>| {
        let beyond =
            |channel, sign: f64| largest(&colours.column(channel) * sign) - largest(&given.column(channel) * sign);
        largest((0..3).flat_map(|channel| [beyond(channel, 1.0), beyond(channel, -1.0)]))
    };
    let designed = domain.design(&DesignOptions::default())?;
    let axes = domain.axes(&designed)?;
    let turned = Field::from_directions(axes.sum_axis(Axis(1)).view())?;
    let colouring = |field: Field| {
        let mut operator = domain.operator(&field, Options::default().boundary(Boundary::Natural))?;
        let colours = operator.interpolate_bounded(&boundary, given.view())?;
        let overshoot = [overshoot(&colours), overshoot(&operator.interpolate(&boundary, given.view())?)];
        let alignment = gradient_alignments(domain, axes.view(), colours.view()).sum() / 3.0;
        Ok(Colouring { field, alignment, colours, overshoot })
    };
    [designed, turned].into_iter().map(colouring).collect()
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let domains = match given {
        Some(domain) => vec![("given", domain.clone())],
        None => vec![("disk", Domain::new(shapes::disk(80))?), ("pebble", Domain::new(pebble(80))?)],
    };
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (shape, domain) in domains {
        let (scene, mut row) = (domain.scene(300), Vec::new());
        for (Colouring { field, colours, alignment, overshoot }, name) in colourings(&domain)?.into_iter().zip(NAMES) {
            row.push(domain.field_panel(&scene, &field, name)?);
            row.push((scene.rgb(colours.view(), 1.0).finish(), "its colouring".into()));
            rows.push(format!("{shape} | {name} | {alignment:.2} | {} | {:.2}", overshoot[0], overshoot[1]));
        }
        panels.push(row);
    }
    Ok(Report {
        picture: sheet("The same boundary colours under two fields", &panels),
        table: table("shape | field | alignment with the designed field | overshoot | without bounds", rows),
    })
}

#[test]
fn colours_follow_the_field_and_keep_their_bounds() -> Result<()> {
    for (colouring, sign) in colourings(&Domain::new(shapes::disk(70))?)?.iter().zip([1.0, -1.0]) {
        assert!(sign * colouring.alignment > 0.2, "{}", colouring.alignment);
        assert!(colouring.overshoot[0] <= 0.0 && colouring.overshoot[1] > 0.01, "{:?}", colouring.overshoot);
    }
    Ok(())
}
