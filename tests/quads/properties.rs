//! What holds for any surface, over seeded shapes, genera and counts.

use frameop::shapes::{Random, Shape, carve, irregular_disk, irregular_sphere, torus};

use crate::measure::{Surface, distances, points, quality, topology};
use crate::models::{blob, can, creature, cuboid, joined, plate, pretzel, scan};
use crate::{assert_count, count, sound};

/// The volume within a closed surface, which is negative if that faces inward.
fn volume((vertices, faces): &Shape) -> f64 {
    let points = points(vertices);
    let fans = faces.outer_iter().flat_map(|face| (2..face.len()).map(move |k| [face[0], face[k - 1], face[k]]));
    fans.map(|[a, b, c]| points[a].cross(points[b]).dot(points[c]) / 6.0).sum()
}

/// The largest angle error, in degrees, of each of the eight kinds of shape. They have only 150 to 500 quads.
const ANGLE_ERRORS: [f64; 8] = [7.5, 10.5, 8.6, 0.2, 6.7, 5.2, 6.7, 12.8];

/// The shares of a closed shape's volume that its quads may hold. They are chords, so they cut off what bulges.
fn volume_shares(seed: u64) -> std::ops::Range<f64> {
    match seed {
        // These pretzels have several thin tubes to cover with 200 or 300 quads.
        10 => 0.79..0.84,
        18 => 0.82..0.86,
        2 => 0.92..0.95,
        _ if seed.is_multiple_of(8) => 0.95..1.0,
        _ if seed % 8 == 3 => 1.0 - 1e-9..1.0 + 1e-9,
        _ => 0.985..1.012,
    }
}

#[test]
fn any_shape_keeps_its_topology_and_side_and_meets_its_count() {
    for seed in 0..24 {
        let mut random = Random(seed);
        let (first, second) = (random.uniform(), random.uniform());
        let shape = match seed % 8 {
            0 => blob(500, seed),
            1 => scan(1500, 1 + random.below(3), seed),
            2 => pretzel(1 + seed as usize / 8, seed),
            3 => cuboid([1.0, 0.2 + first, 0.02 + second]),
            4 => can(9 + random.below(60), 0.1 + 5.0 * first),
            5 => plate(0.1 + 0.7 * first, (second - 0.3).max(0.0)),
            6 => irregular_disk(100, seed),
            _ => carve(&torus([40, 20], [1.0, 0.2 + 0.3 * first]), |centre| centre[0] < 0.95 + 0.1 * second),
        };
        let wanted = 150 + random.below(350);
        let mesh = sound(&shape, None, &count(wanted).seed(seed));
        assert_count(&mesh, wanted);
        let quality = quality(&mesh);
        assert!(quality.angle_error < ANGLE_ERRORS[seed as usize % 8], "seed {seed}: {quality:?}");
        let input = Surface::new(&shape.0, &shape.1, quality.edge);
        assert!(points(&mesh.vertices).into_iter().all(|point| input.nearest(point).0 < 1e-12), "seed {seed}");
        if topology(&shape.1).1 == 0 {
            let share = volume(&(mesh.vertices, mesh.quads)) / volume(&shape);
            assert!(volume_shares(seed).contains(&share), "seed {seed}: {share}");
        }
    }
}

#[test]
fn a_sphere_and_a_torus_get_no_more_irregular_vertices_than_they_must() {
    for (shape, irregular, degrees) in [(irregular_sphere(2000, 1), 8, 4.7), (torus([60, 30], [1.0, 0.3]), 0, 3.1)] {
        let quality = quality(&sound(&shape, None, &count(600)));
        assert!(quality.irregular == irregular && quality.angle_error < degrees, "{quality:?}");
    }
}

#[test]
fn limbs_thinner_than_the_quads_are_kept_to_their_tips() {
    let shape = creature(0.03, 64);
    let mesh = sound(&shape, None, &count(500));
    assert!(quality(&mesh).edge > 0.05);
    assert!(distances(&shape, &mesh).0 < 0.38);
}

#[test]
fn pieces_share_the_count_and_a_speck_survives() {
    let mut speck = irregular_sphere(60, 2);
    speck.0 = speck.0 * 1e-4 + 5.0;
    let mut ring = torus([30, 15], [1.0, 0.4]);
    ring.0 -= 4.0;
    let mesh = sound(&joined(&[speck, ring, cuboid([1.0; 3]), plate(0.5, 0.0)]), None, &count(600));
    assert_count(&mesh, 600);
    // Its share is a box of 6 quads, and a small piece may take 5 more, which the large ones make up for.
    let on_speck = points(&mesh.vertices).iter().filter(|point| point.x > 4.0).count();
    assert!((8..=13).contains(&on_speck), "{on_speck}");
}
