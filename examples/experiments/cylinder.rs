//! The modes of a cylinder follow a straight field, and wind with a helical one.

use frameop::{DesignOptions, Eigenpairs, Field, Options};
use ndarray::{Array1, Array2, s};

use crate::support::measures::{gradient_alignments, handedness, largest};
use crate::support::picture::mode_caption;
use crate::support::picture::sheet::sheet;
use crate::support::{Domain, Report, Result, shapes, table};

/// Each field's name, and the slope by which it leans from the z axis at the outer wall.
const FIELDS: [(&str, f64); 2] = [("straight", 0.0), ("helical", 0.8)];
const HEIGHT: f64 = 3.0;
/// Within this fraction of the outer radius, the field is left to the design.
const CORE: f64 = 0.25;
/// The picture shows one mode of each so many: the best aligned and most wound.
const BAND: usize = 25;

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
    /// Of each mode's gradient with the field.
    alignments: Array1<f64>,
    handedness: Array1<f64>,
}

impl Case {
    fn new(domain: &Domain, lean: f64, modes: usize) -> Result<Self> {
        let field = winding(domain, lean)?;
        let pairs = domain.operator(&field, Options::default())?.eigs(modes)?;
        let alignments = gradient_alignments(domain, domain.axes(&field)?.view(), pairs.vectors.view());
        Ok(Self { handedness: handedness(domain, pairs.vectors.view()), field, pairs, alignments })
    }

    /// The mean alignment and the mean size of the handedness, over all modes but the constant one.
    fn means(&self) -> [f64; 2] {
        [&self.alignments, &self.handedness.abs()].map(|each| each.slice(s![1..]).mean().expect("there are modes"))
    }
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let domain = Domain::given_or(given, || shapes::cylinder(12, HEIGHT))?;
    let scene = domain.scene(330);
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for (name, lean) in FIELDS {
        let case = Case::new(&domain, lean, 5 * BAND)?;
        let Case { field, pairs, alignments, handedness } = &case;
        let merit = |mode: usize| alignments[mode] + handedness[mode].abs();
        let panel = |band: usize| {
            let modes = band * BAND..(band + 1) * BAND;
            let mode = modes.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).expect("a band has modes");
            (scene.mode(pairs.vectors.column(mode)).finish(), mode_caption(mode, pairs.values[mode]))
        };
        let field_panel = domain.field_panel(&scene, field, &format!("{name} field"))?;
        panels.push([field_panel].into_iter().chain((1..5).map(panel)).collect::<Vec<_>>());
        let [alignment, handedness] = case.means();
        rows.push(format!("{name} | {alignment:.2} | {handedness:.2}"));
    }
    Ok(Report {
        picture: sheet("Modes of a volume under two fields", &panels),
        table: table("field | mean alignment | mean size of handedness", rows),
    })
}

#[test]
fn modes_follow_both_fields_and_wind_only_with_the_helical_one() -> Result<()> {
    // Rounding picks the basis of each double eigenvalue, which moves the alignment by 0.01 here and more if coarser.
    let domain = Domain::new(shapes::cylinder(8, HEIGHT))?;
    let straight = Case::new(&domain, FIELDS[0].1, 40)?.means();
    let helical = Case::new(&domain, FIELDS[1].1, 40)?.means();
    assert!(straight[0] > 0.25 && straight[1] < 0.05, "{straight:?}");
    assert!(helical[0] > 0.25 && helical[1] > 0.25, "{helical:?}");
    Ok(())
}
