//! Gives sheets that meet at non-manifold edges the same vertices there, after each was meshed by itself.
//!
//! Along each of the `seams`, the sheets with fewer edges get more rows of quads, until all have as many. If that
//! cannot be done without a fold, the sheets that hang together stay as they were.

mod seams;

use std::collections::{BTreeMap, HashSet};

use super::controls::Controls;
use super::pieces::Piece;
use super::pipeline::settle;
use super::retries::Outcome;
use super::unfold::folds;
use crate::error::{Result, Warning, WarningKind};
use crate::geometry::Vec3;
use crate::graph::UnionFind;
use crate::mesh::Complex;
use crate::runtime::Job;
use crate::surface::{NONE, Part, Quads, Vertex, sorted};
pub(super) use seams::{Place, place};
use seams::{Side, seams};

/// Sheets stay apart if matching them takes more than this many times their quads.
const MOST_GROWTH: f64 = 1.5;

/// A piece with its quads.
pub(super) struct Sheet {
    pub piece: Piece,
    pub controls: Controls,
    pub outcome: Outcome,
}

/// A side of a seam on a sheet's quads.
#[derive(Clone, Copy)]
struct Run {
    sheet: usize,
    first: usize,
    last: usize,
    /// Whether it goes against the first side of its seam.
    is_reversed: bool,
}

/// The new quads of the sheets that hang together.
type Group = BTreeMap<usize, Quads>;

/// Returns the places of the vertices that the `sheets` of `mesh` now have in common.
pub(super) fn match_sheets(
    mesh: &Complex,
    sheets: &mut [Sheet],
    warnings: &mut Vec<Warning>,
    job: &Job,
) -> Result<HashSet<Place>> {
    let all = seams(mesh, &sheets.iter().map(|sheet| &sheet.piece).collect::<Vec<_>>());
    let (joint, mut apart): (Vec<_>, Vec<_>) = all.iter().map(Vec::as_slice).partition(|seam| seam.len() > 1);
    let (mut sets, mut groups) = (UnionFind::new(sheets.len()), BTreeMap::<usize, Vec<&[Side]>>::new());
    joint.iter().for_each(|seam| seam.iter().for_each(|side| sets.join(seam[0].sheet, side.sheet)));
    joint.iter().for_each(|&seam| groups.entry(sets.find(seam[0].sheet)).or_default().push(seam));
    let mut shared = HashSet::new();
    for seams in groups.into_values() {
        match match_group(sheets, &seams, job)? {
            Some(points) => shared.extend(points.into_iter().map(place)),
            None => apart.extend(seams),
        }
    }
    let elements = apart.into_iter().flatten().flat_map(|side| {
        let piece = &sheets[side.sheet].piece;
        side.chain.windows(2).filter_map(|ends| Some(mesh.element(piece.cells[piece.mesh.left_of(ends[0], ends[1])?])))
    });
    warnings.extend(Warning::listing(
        WarningKind::OpenSeam,
        elements.collect(),
        "elements are at non-manifold edges where the quads of their sheets have no vertices in common, so the result \
         is open there; ask for more quads, or subdivide those edges",
    ));
    Ok(shared)
}

/// Changes all the sheets at these `seams` and returns their common points, or changes none.
fn match_group(sheets: &mut [Sheet], seams: &[&[Side]], job: &Job) -> Result<Option<Vec<Vec3>>> {
    let members = sorted(seams.iter().copied().flatten().map(|side| side.sheet));
    let mut group: Group = members.into_iter().map(|sheet| (sheet, sheets[sheet].outcome.quads.clone())).collect();
    let count = |group: &Group| group.values().map(|quads| quads.faces.len()).sum::<usize>() as f64;
    let most = MOST_GROWTH * count(&group);
    let runs: Option<Vec<Vec<Run>>> = seams
        .iter()
        .map(|seam| seam.iter().map(|side| pin_ends(&mut group, sheets, side, &seam[0])).collect())
        .collect();
    let Some(runs) = runs.filter(|runs| runs.iter().flatten().all(|run| !run.vertices(&group).is_empty())) else {
        return Ok(None);
    };
    let targets = targets(&group, &runs);
    let points: Vec<Vec<Vec3>> =
        runs.iter().zip(&targets).map(|(runs, &edges)| spread(&group, sheets, runs, edges)).collect();
    let sides: Vec<(Run, usize)> =
        runs.iter().zip(targets).flat_map(|(runs, edges)| runs.iter().map(move |&run| (run, edges))).collect();
    for &(run, edges) in &sides {
        while run.edges(&group).len() < edges {
            job.check()?;
            if !add_row(&mut group, run, &sides) || count(&group) > most {
                return Ok(None);
            }
        }
    }
    for (runs, points) in runs.iter().zip(&points) {
        runs.iter().for_each(|run| run.pin(&mut group, points));
    }
    let mut lost = Vec::new();
    for (&sheet, quads) in &mut group {
        let Sheet { piece, controls, outcome } = &sheets[sheet];
        lost.push(settle(quads, &outcome.reference, &controls.kept_curves(&piece.mesh), job)?);
        if folds(quads, &outcome.reference).len() > outcome.folds.len() {
            return Ok(None);
        }
    }
    for ((sheet, quads), lost) in group.into_iter().zip(lost) {
        sheets[sheet].outcome.replace(quads, lost);
    }
    Ok(Some(points.concat()))
}

/// Gives the quads a corner at each end of a `side`, unless another corner is in the way.
fn pin_ends(group: &mut Group, sheets: &[Sheet], side: &Side, first_side: &Side) -> Option<Run> {
    let (input, quads) = (&sheets[side.sheet].piece.mesh, group.get_mut(&side.sheet)?);
    let [first, last] = [side.chain[0], side.chain[side.chain.len() - 1]].map(|end| {
        let (point, curve) = (input.point(end), input.curve(end, input.rim_after(end)?));
        let on_curve = |&v: &usize| quads.rim_after(v).is_some_and(|next| quads.curve(v, next) == curve);
        let distance = |v: usize| (quads.point(v) - point).norm();
        let candidates = quads.live_vertices().filter(|&v| !quads.vertices[v].is_free()).filter(on_curve);
        let nearest = candidates.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        let vertex = &mut quads.vertices[nearest];
        (vertex.part != Part::Corner || vertex.point == point).then(|| {
            (vertex.part, vertex.point) = (Part::Corner, point);
            nearest
        })
    });
    let start = |side: &Side| [0, 1].map(|k| sheets[side.sheet].piece.mesh.point(side.chain[k]));
    Some(Run { sheet: side.sheet, first: first?, last: last?, is_reversed: start(side) != start(first_side) })
}

/// The number of edges for each seam: the most that a side has, or one more.
///
/// Quads have an even number of edges on their rims. So must the seams of a sheet that has no other rim.
fn targets(group: &Group, seams: &[Vec<Run>]) -> Vec<usize> {
    let lengths = |runs: &[Run]| runs.iter().map(|run| run.edges(group).len()).max().unwrap_or(0);
    let mut targets: Vec<usize> = seams.iter().map(|runs| lengths(runs)).collect();
    let is_enclosed = |&sheet: &usize| {
        let on_seams: usize =
            seams.iter().flatten().filter(|run| run.sheet == sheet).map(|run| run.edges(group).len()).sum();
        group[&sheet].live_vertices().filter(|&v| group[&sheet].rim_after(v).is_some()).count() == on_seams
    };
    // Whether each of those sheets has an odd number.
    let mut is_odd: BTreeMap<usize, bool> =
        group.keys().copied().filter(is_enclosed).map(|sheet| (sheet, false)).collect();
    let raise = |is_odd: &mut BTreeMap<usize, bool>, runs: &[Run]| {
        runs.iter().for_each(|run| _ = is_odd.entry(run.sheet).and_modify(|is_odd| *is_odd ^= true));
    };
    seams.iter().zip(&targets).filter(|(_, target)| *target % 2 == 1).for_each(|(runs, _)| raise(&mut is_odd, runs));
    let count = |is_odd: &BTreeMap<usize, bool>| is_odd.values().filter(|&&is_odd| is_odd).count();
    let mut raised = targets.clone();
    for (runs, target) in seams.iter().zip(&mut raised) {
        let mut tried = is_odd.clone();
        raise(&mut tried, runs);
        if count(&tried) < count(&is_odd) {
            (is_odd, *target) = (tried, *target + 1);
        }
    }
    // Even numbers everywhere always do.
    targets.iter_mut().for_each(|target| *target += *target % 2);
    if count(&is_odd) == 0 { raised } else { targets }
}

/// The points for so many `edges` along a seam, spaced as on the side that has the most.
fn spread(group: &Group, sheets: &[Sheet], runs: &[Run], edges: usize) -> Vec<Vec3> {
    let run = runs.iter().max_by_key(|run| run.edges(group).len()).expect("a seam has sides");
    let (quads, old) = (&group[&run.sheet], run.edges(group));
    let inner = (1..edges).map(|k| {
        let along = (k * old.len()) as f64 / edges as f64;
        let [a, b] = old[along as usize];
        let curve = quads.curve(a, b).expect("a rim is a curve");
        let mut vertex = Vertex::new(quads.point(a), Part::Curve(curve), NONE, 0.0);
        sheets[run.sheet].outcome.reference.project(
            &mut vertex,
            quads.point(a).lerp(quads.point(b), along.fract()),
            Vec3::ZERO,
        );
        vertex.point
    });
    let mut points: Vec<Vec3> =
        [quads.point(run.first)].into_iter().chain(inner).chain([quads.point(run.last)]).collect();
    if run.is_reversed {
        points.reverse();
    }
    points
}

/// Adds a row of quads from `run` to another of the `sides` that has too few edges, or to a rim that is no seam.
fn add_row(group: &mut Group, run: Run, sides: &[(Run, usize)]) -> bool {
    let starts = run.edges(group);
    let mut full = HashSet::new();
    for (other, target) in sides.iter().filter(|(other, _)| other.sheet == run.sheet) {
        let edges = other.edges(group);
        if edges.len() + usize::from(other.first == run.first) >= *target {
            full.extend(edges);
        }
    }
    let quads = group.get_mut(&run.sheet).expect("a group has the sheets of its seams");
    quads.find_chord(&starts, |edge| !full.contains(&edge)).inspect(|chord| quads.insert_chord(chord)).is_some()
}

impl Run {
    /// From the first to the last, or none if they are not on one rim.
    fn vertices(self, group: &Group) -> Vec<usize> {
        let mut vertices = vec![self.first];
        while let Some(next) = group[&self.sheet].rim_after(vertices[vertices.len() - 1]) {
            vertices.push(next);
            if next == self.last {
                return vertices;
            }
            if next == self.first {
                break;
            }
        }
        Vec::new()
    }

    fn edges(self, group: &Group) -> Vec<[usize; 2]> {
        self.vertices(group).windows(2).map(|ends| [ends[0], ends[1]]).collect()
    }

    /// Puts its vertices at the seam's `points` for good.
    fn pin(self, group: &mut Group, points: &[Vec3]) {
        let mut vertices = self.vertices(group);
        if self.is_reversed {
            vertices.reverse();
        }
        let quads = group.get_mut(&self.sheet).expect("a group has the sheets of its seams");
        for (v, &point) in vertices.into_iter().zip(points) {
            (quads.vertices[v].part, quads.vertices[v].point) = (Part::Corner, point);
        }
    }
}
