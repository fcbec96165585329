//! Turns the working mesh and its grid into quads, by edits that cannot change the topology.
//!
//! The vertices of each cell of the grid merge into one, a crest or a trough. Once every triangle has both kinds and no
//! edge of a curve joins two alike, each triangle has one side between alike vertices. Without those, all faces are quads.

use super::grid::Site;
use crate::error::Result;
use crate::runtime::Job;
use crate::surface::{Place, Quads, Reference, Triangles};

pub(super) fn extract(mut mesh: Triangles, sites: &[Site], reference: &Reference, job: &Job) -> Result<Quads> {
    merge_cells(&mut mesh, sites, job)?;
    let mut is_crest: Vec<bool> = sites.iter().map(|site| site.is_crest).collect();
    let along_curves: Vec<_> = mesh.edges().filter(|&[a, b]| mesh.curve(a, b).is_some()).collect();
    for [a, b] in along_curves {
        if is_crest[a] == is_crest[b] {
            mesh.split(a, b);
            is_crest.push(!is_crest[a]);
        }
    }
    mix_triangles(&mut mesh, &mut is_crest, job)?;
    let mut quads = Quads { around: vec![Vec::new(); mesh.vertices.len()], ..Quads::default() };
    for [a, b] in mesh.edges().filter(|&[a, b]| is_crest[a] == is_crest[b]) {
        let [left, right] = [(a, b), (b, a)].map(|(a, b)| mesh.left_of(a, b).expect("this edge is on no curve"));
        quads.add_face([a, mesh.from(right, b)[2], b, mesh.from(left, a)[2]], mesh.faces[left].patch);
    }
    for v in sites.len()..mesh.vertices.len() {
        let (point, normal) = (mesh.point(v), mesh.normal(v));
        reference.settle(&mut mesh.vertices[v], point, normal);
    }
    (quads.vertices, quads.curves) = (mesh.vertices, mesh.curves);
    quads.compact();
    Ok(quads)
}

/// Collapses each cell into its corner, or else its vertex on a curve, or else the one nearest to the grid's point.
fn merge_cells(mesh: &mut Triangles, sites: &[Site], job: &Job) -> Result<()> {
    let rank = |v: usize| match mesh.vertices[v].place {
        Place::Corner => 0.0,
        Place::Curve(_) => 1.0 + sites[v].distance,
        Place::Patch(_) => 2.0 + sites[v].distance,
    };
    let ranks: Vec<f64> = (0..sites.len()).map(rank).collect();
    let mut waiting: Vec<usize> = (0..sites.len()).collect();
    waiting.sort_by(|&a, &b| ranks[b].total_cmp(&ranks[a]));
    loop {
        let before = waiting.len();
        waiting.retain(|&v| {
            if mesh.around[v].is_empty() {
                return false;
            }
            let mates =
                mesh.neighbours(v).filter(|&mate| sites[mate].cell == sites[v].cell && mesh.can_collapse(v, mate));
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
fn mix_triangles(mesh: &mut Triangles, is_crest: &mut Vec<bool>, job: &Job) -> Result<()> {
    let is_plain = |mesh: &Triangles, is_crest: &[bool], face: usize| {
        mesh.has_face(face) && mesh.sides(face).iter().all(|&[a, b]| is_crest[a] == is_crest[b])
    };
    for face in 0..mesh.faces.len() {
        job.check()?;
        if !is_plain(mesh, is_crest, face) {
            continue;
        }
        let mut sides = mesh.sides(face);
        sides.sort_by(|x, y| mesh.length(x[0], x[1]).total_cmp(&mesh.length(y[0], y[1])));
        let ([a, b], [c, d]) = (sides[0], sides[2]);
        let is_short = mesh.length(a, b) < 1.1 * mesh.vertices[a].size;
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
