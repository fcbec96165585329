//! Nodes that carry their own numbers, as in Gmsh and TetGen files: the numbers may start anywhere, skip, and come in
//! any order. Vertices are returned by ascending number.

use super::builder::Builder;
use crate::error::Result;
use crate::io::scanner::Scanner;
use crate::io::source::Source;

/// The numbers of the vertices, ascending.
pub(super) struct Numbering(Vec<usize>);

impl Numbering {
    /// Takes the number of each vertex of `mesh`, and puts the vertices in that order.
    pub fn new(mut numbers: Vec<usize>, mesh: &mut Builder, source: &Source) -> Result<Self> {
        if !numbers.is_sorted() {
            let (mut order, mut sorted) = (Vec::new(), Vec::new());
            source.reserve(&mut order, numbers.len())?;
            order.extend(0..numbers.len());
            order.sort_unstable_by_key(|&vertex| numbers[vertex]);
            for vertex in order {
                source.extend(&mut sorted, &mesh.coordinates[vertex * mesh.columns..][..mesh.columns])?;
            }
            mesh.coordinates = sorted;
            numbers.sort_unstable();
        }
        match numbers.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(source.error(format_args!("two nodes have the number {}", pair[0]))),
            None => Ok(Self(numbers)),
        }
    }

    /// The vertex with the number that `at` has just read.
    #[inline]
    pub fn vertex(&self, number: usize, at: &Scanner) -> Result<usize> {
        let (Some(&first), Some(&last)) = (self.0.first(), self.0.last()) else {
            return Err(at.error(format_args!("node {number} is used, but there are no nodes")));
        };
        if last - first == self.0.len() - 1 && (first..=last).contains(&number) {
            return Ok(number - first);
        }
        self.0.binary_search(&number).map_err(|_| {
            at.error(format_args!("node {number} is used, but is not among the nodes, numbered {first} to {last}"))
        })
    }
}
