//! What a caller can rely on: repeatable results, clear errors, progress, cancelling and the memory limit.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use frameop::{DesignOptions, ErrorKind, Runtime, design_field};
use ndarray::{Array2, array};

use crate::common::{Design, largest, mesh_of, shuffled};
use crate::shapes::{Shape, ball, disk, irregular_disk, irregular_sphere, rectangle_grid, torus};

fn shapes() -> [Shape; 5] {
    [disk(30), irregular_disk(3000, 1), irregular_sphere(3000, 1), torus([60, 24], [1.0, 0.4]), ball(5)]
}

#[test]
fn every_run_and_thread_count_gives_the_same_bits() {
    let options = DesignOptions::default().conformal(true);
    for mesh in shapes().iter().map(mesh_of) {
        let fields =
            [1, 1, 2, 5].map(|threads| design_field(&mesh, &options, &Runtime::default().threads(threads)).unwrap());
        assert!(fields.iter().all(|field| *field == fields[0]));
    }
}

#[test]
fn scale_and_numbering_do_not_matter() {
    for shape in shapes() {
        let design = Design::new(shape.clone());
        let scaled = [1e-8, 3.0, 1e8].map(|scale| ((&shape.0 * scale, shape.1.clone()), design.vertices().collect()));
        for (case, (shape, old)) in scaled.into_iter().chain([shuffled(&shape, 1)]).enumerate() {
            let other = Design::new(shape);
            let worst =
                largest(other.vertices().map(|vertex| other.degrees_from(vertex, &design.axis(old[vertex], 0))));
            assert!(worst < 1e-3, "{worst} degrees in case {case} on {:?}", design.mesh);
        }
    }
}

#[test]
fn bad_options_are_refused_with_their_cause() {
    let (sheet, volume) = (mesh_of(&rectangle_grid([2, 2], [1.0, 1.0])), mesh_of(&ball(1)));
    let plain = DesignOptions::default;
    let held = |vertices: &[usize], directions: Array2<f64>| plain().constraints(vertices, directions.view());
    for (mesh, options, cause) in [
        (&sheet, plain().crease_angle(Some(30.0)), "in radians"),
        (&sheet, plain().crease_angle(Some(f64::NAN)), "crease angle is NaN"),
        (&sheet, plain().curvature(-1.0), "not negative"),
        (&volume, plain().curvature(1.0), "only fields on triangles"),
        (&sheet, held(&[0, 1], array![[1.0, 0.0]]), "(2, 2 or 3)"),
        (&volume, held(&[0], array![[1.0, 0.0]]), "(1, 3)"),
        (&sheet, held(&[9], array![[1.0, 0.0]]), "vertex 9, but there are 9"),
        (&sheet, held(&[1], array![[0.0, 0.0]]), "not zero"),
        (&sheet, held(&[1], array![[f64::INFINITY, 0.0]]), "finite"),
        (&sheet, held(&[1], array![[0.0, 0.0, 1.0]]), "normal to the mesh at vertex 1"),
        (&sheet, held(&[4, 4], array![[1.0, 0.0], [1.0, 1.0]]), "constraint 1 conflicts"),
        (&volume, held(&[4, 4], array![[1.0, 0.0, 0.0], [1.0, 1.0, 0.0]]), "constraint 1 conflicts"),
    ] {
        let error = design_field(mesh, &options, &Runtime::default()).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidArgument && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn progress_rises_to_one_and_can_cancel() {
    let (mesh, options) = (mesh_of(&ball(8)), DesignOptions::default());
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&heard);
    let listening = Runtime::default().progress(move |progress| {
        assert_eq!(progress.phase, "designing the field");
        log.lock().unwrap().push(progress.fraction);
        ControlFlow::Continue(())
    });
    design_field(&mesh, &options, &listening).unwrap();
    let heard = heard.lock().unwrap();
    assert!(heard.is_sorted() && heard[0] == 0.0 && heard.last() == Some(&1.0), "{heard:?}");
    let cancelling = Runtime::default().progress(|_| ControlFlow::Break(()));
    assert_eq!(design_field(&mesh, &options, &cancelling).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn the_memory_limit_is_kept() {
    let error = design_field(&mesh_of(&disk(40)), &DesignOptions::default(), &Runtime::default().memory_limit(100_000));
    assert_eq!(error.unwrap_err().kind(), ErrorKind::OutOfMemory);
}

/// Blender's own process does not load the library, and so has to hold the number itself.
#[test]
fn blender_follows_the_curvature_as_gently_as_the_library() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/bindings/blender/extension/jobs/fields.py");
    let line = format!("\nSHAPE_PULL = {}\n", DesignOptions::GENTLE_CURVATURE);
    assert!(std::fs::read_to_string(path).unwrap().replace('\r', "").contains(&line), "{path} lacks {line}");
}
