//! One attempt at the mesh, from the input's tetrahedra to the last smoothing.

use super::PHASE;
use super::cells::Cells;
use super::even::make_even;
use super::frames::{GivenField, designed_frames};
use super::gather::gather;
use super::lattice::best_lattice;
use super::resample::resample;
use super::sites::choose_sites;
use super::solid::Solid;
use super::web::Web;
use crate::error::Result;
use crate::runtime::Job;

/// Tetrahedra that are in no larger cell are flipped if they are less round than this.
const SLIVER: f64 = 0.3;
/// The sweeps of each smoothing.
const SWEEPS: usize = 4;
/// Quads are closed in rounds, in each of which the cones must have this quality. Smoothing between them makes room.
const CLOSING_ROUNDS: [f64; 2] = [0.1, 0.03];
/// A cell is given up where the best pyramid on one of its quads, or a cell beside it, would stay under this quality.
const HOPELESS: f64 = 0.03;
/// Pyramids and tetrahedra under this quality are replaced, in so many rounds.
const POOR: f64 = 0.15;
const MENDING_ROUNDS: usize = 3;
/// The smoothing between those rounds only moves vertices with a corner under this.
const FAIR: f64 = 0.5;

pub(super) fn run<'a>(solid: &'a Solid<'a>, given: Option<&GivenField>, seed: usize, job: &Job) -> Result<Cells<'a>> {
    let report = |part: f64| job.report(PHASE, part);
    let mut tets = solid.tets(job)?;
    make_even(&mut tets, seed, job)?;
    report(0.2)?;
    let frames = match given {
        Some(given) => given.frames(&tets, job)?,
        None => job.quietly(|| designed_frames(&tets, job))?,
    };
    report(0.35)?;
    let web = Web::new(&tets, frames);
    let lattice = best_lattice(&web, seed, job)?;
    report(0.5)?;
    let sites = choose_sites(&tets, &web, &lattice, job)?;
    drop((web, lattice));
    resample(&mut tets, &sites, seed, job)?;
    report(0.7)?;
    let gathered = gather(&mut tets, job)?;
    tets.remove_slivers(SLIVER, job)?;
    report(0.75)?;

    let mut cells = Cells::new(tets, gathered);
    for least in CLOSING_ROUNDS {
        cells.smooth(SWEEPS, 1.0, job)?;
        cells.close_quads(least, false, job)?;
    }
    cells.close_quads(HOPELESS, true, job)?;
    report(0.85)?;
    for round in 1..=MENDING_ROUNDS {
        cells.smooth(SWEEPS, FAIR, job)?;
        cells.replace_worst(POOR, false, job)?;
        if round == MENDING_ROUNDS {
            cells.smooth(SWEEPS, POOR, job)?;
            cells.replace_worst(HOPELESS, true, job)?;
        }
    }
    report(0.95)?;
    cells.smooth(SWEEPS, 1.0, job)?;
    Ok(cells)
}
