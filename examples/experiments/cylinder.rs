//! The modes of a cylinder follow a straight field, and wind with a helical one.

use frameop::{DesignOptions, Eigenpairs, Field, Options};
use ndarray::{Array1, Array2, s};

use crate::support::measures::{gradient_alignments, largest};
use crate::support::picture::mode_caption;
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, shapes, table};

/// Each field's name, and the slope by which it leans from the z axis at the outer wall.
const FIELDS: [(&str, f64); 2] = [("straight", 0.0), ("helical", 0.8)];
const HEIGHT: f64 = 3.0;
/// Within this fraction of the outer radius, the field is left to the design.
const CORE: f64 = 0.25;
/// The picture shows one mode of each so many: the one that most prefers its own field to the other.
const BAND: usize = 30;

/// The smoothest field that has, outside a core around the z axis, one axis outwards and one along a screw motion.
fn winding(domain: &Domain, lean: f64) -> Result<Field> {
    let radius = |vertex: usize| domain.vertices[[vertex, 0]].hypot(domain.vertices[[vertex, 1]]);
    let outer = largest((0..domain.size()).map(radius));
    let (mut vertices, mut directions) = (Vec::new(), Vec::new());
    for vertex in (0..domain.size()).filter(|&vertex| radius(vertex) > CORE * outer) {
        let [x, y] = [0, 1].map(|axis| domain.vertices[[vertex, axis]] / outer);
        vertices.extend([vertex; 2]);
        directions.extend([[x, y, 0.0], [-y * lean, x * lean, 1.0]]);
    }
    let directions = Array2::from(directions);
    domain.design(&DesignOptions::default().align_boundary(false).constraints(&vertices, directions.view()))
}

struct Case {
    field: Field,
    pairs: Eigenpairs,
    /// Of each mode's gradient, with each of the two fields.
    alignments: [Array1<f64>; 2],
}

impl Case {
    /// Over all modes but the constant one.
    fn mean_alignments(&self) -> [f64; 2] {
        self.alignments.each_ref().map(|each| each.slice(s![1..]).mean().expect("there are modes"))
    }
}

fn cases(domain: &Domain, modes: usize) -> Result<Vec<Case>> {
    let fields = [winding(domain, FIELDS[0].1)?, winding(domain, FIELDS[1].1)?];
    let axes = [domain.axes(&fields[0])?, domain.axes(&fields[1])?];
    let case = |field: Field| {
        let pairs = domain.operator(&field, Options::default())?.eigs(modes)?;
        let alignments = axes.each_ref().map(|axes| gradient_alignments(domain, axes.view(), pairs.vectors.view()));
        Ok(Case { field, pairs, alignments })
    };
    fields.into_iter().map(case).collect()
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let domain = Domain::given_or(given, || shapes::cylinder(12, HEIGHT))?;
    let scene = domain.scene(330);
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (own, (case, (name, _))) in cases(&domain, 4 * BAND + 1)?.iter().zip(FIELDS).enumerate() {
        let Case { field, pairs, alignments } = case;
        let preference = |mode: usize| alignments[own][mode] - alignments[1 - own][mode];
        let panel = |band: usize| {
            let modes = band * BAND + 1..=(band + 1) * BAND;
            let mode = modes.max_by(|&a, &b| preference(a).total_cmp(&preference(b))).expect("a band has modes");
            (scene.mode(pairs.vectors.column(mode)).finish(), mode_caption(mode, pairs.values[mode]))
        };
        let field_panel = domain.field_panel(&scene, field, &format!("{name} field"))?;
        panels.push([field_panel].into_iter().chain((0..4).map(panel)).collect::<Vec<_>>());
        let [straight, helical] = case.mean_alignments();
        rows.push(format!("{name} | {straight:.2} | {helical:.2}"));
    }
    Ok(Report {
        picture: sheet("Modes of a volume under two fields", &panels),
        table: table("modes of | alignment with the straight field | with the helical field", rows),
    })
}

#[test]
fn modes_follow_their_own_field_and_not_the_other() -> Result<()> {
    for (own, case) in cases(&Domain::new(shapes::cylinder(6, HEIGHT))?, 40)?.iter().enumerate() {
        let scores = case.mean_alignments();
        assert!(scores[own] > 0.3 && scores[own] > scores[1 - own] + 0.1, "{scores:?}");
    }
    Ok(())
}
