//! On a conformally warped shape, the map's coframe field has nearly the modes and spectrum of the unwarped shape.

use frameop::{Eigenpairs, Field, Options, Runtime};

use crate::support::measures::{best_matches, median, relative_errors};
use crate::support::picture::mode_caption;
use crate::support::picture::sheet::sheet;
use crate::support::plot::Plot;
use crate::support::shapes::{self, Shape};
use crate::support::{Domain, Report, Result, percent, table};

const MODES: usize = 65;
/// The map is `z -> exp(BEND z) / BEND`.
const BEND: f64 = 0.35;
/// The two operators differ in terms of lower order, which weigh more as this falls.
const EPSILON: f64 = 0.05;

/// A union of rectangles inside `[-1, 1]^2`, with `10 cells` cells across.
/// It has no symmetry, which would let the warp mix modes of equal eigenvalue.
fn steps(cells: usize) -> Shape {
    let (vertices, triangles) = shapes::rectangle_grid([10 * cells; 2], [2.0; 2]);
    shapes::carve(&(vertices - 1.0, triangles), |p| {
        (p[0] < 0.2 || p[1] < 0.4) && (p[0] > -0.6 || p[1] > 0.0) && p[1] > -0.6
    })
}

struct Comparison {
    warped: Domain,
    coframe: Field,
    base_pairs: Eigenpairs,
    warped_pairs: Eigenpairs,
}

impl Comparison {
    fn new(base: &Domain) -> Result<Self> {
        let (mut vertices, triangles) = base.shape();
        for mut vertex in vertices.rows_mut() {
            let (radius, angle) = ((BEND * vertex[0]).exp() / BEND, BEND * vertex[1]);
            (vertex[0], vertex[1]) = (radius * angle.cos(), radius * angle.sin());
        }
        let warped = Domain::new((vertices, triangles))?;
        let coframe = frameop::coframe_field(&warped.mesh, base.vertices.view(), &Runtime::default())?;
        let base_pairs = base.operator(&Field::axis_aligned(), Options::default().epsilon(EPSILON))?.eigs(MODES)?;
        let warped_pairs = warped.operator(&coframe, Options::default().epsilon(EPSILON))?.eigs(MODES)?;
        Ok(Self { warped, coframe, base_pairs, warped_pairs })
    }

    /// The median difference of the eigenvalues from the base's, and each base mode's best match, for `pairs`.
    fn against_base(&self, pairs: &Eigenpairs) -> (f64, Vec<(usize, f64)>) {
        let matches = best_matches(&self.warped, self.base_pairs.vectors.view(), pairs.vectors.view());
        (median(relative_errors(&pairs.values, &self.base_pairs.values)), matches)
    }

    /// The modes of the warped shape under a field that ignores the map, as a control.
    fn control(&self) -> Result<Eigenpairs> {
        Ok(self.warped.operator(&Field::axis_aligned(), Options::default().epsilon(EPSILON))?.eigs(MODES)?)
    }
}

fn likeness(matches: &[(usize, f64)]) -> f64 {
    median(matches[1..].iter().map(|(_, cosine)| cosine.abs()))
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let base = Domain::given_or(given, || steps(16))?;
    let comparison = Comparison::new(&base)?;
    let Comparison { warped, coframe, base_pairs, warped_pairs } = &comparison;
    let scene = warped.scene(270);
    let mut plot = Plot::semilog("index", "eigenvalue");
    for (name, pairs) in [("unwarped", base_pairs), ("warped", warped_pairs)] {
        plot.line(name.into(), pairs.values.indexed_iter().skip(1).map(|(index, &value)| [index as f64, value]));
    }
    let top = vec![
        base.field_panel(&base.scene(230), &Field::axis_aligned(), "constant field")?,
        warped.field_panel(&scene, coframe, "coframe field")?,
        (plot.draw(), "the two spectra".into()),
    ];
    let (mut unwarped_row, mut warped_row) = (Vec::new(), Vec::new());
    let (_, matches) = comparison.against_base(warped_pairs);
    for mode in [12, 24, 36, 48, 60] {
        let (other, cosine) = matches[mode];
        let caption = format!("unwarped {}", mode_caption(mode, base_pairs.values[mode]));
        unwarped_row.push((scene.mode(base_pairs.vectors.column(mode)).finish(), caption));
        let caption = format!("warped {}", mode_caption(other, warped_pairs.values[other]));
        warped_row.push((scene.mode((&warped_pairs.vectors.column(other) * cosine).view()).finish(), caption));
    }
    let rows = [("coframe", warped_pairs), ("axis-aligned", &comparison.control()?)].map(|(name, pairs)| {
        let (difference, matches) = comparison.against_base(pairs);
        format!("{name} | {} | {:.2}", percent(difference), likeness(&matches))
    });
    Ok(Report {
        picture: sheet("A conformal warp", &[top, unwarped_row, warped_row]),
        table: table("field on the warped shape | median difference of eigenvalues | median likeness of modes", rows),
    })
}

#[test]
fn the_coframe_field_undoes_the_warp() -> Result<()> {
    let comparison = Comparison::new(&Domain::new(steps(6))?)?;
    let (difference, matches) = comparison.against_base(&comparison.warped_pairs);
    let (_, control) = comparison.against_base(&comparison.control()?);
    let (alike, control) = (likeness(&matches), likeness(&control));
    assert!(difference < 0.05 && alike > 0.85 && control < 0.6, "{difference}, {alike}, {control}");
    Ok(())
}
