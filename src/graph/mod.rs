//! Graphs and their algorithms. It knows nothing of meshes.

mod lists;
mod union_find;

pub(crate) use lists::{Lists, NONE};
pub(crate) use union_find::UnionFind;
