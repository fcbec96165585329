//! Loops, edges, regions, sizes, guides and symmetry: each does what it says, alone and with the others.

use std::collections::{BTreeMap, HashSet};
use std::f64::consts::TAU;

use frameop::ndarray::{Array1, Array2, array};
use frameop::shapes::{Random, Shape, carve, irregular_disk, irregular_sphere, rectangle_grid, torus};
use frameop::{Polylines, QuadMesh, QuadOptions, WarningKind};
use glam::DVec3;

use crate::measure::{Surface, points, quality, sides, to_segment, topology};
use crate::models::{blob, can, cuboid, lathe};
use crate::{assert_count, count, run, sound};

fn polylines(curves: &[Vec<DVec3>]) -> Polylines {
    let arrays: Vec<Array2<f64>> =
        curves.iter().map(|curve| curve.iter().map(DVec3::to_array).collect::<Vec<_>>().into()).collect();
    Polylines::new(arrays.iter().map(|array| array.view()))
}

/// An oval on the unit sphere.
fn oval(centre: [f64; 3], [width, height]: [f64; 2]) -> Vec<DVec3> {
    let centre = DVec3::from(centre).normalize();
    let across = centre.cross(DVec3::Z).normalize();
    let point = |angle: f64| centre + across * width * angle.cos() + centre.cross(across) * height * angle.sin();
    (0..=40).map(|k| point(TAU * f64::from(k) / 40.0).normalize()).collect()
}

fn face() -> Vec<Vec<DVec3>> {
    vec![
        oval([1.0, 0.45, 0.35], [0.3, 0.17]),
        oval([1.0, -0.45, 0.35], [0.3, 0.17]),
        oval([1.0, 0.0, -0.4], [0.45, 0.18]),
    ]
}

fn centres((vertices, faces): &Shape) -> Vec<DVec3> {
    let points = points(vertices);
    faces.outer_iter().map(|face| face.iter().map(|&v| points[v]).sum::<DVec3>() / face.len() as f64).collect()
}

fn as_shape(mesh: &QuadMesh) -> Shape {
    (mesh.vertices.clone(), mesh.quads.clone())
}

fn to_curve(point: DVec3, curve: &[DVec3]) -> f64 {
    curve.windows(2).map(|ends| to_segment(point, ends[0], ends[1])).fold(f64::INFINITY, f64::min)
}

/// The neighbours along loop `number` of each vertex on it.
fn chain(mesh: &QuadMesh, number: usize) -> BTreeMap<usize, Vec<usize>> {
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for row in mesh.along_loops.outer_iter().filter(|row| row[2] == number) {
        neighbours.entry(row[0]).or_default().push(row[1]);
        neighbours.entry(row[1]).or_default().push(row[0]);
    }
    neighbours
}

/// Walks straight on through vertices with four quads, as a modeller's "select edge loop" does, from an edge that is said
/// to be on the loop. The walk must close, pass all that is said to be on it, and stay within `reach` of the `curve`.
#[track_caller]
fn assert_edge_loop(mesh: &QuadMesh, number: usize, curve: &[DVec3], reach: f64) {
    let (chain, points) = (chain(mesh, number), points(&mesh.vertices));
    let mut turn = BTreeMap::new();
    for ((quad, k), &v) in mesh.quads.indexed_iter() {
        turn.insert((v, mesh.quads[[quad, (k + 1) % 4]]), mesh.quads[[quad, (k + 3) % 4]]);
    }
    let start = chain.iter().next().map(|(&v, others)| (others[0], v)).expect("the loop has edges");
    let (mut edge, mut walked) = (start, Vec::new());
    while walked.is_empty() || edge != start {
        let (before, v) = edge;
        assert_eq!(mesh.quads.iter().filter(|&&corner| corner == v).count(), 4, "loop {number} has a pole");
        assert!(chain.contains_key(&v) && to_curve(points[v], curve) < reach, "loop {number} strays");
        walked.push(points[v]);
        edge = (v, turn[&(v, turn[&(v, before)])]);
    }
    assert_eq!(walked.len(), chain.len());
    walked.push(walked[0]);
    assert!(curve.iter().all(|&point| to_curve(point, &walked) < reach + 0.3 * quality(mesh).edge));
}

#[track_caller]
fn assert_mirrored(mesh: &QuadMesh, axis: usize) {
    let bits = |point: DVec3| point.to_array().map(|x| (x + 0.0).to_bits());
    let all: HashSet<_> = points(&mesh.vertices).into_iter().map(bits).collect();
    assert_eq!(all.len(), mesh.vertices.nrows(), "vertices coincide");
    let flip = DVec3::ONE - 2.0 * DVec3::AXES[axis];
    assert!(points(&mesh.vertices).into_iter().all(|point| all.contains(&bits(point * flip))));
}

/// The mean side of each quad.
fn lengths(mesh: &QuadMesh) -> Vec<f64> {
    let points = points(&mesh.vertices);
    let all: Vec<f64> = sides(&mesh.quads).map(|(a, b)| points[a].distance(points[b])).collect();
    all.chunks(4).map(|four| four.iter().sum::<f64>() / 4.0).collect()
}

fn kinds(mesh: &QuadMesh) -> Vec<WarningKind> {
    mesh.warnings.iter().map(|warning| warning.kind()).collect()
}

#[test]
fn ovals_on_a_sphere_are_edge_loops() {
    let mesh = sound(&irregular_sphere(3000, 1), None, &count(2000).loops(polylines(&face())));
    assert_count(&mesh, 2000);
    assert!(quality(&mesh).angle_error < 7.0, "{:?}", quality(&mesh));
    face().iter().enumerate().for_each(|(number, curve)| assert_edge_loop(&mesh, number, curve, 0.01));
}

#[test]
fn loops_cross_each_other_and_creases() {
    let curves = [oval([1.0, 0.3, 0.0], [0.6, 0.5]), oval([1.0, -0.3, 0.0], [0.6, 0.5])];
    let mesh = sound(&irregular_sphere(2000, 2), None, &count(800).loops(polylines(&curves)));
    curves.iter().enumerate().for_each(|(number, curve)| assert_edge_loop(&mesh, number, curve, 0.01));

    let belt = [[0.0, 0.0, 0.3], [1.0, 0.0, 0.4], [1.0, 1.0, 0.7], [0.0, 1.0, 0.5], [0.0, 0.0, 0.3]].map(DVec3::from);
    let mesh = sound(&cuboid([1.0; 3]), None, &count(400).loops(polylines(&[belt.to_vec()])));
    assert_edge_loop(&mesh, 0, &belt, 0.003);
}

#[test]
fn a_loop_goes_round_the_edge_of_a_thin_plate() {
    let belt = [[0.4, 0.0, 0.0], [0.6, 1.0, 0.0], [0.6, 1.0, 0.01], [0.4, 0.0, 0.01], [0.4, 0.0, 0.0]].map(DVec3::from);
    let mesh = sound(&cuboid([1.0, 1.0, 0.01]), None, &count(300).loops(polylines(&[belt.to_vec()])));
    assert_edge_loop(&mesh, 0, &belt, 0.003);
}

#[test]
fn a_shaky_loop_along_a_crease_is_that_crease() {
    let mut random = Random(1);
    let mut shaky = |k: i32| {
        let (sin, cos) = (TAU * f64::from(k) / 50.0).sin_cos();
        DVec3::new(cos, sin, 1.0)
            + DVec3::new(random.uniform() - 0.5, random.uniform() - 0.5, random.uniform() - 0.5) * 0.03
    };
    let mut curve: Vec<DVec3> = (0..50).map(&mut shaky).collect();
    curve.push(curve[0]);
    let mesh = sound(&can(64, 1.0), None, &count(500).loops(polylines(&[curve.clone()])));
    assert_edge_loop(&mesh, 0, &curve, 0.03);
    assert!(chain(&mesh, 0).keys().all(|&v| mesh.vertices[[v, 2]] == 1.0));
}

#[test]
fn an_open_loop_ends_where_it_is_drawn_to_or_on_the_rim() {
    let curves = [
        vec![DVec3::new(0.3, 0.2, 0.0), DVec3::new(0.9, 0.5, 0.0)],
        vec![DVec3::new(1.4, -0.1, 0.0), DVec3::new(1.4, 0.99, 0.0)],
    ];
    let mesh = sound(&rectangle_grid([2, 1], [2.0, 1.0]), None, &count(300).loops(polylines(&curves)));
    let ends = |number| -> Vec<DVec3> {
        let mut ends: Vec<_> = chain(&mesh, number)
            .into_iter()
            .filter(|(_, next)| next.len() != 2)
            .map(|(v, _)| points(&mesh.vertices)[v])
            .collect();
        ends.sort_by(|a, b| a.y.total_cmp(&b.y));
        ends
    };
    for (found, wanted) in [(ends(0), [[0.3, 0.2], [0.9, 0.5]]), (ends(1), [[1.4, 0.0], [1.4, 1.0]])] {
        assert!(
            found.len() == 2 && (0..2).all(|k| found[k].truncate().distance(wanted[k].into()) < 0.004),
            "{found:?}"
        );
    }
}

#[test]
fn a_loop_that_cannot_be_kept_gets_a_warning() {
    let ring = carve(&irregular_disk(800, 1), |centre| centre[0].hypot(centre[1]) > 0.4);
    let across = vec![DVec3::new(-0.9, 0.0, 0.0), DVec3::new(0.9, 0.0, 0.0)];
    for curve in [across, vec![DVec3::splat(50.0), DVec3::splat(1e30)], vec![DVec3::X * 0.7, DVec3::X * 0.7001]] {
        let mesh = run(&ring, None, &count(200).loops(polylines(&[curve]))).unwrap();
        let is_told = |warning: &frameop::Warning| {
            warning.kind() == WarningKind::FeatureLost && warning.to_string().starts_with("1 loops")
        };
        assert!(mesh.warnings.iter().any(is_told), "{:?}", mesh.warnings);
        assert_eq!(topology(&mesh.quads), topology(&ring.1));
    }
}

#[test]
fn a_painted_border_is_a_clean_chain_on_the_border_itself() {
    let shape = irregular_sphere(4000, 3);
    let axis = DVec3::new(0.3, 0.5, 0.8).normalize();
    let regions: Vec<usize> =
        centres(&shape).into_iter().map(|centre| if centre.dot(axis) > 0.4 { 70 } else { 9 }).collect();
    let mesh = sound(&shape, None, &count(1000).regions(&regions));
    assert_count(&mesh, 1000);
    assert!(quality(&mesh).angle_error < 7.0, "{:?}", quality(&mesh));

    let border = |faces: &Array2<usize>, regions: &[usize]| -> Vec<(usize, usize)> {
        let of_side: BTreeMap<_, _> =
            sides(faces).enumerate().map(|(k, side)| (side, regions[k / faces.ncols()])).collect();
        of_side.iter().filter(|&(&(a, b), &region)| of_side[&(b, a)] < region).map(|(&side, _)| side).collect()
    };
    let (old, new) = (points(&shape.0), points(&mesh.vertices));
    let (given, made) = (border(&shape.1, &regions), border(&mesh.quads, &mesh.regions.to_vec()));
    let off = |v: usize| given.iter().map(|&(a, b)| to_segment(new[v], old[a], old[b])).fold(f64::INFINITY, f64::min);
    assert!(made.iter().all(|&(v, _)| off(v) < 1e-12));
    // Stairs would make it 30% longer than the circle.
    let length: f64 = made.iter().map(|&(a, b)| new[a].distance(new[b])).sum();
    assert!((length / (TAU * 0.84f64.sqrt()) - 1.0).abs() < 0.06, "{length}");
    let under = centres(&shape);
    for (quad, centre) in centres(&as_shape(&mesh)).into_iter().enumerate() {
        assert_eq!(mesh.regions[quad], if centre.dot(axis) > 0.4 { 70 } else { 9 });
        assert!(under[mesh.elements[quad]].distance(centre) < 0.1);
    }
}

#[test]
fn given_edges_are_followed_to_their_ends_and_round_their_corners() {
    let vertex = |i: usize, j: usize| i + 21 * j;
    let edges: Vec<[usize; 2]> = (3..13)
        .map(|i| [vertex(i, 7), vertex(i + 1, 7)])
        .chain((7..16).map(|j| [vertex(13, j + 1), vertex(13, j)]))
        .collect();
    let shape = rectangle_grid([20, 20], [1.0, 1.0]);
    let mesh = sound(&shape, None, &count(200).edges(&edges));
    let (old, new, mut length) = (points(&shape.0), points(&mesh.vertices), 0.0);
    for row in mesh.along_edges.outer_iter() {
        let [a, b] = edges[row[2]];
        assert!(to_segment(new[row[0]].midpoint(new[row[1]]), old[a], old[b]) < 1e-12);
        length += new[row[0]].distance(new[row[1]]);
    }
    assert!((length - 0.95).abs() < 1e-12, "{length}");
}

#[test]
fn edge_lengths_follow_the_sizes_over_a_factor_of_eight() {
    let shape = irregular_sphere(2000, 1);
    let logarithm = |z: f64| 8f64.ln() * z / 2.0;
    let mesh = sound(&shape, None, &count(2000).sizes(shape.0.column(2).mapv(|z| logarithm(z).exp()).view()));
    assert_count(&mesh, 2000);
    assert!(quality(&mesh).angle_error < 8.0, "{:?}", quality(&mesh));
    let x: Array1<f64> = centres(&as_shape(&mesh)).into_iter().map(|centre| logarithm(centre.z)).collect();
    let (x, y) = (&x - x.mean().unwrap(), Array1::from(lengths(&mesh)).ln());
    assert!((x.dot(&y) / x.dot(&x) - 1.0).abs() < 0.12, "{}", x.dot(&y) / x.dot(&x));
}

#[test]
fn with_an_edge_length_sizes_are_its_multiples() {
    let options = QuadOptions::default().edge_length(0.05).sizes(Array1::from_elem(4, 2.0).view());
    assert_eq!(sound(&rectangle_grid([1, 1], [1.0, 1.0]), None, &options).quads.nrows(), 100);
}

#[test]
fn adaptivity_shrinks_the_quads_where_the_surface_bends() {
    let mut pebble = irregular_sphere(3000, 1);
    pebble.0.column_mut(0).mapv_inplace(|x| 3.0 * x);
    let tips_over_middle = |adaptivity: f64| {
        let mesh = sound(&pebble, None, &count(600).adaptivity(adaptivity));
        assert_count(&mesh, 600);
        let quads: Vec<_> = centres(&as_shape(&mesh)).into_iter().zip(lengths(&mesh)).collect();
        let mean = |range: std::ops::Range<f64>| {
            let within = quads.iter().filter(|quad| range.contains(&quad.0.x.abs())).map(|quad| quad.1);
            within.collect::<Array1<f64>>().mean().unwrap()
        };
        mean(2.7..4.0) / mean(0.0..1.0)
    };
    let (even, adapted) = (tips_over_middle(0.0), tips_over_middle(1.0));
    assert!(adapted < 0.8 * even, "{adapted} {even}");
}

#[test]
fn quads_run_along_a_guide() {
    let guide = vec![DVec3::new(0.7, 0.7, 0.0), DVec3::new(1.3, 1.05, 0.0)];
    let way = (guide[1] - guide[0]).normalize();
    for (wanted, degrees) in [(300, 9.0), (1500, 3.0)] {
        let mesh = sound(
            &rectangle_grid([1, 1], [2.0, 2.0]),
            None,
            &count(wanted).guides(polylines(std::slice::from_ref(&guide))),
        );
        let (points, edge) = (points(&mesh.vertices), quality(&mesh).edge);
        let near = sides(&mesh.quads).filter(|&(a, b)| to_curve(points[a].midpoint(points[b]), &guide) < 0.6 * edge);
        let off =
            |(a, b): (usize, usize)| ((points[b] - points[a]).angle_between(way).to_degrees() + 45.0) % 90.0 - 45.0;
        let errors: Array1<f64> = near.map(off).collect();
        assert!(errors.abs().mean().unwrap() < degrees, "{errors}");
    }
}

#[test]
fn symmetric_quads_are_mirrored_exactly_and_welded() {
    let mut box_ = cuboid([2.0, 1.0, 0.6]);
    box_.0 -= &array![1.0, 0.5, 0.3];
    for (shape, axes) in
        [(irregular_sphere(3000, 1), "y"), (torus([48, 20], [1.0, 0.3]), "xz"), (box_, "xyz"), (can(32, 1.0), "xy")]
    {
        let mesh = sound(&shape, None, &count(500).symmetry(axes.parse().unwrap()));
        assert_count(&mesh, 500);
        axes.chars().for_each(|name| assert_mirrored(&mesh, "xyz".find(name).unwrap()));
    }
}

#[test]
fn a_limb_that_is_thinner_than_the_quads_stays_a_manifold_in_the_plane() {
    let pin = lathe(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.01, 1.0], [0.01, 3.0], [0.0, 3.0]], 16);
    let mesh = run(&pin, None, &count(100).adaptivity(0.0).symmetry("x".parse().unwrap())).unwrap();
    assert_eq!(topology(&mesh.quads), (2, 0));
    assert_mirrored(&mesh, 0);
}

#[test]
fn with_symmetry_loops_and_regions_may_be_given_on_either_side() {
    let (shape, curves) = (irregular_sphere(3000, 1), face());
    let options = count(1200).symmetry("y".parse().unwrap());
    for given in [&curves[..], &curves[1..]] {
        let mesh = sound(&shape, None, &options.clone().loops(polylines(given)));
        assert_mirrored(&mesh, 1);
        given.iter().enumerate().for_each(|(number, curve)| assert_edge_loop(&mesh, number, curve, 0.015));
    }
    let regions: Vec<usize> = centres(&shape).into_iter().map(|centre| usize::from(centre.y < -0.6)).collect();
    let mesh = sound(&shape, None, &options.regions(&regions));
    let is_right = |(centre, &region): (DVec3, &usize)| (centre.y < -0.6) == (region == 1);
    assert!(centres(&as_shape(&mesh)).into_iter().zip(&mesh.regions).all(is_right));
}

#[test]
fn a_loop_crosses_the_plane_cleanly_where_vertices_just_miss_it() {
    let mut sheet = rectangle_grid([20, 20], [2.0, 2.0]);
    sheet.0 -= 1.0 - 3e-4;
    // Rings that cross on a row of vertices, just beside one, and between two.
    for height in [0.5, 0.499, 0.4985, 0.502, 0.47] {
        let point = |angle: f64| DVec3::new(0.6 * angle.cos() + 1e-3, height * angle.sin(), 0.0);
        let ring: Vec<DVec3> = (0..=40).map(|k| point(TAU * f64::from(k) / 40.0)).collect();
        let options = count(400).symmetry("x".parse().unwrap()).loops(polylines(std::slice::from_ref(&ring)));
        let mesh = sound(&sheet, None, &options);
        assert_edge_loop(&mesh, 0, &ring, 0.005);
        assert!(lengths(&mesh).into_iter().all(|length| length > 0.03), "{height}");
    }
}

#[test]
fn what_is_not_symmetric_gets_a_warning_or_an_error() {
    let options = count(200).symmetry("x".parse().unwrap());
    let mesh = run(&blob(500, 1), None, &options).unwrap();
    assert!(mesh.warnings[0].to_string().starts_with("the mesh is not symmetric about the plane x = 0"));
    assert_mirrored(&mesh, 0);

    let mut half = rectangle_grid([3, 3], [1.0, 1.0]);
    half.0 *= -1.0;
    let mesh = run(&half, None, &options).unwrap();
    assert_eq!((kinds(&mesh), topology(&mesh.quads)), (vec![WarningKind::MeshRepaired], (1, 1)));
    assert_mirrored(&mesh, 0);

    let refusal = |shape: &Shape, axes: &str| {
        run(shape, None, &count(200).symmetry(axes.parse().unwrap())).unwrap_err().to_string()
    };
    assert!(refusal(&half, "z").contains("lies in the plane z = 0"));
    half.0 -= 1.0;
    assert!(refusal(&half, "x").contains("around x = -1.5"));
    assert!(["xx", "w", "x y"].iter().all(|text| text.parse::<frameop::Symmetry>().is_err()));
}

#[test]
fn bad_controls_are_refused_by_name() {
    let square = rectangle_grid([1, 1], [1.0, 1.0]);
    for (options, text) in [
        (count(9).sizes(array![1.0, 1.0].view()), "there are 2 sizes"),
        (count(9).sizes(array![1.0, f64::NAN, 1.0, 1.0].view()), "the size at vertex 1 is NaN"),
        (count(9).sizes(array![1.0, 1.0, 1e-9, 1.0].view()), "a factor of 1000"),
        (count(9).adaptivity(1.5), "the adaptivity is 1.5"),
        (count(9).regions(&[1]), "there are 1 regions"),
        (count(9).edges(&[[0, 1], [1, 9]]), "row 1 of the edges joins vertices 1 and 9"),
        (count(9).loops(polylines(&[vec![DVec3::ONE]])), "polyline 0 of the loops has no length"),
    ] {
        let message = run(&square, None, &options).unwrap_err().to_string();
        assert!(message.contains(text), "{message}");
    }
}

#[test]
fn the_bad_quads_include_every_folded_one() {
    // Two loops that cross at 8 degrees force sharp quads.
    let lines =
        [0.0, 0.14].map(|slope| vec![DVec3::new(0.0, 0.5 - slope / 2.0, 0.0), DVec3::new(1.0, 0.5 + slope / 2.0, 0.0)]);
    for mesh in [
        run(&rectangle_grid([1, 1], [1.0, 1.0]), None, &count(2000).loops(polylines(&lines))).unwrap(),
        run(&lathe(&[[0.0, 0.0], [1.0, 0.0], [0.0, 9.0]], 3), None, &count(12)).unwrap(),
    ] {
        let points = points(&mesh.vertices);
        for (number, quad) in mesh.quads.outer_iter().enumerate() {
            let arm = |k: usize, step: usize| points[quad[(k + step) % 4]] - points[quad[k]];
            let error =
                (0..4).map(|k| (arm(k, 1).angle_between(arm(k, 3)).to_degrees() - 90.0).powi(2)).sum::<f64>() / 4.0;
            assert!(error.sqrt() < 45.0 || mesh.bad.iter().any(|&bad| bad == number), "{number}");
        }
        assert!(!mesh.bad.is_empty() && 3 * mesh.bad.len() < 2 * mesh.quads.nrows());
    }
}

#[test]
fn any_mix_of_controls_gives_a_sound_mesh_on_the_input() {
    for seed in 0..12 {
        let mut random = Random(seed);
        let mut direction =
            || DVec3::new(random.uniform() - 0.5, random.uniform() - 0.5, random.uniform() - 0.5).normalize();
        let (hub, pole, slope) = (direction(), direction(), direction());
        let shape = irregular_sphere(600 + 500 * (seed as usize % 4), seed);
        let (curve, wanted) = (oval(hub.to_array(), [0.7, 0.45]), 500 + random.below(300));
        let regions: Vec<usize> =
            centres(&shape).into_iter().map(|centre| usize::from(centre.dot(pole) > 0.3)).collect();
        let sizes: Array1<f64> = points(&shape.0).into_iter().map(|point| (0.5 * point.dot(slope)).exp()).collect();
        let mut options = count(wanted).seed(seed).adaptivity(random.uniform());
        options = if seed % 2 == 0 { options.loops(polylines(&[curve])) } else { options.guides(polylines(&[curve])) };
        options = if seed % 3 == 0 { options } else { options.regions(&regions) };
        options = if seed % 4 < 2 { options } else { options.sizes(sizes.view()) };
        options = if seed < 8 { options } else { options.symmetry("x".parse().unwrap()) };

        let mesh = run(&shape, None, &options).unwrap();
        assert!(
            kinds(&mesh).iter().all(|&kind| kind == WarningKind::FeatureLost && seed >= 8),
            "seed {seed}: {:?}",
            mesh.warnings
        );
        assert_eq!((topology(&mesh.quads), quality(&mesh).folded), ((2, 0), 0), "seed {seed}");
        assert_count(&mesh, wanted);
        assert!(chain(&mesh, 0).values().all(|next| next.len() == 2), "seed {seed}");
        let input = Surface::new(&shape.0, &shape.1, 0.1);
        let mut own = points(&mesh.vertices).into_iter().filter(|point| seed < 8 || point.x > 0.0);
        assert!(own.all(|point| input.nearest(point).0 < 1e-12), "seed {seed}");
    }
}
