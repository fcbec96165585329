//! Joins that a mesh hides: T-junctions, back faces with their own vertices, and chains of flat triangles.

use std::ops::ControlFlow;

use frameop::{ErrorKind, Field, Mesh, Operator, Options, Progress, Runtime, Scheme, WarningKind};
use ndarray::{Array2, array, s};

use crate::common::{joined, mapped, mesh_of, point, rotated, welded};
use crate::modelled::{cube, in_single_precision, soup};
use crate::seams::{warnings, welded_mesh};
use crate::shapes::{Shape, irregular_sphere, rectangle_grid};

/// Splits the first side of each of `triangles` at these shares of its length, and leaves its neighbour whole. With
/// `fill`, a fan of flat triangles closes the slit.
pub fn with_split_sides(shape: &Shape, triangles: &[usize], shares: &[f64], fill: bool) -> Shape {
    let (mut vertices, mut elements) = (shape.0.clone(), Vec::new());
    for (triangle, row) in shape.1.outer_iter().enumerate() {
        let (a, b, apex) = (row[0], row[1], row[2]);
        let mut chain = vec![a];
        for share in shares.iter().filter(|_| triangles.contains(&triangle)) {
            chain.push(vertices.nrows());
            vertices.push_row((&shape.0.row(a) * (1.0 - share) + &shape.0.row(b) * *share).view()).unwrap();
        }
        chain.push(b);
        elements.extend(chain.windows(2).map(|pair| [pair[0], pair[1], apex]));
        elements.extend(chain[1..].windows(2).filter(|_| fill).map(|pair| [a, pair[1], pair[0]]));
    }
    (vertices, Array2::from(elements))
}

/// With a copy of each vertex, and of each triangle in the other winding.
pub fn two_sided(shape: &Shape) -> Shape {
    joined(shape, &(shape.0.clone(), shape.1.slice(s![.., ..;-1]).to_owned()))
}

fn first_eigenvalue(mesh: &Mesh) -> f64 {
    let options = Options::default().scheme(Scheme::Cubic).epsilon(1.0);
    Operator::new(mesh, Some(&Field::axis_aligned()), options).unwrap().eigs(2).unwrap().values[1]
}

fn kinds(mesh: &Mesh) -> Vec<WarningKind> {
    mesh.warnings().iter().map(|warning| warning.kind()).collect()
}

#[test]
fn weld_closes_t_junctions_and_without_it_a_warning_names_them() {
    let ball = irregular_sphere(200, 1);
    let expected = first_eigenvalue(&mesh_of(&ball));
    let slit = with_split_sides(&ball, &[3, 90, 250], &[0.3, 0.8], false);
    let in_six_decimals = (slit.0.mapv(|x| (x * 1e6).round() / 1e6), slit.1.clone());
    for shape in [&slit, &in_single_precision(&slit), &in_six_decimals] {
        let open = mesh_of(shape);
        assert_eq!(kinds(&open), [WarningKind::OpenSeam]);
        assert!(warnings(&open).starts_with("6 vertices are T-junctions"), "{}", warnings(&open));
        for shape in [shape, &soup(shape).0, &two_sided(shape)] {
            let closed = welded_mesh(shape);
            assert_eq!(closed.boundary_vertices(), []);
            assert!((closed.mass().sum() / open.mass().sum() - 1.0).abs() < 1e-6, "the junctions are off by rounding");
        }
    }
    assert!((first_eigenvalue(&welded_mesh(&slit)) / expected - 1.0).abs() < 0.01);
}

#[test]
fn patches_with_different_spacings_weld_into_one_plate() {
    let right = mapped(&rectangle_grid([5, 7], [1.0, 1.0]), |p| [p[0] + 1.0, p[1]]);
    let plate = joined(&rectangle_grid([4, 4], [1.0, 1.0]), &right);
    assert!(warnings(&mesh_of(&plate)).contains("9 vertices are T-junctions"));
    let mesh = welded_mesh(&rotated(&plate, 0.4));
    assert_eq!(warnings(&mesh), "");
    let on_outline = |p: ndarray::Array1<f64>| (p[0] - 1.0).abs() > 0.999 || (p[1] - 0.5).abs() > 0.499;
    assert!(mesh.boundary_vertices().into_iter().all(|vertex| on_outline(point(&plate, vertex))));
    // With Neumann boundaries, the first mode is cos(pi x / 2) on any meshing of the plate.
    let whole = first_eigenvalue(&mesh_of(&rectangle_grid([10, 5], [2.0, 1.0])));
    assert!((first_eigenvalue(&mesh) / whole - 1.0).abs() < 0.01);
}

#[test]
fn a_corner_that_touches_an_edge_and_a_narrow_notch_are_no_t_junctions() {
    let touching = (
        array![[0.0, 0.0], [1.0, 0.0], [0.5, 1.0], [0.4, 0.0], [0.0, -1.0], [1.0, -1.0]],
        array![[0, 1, 2], [3, 4, 5]],
    );
    let notch = (array![[0.0, 0.0], [1.0, 0.0], [0.5, 1.0], [0.5, -1e-4], [0.0, -1.0]], array![[0, 1, 2], [0, 4, 3]]);
    for shape in [touching, notch] {
        assert!(!warnings(&mesh_of(&shape)).contains("T-junction"));
        assert_eq!(welded_mesh(&shape).mass(), mesh_of(&shape).mass());
    }
}

#[test]
fn a_sheet_whose_back_has_its_own_vertices_welds_into_one() {
    let cloth = mapped(&rectangle_grid([6, 5], [1.5, 1.0]), |p| [p[0], p[1], 0.2 * (3.0 * p[0]).sin()]);
    for front in [cloth, irregular_sphere(80, 2)] {
        let (expected, count) = (mesh_of(&front), front.0.nrows());
        let apart = two_sided(&front);
        let rim = expected.boundary_vertices();
        let sewn = (apart.0.clone(), apart.1.mapv(|v| if rim.contains(&(v % count)) { v % count } else { v }));
        let rounded = joined(&front, &(in_single_precision(&front).0, front.1.slice(s![.., ..;-1]).to_owned()));
        for shape in [apart, sewn, rounded] {
            let mesh = welded_mesh(&shape);
            assert!(kinds(&mesh).iter().all(|&kind| kind == WarningKind::MeshRepaired), "{}", warnings(&mesh));
            assert!((mesh.mass().sum() / expected.mass().sum() - 1.0).abs() < 1e-12);
            assert_eq!(mesh.boundary_vertices().into_iter().filter(|&v| v < count).collect::<Vec<_>>(), rim);
            assert!((first_eigenvalue(&mesh) / first_eigenvalue(&expected) - 1.0).abs() < 1e-6);
        }
    }
}

#[test]
fn solids_that_share_a_face_stay_apart_and_layers_that_cannot_be_joined_get_a_warning() {
    let mirrored = mapped(&cube(), |p| [-p[0], p[1], p[2]]);
    assert_eq!(kinds(&welded_mesh(&joined(&cube(), &mirrored))), [WarningKind::Disconnected]);
    let front = rectangle_grid([3, 3], [1.0, 1.0]);
    let crossed = joined(&front, &mapped(&front, |p| [1.0 - p[0], p[1]]));
    assert!(kinds(&welded_mesh(&crossed)).contains(&WarningKind::AmbiguousInput));
}

#[test]
fn chains_of_flat_triangles_open_no_slit() {
    let ball = irregular_sphere(60, 1);
    let once = with_split_sides(&ball, &[7], &[0.1, 0.4, 0.5, 0.9], true);
    // The triangles on the other side of the chain are split too, at one of the same points and at others.
    let [a, b] = [0, 1].map(|k| ball.1[[7, k]]);
    let mut turned = once.clone();
    let is_across = |row: ndarray::ArrayView1<usize>| {
        row.iter().all(|&v| v < 60) && [a, b].iter().all(|v| row.iter().any(|w| w == v))
    };
    let across = turned.1.outer_iter().position(is_across).unwrap();
    let apex = turned.1.row(across).sum() - a - b;
    turned.1.row_mut(across).assign(&array![b, a, apex]);
    let twice = with_split_sides(&turned, &[across], &[0.2, 0.5, 0.7], true);
    for shape in [&once, &twice, &welded(two_sided(&twice))] {
        let mesh = mesh_of(shape);
        assert_eq!(mesh.boundary_vertices(), []);
        assert!((mesh.mass().sum() / mesh_of(&ball).mass().sum() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn closing_the_gaps_of_flat_triangles_can_be_cancelled() {
    let shares: Vec<f64> = (1..30_000).map(|k| f64::from(k) / 30_000.0).collect();
    let (vertices, triangles) = with_split_sides(&cube(), &[0], &shares, true);
    let runtime = Runtime::default().progress(|Progress { phase, .. }| {
        if phase == "closing gaps" { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(
        Mesh::with_runtime(vertices.view(), triangles.view(), &runtime).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    assert_eq!(mesh_of(&(vertices, triangles)).boundary_vertices(), []);
}

#[test]
fn needles_around_a_speck_open_no_slit() {
    let (coarse, triangles) = irregular_sphere(100, 1);
    for size in [5e-8, 1e-7, 1.5e-7, 3e-7, 1e-6] {
        let (mut vertices, mut cut) = (coarse.clone(), Vec::new());
        for outer in triangles.outer_iter() {
            let (corners, first) = (coarse.select(ndarray::Axis(0), &outer.to_vec()), vertices.nrows());
            let centre = corners.mean_axis(ndarray::Axis(0)).unwrap();
            vertices.append(ndarray::Axis(0), ((&corners - &centre) * size + &centre).view()).unwrap();
            for (a, b) in [(0, 1), (1, 2), (2, 0)] {
                cut.extend([[outer[a], outer[b], first + b], [outer[a], first + b, first + a]]);
            }
            cut.push([first, first + 1, first + 2]);
        }
        assert_eq!(mesh_of(&(vertices, cut.into())).boundary_vertices(), [], "{size}");
    }
}
