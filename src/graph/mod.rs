//! Graphs and their algorithms: lists of neighbours, union-find, Dijkstra's algorithm, and a multilevel hierarchy. It
//! knows nothing of meshes.

mod aggregation;
mod chains;
mod dijkstra;
mod hierarchy;
mod lists;
mod transport;
mod union_find;

pub(crate) use aggregation::{pairs, stars};
pub(crate) use chains::chains;
pub(crate) use dijkstra::Dijkstra;
pub(crate) use hierarchy::{Graph, GraphBuilder, Grouping};
pub(crate) use lists::{Lists, NONE};
pub(crate) use transport::Transport;
pub(crate) use union_find::UnionFind;
