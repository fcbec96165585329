//! The spectrum of a volume converges over separately made meshes.

use frameop::Options;

use crate::support::convergence::Spectra;
use crate::support::{Domain, Report, Result, hierarchy, shapes};

pub fn run(given: Option<&Domain>) -> Result<Report> {
    let levels = match given {
        Some(domain) => hierarchy::subdivided(domain, 60_000)?,
        None => hierarchy::separate([4, 6, 8, 12, 16].map(shapes::ball))?,
    };
    Spectra::new(levels, &Options::default())?.report("The spectrum of a volume under refinement", 16)
}

#[test]
fn each_finer_ball_has_a_smaller_error() -> Result<()> {
    let errors = Spectra::new(hierarchy::separate([3, 4, 6, 8].map(shapes::ball))?, &Options::default())?.errors();
    let medians: Vec<f64> = errors.into_iter().map(crate::support::measures::median).collect();
    assert!(medians.windows(2).all(|pair| pair[1] < 0.8 * pair[0]), "{medians:?}");
    Ok(())
}
