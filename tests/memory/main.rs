//! No call takes more memory than a limit that it accepts.
//!
//! This program's allocator counts every thread's blocks, so its tests take turns.

mod counting;

use std::path::{Path, PathBuf};

use counting::{assert_keeps_to_limits, peak_under, turn};
use frameop::io::{self, write_field, write_mesh, write_table, write_vtk};
use frameop::ndarray::{Array1, Array2, array};
use frameop::shapes::{Shape, box_grid, irregular_sphere, rectangle_grid};
use frameop::*;

fn surface() -> Shape {
    let (vertices, triangles) = irregular_sphere(6000, 1);
    (vertices * array![1.0, 1.3, 1.7], triangles)
}

fn mesh((vertices, elements): &Shape, runtime: &Runtime) -> Result<Mesh> {
    Mesh::with_runtime(vertices.view(), elements.view(), runtime)
}

fn operator(shape: &Shape, scheme: Scheme, runtime: &Runtime) -> Result<Operator> {
    let options = Options::default().scheme(scheme).runtime(runtime.clone());
    Operator::new(&mesh(shape, runtime)?, Some(&Field::axis_aligned()), options)
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("memory-{}-{name}", std::process::id()))
}

#[test]
fn readers() {
    let _turn = turn();
    let (vertices, triangles) = surface();
    let quads = Array2::from_shape_fn((99 * 99, 4), |(q, k)| q + q / 99 + [0, 1, 101, 100][k]);
    let grid = Array2::from_shape_fn((100 * 100, 2), |(v, axis)| [v % 100, v / 100][axis] as f64);
    let paths = ["a.obj", "a.ply", "quads.off", "a.vtk", "a.vtu", "a.stl", "star.obj"].map(scratch);
    paths[..2].iter().for_each(|path| write_mesh(path, vertices.view(), triangles.view()).unwrap());
    write_mesh(&paths[2], grid.view(), quads.view()).unwrap();
    paths[3..5].iter().for_each(|path| write_vtk(path, vertices.view(), triangles.view(), &[]).unwrap());
    let corner = |v: usize| format!("vertex {} {} {}\n", vertices[[v, 0]], vertices[[v, 1]], vertices[[v, 2]]);
    let facets = triangles.outer_iter().map(|t| [t[0], t[1], t[2]].map(corner).concat());
    let facets: String = facets.map(|corners| format!("facet outer loop\n{corners}endloop endfacet\n")).collect();
    std::fs::write(&paths[5], format!("solid\n{facets}endsolid")).unwrap();
    let spike = |k: usize| {
        let (angle, radius) = (std::f64::consts::TAU * k as f64 / 5000.0, 1.0 + (k % 2) as f64);
        format!("v {} {}\n", radius * angle.cos(), radius * angle.sin())
    };
    let corners: String = (1..=5000).map(|k| format!(" {k}")).collect();
    std::fs::write(&paths[6], (0..5000).map(spike).collect::<String>() + "f" + &corners).unwrap();
    for path in &paths {
        assert_keeps_to_limits(&path.display().to_string(), |runtime| io::read_mesh_with(path, runtime));
    }
    let (table, field) = (scratch("a.csv"), scratch("a.field"));
    write_table(&table, vertices.view()).unwrap();
    write_field(&field, &Field::from_directions(vertices.view()).unwrap()).unwrap();
    assert_keeps_to_limits("values", |runtime| io::read_values_with(&table, vertices.nrows(), runtime));
    assert_keeps_to_limits("field", |runtime| io::read_field_with(&field, runtime));
    paths.iter().chain([&table, &field]).for_each(|path| std::fs::remove_file(path).unwrap());
}

#[test]
fn a_small_file_that_unpacks_to_a_large_mesh() {
    use base64::prelude::{BASE64_STANDARD, Engine};
    const POINTS: usize = 300_000;
    let _turn = turn();
    let array = |attributes: &str, bytes: Vec<u8>| {
        let packed = miniz_oxide::deflate::compress_to_vec_zlib(&bytes, 6);
        let sizes = [1, bytes.len(), 0, packed.len()].map(|size| (size as u32).to_le_bytes());
        let data = BASE64_STANDARD.encode(sizes.as_flattened()) + &BASE64_STANDARD.encode(packed);
        format!("<DataArray {attributes} format='binary'>{data}</DataArray>")
    };
    let text = format!(
        "<VTKFile type='PolyData' compressor='vtkZLibDataCompressor'><Piece NumberOfPoints='{POINTS}' \
         NumberOfStrips='1'><Points>{}</Points><Strips>{}{}</Strips></Piece></VTKFile>",
        array("type='Float32'", vec![0; 12 * POINTS]),
        array("type='UInt8' Name='connectivity'", [0, 1, 2].repeat(POINTS / 3)),
        array("type='UInt32' Name='offsets'", (POINTS as u32).to_le_bytes().into()),
    );
    let path = scratch("packed.vtp");
    std::fs::write(&path, text).unwrap();
    assert_keeps_to_limits("packed.vtp", |runtime| io::read_mesh_with(&path, runtime));
    std::fs::remove_file(path).unwrap();
}

#[test]
fn meshes_and_fields() {
    let _turn = turn();
    for (name, shape) in [("surface", surface()), ("volume", box_grid([12; 3], [1.0, 1.2, 1.5]))] {
        let check = |what: &str, call: &dyn Fn(&Mesh, &Runtime) -> Result<()>| {
            assert_keeps_to_limits(&format!("{what}, {name}"), |runtime| call(&mesh(&shape, runtime)?, runtime));
        };
        let (aligned, heights) = (Field::axis_aligned(), shape.0.column(0).mapv(|x| x + 2.0));
        check("mesh", &|_, _| Ok(()));
        check("design", &|mesh, runtime| design_field(mesh, &DesignOptions::default(), runtime).map(drop));
        check("frames", &|mesh, runtime| aligned.frames(mesh, runtime).map(drop));
        check("singularities", &|mesh, runtime| singularities(mesh, &aligned, runtime).map(drop));
        if shape.1.ncols() == 4 {
            check("coframe", &|mesh, runtime| coframe_field(mesh, shape.0.view(), runtime).map(drop));
        }
        check("paths", &|mesh, runtime| descent_paths(mesh, heights.view(), &[1, 2, 3], runtime).map(drop));
        let weld = MeshOptions::default().weld(true);
        let corners: Vec<usize> = shape.1.iter().copied().collect();
        let loose = shape.0.select(ndarray::Axis(0), &corners);
        let elements = Array2::from_shape_vec(shape.1.dim(), (0..corners.len()).collect()).unwrap();
        assert_keeps_to_limits("weld", |runtime| Mesh::with_options(loose.view(), elements.view(), &weld, runtime));
        assert_keeps_to_limits("soup", |runtime| Mesh::with_runtime(loose.view(), elements.view(), runtime));
    }
}

#[test]
fn operations() {
    let _turn = turn();
    let (plane, volume) = (rectangle_grid([70, 60], [1.2, 1.0]), box_grid([7; 3], [1.0, 1.2, 1.5]));
    for (name, shape, scheme) in [
        ("mixed plane", &plane, Scheme::Mixed),
        ("cubic surface", &irregular_sphere(2000, 1), Scheme::Cubic),
        ("hermite volume", &volume, Scheme::Hermite),
    ] {
        let check = |what: &str, call: &dyn Fn(&mut Operator) -> Result<()>| {
            assert_keeps_to_limits(&format!("{what}, {name}"), |runtime| call(&mut operator(shape, scheme, runtime)?));
        };
        let values = Array2::from_shape_fn((shape.0.nrows(), 40), |(v, k)| ((v * (k + 1)) % 7) as f64);
        let (handles, colours) = ([0, 50, 51, 200, 300], array![[0.0], [1.0], [0.0], [1.0], [0.5]]);
        check("apply", &|op| op.apply(values.view()).map(drop));
        check("matrix", &|op| op.matrix().map(drop));
        check("diffuse", &|op| op.diffuse(values.view(), 1e-4, 1).map(drop));
        check("interpolate", &|op| op.interpolate(&handles, colours.view()).map(drop));
        check("bounded", &|op| op.interpolate_bounded(&handles, colours.view()).map(drop));
        let (weights, heights) = (array![1.0], shape.0.column(0));
        check("solve", &|op| op.solve(values.view(), &SolveOptions::default().weights(weights.view())).map(drop));
        check("hessian", &|op| op.hessian(heights).map(drop));
        if scheme != Scheme::Mixed {
            check("errors", &|op| op.eigenvalue_errors(shape.0.view()).map(drop));
        }
        check("eigs", &|op| op.eigs(10).map(drop));
        check("distance", &|op| op.distance(0, 30, 2.0).map(drop));
        check("one after another", &|op| {
            op.eigs(4)?;
            op.diffuse(values.view(), 1e-4, 1)?;
            op.interpolate(&handles, colours.view()).map(drop)
        });
    }
}

#[test]
fn patterns_and_quads() {
    let _turn = turn();
    let shape = irregular_sphere(2000, 1);
    assert_keeps_to_limits("pattern", |runtime| {
        pattern(&mesh(&shape, runtime)?, Array1::from(vec![0.7]).view(), None, &PatternOptions::default(), runtime)
    });
    let guides = frameop::Polylines::new([array![[1.0, 0.0, 0.0], [0.6, 0.8, 0.0]].view()]);
    let lines = DesignOptions::default().guides(guides).lines(true);
    assert_keeps_to_limits("lines", |runtime| design_field(&mesh(&shape, runtime)?, &lines, runtime));
    assert_keeps_to_limits("quads", |runtime| {
        quad_mesh(shape.0.view(), shape.1.view(), None, &QuadOptions::default().count(500), runtime)
    });
    assert_keeps_to_limits("symmetric quads with regions", |runtime| {
        let regions: Vec<usize> = shape.1.outer_iter().map(|row| usize::from(shape.0[[row[0], 2]] > 0.3)).collect();
        let options = QuadOptions::default().count(200).regions(&regions).symmetry("x".parse()?);
        quad_mesh(shape.0.view(), shape.1.view(), None, &options, runtime)
    });
}

#[test]
fn refining_and_carrying() {
    let _turn = turn();
    for (name, shape) in [("plate", rectangle_grid([2, 2], [3.0, 3.0])), ("ball", irregular_sphere(500, 1))] {
        let fine = |runtime: &Runtime| refine(shape.0.view(), shape.1.view(), 0.04, &RefineOptions::default(), runtime);
        let values = Array2::ones((shape.0.nrows(), 200));
        let field = Field::from_tensors(Array2::ones((shape.1.nrows(), 15)).view()).unwrap();
        assert_keeps_to_limits(&format!("refine, {name}"), fine);
        assert_keeps_to_limits(&format!("transfer, {name}"), |runtime| {
            let points = Array2::ones((1, shape.0.ncols()));
            let points = points.broadcast((10_000, shape.0.ncols())).unwrap();
            frameop::Transfer::new(shape.0.view(), shape.1.view(), points, &Default::default(), runtime)
        });
        assert_keeps_to_limits(&format!("carry, {name}"), |runtime| fine(runtime)?.carry(values.view()));
        assert_keeps_to_limits(&format!("carry_field, {name}"), |runtime| fine(runtime)?.carry_field(&field));
    }
}

#[test]
fn bisecting_and_adapting() {
    let _turn = turn();
    for (shape, length) in [(irregular_sphere(200, 1), 0.07), (box_grid([2; 3], [1.0, 1.2, 1.5]), 0.16)] {
        let smooth = RefineOptions::default().smooth(true);
        assert_keeps_to_limits("bisection", |runtime| refine(shape.0.view(), shape.1.view(), length, &smooth, runtime));
        for limit in [20 << 20, 30 << 20, 45 << 20] {
            let beyond_reach = AdaptOptions::default().accuracy(1e-6);
            let peak = peak_under(limit, |runtime| operator(&shape, Scheme::Cubic, runtime)?.adapt(4, &beyond_reach));
            assert!(peak.is_some_and(|peak| peak <= limit), "adapting takes {peak:?} bytes under a limit of {limit}");
        }
    }
}

#[test]
fn hexahedra() {
    let _turn = turn();
    for (name, shape, count) in
        [("cube", box_grid([1; 3], [1.0; 3]), 200), ("dense plate", box_grid([14, 14, 2], [1.0, 1.0, 0.05]), 20)]
    {
        let options = HexOptions::default().count(count);
        assert_keeps_to_limits(name, |runtime| hex_mesh(shape.0.view(), shape.1.view(), None, &options, runtime));
    }
}
