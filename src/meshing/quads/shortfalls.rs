//! Where a quad mesh falls short of what was asked, and the warnings that say so.

use std::cell::LazyCell;

use super::quota::COUNT_TOLERANCE;
use super::reach::gaps;
use super::retries::Outcome;
use crate::error::{Ix, Result, Warning, WarningKind, list_indices};
use crate::geometry::{Bvh, Vec3};
use crate::mesh::Complex;
use crate::runtime::Job;
use crate::surface::Triangles;

/// A part of the input that is further than this many quads from them gets a warning: a whole quad would fit in the gap.
const LOST: f64 = 1.5;
/// A warning says where so many folds are.
const FOLDS_NAMED: usize = 5;

#[derive(Default)]
pub(super) struct Shortfalls {
    folds: Vec<Vec3>,
    /// The points of the corners and creases that were given up.
    lost: Vec<Vec3>,
    /// The points of the handles that were given up.
    cut_handles: Vec<Vec3>,
    /// The input's point that is furthest from the quads, and how far that is.
    furthest: Vec3,
    widest_gap: f64,
}

impl Shortfalls {
    /// Takes note of the outcome for the piece `input`.
    pub fn add(&mut self, input: &Triangles, outcome: &Outcome, job: &Job) -> Result<()> {
        self.folds.extend(outcome.folds.iter().map(|fold| fold.point));
        self.cut_handles.extend(&outcome.cut_handles);
        self.lost.extend(&outcome.lost);
        for (face, (v, gap)) in gaps(&outcome.quads, input, job)?.into_iter().enumerate() {
            // Where the caller wants large quads, a gap is measured in those.
            let size = outcome.quads.vertices[outcome.quads.faces[face].corners[0]].size;
            if gap.norm() > self.widest_gap.max(size) {
                (self.furthest, self.widest_gap) = (input.point(v), gap.norm());
            }
        }
        Ok(())
    }

    /// For a result of `made` quads on `mesh`, where `asked` were asked for.
    pub fn warn(&self, mesh: &Complex, made: usize, asked: f64, warnings: &mut Vec<Warning>) {
        let nodes = LazyCell::new(|| Bvh::of_points(mesh.points.iter().copied()));
        let nearest_vertex = |point: Vec3| mesh.vertex(nodes.nearest_point(point));
        let side = (mesh.volumes.iter().sum::<f64>() / made as f64).sqrt();
        warnings.extend(Warning::listing(
            WarningKind::FeatureLost,
            self.lost.iter().map(|&point| nearest_vertex(point)).collect(),
            "vertices are on corners or creases that the quads do not keep, since those are too small or too many for \
             them; ask for more quads",
        ));
        warnings.extend(Warning::listing(
            WarningKind::FeatureLost,
            self.cut_handles.iter().map(|&point| nearest_vertex(point)).collect(),
            "vertices are at handles or tunnels of a noisy surface that are finer than the quads, which leave them out; \
             ask for more quads",
        ));
        if self.widest_gap > LOST * side {
            let text = format!(
                "the quads pass {:.3e} from vertex {} of the input, where it is too thin for them; ask for more quads",
                self.widest_gap * mesh.scale,
                Ix(nearest_vertex(self.furthest))
            );
            warnings.push(Warning::new(WarningKind::FeatureLost, text));
        }
        if !self.folds.is_empty() {
            let near: Vec<usize> = self.folds.iter().take(FOLDS_NAMED).map(|&point| nearest_vertex(point)).collect();
            let text = format!(
                "the result has folded quads, {} in all, near these vertices of the input: {}; ask for more quads, try \
                 another seed, or smooth the surface there",
                self.folds.len(),
                list_indices(&near)
            );
            warnings.push(Warning::new(WarningKind::BadElements, text));
        }
        if (made as f64 - asked).abs() > COUNT_TOLERANCE * asked + 0.5 {
            let text = format!(
                "there are {made} quads where {asked:.0} were asked for, since the pieces, holes and creases leave no \
                 nearer choice; ask for more"
            );
            warnings.push(Warning::new(WarningKind::TargetMissed, text));
        }
    }
}
