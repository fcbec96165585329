//! What holds for any solid and any count, on solids that are generated from seeds.

use frameop::ErrorKind;
use frameop::ndarray::Axis;
use frameop::shapes::{Random, Shape, ball, box_grid, carve, cylinder, jittered_box};

use crate::{count, mapped, measure, run};

/// `HEX_SEEDS=500 cargo test --test hexes properties` tries more.
fn seeds() -> u64 {
    std::env::var("HEX_SEEDS").map_or(16, |seeds| seeds.parse().expect("HEX_SEEDS is a number"))
}

/// A block with a notch, a tunnel or a cavity, a ball or a cylinder; stretched, tapered and bent.
fn solid(seed: u64, random: &mut Random) -> Shape {
    let shape = match seed % 4 {
        0 => ball(2 + random.below(3)),
        1 => cylinder(2 + random.below(3), 0.3 + 2.0 * random.uniform()),
        _ => {
            let (block, even) = (jittered_box([5; 3], [2.0; 3], seed), box_grid([5; 3], [2.0; 3]));
            let spans = [(); 3].map(|()| [(0.4, 1.2), (0.8, 1.2), (0.0, 0.8), (0.0, 2.0), (0.4, 1.6)][random.below(5)]);
            let spans = if spans == [(0.0, 2.0); 3] { [(0.4, 1.6); 3] } else { spans };
            let is_cut = |point: &[f64]| (0..3).all(|a| spans[a].0 < point[a] && point[a] < spans[a].1);
            // The even grid says which cells go, so that the cut follows their faces.
            let kept = (0..even.1.nrows()).filter(|&cell| {
                !is_cut(&[0, 1, 2].map(|a| even.1.row(cell).iter().map(|&v| even.0[[v, a]]).sum::<f64>() / 4.0))
            });
            let elements = even.1.select(Axis(0), &kept.collect::<Vec<_>>());
            carve(&(if seed % 4 == 2 { even.0 } else { block.0 }, elements), |_| true)
        }
    };
    let [stretch, taper, bend, twist] = [(); 4].map(|()| random.uniform());
    mapped(shape, |[x, y, z]| {
        let (x, (sin, cos)) = (x * (0.3 + stretch) * (1.0 + 0.3 * taper * z), (0.4 * twist * z).sin_cos());
        [cos * x - sin * y + 0.2 * bend * z * z, sin * x + cos * y, z]
    })
}

#[test]
fn a_folded_input_gets_a_sound_mesh_or_an_error() {
    for seed in 0..seeds() / 4 {
        let (mut random, mut shape) = (Random(seed), box_grid([6; 3], [1.0; 3]));
        let reach = 0.1 + 0.03 * (seed % 4) as f64;
        shape.0.iter_mut().filter(|x| 0.0 < **x && **x < 1.0).for_each(|x| *x += reach * (random.uniform() - 0.5));
        match run(&shape, None, &count(100)) {
            Ok(mesh) => assert!(measure::check(&mesh, &shape).share > 0.5),
            Err(error) => assert!(seed % 4 > 0 && error.to_string().contains("folded"), "{error}"),
        }
    }
}

#[test]
fn any_solid_gets_a_sound_mesh_at_any_count() {
    for seed in 0..seeds() {
        let mut random = Random(seed);
        let (shape, wanted) = (solid(seed, &mut random), 1000f64.powf(0.3 + 0.7 * random.uniform()) as usize);
        match run(&shape, None, &count(wanted).seed(seed)) {
            Ok(mesh) => {
                println!("seed {seed}, count {wanted}: {:?}", mesh.warnings);
                let measures = measure::check(&mesh, &shape);
                println!("{measures:?}");
                assert!(!mesh.warnings.is_empty() || (measures.share >= 0.5 && measures.volume_error.abs() <= 0.02));
            }
            Err(error) => assert!(wanted < 50 && error.kind() == ErrorKind::InvalidArgument, "seed {seed}: {error}"),
        }
    }
}
