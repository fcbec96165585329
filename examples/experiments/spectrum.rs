//! The eigenvalues and eigenfunctions of a planar shape converge under subdivision.

use frameop::Options;

use crate::support::convergence::Spectra;
use crate::support::{Domain, Report, Result, hierarchy, pebble};

fn spectra(coarsest: &Domain, most_vertices: usize) -> Result<Spectra> {
    Spectra::new(hierarchy::subdivided(coarsest, most_vertices)?, &Options::default())
}

pub fn run(given: Option<&Domain>) -> Result<Report> {
    spectra(&Domain::given_or(given, || pebble(12))?, 150_000)?.report("The spectrum under subdivision", 64)
}

#[test]
fn each_subdivision_more_than_halves_the_error() -> Result<()> {
    let errors = spectra(&Domain::new(pebble(8))?, 15_000)?.errors();
    let medians: Vec<f64> = errors.into_iter().map(crate::support::measures::median).collect();
    assert!(medians.len() == 3 && medians.windows(2).all(|pair| pair[1] < 0.5 * pair[0]), "{medians:?}");
    Ok(())
}
