//! Mends the last folded quads where they are, by a search over short series of edits.
//!
//! What `mend` leaves folded needs several edits, of which the first ones gain nothing. Where creases touch or
//! cross, no edit helps, and the vertices there step off them.

use super::distortion::distortion;
use super::gain::relaxed_gain;
use super::relax::{search_around, search_off_curve};
use super::valence::{edits_at, rings};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::runtime::Job;
use crate::surface::{Edit, Editor, Mark, Quads, Reference, sorted};

/// What is tried at every fold, in turn. The cheap come first, so that one bad place cannot use up the trials.
const REMEDIES: [Remedy; 7] = [
    Remedy::Moves,
    Remedy::Edits(1),
    Remedy::Edits(2),
    Remedy::LeavingCreases,
    Remedy::Moves,
    Remedy::Edits(3),
    Remedy::LeavingCreases,
];
/// After each edit, so many of the best next ones are followed up.
const BREADTH: usize = 3;
/// So many edits are compared at a fold, those that add the fewest irregular vertices.
const MOST_EDITS: usize = 60;
/// The edits that may be tried for each quad, and besides. This keeps the time linear.
const TRIALS_PER_QUAD: usize = 2;
const SPARE_TRIALS: usize = 1000;
/// The steps by which the vertices near a fold look for a better place, as shares of their edges.
const STEPS: [f64; 4] = [0.6, 0.3, 0.15, 0.05];

#[derive(Clone, Copy)]
enum Remedy {
    Moves,
    /// A series of at most so many.
    Edits(usize),
    LeavingCreases,
}

/// The quads that are folded.
pub(super) fn folds(mesh: &Quads, reference: &Reference) -> Vec<usize> {
    mesh.live_faces().filter(|&face| distortion(mesh, reference, face).is_folded).collect()
}

/// The `fixed` curves, in ascending order, are never left. Returns the points of the others that were.
pub(super) fn unfold(mesh: &mut Quads, reference: &Reference, fixed: &[usize], job: &Job) -> Result<Vec<Vec3>> {
    let trials_left = SPARE_TRIALS + TRIALS_PER_QUAD * mesh.faces.len();
    let (mut search, mut left) = (Search { reference, trials_left, job }, Vec::new());
    for remedy in REMEDIES {
        let folds = folds(mesh, reference);
        if folds.is_empty() {
            break;
        }
        for face in folds {
            job.check()?;
            if !mesh.has_face(face) || !distortion(mesh, reference, face).is_folded {
                continue;
            }
            let mut editor = Editor::new(mesh);
            let (start, corners) = (editor.mark(), editor.mesh.faces[face].corners);
            let near = rings(editor.mesh, corners.to_vec(), 1).concat();
            match remedy {
                Remedy::Moves => search.shake(&mut editor, &near),
                Remedy::Edits(depth) => _ = search.follow(&mut editor, start, face, depth)?,
                Remedy::LeavingCreases => left.extend(search.leave_creases(&mut editor, corners, &near, fixed)),
            }
        }
    }
    mesh.compact();
    Ok(left)
}

struct Search<'a> {
    reference: &'a Reference,
    trials_left: usize,
    job: &'a Job,
}

impl Search<'_> {
    /// Makes up to `depth` edits at the folded `face`, if that leaves fewer folds than at the `start`.
    fn follow(&mut self, editor: &mut Editor<'_>, start: Mark, face: usize, depth: usize) -> Result<bool> {
        let mark = editor.mark();
        for edit in self.best_edits(editor, face)? {
            if !editor.apply(edit) {
                continue;
            }
            relaxed_gain(editor, self.reference, mark, 0);
            let touched = editor.touched(start);
            self.shake(editor, &touched);
            let left = self.folds_at(editor.mesh, &touched);
            if left.len() < editor.as_before(start, |mesh| self.folds_at(mesh, &touched).len()) {
                return Ok(true);
            }
            let centre = editor.mesh.point(touched[0]);
            let distance = |face: usize| (editor.mesh.centre(face) - centre).norm();
            let nearest = left.into_iter().min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            if let Some(next) = nearest.filter(|_| depth > 1)
                && self.follow(editor, start, next, depth - 1)?
            {
                return Ok(true);
            }
            editor.take_back(mark);
        }
        Ok(false)
    }

    /// The edits at the corners of `face` that gain most, or lose least.
    fn best_edits(&mut self, editor: &mut Editor<'_>, face: usize) -> Result<Vec<Edit>> {
        let at_corners = editor.mesh.faces[face].corners.into_iter().flat_map(|v| edits_at(editor.mesh, v));
        let mut edits: Vec<_> = at_corners.chain([(0, Edit::Inset { face })]).collect();
        edits.sort_unstable();
        edits.dedup();
        edits.truncate(self.trials_left.min(MOST_EDITS));
        self.trials_left -= edits.len();
        let (mark, mut gains) = (editor.mark(), Vec::new());
        for (_, edit) in edits {
            self.job.check()?;
            if editor.apply(edit) {
                gains.push((relaxed_gain(editor, self.reference, mark, 0), edit));
                editor.take_back(mark);
            }
        }
        gains.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(gains.into_iter().take(BREADTH).map(|(_, edit)| edit).collect())
    }

    /// Moves the `corners` of a fold off their creases, if that leaves fewer folds `near` them. Returns where they were.
    fn leave_creases(
        &self,
        editor: &mut Editor<'_>,
        corners: [usize; 4],
        near: &[usize],
        fixed: &[usize],
    ) -> Vec<Vec3> {
        let mesh = &*editor.mesh;
        let is_fixed = |v: usize| {
            let mut curves = mesh.neighbours(v).filter_map(|other| mesh.curve(v, other));
            mesh.rim_before(v).is_some() || curves.any(|curve| fixed.binary_search(&curve).is_ok())
        };
        let loose: Vec<usize> = corners.into_iter().filter(|&v| !mesh.vertices[v].is_free() && !is_fixed(v)).collect();
        let points = loose.iter().map(|&v| mesh.point(v)).collect();
        let (mark, before) = (editor.mark(), self.folds_at(editor.mesh, near).len());
        loose.iter().for_each(|&v| editor.note(v));
        for step in STEPS.into_iter().rev().chain(STEPS) {
            loose.iter().for_each(|&v| search_off_curve(editor.mesh, self.reference, v, step));
            self.shake(editor, near);
            if self.folds_at(editor.mesh, near).len() < before {
                return points;
            }
        }
        editor.take_back(mark);
        Vec::new()
    }

    /// Lets each of `vertices` look for a better place, ever nearer.
    fn shake(&self, editor: &mut Editor<'_>, vertices: &[usize]) {
        vertices.iter().for_each(|&v| editor.note(v));
        for step in STEPS {
            vertices.iter().for_each(|&v| search_around(editor.mesh, self.reference, v, step));
        }
    }

    fn folds_at(&self, mesh: &Quads, vertices: &[usize]) -> Vec<usize> {
        let faces = sorted(vertices.iter().flat_map(|&v| mesh.around[v].iter().copied()));
        faces.into_iter().filter(|&face| distortion(mesh, self.reference, face).is_folded).collect()
    }
}
