//! `solve`, against its own equations and against a dense solver.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use frameop::{
    Boundary, ErrorKind, Field, Mesh, MeshOptions, Operator, Options, Runtime, Scheme, SolveOptions, WarningKind,
};
use ndarray::{Array1, Array2, Axis, array, s};

use crate::common::*;
use crate::shapes;

#[test]
fn it_meets_its_equations_and_a_dense_solver() {
    let shapes =
        [shapes::irregular_disk(150, 1), shapes::irregular_sphere(150, 1), shapes::jittered_box([3; 3], [1.0; 3], 1)];
    for (shape, setting) in shapes.iter().flat_map(|shape| SETTINGS.map(|setting| (shape, setting))) {
        // The unit of length is no power of two, so that no conversion cancels.
        let (shape, count) = ((&shape.0 * 37.0, shape.1.clone()), shape.0.nrows());
        let mut op = turning(&shape, 0.05, setting);
        let a = dense_matrix(&mut op);
        let weights = (noise(count, 1, 1).column(0).abs() + 0.01) * a[[9, 9]] * 1e-3;
        let (load, fixed, values) = (noise(count, 11, 2) * a[[9, 9]], [3, 40, 17], noise(3, 11, 3) * 100.0);
        let options = SolveOptions::default().weights(weights.view()).fixed(&fixed, values.view());
        let u = op.solve(load.view(), &options).unwrap();
        assert_eq!(u.select(Axis(0), &fixed), values);

        let free: Vec<usize> = (0..count).filter(|vertex| !fixed.contains(vertex)).collect();
        let forces = op.apply(u.view()).unwrap() + &u * &weights.view().insert_axis(Axis(1));
        assert_close(&forces.select(Axis(0), &free), &load.select(Axis(0), &free), 1e-7);

        let whole = a + Array2::from_diag(&weights);
        let right = &load - whole.select(Axis(1), &fixed).dot(&values);
        let matrix = Mat::from_fn(free.len(), free.len(), |i, j| whole[[free[i], free[j]]]);
        let dense = matrix.llt(Side::Lower).unwrap().solve(Mat::from_fn(free.len(), 11, |i, j| right[[free[i], j]]));
        assert_close(&u.select(Axis(0), &free), &Array2::from_shape_fn((free.len(), 11), |(i, j)| dense[(i, j)]), 1e-7);
    }
}

#[test]
fn a_clamped_disk_sags_under_an_even_load_as_the_plate_does() {
    let shape = shapes::irregular_disk(3000, 1);
    let mut op = aligned(&shape, 1.0, (Scheme::Cubic, Boundary::Clamped));
    let sag = op.solve(op.mass().insert_axis(Axis(1)).view(), &SolveOptions::default()).unwrap();
    assert_close(&sag, &shape.0.map_axis(Axis(1), |p| (1.0 - p.dot(&p)).powi(2) / 64.0), 0.003);
}

#[test]
fn weights_of_any_size() {
    let shape = shapes::irregular_disk(3000, 1);
    let (mut op, data) = (turning(&shape, 0.01, SETTINGS[4]), wave(&shape.0) + 5.0);
    for rate in [1e-6, 1.0, 1e6, 1e20] {
        let weights = op.mass() * rate;
        let load = &data * &weights.view().insert_axis(Axis(1));
        let fitted = op.solve(load.view(), &SolveOptions::default().weights(weights.view())).unwrap();
        assert_close(&fitted, &op.diffuse(data.view(), 1.0 / rate, 1).unwrap(), 1e-6);
    }
}

#[test]
fn a_problem_without_one_solution_names_its_piece() {
    let disk = shapes::irregular_disk(100, 1);
    let (shape, first) = (joined(&[(disk.clone(), 0.0), (disk.clone(), 3.0)]), disk.0.nrows());
    let (load, mut weights) = (wave(&shape.0), Array1::zeros(2 * first));
    for scheme in SCHEMES {
        let mut op = aligned(&shape, 0.1, (scheme, Boundary::Neumann));
        let mut solve = |weights: &Array1<f64>, boundary: Boundary| {
            op.set_boundary(boundary);
            op.solve(load.view(), &SolveOptions::default().weights(weights.view()))
        };
        (weights[7], weights[first + 7]) = (1.0, 0.0);
        let error = solve(&weights, Boundary::Neumann).unwrap_err();
        assert!(error.kind() == ErrorKind::Undetermined && error.to_string().contains(&format!("vertex {first} ")));
        weights[first + 7] = 1.0;
        assert!(solve(&weights, Boundary::Neumann).is_ok());
        // One weight on a piece leaves it free to tilt.
        assert_eq!(solve(&weights, Boundary::Natural).unwrap_err().kind(), ErrorKind::Undetermined);
    }
    // So does one straight pinned edge.
    let plate = shapes::irregular_rectangle(200, [1.0, 1.0], 1);
    let mut op = aligned(&plate, 0.1, SETTINGS[5]);
    op.set_boundary_on(Boundary::Pinned, &vertices_where(&plate, |p| p[0] == 0.0)).unwrap();
    assert_eq!(op.solve(wave(&plate.0).view(), &SolveOptions::default()).unwrap_err().kind(), ErrorKind::Undetermined);
    assert_eq!(zero_count(&op.eigs(3).unwrap().values), 1);
}

#[test]
fn twins_share_their_loads_and_weights() {
    let shape = shapes::irregular_sphere(100, 1);
    let fit = |shape: &shapes::Shape| {
        let weld = MeshOptions::default().weld(true);
        let mesh = Mesh::with_options(shape.0.view(), shape.1.view(), &weld, &Runtime::default()).unwrap();
        let options = Options::default().epsilon(1.0).scheme(Scheme::Cubic);
        let (mut op, mass) = (Operator::new(&mesh, Some(&Field::axis_aligned()), options).unwrap(), mesh.mass());
        let load = wave(&shape.0) * mass.view().insert_axis(Axis(1));
        op.solve(load.view(), &SolveOptions::default().weights(mass.view())).unwrap()
    };
    let corners: Vec<usize> = shape.1.iter().copied().collect();
    assert_close(&fit(&loose(&shape)), &fit(&shape).select(Axis(0), &corners), 1e-8);
}

#[test]
fn an_unreferenced_vertex_has_only_its_weight() {
    let (mut vertices, elements) = shapes::rectangle_grid([3, 3], [1.0, 1.0]);
    vertices.append(Axis(0), Array2::ones((2, 2)).view()).unwrap();
    let mut op = aligned(&(vertices, elements), 0.1, SETTINGS[4]);
    let weights = Array1::from_shape_fn(18, |vertex| if vertex < 17 { 4.0 } else { 0.0 });
    let u = op.solve(Array2::ones((18, 1)).view(), &SolveOptions::default().weights(weights.view())).unwrap();
    assert_eq!(u.slice(s![16.., 0]), array![0.25, 0.0]);
    assert!(warnings_of(&mut op, WarningKind::DataSkipped)[0].ends_with(": 17"));
}

#[test]
fn bad_input_is_refused() {
    let shape = shapes::rectangle_grid([3, 3], [1.0, 1.0]);
    let (mut op, load) = (aligned(&shape, 0.1, SETTINGS[4]), wave(&shape.0));
    let (weights, rows) = ([array![-1.0], array![f64::NAN], array![1.0, 2.0], array![1e300]], noise(2, 2, 1));
    let by_weights = weights.iter().map(|weights| SolveOptions::default().weights(weights.view()));
    let fixed = [(&[0, 1][..], rows.view()), (&[0], rows.slice(s![.., ..1])), (&[0, 0], rows.slice(s![.., ..1]))];
    for options in by_weights.chain(fixed.map(|(vertices, values)| SolveOptions::default().fixed(vertices, values))) {
        assert_eq!(op.solve(load.view(), &options).unwrap_err().kind(), ErrorKind::InvalidArgument, "{options:?}");
    }
}
