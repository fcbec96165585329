//! Surfaces that can be edited in place, and what keeps them on the shape that they came from.
//!
//! [`Polygons`](polygons::Polygons) is the mesh. `features` marks its rims, creases and corners, which `triangle_edits`
//! and `quad_edits` keep, along with its topology; `invariants` checks that, and `undo` takes edits back. `cuts` add edges,
//! `strip` a ring of quads, and `chords` a row.
//! `projection` holds a fixed copy to project onto, `sizes` says how fine the mesh should be, and `remesh` makes it so.
//! A surface with `noise` gets a smooth `stand_in`.

mod chords;
mod cuts;
mod features;
mod invariants;
mod noise;
mod polygons;
mod projection;
mod quad_edits;
mod remesh;
mod sizes;
mod sizing;
mod stand_in;
mod steering;
mod strip;
#[cfg(test)]
mod tests;
mod triangle_edits;
mod undo;

pub(crate) use features::{PLAINLY_SHARP, leave_out_details, mark_features};
pub(crate) use noise::is_noisy;
pub(crate) use polygons::{NONE, Part, Quads, Triangles, Vertex, direction, edge_key, sorted};
pub(crate) use projection::Reference;
pub(crate) use quad_edits::Edit;
pub(crate) use remesh::remesh;
pub(crate) use sizes::{Spot, count_by_area, deliberate_sizes};
pub(crate) use sizing::Sizing;
pub(crate) use stand_in::smooth_noise;
pub(crate) use steering::Steering;
pub(crate) use triangle_edits::Wedges;
pub(crate) use undo::{Editor, Mark};
