//! Runs the pipeline until its mesh passes the checks. Nearly always the first does.

use super::cells::Cells;
use super::frames::GivenField;
use super::pipeline;
use super::solid::Solid;
use crate::error::{Result, fail};
use crate::runtime::Job;

/// A mesh with a flaw is made again with another seed, so many times in all.
const ATTEMPTS: usize = 3;

pub(super) fn verified_cells<'a>(
    solid: &'a Solid<'a>,
    given: Option<&GivenField>,
    seed: usize,
    job: &Job,
) -> Result<Cells<'a>> {
    let mut attempt = 0;
    loop {
        let mut cells = pipeline::run(solid, given, seed.wrapping_mul(ATTEMPTS).wrapping_add(attempt), job)?;
        // What is verified is what the caller's coordinates can hold.
        cells.vertices.iter_mut().for_each(|vertex| vertex.point = solid.rounded(vertex.point));
        let Err(flaw) = cells.verify(solid.euler_characteristic()) else { return Ok(cells) };
        attempt += 1;
        if attempt == ATTEMPTS {
            fail!(
                NotConverged,
                "the mesh would have {} near vertex {}; mend the input there if it is folded or has specks far smaller \
                 than the hexahedra, or try another seed or count",
                flaw.what,
                solid.vertex_near(flaw.point)
            );
        }
    }
}
