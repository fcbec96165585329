//! Hard models: details and noise that are finer than the quads, and surfaces that are not manifold.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use frameop::ndarray::{Axis, array, concatenate};
use frameop::shapes::{Random, Shape};
use frameop::{QuadMesh, Runtime, WarningKind, refine};
use glam::{DVec3, IVec3};

use crate::measure::{Surface, distances, points, quality, sides, to_segment, topology};
use crate::models::{blob, can, cuboid, joined, lathe, level_set, shape};
use crate::{assert_count, count, run};

const FORTY_DEGREES: Option<f64> = Some(0.7);

/// The walls between the cells of a grid with these `planes` that are in different rooms. Room 0 is the outside.
fn walls(planes: [&[f64]; 3], room: impl Fn(IVec3) -> usize) -> Shape {
    let cells = IVec3::from(planes.map(|along| along.len() as i32 - 1));
    let room = |cell: IVec3| if cell.min_element() >= 0 && cell.cmplt(cells).all() { room(cell) } else { 0 };
    let (mut points, mut numbers, mut triangles) = (Vec::new(), HashMap::new(), Vec::new());
    let all =
        (0..=cells.x).flat_map(|x| (0..=cells.y).flat_map(move |y| (0..=cells.z).map(move |z| IVec3::new(x, y, z))));
    for (cell, axis) in all.flat_map(|cell| [0, 1, 2].map(|axis| (cell, axis))) {
        let [normal, u, v] = [0, 1, 2].map(|k| IVec3::AXES[(axis + k) % 3]);
        if room(cell) != room(cell - normal) {
            let (u, v) = if room(cell) < room(cell - normal) { (u, v) } else { (v, u) };
            let [a, b, c, d] = [cell, cell + u, cell + u + v, cell + v].map(|node| {
                *numbers.entry(node).or_insert_with(|| {
                    points.push(DVec3::from([0, 1, 2].map(|axis| planes[axis][node[axis] as usize])));
                    points.len() - 1
                })
            });
            triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    shape(&points, triangles)
}

/// A plate of 4 by 2 by 0.5, into whose top block letters are cut, with strokes of 0.06.
fn lettered_plate(depth: f64) -> Shape {
    const ROWS: [&str; 5] =
        ["###.###.#.#.###", "#...#.#.#.#.#..", "##..###.###.##.", "#...#...#.#.#..", "#...#...#.#.###"];
    let planes = |start: f64, strokes: usize, end: f64| -> Vec<f64> {
        [0.0].into_iter().chain((0..=strokes).map(|k| start + 0.06 * k as f64)).chain([end]).collect()
    };
    let is_stroke = |x: usize, y: usize| ROWS.get(y).and_then(|row| row.as_bytes().get(x)) == Some(&b'#');
    walls([&planes(1.3, 15, 4.0), &planes(0.7, 5, 2.0), &[0.0, 0.5 - depth, 0.5]], |cell| {
        usize::from(cell.z == 0 || !is_stroke((cell.x - 1) as usize, (cell.y - 1) as usize))
    })
}

fn shaken((mut vertices, triangles): Shape, amplitude: f64) -> Shape {
    let mut random = Random(1);
    vertices.mapv_inplace(|x| x + amplitude * (2.0 * random.uniform() - 1.0));
    (vertices, triangles)
}

fn largest_piece((vertices, triangles): Shape) -> Shape {
    let mut pieces: Vec<usize> = (0..vertices.nrows()).collect();
    while sides(&triangles).any(|(a, b)| pieces[a] != pieces[b]) {
        sides(&triangles).for_each(|(a, b)| pieces[a] = pieces[a].min(pieces[b]));
    }
    let mut sorted = pieces.clone();
    sorted.sort_unstable();
    let largest = sorted.chunk_by(|a, b| a == b).max_by_key(|piece| piece.len()).unwrap()[0];
    let kept: Vec<usize> = (0..triangles.nrows()).filter(|&face| pieces[triangles[[face, 0]]] == largest).collect();
    (vertices, triangles.select(Axis(0), &kept))
}

fn kinds(mesh: &QuadMesh) -> Vec<WarningKind> {
    mesh.warnings.iter().map(|warning| warning.kind()).collect()
}

/// No quad is folded, the angles are within so many `degrees`, and all vertices lie on `shape`.
#[track_caller]
fn assert_good(shape: &Shape, mesh: &QuadMesh, degrees: f64) {
    let quality = quality(mesh);
    assert!(quality.folded == 0 && quality.angle_error < degrees, "{quality:?}");
    assert!(!kinds(mesh).contains(&WarningKind::BadElements), "{:?}", mesh.warnings);
    let input = Surface::new(&shape.0, &shape.1, quality.edge);
    assert!(points(&mesh.vertices).into_iter().all(|point| input.nearest(point).0 < 1e-12));
}

/// The length of the edges that have each number of faces.
fn lengths_by_faces((vertices, faces): &Shape) -> BTreeMap<usize, f64> {
    let (points, mut uses, mut lengths) = (points(vertices), BTreeMap::new(), BTreeMap::new());
    sides(faces).for_each(|(a, b)| *uses.entry((a.min(b), a.max(b))).or_insert(0) += 1);
    uses.into_iter().for_each(|((a, b), faces)| *lengths.entry(faces).or_insert(0.0) += points[a].distance(points[b]));
    lengths
}

#[test]
fn shallow_lettering_is_left_out_with_a_warning_and_the_plate_keeps_its_edges() {
    let shape = lettered_plate(0.02);
    for crease_angle in [None, FORTY_DEGREES] {
        let mesh = run(&shape, None, &count(400).crease_angle(crease_angle)).unwrap();
        assert_eq!(kinds(&mesh), [WarningKind::FeatureLost]);
        assert_count(&mesh, 400);
        assert_good(&shape, &mesh, 2.0);
        assert!(points(&cuboid([4.0, 2.0, 0.5]).0).iter().all(|corner| points(&mesh.vertices).contains(corner)));
    }
}

#[test]
fn deep_lettering_gives_no_folds() {
    let shape = lettered_plate(0.1);
    let mesh = run(&shape, None, &count(1200).crease_angle(FORTY_DEGREES)).unwrap();
    assert_eq!(topology(&mesh.quads), (2, 0));
    assert_good(&shape, &mesh, 13.0);
}

#[test]
fn a_fine_bevel_becomes_one_crease_and_a_wide_one_stays() {
    for (bevel, rings) in [(0.01, 2), (0.1, 3)] {
        let shape = lathe(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0 - bevel], [1.0 - bevel, 1.0], [0.0, 1.0]], 48);
        let mesh = run(&shape, None, &count(400).crease_angle(FORTY_DEGREES)).unwrap();
        assert_good(&shape, &mesh, 8.0);
        let (old, new) = (points(&shape.0), points(&mesh.vertices));
        let is_kept = |ring: &&[DVec3]| {
            let is_on_ring = |point: &&DVec3| ring.windows(2).any(|ends| to_segment(**point, ends[0], ends[1]) < 1e-9);
            new.iter().filter(is_on_ring).count() > 24
        };
        assert_eq!(old[1..old.len() - 1].chunks(48).filter(is_kept).count(), rings);
        assert_eq!(kinds(&mesh).contains(&WarningKind::FeatureLost), rings == 2);
    }
}

#[test]
fn noise_is_no_crease() {
    let shape = shaken(blob(4000, 1), 0.025);
    for crease_angle in [None, FORTY_DEGREES] {
        let mesh = run(&shape, None, &count(400).crease_angle(crease_angle)).unwrap();
        assert_eq!(topology(&mesh.quads), (2, 0));
        assert_count(&mesh, 400);
        assert_good(&shape, &mesh, 7.0);
        assert!(quality(&mesh).irregular <= 20 && distances(&shape, &mesh).0 < 0.6);
        assert_eq!(kinds(&mesh), Vec::from_iter(crease_angle.map(|_| WarningKind::FeatureLost)));
    }
}

#[test]
fn a_noisy_can_keeps_its_brims() {
    let plain = can(64, 1.5);
    let fine = refine(plain.0.view(), plain.1.view(), 0.07, &Default::default(), &Runtime::default()).unwrap();
    let shape = shaken((fine.vertices().to_owned(), fine.triangles().to_owned()), 0.013);
    let mesh = run(&shape, None, &count(400).crease_angle(FORTY_DEGREES)).unwrap();
    assert_good(&shape, &mesh, 12.0);
    let new = points(&mesh.vertices);
    for brim in points(&plain.0).into_iter().filter(|point| point.truncate().length() > 0.5) {
        assert!(sides(&mesh.quads).any(|(a, b)| to_segment(brim, new[a], new[b]) < 0.04), "{brim}");
    }
}

#[test]
fn a_rough_ring_loses_the_handles_of_its_noise_with_a_warning_and_keeps_its_own() {
    let random = RefCell::new(Random(1));
    let grain = || 0.11 * (random.borrow_mut().uniform() - 0.5);
    let shape = largest_piece(level_set(36, |point| 0.25 - (point.truncate().length() - 0.6).hypot(point.z) + grain()));
    let mesh = run(&shape, None, &count(500)).unwrap();
    let cut = mesh.warnings.iter().find(|warning| warning.to_string().contains("handles")).expect("a warning");
    assert_eq!(cut.kind(), WarningKind::FeatureLost);
    let (before, after) = (topology(&shape.1), topology(&mesh.quads));
    assert!(before.0 < after.0 && after.0 <= 0 && after.1 == 0, "{before:?}, {after:?}");
    assert!(points(&mesh.vertices).iter().all(|point| point.truncate().length() > 0.25));
    assert_good(&shape, &mesh, 12.0);
}

#[test]
fn a_surface_that_touches_itself_stays_closed() {
    let planes: &[f64] = &[0.0, 1.0, 2.0, 3.0];
    let apart = walls([planes; 3], |cell| usize::from(cell.x == cell.y && cell.x < 2 && cell.z == 0));
    // Here the two blocks are joined above and below the edge that they share.
    let joined = walls([&planes[..3], &planes[..3], planes], |cell| usize::from(cell.x == cell.y || cell.z != 1));
    for shape in [apart, joined] {
        let (vertices, triangles) = &shape;
        let [a, b, tip] = [triangles[[0, 0]], triangles[[0, 1]], vertices.nrows()];
        let beside = (&vertices.row(a) + &vertices.row(b)) / 2.0 - 0.05;
        let with_flap = (
            concatenate![Axis(0), *vertices, beside.insert_axis(Axis(0))],
            concatenate![Axis(0), *triangles, array![[a, b, tip], [b, a, tip]]],
        );
        for input in [&shape, &with_flap] {
            let mesh = run(input, None, &count(200)).unwrap();
            assert_eq!(topology(&mesh.quads).1, 0);
            assert!(kinds(&mesh).contains(&WarningKind::NonManifold));
            assert_good(&shape, &mesh, 12.0);
        }
    }
}

#[test]
fn sheets_share_their_vertices_where_they_meet() {
    let rooms = walls([&[0.0, 1.0, 2.7], &[0.0, 1.3, 2.0], &[0.0, 0.9]], |cell| (1 + cell.x + 2 * cell.y) as usize);
    let tube = lathe(&[[0.0, 0.0], [1.0, 0.0], [1.0, 0.6], [1.0, 1.7], [0.0, 1.7]], 48);
    let floors = joined(&[tube, lathe(&[[0.0, 0.6], [1.0, 0.6]], 48)]);
    let welded = {
        let all = points(&floors.0);
        let first = |v: usize| all.iter().position(|&point| point == all[v]).unwrap();
        (floors.0.clone(), floors.1.mapv(first))
    };
    for (shape, seed) in [(&rooms, 0), (&rooms, 1), (&welded, 0)] {
        let mesh = run(shape, None, &count(700).seed(seed)).unwrap();
        assert_good(shape, &mesh, 10.0);
        assert!(!kinds(&mesh).contains(&WarningKind::OpenSeam), "{:?}", mesh.warnings);
        let (old, new) = (lengths_by_faces(shape), lengths_by_faces(&(mesh.vertices, mesh.quads)));
        assert!(old.keys().eq(new.keys()), "{new:?}");
        assert!(old.range(3..).all(|(faces, length)| (new[faces] / length - 1.0).abs() < 0.01), "{old:?}, {new:?}");
    }
}
