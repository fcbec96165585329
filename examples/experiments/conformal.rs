//! A conformal field, which fades at its singularities, has the modes of the octahedral one in another order.

use frameop::{DesignOptions, Eigenpairs, Field, Options};

use crate::support::measures::{best_matches, median};
use crate::support::picture::colour::Scale;
use crate::support::picture::mode_caption;
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, pebble, table};

const MODES: usize = 65;
/// Further conformal modes, among which the last octahedral ones can find their match.
const SPARE: usize = 15;

struct Comparison {
    field: Field,
    octahedral: Eigenpairs,
    conformal: Eigenpairs,
    /// For each octahedral mode, the most alike conformal one and the cosine between them.
    matches: Vec<(usize, f64)>,
}

impl Comparison {
    fn new(domain: &Domain) -> Result<Self> {
        let field = domain.design(&DesignOptions::default().conformal(true))?;
        let normalised = Field::from_axes(domain.axes(&field)?.view(), None)?;
        let octahedral = domain.operator(&normalised, Options::default())?.eigs(MODES)?;
        let conformal = domain.operator(&field, Options::default())?.eigs(MODES + SPARE)?;
        let matches = best_matches(domain, octahedral.vectors.view(), conformal.vectors.view());
        Ok(Self { field, octahedral, conformal, matches })
    }

    fn likeness(&self) -> f64 {
        median(self.matches[1..].iter().map(|(_, cosine)| cosine.abs()))
    }

    fn reordered(&self) -> usize {
        self.matches.iter().enumerate().filter(|(mode, (other, _))| mode != other).count()
    }
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let domain = Domain::given_or(given, || pebble(70))?;
    let comparison = Comparison::new(&domain)?;
    let Comparison { field, octahedral, conformal, matches } = &comparison;
    let scene = domain.scene(220);
    let weights = field.weights().expect("a designed field has weights");
    let mut top = vec![domain.field_panel(&scene, field, "octahedral: weight 1")?];
    let faded = scene.scalar(weights.column(0), &Scale::rising(0.0, 1.0));
    let mut bottom = vec![(faded.finish(), "conformal: weight 0 to 1".into())];
    for mode in [12, 24, 36, 48, 60] {
        let (other, cosine) = matches[mode];
        top.push((scene.mode(octahedral.vectors.column(mode)).finish(), mode_caption(mode, octahedral.values[mode])));
        let alike = &conformal.vectors.column(other) * cosine;
        bottom.push((scene.mode(alike.view()).finish(), mode_caption(other, conformal.values[other])));
    }
    let row = format!("{} | {:.2} | {}", MODES - 1, comparison.likeness(), comparison.reordered());
    Ok(Report {
        picture: sheet("Octahedral modes, above the most alike conformal ones", &[top, bottom]),
        table: table("modes | median likeness | matched at another index", [row]),
    })
}

#[test]
fn the_modes_are_alike_but_reordered() -> Result<()> {
    let comparison = Comparison::new(&Domain::new(pebble(30))?)?;
    let (likeness, reordered) = (comparison.likeness(), comparison.reordered());
    assert!(likeness > 0.7 && reordered >= 10, "likeness {likeness}, {reordered} reordered");
    Ok(())
}
