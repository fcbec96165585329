//! The modes of a cylinder follow a straight field, and wind with a helical one.

use frameop::{DesignOptions, Eigenpairs, Field, Options};
use ndarray::{Array2, s};

use crate::support::measures::{gradient_alignment, largest};
use crate::support::picture::mode_caption;
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, shapes, table};

/// Each field's name, and the angle in degrees by which it leans from the z axis at the outer wall.
const FIELDS: [(&str, f64); 2] = [("straight", 0.0), ("helical", 35.0)];
const HEIGHT: f64 = 3.0;

/// The smoothest field that has, at the vertices farthest from the z axis, one axis outwards and one along a helix.
fn winding(domain: &Domain, lean: f64) -> Result<Field> {
    let radius = |vertex: usize| domain.vertices[[vertex, 0]].hypot(domain.vertices[[vertex, 1]]);
    let outer = 0.97 * largest((0..domain.size()).map(radius));
    let (sin, cos) = lean.to_radians().sin_cos();
    let (mut vertices, mut directions) = (Vec::new(), Vec::new());
    for vertex in (0..domain.size()).filter(|&vertex| radius(vertex) >= outer) {
        let [x, y] = [0, 1].map(|axis| domain.vertices[[vertex, axis]] / radius(vertex));
        vertices.extend([vertex; 2]);
        directions.extend([[x, y, 0.0], [-y * sin, x * sin, cos]]);
    }
    let directions = Array2::from(directions);
    domain.design(&DesignOptions::default().align_boundary(false).constraints(&vertices, directions.view()))
}

struct Case {
    field: Field,
    pairs: Eigenpairs,
    /// Of the gradients of the upper half of the modes, with each of the two fields.
    alignments: [f64; 2],
}

fn cases(domain: &Domain, modes: usize) -> Result<Vec<Case>> {
    let fields = [winding(domain, FIELDS[0].1)?, winding(domain, FIELDS[1].1)?];
    let axes = [domain.axes(&fields[0])?, domain.axes(&fields[1])?];
    let case = |field: Field| {
        let pairs = domain.operator(&field, Options::default())?.eigs(modes)?;
        let upper = pairs.vectors.slice(s![.., modes / 2..]);
        let alignments = axes.each_ref().map(|axes| gradient_alignment(domain, axes.view(), upper));
        Ok(Case { field, pairs, alignments })
    };
    fields.into_iter().map(case).collect()
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let domain = Domain::given_or(given, || shapes::cylinder(12, HEIGHT))?;
    let scene = domain.scene(330);
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (Case { field, pairs, alignments }, (name, _)) in cases(&domain, 100)?.into_iter().zip(FIELDS) {
        let panel = |mode| (scene.mode(pairs.vectors.column(mode)).finish(), mode_caption(mode, pairs.values[mode]));
        let mut row = vec![domain.field_panel(&scene, &field, &format!("{name} field"))?];
        row.extend([25, 50, 75, 99].map(panel));
        panels.push(row);
        rows.push(format!("{name} | {:.2} | {:.2}", alignments[0], alignments[1]));
    }
    Ok(Report {
        picture: sheet("Modes of a volume under two fields", &panels),
        table: table("modes of | alignment with the straight field | with the helical field", rows),
    })
}

#[test]
fn modes_follow_their_own_field_and_not_the_other() -> Result<()> {
    for (own, case) in cases(&Domain::new(shapes::cylinder(6, HEIGHT))?, 40)?.iter().enumerate() {
        let scores = case.alignments;
        assert!(scores[own] > 0.3 && scores[own] > scores[1 - own] + 0.2, "{scores:?}");
    }
    Ok(())
}
