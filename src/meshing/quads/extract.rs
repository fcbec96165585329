//! Turns the working mesh and its grid into quads, by edits that cannot change the topology.
//!
//! The vertices nearest to each point of the grid merge into one, a crest or a trough. Once every triangle has both kinds and no
//! edge of a curve joins two alike, each triangle has one side between alike vertices. Without those, all faces are quads.

use super::grid::GridPoint;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::runtime::Job;
use crate::surface::{NONE, Part, Quads, Reference, Triangles};

/// A triangle of three alike vertices loses a side that is shorter than this many sizes. Alike points of a whole grid
/// are 1.4 apart, so such a side is one that an ending line has squeezed.
const SQUEEZED: f64 = 1.1;

pub(super) fn extract(mut mesh: Triangles, points: &[GridPoint], reference: &Reference, job: &Job) -> Result<Quads> {
    merge_clusters(&mut mesh, points, job)?;
    let mut is_crest: Vec<bool> = points.iter().map(|point| point.is_crest).collect();
    let along_curves: Vec<_> = mesh.edges().filter(|&[a, b]| mesh.curve(a, b).is_some()).collect();
    for [a, b] in along_curves {
        if is_crest[a] == is_crest[b] {
            mesh.split(a, b);
            is_crest.push(!is_crest[a]);
        }
    }
    mix_triangles(&mut mesh, &mut is_crest, reference, job)?;
    let mut quads = Quads { around: vec![Vec::new(); mesh.vertices.len()], ..Quads::default() };
    for [a, b] in mesh.edges().filter(|&[a, b]| is_crest[a] == is_crest[b]) {
        let [left, right] = [(a, b), (b, a)].map(|(a, b)| mesh.left_of(a, b).expect("this edge is on no curve"));
        quads.add_face([a, mesh.from(right, b)[2], b, mesh.from(left, a)[2]], mesh.faces[left].patch);
    }
    for v in points.len()..mesh.vertices.len() {
        let (point, normal) = (mesh.point(v), mesh.normal(v));
        reference.project(&mut mesh.vertices[v], point, normal);
    }
    (quads.vertices, quads.curves) = (mesh.vertices, mesh.curves);
    quads.compact();
    Ok(quads)
}

/// Collapses each cluster into its corner, or else its vertex on a curve, or else the one nearest to the grid's point.
fn merge_clusters(mesh: &mut Triangles, points: &[GridPoint], job: &Job) -> Result<()> {
    // A distance is below 1, so the part comes first.
    let rank = |v: usize| match mesh.vertices[v].part {
        Part::Corner => 0.0,
        Part::Curve(_) => 1.0 + points[v].distance,
        Part::Patch(_) => 2.0 + points[v].distance,
    };
    let ranks: Vec<f64> = (0..points.len()).map(rank).collect();
    let mut waiting: Vec<usize> = (0..points.len()).collect();
    waiting.sort_by(|&a, &b| ranks[b].total_cmp(&ranks[a]));
    loop {
        let before = waiting.len();
        waiting.retain(|&v| {
            if !mesh.has_vertex(v) {
                return false;
            }
            let mates = mesh
                .neighbours(v)
                .filter(|&mate| points[mate].cluster == points[v].cluster && mesh.can_collapse(v, mate));
            let Some(mate) = mates.min_by(|&a, &b| ranks[a].total_cmp(&ranks[b])) else { return true };
            let (gone, kept) = if ranks[v] < ranks[mate] && mesh.can_collapse(mate, v) { (mate, v) } else { (v, mate) };
            mesh.collapse(gone, kept);
            false
        });
        job.check()?;
        let is_done = waiting.len() == before;
        waiting = mesh.live_vertices().collect();
        if is_done {
            return Ok(());
        }
    }
}

/// Rids the mesh of triangles with three vertices alike, which lie where a line of the grid ends.
fn mix_triangles(mesh: &mut Triangles, is_crest: &mut Vec<bool>, reference: &Reference, job: &Job) -> Result<()> {
    let is_plain = |mesh: &Triangles, is_crest: &[bool], face: usize| {
        mesh.has_face(face) && mesh.sides(face).iter().all(|&[a, b]| is_crest[a] == is_crest[b])
    };
    for face in 0..mesh.faces.len() {
        job.check()?;
        if !is_plain(mesh, is_crest, face) {
            continue;
        }
        let (mut sides, patch) = (mesh.sides(face), mesh.faces[face].patch);
        let stretch =
            reference.stretch(patch, || reference.foot(patch, mesh.point(sides[0][0]), Vec3::ZERO, NONE, 0.0));
        let length = |[a, b]: [usize; 2]| {
            stretch.map_or_else(|| mesh.length(a, b), |stretch| stretch.undo(mesh.point(b) - mesh.point(a)).norm())
        };
        sides.sort_by(|&x, &y| length(x).total_cmp(&length(y)));
        let ([a, b], [c, d]) = (sides[0], sides[2]);
        let is_short = length([a, b]) < SQUEEZED * mesh.vertices[a].size;
        let collapse = [[a, b], [b, a]].into_iter().find(|&[gone, kept]| is_short && mesh.can_collapse(gone, kept));
        let mixes = |&[a, b]: &[usize; 2]| mesh.flipped(a, b).is_some_and(|[_, right]| is_crest[right] != is_crest[a]);
        if let Some([gone, kept]) = collapse {
            mesh.collapse(gone, kept);
        } else if let Some([a, b]) = sides.into_iter().rev().find(mixes) {
            mesh.flip(a, b);
        } else {
            mesh.split(c, d);
            is_crest.push(!is_crest[c]);
        }
    }
    Ok(())
}
