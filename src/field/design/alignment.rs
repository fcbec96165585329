//! Which crosses on triangles are held, and how: along the boundary, along creases and by the caller's guides and constraints.

use rayon::prelude::*;

use super::corners::reconcile;
use super::crosses::{CANCELLED, Cross, TIED, mean_cross, sum_of_crosses};
use super::guides::Guided;
use super::options::DesignOptions;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::mesh::{Complex, Corner, MeshKind};
use crate::runtime::Job;

/// A cross for each fan, fixed where `options` align it, and the corners whose two sides nearly cancel. An arm bisects
/// each of the corners `fanned`, which are ascending.
pub(super) fn aligned_crosses(
    mesh: &Complex,
    options: &DesignOptions,
    guided: &[Guided],
    fanned: &[usize],
    job: &Job,
) -> Result<(Vec<Cross>, Vec<usize>)> {
    let least = |fan: usize| if fanned.binary_search(&fan).is_ok() { CANCELLED } else { TIED };
    let crease_angle = options.crease_angle.filter(|_| mesh.kind == MeshKind::Surface);
    let mut crosses = vec![Cross::FREE; mesh.fan_count()];
    let align = |(fan, cross): (usize, &mut Cross)| {
        let mut directions = Vec::new();
        if options.align_boundary {
            directions.extend(mesh.boundary_normals(fan).map(|normal| (normal, 1.0)));
        }
        if let Some(angle) = crease_angle {
            // Each crease is met from both of its sides.
            directions.extend(
                mesh.fan_corners(fan).flat_map(|corner| creases(mesh, corner, angle)).map(|along| (along, 0.5)),
            );
        }
        let (sum, sides) = sum_of_crosses(&directions);
        if sides > 0.0 {
            // Two sides have a best fit however nearly they cancel. Three or more cancel by symmetry, as on a cube.
            *cross = Cross::fixed(mean_cross(&directions, if sides <= 2.0 { least(fan) } else { CANCELLED }));
        }
        job.check().map(|()| sides == 2.0 && sum.norm() < CANCELLED * sides)
    };
    let is_torn: Vec<bool> = crosses.par_iter_mut().enumerate().map(align).collect::<Result<_>>()?;
    let torn: Vec<usize> = (0..mesh.fan_count()).filter(|&fan| is_torn[fan]).collect();
    torn.iter().for_each(|&fan| reconcile(mesh, fan, least(fan), &mut crosses));
    for &Guided { fan, direction, is_nearest } in guided {
        if is_nearest || !crosses[fan].fixed {
            crosses[fan] = Cross::fixed(direction.fourth_power());
        }
    }
    options.for_constraints(mesh, |fan, direction, _| crosses[fan] = Cross::fixed(direction.fourth_power()))?;
    Ok((crosses, torn))
}

/// Those of a corner's two edges where the surface bends by more than `angle`, in the coordinates of the corner's fan.
fn creases(mesh: &Complex, corner: Corner, angle: f64) -> impl Iterator<Item = Vec3> {
    let point = move |step: usize| mesh.points[mesh.cell(corner.cell)[(corner.k + step) % 3] as usize];
    // The edge to the next corner is opposite the one after that, and the other way round.
    [1, 2].into_iter().filter(move |end| mesh.is_crease(corner.cell, (corner.k + 3 - end) % 3, angle)).map(move |end| {
        let edge = mesh.cell_frame(corner.cell).coordinates(point(end) - point(0));
        mesh.turn(corner).inverse().apply(edge).unit()
    })
}
