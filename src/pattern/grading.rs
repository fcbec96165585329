//! Wavelengths that a wave can follow: none shorter than the mesh can draw, and none that jumps.
//!
//! A wave keeps its slope across a jump, so it would be as much higher on the long side as it is longer there.

use crate::error::{Result, Warning, WarningKind};
use crate::graph::Dijkstra;
use crate::mesh::Complex;
use crate::runtime::Job;

/// The wavelength grows by at most this much for each unit of distance.
const GRADING: f64 = 0.7;
/// A wavelength that is shortened to less than this share gets a warning.
const NOTICED: f64 = 0.9;

/// Raises the `wavelengths` at the nodes to the `shortest` there, and then lowers those that grow too fast.
pub(super) fn graded(
    mesh: &Complex,
    wavelengths: &[f64],
    shortest: &[f64],
    warnings: &mut Vec<Warning>,
    job: &Job,
) -> Result<Vec<f64>> {
    let drawable: Vec<f64> = wavelengths.iter().zip(shortest).map(|(length, &least)| length.max(least)).collect();
    let longest = drawable.iter().copied().fold(0.0, f64::max);
    let sources: Vec<usize> = (0..drawable.len()).filter(|&node| drawable[node] < longest).collect();
    let mut lengths = Dijkstra::with_costs(drawable, sources);
    while let Some((node, length)) = lengths.pop() {
        job.check()?;
        let corners = mesh.node_fans(node).flat_map(|fan| mesh.fan_corners(fan));
        for other in corners.flat_map(|corner| mesh.cell(corner.cell)).map(|&other| other as usize) {
            lengths.offer(other, length + GRADING * (mesh.points[other] - mesh.points[node]).norm());
        }
    }
    let shortened = (0..wavelengths.len()).filter(|&node| lengths.costs[node] < NOTICED * wavelengths[node]);
    warnings.extend(Warning::listing(
        WarningKind::TargetMissed,
        shortened.map(|node| mesh.vertex(node)).collect(),
        "vertices have shorter waves than were asked for, since a wave cannot grow so fast from the short ones nearby",
    ));
    Ok(lengths.costs)
}
