//! The work on a patch, counted in flips and in the steps of locating.

use std::f64::consts::TAU;

use ndarray::Array2;

use super::*;

/// The flips and the steps, for each corner of an ellipse that is fanned from its rim.
fn work(count: usize, length: f64) -> [usize; 2] {
    let angle = |corner: usize| 0.4 + TAU * corner as f64 / count as f64;
    let vertices = Array2::from_shape_fn((count, 2), |(v, axis)| [angle(v).cos(), 0.4 * angle(v).sin()][axis]);
    let triangles = Array2::from_shape_fn((count - 2, 3), |(t, k)| if k == 0 { 0 } else { t + k });
    let count_work = |job: &Job| {
        let old = Old::new(Input::new(vertices.view(), triangles.view())?, vec![length; count], job)?;
        let patches = Patches::new(&old.input, &[], None, job)?;
        let cuts = Cuts::new(&old, &patches, |_| Ok(()), job)?;
        let before = Sheet::new(&old, &patches, 0, &cuts);
        let (after, mut steps) = (before.refined(&|_| Ok(()))?, 0);
        locate::hosts(&before, &after, &[], &mut steps, job)?;
        Ok([after.flips / count, steps / count])
    };
    crate::Runtime::default().run(0, count_work).unwrap()
}

#[test]
fn an_ellipse_that_is_fanned_from_its_rim_takes_far_from_quadratic_work() {
    for length in [0.6, 0.03] {
        let (small, large) = (work(16_000, length), work(64_000, length));
        println!("{small:?} {large:?}");
        // Quadratic work would be 4 times as much for each corner. A search takes the root of that.
        assert!(large[0] < 2 * small[0] && large[1] < 2 * small[1], "{small:?} {large:?}");
    }
}
