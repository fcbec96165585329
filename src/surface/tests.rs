//! The check of invariants, and the edits and their undoing, on small meshes with rims, creases and corners.

use super::features::mark_features;
use super::polygons::{NONE, Part, Polygons, Quads, Triangles, Vertex, edge_key};
use super::quad_edits::Edit;
use super::undo::Editor;
use crate::geometry::{Vec3, noise};

/// Unit squares of two triangles each, `cells` by `cells`, with the features that they get at the points `position`.
/// Points that coincide are one vertex.
fn sheet(cells: usize, position: impl Fn(f64, f64) -> [f64; 3]) -> Triangles {
    let mut mesh = Triangles::default();
    for (i, j) in (0..cells * cells).map(|cell| (cell % cells, cell / cells)) {
        let [a, b, c, d] = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(x, y)| {
            let point = Vec3(position(x as f64, y as f64));
            let twin = mesh.vertices.iter().position(|vertex| (vertex.point - point).norm() < 1e-9);
            twin.unwrap_or_else(|| mesh.add_vertex(Vertex::new(point, Part::Corner, NONE, 0.0)))
        });
        mesh.add_face([a, b, c], 0);
        mesh.add_face([a, c, d], 0);
    }
    mark_features(&mut mesh, Some(1.4), 0.1, &[], &[], usize::MAX);
    mesh
}

/// A square, one that is folded along its middle, a tube and a torus.
fn sheets() -> [Triangles; 4] {
    let turn = |x: f64| (x * std::f64::consts::TAU / 6.0).sin_cos();
    let ring = |x: f64, radius: f64, z: f64| [radius * turn(x).0, radius * turn(x).1, z];
    [
        sheet(6, |x, y| [x, y, 0.0]),
        sheet(6, |x, y| [x.min(3.0), y, (x - 3.0).max(0.0)]),
        sheet(6, |x, y| ring(x, 1.0, y)),
        sheet(6, |x, y| ring(x, 3.0 + turn(y).0, turn(y).1)),
    ]
}

/// The squares of a sheet.
fn squares(sheet: &Triangles) -> Quads {
    let mut quads = Quads { curves: sheet.curves.clone(), ..Quads::default() };
    for &vertex in &sheet.vertices {
        quads.add_vertex(vertex);
    }
    for pair in sheet.faces.chunks(2) {
        let ([a, b, c], [_, _, d]) = (pair[0].corners, pair[1].corners);
        quads.add_face([a, b, c, d], pair[0].patch);
    }
    quads
}

/// What no edit may change: the topology, and the vertices that are corners.
fn kept<const N: usize>(mesh: &Polygons<N>) -> ((i64, usize), Vec<Vec3>) {
    let corners = mesh.live_vertices().filter(|&v| mesh.vertices[v].part == Part::Corner);
    (mesh.topology(), corners.map(|v| mesh.point(v)).collect())
}

/// What undoing must bring back.
fn state(mesh: &Quads) -> (Vec<[usize; 4]>, Vec<Vec3>) {
    (mesh.faces.iter().map(|face| face.corners).collect(), mesh.vertices.iter().map(|vertex| vertex.point).collect())
}

fn pick<T>(items: impl Iterator<Item = T>, seed: usize, step: usize) -> T {
    let mut items: Vec<T> = items.collect();
    items.swap_remove(((noise(seed, step) + 1.0) / 2.0 * items.len() as f64) as usize)
}

#[test]
fn the_samples_have_the_features_and_topology_that_they_are_meant_to() {
    let found = sheets().map(|mesh| (mesh.check(), kept(&mesh).0, kept(&mesh).1.len(), mesh.curves.len()));
    let expected = [(Ok(()), (1, 1), 4, 24), (Ok(()), (1, 1), 6, 30), (Ok(()), (0, 2), 12, 12), (Ok(()), (0, 0), 0, 0)];
    assert_eq!(found, expected);
}

#[test]
fn the_check_names_each_kind_of_damage() {
    let [_, folded, ..] = sheets();
    let fault = |damage: &dyn Fn(&mut Triangles)| {
        let mut mesh = folded.clone();
        damage(&mut mesh);
        mesh.check().unwrap_err()
    };
    // The first triangle has a corner, a vertex of the rim and a free one.
    let [corner, on_rim, free] = folded.faces[0].corners;
    let faults = [
        (fault(&|mesh| mesh.around[free].clear()), "lists the faces"),
        (fault(&|mesh| mesh.faces[0].corners[1] = free), "repeats"),
        (fault(&|mesh| mesh.set_face(0, [corner, free, on_rim])), "two faces run"),
        (fault(&|mesh| mesh.set_face(0, [NONE; 3])), "on no curve"),
        (fault(&|mesh| mesh.faces[0].patch = 1), "on no curve"),
        (fault(&|mesh| _ = mesh.curves.insert(edge_key(corner, free), 0)), "ends in a patch"),
        (fault(&|mesh| mesh.vertices[free].part = Part::Patch(1)), "outside its patch"),
        (fault(&|mesh| mesh.vertices[corner].part = Part::Curve(0)), "has edges of"),
        (fault(&|mesh| mesh.vertices[free].point.0[0] = f64::NAN), "finite"),
        (
            fault(&|mesh| {
                let [a, b] = [(); 2].map(|()| mesh.add_vertex(mesh.vertices[corner]));
                let face = mesh.add_face([corner, a, b], 0);
                mesh.curves.extend(mesh.sides(face).map(|[a, b]| (edge_key(a, b), 0)));
            }),
            "pinched",
        ),
    ];
    for (fault, words) in faults {
        assert!(fault.contains(words), "{fault}");
    }
}

#[test]
fn any_run_of_splits_flips_and_collapses_keeps_the_invariants() {
    for (seed, mut mesh) in sheets().into_iter().enumerate() {
        let (before, mut made) = (kept(&mesh), [0; 3]);
        for step in 0..3000 {
            let [a, b] = pick(mesh.edges(), seed, step);
            let (gone, stays) = if step % 2 == 0 { (a, b) } else { (b, a) };
            // Collapses prevail, so that the mesh shrinks to where most of them must be refused.
            if step % 11 == 0 {
                let faces = mesh.live_faces().count() + 1 + usize::from(mesh.left_of(b, a).is_some());
                mesh.split(a, b);
                assert_eq!(mesh.live_faces().count(), faces);
                made[0] += 1;
            } else if let Some([left, right]) = mesh.flipped(a, b).filter(|_| step % 3 == 0) {
                mesh.flip(a, b);
                assert!(mesh.has_edge(left, right) && !mesh.has_edge(a, b));
                made[1] += 1;
            } else if mesh.can_collapse(gone, stays) {
                mesh.collapse(gone, stays);
                assert!(mesh.around[gone].is_empty());
                made[2] += 1;
            }
            assert_eq!((mesh.check(), kept(&mesh)), (Ok(()), before.clone()), "sheet {seed}, step {step}");
        }
        assert!(made.iter().all(|&count| count > 100), "{made:?}");
        let area = mesh.area();
        mesh.compact();
        assert_eq!((mesh.check(), mesh.topology()), (Ok(()), before.0));
        assert!(mesh.live_vertices().count() == mesh.vertices.len() && (mesh.area() - area).abs() < 1e-12);
    }
}

fn random_edit(mesh: &Quads, seed: usize, step: usize) -> Edit {
    let face = pick(mesh.live_faces(), seed, 2 * step);
    let [tail, head] = pick(mesh.sides(face).into_iter(), seed, 2 * step + 1);
    match step % 8 {
        0 => Edit::Inset { face },
        1 => Edit::Split { v: tail, face, count: 2 + step / 8 % 3 },
        2 | 3 => Edit::Rotate { tail, head, by: 1 + step % 2 },
        _ => Edit::Collapse { face, gone: tail },
    }
}

#[test]
fn any_edit_of_quads_keeps_the_invariants_or_is_refused_without_a_trace() {
    for (seed, mut mesh) in sheets().iter().map(squares).enumerate() {
        let (before, mut made) = (kept(&mesh), [0; 8]);
        let mut editor = Editor::new(&mut mesh);
        for step in 0..800 {
            let (old, edit) = (state(editor.mesh), random_edit(editor.mesh, seed, step));
            let is_made = editor.apply(edit);
            assert_eq!(is_made, state(editor.mesh) != old, "sheet {seed}, step {step}");
            assert_eq!((editor.mesh.check(), kept(editor.mesh)), (Ok(()), before.clone()), "sheet {seed}, step {step}");
            made[step % 8] += usize::from(is_made);
        }
        assert!(made.iter().all(|&count| count > 10), "{made:?}");
    }
}

#[test]
fn edits_and_moves_are_undone_to_any_mark() {
    for (seed, mut mesh) in sheets().iter().map(squares).enumerate() {
        let (mut editor, mut history) = (Editor::new(&mut mesh), Vec::new());
        for step in 0..60 {
            history.push((editor.mark(), state(editor.mesh)));
            editor.apply(random_edit(editor.mesh, seed, step));
            let v = pick(editor.mesh.live_vertices(), seed, step);
            editor.note(v);
            editor.mesh.vertices[v].point += Vec3([0.01; 3]);
        }
        for (mark, (faces, points)) in history.into_iter().step_by(3).rev() {
            let now = state(editor.mesh);
            let (verdict, then) = editor.as_before(mark, |mesh| (mesh.check(), state(mesh)));
            assert!(verdict.is_ok() && then.0.starts_with(&faces) && then.1.starts_with(&points), "{verdict:?}");
            assert_eq!(state(editor.mesh), now);
            editor.take_back(mark);
            assert_eq!((editor.mesh.check(), state(editor.mesh)), (Ok(()), (faces, points)));
        }
    }
}
