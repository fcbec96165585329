//! Even waves of a chosen length follow the field over a whole shape, as a grid or as stripes.

use frameop::{Field, MeshKind, PatternKind, PatternOptions, RefineOptions, Runtime};
use ndarray::{Array1, Axis, aview1};

use crate::support::measures::gradient_alignments;
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, pebble, solids, table};

const KINDS: [(&str, PatternKind, usize); 3] = [
    ("grid", PatternKind::Grid, 0),
    ("stripes, arm 0", PatternKind::Stripes, 0),
    ("stripes, arm 1", PatternKind::Stripes, 1),
];

/// A mesh with six edges to a wavelength, and its fields for a grid and for stripes.
struct Case {
    domain: Domain,
    field: Field,
    lines: Field,
    wavelength: f64,
}

impl Case {
    /// So many `waves` fit along the side of a square with the shape's area.
    fn new(coarse: &Domain, waves: f64) -> Result<Self> {
        let wavelength = coarse.mesh.mass().sum().sqrt() / waves;
        let (vertices, triangles) = (coarse.vertices.view(), coarse.elements.view());
        let fine =
            frameop::refine(vertices, triangles, wavelength / 6.0, &RefineOptions::default(), &Runtime::default())?;
        let domain = Domain::new((fine.vertices().to_owned(), fine.triangles().to_owned()))?;
        let curvature = if domain.mesh.kind() == MeshKind::Surface { 3.0 } else { 0.0 };
        let options = frameop::DesignOptions::default().curvature(curvature);
        let (field, lines) = (domain.design(&options)?, domain.design(&options.lines(true))?);
        Ok(Self { domain, field, lines, wavelength })
    }

    /// The pattern, and how closely its gradient keeps to the field.
    fn pattern(&self, kind: PatternKind, arm: usize) -> Result<(Array1<f64>, f64)> {
        let Self { domain, field, lines, wavelength } = self;
        let field = if kind == PatternKind::Stripes { lines } else { field };
        let options = PatternOptions::default().kind(kind).arm(arm);
        let wave = frameop::pattern(&domain.mesh, aview1(&[*wavelength]), Some(field), &options, &Runtime::default())?;
        let alignment =
            gradient_alignments(domain, domain.axes(field)?.view(), wave.values.view().insert_axis(Axis(1)));
        Ok((wave.values, alignment[0]))
    }
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let shapes = match given {
        Some(domain) => vec![("given", domain.clone(), 16.0)],
        None => vec![("jack", Domain::new(solids::jack(6))?, 20.0), ("pebble", Domain::new(pebble(60))?, 9.0)],
    };
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (name, coarse, waves) in shapes {
        let case = Case::new(&coarse, waves)?;
        let scene = case.domain.scene(330);
        let (mut row, mut cells) = (vec![case.domain.field_panel(&scene, &case.field, "field")?], Vec::new());
        for (caption, kind, arm) in KINDS {
            let (wave, alignment) = case.pattern(kind, arm)?;
            row.push((scene.mode(wave.view()).finish(), caption.into()));
            // A grid is steepest along its diagonals, so this measure says nothing of it.
            cells.extend((kind == PatternKind::Stripes).then(|| format!("{alignment:.2}")));
        }
        panels.push(row);
        rows.push(format!("{name} | {} | {}", case.domain.size(), cells.join(" | ")));
    }
    Ok(Report {
        picture: sheet("Even waves that follow a field", &panels),
        table: table("shape | vertices | alignment of stripes along arm 0 | along arm 1", rows),
    })
}

#[test]
fn stripes_follow_the_field() -> Result<()> {
    let (_, alignment) = Case::new(&Domain::new(pebble(20))?, 4.0)?.pattern(PatternKind::Stripes, 0)?;
    assert!(alignment > 0.6, "{alignment}");
    Ok(())
}
