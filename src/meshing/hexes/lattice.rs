//! Lays a lattice through the solid: three coordinates along the frames, in hexahedra, that are whole at its points.
//!
//! Only their fractional parts are found, as phases, so a plane of the lattice may end along a line: a *dislocation*.
//! Several spacings are tried, and the lattice with the fewest dislocations is kept.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::spacing::Spacing;
use super::web::{Edge, Web};
use crate::error::Result;
use crate::meshing::phases::{CubeShift, Link, best_phases};
use crate::runtime::Job;

/// For each try, the distance over which the spacing returns to the wanted one, and a factor on all frequencies. Walls
/// that are just between two numbers of hexahedra thick at one factor are not so at another.
const TRIES: [(f64, f64); 4] = [(6.0, 1.0), (2.5, 1.0), (4.0, 1.03), (4.0, 0.97)];
/// An edge whose coordinates are off by this much counts as half a fault.
const HALF_FAULT: f64 = 0.15;

pub(super) struct Lattice {
    /// At each vertex, the planes for each unit of length along each of its axes.
    pub frequencies: Vec<[f64; 3]>,
    /// Each vertex's coordinates from the nearest point of the lattice, between -0.5 and 0.5.
    pub offsets: Vec<[f64; 3]>,
    /// How badly the lattice fits along each vertex's edges, from 0 to 1.
    pub faults: Vec<f64>,
}

pub(super) fn best_lattice(web: &Web, seed: usize, job: &Job) -> Result<Lattice> {
    let spacing = Spacing::new(web);
    let tries = TRIES.par_iter().enumerate().map(|(i, &(reach, factor))| {
        let mut frequencies = spacing.frequencies(reach, job)?;
        frequencies.as_flattened_mut().iter_mut().for_each(|frequency| *frequency *= factor);
        Lattice::new(web, frequencies, seed.wrapping_mul(TRIES.len()).wrapping_add(i), job)
    });
    let lattices: Vec<Lattice> = tries.collect::<Result<_>>()?;
    let fault = |lattice: &Lattice| lattice.faults.iter().sum::<f64>();
    Ok(lattices.into_iter().min_by(|a, b| fault(a).total_cmp(&fault(b))).expect("there are tries"))
}

/// How far the coordinates at an edge's first end should rise along it.
fn rise(edge: &Edge, frequencies: &[[f64; 3]]) -> [f64; 3] {
    let [first, second] = edge.ends.map(|v| frequencies[v]);
    std::array::from_fn(|a| edge.step[a] * (first[a] + second[edge.matching.axis(a)]) / 2.0)
}

impl Lattice {
    fn new(web: &Web, frequencies: Vec<[f64; 3]>, seed: usize, job: &Job) -> Result<Self> {
        let link = |edge: &Edge| Link {
            ends: edge.ends,
            shift: CubeShift::new(edge.matching, rise(edge, &frequencies).map(|rise| -TAU * rise)),
        };
        let phases = best_phases(web.holds.clone(), web.edges.iter().map(link).collect(), seed, job)?;
        let offsets: Vec<[f64; 3]> = phases.into_iter().map(|phases| phases.map(|phase| phase / TAU)).collect();
        let (mut faults, mut degrees) = (vec![0.0; offsets.len()], vec![0.0; offsets.len()]);
        for edge in &web.edges {
            let ([first, second], rise) = (edge.ends.map(|v| offsets[v]), rise(edge, &frequencies));
            let misfit = |a: usize| edge.matching.sign(a) * second[edge.matching.axis(a)] - first[a] - rise[a];
            let square: f64 = (0..3).map(misfit).map(|misfit| (misfit - misfit.round()).powi(2)).sum();
            for v in edge.ends {
                faults[v] += square.powi(2) / (square.powi(2) + HALF_FAULT.powi(4));
                degrees[v] += 1.0;
            }
        }
        faults.iter_mut().zip(degrees).for_each(|(fault, degree)| *fault /= degree);
        Ok(Self { frequencies, offsets, faults })
    }
}
