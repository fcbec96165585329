//! Which arm of each designed cross, or axis of each frame, comes first.
//!
//! Combing comes last to the fans nearest to singularities. Its fronts therefore meet in the valleys of that distance,
//! which are short cuts from one singularity to the next or to the boundary.

use rayon::prelude::*;

use super::DesignOptions;
use super::dirichlet::Graph;
use super::distances::{from_fans, from_singularities};
use super::guides::Guided;
use crate::error::Result;
use crate::field::combing::comb;
use crate::field::ordered_axes;
use crate::geometry::{Frame, Vec3};
use crate::mesh::{Complex, Corner, Mesh, MeshKind};
use crate::runtime::Job;

/// Further than any two points of a mesh are apart, in its own units.
const FAR: f64 = 4.0;
/// How much the boundary counts beside the curvature, so that it decides on surfaces that are nearly flat.
const BOUNDARY: f64 = 0.05;
/// Costs that differ by less than this are equal, and the earlier axis stays first.
const TIE: f64 = 1e-6;

/// Orders the axes of the `frames` at the fans, and makes them right-handed.
pub(super) fn order_axes(
    mesh: &Mesh,
    graph: &Graph,
    options: &DesignOptions,
    guided: &[Guided],
    frames: &mut [Frame],
    job: &Job,
) -> Result<()> {
    let followed = options.followed().map(|(field, _)| ordered_axes(field, mesh)).transpose()?;
    let mesh = mesh.complex();
    let clearances: Vec<f64> = from_singularities(mesh, graph, frames, job)?.into_iter().map(|d| d.min(FAR)).collect();
    let mut guides = vec![Vec3::ZERO; mesh.fan_count()];
    guided.iter().for_each(|guided| guides[guided.fan] = guided.direction);
    options.for_constraints(mesh, |fan, direction, _| guides[fan] = direction)?;
    let is_guided = |fan: &usize| guides[*fan] != Vec3::ZERO;

    let (mut reached, mut seeds) = (vec![false; mesh.fan_count()], Vec::new());
    for first in 0..mesh.fan_count() {
        if reached[first] {
            continue;
        }
        let piece = comb(mesh, &[first], &|fan| clearances[fan], &mut reached, frames, job)?;
        let guided: Vec<usize> = piece.iter().copied().filter(is_guided).collect();
        let axis = match guided.first() {
            Some(&fan) => along(&frames[fan], guides[fan]),
            None => followed
                .as_ref()
                .and_then(|given| most_followed_axis(&piece, frames, given))
                .unwrap_or_else(|| straightest_axis(mesh, &piece, frames)),
        };
        piece.iter().for_each(|&fan| frames[fan].0.swap(0, axis));
        if guided.iter().any(|&fan| along(&frames[fan], guides[fan]) != 0) {
            seeds.extend(guided);
        }
    }
    // Where guides or constraints disagree with that order, it spreads from all of them, and the fronts also meet between them.
    if !seeds.is_empty() {
        for &fan in &seeds {
            let axis = along(&frames[fan], guides[fan]);
            frames[fan].0.swap(0, axis);
        }
        let distances = from_fans(mesh, graph, seeds.iter().copied(), job)?;
        let rank = |fan: usize| clearances[fan] / (clearances[fan] + distances[fan]).max(f64::MIN_POSITIVE);
        comb(mesh, &seeds, &rank, &mut vec![false; mesh.fan_count()], frames, job)?;
    }
    frames.par_iter_mut().for_each(|Frame([x, y, z])| match mesh.dimension {
        2 => *y = z.cross(*x),
        _ => *z = x.cross(*y),
    });
    Ok(())
}

/// The axis that is nearest to `direction`.
fn along(frame: &Frame, direction: Vec3) -> usize {
    let cosines = frame.coordinates(direction).0.map(f64::abs);
    (1..3).fold(0, |best, axis| if cosines[axis] > cosines[best] { axis } else { best })
}

/// The axis of a combed piece that most often lies along the first of the `given` ones, if those have an order.
fn most_followed_axis(piece: &[usize], frames: &[Frame], given: impl Fn(usize) -> Option<[Vec3; 3]>) -> Option<usize> {
    let vote = |&fan: &usize| Some(Vec3(frames[fan].coordinates(given(fan)?[0]).0.map(|cosine| cosine * cosine)));
    Some(along(&Frame::IDENTITY, piece.iter().map(vote).sum::<Option<Vec3>>()?))
}

/// The axis along which a combed piece bends least, or else the one that crosses the least of its boundary.
fn straightest_axis(mesh: &Complex, piece: &[usize], frames: &[Frame]) -> usize {
    let (mut bending, mut crossing, mut size, mut rim) = (Vec3::ZERO, Vec3::ZERO, 0.0, 0.0);
    for &fan in piece {
        let axes = |corner: Corner| Frame(frames[fan].0.map(|axis| mesh.turn(corner).apply(axis)));
        for (corner, k) in mesh.boundary_facets(fan) {
            let facet = mesh.shape(corner.cell).gradients[k] * mesh.volumes[corner.cell];
            crossing += Vec3(axes(corner).coordinates(facet).0.map(f64::abs));
            rim += facet.norm();
        }
        for corner in mesh.fan_corners(fan).filter(|corner| corner.k == 0 && mesh.kind == MeshKind::Surface) {
            let (operator, area) = (mesh.shape_operator(corner.cell), mesh.volumes[corner.cell]);
            // By the root, a cylinder's side outweighs the sharp rims of its caps.
            bending += Vec3(axes(corner).0.map(|axis| area * operator.bending(axis).sqrt()));
            size += area;
        }
    }
    // Both terms are means, and have no unit.
    let per = |total: f64| if total > 0.0 { total.recip() } else { 0.0 };
    let costs = bending * per(size.powf(0.75)) + crossing * (BOUNDARY * per(rim));
    (1..mesh.dimension).fold(0, |best, axis| if costs[axis] < costs[best] - TIE { axis } else { best })
}
