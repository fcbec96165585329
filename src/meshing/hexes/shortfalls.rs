//! Says where a sound mesh falls short of what was asked.

use super::cells::Cells;
use super::result::HexMesh;
use super::shape::Shape;
use super::solid::Solid;
use crate::error::{Result, Warning, WarningKind, fail};
use crate::runtime::Job;

/// A mesh with less of its volume in hexahedra is not dominated by them.
const LEAST_SHARE: f64 = 0.5;
/// Cells under this scaled Jacobian are named. Most solvers lose accuracy on them.
const BAD: f64 = 0.02;
/// The volume may be off by this share without a warning.
const VOLUME_ERROR: f64 = 0.02;

/// The warnings for a `result` that was made of `cells`. One without any hexahedron is an error.
pub(super) fn shortfalls(result: &HexMesh, cells: &Cells<'_>, solid: &Solid<'_>, job: &Job) -> Result<Vec<Warning>> {
    let volumes = cells.cells().map(|cell| (cell.volume(|v| cells.point(v)), cell));
    let mut warnings = Vec::new();
    if result.hex_share < LEAST_SHARE {
        let others = volumes.clone().filter(|(_, cell)| cell.shape != Shape::Hexahedron);
        let (_, largest) = others.max_by(|a, b| a.0.total_cmp(&b.0)).expect("the rest of the volume has cells");
        let text = format!(
            "the count is too low for the shape, as near vertex {}: hexahedra fill only {:.0}% of it; ask for more",
            solid.vertex_near(cells.point(largest.padded[0])),
            100.0 * result.hex_share
        );
        if result.hexahedra.is_empty() {
            fail!(InvalidArgument, "{text}");
        }
        warnings.push(Warning::new(WarningKind::TargetMissed, text));
    }
    let error = volumes.map(|(volume, _)| volume).sum::<f64>() / solid.volume() - 1.0;
    if error.abs() > VOLUME_ERROR {
        // The error falls as the square of the edges' length.
        let count = solid.volume() * (error.abs() / VOLUME_ERROR).powf(1.5);
        let text = format!(
            "the volume differs from the input's by {:+.1}%, since flat faces cut across its curves; a count of more \
             than {count:.0} should bring that under {}%",
            100.0 * error,
            100.0 * VOLUME_ERROR
        );
        warnings.push(Warning::new(WarningKind::Inaccurate, text));
    }
    if let Some(point) = cells.crossing(job)? {
        let text = format!(
            "cells overlap near vertex {}, where two parts of the input's boundary touch or nearly do; join those, or \
             widen the gap",
            solid.vertex_near(point)
        );
        warnings.push(Warning::new(WarningKind::BadElements, text));
    }
    let bad = result.scaled_jacobians.iter().enumerate().filter(|&(_, &jacobian)| jacobian < BAD).map(|(cell, _)| cell);
    let what = format!("cells are nearly flat, with a scaled Jacobian under {BAD}; try another seed or count");
    warnings.extend(Warning::listing(WarningKind::BadElements, bad.collect(), &what));
    Ok(warnings)
}
