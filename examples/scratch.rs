#![allow(warnings)]
#[path = "../tests/operator/common.rs"]
mod common;
#[path = "../src/bin/frameop/shapes/mod.rs"]
mod shapes;
use common::*;
use frameop::*;
fn main() {
    let a: Vec<String> = std::env::args().collect();
    let n: usize = a[2].parse().unwrap();
    let eps: f64 = a[3].parse().unwrap();
    let setting = SETTINGS[a[4].parse::<usize>().unwrap()];
    let k: usize = a[5].parse().unwrap();
    let (shape, size): (_, Vec<f64>) = match a[1].as_str() {
        "strip" => (shapes::rectangle_grid([n, 2], [1.0, 2.0 / n as f64]), vec![1.0, 2.0 / n as f64]),
        "rect" => (shapes::irregular_rectangle(n, [1.0, 0.9], 1), vec![1.0, 0.9]),
        "grid" => (shapes::rectangle_grid([n, n * 9 / 10], [1.0, 0.9]), vec![1.0, 0.9]),
        "box" => (shapes::box_grid([n, n * 9 / 10, n * 8 / 10], [1.0, 0.9, 0.8]), vec![1.0, 0.9, 0.8]),
        "jbox" => (shapes::jittered_box([n, n * 9 / 10, n * 8 / 10], [1.0, 0.9, 0.8], 1), vec![1.0, 0.9, 0.8]),
        "disk" => (shapes::irregular_disk(n, 3), vec![]),
        "diff" => {
            let shape = shapes::irregular_rectangle(260, [1.0, 0.7], 1);
            let mut op = turning(&shape, 0.02, setting);
            let u = noise(shape.0.nrows(), 10, 6) + 0.3;
            println!("{}", op.eigs(8).unwrap().values);
            for t in [1e6, 1e9, 1e12, 1e15, 1e300] {
                println!("{t:e} {}", op.diffuse(u.view(), t, 3).unwrap().slice(ndarray::s![..3, 0]));
            }
            return;
        }
        f => {
            let d = io::read_mesh(f).unwrap();
            let size = if d.elements.ncols() == 4 { vec![1.0, 0.9, 0.8] } else { vec![1.0, 0.9] };
            ((d.vertices, d.elements), size)
        }
    };
    for alpha in a[6..].iter() {
        unsafe { if alpha == "-" { std::env::remove_var("ALPHA") } else { std::env::set_var("ALPHA", alpha) } };
        let v = aligned(&shape, eps, setting).eigs(k).unwrap().values;
        if size.is_empty() {
            println!("{alpha} {v:.5}");
            continue;
        }
        let e = box_spectrum(&size, eps, k);
        let (m, x) = errors(v.view(), e.view());
        let bias = (1..k).map(|j| v[j] / e[j] - 1.0).sum::<f64>() / (k - 1) as f64;
        println!(
            "{} n={} eps={eps} alpha={alpha}: median {:.3}% max {:.3}% bias {:.3}%",
            a[1],
            shape.0.nrows(),
            100.0 * m,
            100.0 * x,
            100.0 * bias
        );
    }
}
