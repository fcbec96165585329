//! Each route against a plain dense solver.

use faer::{Mat, Side};

use super::shift_invert::{Aim, Wanted};
use super::{Modes, Request, Space, first_shift, nearest_run};
use crate::linalg::kernel::LANES;
use crate::linalg::lanes::Precision;
use crate::linalg::samples::{beams, dense};
use crate::linalg::solver::SolverCache;
use crate::linalg::system::System;
use crate::runtime::Job;

/// The eigenvalues but those of the constants.
fn spectrum(system: &System) -> Vec<f64> {
    let (size, a) = (system.size(), dense(&system.squares, &vec![0.0; system.size()]));
    let scaled = Mat::from_fn(size, size, |i, j| a[i][j] / (system.mass[i] * system.mass[j]).sqrt());
    scaled.self_adjoint_eigenvalues(Side::Lower).unwrap().split_off(system.piece_mass.len())
}

fn request(spectrum: &[f64], count: usize, target: Option<f64>) -> Request {
    Request { count, target, guess: spectrum[count], tolerance: 0.0 }
}

#[track_caller]
fn assert_answers(system: &System, spectrum: &[f64], request: Request, modes: &Modes) {
    let count = request.count;
    let expected = &spectrum[nearest_run(spectrum, count, request.target.unwrap_or(0.0))..][..count];
    assert_eq!(modes.values.len(), count);
    for (j, (found, expected)) in modes.values.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() < 1e-8 * expected, "eigenvalue {j} is {found}, not {expected}");
    }
    let x = Mat::from_fn(system.size(), count, |i, j| modes.vectors[j / LANES][i][j % LANES]);
    let weighted = Mat::from_fn(system.size(), count, |i, j| system.mass[i] * x[(i, j)]);
    assert!((x.transpose() * &weighted - Mat::<f64>::identity(count, count)).norm_max() < 1e-8);
    let images: Vec<_> = modes.vectors.iter().map(|x| system.squares.apply(x, &Job::default()).unwrap()).collect();
    let residual = |i: usize, j: usize| images[j / LANES][i][j % LANES] - modes.values[j] * weighted[(i, j)];
    assert!(Mat::from_fn(system.size(), count, residual).norm_max() < 1e-7 * expected[count - 1]);
}

#[test]
fn one_shift_and_the_dense_route_find_the_smallest_and_the_nearest() {
    let system = beams(18, 17, 1);
    let (space, spectrum) = (Space::new(&system, None), spectrum(&system));
    for (count, target) in
        [1, 20, 100].into_iter().flat_map(|count| [(count, None), (count, Some(spectrum[130] * 1.001))])
    {
        let request = request(&spectrum, count, target);
        let modes = space.eigenpairs(request, &mut SolverCache::default(), &Job::default()).unwrap();
        assert_answers(&system, &spectrum, request, &modes);
    }
}

#[test]
fn single_precision_gives_the_same_eigenvalues_and_every_copy_of_them() {
    for system in [beams(22, 21, 1), beams(7, 6, 12)] {
        let (space, spectrum, count) = (Space::new(&system, None), spectrum(&system), 40);
        let mut aim = Aim { wanted: Wanted::Smallest, shift: first_shift(spectrum[count]), tolerance: 0.0 };
        let mut cache = SolverCache::default();
        let modes = space.iteratively(count, &mut aim, Precision::Single, &mut cache, &Job::default()).unwrap();
        assert_eq!(cache.latest_bytes(), system.analysis.factor_bytes(Precision::Single));
        assert_eq!(modes.values.len(), count);
        for (found, expected) in modes.values.iter().zip(&spectrum) {
            assert!((found - expected).abs() < 1e-10 * (expected + aim.shift), "{found} is not {expected}");
        }
    }
}

#[test]
fn slices_miss_nothing_and_double_nothing() {
    // Single eigenvalues, then threefold ones, then ones with more copies than a block has vectors or half a slice has pairs.
    for system in [beams(28, 27, 1), beams(16, 15, 3), beams(7, 6, 19)] {
        let (space, spectrum) = (Space::new(&system, None), spectrum(&system));
        for (count, target) in [(211, None), (100, Some(spectrum[250] * 1.001))] {
            let request = request(&spectrum, count, target);
            let modes = space.in_slices(request, 32, &mut SolverCache::default(), &Job::default()).unwrap();
            assert_answers(&system, &spectrum, request, &modes.expect("the spectrum can be cut"));
        }
    }
}

#[test]
fn a_spectrum_without_gaps_is_left_to_the_other_routes() {
    let system = beams(3, 3, 70);
    let (space, spectrum) = (Space::new(&system, None), spectrum(&system));
    let (request, cache, job) = (request(&spectrum, 45, None), &mut SolverCache::default(), &Job::default());
    assert!(space.in_slices(request, 16, cache, job).unwrap().is_none());
    assert_answers(&system, &spectrum, request, &space.eigenpairs(request, cache, job).unwrap());
}
